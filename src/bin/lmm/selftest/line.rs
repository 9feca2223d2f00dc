//! Questions about frames and their answers, in the second and third generations.

use anyhow::Result;
use ti_lmm::bus::{Ack, Cause};
use ti_lmm::register::Register;
use ti_lmm::tps9266x::registers::{DefWidths, IcId};

use super::report::{Report, yes_or_no};
use super::subject::Subject;

/// Which writes are acknowledged.
pub fn acknowledges(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    let on = chip.working_syscfg();
    let off = on.with_acken(false);
    // ACKEN is set now, so these are the four changes that it can make.
    let mut seen = [false; 4];
    // A second round keeps one lost byte from passing for a rule.
    for _ in 0..2 {
        for (seen, value) in seen.iter_mut().zip([on, off, off, on]) {
            *seen |= chip.set_syscfg(value)?;
        }
    }
    let [while_set, clearing, while_clear, setting] = seen.map(yes_or_no);
    report.add("ack_while_set", "Acknowledges with ACKEN set?", while_set);
    report.add(
        "ack_while_clear",
        "Acknowledges with ACKEN clear?",
        while_clear,
    );
    report.add(
        "ack_on_setting",
        "Acknowledges the write that sets ACKEN?",
        setting,
    );
    report.add(
        "ack_on_clearing",
        "Acknowledges the write that clears it?",
        clearing,
    );
    if !seen[0] {
        report.advise("Give the bus Ack::Off, since this chip does not acknowledge.");
        chip.bus
            .set_config(chip.bus.config().with_ack(Ack::Optional));
    }
    Ok(())
}

/// Whether a chip with SEPTR = 0 ignores the frame after its own answer, if no echo comes.
pub fn own_echo(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    let (key, question) = (
        "waits_for_own_echo",
        "With SEPTR = 0, waits for its own echo?",
    );
    if chip.bus.config().echo() {
        report.add(key, question, "not tried: the line has an echo");
        return Ok(());
    }
    let working = chip.working_syscfg();
    chip.set_syscfg(working.with_septr(false))?;
    let waits = !answers_twice(chip)? && !answers_twice(chip)?;
    report.add(key, question, yes_or_no(waits));
    chip.set_syscfg(working).map(drop)
}

fn answers_twice(chip: &mut Subject<'_>) -> Result<bool> {
    chip.read::<IcId>()?;
    // A retry would follow a communications reset, which hides the answer to the question.
    let config = chip.bus.config();
    chip.bus.set_config(config.with_retries(0));
    let second = chip.bus.read(chip.endpoint, IcId::ADDRESS, &mut [0]);
    chip.bus.set_config(config);
    match second {
        Err(error) if matches!(error.cause(), Cause::NoReply) => Ok(false),
        other => Ok(other.map(|()| true)?),
    }
}

/// Whether 0x13 starts a write of eight bytes in the third generation, which sources dispute.
pub fn eight_byte_write(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    // Only the first limp-home width is lit, in case the watchdog has expired.
    let bytes = [1, 0, 0, 0, 0, 0, 0, 0];
    chip.save::<DefWidths>();
    chip.write(DefWidths([0; 16]))?;
    match chip.bus.write(chip.endpoint, DefWidths::ADDRESS, &bytes) {
        Err(error) if matches!(error.cause(), Cause::NoReply) => {}
        other => other?,
    }
    let works = chip.read_bytes(DefWidths::ADDRESS, bytes.len())? == bytes;
    report.add(
        "eight_byte_write",
        "Takes a write of 8 bytes (INIT 0x13)?",
        yes_or_no(works),
    );
    Ok(())
}
