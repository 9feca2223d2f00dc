//! Boxes in angles: what a pixel lights, and what a camera reports.

use super::Angle;

const LEAST: Angle = Angle::degrees(-90);
const MOST: Angle = Angle::degrees(90);

/// A box in angles, which includes its edges.
///
/// It makes sense if no edge is beyond ±90°, and neither left and right nor bottom and top are
/// swapped. Any box can be made, so that a [`Beam`](super::Beam) can be given what a camera sent,
/// and can refuse it.
///
/// ```
/// use ti_lmm::beam::{Angle, Area};
///
/// const FIELD: Area = Area::new(Angle::degrees(-14), Angle::degrees(14))
///     .with_vertical(Angle::degrees(-3), Angle::degrees(3));
/// const PIXELS: [Area; 84] = FIELD.grid::<84, 3>();
/// assert_eq!(PIXELS[29].left(), Angle::degrees(-13));
/// assert_eq!(PIXELS[29].bottom(), Angle::degrees(-1));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Area {
    left: Angle,
    right: Angle,
    bottom: Angle,
    top: Angle,
}

impl Area {
    /// Everything from `left` to `right`, at any height.
    #[must_use]
    pub const fn new(left: Angle, right: Angle) -> Self {
        Self {
            left,
            right,
            bottom: LEAST,
            top: MOST,
        }
    }

    /// Gives it a bottom and a top edge.
    #[must_use]
    pub const fn with_vertical(mut self, bottom: Angle, top: Angle) -> Self {
        (self.bottom, self.top) = (bottom, top);
        self
    }

    /// Cuts it into `PIXELS` equal pixels in `ROWS` rows. The bottom row comes first, and each row
    /// runs from left to right.
    ///
    /// Rows that would not be equally long do not compile:
    ///
    /// ```compile_fail,E0080
    /// # use ti_lmm::beam::{Angle, Area};
    /// let pixels = Area::new(Angle::degrees(-14), Angle::degrees(14)).grid::<85, 3>();
    /// ```
    #[must_use]
    pub const fn grid<const PIXELS: usize, const ROWS: usize>(self) -> [Self; PIXELS] {
        let columns = const {
            assert!(
                PIXELS > 0 && ROWS > 0 && PIXELS.is_multiple_of(ROWS),
                "the pixels must fill equal rows"
            );
            PIXELS / ROWS
        };
        let mut pixels = [self; PIXELS];
        let mut index = 0;
        while index < PIXELS {
            let (row, column) = (index / columns, index % columns);
            pixels[index] = Self {
                left: cut(self.left, self.right, column, columns),
                right: cut(self.left, self.right, column + 1, columns),
                bottom: cut(self.bottom, self.top, row, ROWS),
                top: cut(self.bottom, self.top, row + 1, ROWS),
            };
            index += 1;
        }
        pixels
    }

    /// Its left edge.
    #[must_use]
    pub const fn left(self) -> Angle {
        self.left
    }

    /// Its right edge.
    #[must_use]
    pub const fn right(self) -> Angle {
        self.right
    }

    /// Its bottom edge: -90° unless one was given.
    #[must_use]
    pub const fn bottom(self) -> Angle {
        self.bottom
    }

    /// Its top edge: 90° unless one was given.
    #[must_use]
    pub const fn top(self) -> Angle {
        self.top
    }

    pub(super) fn makes_sense(&self) -> bool {
        let in_order = |low, high| LEAST <= low && low <= high && high <= MOST;
        in_order(self.left, self.right) && in_order(self.bottom, self.top)
    }
}

/// The angle that is `part` of `parts` along the way between two others.
const fn cut(from: Angle, to: Angle, part: usize, parts: usize) -> Angle {
    let span = (to.wide() - from.wide()) as i64;
    match (span * part as i64).checked_div(parts as i64) {
        Some(way) => Angle::centidegrees((from.wide() as i64 + way) as i16),
        None => from,
    }
}

/// A road user who must not be dazzled, as seen from the lamp.
///
/// ```
/// use ti_lmm::beam::{Angle, Area, Object};
///
/// // 3° to the left, and moving further left at 4.4° a second.
/// let area = Area::new(Angle::centidegrees(-400), Angle::centidegrees(-200));
/// let oncoming = Object::new(area).with_rate(Angle::centidegrees(-440));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Object {
    area: Area,
    rate: Angle,
}

impl Object {
    /// An object that stands still, or whose motion is not known.
    #[must_use]
    pub const fn new(area: Area) -> Self {
        Self {
            area,
            rate: Angle::ZERO,
        }
    }

    /// Says how far it moves to the right in a second. Its shadow is then stretched over the way
    /// that it will take; see [`Config::with_lookahead`](super::Config::with_lookahead).
    #[must_use]
    pub const fn with_rate(mut self, per_second: Angle) -> Self {
        self.rate = per_second;
        self
    }

    /// Its box.
    #[must_use]
    pub const fn area(self) -> Area {
        self.area
    }

    /// How far it moves to the right in a second.
    #[must_use]
    pub const fn rate(self) -> Angle {
        self.rate
    }
}
