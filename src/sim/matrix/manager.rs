//! One matrix manager of any generation: its UART, registers, watchdogs and switches together.

use core::mem;
use std::{boxed::Box, vec::Vec};

use fastrand::Rng;

use super::{
    first::First,
    link::{ACK, Action, Frame, Link, Target},
    probe::Recorder,
    pwm::{Findings, Pwm},
    registers::{Live, Registers, Settings, burst},
    second::Second,
    third::Third,
};
use crate::{
    Generation, Part,
    sim::{
        Config, Quirk,
        device::Character,
        quirk::Quirks,
        time::{self, MICROSECOND, Time},
    },
    units::PERIOD,
};

const CLOCKS_PER_BYTE: Time = 160;
const CLOCKS_PER_BREAK: Time = 192;
/// A byte is understood if its length is right to one part in this many.
const RATE_TOLERANCE: Time = 32;
/// How long CLK can stand still before the TPS92661's clock watchdog trips.
const CLOCK_TIMEOUT: Time = 14 * MICROSECOND;

#[derive(Debug)]
pub(in crate::sim) struct Manager {
    pub(super) generation: Generation,
    pub(in crate::sim) registers: Box<dyn Registers>,
    pub(in crate::sim) settings: Settings,
    pub(in crate::sim) link: Link,
    pub(in crate::sim) pwm: Pwm,
    pub(in crate::sim) fail_safe_lit: bool,
    pub(super) held_in_reset: bool,
    quirks: Quirks,
    line_echoes: bool,
    powered: bool,
    rng: Rng,
    now: Time,
    /// Whether the registers have changed since the gates last saw them.
    written: bool,
    start_up: Time,
    /// It misses any byte that starts before this.
    awake_at: Time,
    /// The period of its clock, while it has one.
    clock: Option<Time>,
    clock_is_external: bool,
    clock_changed_at: Time,
    clock_timed_out: bool,
    fed_at: Time,
    timed_out: bool,
}

impl Manager {
    pub(super) fn new(
        part: Part,
        address: u8,
        index: usize,
        config: &Config,
        now: Time,
        rng: Rng,
    ) -> Self {
        let (generation, quirks) = (part.generation(), config.quirks);
        let mut chip = Self {
            generation,
            registers: match generation {
                Generation::First => Box::new(First::new(address, quirks)),
                Generation::Second => Box::new(Second::new(part, address, quirks)),
                Generation::Third => Box::new(Third::new(part, address, config.baud, quirks)),
            },
            settings: Settings::default(),
            link: Link::new(),
            pwm: Pwm::new(index, part.channels(), config.latching),
            fail_safe_lit: false,
            held_in_reset: false,
            quirks,
            line_echoes: config.echo,
            powered: true,
            rng,
            now,
            written: true,
            start_up: match generation {
                Generation::First => 24 * time::clock_period(config.baud),
                _ => 80 * MICROSECOND,
            },
            awake_at: now,
            clock: None,
            clock_is_external: false,
            clock_changed_at: now,
            clock_timed_out: false,
            fed_at: now,
            timed_out: false,
        };
        chip.power_cycle();
        chip
    }

    pub(in crate::sim) fn read(&self, address: u8) -> u8 {
        let live = Live {
            pwm: &self.pwm,
            external_clock: self.clock_is_external,
        };
        self.registers.read(address, &live)
    }

    pub(in crate::sim) fn poke(&mut self, address: u8, value: u8) {
        self.registers.poke(address, value);
        self.written = true;
    }

    pub(in crate::sim) fn set_powered(&mut self, powered: bool) {
        if mem::replace(&mut self.powered, powered) != powered {
            // No two chips come up at the same instant.
            let count = self.rng.u16(..PERIOD);
            self.restart(count);
        }
    }

    pub(in crate::sim) fn power_cycle(&mut self) {
        self.set_powered(false);
        self.set_powered(true);
        self.awake_at = self.now;
    }

    pub(in crate::sim) fn in_limp_home(&self) -> bool {
        self.settings.limp_flag.unwrap_or(self.timed_out) || self.clock_timed_out
    }

    pub(super) fn restart(&mut self, count: u16) {
        self.registers.reset();
        self.link = Link::new();
        self.awake_at = self.now + self.start_up;
        (self.timed_out, self.clock_timed_out, self.written) = (false, false, true);
        let program = |channel| self.registers.program(channel, false);
        self.pwm.restart(self.now, count, program);
    }

    pub(super) fn is_alive(&self) -> bool {
        self.powered && !self.held_in_reset
    }

    pub(super) fn drives_sync(&self) -> bool {
        self.is_alive() && self.settings.drives_sync
    }

    /// The period of the clock that it puts on the LVDS pair.
    pub(super) fn clock_sent(&self) -> Option<Time> {
        let sends = self.is_alive() && self.settings.sends_clock;
        self.settings.oscillator.filter(|_| sends)
    }

    pub(super) fn set_clock(&mut self, clock: Option<Time>, external: bool) {
        self.clock_is_external = external;
        if self.clock.is_some() != clock.is_some() {
            // The communications watchdog counts clocks, so it stands still without them.
            if clock.is_some() {
                self.fed_at += self.now - self.clock_changed_at.max(self.fed_at);
                self.awake_at = self.awake_at.max(self.now);
                self.link.wake();
            }
            (self.clock_changed_at, self.clock_timed_out) = (self.now, false);
        }
        self.clock = clock;
    }

    /// Lets a change to the registers, the clock or the LEDs reach the switches.
    pub(super) fn refresh(&mut self, recorder: &mut Recorder) {
        if mem::take(&mut self.written) {
            let was_watching = self.settings.watchdog.is_some();
            self.settings = self.registers.settings();
            if !was_watching {
                self.fed_at = self.now;
            }
            let limp_home = self.in_limp_home();
            self.pwm
                .write(|channel| self.registers.program(channel, limp_home));
        }
        let clock = self.clock.filter(|_| self.is_alive());
        let tick = clock.map(|clock| clock * self.settings.divider);
        self.pwm.set_tick(self.now, tick);
        let forced = if !self.is_alive() {
            Some(0)
        } else if self.settings.driver_check {
            // Cut off from their drivers, the gates are pulled down and every switch opens.
            Some(u16::MAX)
        } else if self.settings.fail_safe {
            Some(if self.fail_safe_lit { u16::MAX } else { 0 })
        } else {
            self.settings.default_leds.filter(|_| self.in_limp_home())
        };
        self.pwm.show(self.now, forced, recorder);
    }

    /// When a watchdog trips, if nothing happens first.
    pub(super) fn deadline(&self) -> Option<Time> {
        match self.clock {
            _ if !self.is_alive() => None,
            Some(_) if self.timed_out => None,
            Some(clock) => Some(self.fed_at + self.settings.watchdog? * clock),
            None => (self.settings.clock_watchdog && !self.clock_timed_out)
                .then_some(self.clock_changed_at + CLOCK_TIMEOUT),
        }
    }

    /// `until` must not be past the [`deadline`](Self::deadline).
    pub(super) fn advance(&mut self, until: Time, recorder: &mut Recorder) {
        self.now = until;
        self.pwm.advance(until, recorder);
        if self.pwm.findings != Findings::default() {
            self.registers.report(mem::take(&mut self.pwm.findings));
        }
        if self.deadline().is_some_and(|deadline| deadline <= until) {
            if self.clock.is_some() {
                self.timed_out = true;
                self.registers.note_timeout();
            } else {
                self.clock_timed_out = true;
            }
            self.written = true;
            self.refresh(recorder);
        }
    }

    /// Whether a SYNC pulse from `leader` would move its counter.
    pub(super) fn would_jump_to(&self, leader: &Pwm) -> bool {
        let follows = !self.settings.drives_sync && self.pwm.tick().is_some();
        follows && (!self.pwm.in_step_with(leader) || self.registers.has_preload())
    }

    pub(super) fn take_sync_pulse(&mut self, recorder: &mut Recorder) {
        if self.pwm.tick().is_some() {
            let count = self.registers.take_preload().unwrap_or(0);
            self.pwm.jump(self.now, count);
            self.refresh(recorder);
        }
    }

    /// Takes a byte, and returns the frame that it completes if that is for this chip.
    pub(super) fn hear(&mut self, character: Character) -> Option<Frame> {
        let byte_time = self.clock? * CLOCKS_PER_BYTE;
        if !self.is_alive() || character.start < self.awake_at {
            return None;
        }
        if byte_time.abs_diff(character.end - character.start) > byte_time / RATE_TOLERANCE {
            self.link.lose_step();
            return None;
        }
        let frame = self.link.push(self.generation, character.byte)?;
        let ours = match frame.target() {
            Target::All => true,
            Target::Chip(address) => address == self.settings.address,
            Target::Mtp(address) => {
                address == self.settings.address && self.registers.mtp().is_some()
            }
            Target::Nobody => false,
        };
        match frame.action {
            _ if ours => return Some(frame),
            _ if self.generation == Generation::First => {}
            Action::Read(length) => self.link.await_answer(length + 2),
            Action::Write(_) if self.settings.acknowledges => self.link.await_answer(1),
            _ => {}
        }
        None
    }

    pub(super) fn overhear(&mut self, length: usize, audible: bool) {
        if self.generation != Generation::First && self.clock.is_some() {
            let separate = self.settings.separate_lines;
            self.link.overhear(length, audible, separate);
        }
    }

    pub(super) fn hear_break(&mut self, length: Time) {
        if (self.clock).is_some_and(|clock| length >= clock * CLOCKS_PER_BREAK) {
            self.link.reset();
        }
    }

    pub(super) fn obey(&mut self, frame: &Frame, answer: &mut Vec<u8>) {
        if !frame.is_intact() {
            return self.registers.count_crc_error();
        }
        self.fed_at = self.now;
        self.written |= mem::take(&mut self.timed_out);
        let (target, register) = (frame.target(), frame.register());
        let mtp = self.registers.mtp();
        let mtp = mtp.filter(|_| matches!(target, Target::Mtp(_)));
        match frame.action {
            Action::Sync => self.pwm.jump(self.now, 0),
            Action::Read(length) => {
                let addresses = (0..length as u8).map(|offset| register.wrapping_add(offset));
                match mtp {
                    Some(mtp) => answer.extend(addresses.map(|address| mtp.staged.get(address))),
                    None => answer.extend(addresses.map(|address| self.read(address))),
                }
                frame.seal(answer);
            }
            Action::Write(_) => {
                if let Some(mtp) = mtp {
                    burst(register, frame.data()).for_each(|(at, byte)| mtp.staged.set(at, byte));
                } else if self.registers.write(register, frame.data()) {
                    self.pwm.jump(self.now, 0);
                }
                self.written = true;
                let acknowledges = if self.quirks.has(Quirk::AckFollowsNewAcken) {
                    self.registers.settings().acknowledges
                } else {
                    // The settings are still those from before this frame.
                    self.settings.acknowledges
                };
                if acknowledges && target != Target::All {
                    answer.push(ACK);
                }
            }
        }
        if !answer.is_empty() && self.misses_own_echo() {
            self.link.lose_step();
        }
    }

    /// Whether it waits in vain to hear the answer that it gives.
    fn misses_own_echo(&self) -> bool {
        self.quirks.has(Quirk::WaitsForOwnEcho)
            && self.generation != Generation::First
            && !self.settings.separate_lines
            && !self.line_echoes
    }
}
