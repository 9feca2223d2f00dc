//! Simulated chips at the far end of a real pseudo-terminal.

use std::io::{Read, Write};
use std::thread;
use std::time::{Duration, Instant};

use serialport::{SerialPort, TTYPort};
use ti_lmm::frame::{tps9266x, tps92661};
use ti_lmm::sim::{Board, Chip, Config};
use ti_lmm::units::Micros;
use ti_lmm::{Generation, Part};

use crate::run::{Run, lmm};

pub struct Bench {
    pub board: Board,
    pub chips: Vec<Chip>,
}

impl Bench {
    pub fn new(echo: bool, chips: impl IntoIterator<Item = (Part, u8)>) -> Self {
        let board = Board::new(Config::new().with_echo(echo));
        let chips = chips
            .into_iter()
            .map(|(part, address)| board.add(part, address).unwrap());
        Self {
            chips: chips.collect(),
            board,
        }
    }

    /// Runs `lmm` with the right echo setting, and a timeout that a busy machine can keep.
    pub fn lmm(&self, args: &str) -> Run {
        let echo = if self.board.config().echo() {
            "--echo"
        } else {
            ""
        };
        self.serve(&format!("{args} {echo} --timeout 400"))
    }

    /// Runs `lmm` with `--port` and no other addition.
    pub fn serve(&self, args: &str) -> Run {
        let (mut far, near) = TTYPort::pair().unwrap();
        far.set_timeout(Duration::from_millis(10)).unwrap();
        let args = format!("{args} --port {}", near.name().unwrap());
        let program = thread::spawn(move || lmm(&args));
        let (mut pending, mut idle_since) = (Vec::new(), Instant::now());
        loop {
            let has_ended = program.is_finished();
            let mut buffer = [0; 256];
            match far.read(&mut buffer) {
                Ok(len) => pending.extend(&buffer[..len]),
                Err(_) if has_ended => return program.join().unwrap(),
                Err(_) => continue,
            }
            while let Some(len) = self.frame_len(&pending) {
                self.board
                    .run_for(Micros::new(idle_since.elapsed().as_micros() as u32));
                idle_since = Instant::now();
                let frame: Vec<_> = pending.drain(..len).collect();
                far.write_all(&self.exchange(&frame)).unwrap();
            }
        }
    }

    fn frame_len(&self, pending: &[u8]) -> Option<usize> {
        let command_len = match self.chips[0].part().generation() {
            Generation::First => tps92661::command_len,
            _ => tps9266x::command_len,
        };
        Some(command_len(*pending.first()?).unwrap()).filter(|&len| len <= pending.len())
    }

    /// A pseudo-terminal carries no break, so chips that need one get it here. The traces of the
    /// tests with `--sim` show that `lmm` sends its own.
    fn exchange(&self, frame: &[u8]) -> Vec<u8> {
        if self.chips.iter().any(Chip::is_out_of_step) || self.chips.len() > 1 {
            self.board.bus().reset().unwrap();
        }
        self.board.exchange(frame)
    }
}
