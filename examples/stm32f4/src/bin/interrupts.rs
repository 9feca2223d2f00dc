//! The adaptive beam with no waiting, driven by the UART's interrupt and a tick of 1 ms.
//!
//! `cargo run --release --bin interrupts` flashes it and shows the log. It has not run on a board.
//! The wiring is that of `tps92664.rs`, and the lamp is in `task.rs`.

#![no_std]
#![no_main]

use cortex_m_rt::{entry, exception};
use embedded_hal_nb::nb;
use embedded_hal_nb::serial::{Read, Write};
use headlamp_stm32f4::board;
use headlamp_stm32f4::runner::{RX_BUFFER, Shared, Uart};
use headlamp_stm32f4::task::{self, Task};
use heapless::Deque;
use stm32f4xx_hal::pac::{self, interrupt};
use stm32f4xx_hal::serial::{Event, Serial};
use stm32f4xx_hal::{Listen, gpio::GpioExt};
use ti_lmm::lamp::{Action, Report};

static UART: Shared<BufferedUart> = Shared::empty();

#[entry]
fn main() -> ! {
    let core = defmt::unwrap!(cortex_m::Peripherals::take());
    let device = defmt::unwrap!(pac::Peripherals::take());
    let mut rcc = board::clocks(device.RCC);
    let pins = device.GPIOA.split(&mut rcc);

    let config = board::uart_config(task::BAUD);
    let mut serial = board::uart(device.USART2, (pins.pa2, pins.pa3), config, &mut rcc);
    serial.listen(Event::RxNotEmpty);
    UART.put(BufferedUart {
        serial,
        unsent: Deque::new(),
        received: Deque::new(),
    });
    task::start(core, device.TIM2, &mut rcc);
    loop {
        cortex_m::asm::wfi(); // The rest of the firmware goes here.
    }
}

/// This has the highest priority, since the USART holds a received byte for only 10 µs.
#[interrupt]
fn USART2() {
    UART.lock(|uart| {
        uart.receive();
        uart.transmit();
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

/// USART2, with a queue each way that its interrupt serves.
struct BufferedUart {
    serial: Serial<pac::USART2>,
    unsent: Deque<u8, { Action::MAX_LEN }>,
    /// `None` stands for a framing error, noise or an overrun.
    received: Deque<Option<u8>, RX_BUFFER>,
}

impl BufferedUart {
    fn receive(&mut self) {
        let byte = self.serial.read();
        if byte != Err(nb::Error::WouldBlock) {
            // Only noise can fill the queue, and the engine finds enough of it there.
            let _ = self.received.push_back(byte.ok());
        }
    }

    fn transmit(&mut self) {
        while let Some(&byte) = self.unsent.front() {
            if self.serial.write(byte).is_err() {
                return self.serial.listen(Event::TxEmpty);
            }
            self.unsent.pop_front();
        }
        self.serial.unlisten(Event::TxEmpty);
    }
}

impl Uart for BufferedUart {
    fn send(&mut self, frame: &[u8]) {
        self.unsent.extend(frame);
        self.transmit();
    }

    fn is_sending(&self) -> bool {
        !self.unsent.is_empty()
    }

    fn cancel(&mut self) {
        self.unsent.clear();
    }

    fn arrived(&self) -> usize {
        self.received.len()
    }

    fn take<'a>(&mut self, room: &'a mut [u8]) -> Report<'a> {
        let len = room.len().min(self.arrived());
        let mut is_intact = true;
        for slot in &mut room[..len] {
            match self.received.pop_front().flatten() {
                Some(byte) => *slot = byte,
                None => is_intact = false,
            }
        }
        match is_intact {
            true => Report::Received(&room[..len]),
            false => Report::PortError,
        }
    }
}
