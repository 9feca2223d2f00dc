//! Settings, endpoints and the words of each error.

use ti_lmm::{
    Part,
    bus::{Ack, Cause, Config, Target},
    frame,
    units::{Baud, Micros},
};

use super::*;

#[test]
fn a_config_gives_back_what_it_was_given() {
    let all = |c: Config| {
        (
            c.echo(),
            c.mixed_generations(),
            c.ack(),
            c.retries(),
            c.margin(),
        )
    };
    let config = Config::new(Baud::K500);
    assert_eq!(
        all(config),
        (false, false, Ack::Required, 2, Micros::new(1000))
    );
    let config = config
        .with_echo(true)
        .with_mixed_generations(true)
        .with_ack(Ack::Off)
        .with_retries(7)
        .with_margin(Micros::new(3));
    assert_eq!(all(config), (true, true, Ack::Off, 7, Micros::new(3)));
    assert_eq!(config.baud(), Baud::K500);
    assert_eq!(script::scripted(config, &[]).config(), config);
}

#[test]
fn an_endpoint_takes_only_the_addresses_of_its_part() {
    for (part, last, endpoint) in [
        (Part::Tps92661, 7, Endpoint::tps92661(Address::MAX)),
        (Part::Tps92663A, 30, Endpoint::tps92662(Address::MAX)),
        (Part::Tps92667, 15, Endpoint::tps9266x(Address::MAX)),
    ] {
        assert_eq!(Endpoint::new(part, last), Ok(endpoint));
        assert_eq!(endpoint.target(), Target::Chip(last));
        let error = Endpoint::new(part, last + 1).unwrap_err().to_string();
        assert_eq!(
            error,
            format!("address {} is outside 0 to {last}", last + 1)
        );
    }
}

#[test]
fn destinations_differ_by_format_and_by_target() {
    let mtp = Endpoint::mtp(Address::MIN);
    assert!(CHIP != FIRST && CHIP != mtp && CHIP != Endpoint::tps92662(Address::MIN));
    assert_eq!(mtp.target().to_string(), "chip 0 (MTP)");
    assert_eq!(format!("{} {ALL:?}", ALL.target()), "all chips All");
}

#[test]
fn each_cause_says_what_happened() {
    let (expected, found) = (0x21, 0x00);
    let causes: [(Cause<()>, &str); 8] = [
        (
            Cause::BadRequest(frame::Error::Length(6)),
            "no frame carries 6 data bytes",
        ),
        (
            Cause::PastLastRegister,
            "the access runs past register 0xFF",
        ),
        (
            Cause::SendTimeout,
            "the UART does not take the frame; check",
        ),
        (Cause::LateReply, "more bytes followed the reply"),
        (
            Cause::BadReply(frame::Error::Ack(1)),
            "damaged reply (0x01 is not an acknowledge); check",
        ),
        (Cause::WrongPart { icid: 0x98 }, "this is a TPS92667; check"),
        (
            Cause::WrongPart { icid: 0 },
            "no known part has ICID 0x00; check",
        ),
        (
            Cause::ReadBack { expected, found },
            "read 0x00 where 0x21 was written; check",
        ),
    ];
    for (cause, start) in causes {
        assert!(cause.to_string().starts_with(start), "{cause}");
    }
}

#[test]
fn a_bus_without_broadcasts_refuses_them_before_a_byte_is_sent() {
    let config = Config::new(Baud::M1);
    assert!(config.broadcasts());
    let mut bus = script::scripted(config.with_broadcasts(false), &[]);
    let errors = [
        bus.write(ALL, 0x80, &[0xA0]).unwrap_err(),
        bus.write_once(ALL, 0x80, &[0xA0], Ack::Off).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(
            error.to_string(),
            "all chips, register 0x80: this needs a broadcast, and the bus is set to send none"
        );
    }
}
