//! Makes one stream of what was captured on two wires, and of a receiver's errors.

use std::collections::VecDeque;

use super::framer::{Direction, Fit, Framer, Origin};
use super::report::Report;
use super::vocabulary::{Condition, Mark};

/// How many sent bytes may wait for their echo.
const MOST_UNECHOED: usize = 512;

/// So many equal bytes are an echo, and no reply that starts as its command did.
const SURE_ECHO: usize = 4;

/// How a capture shows a break. An analyser may show one break in two ways, and on two wires.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Break {
    Traced,
    Named,
    FramingError,
}

/// Where some bytes stood.
#[derive(Clone, Copy)]
pub struct Place {
    pub line: u64,
    pub mark: Mark,
    /// Whether a frame is likely to start here. It is not at each row of a dump.
    pub starts_line: bool,
}

pub struct Wires {
    framer: Framer,
    /// A zero that stood alone. A framing error may yet make it a break.
    zero: Option<Place>,
    /// The last byte, while an error may still be reported for it.
    last: Option<u8>,
    /// The ways in which the present break has been shown.
    breaks: Vec<(Break, Direction)>,
    /// What was sent and has not come back, and what has so far come back alike.
    unechoed: VecDeque<u8>,
    alike: Vec<(u8, Place)>,
    single: Single,
    byte_count: u64,
}

/// For captures with a byte to a line, in which either wire may show a byte first.
#[derive(Clone, Copy)]
enum Single {
    None,
    Seen {
        byte: u8,
        direction: Direction,
        follows_pair: bool,
    },
    Paired,
}

impl Wires {
    pub fn new(framer: Framer) -> Self {
        Self {
            framer,
            zero: None,
            last: None,
            breaks: Vec::new(),
            unechoed: VecDeque::new(),
            alike: Vec::new(),
            single: Single::None,
            byte_count: 0,
        }
    }

    /// The report, with all that can be said so far.
    pub fn report(&mut self) -> &mut Report {
        self.framer.report()
    }

    /// How many bytes have been pushed.
    pub fn byte_count(&self) -> u64 {
        self.byte_count
    }

    pub fn is_in_frame(&mut self) -> bool {
        self.release_zero();
        self.framer.is_in_frame()
    }

    /// How well these bytes would go on from those so far.
    pub fn fit(&mut self, bytes: &[u8]) -> Fit {
        self.release_zero();
        self.framer.fit(bytes)
    }

    pub fn push(&mut self, bytes: &[u8], place: Place) {
        self.release_zero();
        self.last = bytes.last().copied();
        self.byte_count += bytes.len() as u64;
        match bytes {
            [] => {}
            [0] => self.zero = Some(place),
            _ => self.pass(bytes, place),
        }
    }

    /// What the receiver said of the last byte, or of the line if there is none.
    pub fn condition(&mut self, condition: Condition, line: u64, mark: Mark) {
        let last = self.last.take();
        let kind = match condition {
            Condition::Break => {
                if !self.framer.is_in_frame() {
                    self.zero = None;
                }
                return self.line_break(line, Break::Named, mark);
            }
            Condition::Framing if self.zero.is_some() || last.is_none() => {
                let line = self.zero.take().map_or(line, |zero| zero.line);
                return self.line_break(line, Break::FramingError, mark);
            }
            // A break has no parity either.
            Condition::Parity if last.is_none() && !self.breaks.is_empty() => return,
            Condition::Framing => "framing",
            Condition::Parity => "parity",
        };
        self.last = last;
        self.report().line_error(line, kind, last);
    }

    /// The next condition is not about the last byte.
    pub fn forget_last(&mut self) {
        self.release_zero();
        self.last = None;
    }

    pub fn line_break(&mut self, line: u64, shown: Break, mark: Mark) {
        self.interrupt();
        let way = (shown, mark.direction);
        if self.breaks.is_empty() || self.breaks.contains(&way) || shown == Break::Traced {
            self.breaks.clear();
            self.report().event(line, "break");
        }
        self.breaks.push(way);
    }

    /// No frame, answer or echo runs on past this point.
    pub fn interrupt(&mut self) {
        self.forget_last();
        self.end_echo();
        self.single = Single::None;
        self.framer.interrupt();
    }

    fn release_zero(&mut self) {
        if let Some(place) = self.zero.take() {
            self.pass(&[0], place);
        }
    }

    fn pass(&mut self, bytes: &[u8], mut place: Place) {
        self.breaks.clear();
        place.starts_line &= bytes.len() > 1;
        let direction = place.mark.direction;
        if self.is_second_of_pair(bytes, direction) {
            return self.end_echo();
        }
        match direction {
            Direction::Received => return self.receive(bytes, place),
            Direction::Unknown => self.end_echo(),
            Direction::Sent => {
                let may_be_reply = (1..SURE_ECHO).contains(&self.alike.len());
                if may_be_reply && !self.framer.is_in_frame() {
                    self.end_echo();
                }
                self.unechoed.extend(bytes);
                if self.unechoed.len() > MOST_UNECHOED {
                    let echoed = std::mem::take(&mut self.alike).len();
                    let excess = self.unechoed.len() - MOST_UNECHOED / 2;
                    self.unechoed
                        .drain(..if echoed > 0 { echoed } else { excess });
                }
            }
        }
        self.framer.push(bytes, origin(place));
    }

    /// Without echo, the wires take turns only between frames.
    fn is_second_of_pair(&mut self, bytes: &[u8], direction: Direction) -> bool {
        let (&[new], Direction::Sent | Direction::Received) = (bytes, direction) else {
            self.single = Single::None;
            return false;
        };
        let is_second = matches!(self.single, Single::Seen { byte, direction: first, follows_pair }
            if byte == new && first != direction && self.alike.is_empty()
                && (follows_pair || self.framer.is_in_frame()));
        self.single = if is_second {
            Single::Paired
        } else {
            Single::Seen {
                byte: new,
                direction,
                follows_pair: matches!(self.single, Single::Paired),
            }
        };
        is_second
    }

    fn receive(&mut self, mut bytes: &[u8], mut place: Place) {
        while let [byte, rest @ ..] = bytes
            && self.unechoed.get(self.alike.len()) == Some(byte)
        {
            self.alike.push((*byte, place));
            (bytes, place.starts_line) = (rest, false);
            if self.alike.len() == self.unechoed.len() {
                self.alike.clear();
                self.unechoed.clear();
                self.single = Single::None;
            }
        }
        if !bytes.is_empty() {
            self.end_echo();
            self.framer.push(bytes, origin(place));
        }
    }

    /// Hands on what began like an echo and was none.
    fn end_echo(&mut self) {
        self.unechoed.clear();
        for (byte, place) in self.alike.drain(..) {
            self.framer.push(&[byte], origin(place));
        }
    }
}

fn origin(place: Place) -> Origin {
    Origin {
        line: place.line,
        direction: match place.mark {
            Mark {
                is_sure: true,
                direction,
            } => direction,
            _ => Direction::Unknown,
        },
        starts_line: place.starts_line,
    }
}
