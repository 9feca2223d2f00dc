//! Pulses as ON and OFF counts, and changing them with no stray flash.
//!
//! | Width | ENON | ENOFF | OFF |
//! |---|---|---|---|
//! | dark | 0 | 1 | ON + 1 |
//! | 1 to 1022 | 1 | 1 | ON + width |
//! | full | 1 | 0 | ON + 1023 |
//! | dark, while ON moves | 0 | 1 | ON + 2 |
//!
//! OFF never equals ON, which would light the LED for a whole period. A new ON and a new OFF load
//! at different times, so an LED is held dark while its ON moves. The last row marks that in the
//! chip, where the next call finds it if this one is cut short.

use super::registers::{EnOn, OffCounts, OnCounts, PckDiv};
use super::variant::Variant;
use super::{Channel, ChannelSet, Driver};
use crate::bus::{Cause, Error};
use crate::chips::common::Chip;
use crate::register::Register;
use crate::register::layout::{pack_mask, unpack_mask};
use crate::units::{Micros, PERIOD, Phase, Pulse, Width};

/// What the registers hold for one LED.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Gate {
    on: Phase,
    off: Phase,
    lights: bool,
    darkens: bool,
}

pub(super) type Gates = [Gate; 12];

impl Gate {
    fn of(pulse: Pulse) -> Self {
        let (on, width) = (pulse.phase(), pulse.width());
        Self {
            on,
            off: Phase::wrapping(on.get() + width.get().max(1)),
            lights: width != Width::DARK,
            darkens: width != Width::FULL,
        }
    }

    fn moving_to(on: Phase) -> Self {
        Self {
            lights: false,
            ..Self::of(Pulse::new(on, Width::of::<2>()))
        }
    }

    /// An LED with neither edge enabled keeps its state, which is dark after a reset.
    pub(super) fn pulse(self) -> Pulse {
        let counts = (self.off.get() + PERIOD - self.on.get()) % PERIOD;
        let width = match (self.lights, self.darkens) {
            (true, true) => Width::saturating(counts),
            (true, false) => Width::FULL,
            (false, _) => Width::DARK,
        };
        Pulse::new(self.on, width)
    }

    /// Whether the chip is sure to have loaded `on` as this LED's turn-on count.
    fn rests_at(self, on: Phase) -> bool {
        self.on == on && self != Self::moving_to(on)
    }
}

/// ENON, ENOFF and an unused address, which make one frame.
fn enables(gates: &Gates) -> [u8; 5] {
    let mask = |enabled: fn(&Gate) -> bool| {
        let chosen = Channel::all().zip(gates).filter(|(_, gate)| enabled(gate));
        pack_mask(&chosen.map(|(channel, _)| channel).collect::<ChannelSet>())
    };
    let ([a, b], [c, d]) = (mask(|gate| gate.lights), mask(|gate| gate.darkens));
    [a, b, c, d, 0]
}

/// The pulses of `gates`, each changed by its own one of `values`.
fn merged<T: Copy>(
    gates: &Gates,
    values: &[T; 12],
    change: impl Fn(Pulse, T) -> Pulse,
) -> [Pulse; 12] {
    let mut pulses = gates.map(Gate::pulse);
    for (pulse, &value) in pulses.iter_mut().zip(values) {
        *pulse = change(*pulse, value);
    }
    pulses
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Sets every width. A fade may run all the way to [`Width::DARK`] or [`Width::FULL`]
        /// with no flash.
        ///
        /// **No voltage budget limits the widths**, or the change from the old ones.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_widths(&mut self, widths: &[Width; 12]) -> Result<(), Error<P::Error>> {
            let old = self.chip.read_gates().await?;
            let new = merged(&old, widths, |old, width| Pulse::new(old.phase(), width));
            self.chip.change_gates(&old, &new).await
        }

        /// Sets every turn-on count, as [`set_pulses`](Self::set_pulses) does. It first waits as
        /// [`pulses`](Self::pulses) does.
        ///
        /// **No voltage budget limits how the pulses then overlap.**
        ///
        /// # Errors
        /// As [`set_pulses`](Self::set_pulses).
        pub async fn set_phases(&mut self, phases: &[Phase; 12]) -> Result<(), Error<P::Error>> {
            let old = self.settled_gates().await?;
            let new = merged(&old, phases, |old, phase| Pulse::new(phase, old.width()));
            self.chip.change_gates(&old, &new).await
        }

        /// Sets every turn-on count and width. An LED whose turn-on count moves is held dark for
        /// two PWM periods, since it would otherwise give one pulse from its old start to its new
        /// end.
        ///
        /// **No voltage budget limits the pulses.**
        ///
        /// # Errors
        /// If a move does not read back, or the bus fails. The moving LEDs may be left dark. After
        /// that or a dropped future, let two PWM periods pass before the next call: it reads the
        /// counts, and they may not read back until the chip has loaded them.
        pub async fn set_pulses(&mut self, pulses: &[Pulse; 12]) -> Result<(), Error<P::Error>> {
            let old = self.chip.read_gates().await?;
            self.chip.change_gates(&old, pulses).await
        }

        /// The pulse that the registers hold for each channel. It first waits one PWM period, since TI does
        /// not say whether a count can be read back before the chip has loaded it.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn pulses(&mut self) -> Result<[Pulse; 12], Error<P::Error>> {
            Ok(self.settled_gates().await?.map(Gate::pulse))
        }

        pub(super) async fn edit(
            &mut self,
            channel: Channel,
            phase: Option<Phase>,
            width: Option<Width>,
        ) -> Result<(), Error<P::Error>> {
            let old = self.settled_gates().await?;
            let mut new = old.map(Gate::pulse);
            if let Some(one) = new.get_mut(channel.index()) {
                *one = Pulse::new(phase.unwrap_or(one.phase()), width.unwrap_or(one.width()));
            }
            self.chip.change_gates(&old, &new).await
        }

        async fn settled_gates(&mut self) -> Result<Gates, Error<P::Error>> {
            self.chip.wait_periods(1).await?;
            self.chip.read_gates().await
        }
    }

    impl<P: Port> Chip<'_, Bus<P>> {
        /// Replies of these lengths cannot be all zeros, so they need no further proof.
        pub(super) async fn read_gates(&mut self) -> Result<Gates, Error<P::Error>> {
            let OnCounts(on) = self.read().await?;
            let OffCounts(off) = self.read().await?;
            let mut masks = [0; 5];
            self.read_raw(EnOn::ADDRESS, &mut masks).await?;
            let [a, b, c, d, _] = masks;
            let (lights, darkens) = (unpack_mask(&[a, b]), unpack_mask(&[c, d]));
            let mut gates = Gates::default();
            let counts = Channel::all().zip(on.iter().zip(&off));
            for (gate, (channel, (&on, &off))) in gates.iter_mut().zip(counts) {
                *gate = Gate {
                    on,
                    off,
                    lights: lights.contains(channel),
                    darkens: darkens.contains(channel),
                };
            }
            Ok(gates)
        }

        pub(super) async fn change_gates(
            &mut self,
            old: &Gates,
            pulses: &[Pulse; 12],
        ) -> Result<(), Error<P::Error>> {
            let (new, mut between) = (pulses.map(Gate::of), *old);
            let mut moves = false;
            for (gate, new) in between.iter_mut().zip(&new) {
                if !gate.rests_at(new.on) {
                    (*gate, moves) = (Gate::moving_to(new.on), true);
                }
            }
            if moves {
                let (held, on) = (enables(&between), OnCounts(between.map(|gate| gate.on)));
                self.write_raw(EnOn::ADDRESS, &held).await?;
                self.confirm_block(EnOn::ADDRESS, held).await?;
                self.write_off_counts(&between).await?;
                self.write(on).await?;
                // Each count loads when the counter meets the other.
                self.wait_periods(2).await?;
                self.confirm_block(OnCounts::ADDRESS, on.to_bytes()).await?;
            }
            self.write_off_counts(&new).await?;
            self.write_raw(EnOn::ADDRESS, &enables(&new)).await
        }

        /// Checks that consecutive registers hold what was written, which nothing acknowledges.
        pub(super) async fn confirm_block<const N: usize>(
            &mut self,
            first: u8,
            written: [u8; N],
        ) -> Result<(), Error<P::Error>> {
            let mut held = [0; N];
            self.read_raw(first, &mut held).await?;
            let mut bytes = (first..=u8::MAX).zip(written.iter().zip(&held));
            match bytes.find(|(_, (expected, found))| expected != found) {
                Some((register, (&expected, &found))) => {
                    Err(self.error(register, Cause::ReadBack { expected, found }))
                }
                None => Ok(()),
            }
        }

        async fn write_off_counts(&mut self, gates: &Gates) -> Result<(), Error<P::Error>> {
            self.write(OffCounts(gates.map(|gate| gate.off))).await
        }

        /// Read with its neighbour, so that the reply cannot be all zeros.
        pub(super) async fn read_divider(&mut self) -> Result<PckDiv, Error<P::Error>> {
            let mut bytes = [0; 2];
            self.read_raw(PckDiv::ADDRESS, &mut bytes).await?;
            Ok(PckDiv::from_bits(bytes[0]))
        }

        async fn wait_periods(&mut self, periods: u32) -> Result<(), Error<P::Error>> {
            let divider = self.read_divider().await?;
            let period = divider.period(self.clock());
            let time = Micros::new(period.get().saturating_mul(periods));
            self.bus.wait(time).await;
            Ok(())
        }
    }
);
