//! Every timeout, wait, retry and reset, to the microsecond.

use ti_lmm::{
    bus::{Ack, Bus, Cause, Config, Target},
    frame,
    units::{Baud, Micros},
};

use super::{
    script::{
        Script,
        Step::{self, Break, Send, Wait},
        scripted, steps,
    },
    *,
};

const PLAIN: Config = Config::new(Baud::M1);
const ONCE: Config = PLAIN.with_retries(0);
const ECHO: Config = ONCE.with_echo(true);
/// The margin and 39 bytes of quiet, the break, and the idle line after it.
const RESET: [Step; 3] = [Wait(1390), Break(200), Wait(50)];

fn icid(bus: &mut Bus<Script>) -> Result<u8, Cause<&'static str>> {
    let mut icid = [0xEE];
    let result = bus.read(CHIP, 0xFF, &mut icid);
    assert!(
        result.is_ok() || icid == [0xEE],
        "a failure changed the data"
    );
    result.map(|()| icid[0]).map_err(|error| error.into_cause())
}

fn asks(timeout: u32) -> [Step; 1] {
    [Send(READ_ICID.to_vec(), timeout)]
}

#[test]
fn a_timeout_is_the_bytes_on_the_wire_and_the_margin() {
    for (config, timeout) in [
        (PLAIN, 1080),
        (Config::new(Baud::K500), 1160),
        (Config::new(Baud::new(800_000).unwrap()), 1104),
        (Config::usb(Baud::M1), 40_080),
        (PLAIN.with_margin(Micros::ZERO), 80),
        (PLAIN.with_margin(Micros::new(u32::MAX)), 60_000_080),
    ] {
        let mut bus = scripted(config, &[&ICID_664]);
        assert_eq!(icid(&mut bus), Ok(0x96));
        assert_eq!(steps(&mut bus), asks(timeout));
    }
}

#[test]
fn a_shared_line_rests_for_over_a_bit_before_each_frame() {
    for (baud, rest, timeout) in [(Baud::M1, 2, 1080), (Baud::MIN, 201, 13_800)] {
        let config = Config::new(baud).with_echo(true);
        let mut bus = scripted(config, &[&[&READ_ICID[..], &ICID_664].concat()]);
        assert_eq!(icid(&mut bus), Ok(0x96));
        assert_eq!(steps(&mut bus), [[Wait(rest)], asks(timeout)].concat());
    }
}

#[test]
fn unanswered_frames_lengthen_the_next_timeout_or_wait_and_no_later_one() {
    let mut bus = scripted(PLAIN, &[&[], &[], &ICID_664, &ICID_664]);
    bus.write(ALL, 0, &[0; 33]).unwrap();
    steps(&mut bus);
    for timeout in [1510, 1080] {
        icid(&mut bus).unwrap();
        assert_eq!(steps(&mut bus), asks(timeout));
    }
    for (frames, first_wait) in [(1, 377), (20, 5127)] {
        (0..frames).for_each(|_| bus.write(ALL, 0, &[0; 32]).unwrap());
        steps(&mut bus);
        bus.wait(Micros::new(7));
        bus.wait(Micros::new(7));
        assert_eq!(steps(&mut bus), [Wait(first_wait), Wait(7)]);
    }
}

#[test]
fn a_reset_has_the_lengths_that_were_set() {
    let with = |low, idle| PLAIN.with_break(Micros::new(low), Micros::new(idle));
    for (config, quiet, low, idle) in [
        (PLAIN, 1390, 200, 50),
        (Config::usb(Baud::M1), 40_390, 10_000, 20_000),
        (Config::new(Baud::MIN), 63_400, 3200, 8000),
        (with(19, 21), 1390, 20, 21),
        (with(60_000_001, 0), 1390, 60_000_000, 20),
    ] {
        let mut bus = scripted(config, &[]);
        bus.reset().unwrap();
        assert_eq!(steps(&mut bus), [Wait(quiet), Break(low), Wait(idle)]);
    }
}

#[test]
fn each_failure_is_followed_by_a_reset_until_the_retries_run_out() {
    for retries in [0, 1, 2, 255] {
        let mut bus = scripted(PLAIN.with_retries(retries), &[]);
        assert_eq!(icid(&mut bus), Err(Cause::NoReply));
        let attempt = [&asks(1080)[..], &RESET].concat();
        let attempts = vec![attempt; usize::from(retries) + 1];
        assert_eq!(steps(&mut bus), attempts.concat());
    }
}

#[test]
fn only_the_first_answer_after_a_failure_waits_for_silence_behind_it() {
    let mut bus = scripted(ONCE, &[&[], &[], &ICID_664, &ICID_664]);
    icid(&mut bus).unwrap_err();
    bus.write(ALL, 0, &[0]).unwrap();
    steps(&mut bus);
    assert_eq!([icid(&mut bus), icid(&mut bus)], [Ok(0x96); 2]);
    let expected = [asks(1140), [Wait(1140)], asks(1080)];
    assert_eq!(steps(&mut bus), expected.concat());

    let mut bus = scripted(ECHO, &[&[], &[&READ_ICID[..], &ICID_664].concat()]);
    icid(&mut bus).unwrap_err();
    icid(&mut bus).unwrap();
    assert!(steps(&mut bus).ends_with(&asks(1080)), "the echo is proof");
}

#[test]
fn an_overdue_answer_is_known_by_the_one_behind_it() {
    let both = [&sealed(&[&[0x11]])[..], &ICID_664].concat();
    let mut bus = scripted(ONCE, &[&[], &both, &both, &ICID_664]);
    let results = [(); 4].map(|()| icid(&mut bus));
    let late = Err(Cause::LateReply);
    assert_eq!(results, [Err(Cause::NoReply), late, late, Ok(0x96)]);
}

#[test]
fn stale_input_is_drained_and_calls_for_a_reset() {
    for (stale, waits) in [(1, 1), (4096, 1), (4097, 2)] {
        let mut bus = scripted(ONCE, &[&ICID_664]);
        bus.port_mut().stale.resize(stale, 0);
        assert_eq!(icid(&mut bus), Ok(0x96));
        let expected = [&vec![Wait(1390); waits - 1][..], &RESET, &asks(1080)];
        assert_eq!(steps(&mut bus), expected.concat());
    }
}

#[test]
fn a_line_is_busy_after_four_waits_and_is_reset_again_before_the_next_frame() {
    let mut bus = scripted(ONCE, &[&ICID_664]);
    bus.port_mut().noisy_waits = 3;
    assert_eq!(bus.reset(), Ok(()));
    bus.port_mut().noisy_waits = 4;
    let error = bus.reset().unwrap_err();
    assert_eq!((error.target(), error.register()), (Target::All, None));
    assert!(
        error
            .to_string()
            .starts_with("all chips: the line never goes quiet")
    );
    assert!(steps(&mut bus).ends_with(&RESET));
    assert_eq!(icid(&mut bus), Ok(0x96));
    assert_eq!(steps(&mut bus), [&RESET[..], &asks(1080)].concat());
}

#[test]
fn no_frame_is_sent_until_a_break_has_worked() {
    let mut bus = scripted(PLAIN, &[&[], &ICID_664]);
    bus.port_mut().refuses_breaks = true;
    assert_eq!(icid(&mut bus), Err(Cause::Port("no break")));
    assert_eq!(bus.port_mut().frames(), 1);
    bus.port_mut().refuses_breaks = false;
    assert_eq!(icid(&mut bus), Ok(0x96));
}

#[test]
fn a_frame_that_the_uart_does_not_take_is_an_error() {
    let mut bus = scripted(ONCE, &[]);
    bus.port_mut().refuses_frames = true;
    let error = bus.write(ALL, 0x29, &[0]).unwrap_err();
    assert_eq!(error.cause(), &Cause::SendTimeout);
    assert!(steps(&mut bus).ends_with(&[Wait(1450), Break(200), Wait(50)]));
}

#[test]
fn each_wrong_answer_has_its_own_cause() {
    let short = |received| Cause::ShortReply {
        expected: 3,
        received,
    };
    let crc = frame::Error::Crc {
        expected: 0x6E80,
        found: 0x6F80,
    };
    let cases: [(Config, &[u8], Cause<_>); 13] = [
        (ONCE, b"", Cause::NoReply),
        (ONCE, b"\x96", short(1)),
        (ONCE, b"\x4B\x80", short(2)),
        (ONCE, b"\x96\x80\x6F", Cause::BadReply(crc)),
        (ONCE, &READ_ICID, Cause::UnexpectedEcho),
        (ECHO, b"", Cause::NoEcho),
        (ECHO, &ICID_664, Cause::NoEcho),
        (ECHO, b"\x96\x80", Cause::WrongEcho { index: 0 }),
        (ECHO, b"\x4B\x20\xFF", Cause::WrongEcho { index: 3 }),
        (
            ECHO,
            b"\x4B\x20\xFF\x29\x97\x96\x80\x6E",
            Cause::WrongEcho { index: 4 },
        ),
        (ECHO, &READ_ICID, Cause::NoReply),
        (ECHO, b"\x4B\x20\xFF\x29\x96\x96\x80", short(2)),
        (
            ECHO,
            b"\x4B\x20\xFF\x29\x96\x96\x80\x6F",
            Cause::BadReply(crc),
        ),
    ];
    for (config, answer, cause) in cases {
        let mut bus = scripted(config, &[answer]);
        assert_eq!(icid(&mut bus), Err(cause), "{answer:02X?}");
    }
}

#[test]
fn no_byte_but_0x7f_is_an_acknowledge() {
    for ack in [Ack::Required, Ack::Optional] {
        for byte in 0..=255 {
            let result = scripted(PLAIN, &[&[byte]]).write_once(CHIP, 0, &[0], ack);
            let expected = match byte {
                ACK => Ok(Some(ACK)),
                0x87 => Err(Cause::UnexpectedEcho),
                _ => Err(Cause::BadReply(frame::Error::Ack(byte))),
            };
            assert_eq!(result.map_err(|error| error.into_cause()), expected);
        }
    }
}

#[test]
fn an_optional_acknowledge_may_stay_away_at_the_price_of_a_reset() {
    let mut bus = scripted(PLAIN.with_ack(Ack::Optional), &[]);
    assert_eq!(bus.write_once(CHIP, 0, &[0], Ack::Optional), Ok(None));
    assert_eq!(steps(&mut bus)[1..], RESET);
    assert_eq!(icid(&mut bus), Err(Cause::NoReply));
}

#[test]
fn data_that_equal_the_command_pass_once_the_echo_setting_is_proven() {
    let command = sealed(&[&[0xD2, 0x20, 0x05]]);
    let mut bus = scripted(ONCE, &[&command, &ICID_664, &command, &command]);
    let read = |bus: &mut Bus<Script>| bus.read(CHIP, 5, &mut [0; 3]).map_err(|e| e.into_cause());
    assert_eq!(read(&mut bus), Err(Cause::UnexpectedEcho));
    icid(&mut bus).unwrap();
    bus.set_config(ONCE.with_margin(Micros::new(5)));
    assert_eq!(read(&mut bus), Ok(()));
    bus.set_config(ECHO);
    bus.set_config(ONCE);
    assert_eq!(read(&mut bus), Err(Cause::UnexpectedEcho));
}

#[test]
fn a_write_that_may_start_something_is_sent_only_once() {
    let second = Endpoint::tps92662(Address::MIN);
    for (to, register, len, frames) in [
        (CHIP, 0xF7, 4, 3),
        (CHIP, 0xF8, 4, 1),
        (CHIP, 0xFB, 4, 1),
        (CHIP, 0xFE, 1, 1),
        (CHIP, 0x94, 1, 3),
        (second, 0xF7, 4, 3),
        (second, 0xFB, 4, 1),
        (second, 0x90, 4, 3),
        (second, 0x91, 4, 1),
        (second, 0x95, 1, 1),
        (second, 0x96, 1, 3),
    ] {
        let mut bus = scripted(PLAIN, &[]);
        bus.write(to, register, &vec![0; len]).unwrap_err();
        assert_eq!(bus.port_mut().frames(), frames, "{register:#04X}");
    }
    let mut bus = scripted(PLAIN, &[]);
    bus.write_once(CHIP, 0, &[0], Ack::Required).unwrap_err();
    assert_eq!(bus.port_mut().frames(), 1);
}

#[test]
fn a_split_read_stops_at_the_frame_that_fails_and_names_it() {
    let (mut bus, mut data) = (scripted(ONCE, &[&sealed(&[&[1; 32]])]), [9; 39]);
    let error = bus.read(CHIP, 0x10, &mut data).unwrap_err();
    assert_eq!(
        (error.target(), error.register()),
        (Target::Chip(0), Some(0x30))
    );
    assert_eq!(data[..], [&[1; 32][..], &[9; 7]].concat());
    assert_eq!(bus.port_mut().frames(), 2);
}

#[test]
fn on_a_mixed_bus_the_reset_waits_only_for_what_may_be_on_the_line() {
    let mixed = PLAIN.with_mixed_generations(true);
    let mut bus = scripted(mixed, &[&[ACK]]);
    bus.write(CHIP, 0x29, &[0; 20]).unwrap();
    assert_eq!(steps(&mut bus)[1..], [Wait(10), Break(200), Wait(50)]);
    bus.write(ALL, 0x29, &[0; 20]).unwrap();
    assert_eq!(steps(&mut bus)[1..], [Wait(1640), Break(200), Wait(50)]);
}

/// The two blind spots that `docs/protocols.md` names for a reply that has a valid CRC.
#[test]
fn zeros_and_one_shifted_reply_in_256_pass_the_crc() {
    assert_eq!(icid(&mut scripted(ONCE, &[&[0; 3]])), Ok(0));
    let passes = |value: &u16| {
        let shifted = [&[0][..], &sealed(&[&value.to_le_bytes()])].concat();
        scripted(ONCE, &[&shifted])
            .read(CHIP, 0, &mut [0; 2])
            .is_ok()
    };
    assert_eq!((0..=u16::MAX).filter(passes).count(), 256);
}
