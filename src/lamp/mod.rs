//! The chips of one bus as pixels under voltage budgets. [`Lamp`] is the type that most users hold.
//!
//! Describe the wiring once, as a [`Layout`]. The lamp then brings the chips up, dims any pattern
//! that its sources could not supply, and changes patterns so that no write of its own asks for
//! too much even for an instant.
//!
//! ```
//! # #[cfg(feature = "sim")] {
//! # let board = ti_lmm::sim::Board::default();
//! # board.add(ti_lmm::Part::Tps92664, 0)?;
//! # board.add(ti_lmm::Part::Tps92667, 1)?;
//! # let bus = board.bus();
//! use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel};
//! use ti_lmm::units::{Address, ForwardVoltage, Micros, Width};
//! use ti_lmm::{layout, schedule::Budget};
//!
//! const CHIPS: [Chip; 2] = [Chip::tps92664(Address::of::<0>()), Chip::tps92667(Address::of::<1>())];
//! const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
//! static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);
//!
//! let mut lamp = Lamp::new(bus, &LAYOUT, Config::new());
//! lamp.start()?;
//! let outcome = lamp.show(&[Width::FULL; 32])?;
//! assert_eq!(outcome.to_string(), "scaled to 53.2 %, peak 54.4 V");
//!
//! lamp.supervise(Micros::new(2000))?;
//! while let Some(event) = lamp.next_event() {
//!     println!("{event}");
//! }
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`show`](Lamp::show) waits while a change settles. A loop that has other work calls
//! [`set`](Lamp::set) and [`poll`](Lamp::poll), which never do. Given an `AsyncBus`, the same
//! methods are async.

mod access;
mod bring_up;
mod chip;
mod config;
mod cover;
mod drive;
mod error;
mod event;
mod fade;
mod family;
mod layout;
mod node;
mod pixel;
mod share;
mod state;
mod supervise;
mod timer;

pub use crate::units::brightness::Brightness;
pub use chip::Chip;
pub use config::Config;
pub use drive::Progress;
pub use error::{Error, LayoutError};
pub use event::{Event, LedFault, Warning};
pub use fade::Fade;
pub use layout::Layout;
pub use pixel::Pixel;

use crate::schedule::{self, Outcome};
use crate::units::{Phase, Pulse, Width};
use state::State;
use supervise::Round;

/// The address of a pixel's chip, of any generation.
pub type Address = crate::units::Address<30>;
/// A pixel's channel, on any generation.
pub type Channel = crate::units::Channel<16>;

/// Every matrix manager on a bus, as a row of pixels. `B` is a [`Bus`](crate::bus::Bus) or an
/// `AsyncBus`.
///
/// No write of the lamp's lets a string ask for more than its budget, even if each replaced value
/// stays in force for two more periods and each unconfirmed write has either arrived or not. That
/// rests on chips that share a clock and SYNC, and on a shortened pulse causing no glitch, which
/// TI states for the TPS92661 only. See the [module](self) for an example.
#[derive(Debug)]
pub struct Lamp<'a, B, const PIXELS: usize, const CHIPS: usize> {
    bus: B,
    round: Round,
    state: State<'a, PIXELS, CHIPS>,
}

impl<'a, B, const PIXELS: usize, const CHIPS: usize> Lamp<'a, B, PIXELS, CHIPS> {
    /// Takes the bus. Nothing is sent until `start`, `show` or `poll`.
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    #[must_use]
    pub const fn new(bus: B, layout: &'a Layout<'a, PIXELS, CHIPS>, config: Config) -> Self {
        Self {
            bus,
            round: Round::FIRST,
            state: State::new(layout, config),
        }
    }

    /// Gives the bus back. The chips go on showing what they hold.
    pub fn release(self) -> B {
        self.bus
    }

    /// The bus, for the chips' own drivers: to read a temperature or set a slew rate, say.
    ///
    /// Leave the widths, phases, divider, sync and baud rate to the lamp.
    pub const fn bus_mut(&mut self) -> &mut B {
        &mut self.bus
    }

    /// Takes a pattern, with a width for each pixel, in place of any that is still on its way.
    /// Nothing is sent until `poll` or `wait`.
    ///
    /// # Errors
    /// If it has the wrong length, if it does not fit and the lamp is to
    /// [refuse](Config::with_limit) such patterns, or if even its protected minimums do not fit.
    /// The last pattern then stands.
    pub fn set(&mut self, pattern: &[Width]) -> Result<Outcome, schedule::Error> {
        self.state.request(pattern)
    }

    /// As [`set`](Self::set), with new phases, such as those of a packed
    /// [`Plan`](crate::schedule::Plan). Later patterns keep them.
    ///
    /// A phase can be moved safely only in the dark, so each chip on which one moves blinks for
    /// about ten periods.
    ///
    /// # Errors
    /// As for [`set`](Self::set), which counts the limp-home widths too. The old phases then stand.
    pub fn replan(
        &mut self,
        phases: &[Phase],
        pattern: &[Width],
    ) -> Result<Outcome, schedule::Error> {
        self.state.replan(phases, pattern)
    }

    /// How the last pattern was made to fit, allowing for any chip that is lost.
    #[must_use]
    pub const fn outcome(&self) -> Outcome {
        self.state.outcome
    }

    /// The pulse that each pixel's chip has been given. After [`Progress::Done`] these are the
    /// pattern as it was limited, and every chip that is not lost has confirmed them.
    pub fn pulses(&self) -> impl ExactSizeIterator<Item = Pulse> + Clone {
        let cells = self
            .state
            .cells
            .iter()
            .take(self.state.layout.pixel_count());
        cells.map(|cell| Pulse::new(cell.phase, cell.track.held()))
    }

    /// Whether every chip has been brought up and answers.
    #[must_use]
    pub fn is_running(&self) -> bool {
        self.state.chips().all(|(_, node)| node.is_running())
    }

    /// The next thing that has happened and has not been told yet. There is no queue to overflow.
    pub fn next_event(&mut self) -> Option<Event> {
        self.state.next_event()
    }
}

#[cfg(feature = "defmt")]
impl<B, const PIXELS: usize, const CHIPS: usize> defmt::Format for Lamp<'_, B, PIXELS, CHIPS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "lamp of {}: {}", self.state.layout, self.outcome());
    }
}
