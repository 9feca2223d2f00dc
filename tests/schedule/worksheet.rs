//! TI's worksheet, and the compile-time check. The compile error itself is a doc test of `check`.

use ti_lmm::schedule::{self, Budget, Error, Limit, Planner};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase, PhaseEdge, Pulse, Width};

use crate::design::{Design, budget, led, phase, pulses, width, widths};

const SOURCE: [Budget; 1] = [Budget::of::<55_000>()];

#[test]
fn ti_figures_hold_for_both_pson_values() {
    // Pixels, Vf, WIDTH, and the peak.
    let table = [
        (32, 3200, 500, 51_200),
        (32, 3200, 544, 54_400),
        (32, 3200, 545, 57_600),
        (16, 6600, 512, 52_800),
        (16, 6600, 513, 59_400),
        (16, 6600, 1023, 105_600),
    ];
    for edge in [PhaseEdge::TurnOn, PhaseEdge::TurnOff] {
        for (pixels, vf, counts, peak) in table {
            let leds = vec![led(vf); pixels];
            let planner = Planner::new(&leds, &SOURCE).unwrap();
            let pulse = |&phase| Pulse::from_registers(phase, width(counts), edge);
            let pulses: Vec<_> = planner.even().iter().map(pulse).collect();
            let sheet = planner.worksheet(0, &pulses).unwrap();
            assert_eq!(sheet.peak().get(), peak);
            assert_eq!(sheet.widest().get(), if pixels == 32 { 544 } else { 512 });
            match sheet.headroom() {
                Ok(headroom) => assert_eq!(headroom.get() + peak, 55_000),
                Err(over) => assert_eq!(over.excess().get() + 55_000, peak),
            }
        }
    }
}

#[test]
fn pson_decides_which_side_of_phase_is_lit() {
    let leds = [led(3200)];
    let planner = Planner::new(&leds, &SOURCE).unwrap();
    let lit = |edge| {
        let pulses = [Pulse::from_registers(phase(1), width(3), edge)];
        let sheet = planner.worksheet(0, &pulses).unwrap();
        let counts = (0..1024).filter(|&count| sheet.voltage_at(phase(count)).get() == 3200);
        counts.collect::<Vec<_>>()
    };
    assert_eq!(lit(PhaseEdge::TurnOn), [1, 2, 3]);
    assert_eq!(lit(PhaseEdge::TurnOff), [0, 1022, 1023]);
}

#[test]
fn a_full_pattern_is_scaled_to_ti_widths() {
    for (pixels, vf, widest) in [(32, 3200, 544), (16, 6600, 512), (512, 3200, 34)] {
        let leds = vec![led(vf); pixels];
        let planner = Planner::new(&leds, &SOURCE).unwrap();
        let full = vec![Width::FULL; pixels];
        for plan in [
            planner.fit(&planner.even(), &full, Limit::Scale),
            planner.fit(&planner.spread(), &full, Limit::Scale),
            planner.pack(&full, Limit::Scale),
        ] {
            assert_eq!(widths(&plan.unwrap()), vec![widest; pixels]);
        }
    }
}

#[test]
fn the_current_rises_as_the_largest_duty_falls() {
    let leds = [led(3200); 2];
    let planner = Planner::new(&leds, &SOURCE).unwrap();
    let figures = |longest: u16| {
        let pulses = pulses(&[phase(0); 2], &[width(longest / 2), width(longest)]);
        let sheet = planner.worksheet(0, &pulses).unwrap();
        let factor = sheet.current_factor().map(|factor| factor.to_string());
        (sheet.duty().millionths(), factor)
    };
    assert_eq!(figures(341), (333_007, Some("3.00".into())));
    assert_eq!(figures(1022), (998_046, Some("1.00".into())));
    assert_eq!(figures(1023), (1_000_000, Some("1.00".into())));
    assert_eq!(figures(0), (0, None));
}

#[test]
fn every_figure_matches_the_plain_sum() {
    for seed in 0..200 {
        let design = Design::generate(seed);
        let asked = pulses(&design.phases, &design.pattern);
        for (source, budget) in design.budgets.iter().enumerate() {
            let sheet = design.planner().worksheet(source as u8, &asked).unwrap();
            let expected = design.voltages(source, &asked);
            let voltages: Vec<_> = sheet.voltages().map(Millivolts::get).collect();
            assert_eq!(voltages, expected, "seed {seed}");
            let step = |count: usize| expected[count].abs_diff(expected[(count + 1) % 1024]);
            assert_eq!(Some(sheet.largest_step().get()), (0..1024).map(step).max());
            assert_eq!(Some(&sheet.lowest().get()), expected.iter().min());
            let peak = expected.into_iter().max().unwrap();
            assert_eq!(sheet.peak().get(), peak, "seed {seed}");

            let available = budget.available().get();
            let headroom = sheet.headroom().map(Millivolts::get);
            let headroom = headroom.map_err(|over| (over.source_index(), over.excess().get()));
            if peak <= available {
                assert_eq!(headroom, Ok(budget.vmax().get() - peak));
            } else {
                assert_eq!(headroom, Err((source as u8, peak - available)));
            }

            let fits = |counts| {
                let equal = pulses(&design.phases, &vec![width(counts); asked.len()]);
                let voltages = design.voltages(source, &equal);
                voltages.iter().all(|&voltage| voltage <= available)
            };
            let widest = sheet.widest().get();
            assert!(widest == 0 || fits(widest), "seed {seed}");
            assert!(widest == 1023 || !fits(widest + 1), "seed {seed}");
        }
    }
}

#[test]
fn check_runs_in_a_const() {
    const fn design(width: Width) -> Result<Millivolts, schedule::OverBudget> {
        let vf = [ForwardVoltage::of::<3200>(); 32];
        schedule::check(SOURCE[0], &vf, &schedule::even(), &[width; 32])
    }
    assert_eq!(const { design(Width::of::<544>()) }.unwrap().get(), 54_400);
    let over = const { design(Width::of::<545>()) }.unwrap_err();
    assert_eq!((over.source_index(), over.excess().get()), (0, 2600));
}

#[test]
fn check_matches_the_plain_sum() {
    let designs = (0..300).map(Design::generate);
    for mut design in designs.filter(|design| design.leds.len() >= 12) {
        design.leds.truncate(12);
        for led in &mut design.leds {
            *led = led.with_source(0).with_reserve(Width::DARK);
        }
        let vf = std::array::from_fn::<_, 12, _>(|pixel| design.leds[pixel].vf());
        let phases = design.phases.first_chunk().unwrap();
        let widths = design.pattern.first_chunk().unwrap();
        let peak = design.peaks(&pulses(phases, widths))[0];
        let budget = design.budgets[0];
        let found = schedule::check(budget, &vf, phases, widths);
        assert_eq!(found.is_ok(), peak <= budget.available().get());
        assert_eq!(found.unwrap_or_else(|over| over.peak()).get(), peak);
    }
}

#[test]
fn options_count_to_the_millivolt_and_the_count() {
    let peak = |budget, second: u16, counts: u16| {
        let vf = [ForwardVoltage::of::<3000>(); 2];
        let phases = [Phase::MIN, phase(second)];
        let peak = schedule::check(budget, &vf, &phases, &[width(counts), width(1)]);
        peak.map(Millivolts::get)
            .map_err(|over| over.excess().get())
    };
    assert_eq!(peak(budget(6000), 100, 101), Ok(6000));
    assert_eq!(peak(budget(5999), 100, 101), Err(1));
    assert_eq!(peak(budget(6000), 100, 100), Ok(3000));
    assert_eq!(peak(budget(6000), 1022, 1022), Ok(3000));
    assert_eq!(peak(budget(6000), 1023, 1023), Ok(6000));

    let guarded = budget(6000).with_guard(2);
    assert_eq!(peak(guarded, 100, 98), Ok(3000));
    assert_eq!(peak(guarded, 100, 99), Ok(6000));
    assert_eq!(peak(guarded, 0, 0), Ok(3000));

    let resistive = budget(6000).with_switch_drop(Millivolts::new(280));
    assert_eq!(peak(resistive, 100, 100), Ok(3280));
    assert_eq!(peak(resistive, 100, 101), Ok(6000));
}

#[test]
fn a_worksheet_needs_a_source_and_every_pulse() {
    let leds = [led(3200); 2];
    let planner = Planner::new(&leds, &SOURCE).unwrap();
    let dark = [Pulse::default(); 2];
    let error = |source, pulses| planner.worksheet(source, pulses).unwrap_err();
    assert_eq!(error(1, &dark), Error::NoBudget { source: 1 });
    assert!(matches!(error(0, &dark[..1]), Error::WrongLength { .. }));
}
