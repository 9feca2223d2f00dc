// `check` appends this to the serialport recipe. A datagram socket stands in for the terminal,
// because it keeps each write apart.

use std::os::fd::{FromRawFd, IntoRawFd};
use std::os::unix::net::UnixDatagram;

fn connect() -> (PcPort, UnixDatagram) {
    let (near, far) = UnixDatagram::pair().unwrap();
    // SAFETY: `into_raw_fd` gives up the only handle on an open descriptor.
    let terminal = unsafe { serialport::TTYPort::from_raw_fd(near.into_raw_fd()) };
    (PcPort(Box::new(terminal)), far)
}

#[test]
fn a_frame_leaves_in_one_write_and_its_reply_may_come_in_pieces() {
    let (mut port, far) = connect();
    far.send(&[0x96]).unwrap();
    far.send(&[0x80, 0x6E]).unwrap();
    let (frame, mut reply, mut written) = ([0x4B, 0x20, 0xFF, 0x29, 0x96], [0; 3], [0; 64]);
    let mut transfer = Transfer::new(&frame, &mut reply, Micros::new(1_000_000));
    port.transfer(&mut transfer).unwrap();
    assert_eq!(transfer.received(), [0x96, 0x80, 0x6E]);
    let length = far.recv(&mut written).unwrap();
    assert_eq!(written[..length], frame);
}

#[test]
fn a_timeout_returns_the_bytes_that_have_come() {
    for timeout in [0, 1000] {
        let (mut port, far) = connect();
        far.send(&[0x96]).unwrap();
        let mut reply = [0; 3];
        let mut transfer = Transfer::new(&[], &mut reply, Micros::new(timeout));
        port.transfer(&mut transfer).unwrap();
        assert_eq!(transfer.received(), [0x96]);
    }
}
