//! Zone levels from an image that arrives a row at a time.

use core::fmt;

use super::Zones;

/// How the pixels of a zone become its level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Method {
    /// The brightest pixel. Nothing clips, but one pixel lights the whole zone.
    Maximum,
    /// The mean. It saves the most power, and dims highlights.
    Average,
    /// mean + (d + d²/255) / 2, where d is maximum less mean: the more contrast a zone has, the
    /// nearer this is to its maximum. The formula rests on one public research implementation.
    #[default]
    ErrorCorrected,
}

impl Method {
    fn level(self, mean: u8, max: u8) -> u8 {
        let d = u32::from(max.saturating_sub(mean));
        match self {
            Self::Maximum => max,
            Self::Average => mean,
            Self::ErrorCorrected => mean.saturating_add(((255 * d + d * d + 255) / 510) as u8),
        }
    }
}

/// An image of the wrong size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum ImageError {
    /// Some zone would have no pixel.
    TooSmall {
        /// The columns of zones.
        columns: usize,
        /// The rows of zones.
        rows: usize,
    },
    /// A row is not as wide as the image. It was not counted.
    Width {
        /// The width of the image.
        expected: usize,
        /// The pixels that were given.
        found: usize,
    },
    /// There was a row too many, or the image was finished early. The rows so far are kept.
    Height {
        /// The height of the image.
        expected: usize,
        /// The rows that were given.
        found: usize,
    },
}

impl fmt::Display for ImageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooSmall { columns, rows } => write!(
                f,
                "an image for {columns} x {rows} zones needs at least that many pixels"
            ),
            Self::Width { expected, found } => write!(
                f,
                "a row of {found} pixels in an image {expected} wide; check the pixel format"
            ),
            Self::Height { expected, found } => write!(
                f,
                "{found} rows in an image {expected} high; finish or reset it after its last row"
            ),
        }
    }
}

impl core::error::Error for ImageError {}

/// Works out [`Zones`] from an image, top row first, with no frame buffer.
///
/// The image need not be a multiple of the grid: zones then differ in size by one pixel.
///
/// ```
/// use ti_lmm::backlight::{Analyser, Method};
///
/// let mut analyser = Analyser::<2, 1>::new(4, 2, Method::Average)?;
/// analyser.push_row(&[0, 0, 200, 200])?;
/// analyser.push_rgb_row(&[[0, 0, 40], [0, 0, 0], [200, 0, 0], [10, 200, 30]])?;
/// assert_eq!(analyser.finish()?.rows(), &[[10, 200]]);
/// # Ok::<(), ti_lmm::backlight::ImageError>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Analyser<const COLUMNS: usize, const ROWS: usize> {
    width: u16,
    height: u16,
    method: Method,
    rows_seen: usize,
    /// The row of zones that is being filled, with the sum and the maximum of each so far.
    band: usize,
    totals: [(u64, u8); COLUMNS],
    zones: Zones<COLUMNS, ROWS>,
}

impl<const COLUMNS: usize, const ROWS: usize> Analyser<COLUMNS, ROWS> {
    /// For images of `width` by `height` pixels.
    ///
    /// # Errors
    /// [`ImageError::TooSmall`].
    pub const fn new(width: u16, height: u16, method: Method) -> Result<Self, ImageError> {
        const {
            assert!(
                COLUMNS > 0 && ROWS > 0,
                "a backlight needs at least one zone"
            )
        };
        if (width as usize) < COLUMNS || (height as usize) < ROWS {
            return Err(ImageError::TooSmall {
                columns: COLUMNS,
                rows: ROWS,
            });
        }
        Ok(Self {
            width,
            height,
            method,
            rows_seen: 0,
            band: 0,
            totals: [(0, 0); COLUMNS],
            zones: Zones::DARK,
        })
    }

    /// Takes the next row of a grey image.
    ///
    /// # Errors
    /// [`ImageError::Width`] or [`ImageError::Height`].
    pub fn push_row(&mut self, row: &[u8]) -> Result<(), ImageError> {
        self.push_row_with(row, |&grey| grey)
    }

    /// Takes the next row of a colour image. A pixel counts as its brightest colour.
    ///
    /// # Errors
    /// As for [`push_row`](Self::push_row).
    pub fn push_rgb_row(&mut self, row: &[[u8; 3]]) -> Result<(), ImageError> {
        self.push_row_with(row, |&[r, g, b]| r.max(g).max(b))
    }

    /// Takes the next row in any format. `level` gives a pixel's brightest colour, 0 to 255.
    ///
    /// # Errors
    /// As for [`push_row`](Self::push_row).
    pub fn push_row_with<P>(
        &mut self,
        row: &[P],
        level: impl Fn(&P) -> u8,
    ) -> Result<(), ImageError> {
        let (expected, found) = (self.width.into(), row.len());
        if found != expected {
            return Err(ImageError::Width { expected, found });
        }
        if self.rows_seen == self.height.into() {
            return Err(self.wrong_height(self.rows_seen + 1));
        }
        for (column, (sum, max)) in self.totals.iter_mut().enumerate() {
            let pixels = row
                .get(span::<COLUMNS>(column, self.width))
                .unwrap_or_default();
            let add = |(sum, max): (u32, u8), level: u8| (sum + u32::from(level), max.max(level));
            let (row_sum, row_max) = pixels.iter().map(&level).fold((0, *max), add);
            (*sum, *max) = (*sum + u64::from(row_sum), row_max);
        }
        self.rows_seen += 1;
        if self.rows_seen == span::<ROWS>(self.band, self.height).end {
            self.close_band();
        }
        Ok(())
    }

    /// The levels of the whole image. The next row starts a new one.
    ///
    /// # Errors
    /// [`ImageError::Height`], if rows are missing.
    pub fn finish(&mut self) -> Result<Zones<COLUMNS, ROWS>, ImageError> {
        if self.rows_seen != self.height.into() {
            return Err(self.wrong_height(self.rows_seen));
        }
        self.reset();
        Ok(self.zones)
    }

    /// Drops the rows so far, as after a lost frame.
    pub const fn reset(&mut self) {
        (self.rows_seen, self.band, self.totals) = (0, 0, [(0, 0); COLUMNS]);
    }

    fn close_band(&mut self) {
        let height = span::<ROWS>(self.band, self.height).len() as u64;
        let levels = self
            .zones
            .rows_mut()
            .get_mut(self.band)
            .into_iter()
            .flatten();
        for (column, (level, totals)) in levels.zip(&mut self.totals).enumerate() {
            let (sum, max) = core::mem::take(totals);
            let area = height * span::<COLUMNS>(column, self.width).len() as u64;
            let mean = (sum + area / 2).checked_div(area).unwrap_or(0);
            *level = self.method.level(mean as u8, max);
        }
        self.band += 1;
    }

    fn wrong_height(&self, found: usize) -> ImageError {
        let expected = self.height.into();
        ImageError::Height { expected, found }
    }
}

/// The pixels of zone `index` out of `ZONES`, along one side of the image.
fn span<const ZONES: usize>(index: usize, pixels: u16) -> core::ops::Range<usize> {
    let edge = |index: usize| (index as u32 * u32::from(pixels) / ZONES as u32) as usize;
    edge(index)..edge(index + 1)
}
