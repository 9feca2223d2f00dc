//! The drivers against literal bytes, with embedded-hal-mock.

use embedded_hal_mock::eh1::delay::NoopDelay;
use embedded_hal_mock::eh1::serial::{Mock, Transaction};
use embedded_hal_nb::{nb, serial::ErrorKind};
use ti_lmm::bus::{self, Bus, Cause, Error, Refusal};
use ti_lmm::port::{NbPort, no_break};
use ti_lmm::tps9266x::{self, Burn, Tps92664, Tps92667};
use ti_lmm::units::{Address, Baud, ChannelSet, Phase, Width};
use ti_lmm::{tps92661, tps92662};

type MockBus = Bus<NbPort<Mock<u8>, NoopDelay>>;
type Script = Vec<Transaction<u8>>;

fn quiet() -> Transaction<u8> {
    Transaction::read_error(nb::Error::WouldBlock)
}

fn reset() -> Script {
    vec![quiet(), quiet()]
}

fn exchange(command: &[u8], answer: &[u8]) -> Script {
    let (command, answer) = (
        Transaction::write_many(command),
        Transaction::read_many(answer),
    );
    vec![quiet(), command, answer]
}

fn sealed(bytes: &[u8]) -> Vec<u8> {
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(bytes);
    [bytes, &crc.to_le_bytes()].concat()
}

fn written(command: &[u8]) -> Script {
    exchange(&sealed(command), &[0x7F])
}

fn read(command: &[u8], data: &[u8]) -> Script {
    exchange(&sealed(command), &sealed(data))
}

fn identified() -> Script {
    exchange(&[0x4B, 0x20, 0xFF, 0x29, 0x96], &[0x96, 0x80, 0x6E])
}

/// The calls must send and receive the whole script, and nothing else.
fn play<const N: usize>(script: [Script; N], calls: impl FnOnce(&mut MockBus)) {
    let script: Vec<_> = script.into_iter().flatten().collect();
    let mut uart = Mock::new(&script);
    let port = NbPort::new(uart.clone(), NoopDelay, no_break as _);
    calls(&mut Bus::new(port, bus::Config::new(Baud::M1)));
    uart.done();
}

#[test]
fn tis_mtp_example_comes_out_byte_for_byte() {
    let holds = |value| read(&[0x4B, 0x80, 0x07], &[value]);
    let script = [
        reset(),
        identified(),
        holds(0x00),
        reset(),
        holds(0x00),
        exchange(&[0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA5], &[0x7F]),
        holds(0x1C),
        reset(),
        identified(),
        holds(0x1C),
        exchange(
            &[0xAA, 0x20, 0xFB, 0xCA, 0x23, 0x35, 0x24, 0x31, 0xE7],
            &[0x7F],
        ),
    ];
    play(script, |bus| {
        let settings = [tps9266x::registers::PwmTick::RESET.into()];
        let mut chip = Tps92664::new(bus, Address::MIN);
        let mut job = chip.mtp(&settings);
        assert_eq!(job.stage(), Ok(1));
        assert_eq!(job.burn(), Ok(Burn::Sent));
    });
}

#[test]
fn a_tps92664_starts_in_this_order() {
    let phases: Vec<u8> = (0..16).map(|i| i * 16).chain([0; 4]).collect();
    let script = [
        reset(),
        written(&[0x87, 0x20, 0x80, 0xB0]),
        identified(),
        written(&[&[0xB5, 0x20, 0x29][..], &[0; 20]].concat()),
        written(&[&[0xB5, 0x20, 0x15][..], &phases].concat()),
        written(&[0x1E, 0x20, 0x80, 0xB0, 0x05, 0x1C]),
        read(&[0x4B, 0x20, 0x01], &[0x10]),
        written(&[0x87, 0x20, 0x01, 0x10]),
        read(&[0x4B, 0x20, 0x80], &[0xB0]),
        written(&[0xAA, 0x20, 0x89, 0, 0, 0, 0]),
        written(&[0xAA, 0x20, 0x85, 1, 0, 0, 0]),
        read(&[0x4B, 0x20, 0x00], &[0x40]),
        written(&[0x87, 0x20, 0x00, 0x60]),
    ];
    play(script, |bus| {
        let mut chip = Tps92664::new(bus, Address::MIN);
        chip.start(&tps9266x::Config::new()).unwrap();
    });
}

#[test]
fn sixteen_widths_are_one_frame() {
    let mut frame = [0; 23];
    frame[..7].copy_from_slice(&[0xB5, 0x61, 0x29, 0x00, 0x40, 0x80, 0xFF]);
    frame[19] = 0xF9;
    play([written(&frame)], |bus| {
        let mut widths = [Width::DARK; 16];
        widths[..4].copy_from_slice(&[1, 258, 515, 1023].map(Width::saturating));
        let mut chip = Tps92667::new(bus, Address::of::<1>());
        chip.set_widths(&widths).unwrap();
    });
}

#[test]
fn a_tps92662_reads_and_clears_its_faults() {
    let script = [
        exchange(&[0xD2, 0x20, 0xB0, 0xB8, 0x4D], &sealed(&[0x01, 0x08, 3])),
        exchange(&[0x1E, 0x20, 0xB0, 0, 0, 0, 0xA4, 0xB9], &[0x7F]),
        exchange(&[0x87, 0xBF, 0x84, 0x01, 0xBB, 0x90], &[]),
    ];
    play(script, |bus| {
        let mut chip = tps92662::Tps92662::new(bus, Address::MIN);
        let faults = chip.faults().unwrap();
        assert_eq!((faults.channels().bits(), faults.crc_errors()), (0x801, 3));
        chip.clear_faults().unwrap();
        tps92662::AllChips::new(bus).sync().unwrap();
    });
}

#[test]
fn a_tps92661_sends_the_datasheets_frames() {
    use tps92661::registers::{EnOn, PckDiv};
    let counts = [0xC8, 0x9A, 0x6C, 0x3E, 0xE4];
    let script = [
        exchange(&[0x8D, 0xB0, 0x55, 0x05, 0xD5, 0xD8], &[]),
        exchange(&[0x90, 0x20, 0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 0x88, 0x57], &[]),
        exchange(
            &[0xD0, 0x20, 0x5C, 0x18],
            &[0x02, 0xC8, 0x9A, 0x6C, 0x3E, 0xE4, 0x78, 0x3B],
        ),
        exchange(&[0xB9, 0xC0, 0x03, 0xC1, 0xE4], &[]),
        exchange(&[0xB8, 0x00, 0x72], &[]),
    ];
    play(script, |bus| {
        let mut chip = tps92661::Tps92661::new(bus, Address::of::<5>());
        chip.write(EnOn(ChannelSet::from_bits(0x555))).unwrap();
        let mut chip = tps92661::Tps92661::new(bus, Address::MIN);
        chip.write_raw(0x20, &counts).unwrap();
        let mut found = [0; 5];
        chip.read_raw(0x20, &mut found).unwrap();
        assert_eq!(found, counts);
        let mut all = tps92661::AllChips::new(bus);
        all.write(PckDiv::RESET).unwrap();
        all.sync().unwrap();
    });
}

#[track_caller]
fn assert_refused(result: Result<(), Error<ErrorKind>>, why: Refusal) {
    assert_eq!(result.map_err(Error::into_cause), Err(Cause::Refused(why)));
}

#[test]
fn a_bad_leader_is_refused_before_a_byte_is_sent() {
    play([], |bus| {
        let config = tps9266x::Config::new().with_leader(Address::MAX);
        let alone = Tps92667::new(bus, Address::MAX).start(&config);
        assert_refused(alone, Refusal::NoOscillator);
        let third = tps9266x::AllChips::new(bus).start(&[Address::MIN], &config);
        assert_refused(third, Refusal::NotListed);
        let config = tps92662::Config::new().with_leader(Address::MAX);
        let second = tps92662::AllChips::new(bus).start(&[Address::MIN], &config);
        assert_refused(second, Refusal::NotListed);
        let config = tps92661::Config::new().with_leader(Address::MAX);
        let first = tps92661::AllChips::new(bus).start(&[], &config);
        assert_refused(first, Refusal::NotListed);
    });
}

#[test]
fn a_harmful_broadcast_is_refused_before_a_byte_is_sent() {
    play([], |bus| {
        let first = tps92661::registers::SysCfg::new().with_scmast(true);
        let second = tps92662::registers::SysCfg::new().with_syncoen(true);
        let third = tps9266x::registers::OutCtrl::new();
        for result in [
            tps92661::AllChips::new(bus).write(first),
            tps92662::AllChips::new(bus).write(second),
            tps9266x::AllChips::new(bus).write(third.with_syncoen(true)),
            tps9266x::AllChips::new(bus).write(third.with_lvds_tx(true)),
        ] {
            assert_refused(result, Refusal::OneChipOnly);
        }
        bus.set_config(bus.config().with_mixed_generations(true));
        // On the third generation these addresses are MTPCFG and OUTCTRL.
        let phases = tps92662::registers::Phases([Phase::MIN; 12]);
        let result = tps92662::AllChips::new(bus).write(phases);
        assert_refused(result, Refusal::MixedGenerations);
    });
}

#[test]
fn a_raw_write_cannot_burn_or_run_off_the_end() {
    play([], |bus| {
        let mut chip = Tps92664::new(bus, Address::MIN);
        let code = [0xCA, 0x23, 0x35, 0x24];
        assert_refused(chip.write_raw(0xFB, &code), Refusal::WouldBurn);
        assert_refused(chip.write_raw(0xF8, &code), Refusal::WouldBurn);
        let error = chip.write_raw(0xFE, &code).unwrap_err();
        assert_eq!(error.into_cause(), Cause::PastLastRegister);
        // Its frame would be the same, and the address may be a TPS92664's.
        let mut chip = tps92662::Tps92662::new(bus, Address::MIN);
        assert_refused(chip.write_raw(0xFB, &code), Refusal::WouldBurn);
    });
}
