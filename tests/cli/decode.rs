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
fn a_terminal_may_name_a_break_among_the_bytes() {
    let (status, events) = decode("", "TX: 87 80 07 1C 2A A5 <BREAK> 87 80 07 1C 2A A5");
    assert_eq!(events, [STAGED, "break", STAGED]);
    assert_eq!(status, 0);
}

#[test]
fn a_parity_bit_of_zero_is_no_error() {
    let rows = STAGE.map(|byte| format!("0.1,0x{byte:02X},0,1\n")).concat();
    let export = format!("Time,Data,Parity,Stop Bit\n{rows}");
    assert_eq!(decode("", export), (0, vec![STAGED.into()]));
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

#[test]
fn no_words_hide_a_bad_frame() {
    for text in [
        "uint8_t tx_buf[] = {0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA6}; // PWM time base",
        "RX: timeout, no data\n87, 80, 07, 1C, 2A, A6",
        "time to send, data follows\n87, 80, 07, 1C, 2A, A6",
        "sent 87 80 07 1C 2A A6 reply=7F",
        "87 80 07 1C 2A A6: no answer",
        "87: 80 07 1C 2A A6",
        "8780071C2AA6: 7F",
        "8780071C2AA6=7F",
        "sep=87 80 07 1C 2A A6",
        "87/80/07/1C/2A/A6",
        "To set the divider of the first chip we send it 87 80 07 1C 2A A6",
        "The frame 8780071C2AA6 fails",
        "I send 0x87, 0x80, 0x07, 0x1C and then the CRC 0x2A, 0xA6 but get no ACK",
        "87 (INIT) 80 (DEVID) 07 (register) 1C (data) 2A A6 (CRC)",
        "#define STAGE {0x87, 0x80, 0x07, 0x1C, 0x2A, 0xA6}",
        "```87 80 07 1C 2A A6```",
        "８７ ８０ ０７ １Ｃ ２Ａ Ａ６",
        "4B 20 FF 29 96\n87 80 07 1C 2A A6",
    ] {
        let (status, events) = decode("", text);
        assert_eq!(status, 1, "{text}");
        assert_has(
            &events.join("\n"),
            &["= 1C  BAD CRC 2A A6, should be 2A A5"],
        );
    }
    let (status, events) = decode("", "87 80 07 1C 2A A5 /* and\n87 80 07 1C 2A A6");
    assert_eq!(status, 1);
    assert_has(&events[1..].join("\n"), &["in a comment", "never closed"]);
}

#[test]
fn what_is_skipped_is_reported() {
    let text = "12: 87 80 07 1C 2A A5 for chip 0x20\nRX: timeout, no data\n";
    let run = lmm_fed("decode", text);
    assert_has(&run.err, &["skipped 1 number", "\"12\" on line 1"]);
    let skipped = ["1  skipped \"0x20\"", "2  skipped \"RX: timeout, no data\""];
    assert_has(&run.done(), &skipped);
}

#[test]
fn a_frame_where_none_is_read_is_reported() {
    for text in [
        "7F\n// 87 80 07 1C 2A A6",
        "7F\n/* 135, 128, 7, 28, 42, 166 */",
        "Time,Value,Note\n0.1,0x7F,8780071C2AA6",
        "Time,Value,Error\n0.1,0x7F,,87,80,07,1C,2A,A6",
        "Time,Value\n87 20 80 10 49 73 0.1,0x7F",
    ] {
        assert_has(&lmm_fed("decode", text).out, &["    2  skipped "]);
    }
    let by_wire = "900-964 UART: RX: 7F\n100-164 UART: TX: 87\n";
    assert_has(&lmm_fed("decode", by_wire).out, &["2  the time goes back"]);
}

#[test]
fn framing_and_parity_errors_point_to_the_settings() {
    for (export, fault) in [
        (
            "Time,Value,Parity Error,Framing Error\n0.1,0x4B,,Error",
            "framing",
        ),
        (
            "Time,Value,Parity Error,Framing Error\n0.1,0x4B,Error,",
            "parity",
        ),
        ("name,start_time,data,error\nA,0.1,0x4B,parity", "parity"),
        ("Time,Result\n0.1,0x4B (framing error)", "framing"),
        (
            "#,Start,Value [hex],State\n1,0.0 us,4B,Parity error",
            "parity",
        ),
        ("uart-1: 4B\nuart-1: Frame error", "framing"),
        ("Time,Data,Status\n1ms,4B,FE", "framing"),
        ("Time,Data,Err\n1ms,4B,PE", "parity"),
        ("Time,Data,Parity,Framing\n1ms,4B,0,Error", "framing"),
        ("Time,Data,Parity OK\n1ms,4B,false", "parity"),
        ("Start Time,Data,Stop Bit\n1 ms,4B,0", "framing"),
        ("Zeit;Wert;Paritätsfehler\n0,1;0x4B;Fehler", "parity"),
        ("0.1,0x4B,,Error", "framing"),
        ("0.1,0x4B,Error,", "parity"),
        ("RX: 4B <FRAMING ERROR> 20 FF 29 96", "framing"),
        ("RX: 4B [Warning: RX parity error] 20 FF 29 96", "parity"),
    ] {
        let run = lmm_fed("decode", export);
        assert_has(&run.out, &[&format!("BAD   {fault} error in the byte 4B")]);
        assert_has(&run.err, &["baud rate", "8E1"]);
        assert_eq!(run.status, 1);
    }
}

#[test]
fn the_common_mistakes_are_named() {
    for (chip, text, cause) in [
        ("tps92662", "4B BF 80 01 86", "a read cannot be broadcast"),
        (
            "tps92664",
            "87 01 80 A1 D9 0C",
            "the DEVID of chip 1 is 0x61",
        ),
        (
            "tps92664",
            "88 B2 FF 0F 8A 73",
            "good command for a TPS92661",
        ),
        (
            "tps92661",
            "87 80 07 1C 2A A5",
            "good command for a TPS92662",
        ),
        (
            "tps92662",
            "00 00\n87 20 80 A1 89 06",
            "too short for a break",
        ),
        (
            "tps92664",
            "4B 20 FF 29 96\n00\n4B 20 FF 29 96",
            "too short for a break",
        ),
        (
            "tps92664",
            "4B 20 FF 29 96 87 20 80 A1",
            "no CRC, should be 89 06",
        ),
        (
            "tps92664",
            "87 80 07 1C\n87 20 80 A1",
            "no CRC, should be 2A A5",
        ),
    ] {
        let run = lmm_fed(&format!("decode --chip {chip}"), text);
        assert_has(&run.out, &[cause]);
        assert_eq!(run.status, 1);
    }
}

#[test]
fn a_good_command_that_the_part_would_ignore_gets_a_remark() {
    for (chip, text, remark) in [
        ("tps92664", "4B 03 85 B1 45", "the DEVID of chip 3 is 0xA3"),
        ("tps92662", "7A 20 29 F9 C7", "no frame of 20 data bytes"),
    ] {
        let out = lmm_fed(&format!("decode --chip {chip}"), text).done();
        assert_has(&out, &[remark]);
    }
}

#[test]
fn a_good_crc_shows_the_radix_of_an_export() {
    let rows = ["87", "20", "80", "10", "49", "72"].map(|byte| format!("0.1,{byte}\n"));
    let (status, events) = decode("", format!("Time,Value\n{}", rows.concat()));
    assert_eq!((status, events.len()), (0, 1));
    assert_has(&events[0], &["SYSCFG (0x80) = 10  CRC ok"]);
}

#[test]
fn one_endless_string_is_taken_in_pieces() {
    let string = format!("b'{}'", r"K \xff)\x96\x96\x80n".repeat(4000));
    let (status, events) = decode("", string);
    assert_eq!((status, events.len()), (0, 8000));
}
