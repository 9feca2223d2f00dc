//! A chain whose outputs are shared by several rows of LEDs, lit one after another.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};

use super::bitmap::outside;
use super::{Bitmap, DotCorrection, Error, Fault, OnOff, OpenLeds, RowSwitches, ScanError, Timing};
use crate::units::{Micros, OutOfRange};

/// A multiplexed matrix of `ROWS` rows on a chain of `CHIPS` chips, and an embedded-graphics
/// [`DrawTarget`](embedded_graphics_core::draw_target::DrawTarget).
///
/// Call [`step`](Self::step) from a timer interrupt every [`Timing::row_period`]. Each call
/// changes row in the order that lets a TLC5924 precharge its outputs:
///
/// 1. Shift the next row's packet while the old row is still lit.
/// 2. Raise BLANK, switch the old row off and pulse XLAT.
/// 3. Latch the new row's dot correction, if it differs.
/// 4. Wait [`row_off`](super::DeadTime::row_off), then power the new row.
/// 5. Wait [`row_on`](super::DeadTime::row_on), then lower BLANK.
///
/// A row is powered only once every other is known to be off, whatever has failed or been
/// dropped before. A step that fails also blanks the matrix, if the BLANK pin works.
///
/// The last row stays lit when the steps cease, at `ROWS` times its usual mean current. Call
/// [`stop`](Self::stop) before pausing the timer, and after dropping a future for good.
///
/// ```
/// # #[cfg(feature = "sim")]
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # use ti_lmm::sim::tlc592x::{Board, Circuit, Led};
/// # let board = Board::new(Circuit::tlc5924(1).with_rows(&[Led::A; 8]));
/// # let pins = Pins { mode: board.mode(), xlat: board.xlat(), blank: board.blank() };
/// # let interface = Interface::new(board.spi(), pins, board.delay());
/// # let row_pins: [_; 8] = board.rows();
/// use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
/// use ti_lmm::tlc592x::{DeadTime, Interface, Pins, RowPins, Scanner, Timing};
/// use ti_lmm::units::{Hertz, Micros};
///
/// let dead = DeadTime { row_off: Micros::new(8), row_on: Micros::new(2) };
/// let timing = Timing::new(Hertz::new(250), dead)?;
/// let mut matrix = Scanner::<_, _, 8, 1>::new(interface, RowPins::active_high(row_pins), timing);
/// matrix.start()?;
/// Pixel(Point::new(3, 0), BinaryColor::On).draw(&mut matrix)?;
///
/// // In the interrupt, every 500 µs:
/// matrix.step()?;
/// # assert!(board.current(0, 0, 3).get() > 0);
/// # Ok(())
/// # }
/// # #[cfg(not(feature = "sim"))]
/// # fn main() {}
/// ```
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Scanner<I, R, const ROWS: usize, const CHIPS: usize> {
    interface: I,
    switches: R,
    timing: Timing<ROWS>,
    pub(super) bitmap: Bitmap<ROWS, CHIPS>,
    levels: [[DotCorrection; CHIPS]; ROWS],
    /// The dot correction that the chips hold, if that is known.
    latched_levels: Option<[DotCorrection; CHIPS]>,
    /// The row that is lit next.
    next: usize,
    stage: Stage,
    started: bool,
}

type OpenInChain<const CHIPS: usize> = OpenLeds<[OnOff; CHIPS]>;
type OpenInMatrix<const ROWS: usize, const CHIPS: usize> = OpenLeds<Bitmap<ROWS, CHIPS>>;

/// How far a row change has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Stage {
    /// Any row may be powered.
    Unknown,
    /// Blanked, with every row off and the next row's packets latched.
    Loaded,
    /// Blanked, with the next row powered.
    Powered,
    /// This row is lit, and the others are off.
    Lit(usize),
}

impl<I, R, const ROWS: usize, const CHIPS: usize> Scanner<I, R, ROWS, CHIPS> {
    /// Takes the interface and the switches, and touches neither. Call [`start`](Self::start)
    /// next. The picture is dark, and the dot correction of every row is full.
    #[must_use]
    pub const fn new(interface: I, switches: R, timing: Timing<ROWS>) -> Self {
        const { assert!(CHIPS > 0, "a chain needs at least one chip") };
        Self {
            interface,
            switches,
            timing,
            bitmap: Bitmap::DARK,
            levels: [[DotCorrection::FULL; CHIPS]; ROWS],
            latched_levels: None,
            next: 0,
            stage: Stage::Unknown,
            started: false,
        }
    }

    /// Gives the interface and the switches back as they are. Call [`stop`](Self::stop) first.
    pub fn release(self) -> (I, R) {
        (self.interface, self.switches)
    }

    /// The period of the steps, the refresh rate and the duty.
    #[must_use]
    pub const fn timing(&self) -> Timing<ROWS> {
        self.timing
    }

    /// Changes the timing. Change the period of the timer with it.
    pub const fn set_timing(&mut self, timing: Timing<ROWS>) {
        self.timing = timing;
    }

    /// The picture.
    #[must_use]
    pub const fn bitmap(&self) -> &Bitmap<ROWS, CHIPS> {
        &self.bitmap
    }

    /// Replaces the picture. To avoid tearing, do it when a step has lit the last row.
    pub const fn set_bitmap(&mut self, bitmap: &Bitmap<ROWS, CHIPS>) {
        self.bitmap = *bitmap;
    }

    /// The dot correction of each row.
    #[must_use]
    pub const fn dot_correction(&self) -> &[[DotCorrection; CHIPS]; ROWS] {
        &self.levels
    }

    /// Gives every row one dot correction, from the next step on.
    pub const fn set_dot_correction(&mut self, chain: &[DotCorrection; CHIPS]) {
        self.levels = [*chain; ROWS];
    }

    /// Gives one row its own dot correction, as rows of different colours need. Each change
    /// between rows that differ is then darker by the time of 14 bytes a chip.
    ///
    /// # Errors
    /// If there is no such row.
    pub fn set_row_dot_correction(
        &mut self,
        row: usize,
        chain: &[DotCorrection; CHIPS],
    ) -> Result<(), OutOfRange> {
        *self.levels.get_mut(row).ok_or(outside("row", row, ROWS))? = *chain;
        Ok(())
    }

    /// The row that is lit now.
    #[must_use]
    pub const fn lit_row(&self) -> Option<usize> {
        match self.stage {
            Stage::Lit(row) => Some(row),
            _ => None,
        }
    }
}

impl<I, R: RowSwitches<ROWS>, const ROWS: usize, const CHIPS: usize> Scanner<I, R, ROWS, CHIPS> {
    fn set_row<S, P>(&mut self, row: usize, on: bool) -> Result<(), ScanError<S, P, R::Error>> {
        let result = self.switches.set_row(row, on);
        result.map_err(|error| ScanError::Row { row, error })
    }

    /// Tries every switch, and reports the first that failed.
    fn all_rows_off<S, P>(&mut self) -> Result<(), ScanError<S, P, R::Error>> {
        let mut result = Ok(());
        for row in 0..ROWS {
            result = result.and(self.set_row(row, false));
        }
        result
    }
}

blocking_and_async!(
    mod blocking {
        use super::Interface;
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
        use super::AsyncInterface;
        use embedded_hal_async::spi::SpiBus;
    }

    impl<SPI, MODE, XLAT, BLANK, DELAY, P, R, const ROWS: usize, const CHIPS: usize>
        Scanner<Interface<SPI, MODE, XLAT, BLANK, DELAY>, R, ROWS, CHIPS>
    where
        SPI: SpiBus,
        MODE: OutputPin<Error = P>,
        XLAT: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
        R: RowSwitches<ROWS>,
    {
        /// Blanks the matrix, switches every row off and gives the latches known values. The
        /// next step lights row 0.
        ///
        /// # Errors
        /// If the bus, a pin or a switch fails. Call it again.
        pub async fn start(&mut self) -> Result<(), ScanError<SPI::Error, P, R::Error>> {
            self.stop()?;
            (self.next, self.latched_levels) = (0, None);
            self.interface.write(&[OnOff::NONE; CHIPS]).await?;
            self.load_levels(0).await?;
            self.started = true;
            Ok(())
        }

        /// Blanks the matrix and switches every row off. Steps are refused until the next
        /// [`start`](Self::start), so an interrupt that was already pending lights nothing.
        ///
        /// It moves only pins, so it is a plain `fn` on the async interface too, and can be called
        /// from `drop` or a panic handler. That interface also has `stop_async`.
        ///
        /// # Errors
        /// If BLANK or a switch fails. The others are still turned off.
        pub fn stop(&mut self) -> Result<(), ScanError<SPI::Error, P, R::Error>> {
            self.started = false;
            self.darken()
        }

        /// Lights the next row, and returns its number. It waits out the dead time by itself, so
        /// a call that comes early or late cannot make two rows overlap.
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if the bus, a pin or a switch fails. The next step tries
        /// the same row again.
        pub async fn step(&mut self) -> Result<usize, ScanError<SPI::Error, P, R::Error>> {
            if self.lit_row().is_none() {
                // A wait that `advance` left to its caller may not be over.
                self.stage = Stage::Unknown;
            }
            let row = self.next;
            for _ in [Stage::Loaded, Stage::Powered] {
                let wait = self.advance().await?;
                self.interface.delay.delay_us(wait.get());
            }
            self.advance().await?;
            Ok(row)
        }

        /// Does one third of a [`step`](Self::step), and leaves the wait to a one-shot timer:
        /// call it again no sooner than the time that it returns. This suits slow row switches.
        ///
        /// The time that the calls take adds to the row's period, so leave room above 100 Hz.
        ///
        /// # Errors
        /// As for [`step`](Self::step).
        pub async fn advance(&mut self) -> Result<Micros, ScanError<SPI::Error, P, R::Error>> {
            Error::unless_started(self.started)?;
            let wait = self.enter_next_stage().await;
            self.dark_on_error(wait)
        }

        /// Reads XERR for the row that is lit, after one settling time. If it is low, blanks for
        /// another to tell heat from an open LED, and may wait for a third.
        ///
        /// It moves only pins, so it is a plain `fn` on the async interface too.
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if a pin fails.
        pub fn faults(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
        ) -> Result<Option<Fault>, ScanError<SPI::Error, P, R::Error>> {
            Error::unless_started(self.started)?;
            if self.stage == Stage::Unknown {
                self.darken()?;
            }
            let fault = self.interface.fault(xerr, self.lit_row().is_none());
            self.dark_on_error(fault.map_err(ScanError::Chain))
        }

        /// Finds the open LEDs among `fitted`, by lighting each alone for one settling time.
        ///
        /// The picture is not shown meanwhile, so this is too long for an interrupt. The matrix
        /// is left dark, and the next step carries on.
        ///
        /// # Errors
        /// [`Error::Overheated`], or as for [`step`](Self::step).
        pub async fn find_open_leds(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            fitted: &Bitmap<ROWS, CHIPS>,
        ) -> Result<OpenInMatrix<ROWS, CHIPS>, ScanError<SPI::Error, P, R::Error>> {
            Error::unless_started(self.started)?;
            let (mut open, mut untested) = (Bitmap::DARK, Bitmap::DARK);
            let results = open.0.iter_mut().zip(&mut untested.0);
            for (row, (fitted, (open, untested))) in fitted.0.iter().zip(results).enumerate() {
                let found = self.search_row(xerr, row, fitted).await;
                let found = self.dark_on_error(found)?;
                (*open, *untested) = (found.open, found.untested);
            }
            self.darken()?;
            Ok(OpenLeds { open, untested })
        }

        async fn search_row(
            &mut self,
            xerr: &mut impl InputPin<Error = P>,
            row: usize,
            fitted: &[OnOff; CHIPS],
        ) -> Result<OpenInChain<CHIPS>, ScanError<SPI::Error, P, R::Error>> {
            let dead_time = self.timing.dead_time();
            self.darken()?;
            let levels = self.load_levels(row).await?;
            self.interface.delay.delay_us(dead_time.row_off.get());
            self.set_row(row, true)?;
            self.interface.delay.delay_us(dead_time.row_on.get());
            Ok(self.interface.search(xerr, fitted, &levels).await?)
        }

        async fn enter_next_stage(&mut self) -> Result<Micros, ScanError<SPI::Error, P, R::Error>> {
            let row = self.next;
            match self.stage {
                Stage::Unknown | Stage::Lit(_) => {
                    let outputs = self.bitmap.0.get(row).unwrap_or(&[OnOff::NONE; CHIPS]);
                    self.interface.shift(outputs).await?;
                    self.darken()?;
                    self.interface.latch()?;
                    self.load_levels(row).await?;
                    self.stage = Stage::Loaded;
                    Ok(self.timing.dead_time().row_off)
                }
                Stage::Loaded => {
                    self.set_row(row, true)?;
                    self.stage = Stage::Powered;
                    Ok(self.timing.dead_time().row_on)
                }
                Stage::Powered => {
                    self.interface.set_blank(false)?;
                    self.stage = Stage::Lit(row);
                    self.next = if row + 1 < ROWS { row + 1 } else { 0 };
                    Ok(self.timing.on_time())
                }
            }
        }

        /// Latches the dot correction of `row`, unless the chips hold it already.
        async fn load_levels(
            &mut self,
            row: usize,
        ) -> Result<[DotCorrection; CHIPS], Error<SPI::Error, P>> {
            let levels = self.levels.get(row).copied();
            let levels = levels.unwrap_or([DotCorrection::default(); CHIPS]);
            if self.latched_levels != Some(levels) {
                self.latched_levels = None;
                self.interface.write(&levels).await?;
                self.latched_levels = Some(levels);
            }
            Ok(levels)
        }

        /// Raises BLANK, then switches off every row that may be powered.
        fn darken(&mut self) -> Result<(), ScanError<SPI::Error, P, R::Error>> {
            let blanked = self.interface.set_blank(true);
            let unpowered = match core::mem::replace(&mut self.stage, Stage::Unknown) {
                Stage::Lit(row) => self.set_row(row, false),
                _ => self.all_rows_off(),
            };
            blanked?;
            unpowered
        }

        fn dark_on_error<T, E>(&mut self, result: Result<T, E>) -> Result<T, E> {
            if result.is_err() {
                // The first error is the one to report, and the next step tries this again.
                let _ = self.darken();
            }
            result
        }
    }
);

#[cfg(feature = "async")]
impl<SPI, MODE, XLAT, BLANK, DELAY, P, R, const ROWS: usize, const CHIPS: usize>
    Scanner<super::AsyncInterface<SPI, MODE, XLAT, BLANK, DELAY>, R, ROWS, CHIPS>
where
    SPI: embedded_hal_async::spi::SpiBus,
    MODE: OutputPin<Error = P>,
    XLAT: OutputPin<Error = P>,
    BLANK: OutputPin<Error = P>,
    DELAY: DelayNs,
    R: RowSwitches<ROWS>,
{
    /// Does what `stop` does at its first poll, and then waits for the bus to finish any packet
    /// that a dropped future has left in it.
    ///
    /// # Errors
    /// If the bus, a pin or a switch fails. The matrix is still turned off as far as it can be.
    pub async fn stop_async(&mut self) -> Result<(), ScanError<SPI::Error, P, R::Error>> {
        self.stop()?;
        Ok(self.interface.settle().await?)
    }
}
