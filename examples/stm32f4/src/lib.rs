//! What the four headlamps in `bin/` share.
//!
//! | Module | Holds | For |
//! |---|---|---|
//! | `beam` | The pattern, and the mask for an oncoming car | All |
//! | `board` | The clocks, the UART's pins and its breaks | All |
//! | `blocking` | A main loop round a `Lamp` | `tps92664` and `tps92661` |
//! | `task` | An `Engine`, and what it is given on each tick | `interrupts` and `dma` |
//! | `runner` | Carries out the engine's actions without waiting | The same |
//! | `clock` | A count of microseconds, and an alarm | The same |

#![no_std]

pub mod beam;
pub mod blocking;
pub mod board;
pub mod clock;
pub mod runner;
pub mod task;

use {defmt_rtt as _, panic_probe as _};
