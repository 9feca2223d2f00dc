//! Whatever the UART does, through whichever adapter, the bus must not panic or hang, and may
//! report success only for the right echo, the right CRC and a true acknowledge.

#![no_main]

use std::{
    future::ready,
    pin::pin,
    task::{Context, Poll, Waker},
};

use libfuzzer_sys::fuzz_target;
use ti_lmm::{
    Generation, Part,
    bus::{Ack, AsyncBus, Bus, Config, Destination, Endpoint},
    port::{AsyncIoPort, AsyncPort, IoPort, NbPort, Polling, Port, Transfer, no_break},
    units::{Baud, Micros},
};
use ti_lmm_fuzz::{
    mirrored, sealed,
    uart::{Delay, Uart},
};

/// A frame, and the bytes that came back.
type Exchange = (Vec<u8>, Vec<u8>);

/// Records the last attempt at each frame.
struct Spy<P> {
    port: P,
    log: Vec<Exchange>,
    /// The frame of a transfer that has just failed. After a break the bus may resume it. Anything
    /// else that it does after an error begins with a wait.
    interrupted: Option<Vec<u8>>,
}

impl<P> Spy<P> {
    fn new(port: P) -> Self {
        let (log, interrupted) = (Vec::new(), None);
        Self {
            port,
            log,
            interrupted,
        }
    }

    fn record(&mut self, unsent: &[u8], transfer: &Transfer<'_>, failed: bool) {
        let frame = self.interrupted.take().unwrap_or_else(|| unsent.to_vec());
        if !frame.is_empty() {
            self.interrupted = failed.then(|| frame.clone());
            self.log.pop_if(|last| last.0 == frame);
            self.log.push((frame, transfer.received().to_vec()));
        }
    }
}

impl<P: Port> Port for Spy<P> {
    type Error = P::Error;

    fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), P::Error> {
        let (frame, result) = (transfer.unsent(), self.port.transfer(transfer));
        self.record(frame, transfer, result.is_err());
        result
    }

    fn send_break(&mut self, low: Micros) -> Result<(), P::Error> {
        self.port.send_break(low)
    }

    fn wait(&mut self, time: Micros) {
        self.interrupted = None;
        self.port.wait(time);
    }
}

impl<P: AsyncPort> AsyncPort for Spy<P> {
    type Error = P::Error;

    async fn transfer(&mut self, transfer: &mut Transfer<'_>) -> Result<(), P::Error> {
        let (frame, result) = (transfer.unsent(), self.port.transfer(transfer).await);
        self.record(frame, transfer, result.is_err());
        result
    }

    async fn send_break(&mut self, low: Micros) -> Result<(), P::Error> {
        self.port.send_break(low).await
    }

    async fn wait(&mut self, time: Micros) {
        self.interrupted = None;
        self.port.wait(time).await;
    }
}

/// The answers, less the echo, to frames that must themselves be well made.
fn answers(log: &[Exchange], config: Config) -> impl Iterator<Item = &[u8]> {
    log.iter().map(move |(frame, received)| {
        assert_eq!(&sealed(&frame[..frame.len() - 2]), frame);
        let echo: &[u8] = if config.echo() { frame } else { &[] };
        received.strip_prefix(echo).expect("a wrong echo passed")
    })
}

fn check_read(log: &[Exchange], config: Config, part: Part, data: &[u8]) {
    let mut received = Vec::<u8>::new();
    for reply in answers(log, config) {
        let (body, first) = (&reply[..reply.len() - 2], part == Part::Tps92661);
        assert_eq!(if first { mirrored(body) } else { sealed(body) }, reply);
        received.extend(&body[first.into()..]);
    }
    assert_eq!(received, data);
}

fn check_write(log: &[Exchange], config: Config, acknowledged: bool) {
    for answer in answers(log, config) {
        match config.ack() {
            Ack::Required if acknowledged => assert_eq!(answer, [0x7F]),
            _ => assert!(matches!(answer, [] | [0x7F])),
        }
    }
}

/// Drops the future after that many polls, or with 0 never.
fn succeeds<E>(polls: u8, future: impl Future<Output = Result<(), E>>) -> bool {
    let (mut future, mut context) = (pin!(future), Context::from_waker(Waker::noop()));
    for _ in 0..if polls == 0 { u64::MAX } else { polls.into() } {
        if let Poll::Ready(result) = future.as_mut().poll(&mut context) {
            return result.is_ok();
        }
    }
    false
}

/// Makes each call in `$calls`. `$future` turns the result of one into a future.
macro_rules! drive {
    ($bus:ident, $port:expr, $future:path, $config:expr, $calls:expr) => {{
        let (config, mut bus) = ($config, $bus::new(Spy::new($port), $config));
        for &[kind, register, len, polls] in $calls {
            let part = Part::ALL[usize::from(kind / 4) % Part::ALL.len()];
            let chip = Endpoint::new(part, kind / 32).unwrap();
            let mut data = vec![register; usize::from(len % 48)];
            bus.port_mut().log.clear();
            if kind % 4 == 0 {
                succeeds(polls, $future(bus.reset()));
            } else if kind % 4 == 1 {
                if succeeds(polls, $future(bus.read(chip, register, &mut data))) {
                    check_read(&bus.port_mut().log, config, part, &data);
                }
            } else {
                let (all, generation) = (kind % 4 == 2, part.generation());
                let to = if all {
                    Destination::broadcast(generation)
                } else {
                    chip.into()
                };
                if succeeds(polls, $future(bus.write(to, register, &data))) {
                    let acknowledged = !all && generation != Generation::First;
                    check_write(&bus.port_mut().log, config, acknowledged);
                }
            }
        }
    }};
}

fuzz_target!(|input: &[u8]| {
    let Some((&[adapter, flags, habit], input)) = input.split_first_chunk() else {
        return;
    };
    let Some((calls, script)) = input.split_at_checked(4 * usize::from(adapter / 64 + 1)) else {
        return;
    };
    let (calls, flag) = (calls.as_chunks::<4>().0, |bit: u8| flags >> bit & 1 == 1);
    let config = Config::new(if flag(0) { Baud::M1 } else { Baud::MIN })
        .with_echo(flag(1))
        .with_mixed_generations(flag(2))
        .with_retries(flags >> 3 & 3)
        .with_ack([Ack::Required, Ack::Optional, Ack::Off][usize::from(flags >> 6) % 3]);
    let uart = Uart::new(script, habit, flag(5));
    let polling = Polling::new(2, Micros::new(10_000));
    match adapter % 3 {
        0 => {
            let port = NbPort::new(uart, Delay, no_break).with_polling(polling);
            drive!(Bus, port, ready, config, calls);
        }
        1 => {
            let port = IoPort::new(uart, Delay, no_break).with_polling(polling);
            drive!(Bus, port, ready, config, calls);
        }
        _ => {
            let port = AsyncIoPort::new(uart, Delay, async |_, _, _| {});
            drive!(AsyncBus, port, std::convert::identity, config, calls);
        }
    }
});
