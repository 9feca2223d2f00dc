//! `lmm play`, judged by its trace alone.

use std::collections::HashMap;

use serde_json::Value;
use ti_lmm::Part;

use crate::run::{assert_has, column, lmm, lmm_fed, lmm_writing};

/// Microseconds in two periods at 488 Hz, and in one byte at 1 Mbit/s.
const SETTLING: u64 = 4096;
const BYTE: u64 = 10;
const PHASE_BLOCK: usize = 0x15;
const WIDTH_BLOCK: usize = 0x29;
const BANK_PHASE: usize = 0x3D;
const BANK_WIDTH: usize = 0x51;

/// A register of the third generation: what it holds, and what it held and until when.
#[derive(Clone, Default)]
struct Setting {
    /// `None` until it is written.
    held: Option<u16>,
    replaced: Vec<(Option<u16>, u64)>,
}

impl Setting {
    fn set(&mut self, value: u16, now: u64) {
        if self.held != Some(value) {
            self.replaced.retain(|&(_, until)| until > now);
            self.replaced
                .push((self.held.replace(value), now + SETTLING));
        }
    }

    fn in_force(&self, now: u64) -> Vec<Option<u16>> {
        let unsettled = self.replaced.iter().filter(|&&(_, until)| until > now);
        unsettled
            .map(|&(value, _)| value)
            .chain([self.held])
            .collect()
    }
}

#[derive(Clone, Default)]
struct Chip {
    bytes: HashMap<usize, u16>,
    phases: [Setting; 16],
    widths: [Setting; 16],
}

impl Chip {
    fn write(&mut self, register: u8, data: &[u8], now: u64) {
        for (address, &byte) in (usize::from(register)..).zip(data) {
            self.bytes.insert(address, byte.into());
        }
        for (plain, block, settings) in [
            (PHASE_BLOCK, BANK_PHASE, &mut self.phases),
            (WIDTH_BLOCK, BANK_WIDTH, &mut self.widths),
        ] {
            for (index, setting) in settings.iter_mut().enumerate() {
                if usize::from(register) == plain && data.len() == 20 {
                    let low = data[16 + index / 4] >> (index % 4 * 2) & 3;
                    setting.set(u16::from(data[index]) << 2 | u16::from(low), now);
                }
                let group = block + index / 4 * 5;
                let (low, high) = (
                    self.bytes.get(&(group + index % 4)),
                    self.bytes.get(&(group + 4)),
                );
                if let Some((low, high)) = low.zip(high) {
                    setting.set((high >> (index % 4 * 2) & 3) << 8 | low, now);
                }
            }
        }
    }

    /// The turn-on count and the lit counts of a channel, with the worst timing.
    fn worst(&self, index: usize, now: u64, reading: Reading) -> (u64, u64) {
        let widths = self.widths[index].in_force(now).into_iter();
        let lit = widths
            .map(|width| width.unwrap_or(1023))
            .filter(|&width| width > 0);
        let (Some(narrowest), Some(widest)) = (lit.clone().min(), lit.max()) else {
            return (0, 0);
        };
        match (&self.phases[index].in_force(now)[..], widest) {
            (&[Some(phase)], ..1023) => (phase.into(), widest.into()),
            (&[Some(old), Some(new)], ..1023) if reading == Reading::Gliding => {
                let ways = [(old, new), (new, old)];
                let ways = ways.map(|(from, to)| (to.wrapping_sub(from) % 1024, from));
                match ways[0].min(ways[1]) {
                    (step, from) if step < narrowest => (from.into(), (step + widest).into()),
                    _ => (0, 1024),
                }
            }
            _ => (0, 1024),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    /// A pixel whose phase is unsettled is always lit.
    Fixed,
    /// A pulse that moves by less than its width stays within its old and its new place.
    Gliding,
    /// As `Fixed`, and as if the trace had no waits.
    Hurried,
}

/// A pattern's name, phases and widths.
type Shown = (String, [Vec<u64>; 2]);

/// The highest voltage that any write of the trace may cause, and the phases and widths that the
/// chips hold at each `# pattern`.
fn replay(trace: &str, plan: &Value, reading: Reading) -> (u64, Vec<Shown>) {
    let [devices, channels, vf] =
        ["device", "channel", "vf_mv"].map(|field| column(&plan["patterns"][0], field));
    let places = || {
        devices
            .iter()
            .zip(&channels)
            .map(|(&device, &channel)| (device as usize, channel as usize - 1))
    };
    let mut chips = vec![Chip::default(); 16];
    let worst = |chips: &[Chip], now| {
        let pulses: Vec<_> = places()
            .map(|(device, index)| chips[device].worst(index, now, reading))
            .collect();
        let at = |count: u64| {
            let lit = pulses
                .iter()
                .zip(&vf)
                .filter(|((phase, span), _)| (count + 1024 - phase) % 1024 < *span);
            lit.map(|(_, vf)| vf).sum::<u64>()
        };
        pulses.iter().map(|&(phase, _)| at(phase)).max().unwrap()
    };
    let (mut now, mut highest, mut shown) = (0, 0, Vec::new());
    for line in trace.lines() {
        let (kind, rest) = line.split_once(' ').unwrap_or((line, ""));
        let bytes = || {
            Vec::from_iter(
                rest.split(' ')
                    .map(|byte| u8::from_str_radix(byte, 16).unwrap()),
            )
        };
        match kind {
            "break" => {}
            "wait" => now += rest.parse::<u64>().unwrap() * u64::from(reading != Reading::Hurried),
            "<" => now += BYTE * bytes().len() as u64,
            ">" => {
                let frame = bytes();
                now += BYTE * frame.len() as u64;
                let before = worst(&chips, now);
                for (address, chip) in (0..).zip(&mut chips) {
                    if frame[1] == 0xBF || frame[1] & 0x3F == 0x20 | address {
                        chip.write(frame[2], &frame[3..frame.len() - 2], now);
                    }
                }
                // Chips that were never written may be over budget, but not by a write of ours.
                let after = worst(&chips, now);
                if after > before {
                    highest = highest.max(after);
                }
            }
            _ if line.starts_with("# set ") => {}
            _ => {
                let held = |pick: fn(&Chip) -> &[Setting; 16]| {
                    Vec::from_iter(places().map(|(device, index)| {
                        u64::from(pick(&chips[device])[index].held.unwrap())
                    }))
                };
                let name = line.strip_prefix("# pattern ").unwrap();
                shown.push((
                    name.into(),
                    [held(|chip| &chip.phases), held(|chip| &chip.widths)],
                ));
            }
        }
    }
    (highest, shown)
}

#[test]
fn the_trace_shows_the_tuned_plan_and_that_no_write_can_overshoot() {
    for case in ["jumpy-32-mixed", "moving-48-equal"] {
        let args = format!("tests/cases/{case}.csv --vmax 55 --headroom 1");
        let plan = lmm(&format!("plan {args} --phases tuned --json")).json();
        let (run, trace) = lmm_writing(&format!("play {args} --hold 0 --sim --trace"), "");
        assert_has(&run.err, &["scaled"]);
        run.done();

        let (highest, shown) = replay(&trace, &plan, Reading::Fixed);
        assert!((50_000..=54_000).contains(&highest), "{case}: {highest} mV");
        let planned = plan["patterns"].as_array().unwrap().iter().map(|pattern| {
            (
                pattern["name"].as_str().unwrap().into(),
                ["phase", "width"].map(|field| column(pattern, field)),
            )
        });
        assert_eq!(shown, Vec::from_iter(planned));
        assert!(
            replay(&trace, &plan, Reading::Hurried).0 > 54_000,
            "{case} is safe even with no waits"
        );
        lmm_fed("decode", trace).done();
    }
}

#[test]
fn each_pattern_is_held_in_simulated_time() {
    let (run, trace) = lmm_writing(
        "play examples/beam.csv --vmax 55 --hold 700 --sim --trace",
        "",
    );
    assert_has(
        &run.done(),
        &["width_low: fits", "source 0 peaked at 54.4 V"],
    );
    assert_has(&trace, &["# pattern width_oncoming\nwait 700000\n"]);
    assert_eq!(trace.matches("\nwait 700000\n").count(), 3);
}

/// The microseconds from the first `# set` of a trace to each of them.
fn times_set(trace: &str) -> Vec<u64> {
    let (mut now, mut times) = (0, Vec::new());
    for line in trace.lines().skip_while(|line| !line.starts_with("# set")) {
        match line.split_once(' ').unwrap() {
            ("wait", micros) => now += micros.parse::<u64>().unwrap(),
            ("<" | ">", bytes) => now += BYTE * bytes.split(' ').count() as u64,
            (_, comment) => times.extend(comment.starts_with("set").then_some(now)),
        }
    }
    times
}

#[test]
fn every_sets_each_pattern_on_time_and_lets_the_last_arrive() {
    let args = "tests/cases/moving-48-equal.csv --vmax 55 --phases spread";
    let plan = lmm(&format!("plan {args} --json")).json();
    for (every, all_arrive) in [(2, false), (20, true)] {
        let (run, trace) = lmm_writing(&format!("play {args} --every {every} --sim --trace"), "");
        run.done();
        let times = times_set(&trace);
        assert_eq!(times.len(), 24);
        for (due, time) in (0..).step_by(every * 1000).zip(times) {
            assert!(time.abs_diff(due) < 2000, "{time} for {due}");
        }
        let (highest, shown) = replay(&trace, &plan, Reading::Fixed);
        assert!(highest <= 55_000, "{highest} mV");
        assert_eq!(shown.len() == 24, all_arrive);
        let last = ["phase", "width"].map(|field| column(&plan["patterns"][23], field));
        assert_eq!(shown.last().unwrap().1, last);
    }
    lmm(&format!("play {args} --every 20 --hold 20 --sim")).refused(2, &["--hold"]);
}

#[test]
fn gliding_follows_a_moving_beam_under_its_rule_and_ends_near_the_packed_plan() {
    let args = "tests/cases/moving-48-equal.csv --vmax 55";
    let plan = lmm(&format!("plan {args} --json")).json();
    let play = format!("play {args} --phases glide --every 20 --sim --trace");
    let (run, trace) = lmm_writing(&play, "");
    assert_has(&run.done(), &["source 0 peaked at 54.4 V"]);
    let times = times_set(&trace);
    assert_eq!(times.len(), 24);
    for (due, time) in (0..).step_by(20_000).zip(times) {
        assert!(time.abs_diff(due) < 3000, "{time} for {due}");
    }

    let (highest, mut shown) = replay(&trace, &plan, Reading::Gliding);
    assert_eq!(highest, 54_400);
    assert!(replay(&trace, &plan, Reading::Fixed).0 > 55_000);
    let (name, [_, widths]) = shown.pop().unwrap();
    assert_eq!(name, "width_24");
    for (width, packed) in widths
        .into_iter()
        .zip(column(&plan["patterns"][23], "width"))
    {
        assert!(
            (packed * 97 / 100..=packed).contains(&width),
            "{width} for {packed}"
        );
    }
}

#[test]
fn every_part_plays() {
    for part in Part::ALL {
        let last = part.last_address();
        let table = format!(
            "device,channel,vf,source,width\n1,1,3,2,900\n{last},6,3,2,900\n{last},2,4,0,5\n"
        );
        let run = lmm_fed(
            &format!("play - --vmax 5 --hold 10 --sim --chip {part}"),
            table,
        );
        assert_has(
            &run.done(),
            &[
                "width: scaled",
                "source 0 peaked at 4 V",
                "source 2 peaked at 3 V",
            ],
        );
    }
}

#[test]
fn a_table_that_cannot_be_played_is_refused() {
    let play = |table| lmm_fed("play - --vmax 55 --sim", table);
    play("device,channel,vf\n0,1,3\n").refused(1, &["nothing to play"]);
    play("device,channel,vf,width\n16,1,3,5\n").refused(1, &["line 2", "0 to 15"]);
}
