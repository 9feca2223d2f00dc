//! Judges a recording by the angles in the files, with no help from the masks.

use ti_lmm::units::Millivolts;

use super::Drive;
use super::angles::{distance, hundredths};
use super::meter::SAMPLE_TIME;
use super::objects::Frame;
use super::replay::{Recording, settling};

/// The microseconds that a pixel is given to go dark before its light counts as left on an object.
const GRACE: u32 = 10_000;
/// The microseconds allowed for the lamp to take up the last step of a ramp.
const LAST_STEP: u32 = 3 * SAMPLE_TIME;

pub struct Figures {
    /// The most counts of any pixel that touched a box, if any did.
    pub on_objects: Option<u16>,
    /// The most counts by which a pixel away from every object differed from the start, if any was
    /// away from them.
    pub others_moved: Option<u16>,
    pub peak: Millivolts,
}

impl Figures {
    pub fn of(drive: &Drive<'_>, recording: &Recording) -> Self {
        let peaks = recording.samples.iter().flat_map(|sample| &sample.peaks);
        let pixels = || 0..drive.areas.len();
        Self {
            on_objects: pixels()
                .filter_map(|pixel| on_objects(drive, recording, pixel))
                .max(),
            others_moved: pixels()
                .filter_map(|pixel| moved(drive, recording, pixel))
                .max(),
            peak: peaks.copied().max().unwrap_or_default(),
        }
    }
}

/// The time of each sample, with one pixel's counts.
fn counts(recording: &Recording, pixel: usize) -> impl Iterator<Item = (u32, u16)> {
    let times = (0..).step_by(SAMPLE_TIME as usize);
    times.zip(recording.samples.iter().map(move |at| at.counts[pixel]))
}

fn on_objects(drive: &Drive<'_>, recording: &Recording, pixel: usize) -> Option<u16> {
    let touches = |frame: &Frame| {
        let mut objects = frame.objects.iter();
        frame.flaw.is_none() && objects.any(|it| distance(drive.areas[pixel], it.area()) <= 0)
    };
    let (mut since, mut most) = (None, None);
    for (time, counts) in counts(recording, pixel) {
        let frame = drive.frame_before(time).filter(|frame| touches(frame));
        since = frame.map(|frame| since.unwrap_or(frame.time));
        if since.is_some_and(|since| time - since >= GRACE) {
            most = most.max(Some(counts));
        }
    }
    most
}

fn moved(drive: &Drive<'_>, recording: &Recording, pixel: usize) -> Option<u16> {
    let mask = &drive.args.mask;
    let settling = settling(recording.frequency);
    let reach: i32 = [mask.margin, mask.soft_edge, mask.hysteresis]
        .map(hundredths)
        .iter()
        .sum();
    // The times in which the pixel has a reason to differ.
    let mut busy: Vec<_> = (recording.fallbacks.iter())
        .map(|it| (it.from, it.restored.map_or(u32::MAX, |at| at + settling)))
        .collect();
    for (index, frame) in drive.frames.iter().enumerate() {
        let next = drive.frames.get(index + 1).unwrap_or(frame).time;
        let millis = ((next - frame.time) / 1000).min(mask.timeout) + mask.lookahead + 1;
        let is_near = frame.objects.iter().any(|object| {
            let way = (hundredths(object.rate()).unsigned_abs() * millis).div_ceil(1000);
            distance(drive.areas[pixel], object.area()) <= reach + way as i32
        });
        if is_near {
            busy.push((frame.time, next + mask.return_time() + LAST_STEP + settling));
        }
    }
    busy.sort_unstable();

    let (mut busy, mut free_from) = (busy.into_iter().peekable(), 0);
    let start = recording.samples[0].counts[pixel];
    let free = counts(recording, pixel).skip(1).filter(|&(time, _)| {
        while let Some((_, until)) = busy.next_if(|&(from, _)| from <= time) {
            free_from = free_from.max(until);
        }
        time > free_from
    });
    free.map(|(_, counts)| counts.abs_diff(start)).max()
}
