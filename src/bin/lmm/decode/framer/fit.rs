//! Lets the CRC settle what some text means, before its bytes are pushed.

use ti_lmm::frame::Error;

use super::{Command, Framer};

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

impl Framer {
    pub fn is_in_frame(&mut self) -> bool {
        self.advance(false);
        !self.rest().is_empty()
    }

    pub fn fit(&mut self, bytes: &[u8]) -> Fit {
        self.advance(false);
        let (held, asked) = (self.rest(), self.asked.map(|(command, _)| command));
        if held.is_empty() {
            return self.fit_after(asked, bytes);
        }
        // A whole command with a wrong CRC is held in case a good one starts within it.
        if let Err(cause @ Error::Crc { .. }) = self.protocol.parse(held)
            && self.protocol.command_len(held[0]) == Ok(held.len())
        {
            let mended = self.mend(held.len(), held.len(), cause);
            return self.fit_after(mended.map(|(command, _)| command), bytes);
        }
        let is_unanswered = |command: &Command| matches!(command, Command::Read(read) if read.reply_len > held.len());
        let joined = match self.fit_after(asked.filter(is_unanswered), &[held, bytes].concat()) {
            Fit::Possible => Fit::Started,
            fit => fit,
        };
        joined.max(self.fit_after(None, bytes))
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
