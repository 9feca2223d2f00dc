//! A port that answers from a script, and records all that the bus asks of it.

use std::collections::VecDeque;

use ti_lmm::{
    bus::{Bus, Config},
    port::{Port, Transfer},
    units::Micros,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// A frame, with the timeout of its transfer.
    Send(Vec<u8>, u32),
    Wait(u32),
    Break(u32),
}

#[derive(Debug, Default)]
pub struct Script {
    /// What comes back after each frame. Bytes that the bus does not take stay in `stale`.
    pub answers: VecDeque<Vec<u8>>,
    pub stale: VecDeque<u8>,
    /// For how many more waits a byte arrives during each.
    pub noisy_waits: usize,
    pub refuses_frames: bool,
    pub refuses_breaks: bool,
    pub steps: Vec<Step>,
}

impl Script {
    pub fn frames(&self) -> usize {
        let steps = self.steps.iter();
        steps.filter(|step| matches!(step, Step::Send(..))).count()
    }
}

impl Port for Script {
    type Error = &'static str;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Self::Error> {
        let frame = transfer.unsent();
        if !frame.is_empty() {
            let timeout = transfer.timeout().get();
            self.steps.push(Step::Send(frame.to_vec(), timeout));
            transfer.mark_sent(frame.len() - usize::from(self.refuses_frames));
            self.stale
                .extend(self.answers.pop_front().unwrap_or_default());
        }
        while let Some(slot) = transfer.unfilled().first_mut()
            && let Some(byte) = self.stale.pop_front()
        {
            *slot = byte;
            transfer.mark_received(1);
        }
        Ok(())
    }

    fn send_break(&mut self, low: Micros) -> Result<(), Self::Error> {
        self.steps.push(Step::Break(low.get()));
        if self.refuses_breaks {
            return Err("no break");
        }
        Ok(())
    }

    fn wait(&mut self, time: Micros) {
        self.steps.push(Step::Wait(time.get()));
        if self.noisy_waits > 0 {
            self.noisy_waits -= 1;
            self.stale.push_back(0x55);
        }
    }
}

pub fn scripted(config: Config, answers: &[&[u8]]) -> Bus<Script> {
    let script = Script {
        answers: answers.iter().map(|answer| answer.to_vec()).collect(),
        ..Script::default()
    };
    Bus::new(script, config)
}

/// What the bus has done since the last call.
pub fn steps(bus: &mut Bus<Script>) -> Vec<Step> {
    std::mem::take(&mut bus.port_mut().steps)
}
