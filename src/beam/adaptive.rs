//! The beam: lists of objects in, a pattern and a mask out.
//!
//! | From | When | To |
//! |---|---|---|
//! | any | A list is refused, or the last is stale | `Failed` |
//! | `Failed` | A good list comes | `Recovering` |
//! | `Recovering` | The hold and the ramp are over | `Adaptive` |

use heapless::Vec;

use super::pattern::{blend, correct};
use super::shade::{Rules, Shade};
use super::shadow::{Clearance, Shadow};
use super::{Config, Error, Fault, Geometry, Object};
use crate::schedule::Scale;
use crate::units::{Micros, Width};

/// The adaptive beam of one lamp, for lists of up to `OBJECTS` objects.
///
/// Give it each camera frame with [`see`](Self::see). Call [`update`](Self::update) after that, and
/// every 10 to 20 ms whether or not a frame came: only then can it notice a silent camera.
///
/// It starts on the low beam, and falls back to that at once on any [`Fault`]. When the lists have
/// been good for the time of the hold, the wanted pattern returns over the ramp. The
/// [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Beam<'a, const PIXELS: usize, const OBJECTS: usize> {
    geometry: Geometry<'a, PIXELS>,
    low_beam: &'a [Width; PIXELS],
    bins: Option<&'a [Scale; PIXELS]>,
    config: Config,
    mode: Mode,
    /// The last good list, until it is stale.
    list: Option<List<OBJECTS>>,
    /// The time of the last list, good or not.
    heard: Option<Micros>,
    updated: Micros,
    shades: [Shade; PIXELS],
}

#[derive(Clone, Copy, Debug)]
enum Mode {
    Failed(Fault),
    Recovering { fault: Fault, since: Micros },
    Adaptive,
}

#[derive(Clone, Debug)]
struct List<const OBJECTS: usize> {
    taken: Micros,
    objects: Vec<Object, OBJECTS>,
}

/// What a lamp is to show. Use the pattern **and** the mask: neither is safe without the other.
///
/// A `Lamp` takes them with `set` and `set_mask`. Without one, limit the pattern to the voltage
/// budget first, and then [apply](Scale::apply) each factor to its width.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Output<const PIXELS: usize> {
    pattern: [Width; PIXELS],
    mask: [Scale; PIXELS],
    fault: Option<Fault>,
}

impl<const PIXELS: usize> Output<PIXELS> {
    /// The wanted pattern, the low beam, or a step between them, with the bins corrected.
    #[must_use]
    pub const fn pattern(&self) -> &[Width; PIXELS] {
        &self.pattern
    }

    /// The share of its width that each pixel may show.
    #[must_use]
    pub const fn mask(&self) -> &[Scale; PIXELS] {
        &self.mask
    }

    /// Why the pattern is the low beam, if it is. A fault is told until its hold is over.
    #[must_use]
    pub const fn fault(&self) -> Option<Fault> {
        self.fault
    }
}

impl<'a, const PIXELS: usize, const OBJECTS: usize> Beam<'a, PIXELS, OBJECTS> {
    /// A beam that falls back to `low_beam`, a pattern that dazzles nobody.
    ///
    /// # Errors
    /// If a pixel's area makes no sense, the low beam is dark, or a setting is out of range.
    pub fn new(
        geometry: Geometry<'a, PIXELS>,
        low_beam: &'a [Width; PIXELS],
        config: Config,
    ) -> Result<Self, Error> {
        if let Some(pixel) = geometry.pixels.iter().position(|area| !area.makes_sense()) {
            return Err(Error::BadPixel { pixel });
        }
        if low_beam.iter().all(|&width| width == Width::DARK) {
            return Err(Error::DarkLowBeam);
        }
        config.check()?;
        Ok(Self {
            geometry,
            low_beam,
            bins: None,
            config,
            mode: Mode::Failed(Fault::Starting),
            list: None,
            heard: None,
            updated: Micros::ZERO,
            shades: [Shade::Open; PIXELS],
        })
    }

    /// Corrects each LED for its brightness bin, in every pattern and in the low beam. Give the
    /// dimmest bin [`Scale::FULL`], and an LED that is 25 % brighter 80 %.
    #[must_use]
    pub fn with_bins(mut self, bins: &'a [Scale; PIXELS]) -> Self {
        self.bins = Some(bins);
        self
    }

    /// Takes a camera frame in place of the last. Give it frames with no object too.
    ///
    /// `taken` is when the camera took it, on the clock that [`update`](Self::update) is given.
    ///
    /// # Errors
    /// If the list is too long, or a box makes no sense. The next output is then the low beam. None
    /// of the list is trusted, but the last good one keeps its shadows until it is stale, unless
    /// they would leave no light at all.
    pub fn see(&mut self, taken: Micros, objects: &[Object]) -> Result<(), Fault> {
        self.heard = Some(taken);
        let objects = checked(objects).inspect_err(|&fault| self.mode = Mode::Failed(fault))?;
        self.list = Some(List { taken, objects });
        if let Mode::Failed(fault) = self.mode {
            self.mode = Mode::Recovering {
                fault,
                since: taken,
            };
        }
        Ok(())
    }

    /// What to show now, given the pattern that is `wanted` on an empty road.
    ///
    /// `now` is a free-running count of microseconds, which may wrap. Every pixel that touches a
    /// box of the last list, or its margin, has a mask of zero.
    pub fn update(&mut self, now: Micros, wanted: &[Width; PIXELS]) -> Output<PIXELS> {
        self.expire(now);
        let (share, fault) = self.recover(now);
        let mut output = Output {
            pattern: match share {
                Scale::FULL => *wanted,
                Scale::ZERO => *self.low_beam,
                _ => blend(self.low_beam, wanted, share),
            },
            mask: [Scale::FULL; PIXELS],
            fault,
        };
        if let Some(bins) = self.bins {
            correct(&mut output.pattern, bins);
        }
        self.shade(now, &mut output.mask);

        let mut pixels = output.mask.iter().zip(output.pattern);
        if matches!(self.mode, Mode::Failed(_))
            && pixels.all(|(scale, width)| scale.apply(width) == Width::DARK)
        {
            self.forget();
            output.mask = [Scale::FULL; PIXELS];
        }
        if fault.is_some() {
            // A lamp darkens masked pixels first, and does so even if it refuses the pattern.
            for (scale, &width) in output.mask.iter_mut().zip(self.low_beam) {
                if width == Width::DARK {
                    *scale = Scale::ZERO;
                }
            }
        }
        output
    }

    /// Drops what is stale for good, so that it cannot look fresh when the clock has wrapped.
    fn expire(&mut self, now: Micros) {
        let timeout = self.config.timeout.get();
        let is_stale = |taken| signed_age(now, taken).unsigned_abs() > timeout;
        if self.heard.is_some_and(is_stale) {
            self.mode = Mode::Failed(Fault::Stale);
            self.forget();
        } else if self.list.as_ref().is_some_and(|list| is_stale(list.taken)) {
            self.forget();
        }
    }

    fn forget(&mut self) {
        self.list = None;
        self.shades = [Shade::Open; PIXELS];
    }

    /// How far the pattern is on the way from the low beam, and the fault if it has yet to leave.
    fn recover(&mut self, now: Micros) -> (Scale, Option<Fault>) {
        match self.mode {
            Mode::Failed(fault) => (Scale::ZERO, Some(fault)),
            Mode::Recovering { fault, since } => {
                let share = Rules::new(&self.config).returned(age(now, since));
                if share == Some(Scale::FULL) {
                    self.mode = Mode::Adaptive;
                }
                share.map_or((Scale::ZERO, Some(fault)), |share| (share, None))
            }
            Mode::Adaptive => (Scale::FULL, None),
        }
    }

    fn shade(&mut self, now: Micros, mask: &mut [Scale; PIXELS]) {
        let elapsed = age(now, self.updated);
        self.updated = now;
        let Some(list) = &self.list else { return };
        let (age, rules) = (age(now, list.taken), Rules::new(&self.config));
        let mut shadows = [Shadow::NONE; OBJECTS];
        for (shadow, &object) in shadows.iter_mut().zip(&list.objects) {
            *shadow = self.geometry.locate(Shadow::new(object, age, &self.config));
        }
        for ((shade, pixel), scale) in self.shades.iter_mut().zip(self.geometry.pixels).zip(mask) {
            *shade = shade.next(Clearance::of(pixel, &shadows), elapsed, &rules);
            *scale = shade.scale(&rules);
        }
    }
}

fn checked<const OBJECTS: usize>(objects: &[Object]) -> Result<Vec<Object, OBJECTS>, Fault> {
    let list = Vec::from_slice(objects).map_err(|_| Fault::TooManyObjects {
        found: objects.len(),
        most: OBJECTS,
    })?;
    match list.iter().position(|object| !object.area().makes_sense()) {
        Some(object) => Err(Fault::BadBox { object }),
        None => Ok(list),
    }
}

fn signed_age(now: Micros, then: Micros) -> i32 {
    now.get().wrapping_sub(then.get()) as i32
}

/// A time that is slightly ahead, such as a stamp from an interrupt, counts as the present.
fn age(now: Micros, then: Micros) -> u32 {
    signed_age(now, then).max(0) as u32
}

#[cfg(feature = "defmt")]
impl<const PIXELS: usize, const OBJECTS: usize> defmt::Format for Beam<'_, PIXELS, OBJECTS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "beam of {} pixels: {}", PIXELS, self.config);
    }
}
