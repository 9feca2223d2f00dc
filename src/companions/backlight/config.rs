//! The settings of a backlight.

use super::{AmbientCurve, Permille, Response, ThermalGuard};

/// How a [`Backlight`](super::Backlight) behaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Config {
    pub(super) response: Response,
    pub(super) curve: AmbientCurve,
    pub(super) guard: ThermalGuard,
    pub(super) fade: Permille,
}

impl Config {
    /// Gamma 2.2, the default curve and guard, and a fade of 1 % a frame.
    #[must_use]
    pub const fn new() -> Self {
        Self {
            response: Response::Gamma22,
            curve: AmbientCurve::new(),
            guard: ThermalGuard::new(),
            fade: Permille::of::<10>(),
        }
    }

    /// How a level becomes light.
    #[must_use]
    pub const fn with_response(mut self, response: Response) -> Self {
        self.response = response;
        self
    }

    /// How ambient light becomes brightness.
    #[must_use]
    pub const fn with_curve(mut self, curve: AmbientCurve) -> Self {
        self.curve = curve;
        self
    }

    /// When to shut down, and when to restart.
    #[must_use]
    pub const fn with_guard(mut self, guard: ThermalGuard) -> Self {
        self.guard = guard;
        self
    }

    /// The most that the brightness changes in one frame; 0 counts as 1. A light sensor reports
    /// only every few frames, and without a fade each report would show as a step.
    #[must_use]
    pub const fn with_fade(mut self, step: Permille) -> Self {
        self.fade = step;
        self
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
