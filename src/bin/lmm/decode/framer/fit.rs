//! Lets the CRC settle what some text means, before its bytes are pushed.

use ti_lmm::frame::Error;

use super::{Command, Framer, sealed};

/// How well some bytes would go on from those so far, from worst to best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    No,
    /// A reply is due, and a reply may hold anything.
    Possible,
    /// They start a command, or go on with an unfinished frame.
    Started,
    /// They are just one frame long, but its CRC is wrong.
    Damaged,
    /// They start with a good frame or the end of one.
    Good,
}

const MOST_KNOWN: usize = 16;

/// What has been worked out since bytes last came. One number may be tried in many ways.
#[derive(Default)]
pub struct Trials {
    /// Where the unfinished frame starts, and the command before it.
    start: Option<(usize, Option<Command>)>,
    known: Vec<(u64, Fit)>,
}

impl Trials {
    pub fn forget(&mut self) {
        self.start = None;
        self.known.clear();
    }
}

impl Framer {
    pub fn is_in_frame(&mut self) -> bool {
        self.advance(false);
        !self.rest().is_empty()
    }

    pub fn fit(&mut self, bytes: &[u8]) -> Fit {
        if self.trials.start.is_none() {
            self.advance(false);
            let (mut at, mut asked) = (self.start, self.asked.map(|(command, _)| command));
            while let Some((len, command)) = self.likely_frame(asked, &self.bytes[at..]) {
                (at, asked) = (at + len, command);
            }
            self.trials.start = Some((at, asked));
        }
        let key = key(bytes);
        let known = &self.trials.known;
        if let Some(&(_, fit)) = known.iter().find(|(tried, _)| Some(*tried) == key) {
            return fit;
        }
        let fit = self.fit_anew(bytes);
        if let Some(key) = key.filter(|_| self.trials.known.len() < MOST_KNOWN) {
            self.trials.known.push((key, fit));
        }
        fit
    }

    fn fit_anew(&self, bytes: &[u8]) -> Fit {
        let (at, asked) = self.trials.start.unwrap_or((self.start, None));
        let held = &self.bytes[at..];
        if held.is_empty() {
            return self.fit_after(asked, bytes);
        }
        let is_unanswered = |command: &Command| matches!(command, Command::Read(read) if read.reply_len > held.len());
        let joined = match self.fit_after(asked.filter(is_unanswered), &[held, bytes].concat()) {
            Fit::Possible => Fit::Started,
            fit => fit,
        };
        joined.max(self.fit_after(None, bytes))
    }

    /// The length of the whole frame that `held` most likely starts with, and what it asks. Such a
    /// frame is held only in case a good command starts within it.
    fn likely_frame(
        &self,
        asked: Option<Command>,
        held: &[u8],
    ) -> Option<(usize, Option<Command>)> {
        let first = *held.first()?;
        let len = self.protocol.command_len(first).unwrap_or(1);
        match (self.protocol.parse(held), asked) {
            (Ok(command), _) => Some((len, Some(command))),
            (_, Some(Command::Read(read)))
                if !self.protocol.may_start(held) || self.fit_after(asked, held) == Fit::Good =>
            {
                (held.len() >= read.reply_len).then_some((read.reply_len, None))
            }
            (Err(Error::Crc { expected, .. }), _) => {
                let mended = sealed(&held[..len - 2], expected);
                Some((len, self.protocol.parse(&mended).ok()))
            }
            (_, Some(command)) if self.protocol.is_ack(&command, first) => Some((1, None)),
            _ => None,
        }
    }

    fn fit_after(&self, asked: Option<Command>, bytes: &[u8]) -> Fit {
        let Some(&first) = bytes.first() else {
            return Fit::No;
        };
        let as_command = match self.protocol.parse(bytes) {
            Ok(_) => Fit::Good,
            Err(Error::Crc { .. }) if self.protocol.command_len(first) == Ok(bytes.len()) => {
                Fit::Damaged
            }
            _ if self.protocol.may_start(bytes) => Fit::Started,
            _ => Fit::No,
        };
        let as_answer = match asked {
            Some(Command::Read(read)) => match bytes.get(..read.reply_len) {
                Some(reply) if self.protocol.parse_reply(reply).is_ok() => Fit::Good,
                _ if bytes.len() == read.reply_len => Fit::Damaged,
                _ => Fit::Possible,
            },
            Some(command) if self.protocol.is_ack(&command, first) => Fit::Good,
            _ => Fit::No,
        };
        as_command.max(as_answer)
    }
}

/// A few bytes and their count as one number.
fn key(bytes: &[u8]) -> Option<u64> {
    let append = |key: u64, &byte: &u8| key << 8 | u64::from(byte);
    (bytes.len() < 8).then(|| bytes.iter().fold(1, append))
}
