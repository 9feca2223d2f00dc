//! Files, messages and progress.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use tempfile::NamedTempFile;

/// A file that appears whole or not at all.
pub struct OutputFile {
    path: PathBuf,
    /// A pipe, a terminal or whatever is behind `/dev/stdout` must be written to, not replaced.
    is_stream: bool,
}

impl OutputFile {
    /// Checks, before any work is done, that `path` can be written and is not the `input`.
    pub fn new(path: &Path, input: Option<&Path>) -> Result<Self> {
        let is_stream = path == Path::new("/dev/stdout")
            || path == Path::new("/dev/stderr")
            || path.starts_with("/dev/fd")
            || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
        let target = fs::canonicalize(path).ok().filter(|_| !is_stream);
        let file = Self {
            path: target.unwrap_or_else(|| path.into()),
            is_stream,
        };
        let input = input.and_then(|input| fs::canonicalize(input).ok());
        let check = || {
            ensure!(
                input.as_ref() != Some(&file.path),
                "it is the table that is being read"
            );
            ensure!(!file.path.is_dir(), "it is a folder");
            if !file.is_stream {
                file.draft()?;
            }
            Ok(())
        };
        check().with_context(|| file.failure())?;
        Ok(file)
    }

    pub fn write(&self, content: &str) -> Result<()> {
        let write = || {
            if self.is_stream {
                return fs::File::options()
                    .append(true)
                    .open(&self.path)?
                    .write_all(content.as_bytes());
            }
            let mut draft = self.draft()?;
            draft.write_all(content.as_bytes())?;
            if let Ok(old) = fs::metadata(&self.path) {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_all()?;
            draft.persist(&self.path)?;
            Ok(())
        };
        write().with_context(|| self.failure())
    }

    /// Opens the file itself, for a record of which a part is worth more than nothing.
    pub fn open(&self) -> io::Result<Box<dyn Write>> {
        // Opened anew, these two would write over what is printed when they lead to a file.
        Ok(match self.path.to_str() {
            Some("/dev/stdout") => Box::new(io::stdout()),
            Some("/dev/stderr") => Box::new(io::stderr()),
            _ if self.is_stream => Box::new(fs::File::options().append(true).open(&self.path)?),
            _ => Box::new(fs::File::create(&self.path)?),
        })
    }

    fn draft(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().unwrap_or(Path::new("."));
        // Made by hand to get the usual permissions, where a temporary file would be private.
        tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))
    }

    pub fn failure(&self) -> String {
        format!("cannot write {}", self.path.display())
    }
}

/// Gives `write` a buffered standard output.
pub fn print<T>(write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let mut out = BufWriter::new(io::stdout().lock());
    let result = write(&mut out);
    let flushed = out.flush();
    let value = result?;
    flushed?;
    Ok(value)
}

/// Says something on standard error.
pub fn note(message: impl Display) {
    // With standard error closed there is nowhere left to complain.
    let _ = writeln!(io::stderr(), "lmm: {message}");
}

/// Text from a file, on one line and with nothing that a terminal or XML would act on.
pub fn printable(text: &str) -> String {
    let harmless = |c: char| match c {
        c if c.is_whitespace() => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}' => '\u{FFFD}',
        c if c.is_control() => '\u{FFFD}',
        c => c,
    };
    text.chars().map(harmless).collect()
}

/// The start of some text from a file, in quotes, for a message.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("\"{}...\"", printable(&text[..end])),
        None => format!("\"{}\"", printable(text)),
    }
}

/// `4B 20 FF`.
pub fn hex(bytes: &[u8]) -> String {
    joined(bytes.iter().map(|byte| format!("{byte:02X}")), " ")
}

pub fn joined(items: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// `1 pixel`, `2 pixels`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A bar, or a spinner for a job of unknown length. It shows only on a terminal.
pub fn progress(job: &'static str, steps: Option<u64>) -> ProgressBar {
    let (bar, template) = match steps {
        Some(steps) => (
            ProgressBar::new(steps),
            "{msg} {bar:30} {percent} %, {eta} left",
        ),
        None => (ProgressBar::new_spinner(), "{msg} {spinner} {elapsed}"),
    };
    let style = ProgressStyle::with_template(template).expect("the templates are valid");
    let bar = bar.with_style(style).with_message(job);
    if steps.is_none() && !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar.with_finish(ProgressFinish::AndClear)
}

/// Lines up the cells of `rows`.
pub fn columns<const N: usize>(out: &mut dyn Write, rows: &[[String; N]]) -> Result<()> {
    // One very long name should not pad every row.
    let width = |column: usize| {
        rows.iter()
            .map(|row| row[column].chars().count().min(40))
            .max()
    };
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in rows {
        let cells = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("{cell:<width$}"));
        writeln!(out, "{}", joined(cells, "  ").trim_end())?;
    }
    Ok(())
}
