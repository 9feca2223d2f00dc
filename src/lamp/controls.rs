//! The calls that do no I/O, which are the same on a lamp and on an engine.

use super::{Chip, ChipState, Counters, Engine, Event, Lamp, LedFault, Warning};
use crate::schedule::{self, Budget, Outcome, Scale};
use crate::units::{Phase, Pulse, Width};

/// `$setup` is the hidden start of each example. It makes a `lamp` of 32 pixels of 3.2 V on 55 V.
macro_rules! controls {
    ($setup:expr) => {
        /// Takes a pattern, with a width for each pixel, in place of any that is still on its way.
        /// This call sends nothing.
        ///
        /// ```
        #[doc = $setup]
        /// let outcome = lamp.set(&[Width::FULL; 32])?;
        /// assert_eq!(outcome.to_string(), "scaled to 53.2 %, peak 54.4 V");
        /// # Ok::<(), ti_lmm::schedule::Error>(())
        /// ```
        ///
        /// # Errors
        /// If it has the wrong length, if it does not fit and the lamp is to
        /// [refuse](super::Config::with_limit) such patterns, or if even its protected minimums do
        /// not fit the layout's budgets. The last pattern then stands.
        pub fn set(&mut self, pattern: &[Width]) -> Result<Outcome, schedule::Error> {
            self.state.set(pattern)
        }

        /// As [`set`](Self::set), with new phases, such as those of a packed
        /// [`Plan`](crate::schedule::Plan). Later patterns keep them.
        ///
        /// The phases move in batches of about a twelfth of the light. An unprotected pixel is dark
        /// for a few periods while it moves. A protected one stays lit, and the others dim a little
        /// to make room for it, as they do for one with a limp-home width. The outcome is that of
        /// the new phases. While a chip that is to move does not answer, the old phases stay, since
        /// they suit what it still shows.
        ///
        /// # Errors
        /// As for [`set`](Self::set), which counts the limp-home widths too. The old phases then
        /// stand.
        pub fn replan(
            &mut self,
            phases: &[Phase],
            pattern: &[Width],
        ) -> Result<Outcome, schedule::Error> {
            self.state.replan(phases, pattern)
        }

        /// Multiplies each pixel's width by a factor, after the pattern has been limited.
        ///
        /// Use it for whatever must not be dazzled. A mask changes no other pixel by even a count,
        /// goes out ahead of everything else, and may take a pixel below its protected minimum. A
        /// pixel that it lets go returns at once, since the budget has kept its room. The mask
        /// stays in force through new patterns.
        ///
        /// ```
        #[doc = $setup]
        /// lamp.set(&[Width::FULL; 32])?;
        ///
        /// let mut mask = [Scale::FULL; 32];
        /// mask[12..15].fill(Scale::ZERO); // An oncoming car
        /// lamp.set_mask(&mask)?;
        /// assert_eq!(lamp.outcome().scale().to_string(), "53.2 %"); // As it was
        /// # Ok::<(), ti_lmm::schedule::Error>(())
        /// ```
        ///
        /// # Errors
        /// If it has the wrong length. The last mask then stands.
        pub fn set_mask(&mut self, mask: &[Scale]) -> Result<(), schedule::Error> {
            self.state.set_mask(mask)
        }

        /// Dims the whole lamp in proportion, after the pattern has been limited, so that the
        /// limiter cannot undo it. Use it to derate. No pixel goes below its protected minimum.
        pub fn set_level(&mut self, level: Scale) {
            self.state.set_level(level);
        }

        /// Caps the common factor, and limits the present pattern again.
        ///
        /// On fixed phases each pattern of a moving beam fits at a factor of its own, so every
        /// pixel grows brighter and dimmer. At the factor that
        /// [suits all the patterns](crate::schedule::Planner::max_scale) they hold still.
        pub fn set_max_scale(&mut self, scale: Scale) {
            self.state.set_max_scale(scale);
        }

        /// Replaces the budget of one source, and limits the present pattern again, which takes as
        /// long as [`set`](Self::set). Nothing blinks.
        ///
        /// A lower budget is always met, even if the lamp is to refuse patterns that do not fit,
        /// and even if the protected minimums and the limp-home widths have to give way. Each
        /// lowering puts growth off by two periods, so lower it in steps rather than on every tick.
        ///
        /// ```
        #[doc = $setup]
        /// lamp.set(&[Width::FULL; 32])?;
        /// let outcome = lamp.set_budget(0, Budget::of::<40_000>())?; // The battery sags.
        /// assert_eq!(outcome.to_string(), "scaled to 37.5 %, peak 38.4 V");
        /// # Ok::<(), ti_lmm::schedule::Error>(())
        /// ```
        ///
        /// # Errors
        /// If the layout has no such source, or if eight other sources already differ from it.
        pub fn set_budget(
            &mut self,
            source: u8,
            budget: Budget,
        ) -> Result<Outcome, schedule::Error> {
            self.state.set_budget(source, budget)
        }

        /// Says that the forward voltages on one source are now this part of the layout's, as they
        /// are when the LEDs are warm. Otherwise it is like [`set_budget`](Self::set_budget).
        ///
        /// The layout must hold the highest voltages, which are those of the **coldest** LEDs. A
        /// factor that is too low lets the string exceed its budget.
        ///
        /// # Errors
        /// As for [`set_budget`](Self::set_budget).
        pub fn set_vf_scale(
            &mut self,
            source: u8,
            scale: Scale,
        ) -> Result<Outcome, schedule::Error> {
            self.state.set_vf_scale(source, scale)
        }

        /// Says at run time what [`Chip::dark_when_absent`] says in the layout, or takes that back.
        /// A chip that is not in the layout is ignored.
        pub fn set_dark_when_absent(&mut self, chip: Chip, dark: bool) {
            self.state.set_dark_when_absent(chip, dark);
        }

        /// How the last pattern was made to fit, allowing for any chip that is lost or out of step.
        /// The mask and the level come after that, and do not show here.
        #[must_use]
        pub const fn outcome(&self) -> Outcome {
            self.state.outcome()
        }

        /// The pulse that each pixel's chip is being given. Once nothing is left to do, these are
        /// the pattern as it was limited, masked and dimmed, and every chip that answers has
        /// confirmed them.
        pub fn pulses(&self) -> impl ExactSizeIterator<Item = Pulse> + Clone {
            self.state.pulses()
        }

        /// Whether every chip has been brought up and answers. The LEDs may take a few
        /// milliseconds more to show the pattern.
        #[must_use]
        pub fn is_running(&self) -> bool {
            self.state.is_running()
        }

        /// How a chip is doing, if it is in the layout.
        ///
        /// ```
        #[doc = $setup]
        /// assert_eq!(lamp.chip_state(CHIPS[1]), Some(ChipState::Starting));
        /// assert_eq!(lamp.warnings(CHIPS[1]).count(), 0);
        /// assert_eq!(lamp.led_fault(20), None);
        /// ```
        #[must_use]
        pub fn chip_state(&self, chip: Chip) -> Option<ChipState> {
            self.state.chip_state(chip)
        }

        /// The warnings that a chip gave when it was last read.
        pub fn warnings(&self, chip: Chip) -> impl Iterator<Item = Warning> {
            self.state.warnings(chip)
        }

        /// What is wrong with a pixel now, as far as supervision has found. If it has several
        /// faults, this is the first of open, short and resistive.
        #[must_use]
        pub fn led_fault(&self, pixel: usize) -> Option<LedFault> {
            self.state.led_fault(pixel)
        }

        /// How much trouble there has been on the line.
        #[must_use]
        pub const fn counters(&self) -> Counters {
            self.state.counters
        }

        /// The next thing that has happened and has not been told yet. There is no queue to
        /// overflow.
        pub fn next_event(&mut self) -> Option<Event> {
            self.state.next_event()
        }
    };
}

macro_rules! setup {
    ($make:literal) => {
        concat!(
            "# use ti_lmm::{bus, lamp::*, layout, schedule::{Budget, Scale}};\n",
            "# use ti_lmm::units::{Address, Baud, ForwardVoltage, Width};\n",
            "# const CHIPS: [Chip; 2] = [Chip::tps92664(Address::of::<0>()), Chip::tps92664(Address::of::<1>())];\n",
            "# const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());\n",
            "# static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);\n",
            "# let mut lamp = ",
            $make,
            ";"
        )
    };
}

impl<B, const PIXELS: usize, const CHIPS: usize> Lamp<'_, B, PIXELS, CHIPS> {
    controls!(setup!("Lamp::new((), &LAYOUT, Config::new())"));
}

impl<const PIXELS: usize, const CHIPS: usize> Engine<'_, PIXELS, CHIPS> {
    controls!(setup!(
        "Engine::new(&LAYOUT, bus::Config::new(Baud::M1), Config::new())"
    ));
}
