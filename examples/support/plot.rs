//! A string's voltage over one PWM period, for a terminal.

use ti_lmm::units::Millivolts;

pub const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const COLUMNS: usize = 64;
const VOLTS_PER_ROW: u32 = 10;

/// Each column shows the highest voltage of its 16 counts. `vmax` is drawn as a dotted line.
pub fn print(waveform: &[Millivolts], vmax: Millivolts) {
    let row_height = VOLTS_PER_ROW * 1000;
    let highest = |counts: &[Millivolts]| counts.iter().max().map_or(0, |volts| volts.get());
    let columns: Vec<u32> = waveform
        .chunks(waveform.len() / COLUMNS)
        .map(highest)
        .collect();

    for row in (0..highest(waveform).max(vmax.get()).div_ceil(row_height)).rev() {
        let floor = row * row_height;
        let holds_vmax = vmax.get().saturating_sub(1) / row_height == row;
        let cell =
            |&millivolts: &u32| match (millivolts.saturating_sub(floor) * 8).div_ceil(row_height) {
                0 if holds_vmax => '·',
                eighths => EIGHTHS[eighths.min(8) as usize],
            };
        let line: String = columns.iter().map(cell).collect();
        let note = if holds_vmax {
            format!(" Vmax {vmax}")
        } else {
            String::new()
        };
        println!("{:>5} V |{line}|{note}", floor / 1000);
    }
    println!(
        "{:9}{:<half$}{:>half$}",
        "",
        "count 0",
        1023,
        half = COLUMNS / 2
    );
}
