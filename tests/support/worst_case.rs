//! The worst that the chips may be showing, worked out from the host's end of the line alone.
//!
//! A replaced value may stay in force for two periods. A value that was never written may be
//! anything, and one written with no proof may be the old one or the new. This file restates the
//! frames and the register layouts, and uses nothing of the driver but its port traits.
#![allow(dead_code, reason = "each user of this file needs only some of it")]

use std::{cell::RefCell, rc::Rc};

#[cfg(feature = "async")]
use ti_lmm::port::AsyncPort;
use ti_lmm::port::{Port, Transfer};
use ti_lmm::{Generation, sim::Board, units::Micros};

/// Two periods at 488 Hz.
const SETTLING: u32 = 4096;
const ANYTHING: u16 = u16::MAX;

/// One LED on the board.
#[derive(Clone, Copy, Debug)]
pub struct Wire {
    pub generation: Generation,
    pub address: u8,
    /// From 0.
    pub channel: u8,
    pub millivolts: i32,
    pub source: u8,
}

/// The values that one field of a channel may have.
#[derive(Clone, Debug)]
struct Field {
    held: Vec<u16>,
    /// Each with the time at which it was replaced.
    lingering: Vec<(u16, u32)>,
}

impl Field {
    /// `bits` of the field may have become those of `value`.
    fn offer(&mut self, bits: u16, value: u16, whole: u16) {
        for old in self.held.clone() {
            let new = match old {
                _ if bits == whole => value,
                ANYTHING => ANYTHING,
                _ => old & !bits | value,
            };
            if !self.held.contains(&new) {
                self.held.push(new);
            }
        }
    }

    /// They have.
    fn prove(&mut self, bits: u16, value: u16, whole: u16, now: u32) {
        let agrees = |old: &u16| match *old {
            ANYTHING => bits != whole,
            old => old & bits == value,
        };
        // A reading that no write explains is of a reset, or is noise. It proves nothing.
        if self.held.iter().any(agrees) {
            let replaced = self.held.extract_if(.., |old| !agrees(old));
            self.lingering.extend(replaced.map(|old| (old, now)));
        }
    }

    fn in_force(&self) -> impl Iterator<Item = u16> + Clone {
        let lingering = self.lingering.iter().map(|&(value, _)| value);
        self.held.iter().copied().chain(lingering)
    }

    fn certain(&self) -> Option<u16> {
        let first = self.held[0];
        (first != ANYTHING && self.in_force().all(|value| value == first)).then_some(first)
    }
}

/// PHASE and WIDTH; or ON, OFF, ENON and ENOFF.
type Fields = [Field; 4];

/// Where a field lies: the address of its low byte, if it has one, and the address, shift and
/// mask of its other bits.
fn place(wire: &Wire, field: usize) -> Option<(Option<u8>, u8, u8, u16)> {
    let (bases, group) = match wire.generation {
        Generation::First if field >= 2 => {
            let register = 0xB0 + 2 * (field as u8 - 2) + wire.channel / 8;
            return Some((None, register, wire.channel % 8, 1));
        }
        Generation::First => ([0x00, 0x20], 4),
        Generation::Second => ([0x00, 0x10], 3),
        _ => ([0x3D, 0x51], 4),
    };
    let start = bases.get(field)? + wire.channel / group * (group + 1);
    let within = wire.channel % group;
    Some((Some(start + within), start + group, 2 * within, 3))
}

/// The turn-on count and the length of the most that a channel may be lit.
fn widest(wire: &Wire, [first, second, enon, enoff]: &Fields) -> (usize, usize) {
    let length = if wire.generation != Generation::First {
        second.in_force().max().unwrap()
    } else {
        match (enon.certain(), enoff.certain(), first.certain()) {
            (Some(0), Some(1), _) => 0,
            (_, Some(1), Some(on)) => {
                let length = |off| match off {
                    _ if off == on || off == ANYTHING => ANYTHING,
                    _ => (off + 1024 - on) % 1024,
                };
                second.in_force().map(length).max().unwrap()
            }
            _ => ANYTHING,
        }
    };
    match (first.certain(), length) {
        (_, 0) => (0, 0),
        (Some(phase), ..1023) => (phase.into(), length.into()),
        _ => (0, 1024),
    }
}

#[derive(Debug)]
pub struct WorstCase {
    board: Board,
    budget: i32,
    channels: Vec<(Wire, Fields)>,
    /// Counts at which a write raised the worst case to over the budget.
    pub counts_over: usize,
    /// Writes that raised the worst case at all.
    pub growths: usize,
}

impl WorstCase {
    /// Every source has the same budget.
    pub fn new(board: &Board, wires: &[Wire], millivolts: i32) -> Rc<RefCell<Self>> {
        let unknown = Field {
            held: vec![ANYTHING],
            lingering: Vec::new(),
        };
        let channel = |&wire| (wire, std::array::from_fn(|_| unknown.clone()));
        Rc::new(RefCell::new(Self {
            board: board.clone(),
            budget: millivolts,
            channels: wires.iter().map(channel).collect(),
            counts_over: 0,
            growths: 0,
        }))
    }

    /// The address, the register, the data, and whether it is a read. Broadcasts carry no pulses.
    fn parse<'a>(&self, frame: &'a [u8]) -> Option<(u8, u8, &'a [u8], bool)> {
        let body = frame.get(..frame.len().checked_sub(2)?)?;
        match (self.channels[0].0.generation, body) {
            (Generation::First, [0xB8..=0xBD, ..]) => None,
            (Generation::First, [init, register, data @ ..]) => {
                Some((init & 7, *register, data, *init >= 0xC0))
            }
            (_, [_, id, register, data @ ..]) => Some((id & 31, *register, data, data.is_empty())),
            _ => None,
        }
    }

    /// Calls `action` with each field that `data` touches, the bits touched, their value, and all
    /// of the field's bits.
    fn touch(
        &mut self,
        address: u8,
        register: u8,
        data: &[u8],
        action: impl Fn(&mut Field, u16, u16, u16),
    ) {
        let byte = |at: u8| {
            data.get(usize::from(at.checked_sub(register)?))
                .map(|&byte| u16::from(byte))
        };
        for (wire, fields) in self
            .channels
            .iter_mut()
            .filter(|(wire, _)| wire.address == address)
        {
            for (index, field) in fields.iter_mut().enumerate() {
                let Some((low, rest, shift, mask)) = place(wire, index) else {
                    continue;
                };
                let up = if low.is_some() { 8 } else { 0 };
                let low = low.and_then(byte).map_or((0, 0), |byte| (0xFF, byte));
                let rest =
                    byte(rest).map_or((0, 0), |byte| (mask << up, (byte >> shift & mask) << up));
                if low.0 | rest.0 != 0 {
                    action(
                        field,
                        low.0 | rest.0,
                        low.1 | rest.1,
                        mask << up | ((1 << up) - 1),
                    );
                }
            }
        }
    }

    fn voltages(&self, source: u8) -> Vec<i32> {
        let mut steps = vec![0; 2049];
        for (wire, fields) in self
            .channels
            .iter()
            .filter(|(wire, _)| wire.source == source)
        {
            let (start, length) = widest(wire, fields);
            steps[start] += wire.millivolts;
            steps[start + length] -= wire.millivolts;
        }
        for count in 1..2048 {
            steps[count] += steps[count - 1];
        }
        (0..1024)
            .map(|count| steps[count] + steps[count + 1024])
            .collect()
    }

    fn sending(&mut self, frame: &[u8]) {
        let Some((address, register, data, false)) = self.parse(frame) else {
            return;
        };
        let now = self.board.now().get();
        for field in self.channels.iter_mut().flat_map(|(_, fields)| fields) {
            field
                .lingering
                .retain(|&(_, since)| now.wrapping_sub(since) < SETTLING);
        }
        let on_chip = self
            .channels
            .iter()
            .filter(|(wire, _)| wire.address == address);
        let mut sources: Vec<_> = on_chip.map(|(wire, _)| wire.source).collect();
        sources.sort_unstable();
        sources.dedup();
        let before: Vec<_> = sources
            .iter()
            .flat_map(|&source| self.voltages(source))
            .collect();
        self.touch(address, register, data, Field::offer);
        let after = sources.iter().flat_map(|&source| self.voltages(source));
        let raised: Vec<_> = after
            .zip(before)
            .filter(|(after, before)| after > before)
            .collect();
        self.growths += usize::from(!raised.is_empty());
        self.counts_over += raised
            .iter()
            .filter(|(after, _)| *after > self.budget)
            .count();
    }

    fn answered(&mut self, frame: &[u8], received: &[u8]) {
        let Some((address, register, data, read)) = self.parse(frame) else {
            return;
        };
        let answer = received.strip_prefix(frame).unwrap_or(received);
        let crc = |bytes| crc::Crc::<u16>::new(&crc::CRC_16_ARC).checksum(bytes);
        let proven = match (self.channels[0].0.generation, read, answer) {
            // All zeros would pass, so a read-back counts only where there is no acknowledge.
            (Generation::First, true, [_, data @ .., low, high]) => {
                let sum = u16::from_le_bytes([low.reverse_bits(), high.reverse_bits()]);
                (crc(&answer[..=data.len()]) == sum).then_some(data)
            }
            (Generation::Second | Generation::Third, false, [0x7F]) => Some(data),
            _ => None,
        };
        let now = self.board.now().get();
        self.touch(
            address,
            register,
            proven.unwrap_or_default(),
            |field, bits, value, whole| {
                field.prove(bits, value, whole, now);
            },
        );
    }
}

/// A port whose traffic a [`WorstCase`] follows.
#[derive(Debug)]
pub struct Watched<P>(pub P, pub Rc<RefCell<WorstCase>>);

macro_rules! watch {
    ($port:ident $(, $blocking:meta)?) => {
        $(#[$blocking])?
        impl<P: $port> $port for Watched<P> {
            type Error = P::Error;

            async fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), P::Error> {
                let frame = transfer.unsent();
                self.1.borrow_mut().sending(frame);
                self.0.transfer(transfer).await?;
                self.1.borrow_mut().answered(frame, transfer.received());
                Ok(())
            }

            async fn send_break(&mut self, low: Micros) -> Result<(), P::Error> {
                self.0.send_break(low).await
            }

            async fn wait(&mut self, time: Micros) {
                self.0.wait(time).await;
            }
        }
    };
}

watch!(Port, maybe_async::must_be_sync);
#[cfg(feature = "async")]
watch!(AsyncPort);
