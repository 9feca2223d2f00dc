//! One line for each frame, with its fields below it.

use std::fmt;
use std::io::Write;

use anyhow::Result;
use ti_lmm::Part;
use ti_lmm::bus::Target;
use ti_lmm::register::Map;

use super::protocol::{Command, Read};
use crate::describe;
use crate::output::{counted, hex, joined};

/// What became of a frame's CRC.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Good,
    Bad { expected: u16, found: u16 },
    Missing { expected: u16 },
}

pub struct Report<'a> {
    out: &'a mut dyn Write,
    part: Part,
    good: usize,
    bad: usize,
}

impl<'a> Report<'a> {
    pub fn new(out: &'a mut dyn Write, part: Part) -> Self {
        Self {
            out,
            part,
            good: 0,
            bad: 0,
        }
    }

    pub fn part(&self) -> Part {
        self.part
    }

    pub fn out(&mut self) -> &mut dyn Write {
        self.out
    }

    /// How many frames were good, and how many things were bad.
    pub fn totals(&self) -> (usize, usize) {
        (self.good, self.bad)
    }

    pub fn command(&mut self, line: u64, command: &Command, verdict: Verdict) -> Result<()> {
        match *command {
            Command::Write {
                target,
                register,
                ref data,
            } => {
                let place = self.place(target, register, data.len());
                self.frame(line, &format!("write {place} = {}", hex(data)), verdict)?;
                self.details(target, register, data)
            }
            Command::Read(Read {
                target,
                register,
                len,
                ..
            }) => {
                let place = self.place(target, register, len);
                self.frame(
                    line,
                    &format!("read  {place}, {}", counted(len, "byte")),
                    verdict,
                )
            }
            Command::Sync => self.frame(line, "sync  all chips", verdict),
        }
    }

    pub fn reply(&mut self, line: u64, read: Read, data: &[u8], verdict: Verdict) -> Result<()> {
        let Read {
            target,
            register,
            len,
            ..
        } = read;
        let place = self.place(target, register, len);
        self.frame(line, &format!("reply {place} = {}", hex(data)), verdict)?;
        self.details(target, register, data)
    }

    pub fn ack(&mut self, line: u64) -> Result<()> {
        self.good += 1;
        self.event(line, "ACK")
    }

    pub fn no_reply(&mut self) -> Result<()> {
        Ok(writeln!(self.out, "{:7}no reply", "")?)
    }

    pub fn fault(&mut self, line: u64, fault: &str) -> Result<()> {
        self.bad += 1;
        self.event(line, &format!("BAD   {fault}"))
    }

    pub fn event(&mut self, line: u64, text: &str) -> Result<()> {
        Ok(writeln!(self.out, "{line:>5}  {text}")?)
    }

    fn frame(&mut self, line: u64, text: &str, verdict: Verdict) -> Result<()> {
        match verdict {
            Verdict::Good => self.good += 1,
            _ => self.bad += 1,
        }
        self.event(line, &format!("{text}  {verdict}"))
    }

    fn details(&mut self, target: Target, register: u8, data: &[u8]) -> Result<()> {
        let mut details = self
            .map(target)
            .map_or(Vec::new(), |map| describe::all_fields(map, register, data));
        if !matches!(target, Target::Mtp(_)) {
            let counts = describe::counts(self.part, register, data).into_iter();
            details.extend(counts.map(|(name, values)| (name, joined(values, " "))));
        }
        for (name, values) in details {
            writeln!(self.out, "{:13}{name}: {values}", "")?;
        }
        Ok(())
    }

    fn place(&self, target: Target, register: u8, len: usize) -> String {
        format!(
            "{target}, {}",
            describe::span(self.map(target), register, len)
        )
    }

    fn map(&self, target: Target) -> Option<Map> {
        match target {
            // Whatever else is on the bus, only one part answers at these addresses.
            Target::Mtp(_) => Map::mtp_of(Part::Tps92664),
            _ => Some(Map::of(self.part)),
        }
    }
}

/// A CRC is shown as its bytes go on the wire.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wire = |crc: u16| hex(&crc.to_le_bytes());
        match *self {
            Self::Good => f.write_str("CRC ok"),
            Self::Bad { expected, found } => {
                write!(f, "BAD CRC {}, should be {}", wire(found), wire(expected))
            }
            Self::Missing { expected } => write!(f, "BAD: no CRC, should be {}", wire(expected)),
        }
    }
}
