//! The chip under test: what it held at first, and how to put that back.

use anyhow::{Result, ensure};
use ti_lmm::bus::{Ack, Endpoint};
use ti_lmm::register::{Map, Register};
use ti_lmm::tps9266x::registers::{IcId, PwmTick, SysCfg};
use ti_lmm::tps92661::registers::PckDiv;
use ti_lmm::units::Micros;
use ti_lmm::{Generation, Part};

use crate::describe;
use crate::inspect::{probe_generation, read_image};
use crate::link::Bus;
use crate::output::hex;

pub struct Subject<'a> {
    pub bus: &'a mut Bus,
    pub part: Part,
    pub endpoint: Endpoint,
    device: u8,
    /// Each register as it read before the test.
    image: [u8; 256],
    /// The writes that put the registers back, from the last to the first.
    undo: Vec<(u8, Vec<u8>)>,
    period: Micros,
}

impl<'a> Subject<'a> {
    /// Reads SYSCFG, which has to change before the other registers can safely be read.
    pub fn new(bus: &'a mut Bus, device: u8, part: Part) -> Result<Self> {
        let mut chip = Self {
            bus,
            part,
            endpoint: Endpoint::new(part, device)?,
            device,
            image: [0; 256],
            undo: Vec::new(),
            period: Micros::ZERO,
        };
        chip.bus.reset()?;
        if chip.has_line_settings() {
            chip.image[usize::from(SysCfg::ADDRESS)] = chip.read::<SysCfg>()?.into_bits();
            chip.rule_out_stuck_line()?;
        }
        Ok(chip)
    }

    /// A line that is stuck low reads as zeros, which would pass for a register's value.
    fn rule_out_stuck_line(&mut self) -> Result<()> {
        let found = probe_generation(self.bus, self.part.generation(), self.device)?;
        ensure!(found == Some(self.part), "the chip no longer answers");
        Ok(())
    }

    /// Sets SEPTR and ACKEN to suit the bus, and reads the rest of the chip.
    pub fn read_all(&mut self) -> Result<[u8; 256]> {
        let syscfg = self.original::<SysCfg>();
        let clock = self.bus.config().baud().clock();
        if self.has_line_settings() {
            self.save::<SysCfg>();
            self.set_syscfg(self.working_syscfg())?;
        }
        let mut image = read_image(self.bus, self.part, self.device)?;
        if let Some(icid) = self.part.icid() {
            ensure!(
                image[usize::from(IcId::ADDRESS)] == icid,
                "the ICID has changed; check that RX is not stuck low"
            );
            image[usize::from(SysCfg::ADDRESS)] = syscfg.into_bits();
        }
        self.image = image;
        self.period = match self.part.generation() {
            Generation::First => self.original::<PckDiv>().period(clock),
            _ => self.original::<PwmTick>().period(clock),
        };
        Ok(image)
    }

    /// Both later generations have them, at the same places in SYSCFG.
    fn has_line_settings(&self) -> bool {
        self.part.generation() != Generation::First
    }

    /// SYSCFG as it was found, but with acknowledges and the right SEPTR.
    pub fn working_syscfg(&self) -> SysCfg {
        let separate = !self.bus.config().echo();
        self.original::<SysCfg>()
            .with_septr(separate)
            .with_acken(true)
    }

    /// Writes SYSCFG whatever it held, reads it back, and says whether the write was acknowledged.
    /// The chip is left ready for a frame even if it hangs on its own answers.
    pub fn set_syscfg(&mut self, value: SysCfg) -> Result<bool> {
        let mut tries = self.bus.config().retries();
        loop {
            self.bus.reset()?;
            let answer = self.bus.write_once(
                self.endpoint,
                SysCfg::ADDRESS,
                &value.to_bytes(),
                Ack::Optional,
            )?;
            self.bus.reset()?;
            let found = self.read::<SysCfg>()?.into_bits();
            if found == value.into_bits() {
                self.bus.reset()?;
                return Ok(answer.is_some());
            }
            ensure!(
                tries > 0,
                "SYSCFG reads {found:02X} after {:02X} was written",
                value.into_bits()
            );
            tries -= 1;
        }
    }

    /// What a register held before the test.
    pub fn original<R: Register>(&self) -> R {
        let mut bytes = R::Bytes::default();
        let len = bytes.as_ref().len();
        bytes
            .as_mut()
            .copy_from_slice(self.original_bytes(R::ADDRESS, len));
        R::from_bytes(bytes)
    }

    pub fn original_bytes(&self, first: u8, len: usize) -> &[u8] {
        &self.image[first.into()..][..len]
    }

    /// Has a register put back at the end, ahead of those that were saved before it.
    pub fn save<R: Register>(&mut self) {
        self.save_bytes(R::ADDRESS, R::Bytes::default().as_ref().len());
    }

    pub fn save_bytes(&mut self, first: u8, len: usize) {
        self.undo
            .push((first, self.original_bytes(first, len).to_vec()));
    }

    /// The same for a register that may not read as it was written.
    pub fn save_as<R: Register>(&mut self, value: R) {
        self.undo.retain(|&(address, _)| address != R::ADDRESS);
        self.undo
            .push((R::ADDRESS, value.to_bytes().as_ref().to_vec()));
    }

    pub fn read<R: Register>(&mut self) -> Result<R> {
        let mut bytes = R::Bytes::default();
        self.bus.read(self.endpoint, R::ADDRESS, bytes.as_mut())?;
        Ok(R::from_bytes(bytes))
    }

    pub fn read_bytes(&mut self, first: u8, len: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; len];
        self.bus.read(self.endpoint, first, &mut bytes)?;
        Ok(bytes)
    }

    pub fn write<R: Register>(&mut self, value: R) -> Result<()> {
        self.write_bytes(R::ADDRESS, value.to_bytes().as_ref())
    }

    pub fn write_bytes(&mut self, first: u8, bytes: &[u8]) -> Result<()> {
        Ok(self.bus.write(self.endpoint, first, bytes)?)
    }

    /// Makes [`settle`](Self::settle) allow for a slower PWM.
    pub fn allow_period(&mut self, period: Micros) {
        self.period = self.period.max(period);
    }

    /// Waits two PWM periods, after which what has been written is in force.
    pub fn settle(&mut self) {
        self.bus.wait(Micros::new(2 * self.period.get()));
    }

    /// Puts back all that was saved, and returns the first failure. One failure stops nothing.
    pub fn restore(&mut self) -> Result<()> {
        // The last write may turn acknowledges off.
        self.bus
            .set_config(self.bus.config().with_ack(Ack::Optional));
        let mut result = Ok(());
        while let Some((first, bytes)) = self.undo.pop() {
            let mut attempt = self.put_back(first, &bytes);
            for _ in 0..self.bus.config().retries() {
                attempt = attempt.or_else(|_| self.put_back(first, &bytes));
            }
            result = result.and(attempt);
        }
        result.and_then(|()| self.rule_out_stuck_line())
    }

    fn put_back(&mut self, first: u8, bytes: &[u8]) -> Result<()> {
        self.bus.reset()?;
        self.write_bytes(first, bytes)?;
        self.settle();
        self.bus.reset()?;
        let found = self.read_bytes(first, bytes.len())?;
        let original = self.original_bytes(first, bytes.len());
        let name = describe::span(Some(Map::of(self.part)), first, bytes.len());
        ensure!(
            found == original,
            "{name} reads {}, and was {}",
            hex(&found),
            hex(original)
        );
        Ok(())
    }
}
