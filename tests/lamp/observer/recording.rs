//! What the LEDs have shown over time.

use ti_lmm::sim::{Chip, Led};

/// What the LEDs show at one moment.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    /// The width that each pixel's switch is making, whatever its registers hold.
    pub widths: Vec<u16>,
    /// Whether each pixel is stuck on because its chip has no clock.
    pub frozen: Vec<bool>,
    /// Whether any chip's watchdog has expired.
    pub limps_home: bool,
}

impl View {
    /// `homes` has the chip of each LED.
    pub fn of(leds: &[Led], homes: &[usize], chips: &[Chip]) -> Self {
        let stopped: Vec<_> = chips.iter().map(|chip| chip.period().is_none()).collect();
        let width = |led: &Led| match led.pulse().width().get() {
            // A TPS92661 finishes the pulse that it has begun.
            0 => u16::from(led.is_lit()),
            width => width,
        };
        let widths: Vec<_> = leds.iter().map(width).collect();
        let frozen = widths.iter().zip(homes);
        Self {
            frozen: frozen.map(|(&lit, &at)| lit > 0 && stopped[at]).collect(),
            widths,
            limps_home: chips.iter().any(Chip::in_limp_home),
        }
    }

    /// The sum of these pixels' widths. A frozen pixel is glare, and does not count.
    pub fn light(&self, pixels: &[usize]) -> u32 {
        let running = pixels.iter().filter(|&&pixel| !self.frozen[pixel]);
        running.map(|&pixel| u32::from(self.widths[pixel])).sum()
    }
}

/// A view that appeared between two looks at the LEDs.
#[derive(Debug)]
struct Change {
    after: u32,
    by: u32,
    view: View,
}

/// The LEDs are looked at only now and then, so every time given here errs on the long side.
#[derive(Debug, Default)]
pub struct Recording {
    changes: Vec<Change>,
    last_look: u32,
}

impl Recording {
    pub fn last_look(&self) -> u32 {
        self.last_look
    }

    /// Returns whether the view is new.
    pub fn add(&mut self, now: u32, view: View) -> bool {
        let last = self.changes.last();
        let is_new = last.is_none_or(|last| last.view != view);
        if is_new {
            let after = last.map_or(now, |_| self.last_look);
            self.changes.push(Change {
                after,
                by: now,
                view,
            });
        }
        self.last_look = now;
        is_new
    }

    pub fn views(&self) -> impl Iterator<Item = &View> {
        self.changes.iter().map(|change| &change.view)
    }

    /// The start and the end of each stretch of time in which `holds` was true.
    pub fn stretches(&self, holds: impl Fn(&View) -> bool) -> Vec<(u32, u32)> {
        let (mut stretches, mut began) = (Vec::new(), None);
        for change in &self.changes {
            if holds(&change.view) {
                began.get_or_insert(change.after);
            } else if let Some(began) = began.take() {
                stretches.push((began, change.by));
            }
        }
        stretches.extend(began.map(|began| (began, self.last_look)));
        stretches
    }

    /// For how many microseconds in all `holds` was true.
    pub fn time(&self, holds: impl Fn(&View) -> bool) -> u32 {
        let stretches = self.stretches(holds).into_iter();
        stretches.map(|(began, ended)| ended - began).sum()
    }

    /// How many microseconds after `since` `holds` was last true.
    pub fn lasted(&self, since: u32, holds: impl Fn(&View) -> bool) -> u32 {
        let last = self.stretches(holds).pop();
        last.map_or(0, |(_, ended)| ended.saturating_sub(since))
    }
}
