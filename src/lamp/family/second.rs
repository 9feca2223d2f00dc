//! The TPS92662(A) and TPS92663(A) in a lamp.

use super::{Context, Family, Health, Put, STATUS, Setting, twelve};
use crate::frame::tps9266x::SECOND_GENERATION;
use crate::lamp::LedFault;
use crate::register::{Register, WatchdogTap, tick_divisor};
use crate::tps92662::registers::{
    AdcId, Addressing, CmwTap, DefWidths, Fault, Phases, PwmTick, SoftSync, SysCfg, Widths,
};

pub(in crate::lamp) static SECOND: Family = Family {
    wire: &SECOND_GENERATION,
    put,
    nearest: |clock, frequency| PwmTick::nearest(clock, frequency).into_bits(),
    divisor: tick_divisor,
    status: (SysCfg::ADDRESS, 3),
    health,
    faults: &[(LedFault::OpenOrShort, Fault::ADDRESS)],
    group: 3,
    has_fail_safe: false,
};

fn put(setting: Setting, chip: &Context) -> Option<Put> {
    let none = SysCfg::new();
    let set = |bits| Put::bits(bits, bits);
    let sync = |on| none.with_syncoen(on).with_syncpen(on);
    Some(match setting {
        Setting::Link => {
            let link = none.with_acken(true);
            Put::bits(
                link.with_septr(true).with_cmwen(true),
                link.with_septr(!chip.echo),
            )
        }
        Setting::Alive => set(none.with_pwr(true)),
        Setting::Dark | Setting::Widths => Put::whole(Widths(twelve(&chip.widths))),
        Setting::NoLimpHome | Setting::LimpHome => Put::whole(DefWidths(twelve(&chip.widths))),
        Setting::Divider => Put::whole(PwmTick::from_bits(chip.divider)),
        Setting::Edge => set(none.with_pson(true)),
        Setting::Phases => Put::whole(Phases(twelve(&chip.phases))),
        Setting::Sync => Put::bits(sync(true), sync(chip.drives_sync())),
        Setting::Timeout | Setting::Feed => Put::bits(
            CmwTap::new().with_tap(WatchdogTap::MAX),
            CmwTap::new().with_tap(chip.config.watchdog?),
        ),
        Setting::Watchdog if chip.config.watchdog.is_some() => set(none.with_cmwen(true)),
        Setting::Addressing if chip.config.addressing != Addressing::UpTo8 => {
            Put::whole(AdcId::new().with_addressing(chip.config.addressing))
        }
        Setting::Restart => Put::whole(SoftSync::new().with_sync(true)),
        _ => return None,
    })
}

fn health(&[syscfg, _, divider, ..]: &[u8; STATUS]) -> Health {
    let syscfg = SysCfg::from_bits(syscfg);
    Health {
        intact: syscfg.pwr() && syscfg.acken(),
        divider,
        warnings: 0,
    }
}
