//! The handles on a simulated matrix manager and on its LEDs.

use core::{cell::RefCell, fmt};
use std::{rc::Rc, vec::Vec};

use super::{
    Contact,
    device::Socket,
    matrix::{Load, Manager, Matrix},
    time,
};
use crate::{
    Part,
    units::{ForwardVoltage, Micros, Millivolts, OutOfRange, Phase, Pulse},
};

/// The state of the LED across a switch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// It lights, and drops its forward voltage.
    #[default]
    Working,
    /// The chip closes the switch again at once, and reports an open LED after each pulse.
    Open,
    /// It drops nothing, and the chip reports a short after each pulse. An unused channel that is
    /// bridged on the board is in this state.
    Shorted,
}

/// A matrix manager on a board, from [`Board::add`](super::Board::add).
///
/// Nothing here uses the line or takes any time.
#[derive(Clone)]
pub struct Chip {
    socket: Socket,
    matrix: Rc<RefCell<Matrix>>,
    index: usize,
    part: Part,
}

impl Chip {
    pub(super) fn new(
        socket: Socket,
        matrix: Rc<RefCell<Matrix>>,
        index: usize,
        part: Part,
    ) -> Self {
        Self {
            socket,
            matrix,
            index,
            part,
        }
    }

    /// Which part it is.
    #[must_use]
    pub fn part(&self) -> Part {
        self.part
    }

    /// The address that it answers to now.
    #[must_use]
    pub fn address(&self) -> u8 {
        self.with(|chip| chip.settings.address)
    }

    /// What a read of this register would give.
    #[must_use]
    pub fn peek(&self, register: u8) -> u8 {
        self.with(|chip| chip.read(register))
    }

    /// Sets a register, even one that the host cannot: a status flag, a fault or an ADC result.
    /// ADC results stand for analogue inputs, so they outlast a power cycle.
    pub fn poke(&self, register: u8, value: u8) {
        self.with(|chip| chip.poke(register, value));
    }

    /// The LED on a channel, counting from 1.
    ///
    /// # Errors
    /// If the part has no such channel.
    pub fn led(&self, channel: u8) -> Result<Led, OutOfRange> {
        let last = self.part.channels().into();
        let mut leds = self.leds();
        leds.find(|led| led.channel() == channel)
            .ok_or(OutOfRange::new("channel", channel.into(), 1, last))
    }

    /// Its LEDs, from channel 1 up.
    pub fn leds(&self) -> impl Iterator<Item = Led> + use<> {
        let chip = self.clone();
        (0..self.part.channels()).map(move |index| Led {
            chip: chip.clone(),
            index,
        })
    }

    /// [`Led::connect`] for every channel.
    pub fn connect_all(&self, voltage: ForwardVoltage, source: u8) {
        self.leds().for_each(|led| led.connect(voltage, source));
    }

    /// [`Led::pulse`] of every channel.
    #[must_use]
    pub fn pulses(&self) -> Vec<Pulse> {
        self.leds().map(|led| led.pulse()).collect()
    }

    /// The drop across each closed switch, at most 60 V. It is 0 at first.
    pub fn set_switch_drop(&self, drop: Millivolts) {
        let drop = drop.min(ForwardVoltage::MAX.into()).get() as i32;
        self.leds()
            .for_each(|led| led.change(|load| load.closed = drop));
    }

    /// The PWM counter.
    #[must_use]
    pub fn count(&self) -> Phase {
        Phase::wrapping(self.with(|chip| chip.pwm.count()))
    }

    /// The length of a PWM period, rounded up. `None` while it has no clock or no power.
    #[must_use]
    pub fn period(&self) -> Option<Micros> {
        self.with(|chip| chip.pwm.period()).map(time::duration)
    }

    /// Whether the switches follow the FS pin. Only the third generation has one.
    #[must_use]
    pub fn in_fail_safe(&self) -> bool {
        self.with(|chip| chip.settings.fail_safe)
    }

    /// Whether the FS pin lights every LED in fail-safe. At first it keeps them dark.
    pub fn set_fail_safe_lit(&self, lit: bool) {
        self.with(|chip| chip.fail_safe_lit = lit);
    }

    /// Whether a watchdog has put the LEDs on DEFWIDTH or DEFLED.
    #[must_use]
    pub fn in_limp_home(&self) -> bool {
        self.with(|chip| chip.in_limp_home())
    }

    /// Whether it has lost its place among the frames, and ignores them until a break.
    #[must_use]
    pub fn is_out_of_step(&self) -> bool {
        self.with(|chip| chip.link.is_out_of_step())
    }

    /// Breaks or mends its connections to the line.
    pub fn set_contact(&self, contact: Contact) {
        self.socket.set_contact(contact);
    }

    /// Without power it does not answer, and its LEDs are dark. When the power returns, it ignores
    /// the line for its start-up time: 24 clocks for a TPS92661, and 80 µs for the others.
    pub fn set_powered(&self, powered: bool) {
        self.with(|chip| chip.set_powered(powered));
    }

    /// A brown-out that has just ended: registers are reset, and the chip is ready at once.
    #[doc(alias = "brown_out")]
    pub fn power_cycle(&self) {
        self.with(Manager::power_cycle);
    }

    /// Wires the address pins of a second-generation chip, with ADDR0 as an 8-bit ADC reading.
    ///
    /// Until this is called, the chip has the address that it was added with. In an ADCID mode
    /// that is too small for that address, it has the top bits of it.
    pub fn set_address_pins(&self, addr2: bool, addr1: bool, addr0: u8) {
        self.with(|chip| chip.registers.wire_address(addr2, addr1, addr0));
    }

    /// What the EEPROM holds at an MTP address. `None` on parts that have none.
    #[must_use]
    pub fn mtp(&self, address: u8) -> Option<u8> {
        self.with(|chip| Some(chip.registers.mtp()?.stored.get(address)))
    }

    /// How often the EEPROM has been burnt through the line.
    #[must_use]
    pub fn burns(&self) -> u32 {
        self.with(|chip| chip.registers.mtp().map_or(0, |mtp| mtp.burns))
    }

    fn with<T: Default>(&self, action: impl FnOnce(&mut Manager) -> T) -> T {
        let now = self.socket.now();
        self.matrix.borrow_mut().with_chip(self.index, now, action)
    }
}

impl fmt::Debug for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at address {}", self.part, self.address())
    }
}

/// One channel of a [`Chip`]: its switch, and the LED across it.
#[derive(Clone, Debug)]
pub struct Led {
    chip: Chip,
    index: u8,
}

impl Led {
    /// Its channel, counting from 1.
    #[must_use]
    pub fn channel(&self) -> u8 {
        self.index + 1
    }

    /// Gives it a forward voltage, and puts it in the string of a current source.
    pub fn connect(&self, voltage: ForwardVoltage, source: u8) {
        self.change(|load| (load.forward, load.source) = (voltage.get().into(), source));
    }

    /// Breaks or mends it.
    pub fn set_condition(&self, condition: Condition) {
        self.change(|load| load.condition = condition);
    }

    /// Whether it gives light at this instant.
    #[must_use]
    pub fn is_lit(&self) -> bool {
        self.chip.with(|chip| chip.pwm.is_lit(self.index))
    }

    /// For how many of the last 1024 counts it gave light, glitches and all.
    #[must_use]
    pub fn lit_counts(&self) -> u16 {
        let mut matrix = self.chip.matrix.borrow_mut();
        matrix.advance(self.chip.socket.now());
        matrix.lit_counts(self.chip.index, self.index)
    }

    /// The pulse that its switch is making: from the values that have latched, or from fail-safe
    /// or a watchdog. A switch that stays open has [`Width::FULL`](crate::units::Width::FULL).
    #[must_use]
    pub fn pulse(&self) -> Pulse {
        self.chip.with(|chip| chip.pwm.pulse(self.index))
    }

    /// The pulse that its registers ask for, whether or not it is in force.
    #[must_use]
    pub fn programmed(&self) -> Pulse {
        self.chip
            .with(|chip| chip.registers.program(self.index, false).pulse(false))
    }

    fn change(&self, edit: impl FnOnce(&mut Load)) {
        self.chip.with(|chip| chip.pwm.load(self.index).map(edit));
    }
}
