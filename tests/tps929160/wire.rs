//! Every byte that the driver sends, against embedded-hal-mock.

use ti_lmm::bus::{self, Ack, Cause, Target};
use ti_lmm::frame;
use ti_lmm::tps929160::registers::{FlagErr, Nstb};
use ti_lmm::tps929160::{
    Address, CurrentStep, Duty, Error, LowSupplyThreshold, Output, OutputSet, SingleLedThreshold,
    Tps929160, Tps929240, VoltageInput,
};
use ti_lmm::units::{Baud, Hertz, Micros};

use crate::script::{NO_FAULT, PLAIN, Script, Step, exchange, gated, read, recovery, run, write};
use crate::{ZERO, command, config, sealed};

fn take_charge() -> Script {
    let off = || write(0x90, 0x40, &[0; 4]);
    let clear = |bits| write(0x80, 0x91, &[bits]);
    let keyed = [gated(0x94, 0x01), gated(0x93, 0x00)].concat();
    [clear(0x01), off(), clear(0x06), off(), keyed].concat()
}

/// Start-up as far as its look at the flags, with `config()` on a factory-new TPS929160.
fn configure() -> Script {
    let script = [
        take_charge(),
        read(0x00, 0x93, &[0x00]),
        write(0xA0, 0x20, &[0; 16]),
        write(0xA0, 0x00, &[0; 16]),
        write(0xA0, 0x50, &[0x1F; 16]),
        read(0x00, 0x7A, &[0x60]),
        write(0x80, 0x7A, &[0x60]),
        read(0x00, 0x7E, &[0x30]),
        write(0x80, 0x7E, &[0x30]),
        write(0x90, 0x70, &[0x33; 4]),
    ];
    script.concat()
}

#[test]
fn start_enables_the_outputs_last() {
    let script = [
        configure(),
        exchange(&[0x55, 0x00, 0xA0, 0x74], &NO_FAULT),
        read(0x00, 0xA1, &[0x00]),
        write(0x80, 0x91, &[0x02]),
        write(0x90, 0x40, &[0x33; 4]),
    ];
    run(PLAIN, &script, |bus| {
        Tps929160::new(bus, ZERO).start(&config()).unwrap();
    });
}

#[test]
fn start_sends_every_setting_and_keeps_unknown_bits() {
    let script = [
        take_charge(),
        read(0x00, 0x93, &[0x00]),
        write(0xB0, 0x20, &[0; 24]),
        write(0xB0, 0x00, &[0; 24]),
        write(0xB0, 0x50, &[0x1F; 24]),
        write(0x90, 0x74, &[0; 4]),
        write(0x80, 0x78, &[0x14]),
        read(0x00, 0x7B, &[0xA0]),
        write(0x80, 0x7B, &[0xA1]),
        read(0x00, 0x7A, &[0x00]),
        write(0x80, 0x7A, &[0xE5]),
        read(0x00, 0x7E, &[0x90]),
        write(0x80, 0x7E, &[0x7A]),
        write(0x90, 0x70, &[0x73, 0x77, 0x77, 0x77]),
        read(0x00, 0xA0, &[0x81]),
        read(0x00, 0xA1, &[0x60]),
        write(0x80, 0x91, &[0x02]),
        write(0x90, 0x40, &[0x73, 0x77, 0x77, 0x77]),
    ];
    let config = config()
        .with_outputs(OutputSet::ALL.without(Output::A2))
        .with_pwm_frequency(Hertz::new(2000))
        .with_phase_shift(true)
        .with_blank_time(Micros::new(20))
        .with_low_supply(LowSupplyThreshold::of::<9>())
        .with_single_led_short(SingleLedThreshold::of::<5000>());
    run(PLAIN, &script, |bus| {
        Tps929240::new(bus, ZERO).start(&config).unwrap();
    });
}

#[test]
fn start_stops_short_of_the_outputs_if_the_chip_is_not_ready() {
    let flags =
        |err, status| [configure(), read(0, 0xA0, &[err]), read(0, 0xA1, &[status])].concat();
    let locked = |bits| [take_charge(), read(0, 0x93, &[bits])].concat();
    for (script, error, advice) in [
        (locked(0x01), Error::Locked(ZERO), "still locked"),
        (locked(0x02), Error::Locked(ZERO), "still locked"),
        (locked(0x04), Error::Locked(ZERO), "still locked"),
        (flags(0x01, 0x01), Error::Reset(ZERO), "reset during"),
        (
            flags(0x00, 0x08),
            Error::FailSafe(ZERO),
            "back in fail-safe",
        ),
        (flags(0x21, 0x00), Error::Reference(ZERO), "REF is open"),
    ] {
        run(PLAIN, &[script], |bus| {
            assert_eq!(Tps929160::new(bus, ZERO).start(&config()), Err(error));
        });
        assert!(error.to_string().starts_with(&format!("chip 0: {advice}")));
    }
}

#[test]
fn the_low_nibble_goes_before_the_high_byte() {
    let duties: [_; 16] = core::array::from_fn(|n| Duty::saturating(0x101 * n as u16));
    let script = [
        write(0x85, 0x23, &[0x0C]),
        write(0x85, 0x03, &[0xAB]),
        write(0xA5, 0x20, &Vec::from_iter(0..16)),
        write(0xA5, 0x00, &Vec::from_iter((0..16).map(|n| n << 4))),
        write(0x85, 0x24, &[0x0F]),
        write(0x85, 0x04, &[0xFF]),
    ];
    run(PLAIN, &script, |bus| {
        let mut chip = Tps929160::new(bus, Address::of::<5>());
        chip.set_duty(Output::B1, Duty::of::<0xABC>()).unwrap();
        chip.set_duties(&duties).unwrap();
        let mut chip = Tps929240::new(bus, Address::of::<5>());
        chip.set_duty(Output::B1, Duty::FULL).unwrap();
    });
}

#[test]
fn no_high_byte_follows_a_low_nibble_that_failed() {
    let script = [
        exchange(&command(&[0x80, 0x20, 0x0F]), &[0x00, 0xAD]),
        recovery(),
    ];
    run(PLAIN, &script, |bus| {
        let error = Tps929160::new(bus, ZERO).set_duty(Output::A0, Duty::FULL);
        let text = error.unwrap_err().to_string();
        assert!(
            text.starts_with("chip 0, register 0x20: damaged reply"),
            "{text}"
        );
    });
}

#[test]
fn levels_currents_sharing_and_commands() {
    let script = [
        write(0x80, 0x0F, &[0x80]),
        write(0xA0, 0x00, &[7; 16]),
        write(0x80, 0x52, &[0x3F]),
        write(0xA0, 0x50, &[0; 16]),
        write(0x80, 0x44, &[0x0F]),
        write(0x80, 0x44, &[0x00]),
        write(0x90, 0x40, &[0x00, 0x20, 0x00, 0x00]),
        write(0x80, 0x91, &[0x00]),
        gated(0x92, 0x02),
        gated(0x95, 0x01),
    ];
    run(PLAIN, &script, |bus| {
        let mut chip = Tps929160::new(bus, ZERO);
        chip.set_coarse_duty(Output::H1, 0x80).unwrap();
        chip.set_coarse_duties(&[7; 16]).unwrap();
        chip.set_current(Output::B0, CurrentStep::MAX).unwrap();
        chip.set_currents(&[CurrentStep::MIN; 16]).unwrap();
        chip.set_shared_pwm(true).unwrap();
        chip.set_shared_pwm(false).unwrap();
        chip.set_outputs(OutputSet::NONE.with(Output::D1)).unwrap();
        chip.feed_watchdog().unwrap();
        chip.enter_fail_safe().unwrap();
        chip.write(Nstb::new().with_nstb(true)).unwrap();
    });
}

#[test]
fn faults_are_read_in_short_frames_that_miss_the_adc() {
    let script = [
        read(0x10, 0xA3, &[0x01, 0, 0, 0]),
        read(0x10, 0xA7, &[0, 0x20, 0, 0]),
        read(0x10, 0xAB, &[0, 0, 0, 0x30]),
    ];
    run(PLAIN, &script, |bus| {
        let faults = Tps929160::new(bus, ZERO).faults().unwrap();
        assert_eq!(
            faults.to_string(),
            "open: D1; shorted: H0, H1; one LED shorted: A0"
        );
        assert_eq!(faults.outputs().to_string(), "A0, D1, H0, H1");
    });
}

#[test]
fn the_adc_is_polled_and_its_codes_are_scaled() {
    let convert = |input, code| {
        let polls = [read(0, 0xA1, &[0x00]), read(0, 0xA1, &[0x04])].concat();
        [write(0x80, 0x90, &[input]), polls, read(0, 0xA2, &[code])].concat()
    };
    for (input, number, millivolts) in [
        (VoltageInput::Reference, 0x00, 1017),
        (VoltageInput::Supply, 0x01, 16_215),
        (VoltageInput::Ldo, 0x02, 2247),
        (VoltageInput::Battery, 0x05, 16_215),
        (VoltageInput::HighestOutput, 0x06, 16_215),
        (VoltageInput::Output(Output::B0), 0x0B, 16_215),
        (VoltageInput::Output(Output::H1), 0x1E, 16_215),
    ] {
        run(PLAIN, &[convert(number, 100)], |bus| {
            let voltage = Tps929160::new(bus, ZERO).voltage(input).unwrap();
            assert_eq!(voltage.get(), millivolts);
        });
    }
    run(PLAIN, &[convert(0x03, 128), convert(0x04, 255)], |bus| {
        let mut chip = Tps929160::new(bus, ZERO);
        assert_eq!(chip.die_temperature().unwrap().get(), 73_752);
        assert_eq!(chip.reference_current().unwrap().get(), 255);
    });
}

#[test]
fn an_adc_that_never_finishes_is_given_up_after_a_millisecond() {
    // Each poll takes 57 µs of waiting and six bytes.
    let polls = vec![read(0, 0xA1, &[0x00]); 10].concat();
    run(PLAIN, &[write(0x80, 0x90, &[0x03]), polls], |bus| {
        let result = Tps929160::new(bus, ZERO).die_temperature();
        assert_eq!(result, Err(Error::AdcTimeout(ZERO)));
    });
}

#[test]
fn raw_access_takes_the_longest_bursts() {
    let script = [
        write(0xA0, 0x50, &[1; 16]),
        write(0x90, 0x60, &[1; 4]),
        write(0x80, 0x64, &[1]),
        read(0x30, 0x00, &[2; 24]),
        read(0x00, 0x18, &[3]),
    ];
    run(PLAIN, &script, |bus| {
        let (mut chip, mut data) = (Tps929240::new(bus, ZERO), [0; 25]);
        chip.write_raw(0x50, &[1; 21]).unwrap();
        chip.read_raw(0x00, &mut data).unwrap();
        assert_eq!((&data[..24], data[24]), (&[2; 24][..], 3));
    });
}

#[test]
fn a_write_keeps_its_status_and_only_some_are_answered() {
    let script = [exchange(&[0x55, 0x80, 0x96, 0x43, 0xBE], &sealed(&[0x11]))];
    run(PLAIN, &script, |bus| {
        let mut chip = Tps929160::new(bus, ZERO);
        assert_eq!(chip.last_status(), None);
        chip.write_raw(0x96, &[0x43]).unwrap();
        let warm = FlagErr::new().with_pretsd(true).with_err(true);
        assert_eq!(chip.last_status(), Some(warm));
    });
    run(
        PLAIN,
        &[exchange(&command(&[0xC0, 0x00, 0x40]), &[])],
        |bus| {
            Tps929160::broadcast(bus)
                .set_coarse_duty(Output::A0, 0x40)
                .unwrap();
        },
    );
    let script = [exchange(&command(&[0x80, 0x91, 0x02]), &[])];
    run(PLAIN.with_ack(Ack::Off), &script, |bus| {
        let mut chip = Tps929160::new(bus, ZERO);
        chip.clear_faults().unwrap();
        assert_eq!(chip.last_status(), None);
    });
}

#[test]
fn the_echo_is_read_between_writes_sync_and_all() {
    let echoed = |byte| [Step::Send(vec![byte]), Step::Receive(vec![byte])];
    let script = [
        vec![Step::Nothing],
        [0x55, 0x00, 0xA0, 0x74].map(echoed).concat(),
        vec![Step::Receive(NO_FAULT.into())],
    ];
    run(PLAIN.with_echo(true), &script, |bus| {
        assert_eq!(Tps929160::new(bus, ZERO).read(), Ok(FlagErr::new()));
    });
}

#[test]
fn bit_7_of_the_crc_counts_unless_it_is_waived() {
    let flags = |crc| exchange(&[0x55, 0x00, 0xA0, 0x74], &[0x00, crc]);
    run(PLAIN, &[flags(0x2C), recovery()], |bus| {
        let Err(Error::Bus(error)) = Tps929160::new(bus, ZERO).read::<FlagErr>() else {
            panic!("a bad CRC passed");
        };
        let (expected, found) = (0xAC, 0x2C);
        assert_eq!(
            *error.cause(),
            Cause::BadReply(frame::Error::Crc { expected, found })
        );
    });
    let feed = exchange(&command(&[0x80, 0x91, 0x00]), &[0x00, 0x2C]);
    run(
        PLAIN,
        &[flags(0x2C), feed, flags(0xEC), recovery()],
        |bus| {
            let mut chip = Tps929160::new(bus, ZERO).with_short_crc();
            assert_eq!(chip.read(), Ok(FlagErr::new()));
            assert_eq!(chip.feed_watchdog(), Ok(()));
            assert!(chip.read::<FlagErr>().is_err());
        },
    );
}

#[test]
fn bad_requests_send_nothing() {
    run(bus::Config::new(Baud::of::<9600>()), &[], |bus| {
        let mut chip = Tps929160::new(bus, ZERO);
        assert_eq!(chip.start(&config()), Err(Error::BaudTooLow(ZERO)));
        for (register, len) in [(0x97, 1), (0x98, 1), (0x94, 4), (0x00, 256)] {
            let result = chip.write_raw(register, &vec![0; len]);
            assert_eq!(result, Err(Error::WouldBurn(Target::Chip(0))));
        }
        for result in [
            chip.write_raw(0xFF, &[0; 2]),
            chip.read_raw(0xFF, &mut [0; 2]),
        ] {
            assert!(matches!(result, Err(Error::Bus(e)) if *e.cause() == Cause::PastLastRegister));
        }
        let refusal = Tps929160::broadcast(bus).write_raw(0x98, &[0]).unwrap_err();
        assert!(
            refusal
                .to_string()
                .starts_with("all chips: registers 0x97 and 0x98 burn")
        );
    });
}
