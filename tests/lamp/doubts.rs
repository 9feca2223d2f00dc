//! The lamp depends on no answer to a question that the documents leave open.

use ti_lmm::lamp::{Config, Event, Warning};
use ti_lmm::sim::{self, Latching, Quirk};
use ti_lmm::{Generation, Part};

use crate::beams::{Leds, Motion, Table};
use crate::rig::{FAMILIES, MIXED, Mode, PAIR, Plan, Rig, THIRD, on_both};

/// Each quirk by itself, and then all that can go together.
fn quirky_lines() -> Vec<(sim::Config, &'static [Quirk])> {
    let sets = Quirk::ALL.chunks(1).chain([Quirk::ALL]);
    let line = |quirks: &[Quirk]| {
        quirks
            .iter()
            .copied()
            .fold(sim::Config::new(), sim::Config::with_quirk)
    };
    sets.map(|quirks| (line(quirks), quirks)).collect()
}

/// Starts the lamp, changes its pattern a few times and supervises it, with nothing to report.
#[track_caller]
fn assert_works(rig: &mut Rig) {
    let table = Table::generate(Motion::Jumpy, rig.leds.len(), Leds::Equal, 1);
    rig.start().unwrap();
    for pattern in &table.patterns[2..7] {
        let scale = rig.show(pattern).unwrap().scale();
        rig.assert_shown();
        let mut pixels = rig.settled().into_iter().zip(pattern);
        assert!(pixels.all(|(shown, &asked)| shown.get().abs_diff(scale.apply(asked).get()) <= 1));
    }
    rig.run(25);
    rig.assert_shown();
    let mut news = rig.events();
    news.retain(|event| {
        !matches!(
            event,
            Event::Warning(_, Warning::Mtp) | Event::WarningCleared(_, Warning::Mtp)
        )
    });
    assert_eq!(news, []);
    assert!(!rig.board.had_sync_conflict() && !rig.board.had_clock_conflict());
}

#[test]
fn every_family_works_with_every_quirk() {
    for (line, quirks) in quirky_lines() {
        let config = Config::new().with_standalone_exit(quirks.contains(&Quirk::StandAlone));
        for (parts, echo) in FAMILIES
            .into_iter()
            .flat_map(|parts| [(parts, false), (parts, true)])
        {
            println!("{quirks:?} on {parts:?}, echo: {echo}");
            let plan = Plan::new(parts).line(line.with_echo(echo)).config(config);
            assert_works(&mut plan.build(Mode::Blocking));
        }
    }
}

#[test]
fn no_count_is_over_budget_with_any_quirk_and_any_latching() {
    for (seed, (line, quirks)) in (0..).zip(quirky_lines()) {
        let config = Config::new().with_standalone_exit(quirks.contains(&Quirk::StandAlone));
        for parts in FAMILIES {
            let has_a_choice = parts[0].generation() != Generation::First;
            for &latching in &Latching::EVERY[..if has_a_choice {
                Latching::EVERY.len()
            } else {
                1
            }] {
                println!("{quirks:?} on {parts:?}, {latching:?}");
                let plan = Plan::new(parts).line(line.with_latching(latching).with_seed(seed));
                let table = Table::generate(Motion::Jumpy, plan.pixels.len(), Leds::Mixed, seed);
                let mut rig = plan
                    .config(config)
                    .voltages(&table.vf)
                    .started(Mode::Blocking);
                crate::safety::abuse(&mut rig, &table.patterns, 30, seed);
            }
        }
    }
}

/// The register and the length of each write to the third generation's phases and widths.
fn pulse_writes(frames: &[Vec<u8>]) -> Vec<(u8, usize)> {
    let writes = frames
        .iter()
        .filter(|frame| frame.len() > 5 && (0x15..=0x64).contains(&frame[2]));
    let mut writes: Vec<_> = writes.map(|frame| (frame[2], frame.len() - 5)).collect();
    writes.sort_unstable();
    writes.dedup();
    writes
}

#[test]
fn only_whole_plain_blocks_are_written_unless_short_frames_are_asked_for() {
    on_both(|mode| {
        for short in [false, true] {
            let mut rig = Plan::new(THIRD)
                .config(Config::new().with_short_frames(short))
                .build(mode);
            let (frames, _) = rig.traffic(|rig| {
                assert_works(rig);
                let mut pattern = rig.flat(100);
                rig.show(&pattern).unwrap();
                pattern[7] = crate::rig::width(101);
                rig.show(&pattern).unwrap();
            });
            assert_eq!(pulse_writes(&frames) != [(0x15, 20), (0x29, 20)], short);
        }
    });
}

#[test]
fn stand_alone_mode_is_left_only_if_that_is_asked_for() {
    on_both(|mode| {
        for leaves in [false, true] {
            let plan = Plan::new(THIRD).line(sim::Config::new().with_quirk(Quirk::StandAlone));
            let mut rig = plan
                .config(Config::new().with_standalone_exit(leaves))
                .started(mode);
            rig.show(&rig.flat(200)).unwrap();
            assert_eq!(rig.settled(), rig.flat(if leaves { 200 } else { 0 }));
            // Unknown bits are kept as read.
            assert_eq!(rig.chips[0].peek(0x00), if leaves { 0x60 } else { 0x7F });
        }
    });
}

#[test]
fn an_overvoltage_is_reported_by_a_chip_that_must_be_told_to_look() {
    on_both(|mode| {
        let line = sim::Config::new().with_quirk(Quirk::VddOvNeedsEnable);
        let mut rig = Plan::new(PAIR).line(line).started(mode);
        rig.chips[1].poke(0x84, 0x04);
        rig.run(30);
        assert!(
            rig.events()
                .contains(&Event::Warning(rig.plan.chip(1), Warning::Overvoltage))
        );
    });
}

#[test]
fn a_bus_with_no_broadcasts_gets_none_in_start_up_or_after_a_fault() {
    let clockless = [Part::Tps92664, Part::Tps92667, Part::Tps92667];
    let lines = [
        sim::Config::new(),
        sim::Config::new().with_echo(true),
        quirky_lines().pop().unwrap().0,
    ];
    let config = Config::new()
        .with_standalone_exit(true)
        .with_watchdog(ti_lmm::register::WatchdogTap::of::<4>());
    for parts in FAMILIES.into_iter().chain([&clockless[..]]) {
        for line in lines {
            println!("{parts:?}, {line:?}");
            let mut plan = Plan::new(parts).line(line).config(config);
            plan.broadcasts = false;
            let mut rig = plan.build(Mode::Blocking);
            assert_works(&mut rig);
            rig.show(&rig.flat(300)).unwrap();
            rig.wait(300_000).unwrap();
            assert!(!rig.chips.iter().any(sim::Chip::in_limp_home));
            for chip in [2, 0] {
                rig.chips[chip].power_cycle();
                rig.run(60);
                assert_eq!(rig.settled(), rig.flat(300));
                assert!(rig.is_running() && rig.board.in_sync());
            }
            assert_eq!(rig.observer.borrow().broadcasts, 0);
        }
    }
}

#[test]
fn with_no_broadcasts_and_no_sync_wire_the_budget_is_kept_at_any_offset() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut plan = Plan::new(parts).config(Config::new().with_sync_wire(false));
            plan.broadcasts = false;
            let mut rig = plan.build(mode);
            // Whether it refuses or makes do with less light, the chips cannot be lined up.
            let _ = (rig.start(), rig.show(&rig.flat(1023)));
            rig.run(20);
            rig.assert_safe();
            assert_eq!(rig.observer.borrow().broadcasts, 0);
        }
    });
}

/// The count of broadcasts must be able to rise.
#[test]
fn a_lamp_with_no_sync_wire_is_lined_up_by_a_broadcast() {
    let rig = Plan::new(MIXED)
        .config(Config::new().with_sync_wire(false))
        .started(Mode::Blocking);
    assert!(rig.board.in_sync() && rig.observer.borrow().broadcasts > 0);
}
