//! The loop that a lamp's firmware would run, on simulated chips.

use std::array;
use std::collections::BTreeMap;

use anyhow::{Context, Result};
use ti_lmm::beam::{Beam, Fault, Geometry, Object};
use ti_lmm::bus::Bus;
use ti_lmm::lamp::{Chip, Layout, Progress};
use ti_lmm::port::Port;
use ti_lmm::schedule::{MAX_PIXELS, Outcome};
use ti_lmm::sim::Board;
use ti_lmm::units::{Micros, Millihertz, Width};

use super::Drive;
use super::angles::{distance, hundredths};
use super::meter::{Meter, SAMPLE_TIME, Sample};
use super::objects::{Frame, MAX_OBJECTS};
use crate::output::progress;
use crate::play::{self, MAX_CHIPS};

type Lamp<'a> = ti_lmm::lamp::Lamp<'a, Bus<Meter>, MAX_PIXELS, MAX_CHIPS>;

/// The longest that the loop runs on after the last frame, to time the pixels that it darkens.
const OVERTIME: u32 = 1_000_000;

/// What the simulated lamp did. Times are microseconds from the start of the drive.
pub struct Recording {
    /// One for every [`SAMPLE_TIME`] from 0.
    pub samples: Vec<Sample>,
    pub slowest_to_dark: Option<u32>,
    pub fallbacks: Vec<Fallback>,
    /// How the wanted pattern was made to fit.
    pub outcome: Outcome,
    pub frequency: Millihertz,
}

/// A time on the low beam.
pub struct Fallback {
    pub from: u32,
    pub until: u32,
    /// When the lamp had written the wanted pattern again. Gliding phases lag behind the ramp.
    pub restored: Option<u32>,
    pub cause: String,
}

pub fn run(drive: &Drive<'_>) -> Result<Recording> {
    let Drive { args, table, .. } = drive;
    let board = Board::default();
    let simulated = play::populate(&board, table, args.chip.part)?;
    // A second-generation chip has an address above 7 only once it has been configured.
    let simulated: BTreeMap<_, _> = table.devices().into_iter().zip(simulated).collect();
    let mut chips = Vec::new();
    for (&device, chip) in &simulated {
        chips.push(Chip::new(chip.part(), device)?);
    }
    let mut leds = Vec::new();
    for pixel in &table.pixels {
        leds.push(simulated[&pixel.device].led(pixel.channel)?);
    }
    let sources = table.sources().into_iter();
    let meter = Meter::new(&board, leds, sources.map(|n| board.source(n)).collect());

    let budgets = vec![drive.budget; table.budget_count()];
    let patterns = [&drive.patterns.wanted, &drive.patterns.low].map(Clone::clone);
    let pixels = args.lamp.pixels(table, &patterns, &budgets)?;
    let layout = Layout::new(&chips, &pixels, &budgets)?;
    let bus = Bus::new(meter, board.bus_config());
    let lamp = Lamp::new(bus, &layout, args.lamp.config(table));

    // A beam has a fixed number of pixels. Those that the table lacks stay dark.
    let areas = padded(&drive.areas, drive.areas[0]);
    let low = padded(&drive.patterns.low.widths, Width::DARK);
    let replay = Replay {
        drive,
        board,
        lamp,
        beam: Beam::new(Geometry::new(&areas), &low, args.mask.config())?,
        wanted: padded(&drive.patterns.wanted.widths, Width::DARK),
        shown: drive.patterns.wanted.widths.clone(),
        fallbacks: Vec::new(),
        fault: None,
    };
    replay.run()
}

fn padded<T: Copy>(items: &[T], filler: T) -> [T; MAX_PIXELS] {
    array::from_fn(|index| items.get(index).copied().unwrap_or(filler))
}

struct Replay<'a> {
    drive: &'a Drive<'a>,
    board: Board,
    lamp: Lamp<'a>,
    beam: Beam<'a, MAX_PIXELS, MAX_OBJECTS>,
    wanted: [Width; MAX_PIXELS],
    /// The pattern that the lamp was last given.
    shown: Vec<Width>,
    fallbacks: Vec<Fallback>,
    /// That of the last update.
    fault: Option<Fault>,
}

impl Replay<'_> {
    fn run(mut self) -> Result<Recording> {
        let outcome = self.start().context("the lamp did not start")?;
        let end = self.drive.end();
        let bar = progress("Driving", Some(end.into()));
        let mut frames = self.drive.frames.iter().peekable();
        let mut next_update = 0;
        loop {
            let now = self.meter().now();
            while let Some(frame) = frames.next_if(|frame| frame.time <= now) {
                self.see(frame, now)?;
                next_update = now + SAMPLE_TIME;
            }
            if frames.peek().is_none() {
                if !self.meter().is_timing() || now > end + OVERTIME {
                    break;
                }
                next_update = now + SAMPLE_TIME;
            } else if now >= next_update {
                self.update(now, None)?;
                next_update = now + SAMPLE_TIME;
            }
            let board = &self.board;
            let progress = self.lamp.poll(|| board.now())?;
            let next = frames.peek().map_or(u32::MAX, |frame| frame.time);
            let mut idle = next.min(next_update).saturating_sub(self.meter().now());
            match progress {
                Progress::Wait(time) => idle = idle.min(time.get()),
                Progress::Done => self.note_restored(),
            }
            self.meter().wait(Micros::new(idle));
            bar.set_position(now.into());
        }

        let frequency = self.lamp.pwm_frequency();
        let mut meter = self.lamp.release().release();
        meter.samples.truncate((end / SAMPLE_TIME + 1) as usize);
        Ok(Recording {
            samples: meter.samples,
            slowest_to_dark: meter.slowest_to_dark,
            fallbacks: self.fallbacks,
            outcome,
            frequency,
        })
    }

    /// Brings the wanted pattern up, as if the road had long been empty.
    fn start(&mut self) -> Result<Outcome> {
        self.lamp.start()?;
        let outcome = self.lamp.show(&self.shown)?;
        self.lamp
            .wait(Micros::new(settling(self.lamp.pwm_frequency())))?;
        self.meter().start();
        let long_ago = self.drive.args.mask.return_time().wrapping_neg();
        self.beam.see(Micros::new(long_ago), &[])?;
        self.beam.see(Micros::ZERO, &[])?;
        Ok(outcome)
    }

    fn see(&mut self, frame: &Frame, now: u32) -> Result<()> {
        let seen = self.beam.see(Micros::new(frame.time), &frame.objects);
        if seen.is_ok() {
            let Drive { areas, args, .. } = self.drive;
            let margin = hundredths(args.mask.margin);
            self.meter().expect_dark(frame.time, |pixel| {
                let covers = |object: &Object| distance(areas[pixel], object.area()) <= margin;
                frame.objects.iter().any(covers)
            });
        }
        self.update(now, frame.flaw.as_deref())
    }

    fn update(&mut self, now: u32, flaw: Option<&str>) -> Result<()> {
        let output = self.beam.update(Micros::new(now), &self.wanted);
        let pixels = self.shown.len();
        self.lamp.set_mask(&output.mask()[..pixels])?;
        if self.shown != output.pattern()[..pixels] {
            self.shown.copy_from_slice(&output.pattern()[..pixels]);
            self.lamp.set(&self.shown)?;
        }

        match (self.fault, output.fault(), self.fallbacks.last_mut()) {
            (Some(_), _, Some(fallback)) => fallback.until = now,
            (_, Some(fault), _) => self.fallbacks.push(Fallback {
                from: now,
                until: now,
                restored: None,
                cause: flaw.map_or(fault.to_string(), Into::into),
            }),
            _ => {}
        }
        self.fault = output.fault();
        let frame = self.drive.frame_before(now + 1);
        if frame.is_none_or(|frame| frame.flaw.is_some()) {
            // The camera no longer says where the objects are.
            self.meter().expect_dark(now, |_| false);
        }
        Ok(())
    }

    /// Ends the fallbacks if the pattern that the lamp has just finished is the wanted one.
    fn note_restored(&mut self) {
        if self.fault.is_none() && self.wanted.starts_with(&self.shown) {
            let now = self.meter().now();
            let fallbacks = self.fallbacks.iter_mut().rev();
            for fallback in fallbacks.take_while(|it| it.restored.is_none()) {
                fallback.restored = Some(now);
            }
        }
    }

    fn meter(&mut self) -> &mut Meter {
        self.lamp.bus_mut().port_mut()
    }
}

/// The microseconds in which a written width latches, and is then seen for a whole period.
pub fn settling(frequency: Millihertz) -> u32 {
    3 * 1_000_000_000_u32.div_ceil(frequency.get())
}
