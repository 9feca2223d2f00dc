//! Times the run-time path on this machine, after printing the update rates that the wire allows.
//!
//! `cargo bench --features sim --bench speed`

use std::convert::Infallible;

use divan::{Bencher, black_box};
use ti_lmm::Part;
use ti_lmm::bus::{self, Bus};
use ti_lmm::frame::tps9266x::{ACK, Command, Device};
use ti_lmm::lamp::{Chip, Config, Lamp, Layout, Pixel};
use ti_lmm::port::{Port, Transfer};
use ti_lmm::register::Register;
use ti_lmm::schedule::{Budget, Led, Limit, Planner};
use ti_lmm::sim::{Board, SimPort};
use ti_lmm::tps9266x::registers::Widths;
use ti_lmm::units::{Address, Baud, ForwardVoltage, Micros, Width};

const VF: ForwardVoltage = ForwardVoltage::of::<3200>();
const BUDGETS: &[Budget] = &[Budget::of::<55_000>()];
const STEPS: usize = 48;

/// A simulated line, which can be cut short so that the simulator is not timed.
struct Line {
    simulated: SimPort,
    /// Every frame is acknowledged at once.
    shorted: bool,
}

impl Port for Line {
    type Error = Infallible;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), Infallible> {
        if !self.shorted {
            self.simulated.transfer(transfer).unwrap();
        } else if !transfer.unsent().is_empty() {
            transfer.mark_sent(black_box(transfer.unsent()).len());
            transfer.unfilled()[0] = ACK;
            transfer.mark_received(1);
        }
        Ok(())
    }

    fn send_break(&mut self, low: Micros) -> Result<(), Infallible> {
        self.simulated.send_break(low).unwrap();
        Ok(())
    }

    fn wait(&mut self, time: Micros) {
        if !self.shorted {
            self.simulated.wait(time);
        }
    }
}

/// Gives `work` a started lamp of `N` pixels on TPS92664s, all on one source.
fn with_lamp<const N: usize, T>(work: impl FnOnce(Lamp<Bus<Line>, N, 16>, &Board) -> T) -> T {
    let board = Board::default();
    let add = |address| {
        board.add(Part::Tps92664, address).unwrap();
        Chip::new(Part::Tps92664, address).unwrap()
    };
    let chips: Vec<Chip> = (0..(N / 16) as u8).map(add).collect();
    let layout = Layout::new(&chips, &Pixel::in_order::<N>(&chips, VF), BUDGETS).unwrap();
    let line = Line {
        simulated: board.port(),
        shorted: false,
    };
    let bus = Bus::new(line, bus::Config::new(Baud::M1));
    let mut lamp = Lamp::new(bus, &layout, Config::new());
    lamp.start().unwrap();
    work(lamp, &board)
}

/// Beams whose bright spot swings from side to side, asking for about `percent` of the source.
fn beams<const N: usize>(percent: usize) -> Vec<[Width; N]> {
    let brightest = 230 * percent / N;
    let beam = |step: usize| {
        let centre = N / 4 + step * 11 % STEPS * N / (2 * STEPS);
        let width = |pixel: usize| brightest * (N - pixel.abs_diff(centre)) / N;
        std::array::from_fn(|pixel| Width::saturating(width(pixel) as u16))
    };
    (0..STEPS).map(beam).collect()
}

/// Patterns shown in a second of simulated time.
fn rate<const N: usize>(patterns: &[[Width; N]]) -> u32 {
    with_lamp::<N, _>(|mut lamp, board| {
        lamp.show(&patterns[STEPS - 1]).unwrap();
        let began = board.now().get();
        for pattern in patterns {
            lamp.show(pattern).unwrap();
        }
        assert!(board.source(0).peak() <= BUDGETS[0].available());
        STEPS as u32 * 1_000_000 / (board.now().get() - began)
    })
}

fn print_rates<const N: usize>() {
    let dim = beams::<N>(25)[0];
    let flicker = |changed: usize| -> Vec<[Width; N]> {
        let mut patterns = vec![dim; STEPS];
        for pattern in patterns.iter_mut().step_by(2) {
            for width in &mut pattern[..changed] {
                *width = Width::saturating(width.get() + 1);
            }
        }
        patterns
    };
    let rates = [flicker(1), flicker(N), beams(200)].map(|patterns| rate(&patterns));
    println!("| {N} | {} | {} | {} |", rates[0], rates[1], rates[2]);
}

fn main() {
    println!("Updates per second at 1 Mbit/s, in simulated time:\n");
    println!(
        "| Pixels | One changes | All change | All change, at the budget |\n|---|---|---|---|"
    );
    print_rates::<32>();
    print_rates::<96>();
    print_rates::<256>();
    println!();
    divan::main();
}

#[divan::bench]
fn seal_frame(bencher: Bencher) {
    let widths = Widths(beams(50)[0]);
    bencher.bench(|| {
        let command = Command::Write {
            device: Device::Volatile(black_box(Address::of::<5>())),
            register: Widths::ADDRESS,
            data: &black_box(widths).to_bytes(),
        };
        command.encode().unwrap()
    });
}

#[divan::bench(consts = [32, 96, 256], args = [50, 200])]
fn show<const N: usize>(bencher: Bencher, percent: usize) {
    let patterns = beams::<N>(percent);
    let mut patterns = patterns.iter().cycle();
    with_lamp::<N, _>(|mut lamp, _| {
        lamp.bus_mut().port_mut().shorted = true;
        bencher.bench_local(|| {
            let outcome = lamp.show(patterns.next().unwrap()).unwrap();
            assert_eq!(outcome.is_scaled(), percent > 100);
        });
    });
}

#[divan::bench(consts = [32, 96, 256])]
fn pack<const N: usize>(bencher: Bencher) {
    let (leds, pattern) = ([Led::new(VF); N], beams::<N>(200)[0]);
    let planner = Planner::from_array(&leds, BUDGETS).unwrap();
    bencher.bench(|| planner.pack(black_box(&pattern), Limit::Scale).unwrap());
}
