//! Arithmetic on patterns.

use crate::schedule::Scale;
use crate::units::Width;

/// The pattern that is `share` of the way from one stored beam to another, in light.
///
/// ```
/// use ti_lmm::{beam::blend, schedule::Scale, units::Width};
///
/// let (town, motorway) = ([Width::of::<200>(); 4], [Width::of::<600>(); 4]);
/// assert_eq!(blend(&town, &motorway, Scale::of::<256>()), [Width::of::<300>(); 4]);
/// ```
#[must_use]
pub fn blend<const PIXELS: usize>(
    from: &[Width; PIXELS],
    to: &[Width; PIXELS],
    share: Scale,
) -> [Width; PIXELS] {
    let mut pattern = *from;
    let (part, whole) = (u32::from(share.get()), u32::from(Scale::FULL.get()));
    for (width, &to) in pattern.iter_mut().zip(to) {
        *width = between(*width, to, part, whole);
    }
    pattern
}

/// The nearest width to `part / whole` of the way. It is `from` if the way has no length.
#[inline]
pub(super) fn between(from: Width, to: Width, part: u32, whole: u32) -> Width {
    let sum = u32::from(from.get()) * (whole - part) + u32::from(to.get()) * part;
    (sum + whole / 2)
        .checked_div(whole)
        .map_or(from, |counts| Width::saturating(counts as u16))
}

/// Dims each pixel by the factor for its bin. A lit pixel stays lit.
pub(super) fn correct(pattern: &mut [Width], bins: &[Scale]) {
    for (width, bin) in pattern.iter_mut().zip(bins) {
        *width = bin.apply(*width).max(Width::of::<1>().min(*width));
    }
}
