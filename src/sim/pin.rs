//! The host's output pins.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{Board, matrix::Matrix};

/// A host pin, from [`Board::enable_pin`] or [`Board::sync_pin`]. Setting it takes no time.
#[derive(Clone, Debug)]
pub struct Pin {
    board: Board,
    drive: fn(&mut Matrix, bool),
}

impl Pin {
    pub(super) fn new(board: Board, drive: fn(&mut Matrix, bool)) -> Self {
        Self { board, drive }
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.board.with_matrix(|matrix| (self.drive)(matrix, false));
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.board.with_matrix(|matrix| (self.drive)(matrix, true));
        Ok(())
    }
}
