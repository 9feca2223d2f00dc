//! A drive as an animation: the driver's view above the string voltages.
//!
//! It is SMIL with no script, so it also plays as an image in a page. A viewer that does not
//! animate shows the moment with the most objects.

use std::fmt::{Result, Write};

use ti_lmm::lamp::Brightness;
use ti_lmm::units::Width;

use super::Drive;
use super::angles::{UNBOUNDED, edges};
use super::figures::Figures;
use super::meter::SAMPLE_TIME;
use super::replay::Recording;
use super::report::millis;
use crate::output::{counted, joined};

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 570.0;
const VIEW: Panel = Panel {
    top: 72.0,
    height: 270.0,
};
const PLOT: Panel = Panel {
    top: 410.0,
    height: 124.0,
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
/// The road is drawn as seen from a lamp this many metres above it.
const LAMP_HEIGHT: f64 = 0.7;

struct Panel {
    top: f64,
    height: f64,
}

struct Picture<'a> {
    drive: &'a Drive<'a>,
    recording: &'a Recording,
    /// The view's left, right, bottom and top, in degrees.
    field: [f64; 4],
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
        field: field(drive),
        steps: steps.collect(),
        still: crowded[crowded.len() / 2],
    };

    let mut svg = String::new();
    writeln!(
        svg,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="14" fill="#9da7b1">
<title>An adaptive beam on simulated LEDs, and its string voltage</title>
<rect width="{WIDTH}" height="{HEIGHT}" rx="8" fill="#0d1117"/>"##
    )?;
    picture.heading(&mut svg, figures)?;
    picture.view(&mut svg)?;
    picture.voltage(&mut svg, figures)?;
    svg.push_str("</svg>\n");
    Ok(svg)
}

/// All the pixels, the horizon and a border. A pixel with no bottom or top reaches 3° from it.
fn field(drive: &Drive<'_>) -> [f64; 4] {
    let [_, _, no_bottom, no_top] = edges(UNBOUNDED);
    let mut field = [i32::MAX, i32::MIN, 0, 0];
    for [left, right, bottom, top] in drive.areas.iter().map(|&area| edges(area)) {
        let bottom = if bottom == no_bottom { -300 } else { bottom };
        let top = if top == no_top { 300 } else { top };
        let [a, b, c, d] = field;
        field = [a.min(left), b.max(right), c.min(bottom), d.max(top)];
    }
    let [left, right, bottom, top] = field.map(|edge| f64::from(edge) / 100.0);
    [left - 0.5, right + 0.5, bottom - 0.3, top + 0.3]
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
            r#"<text x="{LEFT}" y="34" font-size="20" fill="{INK}">The light of {pixels}, and the camera's <tspan fill="{OBJECT}">objects</tspan></text>
<text x="{LEFT}" y="57">{}</text>"#,
            facts.join(" ")
        )
    }

    /// The scene is drawn twice: faintly, and in full through a mask that is made of the pixels.
    fn view(&self, svg: &mut String) -> Result {
        let (Panel { top, height }, horizon) = (VIEW, self.y(0.0));
        let frame = format!(r#"x="{LEFT}" y="{top}" width="{SPAN}" height="{height}""#);
        writeln!(
            svg,
            r##"<defs><clipPath id="view"><rect {frame}/></clipPath>
<filter id="blur"><feGaussianBlur stdDeviation="3"/></filter>
<g id="scene"><rect {frame} fill="#aeb8c6"/><path d="M0 {horizon:.1}H{WIDTH}V{HEIGHT}H0z" fill="#9fb07c"/>
<path d="{}" fill="#c9c4b5"/><path d="{}{}{}" fill="#fff"/></g>
<mask id="light"><g fill="#fff" filter="url(#blur)">"##,
            self.strip(-5.6, 2.1),
            self.strip(-5.35, -5.15),
            self.strip(-1.81, -1.69),
            self.strip(1.68, 1.82),
        )?;
        let mut outlines = String::new();
        for (pixel, &area) in self.drive.areas.iter().enumerate() {
            let outline = self.outline(edges(area));
            self.animated(svg, &format!(r#"path d="{outline}""#), "opacity", |at| {
                let width = Width::saturating(self.recording.samples[at].counts[pixel]);
                let percent = Brightness::from(width).get().div_ceil(100);
                (f64::from(percent) / 100.0).to_string()
            })?;
            outlines += &outline;
        }
        writeln!(
            svg,
            r##"</g></mask></defs>
<g clip-path="url(#view)"><rect {frame} fill="#000"/><use href="#scene" opacity=".07"/><use href="#scene" mask="url(#light)"/>
<path d="{outlines}" fill="none" stroke="#000" stroke-opacity=".14"/>"##
        )?;
        let stroke = format!(r#"path fill="none" stroke="{OBJECT}" stroke-width="#);
        let boxes = |at| self.objects(at, Self::outline);
        self.animated(svg, &format!(r#"{stroke}"1.5""#), "d", boxes)?;
        let lamps = |at| self.objects(at, Self::lamps);
        self.animated(
            svg,
            &format!(r#"{stroke}"7" stroke-linecap="round""#),
            "d",
            lamps,
        )?;
        svg.push_str("</g>\n");

        let [left, right, bottom, up] = self.field;
        for angle in ticks(left, right, 10.0) {
            let place = (self.x(angle), top + height + 18.0);
            label(svg, place, "middle", &format!("{angle}°"))?;
        }
        for angle in ticks(bottom, up, 6.0) {
            let place = (LEFT - 8.0, self.y(angle) + 5.0);
            label(svg, place, "end", &format!("{angle}°"))?;
        }
        Ok(())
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
                r#"<path d="{path}H{}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#,
                LEFT + SPAN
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
                r#"<tspan dx="14" fill="{LOW_BEAM}">Low beam after a camera fault</tspan>"#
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

    /// Writes an element whose `attribute` follows the samples. Only its changes are stored.
    fn animated(
        &self,
        svg: &mut String,
        element: &str,
        attribute: &str,
        value: impl Fn(usize) -> String,
    ) -> Result {
        write!(svg, r#"<{element} {attribute}="{}""#, value(self.still))?;
        let mut changes: Vec<_> = self.steps.iter().map(|&at| (at, value(at))).collect();
        changes.dedup_by(|later, earlier| later.1 == earlier.1);
        if changes.len() == 1 {
            return writeln!(svg, "/>");
        }
        let share =
            |at: usize| (at as f64 / self.recording.samples.len() as f64 * 1e4).round() / 1e4;
        writeln!(
            svg,
            r#"><animate attributeName="{attribute}" calcMode="discrete" dur="{}s" repeatCount="indefinite" keyTimes="{}" values="{}"/></path>"#,
            self.seconds(),
            joined(changes.iter().map(|&(at, _)| share(at)), ";"),
            joined(changes.iter().map(|(_, value)| value), ";"),
        )
    }

    fn seconds(&self) -> f64 {
        self.recording.samples.len() as f64 * f64::from(SAMPLE_TIME) / 1e6
    }

    fn cursor(&self, sample: usize) -> f64 {
        LEFT + SPAN * sample as f64 / self.recording.samples.len() as f64
    }

    fn x(&self, degrees: f64) -> f64 {
        let [left, right, ..] = self.field;
        LEFT + SPAN * (degrees - left) / (right - left)
    }

    fn y(&self, degrees: f64) -> f64 {
        let [.., bottom, top] = self.field;
        VIEW.top + VIEW.height * (top - degrees) / (top - bottom)
    }

    /// The path of every object that is present at a sample.
    fn objects(&self, sample: usize, path: fn(&Self, [i32; 4]) -> String) -> String {
        let frame = self.drive.frame_before(sample as u32 * SAMPLE_TIME);
        let frame = frame.filter(|frame| frame.flaw.is_none());
        let objects = frame.iter().flat_map(|frame| &frame.objects);
        let paths = objects.map(|object| path(self, edges(object.area())));
        format!("M0 0{}", joined(paths, ""))
    }

    /// Two dots that make a box look like a vehicle.
    fn lamps(&self, [left, right, bottom, top]: [i32; 4]) -> String {
        let inside = |from: i32, to: i32| f64::from(4 * from + to) / 500.0;
        let y = self.y(inside(bottom, top).max(0.0).min(f64::from(top) / 100.0));
        let [left, right] = [inside(left, right), inside(right, left)].map(|x| self.x(x));
        format!("M{left:.0} {y:.0}h0M{right:.0} {y:.0}h0")
    }

    /// The path of a box, cut off a little outside the view.
    fn outline(&self, edges: [i32; 4]) -> String {
        let [left, right, bottom, top] = edges.map(|edge| f64::from(edge) / 100.0);
        let [left, right] = [left, right].map(|x| self.x(x).clamp(0.0, WIDTH));
        let (highest, lowest) = (VIEW.top - 20.0, VIEW.top + VIEW.height + 20.0);
        let [bottom, top] = [bottom, top].map(|y| self.y(y).clamp(highest, lowest));
        format!("M{left:.0} {top:.0}H{right:.0}V{bottom:.0}H{left:.0}z")
    }

    /// The path of a straight strip of road, between two distances to the right in metres.
    fn strip(&self, from: f64, to: f64) -> String {
        let down = self.field[2];
        let [from, to] = [from, to].map(|metres| self.x(-down * metres / LAMP_HEIGHT));
        let (x, y, near) = (self.x(0.0), self.y(0.0), self.y(down));
        format!("M{x:.1} {y:.1}L{from:.1} {near:.1}H{to:.1}z")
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
