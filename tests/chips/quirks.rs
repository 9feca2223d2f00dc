//! The drivers under each of the simulator's quirks, and on a bus without broadcasts.

use ti_lmm::bus::{Bus, Cause, Error, Refusal};
use ti_lmm::sim::{self, Board, Latching, Quirk, SimPort};
use ti_lmm::tps9266x::registers::{ClkSync, PwmTick};
use ti_lmm::tps9266x::{self as third, Burn, MtpSetting, Tps92664, Tps92667};
use ti_lmm::tps92661::{self as first, Tps92661};
use ti_lmm::tps92662::{self as second, Tps92662, registers::Addressing};
use ti_lmm::units::{Hertz, Pulse};
use ti_lmm::{Part, register::WatchdogTap};

use crate::rig::*;

const TICK: [MtpSetting; 1] = [MtpSetting::raw(0x07, 0x0C)];

/// Each quirk alone, the pair that makes start-up's first write hang, and all of them together.
/// Each comes with and without echo, and the latching rules take turns.
fn lines() -> impl Iterator<Item = sim::Config> {
    let pair = &[Quirk::AckFollowsNewAcken, Quirk::WaitsForOwnEcho][..];
    let sets = Quirk::ALL.chunks(1).chain([pair, Quirk::ALL]);
    let with = |set: &[Quirk]| {
        set.iter()
            .fold(sim::Config::new(), |line, &q| line.with_quirk(q))
    };
    sets.map(with)
        .zip(Latching::EVERY.iter().cycle())
        .flat_map(|(line, &rule)| {
            [false, true].map(|echo| line.with_latching(rule).with_echo(echo))
        })
}

fn bus_of(board: &Board, broadcasts: bool) -> Bus<SimPort> {
    Bus::new(board.port(), board.bus_config().with_broadcasts(broadcasts))
}

/// Pulses that differ in every channel, and in both parts of each value.
fn pattern<const N: usize>(seed: u16) -> [Pulse; N] {
    std::array::from_fn(|index| pulse(seed + 61 * index as u16, seed + 37 * index as u16))
}

#[track_caller]
fn assert_started(board: &Board, line: sim::Config) {
    assert!(board.in_sync(), "{line:?}");
    settle(board);
    assert_eq!(board.source(0).peak().get(), 0, "{line:?}");
}

#[track_caller]
fn assert_no_broadcast<T: std::fmt::Debug>(result: Result<T, Error<sim::UartError>>) {
    let cause = result.unwrap_err().into_cause();
    assert_eq!(cause, Cause::Refused(Refusal::NoBroadcasts));
}

/// Changes a chip's pulses in quick succession, and judges by the switches.
macro_rules! assert_pulses_arrive {
    ($driver:expr, $board:expr, $chip:expr, $line:expr) => {{
        let (mut driver, mut pulses) = ($driver, pattern(9));
        driver.set_pulses(&pattern(70)).unwrap();
        driver.set_pulses(&pulses).unwrap();
        driver.set_widths(&pulses.map(Pulse::width)).unwrap();
        driver.set_pulse(channel(2), pulse(771, 258)).unwrap();
        pulses[1] = pulse(771, 258);
        assert_eq!(driver.pulses().unwrap(), pulses, "{:?}", $line);
        settle($board);
        assert_eq!($chip.pulses(), pulses, "{:?}", $line);
        assert!(driver.faults().unwrap().is_empty(), "{:?}", $line);
    }};
}

#[test]
fn the_first_generation_works_under_every_quirk_with_or_without_broadcasts() {
    for (line, broadcasts) in lines().flat_map(|line| [(line, true), (line, false)]) {
        let (board, chips) = board_with(line, [Part::Tps92661; 2]);
        let mut bus = bus_of(&board, broadcasts);
        let config = first::Config::new().with_leader(at(0));
        let mut all = first::AllChips::new(&mut bus);
        all.start(&[at(0), at(1)], &config).unwrap();
        bus.wait(Default::default());
        assert_started(&board, line);
        assert_pulses_arrive!(Tps92661::new(&mut bus, at(1)), &board, chips[1], line);
    }
}

#[test]
fn the_second_generation_works_under_every_quirk_with_or_without_broadcasts() {
    for (line, broadcasts) in lines().flat_map(|line| [(line, true), (line, false)]) {
        let (board, chips) = board_with(line, [Part::Tps92662; 2]);
        let mut bus = bus_of(&board, broadcasts);
        let config = second::Config::new().with_leader(at(0));
        let mut all = second::AllChips::new(&mut bus);
        all.start(&[at(0), at(1)], &config).unwrap();
        bus.wait(Default::default());
        assert_started(&board, line);
        chips[1].power_cycle();
        Tps92662::new(&mut bus, at(1)).start(&config).unwrap();
        assert_pulses_arrive!(Tps92662::new(&mut bus, at(1)), &board, chips[1], line);
    }
}

#[test]
fn the_third_generation_works_under_every_quirk_with_or_without_broadcasts() {
    for (line, broadcasts) in lines().flat_map(|line| [(line, true), (line, false)]) {
        let (board, chips) = board_with(line, [Part::Tps92664, Part::Tps92667]);
        let mut bus = bus_of(&board, broadcasts);
        let config = third::Config::new().with_leader(at(0));
        let config = config.with_standalone_exit(true);
        let mut all = third::AllChips::new(&mut bus);
        all.start(&[at(0), at(1)], &config).unwrap();
        assert_started(&board, line);
        assert_pulses_arrive!(Tps92664::new(&mut bus, at(0)), &board, chips[0], line);
        chips[1].power_cycle();
        Tps92667::new(&mut bus, at(1)).start(&config).unwrap();
        assert_pulses_arrive!(Tps92667::new(&mut bus, at(1)), &board, chips[1], line);
    }
}

#[test]
fn start_up_reads_nothing_before_septr_is_set() {
    let line = sim::Config::new().with_quirk(Quirk::WaitsForOwnEcho);
    for broadcasts in [true, false] {
        let (board, _chips) = board_with(line, [Part::Tps92664, Part::Tps92667]);
        let mut bus = bus_of(&board, broadcasts);
        bus.set_config(bus.config().with_retries(0));
        let config = third::Config::new().with_leader(at(0));
        let mut all = third::AllChips::new(&mut bus);
        all.start(&[at(0), at(1)], &config).unwrap();
    }
}

#[test]
fn a_stand_alone_chip_lights_only_if_start_up_is_told_to_leave_that_mode() {
    for (exit, lit) in [(false, 0), (true, 300)] {
        let line = sim::Config::new().with_quirk(Quirk::StandAlone);
        let (board, [chip]) = board_with(line, [Part::Tps92664]);
        let mut bus = board.bus();
        let mut driver = Tps92664::new(&mut bus, at(0));
        let config = third::Config::new().with_standalone_exit(exit);
        assert_eq!(config.standalone_exit(), exit);
        driver.start(&config).unwrap();
        driver.set_widths(&[width(300); 16]).unwrap();
        assert_eq!(light(&board, &chip), [lit; 16]);
    }
}

#[test]
fn a_started_chip_watches_vdd() {
    let line = sim::Config::new().with_quirk(Quirk::VddOvNeedsEnable);
    let (board, [chip]) = board_with(line, [Part::Tps92664]);
    let mut bus = board.bus();
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&third::Config::new()).unwrap();
    chip.poke(0x84, 0x04);
    assert!(driver.read::<ClkSync>().unwrap().vdd_ov_flt());
}

#[test]
fn spread_spectrum_is_never_switched_off_by_a_restart_or_another_setting() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = board.bus();
    let config = third::Config::new().with_spread_spectrum(true);
    assert!(config.spread_spectrum());
    let mut all = third::AllChips::new(&mut bus);
    all.start(&[at(0)], &config).unwrap();
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&config).unwrap();
    let limp_home = [width(0); 16];
    driver.set_watchdog(WatchdogTap::MAX, &limp_home).unwrap();
    driver.set_led_measurement(true).unwrap();
    driver.stop_watchdog().unwrap();
    assert_eq!(chip.peek(0x80), 0xF2);
    let to_syscfg = writes(&board).into_iter().filter(|frame| frame[2] == 0x80);
    let bits: Vec<_> = to_syscfg.map(|frame| frame[3] & 0x02).collect();
    assert_eq!(bits, [0x02; 7]);
}

#[test]
fn the_mtp_of_chips_that_were_never_started_is_burnt_under_every_quirk() {
    for line in lines() {
        for listed in [&[at(1)][..], &[at(0), at(1)]] {
            let (board, chips) = board_with(line, [Part::Tps92664; 2]);
            let mut bus = bus_of(&board, listed.len() > 1);
            let mut job = third::AllChips::new(&mut bus).mtp(listed, &TICK);
            assert_eq!(job.stage(), Ok(listed.len()), "{line:?}");
            assert_eq!(job.burn(), Ok(Burn::Sent), "{line:?}");
            chips.iter().for_each(sim::Chip::power_cycle);
            assert_eq!(job.verify(), Ok(()), "{line:?}");
            let burns = chips.map(|chip| chip.burns() as usize);
            assert_eq!(burns, [listed.len() - 1, 1], "{line:?}");
        }
    }
}

#[test]
fn what_only_a_broadcast_can_do_is_refused_before_a_byte_is_sent() {
    let (board, _chips) = board([Part::Tps92664; 2]);
    let bus = &mut bus_of(&board, false);
    assert_no_broadcast(first::AllChips::new(bus).sync());
    assert_no_broadcast(second::AllChips::new(bus).sync());
    assert_no_broadcast(third::AllChips::new(bus).sync());
    assert_no_broadcast(third::AllChips::new(bus).write(PwmTick::RESET));
    assert_no_broadcast(third::AllChips::new(bus).set_pwm_frequency(Hertz::new(500)));
    let wide = second::Config::new().with_addressing(Addressing::UpTo31);
    assert_no_broadcast(second::AllChips::new(bus).start(&[at(9)], &wide));
    assert_no_broadcast(Tps92662::new(bus, at(9)).start(&wide));
    let mut job = third::AllChips::new(bus).mtp(&[at(0), at(1)], &TICK);
    assert_no_broadcast(job.stage());
    assert_eq!(board.take_log(), []);
}
