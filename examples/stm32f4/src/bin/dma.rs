//! The adaptive beam of `interrupts.rs`, with DMA in place of an interrupt for each byte.
//!
//! `cargo run --release --bin dma` flashes it and shows the log. It has run neither on a board nor
//! under QEMU, which has no DMA. The wiring is that of `tps92664.rs`, and the lamp is in `task.rs`.

#![no_std]
#![no_main]

use core::sync::atomic::{AtomicU8, Ordering, fence};

use cortex_m_rt::{entry, exception};
use headlamp_stm32f4::board;
use headlamp_stm32f4::runner::{RX_BUFFER, Shared, Uart};
use headlamp_stm32f4::task::{self, Task};
use stm32f4xx_hal::dma::traits::Stream;
use stm32f4xx_hal::dma::{DmaChannel, DmaDirection, Stream5, Stream6, StreamsTuple};
use stm32f4xx_hal::pac::{self, DMA1, interrupt};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::serial::{CFlag, Event, Serial, config::DmaConfig};
use ti_lmm::lamp::{Action, Report};

static UART: Shared<DmaUart> = Shared::empty();

// These are atomic because DMA uses them behind the compiler's back. Keep them out of the CCM RAM,
// which DMA cannot reach.
static FRAME: [AtomicU8; Action::MAX_LEN] = [const { AtomicU8::new(0) }; Action::MAX_LEN];
static RING: [AtomicU8; RX_BUFFER] = [const { AtomicU8::new(0) }; RX_BUFFER];

#[entry]
fn main() -> ! {
    let core = defmt::unwrap!(cortex_m::Peripherals::take());
    let device = defmt::unwrap!(pac::Peripherals::take());
    let mut rcc = board::clocks(device.RCC);
    let pins = device.GPIOA.split(&mut rcc);

    let streams = StreamsTuple::new(device.DMA1, &mut rcc);
    let (mut rx, mut tx) = (streams.5, streams.6);
    let data_register = device.USART2.dr().as_ptr() as u32;
    connect(
        &mut tx,
        DmaDirection::MemoryToPeripheral,
        data_register,
        &FRAME,
    );
    connect(
        &mut rx,
        DmaDirection::PeripheralToMemory,
        data_register,
        &RING,
    );
    // Reception never stops, so it cannot miss the start of an answer.
    rx.set_circular_mode(true);
    rx.set_number_of_transfers(RX_BUFFER as u16);
    // SAFETY: the stream stays within `RING`.
    unsafe { rx.enable() };

    let config = board::uart_config(task::BAUD).dma(DmaConfig::TxRx);
    let mut serial = board::uart(device.USART2, (pins.pa2, pins.pa3), config, &mut rcc);
    serial.listen(Event::TransmissionComplete | Event::Idle);
    UART.put(DmaUart {
        serial,
        tx,
        rx,
        oldest: 0,
    });
    task::start(core, device.TIM2, &mut rcc);
    loop {
        cortex_m::asm::wfi(); // The rest of the firmware goes here.
    }
}

/// Sets a stream up to move bytes between USART2 and `memory`.
fn connect(stream: &mut impl Stream, to: DmaDirection, register: u32, memory: &'static [AtomicU8]) {
    stream.set_channel(DmaChannel::Channel4);
    stream.set_direction(to);
    stream.set_peripheral_address(register);
    stream.set_memory_address(memory.as_ptr() as u32);
    stream.set_memory_increment(true);
}

/// A frame has left, or the line has gone idle after an answer.
#[interrupt]
fn USART2() {
    UART.lock(|uart| {
        uart.serial.clear_flags(CFlag::TransmissionComplete);
        // Clearing this flag reads the data register, which could take a byte from the stream.
        if uart.serial.is_idle() {
            uart.serial.clear_idle_interrupt();
        }
    });
    task::wake();
}

#[exception]
fn SysTick() {
    task::tick();
}

#[interrupt]
fn TIM2() {
    static mut TASK: Task = Task::NEW;
    TASK.run(&UART);
}

/// USART2, sending from `FRAME` and receiving into `RING`.
///
/// It reports no line errors. A damaged byte is stored like any other, and the engine's checks of
/// the echo, the acknowledge and the CRC find it.
struct DmaUart {
    serial: Serial<pac::USART2>,
    tx: Stream6<DMA1>,
    rx: Stream5<DMA1>,
    /// The place in `RING` of the first byte that has not been taken.
    oldest: usize,
}

impl Uart for DmaUart {
    fn send(&mut self, frame: &[u8]) {
        for (slot, &byte) in FRAME.iter().zip(frame) {
            slot.store(byte, Ordering::Relaxed);
        }
        fence(Ordering::Release);
        self.tx.clear_all_flags(); // A stream does not start while they are set.
        self.tx
            .set_number_of_transfers(frame.len().min(FRAME.len()) as u16);
        // SAFETY: the stream stays within `FRAME`.
        unsafe { self.tx.enable() };
    }

    fn is_sending(&self) -> bool {
        self.tx.is_enabled() // The hardware clears that after the last byte.
    }

    fn cancel(&mut self) {
        // SAFETY: the stream only reads memory.
        unsafe { self.tx.disable() };
    }

    fn arrived(&self) -> usize {
        // The stream counts down to the end of the ring.
        let next = RX_BUFFER - usize::from(self.rx.number_of_transfers());
        (next + RX_BUFFER - self.oldest) % RX_BUFFER
    }

    fn take<'a>(&mut self, room: &'a mut [u8]) -> Report<'a> {
        let len = room.len().min(self.arrived());
        fence(Ordering::Acquire);
        for slot in &mut room[..len] {
            *slot = RING[self.oldest].load(Ordering::Relaxed);
            self.oldest = (self.oldest + 1) % RX_BUFFER;
        }
        Report::Received(&room[..len])
    }
}
