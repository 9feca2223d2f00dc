//! Finds the frames in a stream of bytes, and its place again after garbage.
//!
//! A command with a good CRC always wins. Whatever lies before the next one is the answer that was
//! due, a damaged command or garbage.

use anyhow::Result;
use ti_lmm::frame::{Error, Frame, crc16};

use super::protocol::{Command, Protocol, with_crc};
use super::report::{Report, Verdict};
use crate::output::{counted, hex};

/// Who sent a byte. A trace says; a capture of one wire does not.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Sent,
    Received,
    Unknown,
}

pub struct Framer<'a> {
    report: Report<'a>,
    protocol: Protocol,
    direction: Direction,
    /// The bytes that are not yet understood, and the line of each.
    bytes: Vec<u8>,
    lines: Vec<u64>,
    /// The last command and its bytes, while it may still be answered.
    asked: Option<(Command, Vec<u8>)>,
    garbage: Option<Garbage>,
}

struct Garbage {
    line: u64,
    len: usize,
    start: Vec<u8>,
    cause: Error,
}

/// More bytes must arrive before anything can be said.
struct Undecided;

impl<'a> Framer<'a> {
    pub fn new(report: Report<'a>) -> Self {
        Self {
            protocol: Protocol::of(report.part()),
            report,
            direction: Direction::Unknown,
            bytes: Vec::new(),
            lines: Vec::new(),
            asked: None,
            garbage: None,
        }
    }

    pub fn report(&mut self) -> &mut Report<'a> {
        &mut self.report
    }

    pub fn push(&mut self, bytes: &[u8], line: u64, direction: Direction) -> Result<()> {
        if direction != self.direction {
            self.end_frame()?;
            self.direction = direction;
        }
        for &byte in bytes {
            self.bytes.push(byte);
            self.lines.push(line);
            self.advance(false)?;
        }
        Ok(())
    }

    /// No frame runs on past this point.
    pub fn end_frame(&mut self) -> Result<()> {
        self.advance(true)?;
        self.end_garbage()
    }

    /// Nor does an answer come after it.
    pub fn interrupt(&mut self) -> Result<()> {
        self.end_frame()?;
        self.give_up_waiting()
    }

    pub fn line_break(&mut self, line: u64) -> Result<()> {
        self.interrupt()?;
        self.report.event(line, "break")
    }

    fn advance(&mut self, at_end: bool) -> Result<()> {
        while !self.bytes.is_empty() {
            let taken = match self.direction {
                Direction::Received if at_end || self.bytes.len() > 2 * Frame::MAX_LEN => {
                    self.take_received()?
                }
                Direction::Received => break,
                _ => match self.take(at_end)? {
                    Ok(taken) => taken,
                    Err(Undecided) => break,
                },
            };
            self.bytes.drain(..taken);
            self.lines.drain(..taken);
        }
        Ok(())
    }

    /// Reports what the first bytes are, and says how many that took.
    fn take(&mut self, at_end: bool) -> Result<Result<usize, Undecided>> {
        let len = self.protocol.command_len(self.bytes[0]).unwrap_or(1);
        let cause = match self.protocol.parse(&self.bytes) {
            Ok(command) => return self.command(command, len, Verdict::Good).map(Ok),
            Err(Error::Truncated) if !at_end => return Ok(Err(Undecided)),
            Err(cause) => cause,
        };
        match &self.asked {
            _ if self.direction == Direction::Sent => {}
            Some((Command::Read(read), _)) => {
                let whole = self.bytes.get(..read.reply_len);
                let len = match whole.map(|reply| self.protocol.parse_reply(reply)) {
                    Some(Ok(_)) => Ok(read.reply_len),
                    _ => self.before_next_command(read.reply_len, at_end),
                };
                return match len {
                    Ok(len) => self.answer(len).map(Ok),
                    Err(undecided) => Ok(Err(undecided)),
                };
            }
            Some((command, _)) if self.protocol.is_ack(command, self.bytes[0]) => {
                return self.answer(1).map(Ok);
            }
            _ => {}
        }

        let Ok(own) = self.before_next_command(len, at_end) else {
            return Ok(Err(Undecided));
        };
        let frame = &self.bytes[..own];
        let (mended, verdict) = match cause {
            Error::Crc { expected, found } if own == len => {
                (with_crc(frame, expected), Verdict::Bad { expected, found })
            }
            _ if own + 2 == len && self.garbage.is_none() => {
                let expected = crc16(frame);
                (
                    [frame, &expected.to_le_bytes()].concat(),
                    Verdict::Missing { expected },
                )
            }
            _ => (Vec::new(), Verdict::Good),
        };
        match self.protocol.parse(&mended) {
            Ok(command) => self.command(command, own, verdict).map(Ok),
            Err(_) if own < len => Ok(Ok(self.skip(1, Error::Truncated))),
            Err(_) => Ok(Ok(self.skip(1, cause))),
        }
    }

    /// How many of the next `len` bytes come before a good command, or before the end.
    fn before_next_command(&self, len: usize, at_end: bool) -> Result<usize, Undecided> {
        if self.bytes.len() < len && !at_end {
            return Err(Undecided);
        }
        let len = len.min(self.bytes.len());
        for offset in 1..len {
            match self.protocol.parse(&self.bytes[offset..]) {
                Ok(_) => return Ok(offset),
                Err(Error::Truncated) if !at_end => return Err(Undecided),
                Err(_) => {}
            }
        }
        Ok(len)
    }

    /// The same for bytes that are known to have come from the chips' side.
    fn take_received(&mut self) -> Result<usize> {
        let len = self.bytes.len();
        match &self.asked {
            Some((_, sent)) if self.bytes.starts_with(sent) => Ok(sent.len()),
            Some((Command::Read(read), _)) => self.answer(read.reply_len.min(len)),
            Some((command, _)) if self.protocol.is_ack(command, self.bytes[0]) => self.answer(1),
            _ => Ok(self.skip(len, Error::Ack(self.bytes[0]))),
        }
    }

    fn command(&mut self, command: Command, len: usize, verdict: Verdict) -> Result<usize> {
        self.end_garbage()?;
        self.give_up_waiting()?;
        self.report.command(self.lines[0], &command, verdict)?;
        self.asked = Some((command, self.bytes[..len].into()));
        Ok(len)
    }

    fn answer(&mut self, len: usize) -> Result<usize> {
        self.end_garbage()?;
        let (line, bytes) = (self.lines[0], &self.bytes[..len]);
        let Some((Command::Read(read), _)) = self.asked.take() else {
            return self.report.ack(line).map(|()| len);
        };
        let (mended, verdict) = match self.protocol.parse_reply(bytes) {
            Err(Error::Crc { expected, found }) => {
                (with_crc(bytes, expected), Verdict::Bad { expected, found })
            }
            _ => (bytes.into(), Verdict::Good),
        };
        match self.protocol.parse_reply(&mended) {
            _ if len < read.reply_len => {
                let fault = format!(
                    "the reply ends after {len} of {} bytes: {}",
                    read.reply_len,
                    hex(bytes)
                );
                self.report.fault(line, &fault)?;
            }
            Ok(data) => self.report.reply(line, read, data, verdict)?,
            Err(cause) => self
                .report
                .fault(line, &format!("reply {}: {cause}", hex(bytes)))?,
        }
        Ok(len)
    }

    /// Only a trace shows that a reply did not come: other captures may be of one wire.
    fn give_up_waiting(&mut self) -> Result<()> {
        match self.asked.take() {
            Some((Command::Read(_), _)) if self.direction != Direction::Unknown => {
                self.report.no_reply()
            }
            _ => Ok(()),
        }
    }

    fn skip(&mut self, len: usize, cause: Error) -> usize {
        let garbage = self.garbage.get_or_insert(Garbage {
            line: self.lines[0],
            len: 0,
            start: Vec::new(),
            cause,
        });
        garbage.len += len;
        garbage.start.extend(&self.bytes[..len]);
        garbage.start.truncate(Frame::MAX_LEN);
        len
    }

    fn end_garbage(&mut self) -> Result<()> {
        let Some(Garbage {
            line,
            len,
            start,
            cause,
        }) = self.garbage.take()
        else {
            return Ok(());
        };
        let cause = match cause {
            Error::Init(byte) => format!("0x{byte:02X} starts no command"),
            Error::Ack(_) => "nothing asked for this".into(),
            cause => cause.to_string(),
        };
        // Zeros pass for a reply too, but a stuck line makes them.
        let is_sealed =
            self.protocol.parse_reply(&start).is_ok() && start.iter().any(|&byte| byte != 0);
        let hint = if is_sealed {
            "; the CRC is good, so it may answer an earlier read"
        } else {
            ""
        };
        let more = if len > start.len() { " ..." } else { "" };
        let fault = format!(
            "skipped {}: {}{more} ({cause}{hint})",
            counted(len, "byte"),
            hex(&start)
        );
        self.report.fault(line, &fault)
    }
}
