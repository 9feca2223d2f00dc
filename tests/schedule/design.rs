//! Seeded designs, and the plain sum that they are checked against.

use fastrand::Rng;
use ti_lmm::schedule::{Budget, Led, Plan, Planner};
use ti_lmm::units::{ForwardVoltage, Millivolts, Phase, Pulse, Width};

pub fn led(millivolts: u16) -> Led {
    Led::new(ForwardVoltage::new(millivolts).unwrap())
}

pub fn width(counts: u16) -> Width {
    Width::new(counts).unwrap()
}

pub fn phase(count: u16) -> Phase {
    Phase::new(count).unwrap()
}

pub fn budget(millivolts: u32) -> Budget {
    Budget::new(Millivolts::new(millivolts)).unwrap()
}

pub fn widths<const N: usize>(plan: &Plan<N>) -> Vec<u16> {
    plan.widths().map(Width::get).collect()
}

pub fn pulses(phases: &[Phase], widths: &[Width]) -> Vec<Pulse> {
    let pairs = phases.iter().zip(widths);
    pairs.map(|(&on, &width)| Pulse::new(on, width)).collect()
}

/// Pixels, sources, phases and one pattern.
#[derive(Debug)]
pub struct Design {
    pub leds: Vec<Led>,
    pub budgets: Vec<Budget>,
    pub phases: Vec<Phase>,
    pub pattern: Vec<Width>,
}

impl Design {
    /// Every option is used by some seeds, and values favour the ends of their ranges.
    pub fn generate(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let pixels = match seed % 50 {
            0 => 512,
            1 => rng.usize(100..512),
            _ => rng.usize(1..48),
        };
        let budgets: Vec<_> = (0..rng.usize(1..=3))
            .map(|_| {
                budget(rng.u32(10_000..=60_000))
                    .with_headroom(Millivolts::new(sometimes(3000, rng).into()))
                    .with_guard(sometimes([4, 40, 400][rng.usize(..3)], rng))
                    .with_switch_drop(Millivolts::new(
                        sometimes((10_000 / pixels).min(280) as u16, rng).into(),
                    ))
            })
            .collect();
        let protected = [0, 0, 20, 200][rng.usize(..4)];
        let leds = (0..pixels)
            .map(|_| {
                led(rng.u16(2000..=7000))
                    .with_source(rng.u8(..budgets.len() as u8))
                    .with_minimum(width(sometimes(protected, rng)))
            })
            .collect();
        let grid = [1, 1, 32, 256][rng.usize(..4)];
        let phases = (0..pixels).map(|_| phase(count(rng) / grid * grid));
        let mut design = Self {
            leds,
            budgets,
            phases: phases.collect(),
            pattern: (0..pixels).map(|_| width(count(rng))).collect(),
        };
        if seed % 4 == 3 {
            for led in &mut design.leds {
                *led = led.with_reserve(width(sometimes(200, rng)));
            }
        }
        design
    }

    pub fn planner(&self) -> Planner<'_> {
        Planner::new(&self.leds, &self.budgets).unwrap()
    }

    /// The millivolts of one source at each count.
    pub fn voltages(&self, source: usize, pulses: &[Pulse]) -> Vec<u32> {
        let budget = self.budgets[source];
        let closed = budget.switch_drop().get();
        let mut voltages = vec![0; 1024];
        for (led, pulse) in self.leds.iter().zip(pulses) {
            if usize::from(led.source()) != source {
                continue;
            }
            let lit = match pulse.width().max(led.reserve()).get() {
                0 => 0,
                1023 => 1024,
                counts => counts + budget.guard(),
            };
            for since in 0..1024 {
                let count = usize::from(pulse.phase().get() + since) % 1024;
                voltages[count] += if since < lit {
                    led.vf().get().into()
                } else {
                    closed
                };
            }
        }
        voltages
    }

    /// The peak of each source.
    pub fn peaks(&self, pulses: &[Pulse]) -> Vec<u32> {
        let peak = |source| self.voltages(source, pulses).into_iter().max().unwrap();
        (0..self.budgets.len()).map(peak).collect()
    }

    /// The first source that is over its budget, and its peak.
    pub fn overload(&self, pulses: &[Pulse]) -> Option<(usize, u32)> {
        let mut peaks = self.peaks(pulses).into_iter().enumerate();
        peaks.find(|&(source, peak)| peak > self.budgets[source].available().get())
    }

    /// The pattern times `per_1024`, but no less than the minimums and `floor`.
    pub fn dimmed(&self, per_1024: u16, floor: u16) -> Vec<Width> {
        let dim = |(led, asked): (&Led, &Width)| {
            let scaled = u32::from(asked.get()) * u32::from(per_1024) / 1024;
            let kept = led.minimum().get().max(floor);
            width((scaled as u16).max(kept).min(asked.get()))
        };
        self.leds.iter().zip(&self.pattern).map(dim).collect()
    }

    /// What every plan must be: within its budgets, true to its own figures and to the shape.
    pub fn verify(&self, plan: &Plan, seed: u64) {
        assert_eq!(self.overload(plan.pulses()), None, "seed {seed}");
        let peak = self.peaks(plan.pulses()).into_iter().max().unwrap();
        assert_eq!(plan.outcome().peak().get(), peak, "seed {seed}");

        let scale = plan.outcome().scale().get();
        assert_eq!(plan.outcome().is_scaled(), scale < 1024);
        let mut light = 0;
        for ((led, asked), got) in self.leds.iter().zip(&self.pattern).zip(widths(plan)) {
            let kept = led.minimum().min(*asked).get();
            assert!((kept..=asked.get()).contains(&got), "seed {seed}");
            let exact = f64::from(asked.get()) * f64::from(scale) / 1024.0;
            let error = f64::from(got) - exact.max(kept.into());
            assert!(error.abs() <= 1.0, "seed {seed}: {got} for {exact}");
            assert!(got > 0 || asked.get() == 0 || scale == 0, "seed {seed}");
            light += u64::from(led.vf().get()) * u64::from(got);
        }
        assert_eq!(plan.light().get(), light, "seed {seed}");
    }

    /// The pixels that were asked to be lit and are dark.
    pub fn starved(&self, plan: &Plan) -> Vec<usize> {
        let is_starved = |&pixel: &usize| {
            self.pattern[pixel] != Width::DARK && plan.pulses()[pixel].width() == Width::DARK
        };
        (0..self.leds.len()).filter(is_starved).collect()
    }
}

fn sometimes(most: u16, rng: &mut Rng) -> u16 {
    if rng.bool() { rng.u16(..=most) } else { 0 }
}

fn count(rng: &mut Rng) -> u16 {
    match rng.u8(..12) {
        end @ 0..4 => [0, 1, 1022, 1023][usize::from(end)],
        _ => rng.u16(..1024),
    }
}
