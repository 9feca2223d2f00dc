//! From one pattern to another, evenly to the eye.

use super::Brightness;
use crate::units::{Micros, Width};

/// The steps of a fade are this many bits.
const STEP_BITS: u32 = 14;

/// The patterns on the way from one to another, in equal steps of [`Brightness`].
///
/// A lamp limits each of them, and changes to it safely, as it does any pattern.
///
/// ```
/// use ti_lmm::lamp::Fade;
/// use ti_lmm::units::{Micros, Width};
///
/// let fade = Fade::new(&[Width::DARK; 32], &[Width::FULL; 32], Micros::new(400_000));
/// assert_eq!(fade.at(Micros::new(200_000)), [Width::of::<188>(); 32]);
/// assert_eq!(fade.at(fade.duration()), [Width::FULL; 32]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fade<const PIXELS: usize> {
    from: [Brightness; PIXELS],
    to: [Brightness; PIXELS],
    duration: Micros,
}

impl<const PIXELS: usize> Fade<PIXELS> {
    /// A fade that takes `duration`.
    #[must_use]
    pub fn new(from: &[Width; PIXELS], to: &[Width; PIXELS], duration: Micros) -> Self {
        Self {
            from: from.map(Brightness::from),
            to: to.map(Brightness::from),
            duration,
        }
    }

    /// How long it takes.
    #[must_use]
    pub const fn duration(&self) -> Micros {
        self.duration
    }

    /// The pattern `elapsed` after the start: exactly the first at 0, and the last from the end on.
    #[must_use]
    pub fn at(&self, elapsed: Micros) -> [Width; PIXELS] {
        let whole = self.duration.get();
        // Drops low bits of both times, so that the division fits 32 bits.
        let coarse = STEP_BITS.saturating_sub(whole.leading_zeros());
        let part = elapsed.get().min(whole) >> coarse << STEP_BITS;
        let done = part.checked_div(whole >> coarse).unwrap_or(1 << STEP_BITS);
        let mut pattern = [Width::DARK; PIXELS];
        for (width, (from, to)) in pattern.iter_mut().zip(self.from.iter().zip(&self.to)) {
            let left = (1 << STEP_BITS) - done;
            let level = u32::from(from.get()) * left + u32::from(to.get()) * done;
            *width = Brightness::saturating((level >> STEP_BITS) as u16).width();
        }
        pattern
    }
}
