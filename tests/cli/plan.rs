//! `lmm plan`: the figures, the picture and the options.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::run::{assert_has, column, command, finish, lmm, lmm_fed, lmm_writing};

/// The peak of a JSON pattern, summed count by count.
fn peak(pattern: &Value) -> u64 {
    let [vf, phase, width] = ["vf_mv", "phase", "width"].map(|field| column(pattern, field));
    let is_lit =
        |i: usize, count: u64| width[i] == 1023 || (count + 1024 - phase[i]) % 1024 < width[i];
    let voltage = |count| {
        (0..vf.len())
            .filter(|&i| is_lit(i, count))
            .map(|i| vf[i])
            .sum()
    };
    (0..1024).map(voltage).max().unwrap()
}

#[test]
fn reproduces_tis_designs() {
    for (flags, step, width, peak_mv) in [
        ("--devices 2 --vf 3.2 --width 500", 32, 500, 51_200),
        ("--devices 2 --vf 3.2", 32, 544, 54_400),
        ("--devices 1 --vf 6.6", 64, 512, 52_800),
        ("--devices 3 --vf 3.2 --width 100", 21, 100, 16_000),
    ] {
        let plan = lmm(&format!(
            "plan --vmax 55 --phases even --strict --json {flags}"
        ))
        .json();
        let pattern = &plan["patterns"][0];
        assert_eq!(pattern["peak_mv"], peak_mv, "{flags}");
        assert_eq!(column(pattern, "phase")[..3], [0, step, 2 * step]);
        assert!(
            column(pattern, "width").iter().all(|&each| each == width),
            "{flags}"
        );
        assert_eq!(column(pattern, "requested"), column(pattern, "width"));
    }
}

#[test]
fn the_report_has_the_worksheets_figures_and_a_plot() {
    let report = lmm("plan --vmax 55 --devices 2 --vf 3.2 --width 500 --phases even").done();
    assert_has(
        &report,
        &[
            "102.4 V",
            "51.2 V  3.8 V     48.8 %  2.05 x",
            "████",
            "  phase        0   32   64",
        ],
    );
    assert_has(
        &lmm("plan --vmax 55 --devices 3 --vf 3.2 --width 33.3%").done(),
        &["3.00 x"],
    );
}

#[test]
fn every_placement_fits_and_reports_its_true_peak() {
    let light = ["even", "spread", "tuned", "packed"].map(|phases| {
        let args = format!(
            "plan tests/cases/still-32-mixed.csv --vmax 55 --headroom 2 --json --phases {phases}"
        );
        let plan = lmm(&args).json();
        assert_eq!(plan["budget_mv"], 53_000);
        let patterns = plan["patterns"].as_array().unwrap();
        assert_eq!(patterns.len(), 6);
        for pattern in patterns {
            assert_eq!(pattern["peak_mv"], peak(pattern));
            assert!(peak(pattern) <= 53_000);
            assert!(
                phases == "packed" || column(pattern, "phase") == column(&patterns[0], "phase")
            );
        }
        patterns
            .iter()
            .flat_map(|pattern| column(pattern, "width"))
            .sum::<u64>()
    });
    assert!(light.is_sorted() && light[0] < light[3], "{light:?}");
}

#[test]
fn the_gain_is_against_what_even_phases_deliver() {
    let args = "plan examples/beam.csv --vmax 55 --pattern WIDTH_HIGH";
    let [packed, even] = ["packed", "even"].map(|phases| {
        let plan = lmm(&format!("{args} --json --phases {phases}")).json();
        column(&plan["patterns"][0], "width").iter().sum::<u64>() as f64
    });
    assert_has(&lmm(args).done(), &[&format!("{:.2} x\n", packed / even)]);
}

#[test]
fn guard_counts_and_switch_drops_cost_width() {
    let widest = |flags| {
        let plan = lmm(&format!(
            "plan --vmax 55 --devices 2 --vf 3.2 --phases even --json {flags}"
        ))
        .json();
        column(&plan["patterns"][0], "width")[0]
    };
    assert_eq!(widest("--guard 4"), 540);
    assert_eq!(widest("--switch-drop 0.2"), 512);
}

#[test]
fn scaling_is_announced_and_strict_forbids_it() {
    let args = "plan --vmax 55 --devices 2 --vf 3.2 --width 600 --json";
    let run = lmm(args);
    assert_has(&run.err, &["width does not fit 55 V: scaled to 90."]);
    let pattern = &run.json()["patterns"][0];
    assert_eq!(
        (column(pattern, "requested")[0], column(pattern, "width")[0]),
        (600, 544)
    );
    lmm(&format!("{args} --strict")).refused(1, &["scaled", "--strict"]);
}

#[test]
fn a_table_with_no_widths_gets_the_widest() {
    let plan = lmm_fed(
        "plan - --vmax 4 --strict --json",
        "device,channel,vf\n0,1,3\n0,2,3\n",
    )
    .json();
    assert_eq!(column(&plan["patterns"][0], "width"), [512, 512]);
}

#[test]
fn the_chip_sets_the_channels() {
    let plan = lmm("plan --vmax 55 --devices 2 --vf 3.2 --chip TPS92661 --json").json();
    assert_eq!(column(&plan["patterns"][0], "channel")[11..13], [12, 1]);
}

#[test]
fn without_vmax_it_says_only_what_the_source_needs() {
    let args = "plan --devices 2 --vf 3.2 --width 500 --headroom 2";
    let needs = "\
What each source needs for no pattern to be dimmed
Source  Phases  Vmax    Lowest voltage  Largest step
0       packed  53.2 V  48 V            3.2 V
0       spread  53.2 V  48 V            3.2 V
0       tuned   53.2 V  48 V            3.2 V
0       even    53.2 V  48 V            3.2 V
";
    assert_eq!(lmm(args).done(), needs);
    assert!(lmm(&format!("{args} --vmax 40")).done().ends_with(needs));
}

#[test]
fn the_vmax_that_it_finds_needs_no_dimming_and_a_tenth_of_a_volt_less_does() {
    let table = "device,channel,vf,width_a,width_b\n0,1,6.4,700,100\n0,2,3.2,600,1023\n\
                 0,3,2.2,500,300\n0,4,3.25,300,0\n0,5,2.2,200,800\n0,6,3.2,450,350\n";
    let args = "plan - --json --headroom 0.55 --guard 3 --switch-drop 0.1";
    let found = lmm_fed(args, table).json();
    let needs = found["needs"].as_array().unwrap();
    assert_eq!(needs.len(), 4);
    for need in needs {
        let (phases, vmax) = (need["phases"].as_str().unwrap(), need["vmax_mv"].as_u64());
        let plan = |mv| {
            lmm_fed(
                &format!("{args} --phases {phases} --strict --vmax {mv}mV"),
                table,
            )
        };
        plan(vmax.unwrap()).done();
        plan(vmax.unwrap() - 100).refused(1, &["--strict"]);
    }
}

#[test]
fn each_source_has_its_own_needs_even_above_the_rating() {
    let table = "device,channel,vf,source,width\n0,1,50,0,1023\n0,2,50,0,600\n0,3,50,0,600\n\
                 0,4,3,7,100\n0,5,4,7,100\n";
    assert_has(
        &lmm_fed("plan -", table).done(),
        &[
            "0       packed  150 V *  100 V           50 V\n",
            "7       spread  4 V      0 V             4 V\n",
            "* A matrix manager is rated for 60 V",
        ],
    );
}

#[test]
fn fixed_phases_come_with_the_factor_that_suits_every_pattern() {
    let table = "device,channel,vf,width_a,width_b\n0,1,3,600,1023\n0,2,3,600,1023\n";
    let report = |phases| lmm_fed(&format!("plan - --vmax 4 --phases {phases}"), table).done();
    assert_has(
        &report("even"),
        &["every pattern: 50.0 %", "Scale::of::<513>()"],
    );
    assert!(!report("packed").contains("every pattern:"));
}

#[test]
fn wrong_usage_is_status_2() {
    for (args, word) in [
        ("--vmax 60.1 --devices 2 --vf 3.2", "above 60 V"),
        ("--vmax 55 --devices 2 --vf 3200", "write 3.2 or 3200 mV"),
        (
            "--vmax 55 --headroom 55 --devices 2 --vf 3.2",
            "leaves nothing",
        ),
        ("--vmax 0 --devices 2 --vf 3.2", "leaves nothing"),
        ("--vmax nan --devices 2 --vf 3.2", "not a number"),
        ("--vmax 55 --devices 33 --vf 3.2", "limit is 512"),
        ("--vmax 55 --devices 2 --vf 3.2 --width 1024", "1023"),
        ("--vmax 55 --devices 2", "--vf"),
        ("--vmax 55", "TABLE"),
        ("--devices 2 --vf 3.2", "give --vmax"),
        ("examples/beam.csv --csv", "--vmax"),
        ("examples/beam.csv --rust", "--vmax"),
        ("examples/beam.csv --strict", "--vmax"),
        ("examples/beam.csv --vmax 55 --width 5", "--width"),
        ("examples/beam.csv --vmax 55 --json --csv", "--csv"),
        ("examples/beam.csv --vmax 55 --pattern fog", "\"fog\""),
    ] {
        lmm(&format!("plan {args}")).refused(2, &[word]);
    }
}

#[test]
fn the_picture_has_a_bar_for_each_pulse_and_keeps_names_as_text() {
    let args = "plan tests/cli/files/awkward.csv --vmax 55 --headroom 1 --phases even --svg";
    let (run, svg) = lmm_writing(args, "");
    run.done();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let text: String = svg
        .descendants()
        .filter(|node| node.is_text())
        .filter_map(|node| node.text())
        .collect();
    assert_has(
        &text,
        &[r#"width <b>&"x"\ */ é: fits"#, "Vmax 55 V", "Budget 54 V"],
    );
    let bars = svg
        .descendants()
        .filter(|node| node.has_tag_name("rect") && node.attribute("height") == Some("12"));
    let widths: Vec<_> = bars.map(|bar| bar.attribute("width").unwrap()).collect();
    assert_eq!(widths, ["500", "400", "100", "512", "511"]);
}

#[test]
fn control_characters_in_a_name_reach_neither_terminal_nor_picture() {
    let table = "device,channel,vf,width\u{1B}[2J\u{7}\n0,1,3.2,0\n";
    let (run, svg) = lmm_writing("plan - --vmax 55 --svg", table);
    assert!(!run.done().contains(['\u{1B}', '\u{7}']));
    roxmltree::Document::parse(&svg).unwrap();
}

#[test]
fn a_failed_plan_leaves_files_as_they_were() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("kept");
    let table = "device,channel,vf,width\n0,1,3.2,900\n0,2,3.2,900\n";
    fs::write(&path, table).unwrap();
    finish(
        command("plan - --vmax 4 --strict --svg").arg(&path),
        table.as_bytes(),
    )
    .refused(1, &["--strict"]);
    finish(command("plan --vmax 55 --svg").arg(&path).arg(&path), b"").refused(1, &["being read"]);
    let nowhere = folder.path().join("missing/plan.svg");
    finish(
        command("plan - --vmax 55 --svg").arg(nowhere),
        table.as_bytes(),
    )
    .refused(1, &["cannot write"]);
    assert_eq!(fs::read_to_string(path).unwrap(), table);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_redirected_standard_output_is_not_replaced() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let appending = fs::File::options().append(true).open(file.path()).unwrap();
    let args = "plan --vmax 55 --devices 1 --vf 3.2 --svg /dev/stdout";
    finish(command(args).stdout(appending), b"").done();
    assert_has(
        &fs::read_to_string(file.path()).unwrap(),
        &["</svg>", "Headroom"],
    );
}
