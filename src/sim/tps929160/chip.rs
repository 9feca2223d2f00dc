//! The handles on a simulated FlexWire chip and on its LEDs.

use core::{cell::RefCell, fmt};
use std::{format, rc::Rc, string::String, vec::Vec};

use super::model::{ChipFault, Model, Plug, State};
use super::registers::Violation;
use crate::sim::{Board, Condition, Contact, device::Socket};
use crate::units::{Microamps, Millicelsius, Millivolts, Ohms, OutOfRange};

impl Board {
    /// Adds a factory-new TPS929160 that has just powered up, at 25 °C, with 13.5 V on VBAT,
    /// 12 V on SUPPLY, 12.7 kΩ on REF, both FS pins low and a 6.6 V string on each output.
    ///
    /// # Errors
    /// If the address is above 15.
    pub fn add_tps929160(&self, address: u8) -> Result<Chip, OutOfRange> {
        Chip::attach(self, 2, address)
    }

    /// The same for a TPS929240. From address 8 up it is a TPS929240A.
    ///
    /// # Errors
    /// If the address is above 15.
    pub fn add_tps929240(&self, address: u8) -> Result<Chip, OutOfRange> {
        Chip::attach(self, 3, address)
    }
}

/// A chip from [`Board::add_tps929160`] or [`Board::add_tps929240`].
///
/// Nothing here uses the line or takes any time.
#[derive(Clone)]
pub struct Chip {
    socket: Socket,
    model: Rc<RefCell<Model>>,
}

impl Chip {
    fn attach(board: &Board, per_group: u8, address: u8) -> Result<Self, OutOfRange> {
        if address > 15 {
            return Err(OutOfRange::new("address", address.into(), 0, 15));
        }
        let model = Rc::new(RefCell::new(Model::new(per_group, address)));
        let socket = board.attach(Plug(model.clone()));
        let chip = Self { socket, model };
        chip.power_cycle();
        Ok(chip)
    }

    /// The address that it answers to now.
    #[must_use]
    pub fn address(&self) -> u8 {
        self.with(|chip| chip.address())
    }

    /// Its state, which decides whether the host or the EEPROM controls the outputs.
    #[must_use]
    pub fn state(&self) -> State {
        self.with(|chip| chip.state)
    }

    /// What a read of this register would give.
    #[must_use]
    pub fn peek(&self, register: u8) -> u8 {
        self.with(|chip| chip.peek(register))
    }

    /// All that the host has done wrong so far.
    #[must_use]
    pub fn violations(&self) -> Vec<Violation> {
        self.with(|chip| chip.violations.clone())
    }

    /// The LEDs on the output that TI calls `name`, such as `"B1"`.
    #[must_use]
    pub fn led(&self, name: &str) -> Option<Led> {
        self.leds().find(|led| led.name() == name)
    }

    /// The LEDs of each output, from A0 up.
    pub fn leds(&self) -> impl Iterator<Item = Led> + use<> {
        let (chip, outputs) = (self.clone(), self.model.borrow().registers.outputs());
        (0..outputs).map(move |index| Led {
            chip: chip.clone(),
            index,
        })
    }

    /// What the outputs draw from SUPPLY in each of the 4096 steps of a PWM period. None if that
    /// depends on the exponential table.
    #[must_use]
    pub fn supply_waveform(&self) -> Option<Vec<Microamps>> {
        let waveform = self.with(|chip| chip.supply_waveform())?;
        Some(waveform.into_iter().map(Microamps::new).collect())
    }

    /// Sets a register's value in the EEPROM, as a programmer at the end of the line would. The
    /// chip finds it at its next reset.
    pub fn set_eeprom(&self, register: u8, value: u8) {
        self.with(|chip| chip.registers.eeprom[usize::from(register)] = value);
    }

    /// Sets the levels on FS0 and FS1.
    pub fn set_fail_safe_pins(&self, fs0: bool, fs1: bool) {
        self.with(|chip| chip.around.fail_safe_pins = [fs0, fs1]);
    }

    /// Sets the voltage on SUPPLY.
    pub fn set_supply(&self, voltage: Millivolts) {
        self.with(|chip| chip.around.supply_mv = voltage.get());
    }

    /// Sets the voltage on VBAT, which only the ADC notices.
    pub fn set_battery(&self, voltage: Millivolts) {
        self.with(|chip| chip.around.battery_mv = voltage.get());
    }

    /// Sets the resistor on REF.
    pub fn set_reference_resistor(&self, resistor: Ohms) {
        self.with(|chip| chip.around.reference_ohms = resistor.get());
    }

    /// Sets the die's temperature. It warns from 135 °C, and its outputs are off from 175 °C.
    pub fn set_temperature(&self, temperature: Millicelsius) {
        self.with(|chip| chip.around.millicelsius = temperature.get());
    }

    /// Brings on a fault, or ends it. Its flag stays until it is cleared.
    pub fn set_fault(&self, fault: ChipFault, present: bool) {
        self.with(|chip| {
            chip.around.faults.retain(|&other| other != fault);
            chip.around.faults.extend(present.then_some(fault));
        });
    }

    /// Breaks or mends its connections to the line.
    pub fn set_contact(&self, contact: Contact) {
        self.socket.set_contact(contact);
    }

    /// A brown-out, or a pulse on EN, that has just ended.
    #[doc(alias = "brown_out")]
    pub fn power_cycle(&self) {
        self.with(Model::reset);
    }

    fn with<T>(&self, action: impl FnOnce(&mut Model) -> T) -> T {
        let mut model = self.model.borrow_mut();
        model.advance(self.socket.now());
        action(&mut model)
    }
}

impl fmt::Debug for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outputs = self.model.borrow().registers.outputs();
        write!(f, "TPS929{outputs}0 at address {}", self.address())
    }
}

/// The string of LEDs on one output of a [`Chip`].
#[derive(Clone, Debug)]
pub struct Led {
    chip: Chip,
    index: u8,
}

impl Led {
    /// TI's name for the output, such as `B1`.
    #[must_use]
    pub fn name(&self) -> String {
        let per_group = self.chip.model.borrow().registers.per_group;
        let letter = char::from(b'A' + self.index / per_group);
        format!("{letter}{}", self.index % per_group)
    }

    /// In how many of a period's 4096 steps current flows. None if that depends on the exponential
    /// table, whose values are not known.
    #[must_use]
    pub fn duty(&self) -> Option<u16> {
        self.chip.with(|chip| chip.duty(self.index))
    }

    /// The high byte of the duty that has latched, whether or not the output is on.
    #[must_use]
    pub fn coarse_duty(&self) -> u8 {
        self.chip.with(|chip| chip.latched(self.index).0)
    }

    /// The current during a pulse.
    #[must_use]
    pub fn current(&self) -> Microamps {
        Microamps::new(self.chip.with(|chip| chip.microamps(self.index)))
    }

    /// Sets the voltage across the string while it is lit. Lower it to short one of its LEDs.
    pub fn set_voltage(&self, voltage: Millivolts) {
        self.chip
            .with(|chip| chip.outputs[usize::from(self.index)].forward_mv = voltage.get());
    }

    /// Opens the string, shorts the output to ground, or mends either.
    pub fn set_condition(&self, condition: Condition) {
        self.chip
            .with(|chip| chip.outputs[usize::from(self.index)].condition = condition);
    }
}
