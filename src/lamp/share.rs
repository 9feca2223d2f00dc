//! Shares the budgets out: from the requested widths to the targets.

use super::Warning;
use super::layout::{Slot, chip_bit};
use super::node::{Node, Stage};
use super::state::{Cell, State};
use crate::schedule::limiter::{Demand, Demands};
use crate::schedule::sweep::Starts;
use crate::schedule::{Error, Limit, Outcome, OverBudget, Scale};
use crate::units::{Phase, Pulse, Width};

/// The targets, as the limiter reads and replaces them.
struct Targets<'a> {
    slots: &'a [Slot],
    cells: &'a mut [Cell],
    terms: Terms,
}

/// What the limiter is to allow for.
#[derive(Clone, Copy)]
struct Terms {
    /// The source of the first budget that it is given.
    source: u8,
    /// While chips are stuck, no minimum is protected beyond this.
    protected: Width,
    /// The chips that may go on showing their ceilings.
    stuck: u32,
}

impl Terms {
    const HEALTHY: Self = Self {
        source: 0,
        protected: Width::FULL,
        stuck: 0,
    };

    #[inline]
    fn demand(self, slot: &Slot, cell: &Cell) -> Demand {
        let (mut minimum, mut reserved) = (slot.minimum, slot.limp_home);
        if self.stuck != 0 {
            minimum = minimum.min(self.protected);
            if self.stuck & chip_bit(slot.chip.into()) != 0 {
                reserved = reserved.max(cell.track.ceiling());
            }
        }
        Demand {
            vf: slot.vf,
            source: slot.source.wrapping_sub(self.source),
            phase: cell.phase,
            requested: cell.track.target,
            minimum,
            reserved,
        }
    }
}

impl Demands for Targets<'_> {
    #[inline]
    fn iter(&self) -> impl Iterator<Item = Demand> {
        let (pixels, terms) = (self.slots.iter().zip(&*self.cells), self.terms);
        pixels.map(move |(slot, cell)| terms.demand(slot, cell))
    }

    #[inline]
    fn deliver(&mut self, mut width: impl FnMut(Demand) -> Width) {
        for (slot, cell) in self.slots.iter().zip(&mut *self.cells) {
            cell.track.target = width(self.terms.demand(slot, cell));
        }
    }
}

impl<const PIXELS: usize, const CHIPS: usize> State<'_, PIXELS, CHIPS> {
    /// Takes a new pattern. After an error the last one stands.
    pub fn request(&mut self, pattern: &[Width]) -> Result<Outcome, Error> {
        self.check_length(pattern.len())?;
        for (cell, &width) in self.cells.iter_mut().zip(pattern) {
            cell.track.target = width;
        }
        // The targets are overwritten, and are worked out again if this fails.
        self.stale = true;
        self.outcome = self.limit(usize::MAX, self.config.limit, Terms::HEALTHY)?;
        for (cell, &width) in self.cells.iter_mut().zip(pattern) {
            cell.requested = width;
        }
        self.nodes.iter_mut().for_each(Node::take_turn);
        self.allow_for_lost_chips();
        Ok(self.outcome)
    }

    /// Takes new phases with a pattern for them. After an error the old ones stand.
    pub fn replan(&mut self, phases: &[Phase], pattern: &[Width]) -> Result<Outcome, Error> {
        self.check_length(phases.len())?;
        let old = self.cells.each_ref().map(|cell| cell.phase);
        self.place(phases);
        if let Err(error) = self.request(pattern) {
            self.place(&old);
            return Err(error);
        }
        let moves = self.layout.slots().iter().zip(phases.iter().zip(old));
        let moved = moves.filter(|&(_, (&new, old))| new != old);
        let chips = moved.fold(0, |chips, (slot, _)| chips | chip_bit(slot.chip.into()));
        for index in (0..CHIPS).filter(|&index| chips & chip_bit(index) != 0) {
            self.forget(index, Stage::Lit);
        }
        self.retarget();
        Ok(self.outcome)
    }

    fn place(&mut self, phases: &[Phase]) {
        let (mut starts, pixels) = (Starts::NONE, self.layout.pixel_count());
        for (cell, &phase) in self.cells.iter_mut().zip(phases).take(pixels) {
            cell.phase = phase;
            starts.insert(phase);
        }
        self.sweep.index(&starts);
    }

    const fn check_length(&self, found: usize) -> Result<(), Error> {
        match self.layout.pixel_count() {
            expected if expected != found => Err(Error::WrongLength { expected, found }),
            _ => Ok(()),
        }
    }

    /// Works the targets out again from the last pattern that was taken.
    pub fn retarget(&mut self) {
        for cell in &mut self.cells {
            cell.track.target = cell.requested;
        }
        // It fitted when it was taken, and the layout has checked the dark pattern.
        if let Ok(outcome) = self.limit(usize::MAX, Limit::Scale, Terms::HEALTHY) {
            self.outcome = outcome;
        }
        self.allow_for_lost_chips();
    }

    /// Dims each source by as much as its lost chips call for, and no other source with it.
    fn allow_for_lost_chips(&mut self) {
        (self.stale, self.fresh) = (false, true);
        let leader_lost = self.nodes.first().is_some_and(|leader| leader.lost);
        let (mut stuck, mut out_of_step) = (0, 0);
        for (index, (_, node)) in self.chips().enumerate() {
            if node.lost {
                stuck |= chip_bit(index);
            }
            if node.lost && node.stage != Stage::Running {
                out_of_step |= chip_bit(index);
            }
            if leader_lost && node.warns(Warning::OwnClock) {
                out_of_step |= chip_bit(index) & self.layout.sharing;
            }
        }
        if stuck == 0 {
            return;
        }
        for (slot, Cell { track, .. }) in self.layout.slots().iter().zip(&mut self.cells) {
            let chip = chip_bit(slot.chip.into());
            if out_of_step & chip != 0 {
                track.target = Width::DARK;
            } else if stuck & chip != 0 {
                // Each unconfirmed growth would be reserved for good, and starve the others.
                track.target = track.target.min(track.ceiling());
            }
        }
        let (mut scale, mut peak) = (self.outcome.scale(), Default::default());
        for source in 0..self.layout.budgets().len() {
            let outcome = self.dim(source as u8, stuck);
            let factor = u32::from(self.outcome.scale().get()) * u32::from(outcome.scale().get());
            scale = scale.min(Scale::saturating(
                (factor / u32::from(Scale::FULL.get())) as u16,
            ));
            peak = outcome.peak().max(peak);
        }
        self.outcome = Outcome::new(scale, peak);
    }

    /// Fits one source round its `stuck` chips: without the minimums if need be, or else dark.
    fn dim(&mut self, source: u8, stuck: u32) -> Outcome {
        let mut terms = Terms {
            source,
            stuck,
            ..Terms::HEALTHY
        };
        loop {
            match self.limit(1, Limit::Scale, terms) {
                Ok(outcome) => return outcome,
                Err(_) if terms.protected != Width::DARK => terms.protected = Width::DARK,
                Err(over) => {
                    for (slot, cell) in self.layout.slots().iter().zip(&mut self.cells) {
                        if slot.source == source {
                            cell.track.target = Width::DARK;
                        }
                    }
                    return Outcome::new(Scale::ZERO, over.peak());
                }
            }
        }
    }

    /// Limits the targets of at most `sources` sources by one factor.
    #[inline(never)]
    fn limit(&mut self, sources: usize, limit: Limit, terms: Terms) -> Result<Outcome, OverBudget> {
        let budgets = self
            .layout
            .budgets()
            .get(terms.source.into()..)
            .unwrap_or_default();
        let mut targets = Targets {
            slots: self.layout.slots(),
            cells: &mut self.cells,
            terms,
        };
        let budgets = budgets.get(..sources).unwrap_or(budgets);
        self.sweep.limit::<PIXELS>(budgets, limit, &mut targets)
    }

    /// Whether every pixel may be at its ceiling, its target or its limp-home width.
    #[inline(never)]
    pub fn union_fits(&self) -> bool {
        self.layout
            .budgets()
            .iter()
            .enumerate()
            .all(|(source, &budget)| {
                let pixels = self.layout.slots().iter().zip(&self.cells);
                let pulses = pixels
                    .filter(|(slot, _)| usize::from(slot.source) == source)
                    .map(|(slot, cell)| {
                        let width = cell.track.union().max(slot.limp_home);
                        (slot.vf, Pulse::new(cell.phase, width))
                    });
                self.sweep.peak::<PIXELS>(budget, pulses) <= budget.available()
            })
    }
}
