//! A camera's recorded objects.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use ti_lmm::beam::{Angle, Area, Object};

use super::angles::{self, DEGREES, Edges, LEFT, RIGHT, hundredths};
use crate::args::TableArgs;
use crate::number;
use crate::table::sheet::{Row, Sheet, Spellings};

/// The room that the beam has for the objects of one frame.
pub const MAX_OBJECTS: usize = 32;
const MAX_MILLIS: f64 = 3_600_000.0;
/// A rate is taken over about this many microseconds, so that jitter does not pass for motion.
const RATE_SPAN: u32 = 200_000;

const TIME: Spellings = &["time_ms", "time_in_ms", "t_ms"];
const ID: Spellings = &["id"];
const RATE: Spellings = &["rate", "rate_s", "rate_deg_s", "rate_deg_per_s"];
const KIND: Spellings = &["kind"];

/// Which way a vehicle faces. Only the picture minds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Oncoming,
    Preceding,
}

pub struct Frame {
    /// In microseconds.
    pub time: u32,
    pub objects: Vec<Object>,
    /// One for each object.
    kinds: Vec<Option<Kind>>,
    /// What the beam will refuse it for, and where that is in the file.
    pub flaw: Option<String>,
}

impl Frame {
    pub fn areas_of(&self, kind: Kind) -> impl Iterator<Item = Area> {
        let objects = self.objects.iter().zip(&self.kinds);
        objects.filter_map(move |(object, &its)| (its == Some(kind)).then_some(object.area()))
    }
}

pub fn read(path: &Path, table: &TableArgs) -> Result<Vec<Frame>> {
    let args = TableArgs {
        code_page: table.code_page,
        sheet: None,
    };
    let sheet = Sheet::open(path, &args, &[TIME, LEFT, RIGHT])?;
    frames(&sheet).with_context(|| sheet.name().to_owned())
}

fn frames(sheet: &Sheet) -> Result<Vec<Frame>> {
    let mut reader = Reader {
        time: sheet.required_column(TIME)?,
        edges: Edges::find(sheet)?,
        id: sheet.column(ID)?,
        rate: sheet.column(RATE)?,
        kind: sheet.column(KIND)?,
        tracks: HashMap::new(),
    };
    let used = [Some(reader.time), reader.id, reader.rate].into_iter();
    let mut used = used.flatten().chain(reader.edges.columns());
    let reads_last = used.any(|index| index + 1 == sheet.headings().len());

    let mut frames: Vec<Frame> = Vec::new();
    for row in sheet.rows() {
        let row = row?;
        if frames.is_empty() && reader.holds_units(&row) {
            continue;
        }
        for index in reader.edges.columns() {
            row.refuse_split_decimal(index, reads_last)?;
        }
        let last = frames.last().map(|frame| frame.time);
        let time = row.cell(reader.time, |text| time(text, last))?;
        if last != Some(time) {
            frames.push(Frame {
                time,
                objects: Vec::new(),
                kinds: Vec::new(),
                flaw: None,
            });
        }
        reader.add(&row, frames.last_mut().expect("one was just pushed"))?;
    }
    ensure!(!frames.is_empty(), "there are no frames below the headings");

    // One bad frame is the camera's fault, and is replayed. If all are bad, the file is at fault.
    let with_objects = || frames.iter().filter(|frame| !frame.objects.is_empty());
    if with_objects().count() > 1
        && with_objects().all(|frame| frame.flaw.is_some())
        && let Some(flaw) = with_objects().find_map(|frame| frame.flaw.as_ref())
    {
        bail!("{flaw} (no frame with an object can be used)");
    }
    Ok(frames)
}

struct Reader {
    time: usize,
    edges: Edges,
    id: Option<usize>,
    rate: Option<usize>,
    kind: Option<usize>,
    /// For each id, the times and doubled centres at which it was lately seen.
    tracks: HashMap<String, VecDeque<(u32, i32)>>,
}

impl Reader {
    /// Whether the row only names the units, as loggers write below the headings, and they are ours.
    fn holds_units(&self, row: &Row<'_>) -> bool {
        let is_one_of = |index, units: &[&str]| {
            let text = row.text(index).trim_matches(['(', ')', '[', ']']);
            matches!(text, "" | "-") || number::strip_unit(text, units) == Some("")
        };
        !row.text(self.time).is_empty()
            && is_one_of(self.time, &["ms"])
            && self.edges.columns().all(|index| is_one_of(index, DEGREES))
            && self
                .rate
                .is_none_or(|index| is_one_of(index, &["°/s", "deg/s"]))
    }

    /// Adds the row's object to its frame, if it has one.
    fn add(&mut self, row: &Row<'_>, frame: &mut Frame) -> Result<()> {
        if self.edges.columns().all(|index| row.text(index).is_empty()) {
            return Ok(());
        }
        let area = self.edges.area(row)?;
        let filled = |column: Option<usize>| column.filter(|&index| !row.text(index).is_empty());
        let (mut rate, mut flaw) = (Angle::ZERO, None);
        if let Err(error) = self.edges.check(row, area) {
            flaw = Some(format!("{error:#}"));
        } else if let Some(index) = filled(self.id) {
            rate = self.follow(row.text(index), frame.time, area);
        }
        if let Some(index) = filled(self.rate) {
            rate = row.cell(index, |text| {
                angles::degrees(number::strip_unit(text, &["/s"]).unwrap_or(text))
            })?;
        }
        if frame.objects.len() == MAX_OBJECTS {
            let line = row.line();
            flaw = Some(format!(
                "{line}: the frame has too many objects; the limit is {MAX_OBJECTS}"
            ));
        }
        frame.objects.push(Object::new(area).with_rate(rate));
        let kind = self.kind.map(|index| row.text(index).to_lowercase());
        frame.kinds.push(match kind.as_deref() {
            Some("oncoming") => Some(Kind::Oncoming),
            Some("preceding") => Some(Kind::Preceding),
            _ => None,
        });
        frame.flaw = frame.flaw.take().or(flaw);
        Ok(())
    }

    /// How fast the object with this id has been moving, in angle a second.
    fn follow(&mut self, id: &str, time: u32, area: Area) -> Angle {
        let centre = hundredths(area.left()) + hundredths(area.right());
        let track = self.tracks.entry(id.into()).or_default();
        // An id that comes twice in a frame, or after a long gap, is another object's.
        let is_next = |&(last, _): &(u32, i32)| (1..=2 * RATE_SPAN).contains(&(time - last));
        if !track.back().is_some_and(is_next) {
            track.clear();
        }
        track.push_back((time, centre));
        while track.get(1).is_some_and(|next| time - next.0 >= RATE_SPAN) {
            track.pop_front();
        }
        let (then, from) = track[0];
        if time - then < RATE_SPAN / 2 {
            return Angle::ZERO;
        }
        let seconds = f64::from(time - then) / 1e6;
        Angle::centidegrees((f64::from(centre - from) / 2.0 / seconds).round() as i16)
    }
}

/// A time in milliseconds, as microseconds. `last` is that of the row above.
fn time(text: &str, last: Option<u32>) -> Result<u32> {
    let digits = number::strip_unit(text, &["ms"]).unwrap_or(text).trim();
    let last_millis = last.map(|last| f64::from(last) / 1000.0);
    let millis = match (number::signed(digits), thousands(digits)) {
        (Err(error), None) => return Err(error),
        (Err(_), Some(grouped)) => grouped,
        (Ok(plain), None) => plain,
        // `1,020` after 990 can only be a thousand and twenty.
        (Ok(plain), Some(grouped)) => match last_millis {
            Some(last) if plain < last && (0.0..=1000.0).contains(&(grouped - last)) => grouped,
            _ if plain < 10.0 => {
                bail!("it may be {plain} or {grouped}; write it with no separator")
            }
            _ => plain,
        },
    };
    ensure!(millis >= 0.0, "it is negative");
    ensure!(
        millis <= MAX_MILLIS,
        "it is more than an hour; times count from the start of the drive"
    );
    let time = (millis * 1000.0).round() as u32;
    if let Some((last, last_millis)) = last.zip(last_millis) {
        ensure!(
            time >= last,
            "it is earlier than the row above, at {last_millis} ms; sort the rows by time"
        );
        ensure!(
            time == last || time - last >= 1000,
            "it is less than 1 ms after the row above; times are in milliseconds, \
             and the rows of a frame have the same time"
        );
    }
    Ok(time)
}

/// The value of `1,020`, `1.020` or `1 020`, if the marks stand between thousands.
fn thousands(digits: &str) -> Option<f64> {
    let is_mark = |c: char| c.is_whitespace() || ".,'’".contains(c);
    let groups: Vec<_> = digits.split(is_mark).collect();
    let (first, rest) = groups.split_first()?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && !rest.is_empty()
        && rest.iter().all(|group| group.len() == 3);
    let value: u32 = groups.concat().parse().ok()?;
    is_grouped.then_some(value.into())
}
