//! Softening the zones in space, and steadying them in time.

use super::{Permille, Zones};

/// How a zone follows its neighbours. No choice makes a zone darker, so none clips a highlight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SpatialFilter {
    /// No filtering.
    Off,
    /// A zone rises to the weighted mean of the 3 x 3 zones round it: 38 % itself, 11 % each side,
    /// 8 % above and below, and 6 % each corner. One public research implementation models the
    /// spread of light with these weights.
    #[default]
    Smooth,
    /// A zone rises to this share of the brightest of its eight neighbours.
    Spread(Permille),
}

impl SpatialFilter {
    /// The filtered levels. Beyond an edge, the zones at the edge repeat.
    ///
    /// ```
    /// use ti_lmm::backlight::{Permille, SpatialFilter, Zones};
    ///
    /// let spread = SpatialFilter::Spread(Permille::of::<250>());
    /// assert_eq!(spread.apply(&Zones::new([[0, 0, 200, 90]])).rows(), &[[0, 50, 200, 90]]);
    /// ```
    #[must_use]
    pub fn apply<const COLUMNS: usize, const ROWS: usize>(
        self,
        zones: &Zones<COLUMNS, ROWS>,
    ) -> Zones<COLUMNS, ROWS> {
        const PERCENT: [[u32; 3]; 3] = [[6, 8, 6], [11, 38, 11], [6, 8, 6]];
        Zones::from_fn(|column, row| {
            let (mut weighted, mut brightest) = (0, 0);
            for (row, weights) in around(row, ROWS).into_iter().zip(PERCENT) {
                for (column, weight) in around(column, COLUMNS).into_iter().zip(weights) {
                    let level = u32::from(zones.level(column, row).unwrap_or(0));
                    weighted += weight * level;
                    brightest = brightest.max(level);
                }
            }
            let least = match self {
                Self::Off => 0,
                Self::Smooth => (weighted + 50) / 100,
                Self::Spread(share) => (brightest * u32::from(share.get()) + 500) / 1000,
            };
            zones.level(column, row).unwrap_or(0).max(least as u8)
        })
    }
}

fn around(index: usize, count: usize) -> [usize; 3] {
    let next = if index + 1 < count { index + 1 } else { index };
    [index.saturating_sub(1), index, next]
}

/// Moves each zone part of the way to its new level in each frame, so that it does not flicker.
///
/// The first frame, and a change of scene, are taken at once. The defaults are this crate's choice
/// for 60 frames a second: tune them on the panel.
///
/// ```
/// use ti_lmm::backlight::{TemporalFilter, Zones};
///
/// let mut filter = TemporalFilter::new();
/// filter.apply(&Zones::new([[100, 100]]));
/// assert_eq!(filter.apply(&Zones::new([[140, 60]])).rows(), &[[120, 95]]);
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct TemporalFilter<const COLUMNS: usize, const ROWS: usize> {
    rise: Permille,
    fall: Permille,
    scene_change: u8,
    /// In 256ths of a level, so that small steps are not rounded away.
    levels: [[u16; COLUMNS]; ROWS],
    last_input: Option<Zones<COLUMNS, ROWS>>,
}

impl<const COLUMNS: usize, const ROWS: usize> TemporalFilter<COLUMNS, ROWS> {
    /// In each frame a zone goes half of the way up, or an eighth of the way down. A mean change of
    /// more than 48 levels is a new scene.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            rise: Permille::of::<500>(),
            fall: Permille::of::<125>(),
            scene_change: 48,
            levels: [[0; COLUMNS]; ROWS],
            last_input: None,
        }
    }

    /// The share of the way that a zone goes in one frame, up and down. 1000 is no filtering, and
    /// 0 holds the zone. A slow rise dims highlights that move; a slow fall only costs power.
    #[must_use]
    pub const fn with_rates(mut self, rise: Permille, fall: Permille) -> Self {
        (self.rise, self.fall) = (rise, fall);
        self
    }

    /// A frame is a new scene if its zones differ from the last frame's by more than `levels` on
    /// average. With 255, none is.
    #[must_use]
    pub const fn with_scene_change(mut self, levels: u8) -> Self {
        self.scene_change = levels;
        self
    }

    /// Makes the next frame count as the first.
    pub const fn reset(&mut self) {
        self.last_input = None;
    }

    /// Takes one frame, and returns the levels to show. A still picture is reached exactly.
    pub fn apply(&mut self, zones: &Zones<COLUMNS, ROWS>) -> Zones<COLUMNS, ROWS> {
        let wanted = zones.rows().as_flattened();
        let new_scene = self.last_input.replace(*zones).is_none_or(|last| {
            let pairs = last.rows().as_flattened().iter().zip(wanted);
            let change: u32 = pairs.map(|(a, &b)| u32::from(a.abs_diff(b))).sum();
            change > u32::from(self.scene_change) * wanted.len() as u32
        });
        for (level, &wanted) in self.levels.as_flattened_mut().iter_mut().zip(wanted) {
            let target = u16::from(wanted) << 8;
            let gap = u32::from(level.abs_diff(target));
            let step = |rate: Permille| (gap * u32::from(rate.get())).div_ceil(1000) as u16;
            *level = if new_scene {
                target
            } else if target > *level {
                *level + step(self.rise)
            } else {
                *level - step(self.fall)
            };
        }
        Zones::new(
            self.levels
                .map(|row| row.map(|level| ((level + 128) >> 8) as u8)),
        )
    }
}

impl<const COLUMNS: usize, const ROWS: usize> Default for TemporalFilter<COLUMNS, ROWS> {
    fn default() -> Self {
        Self::new()
    }
}
