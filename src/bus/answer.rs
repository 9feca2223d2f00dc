//! What the bytes that came back amount to. No I/O here.

use super::Cause;
use super::line::Line;
use crate::frame::wire::Parser;

/// The answer that a command calls for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    /// Its length; 0 for none.
    pub len: u8,
    pub optional: bool,
    pub parse: Parser,
}

impl Line {
    /// The payload in `received`; none if no answer was due, or an optional one did not come.
    pub(super) fn check_reply<'a>(
        &self,
        sent: &[u8],
        received: &'a [u8],
        expected: Expected,
    ) -> Result<Option<&'a [u8]>, Cause<()>> {
        let same = || {
            let pairs = sent.iter().zip(received);
            pairs.take_while(|(a, b)| a == b).count()
        };
        let mut answer = received;
        if self.config.echo() {
            let same = same();
            if same < sent.len() {
                let only_the_answer = same == 0 && received.len() == expected.len.into();
                return Err(if received.is_empty() || only_the_answer {
                    Cause::NoEcho
                } else {
                    Cause::WrongEcho { index: same as u8 }
                });
            }
            answer = received.get(same..).unwrap_or(&[]);
        }
        if answer.is_empty() {
            return if expected.len == 0 || expected.optional {
                Ok(None)
            } else {
                Err(Cause::NoReply)
            };
        }
        // This comes before the CRC, since the echo of a read passes for a reply of three bytes.
        if !self.echo_proven && !self.config.echo() && same() == sent.len().min(received.len()) {
            return Err(Cause::UnexpectedEcho);
        }
        if answer.len() < expected.len.into() {
            return Err(Cause::ShortReply {
                expected: expected.len,
                received: answer.len() as u8,
            });
        }
        (expected.parse)(answer).map(Some).map_err(Cause::BadReply)
    }
}
