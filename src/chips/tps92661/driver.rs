//! The handles, the watchdogs, and the ways to synchronise.

use embedded_hal::digital::OutputPin;

use super::registers::{DefLed, PckDiv, SysCfg, Tcnt};
use super::variant::{Tps92661 as Plainest, Variant};
use super::{Address, Channel, ChannelSet};
use crate::bus::Ack;
use crate::chips::common::handles;
use crate::register::duration;
use crate::units::Micros;

handles! {
    generation: First, endpoint: tps92661, channels: 12, divider: PckDiv, pwr_in: SysCfg,
    drives: (SysCfg::ADDRESS, SysCfg::new().with_scmast(true).into_bits()),
}

/// How long after EN rises the UART is ready.
const WAKE_CLOCKS: u32 = 24;

/// Which watchdogs run. Neither has a flag that shows a timeout.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Watchdog {
    /// Trips after 2<sup>22</sup> clocks without a good frame, 262 ms at 16 MHz, until the next.
    /// It counts the clock, so it cannot notice its loss.
    Communications,
    /// Trips about 14 µs after the clock stops, until it runs again.
    Clock,
    /// Both of them.
    Both,
}

blocking_and_async!(
    impl<P: Port, V: Variant> Driver<'_, Bus<P>, V> {
        /// Runs `watchdog`. While it has timed out, the `limp_home` LEDs are steadily lit, all at
        /// once, and the rest are dark.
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
        /// # Errors
        /// If the bus fails.
        pub async fn set_count(&mut self, count: Phase) -> Result<(), Error<P::Error>> {
            self.write(Tcnt(count)).await
        }
    }

    impl<P: Port> AllChips<'_, Bus<P>> {
        /// Restarts every PWM counter with the sync frame, to within 16 clocks of each other. A
        /// lit LED whose turn-off count is skipped stays lit until it comes round again.
        ///
        /// # Errors
        /// If the bus fails.
        pub async fn sync(&mut self) -> Result<(), Error<P::Error>> {
            let sent = self.bus.write_once(Self::BROADCAST, 0, &[], Ack::Off).await;
            sent.map(drop)
        }

        /// Restarts every PWM counter with one pulse on the host's SYNC pin. Use it only on a bus
        /// with no [leader](super::Config::with_leader), which would fight the pin.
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
