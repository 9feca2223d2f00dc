//! The wiring of a lamp, checked once.

use super::{Chip, LayoutError, Pixel};
use crate::Generation;
use crate::lamp::family::{CHANNELS, limp_home_width};
use crate::schedule::spread::Spread;
use crate::schedule::sweep::{Starts, Sweep, Tally};
use crate::schedule::{Budget, MAX_PIXELS, OverBudget};
use crate::units::{ForwardVoltage, Phase, Pulse, Width};

/// In a [`Wiring`], a channel with no pixel.
const UNUSED: u16 = u16::MAX;

/// Makes a [`Layout`](crate::lamp::Layout) at compile time. A wrong one is a compile error that
/// names the pixel or chip, and the checks take no room in the firmware.
///
/// It takes the arguments of [`Layout::new`](crate::lamp::Layout::new), which must be constants.
///
/// ```compile_fail,E0080
/// # use ti_lmm::{lamp::*, layout, schedule::Budget, units::*};
/// const CHIPS: [Chip; 1] = [Chip::tps92664(Address::of::<0>())];
/// const ONE_TOO_MANY: [Pixel; 17] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
/// static LAYOUT: Layout<17, 1> = layout!(&CHIPS, &ONE_TOO_MANY, &[Budget::of::<55_000>()]);
/// ```
#[macro_export]
macro_rules! layout {
    ($chips:expr, $pixels:expr, $budgets:expr $(,)?) => {
        const {
            match $crate::lamp::Layout::new($chips, $pixels, const { $budgets }) {
                Ok(layout) => layout,
                Err(error) => panic!("{}", error.message().as_str()),
            }
        }
    };
}

/// The chips, pixels and current sources of a lamp, with room for `PIXELS` and `CHIPS`.
///
/// The first chip leads: it drives SYNC, and on the third generation it sends the clock too.
/// Patterns follow the order of the pixels, which should be their order in the beam. Channels
/// that no pixel names stay dark.
///
/// Firmware should use [`layout!`](crate::layout), which puts all of this in flash.
#[derive(Clone, Debug)]
pub struct Layout<'a, const PIXELS: usize, const CHIPS: usize> {
    slots: [Slot; PIXELS],
    wirings: [Wiring; CHIPS],
    pixels: usize,
    chips: usize,
    budgets: &'a [Budget],
    /// The second and third generations are both there.
    pub(in crate::lamp) mixed: bool,
}

/// What never changes about a pixel.
#[derive(Clone, Copy, Debug)]
pub(in crate::lamp) struct Slot {
    pub vf: ForwardVoltage,
    pub minimum: Width,
    /// As wide as its chip can make it.
    pub limp_home: Width,
    /// The wider of those two.
    pub protected: Width,
    pub first_phase: Phase,
    pub source: u8,
    /// A place in the list of chips.
    pub chip: u8,
}

/// A chip, and the pixel on each of its channels.
#[derive(Clone, Copy, Debug)]
pub(in crate::lamp) struct Wiring {
    pub chip: Chip,
    pub pixels: [u16; CHANNELS],
}

impl Wiring {
    /// Each channel's bit in a set of channels, with its pixel. An unused one has no valid pixel.
    #[inline]
    pub fn channels(&self) -> impl Iterator<Item = (u16, usize)> + Clone {
        let mut next = 1_u16;
        self.pixels.iter().map(move |&pixel| {
            let bit = next;
            next <<= 1;
            (bit, usize::from(pixel))
        })
    }

    /// Takes the first of some `channels` out of that set, and gives its bit and its pixel.
    #[inline]
    pub fn take_channel(&self, channels: &mut u16) -> Option<(u16, usize)> {
        let pixel = *self.pixels.get(channels.trailing_zeros() as usize)?;
        let bit = *channels & channels.wrapping_neg();
        *channels &= !bit;
        Some((bit, pixel.into()))
    }
}

impl<'a, const PIXELS: usize, const CHIPS: usize> Layout<'a, PIXELS, CHIPS> {
    /// Checks the wiring. `budgets` has an entry for each current source.
    ///
    /// # Errors
    /// If the chips cannot work together, a pixel has no channel or source of its own or is
    /// too much for its switch, or a budget is too small for one pixel or for the limp-home widths.
    pub const fn new(
        chips: &[Chip],
        pixels: &[Pixel],
        budgets: &'a [Budget],
    ) -> Result<Self, LayoutError> {
        let [leader, ..] = *chips else {
            return Err(LayoutError::NoChips);
        };
        if chips.len() > CHIPS || pixels.len() > PIXELS || pixels.len() > MAX_PIXELS {
            return Err(LayoutError::TooLarge);
        }
        let blank = Slot {
            vf: ForwardVoltage::MIN,
            minimum: Width::DARK,
            limp_home: Width::DARK,
            protected: Width::DARK,
            first_phase: Phase::MIN,
            source: 0,
            chip: 0,
        };
        let unwired = Wiring {
            chip: leader,
            pixels: [UNUSED; CHANNELS],
        };
        let mut layout = Self {
            slots: [blank; PIXELS],
            wirings: [unwired; CHIPS],
            pixels: 0,
            chips: 0,
            // No pixel can name a source past these.
            budgets: prefix(budgets, u8::MAX as usize + 1),
            mixed: false,
        };
        let mut rest = chips;
        while let [chip, others @ ..] = rest {
            if let Err(error) = layout.add_chip(*chip, leader) {
                return Err(error);
            }
            rest = others;
        }
        let mut rest = pixels;
        while let [pixel, others @ ..] = rest {
            if let Err(error) = layout.add_pixel(*pixel) {
                return Err(error);
            }
            rest = others;
        }
        let mut source = 0;
        while source < layout.budgets.len() {
            layout.place(source as u8, pixels);
            if let Err(over) = layout.check_limp_home(source as u8, layout.budgets[source]) {
                return Err(LayoutError::LimpHome(over));
            }
            source += 1;
        }
        Ok(layout)
    }

    const fn add_chip(&mut self, chip: Chip, leader: Chip) -> Result<(), LayoutError> {
        if self.find(chip.address()).is_some() {
            return Err(LayoutError::SharedAddress { chip });
        }
        match (leader.part().generation(), chip.part().generation()) {
            (Generation::First, Generation::First) | (Generation::Second, Generation::Second) => {}
            (Generation::First, _) | (_, Generation::First) => {
                return Err(LayoutError::ForeignFrames { chip });
            }
            _ if !leader.has_oscillator() => return Err(LayoutError::NoClockSource),
            (_, generation) => self.mixed |= matches!(generation, Generation::Second),
        }
        if self.chips < CHIPS {
            self.wirings[self.chips].chip = chip;
            self.chips += 1;
        }
        Ok(())
    }

    const fn add_pixel(&mut self, wanted: Pixel) -> Result<(), LayoutError> {
        let (pixel, led) = (self.pixels, wanted.led());
        let source = led.source() as usize;
        if source >= self.budgets.len() {
            return Err(LayoutError::NoBudget { pixel });
        }
        if led.vf().get() as u32 > self.budgets[source].available().get() {
            return Err(LayoutError::VfAboveBudget { pixel });
        }
        let chip = match self.find(wanted.address().get()) {
            Some(chip) if chip < CHIPS && pixel < PIXELS => chip,
            _ => return Err(LayoutError::NoSuchChip { pixel }),
        };
        let wiring = &mut self.wirings[chip];
        let part = wiring.chip.part();
        if wanted.channel().get() > part.channels() {
            return Err(LayoutError::NoSuchChannel { pixel });
        }
        if let Some(limit) = part.max_channel_voltage()
            && led.vf().get() as u32 > limit.get()
        {
            return Err(LayoutError::VfAboveChannelLimit { pixel });
        }
        let on_channel = &mut wiring.pixels[wanted.channel().index() % CHANNELS];
        if *on_channel != UNUSED {
            return Err(LayoutError::SharedChannel { pixel });
        }
        *on_channel = pixel as u16;
        let limp_home = limp_home_width(part.generation(), wanted.limp_home);
        self.slots[pixel] = Slot {
            vf: led.vf(),
            minimum: led.minimum(),
            limp_home,
            protected: match limp_home.get() > led.minimum().get() {
                true => limp_home,
                false => led.minimum(),
            },
            first_phase: Phase::MIN,
            source: led.source(),
            chip: chip as u8,
        };
        self.pixels += 1;
        Ok(())
    }

    const fn find(&self, address: u8) -> Option<usize> {
        let mut index = 0;
        while index < self.chips && index < CHIPS {
            if self.wirings[index].chip.address() == address {
                return Some(index);
            }
            index += 1;
        }
        None
    }

    /// Gives the pixels of one source their phases.
    const fn place(&mut self, source: u8, pixels: &[Pixel]) {
        let (mut index, mut count) = (0, 0);
        while index < pixels.len() && index < PIXELS {
            if self.slots[index].source == source {
                count += 1;
            }
            index += 1;
        }
        let spread = Spread::new(count);
        let (mut index, mut place) = (0, 0);
        while index < pixels.len() && index < PIXELS {
            if self.slots[index].source == source {
                self.slots[index].first_phase = match pixels[index].phase {
                    Some(phase) => phase,
                    None => spread.phase(place),
                };
                place += 1;
            }
            index += 1;
        }
    }

    const fn check_limp_home(&self, source: u8, budget: Budget) -> Result<(), OverBudget> {
        let (mut sweep, mut steps) = (Sweep::EMPTY, [0; PIXELS]);
        sweep.index(&self.starts());
        let mut tally = Tally::new(&sweep, budget, &mut steps);
        let mut rest = self.slots();
        while let [slot, others @ ..] = rest {
            if slot.source == source {
                tally.add(slot.vf, Pulse::new(slot.first_phase, slot.limp_home));
            }
            rest = others;
        }
        match OverBudget::check(source, budget, tally.peak()) {
            Ok(_) => Ok(()),
            Err(over) => Err(over),
        }
    }

    /// The phases that the lamp starts with.
    const fn starts(&self) -> Starts {
        let (mut starts, mut rest) = (Starts::NONE, self.slots());
        while let [slot, others @ ..] = rest {
            starts.insert(slot.first_phase);
            rest = others;
        }
        starts
    }

    /// The chips, the leader first.
    pub fn chips(&self) -> impl ExactSizeIterator<Item = Chip> + Clone {
        self.wirings().iter().map(|wiring| wiring.chip)
    }

    /// How many widths a pattern has.
    #[must_use]
    pub const fn pixel_count(&self) -> usize {
        self.pixels
    }

    /// The budget of each source.
    #[must_use]
    pub const fn budgets(&self) -> &'a [Budget] {
        self.budgets
    }

    pub(in crate::lamp) const fn slots(&self) -> &[Slot] {
        prefix(&self.slots, self.pixels)
    }

    /// With the unused ones, which no [`Wiring`] names. An array is quicker to look a pixel up in.
    pub(in crate::lamp) const fn all_slots(&self) -> &[Slot; PIXELS] {
        &self.slots
    }

    /// The slot of a pixel that a [`Wiring`] names.
    #[inline]
    pub(in crate::lamp) fn slot(&self, pixel: usize) -> Option<&Slot> {
        self.slots.get(pixel)
    }

    #[inline]
    pub(in crate::lamp) fn wiring(&self, index: usize) -> Option<&Wiring> {
        self.wirings.get(index).filter(|_| index < self.chips)
    }

    pub(in crate::lamp) const fn wirings(&self) -> &[Wiring] {
        prefix(&self.wirings, self.chips)
    }
}

#[cfg(feature = "defmt")]
impl<const PIXELS: usize, const CHIPS: usize> defmt::Format for Layout<'_, PIXELS, CHIPS> {
    fn format(&self, f: defmt::Formatter<'_>) {
        let (pixels, chips) = (self.pixels, self.chips);
        defmt::write!(f, "{} pixels on {} chips, {}", pixels, chips, self.budgets);
    }
}

/// A chip's bit in a set of chips. Their addresses differ, so there are at most 31.
pub(in crate::lamp) const fn chip_bit(index: usize) -> u32 {
    1 << (index % 32)
}

pub(super) const fn prefix<T>(items: &[T], len: usize) -> &[T] {
    match items.split_at_checked(len) {
        Some((prefix, _)) => prefix,
        None => items,
    }
}
