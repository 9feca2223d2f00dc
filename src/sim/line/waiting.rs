//! Futures that move simulated time, each only as far as the first of them can finish.
//!
//! That is what makes a delay raced against a read end as it would in real time, in whichever
//! order the two are polled.

use core::{cell::RefCell, future::poll_fn, task::Poll};
use std::vec::Vec;

use super::Line;
use crate::sim::time::{END, NEVER, Time};

/// For how many polls time stands still for a future that could finish. After that it is taken to
/// be neglected, and must not hang the others.
const PATIENCE: u32 = 64;
/// For how many polls time stands still after a future has finished, in case its task yields
/// before it waits again.
const GRACE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Until {
    Time(Time),
    Readable,
}

#[derive(Debug, Default)]
pub(super) struct Waiters {
    all: Vec<Until>,
    stalls: u32,
    grace: u32,
}

/// Keeps a future on the list of waiters until it finishes or is dropped.
struct Ticket<'a>(&'a RefCell<Line>, Until);

impl<'a> Ticket<'a> {
    fn new(line: &'a RefCell<Line>, until: Until) -> Self {
        let waiters = &mut line.borrow_mut().waiters;
        waiters.all.push(until);
        waiters.grace = 0;
        Self(line, until)
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        let waiters = &mut self.0.borrow_mut().waiters;
        if let Some(place) = waiters.all.iter().position(|&until| until == self.1) {
            waiters.all.swap_remove(place);
        }
        (waiters.stalls, waiters.grace) = (0, GRACE);
    }
}

/// Always returns `Pending` at least once, and lets no time pass before its second poll, so that
/// its rivals can join the list.
pub(in crate::sim) async fn wait(line: &RefCell<Line>, until: Until) {
    let _ticket = Ticket::new(line, until);
    let mut polled = false;
    poll_fn(|context| {
        if core::mem::replace(&mut polled, true) {
            let mut line = line.borrow_mut();
            if line.has_reached(until) {
                return Poll::Ready(());
            }
            line.run_to_first_waiter();
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}

impl Line {
    fn has_reached(&self, until: Until) -> bool {
        match until {
            Until::Time(time) => self.now >= time.min(END),
            Until::Readable => self.receiver.is_ready(),
        }
    }

    fn run_to_first_waiter(&mut self) {
        if self.waiters.grace > 0 {
            self.waiters.grace -= 1;
            return;
        }
        let (mut alarm, mut reading, mut stalled) = (NEVER, false, false);
        for &until in &self.waiters.all {
            match until {
                _ if self.has_reached(until) => stalled = true,
                Until::Time(time) => alarm = alarm.min(time),
                Until::Readable => reading = true,
            }
        }
        if stalled && self.waiters.stalls < PATIENCE {
            self.waiters.stalls += 1;
            return;
        }
        if !reading {
            return self.run_until(alarm);
        }
        while !self.receiver.is_ready() && self.now < alarm.min(END) {
            match self.next_event().min(alarm) {
                NEVER => return self.idle(),
                next => self.run_until(next),
            }
        }
    }
}
