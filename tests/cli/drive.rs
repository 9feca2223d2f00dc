//! `lmm drive`, judged by the simulated LEDs in its CSV.

use std::fmt::Write;
use std::fs;

use fastrand::Rng;
use tempfile::TempDir;

use crate::run::{Run, assert_has, command, finish, lmm, lmm_writing};

const EXAMPLE: &str = "drive examples/lamp84.csv examples/night.csv --vmax 55";

/// One row of 32 pixels of 1° from -16°. Its high beam does not fit 55 V.
fn lamp() -> String {
    let mut table = "device,channel,vf,left,right,width_low,width_high\n".to_string();
    for pixel in 0..32 {
        let (device, channel, left) = (pixel / 16, pixel % 16 + 1, pixel - 16);
        writeln!(table, "{device},{channel},3.2,{left},{},50,900", left + 1).unwrap();
    }
    table
}

/// A frame every 20 ms up to `end`. `cells` gives what follows the time, or `None` for no frame.
fn camera(headings: &str, end: u32, cells: impl Fn(u32) -> Option<String>) -> String {
    let rows = (0..=end).step_by(20);
    let rows = rows.filter_map(|time| Some(format!("{time},{}\n", cells(time)?)));
    format!("time_ms,{headings}\n{}", rows.collect::<String>())
}

/// A car from -3.2° to -2.2° between 100 and 300 ms.
fn passing_car() -> String {
    camera("left,right", 1400, |time| {
        let is_there = (100..300).contains(&time);
        Some(if is_there { "-3.2,-2.2" } else { "," }.into())
    })
}

fn drive(table: &str, objects: impl AsRef<[u8]>, options: &str) -> Run {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("lamp.csv"), table).unwrap();
    fs::write(folder.path().join("objects.csv"), objects).unwrap();
    let mut command = command(&format!("drive lamp.csv objects.csv --vmax 55 {options}"));
    finish(command.current_dir(folder.path()), b"")
}

/// Each pixel's counts, for every 10 ms. It checks the times and the voltage on the way.
fn light(run: Run) -> Vec<Vec<u32>> {
    let csv = run.done();
    let rows = csv.lines().skip(1).zip((0..).step_by(10));
    let rows = rows.map(|(row, time)| {
        let cells: Vec<u32> = row.split(',').map(|cell| cell.parse().unwrap()).collect();
        assert_eq!(cells[0], time);
        assert!((1..=55_000).contains(&cells[1]), "{row}");
        cells[2..].to_vec()
    });
    rows.collect()
}

fn dark(row: &[u32]) -> Vec<usize> {
    (0..row.len()).filter(|&pixel| row[pixel] == 0).collect()
}

/// The number on the report's line that starts with `name`.
fn figure(report: &str, name: &str) -> f64 {
    let line = report.lines().find_map(|line| line.strip_prefix(name));
    let word = line.and_then(|line| line.split_whitespace().next());
    word.and_then(|word| word.parse().ok()).expect(report)
}

#[test]
fn a_car_is_dark_within_10_ms_and_no_other_pixel_moves() {
    for phases in ["tuned", "spread", "glide"] {
        let options = format!("--csv --phases {phases}");
        let run = drive(&lamp(), passing_car(), &options);
        assert!(run.out.starts_with("time_ms,peak_mv,lit_0_1,lit_0_2,"));
        assert_has(&run.err, &["width_high does not fit 55 V"]);
        let light = light(run);
        assert_eq!((light.len(), light[0].len()), (141, 32));
        assert!(light[0].iter().all(|&counts| counts > 450), "{phases}");
        for (row, time) in light.iter().zip((0..).step_by(10)) {
            assert_eq!(row[..11], light[0][..11], "{phases} at {time} ms");
            assert_eq!(row[16..], light[0][16..], "{phases} at {time} ms");
            if (110..=800).contains(&time) {
                assert_eq!(dark(row), [12, 13, 14], "{phases} at {time} ms");
            } else if !(100..1320).contains(&time) {
                assert_eq!(*row, light[0], "{phases} at {time} ms");
            }
        }
        assert!(light[80..].is_sorted_by_key(|row| row[13]), "{phases}");
    }
}

/// 96 pixels in three rows on two sources, with uneven widths that do not fit.
fn crowded_lamp(channels: i32, rng: &mut Rng) -> String {
    let mut table = "device,channel,vf,source,left,right,bottom,top,width_low,width\n".to_string();
    for pixel in 0..96 {
        let (device, channel) = (pixel / channels, pixel % channels + 1);
        let (left, bottom) = (pixel % 32 - 16, pixel / 32 * 2 - 3);
        let low = if pixel < 32 { rng.u16(200..700) } else { 0 };
        let (source, right, top, high) = (device % 2, left + 1, bottom + 2, rng.u16(150..1024));
        let area = format!("{left},{right},{bottom},{top}");
        writeln!(table, "{device},{channel},3.2,{source},{area},{low},{high}").unwrap();
    }
    table
}

/// Boxes that jump about the left half, at times over the whole beam, and one silence of the camera.
fn restless_camera(rng: &mut Rng) -> String {
    let (mut objects, mut time) = ("time_ms,left,right\n".to_string(), 0);
    while time < 3000 {
        let left = rng.i32(-16..-3);
        match rng.u8(..12) {
            0 => writeln!(objects, "{time},-20,20"),
            1 => writeln!(objects, "{time},-20,0"),
            2 | 3 => writeln!(objects, "{time},{left},{}", left + rng.i32(1..4)),
            _ => writeln!(objects, "{time}"),
        }
        .unwrap();
        time += rng.u32(15..45) + if (600..650).contains(&time) { 400 } else { 0 };
    }
    objects
}

#[test]
fn a_crowded_lamp_of_any_generation_is_dark_in_time_and_holds_still() {
    for (chip, channels) in [("tps92661", 12), ("tps92662", 12), ("tps92664", 16)] {
        for phases in ["tuned", "spread", "glide"] {
            let mut rng = Rng::with_seed(1);
            let (table, objects) = (crowded_lamp(channels, &mut rng), restless_camera(&mut rng));
            // Light returns quickly, so that the bus is busy when the next box comes.
            let options = format!("--chip {chip} --phases {phases} --hold 0 --ramp 100");
            let run = drive(&table, objects, &options);
            assert_has(&run.err, &["does not fit", "stale"]);
            let report = run.done();
            println!("{options}: {report}");
            assert!(figure(&report, "Slowest time to dark") < 10.0);
            assert_eq!(figure(&report, "Light left on any object"), 0.0);
            assert_eq!(figure(&report, "Other pixels moved by"), 0.0);
            assert!(figure(&report, "Peak voltage") <= 55.0);
        }
    }
}

#[test]
fn the_report_shows_what_a_slow_lamp_leaves_on_the_car() {
    let report = drive(&lamp(), passing_car(), "").done();
    assert!((2.0..10.0).contains(&figure(&report, "Slowest time to dark")));
    assert_eq!(figure(&report, "Light left on any object"), 0.0);
    assert_eq!(figure(&report, "Other pixels moved by"), 0.0);
    assert_has(
        &report,
        &["71 camera frames", "54.4 V (Vmax 55 V)", "never"],
    );

    let report = drive(&lamp(), passing_car(), "--pwm 50").done();
    assert!(figure(&report, "Slowest time to dark") > 15.0);
    assert!(figure(&report, "Light left on any object") > 100.0);
}

#[test]
fn a_car_in_the_last_frame_is_timed_and_an_empty_road_claims_nothing() {
    let report = drive(&lamp(), "time_ms,left,right\n0,1,2", "").done();
    assert!((2.0..10.0).contains(&figure(&report, "Slowest time to dark")));
    let report = drive(&lamp(), "time_ms,left,right\n0\n55", "").done();
    assert_has(&report, &["no lit pixel had to", "no object stayed"]);
}

#[test]
fn options_set_the_margins_and_times() {
    let options = "--csv --margin 2 --soft-edge 0 --hold 100 --ramp 0";
    let light = light(drive(&lamp(), passing_car(), options));
    assert_eq!(dark(&light[40]), [10, 11, 12, 13, 14, 15]);
    assert_eq!([light[40][9], light[40][16]], [light[0][9], light[0][16]]);
    assert_eq!(light[42], light[0]);
    drive(&lamp(), passing_car(), "--margin=-1").refused(2, &["--margin", "0 to 90"]);
    drive(&lamp(), passing_car(), "--hold 30001").refused(2, &["--hold"]);
}

#[test]
fn a_rate_is_read_or_worked_out_from_the_id() {
    // 20° a second to the right. At 300 ms it is from 0.2° to 0.8°.
    let shadow = |headings: &str, last_cell: &str, options: &str| {
        let objects = camera(headings, 320, |time| {
            let left = f64::from(time) / 50.0 - 5.8;
            Some(format!("{left:.1},{:.1},{last_cell}", left + 0.6))
        });
        let options = format!("--csv --margin 0 {options}");
        *dark(&light(drive(&lamp(), objects, &options))[31])
            .last()
            .unwrap()
    };
    assert_eq!(shadow("left,right,note", "7", ""), 16);
    assert_eq!(shadow("left,right,id", "7", ""), 17);
    assert_eq!(shadow("left,right,id", "7", "--lookahead 200"), 20);
    assert_eq!(shadow("left,right,rate", "50", ""), 19);
}

#[test]
fn a_silent_camera_gives_the_low_beam_and_says_so() {
    let is_heard = |time| !(120..600).contains(&time);
    let objects = camera("left,right", 1700, |time| {
        is_heard(time).then(|| ",".into())
    });
    let run = drive(&lamp(), &objects, "--csv");
    assert_has(&run.err, &["low beam from 410 to 1100 ms", "stale"]);
    let rows = light(run);
    assert_eq!(rows[40], rows[0]);
    assert!(rows[42..=110].iter().all(|row| *row == [50; 32]));
    assert_eq!(rows[170], rows[0]);
    let report = drive(&lamp(), &objects, "").done();
    assert_has(&report, &["690 ms (1 time); it is width_low"]);
    assert_eq!(figure(&report, "Other pixels moved by"), 0.0);
    let patient = drive(&lamp(), &objects, "--timeout 500").done();
    assert_has(&patient, &["never"]);
}

#[test]
fn a_bad_frame_gives_the_low_beam_and_is_named() {
    for (rows, words) in [
        (
            "20,3,2\n".into(),
            ["line 3, column C (right)", "to the left"],
        ),
        (
            "20,3,1e9\n".into(),
            ["line 3, column C (right)", "beyond 90"],
        ),
        ("20,1,2\n".repeat(33), ["line 35", "too many objects"]),
    ] {
        let run = drive(&lamp(), format!("time_ms,left,right\n0\n{rows}40"), "--csv");
        assert_has(&run.err, &words);
        assert_eq!(light(run)[3], [50; 32]);
    }
    let swapped = "time_ms,left,right\n0,3,2\n20,4,3";
    drive(&lamp(), swapped, "").refused(1, &["objects.csv: line 2", "positive to the right"]);
}

#[test]
fn the_beams_are_chosen_by_name_and_a_missing_low_beam_is_made() {
    let first_and_last = |table: &str, options: &str| {
        let options = format!("--csv {options}");
        let light = light(drive(table, "time_ms,left,right\n0\n400", &options));
        [light[0].clone(), light[39].clone()]
    };
    let row = "device,channel,vf,left,right,width_slow,width_b\n0,1,3,0,1,500,70";
    assert_eq!(first_and_last(row, ""), [[500], [50]]);
    assert_eq!(first_and_last(row, "--pattern WIDTH_B"), [[70], [7]]);
    assert_eq!(first_and_last(row, "--low-beam width_b"), [[500], [70]]);
    let rows = "device,channel,vf,left,right,top,width\n0,1,3,0,1,0,500\n0,2,3,0,1,2,600";
    assert_eq!(first_and_last(rows, ""), [[500, 600], [500, 0]]);
    drive(row, passing_car(), "--pattern c").refused(2, &["no pattern is called \"c\""]);
    let unlit = lamp().replace(",50,", ",0,");
    drive(&unlit, passing_car(), "").refused(1, &["\"width_low\" lights no pixel"]);
}

#[test]
fn every_generation_is_driven() {
    for (chip, device) in [
        ("tps92661", 7),
        ("tps92662", 1),
        ("tps92662", 30),
        ("tps92667", 1),
    ] {
        let table =
            format!("device,channel,vf,left,right,width\n0,1,3,0,1,500\n{device},12,3,5,6,600");
        let options = format!("--csv --chip {chip}");
        let light = light(drive(&table, "time_ms,left,right\n0,0,1\n10,0,1", &options));
        assert_eq!(light, [[500, 600], [0, 600]], "{chip}");
    }
}

#[test]
fn objects_are_read_as_spreadsheets_save_them() {
    let plain = "time_ms,left,right\n0,-3.2,-2.2\n990\n1020,1,2\n1020,5,6\n1040.5";
    let saved = "\u{FEFF}Night drive\r\n\r\nRight (°);Time (ms);LEFT [deg];Note\r\n\
        deg;[ms];-;-\r\n\
        −2,2°;0;-3,2;a\r\n;990 ms;;\r\n2;1.020;1\r\n6;1 020;5\r\n;;;\r\n;1040,5\r\n";
    let utf16: Vec<_> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = drive(&lamp(), plain, "--csv").done();
    assert_eq!(drive(&lamp(), utf16, "--csv").done(), expected);
}

#[test]
fn a_mistake_in_the_objects_is_named_by_its_cell() {
    for (rows, words) in [
        ("", "there are no frames"),
        ("0,1,", "line 2, column C (right): the cell is empty"),
        (",1,2", "line 2, column A (time_ms): the cell is empty"),
        ("0,x,2", "column B (left): \"x\": it is not a number"),
        ("0,1,5,2,5", "a decimal comma needs quotes"),
        ("ms,rad,rad\n0,1,2", "line 2, column A (time_ms)"),
        ("s,deg,deg\n0,1,2", "line 2, column A (time_ms)"),
        ("-20,1,2", "it is negative"),
        (
            "40\n20",
            "line 3, column A (time_ms): \"20\": it is earlier",
        ),
        ("0\n0.03", "times are in milliseconds"),
        ("0\n1.500", "it may be 1.5 or 1500"),
        ("1766335200000", "more than an hour"),
    ] {
        let objects = format!("time_ms,left,right\n{rows}");
        drive(&lamp(), objects, "").refused(1, &["objects.csv: ", words]);
    }
    drive(&lamp(), "time,left,right\n0", "").refused(1, &["no column is headed time_ms"]);
    lmm("drive - - --vmax 55").refused(2, &["standard input"]);
}

#[test]
fn only_drive_minds_a_tables_angles() {
    for (columns, words) in [
        ("right\n0,1,3,9,2", "no column is headed left"),
        ("left,right\n0,1,3,9,2,1", "line 2, column F (right): 1.00°"),
        (
            "left,right\n0,1,3,9,,1",
            "column E (left): the cell is empty",
        ),
        ("left,right\n0,1,3,9,-91,1", "\"-91\": it is beyond 90°"),
        ("left,right,bottom,top\n0,1,3,9,0,1,2,1", "column H (top)"),
        ("left,left,right\n0,1,3,9,0,0,1", "duplicate of column E"),
    ] {
        let table = format!("device,channel,vf,width,{columns}");
        drive(&table, passing_car(), "").refused(1, &["lamp.csv: ", words]);
        for other in ["plan - --vmax 55", "play - --vmax 55 --sim"] {
            finish(&mut command(other), table.as_bytes()).done();
        }
    }
}

#[test]
fn the_picture_replaces_neither_input() {
    for file in ["lamp.csv", "objects.csv"] {
        drive(&lamp(), passing_car(), &format!("--svg {file}")).refused(1, &["being read"]);
    }
}

#[test]
fn the_picture_has_a_car_for_each_object_of_a_known_kind() {
    let objects = "time_ms,left,right,kind\n0,-9,-8,Oncoming\n0,-5,-4,oncoming\n0,1,2,cyclist\n20";
    let folder = TempDir::new().unwrap();
    let file = folder.path().join("drive.svg");
    drive(&lamp(), objects, &format!("--svg {}", file.display())).done();
    let svg = fs::read_to_string(file).unwrap();
    assert_eq!(svg.matches("href=\"#oncoming\"").count(), 2);
    assert_eq!(svg.matches("href=\"#preceding\"").count(), 0);
}

#[test]
fn the_picture_animates_each_led_that_changes_and_needs_nothing_else() {
    let (run, svg) = lmm_writing(&format!("{EXAMPLE} --csv --svg"), "");
    let light = light(run);
    assert!(svg.len() < 300_000);
    let document = roxmltree::Document::parse(&svg).unwrap();
    for node in document.descendants() {
        assert!(!node.has_tag_name("script"));
        assert!(node.attribute("href").is_none_or(|to| to.starts_with('#')));
    }
    let mask = document.descendants().find(|n| n.has_tag_name("mask"));
    let pixels = mask.unwrap().descendants();
    let pixels: Vec<_> = pixels.filter(|node| node.has_tag_name("path")).collect();
    assert_eq!(pixels.len(), 84);
    for (pixel, path) in pixels.iter().enumerate() {
        let Some(animation) = path.first_element_child() else {
            assert!(light.iter().all(|row| row[pixel] == light[0][pixel]));
            continue;
        };
        let list = |name| animation.attribute(name).unwrap().split(';');
        assert_eq!(list("keyTimes").count(), list("values").count());
        for (time, opacity) in list("keyTimes").zip(list("values")) {
            let row = (time.parse::<f64>().unwrap() * light.len() as f64).round() as usize;
            let lightness = 1.16 * (f64::from(light[row][pixel]) / 1023.0).cbrt() - 0.16;
            assert!((opacity.parse::<f64>().unwrap() - lightness.max(0.0)).abs() < 0.04);
            assert_eq!(opacity == "0", light[row][pixel] == 0);
        }
    }
    assert_has(&svg, &["Vmax 55 V", "Source 1", "attributeName=\"d\""]);
}
