//! The level of each zone, and the duty that gives it.

use crate::tlc6c57xx::{Duty, Resolution};

ranged!(
    /// A share of something, 0 to 1000.
    pub struct Permille(u16), "share in permille", 0, 1000
);

/// A level for each zone, on the scale of the image's pixels: 0 is dark and 255 is full.
/// Column 0 and row 0 are at the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Zones<const COLUMNS: usize, const ROWS: usize>([[u8; COLUMNS]; ROWS]);

impl<const COLUMNS: usize, const ROWS: usize> Zones<COLUMNS, ROWS> {
    /// Every zone off.
    pub const DARK: Self = Self::all(0);
    /// Every zone full: a backlight with no local dimming.
    pub const FULL: Self = Self::all(u8::MAX);

    /// The levels, top row first.
    #[must_use]
    pub const fn new(rows: [[u8; COLUMNS]; ROWS]) -> Self {
        Self(rows)
    }

    /// Every zone at one level.
    #[must_use]
    pub const fn all(level: u8) -> Self {
        Self([[level; COLUMNS]; ROWS])
    }

    /// The level that `level(column, row)` gives each zone.
    #[must_use]
    pub fn from_fn(mut level: impl FnMut(usize, usize) -> u8) -> Self {
        use core::array::from_fn;
        Self(from_fn(|row| from_fn(|column| level(column, row))))
    }

    /// The level of one zone, if there is such a zone.
    #[must_use]
    pub fn level(&self, column: usize, row: usize) -> Option<u8> {
        self.0.get(row)?.get(column).copied()
    }

    /// The levels, top row first.
    #[must_use]
    pub const fn rows(&self) -> &[[u8; COLUMNS]; ROWS] {
        &self.0
    }

    /// The levels, to change in place.
    pub const fn rows_mut(&mut self) -> &mut [[u8; COLUMNS]; ROWS] {
        &mut self.0
    }
}

impl<const COLUMNS: usize, const ROWS: usize> Default for Zones<COLUMNS, ROWS> {
    fn default() -> Self {
        Self::DARK
    }
}

/// How a zone's level becomes light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Response {
    /// (level / 255) to the power 2.2: the light of a gamma-coded pixel of that value. The panel
    /// has to make up for it, by multiplying each pixel by 255 / level.
    #[default]
    Gamma22,
    /// level / 255: for images in linear light, or to darken the picture less.
    Linear,
}

impl Response {
    /// Rounded up, so that only a zone that is meant to be dark is dark.
    pub(super) fn duty(self, level: u8, brightness: Permille, resolution: Resolution) -> Duty {
        let light = match self {
            Self::Gamma22 => GAMMA_22[usize::from(level)],
            Self::Linear => u16::from(level) * 257,
        };
        let light = (u32::from(light) * u32::from(brightness.0)).div_ceil(1000);
        let counts = light * u32::from(resolution.max_duty().get());
        Duty::saturating(counts.div_ceil(u16::MAX.into()) as u16)
    }
}

/// In 65535ths, rounded up. x^2.2 is x squared times the fifth root of x.
const GAMMA_22: [u16; 256] = {
    let (mut table, mut level) = ([0; 256], 0);
    while level < 256 {
        let (mut root, mut bit): (u128, u128) = (0, 1 << 20);
        while bit > 0 {
            if (root + bit).pow(5) * 255 <= level << 100 {
                root += bit;
            }
            bit /= 2;
        }
        table[level as usize] = (level * level * root * 65535).div_ceil((255 * 255) << 20) as u16;
        level += 1;
    }
    table
};
