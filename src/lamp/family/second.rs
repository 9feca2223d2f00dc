//! The TPS92662(A) and TPS92663(A) in a lamp.

use super::{AfterReset, BLOCK, Context, Family, Health, RegisterWrite, Setting, sixteen, twelve};
use crate::frame::tps9266x::SECOND_GENERATION;
use crate::lamp::LedFault;
use crate::register::layout::unpack_m;
use crate::register::{Register, WatchdogTap, tick_divisor};
use crate::tps92662::registers::{
    AdcId, Addressing, CmwTap, DPulses1To4, DefWidths, Fault, Phases, PwmTick, SoftSync, SysCfg,
    Widths,
};

pub(in crate::lamp) static SECOND: Family = Family {
    wire: &SECOND_GENERATION,
    encode,
    decode: |&[ref block @ .., _, _, _, _], _| sixteen(unpack_m(block)),
    nearest: |clock, frequency| PwmTick::nearest(clock, frequency).into_bits(),
    divisor: tick_divisor,
    status: (SysCfg::ADDRESS, 3),
    health,
    controls: None,
    faults: &[(LedFault::OpenOrShort, Fault::ADDRESS)],
    group: 3,
    after_reset: AfterReset::Lights,
};

fn encode(setting: Setting, chip: &Context) -> Option<RegisterWrite> {
    let none = SysCfg::new();
    let set = |bits| RegisterWrite::bits(bits, bits);
    let sync = |on| none.with_syncoen(on).with_syncpen(on);
    Some(match setting {
        Setting::Link => {
            let link = none.with_acken(true);
            RegisterWrite::bits(link.with_septr(true), link.with_septr(!chip.echo))
        }
        Setting::SetPwr => set(none.with_pwr(true)),
        Setting::Dark | Setting::Widths => RegisterWrite::whole(Widths(twelve(&chip.widths))),
        Setting::LimpHome | Setting::BlindLimpHome => {
            RegisterWrite::whole(DefWidths(twelve(&chip.widths)))
        }
        Setting::Divider => RegisterWrite::whole(PwmTick::from_bits(chip.divider)),
        Setting::Edge => set(none.with_pson(true)),
        Setting::Phases => RegisterWrite::whole(Phases(twelve(&chip.phases))),
        Setting::Role => RegisterWrite::bits(sync(true), sync(chip.drives_sync)),
        Setting::Timeout | Setting::Feed => RegisterWrite::bits(
            CmwTap::new().with_tap(WatchdogTap::MAX),
            CmwTap::new().with_tap(chip.config.watchdog?),
        ),
        Setting::Watchdog => RegisterWrite::bits(
            none.with_cmwen(true),
            none.with_cmwen(chip.config.watchdog.is_some()),
        ),
        Setting::EnterLimpHome => RegisterWrite::whole(CmwTap::new().with_tap(WatchdogTap::MIN)),
        Setting::Addressing if chip.config.addressing != Addressing::UpTo8 => {
            RegisterWrite::whole(AdcId::new().with_addressing(chip.config.addressing))
        }
        // Only the D layout has a width by itself. That it is a view of the same values as the M
        // layout rests on one source.
        Setting::DarkChannel(channel) => {
            RegisterWrite::raw(DPulses1To4::ADDRESS + 4 * (channel % 16) + 2, &[0; 2])
        }
        Setting::ClearFaults(0) => RegisterWrite::raw(Fault::ADDRESS, &[0; 2]),
        Setting::Restart => RegisterWrite::whole(SoftSync::new().with_sync(true)),
        _ => return None,
    })
}

fn health(&[syscfg, _, divider, ..]: &[u8; BLOCK]) -> Health {
    let syscfg = SysCfg::from_bits(syscfg);
    Health {
        intact: syscfg.pwr() && syscfg.acken(),
        divider,
        warnings: 0,
    }
}
