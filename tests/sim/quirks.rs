//! Each quirk of the second and third generations, beside the default that it replaces.

use ti_lmm::{
    Part::{Tps92662, Tps92664},
    sim::Quirk,
};

use super::*;

/// What `observe` makes of one `part` without the quirk, and with it.
fn without_and_with<T>(quirk: Quirk, part: Part, observe: impl Fn(&Board, &Chip) -> T) -> [T; 2] {
    [Config::new(), Config::new().with_quirk(quirk)].map(|config| {
        let (board, chips) = board_of(config, &[part]);
        observe(&board, &chips[0])
    })
}

/// For how long channel 1 is lit, once it has settled out of fail-safe.
fn light(board: &Board, chip: &Chip) -> u16 {
    write(board, ALL, 0x00, &[0x60]);
    run(board, 3 * PERIOD_US);
    chip.led(1).unwrap().lit_counts()
}

#[test]
fn fs_pin_can_act_as_written_and_read_otherwise() {
    let observe = |board: &Board, chip: &Chip| {
        [0x40, 0x60].map(|mtpcfg| {
            write(board, 0x20, 0x00, &[mtpcfg]);
            assert_eq!(chip.in_fail_safe(), mtpcfg == 0x40);
            read(board, 0x20, 0x00, 1)[0]
        })
    };
    let seen = |quirk| without_and_with(quirk, Tps92664, observe);
    assert_eq!(seen(Quirk::FsPinReadsZero), [[0x40, 0x60], [0x40, 0x40]]);
    assert_eq!(seen(Quirk::FsPinReadsOne), [[0x40, 0x60], [0x60, 0x60]]);
}

#[test]
fn a_chip_that_waits_for_its_echo_needs_one_or_septr_or_a_break() {
    for part in [Tps92662, Tps92664] {
        for (echo, syscfg, again) in [(false, 0x00, false), (false, 0x80, true), (true, 0, true)] {
            let config = Config::new().with_quirk(Quirk::WaitsForOwnEcho);
            let (board, _) = board_of(config.with_echo(echo), &[part]);
            let answers = || !read(&board, 0x20, 0xFF, 1).is_empty();
            write(&board, ALL, 0x80, &[syscfg]);
            assert_eq!([answers(), answers()], [true, again]);
            reset_line(&board);
            assert!(answers());
        }
    }
}

#[test]
fn the_write_that_changes_acken_can_be_acknowledged_by_the_new_value() {
    for part in [Tps92662, Tps92664] {
        let acks = without_and_with(Quirk::AckFollowsNewAcken, part, |board, _| {
            [0xA0, 0x80].map(|syscfg| write(board, 0x20, 0x80, &[syscfg]) == [0x7F])
        });
        assert_eq!(acks, [[false, true], [true, false]]);
    }
}

#[test]
fn separate_banks_read_back_but_reach_neither_the_plain_block_nor_the_leds() {
    let seen = without_and_with(Quirk::SeparateBanks, Tps92664, |board, chip| {
        write(board, 0x20, 0x29, &[0; 20]);
        write(board, 0x20, 0x51, &banked(&[400; 16]));
        assert_eq!(read(board, 0x20, 0x51, 20), banked(&[400; 16]));
        (read(board, 0x20, 0x29, 1)[0], light(board, chip))
    });
    assert_eq!(seen, [(100, 400), (0, 0)]);
}

#[test]
fn a_write_to_part_of_a_block_can_be_acknowledged_and_ignored() {
    // The last of these covers the phases whole, and twelve bytes of the widths.
    for (register, length, lit) in [(0x29, 16, 400), (0x51, 5, 100), (0x15, 32, 400)] {
        let seen = without_and_with(Quirk::WholeBlocksOnly, Tps92664, |board, chip| {
            write(board, ALL, 0x80, &[0xB0]);
            write(board, 0x20, 0x29, &[8; 20]);
            assert_eq!(write(board, 0x20, register, &vec![100; length]), [0x7F]);
            assert_eq!(chip.peek(0x15) == 100, register == 0x15);
            light(board, chip)
        });
        assert_eq!(seen, [lit, 32]);
    }
}

#[test]
fn stand_alone_mode_ends_only_with_a_write_of_zero_and_returns_with_a_reset() {
    let seen = without_and_with(Quirk::StandAlone, Tps92664, |board, chip| {
        let (mtpcfg, before) = (chip.peek(0x00), light(board, chip));
        write(board, 0x20, 0x00, &[0x00]);
        let after = light(board, chip);
        chip.power_cycle();
        (mtpcfg, [before, after, light(board, chip)])
    });
    assert_eq!(seen, [(0x40, [682; 3]), (0x5F, [0, 682, 0])]);
}

#[test]
fn vdd_ov_flt_can_need_its_enable_bit() {
    let seen = without_and_with(Quirk::VddOvNeedsEnable, Tps92664, |board, chip| {
        let overvoltage = || {
            chip.poke(0x84, 0x04);
            read(board, 0x20, 0x84, 1)[0]
        };
        let before = overvoltage();
        write(board, 0x20, 0x00, &[0x40]);
        [before, overvoltage()]
    });
    assert_eq!(seen, [[0x04, 0x04], [0x00, 0x04]]);
}

#[test]
fn only_the_unknown_reset_values_have_another_choice() {
    let third = without_and_with(Quirk::OtherResetValues, Tps92664, |_, chip| {
        [0x00, 0x01, 0x05, 0x15, 0x29, 0x80, 0x81, 0x82].map(|at| chip.peek(at))
    });
    assert_eq!(third[0], [0x40, 0x10, 0xA5, 0x55, 0xAA, 0x00, 0x05, 0x1C]);
    assert_eq!(third[1], [0x00, 0x00, 0x00, 0x00, 0xFF, 0xAA, 0x05, 0x1C]);
    let second = without_and_with(Quirk::OtherResetValues, Tps92662, |_, chip| {
        [0x00, 0x70, 0x80, 0x90].map(|at| chip.peek(at))
    });
    assert_eq!(second, [[0x55, 0xFF, 0, 0xA5], [0x00, 0xFF, 0, 0x00]]);
}

#[test]
fn separate_layouts_all_reach_the_leds_but_read_back_only_their_own_writes() {
    let seen = without_and_with(Quirk::SeparateLayouts, Tps92662, |board, chip| {
        write(board, 0x20, 0x42, &[200, 0]);
        run(board, 3 * PERIOD_US);
        assert_eq!(chip.led(1).unwrap().lit_counts(), 200);
        [0x42, 0x10, 0x30].map(|at| read(board, 0x20, at, 1)[0])
    });
    assert_eq!(seen, [[200, 200, 50], [200, 0, 0]]);
}
