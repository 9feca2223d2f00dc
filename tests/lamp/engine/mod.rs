//! The engine by itself, with no `Lamp` round it.

mod dma;
mod pieces;
mod search;

use ti_lmm::lamp::{Action, Engine, Report};
use ti_lmm::port::{Port, Transfer};
use ti_lmm::units::Micros;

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

/// What an engine has asked for.
enum Asked {
    Frame,
    /// A drain, a break or a pause.
    Other,
    /// The wait is left to the caller.
    Idle(Option<Micros>),
}

/// Carries out the engine's next action at once.
fn act(engine: &mut AnyEngine, rig: &Rig) -> Asked {
    let (board, mut port, mut room) = (&rig.board, rig.port(), [0; Action::MAX_LEN]);
    let (mut transfer, asked) = match engine.next(board.now()) {
        Action::Transfer {
            send,
            receive,
            timeout,
        } => (
            Transfer::new(send, &mut room[..receive], timeout),
            Asked::Frame,
        ),
        Action::Drain => (Transfer::new(&[], &mut room, Micros::ZERO), Asked::Other),
        Action::Break(low) => {
            port.send_break(low).unwrap();
            engine.report(board.now(), Report::Done);
            return Asked::Other;
        }
        Action::Pause(time) => {
            port.wait(time);
            engine.report(board.now(), Report::Done);
            return Asked::Other;
        }
        Action::Idle(time) => return Asked::Idle(time),
    };
    port.transfer(&mut transfer).unwrap();
    let received = transfer.received().len();
    engine.report(board.now(), Report::Received(&room[..received]));
    asked
}
