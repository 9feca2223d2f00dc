//! Start-up, on cold chips and on lit ones.

use ti_lmm::Part;
use ti_lmm::lamp::{Config, Progress};
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, BreakEcho, Latching};
use ti_lmm::tps92662::registers::Addressing;
use ti_lmm::units::{Baud, Hertz, Micros, Millivolts, Phase, Width};

use crate::rig::{FAMILIES, FIRST, MIXED, Mode, PAIR, Plan, SECOND, THIRD, on_both, width};

#[test]
fn every_family_starts_dark_on_every_kind_of_line() {
    on_both(|mode| {
        let plain = sim::Config::new();
        let lines = [
            plain,
            plain.with_echo(true),
            plain.with_break_echo(BreakEcho::Both),
            plain.with_latency(Micros::new(16_000)),
        ];
        for (parts, line) in FAMILIES
            .into_iter()
            .flat_map(|parts| lines.map(|line| (parts, line)))
        {
            let mut rig = Plan::new(parts).line(line).started(mode);
            assert_eq!(rig.peak(), Millivolts::ZERO);
            rig.show(&rig.flat(300)).unwrap();
            rig.assert_shown();
            assert_eq!(rig.programmed(), rig.flat(300));
            assert_eq!(rig.news(), [""; 0]);
        }
    });
}

#[test]
fn poll_alone_starts_a_lamp_and_never_sleeps_through_a_wait() {
    on_both(|mode| {
        let mut rig = Plan::new(THIRD).build(mode);
        rig.set(&rig.flat(300)).unwrap();
        assert!(!rig.is_running());
        let mut waits = Vec::new();
        while let Progress::Wait(time) = rig.poll().unwrap() {
            waits.extend(Some(time.get()).filter(|&time| time > 0));
            rig.board.run_for(time);
        }
        // The last are for the TPS92667's phases, and for the jump of the counters.
        assert!(
            waits.ends_with(&[4346, 2298]) && waits.len() <= 6,
            "{waits:?}"
        );
        assert_eq!(rig.programmed(), rig.flat(300));
        rig.assert_shown();
    });
}

#[test]
fn fs_pin_is_set_last_and_the_unknown_bits_are_kept() {
    on_both(|mode| {
        let mut rig = Plan::new(&PAIR[..1]).build(mode);
        for (register, value) in [(0x00, 0x55), (0x01, 0xF8), (0x80, 0x4F)] {
            rig.chips[0].poke(register, value);
        }
        let (frames, _) = rig.traffic(|rig| rig.start().unwrap());
        let mut settings = frames
            .iter()
            .filter(|frame| frame.len() > 5 && frame[2] != 0x51);
        assert_eq!(settings.next_back().unwrap()[..4], [0x87, 0x20, 0x00, 0x75]);
        assert_eq!(
            [0x01, 0x80].map(|register| rig.chips[0].peek(register)),
            [0x7F, 0xF7]
        );
        assert!(!rig.chips[0].in_fail_safe());
    });
}

#[test]
fn tps92667s_are_started_once_they_have_a_clock() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664, Part::Tps92667, Part::Tps92667]).build(mode);
        assert_eq!(rig.chips[2].period(), None);
        rig.start().unwrap();
        rig.show(&rig.flat(300)).unwrap();
        rig.assert_shown();
    });
}

#[test]
fn one_chip_leads_and_all_have_one_divider() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664; 3]).build(mode);
        // An earlier firmware had another leader, and a divider of its own.
        rig.chips[2].poke(0x01, 0x07);
        rig.chips[1].poke(0x82, 0x0C);
        rig.start().unwrap();
        let all = |register| {
            rig.chips
                .iter()
                .map(|chip| chip.peek(register))
                .collect::<Vec<_>>()
        };
        assert_eq!(
            (all(0x01), all(0x82)),
            (vec![0x17, 0x10, 0x00], vec![0x1C; 3])
        );
        assert!(!rig.board.had_sync_conflict() && !rig.board.had_clock_conflict());

        rig.chips[1].poke(0x82, 0x0C);
        rig.run(40);
        assert_eq!(rig.chips[1].peek(0x82), 0x1C);
        rig.assert_shown();
    });
}

#[test]
fn the_frequency_is_asked_for_in_hertz() {
    on_both(|mode| {
        let cases = [
            (FIRST, 0xC0, 0x11, "651.042 Hz"),
            (SECOND, 0x82, 0x07, "710.227 Hz"),
            (THIRD, 0x82, 0x07, "710.227 Hz"),
        ];
        for (parts, register, code, frequency) in cases {
            let config = Config::new().with_pwm_frequency(Hertz::new(700));
            let parts = &parts[..2];
            let rig = Plan::new(parts)
                .line(sim::Config::new().with_baud(Baud::K500))
                .config(config)
                .started(mode);
            assert_eq!(
                (rig.chips[1].peek(register), &*rig.pwm_frequency()),
                (code, frequency)
            );
        }
    });
}

#[test]
fn lit_chips_are_darkened_before_their_pulses_move() {
    on_both(|mode| {
        for (parts, latching) in FAMILIES
            .into_iter()
            .flat_map(|parts| Latching::ALL.map(|l| (parts, l)))
        {
            // The earlier firmware ran eight times slower, at other phases.
            let slow = Config::new().with_pwm_frequency(Hertz::new(61));
            let reversed = |index, pixel: ti_lmm::lamp::Pixel| {
                pixel.with_phase(Phase::wrapping(1000 - 21 * index as u16))
            };
            let plan = Plan::new(parts).line(sim::Config::new().with_latching(latching));
            let mut rig = plan.clone().config(slow).each_pixel(reversed).started(mode);
            rig.show(&rig.flat(1023)).unwrap();
            rig.run_for(50_000);
            assert_eq!(rig.peak(), Millivolts::new(54_400));

            rig.plan = plan;
            rig.reboot();
            rig.show(&rig.flat(1023)).unwrap();
            rig.assert_shown();
        }
    });
}

#[test]
fn pson_is_changed_only_in_the_dark() {
    on_both(|mode| {
        let mut rig = Plan::new(PAIR)
            .line(sim::Config::new().with_latching(Latching::AtOnce))
            .started(mode);
        rig.chips.iter().for_each(|chip| chip.poke(0x80, 0x80));
        // With PSON clear these end at their phases; a chip that had it set would pile on the other.
        for chip in &rig.chips {
            (0x29..0x39).for_each(|register| chip.poke(register, 136));
        }
        rig.run_for(5000);
        assert_eq!(rig.peak(), Millivolts::new(54_400));
        rig.reboot();
        rig.start().unwrap();
        rig.assert_shown();
    });
}

#[test]
fn without_a_sync_wire_a_broadcast_lines_the_chips_up() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts)
                .config(Config::new().with_sync_wire(false))
                .started(mode);
            let (register, bits) = match rig.is_third(0) {
                true => (0x01, 0x06),
                false if parts == FIRST => (0xC1, 0x02),
                false => (0x80, 0x06),
            };
            assert_eq!(rig.chips[0].peek(register) & bits, 0);
            rig.show(&rig.flat(1023)).unwrap();
            rig.assert_shown();
            rig.chips[1].power_cycle();
            rig.run(80);
            rig.assert_shown();
        }
    });
}

#[test]
fn second_generation_addresses_above_7_are_set_up_again_after_a_reset() {
    on_both(|mode| {
        let mut plan = Plan::new(&[Part::Tps92662; 8])
            .config(Config::new().with_addressing(Addressing::UpTo16));
        plan.pixels.truncate(24);
        let mut rig = plan.started(mode);
        assert!(rig.chips.iter().all(|chip| chip.peek(0x83) == 1));
        rig.chips[7].power_cycle();
        rig.run(60);
        assert_eq!(rig.chips[7].peek(0x83), 1);
        rig.assert_shown();
    });
}

#[test]
fn a_wrong_part_is_named_and_not_written_to() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664, Part::Tps92662]).build(mode);
        rig.plan.parts[1] = Part::Tps92664;
        rig.reboot();
        let (frames, _) = rig.traffic(|rig| {
            let error = rig.start().unwrap_err();
            assert!(
                error.starts_with("chip 1, register 0xFF: this is a TPS92662;"),
                "{error}"
            );
        });
        assert!(
            frames
                .iter()
                .all(|frame| frame[1] != 0x61 || frame[0] == 0x4B)
        );
    });
}

#[test]
fn a_line_that_sticks_during_start_wipes_no_unnamed_bit() {
    on_both(|mode| {
        let plan = Plan::new(&PAIR[..1]);
        let (frames, _) = plan.clone().build(mode).traffic(|rig| rig.start().unwrap());
        for exchange in 0..frames.len() as u64 {
            let mut rig = plan.clone().build(mode);
            rig.chips[0].poke(0x00, 0x15);
            rig.chips[0].poke(0x01, 0x78);
            let jam = sim::Fault::Jam(sim::Jam::ZeroReplies, Micros::new(100_000));
            rig.board.inject_after(exchange, jam);
            let _ = rig.start();
            rig.board.heal();
            rig.start().unwrap();
            let found = [rig.chips[0].peek(0x00), rig.chips[0].peek(0x01) & 0x78];
            assert_eq!(found, [0x75, 0x78], "exchange {exchange}");
        }
    });
}

#[test]
fn a_lamp_without_a_watchdog_turns_off_the_one_that_it_finds() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts)
                .config(Config::new().with_watchdog(WatchdogTap::RESET))
                .started(mode);
            rig.plan.config = Config::new();
            rig.reboot();
            rig.show(&rig.flat(300)).unwrap();
            rig.run_for(600_000);
            assert!(!rig.chips.iter().any(sim::Chip::in_limp_home), "{parts:?}");
        }
    });
}

#[test]
fn only_the_third_generation_waits_for_a_change_of_clock() {
    on_both(|mode| {
        for parts in [FIRST, SECOND] {
            let mut rig = Plan::new(parts).build(mode);
            while let Progress::Wait(time) = rig.poll().unwrap() {
                assert!(time.get() < 5000, "{parts:?}");
                rig.board.run_for(time);
            }
        }
    });
}

#[test]
fn the_write_that_turns_acknowledges_on_needs_none_itself() {
    on_both(|mode| {
        let mut rig = Plan::new(&PAIR[..1]).build(mode);
        let (frames, _) = rig.traffic(|rig| rig.start().unwrap());
        assert_eq!(
            frames
                .iter()
                .filter(|frame| frame[..4] == [0x87, 0x20, 0x80, 0xA0])
                .count(),
            1
        );
    });
}

#[test]
fn the_default_addressing_is_not_broadcast() {
    on_both(|mode| {
        let mut rig = Plan::new(MIXED).build(mode);
        let (frames, _) = rig.traffic(|rig| rig.start().unwrap());
        assert!(frames.iter().all(|frame| frame[2] != 0x83));
    });
}

#[test]
fn start_ends_with_the_new_pattern_on_chips_that_were_lit_with_another() {
    for parts in FAMILIES {
        let mut rig = Plan::new(parts).started(Mode::Blocking);
        // Each fills the budget with half of the pixels, so the one must shrink before the other grows.
        let halves = [0, 1].map(|half| {
            let mut pattern = rig.flat(20);
            pattern
                .iter_mut()
                .skip(half)
                .step_by(2)
                .for_each(|lit| *lit = width(1000));
            pattern
        });
        rig.show(&halves[0]).unwrap();
        rig.reboot();
        let scale = rig.set(&halves[1]).unwrap().scale();
        rig.start().unwrap();
        let expected: Vec<_> = halves[1].iter().map(|&lit| scale.apply(lit)).collect();
        assert_eq!(rig.settled(), expected, "{parts:?}");
        rig.assert_shown();
    }
}

#[test]
fn a_disabled_pixel_of_a_tps92661_is_taken_over_as_dark_whatever_its_counts() {
    on_both(|mode| {
        let mut rig = Plan::new(FIRST).started(mode);
        let (mut old, mut new) = (rig.flat(0), rig.flat(0));
        // Each fills the budget, so that not even one count of the other fits beside it.
        old[19..].fill(Width::FULL);
        new[..17].fill(Width::FULL);
        rig.show(&old).unwrap();
        // Other firmware may leave any OFF counts behind. These are half a period later.
        rig.chips[0].poke(0x24, rig.chips[0].peek(0x24) ^ 0xAA);
        rig.reboot();
        rig.set(&new).unwrap();
        rig.start().unwrap();
        assert_eq!(rig.settled(), new);
        rig.assert_safe();
    });
}
