//! What a state machine asks of the UART, and what it is told afterwards.

use crate::units::Micros;

/// What an [`Engine`](crate::lamp::Engine) needs next. After each action but
/// [`Idle`](Self::Idle), tell it what happened with a [`Report`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Action<'a> {
    /// Send these bytes and collect the answer. Report [`Received`](Report::Received) as soon as
    /// the UART has taken all of `send` and `receive` bytes have come, or else at the timeout.
    Transfer {
        /// One frame, of at most [`MAX_LEN`](Self::MAX_LEN) bytes.
        send: &'a [u8],
        /// The bytes that are due, with any echo: from 0 to [`MAX_LEN`](Self::MAX_LEN).
        receive: usize,
        /// How long the whole transfer may take.
        timeout: Micros,
    },
    /// Discard the bytes and errors that have arrived unasked, without waiting. Report
    /// [`Received`](Report::Received) with any one or more of the bytes, or with none if there
    /// were none, or [`PortError`](Report::PortError) if there was an error.
    Drain,
    /// Hold TX low for this long, or at least for 12 bit times. Report [`Done`](Report::Done).
    Break(Micros),
    /// Leave the line alone for at least this long. Report [`Done`](Report::Done).
    Pause(Micros),
    /// There is nothing to do for this long, or with `None` until the engine is given something.
    /// Asking sooner does no harm. A time of zero means that the engine has finished one piece of
    /// a long calculation: ask again when the processor is free.
    Idle(Option<Micros>),
}

impl Action<'_> {
    /// The most bytes that a transfer sends or receives.
    pub const MAX_LEN: usize = 39;
}

/// What came of an [`Action`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Report<'a> {
    /// The break or the pause is over.
    Done,
    /// These bytes arrived. After a timeout they are fewer than were due, or none.
    Received(&'a [u8]),
    /// The UART did not take the whole frame before the timeout.
    SendTimeout,
    /// The UART reported an error, such as a framing error or an overrun.
    PortError,
}
