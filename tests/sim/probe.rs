//! The voltage probe.

use ti_lmm::{
    Part::Tps92664,
    sim::Latching,
    units::{ForwardVoltage, Millivolts},
};

use super::*;

fn show(board: &Board, phases: &[u16], widths: &[u16]) {
    for (base, values) in [(0x3D, phases), (0x51, widths)] {
        for (devid, values) in DEVID.into_iter().zip(values.chunks(16)) {
            assert_eq!(write(board, devid, base, &banked(values)), [0x7F]);
        }
    }
}

fn even(step: u16) -> Vec<u16> {
    (0..32).map(|i| i * step).collect()
}

#[test]
fn tis_first_design_peaks_where_ti_says() {
    for (step, width, peak) in [(32, 500, 51_200), (32, 544, 54_400), (0, 500, 102_400)] {
        let (board, _) = started(Config::new(), &[Tps92664; 2]);
        show(&board, &even(step), &[width; 32]);
        run(&board, 3 * PERIOD_US);
        assert_eq!(board.source(0).peak(), Millivolts::new(peak));
    }
}

#[test]
fn the_waveform_is_the_plain_sum_at_every_count() {
    let mut rng = fastrand::Rng::with_seed(2);
    for &latching in Latching::EVERY {
        let (board, chips) = started(Config::new().with_latching(latching), &[Tps92664; 2]);
        let leds: Vec<_> = chips.iter().flat_map(Chip::leds).collect();
        let voltages = [(); 32].map(|()| rng.u16(2000..7000));
        for (i, led) in leds.iter().enumerate() {
            led.connect(ForwardVoltage::new(voltages[i]).unwrap(), i as u8 % 2);
        }
        for _ in 0..10 {
            let [phases, widths] = [(); 2].map(|()| [(); 32].map(|()| rng.u16(..1023)));
            show(&board, &phases, &widths);
            run(&board, 2 * PERIOD_US);
            board.source(1).reset();
            run(&board, PERIOD_US + rng.u32(..20_000));
            let sum = |count: u16| {
                let lit = |&i: &usize| (count + 1024 - phases[i]) % 1024 < widths[i];
                let on_source = (1..32).step_by(2);
                Millivolts::new(on_source.filter(lit).map(|i| u32::from(voltages[i])).sum())
            };
            let expected: Vec<_> = (0..1024).map(sum).collect();
            assert_eq!(board.source(1).waveform(), expected);
            assert_eq!(Some(board.source(1).peak()), expected.into_iter().max());
            let lit: Vec<_> = leds.iter().map(|led| led.lit_counts()).collect();
            assert_eq!(lit, widths);
        }
    }
}

#[test]
fn a_single_count_over_the_limit_is_caught() {
    let (board, _) = started(Config::new(), &[Tps92664; 2]);
    let (source, mut widths) = (board.source(0), [32; 32]);
    source.set_limit(Millivolts::new(3200));
    show(&board, &even(32), &widths);
    run(&board, 5 * PERIOD_US);
    assert_eq!((source.counts_over(), source.first_over()), (0, None));

    widths[15] = 33;
    show(&board, &even(32), &widths);
    run(&board, 2 * PERIOD_US);
    source.reset();
    run(&board, 10 * PERIOD_US);
    assert_eq!(source.peak(), Millivolts::new(6400));
    assert_eq!(source.counts_over(), 10);
    assert_eq!(source.time_over(), Micros::new(20));
    assert!(source.first_over().is_some());
}

#[test]
fn an_overshoot_between_two_safe_patterns_is_caught() {
    let (board, _) = started(
        Config::new().with_latching(Latching::AtOnce),
        &[Tps92664; 2],
    );
    write(&board, 0x61, 0x51, &banked(&[1023; 16]));
    write(&board, 0x20, 0x51, &banked(&[1023; 16]));
    write(&board, 0x61, 0x51, &[0; 20]);
    assert_eq!(board.source(0).voltage(), Millivolts::new(51_200));
    assert_eq!(board.source(0).peak(), Millivolts::new(102_400));
}

#[test]
fn closed_switches_can_drop_a_voltage() {
    let (board, chip) = one(Tps92664);
    chip.set_switch_drop(Millivolts::new(280));
    assert_eq!(board.source(0).voltage(), Millivolts::new(16 * 280));
    assert_eq!(board.source(7).waveform(), [Millivolts::ZERO; 1024]);
}
