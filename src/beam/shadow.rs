//! What must be dark, and how far a pixel is from it. Angles are in hundredths of a degree.

use super::{Area, Config, Object};

/// An object's box with its margin and its predicted way.
#[derive(Clone, Copy)]
pub(super) struct Shadow {
    left: i32,
    right: i32,
    bottom: i32,
    top: i32,
}

impl Shadow {
    /// Too far away to affect any pixel. It fills the list, whose fixed length lets the compiler
    /// unroll the search.
    pub(super) const NONE: Self = Self {
        left: 1 << 20,
        right: 1 << 20,
        bottom: 0,
        top: 0,
    };

    /// The shadow of an object that was seen `age` microseconds ago.
    pub(super) fn new(object: Object, age: u32, config: &Config) -> Self {
        // Neither time is above 30 s, so the product fits. The way is rounded up.
        let millis = (age + config.lookahead.get()).div_ceil(1000);
        let rate = object.rate().wide();
        let way = (rate.unsigned_abs() * millis).div_ceil(1000) as i32;
        let mut shadow = Self::around(object.area(), config.margin.wide());
        if rate < 0 {
            shadow.left -= way;
        } else {
            shadow.right += way;
        }
        shadow
    }

    fn around(area: Area, margin: i32) -> Self {
        Self {
            left: area.left().wide() - margin,
            right: area.right().wide() + margin,
            bottom: area.bottom().wide() - margin,
            top: area.top().wide() + margin,
        }
    }

    pub(super) fn moved(self, right: i32, up: i32) -> Self {
        Self {
            left: self.left + right,
            right: self.right + right,
            bottom: self.bottom + up,
            top: self.top + up,
        }
    }

    pub(super) fn mirrored(self) -> Self {
        Self {
            left: -self.right,
            right: -self.left,
            ..self
        }
    }
}

/// How far a pixel is from the nearest shadows: 0 if it touches one.
#[derive(Clone, Copy)]
pub(super) struct Clearance {
    /// From those that can dim it: all but the ones that are wholly above it.
    pub(super) dimming: u32,
    /// From any.
    pub(super) nearest: u32,
}

impl Clearance {
    #[inline]
    pub(super) fn of<const N: usize>(pixel: &Area, shadows: &[Shadow; N]) -> Self {
        let pixel = Shadow::around(*pixel, 0);
        let (mut dimming, mut nearest) = (i32::MAX, i32::MAX);
        for shadow in shadows {
            let sideways = (shadow.left - pixel.right).max(pixel.left - shadow.right);
            let below = shadow.bottom - pixel.top;
            if below > 0 {
                nearest = nearest.min(sideways.max(below));
            } else {
                dimming = dimming.min(sideways.max(pixel.bottom - shadow.top));
            }
        }
        Self {
            dimming: dimming.max(0) as u32,
            nearest: nearest.min(dimming).max(0) as u32,
        }
    }
}
