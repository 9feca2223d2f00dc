//! The TPS92661 in a lamp.

use super::{AfterReset, BLOCK, Context, Family, Health, RegisterWrite, Setting, sixteen, twelve};
use crate::frame::tps92661::WIRE;
use crate::lamp::LedFault;
use crate::register::Register;
use crate::register::layout::unpack_groups;
use crate::tps92661::ChannelSet;
use crate::tps92661::registers::{DefLed, EnOn, Fault, OffCounts, OnCounts, PckDiv, SysCfg};
use crate::units::{Phase, Width};

pub(in crate::lamp) static FIRST: Family = Family {
    wire: &WIRE,
    encode,
    decode: |&[ref block @ .., _, _, _, _, _], _| sixteen(unpack_groups(block)),
    nearest: |clock, frequency| PckDiv::nearest(clock, frequency).into_bits(),
    divisor: |code| PckDiv::from_bits(code).divisor(),
    status: (PckDiv::ADDRESS, 2),
    health,
    controls: None,
    faults: &[(LedFault::OpenOrShort, Fault::ADDRESS)],
    group: 4,
    after_reset: AfterReset::Disabled,
};

fn encode(setting: Setting, chip: &Context) -> Option<RegisterWrite> {
    let none = SysCfg::new();
    let watchdogs = none.with_cmwen(true).with_ckwen(true);
    Some(match setting {
        Setting::SetPwr => RegisterWrite::bits(none.with_pwr(true), none.with_pwr(true)),
        // Its limp-home widths are dark or full, so the masks alone can show them.
        Setting::Dark
        | Setting::EnableMasks
        | Setting::BlindEnableMasks
        | Setting::EnterLimpHome => {
            let [on_low, on_high] = EnOn(channels_but(Width::DARK, chip)).to_bytes();
            let [off_low, off_high] = match setting {
                Setting::BlindEnableMasks => EnOn(ChannelSet::from_bits(u32::MAX)),
                _ => EnOn(channels_but(Width::FULL, chip)),
            }
            .to_bytes();
            // ENON and ENOFF in one frame. Its fifth byte falls on an unused address.
            RegisterWrite::raw(EnOn::ADDRESS, &[on_low, on_high, off_low, off_high, 0])
        }
        Setting::LimpHome | Setting::BlindLimpHome => {
            RegisterWrite::whole(DefLed(channels_but(Width::DARK, chip)))
        }
        Setting::Divider => RegisterWrite::whole(PckDiv::from_bits(chip.divider)),
        Setting::Phases => RegisterWrite::whole(OnCounts(twelve(&chip.phases))),
        Setting::Widths => {
            let mut ends = twelve(&chip.phases);
            for (end, width) in ends.iter_mut().zip(chip.widths) {
                // OFF must never meet ON: that would flash for a whole period.
                *end = Phase::wrapping(end.get() + width.get().max(1));
            }
            RegisterWrite::whole(OffCounts(ends))
        }
        Setting::Role => {
            RegisterWrite::bits(none.with_scmast(true), none.with_scmast(chip.drives_sync))
        }
        Setting::Watchdog if chip.config.watchdog.is_some() => {
            RegisterWrite::bits(watchdogs, watchdogs)
        }
        Setting::Watchdog => RegisterWrite::bits(watchdogs, none),
        Setting::ClearFaults(0) => RegisterWrite::raw(Fault::ADDRESS, &[0; 2]),
        Setting::Restart => RegisterWrite::raw(0, &[]),
        // Writing ones clears no fault.
        Setting::Feed => RegisterWrite::raw(Fault::ADDRESS, &[u8::MAX]),
        _ => return None,
    })
}

fn channels_but(width: Width, chip: &Context) -> ChannelSet {
    let widths = chip.widths.iter().rev();
    ChannelSet::from_bits(widths.fold(0, |bits, &other| bits << 1 | u32::from(other != width)))
}

fn health(&[divider, syscfg, ..]: &[u8; BLOCK]) -> Health {
    Health {
        intact: SysCfg::from_bits(syscfg).pwr(),
        divider,
        warnings: 0,
    }
}
