//! Programming the EEPROM.

use ti_lmm::tps9266x::registers::{MtpMtpCfg, MtpPwmTick};
use ti_lmm::tps9266x::{AllChips, Burn, Config, MtpSetting, SystemClock, Tps92664};

use super::*;

const TICK: [MtpSetting; 1] = [MtpSetting::raw(0x07, 0x0C)];

#[test]
fn a_burn_outlasts_a_power_cycle_and_is_not_repeated() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    let mut job = driver.mtp(&TICK);
    assert_eq!(job.stage().sure(), 1);
    assert_eq!(chip.burns(), 0);
    assert_eq!(job.burn().sure(), Burn::Sent);
    assert_eq!(job.burn().sure(), Burn::Skipped);
    chip.power_cycle();
    job.verify().sure();
    assert_eq!(chip.peek(0x82), 0x0C);
    assert_eq!(driver.read_mtp::<MtpPwmTick>().sure().into_bits(), 0x0C);

    sent(&board);
    let mut job = driver.mtp(&TICK);
    assert_eq!((job.stage().sure(), job.burn().sure()), (0, Burn::Skipped));
    assert!(writes(&board).is_empty());
    assert_eq!(chip.burns(), 1);
}

#[test]
fn differences_are_shown_without_a_write() {
    let (board, _chips) = board([Part::Tps92664; 2]);
    let mut bus = connect(&board);
    let settings = [TICK[0], MtpSetting::raw(0x09, 0), MtpSetting::raw(0x07, 5)];
    let mut job = AllChips::new(&mut bus).mtp(&[at(1), at(0), at(1)], &settings);
    let mut seen = Vec::new();
    let count = job.differences(|d| seen.push((d.chip.get(), d.register, d.found, d.wanted)));
    assert_eq!(count.sure(), 2);
    assert_eq!(seen, [(0, 7, 0, 5), (1, 7, 0, 5)]);
    assert!(writes(&board).is_empty());
}

#[test]
fn several_chips_are_burnt_by_one_broadcast() {
    for echo in [false, true] {
        let parts = [Part::Tps92664, Part::Tps92665, Part::Tps92664];
        let (board, chips) = board_with(sim::Config::new().with_echo(echo), parts);
        let mut bus = connect(&board);
        let mut job = AllChips::new(&mut bus).mtp(&[at(0), at(2)], &TICK);
        assert_eq!(job.stage().sure(), 2);
        sent(&board);
        assert_eq!(job.burn().sure(), Burn::Sent);
        assert_eq!(writes(&board), [[0xAA, 0xBF, 0xFB, 0xCA, 0x23, 0x35, 0x24]]);
        assert_eq!(chips.map(|chip| chip.burns()), [1, 0, 1]);
    }
}

#[test]
fn a_broadcast_never_burns_a_chip_that_was_not_named() {
    let (board, _chips) = board([Part::Tps92664; 3]);
    let mut bus = connect(&board);
    let mut job = AllChips::new(&mut bus).mtp(&[at(0), at(2)], &TICK);
    let error = job.stage().error();
    assert_eq!(error.target(), Target::Chip(1));
    assert_eq!(*error.cause(), Cause::Refused(Refusal::NotListed));
    job.burn().error();
    assert!(writes(&board).is_empty());
}

#[test]
fn nothing_is_burnt_unless_it_is_as_staged() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    let mut job = driver.mtp(&TICK);
    let (expected, found) = (0x0C, 0);
    let differs = Cause::ReadBack { expected, found };
    assert_eq!(*job.burn().error().cause(), differs);
    job.stage().sure();
    chip.power_cycle();
    assert_eq!(*job.burn().error().cause(), differs);
    assert_eq!(*job.verify().error().cause(), differs);
    assert_eq!(chip.burns(), 0);
}

#[test]
fn the_burn_code_goes_out_once_whatever_befalls_its_answer() {
    let (leg, skip, mask) = (sim::Leg::Reply, 0, 1);
    let damaged = sim::Fault::Flip { leg, skip, mask };
    for (fault, succeeds) in [(sim::Fault::LostReply, true), (damaged, false)] {
        let (board, [chip]) = board([Part::Tps92664]);
        let mut bus = connect(&board);
        let mut driver = Tps92664::new(&mut bus, at(0));
        driver.start(&Config::new()).sure();
        let mut job = driver.mtp(&TICK);
        job.stage().sure();
        // The ICID and the staged byte are read first.
        board.inject_after(2, fault);
        assert_eq!(job.burn().result().is_ok(), succeeds);
        assert_eq!((board.injected(fault.kind()), chip.burns()), (1, 1));

        sent(&board);
        let again = if succeeds { Burn::Skipped } else { Burn::Sent };
        assert_eq!((job.stage().sure(), job.burn().sure()), (0, again));
        assert_eq!((writes(&board), chip.burns()), (vec![], 1));
    }
}

#[test]
fn verifying_needs_a_power_cycle() {
    let (board, [chip]) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut driver = Tps92664::new(&mut bus, at(0));
    driver.start(&Config::new()).sure();
    let mut job = driver.mtp(&TICK);
    job.stage().sure();
    job.burn().sure();
    let error = job.verify().error();
    assert_eq!(*error.cause(), Cause::Refused(Refusal::NoPowerCycle));
    chip.power_cycle();
    job.verify().sure();
}

#[test]
fn verifying_looks_for_the_divider_in_pwmtick() {
    let (board, _chips) = board([Part::Tps92664]);
    let mut bus = connect(&board);
    let mut job = AllChips::new(&mut bus).mtp(&[at(0)], &TICK);
    job.stage().sure();
    let error = job.verify().error();
    let (expected, found) = (0x0C, 0x1C);
    assert_eq!(*error.cause(), Cause::ReadBack { expected, found });
    assert_eq!(sent(&board).last().unwrap()[..3], [0x4B, 0x20, 0x82]);
}

#[test]
fn zeros_from_a_stuck_line_are_never_burnt() {
    let settings = [MtpMtpCfg::new().with_en_vdd_ov(true).into()];
    let jams = [sim::Jam::StuckLow, sim::Jam::ZeroReplies];
    for (jam, micros) in jams.into_iter().flat_map(|jam| [(jam, 300), (jam, 20_000)]) {
        for exchange in 0..6 {
            // CLKDIV2 is set on this board.
            let line = sim::Config::new().with_baud(Baud::K500);
            let (board, [chip]) = board_with(line, [Part::Tps92664]);
            let mut bus = connect(&board);
            let mut job = AllChips::new(&mut bus).mtp(&[at(0)], &settings);
            board.inject_after(exchange, sim::Fault::Jam(jam, Micros::new(micros)));
            let _ = job.stage().result();
            board.heal();
            job.stage().sure();
            job.burn().sure();
            assert_eq!(chip.mtp(0x00), Some(0xC0), "{jam:?} at {exchange}");
        }
    }
}

#[test]
fn a_part_that_only_run_time_reveals_gets_no_mtp_frame() {
    let (board, _chips) = board([Part::Tps92665]);
    let mut bus = connect(&board);
    let error = AllChips::new(&mut bus).mtp(&[at(0)], &TICK).stage().error();
    assert_eq!(*error.cause(), Cause::WrongPart { icid: 0x97 });
    assert_eq!(sent(&board), [[0x4B, 0x20, 0xFF, 0x29, 0x96]]);
}

#[test]
fn clkdiv2_is_refused_for_part_of_a_bus() {
    let (board, _chips) = board([Part::Tps92664; 2]);
    let mut bus = connect(&board);
    let raw = [TICK[0], MtpSetting::raw(0x00, 0x80)];
    let error = Tps92664::new(&mut bus, at(0)).mtp(&raw).stage().error();
    assert_eq!(*error.cause(), Cause::Refused(Refusal::WholeBusOnly));
    let mut job = AllChips::new(&mut bus).mtp_with_clock(&[at(0)], &[], SystemClock::Mhz8);
    let error = job.stage().error();
    assert_eq!(*error.cause(), Cause::Refused(Refusal::NotListed));
    assert!(writes(&board).is_empty());
}

#[test]
fn clkdiv2_moves_the_whole_bus_to_500_kbit() {
    let (board, chips) = board([Part::Tps92664; 2]);
    let (mut bus, both) = (connect(&board), [at(0), at(1)]);
    let raw = [MtpSetting::raw(0x00, 0x05)];
    let mut job = AllChips::new(&mut bus).mtp_with_clock(&both, &raw, SystemClock::Mhz8);
    job.stage().sure();
    job.burn().sure();
    chips.iter().for_each(sim::Chip::power_cycle);
    board.set_baud(Baud::K500);
    let mut bus = connect(&board);
    let mut job = AllChips::new(&mut bus).mtp_with_clock(&both, &raw, SystemClock::Mhz8);
    job.verify().sure();

    let typed = [MtpMtpCfg::new().with_en_vdd_ov(true).into()];
    let mut driver = Tps92664::new(&mut bus, at(1));
    let mut job = driver.mtp(&typed);
    job.stage().sure();
    job.burn().sure();
    assert_eq!(chips.map(|chip| chip.mtp(0x00)), [Some(0x85), Some(0xC5)]);
}
