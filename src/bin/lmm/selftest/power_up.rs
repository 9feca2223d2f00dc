//! Questions about the state in which a chip powers up.

use anyhow::Result;
use ti_lmm::Generation;
use ti_lmm::tps9266x::registers::{MtpCfg, Status};
use ti_lmm::{tps92661, tps92662};

use super::report::{Report, yes_or_no};
use super::subject::Subject;
use crate::inspect::readable;
use crate::output::joined;

/// The bits of MTPCFG that select stand-alone mode and what the MTP preloads.
const MODE_BITS: u8 = 0x1F;
/// Registers that change by themselves, and so do not keep their reset value.
const LIVE: [&str; 7] = [
    "TCNTL", "TCNTH", "ADC1", "ADC2", "FAULTL", "FAULTH", "CERRCNT",
];

fn was_started(chip: &Subject<'_>) -> bool {
    match chip.part.generation() {
        Generation::First => chip.original::<tps92661::registers::SysCfg>().pwr(),
        Generation::Second => chip.original::<tps92662::registers::SysCfg>().pwr(),
        _ => chip.original::<Status>().pwr(),
    }
}

/// Compares the registers with the reset values that are known.
pub fn reset_values(chip: &Subject<'_>, report: &mut Report) {
    let differences = readable(chip.part).into_iter().filter_map(|register| {
        let (name, reset) = (register.name(), register.reset()?);
        let found = chip.original_bytes(register.address(), 1)[0];
        (found != reset && !LIVE.contains(&name))
            .then(|| format!("{name} is {found:02X}, not {reset:02X}"))
    });
    let answer = match joined(differences, "; ") {
        _ if was_started(chip) => {
            report.advise("Cycle the power and test again: this chip has been started.");
            "not tried: PWR is set".into()
        }
        list if list.is_empty() => "yes".into(),
        list => format!("no: {list}"),
    };
    report.add(
        "known_reset_values",
        "Has the reset values that are known?",
        answer,
    );
}

/// The third generation's MTPCFG. Every width must be dark, since this leaves fail-safe.
pub fn mtpcfg(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    let found: MtpCfg = chip.original();
    report.add(
        "en_vdd_ov",
        "Was EN_VDD_OV set?",
        yes_or_no(found.en_vdd_ov()),
    );
    let mode = found.into_bits() & MODE_BITS;
    report.add(
        "mode_bits",
        "What were MTPCFG bits 4:0?",
        format!("{mode:05b}"),
    );
    if mode != 0 {
        report.advise(
            "It may be in stand-alone mode. If it ignores its widths, try with_standalone_exit.",
        );
    }

    // Until FS_PIN is seen to read back, only PWR hints at what it was: start-up sets both.
    chip.save_as(found.with_fs_pin(was_started(chip)));
    let mut reads_as = |written| {
        chip.write(found.with_fs_pin(written))?;
        anyhow::Ok(chip.read::<MtpCfg>()?.fs_pin())
    };
    let answer = match (reads_as(false)?, reads_as(true)?) {
        (false, true) => {
            chip.save_as(found);
            "as written"
        }
        (false, false) => "always 0",
        (true, true) => "always 1",
        (true, false) => "inverted",
    };
    report.add("fs_pin_reads", "What does FS_PIN read as?", answer);
    Ok(())
}
