//! The current sources as they are now: the layout's budgets, and what has been changed of them.

use super::State;
use crate::schedule::{Budget, Error, Outcome, Scale};
use crate::units::ForwardVoltage;

/// How many sources may differ from the layout at one time.
const MOST_ADJUSTED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Source {
    pub budget: Budget,
    pub vf_scale: Scale,
    pub index: u8,
}

impl Source {
    fn in_layout(budgets: &[Budget], index: usize) -> Option<Self> {
        Some(Self {
            budget: *budgets.get(index)?,
            vf_scale: Scale::FULL,
            index: index as u8,
        })
    }

    /// A forward voltage from the layout as it is now, rounded up.
    #[inline]
    pub fn vf(&self, highest: ForwardVoltage) -> ForwardVoltage {
        self.vf_scale.apply_to_voltage(highest)
    }

    /// A source that counts pulses as this one does and is nearly all constants, if this one has no
    /// guard counts, no switch drop and no factor on its voltages.
    #[inline]
    pub fn without_allowances(&self) -> Option<Self> {
        let bare = Self {
            budget: Budget::with_no_headroom(0, 0, 0),
            vf_scale: Scale::FULL,
            index: self.index,
        };
        let allowances = |source: &Self| {
            (
                source.budget.guard(),
                source.budget.switch_drop(),
                source.vf_scale,
            )
        };
        (allowances(self) == allowances(&bare)).then_some(bare)
    }

    /// Whether all that fits `other` fits this.
    fn covers(&self, other: &Self) -> bool {
        let (new, old) = (self.budget, other.budget);
        new.available() >= old.available()
            && new.guard() <= old.guard()
            && new.switch_drop() <= old.switch_drop()
            && self.vf_scale <= other.vf_scale
    }
}

/// All that a lamp needs of a [`Source`], in eight bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Packed {
    available: u16,
    switch_drop: u16,
    small: SmallFields,
}

#[bitfield_struct::bitfield(u32)]
#[derive(PartialEq, Eq)]
struct SmallFields {
    index: u8,
    #[bits(12)]
    guard: u16,
    #[bits(12)]
    vf_scale: u16,
}

impl Packed {
    fn new(source: &Source) -> Self {
        let small = SmallFields::new().with_index(source.index);
        Self {
            available: source.budget.available().get() as u16,
            switch_drop: source.budget.switch_drop().get() as u16,
            small: small
                .with_guard(source.budget.guard() % 4096)
                .with_vf_scale(source.vf_scale.get() % 4096),
        }
    }

    fn source(self) -> Source {
        Source {
            budget: Budget::with_no_headroom(self.available, self.switch_drop, self.small.guard()),
            vf_scale: Scale::saturating(self.small.vf_scale()),
            index: self.small.index(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Sources(heapless::Vec<Packed, MOST_ADJUSTED, u8>);

impl Sources {
    pub const NEW: Self = Self(heapless::Vec::new());

    /// A source as it is now, given the layout's budgets.
    pub fn get(&self, budgets: &[Budget], index: usize) -> Option<Source> {
        let mut adjusted = self.0.iter();
        match adjusted.find(|source| usize::from(source.small.index()) == index) {
            Some(adjusted) => Some(adjusted.source()),
            None => Source::in_layout(budgets, index),
        }
    }

    pub fn any_adjusted(&self) -> bool {
        !self.0.is_empty()
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    pub(super) fn source(&self, index: usize) -> Option<Source> {
        self.sources.get(self.layout.budgets(), index)
    }

    pub fn set_budget(&mut self, source: u8, budget: Budget) -> Result<Outcome, Error> {
        let old = self
            .source(source.into())
            .ok_or(Error::NoBudget { source })?;
        self.adjust(old, Source { budget, ..old })
    }

    pub fn set_vf_scale(&mut self, source: u8, vf_scale: Scale) -> Result<Outcome, Error> {
        let old = self
            .source(source.into())
            .ok_or(Error::NoBudget { source })?;
        self.adjust(old, Source { vf_scale, ..old })
    }

    fn adjust(&mut self, old: Source, new: Source) -> Result<Outcome, Error> {
        let packed = Packed::new(&new);
        if packed == Packed::new(&old) {
            return Ok(self.outcome());
        }
        let in_layout = Source::in_layout(self.layout.budgets(), new.index.into());
        let is_adjusted = in_layout.as_ref().map(Packed::new) != Some(packed);
        self.sources
            .0
            .retain(|source| source.small.index() != new.index);
        if is_adjusted && self.sources.0.push(packed).is_err() {
            let most = MOST_ADJUSTED;
            return Err(Error::TooManyAdjustedSources { most });
        }
        if !new.covers(&old) {
            // The pattern that was promised may not fit any more.
            self.invalidate_targets();
        }
        self.limit_again();
        Ok(self.outcome())
    }
}
