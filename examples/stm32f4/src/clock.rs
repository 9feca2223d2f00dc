//! TIM2 as a count of microseconds that wraps at 32 bits, with channel 1 as an alarm.

use cortex_m::peripheral::NVIC;
use stm32f4xx_hal::pac::{Interrupt, TIM2};
use stm32f4xx_hal::{rcc::Rcc, timer::FTimerUs};
use ti_lmm::units::Micros;

/// Starts the count at 0.
pub fn start(timer: TIM2, rcc: &mut Rcc) {
    // The HAL turns the timer on and sets its prescaler. It has no type for the rest.
    let timer = FTimerUs::new(timer, rcc).release();
    if cfg!(feature = "qemu") {
        // QEMU's timers run at 1 GHz. They have no channels, so there the tick stands in for the alarm.
        timer.psc().write(|w| w.psc().set(999));
    }
    timer.egr().write(|w| w.ug().set_bit()); // Loads the prescaler.
    timer.dier().write(|w| w.cc1ie().set_bit());
    timer.cr1().write(|w| w.cen().set_bit());
}

/// The time now.
pub fn now() -> Micros {
    Micros::new(timer().cnt().read().bits())
}

/// A time that is at least `span` from now, though the present microsecond may be nearly over.
pub fn after(span: Micros) -> Micros {
    now() + span + Micros::new(1)
}

/// Whether `time` has come. It must be within 35 minutes of now.
pub fn has_come(time: Micros) -> bool {
    (now() - time).get().cast_signed() >= 0
}

/// Raises TIM2's interrupt at `time`, in place of any earlier alarm.
pub fn set_alarm(time: Micros) {
    timer().ccr1().write(|w| w.ccr().set(time.get()));
    // The count may have gone past before the channel was set.
    if has_come(time) {
        NVIC::pend(Interrupt::TIM2);
    }
}

/// Clears the alarm's flag.
pub fn acknowledge() {
    timer().sr().write(|w| w.cc1if().clear());
}

fn timer() -> TIM2 {
    // SAFETY: `start` has taken the only other handle, and each use is a single read or write.
    unsafe { TIM2::steal() }
}
