//! Simulated boards, and ways to look at them.

use ti_lmm::Part;
use ti_lmm::sim::{self, Board, Chip, Event};
use ti_lmm::units::{Address, Channel, ForwardVoltage, Micros, Phase, Pulse, Width};

/// Defines `Call`, which lets one test finish a blocking call or an async one.
macro_rules! call_trait {
    () => {
        trait Call<T, E: std::fmt::Debug>: Sized {
            fn result(self) -> Result<T, E>;

            #[track_caller]
            fn sure(self) -> T {
                self.result().unwrap()
            }

            #[track_caller]
            fn error(self) -> E {
                self.result().err().expect("the call should have failed")
            }
        }
    };
}

pub(crate) use call_trait;

/// `parts` at addresses from 0 up, with LEDs of 3 V on source 0.
pub fn board_with<const N: usize>(config: sim::Config, parts: [Part; N]) -> (Board, [Chip; N]) {
    let board = Board::new(config);
    board.set_logging(true);
    let chips = std::array::from_fn(|address| {
        let chip = board.add(parts[address], address as u8).unwrap();
        chip.connect_all(ForwardVoltage::of::<3000>(), 0);
        chip
    });
    (board, chips)
}

pub fn board<const N: usize>(parts: [Part; N]) -> (Board, [Chip; N]) {
    board_with(sim::Config::new(), parts)
}

pub fn at<const LAST: u8>(address: u8) -> Address<LAST> {
    Address::new(address).unwrap()
}

pub fn channel<const COUNT: u8>(channel: u8) -> Channel<COUNT> {
    Channel::new(channel).unwrap()
}

pub fn width(counts: u16) -> Width {
    Width::new(counts).unwrap()
}

pub fn pulse(phase: u16, counts: u16) -> Pulse {
    Pulse::new(Phase::new(phase).unwrap(), width(counts))
}

/// Long enough for any default divider to latch a value and show it for a whole period.
pub fn settle(board: &Board) {
    board.run_for(Micros::new(7000));
}

/// For how many counts each LED is lit, once it has settled.
pub fn light(board: &Board, chip: &Chip) -> Vec<u16> {
    settle(board);
    chip.leds().map(|led| led.lit_counts()).collect()
}

/// The frames that the host has sent since the last look.
pub fn sent(board: &Board) -> Vec<Vec<u8>> {
    board.run_for(Micros::new(1000));
    let frames = board.take_log().into_iter().map(|(_, event)| match event {
        Event::Sent(frame) => Some(frame),
        _ => None,
    });
    frames.flatten().collect()
}

/// The writes among them, in the later generations' frames and without their CRC.
pub fn writes(board: &Board) -> Vec<Vec<u8>> {
    let frames = sent(board).into_iter().filter(|frame| frame.len() > 5);
    frames.map(|f| f[..f.len() - 2].to_vec()).collect()
}
