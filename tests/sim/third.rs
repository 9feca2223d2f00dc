//! TPS92664, TPS92665 and TPS92667.

use ti_lmm::{
    Part::{Tps92664, Tps92665, Tps92667},
    sim::{Condition, Latching},
    units::{Baud, Millivolts},
};

use super::*;

#[test]
fn each_part_names_itself() {
    assert_eq!(one(Tps92664).0.exchange(&READ_ICID), ICID_664);
    let (board, _) = started(Config::new(), &[Tps92664, Tps92665, Tps92667]);
    assert_eq!(read(&board, 0x61, 0xFF, 1), [0x97]);
    assert_eq!(read(&board, 0xE2, 0xFF, 1), [0x98]);
}

#[test]
fn every_devid_of_tis_table_reaches_its_chip_and_no_other_byte_does() {
    let volatile = b"\x20\x61\xE2\xA3\x64\x25\xA6\xE7\xA8\xE9\x6A\x2B\xEC\xAD\x2E\x6F";
    let mtp = b"\x80\xC1\x42\x03\xC4\x85\x06\x47\x08\x49\xCA\x8B\x4C\x0D\x8E\xCF";
    for address in 0..16 {
        let board = Board::default();
        board.add(Tps92664, address as u8).unwrap();
        for devid in 0..=255 {
            let answers = devid == volatile[address] || devid == mtp[address];
            assert_eq!(read(&board, devid, 0, 1).len(), usize::from(answers));
            reset_line(&board);
        }
    }
}

#[test]
fn bad_addresses_and_channels_are_refused() {
    let (board, chip) = one(Tps92664);
    let error = board.add(Tps92664, 16).unwrap_err();
    assert_eq!(error.to_string(), "address 16 is outside 0 to 15");
    assert!(chip.led(0).is_err() && chip.led(16).is_ok() && chip.led(17).is_err());
}

#[test]
fn all_ten_lengths_write_and_read() {
    let (board, _) = started(Config::new(), &[Tps92664]);
    for (length, ..) in INIT {
        let data: Vec<u8> = (0..length).map(|i| (7 * i + length) as u8).collect();
        assert_eq!(write(&board, 0x20, 0x15, &data), [0x7F]);
        assert_eq!(read(&board, 0x20, 0x15, length), data);
    }
}

#[test]
fn the_two_layouts_show_the_same_values() {
    let (board, chip) = one(Tps92664);
    for (bank, plain) in [(0x3D, 0x15), (0x51, 0x29)] {
        write(&board, 0x20, bank + 5, &[0x01, 0x02, 0x03, 0xFF, 0xE4]);
        assert_eq!(read(&board, 0x20, plain + 4, 4), [0x00, 0x40, 0x80, 0xFF]);
        assert_eq!(read(&board, 0x20, plain + 17, 1), [0xF9]);
    }
    chip.poke(0x80, 0x10);
    assert_eq!(chip.led(6).unwrap().programmed(), pulse(258, 258));
}

#[test]
fn a_bad_crc_is_refused_and_counted() {
    let (board, chip) = one(Tps92664);
    for _ in 0..300 {
        assert_eq!(board.exchange(&[0x87, 0xBF, 0x00, 0x60, 0x19, 0x79]), []);
    }
    assert_eq!((chip.peek(0x00), chip.peek(0x8C)), (0x40, 0xFF));
    board.exchange(&[0x87, 0xBF, 0x00, 0x60, 0x19, 0x78]);
    write(&board, 0x20, 0x8C, &[0]);
    assert_eq!((chip.peek(0x00), chip.peek(0x8C)), (0x60, 0));
}

#[test]
fn acks_start_with_the_write_after_acken_and_never_follow_a_broadcast() {
    let (board, _) = one(Tps92664);
    assert_eq!(write(&board, 0x20, 0x80, &[0xA0]), []);
    assert_eq!(write(&board, 0x20, 0x02, &[1]), [0x7F]);
    assert_eq!(write(&board, ALL, 0x02, &[1]), []);
}

#[test]
fn an_unanswered_frame_leaves_the_others_out_of_step_until_a_long_enough_break() {
    for echo in [false, true] {
        let (board, chips) = started(Config::new().with_echo(echo), &[Tps92664; 2]);
        assert_eq!(read(&board, 0xE2, 0xFF, 1), []);
        assert_eq!(read(&board, 0x20, 0xFF, 1), []);
        board.exchange(&[0; 40]);
        board.uart().send_break(Micros::new(11));
        assert!(chips[0].is_out_of_step());
        board.uart().send_break(Micros::new(12));
        board.exchange(&[]);
        assert_eq!(read(&board, 0x20, 0xFF, 1), [0x96]);
    }
}

#[test]
fn bystanders_keep_their_place_only_if_septr_matches_the_wiring() {
    for (echo, syscfg, keeps) in [
        (false, 0xA0, true),
        (false, 0x20, false),
        (true, 0x20, true),
        (true, 0xA0, false),
    ] {
        let (board, _) = board_of(Config::new().with_echo(echo), &[Tps92664; 2]);
        write(&board, ALL, 0x80, &[syscfg]);
        assert_eq!(write(&board, 0x20, 0x02, &[1]), [0x7F]);
        assert_eq!(read(&board, 0x61, 0xFF, 1).len(), usize::from(keeps));
    }
}

#[test]
fn widths_do_nothing_in_fail_safe() {
    let (board, chip) = one(Tps92664);
    write(&board, 0x20, 0x51, &banked(&[300; 16]));
    run(&board, 3 * PERIOD_US);
    assert!(chip.in_fail_safe());
    assert_eq!(board.source(0).peak(), Millivolts::ZERO);
    chip.set_fail_safe_lit(true);
    assert_eq!(board.source(0).voltage(), Millivolts::new(51_200));
    write(&board, 0x20, 0x00, &[0x20]);
    run(&board, PERIOD_US);
    assert_eq!(chip.led(1).unwrap().lit_counts(), 300);
}

#[test]
fn a_tps92667_needs_the_clock_and_freezes_without_it() {
    let (board, chips) = board_of(Config::new(), &[Tps92664, Tps92667]);
    write(&board, ALL, 0x80, &[0xA0]);
    assert_eq!(write(&board, 0x20, 0x01, &[0x11]), [0x7F]);
    assert_eq!(read(&board, 0x61, 0x80, 1), [0x00], "it missed that");
    assert_eq!((chips[0].peek(0x84), chips[1].peek(0x84)), (0x00, 0x02));
    chips[0].power_cycle();
    let count = chips[1].count();
    assert_eq!(read(&board, 0x61, 0xFF, 1), []);
    assert_eq!((chips[1].count(), chips[1].period()), (count, None));
}

#[test]
fn pson_chooses_the_edge() {
    let (board, chips) = started(Config::new(), &[Tps92664]);
    write(&board, 0x20, 0x3D, &banked(&[50; 4]));
    write(&board, 0x20, 0x51, &banked(&[100; 4]));
    for (syscfg, start) in [(0xB0, 50), (0xA0, 974)] {
        write(&board, 0x20, 0x80, &[syscfg]);
        run(&board, 2 * PERIOD_US);
        run_to_count(&board, &chips[0], 500);
        assert_eq!(watch(&board, &chips[0], 1024), [(start, 100)]);
        assert_eq!(chips[0].pulses()[0], pulse(start, 100));
    }
}

#[test]
fn dividers_follow_tis_tables() {
    let (_, chip) = one(Tps92664);
    let rows = [(0x00, 2), (0x03, 6), (0x04, 8), (0x1C, 32), (0x2B, 47)];
    let more = [(0x2C, 49), (0x38, 62), (0x3F, 85), (0x40, 100)];
    for (pwmtick, divider) in rows
        .into_iter()
        .chain(more)
        .chain([(0x81, 375), (0xC2, 800)])
    {
        chip.poke(0x82, pwmtick);
        assert_eq!(chip.period(), Some(Micros::new(divider * 64)));
    }
}

#[test]
fn each_latching_takes_a_new_width_at_its_own_moment() {
    // Lit from 900 for 400 counts; cut to 50 at count 1000.
    for (latching, rest) in [
        (Latching::AtOnce, vec![(900, 50)]),
        (Latching::PeriodStart, vec![(1000, 24), (900, 50)]),
        (Latching::PulseEdge, vec![(1000, 300), (900, 50)]),
    ] {
        let (board, chips) = started(Config::new().with_latching(latching), &[Tps92664]);
        write(&board, 0x20, 0x3D, &banked(&[900; 4]));
        write(&board, 0x20, 0x51, &banked(&[400; 4]));
        run(&board, 3 * PERIOD_US);
        run_to_count(&board, &chips[0], 950);
        // Ten bytes take 50 counts.
        let frame = sealed(&[&[0xAD, ALL, 0x51], &banked(&[50; 4])]);
        board.exchange(&frame);
        assert_eq!(watch(&board, &chips[0], 1024), rest, "{latching:?}");
    }
}

#[test]
fn latching_at_turn_off_loads_phase_and_width_together() {
    // Both are written at about count 500, after the pulse from 100 to 200.
    for (latching, next) in [
        (Latching::PulseEdge, vec![(100, 50), (600, 50)]),
        (Latching::TurnOff, vec![(100, 100), (600, 50)]),
    ] {
        let (board, chips) = started(Config::new().with_latching(latching), &[Tps92664]);
        write(&board, 0x20, 0x3D, &banked(&[100; 4]));
        write(&board, 0x20, 0x51, &banked(&[100; 4]));
        run(&board, 3 * PERIOD_US);
        run_to_count(&board, &chips[0], 400);
        write(&board, 0x20, 0x3D, &banked(&[600; 4]));
        write(&board, 0x20, 0x51, &banked(&[50; 4]));
        assert_eq!(watch(&board, &chips[0], 1500), next, "{latching:?}");
    }
}

#[test]
fn every_latching_settles_within_two_periods() {
    let mut rng = fastrand::Rng::with_seed(1);
    for &latching in Latching::EVERY {
        let (board, chips) = started(Config::new().with_latching(latching), &[Tps92664]);
        for _ in 0..200 {
            let mut value = || [0, 1023, rng.u16(..1024), rng.u16(..1024)][rng.usize(..4)];
            let (phases, widths) = ([(); 16].map(|()| value()), [(); 16].map(|()| value()));
            write(&board, 0x20, 0x3D, &banked(&phases));
            write(&board, ALL, 0x51, &banked(&widths));
            run(&board, 2 * PERIOD_US);
            let wanted = phases.into_iter().zip(widths).map(|(p, w)| pulse(p, w));
            assert_eq!(chips[0].pulses(), wanted.collect::<Vec<_>>());
        }
    }
}

#[test]
fn counters_agree_only_with_one_clock_and_a_sync() {
    let (board, chips) = board_of(Config::new(), &[Tps92664; 2]);
    assert_ne!(chips[0].count(), chips[1].count());
    write(&board, ALL, 0x84, &[1]);
    assert_eq!((chips[0].count().get(), chips[1].count().get()), (0, 0));
    run(&board, 100_000);
    assert_ne!(chips[0].count(), chips[1].count(), "they drift");
    write(&board, 0x20, 0x01, &[0x01]);
    assert!(!board.in_sync());
    write(&board, ALL, 0x84, &[1]);
    run(&board, 100_000);
    assert!(board.in_sync());
}

#[test]
fn one_sync_leader_gathers_the_rest_and_two_are_noticed() {
    let (board, chips) = started(Config::new(), &[Tps92664, Tps92667, Tps92665]);
    assert!(board.in_sync() && !board.had_sync_conflict());
    chips[1].power_cycle();
    assert!(!board.in_sync());
    run(&board, PERIOD_US);
    assert!(board.in_sync());

    chips[2].poke(0x01, 0x06);
    chips[1].power_cycle();
    run(&board, 2 * PERIOD_US);
    assert!(board.had_sync_conflict() && !board.in_sync() && !board.had_clock_conflict());
    chips[2].poke(0x01, 0x01);
    assert!(board.had_clock_conflict());
}

#[test]
fn the_watchdog_goes_to_defwidth_until_its_flag_is_cleared() {
    let (board, chips) = started(Config::new(), &[Tps92664; 2]);
    write(&board, ALL, 0x05, &[0x10]);
    write(&board, ALL, 0x80, &[0xB8, 0x01]);
    run(&board, 8_000);
    assert!(!chips[1].in_limp_home());
    read(&board, 0x20, 0xFF, 1);
    run(&board, 4_500);
    assert!(!chips[0].in_limp_home() && chips[1].in_limp_home());
    assert_eq!(read(&board, 0x61, 0x85, 1)[0] & 0x10, 0x10);
    assert_eq!(chips[1].led(1).unwrap().lit_counts(), 67);
    write(&board, 0x61, 0x85, &[0x01]);
    run(&board, 2 * PERIOD_US);
    assert_eq!(chips[1].led(1).unwrap().lit_counts(), 0);
}

#[test]
fn status_flags_clear_by_writing_zero_and_so_does_pwr() {
    let (board, chip) = one(Tps92664);
    assert_eq!(chip.peek(0x85), 0x02, "MTP_ERR on a blank part");
    for (written, held) in [(0xFF, 0x03), (0x01, 0x01), (0x00, 0x00), (0x01, 0x01)] {
        write(&board, 0x20, 0x85, &[written]);
        assert_eq!(chip.peek(0x85), held);
    }
    chip.power_cycle();
    assert_eq!(chip.peek(0x85), 0x02);
    chip.poke(0x85, 0x08);
    write(&board, 0x20, 0x00, &[0x60]);
    assert_eq!(chip.peek(0x00), 0x40, "TRIM_ERR refuses writes");
}

#[test]
fn faults_latch_and_come_back_unless_they_were_false() {
    let (board, chips) = started(Config::new(), &[Tps92664]);
    let led = |channel| chips[0].led(channel).unwrap();
    let mut widths = [100; 16];
    (widths[0], widths[1], widths[3]) = (3, 4, 0);
    led(3).set_condition(Condition::Shorted);
    led(4).set_condition(Condition::Shorted);
    led(10).set_condition(Condition::Open);
    write(&board, 0x20, 0x51, &banked(&widths));
    run(&board, 3 * PERIOD_US);
    assert_eq!(read(&board, 0x20, 0x86, 4), [0x00, 0x02, 0x05, 0x00]);
    assert_eq!(led(10).lit_counts(), 0);

    write(&board, 0x20, 0x51, &[100]);
    run(&board, 3 * PERIOD_US);
    write(&board, 0x20, 0x86, &[0xFF; 4]);
    assert_eq!(read(&board, 0x20, 0x86, 4), [0x00, 0x02, 0x05, 0x00]);
    write(&board, 0x20, 0x86, &[0; 4]);
    run(&board, PERIOD_US);
    assert_eq!(read(&board, 0x20, 0x86, 4), [0x00, 0x02, 0x04, 0x00]);
}

#[test]
fn drv_chk_lights_every_led_and_shows_the_drivers_in_place_of_open_faults() {
    let (board, _) = started(Config::new(), &[Tps92664]);
    write(&board, 0x20, 0x51, &banked(&[1023, 0, 0, 0]));
    write(&board, 0x20, 0x01, &[0x80]);
    run(&board, PERIOD_US);
    assert_eq!(read(&board, 0x20, 0x86, 2), [0xFE, 0xFF]);
    assert_eq!(board.source(0).voltage(), Millivolts::new(51_200));
    write(&board, 0x20, 0x01, &[0x00]);
    assert_eq!(board.source(0).voltage(), Millivolts::new(3_200));
}

#[test]
fn adc_results_are_set_by_the_test_and_not_by_the_host() {
    let (board, chip) = one(Tps92664);
    chip.poke(0x8D, 0x12);
    chip.poke(0x91, 0x34);
    chip.power_cycle();
    write(&board, 0x20, 0x8D, &[0]);
    assert_eq!((chip.peek(0x8D), chip.peek(0x91)), (0x12, 0));
    write(&board, 0x20, 0x80, &[0x40]);
    assert_eq!(chip.peek(0x91), 0x34);
}

#[test]
fn tis_mtp_example_burns_and_staging_alone_does_not() {
    let (board, chip) = one(Tps92664);
    write(&board, 0x80, 0x07, &[0x0C]);
    assert_eq!(read(&board, 0x80, 0x07, 1), [0x0C]);
    chip.power_cycle();
    assert_eq!(read(&board, 0x80, 0x07, 1), [0x00]);

    board.exchange(&[0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA5]);
    write(&board, 0x20, 0xFB, &[0xCA, 0x23, 0x35, 0x25]);
    assert_eq!(chip.burns(), 0);
    board.exchange(&[0xAA, 0x20, 0xFB, 0xCA, 0x23, 0x35, 0x24, 0x31, 0xE7]);
    assert_eq!((chip.burns(), chip.mtp(0x07)), (1, Some(0x1C)));
    chip.power_cycle();
    assert_eq!(chip.peek(0x85), 0x00);

    let (board, chip) = one(Tps92665);
    assert_eq!((read(&board, 0x80, 0x07, 1), chip.mtp(7)), (vec![], None));
}

#[test]
fn clkdiv2_in_one_chip_splits_the_bus() {
    let (board, chips) = board_of(Config::new(), &[Tps92664; 2]);
    write(&board, 0x20, 0x00, &[0x80]);
    assert_eq!(chips[0].peek(0x00), 0x00, "read-only here");
    write(&board, 0x80, 0x00, &[0x80]);
    write(&board, 0x80, 0x07, &[0x0C]);
    write(&board, ALL, 0xFB, &[0xCA, 0x23, 0x35, 0x24]);
    chips.iter().for_each(Chip::power_cycle);
    assert_eq!((chips[0].peek(0x00), chips[0].peek(0x82)), (0x80, 0x0C));
    for (baud, answers) in [(Baud::M1, [0, 1]), (Baud::K500, [1, 0])] {
        board.set_baud(baud);
        let heard = [0x20, 0x61].map(|devid| {
            reset_line(&board);
            read(&board, devid, 0xFF, 1).len()
        });
        assert_eq!(heard, answers);
    }
}

#[test]
fn a_board_at_500_kbit_comes_programmed_for_it() {
    let parts = [Tps92664, Tps92667];
    let (board, chips) = started(Config::new().with_baud(Baud::K500), &parts);
    assert_eq!(read(&board, 0x61, 0xFF, 1), [0x98]);
    assert_eq!(chips[1].period(), Some(Micros::new(4096)));
}
