//! Questions about the blocks of phases and widths. They leave every width dark.

use anyhow::Result;
use ti_lmm::register::Register;
use ti_lmm::tps9266x::registers::{BankPhases, BankWidths, Phases, Widths};
use ti_lmm::tps92662::registers as second;
use ti_lmm::units::{Phase, Width};

use super::report::{Report, yes_or_no};
use super::subject::Subject;

/// Two values for channel 1 that differ in their top bits, their bottom bits and those between.
const TRIALS: [u16; 2] = [0x1C6, 0x239];
const AVOID_SHORT_FRAMES: &str = "Leave the lamp's short frames off.";

/// One layout's bytes for each of the two [`TRIALS`].
struct View {
    address: u8,
    bytes: [Vec<u8>; 2],
}

impl View {
    fn of<R: Register>(block: impl Fn(u16) -> R) -> Self {
        Self {
            address: R::ADDRESS,
            bytes: TRIALS.map(|value| block(value).to_bytes().as_ref().to_vec()),
        }
    }

    fn write(&self, chip: &mut Subject<'_>, trial: usize) -> Result<()> {
        chip.write_bytes(self.address, &self.bytes[trial])
    }

    fn read(&self, chip: &mut Subject<'_>) -> Result<Vec<u8>> {
        chip.read_bytes(self.address, self.bytes[0].len())
    }

    /// Writes both trials here, and returns what `other` shows after each.
    fn seen_from(&self, chip: &mut Subject<'_>, other: &Self) -> Result<[Vec<u8>; 2]> {
        self.write(chip, 0)?;
        let first = other.read(chip)?;
        self.write(chip, 1)?;
        Ok([first, other.read(chip)?])
    }

    /// Whether the two are views of the same values, packed as the drivers pack them.
    fn shares_with(&self, chip: &mut Subject<'_>, other: &Self) -> Result<&'static str> {
        let (there, here) = (self.seen_from(chip, other)?, other.seen_from(chip, self)?);
        Ok(match (there[0] != there[1], here[0] != here[1]) {
            _ if there == other.bytes && here == self.bytes => "yes",
            (true, true) => "yes, but packed in another way",
            (false, false) => "no",
            _ => "in one direction only",
        })
    }

    /// Whether a write of the first `len` bytes alone changes them.
    fn takes_part(&self, chip: &mut Subject<'_>, len: usize) -> Result<bool> {
        let part = &self.bytes[1][..len];
        self.write(chip, 0)?;
        chip.write_bytes(self.address, part)?;
        Ok(self.read(chip)?.starts_with(part))
    }
}

/// A different phase for every channel, with `first` on channel 1.
fn phases<const N: usize>(first: u16) -> [Phase; N] {
    std::array::from_fn(|index| Phase::wrapping(if index == 0 { first } else { 61 * index as u16 }))
}

/// Only channel 1 is lit, so that no two LEDs ever are.
fn widths(first: u16) -> [Width; 16] {
    std::array::from_fn(|index| Width::saturating(if index == 0 { first } else { 0 }))
}

/// The third generation's plain and bank blocks.
pub fn banks(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    // The widths go back last, once their phases are in force again.
    chip.save::<Widths>();
    chip.save::<BankWidths>();
    darken(chip)?;
    chip.save::<Phases>();
    chip.save::<BankPhases>();

    let plain = View::of(|first| Phases(phases(first)));
    let phases_shared = plain.shares_with(chip, &View::of(|first| BankPhases(phases(first))))?;
    report.add(
        "phase_bank_shared",
        "BANK_PHASE shares its values with PHASE?",
        phases_shared,
    );

    let plain = View::of(|first| Widths(widths(first)));
    let bank = View::of(|first| BankWidths(widths(first)));
    let widths_shared = plain.shares_with(chip, &bank)?;
    report.add(
        "width_bank_shared",
        "BANK_WIDTH shares its values with WIDTH?",
        widths_shared,
    );
    let (plain_part, bank_part) = (plain.takes_part(chip, 16)?, bank.takes_part(chip, 5)?);
    report.add(
        "partial_plain_write",
        "Takes a write to part of WIDTH?",
        yes_or_no(plain_part),
    );
    report.add(
        "partial_bank_write",
        "Takes a write to part of BANK_WIDTH?",
        yes_or_no(bank_part),
    );
    if [phases_shared, widths_shared] != ["yes"; 2] || !bank_part {
        report.advise(AVOID_SHORT_FRAMES);
    }
    darken(chip)
}

fn darken(chip: &mut Subject<'_>) -> Result<()> {
    chip.write(BankWidths([Width::DARK; 16]))?;
    chip.write(Widths([Width::DARK; 16]))?;
    chip.settle();
    Ok(())
}

/// The second generation's M, L and D layouts. It has no fail-safe state, and an LED that is lit
/// with no current would be flagged as a short, so only the phases are tried.
pub fn layouts(chip: &mut Subject<'_>, report: &mut Report) -> Result<()> {
    chip.save::<second::Widths>();
    chip.write(second::Widths([Width::DARK; 12]))?;
    chip.settle();

    let m = View::of(|first| second::Phases(phases(first)));
    let l = View::of(|first| second::LPhases(phases(first)));
    let d = View {
        address: second::DPulses1To4::ADDRESS,
        bytes: TRIALS.map(|phase| phase.to_le_bytes().to_vec()),
    };
    for view in [&m, &l, &d] {
        chip.save_bytes(view.address, view.bytes[0].len());
    }
    let shared = [m.shares_with(chip, &l)?, m.shares_with(chip, &d)?];
    report.add(
        "l_layout_shared",
        "LPHASE shares its values with MPHASE?",
        shared[0],
    );
    report.add(
        "d_layout_shared",
        "DPHASE shares its values with MPHASE?",
        shared[1],
    );
    if shared != ["yes"; 2] {
        report.advise(AVOID_SHORT_FRAMES);
    }
    Ok(())
}
