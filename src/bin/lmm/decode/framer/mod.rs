//! Finds the frames in a stream of bytes, and its place again after garbage.
//!
//! A command with a good CRC always wins. Whatever lies before the next one is the answer that was
//! due, a damaged command or garbage.

mod fit;

use ti_lmm::Part;
use ti_lmm::frame::{Error, crc16};

use super::diagnosis::{Cause, Garbage, ZEROS};
use super::protocol::{Command, Protocol, Read, sealed};
use super::report::{Report, Verdict};
pub use fit::Fit;
use fit::Trials;

/// Bytes are left to gather up to this many, unless somebody asks for the result.
const BATCH: usize = 1024;

/// Who sent a byte. A trace says; a capture of one wire does not.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Direction {
    Sent,
    Received,
    #[default]
    Unknown,
}

#[derive(Clone, Copy)]
pub struct Origin {
    pub line: u64,
    pub direction: Direction,
    pub starts_line: bool,
}

pub struct Framer {
    report: Report,
    protocol: Protocol,
    /// The bytes from `start` on are not yet understood.
    bytes: Vec<u8>,
    origins: Vec<Origin>,
    start: usize,
    /// No good command begins after `start` and before this.
    searched: usize,
    /// The last direction that was marked, and that of the bytes being taken.
    marked: Direction,
    direction: Direction,
    /// Where commands come from. A capture may be of the receiving wire, or from a chip's side.
    host: Direction,
    has_received: bool,
    /// The last command, while it may still be answered, and its bytes.
    asked: Option<(Command, Direction)>,
    asked_bytes: Vec<u8>,
    garbage: Option<Garbage>,
    trials: Trials,
}

impl Framer {
    pub fn new(part: Part) -> Self {
        Self {
            report: Report::new(part),
            protocol: Protocol::of(part),
            bytes: Vec::new(),
            origins: Vec::new(),
            start: 0,
            searched: 0,
            marked: Direction::Unknown,
            direction: Direction::Unknown,
            host: Direction::Unknown,
            has_received: false,
            asked: None,
            asked_bytes: Vec::new(),
            garbage: None,
            trials: Trials::default(),
        }
    }

    /// The report, with all that can be said so far.
    pub fn report(&mut self) -> &mut Report {
        self.advance(false);
        &mut self.report
    }

    pub fn push(&mut self, bytes: &[u8], origin: Origin) {
        self.trials.forget();
        if origin.direction != Direction::Unknown && origin.direction != self.marked {
            if self.marked != Direction::Unknown {
                self.end_frame();
            }
            self.marked = origin.direction;
        }
        let later = Origin {
            starts_line: false,
            ..origin
        };
        self.bytes.extend(bytes);
        self.origins.push(origin);
        self.origins.resize(self.bytes.len(), later);
        if self.bytes.len() > BATCH {
            self.advance(false);
            self.bytes.drain(..self.start);
            self.origins.drain(..self.start);
            self.searched = self.searched.saturating_sub(self.start);
            self.start = 0;
        }
    }

    /// No frame runs on past this point, and no answer comes after it.
    pub fn interrupt(&mut self) {
        self.trials.forget();
        self.end_frame();
        self.give_up_waiting();
    }

    fn end_frame(&mut self) {
        self.advance(true);
        self.end_garbage();
    }

    fn rest(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    fn advance(&mut self, at_end: bool) {
        while self.start < self.bytes.len()
            && let Some(taken) = self.take(at_end)
        {
            self.start += taken;
        }
    }

    /// Reports what the first bytes are, and says how many that took. Here and below, `None` means
    /// that more bytes must arrive before anything can be said.
    fn take(&mut self, at_end: bool) -> Option<usize> {
        let origin = self.origins[self.start];
        self.direction = origin.direction;
        if origin.starts_line && self.direction != Direction::Unknown {
            self.end_garbage();
        }
        if self.direction == Direction::Received {
            self.has_received = true;
            if self.asked.is_some_and(|(_, from)| from != self.direction) {
                if self.rest().starts_with(&self.asked_bytes) {
                    return Some(self.asked_bytes.len());
                }
                if self.asked_bytes.starts_with(self.rest()) && !at_end {
                    return None;
                }
            }
            if self.host == Direction::Sent {
                return self.take_from_chips(at_end);
            }
        }
        let len = self.protocol.command_len(self.rest()[0]).unwrap_or(1);
        match self.protocol.parse(self.rest()) {
            Ok(command) => {
                if self.direction != Direction::Unknown {
                    self.host = self.direction;
                }
                Some(self.command(command, len, Verdict::Good))
            }
            Err(Error::Truncated) if !at_end => None,
            Err(cause) => self.take_other(len, cause, at_end),
        }
    }

    fn take_from_chips(&mut self, at_end: bool) -> Option<usize> {
        Some(match self.asked {
            Some((Command::Read(read), _)) if self.is_good_reply(read) => {
                self.reply(read, read.reply_len)
            }
            Some((Command::Read(read), _)) => {
                let len = self.before_next_command(read.reply_len, at_end)?;
                self.reply(read, len)
            }
            Some((command, _)) if self.protocol.is_ack(&command, self.rest()[0]) => self.ack(),
            _ => self.skip(1, Cause::Unasked),
        })
    }

    /// Takes what is no good command. As a command, it would be `len` bytes long.
    fn take_other(&mut self, len: usize, cause: Error, at_end: bool) -> Option<usize> {
        let asker = self.asked.map_or(self.host, |(_, direction)| direction);
        // A first arrow is not yet taken for a direction, and may have been the host's.
        let follows_unmarked = matches!(self.asked, Some((_, Direction::Unknown)));
        let is_hosts =
            self.direction == Direction::Sent && asker != Direction::Received && !follows_unmarked;
        // While there is only one mark, it may be a prompt or a quotation's, and no direction.
        let may_answer = !is_hosts || !self.has_received;
        let mut awaited = None;
        match self.asked {
            Some((Command::Read(read), _)) if may_answer => {
                let reply = self.peek(read.reply_len, at_end)?;
                let is_zeros = reply.iter().all(|&byte| byte == 0);
                if self.is_good_reply(read) && !(is_zeros && is_hosts && asker == Direction::Sent) {
                    return Some(self.reply(read, read.reply_len));
                }
                awaited = Some(read).filter(|_| !is_hosts);
            }
            Some((command, _)) if may_answer && self.protocol.is_ack(&command, self.rest()[0]) => {
                return Some(self.ack());
            }
            _ => {}
        }
        // Deep in noise, a good CRC is mere chance.
        let is_noise = self.garbage.as_ref().is_some_and(Garbage::is_long)
            && !self.origins[self.start].starts_line;
        if !is_noise && let Some((len, cause)) = self.misdirected(len, cause, at_end)? {
            self.end_garbage();
            self.give_up_waiting();
            self.skip(len, cause);
            self.end_garbage();
            return Some(len);
        }

        let own = self.before_next_command(len, at_end)?;
        let cut = self.before_next_line(own, len);
        // A line may start like a command by chance, in a frame that is split over several.
        let is_whole = cut + 2 < len && own == len && self.ends_at(len, at_end)?;
        let own = if is_whole { own } else { cut };
        let damaged = self.mend(own, len, cause);
        if let Some(read) = awaited {
            let reply_len = self.before_next_command(read.reply_len, at_end)?;
            if damaged.is_none() || own != read.reply_len && self.ends_at(read.reply_len, at_end)? {
                return Some(self.reply(read, reply_len));
            }
        }
        let is_unasked = self.direction == Direction::Received && self.host != self.direction;
        Some(match damaged {
            Some((command, verdict)) => self.command(command, own, verdict),
            None if is_unasked => self.skip(1, Cause::Unasked),
            None if own < len => self.skip(1, Cause::Malformed(Error::Truncated)),
            None => self.skip(1, Cause::Malformed(cause)),
        })
    }

    /// The length and the fault of a command that has a good CRC, but that no such chip takes.
    fn misdirected(
        &mut self,
        len: usize,
        cause: Error,
        at_end: bool,
    ) -> Option<Option<(usize, Cause)>> {
        let (rest, other) = (self.rest(), self.protocol.other());
        let found = match (cause, other.parse(rest)) {
            (Error::Address(_), _) if crc16(&rest[..len]) == 0 => (len, Cause::Malformed(cause)),
            (_, Ok(_)) => (
                other.command_len(rest[0]).unwrap_or(1),
                Cause::OtherGeneration,
            ),
            (_, Err(Error::Truncated)) if !at_end => return None,
            _ => return Some(None),
        };
        Some((self.before_next_command(found.0, at_end)? == found.0).then_some(found))
    }

    /// The command that the first `own` bytes would be with the right CRC.
    fn mend(&self, own: usize, len: usize, cause: Error) -> Option<(Command, Verdict)> {
        let frame = &self.rest()[..own];
        let (mended, verdict) = match cause {
            Error::Crc { expected, found } if own == len => (
                sealed(&frame[..len - 2], expected),
                Verdict::Bad { expected, found },
            ),
            _ if own + 2 == len && self.garbage.is_none() => {
                let expected = crc16(frame);
                (sealed(frame, expected), Verdict::Missing { expected })
            }
            _ => return None,
        };
        Some((self.protocol.parse(&mended).ok()?, verdict))
    }

    /// The next `len` bytes, or all that there will be.
    fn peek(&self, len: usize, at_end: bool) -> Option<&[u8]> {
        self.rest().get(..len).or(at_end.then_some(self.rest()))
    }

    fn is_good_reply(&self, read: Read) -> bool {
        let reply = self.rest().get(..read.reply_len);
        reply.is_some_and(|reply| self.protocol.parse_reply(reply).is_ok())
    }

    /// How many of the next `len` bytes come before a good command, or before the end.
    fn before_next_command(&mut self, len: usize, at_end: bool) -> Option<usize> {
        let end = self.start + self.peek(len, at_end)?.len();
        self.searched = self.searched.max(self.start + 1);
        while self.searched < end {
            match self.protocol.parse(&self.bytes[self.searched..]) {
                Ok(_) => return Some(self.searched - self.start),
                Err(Error::Truncated) if !at_end => return None,
                Err(_) => self.searched += 1,
            }
        }
        Some(end - self.start)
    }

    /// How many of the `own` bytes of a damaged command come before a line that starts another.
    /// Unmarked lines may just be wrapped, so they count only where the CRC should be.
    fn before_next_line(&self, own: usize, len: usize) -> usize {
        let is_own_line = self.origins[self.start].starts_line;
        let starts_command = |&offset: &usize| {
            self.origins[self.start + offset].starts_line
                && (self.direction != Direction::Unknown || is_own_line && offset + 2 == len)
                && self.protocol.may_start(&self.rest()[offset..own])
        };
        (1..own).find(starts_command).unwrap_or(own)
    }

    /// Whether a good command, a line or the end comes after just `len` bytes.
    fn ends_at(&mut self, len: usize, at_end: bool) -> Option<bool> {
        let next = self.before_next_command(len + 1, at_end)?;
        Some(next == len || next > len && self.origins[self.start + len].starts_line)
    }

    fn command(&mut self, command: Command, len: usize, verdict: Verdict) -> usize {
        self.end_garbage();
        self.give_up_waiting();
        let frame = &self.bytes[self.start..][..len];
        let body = match verdict {
            Verdict::Missing { .. } => frame,
            _ => &frame[..len - 2],
        };
        (self.report).command(self.origins[self.start].line, command, body, verdict);
        self.asked = Some((command, self.direction));
        frame.clone_into(&mut self.asked_bytes);
        len
    }

    fn ack(&mut self) -> usize {
        self.end_garbage();
        self.asked = None;
        self.report.ack(self.origins[self.start].line);
        1
    }

    fn reply(&mut self, read: Read, len: usize) -> usize {
        self.end_garbage();
        self.asked = None;
        let (line, bytes) = (
            self.origins[self.start].line,
            &self.bytes[self.start..][..len],
        );
        let mended;
        let (data, verdict) = match self.protocol.parse_reply(bytes) {
            _ if len < read.reply_len => {
                self.report.short_reply(line, bytes, read.reply_len);
                // A host that gets no reply sends a break next.
                if bytes.iter().all(|&byte| byte == 0) {
                    self.report.detail(ZEROS);
                }
                return len;
            }
            Err(Error::Crc { expected, found }) => {
                mended = sealed(&bytes[..len - 2], expected);
                (
                    self.protocol.parse_reply(&mended),
                    Verdict::Bad { expected, found },
                )
            }
            data => (data, Verdict::Good),
        };
        match data {
            Ok(data) => self.report.reply(line, read, data, verdict),
            Err(cause) => self.report.wrong_reply(line, bytes, cause),
        }
        len
    }

    /// Only a trace shows that a reply did not come: other captures may be of one wire.
    fn give_up_waiting(&mut self) {
        if let Some((Command::Read(_), _)) = self.asked.take()
            && self.direction != Direction::Unknown
        {
            self.report.no_reply();
        }
    }

    fn skip(&mut self, len: usize, cause: Cause) -> usize {
        let line = self.origins[self.start].line;
        let garbage = self
            .garbage
            .get_or_insert_with(|| Garbage::new(line, cause));
        garbage.extend(&self.bytes[self.start..][..len]);
        len
    }

    fn end_garbage(&mut self) {
        if let Some(garbage) = self.garbage.take() {
            garbage.report(self.protocol, &mut self.report);
        }
    }
}
