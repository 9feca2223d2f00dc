//! The engine by itself, with no `Lamp` round it.

mod dma;
mod pieces;
mod search;

use ti_lmm::lamp::Engine;

use crate::rig::Rig;

type AnyEngine = Engine<'static, 96, 8>;

/// An engine for the rig's board, in place of its lamp.
fn engine(rig: &Rig) -> AnyEngine {
    Engine::new(
        rig.plan.layout(),
        rig.plan.bus_config(&rig.board),
        rig.plan.config,
    )
}
