//! The waits around the pins.

use crate::units::Micros;

/// How long to wait around the pins.
///
/// TI's timing tables were not available, so the defaults are this crate's choice and not limits
/// of the chip. Check them against the datasheet and the board.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) edge_nanos: u32,
    pub(super) xerr_settling: Micros,
}

impl Config {
    /// 100 ns around each edge, and 20 µs for XERR.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            edge_nanos: 100,
            xerr_settling: Micros::new(20),
        }
    }

    /// The wait after setting MODE, and before, during and after the XLAT pulse. With 0 the delay
    /// is not called, which suits pins that are slow by themselves.
    #[must_use]
    pub const fn with_edge_nanos(mut self, nanos: u32) -> Self {
        self.edge_nanos = nanos;
        self
    }

    /// The wait between a change of BLANK and a reading of XERR. It has to cover the rise of
    /// XERR through its pull-up.
    #[must_use]
    pub const fn with_xerr_settling(mut self, time: Micros) -> Self {
        self.xerr_settling = time;
        self
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
