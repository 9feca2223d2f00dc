//! What start-up puts into a chip.

use super::variant::{Tps929160, Variant};
use super::{
    BlankTime, CurrentRange, CurrentStep, Dimming, FullScale, LowSupplyThreshold, OutputSet,
    PwmFrequency, SingleLedThreshold,
};
use crate::units::{Hertz, Micros};

/// The settings that [`Driver::start`](super::Driver::start) gives the part `V`.
///
/// What is not set here comes from the chip's EEPROM. From the factory that is 200 Hz, a blank
/// time of 100 µs, a low-supply threshold of 4 V, and no search for single shorted LEDs.
///
/// ```
/// use ti_lmm::tps929160::{Config, CurrentRange, CurrentStep, FullScale};
/// use ti_lmm::units::{Hertz, Ohms};
///
/// const TAIL: Config = match FullScale::new(Ohms::new(12_700), CurrentRange::X512) {
///     Ok(scale) => Config::new(scale, CurrentStep::MAX)
///         .with_pwm_frequency(Hertz::new(2000))
///         .with_phase_shift(true),
///     Err(_) => panic!("the resistor asks for too much current"),
/// };
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config<V = Tps929160> {
    pub(super) range: CurrentRange,
    pub(super) current: CurrentStep,
    pub(super) outputs: OutputSet<V>,
    pub(super) dimming: Dimming,
    pub(super) phase_shift: bool,
    pub(super) frequency: Option<PwmFrequency>,
    pub(super) blank_time: Option<BlankTime>,
    pub(super) low_supply: Option<LowSupplyThreshold>,
    pub(super) single_led: Option<SingleLedThreshold>,
}

impl<V: Variant> Config<V> {
    /// Every output in use at `current`, with 12-bit dimming and no phase shift.
    #[must_use]
    pub const fn new(scale: FullScale, current: CurrentStep) -> Self {
        Self {
            range: scale.range(),
            current,
            outputs: OutputSet::ALL,
            dimming: Dimming::Linear12,
            phase_shift: false,
            frequency: None,
            blank_time: None,
            low_supply: None,
            single_led: None,
        }
    }

    /// The outputs that have LEDs. The others stay off and report no faults.
    #[must_use]
    pub const fn with_outputs(mut self, outputs: OutputSet<V>) -> Self {
        self.outputs = outputs;
        self
    }

    /// How the duty registers become light.
    #[must_use]
    pub const fn with_dimming(mut self, dimming: Dimming) -> Self {
        self.dimming = dimming;
        self
    }

    /// Whether each [`Group`](super::Group) switches an eighth of a period after the last.
    #[must_use]
    pub const fn with_phase_shift(mut self, phase_shift: bool) -> Self {
        self.phase_shift = phase_shift;
        self
    }

    /// The PWM frequency [nearest](PwmFrequency::nearest) to `frequency`.
    #[must_use]
    pub const fn with_pwm_frequency(mut self, frequency: Hertz) -> Self {
        self.frequency = Some(PwmFrequency::nearest(frequency));
        self
    }

    /// The wait from turning an output on to checking it: the one [nearest](BlankTime::nearest) to
    /// `time`.
    #[must_use]
    pub const fn with_blank_time(mut self, time: Micros) -> Self {
        self.blank_time = Some(BlankTime::nearest(time));
        self
    }

    /// Where SUPPLY counts as low. Put it above the strings' voltage, so that a sagging supply is
    /// not taken for open LEDs.
    #[must_use]
    pub const fn with_low_supply(mut self, threshold: LowSupplyThreshold) -> Self {
        self.low_supply = Some(threshold);
        self
    }

    /// Looks for single shorted LEDs, with one threshold for all outputs.
    #[must_use]
    pub const fn with_single_led_short(mut self, threshold: SingleLedThreshold) -> Self {
        self.single_led = Some(threshold);
        self
    }
}
