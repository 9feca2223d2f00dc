//! Values that carry their unit and their range.
//!
//! A type with a range has three constructors: `new` checks at run time, `of` checks a constant
//! at compile time, and `saturating` clamps.
//!
//! ```
//! use ti_lmm::units::Width;
//!
//! const HALF: Width = Width::of::<512>();
//! assert_eq!(Width::new(512), Ok(HALF));
//! assert_eq!(Width::saturating(5000), Width::FULL);
//! assert_eq!(
//!     Width::new(1024).unwrap_err().to_string(),
//!     "width 1024 is outside 0 to 1023"
//! );
//! ```
//!
//! ```compile_fail,E0080
//! let too_wide = ti_lmm::units::Width::of::<1024>();
//! ```

pub(crate) mod brightness;
mod channel;
mod pulse;
mod quantity;
mod range;

pub use channel::{Address, Channel, ChannelSet};
pub use pulse::{PERIOD, Phase, PhaseEdge, Pulse, Width};
pub use quantity::{
    Baud, ForwardVoltage, Hertz, Microamps, Micros, Millicelsius, Millihertz, Millivolts,
    Milliwatts, Ohms,
};
pub use range::OutOfRange;
