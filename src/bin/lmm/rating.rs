//! Whether each pixel suits the voltage that one channel can take.

use anyhow::{Result, bail};
use ti_lmm::Part;
use ti_lmm::units::Millivolts;

use crate::output::{counted, note};
use crate::table::Table;

/// Refuses a pixel above the part's absolute limit, and warns of one above TI's recommendation.
pub fn check(table: &Table, part: Part) -> Result<()> {
    if let Some(excess) = part.max_channel_voltage().and_then(|max| above(table, max)) {
        bail!(
            "{excess}, the most that one channel of a {part} can take; give it fewer LEDs, or check --chip"
        );
    }
    if let Some(excess) = (part.recommended_channel_voltage()).and_then(|max| above(table, max)) {
        note(format_args!(
            "warning: {excess}, the most that TI recommends for one channel of a {part}; the chip may take it for an open LED"
        ));
    }
    Ok(())
}

/// Names the first pixel above `limit`, and counts the others.
fn above(table: &Table, limit: Millivolts) -> Option<String> {
    let mut pixels = (table.pixels.iter()).filter(|pixel| Millivolts::from(pixel.led.vf()) > limit);
    let first = pixels.next()?;
    let others = match pixels.count() {
        0 => String::new(),
        count => format!(" (and {})", counted(count, "more pixel")),
    };
    let (device, channel, vf) = (
        first.device,
        first.channel,
        Millivolts::from(first.led.vf()),
    );
    Some(format!(
        "device {device}, channel {channel}{others}: {vf} is above {limit}"
    ))
}
