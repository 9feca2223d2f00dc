//! Files that are read, in whatever encoding they were saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// An open file, or standard input for `-`.
pub struct Input {
    pub name: String,
    /// The size, if it is a plain file.
    pub len: Option<u64>,
    pub reader: Box<dyn Read>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard input".into(),
                len: None,
                reader: Box::new(io::stdin()),
            });
        }
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot open {name}"))?;
        let metadata = file.metadata()?;
        Ok(Self {
            name,
            len: metadata.is_file().then_some(metadata.len()),
            reader: Box::new(file),
        })
    }
}

/// The encoding that the first bytes of a file prove, if they prove one.
pub fn marked_encoding(start: &[u8]) -> Result<Option<&'static Encoding>> {
    Ok(match start {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            bail!("it is a workbook or an archive, not text; save it as CSV")
        }
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            bail!("it is in UTF-32; save it as UTF-8")
        }
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding),
    })
}

/// A cell without its padding, visible or not.
pub fn trim(cell: &str) -> &str {
    let is_padding = |c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}');
    let cell = cell.trim_matches(is_padding);
    // After padding, a CSV reader no longer sees quotes as quotes.
    let quoted = cell
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    quoted.map_or(cell, |inner| inner.trim_matches(is_padding))
}

/// A list of words, with spaces between them.
#[derive(Clone, Copy)]
pub struct Words(pub &'static str);

impl Words {
    pub fn all(self) -> impl Iterator<Item = &'static str> {
        self.0.split(' ')
    }

    pub fn has(self, word: &str) -> bool {
        self.all().any(|known| known == word)
    }
}

/// The ASCII character that a full-width one stands for: `％` is `%`.
pub fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - 0xFEE0) as u8),
        '﹪' | '٪' => '%',
        _ => c,
    }
}

/// Whether a line opens or closes a block of code, in Markdown or on a forum.
pub fn is_fence(line: &str) -> bool {
    ["```", "~~~", "[code", "[/code", "<pre>", "</pre>"]
        .iter()
        .any(|mark| line.starts_with(mark))
}

/// A reader of rows of any length, with no heading.
pub fn rows(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
}

/// What may stand between the cells of a row.
pub const DELIMITERS: [u8; 4] = *b",;\t|";
