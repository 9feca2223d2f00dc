//! One pixel of a lamp.

use super::{Address, Channel, Chip};
use crate::Part;
use crate::lamp::family::limp_home_width;
use crate::schedule::Led;
use crate::units::{ForwardVoltage, Phase, Width};

/// Where a pixel is wired, and what it asks of its current source.
///
/// ```
/// use ti_lmm::lamp::Pixel;
/// use ti_lmm::units::{Address, Channel, ForwardVoltage, Width};
///
/// const LOW_BEAM: Pixel =
///     Pixel::new(Address::of::<1>(), Channel::of::<5>(), ForwardVoltage::of::<3200>())
///         .with_minimum(Width::of::<400>())
///         .with_limp_home(Width::of::<400>());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pixel {
    address: Address,
    channel: Channel,
    led: Led,
    pub(in crate::lamp) limp_home: Width,
    pub(in crate::lamp) phase: Option<Phase>,
}

impl Pixel {
    /// The pixel on `channel` of the chip at `address`, on source 0.
    #[must_use]
    pub const fn new(address: Address, channel: Channel, vf: ForwardVoltage) -> Self {
        Self {
            address,
            channel,
            led: Led::new(vf),
            limp_home: Width::DARK,
            phase: None,
        }
    }

    /// The pixel on `channel` of `chip`, on source 0.
    #[must_use]
    pub const fn on(chip: Chip, channel: Channel, vf: ForwardVoltage) -> Self {
        Self::new(Address::saturating(chip.address()), channel, vf)
    }

    /// `N` equal pixels on the channels of `chips`, one chip after another.
    ///
    /// If there are not that many channels, a [`Layout`](super::Layout) refuses the rest.
    #[must_use]
    pub const fn in_order<const N: usize>(mut chips: &[Chip], vf: ForwardVoltage) -> [Self; N] {
        let mut next = Self::new(Address::MIN, Channel::MIN, vf);
        let mut pixels = [next; N];
        let (mut index, mut channel) = (0, 1);
        while index < N {
            if let [chip, others @ ..] = chips {
                next.address = Address::saturating(chip.address());
                next.channel = Channel::saturating(channel);
                channel += 1;
                if channel > chip.part().channels() {
                    (chips, channel) = (others, 1);
                }
            }
            pixels[index] = next;
            index += 1;
        }
        pixels
    }

    /// Puts the pixel on another source: a place in the list of budgets, from 0.
    #[must_use]
    pub const fn with_source(mut self, source: u8) -> Self {
        self.led = self.led.with_source(source);
        self
    }

    /// Protects the pixel from being scaled below `minimum`. A pattern can still ask for less.
    #[must_use]
    pub const fn with_minimum(mut self, minimum: Width) -> Self {
        self.led = self.led.with_minimum(minimum);
        self
    }

    /// What the pixel shows when its chip's [watchdog](crate::lamp::Config::with_watchdog) expires.
    ///
    /// That can happen to one chip at any moment, so the budget always keeps room for this width.
    /// A TPS9266x has steps of 4 and a TPS92662 steps of 64. A TPS92661 can only light the pixel
    /// steadily, and does so for any width but 0.
    #[must_use]
    pub const fn with_limp_home(mut self, width: Width) -> Self {
        self.limp_home = width;
        self
    }

    /// Fixes the turn-on count, for instance at one from
    /// [`Planner::tune`](crate::schedule::Planner::tune). Otherwise the pixels of each source are
    /// [spread](crate::schedule::spread()).
    #[must_use]
    pub const fn with_phase(mut self, phase: Phase) -> Self {
        self.phase = Some(phase);
        self
    }

    /// The address of its chip.
    #[must_use]
    pub const fn address(self) -> Address {
        self.address
    }

    /// Its channel.
    #[must_use]
    pub const fn channel(self) -> Channel {
        self.channel
    }

    /// The pixel as a [`Planner`](crate::schedule::Planner) takes it. Its limp-home width becomes
    /// its [reserve](Led::with_reserve), so the planner gives the widths that the lamp will.
    ///
    /// The reserve is rounded as a TPS9266x rounds it. A pixel does not know its chip, so for a
    /// TPS92661 or a TPS92662 use [`led_on`](Self::led_on).
    #[must_use]
    pub const fn led(self) -> Led {
        self.led_on(Part::Tps92664)
    }

    /// As [`led`](Self::led), with the limp-home width rounded as `part` rounds it.
    #[must_use]
    pub const fn led_on(self, part: Part) -> Led {
        let reserve = limp_home_width(part.generation(), self.limp_home);
        self.led.with_reserve(reserve)
    }
}
