//! What a layout refuses.

use ti_lmm::lamp::{Channel, Chip, Config, Lamp, Layout, LayoutError, Pixel};
use ti_lmm::schedule::{self, Budget};
use ti_lmm::units::{Address, ForwardVoltage, Millivolts, Phase, Width};
use ti_lmm::{Part, layout};

use crate::beams::BUDGET;
use crate::rig::{VF, pixel, width};

const A: Chip = Chip::tps92664(Address::of::<0>());
const B: Chip = Chip::tps92662(Address::of::<30>());

fn refusal(chips: &[Chip], pixels: &[Pixel], budgets: &[Budget]) -> Option<String> {
    Layout::<64, 4>::new(chips, pixels, budgets)
        .err()
        .map(|error| error.to_string())
}

#[track_caller]
fn refused(chips: &[Chip], pixels: &[Pixel], start: &str) {
    let message = refusal(chips, pixels, &[BUDGET]).unwrap();
    assert!(message.starts_with(start), "{message}");
}

#[test]
fn chips_that_cannot_work_together_are_refused() {
    let (first, no_oscillator) = (
        Chip::tps92661(Address::of::<1>()),
        Chip::tps92667(Address::of::<1>()),
    );
    refused(&[], &[], "a lamp needs a chip");
    refused(
        &[A, B, A],
        &[],
        "chip 0 (TPS92664): another chip has this address",
    );
    refused(
        &[A, first],
        &[],
        "chip 1 (TPS92661): a TPS92661 cannot share",
    );
    refused(
        &[first, B],
        &[],
        "chip 30 (TPS92662): a TPS92661 cannot share",
    );
    refused(
        &[no_oscillator, A],
        &[],
        "the first chip must send the clock",
    );
    refused(&[B, A], &[], "the first chip must send the clock");
    assert_eq!(refusal(&[A, B, no_oscillator], &[], &[BUDGET]), None);
    assert_eq!(
        Chip::new(Part::Tps92661, 8).unwrap_err().to_string(),
        "address 8 is outside 0 to 7"
    );
    assert_eq!(Chip::new(Part::Tps92662, 30), Ok(B));
    assert_eq!(format!("{B:?}"), B.to_string());
    assert_ne!(Chip::tps92662a(Address::of::<30>()), B);
}

#[test]
fn what_a_layout_has_no_room_for_is_refused() {
    let error =
        |chips: &[Chip], pixels: &[Pixel]| Layout::<2, 1>::new(chips, pixels, &[BUDGET]).err();
    let pixels = [pixel(0, 1), pixel(0, 2), pixel(0, 3)];
    assert_eq!(error(&[A], &pixels[..2]), None);
    assert_eq!(error(&[A], &pixels), Some(LayoutError::TooLarge));
    assert_eq!(error(&[A, B], &pixels[..2]), Some(LayoutError::TooLarge));
}

#[test]
fn a_pixel_needs_a_channel_and_a_source_of_its_own() {
    refused(&[A], &[pixel(0, 1), pixel(1, 1)], "pixel 1: no chip has");
    refused(
        &[A, B],
        &[pixel(30, 12), pixel(30, 13)],
        "pixel 1: the chip lacks",
    );
    refused(
        &[A],
        &[pixel(0, 3), pixel(0, 4), pixel(0, 3)],
        "pixel 2: another pixel has",
    );
    refused(
        &[A],
        &Pixel::in_order::<17>(&[A], VF),
        "pixel 16: another pixel has",
    );
    refused(
        &[A],
        &[pixel(0, 1).with_source(1)],
        "pixel 0: this pixel's source has no budget",
    );
    let alone = |millivolts| {
        [Pixel::new(
            Address::MIN,
            pixel(0, 1).channel(),
            ForwardVoltage::saturating(millivolts),
        )]
    };
    assert_eq!(refusal(&[A], &alone(55_000), &[BUDGET]), None);
    refused(&[A], &alone(55_001), "pixel 0: this pixel alone is over");
}

#[test]
fn a_pixel_past_the_absolute_limit_of_its_switch_is_refused_by_name() {
    for (part, most) in [(Part::Tps92661, 7000), (Part::Tps92662, 20_000)] {
        let chip = Chip::new(part, 5).unwrap();
        let pixels = |millivolts| {
            let vf = ForwardVoltage::saturating(millivolts);
            [pixel(5, 1), Pixel::on(chip, Channel::of::<2>(), vf)]
        };
        assert_eq!(refusal(&[chip], &pixels(most), &[BUDGET]), None);
        refused(
            &[chip],
            &pixels(most + 1),
            "pixel 1: its forward voltage is past",
        );
    }
}

#[test]
fn the_compile_error_of_a_layout_names_the_pixel_or_the_chip() {
    let message = |chips: &[Chip], pixels: &[Pixel]| {
        let error = Layout::<64, 4>::new(chips, pixels, &[BUDGET]).unwrap_err();
        (error.message().as_str().to_owned(), error.summary())
    };
    let (text, summary) = message(&[A], &Pixel::in_order::<17>(&[A], VF));
    assert_eq!(text, format!("pixel 16: {summary}"));
    let (text, summary) = message(&[A, B, B], &[]);
    assert_eq!(text, format!("chip 30: {summary}"));
}

#[test]
fn a_pixels_address_makes_a_chip_if_its_generation_has_it() {
    let chip = |address| pixel(address, 1).address().convert().map(Chip::tps92664);
    assert_eq!(chip(15).map(Chip::address), Ok(15));
    assert!(chip(16).is_err());
}

#[test]
fn a_layout_holds_no_more_than_its_sizes() {
    let (chips, pixels) = ([A, B], [pixel(0, 1), pixel(0, 2)]);
    assert!(Layout::<2, 2>::new(&chips, &pixels, &[BUDGET]).is_ok());
    assert!(
        Layout::<1, 2>::new(&chips, &pixels, &[BUDGET])
            .unwrap_err()
            .to_string()
            .starts_with("too many")
    );
    assert!(
        Layout::<2, 1>::new(&chips, &pixels, &[BUDGET])
            .unwrap_err()
            .to_string()
            .starts_with("too many")
    );
}

#[test]
fn limp_home_widths_are_checked_as_the_chips_round_them() {
    let chips = [0, 1, 2, 3].map(|address| Chip::new(Part::Tps92664, address).unwrap());
    let limp = |chips: &[Chip], counts| {
        Pixel::in_order::<32>(chips, VF).map(|pixel| pixel.with_limp_home(width(counts)))
    };
    let half = Pixel::in_order::<64>(&chips, ForwardVoltage::of::<3000>())
        .map(|pixel| pixel.with_limp_home(width(511)));
    let message = refusal(&chips, &half, &[Budget::of::<40_000>()]).unwrap();
    assert_eq!(
        message,
        "source 0, by 56 V: the limp-home widths are over budget; narrow them"
    );

    // 544 would fit, but a TPS92664 may make 547 of it, and a TPS92662 makes 512 of 575.
    assert_eq!(refusal(&chips, &limp(&chips, 543), &[BUDGET]), None);
    refused(&chips, &limp(&chips, 544), "source 0, by 2.6 V");
    let second = [0, 1, 2].map(|address| Chip::new(Part::Tps92662, address).unwrap());
    assert_eq!(refusal(&second, &limp(&second, 575), &[BUDGET]), None);
    refused(&second, &limp(&second, 576), "source 0, by 2.6 V");
    let first = [0, 1, 2].map(|address| Chip::new(Part::Tps92661, address).unwrap());
    refused(&first, &limp(&first, 1), "source 0, by 47.4 V");
}

#[test]
fn a_constant_layout_spreads_each_source_unless_a_phase_is_given() {
    const CHIPS: [Chip; 2] = [A, B];
    const PIXELS: [Pixel; 28] = {
        let mut pixels = Pixel::in_order(&CHIPS, VF);
        pixels[0] = pixels[0].with_source(1).with_phase(Phase::of::<77>());
        pixels
    };
    static LAYOUT: Layout<32, 3> = layout!(&CHIPS, &PIXELS, &[BUDGET, BUDGET.with_guard(2)]);
    assert_eq!(
        (PIXELS[15], PIXELS[16], PIXELS[27]),
        (pixel(0, 16), pixel(30, 1), pixel(30, 12))
    );
    assert_eq!((LAYOUT.pixel_count(), LAYOUT.budgets().len()), (28, 2));
    assert!(LAYOUT.chips().eq(CHIPS));

    let mut lamp = Lamp::new("any bus", &LAYOUT, Config::default());
    let phases: Vec<_> = lamp.pulses().map(|pulse| pulse.phase()).collect();
    assert_eq!(
        (phases[0].get(), &phases[1..]),
        (77, &schedule::spread::<27>()[..])
    );
    assert_eq!(
        lamp.set(&[Width::of::<1>(); 28]).unwrap().peak(),
        Millivolts::new(3200)
    );
    assert_eq!(lamp.release(), "any bus");
}
