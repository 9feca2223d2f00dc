//! What must be dark, and how far a pixel is from it. Angles are in hundredths of a degree.

use super::{Area, Config, Object};

/// An object's box with its margin and its predicted way.
#[derive(Clone, Copy, Default)]
pub(super) struct Shadow {
    left: i32,
    right: i32,
    bottom: i32,
    top: i32,
}

impl Shadow {
    /// The shadow of an object that was seen `age` microseconds ago.
    pub(super) fn new(object: Object, age: u32, config: &Config) -> Self {
        // Neither time is above 30 s, so the product fits. The way is rounded up.
        let millis = (age + config.lookahead.get()).div_ceil(1000);
        let rate = object.rate().wide();
        let way = (rate.unsigned_abs() * millis).div_ceil(1000) as i32;
        let (leftwards, rightwards) = if rate < 0 { (way, 0) } else { (0, way) };
        let (area, margin) = (object.area(), config.margin.wide());
        Self {
            left: area.left().wide() - margin - leftwards,
            right: area.right().wide() + margin + rightwards,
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
    pub(super) fn of(pixel: &Area, shadows: &[Shadow]) -> Self {
        let (mut dimming, mut nearest) = (i32::MAX, i32::MAX);
        for shadow in shadows {
            let left = shadow.left - pixel.right().wide();
            let right = pixel.left().wide() - shadow.right;
            let below = shadow.bottom - pixel.top().wide();
            let above = pixel.bottom().wide() - shadow.top;
            let distance = left.max(right).max(above);
            if below <= 0 {
                dimming = dimming.min(distance);
            } else {
                nearest = nearest.min(distance.max(below));
            }
        }
        Self {
            dimming: dimming.max(0) as u32,
            nearest: nearest.min(dimming).max(0) as u32,
        }
    }
}
