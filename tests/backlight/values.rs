//! Registers against literal bytes, and the current formulas.

use ti_lmm::tlc6c57xx::{
    Brightness, Command, Control, Duty, Function, Grayscale, Group, LedState, Level, Output, Part,
    Range, Reference, Resolution, Status, Verdict,
};
use ti_lmm::units::{Hertz, Microamps, Ohms};

fn frame(bits: impl IntoIterator<Item = usize>) -> [u8; 36] {
    let mut bytes = [0; 36];
    bits.into_iter()
        .for_each(|bit| bytes[35 - bit / 8] |= 1 << (bit % 8));
    bytes
}

fn slot(output: Output) -> usize {
    let name = output.to_string();
    3 * name[4..].parse::<usize>().unwrap() + "RGB".find(&name[3..4]).unwrap()
}

#[test]
fn grayscale_goes_from_b7_down_to_r0() {
    let grayscale = Grayscale::DARK
        .with(Output::B7, Duty::of::<0xABC>())
        .with(Output::G0, Duty::of::<0x456>())
        .with(Output::R0, Duty::of::<0x123>());
    let bytes = [&[0xAB, 0xC0][..], &[0; 31], &[0x45, 0x61, 0x23]].concat();
    assert_eq!(grayscale.to_bytes()[..], bytes);
    for output in Output::all() {
        let (lowest, full) = (12 * slot(output), Grayscale::all(Duty::MAX));
        let alone = frame(lowest..lowest + 12);
        assert_eq!(Grayscale::DARK.with(output, Duty::MAX).to_bytes(), alone);
        assert_eq!(
            full.with(output, Duty::MIN).to_bytes(),
            alone.map(|byte| !byte)
        );
        assert_eq!(
            Grayscale::from_bytes(frame([lowest + 10]))
                .duty(output)
                .get(),
            1024
        );
    }
}

#[test]
fn every_control_field_is_in_its_place() {
    let full = [&[0; 10][..], &[0x10, 0x0F], &[0xFF; 24]].concat();
    assert_eq!(Control::FULL.to_bytes()[..], full);
    assert_eq!(Control::from_bytes([0xFF; 36]).to_bytes(), frame(0..205));

    let zero = Control::from_bytes([0; 36]);
    let none = zero.function();
    for (function, bits) in [
        (Function::RESET, &[204][..]),
        (none.with_mask_led_errors(true), &[204]),
        (none.with_fast_slew(true), &[203]),
        (none.with_wide_open_threshold(true), &[202]),
        (none.with_wide_short_threshold(true), &[201]),
        (none.with_strong_pin_test(true), &[200]),
        (none.with_long_pin_test(true), &[199]),
        (none.with_resolution(Resolution::Bits10), &[198]),
        (none.with_resolution(Resolution::Bits8), &[198, 197]),
        (none.with_timing_reset(true), &[196]),
        (none.with_auto_repeat(true), &[195]),
    ] {
        let bytes = frame(bits.iter().copied());
        assert_eq!(zero.with_function(function).to_bytes(), bytes);
        assert_eq!(Control::from_bytes(bytes).function(), function);
    }
    let other_twelve_bits = Control::from_bytes(frame([197])).function();
    assert_eq!(other_twelve_bits.resolution(), Resolution::Bits12);

    for (group, range, brightness) in [
        (Group::R, 192, 168),
        (Group::G, 193, 176),
        (Group::B, 194, 184),
    ] {
        let set = zero
            .with_range(group, Range::High)
            .with_brightness(group, Brightness::of::<0x82>());
        assert_eq!(
            set.to_bytes(),
            frame([range, brightness + 7, brightness + 1])
        );
        assert_eq!(
            (set.range(group), set.brightness(group).get()),
            (Range::High, 0x82)
        );
    }
    for output in Output::all() {
        let (set, lowest) = (
            zero.with_level(output, Level::of::<0x43>()),
            7 * slot(output),
        );
        assert_eq!(set.to_bytes(), frame([lowest, lowest + 1, lowest + 6]));
        assert_eq!(set.level(output).get(), 0x43);
    }
}

#[test]
fn commands_have_their_codes() {
    for (command, start) in [
        (Command::ReadGrayscale, [0x5A, 0xF0]),
        (Command::ReadStatus, [0x5A, 0x30]),
        (Command::ReadControl, [0x5A, 0xC0]),
        (Command::TestPins, [0x53, 0xA0]),
        (Command::TestDetectors, [0x53, 0x50]),
        (Command::ToggleNegation, [0x55, 0xA0]),
        (Command::ClearErrors, [0xA5, 0x30]),
    ] {
        assert_eq!(command.to_bytes()[..], [&start[..], &[0; 34]].concat());
        assert_eq!(
            Command::from_code(u16::from_be_bytes(start) >> 4),
            Some(command)
        );
    }
    assert_eq!((0..4096).filter_map(Command::from_code).count(), 7);
}

#[test]
fn status_flags_are_in_their_places() {
    let status = |bits: &[usize]| Status::from_bytes(frame(bits.iter().copied()));
    for (index, bit) in [215, 214, 210, 209, 205, 204].into_iter().enumerate() {
        let s = status(&[bit]);
        let [first, second] = s.negated();
        let flags = [
            s.overheated(),
            s.thermal_warning(),
            s.reference_shorted(),
            s.reference_open(),
            first,
            second,
        ];
        assert_eq!(flags, std::array::from_fn(|n| n == index), "bit {bit}");
    }
    for (bits, pins, detectors) in [
        (&[][..], Verdict::NotRun, Verdict::NotRun),
        (&[212, 211, 208, 207], Verdict::Passed, Verdict::Failed),
        (&[213, 212, 207, 206], Verdict::Failed, Verdict::Passed),
        (&[213, 206], Verdict::Unknown(4), Verdict::Unknown(1)),
    ] {
        assert_eq!(
            (status(bits).pin_test(), status(bits).detector_test()),
            (pins, detectors)
        );
    }
    let shorted = status(&[239, 226, 216]).shorted_pins();
    assert_eq!(format!("{shorted:?}"), "{R0, G2, B7}");
}

#[test]
fn detector_bits_name_the_fault_even_when_negated() {
    // OUTG5 is bit 5 of the middle byte of each three.
    let [lod1, lsd1, lod2, lsd2] = [253, 157, 277, 181];
    for (bits, led) in [
        (vec![lsd2], LedState::Working),
        (vec![lod1, lsd2], LedState::Open),
        (vec![lsd1, lsd2], LedState::Shorted),
        (vec![lod1, lod2], LedState::Grounded),
        (vec![], LedState::Unknown(0)),
        (vec![lod1, lsd1, lod2], LedState::Unknown(0b1110)),
        (vec![205, 204, lod1, lsd1, lod2], LedState::Working),
        (vec![205, lsd1, lsd2], LedState::Open),
    ] {
        assert_eq!(Status::from_bytes(frame(bits)).led(Output::G5), led);
    }
}

#[test]
fn currents_match_the_figures_of_ti() {
    let current = |ohms, range, level, brightness| {
        let (level, brightness) = (Level::saturating(level), Brightness::saturating(brightness));
        let reference = Reference::new(Ohms::new(ohms)).unwrap();
        reference
            .current(&Control::all(range, level, brightness), Output::B3)
            .get()
    };
    assert_eq!(current(1200, Range::High, 0, 255), 13_333);
    assert_eq!(current(1200, Range::High, 1, 255), 13_543);
    assert_eq!(current(1600, Range::High, 127, 255), 30_000);
    assert_eq!(current(1600, Range::High, 64, 255), 20_079);
    assert_eq!(current(1600, Range::Low, 127, 255), 20_000);
    assert_eq!(current(1600, Range::Low, 0, 255), 0);
    assert_eq!(current(960, Range::High, 127, 51), 10_000);
    let resistor = |microamps| {
        Reference::for_full_scale(Microamps::new(microamps))
            .unwrap()
            .resistance()
            .get()
    };
    assert_eq!([50_000, 2_000, 49_999].map(resistor), [960, 24_000, 961]);
}

#[test]
fn a_current_gets_the_nearest_level() {
    let reference = Reference::new(Ohms::new(1600)).unwrap();
    for asked in (0..=30_000).step_by(25) {
        let control = reference.control(Microamps::new(asked)).unwrap();
        // A step is 20 mA / 127.
        assert!(
            reference
                .current(&control, Output::R0)
                .get()
                .abs_diff(asked)
                <= 79,
            "{asked}"
        );
    }
    assert_eq!(
        reference.level(Range::High, Microamps::new(15_000)),
        Ok(Level::of::<32>())
    );
    assert_eq!(
        reference.level(Range::High, Microamps::new(10_000)),
        Ok(Level::MIN)
    );
    assert_eq!(
        reference.level(Range::Low, Microamps::new(20_000)),
        Ok(Level::MAX)
    );
}

#[test]
fn values_out_of_range_are_refused() {
    assert!(Duty::new(4096).is_err() && Level::new(128).is_err());
    for ohms in [0, 959, u32::MAX] {
        assert!(Reference::new(Ohms::new(ohms)).is_err());
    }
    for microamps in [0, 50_001] {
        assert!(Reference::for_full_scale(Microamps::new(microamps)).is_err());
    }
    let reference = Reference::new(Ohms::new(1600)).unwrap();
    assert!(reference.level(Range::High, Microamps::new(9_999)).is_err());
    assert!(reference.level(Range::Low, Microamps::new(20_001)).is_err());
    let error = reference.control(Microamps::new(30_001)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "current in µA 30001 is outside 0 to 30000"
    );
}

#[test]
fn parts_and_resolutions_have_their_sizes() {
    assert_eq!(Part::Tlc6c5724.outputs().len(), 24);
    let sixteen = Part::Tlc6c5716.outputs();
    assert!(
        Output::all().all(|output| sixteen.contains(output) != output.to_string().contains('G'))
    );
    let rates = [Resolution::Bits12, Resolution::Bits10, Resolution::Bits8].map(|bits| {
        (
            bits.max_duty().get(),
            bits.pwm_frequency(Hertz::new(4_000_000)).get(),
        )
    });
    assert_eq!(
        rates,
        [(4095, 976_562), (1023, 3_906_250), (255, 15_625_000)]
    );
}
