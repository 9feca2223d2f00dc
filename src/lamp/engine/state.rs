//! All that a lamp knows. The other files here each add the decisions of one subject to it.

use super::change::Change;
use super::chip::{ChipRecord, Link, Stage};
use super::leader::Leader;
use super::limit::Limiter;
use super::line_up::LineUp;
use super::outputs::OutputChanges;
use super::phase_index::PhaseIndex;
use super::pixel::PixelState;
use super::priority::Traffic;
use super::replan::Replan;
use super::sources::Sources;
use super::supervise::Round;
use super::time::Timing;
use crate::bus;
use crate::lamp::wiring::{Wiring, chip_bit};
use crate::lamp::{Chip, ChipState, Config, Counters, Layout};
use crate::schedule::{Outcome, Scale};
use crate::units::{Micros, Phase, Pulse};

#[derive(Clone, Debug)]
#[repr(C)] // The small fields first, where the short forms of a load can reach them.
pub(in crate::lamp) struct State<'a, const PIXELS: usize, const CHIPS: usize> {
    pub layout: &'a Layout<'a, PIXELS, CHIPS>,
    pub(super) traffic: Traffic,
    pub(super) replan: Replan,
    pub(super) level: Scale,
    pub(super) leader: Leader,
    pub(super) line_up: LineUp,
    pub(super) change: Change,
    pub(super) config: Config,
    pub(super) timing: Timing,
    /// The last reading of the user's clock, and the microseconds counted since without it. Before
    /// the first reading, those are as many as can be.
    pub(super) reading: Micros,
    pub(super) since_reading: u32,
    /// Microseconds since the watchdogs were fed.
    pub(super) since_fed: u32,
    pub(super) limiter: Limiter,
    pub(super) round: Round,
    pub counters: Counters,
    pub(super) sources: Sources,
    pub(super) chips: [ChipRecord; CHIPS],
    pub(super) index: PhaseIndex<PIXELS>,
    pub(super) pixels: [PixelState; PIXELS],
}

/// Sets of chips, by what they mean for the budget.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    /// They do not answer, so they may go on showing their ceilings.
    pub silent: u32,
    /// They are being brought up. Nothing grows meanwhile, since they may be showing anything.
    pub starting: u32,
    pub adrift: u32,
}

impl<'a, const PIXELS: usize, const CHIPS: usize> State<'a, PIXELS, CHIPS> {
    #[inline(always)] // So that it is built in place, and not copied across the stack.
    pub const fn new(layout: &'a Layout<'a, PIXELS, CHIPS>, config: Config) -> Self {
        let mut state = Self {
            layout,
            traffic: Traffic::NEW,
            replan: Replan::Idle,
            level: Scale::FULL,
            leader: Leader::NEW,
            line_up: LineUp::IDLE,
            change: Change::NEW,
            config,
            timing: Timing::UNKNOWN,
            reading: Micros::ZERO,
            since_reading: u32::MAX,
            since_fed: 0,
            limiter: Limiter::NEW,
            round: Round::FIRST,
            counters: Counters {
                retries: 0,
                crc_errors: 0,
            },
            sources: Sources::NEW,
            chips: [ChipRecord::UNUSED; CHIPS],
            index: PhaseIndex::new(config.glide.is_some()),
            pixels: [PixelState::new(Phase::MIN); PIXELS],
        };
        let (wirings, mut index) = (layout.wirings(), 0);
        while index < wirings.len() && index < CHIPS {
            state.chips[index].assign(wirings[index].chip);
            index += 1;
        }
        let (slots, mut index) = (layout.slots(), 0);
        while index < slots.len() && index < PIXELS {
            state.pixels[index] = PixelState::new(slots[index].first_phase);
            index += 1;
        }
        state
    }

    /// The bus's settings as a lamp needs them, whatever the user has done with them.
    pub const fn line_config(layout: &Layout<'_, PIXELS, CHIPS>, bus: bus::Config) -> bus::Config {
        let mixed = bus.mixed_generations() || layout.mixed;
        bus.with_ack(bus::Ack::Required)
            .with_mixed_generations(mixed)
    }

    /// Takes note of the bus's settings. Its clock is taken once.
    pub const fn attach(&mut self, bus: &bus::Config) {
        self.traffic.attach(bus);
        if self.timing.period == 0 {
            self.timing.clock = bus.baud().clock();
        }
    }

    /// Each chip's wiring, with what is known about it.
    pub(super) fn chips(&self) -> impl Iterator<Item = (&'a Wiring, &ChipRecord)> + Clone {
        self.layout.wirings().iter().zip(&self.chips)
    }

    pub(super) fn chips_mut(&mut self) -> impl Iterator<Item = (&'a Wiring, &mut ChipRecord)> {
        self.layout.wirings().iter().zip(&mut self.chips)
    }

    pub(super) fn chip(&self, index: usize) -> Option<(&'a Wiring, &ChipRecord)> {
        Some((self.layout.wiring(index)?, self.chips.get(index)?))
    }

    pub(super) fn chip_mut(&mut self, index: usize) -> Option<(&'a Wiring, &mut ChipRecord)> {
        Some((self.layout.wiring(index)?, self.chips.get_mut(index)?))
    }

    pub(super) fn request_every_status(&mut self) {
        self.chips_mut()
            .for_each(|(_, record)| record.request_status());
    }

    pub(super) fn record_of(&self, chip: Chip) -> Option<&ChipRecord> {
        Some(self.chips().find(|(wiring, _)| wiring.chip == chip)?.1)
    }

    pub(super) fn no_changes(&self) -> OutputChanges<'a, PIXELS> {
        OutputChanges::new(
            self.layout.all_slots(),
            self.level,
            self.timing.min_diagnosable_width,
        )
    }

    /// Applies `edit` to the pixels on some `channels` of a chip, and notes what that does to
    /// their outputs.
    #[inline(never)]
    pub(super) fn edit_pixels(&mut self, index: usize, channels: u16, edit: fn(&mut PixelState)) {
        let mut changes = self.no_changes();
        let (Some(wiring), Some(record)) = (self.layout.wiring(index), self.chips.get_mut(index))
        else {
            return;
        };

        for (bit, pixel) in wiring.channels() {
            if channels & bit != 0
                && let Some(state) = self.pixels.get_mut(pixel)
                && let Some(slot) = self.layout.slot(pixel)
            {
                let before = state.output(slot, self.level);
                edit(state);
                let after = state.output(slot, self.level);
                changes.add(bit, before, after);
            }
        }
        record.note_outputs(wiring.chip, changes.sets);
    }

    #[inline(never)]
    pub(super) fn census(&self) -> Census {
        let mut census = Census::default();
        for (index, (_, record)) in self.chips().enumerate() {
            if record.is_running() && !record.facts.adrift() {
                continue;
            }
            let bit = chip_bit(index);
            match record.link {
                Link::Lost(_) => census.silent |= bit,
                // At start-up the clock is on its way, unless the leader is lost.
                Link::AwaitingClock if record.stage >= Stage::Placed || self.leader_is_lost() => {
                    census.silent |= bit;
                }
                _ if record.stage == Stage::Running => {}
                _ => census.starting |= bit,
            }
            if record.facts.adrift() {
                census.adrift |= bit;
            }
        }
        census
    }

    pub fn pulses(&self) -> impl ExactSizeIterator<Item = Pulse> + Clone {
        let pixels = self.layout.slots().iter().zip(&self.pixels);
        pixels.map(|(slot, pixel)| Pulse::new(pixel.phase(), pixel.output(slot, self.level)))
    }

    pub const fn outcome(&self) -> Outcome {
        self.limiter.outcome
    }

    /// How many resets have been found. It wraps.
    pub const fn resets(&self) -> u8 {
        self.traffic.resets
    }

    pub fn is_running(&self) -> bool {
        self.chips().all(|(_, record)| record.is_running())
    }

    pub fn chip_state(&self, chip: Chip) -> Option<ChipState> {
        let record = self.record_of(chip)?;
        Some(match record.link {
            Link::Lost(_) => ChipState::Lost,
            Link::AwaitingClock => ChipState::AwaitingClock,
            _ if record.stage == Stage::Running => ChipState::Running,
            _ => ChipState::Starting,
        })
    }

    pub fn lost_chip(&self) -> Option<Chip> {
        Some(self.chips().find(|(_, record)| record.is_lost())?.0.chip)
    }
}
