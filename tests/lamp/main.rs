//! `Lamp` on simulated chips, watched by the simulator's probe and by a worst-case model.
#![cfg(feature = "sim")]

/// Runs each test on a blocking lamp and on an async one.
macro_rules! both {
    ($($(#[$meta:meta])* fn $name:ident($mode:ident) $body:block)*) => {$(
        $(#[$meta])*
        mod $name {
            use super::*;

            fn run($mode: crate::rig::Mode) $body

            #[test]
            fn blocking() {
                run(crate::rig::Mode::Blocking);
            }

            #[cfg(feature = "async")]
            #[test]
            fn asynch() {
                run(crate::rig::Mode::Async);
            }
        }
    )*};
}

#[path = "../support/beams.rs"]
mod beams;
#[path = "../support/worst_case.rs"]
mod worst_case;

mod brightness;
mod changes;
#[cfg(feature = "async")]
mod dropped;
mod failures;
mod in_step;
mod layout;
mod recovery;
mod rig;
mod safety;
mod start;
mod supervision;
mod traffic;
