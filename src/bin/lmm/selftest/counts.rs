//! Whether a TPS92661's count can be read back before the chip has loaded it.

use anyhow::{Result, ensure};
use ti_lmm::tps92661::registers::{OffCounts, OnCounts, PckDiv};
use ti_lmm::units::{Hertz, Phase};

use super::report::Report;
use super::subject::Subject;

/// A count may happen to load between a write and the read after it, but not every time.
const ROUNDS: u16 = 6;

pub fn read_back(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    // The slowest PWM leaves the most time to read a count that has not yet loaded.
    let clock = chip.bus.config().baud().clock();
    let slowest = PckDiv::nearest(clock, Hertz::new(1));
    chip.allow_period(slowest.period(clock));
    chip.save::<PckDiv>();
    chip.save::<OffCounts>();
    let mut tries = chip.bus.config().retries();
    chip.write(slowest)?;
    while chip.read::<PckDiv>()? != slowest {
        ensure!(tries > 0, "PCKDIV does not read back");
        tries -= 1;
        chip.write(slowest)?;
    }

    let OnCounts([on, ..]) = chip.original();
    let mut counts: OffCounts = chip.original();
    let (mut at_once, mut later) = (0, 0);
    for round in 0..ROUNDS {
        counts.0[0] = Phase::wrapping(on.get() + 100 + round);
        chip.write(counts)?;
        if chip.read::<OffCounts>()? == counts {
            at_once += 1;
        } else {
            chip.settle();
            later += u16::from(chip.read::<OffCounts>()? == counts);
        }
    }
    // A count that never shows may be a lost frame, since nothing acknowledges a write.
    let answer = match (at_once > ROUNDS / 2, later) {
        (_, 1..) => "once it has loaded",
        (true, 0) => "at once",
        (false, 0) => "not within two periods",
    };
    report.add(
        "count_reads_back",
        "When does a new OFF count read back?",
        answer,
    );
    Ok(())
}
