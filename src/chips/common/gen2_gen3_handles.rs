//! The public methods that the second and third generations both have.

/// Adds those methods to the types that `handles!` has declared.
///
/// `limp_home` makes the DEFWIDTH register from widths, and `sync` is the value that restarts a
/// PWM counter.
macro_rules! gen2_gen3_handles {
    (
        handles: ($Driver:ident, $AllChips:ident), variant: $Variant:path,
        channel: $Channel:ty, channels: $channels:literal,
        phases: $Phases:path, widths: $Widths:path, limp_home: $limp_home:path, sync: $sync:expr,
    ) => {
        const _: () = {
            use $crate::bus::Error;
            use $crate::register::WatchdogTap;
            use $crate::units::{Phase, Pulse, Width};

            blocking_and_async!(
                impl<P: Port, V: $Variant> $Driver<'_, Bus<P>, V> {
                    /// Sets every width, in one frame.
                    ///
                    /// **No voltage budget limits the widths**, or the change from the old ones.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_widths(
                        &mut self,
                        widths: &[Width; $channels],
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.write($Widths(*widths)).await
                    }

                    /// Sets every turn-on count, in one frame. It relies on PSON, which start-up
                    /// sets.
                    ///
                    /// **No voltage budget limits how the pulses then overlap.**
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_phases(
                        &mut self,
                        phases: &[Phase; $channels],
                    ) -> Result<(), Error<P::Error>> {
                        self.chip.write($Phases(*phases)).await
                    }

                    /// Sets every turn-on count, and then every width.
                    ///
                    /// **No voltage budget limits the pulses.** Between the two frames, the old
                    /// widths apply at the new counts.
                    ///
                    /// # Errors
                    /// If the bus fails. The old widths may then stay at the new counts.
                    pub async fn set_pulses(
                        &mut self,
                        pulses: &[Pulse; $channels],
                    ) -> Result<(), Error<P::Error>> {
                        self.set_phases(&pulses.map(Pulse::phase)).await?;
                        self.set_widths(&pulses.map(Pulse::width)).await
                    }

                    /// The pulse that the registers hold for each channel. Its phase is the
                    /// turn-on count, whatever PSON is.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn pulses(&mut self) -> Result<[Pulse; $channels], Error<P::Error>> {
                        self.chip.read_pulses::<$Phases, $Widths, $channels>().await
                    }

                    /// Turns the communications watchdog on. If the chip then hears no frame for
                    /// `timeout`, it goes into limp-home, where it shows the `limp_home` widths.
                    /// They are rounded down to what [`DefWidths`](super::registers::DefWidths)
                    /// can hold.
                    ///
                    /// **No voltage budget limits the limp-home widths.** They apply at the
                    /// present turn-on counts, while other chips may still show their pattern.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn set_watchdog(
                        &mut self,
                        timeout: WatchdogTap,
                        limp_home: &[Width; $channels],
                    ) -> Result<(), Error<P::Error>> {
                        self.chip
                            .start_watchdog(timeout, $limp_home(limp_home))
                            .await
                    }

                    /// Turns the communications watchdog off.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn stop_watchdog(&mut self) -> Result<(), Error<P::Error>> {
                        self.chip.stop_watchdog().await
                    }

                    /// Feeds the watchdog and changes nothing. Which frames feed it is not known,
                    /// so this both reads and writes.
                    ///
                    /// # Errors
                    /// If the bus fails.
                    pub async fn feed_watchdog(&mut self) -> Result<(), Error<P::Error>> {
                        self.chip.feed_watchdog().await
                    }

                    async fn edit(
                        &mut self,
                        channel: $Channel,
                        phase: Option<Phase>,
                        width: Option<Width>,
                    ) -> Result<(), Error<P::Error>> {
                        let index = channel.index();
                        self.chip.edit_block::<$Phases, _>(index, phase).await?;
                        self.chip.edit_block::<$Widths, _>(index, width).await
                    }
                }

                impl<P: Port> $AllChips<'_, Bus<P>> {
                    /// Restarts every PWM counter with a broadcast, which reaches both generations
                    /// of a mixed bus. The counters stay together only if the chips have the same
                    /// clock and divider.
                    ///
                    /// **It can exceed a voltage budget** while LEDs are lit, since a pulse that
                    /// is under way may be stretched.
                    ///
                    /// # Errors
                    /// If the bus allows no broadcasts, or fails.
                    pub async fn sync(&mut self) -> Result<(), Error<P::Error>> {
                        self.group().write($sync).await
                    }
                }
            );
        };
    };
}

pub(crate) use gen2_gen3_handles;
