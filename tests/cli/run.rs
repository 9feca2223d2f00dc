//! Starts the program and checks how it ended.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use serde_json::Value;
use tempfile::TempDir;

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// `lmm` with these arguments, split at spaces, in the crate's folder.
pub fn command(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lmm"));
    command
        .args(args.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn lmm(args: &str) -> Run {
    lmm_fed(args, "")
}

pub fn lmm_fed(args: &str, input: impl AsRef<[u8]>) -> Run {
    finish(&mut command(args), input.as_ref())
}

/// Gives `args`, which end in an option, a file to write, and returns what the file then holds.
pub fn lmm_writing(args: &str, input: impl AsRef<[u8]>) -> (Run, String) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("output");
    let run = finish(command(args).arg(&path), input.as_ref());
    let text = std::fs::read_to_string(path).unwrap_or_else(|_| panic!("no file: {run:?}"));
    (run, text)
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        // The program may refuse its input before it has read all of it.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().unwrap(),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Run {
    /// The standard output of a job that was done.
    #[track_caller]
    pub fn done(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.done()).unwrap()
    }

    /// It ended with `status`, printed no result, and its message has all these `words`.
    #[track_caller]
    pub fn refused(self, status: i32, words: &[&str]) {
        assert_eq!(
            (self.status, self.out.as_str()),
            (status, ""),
            "{}",
            self.err
        );
        assert_has(&self.err, words);
    }
}

#[track_caller]
pub fn assert_has(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no {word:?} in:\n{text}");
    }
}

/// One field of every channel of a pattern in a JSON plan.
pub fn column(pattern: &Value, field: &str) -> Vec<u64> {
    let channels = pattern["channels"].as_array().unwrap();
    channels
        .iter()
        .map(|channel| channel[field].as_u64().unwrap())
        .collect()
}
