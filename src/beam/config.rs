//! The margins and times of a beam.

use super::{Angle, Error};
use crate::units::Micros;

const LONGEST: Micros = Micros::new(30_000_000);

/// The margins and times of a [`Beam`](super::Beam), which refuses a negative angle or a time above
/// 30 s.
///
/// ```
/// use ti_lmm::beam::{Angle, Config};
/// use ti_lmm::units::Micros;
///
/// const CAUTIOUS: Config = Config::new()
///     .with_margin(Angle::degrees(1))
///     .with_hold(Micros::new(2_000_000));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) margin: Angle,
    pub(super) soft_edge: Angle,
    pub(super) hysteresis: Angle,
    pub(super) lookahead: Micros,
    pub(super) hold: Micros,
    pub(super) ramp: Micros,
    pub(super) timeout: Micros,
}

impl Config {
    /// The defaults, which each method names.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            margin: Angle::centidegrees(50),
            soft_edge: Angle::degrees(1),
            hysteresis: Angle::centidegrees(50),
            lookahead: Micros::new(50_000),
            hold: Micros::new(500_000),
            ramp: Micros::new(500_000),
            timeout: Micros::new(300_000),
        }
    }

    /// How far each box is grown on every side: 0.5° unless set. A pixel that touches the grown
    /// box is dark.
    #[must_use]
    pub const fn with_margin(mut self, margin: Angle) -> Self {
        self.margin = margin;
        self
    }

    /// The band outside the margin across which brightness rises to full: 1° unless set. There is
    /// none below a box, since the driver needs to see the road there.
    #[must_use]
    pub const fn with_soft_edge(mut self, soft_edge: Angle) -> Self {
        self.soft_edge = soft_edge;
        self
    }

    /// How far a box must draw back from its closest approach before a dimmed pixel's hold starts:
    /// 0.5° unless set. It keeps a box that jitters from making the pixel flutter.
    #[must_use]
    pub const fn with_hysteresis(mut self, hysteresis: Angle) -> Self {
        self.hysteresis = hysteresis;
        self
    }

    /// How far past the present a moving object's way is kept dark: 50 ms unless set. It should
    /// cover the time to the next update and the lamp's delay. The age of the list is added to it.
    #[must_use]
    pub const fn with_lookahead(mut self, lookahead: Micros) -> Self {
        self.lookahead = lookahead;
        self
    }

    /// How long a pixel stays dimmed after its object has gone, and the low beam stays after a
    /// fault has ended: 0.5 s unless set.
    #[must_use]
    pub const fn with_hold(mut self, hold: Micros) -> Self {
        self.hold = hold;
        self
    }

    /// How long light then takes from dark to full, in equal steps of perceived brightness: 0.5 s
    /// unless set.
    #[must_use]
    pub const fn with_ramp(mut self, ramp: Micros) -> Self {
        self.ramp = ramp;
        self
    }

    /// The age above which a list of objects is stale: 0.3 s unless set.
    #[must_use]
    pub const fn with_timeout(mut self, timeout: Micros) -> Self {
        self.timeout = timeout;
        self
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.margin.min(self.soft_edge).min(self.hysteresis) < Angle::ZERO {
            return Err(Error::NegativeAngle);
        }
        let times = [self.lookahead, self.hold, self.ramp, self.timeout];
        if times.iter().any(|&time| time > LONGEST) {
            return Err(Error::TimeTooLong);
        }
        Ok(())
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
