//! Brightness as the eye sees it.

use super::Width;

/// Up to this brightness the curve is a straight line.
const TOE: u32 = 800;

ranged!(
    /// Perceived brightness in hundredths of a percent, 0 to 10,000: CIE 1976 lightness times 100.
    ///
    /// Equal steps look equal. Half as bright takes less than a fifth of the light:
    ///
    /// ```
    /// use ti_lmm::{lamp::Brightness, units::Width};
    ///
    /// assert_eq!(Brightness::of::<5000>().width(), Width::of::<188>());
    /// assert_eq!(Brightness::from(Width::FULL), Brightness::MAX);
    /// ```
    #[derive(Default)]
    pub struct Brightness(u16), "brightness", 0, 10_000
);

impl Brightness {
    /// The nearest width. Every width has a brightness, and only 0 is dark.
    #[must_use]
    pub const fn width(self) -> Width {
        const FULL: u32 = Width::FULL.get() as u32;
        let level = self.0 as u32;
        let (light, per_count) = if level <= TOE {
            (level * FULL, 90_330)
        } else {
            (cube(level), cube(Self::MAX.0 as u32) / FULL)
        };
        match (light + per_count / 2) / per_count {
            0 if level > 0 => Width::of::<1>(),
            counts => Width::saturating(counts as u16),
        }
    }
}

/// (L* + 16)³, scaled to fit 32 bits.
const fn cube(level: u32) -> u32 {
    let root = level + 1600;
    ((root * root) >> 9) * root
}

impl From<Brightness> for Width {
    fn from(brightness: Brightness) -> Self {
        brightness.width()
    }
}

impl From<Width> for Brightness {
    /// The highest brightness that has this width.
    fn from(width: Width) -> Self {
        let mut level = 0;
        for bit in (0..14).rev() {
            if let Ok(higher) = Self::new(level | 1 << bit)
                && higher.width() <= width
            {
                level = higher.0;
            }
        }
        Self(level)
    }
}
