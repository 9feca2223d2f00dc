//! Angles in cells and options, and the four columns of a box.

use anyhow::{Result, ensure};
use ti_lmm::beam::{Angle, Area};

use crate::number;
use crate::table::sheet::{Row, Sheet, Spellings};

pub const LEFT: Spellings = &["left", "left_deg", "left_degrees", "left_in_degrees"];
pub const RIGHT: Spellings = &["right", "right_deg", "right_degrees", "right_in_degrees"];
const BOTTOM: Spellings = &[
    "bottom",
    "bottom_deg",
    "bottom_degrees",
    "bottom_in_degrees",
];
const TOP: Spellings = &["top", "top_deg", "top_degrees", "top_in_degrees"];

pub const DEGREES: &[&str] = &["°", "º", "deg", "degrees"];

/// The bottom and top of a box that has neither.
pub const UNBOUNDED: Area = Area::new(Angle::ZERO, Angle::ZERO);

/// The columns of a box's edges, counted from 0.
pub struct Edges {
    left: usize,
    right: usize,
    bottom: Option<usize>,
    top: Option<usize>,
}

impl Edges {
    pub fn find(sheet: &Sheet) -> Result<Self> {
        Ok(Self {
            left: sheet.required_column(LEFT)?,
            right: sheet.required_column(RIGHT)?,
            bottom: sheet.column(BOTTOM)?,
            top: sheet.column(TOP)?,
        })
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        let columns = [Some(self.left), Some(self.right), self.bottom, self.top];
        columns.into_iter().flatten()
    }

    /// The row's box, whether or not it makes sense. An empty bottom or top is no limit.
    pub fn area(&self, row: &Row<'_>) -> Result<Area> {
        let optional = |column: Option<usize>, unbounded| match column {
            Some(index) if !row.text(index).is_empty() => row.cell(index, degrees),
            _ => Ok(unbounded),
        };
        let sideways = Area::new(
            row.cell(self.left, degrees)?,
            row.cell(self.right, degrees)?,
        );
        Ok(sideways.with_vertical(
            optional(self.bottom, UNBOUNDED.bottom())?,
            optional(self.top, UNBOUNDED.top())?,
        ))
    }

    /// Says which cell is at fault if the row's box makes no sense.
    pub fn check(&self, row: &Row<'_>, area: Area) -> Result<()> {
        for index in self.columns().filter(|&index| !row.text(index).is_empty()) {
            row.cell(index, |text| {
                let size = degrees(text)?.to_centidegrees().unsigned_abs();
                ensure!(size <= 9000, "it is beyond 90°; angles are in degrees");
                Ok(())
            })?;
        }
        let (left, right) = (area.left(), area.right());
        ensure!(
            left <= right,
            "{}: {right} is to the left of the left edge, {left}; angles are positive to the right",
            row.place(self.right)
        );
        let (bottom, top) = (area.bottom(), area.top());
        ensure!(
            bottom <= top,
            "{}: {top} is below the bottom edge, {bottom}; angles are positive upwards",
            row.place(self.top.unwrap_or_default())
        );
        Ok(())
    }
}

/// Where each pixel of a table shines.
pub fn read(sheet: &Sheet) -> Result<Vec<Area>> {
    let edges = Edges::find(sheet)?;
    let areas = sheet.rows().map(|row| {
        let row = row?;
        let area = edges.area(&row)?;
        edges.check(&row, area)?;
        Ok(area)
    });
    areas.collect()
}

/// `-3.5`, `-3,5`, `-3.5°` or `-3.5 deg`, to the nearest hundredth that an [`Angle`] can hold.
pub fn degrees(text: &str) -> Result<Angle> {
    let digits = number::strip_unit(text, DEGREES).unwrap_or(text);
    let hundredths = (number::signed(digits)? * 100.0).round();
    Ok(Angle::centidegrees(hundredths as i16))
}

/// The angle of a margin.
pub fn size(text: &str) -> Result<Angle> {
    let angle = degrees(text)?;
    let range = Angle::ZERO..=Angle::degrees(90);
    ensure!(range.contains(&angle), "it is not from 0 to 90 degrees");
    Ok(angle)
}

/// The left, right, bottom and top of a box, in hundredths of a degree.
pub fn edges(area: Area) -> [i32; 4] {
    [area.left(), area.right(), area.bottom(), area.top()].map(hundredths)
}

pub fn hundredths(angle: Angle) -> i32 {
    angle.to_centidegrees().into()
}

/// The hundredths of a degree between two boxes: 0 or less if they touch.
pub fn distance(a: Area, b: Area) -> i32 {
    let (a, b) = (edges(a), edges(b));
    let sideways = (a[0] - b[1]).max(b[0] - a[1]);
    sideways.max(a[2] - b[3]).max(b[2] - a[3])
}
