//! A lamp on a bad line: 1 % of its exchanges are hit by a fault, and now and then a chip browns
//! out. The exchanges are shared between the three generations, with and without echo.
//!
//! It fails if any write of the lamp's is over budget, or if the chips do not end up holding what
//! the lamp believes. It also counts the wrong values that the protocol let through.
//!
//! ```sh
//! cargo run --release --example soak --features sim -- [EXCHANGES] [SEED]
//! ```

#[path = "../tests/support/worst_case.rs"]
mod worst_case;

use std::{env, error::Error};

use fastrand::Rng;
use ti_lmm::Part::{self, Tps92661, Tps92662, Tps92664, Tps92665, Tps92667};
use ti_lmm::bus::{Bus, Endpoint};
use ti_lmm::lamp::{self, Chip, Event, Lamp, Layout, Pixel, Progress, Warning};
use ti_lmm::register::WatchdogTap;
use ti_lmm::schedule::Budget;
use ti_lmm::sim::{self, Board, FaultKind, Latching, SimPort};
use ti_lmm::units::{ForwardVoltage, Micros, Width};
use worst_case::{Watched, Wire, WorstCase};

const VF: ForwardVoltage = ForwardVoltage::of::<3200>();
const BUDGET: Budget = Budget::of::<55_000>();
const PIXELS: usize = 36;
/// The chips of each bus, with the register and the length of their phases.
const BUSES: [([Part; 3], u8, u8); 3] = [
    ([Tps92661; 3], 0x00, 15),
    ([Tps92662; 3], 0x00, 16),
    ([Tps92664, Tps92667, Tps92665], 0x3D, 20),
];

type SoakedLamp<'a> = Lamp<'a, Bus<Watched<SimPort>>, PIXELS, 3>;

#[derive(Default)]
struct Tally {
    exchanges: u64,
    faults: u64,
    brown_outs: u64,
    patterns: u64,
    chips_lost: u64,
    reads: u64,
    reads_of_zeros: u64,
    other_wrong_reads: u64,
    wrong_widths: u64,
    false_events: u64,
    over_in_the_model: u64,
    over_in_the_simulator: u64,
    wrong_at_the_end: u64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let argument = |place, default| {
        env::args()
            .nth(place)
            .map_or(Ok(default), |text| text.parse())
    };
    let (exchanges, seed): (u64, u64) = (argument(1, 1_000_000)?, argument(2, 1)?);

    let (mut tally, mut rng) = (Tally::default(), Rng::with_seed(seed));
    for bus in BUSES {
        for (echo, latching) in [(false, Latching::AtOnce), (true, Latching::PulseEdge)] {
            let line = sim::Config::new().with_echo(echo).with_latching(latching);
            let board = Board::new(line.with_seed(rng.u64(..)));
            soak(&board, bus, exchanges.div_ceil(6), &mut rng, &mut tally)?;
        }
    }

    for (count, what) in [
        (tally.exchanges, "exchanges"),
        (tally.faults, "faults on the line"),
        (tally.brown_outs, "brown-outs"),
        (tally.patterns, "patterns"),
        (tally.chips_lost, "times that a chip was lost for a while"),
        (tally.reads, "plain reads, checked against the chip"),
        (
            tally.reads_of_zeros,
            "  accepted as all zeros, which has a valid CRC",
        ),
        (
            tally.other_wrong_reads,
            "  accepted with any other wrong value",
        ),
        (
            tally.wrong_widths,
            "patterns wrongly believed to have arrived",
        ),
        (
            tally.false_events,
            "faults or warnings reported that were not there",
        ),
        (
            tally.over_in_the_model,
            "counts over budget in the worst-case model",
        ),
        (
            tally.over_in_the_simulator,
            "counts over budget in the simulator",
        ),
        (
            tally.wrong_at_the_end,
            "lamps that differ from their chips at the end",
        ),
    ] {
        println!("{count:>9} {what}");
    }
    match tally.over_in_the_model + tally.over_in_the_simulator + tally.wrong_at_the_end {
        0 => Ok(()),
        _ => Err("the last three counts must be 0".into()),
    }
}

fn soak(
    board: &Board,
    (parts, register, len): ([Part; 3], u8, u8),
    exchanges: u64,
    rng: &mut Rng,
    tally: &mut Tally,
) -> Result<(), Box<dyn Error>> {
    let (mut chips, mut simulated, mut wires) = (Vec::new(), Vec::new(), Vec::new());
    for (address, part) in (0..).zip(parts) {
        chips.push(Chip::new(part, address)?);
        simulated.push(board.add(part, address)?);
        wires.extend((0..part.channels()).map(|channel| Wire {
            generation: part.generation(),
            address,
            channel,
            millivolts: VF.get().into(),
            source: 0,
        }));
    }
    let leds: Vec<_> = simulated.iter().flat_map(sim::Chip::leds).collect();
    let agrees = |lamp: &SoakedLamp| {
        let mut pairs = lamp.pulses().zip(&leds);
        pairs.all(|(pulse, led)| pulse.width() == led.programmed().width())
    };
    let model = WorstCase::new(board, &wires, BUDGET.available().get() as i32);
    board.source(0).set_limit(BUDGET.available());

    let layout = Layout::new(&chips, &Pixel::in_order::<PIXELS>(&chips, VF), &[BUDGET])?;
    let bus = Bus::new(Watched(board.port(), model.clone()), board.bus_config());
    let config = lamp::Config::new().with_watchdog(WatchdogTap::of::<6>());
    let mut lamp: SoakedLamp = Lamp::new(bus, &layout, config);
    lamp.start()?;
    board.set_fault_rate(10_000, FaultKind::LINE);

    while board.counters().exchanges < exchanges {
        if rng.bool() {
            lamp.set(
                &[(); PIXELS].map(|()| Width::saturating(rng.u16(..1400).saturating_sub(200))),
            )?;
            tally.patterns += 1;
        }
        if lamp.poll(|| board.now()) == Ok(Progress::Done) && lamp.is_running() && !agrees(&lamp) {
            // After a brown-out the chip's PWR is clear, and the lamp has yet to look.
            tally.wrong_widths += u64::from(simulated.iter().all(has_power_flag));
        }
        let _ = lamp.supervise(Micros::new(500));
        while let Some(event) = lamp.next_event() {
            match event {
                Event::Lost(_) => tally.chips_lost += 1,
                Event::Reset(_) | Event::Restored(_) | Event::Warning(_, Warning::Mtp) => {}
                _ => tally.false_events += 1,
            }
        }

        let chip = &simulated[rng.usize(..3)];
        let (from, mut read) = (
            Endpoint::new(chip.part(), chip.address())?,
            vec![0; len.into()],
        );
        if lamp.bus_mut().read(from, register, &mut read).is_ok() {
            tally.reads += 1;
            match read
                .iter()
                .zip(register..)
                .all(|(&byte, at)| byte == chip.peek(at))
            {
                true => {}
                false if read.iter().all(|&byte| byte == 0) => tally.reads_of_zeros += 1,
                false => tally.other_wrong_reads += 1,
            }
        }

        // Not the leader: without its clock the others drift, whatever is written to them.
        if rng.u32(..2000) == 0 {
            simulated[rng.usize(1..3)].power_cycle();
            tally.brown_outs += 1;
        }
        board.run_for(Micros::new(rng.u32(..3000)));
    }

    tally.exchanges += board.counters().exchanges;
    tally.faults += FaultKind::LINE
        .iter()
        .map(|&kind| board.injected(kind))
        .sum::<u64>();
    board.heal();
    for _ in 0..40 {
        let _ = lamp.supervise(Micros::new(5000));
        let _ = lamp.wait(Micros::new(5000));
    }
    tally.wrong_at_the_end += u64::from(!(lamp.is_running() && agrees(&lamp) && board.in_sync()));
    tally.over_in_the_model += model.borrow().counts_over as u64;
    tally.over_in_the_simulator += board.source(0).counts_over();
    Ok(())
}

fn has_power_flag(chip: &sim::Chip) -> bool {
    let register = match chip.part() {
        Tps92661 => 0xC1,
        Tps92662 => 0x80,
        _ => 0x85,
    };
    chip.peek(register) & 1 == 1
}
