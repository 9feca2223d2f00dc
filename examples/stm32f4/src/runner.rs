//! Carries out an engine's actions without waiting: it starts one, and reports it on a later call.

use core::cell::RefCell;

use cortex_m::interrupt::{self, Mutex};
use ti_lmm::lamp::{Action, Engine, Report};
use ti_lmm::units::Micros;

use crate::{board, clock};

/// How many received bytes a [`Uart`] keeps. It is more than [`Action::MAX_LEN`].
pub const RX_BUFFER: usize = 64;

/// A UART that sends in the background and always listens. No method waits.
pub trait Uart {
    /// Copies `frame` and starts to send it.
    fn send(&mut self, frame: &[u8]);
    /// Whether the hardware has yet to take some of the frame.
    fn is_sending(&self) -> bool;
    /// Drops what it has not taken.
    fn cancel(&mut self);
    /// How many bytes have arrived and not been taken.
    fn arrived(&self) -> usize;
    /// Takes the oldest bytes that have arrived, as many as fit in `room`, and leaves the rest.
    fn take<'a>(&mut self, room: &'a mut [u8]) -> Report<'a>;
}

/// A value that `main` makes and interrupts share.
pub struct Shared<T>(Mutex<RefCell<Option<T>>>);

impl<T> Shared<T> {
    /// A place with no value yet.
    pub const fn empty() -> Self {
        Self(Mutex::new(RefCell::new(None)))
    }

    /// Puts the value in place. Do that before enabling the interrupts that use it.
    pub fn put(&self, value: T) {
        interrupt::free(|cs| self.0.borrow(cs).replace(Some(value)));
    }

    /// Runs `f` with interrupts off, so it must take less time than a byte does on the wire.
    pub fn lock<R>(&self, f: impl FnOnce(&mut T) -> R) -> R {
        interrupt::free(|cs| f(defmt::unwrap!(self.0.borrow(cs).borrow_mut().as_mut())))
    }
}

/// What is under way, and when it ends or times out.
#[derive(Clone, Copy)]
pub enum Runner {
    /// Nothing.
    Idle,
    /// The engine is not asked for anything until then.
    PoweringUp(Micros),
    /// A transfer, and the number of bytes that it is to receive.
    Transfer(Micros, usize),
    /// TX is low.
    Break(Micros),
    /// The line is left alone.
    Pause(Micros),
}

impl Runner {
    /// Does all that can be done now, and says when to call again. Call it sooner if the UART has
    /// made progress or the engine has been given something. A call too many does no harm.
    pub fn run<const PIXELS: usize, const CHIPS: usize>(
        &mut self,
        engine: &mut Engine<PIXELS, CHIPS>,
        uart: &Shared<impl Uart>,
    ) -> Option<Micros> {
        let mut room = [0; RX_BUFFER];
        loop {
            match *self {
                Self::Transfer(end, receive) => {
                    // The clock is read first, so that an answer that came in time always counts.
                    let is_late = clock::has_come(end);
                    let (is_sending, arrived) = uart.lock(|u| (u.is_sending(), u.arrived()));
                    let report = if !is_late && (is_sending || arrived < receive) {
                        return Some(end);
                    } else if is_sending {
                        uart.lock(Uart::cancel);
                        Report::SendTimeout
                    } else {
                        uart.lock(|uart| uart.take(&mut room[..receive]))
                    };
                    engine.report(clock::now(), report);
                }
                Self::PoweringUp(end) | Self::Break(end) | Self::Pause(end)
                    if !clock::has_come(end) =>
                {
                    return Some(end);
                }
                Self::Break(_) => {
                    board::end_break();
                    engine.report(clock::now(), Report::Done);
                }
                Self::Pause(_) => engine.report(clock::now(), Report::Done),
                Self::Idle | Self::PoweringUp(_) => {}
            }

            *self = match engine.next(clock::now()) {
                Action::Transfer {
                    send,
                    receive,
                    timeout,
                } => {
                    uart.lock(|uart| uart.send(send));
                    Self::Transfer(clock::after(timeout), receive)
                }
                Action::Drain => {
                    let report = uart.lock(|uart| uart.take(&mut room));
                    engine.report(clock::now(), report);
                    Self::Idle
                }
                Action::Break(time) => {
                    board::begin_break();
                    Self::Break(clock::after(time))
                }
                Action::Pause(time) => Self::Pause(clock::after(time)),
                Action::Idle(time) => {
                    *self = Self::Idle;
                    return time.map(clock::after);
                }
            };
        }
    }
}
