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
//! | Firmware | Uses | Which |
//! |---|---|---|
//! | May wait | [`show`](Lamp::show) and [`wait`](Lamp::wait) | Wait while a change settles |
//! | Has a main loop | [`set`](Lamp::set) and [`poll`](Lamp::poll) | Skip those waits, but block while they use the UART |
//! | Is async | The same, on an `AsyncBus` | Yield instead of blocking |
//! | Has interrupts or DMA | [`Engine`] | Never waits, and does no I/O |
//!
//! When things go wrong, a lamp keeps to these rules in this order, and gives way on one only for
//! an earlier one:
//!
//! 1. No write lifts a string over its budget.
//! 2. A [masked](Lamp::set_mask) pixel goes dark at once.
//! 3. The road stays lit, the protected minimums first.
//! 4. The light holds still where nobody asked it to change.

mod config;
mod controls;
mod drive;
mod engine;
mod error;
mod event;
mod fade;
mod family;
mod wiring;

pub use crate::bus::action::{Action, Report};
pub use crate::units::brightness::Brightness;
pub use config::Config;
pub use drive::Progress;
pub use engine::Engine;
pub use error::Error;
pub use event::{ChipState, Counters, Event, LedFault, Warning};
pub use fade::Fade;
#[doc(hidden)]
pub use wiring::LayoutMessage;
pub use wiring::{Address, Channel, Chip, Layout, LayoutError, Pixel};

use engine::State;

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
    state: State<'a, PIXELS, CHIPS>,
}

impl<'a, B, const PIXELS: usize, const CHIPS: usize> Lamp<'a, B, PIXELS, CHIPS> {
    /// Takes the bus. Nothing is sent until `start`, `show` or `poll`.
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    #[must_use]
    pub const fn new(bus: B, layout: &'a Layout<'a, PIXELS, CHIPS>, config: Config) -> Self {
        Self {
            bus,
            state: State::new(layout, config),
        }
    }

    /// Gives the bus back. The chips go on showing what they hold.
    pub fn release(self) -> B {
        self.bus
    }

    /// The bus, for the chips' own drivers: to read a temperature or set a slew rate, say.
    ///
    /// Leave the widths, phases, divider, sync and baud rate to the lamp. Nothing checks what you
    /// write here, so a width, a phase or the driver check can light LEDs past the budget.
    pub const fn bus_mut(&mut self) -> &mut B {
        &mut self.bus
    }
}

#[cfg(feature = "defmt")]
impl<B, const PIXELS: usize, const CHIPS: usize> defmt::Format for Lamp<'_, B, PIXELS, CHIPS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "lamp of {}: {}", self.state.layout, self.outcome());
    }
}
