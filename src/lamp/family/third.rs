//! The TPS92664, TPS92665 and TPS92667 in a lamp.

use super::{AfterReset, BLOCK, CHANNELS, Context, Family, Health, RegisterWrite, Setting};
use crate::frame::tps9266x::THIRD_GENERATION;
use crate::lamp::{LedFault, Warning};
use crate::register::layout::{Count, pack_limp_bytes, pack_plain, unpack_bank, unpack_plain};
use crate::register::{Register, WatchdogTap, tick_divisor};
use crate::tps9266x::registers::{
    BankPhases, BankWidths, ClkSync, CmwTap, DefWidths, FaultResFet, FaultShort, MtpCfg,
    OpenOrDriver, OutCtrl, Phases, PwmTick, Status, SysCfg, Widths,
};

pub(in crate::lamp) static THIRD: Family = Family {
    wire: &THIRD_GENERATION,
    encode,
    decode: |block, short| match short {
        true => unpack_bank(block),
        false => unpack_plain(block),
    },
    nearest: |clock, frequency| PwmTick::nearest(clock, frequency).into_bits(),
    divisor: tick_divisor,
    // It takes in the LED faults.
    status: (SysCfg::ADDRESS, 12),
    health,
    controls: Some((MtpCfg::ADDRESS, 2)),
    faults: &[
        (LedFault::Open, OpenOrDriver::ADDRESS),
        (LedFault::Short, FaultShort::ADDRESS),
        (LedFault::ResistiveSwitch, FaultResFet::ADDRESS),
    ],
    group: 4,
    after_reset: AfterReset::FailSafe,
};

fn encode(setting: Setting, chip: &Context) -> Option<RegisterWrite> {
    match (setting, chip.config.short_frames) {
        (Setting::Dark | Setting::Widths, false) => plain_block(Widths::ADDRESS, &chip.widths),
        (Setting::Phases, false) => plain_block(Phases::ADDRESS, &chip.phases),
        _ => encode_others(setting, chip),
    }
}

#[inline(never)] // By itself it packs straight into the result.
fn plain_block(register: u8, counts: &[impl Count; CHANNELS]) -> Option<RegisterWrite> {
    Some(RegisterWrite::raw(register, &pack_plain(counts)))
}

/// Every other setting, and the counts for short frames.
#[inline(never)]
fn encode_others(setting: Setting, chip: &Context) -> Option<RegisterWrite> {
    let (none, outputs) = (SysCfg::new(), OutCtrl::new());
    let set = |bits| RegisterWrite::bits(bits, bits);
    let sync = |on| outputs.with_syncoen(on).with_syncpen(on);
    Some(match setting {
        Setting::Link => {
            let link = none.with_acken(true);
            RegisterWrite::bits(link.with_septr(true), link.with_septr(!chip.echo))
        }
        Setting::SetPwr => RegisterWrite {
            check: Status::CLEAR.into_bits(),
            ..RegisterWrite::whole(Status::CLEAR)
        },
        Setting::Dark | Setting::Widths => RegisterWrite::whole(BankWidths(chip.widths)),
        Setting::Phases => RegisterWrite::whole(BankPhases(chip.phases)),
        Setting::LimpHome | Setting::BlindLimpHome => {
            RegisterWrite::whole(DefWidths(pack_limp_bytes(&chip.widths)))
        }
        Setting::SendClock if chip.leads => {
            RegisterWrite::bits(outputs.with_lvds_tx(true), outputs.with_lvds_tx(true))
        }
        Setting::NoDriverCheck => RegisterWrite::bits(outputs.with_drv_chk(true), outputs),
        Setting::Divider => RegisterWrite::whole(PwmTick::from_bits(chip.divider)),
        Setting::Edge => set(none.with_pson(true)),
        Setting::Role => {
            RegisterWrite::bits(sync(true).with_lvds_tx(!chip.leads), sync(chip.drives_sync))
        }
        Setting::Timeout | Setting::Feed => RegisterWrite::bits(
            CmwTap::new().with_tap(WatchdogTap::MAX),
            CmwTap::new().with_tap(chip.config.watchdog?),
        ),
        Setting::Watchdog => RegisterWrite::bits(
            none.with_cmwen(true),
            none.with_cmwen(chip.config.watchdog.is_some()),
        ),
        Setting::EnterLimpHome => RegisterWrite::whole(CmwTap::new().with_tap(WatchdogTap::MIN)),
        Setting::UndoRelease(bits) => {
            RegisterWrite::whole(MtpCfg::from_bits(bits).with_fs_pin(false))
        }
        Setting::LeaveStandalone => RegisterWrite::whole(MtpCfg::new()),
        Setting::ClearFaults(kind) => {
            RegisterWrite::raw(THIRD.faults.get(usize::from(kind))?.1, &[0; 2])
        }
        Setting::Release => {
            let release = MtpCfg::new().with_fs_pin(true).with_en_vdd_ov(true);
            RegisterWrite::bits(release, release)
        }
        Setting::Restart => RegisterWrite::whole(ClkSync::new().with_ssync(true)),
        _ => return None,
    })
}

fn health(&[syscfg, _, divider, _, clock, status, ..]: &[u8; BLOCK]) -> Health {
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
