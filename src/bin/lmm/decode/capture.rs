//! Tells what kind of line each is, and gives it to the reader for that kind.

use anyhow::Result;
use ti_lmm::Part;

use super::export::{Annotations, Export, Radix, Values};
use super::framer::Framer;
use super::glance::holds_bytes;
use super::lines::Piece;
use super::report::Report;
use super::text::Text;
use super::vocabulary::Mark;
use super::wires::{Break, Wires};
use crate::input::is_fence;
use crate::output::printable;

pub struct Capture {
    wires: Wires,
    text: Text,
    values: Values,
    annotations: Annotations,
    /// Set from the heading of an analyser's export onwards.
    export: Option<Export>,
    heading: Option<Heading>,
}

/// What may be the heading of an export. A row proves it, and a run of bytes in free text
/// disproves it.
struct Heading {
    export: Export,
    /// Its line and its text, until the next line shows whether that is to be read as free text.
    unread: Option<(u64, String)>,
}

impl Capture {
    pub fn new(part: Part, radix: Option<Radix>) -> Self {
        Self {
            wires: Wires::new(Framer::new(part)),
            text: Text::default(),
            values: Values::new(radix),
            annotations: Annotations::default(),
            export: None,
            heading: None,
        }
    }

    /// The report, with all that can be said so far.
    pub fn report(&mut self) -> &mut Report {
        self.wires.report()
    }

    /// What was left out that could have been bytes, if anything was.
    pub fn remark(&self) -> Option<String> {
        self.text.remark()
    }

    pub fn read(&mut self, piece: Piece<'_>) -> Result<()> {
        let is_free_text =
            self.export.is_none() && self.heading.is_none() && self.values.is_empty();
        if is_free_text && self.text.read_plain(piece, &mut self.wires) {
            return Ok(());
        }
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{1A}');
        let text = piece.text.trim_matches(is_padding);
        if piece.starts_line && piece.ends_line && !self.text.is_in_comment() {
            let names_delimiter = text.starts_with("sep=") && !holds_bytes(text);
            if text.is_empty() || names_delimiter || is_bare_fence(text) {
                return Ok(());
            }
            if self.read_export(piece)? || self.read_event(text, piece.line)? {
                return Ok(());
            }
        }
        self.end_values()?;
        let before = self.wires.byte_count();
        self.text.read(piece, Mark::NONE, &mut self.wires);
        if self.wires.byte_count() > before + 1 {
            self.heading = None;
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        self.end_values()?;
        self.text.finish(&mut self.wires);
        self.wires.interrupt();
        Ok(())
    }

    /// Reads a heading, a row or an annotation. False if the line is none of them.
    fn read_export(&mut self, piece: Piece<'_>) -> Result<bool> {
        let Piece { text, line, .. } = piece;
        if let Some(Heading { export, .. }) = self
            .heading
            .take_if(|heading| heading.export.is_proven_by(text))
        {
            self.values.restart(export.radix(), &mut self.wires)?;
            self.export = Some(export);
        }
        self.read_heading_as_text();
        let Self { values, wires, .. } = self;
        if let Some(export) = self.export.as_mut().filter(|export| export.has_row(text)) {
            export.read(piece, values, &mut self.text, wires)?;
        } else if !self.annotations.read(text, line, values, wires)? {
            let Some(export) = Export::from_heading(text) else {
                return Ok(false);
            };
            let unread = Some((line, text.into()));
            self.heading = Some(Heading { export, unread });
        }
        Ok(true)
    }

    /// Reads a trace's `break`, `wait` or `# pattern`. False if the line is none of them.
    fn read_event(&mut self, text: &str, line: u64) -> Result<bool> {
        if text.eq_ignore_ascii_case("break") {
            self.end_values()?;
            self.wires.line_break(line, Break::Traced, Mark::NONE);
            return Ok(true);
        }
        let event = match text.split_at_checked("wait".len()) {
            Some((wait, time))
                if wait.eq_ignore_ascii_case("wait")
                    && time.starts_with(char::is_whitespace)
                    && time.trim().parse::<u64>().is_ok() =>
            {
                format!("wait {} µs", time.trim())
            }
            _ => match text.strip_prefix('#').map(str::trim) {
                Some(comment) if comment.starts_with("pattern ") => printable(comment),
                _ => return Ok(false),
            },
        };
        self.end_values()?;
        self.wires.interrupt();
        self.report().event(line, &event);
        Ok(true)
    }

    fn read_heading_as_text(&mut self) {
        if let Some((line, text)) = self
            .heading
            .as_mut()
            .and_then(|heading| heading.unread.take())
        {
            let piece = Piece {
                text: &text,
                line,
                starts_line: true,
                ends_line: true,
            };
            self.text.read(piece, Mark::NONE, &mut self.wires);
        }
    }

    fn end_values(&mut self) -> Result<()> {
        self.read_heading_as_text();
        self.values.flush(&mut self.wires)
    }
}

/// Whether a line is a fence and no more: bytes may stand between two on one line.
fn is_bare_fence(text: &str) -> bool {
    is_fence(text) && !text.contains(|c: char| c.is_ascii_digit())
}
