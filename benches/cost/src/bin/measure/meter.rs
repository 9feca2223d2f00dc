//! Counts instructions and stack.

use core::arch::asm;

use cortex_m::peripheral::{SYST, syst::SystClkSource};

/// With `-icount shift=6` an instruction takes 64 ns, and SysTick runs at 168 MHz.
const TICKS_IN_1000_INSTRUCTIONS: u64 = 64 * 168;
const TICK_MASK: u32 = 0xFF_FFFF;
const PAINT: u32 = 0xC5C5_C5C5;
const PAINTED_WORDS: usize = 2048;

/// Starts SysTick, and checks the count on code of a known length.
pub fn start() {
    let mut systick = cortex_m::Peripherals::take().unwrap().SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(TICK_MASK);
    systick.enable_counter();
    // SAFETY: these do nothing.
    let nops = instructions(|| unsafe { asm!(".rept 500", "nop", ".endr") });
    assert_eq!(nops, 500, "run QEMU with -icount shift=6");
}

/// How many instructions `work` takes, up to 1.5 million.
pub fn instructions(mut work: impl FnMut()) -> u32 {
    count(&mut work) - count(&mut || ())
}

#[inline(never)]
fn count(work: &mut dyn FnMut()) -> u32 {
    let work = core::hint::black_box(work);
    let before = SYST::get_current();
    work();
    let ticks = u64::from(before.wrapping_sub(SYST::get_current()) & TICK_MASK);
    ((ticks * 1000 + TICKS_IN_1000_INSTRUCTIONS / 2) / TICKS_IN_1000_INSTRUCTIONS) as u32
}

/// How many bytes below the caller's stack `work` writes to.
#[inline(never)]
pub fn stack(work: &mut dyn FnMut()) -> usize {
    let work = core::hint::black_box(work);
    let top: *mut u32;
    // SAFETY: nothing lives below the stack pointer, and no interrupt is enabled. The loops make
    // no call, which would use the same memory.
    unsafe {
        asm!("mov {}, sp", out(reg) top);
        let mut words = PAINTED_WORDS;
        while words > 0 {
            top.sub(words).write_volatile(PAINT);
            words -= 1;
        }
        work();
        words = PAINTED_WORDS;
        while words > 0 && top.sub(words).read_volatile() == PAINT {
            words -= 1;
        }
        4 * words
    }
}
