//! Tells what kind of line each is, and gives it to the reader for that kind.

use anyhow::Result;
use ti_lmm::Part;

use super::export::{Annotations, Export, Radix, Values};
use super::framer::Framer;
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
    /// What may be such a heading, with its line and text, until the next line shows whether it is.
    heading: Option<(Export, u64, String)>,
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
        let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{1A}');
        let text = piece.text.trim_matches(is_padding);
        if piece.starts_line && piece.ends_line && !self.text.is_in_comment() {
            if text.is_empty() || text.starts_with("sep=") || is_bare_fence(text) {
                return Ok(());
            }
            if self.read_export(piece)? || self.read_event(text, piece.line)? {
                return Ok(());
            }
        }
        self.end_values()?;
        self.text.read(piece, Mark::NONE, &mut self.wires);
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
        if let Some((export, ..)) = self
            .heading
            .take_if(|(export, ..)| export.is_proven_by(text))
        {
            self.values.restart(export.radix(), &mut self.wires)?;
            self.export = Some(export);
        }
        self.reject_heading();
        let Self { values, wires, .. } = self;
        if let Some(export) = self.export.as_mut().filter(|export| export.has_row(text)) {
            export.read(piece, values, &mut self.text, wires)?;
        } else if !self.annotations.read(text, line, values, wires)? {
            self.heading = Export::from_heading(text).map(|export| (export, line, text.into()));
            return Ok(self.heading.is_some());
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

    /// A line that no rows follow was no heading.
    fn reject_heading(&mut self) {
        if let Some((_, line, text)) = self.heading.take() {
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
        self.reject_heading();
        self.values.flush(&mut self.wires)
    }
}

/// Whether a line is a fence and no more: bytes may stand between two on one line.
fn is_bare_fence(text: &str) -> bool {
    is_fence(text) && !text.contains(|c: char| c.is_ascii_digit())
}
