//! Runs the firmware of `examples/stm32f4` under QEMU, with its UART wired to simulated chips.
//!
//! It draws the beam as the simulated switches make it. It fails unless the shadow is seen in every
//! place and changes no other pixel, the beam comes back after a lost reply and after a brown-out,
//! and the string never asks for more than 55 V.
//!
//! `examples/stm32f4/emulate` builds the firmware and runs this.

use std::collections::BTreeSet;
use std::error::Error;
use std::io::{BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, ExitCode, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, mem, thread};

use ti_lmm::Part;
use ti_lmm::frame::{tps9266x, tps92661};
use ti_lmm::sim::{Board, Chip, Config, Fault};
use ti_lmm::units::{Baud, Micros, Millivolts};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const BUDGET: Millivolts = Millivolts::new(55_000);
/// How many pixels the firmware darkens.
const SHADOW: usize = 4;
/// The most simulated time that a silence counts for. It is longer than any wait that safety rests
/// on, and so far below the watchdog's timeout that a busy machine cannot trip that.
const LONGEST_SILENCE: Duration = Duration::from_millis(10);
const PATIENCE: Duration = Duration::from_secs(120);

/// QEMU, with the firmware's UART on two pipes.
struct Firmware {
    qemu: Child,
    rx: ChildStdin,
    tx: Receiver<u8>,
    deadline: Instant,
}

impl Firmware {
    fn start(path: &str) -> Result<Self> {
        let mut qemu = Command::new("qemu-system-arm")
            .args([
                "-M",
                "netduinoplus2",
                "-display",
                "none",
                "-monitor",
                "none",
            ])
            .args(["-serial", "null", "-serial", "stdio", "-kernel", path])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .map_err(|error| format!("cannot run qemu-system-arm: {error}"))?;
        let (rx, output) = qemu
            .stdin
            .take()
            .zip(qemu.stdout.take())
            .ok_or("no pipes")?;
        let (sender, tx) = mpsc::channel();
        let mut bytes = BufReader::new(output).bytes();
        thread::spawn(move || bytes.try_for_each(|byte| sender.send(byte.ok()?).ok()));
        let deadline = Instant::now() + PATIENCE;
        Ok(Self {
            qemu,
            rx,
            tx,
            deadline,
        })
    }

    fn next_byte(&self) -> Result<u8> {
        let left = self.deadline.checked_duration_since(Instant::now());
        let byte = self
            .tx
            .recv_timeout(left.ok_or("the beam did not appear in time")?);
        Ok(byte.map_err(|_| "the firmware has stopped sending")?)
    }
}

impl Drop for Firmware {
    fn drop(&mut self) {
        let _ = self.qemu.kill();
        let _ = self.qemu.wait();
    }
}

/// The firmware and the chips that it drives.
struct Rig {
    firmware: Firmware,
    board: Board,
    chips: [Chip; 2],
    /// When the last frame came. That is before its answer left, so before any wait that followed.
    last_frame: Instant,
    /// The counts for which each pixel was lit when it was first seen outside the shadow.
    beam: Vec<Option<u16>>,
}

impl Rig {
    /// Passes one frame or break to the chips, and their answer back.
    fn relay(&mut self) -> Result<()> {
        let first = self.firmware.next_byte()?;
        let before = mem::replace(&mut self.last_frame, Instant::now());
        let silence = (self.last_frame - before).min(LONGEST_SILENCE);
        self.board.run_for(Micros::new(silence.as_micros() as u32));
        let mut answer = Vec::new();
        if first == 0 {
            // QEMU has no baud rate and no pins, so a break arrives as a plain zero.
            let bit = 1_000_000 / self.board.config().baud().get();
            self.board.uart().send_break(Micros::new(27 * bit));
        } else {
            let len = match self.chips[0].part() {
                Part::Tps92661 => tps92661::command_len(first)?,
                _ => tps9266x::command_len(first)?,
            };
            let mut frame = vec![first];
            while frame.len() < len {
                frame.push(self.firmware.next_byte()?);
            }
            answer = self.board.exchange(&frame);
        }
        self.firmware.rx.write_all(&answer)?;
        match self.board.source(0).peak() {
            peak if peak > BUDGET => Err(format!("the string asked for {peak}").into()),
            _ => Ok(()),
        }
    }

    /// Runs until the shadow has been seen in `places` places, and draws each.
    fn watch(&mut self, places: usize) -> Result<()> {
        let mut seen = BTreeSet::new();
        while seen.len() < places {
            self.relay()?;
            let leds = self.chips.iter().flat_map(Chip::leds);
            let (lit, widths): (Vec<u16>, Vec<u16>) = leds
                .map(|led| (led.lit_counts(), led.programmed().width().get()))
                .unzip();
            // A pixel that has just left the shadow may be partway through its first pulse.
            if lit == widths && shadow(&lit).is_some_and(|place| seen.insert(place)) {
                let bars = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
                let bar = |&counts: &u16| bars[usize::from(counts).div_ceil(128)];
                let picture: String = lit.iter().map(bar).collect();
                let volts = self.board.source(0).waveform().into_iter().max();
                println!("|{picture}| {}", volts.unwrap_or_default());
                self.check_steady(&lit)?;
            }
        }
        Ok(())
    }

    /// Fails if a pixel outside the shadow is not as bright as it was before, to the count.
    fn check_steady(&mut self, lit: &[u16]) -> Result<()> {
        for (pixel, (&now, before)) in lit.iter().zip(&mut self.beam).enumerate() {
            if now > 0 && *before.get_or_insert(now) != now {
                return Err(format!("pixel {pixel} has changed to {now} counts").into());
            }
        }
        Ok(())
    }
}

/// Where the shadow begins, if `lit` is the firmware's beam: dark in the shadow, and elsewhere
/// falling evenly to about half at the edges, with a centre that is lit for over half the period.
fn shadow(lit: &[u16]) -> Option<usize> {
    let place = lit.windows(SHADOW).position(|run| run == [0; SHADOW])?;
    let others = || (0..lit.len()).filter(|pixel| !(place..place + SHADOW).contains(pixel));
    let centre = |pixel: usize| {
        let off_centre = (2 * pixel + 1).abs_diff(lit.len()) as f64 / lit.len() as f64;
        f64::from(lit[pixel]) / (1.0 - off_centre / 2.0)
    };
    let least = others().map(centre).fold(f64::MAX, f64::min);
    (least > 512.0 && others().all(|pixel| centre(pixel) < least * 1.01)).then_some(place)
}

fn run() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (part, baud, path) = match &arguments[..] {
        [part, path] if part == "tps92664" => (Part::Tps92664, Baud::M1, path),
        [part, path] if part == "tps92661" => (Part::Tps92661, Baud::K500, path),
        _ => return Err("usage: emulate (tps92664 | tps92661) FIRMWARE".into()),
    };
    let board = Board::new(Config::new().with_baud(baud));
    let pixels = 2 * usize::from(part.channels());
    let mut rig = Rig {
        firmware: Firmware::start(path)?,
        chips: [board.add(part, 0)?, board.add(part, 1)?],
        board,
        last_frame: Instant::now(),
        beam: vec![None; pixels],
    };
    println!("An emulated STM32F405 drives {pixels} pixels on two simulated {part}s.");
    rig.watch(pixels - SHADOW + 1)?;
    println!("A reply is lost, so the firmware must time out and send a break.");
    let breaks = rig.board.counters().breaks;
    rig.board.inject(Fault::LostReply);
    while rig.board.counters().breaks == breaks {
        rig.relay()?;
    }
    rig.watch(3)?;
    println!("Chip 1 browns out.");
    rig.chips[1].power_cycle();
    rig.board.run_for(Micros::new(5000)); // So that the old beam is not taken for the new.
    rig.watch(3)?;
    let peak = rig.board.source(0).peak();
    println!("The beam is back. The string never asked for more than {peak} of {BUDGET}.");
    Ok(())
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
