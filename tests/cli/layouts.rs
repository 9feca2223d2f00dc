//! `lmm decode` on one conversation, as many programs write it.

use std::fs;

use crate::run::{assert_has, lmm_fed};

/// Whether the host sent it, and a frame. The long one holds quotes, line ends and a backslash.
type Talk = Vec<(bool, Vec<u8>)>;

const TALK: [&str; 8] = [
    "4B 20 FF 29 96",
    "96 80 6E",
    "87 80 07 1C 2A A5",
    "7F",
    "33 61 05 2C 22 41 35 0A 0D 20 37 64 C8 61 5C 00 FF 90 10 7E FB",
    "7F",
    "4B 61 85 98 25",
    "01 C1 C0",
];

fn talk() -> Talk {
    let bytes = |frame: &str| {
        let digits = frame.split(' ');
        digits
            .map(|byte| u8::from_str_radix(byte, 16).unwrap())
            .collect()
    };
    let frames = TALK.into_iter().enumerate();
    frames
        .map(|(index, frame)| (index % 2 == 0, bytes(frame)))
        .collect()
}

/// The status, and the lines about frames and faults without their numbers.
fn meaning(capture: impl AsRef<[u8]>) -> (i32, Vec<String>) {
    let run = lmm_fed("decode", capture);
    let kinds = ["read", "write", "reply", "ACK", "break", "BAD"];
    let events = run.out.lines().map(|line| &line[7..]);
    let frames = events.filter(|event| kinds.iter().any(|kind| event.starts_with(kind)));
    (run.status, frames.map(String::from).collect())
}

fn each(bytes: &[u8], gap: &str, form: impl Fn(u8) -> String) -> String {
    Vec::from_iter(bytes.iter().map(|&byte| form(byte))).join(gap)
}

fn hex(bytes: &[u8]) -> String {
    each(bytes, " ", |byte| format!("{byte:02X}"))
}

fn shown(bytes: &[u8]) -> String {
    let character = |byte| {
        if (32..127).contains(&byte) {
            char::from(byte)
        } else {
            '.'
        }
    };
    each(bytes, "", |byte| character(byte).into())
}

/// A line for each frame. The template names the frame's forms in braces, and `{a/b}` is `a` for
/// the host and `b` for a chip.
fn log(template: &str, talk: &Talk) -> String {
    let line = |(index, (is_sent, bytes)): (usize, &(bool, Vec<u8>))| {
        let field = |name: &str| match name {
            "hex" => hex(bytes),
            "joined" => hex(bytes).replace(' ', "").to_lowercase(),
            "0x" => each(bytes, ", ", |byte| format!("{byte:#04x}")),
            "short" => each(bytes, " ", |byte| format!("{byte:X}")),
            "decimal" => each(bytes, ", ", |byte| byte.to_string()),
            "signed" => each(bytes, ", ", |byte| (byte as i8).to_string()),
            "extended" => each(bytes, " ", |byte| format!("{:02X}", byte as i8 as i32)),
            "binary" => each(bytes, " ", |byte| format!("{byte:08b}")),
            "octal" => each(bytes, "", |byte| format!("\\{byte:o}")),
            "escaped" => bytes.escape_ascii().to_string(),
            "angled" => each(bytes, "", |byte| format!("<{byte:02X}>")),
            "shown" => shown(bytes),
            "len" => bytes.len().to_string(),
            "n" => (index + 7).to_string(),
            "ms" => (index * 3 + 995).to_string(),
            "time" => format!("10:15:30.{:03}", index * 116),
            _ => name.split('/').nth(usize::from(!is_sent)).unwrap().into(),
        };
        let mut parts = template.split(['{', '}']);
        let start = parts.next().unwrap().to_string();
        let rest = parts.enumerate().map(|(at, part)| {
            if at % 2 == 0 {
                field(part)
            } else {
                part.into()
            }
        });
        start + &String::from_iter(rest) + "\n"
    };
    talk.iter().enumerate().map(line).collect()
}

/// The text of `layout` means what plain hex does, and so it does with a wrong CRC in it.
#[track_caller]
fn assert_reads(layout: impl Fn(&Talk) -> String) {
    let mut damaged = talk();
    damaged[2].1[5] ^= 3;
    for (talk, status) in [(talk(), 0), (damaged, 1)] {
        let plain = meaning(log("{hex}", &talk));
        assert_eq!((plain.0, plain.1.len()), (status, TALK.len()));
        let text = layout(&talk);
        assert_eq!(meaning(&text), plain, "\n{text}");
    }
}

fn in_pieces(talk: &Talk, len: usize) -> Talk {
    let pieces = |(is_sent, bytes): &(bool, Vec<u8>)| {
        Vec::from_iter(bytes.chunks(len).map(|piece| (*is_sent, piece.to_vec())))
    };
    talk.iter().flat_map(pieces).collect()
}

/// Each sent line is also received, after it or before it.
fn with_echo(talk: &Talk, is_echo_first: bool) -> Talk {
    let both = |(is_sent, bytes): &(bool, Vec<u8>)| match is_sent {
        true => vec![
            (!is_echo_first, bytes.clone()),
            (is_echo_first, bytes.clone()),
        ],
        false => vec![(false, bytes.clone())],
    };
    talk.iter().flat_map(both).collect()
}

#[test]
fn the_stored_captures_all_mean_the_same() {
    let plain = meaning(TALK.join("\n"));
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/files/captures");
    let paths = Vec::from_iter(
        fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path()),
    );
    assert!(paths.len() > 20);
    for path in paths {
        assert_eq!(meaning(fs::read(&path).unwrap()), plain, "{path:?}");
    }
}

#[test]
fn times_counters_and_prefixes_are_not_bytes() {
    for template in [
        "[2026-01-05 {time}] {hex}",
        "10:15:30 {hex}",
        "{time} -> {Sent/Received}: {short}",
        "2026-01-05T{time}Z DEBUG lamp::bus: {tx/rx}=[{0x}]",
        "2026-01-05 10:15:30,116 - lamp - DEBUG - {TX/RX} {joined}",
        "01-05 {time}  1234  5678 D Lamp    : {hex}",
        "Dec 21 10:15:30 pi lamp[812]: {tx/rx} {hex}",
        "\x1B[0;32mI ({ms}) lamp: {hex}\x1B[0m",
        "00> {hex}",
        "26-01-05 {time} {hex}",
        "SET_CHAR EOF:1a XON:11 XOFF:13\nLength {len}: {hex}",
        "{ms} {hex}",
        "{n} {hex}",
        "{n}: {hex}",
        "#{n} {TX/RX} {hex}",
        "{TX/RX} {len} {hex}",
        "{TX/RX}: {hex} ({len})",
        "Frame #{n} ({len} bytes): {hex}",
        "0000{n}-{Tx/Rx}:{hex}",
        "+{n}.25ms {-->/<--} {hex}",
        "\"1/5/2026 10:15:30 AM\",{joined}",
        "[{time}]# {SEND/RECV} HEX>\n{hex}",
        "{>/<} 2026/01/05 {time}  length={len} from=10 to={n}\n {hex}   {shown}\n--",
        "| {n} | {TX/RX} | `{hex}` |",
        "Then we see {hex} on the wire, after 10 ms.",
        "10:15 {hex}",
        "20260105 101530 {hex}",
        "1767608130,{joined}",
        "2026-01-05T{time}-05:00 {hex}",
        "{ms},{decimal}",
        "0.{ms} 1  2A1  {Tx/Rx}   d {len} {hex}",
        "[{ms}][D][lamp.cpp:57] {TX/RX} {hex}",
        "{time} {<</>>} {hex}",
        "> I {send/get} {hex}",
        "{hex}\nINFO temp=45 frames=10 err=0",
        "rst:0x1 (POWERON_RESET),boot:0x13 (FLASH)\n{TX/RX}: {hex}",
        "{TX/RX}: {hex}\nstatus = 0x00",
        "{TX/RX}: {hex}{/\nRead register 0x85 of device 1: 0x96}",
        "{Calculated CRC: 0x9629\n/}{TX/RX}: {hex}",
        "as in https://example.com/t/1234567 and in C# it is {hex}",
        "root@pi:/home# echo {hex}",
    ] {
        assert_reads(|talk| log(template, talk));
    }
}

#[test]
fn source_code_and_debug_output() {
    for template in [
        "b'{escaped}'",
        "{TX/RX}: bytearray(b\"{escaped}\")",
        "b'{joined}'",
        "{write/read}(3, \"{octal}\", {len}) = {len}",
        "let f{n}: [u8; {len}] = [{0x}]; /* {len} bytes,\n12 34 */",
        "{ms} DEBUG {tx/rx}: [{decimal}]\n└─ lamp::bus @ src/bus.rs:{75/127}",
        "[src/main.rs:42:5] frame = [{decimal}]",
        "[{signed}]",
        "<Buffer {hex}>",
        "{angled}",
        "${n} = [{0x}]",
        "{binary}",
        "port.Write(new byte[] ({0x}), 0, {len});",
        "uint8_t cmd[{len}] =\n({0x});\nsend(&uart, cmd, {len}, 100);",
        "buffer[{len}]\n[ {decimal} ]",
        "{extended}",
        "{time} {tx/rx} {len}: {extended}",
    ] {
        assert_reads(|talk| log(template, talk));
    }
    for template in [
        "    {decimal},",
        "buf[{n}] = {0x};",
        "Serial.write({0x});",
        "put(UART0, {0x});",
        "(unsigned char){0x},",
        "8'h{hex},",
        "0.{ms},Async Serial,{0x}",
        "{extended}",
        "buf[{n}]\tuint8_t\t{decimal} '{octal}'",
    ] {
        assert_reads(|talk| log(template, &in_pieces(talk, 1)));
    }
}

#[test]
fn hex_dumps() {
    fn words(row: &[u8], form: fn(u16) -> String) -> String {
        let word = |pair: &[u8]| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
        Vec::from_iter(row.chunks(2).map(word).map(form)).join(" ")
    }
    fn pairs(row: &[u8]) -> String {
        Vec::from_iter(row.chunks(2).map(|pair| hex(pair).replace(' ', ""))).join(" ")
    }
    type Row = fn(usize, &[u8]) -> String;
    let dumps: [(&str, Row); 11] = [
        ("", |at, row| {
            format!("{at:08x}: {:40} {}", pairs(row), shown(row))
        }),
        ("", |at, row| {
            format!("{at:07x} {}", words(row, |word| format!("{word:04x}")))
        }),
        ("", |at, row| {
            format!("{at:07o} {}", words(row, |word| format!("{word:06o}")))
        }),
        ("", |at, row| {
            format!("{at:07o} {}", each(row, " ", |byte| format!("{byte:03o}")))
        }),
        ("", |at, row| {
            format!("{at:07} {}", each(row, " ", |byte| format!("{byte:3}")))
        }),
        ("", |at, row| {
            let cell = |byte: u8| match byte {
                0 => r"  \0".into(),
                b'\n' => r"  \n".into(),
                b' '..=b'~' => format!("{:>4}", char::from(byte)),
                _ => format!(" {byte:03o}"),
            };
            let width = if row.is_empty() { 0 } else { 64 };
            format!("{at:07x}{:width$}", each(row, "", cell))
        }),
        ("", |at, row| {
            let blanks = shown(row).replace('.', " ");
            format!("{at:08X}   {:47}   {blanks}", hex(row))
        }),
        ("", |at, row| {
            format!("│{at:08x}│ {:47} │{:16}│", hex(row), shown(row))
        }),
        ("", |_, row| format!("{:47} {}", hex(row), shown(row))),
        ("(gdb) x/45xb buf", |at, row| {
            let bytes = each(row, "\t", |byte| format!("{byte:#04x}"));
            format!("{:#x} <buf+{at}>:\t{bytes}", at + 0x2000_0100)
        }),
        (
            "Offset(h) 00 01 02 03 04 05 06 07 08 09 0A 0B 0C 0D 0E 0F",
            |at, row| format!("{at:08X}  {:48} {}", hex(row), shown(row)),
        ),
    ];
    for (title, row) in dumps {
        assert_reads(|talk| {
            let bytes = Vec::from_iter(talk.iter().flat_map(|(_, bytes)| bytes.clone()));
            let rows = bytes
                .chunks(16)
                .enumerate()
                .map(|(index, bytes)| row(index * 16, bytes) + "\n");
            format!(
                "{title}\n{}{}",
                String::from_iter(rows),
                row(bytes.len(), &[])
            )
        });
    }
    let shortened = "0000000 4b 20 ff 29 96 96 80 6e\n*\n0000020\n";
    assert_has(&meaning(shortened).1[2], &["BAD", "-v"]);
}

#[test]
fn a_frame_may_be_split_over_lines_and_echoed() {
    for template in [
        "{TX/RX}: {hex}",
        "{time} {Wrote/Read} {len} bytes: {hex}",
        "{→/←} {joined}",
        "{time} {send/onDataReceived}: {joined}",
        "{tx/rx}: [{short}] (lamp src/bus.rs:42)",
        "{Outgoing/Incoming} raw data at 2026-01-05 10:15:30\n  00000000  {hex}",
    ] {
        assert_reads(|talk| log(template, &in_pieces(talk, 2)));
        assert_reads(|talk| log(template, &with_echo(talk, false)));
        assert_reads(|talk| log(template, &in_pieces(&with_echo(talk, false), 4)));
    }
    assert_reads(|talk| log("RX: {hex}", talk));
    assert_reads(|talk| log("{RX/TX}: {hex}", talk));
}

#[test]
fn a_reply_that_starts_as_its_command_did_is_no_echo() {
    let (status, frames) = meaning("TX: 4B 20 FF 29 96\nRX: 4B\nRX: 40 37\n");
    assert_eq!((status, frames.len()), (0, 2));
    assert_has(&frames[1], &["reply", "= 4B  CRC ok"]);
}

#[test]
fn a_lone_ack_is_found_after_a_reply_that_starts_like_a_long_command() {
    let frames = ["4B 20 FF 29 96", "B4 00 77", "87 80 07 1C 2A A5", "7F"];
    let prose =
        frames.map(|frame| format!("and then comes {frame}\n").replace("comes 7F", "only 7F."));
    assert_eq!(meaning(prose.concat()), meaning(frames.join("\n")));
    assert_eq!(meaning(prose.concat()).1[3], "ACK");
}

#[test]
fn both_wires_of_an_analyser() {
    for (heading, template) in [
        (
            "name,type,start_time,data",
            "Serial{/ [1]},data,0.{ms},{0x}",
        ),
        ("No,Time,TX,Err,RX,Err", "{n},{ms}us,{/,,}{0x},{,,/}"),
        ("time,tx,rx\ns,,", "0.{ms},{/,}{decimal}.0{,/}"),
        ("Direction,Value", "{TX/RX},{decimal}E+00"),
        ("Start,Line,Data (h),Error", "{ms}us,{TX/RX},h{hex},--"),
        ("", "uart-{1/2}: {hex}"),
        ("", "1640-1704 Lamp bus: {TX/RX}: {hex}"),
        ("Direction;Byte", "{Tx/Rx};{decimal}"),
        (
            "",
            "10-74 UART: {TX/RX} bits: 1\n10-74 UART: {TX/RX} data: {hex}",
        ),
    ] {
        for is_echo_first in [false, true] {
            assert_reads(|talk| {
                let bytes = with_echo(&in_pieces(talk, 1), is_echo_first);
                format!("{heading}\n{}", log(template, &bytes))
            });
        }
    }
}

#[test]
fn sigrok_shows_bits_and_one_break_in_two_ways() {
    let byte = |byte: u8| {
        let bits = String::from_iter((0..8).map(|bit| format!("uart-1: {}\n", byte >> bit & 1)));
        format!("uart-1: Start bit\n{bits}uart-1: {byte:02X}\n")
    };
    let frame = each(&talk()[6].1, "", |value| byte(value) + "uart-1: Stop bit\n");
    let text = byte(0) + "uart-1: Frame error\nuart-1: Break condition\n" + &frame;
    assert_eq!(meaning(text), meaning(format!("break\n{}", TALK[6])));
}

#[test]
fn a_frame_may_take_several_columns() {
    let cells = |bytes: &[u8]| hex(bytes).replace(' ', ",");
    assert_reads(|talk| {
        let rows = in_pieces(talk, 3).into_iter();
        let rows = rows.map(|(_, bytes)| format!("0.1,{}\n", cells(&bytes)));
        format!("Time,Byte 0,Byte 1,Byte 2\n{}", String::from_iter(rows))
    });
    assert_reads(|talk| {
        let rows = talk.iter().map(|(_, bytes)| {
            let (data, crc) = bytes.split_at(bytes.len().checked_sub(2).unwrap_or(1));
            format!("0.1,{},{}\n", hex(data), hex(crc))
        });
        format!("Time,Data,CRC\n{}", String::from_iter(rows))
    });
}

#[test]
fn a_first_byte_that_equals_the_count_of_the_others_is_no_length() {
    let mut frame = [[0x33, 0x20, 0x29].as_slice(), &[0x10; 16]].concat();
    frame.extend(ti_lmm::frame::crc16(&frame).to_le_bytes());
    let lines = [&frame[..3], &frame[3..14], &frame[14..]];
    let text = lines.map(|bytes| format!("I (995) TX: {}\n", hex(bytes)));
    assert_eq!(meaning(text.concat()), (0, meaning(hex(&frame)).1));
}

#[test]
fn strace_may_show_each_string_again_as_a_dump() {
    assert_reads(|talk| {
        let call = |frame: &(bool, Vec<u8>)| {
            let row = |(index, row): (usize, &[u8])| {
                format!(
                    " | {:05x}  {:48}  {:16} |\n",
                    index * 16,
                    hex(row),
                    shown(row)
                )
            };
            let rows = String::from_iter(frame.1.chunks(16).enumerate().map(row));
            log(
                "{write/read}(3, \"{octal}\", {len}) = {len}",
                &vec![frame.clone()],
            ) + &rows
        };
        talk.iter().map(call).collect()
    });
    let cut = lmm_fed("decode", r#"write(3, "\x33\x20\x29"..., 21) = 21"#);
    assert_has(&cut.out, &["give strace the option -s"]);
}

#[test]
fn other_layouts_of_a_few_frames() {
    let read = "4B 20 FF 29 96";
    for (text, plain) in [
        // Each of these numbers would complete a CRC, or go on with a count, by chance.
        (
            "I (995) lamp: 55 20 01 c8\nI (1312) lamp: 13",
            "55 20 01 C8 13",
        ),
        ("RX: 4B 20 FF 29\nbus:150 RX: 0x96", read),
        (
            "55 64 01 FB\nOut at 2026-01-05 10:15:30\n10",
            "55 64 01 FB 10",
        ),
        (
            "0x96000100 <buf>: 0x4b 0x20 0xff 0x29\n0x96000104 <buf+4>: 0x96",
            read,
        ),
        (
            "19 Data: 4B 20 FF 29 96\n20 Data: 20 01 D8",
            "4B 20 FF 29 96 20 01 D8",
        ),
        (
            "tx 4: [87, 20, 80]\ntx 3: [be, c8, ce]",
            "87 20 80 BE C8 CE",
        ),
        (
            "1 0.1 4b:20:ff:29:96\n7 0.2 00:00:00",
            "4B 20 FF 29 96 00 00 00",
        ),
        (
            "01001011 00100000 11111111 00101001 10010110\n00000000 00000000 00000011",
            "4B 20 FF 29 96 00 00 03",
        ),
        ("'K \\xff)\\x96'\n'_@8'", "4B 20 FF 29 96 5F 40 38"),
        ("buf[0]\tchar\t95 '_'", "5F"),
        ("AA 20 29 FFFFFFFF 00 00", "AA 20 29 FF FF FF FF 00 00"),
        (
            "55 20 85 C8 73\nFFFFFFFF 01 94",
            "55 20 85 C8 73 FF FF FF FF 01 94",
        ),
        (
            "INIT=0x1E DEVID=0x20 REG=0x05 DATA=0x01 0x02 0x03 CRCL=0x12 CRCH=0x34",
            "1E 20 05 01 02 03 12 34",
        ),
    ] {
        assert_eq!(meaning(text), meaning(plain), "{text}");
    }
}

#[test]
fn a_mangled_capture_is_never_a_crash() {
    let mut random = fastrand::Rng::with_seed(15);
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/files/captures");
    let marks = [
        "\"", "'", "\\", "<", "[", "|", ",", ":", "0x", "é", "\t", "FFFFFF", "/*", "*/",
    ];
    let mut paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()));
    paths.sort();
    for path in paths {
        let capture = fs::read(&path).unwrap();
        for _ in 0..10 {
            let mut text = capture.repeat(5);
            for _ in 0..30 {
                let at = random.usize(..text.len() - 2);
                let mark = marks[random.usize(..marks.len())];
                text.splice(at..at + random.usize(..3), mark.bytes());
            }
            let run = lmm_fed("decode", &text);
            assert!(matches!(run.status, 0 | 1), "{path:?}: {}", run.err);
        }
    }
}
