//! Sixteen widths packed and sealed into a frame, by this crate and by `baseline.c`.

use core::hint::black_box;

use cortex_m_semihosting::hprintln;
use ti_lmm::frame::tps9266x::{Command, Device};
use ti_lmm::frame::{Error, Frame};
use ti_lmm::register::Register;
use ti_lmm::tps9266x::registers::Widths;
use ti_lmm::units::{Address, Width};

use crate::meter::instructions;

const ADDRESS: u8 = 5;
const WIDTHS: [u16; 16] = [
    0, 1, 66, 131, 200, 257, 342, 411, 500, 577, 682, 767, 800, 901, 1022, 1023,
];

unsafe extern "C" {
    safe fn baseline_fill_table();
    safe fn baseline_bitwise(frame: &mut [u8; 25], address: u8, widths: &[u16; 16]);
    safe fn baseline_table(frame: &mut [u8; 25], address: u8, widths: &[u16; 16]);
}

/// It takes what the C functions take.
#[inline(never)]
fn seal(frame: &mut Result<Frame, Error>, address: Address<30>, widths: &[Width; 16]) {
    let command = Command::Write {
        device: Device::Volatile(address),
        register: Widths::ADDRESS,
        data: &Widths(*widths).to_bytes(),
    };
    *frame = command.encode();
}

pub fn measure() {
    let (mut bitwise, mut table) = ([0; 25], [0; 25]);
    baseline_fill_table();
    let count = instructions(|| baseline_bitwise(&mut bitwise, ADDRESS, &WIDTHS));
    hprintln!("frame_c_bitwise {}", count);
    let count = instructions(|| baseline_table(&mut table, ADDRESS, &WIDTHS));
    hprintln!("frame_c_table {}", count);

    let address = black_box(Address::of::<ADDRESS>());
    let widths = black_box(WIDTHS.map(Width::saturating));
    let mut ours = Err(Error::Truncated);
    let count = instructions(|| seal(&mut ours, address, &widths));
    hprintln!("frame {}", count);

    assert_eq!(*ours.unwrap(), bitwise);
    assert_eq!(table, bitwise);
}
