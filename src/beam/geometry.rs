//! Where the pixels shine, and how a pattern is moved across them.

use core::ops::Range;

use super::pattern::between;
use super::shadow::Shadow;
use super::{Angle, Area};
use crate::units::Width;

/// Where each pixel of one lamp shines. Pixels may overlap, leave gaps, and be in any order, which
/// is then the order of every pattern and mask.
///
/// ```
/// use ti_lmm::beam::{Angle, Area, Geometry};
///
/// static PIXELS: [Area; 16] = Area::new(Angle::degrees(-20), Angle::degrees(12)).grid::<16, 1>();
/// const LEFT: Geometry<16> = Geometry::new(&PIXELS);
/// // The right lamp is its mirror image, and was found to point 0.3° too low.
/// const RIGHT: Geometry<16> = LEFT.mirrored().with_aim(Angle::ZERO, Angle::centidegrees(-30));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Geometry<'a, const PIXELS: usize> {
    pub(super) pixels: &'a [Area; PIXELS],
    mirrored: bool,
    aim_right: Angle,
    aim_up: Angle,
}

impl<'a, const PIXELS: usize> Geometry<'a, PIXELS> {
    /// A lamp that is aimed as it was designed. [`Area::grid`] makes regular pixels.
    #[must_use]
    pub const fn new(pixels: &'a [Area; PIXELS]) -> Self {
        Self {
            pixels,
            mirrored: false,
            aim_right: Angle::ZERO,
            aim_up: Angle::ZERO,
        }
    }

    /// Says how far to the right and upwards the lamp really points, as the driver sees it.
    ///
    /// Masks allow for both angles, and [`bend`](Self::bend) for the sideways one.
    #[must_use]
    pub const fn with_aim(mut self, right: Angle, up: Angle) -> Self {
        (self.aim_right, self.aim_up) = (right, up);
        self
    }

    /// The lamp whose optics are the mirror image of this one's, so that the same pattern gives the
    /// mirror image of the beam. The aim is not mirrored, since each lamp has its own.
    ///
    /// To change the traffic side of a lamp whose optics stay as they are, use
    /// [`reflect`](Self::reflect).
    #[must_use]
    pub const fn mirrored(mut self) -> Self {
        self.mirrored = !self.mirrored;
        self
    }

    /// Turns a stored beam to the right by `angle`, and takes out the sideways error of aim.
    ///
    /// Each width is interpolated between the centres of two pixels of its row, and past the end of
    /// the row is that of the last pixel. Two pixels are in one row if their centres differ in
    /// height by no more than a quarter of the shorter pixel.
    ///
    /// ```
    /// use ti_lmm::beam::{Angle, Area, Geometry};
    /// use ti_lmm::units::Width;
    ///
    /// let pixels = Area::new(Angle::degrees(-2), Angle::degrees(2)).grid::<4, 1>();
    /// let spot = [0, 800, 0, 0].map(Width::saturating);
    /// let bent = Geometry::new(&pixels).bend(&spot, Angle::centidegrees(25));
    /// assert_eq!(bent.map(Width::get), [0, 600, 200, 0]);
    /// ```
    #[must_use]
    pub fn bend(&self, pattern: &[Width; PIXELS], angle: Angle) -> [Width; PIXELS] {
        let right = angle.wide() - self.aim_right.wide();
        match if self.mirrored { -right } else { right } {
            0 => *pattern,
            shift => self.resample(pattern, |centre| centre - 2 * shift),
        }
    }

    /// Swaps left and right in a stored beam, to make one for left-hand traffic from one for
    /// right-hand traffic. It interpolates as [`bend`](Self::bend) does.
    #[must_use]
    pub fn reflect(&self, pattern: &[Width; PIXELS]) -> [Width; PIXELS] {
        self.resample(pattern, |centre| -centre)
    }

    /// Gives each pixel the width that `pattern` has in its row at `origin(centre)`. Centres are
    /// doubled, which keeps them whole.
    fn resample(&self, pattern: &[Width; PIXELS], origin: impl Fn(i32) -> i32) -> [Width; PIXELS] {
        const NONE: u32 = u32::MAX;
        let mut result = *pattern;
        let mut row: Option<Row> = None;
        for (width, pixel) in result.iter_mut().zip(self.pixels) {
            let origin = origin(double_centre(pixel));
            // The distance and width of the nearest pixel to each side.
            let (mut left, mut right) = ((NONE, *width), (NONE, *width));
            let mut consider = |other: &Area, width: Width| {
                let offset = double_centre(other) - origin;
                let side = if offset <= 0 { &mut left } else { &mut right };
                if offset.unsigned_abs() < side.0 {
                    *side = (offset.unsigned_abs(), width);
                }
            };
            // First, so that it wins against another pixel with the same centre.
            consider(pixel, *width);
            row.take_if(|row| row.edges != (pixel.bottom(), pixel.top()));
            let row = row.get_or_insert_with(|| Row::of(pixel, self.pixels));
            let near = row.places_near(origin, self.pixels);
            for (other, &width) in self
                .pixels
                .iter()
                .zip(pattern)
                .take(near.end)
                .skip(near.start)
            {
                if share_a_row(pixel, other) {
                    consider(other, width);
                }
            }
            *width = match (left, right) {
                ((NONE, _), (_, last)) | ((_, last), (NONE, _)) => last,
                ((part, from), (rest, to)) => between(from, to, part, part + rest),
            };
        }
        result
    }

    /// Takes a shadow from the driver's view into the angles of the list of pixels.
    pub(super) fn locate(&self, shadow: Shadow) -> Shadow {
        let shadow = shadow.moved(-self.aim_right.wide(), -self.aim_up.wide());
        if self.mirrored {
            shadow.mirrored()
        } else {
            shadow
        }
    }
}

/// Where in the list the row of a pixel is. It saves a search of the whole list for every pixel.
struct Row {
    /// The bottom and top of the pixel.
    edges: (Angle, Angle),
    places: Range<usize>,
    /// Whether the row is listed from left to right, with no other pixel in between.
    is_sorted: bool,
}

impl Row {
    fn of(pixel: &Area, pixels: &[Area]) -> Self {
        let (mut places, mut is_sorted, mut last) = (0..0, true, None);
        for (place, other) in pixels.iter().enumerate() {
            if share_a_row(pixel, other) {
                let centre = double_centre(other);
                match last.replace(centre) {
                    None => places.start = place,
                    Some(last) => is_sorted &= places.end == place && last < centre,
                }
                places.end = place + 1;
            }
        }
        Self {
            edges: (pixel.bottom(), pixel.top()),
            places,
            is_sorted,
        }
    }

    /// Places that include the row's nearest pixel on each side of a doubled angle.
    fn places_near(&self, origin: i32, pixels: &[Area]) -> Range<usize> {
        match pixels.get(self.places.clone()) {
            Some(row) if self.is_sorted => {
                let to_the_left = row.partition_point(|other| double_centre(other) <= origin);
                let next = self.places.start + to_the_left;
                next.saturating_sub(1)..next + 1
            }
            _ => self.places.clone(),
        }
    }
}

fn double_centre(area: &Area) -> i32 {
    area.left().wide() + area.right().wide()
}

#[inline]
fn share_a_row(a: &Area, b: &Area) -> bool {
    let double_centre = |area: &Area| area.bottom().wide() + area.top().wide();
    let height = |area: &Area| area.top().wide() - area.bottom().wide();
    2 * (double_centre(a) - double_centre(b)).abs() <= height(a).min(height(b))
}
