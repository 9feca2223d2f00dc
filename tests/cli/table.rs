//! Pixel tables as spreadsheets save them, and as people get them wrong.

use std::io::{self, Cursor, Write};

use tempfile::NamedTempFile;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::run::{assert_has, column, command, finish, lmm, lmm_fed};

const PLAN: &str = "plan - --vmax 55 --json";
const CLEAN: &str = "device,channel,vf,width_a\n0,1,3.2,512\n1,16,2.95,1023\n";
const XLSX: &[u8] = include_bytes!("files/tables.xlsx");

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn the_clean_table_is_read_rightly() {
    let pattern = &lmm_fed(PLAN, CLEAN).json()["patterns"][0];
    let columns = ["device", "channel", "vf_mv", "requested"].map(|field| column(pattern, field));
    assert_eq!(columns, [[0, 1], [1, 16], [3200, 2950], [512, 1023]]);
}

#[test]
fn other_encodings_give_the_same_plan() {
    let clean = lmm_fed(PLAN, CLEAN).done();
    let marked = format!("\u{FEFF}{CLEAN}");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(
            &marked.replace(',', "\t").replace('\n', "\r\n"),
            u16::to_le_bytes,
        ),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        b"Gr\xF6\xDFe\ndevice;channel;vf;width_a\n0;1;3,2\xA0V;50\xA0%\n1;16;2,95;1023\n".into(),
    ] {
        let run = lmm_fed(PLAN, &bytes);
        assert_eq!((&run.out, run.err.as_str()), (&clean, ""), "{bytes:?}");
    }
}

#[test]
fn other_layouts_give_the_same_plan() {
    let clean = lmm_fed(PLAN, CLEAN).done();
    for table in [
        &CLEAN.replace('\n', "\r\n"),
        &CLEAN.replace('\n', "\r"),
        &CLEAN.replace('\n', ",,\n"),
        &CLEAN.replace(',', " , "),
        &CLEAN.to_uppercase(),
        &format!(
            "\"Lamp 7, 5\" lens; left,,,\n\n,,,\n{}",
            CLEAN.replace('\n', "\n\n,,,\n")
        ),
        &format!("sep=;\n{}", CLEAN.replace(',', ";").replace('.', ",")),
        "device,channel,vf,width_a\n0,1,\"3,2\",512\n1,16,\"2,95\",\"1,023\"",
        "Width_a,note,Vf (V),Channel,Device\n50%,\"a\nb\",3.2 V,1,0\n100 %,,2950mV,16,1\n",
        "device\tchannel\t\"Vf\n[mV]\"\twidth_a (%)\n0\t1\t3200\t50\n1\t16\t2950\t100\n",
        ",device,channel,vf,width_a\n0,0.0,1.0,3.1999999999999997,5.12E+02\n1,1.0,16.0,2.950,1023.000\n",
        "device,channel,vf,width_a\n0,1,3.2,512\ndevice,channel,vf,width_a\n1,16,2.95,1023\n\u{1A}",
        &format!("Here it is:\n```csv\n{CLEAN}```\nThanks, 2 more to come\n"),
        &format!("[code]{}[/code]\nThanks\n", CLEAN.trim_end()),
        "┌─┐\n│device│channel│vf│width_a│\n├─┤\n│0│1│3.2│**512**│\n│1│16│2.95│１００％│\n└─┘\n",
        "| **device** | **channel** | **vf** | **width_a** |\n|---|:-:|--:|---|\n| 0 | 1 | 3.2 | 512 |\n| 1 | 16 | 2.95 | 1023 |\n",
        "+---+---+\n|device|channel|vf|width_a|\n+===+===+\n|0|1|3.2|512|\n|1|16|2.95|1023|\n+---+---+\n",
    ] {
        let run = lmm_fed(PLAN, table);
        assert_eq!((&run.out, run.err.as_str()), (&clean, ""), "{table:?}");
    }
}

#[test]
fn a_guessed_code_page_is_announced_if_a_name_depends_on_it() {
    let table = b"device,channel,vf,width_\xE4\n0,1,3.2,5\n";
    let run = lmm_fed(PLAN, table);
    assert_has(&run.err, &["windows-1252", "--encoding"]);
    assert_eq!(run.json()["patterns"][0]["name"], "width_ä");
    let told = lmm_fed(&format!("{PLAN} --encoding windows-1251"), table).json();
    assert_eq!(told["patterns"][0]["name"], "width_д");
}

#[test]
fn a_wrong_cell_is_named_by_line_and_column() {
    for (row, column, cause) in [
        ("0,1,3.2,5", "B (channel)", "duplicate of line 3"),
        ("0,17,3.2,5", "B (channel)", "numbered 1 to 16"),
        ("0,0,3.2,5", "B (channel)", "numbered 1 to 16"),
        ("0,2.5,3.2,5", "B (channel)", "not a whole number"),
        ("32,2,3.2,5", "A (device)", "numbered 0 to 31"),
        ("Total,,,5", "A (device)", "not a number"),
        ("0,2,,5", "C (vf)", "empty"),
        ("0,2,3200,5", "C (vf)", "write 3.2 or 3200 mV"),
        ("0,2,56,5", "C (vf)", "above the budget of 55 V"),
        ("0,2,3.2 mV,5", "C (vf)", "too low"),
        ("0,2,3.200 mV,5", "C (vf)", "may be 3.2 or 3200"),
        ("0,2,3.2 A,5", "C (vf)", "not a number"),
        ("0,2,3.2", "D (width)", "empty"),
        ("0,2,3.2,1024", "D (width)", "above 1023"),
        ("0,2,3.2,-1", "D (width)", "negative"),
        ("0,2,3.2,0.5", "D (width)", "50%"),
        ("0,2,3.2,101%", "D (width)", "above 100 %"),
        ("0,2,3.2,1.000", "D (width)", "may be 1 or 1000"),
        ("0,2,3,2,500", "E", "decimal comma"),
    ] {
        let table = format!("Title\r\ndevice,channel,vf,width\r\n0,1,3.2,5\r\n\r\n{row}\r\n");
        lmm_fed(PLAN, table).refused(1, &[&format!("line 5, column {column}: "), cause]);
    }
}

#[test]
fn a_wrong_table_is_refused_with_the_cause() {
    for (table, cause) in [
        ("", "empty"),
        ("device,channel,vf,width\n", "no pixels"),
        ("a,b\n1,2\n", "no row has the headings"),
        (
            "x\ndevice,channel,volts\n0,1,3\n",
            "line 2: no column is headed vf",
        ),
        (
            "device,channel,vf,Vf (mV)\n0,1,3,3000\n",
            "duplicate of column C",
        ),
        (
            "device,channel,vf,width_a,Width_A\n0,1,3,1,2\n",
            "duplicate of column D",
        ),
        (
            "device,channel,vf,width (us)\n0,1,3,1\n",
            "counts or in per cent",
        ),
        ("device,channel,vf,width_50%\n0,1,3,40\n", "(counts) or (%)"),
        (
            "device,channel,vf,source\n0,1,3,left\n",
            "sources are numbered",
        ),
        (
            "device,channel,vf,width,note\n0,1,3,2,500,\n",
            "decimal comma",
        ),
        ("device,channel,vf,width,\n0,1,3,2,500\n", "decimal comma"),
        (
            "device,channel,vf,note\n0,1,3,\"open\n0,2,3,x\n",
            "line 2, column D (note): a quote",
        ),
        ("PK\u{3}\u{4}", "save it as CSV"),
    ] {
        lmm_fed(PLAN, table).refused(1, &[cause]);
    }
    lmm_fed(&format!("{PLAN} --chip tps92661"), CLEAN).refused(1, &["line 3", "1 to 12"]);
    lmm("plan missing.csv --vmax 55").refused(1, &["cannot open missing.csv"]);
}

#[test]
fn the_limits_can_be_reached_but_not_passed() {
    let pixels = |count| {
        let rows = (0..count).map(|index| format!("{},{},3.2,10\n", index / 16, index % 16 + 1));
        format!("device,channel,vf,width\n{}", String::from_iter(rows))
    };
    let run = lmm_fed(PLAN, pixels(512));
    assert_has(&run.err, &["device 31 needs another bus"]);
    assert_eq!(column(&run.json()["patterns"][0], "width").len(), 512);
    lmm_fed(PLAN, pixels(513)).refused(1, &["line 514", "limit is 512"]);

    let patterns = |count| {
        let headings = String::from_iter((0..count).map(|index| format!(",width_{index}")));
        format!(
            "device,channel,vf{headings}\n0,1,3.2{}\n",
            ",7".repeat(count)
        )
    };
    assert_eq!(
        lmm_fed(PLAN, patterns(10_000)).json()["patterns"][9999]["name"],
        "width_9999"
    );
    lmm_fed(PLAN, patterns(10_001)).refused(1, &["limit is 10000"]);

    let huge = NamedTempFile::new().unwrap();
    huge.as_file().set_len((64 << 20) + 1).unwrap();
    finish(command("plan --vmax 55").arg(huge.path()), b"").refused(1, &["limit is 64 MiB"]);
}

fn with_heading(heading: &str) -> String {
    format!("device,channel,vf,{heading}\n0,1,3.2,50\n")
}

#[test]
fn per_cent_is_known_however_it_is_spelt() {
    for heading in [
        "width（％）",
        "width ％",
        "width【%】",
        "width (per cent)",
        "width_per_cent",
        "Width [in percent]",
        "width_percentage",
        "Width (Prozent)",
    ] {
        let pattern = &lmm_fed(PLAN, with_heading(heading)).json()["patterns"][0];
        assert_eq!(pattern["name"], "width", "{heading}");
        assert_eq!(column(pattern, "requested"), [512], "{heading}");
    }
}

#[test]
fn a_width_in_another_unit_is_refused() {
    for heading in [
        "width_us",
        "width_low_ms",
        "width-µs",
        "widthUs",
        "width/s",
        "width in microseconds",
        "width（μs）",
        "width (‰)",
        "width (microsec)",
        "width (Mikrosekunden)",
    ] {
        lmm_fed(PLAN, with_heading(heading)).refused(1, &[heading, "another unit"]);
    }
}

#[test]
fn a_name_that_only_looks_like_a_unit_is_kept() {
    for table in [
        "device,channel,vf,width_us (counts)\n0,1,3.2,50\n",
        "device,channel,vf,width_us,width_eu\n0,1,3.2,50,60\n",
        "device,channel,vf,source,requested_us,phase_us,width_us\n0,1,3.2,0,50,0,50\n",
    ] {
        let pattern = &lmm_fed(PLAN, table).json()["patterns"][0];
        assert_eq!(pattern["name"], "width_us");
        assert_eq!(column(pattern, "requested"), [50]);
    }
}

#[test]
fn a_column_that_may_be_misread_is_named() {
    for (heading, remark) in [
        ("Pulse width", "ignoring"),
        ("duty", "ignoring"),
        ("PWM (%)", "ignoring"),
        ("low_width", "ignoring"),
        ("motorway", "ignoring"),
        ("width_8bit", "as counts"),
        ("width_pct_low", "as counts"),
        ("width_at_10_ms", "as counts"),
        ("width (0-255)", "as counts"),
        ("width 0..100", "as counts"),
        ("width (1/1000)", "as counts"),
        ("width (clock cycles)", "as counts"),
    ] {
        let run = lmm_fed(PLAN, with_heading(heading));
        assert_has(&run.err, &[remark, &format!("column D (\"{heading}\")")]);
        run.done();
    }
}

#[test]
fn cells_that_may_be_misread_are_named() {
    for (columns, remark) in [
        ("width,town\n0,1,3.2,5,50%", "ignoring column E"),
        ("width (%)\n0,1,3.2,0.5", "nearly dark"),
        ("width\n0,1,3.2,1.0", "nearly dark"),
    ] {
        let run = lmm_fed(PLAN, format!("device,channel,vf,{columns}\n"));
        assert_has(&run.err, &[remark]);
        run.done();
    }
    let plain = lmm_fed(PLAN, "device,channel,vf,left,note\n0,1,3.2,-5,wide\n");
    assert_eq!((plain.status, plain.err.as_str()), (0, ""));
}

#[test]
fn a_workbook_that_a_script_wrote_is_not_misread() {
    for (sheet, cause) in [
        ("Formula", "a formula with no saved value"),
        ("Timed", "50 µs"),
    ] {
        let workbook = include_bytes!("files/scripted.xlsx");
        lmm_fed(&format!("{PLAN} --sheet {sheet}"), workbook).refused(1, &["row 2", cause]);
    }
}

#[test]
fn a_workbook_gives_the_same_plan() {
    let clean = lmm_fed(PLAN, CLEAN).done();
    let xlsx = lmm_fed(&format!("{PLAN} --sheet left"), XLSX);
    assert_eq!(xlsx.done(), clean);
    let ods = lmm_fed(PLAN, include_bytes!("files/table.ods"));
    assert_eq!(ods.done(), clean);
}

#[test]
fn a_wrong_workbook_is_refused_with_the_cause() {
    for (option, cause) in [
        ("", r#""Left", "Timed", "Dated" each hold a table"#),
        ("--sheet Right", r#"no sheet "Right", only "Notes", "Left""#),
        ("--sheet Notes", r#"sheet "Notes": no row has the headings"#),
        ("--sheet Timed", r#"row 2, column D (width): "200 µs""#),
        ("--sheet Dated", r#"row 2, column C (vf): "a date""#),
    ] {
        lmm_fed(&format!("{PLAN} {option}"), XLSX).refused(1, &[cause]);
    }
    lmm_fed(PLAN, &XLSX[..2000]).refused(1, &["damaged"]);
    lmm_fed(PLAN, b"\xD0\xCF\x11\xE0").refused(1, &[".xls", "password"]);
}

#[test]
fn a_small_workbook_cannot_unpack_to_a_huge_one() {
    let ods = |content: &str, copies| {
        let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
        let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
        archive.start_file("content.xml", options).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
        for copy in 0_u8..copies {
            let name = copy.to_string();
            archive.deep_copy_file("content.xml", &name).unwrap();
        }
        lmm_fed(PLAN, archive.finish().unwrap().into_inner())
    };
    ods(&" ".repeat(1 << 20), 64).refused(1, &["when unpacked", "64 MiB"]);
    let repeated = r#"<table:table><table:table-row table:number-rows-repeated="9000">
        <table:table-cell table:number-columns-repeated="9000" office:value-type="float"/>"#;
    ods(repeated, 0).refused(1, &["when unpacked"]);
    ods("<table:table>", 0).refused(1, &["damaged"]);
}

#[test]
fn a_column_that_may_be_one_more_pattern_is_named() {
    for heading in ["T-on (us)", "on_counts", "OnCount", "dimm"] {
        let table = format!("device,channel,vf,width,{heading}\n0,1,3.2,50,60\n");
        assert_has(&lmm_fed(PLAN, table).err, &["ignoring column E"]);
    }
}

#[test]
fn headings_too_far_down_are_not_called_missing() {
    lmm_fed(PLAN, "title\n".repeat(100) + CLEAN).refused(1, &["in the first 100 rows"]);
}

/// The workbook with some of its XML replaced.
fn edited(workbook: &[u8], edit: impl Fn(String) -> String) -> Vec<u8> {
    let mut old = ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut new = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..old.len() {
        let part = old.by_index(index).unwrap();
        new.start_file(part.name().unwrap(), SimpleFileOptions::default())
            .unwrap();
        new.write_all(edit(io::read_to_string(part).unwrap()).as_bytes())
            .unwrap();
    }
    new.finish().unwrap().into_inner()
}

#[test]
fn a_unit_that_only_the_format_of_an_ods_cell_shows_is_read() {
    let shown_as = |shown: &str| {
        let cell = |text| {
            format!(
                r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
            )
        };
        let row =
            |texts: &[&str]| String::from_iter(texts.iter().map(|&text| cell(text.to_owned())));
        let table = format!(
            r#"<table:table table:name="A"><table:table-row>{}</table:table-row><table:table-row>{}<table:table-cell office:value-type="float" office:value="50">{shown}</table:table-cell></table:table-row></table:table>"#,
            row(&["device", "channel", "vf", "width"]),
            row(&["0", "1", "3.2"]),
        );
        let replace =
            |xml: String| match (xml.find("<table:table "), xml.find("</office:spreadsheet>")) {
                (Some(start), Some(end)) => [&xml[..start], &table, &xml[end..]].concat(),
                _ => xml,
            };
        lmm_fed(PLAN, edited(include_bytes!("files/table.ods"), replace))
    };
    let requested = |shown| column(&shown_as(shown).json()["patterns"][0], "requested");
    assert_eq!(requested("<text:p>50%</text:p>"), [512]);
    assert_eq!(
        requested("<office:annotation><text:p>was 9%</text:p></office:annotation>"),
        [50]
    );
    shown_as("<text:p>50 µs</text:p>").refused(1, &["row 2", "50 µs"]);
}

#[test]
fn a_unit_may_be_in_the_second_part_of_a_format() {
    let with_condition =
        |xml: String| xml.replace("formatCode=\"", "formatCode=\"[=0]&quot;off&quot;;");
    let workbook = edited(XLSX, with_condition);
    lmm_fed(&format!("{PLAN} --sheet Timed"), workbook).refused(1, &["200 µs"]);
}
