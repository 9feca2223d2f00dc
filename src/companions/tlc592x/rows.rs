//! The switches that connect each row's anodes to the LED supply or to ground.

use embedded_hal::digital::OutputPin;

/// The switches of a matrix of `ROWS` rows. [`RowPins`] is the one for a pin per row; implement
/// it for a decoder, a shift register or a port expander.
///
/// In TI's circuit a switch ties its row's anodes to ground while the row is off, and does not let
/// them float. The LEDs of such a row see the output's voltage in reverse, up to VUP on a TLC5924.
pub trait RowSwitches<const ROWS: usize> {
    /// Why a switch could not be set.
    type Error;

    /// Connects `row` to the LED supply, or else to ground. `row` is below `ROWS`.
    ///
    /// # Errors
    /// If the switch may not be in that state.
    fn set_row(&mut self, row: usize, powered: bool) -> Result<(), Self::Error>;
}

/// One pin for each row, top row first. The pins share a type: use the HAL's erased pin.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct RowPins<PIN, const ROWS: usize> {
    pins: [PIN; ROWS],
    active_high: bool,
}

impl<PIN, const ROWS: usize> RowPins<PIN, ROWS> {
    /// A high pin powers its row.
    #[must_use]
    pub const fn active_high(pins: [PIN; ROWS]) -> Self {
        Self {
            pins,
            active_high: true,
        }
    }

    /// A low pin powers its row, as with a P-channel FET to the supply and an N-channel FET to
    /// ground whose gates are driven directly.
    #[must_use]
    pub const fn active_low(pins: [PIN; ROWS]) -> Self {
        Self {
            pins,
            active_high: false,
        }
    }

    /// Gives the pins back.
    pub fn release(self) -> [PIN; ROWS] {
        self.pins
    }
}

impl<PIN: OutputPin, const ROWS: usize> RowSwitches<ROWS> for RowPins<PIN, ROWS> {
    type Error = PIN::Error;

    fn set_row(&mut self, row: usize, powered: bool) -> Result<(), Self::Error> {
        let state = (powered == self.active_high).into();
        let pin = self.pins.get_mut(row);
        pin.map_or(Ok(()), |pin| pin.set_state(state))
    }
}
