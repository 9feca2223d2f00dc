//! One line for each frame, with its fields below it.

use std::fmt::Write as _;
use std::io::{self, Write};

use ti_lmm::Part;
use ti_lmm::bus::Target;
use ti_lmm::frame::{Error, Frame};
use ti_lmm::register::Map;

use super::diagnosis::doubt;
use super::protocol::{Command, Read};
use crate::describe;
use crate::output::quoted;

/// What stands before a line that has no number of its own.
const DETAIL: &str = "             ";

/// A block of ten-bit values takes more bytes than this.
const SHORTER_THAN_A_BLOCK: usize = 4;

/// What became of a frame's CRC.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Good,
    Bad { expected: u16, found: u16 },
    Missing { expected: u16 },
}

#[derive(Clone, Copy, Default)]
pub struct Totals {
    pub good: usize,
    pub bad: usize,
    /// Those of the bad that are framing or parity errors.
    pub line_errors: usize,
}

pub struct Report {
    /// What has not been written out yet.
    text: String,
    part: Part,
    totals: Totals,
    /// For the working registers and for the MTP.
    spaces: [Space; 2],
}

/// The words for one address space. Looking them up is slow, so each is kept once it is known.
struct Space {
    map: Option<Map>,
    /// By the first register and the length.
    spans: Vec<Option<Box<str>>>,
    /// By the register and its value. A register with no fields has no entries.
    fields: Vec<Vec<Option<Box<str>>>>,
}

impl Space {
    fn new(map: Option<Map>) -> Self {
        let entries = |register| {
            let is_plain =
                map.is_none_or(|map| describe::all_fields(map, register, &[0]).is_empty());
            vec![None; if is_plain { 0 } else { 256 }]
        };
        Self {
            map,
            spans: vec![None; 256 * Frame::MAX_LEN],
            fields: (0..=u8::MAX).map(entries).collect(),
        }
    }

    fn span(&mut self, register: u8, len: usize) -> &str {
        self.spans[usize::from(register) * Frame::MAX_LEN + len]
            .get_or_insert_with(|| describe::span(self.map, register, len).into())
    }

    /// A whole line, or nothing if the register has no fields.
    fn fields(&mut self, register: u8, byte: u8) -> &str {
        let Some(entry) = self.fields[usize::from(register)].get_mut(usize::from(byte)) else {
            return "";
        };
        entry.get_or_insert_with(|| {
            let known =
                (self.map.iter()).flat_map(|&map| describe::all_fields(map, register, &[byte]));
            known
                .map(|(name, fields)| format!("{DETAIL}{name}: {fields}\n"))
                .collect()
        })
    }
}

impl Report {
    pub fn new(part: Part) -> Self {
        Self {
            text: String::new(),
            part,
            totals: Totals::default(),
            // Whatever else is on the bus, only one part answers at the MTP's addresses.
            spaces: [Some(Map::of(part)), Map::mtp_of(Part::Tps92664)].map(Space::new),
        }
    }

    pub fn write_to(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(self.text.as_bytes())?;
        self.text.clear();
        out.flush()
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    /// `body` is the command's bytes without their CRC.
    pub fn command(&mut self, line: u64, command: Command, body: &[u8], verdict: Verdict) {
        match command {
            Command::Write {
                target,
                register,
                len,
            } => {
                self.start(line, "write ");
                self.data(target, register, &body[body.len() - len..], verdict);
            }
            Command::Read(read) => {
                self.start(line, "read  ");
                self.place(read.target, read.register, read.len);
                self.text += ", ";
                self.byte_count(read.len);
                self.verdict(verdict);
            }
            Command::Sync => {
                self.start(line, "sync  all chips");
                self.verdict(verdict);
            }
        }
        if let Some(doubt) = body.get(1).and_then(|&id| doubt(self.part, command, id)) {
            self.detail(&doubt);
        }
    }

    pub fn reply(&mut self, line: u64, read: Read, data: &[u8], verdict: Verdict) {
        self.start(line, "reply ");
        self.data(read.target, read.register, data, verdict);
    }

    pub fn short_reply(&mut self, line: u64, bytes: &[u8], whole: usize) {
        self.start_fault(line, "the reply ends after ");
        let _ = write!(self.text, "{} of {whole} bytes:", bytes.len());
        self.hex(bytes);
        self.text.push('\n');
    }

    pub fn wrong_reply(&mut self, line: u64, bytes: &[u8], cause: Error) {
        self.start_fault(line, "reply");
        self.hex(bytes);
        let _ = writeln!(self.text, ": {cause}");
    }

    pub fn ack(&mut self, line: u64) {
        self.totals.good += 1;
        self.event(line, "ACK");
    }

    pub fn no_reply(&mut self) {
        self.text += "       no reply\n";
    }

    /// `len` bytes that begin with `start` belong to no frame.
    pub fn garbage(&mut self, line: u64, len: usize, start: &[u8], cause: &str) {
        self.start_fault(line, "skipped ");
        self.byte_count(len);
        self.text.push(':');
        self.hex(start);
        let more = if len > start.len() { " ..." } else { "" };
        self.text.extend([more, " (", cause, ")\n"]);
    }

    /// A receiver's framing or parity error.
    pub fn line_error(&mut self, line: u64, kind: &str, byte: Option<u8>) {
        self.totals.line_errors += 1;
        self.start_fault(line, kind);
        self.text += " error";
        if let Some(byte) = byte {
            self.text += " in the byte";
            self.hex(&[byte]);
        }
        self.text.push('\n');
    }

    pub fn fault(&mut self, line: u64, fault: &str) {
        self.start_fault(line, fault);
        self.text.push('\n');
    }

    pub fn event(&mut self, line: u64, text: &str) {
        self.start(line, text);
        self.text.push('\n');
    }

    /// Text that could be bytes, and was not decoded.
    pub fn skipped(&mut self, line: u64, text: &str) {
        self.start(line, "skipped ");
        self.text.extend([&quoted(text.trim()), "\n"]);
    }

    /// More about the last line.
    pub fn detail(&mut self, text: &str) {
        self.text.extend([DETAIL, text, "\n"]);
    }

    fn start(&mut self, line: u64, text: &str) {
        let digits = line.checked_ilog10().unwrap_or(0) as usize + 1;
        self.text += &DETAIL[..5_usize.saturating_sub(digits)];
        self.number(line);
        self.text += "  ";
        self.text += text;
    }

    fn start_fault(&mut self, line: u64, text: &str) {
        self.totals.bad += 1;
        self.start(line, "BAD   ");
        self.text += text;
    }

    fn data(&mut self, target: Target, register: u8, data: &[u8], verdict: Verdict) {
        self.place(target, register, data.len());
        self.text += " =";
        self.hex(data);
        self.verdict(verdict);
        let is_mtp = matches!(target, Target::Mtp(_));
        for (register, &byte) in (register..=u8::MAX).zip(data) {
            let fields = self.spaces[usize::from(is_mtp)].fields(register, byte);
            if !fields.is_empty() {
                self.text += fields;
            }
        }
        if is_mtp || data.len() <= SHORTER_THAN_A_BLOCK {
            return;
        }
        for (name, counts) in describe::counts(self.part, register, data) {
            self.text.extend([DETAIL, name, ":"]);
            for count in counts {
                self.text.push(' ');
                self.number(count.into());
            }
            self.text.push('\n');
        }
    }

    fn place(&mut self, target: Target, register: u8, len: usize) {
        let _ = write!(self.text, "{target}, ");
        let is_mtp = matches!(target, Target::Mtp(_));
        self.text += self.spaces[usize::from(is_mtp)].span(register, len);
    }

    /// Ends a frame's line. A CRC is shown as its bytes go on the wire.
    fn verdict(&mut self, verdict: Verdict) {
        let expected = match verdict {
            Verdict::Good => {
                self.totals.good += 1;
                self.text += "  CRC ok\n";
                return;
            }
            Verdict::Bad { expected, found } => {
                self.text += "  BAD CRC";
                self.hex(&found.to_le_bytes());
                expected
            }
            Verdict::Missing { expected } => {
                self.text += "  BAD: no CRC";
                expected
            }
        };
        self.totals.bad += 1;
        self.text += ", should be";
        self.hex(&expected.to_le_bytes());
        self.text.push('\n');
    }

    fn byte_count(&mut self, count: usize) {
        self.number(count as u64);
        self.text += if count == 1 { " byte" } else { " bytes" };
    }

    // These two are most of the output, and `write!` would take several times as long.

    fn number(&mut self, number: u64) {
        if number >= 10 {
            self.number(number / 10);
        }
        self.text.push(char::from(b'0' + (number % 10) as u8));
    }

    /// Each byte with a space before it.
    fn hex(&mut self, bytes: &[u8]) {
        let digit = |nibble: u8| char::from(b"0123456789ABCDEF"[usize::from(nibble)]);
        for byte in bytes {
            self.text.push(' ');
            self.text.push(digit(byte >> 4));
            self.text.push(digit(byte & 0xF));
        }
    }
}
