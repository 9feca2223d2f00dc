//! Drawing on a scanner with embedded-graphics.

use core::convert::Infallible;

use embedded_graphics_core::Pixel;
use embedded_graphics_core::draw_target::DrawTarget;
use embedded_graphics_core::geometry::{OriginDimensions, Size};
use embedded_graphics_core::pixelcolor::BinaryColor;

use super::Scanner;

impl<I, R, const ROWS: usize, const CHIPS: usize> OriginDimensions for Scanner<I, R, ROWS, CHIPS> {
    fn size(&self) -> Size {
        self.bitmap.size()
    }
}

impl<I, R, const ROWS: usize, const CHIPS: usize> DrawTarget for Scanner<I, R, ROWS, CHIPS> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<T>(&mut self, pixels: T) -> Result<(), Infallible>
    where
        T: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        self.bitmap.draw_iter(pixels)
    }

    fn clear(&mut self, colour: BinaryColor) -> Result<(), Infallible> {
        self.bitmap.clear(colour)
    }
}
