//! Which output lights which zone.

use core::fmt;

use crate::tlc6c57xx::{Output, OutputSet, Part};

/// One line of a wiring list: a zone, and the output that lights it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Connection {
    /// The zone's column, from 0 at the left.
    pub column: usize,
    /// Its row, from 0 at the top.
    pub row: usize,
    /// The chip, from 0 at the controller.
    pub chip: usize,
    /// The chip's output.
    pub output: Output,
}

/// Why a wiring list is not a [`ZoneMap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum MapError {
    /// The chain has fewer outputs than there are zones.
    ChainTooShort {
        /// The outputs of all its chips.
        outputs: usize,
        /// The zones.
        zones: usize,
    },
    /// No output lights this zone.
    Hole {
        /// Its column.
        column: usize,
        /// Its row.
        row: usize,
    },
    /// An earlier line has the same zone.
    DuplicateZone(Connection),
    /// An earlier line has the same output.
    DuplicateOutput(Connection),
    /// The zone is outside the grid.
    NoSuchZone(Connection),
    /// The chip is beyond the end of the chain.
    NoSuchChip(Connection),
    /// The chip is a TLC6C5716, and the output is in the G group.
    NoSuchOutput(Connection),
}

impl fmt::Display for MapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("zone map: ")?;
        let (line, problem) = match *self {
            Self::ChainTooShort { outputs, zones } => {
                return write!(
                    f,
                    "{outputs} outputs for {zones} zones; check the list of parts"
                );
            }
            Self::Hole { column, row } => {
                return write!(f, "column {column}, row {row} has no output; add its line");
            }
            Self::DuplicateZone(line) => (line, "that zone already has an output"),
            Self::DuplicateOutput(line) => (line, "that output already has a zone"),
            Self::NoSuchZone(line) => (line, "there is no such zone; they count from 0"),
            Self::NoSuchChip(line) => (line, "there is no such chip; they count from 0"),
            Self::NoSuchOutput(line) => (
                line,
                "that chip has no G group; check the order of the parts",
            ),
        };
        let Connection {
            column,
            row,
            chip,
            output,
        } = line;
        write!(
            f,
            "column {column}, row {row} on {output} of chip {chip}: {problem}"
        )
    }
}

impl core::error::Error for MapError {}

/// The part of each chip in a chain, and the output that lights each zone. Spare outputs stay dark.
///
/// The constructors are `const`, so a bad map can stop the build:
///
/// ```
/// use ti_lmm::backlight::ZoneMap;
/// use ti_lmm::tlc6c57xx::{Output::*, Part};
///
/// const MAP: ZoneMap<3, 2, 2> = match ZoneMap::from_rows(
///     [Part::Tlc6c5724, Part::Tlc6c5716],
///     &[[(0, G0), (0, R0), (1, B3)],
///       [(0, G1), (0, R1), (1, B4)]],
/// ) {
///     Ok(map) => map,
///     Err(_) => panic!("check the zone map"),
/// };
/// assert_eq!(MAP.output(2, 1), Some((1, B4)));
/// assert_eq!(MAP.zone(0, R1), Some((1, 1)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ZoneMap<const COLUMNS: usize, const ROWS: usize, const CHIPS: usize> {
    parts: [Part; CHIPS],
    fitted: [OutputSet; CHIPS],
    rows: [[Option<(u8, Output)>; COLUMNS]; ROWS],
}

impl<const COLUMNS: usize, const ROWS: usize, const CHIPS: usize> ZoneMap<COLUMNS, ROWS, CHIPS> {
    /// From a wiring list in any order. `parts` starts at the controller.
    ///
    /// # Errors
    /// For the first line that is wrong, or else the first zone that has no line.
    pub const fn new(parts: [Part; CHIPS], mut list: &[Connection]) -> Result<Self, MapError> {
        let mut map = Self::empty(parts);
        if let Err(error) = map.check_length() {
            return Err(error);
        }
        while let [line, rest @ ..] = list {
            if let Err(error) = map.connect(*line) {
                return Err(error);
            }
            list = rest;
        }
        let mut zone = 0;
        while zone < COLUMNS * ROWS {
            let (column, row) = (zone % COLUMNS, zone / COLUMNS);
            if map.output(column, row).is_none() {
                return Err(MapError::Hole { column, row });
            }
            zone += 1;
        }
        Ok(map)
    }

    /// From the chip and the output of each zone, laid out as the zones are.
    ///
    /// # Errors
    /// For the first zone that is wrong.
    pub const fn from_rows(
        parts: [Part; CHIPS],
        rows: &[[(usize, Output); COLUMNS]; ROWS],
    ) -> Result<Self, MapError> {
        let mut map = Self::empty(parts);
        if let Err(error) = map.check_length() {
            return Err(error);
        }
        let (mut zone, mut left) = (0, rows.as_flattened());
        while let &[(chip, output), ref rest @ ..] = left {
            let (column, row) = (zone % COLUMNS, zone / COLUMNS);
            if let Err(error) = map.connect(Connection {
                column,
                row,
                chip,
                output,
            }) {
                return Err(error);
            }
            (zone, left) = (zone + 1, rest);
        }
        Ok(map)
    }

    /// For a board whose zones, in reading order, take the outputs in register order from chip 0.
    ///
    /// # Errors
    /// [`MapError::ChainTooShort`].
    pub const fn in_order(parts: [Part; CHIPS]) -> Result<Self, MapError> {
        let mut map = Self::empty(parts);
        if let Err(error) = map.check_length() {
            return Err(error);
        }
        let (mut zone, mut slot) = (0, 0);
        while slot < 24 * CHIPS {
            let (column, row) = (zone % COLUMNS, zone / COLUMNS);
            let (chip, output) = (slot / 24, Output::ALL[slot % 24]);
            // What is refused is an output that the part lacks, or a spare one.
            if map
                .connect(Connection {
                    column,
                    row,
                    chip,
                    output,
                })
                .is_ok()
            {
                zone += 1;
            }
            slot += 1;
        }
        Ok(map)
    }

    /// The part of each chip.
    #[must_use]
    pub const fn parts(&self) -> &[Part; CHIPS] {
        &self.parts
    }

    /// The outputs of each chip that have a zone.
    #[must_use]
    pub const fn fitted(&self) -> &[OutputSet; CHIPS] {
        &self.fitted
    }

    /// The chip and the output of a zone, if there is such a zone.
    #[must_use]
    pub const fn output(&self, column: usize, row: usize) -> Option<(usize, Output)> {
        if column >= COLUMNS || row >= ROWS {
            return None;
        }
        match self.rows[row][column] {
            Some((chip, output)) => Some((chip as usize, output)),
            None => None,
        }
    }

    /// The column and the row that an output lights, if it has a zone.
    #[must_use]
    pub fn zone(&self, chip: usize, output: Output) -> Option<(usize, usize)> {
        let line = self
            .connections()
            .find(|line| (line.chip, line.output) == (chip, output))?;
        Some((line.column, line.row))
    }

    /// The wiring list, in reading order.
    pub fn connections(&self) -> impl Iterator<Item = Connection> + Clone {
        (0..COLUMNS * ROWS).filter_map(|zone| {
            let (column, row) = (zone % COLUMNS, zone / COLUMNS);
            let (chip, output) = self.output(column, row)?;
            Some(Connection {
                column,
                row,
                chip,
                output,
            })
        })
    }

    const fn empty(parts: [Part; CHIPS]) -> Self {
        const {
            assert!(
                COLUMNS > 0 && ROWS > 0,
                "a backlight needs at least one zone"
            );
            assert!(CHIPS <= 256, "a zone map holds at most 256 chips");
        };
        Self {
            parts,
            fitted: [OutputSet::NONE; CHIPS],
            rows: [[None; COLUMNS]; ROWS],
        }
    }

    const fn check_length(&self) -> Result<(), MapError> {
        let (mut outputs, mut parts) = (0, self.parts.as_slice());
        while let [part, rest @ ..] = parts {
            (outputs, parts) = (outputs + part.outputs().len(), rest);
        }
        let zones = COLUMNS * ROWS;
        if outputs < zones {
            return Err(MapError::ChainTooShort { outputs, zones });
        }
        Ok(())
    }

    const fn connect(&mut self, line: Connection) -> Result<(), MapError> {
        let Connection {
            column,
            row,
            chip,
            output,
        } = line;
        if column >= COLUMNS || row >= ROWS {
            Err(MapError::NoSuchZone(line))
        } else if chip >= CHIPS {
            Err(MapError::NoSuchChip(line))
        } else if !self.parts[chip].outputs().contains(output) {
            Err(MapError::NoSuchOutput(line))
        } else if self.rows[row][column].is_some() {
            Err(MapError::DuplicateZone(line))
        } else if self.fitted[chip].contains(output) {
            Err(MapError::DuplicateOutput(line))
        } else {
            self.rows[row][column] = Some((chip as u8, output));
            self.fitted[chip] = self.fitted[chip].with(output);
            Ok(())
        }
    }
}
