//! Showing zones on a chain, with an overall brightness and a thermal guard.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::OutputPin;

use super::{Centilux, Config, Permille, Thermal, ZoneMap, Zones};
use crate::tlc6c57xx::{Control, Error, Grayscale, Reference, Tlc6c57xx};
use crate::units::{Millivolts, Milliwatts};

/// A grid of zones on a chain of TLC6C57xx chips. The [module's page](super) has an example.
///
/// `I` is an [`Interface`](crate::tlc6c57xx::Interface), or an `AsyncInterface` for the same
/// methods as `async fn`.
#[derive(Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Backlight<I, const COLUMNS: usize, const ROWS: usize, const CHIPS: usize> {
    chain: Tlc6c57xx<I, CHIPS>,
    map: ZoneMap<COLUMNS, ROWS, CHIPS>,
    config: Config,
    target: Permille,
    /// The brightness of the last frame. After a start there is none, so nothing fades.
    brightness: Option<Permille>,
}

impl<I, const COLUMNS: usize, const ROWS: usize, const CHIPS: usize>
    Backlight<I, COLUMNS, ROWS, CHIPS>
{
    /// Takes the interface and the map, and sends nothing. Call [`start`](Self::start) next.
    #[must_use]
    pub const fn new(interface: I, map: ZoneMap<COLUMNS, ROWS, CHIPS>) -> Self {
        Self {
            chain: Tlc6c57xx::new(interface, *map.parts()),
            map,
            config: Config::new(),
            target: Permille::MAX,
            brightness: None,
        }
    }

    /// Replaces the default behaviour. A thermal shutdown stays in force.
    #[must_use]
    pub const fn with_config(mut self, mut config: Config) -> Self {
        config.guard = config.guard.replacing(self.config.guard);
        self.config = config;
        self
    }

    /// Gives the interface back. The zones stay as they are, with no thermal guard.
    pub fn release(self) -> I {
        self.chain.release()
    }

    /// The wiring.
    #[must_use]
    pub const fn map(&self) -> &ZoneMap<COLUMNS, ROWS, CHIPS> {
        &self.map
    }

    /// The chain, and what it holds.
    #[must_use]
    pub const fn chain(&self) -> &Tlc6c57xx<I, CHIPS> {
        &self.chain
    }

    /// The chain, for its diagnostics. The next [`show`](Self::show) sets the grayscale and BLANK
    /// again.
    pub const fn chain_mut(&mut self) -> &mut Tlc6c57xx<I, CHIPS> {
        &mut self.chain
    }

    /// Fades to this brightness over the coming frames. It starts at full.
    pub const fn set_brightness(&mut self, brightness: Permille) {
        self.target = brightness;
    }

    /// Fades to the brightness that the curve gives for this much light.
    pub fn set_ambient(&mut self, ambient: Centilux) {
        self.target = self.config.curve.brightness(ambient);
    }

    /// The brightness that the fade has reached.
    #[must_use]
    pub fn brightness(&self) -> Permille {
        self.brightness.unwrap_or(self.target)
    }

    /// The power that the LEDs now draw from `supply`, worked out from their currents and duties.
    #[must_use]
    pub fn power(&self, reference: Reference, supply: Millivolts) -> Milliwatts {
        if self.chain.is_blanked() {
            return Milliwatts::ZERO;
        }
        self.power_of(self.chain.grayscale(), reference, supply)
    }

    /// The power that they would draw at this brightness with no local dimming.
    #[must_use]
    pub fn undimmed_power(&self, reference: Reference, supply: Millivolts) -> Milliwatts {
        let full = self.grayscale(&Zones::FULL, self.brightness());
        self.power_of(&full, reference, supply)
    }

    fn power_of(
        &self,
        grayscale: &[Grayscale; CHIPS],
        reference: Reference,
        supply: Millivolts,
    ) -> Milliwatts {
        let chips = self.chain.control().iter().zip(grayscale);
        let microamps: u64 = chips
            .map(|(control, grayscale)| u64::from(reference.mean_current(control, grayscale).get()))
            .sum();
        let milliwatts = microamps * u64::from(supply.get()) / 1_000_000;
        Milliwatts::new(u32::try_from(milliwatts).unwrap_or(u32::MAX))
    }

    fn grayscale(&self, zones: &Zones<COLUMNS, ROWS>, brightness: Permille) -> [Grayscale; CHIPS] {
        let mut chain = [Grayscale::DARK; CHIPS];
        let resolutions = self
            .chain
            .control()
            .each_ref()
            .map(|control| control.function().resolution());
        for (line, &level) in self.map.connections().zip(zones.rows().as_flattened()) {
            if let Some((chip, &resolution)) =
                chain.get_mut(line.chip).zip(resolutions.get(line.chip))
            {
                chip.set(
                    line.output,
                    self.config.response.duty(level, brightness, resolution),
                );
            }
        }
        chain
    }

    fn next_brightness(&self) -> Permille {
        let (now, step) = (self.brightness().get(), self.config.fade.get().max(1));
        Permille::saturating(
            self.target
                .get()
                .max(now.saturating_sub(step))
                .min(now + step),
        )
    }
}

/// Without AUTO_REPEAT, a frame would be lit for one PWM cycle only.
fn repeating(control: Control) -> Control {
    control.with_function(control.function().with_auto_repeat(true))
}

blocking_and_async!(
    mod blocking {
        use crate::tlc6c57xx::Interface;
        use embedded_hal::spi::SpiBus;
    }
    mod asynch {
        use crate::tlc6c57xx::AsyncInterface;
        use embedded_hal_async::spi::SpiBus;
    }

    impl<SPI, LATCH, BLANK, DELAY, P, const COLUMNS: usize, const ROWS: usize, const CHIPS: usize>
        Backlight<Interface<SPI, LATCH, BLANK, DELAY>, COLUMNS, ROWS, CHIPS>
    where
        SPI: SpiBus,
        LATCH: OutputPin<Error = P>,
        BLANK: OutputPin<Error = P>,
        DELAY: DelayNs,
    {
        /// Configures the chips, with AUTO_REPEAT set, and leaves every zone dark. The thermal
        /// guard remembers a shutdown from before.
        ///
        /// # Errors
        /// If the bus or a pin fails. Call it again.
        pub async fn start(
            &mut self,
            control: &[Control; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.brightness = None;
            self.chain.start(&control.map(repeating)).await
        }

        /// Turns the backlight off for standby, in which the chips' VCC can be cut. Wake it with
        /// [`start`](Self::start).
        ///
        /// # Errors
        /// If the bus or a pin fails.
        pub async fn stop(&mut self) -> Result<(), Error<SPI::Error, P>> {
            self.chain.stop().await
        }

        /// Changes the currents or the function bits, with AUTO_REPEAT set. Nothing is sent if
        /// they are what the chips hold, so it can be called in every frame.
        ///
        /// # Errors
        /// As for [`Tlc6c57xx::write`]. To lower the resolution, use [`start`](Self::start).
        pub async fn set_control(
            &mut self,
            control: &[Control; CHIPS],
        ) -> Result<(), Error<SPI::Error, P>> {
            self.chain.check_started()?;
            let control = self.chain.as_held(&control.map(repeating));
            if control == *self.chain.control() {
                return Ok(());
            }
            self.chain.write(&control).await
        }

        /// Shows one frame, in 288 bits a chip. `sensor` is the LMT87's output: if the
        /// [`ThermalGuard`](super::ThermalGuard) rejects it, the backlight is turned off instead.
        ///
        /// This is the only place where the temperature is checked, so keep calling it while the
        /// picture stands still. A shutdown lowers BLANK before anything is awaited, and also
        /// latches a duty of 0, so that the LEDs go dark even if the pin or the bus fails.
        ///
        /// # Errors
        /// [`Error::NotStarted`], or if the bus or a pin fails.
        pub async fn show(
            &mut self,
            zones: &Zones<COLUMNS, ROWS>,
            sensor: Millivolts,
        ) -> Result<Thermal, Error<SPI::Error, P>> {
            let thermal = self.config.guard.update(sensor);
            if thermal.is_shut_down() {
                let blanked = self.chain.set_blank(true).await;
                let darkened = self.chain.force_dark().await;
                return blanked.and(darkened).map(|()| thermal);
            }
            let brightness = self.next_brightness();
            self.chain.write(&self.grayscale(zones, brightness)).await?;
            self.brightness = Some(brightness);
            if self.chain.is_blanked() {
                self.chain.set_blank(false).await?;
            }
            Ok(thermal)
        }
    }
);
