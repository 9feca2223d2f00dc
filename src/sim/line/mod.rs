//! The wire between the host's UART and the chips, and the clock that everything follows.

mod receiver;
#[cfg(feature = "async")]
mod waiting;

use core::mem;
use std::{boxed::Box, collections::VecDeque, vec, vec::Vec};

use fastrand::Rng;

use self::receiver::Receiver;
#[cfg(feature = "async")]
pub(super) use self::waiting::{Until, wait};
use super::{
    BreakEcho, Config, Contact, Counters, Event, Fault, Jam, Leg, UartError,
    device::{Character, Device},
    fault::Injector,
    time::{self, END, MICROSECOND, NEVER, Time},
};
use crate::units::{Baud, Micros};

/// What a poll that finds nothing costs, so that a spinning host makes progress.
const POLL: Time = MICROSECOND;
/// Bit times from the end of a command to the start of its answer.
const TURNAROUND: Time = 2;
/// The shortest low, in bit times, that a UART sees as a break.
const BREAK: Time = 10;

#[derive(Debug)]
struct Slot {
    device: Box<dyn Device>,
    contact: Contact,
    answered: bool,
}

#[derive(Debug)]
pub(crate) struct Line {
    pub(super) config: Config,
    pub(super) rng: Rng,
    pub(super) injector: Injector,
    pub(super) counters: Counters,
    pub(super) log: Option<Vec<(Micros, Event)>>,
    pub(super) receiver: Receiver,
    slots: Vec<Slot>,
    now: Time,
    bit: Time,
    /// Bytes that the host has written and that have not yet ended. The first is on the wire.
    outbound: VecDeque<u8>,
    /// When the byte on the wire ends.
    byte_end: Time,
    /// When the host's last byte ended, unless a break has followed it.
    last_byte: Option<Time>,
    answer_end: Time,
    /// Whether some chip is part of the way through a frame.
    in_frame: bool,
    frame_ended: bool,
    /// A late command byte and those behind it, each with the time at which the chips get it.
    held: VecDeque<(Time, u8)>,
    #[cfg(feature = "async")]
    waiters: waiting::Waiters,
}

impl Line {
    pub(super) fn new(config: Config) -> Self {
        let mut rng = Rng::with_seed(config.seed);
        Self {
            receiver: Receiver::new(&config, rng.fork()),
            config,
            rng,
            injector: Injector::default(),
            counters: Counters::default(),
            log: None,
            slots: Vec::new(),
            now: 0,
            bit: time::bit_time(config.baud),
            outbound: VecDeque::new(),
            byte_end: NEVER,
            last_byte: None,
            answer_end: 0,
            in_frame: false,
            frame_ended: false,
            held: VecDeque::new(),
            #[cfg(feature = "async")]
            waiters: waiting::Waiters::default(),
        }
    }

    pub(super) fn now(&self) -> Time {
        self.now
    }

    pub(super) fn attach(&mut self, device: Box<dyn Device>) -> usize {
        self.slots.push(Slot {
            device,
            contact: Contact::Sound,
            answered: false,
        });
        self.slots.len() - 1
    }

    pub(super) fn set_contact(&mut self, index: usize, contact: Contact) {
        if let Some(slot) = self.slots.get_mut(index) {
            slot.contact = contact;
        }
    }

    pub(super) fn set_baud(&mut self, baud: Baud) {
        self.config.baud = baud;
        self.bit = time::bit_time(baud);
        self.receiver.set_byte_time(self.byte_time());
    }

    pub(super) fn set_jam(&mut self, jam: Option<Jam>) {
        self.receiver.jam(jam, self.now, NEVER);
    }

    pub(super) fn inject(&mut self, fault: Fault) {
        match fault {
            Fault::Jam(jam, length) => {
                let until = self.now + time::span(length);
                self.receiver.jam(Some(jam), self.now, until);
            }
            Fault::BrownOut(index) => match self.slots.get_mut(index) {
                Some(slot) => slot.device.power_cycle(self.now),
                None => return,
            },
            _ => return self.injector.arm(fault),
        }
        self.injector.count(fault);
    }

    /// When something next happens by itself.
    pub(super) fn next_event(&self) -> Time {
        let held = self.held.front().map_or(NEVER, |&(at, _)| at);
        self.byte_end.min(held).min(self.receiver.next_event())
    }

    pub(super) fn run_for(&mut self, span: Time) {
        self.run_until(self.now + span);
    }

    pub(super) fn run_until(&mut self, until: Time) {
        let until = until.clamp(self.now, END);
        loop {
            let next = self.next_event();
            if next > until {
                break;
            }
            self.now = self.now.max(next);
            if next == self.byte_end {
                self.finish_byte();
            } else if next == self.receiver.next_event() {
                self.counters.overruns += self.receiver.deliver();
            } else if let Some((_, byte)) = self.held.pop_front() {
                self.reach_chips(byte);
            }
        }
        self.now = until;
    }

    /// Lets the time of one fruitless poll pass.
    pub(super) fn idle(&mut self) {
        self.run_for(POLL);
    }

    /// How many more bytes the UART can take.
    pub(super) fn room(&self) -> usize {
        let capacity = self.config.tx_fifo.saturating_add(1);
        capacity.saturating_sub(self.outbound.len())
    }

    /// Queues as many of `bytes` as fit.
    pub(super) fn write(&mut self, bytes: &[u8]) -> usize {
        let taken = self.room().min(bytes.len());
        if taken > 0 {
            if self.outbound.is_empty() {
                self.byte_end = self.now + self.byte_time();
            }
            self.outbound.extend(bytes.iter().take(taken));
            self.counters.writes += 1;
        }
        taken
    }

    /// When the last stop bit of what is queued ends.
    fn sent_at(&self) -> Time {
        match self.outbound.len() as Time {
            0 => self.now,
            queued => self.byte_end + (queued - 1) * self.byte_time(),
        }
    }

    /// When a `flush` that is called now returns.
    pub(super) fn flushed_at(&self) -> Time {
        if self.config.early_flush {
            self.now
        } else {
            self.sent_at()
        }
    }

    /// When a `write` that is called now can take a byte.
    #[cfg(feature = "embedded-io")]
    pub(super) fn room_at(&self) -> Time {
        if self.room() > 0 {
            self.now
        } else {
            self.byte_end
        }
    }

    pub(super) fn send_break(&mut self, length: Micros) {
        let low = time::span(length);
        self.counters.breaks += 1;
        self.record(|| Event::Break(length));
        if low < BREAK * self.bit {
            return self.run_for(low);
        }
        self.counters.collisions += u64::from(self.now < self.answer_end);
        // The transmitter carries on unheard under the break.
        let swamped = usize::try_from(low.div_ceil(self.byte_time())).unwrap_or(usize::MAX);
        self.outbound.drain(..swamped.min(self.outbound.len()));
        self.held.clear();
        self.byte_end = if self.outbound.is_empty() {
            NEVER
        } else {
            self.now + low + self.byte_time()
        };
        self.echo_break();
        self.run_for(low);
        for slot in self.listeners() {
            slot.device.hear_break(low);
        }
        (self.in_frame, self.last_byte) = (false, None);
    }

    /// Sends each byte once the line is clear, and collects all that comes back.
    pub(super) fn exchange(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut received = Vec::new();
        self.collect_until(self.sent_at(), &mut received);
        for &byte in bytes {
            self.collect_until(self.answer_end, &mut received);
            self.write(&[byte]);
            self.collect_until(self.sent_at(), &mut received);
        }
        let held = self.held.back().map_or(0, |&(at, _)| at);
        self.collect_until(held, &mut received);
        let quiet = self.receiver.last_arrival().max(self.answer_end);
        self.collect_until(quiet, &mut received);
        received
    }

    fn collect_until(&mut self, until: Time, received: &mut Vec<u8>) {
        loop {
            while let Some(item) = self.receiver.read() {
                received.extend(item.ok());
            }
            if self.now >= until.min(END) {
                return;
            }
            self.run_until(self.next_event().min(until));
        }
    }

    fn byte_time(&self) -> Time {
        10 * self.bit
    }

    fn listeners(&mut self) -> impl Iterator<Item = &mut Slot> {
        let slots = self.slots.iter_mut();
        slots.filter(|slot| slot.contact != Contact::Cut)
    }

    fn record(&mut self, event: impl FnOnce() -> Event) {
        if let Some(log) = &mut self.log {
            log.push((time::reading(self.now), event()));
        }
    }

    fn echo_break(&mut self) {
        let usual = if self.config.echo {
            BreakEcho::Both
        } else {
            BreakEcho::Neither
        };
        let echo = match self.config.break_echo.unwrap_or(usual) {
            // The zero is the damaged byte, which such a receiver drops.
            BreakEcho::Both if self.config.latched_errors => BreakEcho::Error,
            echo => echo,
        };
        let at = self.now + BREAK * self.bit;
        if matches!(echo, BreakEcho::Error | BreakEcho::Both) {
            self.receiver.expect(at, Err(UartError::Framing), Leg::Echo);
        }
        if matches!(echo, BreakEcho::Zero | BreakEcho::Both) {
            self.receiver.expect(at, Ok(0), Leg::Echo);
        }
    }

    /// The stop bit of the host's byte has just ended.
    fn finish_byte(&mut self) {
        let byte = self.outbound.pop_front();
        self.byte_end = if self.outbound.is_empty() {
            NEVER
        } else {
            self.now + self.byte_time()
        };
        let Some(mut byte) = byte else { return };
        let start = self.now.saturating_sub(self.byte_time());
        self.account(byte, start);

        if start < self.answer_end {
            self.counters.collisions += 1;
            if self.config.echo {
                byte &= self.rng.u8(..);
            }
        }
        if self.config.echo {
            self.send_to_host(Leg::Echo, byte, self.now);
        }
        let harm = self.injector.harm_byte(Leg::Command);
        let real = (!harm.lost).then_some(byte ^ harm.mask);
        for byte in harm.extra.into_iter().chain(real) {
            let behind = self.held.back().map_or(0, |&(at, _)| at + self.byte_time());
            match behind.max(self.now + time::span(harm.late)) {
                at if at > self.now => self.held.push_back((at, byte)),
                _ => self.reach_chips(byte),
            }
        }
    }

    /// Counts and logs a byte of the host's, and begins an exchange if it is the first of one.
    fn account(&mut self, byte: u8, start: Time) {
        let since = |end: Time| start.saturating_sub(end.max(self.answer_end));
        let pause = self.last_byte.map_or(NEVER, since);
        let idle_reset = self.config.idle_reset;
        if idle_reset.is_some_and(|gap| pause > 0 && pause >= time::span(gap)) {
            self.listeners().for_each(|slot| slot.device.drop_frame());
            self.in_frame = false;
        }
        self.last_byte = Some(self.now);
        self.counters.sent += 1;

        let begins =
            mem::take(&mut self.frame_ended) || !self.in_frame && pause >= self.byte_time();
        if begins {
            self.counters.exchanges += 1;
            let (echo, chips) = (self.config.echo, self.slots.len());
            for fault in self.injector.due(echo, chips, &mut self.rng) {
                self.inject(fault);
            }
        }
        match self.log.as_mut().and_then(|log| log.last_mut()) {
            Some((_, Event::Sent(frame))) if !begins => frame.push(byte),
            _ => self.record(|| Event::Sent(vec![byte])),
        }
    }

    fn reach_chips(&mut self, byte: u8) {
        let character = Character {
            byte,
            start: self.now.saturating_sub(self.byte_time()),
            end: self.now,
        };
        let (mut answer, mut own) = (Vec::new(), Vec::new());
        let mut in_frame = false;
        for slot in &mut self.slots {
            slot.answered = false;
            if slot.contact == Contact::Cut {
                continue;
            }
            in_frame |= slot.device.hear(character, &mut own);
            if !own.is_empty() && slot.contact == Contact::Sound {
                slot.answered = true;
                self.counters.collisions += u64::from(!answer.is_empty());
                // Low wins when two chips drive the line.
                answer.resize(answer.len().max(own.len()), 0xFF);
                answer.iter_mut().zip(&own).for_each(|(a, b)| *a &= b);
            }
            own.clear();
        }
        self.frame_ended |= self.in_frame && !in_frame;
        self.in_frame = in_frame;
        if !answer.is_empty() {
            self.answer(answer);
        }
    }

    fn answer(&mut self, answer: Vec<u8>) {
        let audible = self.config.echo;
        for slot in self.listeners().filter(|slot| !slot.answered) {
            slot.device.overhear(answer.len(), audible);
        }
        let harm = self.injector.harm_reply();
        self.answer_end = self.now + TURNAROUND * self.bit;
        for &byte in &answer {
            self.answer_end += self.byte_time();
            if !harm.lost {
                self.send_to_host(Leg::Reply, byte, self.answer_end + time::span(harm.late));
            }
        }
        self.counters.answered += answer.len() as u64;
        self.record(|| Event::Answered(answer));
    }

    fn send_to_host(&mut self, leg: Leg, byte: u8, end: Time) {
        let harm = self.injector.harm_byte(leg);
        let real = (!harm.lost).then_some(byte ^ harm.mask);
        for byte in harm.extra.into_iter().chain(real) {
            let at = end + time::span(harm.late);
            self.receiver.expect(at, Ok(byte), leg);
        }
    }
}
