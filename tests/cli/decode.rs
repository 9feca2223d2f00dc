//! `lmm decode`, on frames from TI's documents.

use std::io::{BufRead, BufReader, Write};

use crate::run::{assert_has, command, lmm_fed};

const STAGE: [u8; 6] = [0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA5];
const STAGED: &str = "write chip 0 (MTP), MTP_PWMTICK (0x07) = 1C  CRC ok";

/// The status, and each line that is not a detail, without its number.
fn decode(flags: &str, capture: impl AsRef<[u8]>) -> (i32, Vec<String>) {
    let run = lmm_fed(&format!("decode {flags}"), capture);
    let events = run
        .out
        .lines()
        .map(|line| &line[7..])
        .filter(|line| !line.starts_with(' '));
    (run.status, events.map(String::from).collect())
}

#[test]
fn hex_as_people_paste_it() {
    for text in [
        "87 80 07 1C 2A A5",
        "0x87, 0x80, 0x07, 0x1c, 0X2A, 0xa5,\r\n",
        "8780071c2aa5",
        "0x8780 071C\n2A\tA5\n",
        "87-80-07-1C-2A-A5",
        "87:80:07:1c:2a:a5",
        "87h 80h 07h 1Ch 2Ah A5h",
        "const uint8_t frame[6] = {0x87u, 0x80u, 0x7u, 0x1Cu, 0x2Au, 0xA5u}; // stage",
        r"b'\x87\x80\x07\x1c\x2a\xa5'",
        "\u{FEFF}# from the forum\nFrame: 87\u{A0}80 07 1C 2A A5",
        "TX: 87 80 07 1C 2A A5\nRX: 87 80 07 1C 2A A5",
    ] {
        assert_eq!(decode("", text), (0, vec![STAGED.into()]), "{text:?}");
    }
    let utf16 = "\u{FEFF}> 87 80 07 1C 2A A5\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes);
    assert_eq!(decode("", Vec::from_iter(utf16)), (0, vec![STAGED.into()]));
}

#[test]
fn exports_of_logic_analysers() {
    type Row = fn(u8) -> String;
    let exports: [(&str, Row); 6] = [
        ("name,type,start_time,duration,\"data\"", |b| {
            format!("\"Async Serial\",\"data\",0.1,9e-06,0x{b:02X}")
        }),
        ("Time [s],Value,Parity Error,Framing Error", |b| {
            format!("0.25,0x{b:02X},,")
        }),
        ("Time [s],Value,Parity Error,Framing Error", |b| {
            format!("0.25,{b},,")
        }),
        ("Time [s],Value,Parity Error,Framing Error", |b| {
            format!("0.25,'{b}' (0x{b:02X}),,")
        }),
        ("Id,Time[ns],0:UART: RX/TX", |b| {
            format!("1,1000.00,{b:02X}")
        }),
        ("Time [s];Value;Parity Error;Framing Error", |b| {
            format!("0,25;0b{b:08b};;")
        }),
    ];
    for (heading, row) in exports {
        let export = format!("{heading}\r\n{}\r\n", STAGE.map(row).join("\r\n"));
        assert_eq!(decode("", &export), (0, vec![STAGED.into()]), "{export}");
    }
}

#[test]
fn a_framing_error_on_a_zero_is_a_break() {
    let export = "Time [s],Value,Parity Error,Framing Error\n0.1,0x00,,Error\n";
    let frame = STAGE.map(|byte| format!("0.2,0x{byte:02X},,\n")).concat();
    assert_eq!(
        decode("", export.to_string() + &frame),
        (0, vec!["break".into(), STAGED.into()])
    );
}

#[test]
fn a_title_is_shown_and_is_no_fault() {
    let (status, events) = decode("", "Capture of lamp 7\n```\n87 80 07 1C 2A A5\n```\n");
    assert_eq!(events, ["title \"Capture of lamp 7\"", STAGED]);
    assert_eq!(status, 0);
}

#[test]
fn a_radix_that_does_not_show_is_asked_for() {
    let export = "Time,Value\n0.1,87\n0.2,80\n";
    lmm_fed("decode", export).refused(1, &["line 2", "--radix"]);
    assert_has(&decode("--radix hex", export).1[0], &["87 80"]);
    assert_has(&decode("--radix decimal", export).1[0], &["57 50"]);
}

#[test]
fn a_bad_or_missing_crc_gets_the_right_one() {
    for (text, verdict) in [
        ("87 80 07 1C A5 2A", "= 1C  BAD CRC A5 2A, should be 2A A5"),
        ("87 80 07 1C", "= 1C  BAD: no CRC, should be 2A A5"),
        (
            "4B 20 FF 29 96 96 80 6F",
            "ICID (0xFF) = 96  BAD CRC 80 6F, should be 80 6E",
        ),
        (
            "> 4B 20 FF 29 96\n< 96 80",
            "the reply ends after 2 of 3 bytes",
        ),
        ("87 80 07", "cut short"),
        ("96 80 6E", "may answer an earlier read"),
        ("87 21 07 1C 00 00", "0x21 is not an address"),
        ("87 80 07 1C 2A A5 xyz", "\"xyz\" is not bytes"),
        ("> 87 80 07 1C 2A A5\n< 7E", "nothing asked for this"),
    ] {
        let (status, events) = decode("", text);
        assert_eq!(status, 1, "{text}");
        assert_has(events.last().unwrap(), &[verdict]);
    }
    lmm_fed("decode", "\n").refused(1, &["no bytes"]);
}

#[test]
fn one_wire_holds_commands_and_answers() {
    let (status, events) = decode(
        "",
        "4B20FF2996 96806E AA20FBCA23352431E7 7F 4B20FF2996 8780071C2AA5",
    );
    let read = "read  chip 0, ICID (0xFF), 1 byte  CRC ok";
    let burn = "write chip 0, MTP_PROG1..MTP_PROG4 (0xFB) = CA 23 35 24  CRC ok";
    assert_eq!(
        events,
        [
            read,
            "reply chip 0, ICID (0xFF) = 96  CRC ok",
            burn,
            "ACK",
            read,
            STAGED
        ]
    );
    assert_eq!(status, 0);
}

#[test]
fn the_tps92661_has_frames_of_its_own() {
    let (status, events) = decode(
        "--chip tps92661",
        "D0 20 5C 18 B8 00 72 C0 C1 91 90 00 00 00 00",
    );
    assert_has(
        &events.join("\n"),
        &[
            "read  chip 0, LED1OFFL..LED1_4OFFH (0x20), 5 bytes",
            "sync",
            "reply chip 0, SYSCFG (0xC1) = 00",
        ],
    );
    assert_eq!((status, events.len()), (0, 4));
    assert_has(&lmm_fed("decode", "D0 20 5C 18").err, &["--chip"]);
}

#[test]
fn every_frame_is_found_between_garbage() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut text = String::new();
    for _ in 0..500 {
        // Starts of long frames are the garbage that could swallow a good one.
        let start = [&[][..], &[0xB4, 0x20], &[0x4B, 0x20], &STAGE[..4]][random.usize(..4)];
        let noise: Vec<_> = (0..random.usize(1..40)).map(|_| random.u8(..)).collect();
        text.extend(
            [&noise, start, &STAGE]
                .concat()
                .iter()
                .map(|byte| format!("{byte:02x}")),
        );
    }
    let (status, events) = decode("", text);
    assert_eq!(
        (
            status,
            events.iter().filter(|event| *event == STAGED).count()
        ),
        (1, 500)
    );
}

#[test]
fn one_endless_line_is_taken_in_pieces() {
    for frame in [
        "8780071C2AA5",
        "0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA5, ",
        "0x870x800x070x1C0x2A0xA5",
    ] {
        let (status, events) = decode("", frame.repeat(6000));
        assert_eq!((status, events.len()), (0, 6000), "{frame}");
    }
}

#[test]
fn a_frame_is_reported_before_the_input_ends() {
    let mut child = command("decode").spawn().unwrap();
    writeln!(child.stdin.as_ref().unwrap(), "87 80 07 1C 2A A5").unwrap();
    let mut line = String::new();
    BufReader::new(child.stdout.as_mut().unwrap())
        .read_line(&mut line)
        .unwrap();
    assert_has(&line, &[STAGED]);
    assert!(child.wait().unwrap().success());
}
