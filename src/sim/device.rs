//! A chip as the line sees it. Implement [`Device`] and call `Board::attach` to put a new family
//! on a board: the UARTs, the log and every line fault then work for it.

use core::{cell::RefCell, fmt::Debug};
use std::{rc::Rc, vec::Vec};

use super::{line::Line, time::Time};

/// A byte from the host, as it reaches the chips.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Character {
    pub(crate) byte: u8,
    /// When its start bit began.
    pub(crate) start: Time,
    /// When its stop bit ended, which is now.
    pub(crate) end: Time,
}

/// A chip on the line. The line never ticks it: it catches up from the times that it is given,
/// which never go back. It must not call the board from these methods.
pub(crate) trait Device: Debug {
    /// Takes a byte. Anything pushed on `answer`, which starts empty, is sent straight away.
    /// Returns whether the chip is now part of the way through a frame.
    fn hear(&mut self, character: Character, answer: &mut Vec<u8>) -> bool;

    /// Another chip has answered with `length` bytes. They reach this one's RX pin if `audible`.
    fn overhear(&mut self, length: usize, audible: bool);

    /// The host has held the line low for `length`.
    fn hear_break(&mut self, length: Time);

    /// Forgets any frame under way, for [`Config::with_idle_reset`](super::Config::with_idle_reset).
    fn drop_frame(&mut self);

    /// The supply dipped, and has just come back.
    fn power_cycle(&mut self, now: Time);
}

/// The state of a chip's RX and TX connections.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Contact {
    /// It hears and answers.
    #[default]
    Sound,
    /// It hears and obeys, but its answers are lost.
    Mute,
    /// It neither hears nor answers, and its LEDs carry on.
    Cut,
}

/// A device's place on the line, for the handle that users hold.
#[derive(Clone, Debug)]
pub(crate) struct Socket {
    pub(super) line: Rc<RefCell<Line>>,
    pub(super) index: usize,
}

impl Socket {
    /// The device has heard every byte that ended by this time.
    pub(crate) fn now(&self) -> Time {
        self.line.borrow().now()
    }

    pub(crate) fn set_contact(&self, contact: Contact) {
        self.line.borrow_mut().set_contact(self.index, contact);
    }
}
