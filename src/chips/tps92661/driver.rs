//! The handles, the watchdogs, and the ways to synchronise.

use embedded_hal::digital::OutputPin;

use super::registers::{DefLed, PckDiv, SysCfg, Tcnt};
use super::variant::{Tps92661, Variant};
use super::{Address, Channel, ChannelSet};
use crate::Generation;
use crate::bus::{Ack, Destination, Endpoint, Error};
use crate::chips::common::{ClockOutputs, handles};
use crate::register::{Register, duration};
use crate::units::{Micros, Phase};

handles! {
    generation: Generation::First, variant: Variant, base_part: Tps92661,
    address: Address, endpoint: Endpoint::tps92661,
    channel: Channel, channels: 12,
    divider: PckDiv, pwr_in: SysCfg, clock_outputs: CLOCK_OUTPUTS,
}

const CLOCK_OUTPUTS: ClockOutputs = ClockOutputs {
    register: SysCfg::ADDRESS,
    bits: SysCfg::new().with_scmast(true).into_bits(),
};

/// How long after EN rises the UART is ready.
const WAKE_CLOCKS: u32 = 24;

/// Which watchdogs run. Neither has a flag that shows a timeout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Watchdog {
    /// Trips after 2<sup>22</sup> clocks without a good frame, which is 262 ms at 16 MHz. The next
    /// good frame ends the timeout. It counts clocks, so it cannot notice that the clock has stopped.
    Communications,
    /// Trips about 14 µs after the clock stops. The timeout ends when the clock runs again.
    Clock,
    /// Both of them.
    Both,
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Turns `watchdog` on. During a timeout the chip is in limp-home: the `limp_home` LEDs
        /// are steadily lit, and the rest are dark.
        ///
        /// **No voltage budget limits the limp-home LEDs**, which are all lit at once.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_watchdog(
            &mut self,
            watchdog: Watchdog,
            limp_home: ChannelSet,
        ) -> Result<(), Error<P::Error>> {
            let (frames, clock) = (
                watchdog != Watchdog::Clock,
                watchdog != Watchdog::Communications,
            );
            self.write(DefLed(limp_home)).await?;
            self.modify(|value: SysCfg| value.with_cmwen(frames).with_ckwen(clock))
                .await
        }

        /// Stops both watchdogs.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn stop_watchdog(&mut self) -> Result<(), Error<P::Error>> {
            self.modify(|value: SysCfg| value.with_cmwen(false).with_ckwen(false))
                .await
        }

        /// Feeds the communications watchdog with a read.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn feed_watchdog(&mut self) -> Result<(), Error<P::Error>> {
            self.identify().await
        }

        /// The PWM counter, TCNT. Whether its two bytes are sampled together is not known.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn count(&mut self) -> Result<Phase, Error<P::Error>> {
            Ok(self.read::<Tcnt>().await?.0)
        }

        /// Writes TCNT, which takes the value during a pulse on SYNC.
        ///
        /// **It can exceed a voltage budget**, since it puts this chip out of step with the others.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn set_count(&mut self, count: Phase) -> Result<(), Error<P::Error>> {
            self.write(Tcnt(count)).await
        }
    }

    impl<P: Port> AllChips<'_, Bus<P>> {
        /// Restarts every PWM counter with the sync frame, to within 16 clocks of each other.
        ///
        /// **It can exceed a voltage budget** while LEDs are lit. If the counter jumps past an
        /// LED's turn-off count, the LED stays lit until that count comes round again.
        ///
        /// # Errors
        /// If the bus allows no broadcasts, or fails.
        pub async fn sync(&mut self) -> Result<(), Error<P::Error>> {
            let everyone = Destination::broadcast(Generation::First);
            let sent = self.bus.write_once(everyone, 0, &[], Ack::Off).await;
            sent.map(drop)
        }

        /// Restarts every PWM counter with one pulse on the host's SYNC pin. Use it only on a bus
        /// with no [leader](super::Config::with_leader), which would fight the pin.
        ///
        /// **It can exceed a voltage budget** while LEDs are lit, as [`sync`](Self::sync) can.
        ///
        /// # Errors
        /// If the pin fails. After that or a dropped future, it may be left high.
        pub async fn sync_by_pin<S: OutputPin>(&mut self, sync: &mut S) -> Result<(), S::Error> {
            sync.set_low()?;
            self.wait_clocks(2).await;
            sync.set_high()?;
            self.wait_clocks(2).await;
            sync.set_low()
        }

        /// Resets every chip on the EN pin, as at power-up, and waits until they can listen. All
        /// LEDs go dark; start the chips again.
        ///
        /// # Errors
        /// If the pin fails. After that or a dropped future, it may be left low.
        pub async fn reset_by_pin<E: OutputPin>(&mut self, enable: &mut E) -> Result<(), E::Error> {
            enable.set_low()?;
            self.bus.wait(Micros::new(1)).await;
            enable.set_high()?;
            self.wait_clocks(WAKE_CLOCKS).await;
            Ok(())
        }

        async fn wait_clocks(&mut self, clocks: u32) {
            let clock = self.bus.config().baud().clock();
            self.bus.wait(duration(clock, clocks)).await;
        }
    }
);
