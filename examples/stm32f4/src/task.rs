//! The lamp as a task that never waits. It runs in TIM2's interrupt, at the lowest priority.
//!
//! The alarm, the tick and the UART all raise that one interrupt, so the engine needs no lock. It
//! must not have one that turns interrupts off: its calls last longer than a byte on the wire.

use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cortex_m::peripheral::{NVIC, Peripherals, syst::SystClkSource};
use defmt::{info, unwrap, warn};
use stm32f4xx_hal::pac::{Interrupt, TIM2};
use stm32f4xx_hal::rcc::Rcc;
use ti_lmm::lamp::{Chip, Engine, Layout, Pixel};
use ti_lmm::units::{Address, Baud, ForwardVoltage, Micros};
use ti_lmm::{layout, schedule::Budget};

use crate::runner::{Runner, Shared, Uart};
use crate::{beam, board, clock};

/// The UART's rate.
pub const BAUD: Baud = Baud::M1;
const CHIPS: [Chip; 2] = [
    Chip::tps92664(Address::of::<0>()),
    Chip::tps92664(Address::of::<1>()),
];
const PIXELS: [Pixel; 32] = Pixel::in_order(&CHIPS, ForwardVoltage::of::<3200>());
static LAYOUT: Layout<32, 2> = layout!(&CHIPS, &PIXELS, &[Budget::of::<55_000>()]);

const TICKS_PER_PIXEL: usize = 100;
/// The bus time that checking the chips may take in each tick.
const SUPERVISION: Micros = Micros::new(500);
const LOWEST_PRIORITY: u8 = 0xF0;

static TICKS: AtomicUsize = AtomicUsize::new(0);

/// Starts the clock and a tick of 1 ms, and enables the interrupts.
pub fn start(mut core: Peripherals, timer: TIM2, rcc: &mut Rcc) {
    clock::start(timer, rcc);
    core.SYST.set_clock_source(SystClkSource::Core);
    core.SYST.set_reload(board::CORE_HZ / 1000 - 1);
    core.SYST.clear_current();
    core.SYST.enable_interrupt();
    core.SYST.enable_counter();
    // SAFETY: no critical section here rests on a priority or on a masked interrupt.
    unsafe {
        core.NVIC.set_priority(Interrupt::TIM2, LOWEST_PRIORITY);
        NVIC::unmask(Interrupt::TIM2);
        NVIC::unmask(Interrupt::USART2);
    }
}

/// Has the task run as soon as nothing more urgent does.
pub fn wake() {
    NVIC::pend(Interrupt::TIM2);
}

/// Call this from SysTick's handler.
pub fn tick() {
    TICKS.fetch_add(1, Relaxed);
    wake();
}

/// All that the task keeps from one run to the next.
pub struct Task {
    engine: Engine<'static, 32, 2>,
    runner: Runner,
    last_tick: Option<usize>,
}

impl Task {
    /// The task before its first run.
    pub const NEW: Self = Self {
        engine: Engine::new(&LAYOUT, board::bus_config(BAUD), beam::CONFIG),
        runner: Runner::PoweringUp(board::POWER_UP),
        last_tick: None,
    };

    /// Call this from TIM2's handler.
    pub fn run(&mut self, uart: &Shared<impl Uart>) {
        clock::acknowledge();
        let tick = TICKS.load(Relaxed);
        if self.last_tick.is_none() {
            // Before the first action, so that a lamp that is lit stays lit through a restart.
            info!("{}", unwrap!(self.engine.set(&beam::pattern::<32>())));
        }
        if self.last_tick.replace(tick) != Some(tick) {
            self.on_tick(tick);
        }
        if let Some(time) = self.runner.run(&mut self.engine, uart) {
            clock::set_alarm(time);
        }
    }

    /// The application. None of these calls does I/O, and a transfer may be under way.
    fn on_tick(&mut self, tick: usize) {
        let mask = beam::mask::<32>(tick / TICKS_PER_PIXEL);
        unwrap!(self.engine.set_mask(&mask));
        self.engine.supervise(SUPERVISION);
        while let Some(event) = self.engine.next_event() {
            warn!("{}", event);
        }
    }
}
