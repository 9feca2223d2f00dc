//! What only some adapters promise.

use super::*;

#[test]
fn a_one_byte_receiver_keeps_up_with_the_echo() {
    let config = Config::new().with_echo(true).with_fifos(1, 1);
    let (board, _) = board_of(config, &[Tps92664]);
    let (mut bus, mut read) = (board.bus(), [0; 32]);
    bus.write(ALL, 0x80, &[0x20]).unwrap();
    bus.write(CHIP, 0x05, &[0x5A; 32]).unwrap();
    bus.read(CHIP, 0x05, &mut read).unwrap();
    assert_eq!((read, board.counters().overruns), ([0x5A; 32], 0));
}

#[test]
fn a_sleep_that_is_too_long_for_the_receiver_is_reported_as_an_overrun() {
    let (board, _) = board_of(Config::new().with_fifos(1, 1), &[Tps92664]);
    let coarse = ti_lmm::port::Polling::new(0, Micros::new(50));
    let mut bus = Bus::new(board.port().with_polling(coarse), board.bus_config());
    let error = bus.read(CHIP, 0x05, &mut [0; 32]).unwrap_err();
    let start = "chip 0, register 0x05: the UART reported Overrun";
    assert_fails::<()>(Err(error.to_string()), start);
    assert_eq!(board.bus().read(CHIP, 0x05, &mut [0; 32]), Ok(()));
}

#[cfg(feature = "async")]
#[test]
fn the_buffered_adapters_hand_over_a_frame_in_one_write() {
    let (board, _) = board_of(Config::new().with_echo(true), &[Tps92664]);
    let mut blocking = Bus::new(board.io_port(), board.bus_config());
    blocking.write(ALL, 0x05, &[0; 32]).unwrap();
    embassy_futures::block_on(board.async_bus().write(ALL, 0x05, &[0; 32])).unwrap();
    assert_eq!((board.counters().writes, board.counters().sent), (2, 74));
}
