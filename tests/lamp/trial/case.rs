//! The lamps, lines and beams on which each fault is tried.

use std::fmt;

use fastrand::Rng;
use ti_lmm::Part::{self, *};
use ti_lmm::lamp::Config;
use ti_lmm::register::WatchdogTap;
use ti_lmm::sim::{self, Latching, Quirk};
use ti_lmm::units::Width;

use crate::beams::{Leds, Motion, Table};
use crate::rig::{Mode, Plan, width};

/// The chips of a lamp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    First,
    Second,
    /// The third generation, with an oscillator in every chip.
    Third,
    /// A TPS92664 and TPS92667s, which stop without its clock.
    Clockless,
    /// The second and third generations.
    Mixed,
}

impl Kind {
    pub const ALL: &[Self] = &[
        Self::First,
        Self::Second,
        Self::Third,
        Self::Clockless,
        Self::Mixed,
    ];

    /// Enough chips for 96 pixels.
    fn parts(self) -> Vec<Part> {
        match self {
            Self::First => vec![Tps92661; 8],
            Self::Second => [Tps92662, Tps92662A].repeat(4),
            Self::Third => [Tps92664, Tps92665].repeat(3),
            Self::Clockless => [&[Tps92664][..], &[Tps92667; 5]].concat(),
            Self::Mixed => vec![
                Tps92665, Tps92662A, Tps92667, Tps92662, Tps92664, Tps92662, Tps92662,
            ],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beam {
    /// Equal widths that just fill the budget.
    Flat,
    /// Half of that.
    Dim,
    /// A bright centre with a dark gap, which has to be scaled.
    Bell,
}

/// A pixel's protected minimum, where it has one.
pub const MINIMUM: u16 = 64;
/// A limp-home width that the second and third generations show as it is.
pub const LIMP_HOME: u16 = 128;

#[derive(Clone, Debug)]
pub struct Case {
    pub number: u32,
    pub kind: Kind,
    pub pixels: usize,
    pub beam: Beam,
    /// Whether the pattern keeps changing by a count, so that every chip is written to.
    pub shimmers: bool,
    pub watchdog: bool,
    pub sync_wire: bool,
    pub echo: bool,
    pub latching: Latching,
    pub quirk: Option<Quirk>,
    pub mode: Mode,
    pub seed: u64,
}

impl Case {
    /// The kinds take turns, and the rest is drawn by chance.
    pub fn draw(number: u32, kinds: &[Kind], rng: &mut Rng) -> Self {
        Self {
            number,
            kind: kinds[number as usize % kinds.len()],
            pixels: if rng.bool() { 48 } else { 96 },
            beam: [Beam::Flat, Beam::Dim, Beam::Bell][rng.usize(..3)],
            shimmers: rng.bool(),
            watchdog: rng.bool(),
            sync_wire: rng.u8(..3) > 0,
            echo: rng.bool(),
            latching: *rng.choice(Latching::EVERY).unwrap(),
            quirk: Quirk::ALL.get(rng.usize(..2 * Quirk::ALL.len())).copied(),
            mode: Mode::ALL[usize::from(rng.bool()) % Mode::ALL.len()],
            seed: rng.u64(..),
        }
    }

    pub fn is_protected(&self, pixel: usize) -> bool {
        pixel % 8 == 3
    }

    /// One pixel near each end and one in the middle: a TPS92661 lights them steadily.
    pub fn limps_home(&self, pixel: usize) -> bool {
        self.watchdog && [3, self.pixels / 2 + 3, self.pixels - 5].contains(&pixel)
    }

    /// Equal LEDs on one 55 V source.
    pub fn plan(&self) -> Plan {
        let mut plan = Plan::new(&self.kind.parts());
        plan.pixels.truncate(self.pixels);
        let last = plan.pixels[self.pixels - 1].address().get();
        plan.parts.truncate(usize::from(last) + 1);

        let line = sim::Config::new().with_echo(self.echo);
        let line = self.quirk.map_or(line, |quirk| line.with_quirk(quirk));
        let mut config = Config::new()
            .with_sync_wire(self.sync_wire)
            .with_standalone_exit(self.quirk == Some(Quirk::StandAlone));
        if self.watchdog {
            config = config.with_watchdog(WatchdogTap::of::<4>());
        }
        plan.line(line.with_latching(self.latching).with_seed(self.seed))
            .config(config)
            .each_pixel(|index, pixel| {
                pixel
                    .with_minimum(width(MINIMUM * u16::from(self.is_protected(index))))
                    .with_limp_home(width(LIMP_HOME * u16::from(self.limps_home(index))))
            })
    }

    pub fn pattern(&self) -> Vec<Width> {
        let flat = |total: usize| vec![width((total / self.pixels) as u16); self.pixels];
        match self.beam {
            Beam::Flat => flat(48 * 340),
            Beam::Dim => flat(48 * 170),
            Beam::Bell => Table::generate(Motion::Still, self.pixels, Leds::Equal, self.seed)
                .patterns
                .remove(0),
        }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            number,
            kind,
            pixels,
            beam,
            latching,
            mode,
            ..
        } = self;
        write!(
            f,
            "case {number}: {kind:?} {pixels}, {beam:?}, {latching:?}, {mode:?}"
        )?;
        for (has, what) in [
            (self.shimmers, "shimmer"),
            (self.watchdog, "watchdog"),
            (!self.sync_wire, "no SYNC"),
            (self.echo, "echo"),
        ] {
            if has {
                write!(f, ", {what}")?;
            }
        }
        self.quirk.map_or(Ok(()), |quirk| write!(f, ", {quirk:?}"))
    }
}
