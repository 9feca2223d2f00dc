//! The TPS92661 in a lamp.

use super::{Context, Family, Health, Put, STATUS, Setting, twelve};
use crate::frame::tps92661::WIRE;
use crate::lamp::LedFault;
use crate::register::Register;
use crate::tps92661::ChannelSet;
use crate::tps92661::registers::{DefLed, EnOn, Fault, OffCounts, OnCounts, PckDiv, SysCfg};
use crate::units::{Phase, Width};

pub(in crate::lamp) static FIRST: Family = Family {
    wire: &WIRE,
    put,
    nearest: |clock, frequency| PckDiv::nearest(clock, frequency).into_bits(),
    divisor: |code| PckDiv::from_bits(code).divisor(),
    status: (PckDiv::ADDRESS, 2),
    health,
    faults: &[(LedFault::OpenOrShort, Fault::ADDRESS)],
    group: 4,
    has_fail_safe: false,
};

fn put(setting: Setting, chip: &Context) -> Option<Put> {
    let none = SysCfg::new();
    let watchdogs = none.with_cmwen(true).with_ckwen(true);
    Some(match setting {
        Setting::Link => Put::bits(watchdogs, none),
        Setting::Alive => Put::bits(none.with_pwr(true), none.with_pwr(true)),
        Setting::Dark | Setting::Extremes => {
            let [on_low, on_high] = EnOn(channels_but(Width::DARK, chip)).to_bytes();
            let [off_low, off_high] = EnOn(channels_but(Width::FULL, chip)).to_bytes();
            // ENON and ENOFF in one frame. Its fifth byte falls on an unused address.
            Put::raw(EnOn::ADDRESS, &[on_low, on_high, off_low, off_high, 0])
        }
        Setting::NoLimpHome | Setting::LimpHome => {
            Put::whole(DefLed(channels_but(Width::DARK, chip)))
        }
        Setting::Divider => Put::whole(PckDiv::from_bits(chip.divider)),
        Setting::Phases => Put::whole(OnCounts(twelve(&chip.phases))),
        Setting::Widths => {
            let mut ends = twelve(&chip.phases);
            for (end, width) in ends.iter_mut().zip(chip.widths) {
                // OFF must never meet ON: that would flash for a whole period.
                *end = Phase::wrapping(end.get() + width.get().max(1));
            }
            Put::whole(OffCounts(ends))
        }
        Setting::Sync => Put::bits(none.with_scmast(true), none.with_scmast(chip.drives_sync())),
        Setting::Watchdog if chip.config.watchdog.is_some() => Put::bits(watchdogs, watchdogs),
        Setting::Restart => Put::raw(0, &[]),
        // Writing ones clears no fault.
        Setting::Feed => Put::raw(Fault::ADDRESS, &[u8::MAX]),
        _ => return None,
    })
}

fn channels_but(width: Width, chip: &Context) -> ChannelSet {
    let widths = chip.widths.iter().rev();
    ChannelSet::from_bits(widths.fold(0, |bits, &other| bits << 1 | u32::from(other != width)))
}

fn health(&[divider, syscfg, ..]: &[u8; STATUS]) -> Health {
    Health {
        intact: SysCfg::from_bits(syscfg).pwr(),
        divider,
        warnings: 0,
    }
}
