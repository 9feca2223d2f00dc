//! The worst that the chips may be showing, worked out from the host's end of the line alone.
//!
//! A replaced value may stay in force for two periods. A value that was never written may be
//! anything, and one written with no proof may be the old one or the new. A pixel whose phase is
//! unsettled counts as always lit, unless the model [allows gliding](WorstCase::allow_gliding).
//! This file restates the frames and the register layouts, and uses nothing of the driver but its
//! port traits.
#![allow(dead_code, reason = "each user of this file needs only some of it")]

use std::{cell::RefCell, rc::Rc};

#[cfg(feature = "async")]
use ti_lmm::port::AsyncPort;
use ti_lmm::port::{Port, Transfer};
use ti_lmm::{Generation, sim::Board, units::Micros};

/// Two periods at 488 Hz.
const SETTLING: u32 = 4096;
const ANYTHING: u16 = u16::MAX;
static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::CRC_16_ARC);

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
    pieces: Vec<Piece>,
    held: Vec<u16>,
    /// Each with the time at which it was replaced.
    lingering: Vec<(u16, u32)>,
    /// The value of the last write, and its time.
    written: Option<(u16, u32)>,
    /// A value that the chip may take by itself.
    fallback: Option<u16>,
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

    /// The chip has been read, and `bits` of the field are those of `value`.
    fn observe(&mut self, bits: u16, value: u16, whole: u16, now: u32) {
        if bits == whole && self.held.contains(&ANYTHING) {
            // The registers held it before the model began, but may have only just been written.
            self.offer(bits, value, whole);
        }
        self.prove(bits, value, whole, now);
    }

    /// The same for a chip that may read as what is in force, and so not yet as what was written.
    fn observe_in_force(&mut self, bits: u16, value: u16, whole: u16, now: u32) {
        let is_pending =
            |(written, at): (u16, u32)| written & bits != value && now.wrapping_sub(at) < SETTLING;
        if !self.written.is_some_and(is_pending) {
            self.observe(bits, value, whole, now);
        }
    }

    fn in_force(&self) -> impl Iterator<Item = u16> + Clone {
        let lingering = self.lingering.iter().map(|&(value, _)| value);
        self.held
            .iter()
            .copied()
            .chain(lingering)
            .chain(self.fallback)
    }

    fn certain(&self) -> Option<u16> {
        let first = self.held[0];
        (first != ANYTHING && self.in_force().all(|value| value == first)).then_some(first)
    }
}

/// PHASE and WIDTH; or ON, OFF, ENON and ENOFF.
type Fields = [Field; 4];

/// Some bits of a field in one register.
#[derive(Clone, Copy, Debug)]
struct Piece {
    register: u8,
    /// The place of the lowest bit in the register, and in the field.
    from: u8,
    to: u8,
    mask: u16,
}

/// Where a field lies. The third generation has two views of each: a plain block and a bank.
fn pieces(wire: &Wire, field: usize) -> Vec<Piece> {
    let piece = |register, from, to, mask| Piece {
        register,
        from,
        to,
        mask,
    };
    let channel = wire.channel;
    let grouped = |base: u8, group: u8| {
        let (start, within) = (base + channel / group * (group + 1), channel % group);
        [
            piece(start + within, 0, 0, 0xFF),
            piece(start + group, 2 * within, 8, 3),
        ]
    };
    let plain = |base: u8| {
        [
            piece(base + channel, 0, 2, 0xFF),
            piece(base + 16 + channel / 4, channel % 4 * 2, 0, 3),
        ]
    };
    match (wire.generation, field) {
        (Generation::First, 0 | 1) => grouped([0x00, 0x20][field], 4).into(),
        (Generation::First, _) => {
            let register = [0xB0, 0xB2][field - 2] + channel / 8;
            vec![piece(register, channel % 8, 0, 1)]
        }
        (_, 2..) => Vec::new(),
        (Generation::Second, _) => grouped([0x00, 0x10][field], 3).into(),
        _ => [grouped([0x3D, 0x51][field], 4), plain([0x15, 0x29][field])].concat(),
    }
}

const NEVER: (usize, usize) = (0, 0);
const ALWAYS: (usize, usize) = (0, 1024);

fn distance(from: u16, to: u16) -> u16 {
    to.wrapping_sub(from) % 1024
}

/// The earliest of some counts, and how much later the latest is, the shortest way round.
fn extent(counts: &Field) -> Option<(u16, u16)> {
    if counts.in_force().any(|count| count == ANYTHING) {
        return None;
    }
    let from = |first| counts.in_force().map(|count| distance(first, count)).max();
    let extents = counts.in_force().map(|first| (first, from(first).unwrap()));
    extents.min_by_key(|&(_, span)| span)
}

/// The turn-on count and the length of the most that a channel may be lit.
///
/// The rule for gliding: take every phase and every width that may be in force, in any
/// combination. If the phases span less than the narrowest width that is not 0, the pixel is lit
/// at most from the earliest phase to the latest phase plus the widest width.
fn widest(wire: &Wire, fields: &Fields, gliding: bool) -> (usize, usize) {
    let [phases, widths, enon, enoff] = fields;
    let is_first = wire.generation == Generation::First;
    let is_dark = match is_first {
        true => (enon.certain(), enoff.certain()) == (Some(0), Some(1)),
        false => widths.certain() == Some(0),
    };
    let (earliest, span) = match extent(phases) {
        _ if is_dark => return NEVER,
        Some((earliest, span)) if gliding || span == 0 => (earliest, span),
        _ => return ALWAYS,
    };
    if widths.in_force().any(|value| value == ANYTHING) || is_first && enoff.certain() != Some(1) {
        return ALWAYS;
    }
    let (narrowest, widest) = if is_first {
        // It holds OFF counts. One that does not come after every ON count lights a whole period.
        let ends = widths.in_force().map(|off| distance(earliest, off));
        (
            ends.clone().min().unwrap(),
            ends.max().unwrap().saturating_sub(span),
        )
    } else {
        let lit = widths.in_force().filter(|&width| width != 0);
        (lit.clone().min().unwrap(), lit.max().unwrap())
    };
    match widest {
        ..1023 if span < narrowest => (earliest.into(), (span + widest).min(1024).into()),
        _ => ALWAYS,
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
    gliding: bool,
    guard: usize,
}

impl WorstCase {
    /// Every source has the same budget.
    pub fn new(board: &Board, wires: &[Wire], millivolts: i32) -> Rc<RefCell<Self>> {
        let unknown = |wire, field| Field {
            pieces: pieces(wire, field),
            held: vec![ANYTHING],
            lingering: Vec::new(),
            written: None,
            fallback: None,
        };
        let channel = |wire| {
            (
                Wire::clone(wire),
                std::array::from_fn(|field| unknown(wire, field)),
            )
        };
        Rc::new(RefCell::new(Self {
            board: board.clone(),
            budget: millivolts,
            channels: wires.iter().map(channel).collect(),
            counts_over: 0,
            growths: 0,
            gliding: false,
            guard: 0,
        }))
    }

    /// Adds the rule for phases that move in small steps.
    pub fn allow_gliding(&mut self) {
        self.gliding = true;
    }

    /// From now on a pixel may take this width at any moment. Not for a TPS92661.
    pub fn allow_limp_home(&mut self, pixel: usize, width: u16) {
        self.channels[pixel].1[1].fallback = Some(width);
    }

    /// Counts each pulse as this much longer.
    pub fn set_guard(&mut self, counts: u16) {
        self.guard = counts.into();
    }

    /// Changes the budget of every source.
    pub fn set_budget(&mut self, millivolts: i32) {
        self.budget = millivolts;
    }

    /// The address, the register, the data, and whether it is a read. Broadcasts carry no pulses.
    fn parse<'a>(&self, frame: &'a [u8]) -> Option<(u8, u8, &'a [u8], bool)> {
        let body = frame.get(..frame.len().checked_sub(2)?)?;
        let parsed = match (self.channels[0].0.generation, body) {
            (Generation::First, [0xB8..=0xBD, ..]) => None,
            (Generation::First, [init, register, data @ ..]) => {
                Some((init & 7, *register, data, *init >= 0xC0))
            }
            (_, [_, id, register, data @ ..]) => Some((id & 31, *register, data, data.is_empty())),
            _ => None,
        };
        // No generation has pulses anywhere else, and following a frame takes time.
        parsed.filter(|(_, register, _, _)| matches!(register, 0..=0x64 | 0xB0..=0xB3))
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
        for (_, fields) in self
            .channels
            .iter_mut()
            .filter(|(wire, _)| wire.address == address)
        {
            for field in fields {
                let (mut bits, mut value, mut whole) = (0, 0, 0);
                for piece in &field.pieces {
                    let mask = piece.mask << piece.to;
                    whole |= mask;
                    if let Some(byte) = byte(piece.register) {
                        bits |= mask;
                        value = value & !mask | (byte >> piece.from << piece.to) & mask;
                    }
                }
                if bits != 0 {
                    action(field, bits, value, whole);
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
            let (start, length) = widest(wire, fields, self.gliding);
            let length = if length == 0 {
                0
            } else {
                (length + self.guard).min(1024)
            };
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

    pub fn sending(&mut self, frame: &[u8]) {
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
        self.touch(address, register, data, |field, bits, value, whole| {
            field.offer(bits, value, whole);
            field.written = Some((value, now));
        });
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

    pub fn answered(&mut self, frame: &[u8], received: &[u8]) {
        let Some((address, register, data, read)) = self.parse(frame) else {
            return;
        };
        let answer = received.strip_prefix(frame).unwrap_or(received);
        let crc = |bytes| CRC.checksum(bytes);
        let proven = match (self.channels[0].0.generation, read, answer) {
            (Generation::First, true, [_, data @ .., low, high]) => {
                let sum = u16::from_le_bytes([low.reverse_bits(), high.reverse_bits()]);
                (crc(&answer[..=data.len()]) == sum).then_some(data)
            }
            // A line that is stuck low gives all zeros, which pass the CRC.
            (_, true, [data @ .., low, high]) if answer.iter().any(|&byte| byte != 0) => {
                (crc(data) == u16::from_le_bytes([*low, *high])).then_some(data)
            }
            (Generation::Second | Generation::Third, false, [0x7F]) => Some(data),
            _ => None,
        };
        let now = self.board.now().get();
        let prove = match self.channels[0].0.generation {
            _ if !read => Field::prove,
            Generation::First => Field::observe_in_force,
            _ => Field::observe,
        };
        self.touch(
            address,
            register,
            proven.unwrap_or_default(),
            |field, bits, value, whole| prove(field, bits, value, whole, now),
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
