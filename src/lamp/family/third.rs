//! The TPS92664, TPS92665 and TPS92667 in a lamp.

use super::{Context, Family, Health, Put, STATUS, Setting};
use crate::frame::tps9266x::THIRD_GENERATION;
use crate::lamp::{LedFault, Warning};
use crate::register::layout::pack_limp_bytes;
use crate::register::{Register, WatchdogTap, tick_divisor};
use crate::tps9266x::registers::{
    BankPhases, BankWidths, ClkSync, CmwTap, DefWidths, FaultResFet, FaultShort, MtpCfg,
    OpenOrDriver, OutCtrl, PwmTick, Status, SysCfg,
};

pub(in crate::lamp) static THIRD: Family = Family {
    wire: &THIRD_GENERATION,
    put,
    nearest: |clock, frequency| PwmTick::nearest(clock, frequency).into_bits(),
    divisor: tick_divisor,
    // Six bytes are needed. Eight would upset the second generation on the same bus.
    status: (SysCfg::ADDRESS, 12),
    health,
    faults: &[
        (LedFault::Open, OpenOrDriver::ADDRESS),
        (LedFault::Short, FaultShort::ADDRESS),
        (LedFault::ResistiveSwitch, FaultResFet::ADDRESS),
    ],
    group: 4,
    has_fail_safe: true,
};

fn put(setting: Setting, chip: &Context) -> Option<Put> {
    let (none, outputs) = (SysCfg::new(), OutCtrl::new());
    let set = |bits| Put::bits(bits, bits);
    let sync = |on| outputs.with_syncoen(on).with_syncpen(on);
    Some(match setting {
        Setting::Link => {
            let link = none.with_acken(true);
            Put::bits(
                link.with_septr(true).with_cmwen(true),
                link.with_septr(!chip.echo),
            )
        }
        Setting::Alive => Put {
            check: Status::CLEAR.into_bits(),
            ..Put::whole(Status::CLEAR)
        },
        Setting::Dark | Setting::Widths => Put::whole(BankWidths(chip.widths)),
        Setting::NoLimpHome | Setting::LimpHome => {
            Put::whole(DefWidths(pack_limp_bytes(&chip.widths)))
        }
        Setting::Clock => Put::bits(outputs.with_lvds_tx(true), outputs.with_lvds_tx(chip.leads)),
        Setting::Divider => Put::whole(PwmTick::from_bits(chip.divider)),
        Setting::Edge => set(none.with_pson(true)),
        Setting::Phases => Put::whole(BankPhases(chip.phases)),
        Setting::Sync => Put::bits(sync(true).with_drv_chk(true), sync(chip.drives_sync())),
        Setting::Timeout | Setting::Feed => Put::bits(
            CmwTap::new().with_tap(WatchdogTap::MAX),
            CmwTap::new().with_tap(chip.config.watchdog?),
        ),
        Setting::Watchdog if chip.config.watchdog.is_some() => set(none.with_cmwen(true)),
        Setting::Release => {
            let release = MtpCfg::new().with_fs_pin(true);
            Put::bits(release, release)
        }
        Setting::Restart => Put::whole(ClkSync::new().with_ssync(true)),
        _ => return None,
    })
}

fn health(&[syscfg, _, divider, _, clock, status, ..]: &[u8; STATUS]) -> Health {
    let (clock, status) = (ClkSync::from_bits(clock), Status::from_bits(status));
    let flag = |set: bool, warning: Warning| u16::from(set) * warning.bit();
    Health {
        // Clearing the flags sets PWR, which hides a reset just before it; ACKEN still shows one.
        intact: status.pwr() && SysCfg::from_bits(syscfg).acken(),
        divider,
        warnings: u16::from(status.with_pwr(false).into_bits())
            | flag(!clock.clk_is_ext(), Warning::OwnClock)
            | flag(clock.vdd_ov_flt(), Warning::Overvoltage),
    }
}
