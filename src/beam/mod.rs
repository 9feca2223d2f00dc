//! From a camera's objects to the light on the road: base beams, masks and the fall-back to the
//! low beam.
//!
//! A [`Geometry`] says where each pixel shines. A [`Beam`] takes the camera's [`Object`]s and the
//! pattern that you want, and gives the pattern to show and a *mask*: a factor for each pixel, which
//! is zero wherever the pixel would dazzle someone. The module does no I/O and knows no chip.
//!
//! ```
//! use ti_lmm::beam::{Angle, Area, Beam, Config, Fault, Geometry, Object};
//! use ti_lmm::schedule::Scale;
//! use ti_lmm::units::{Micros, Width};
//!
//! // One row of 12 pixels, each 2° wide.
//! const FIELD: Area = Area::new(Angle::degrees(-12), Angle::degrees(12));
//! static PIXELS: [Area; 12] = FIELD.grid::<12, 1>();
//! static LOW: [Width; 12] = [Width::of::<40>(); 12];
//! static HIGH: [Width; 12] = [Width::of::<800>(); 12];
//!
//! let mut beam = Beam::<12, 8>::new(Geometry::new(&PIXELS), &LOW, Config::new())?;
//! let car = Object::new(Area::new(Angle::centidegrees(-340), Angle::centidegrees(-260)));
//! beam.see(Micros::ZERO, &[car])?;
//! let output = beam.update(Micros::ZERO, &HIGH);
//! assert_eq!(output.mask()[4], Scale::ZERO); // From -4° to -2°
//! assert_eq!(output.mask()[8], Scale::FULL);
//!
//! // The camera falls silent.
//! let output = beam.update(Micros::new(400_000), &HIGH);
//! assert_eq!((output.pattern(), output.fault()), (&LOW, Some(Fault::Stale)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Nothing here is a claim of compliance with any regulation.

mod adaptive;
mod angle;
mod area;
mod config;
mod error;
mod geometry;
mod pattern;
mod shade;
mod shadow;

pub use adaptive::{Beam, Output};
pub use angle::Angle;
pub use area::{Area, Object};
pub use config::Config;
pub use error::{Error, Fault};
pub use geometry::Geometry;
pub use pattern::blend;
