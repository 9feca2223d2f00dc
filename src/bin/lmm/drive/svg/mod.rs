//! A drive as an animation: the driver's view above the string voltages.
//!
//! It is SMIL with no script, so it also plays as an image in a page. A viewer that does not
//! animate shows the moment with the most objects.

mod scenery;
mod view;

use std::fmt::{Result, Write};

use super::Drive;
use super::figures::Figures;
use super::meter::SAMPLE_TIME;
use super::replay::Recording;
use super::report::millis;
use crate::output::{counted, joined};
use view::View;

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 570.0;
const PLOT: Panel = Panel {
    top: 420.0,
    height: 114.0,
};
const LEFT: f64 = 56.0;
const SPAN: f64 = WIDTH - LEFT - 24.0;

const INK: &str = "#e6edf3";
const GRID: &str = "#30363d";
const OBJECT: &str = "#ff9f1c";
const LIMIT: &str = "#ff6b6b";
const LOW_BEAM: &str = "#d2a8ff";
const SOURCES: [&str; 4] = ["#58a6ff", "#56d364", "#e3b341", "#39c5cf"];

/// A longer drive is shown in coarser steps.
const MOST_STEPS: usize = 1000;

struct Panel {
    top: f64,
    height: f64,
}

struct Picture<'a> {
    drive: &'a Drive<'a>,
    recording: &'a Recording,
    /// The samples that are shown.
    steps: Vec<usize>,
    /// The sample that is shown without animation.
    still: usize,
}

pub fn draw(drive: &Drive<'_>, recording: &Recording, figures: &Figures) -> anyhow::Result<String> {
    let samples = recording.samples.len();
    let steps = (0..samples).step_by(samples.div_ceil(MOST_STEPS));
    let crowd = |&sample: &usize| {
        let frame = drive.frame_before(sample as u32 * SAMPLE_TIME);
        frame.map_or(0, |frame| frame.objects.len())
    };
    let most = steps.clone().map(|sample| crowd(&sample)).max();
    let crowded: Vec<_> = steps.clone().filter(|at| Some(crowd(at)) == most).collect();
    let picture = Picture {
        drive,
        recording,
        steps: steps.collect(),
        still: crowded[crowded.len() / 2],
    };

    let mut svg = String::new();
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="system-ui, sans-serif" font-size="14" fill="#9da7b1">
<title>An adaptive beam on simulated LEDs, and its string voltage</title>
<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="#0d1117"/>"##
    )?;
    picture.heading(&mut svg, figures)?;
    View::new(&picture).draw(&mut svg)?;
    picture.voltage(&mut svg, figures)?;
    svg.push_str("</svg>\n");
    Ok(svg)
}

impl Picture<'_> {
    fn heading(&self, svg: &mut String, figures: &Figures) -> Result {
        let pixels = counted(self.drive.areas.len(), "simulated LED");
        let mut facts = Vec::new();
        if let Some(time) = self.recording.slowest_to_dark {
            facts.push(format!("Dark within {}.", millis(time)));
        }
        for (name, counts) in [
            ("Light left on any object:", figures.on_objects),
            ("Other pixels moved by", figures.others_moved),
        ] {
            facts.extend(counts.map(|n| format!("{name} {}.", counted(n.into(), "count"))));
        }
        writeln!(
            svg,
            r#"<text x="{LEFT}" y="36" font-size="20" font-weight="600" fill="{INK}">An adaptive beam of {pixels}, and <tspan fill="{OBJECT}">what the camera sees</tspan></text>
<text x="{LEFT}" y="60">{}</text>"#,
            facts.join(" ")
        )
    }

    fn voltage(&self, svg: &mut String, figures: &Figures) -> Result {
        let (Panel { top, height }, samples) = (PLOT, &self.recording.samples);
        let (vmax, bottom) = (self.drive.budget.vmax(), top + height);
        let volts = |millivolts: u32| f64::from(millivolts) / 1000.0;
        let most = volts(vmax.max(figures.peak).get()) * 1.15;
        let y = |volts: f64| bottom - height * volts / most;
        let x = |seconds: f64| LEFT + SPAN * (seconds / self.seconds()).min(1.0);

        for volts in ticks(0.0, most, 4.0) {
            let y = y(volts);
            writeln!(svg, r#"<path d="M{LEFT} {y:.1}h{SPAN}" stroke="{GRID}"/>"#)?;
            label(svg, (LEFT - 8.0, y + 5.0), "end", &format!("{volts} V"))?;
        }
        for time in ticks(0.0, self.seconds(), 12.0) {
            label(
                svg,
                (x(time), bottom + 19.0),
                "middle",
                &format!("{time} s"),
            )?;
        }
        for fallback in &self.recording.fallbacks {
            let [from, until] = [fallback.from, fallback.until].map(|t| x(f64::from(t) / 1e6));
            writeln!(
                svg,
                r#"<path d="M{from:.1} {top}H{until:.1}v{height}H{from:.1}z" fill="{LOW_BEAM}" opacity=".2"/>"#
            )?;
        }

        let mut legend = String::new();
        let stride = samples.len().div_ceil(MOST_STEPS);
        for (index, source) in self.drive.table.sources().into_iter().enumerate() {
            let colour = SOURCES[index % SOURCES.len()];
            let (mut path, mut last) = (String::new(), None);
            for (chunk, &at) in samples.chunks(stride).zip(&self.steps) {
                let peak = chunk.iter().map(|sample| sample.peaks[index].get()).max();
                let y = y(volts(peak.unwrap_or(0)));
                match last.replace(peak) {
                    None => write!(path, "M{LEFT} {y:.1}")?,
                    Some(last) if last != peak => write!(path, "H{:.1}V{y:.1}", self.cursor(at))?,
                    Some(_) => {}
                }
            }
            writeln!(
                svg,
                r#"<path d="{path}H{end}V{bottom}H{LEFT}z" fill="{colour}" opacity=".09"/>
<path d="{path}H{end}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
                end = LEFT + SPAN
            )?;
            if index < SOURCES.len() {
                write!(
                    legend,
                    r#"<tspan dx="14" fill="{colour}">Source {source}</tspan>"#
                )?;
            }
        }
        if !self.recording.fallbacks.is_empty() {
            write!(
                legend,
                r#"<tspan dx="14" fill="{LOW_BEAM}">Low beam</tspan>"#
            )?;
        }
        let (limit, peak, still) = (y(volts(vmax.get())), figures.peak, self.cursor(self.still));
        writeln!(
            svg,
            r#"<path d="M{LEFT} {limit:.1}h{SPAN}" stroke="{LIMIT}" stroke-width="1.5" stroke-dasharray="6 4"/>
<text x="{LEFT}" y="{}"><tspan fill="{INK}">Peak string voltage: {peak}</tspan><tspan dx="14" fill="{LIMIT}">Vmax {vmax}</tspan>{legend}</text>
<rect x="{still:.1}" y="{top}" width="1.5" height="{height}" fill="{INK}"><animate attributeName="x" from="{LEFT}" to="{}" dur="{}s" repeatCount="indefinite"/></rect>"#,
            top - 12.0,
            LEFT + SPAN,
            self.seconds(),
        )
    }

    /// An attribute's value with no animation, and the element that makes it follow the samples.
    fn animate(&self, attribute: &str, value: impl Fn(usize) -> String) -> (String, String) {
        self.follow(&format!(r#"animate attributeName="{attribute}""#), value)
    }

    fn animate_transform(&self, kind: &str, value: impl Fn(usize) -> String) -> (String, String) {
        let start = format!(r#"animateTransform attributeName="transform" type="{kind}""#);
        self.follow(&start, value)
    }

    /// Only changes are stored, and a value that has none needs no element.
    fn follow(&self, start: &str, value: impl Fn(usize) -> String) -> (String, String) {
        let mut changes: Vec<_> = self.steps.iter().map(|&at| (at, value(at))).collect();
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        if changes.len() == 1 {
            return (value(self.still), String::new());
        }
        let share =
            |at: usize| (at as f64 / self.recording.samples.len() as f64 * 1e4).round() / 1e4;
        let element = format!(
            r#"<{start} calcMode="discrete" dur="{}s" repeatCount="indefinite" keyTimes="{}" values="{}"/>"#,
            self.seconds(),
            joined(changes.iter().map(|&(at, _)| share(at)), ";"),
            joined(changes.iter().map(|(_, value)| value), ";"),
        );
        (value(self.still), element)
    }

    fn seconds(&self) -> f64 {
        self.recording.samples.len() as f64 * f64::from(SAMPLE_TIME) / 1e6
    }

    fn cursor(&self, sample: usize) -> f64 {
        LEFT + SPAN * sample as f64 / self.recording.samples.len() as f64
    }
}

fn label(svg: &mut String, (x, y): (f64, f64), anchor: &str, text: &str) -> Result {
    writeln!(
        svg,
        r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#
    )
}

/// Round numbers between two others, with at most about `most` steps.
fn ticks(from: f64, to: f64, most: f64) -> impl Iterator<Item = f64> {
    let least = (to - from) / most;
    let decade = 10_f64.powf(least.log10().floor());
    let mut steps = [1.0, 2.0, 5.0].into_iter().map(|times| times * decade);
    let step = steps.find(|&step| step >= least).unwrap_or(10.0 * decade);
    let multiples = (from / step).ceil() as i32..=(to / step).floor() as i32;
    multiples.map(move |times| (f64::from(times) * step * 1e4).round() / 1e4)
}
