//! One bit for each LED of a matrix.

use core::convert::Infallible;

use embedded_graphics_core::Pixel;
use embedded_graphics_core::draw_target::DrawTarget;
use embedded_graphics_core::geometry::{OriginDimensions, Size};
use embedded_graphics_core::pixelcolor::BinaryColor;

use super::{OnOff, Output};
use crate::units::OutOfRange;

/// A picture of `ROWS` rows and 16 x `CHIPS` columns. Column 16c + n is OUTn of chip c.
///
/// It is a [`DrawTarget`], and like any other it clips what is drawn outside it.
///
/// ```
/// use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
/// use embedded_graphics::primitives::{Line, PrimitiveStyle};
/// use ti_lmm::tlc592x::Bitmap;
///
/// let mut bitmap = Bitmap::<2, 1>::DARK;
/// let Ok(()) = Line::new(Point::new(14, 1), Point::new(99, 1))
///     .into_styled(PrimitiveStyle::with_stroke(BinaryColor::On, 1))
///     .draw(&mut bitmap);
/// assert!(bitmap.iter().eq([(14, 1), (15, 1)]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Bitmap<const ROWS: usize, const CHIPS: usize>(pub(super) [[OnOff; CHIPS]; ROWS]);

impl<const ROWS: usize, const CHIPS: usize> Bitmap<ROWS, CHIPS> {
    /// Every LED off.
    pub const DARK: Self = Self([[OnOff::NONE; CHIPS]; ROWS]);
    /// Every LED on.
    pub const LIT: Self = Self([[OnOff::ALL; CHIPS]; ROWS]);

    /// The on/off registers of each row, top row and chip 0 first.
    #[must_use]
    pub const fn new(rows: [[OnOff; CHIPS]; ROWS]) -> Self {
        Self(rows)
    }

    /// The on/off registers of each row.
    #[must_use]
    pub const fn rows(&self) -> &[[OnOff; CHIPS]; ROWS] {
        &self.0
    }

    /// Whether an LED is on. `None` outside the matrix.
    #[must_use]
    pub fn pixel(&self, column: usize, row: usize) -> Option<bool> {
        let chip = self.0.get(row)?.get(column / 16)?;
        Some(chip.contains(output(column)))
    }

    /// Switches one LED.
    ///
    /// # Errors
    /// If it is outside the matrix.
    pub fn set_pixel(&mut self, column: usize, row: usize, on: bool) -> Result<(), OutOfRange> {
        let chips = self.0.get_mut(row).ok_or(outside("row", row, ROWS))?;
        let chip = chips.get_mut(column / 16);
        let chip = chip.ok_or(outside("column", column, 16 * CHIPS))?;
        *chip = chip.with(output(column), on);
        Ok(())
    }

    /// The column and row of each LED that is on, row by row.
    pub fn iter(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..ROWS)
            .flat_map(|row| (0..16 * CHIPS).map(move |column| (column, row)))
            .filter(|&(column, row)| self.pixel(column, row) == Some(true))
    }
}

const fn output(column: usize) -> Output {
    Output::saturating((column % 16) as u8)
}

pub(super) fn outside(what: &'static str, index: usize, count: usize) -> OutOfRange {
    let narrow = |number| u32::try_from(number).unwrap_or(u32::MAX);
    OutOfRange::new(what, narrow(index), 0, narrow(count.saturating_sub(1)))
}

impl<const ROWS: usize, const CHIPS: usize> Default for Bitmap<ROWS, CHIPS> {
    fn default() -> Self {
        Self::DARK
    }
}

impl<const ROWS: usize, const CHIPS: usize> OriginDimensions for Bitmap<ROWS, CHIPS> {
    fn size(&self) -> Size {
        Size::new(16 * CHIPS as u32, ROWS as u32)
    }
}

impl<const ROWS: usize, const CHIPS: usize> DrawTarget for Bitmap<ROWS, CHIPS> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<T>(&mut self, pixels: T) -> Result<(), Infallible>
    where
        T: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        for Pixel(point, colour) in pixels {
            if let (Ok(column), Ok(row)) = (point.x.try_into(), point.y.try_into()) {
                let _clipped = self.set_pixel(column, row, colour.is_on());
            }
        }
        Ok(())
    }

    fn clear(&mut self, colour: BinaryColor) -> Result<(), Infallible> {
        *self = if colour.is_on() {
            Self::LIT
        } else {
            Self::DARK
        };
        Ok(())
    }
}
