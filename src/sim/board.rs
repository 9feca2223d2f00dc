//! The handle on a simulated line and its chips.

use core::{cell::RefCell, fmt, mem};
use std::{boxed::Box, rc::Rc, vec::Vec};

use super::{
    Chip, Config, Counters, Delay, Event, Fault, FaultKind, Jam, Pin, Source, Uart,
    device::{Device, Socket},
    line::Line,
    matrix::{Matrix, Tap},
    time,
};
use crate::{
    Part,
    units::{Baud, Micros, OutOfRange},
};

/// One UART line with its chips, their LEDs and a clock. Clones are handles on the same board.
///
/// Time passes only when asked to: by [`run_for`](Self::run_for), by a [`Delay`], or by waiting on
/// the [`Uart`].
///
/// ```
/// use ti_lmm::{Part, sim::Board};
///
/// let board = Board::default();
/// board.add(Part::Tps92664, 0)?;
/// let read_icid = [0x4B, 0x20, 0xFF, 0x29, 0x96];
/// assert_eq!(board.exchange(&read_icid), [0x96, 0x80, 0x6E]);
/// # Ok::<(), ti_lmm::units::OutOfRange>(())
/// ```
#[derive(Clone)]
pub struct Board {
    line: Rc<RefCell<Line>>,
    matrix: Rc<RefCell<Matrix>>,
}

impl Board {
    /// A board with no chips yet, at time 0.
    #[must_use]
    pub fn new(config: Config) -> Self {
        let mut line = Line::new(config);
        let matrix = Matrix::new(&config, line.rng.fork());
        Self {
            line: Rc::new(RefCell::new(line)),
            matrix: Rc::new(RefCell::new(matrix)),
        }
    }

    /// Adds a chip that has just powered up, with a 3.2 V LED on each channel and all of them on
    /// [`source`](Self::source) 0. Two chips at one address answer over each other.
    ///
    /// # Errors
    /// If the part cannot have that address.
    pub fn add(&self, part: Part, address: u8) -> Result<Chip, OutOfRange> {
        let last = part.last_address();
        if address > last {
            return Err(OutOfRange::new("address", address.into(), 0, last.into()));
        }
        let index = self.with_matrix(|matrix| matrix.add(part, address));
        let socket = self.attach(Tap::new(self.matrix.clone(), index));
        Ok(Chip::new(socket, self.matrix.clone(), index, part))
    }

    /// Its settings.
    #[must_use]
    pub fn config(&self) -> Config {
        self.line.borrow().config
    }

    /// Changes the host's rate and leaves the chips' clocks alone, as after burning CLKDIV2.
    pub fn set_baud(&self, baud: Baud) {
        self.line.borrow_mut().set_baud(baud);
    }

    /// The time since the board was made. It wraps after 71 minutes, as a timer would.
    #[must_use]
    pub fn now(&self) -> Micros {
        time::reading(self.line.borrow().now())
    }

    /// Lets time pass.
    pub fn run_for(&self, time: Micros) {
        self.line.borrow_mut().run_for(time::span(time));
    }

    /// The host's UART.
    #[must_use]
    pub fn uart(&self) -> Uart {
        Uart(self.line.clone())
    }

    /// A delay that lets this board's time pass.
    #[must_use]
    pub fn delay(&self) -> Delay {
        Delay(self.line.clone())
    }

    /// Sends raw bytes with no HAL, waits for any answer and returns all that was received, the
    /// echo included. The bytes may be part of a frame, or several frames.
    pub fn exchange(&self, bytes: &[u8]) -> Vec<u8> {
        self.line.borrow_mut().exchange(bytes)
    }

    /// The voltage probe on current source number `number`.
    #[must_use]
    pub fn source(&self, number: u8) -> Source {
        Source::new(self.clone(), number)
    }

    /// The host's pin on EN of every TPS92661. It starts high.
    #[must_use]
    pub fn enable_pin(&self) -> Pin {
        Pin::new(self.clone(), Matrix::set_enable)
    }

    /// The host's pin on the SYNC wire that joins the chips. It counts as a driver while high.
    #[must_use]
    pub fn sync_pin(&self) -> Pin {
        Pin::new(self.clone(), Matrix::set_host_sync)
    }

    /// Stops or restarts the CLK of the first- and second-generation chips.
    pub fn set_clock_running(&self, running: bool) {
        self.with_matrix(|matrix| matrix.set_clock_running(running));
    }

    /// Whether the PWM counters of all powered chips run in exact step.
    #[must_use]
    pub fn in_sync(&self) -> bool {
        self.with_matrix(|matrix| matrix.in_sync())
    }

    /// Whether SYNC has ever had two drivers at once. Meanwhile it synchronises nothing.
    #[must_use]
    pub fn had_sync_conflict(&self) -> bool {
        self.matrix.borrow().had_sync_conflict
    }

    /// Whether two chips have ever had LVDS_TX set at once. Meanwhile no chip receives a clock.
    #[must_use]
    pub fn had_clock_conflict(&self) -> bool {
        self.matrix.borrow().had_clock_conflict
    }

    /// Running totals for the line.
    #[must_use]
    pub fn counters(&self) -> Counters {
        self.line.borrow().counters
    }

    /// Starts an empty log of the line, or ends logging. It is off at first.
    pub fn set_logging(&self, on: bool) {
        self.line.borrow_mut().log = on.then(Vec::new);
    }

    /// Empties the log. Each event has its time: for a frame, the end of its first byte.
    #[must_use]
    pub fn take_log(&self) -> Vec<(Micros, Event)> {
        let mut line = self.line.borrow_mut();
        line.log.as_mut().map(mem::take).unwrap_or_default()
    }

    /// Makes a fault strike once, at its first chance.
    ///
    /// ```
    /// use ti_lmm::{Part, sim::{Board, Fault, Leg}};
    ///
    /// let board = Board::default();
    /// board.add(Part::Tps92664, 0)?;
    /// board.inject(Fault::Flip { leg: Leg::Reply, skip: 1, mask: 0x01 });
    /// assert_eq!(board.exchange(&[0x4B, 0x20, 0xFF, 0x29, 0x96]), [0x96, 0x81, 0x6E]);
    /// # Ok::<(), ti_lmm::units::OutOfRange>(())
    /// ```
    pub fn inject(&self, fault: Fault) {
        self.line.borrow_mut().inject(fault);
    }

    /// Lets `exchanges` frames pass, and injects a fault at the first byte of the next.
    pub fn inject_after(&self, exchanges: u64, fault: Fault) {
        self.line.borrow_mut().injector.script(exchanges, fault);
    }

    /// Injects a random fault of one of these kinds at `per_million` of all exchanges: 10,000 is
    /// 1 %. A fault to a byte may strike a few exchanges after it was drawn.
    pub fn set_fault_rate(&self, per_million: u32, kinds: &[FaultKind]) {
        self.line.borrow_mut().injector.set_rate(per_million, kinds);
    }

    /// Jams the host's RX pin until further notice, or frees it.
    pub fn set_jam(&self, jam: Option<Jam>) {
        self.line.borrow_mut().set_jam(jam);
    }

    /// Ends any jam, sets the fault rate to 0 and forgets the faults that have yet to strike.
    pub fn heal(&self) {
        self.line.borrow_mut().injector.clear();
        self.set_jam(None);
    }

    /// How many injected faults of this kind have struck.
    #[must_use]
    pub fn injected(&self, kind: FaultKind) -> u64 {
        self.line.borrow().injector.struck(kind)
    }

    /// Puts a chip of any family on the line.
    pub(crate) fn attach(&self, device: impl Device + 'static) -> Socket {
        let index = self.line.borrow_mut().attach(Box::new(device));
        Socket {
            line: self.line.clone(),
            index,
        }
    }

    /// Brings the matrix managers up to the present, and then acts on them.
    pub(super) fn with_matrix<T>(&self, action: impl FnOnce(&mut Matrix) -> T) -> T {
        let mut matrix = self.matrix.borrow_mut();
        matrix.advance(self.line.borrow().now());
        action(&mut matrix)
    }
}

impl Default for Board {
    fn default() -> Self {
        Self::new(Config::new())
    }
}

impl fmt::Debug for Board {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Board")
            .field("now", &self.now())
            .field("config", &self.config())
            .finish_non_exhaustive()
    }
}
