//! Says why some bytes are no frame, or why a chip would ignore one.

use ti_lmm::bus::Target;
use ti_lmm::frame::tps9266x::Device;
use ti_lmm::frame::{Error, Frame};
use ti_lmm::register::Map;
use ti_lmm::units::Address;
use ti_lmm::{Generation, Part};

use super::protocol::{BROADCAST, Command, Protocol, Read};
use super::report::Report;

/// Why zeros may be on the line.
pub const ZEROS: &str =
    "a zero that is sent is too short for a break, though a real break may be received as one";

/// Bytes in a row that belong to no frame.
pub struct Garbage {
    line: u64,
    cause: Cause,
    len: usize,
    /// As much as is shown.
    start: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Cause {
    Malformed(Error),
    Unasked,
    /// A good command in the wire format that `--chip` did not choose.
    OtherGeneration,
}

impl Garbage {
    pub fn new(line: u64, cause: Cause) -> Self {
        Self {
            line,
            cause,
            len: 0,
            start: Vec::with_capacity(Frame::MAX_LEN),
        }
    }

    /// Whether it is longer than any frame.
    pub fn is_long(&self) -> bool {
        self.len > Frame::MAX_LEN
    }

    pub fn extend(&mut self, bytes: &[u8]) {
        if !self.is_long() {
            let room = Frame::MAX_LEN - self.start.len();
            self.start.extend(&bytes[..bytes.len().min(room)]);
        }
        self.len += bytes.len();
    }

    pub fn report(&self, protocol: Protocol, report: &mut Report) {
        let is_zeros = self.start.iter().all(|&byte| byte == 0);
        let mut cause = match (self.cause, protocol) {
            (Cause::Malformed(Error::Init(byte)), _) => format!("0x{byte:02X} starts no command"),
            // A stray byte or two before a frame have no DEVID to correct.
            (Cause::Malformed(Error::Address(id)), _) if self.len > 2 => wrong_id(id),
            (Cause::Malformed(error), _) => error.to_string(),
            (Cause::Unasked, _) => "nothing asked for this".into(),
            (Cause::OtherGeneration, Protocol::Tps9266x) => {
                "it is a good command for a TPS92661; see --chip".into()
            }
            (Cause::OtherGeneration, Protocol::Tps92661) => {
                "it is a good command for a TPS92662 to TPS92667; see --chip".into()
            }
        };
        let is_command = match self.cause {
            Cause::Malformed(Error::Address(_)) => true,
            Cause::OtherGeneration => report.totals().good == 0,
            _ => false,
        };
        // Zeros pass for a reply too, but a stuck line makes them.
        if !is_command && !is_zeros && protocol.parse_reply(&self.start).is_ok() {
            cause += "; the CRC is good, so it may answer an earlier read";
        }
        report.garbage(self.line, self.len, &self.start, &cause);
        if is_zeros && !matches!(self.cause, Cause::Unasked) {
            report.detail(ZEROS);
        }
    }
}

/// Why a good command may yet have had no effect on a `part`. `id` is its second byte.
pub fn doubt(part: Part, command: Command, id: u8) -> Option<String> {
    let (Command::Write {
        target,
        register,
        len,
    }
    | Command::Read(Read {
        target,
        register,
        len,
        ..
    })) = command
    else {
        return None;
    };
    let is_in_mtp = || Map::mtp_of(part).is_some_and(|map| map.at(register).is_some());
    if target == Target::Mtp(id) && !is_in_mtp() {
        let right = Device::Volatile(Address::new(id).ok()?).id();
        return Some(format!(
            "0x{id:02X} selects a TPS92664's MTP; the DEVID of chip {id} is 0x{right:02X}"
        ));
    }
    (part.generation() == Generation::Second && matches!(len, 5 | 8 | 20))
        .then(|| format!("a {part} takes no frame of {len} data bytes; see --chip"))
}

fn wrong_id(id: u8) -> String {
    if id == BROADCAST {
        return "a read cannot be broadcast; ask each chip by its own DEVID".into();
    }
    let error = Error::Address(id);
    let address = id & 0x1F;
    match Address::new(address) {
        Ok(chip) => {
            let right = Device::Volatile(chip).id();
            format!("{error}; with its parity bits, the DEVID of chip {address} is 0x{right:02X}")
        }
        Err(_) => format!("{error}; the DEVID of all chips is 0x{BROADCAST:02X}"),
    }
}
