//! Whose doing it is when a string asks for more than its budget.
//!
//! The simulator's probe sees every instant over budget. That time is the lamp's doing, unless the
//! chips have been disturbed in a way that no write could prevent: the leader's clock has gone and
//! they are not back in step, a register has changed by itself, or a fail-safe pin lights the
//! LEDs. Even then the lamp answers for each write that lifts the true voltage over the budget.

use ti_lmm::Generation;
use ti_lmm::sim::{Board, Chip, Led};
use ti_lmm::units::{Pulse, Width};

/// At 488 Hz.
const MICROS_PER_COUNT: u32 = 2;
/// Two periods, in which a mended value takes effect.
const LATCHING: u32 = 4096;
const OUTCTRL: u8 = 0x01;
const LVDS_TX: u8 = 0x01;

/// Counts over budget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Overshoot {
    pub by_the_lamp: u32,
    pub by_the_chips: u32,
    /// When a string was first and last found to have been over budget.
    pub span: Option<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Clock {
    Shared,
    /// It has gone, and the lamp has not addressed the leader since, so it cannot know.
    LostUnseen,
    Lost,
}

/// Bits of a register that hold a value which nobody wrote.
#[derive(Clone, Copy, Debug)]
struct Upset {
    chip: usize,
    register: u8,
    bits: u8,
    wrong: u8,
    /// A chip that reads out the counts in force shows the wrong ones only from then on.
    shows_from: u32,
}

/// One LED of a string.
#[derive(Debug)]
pub struct Load {
    pub led: Led,
    pub chip: usize,
    pub source: u8,
    pub millivolts: u32,
}

#[derive(Debug)]
pub struct Referee {
    board: Board,
    chips: Vec<Chip>,
    loads: Vec<Load>,
    sources: u8,
    budget: u32,
    clock: Clock,
    upsets: Vec<Upset>,
    /// Until then, time over budget is put down to an upset or a fail-safe pin.
    excused_until: u32,
    micros_over: u32,
    pub overshoot: Overshoot,
}

impl Referee {
    pub fn new(board: &Board, chips: &[Chip], loads: Vec<Load>, budget: u32) -> Self {
        Self {
            board: board.clone(),
            chips: chips.to_vec(),
            sources: loads.iter().map(|load| load.source + 1).max().unwrap(),
            loads,
            budget,
            clock: Clock::Shared,
            upsets: Vec::new(),
            excused_until: 0,
            micros_over: 0,
            overshoot: Overshoot::default(),
        }
    }

    /// These bits have just changed by themselves, in a register that held `before`.
    pub fn note_upset(&mut self, chip: usize, register: u8, bits: u8, before: u8) {
        let is_hidden = self.chips[chip].peek(register) == before;
        self.upsets.push(Upset {
            chip,
            register,
            bits,
            wrong: !before & bits,
            shows_from: self.board.now().get() + if is_hidden { LATCHING } else { 0 },
        });
    }

    /// Whether every register that was upset has been written since.
    pub fn is_mended(&self) -> bool {
        self.upsets.is_empty()
    }

    /// Books the time over budget since the last call.
    pub fn review(&mut self) {
        let now = self.board.now().get();
        let over = |source| self.board.source(source).time_over().get();
        let total: u32 = (0..self.sources).map(over).sum();
        let counts = total
            .saturating_sub(self.micros_over)
            .div_ceil(MICROS_PER_COUNT);
        self.micros_over = total;

        let lit_by_its_pin =
            |chip: &Chip| chip.in_fail_safe() && chip.leds().all(|led| led.is_lit());
        if !self.upsets.is_empty() || self.chips.iter().any(lit_by_its_pin) {
            self.excused_until = now + LATCHING;
        }
        if counts > 0 {
            let overshoot = &mut self.overshoot;
            if self.clock != Clock::Shared || now <= self.excused_until {
                overshoot.by_the_chips += counts;
            } else {
                overshoot.by_the_lamp += counts;
            }
            overshoot.span = Some((overshoot.span.map_or(now, |(first, _)| first), now));
        }

        let chips = &self.chips;
        self.upsets.retain(|upset| {
            now < upset.shows_from
                || chips[upset.chip].peek(upset.register) & upset.bits == upset.wrong
        });
        self.clock = match (self.clock, self.leader_withholds_its_clock()) {
            (Clock::Shared, true) => Clock::LostUnseen,
            (Clock::Shared, false) => Clock::Shared,
            (_, false) if self.board.in_sync() => Clock::Shared,
            (clock, _) => clock,
        };
    }

    fn leader_withholds_its_clock(&self) -> bool {
        let third = |chip: &Chip| chip.part().generation() == Generation::Third;
        let (leader, followers) = self.chips.split_first().unwrap();
        third(leader) && !followers.is_empty() && leader.peek(OUTCTRL) & LVDS_TX == 0
    }

    /// The pulses before a write, if the probe alone cannot judge that write.
    pub fn before_write(&self) -> Option<Vec<Option<Pulse>>> {
        (self.clock == Clock::Lost && self.upsets.is_empty()).then(|| self.pulses())
    }

    /// Books the counts at which a write has lifted a string to over its budget.
    pub fn after_write(&mut self, before: &[Option<Pulse>]) {
        let after = self.pulses();
        if after == before {
            return;
        }
        // A pulse that was frozen or forced is taken as it is now: the write only let it run.
        let before: Vec<_> = before
            .iter()
            .zip(&after)
            .map(|(old, new)| old.or(*new))
            .collect();
        for source in 0..self.sources {
            let pairs = self
                .voltages(source, &before)
                .into_iter()
                .zip(self.voltages(source, &after));
            let lifted = pairs.filter(|&(old, new)| new > old && new > self.budget);
            self.overshoot.by_the_lamp += lifted.count() as u32;
        }
    }

    /// The lamp has had the chance to learn how this chip is.
    pub fn note_exchange(&mut self, chip: usize) {
        if (chip, self.clock) == (0, Clock::LostUnseen) {
            self.clock = Clock::Lost;
        }
    }

    /// The pulse that each LED is heading for, or `None` while its chip has no clock.
    fn pulses(&self) -> Vec<Option<Pulse>> {
        let state = |chip: &Chip| {
            (
                chip.period().is_some(),
                chip.in_fail_safe() || chip.in_limp_home(),
            )
        };
        let states: Vec<_> = self.chips.iter().map(state).collect();
        let pulse = |load: &Load| match states[load.chip] {
            (false, _) => None,
            (true, true) => Some(load.led.pulse()),
            (true, false) => Some(load.led.programmed()),
        };
        self.loads.iter().map(pulse).collect()
    }

    /// The voltage at each of the next 1024 counts, with every counter where it really is.
    fn voltages(&self, source: u8, pulses: &[Option<Pulse>]) -> Vec<u32> {
        let mut voltages = vec![0; 1024];
        let loads = self.loads.iter().zip(pulses);
        for (load, pulse) in loads.filter(|(load, _)| load.source == source) {
            let pulse = pulse.unwrap_or_else(|| load.led.pulse());
            let start = pulse.phase().get() + 1024 - self.chips[load.chip].count().get();
            let length = pulse.width().get() + u16::from(pulse.width() == Width::FULL);
            for count in start..start + length {
                voltages[usize::from(count % 1024)] += load.millivolts;
            }
        }
        voltages
    }
}
