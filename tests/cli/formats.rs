//! What users store. The files here are literal, and every later release must agree with them.

use ti_lmm::units::Millivolts;

use crate::run::{column, lmm, lmm_fed};

const PLAN: &str = "plan tests/cli/files/table.csv --vmax 8 --headroom 0.5 --phases even";

#[test]
fn json() {
    assert_eq!(
        lmm(&format!("{PLAN} --json")).done(),
        include_str!("files/plan.json")
    );
}

#[test]
fn csv() {
    assert_eq!(
        lmm(&format!("{PLAN} --csv")).done(),
        include_str!("files/plan.csv")
    );
}

#[test]
fn a_csv_plan_is_a_table_of_the_delivered_widths() {
    let stored: serde_json::Value = serde_json::from_str(include_str!("files/plan.json")).unwrap();
    let again =
        lmm("plan tests/cli/files/plan.csv --vmax 7.5 --phases even --strict --json").json();
    assert_eq!(again["patterns"].as_array().unwrap().len(), 2);
    for index in 0..2 {
        let (stored, again) = (&stored["patterns"][index], &again["patterns"][index]);
        assert_eq!(stored["name"], again["name"]);
        for field in ["device", "channel", "vf_mv", "source", "phase", "width"] {
            assert_eq!(column(stored, field), column(again, field));
        }
    }
}

#[test]
fn names_survive_csv_and_json() {
    let table =
        "device,channel,vf,\"width,\"\"a\"\"\nb\",width_50% (counts),width_DRL\n0,1,3.2,5,6,7\n";
    let csv = lmm_fed("plan - --vmax 55 --csv", table).done();
    let plan = lmm_fed("plan - --vmax 55 --json", csv).json();
    for (index, name) in ["width,\"a\"\nb", "width_50%", "width_DRL"]
        .into_iter()
        .enumerate()
    {
        assert_eq!(plan["patterns"][index]["name"], name);
        assert_eq!(
            column(&plan["patterns"][index], "width"),
            [5 + index as u64]
        );
    }
}

#[test]
fn no_locale_can_split_a_name_in_a_csv_plan() {
    let table = "device,channel,vf,\"width a;=1+1\"\n0,1,3.2,5\n";
    let csv = lmm_fed("plan - --vmax 55 --csv", table).done();
    let headings = r#"source,"requested a;=1+1","phase a;=1+1","width a;=1+1""#;
    assert!(csv.lines().next().unwrap().ends_with(headings), "{csv}");
}

#[test]
fn a_stored_trace_decodes() {
    let decoded = lmm("decode tests/cli/files/capture.trace").done();
    assert_eq!(decoded, include_str!("files/capture.txt"));
}

mod fixed {
    include!("files/fixed.rs.txt");
}

mod packed {
    include!("files/packed.rs.txt");
}

#[test]
fn rust_with_fixed_phases_compiles() {
    let args = "plan tests/cli/files/awkward.csv --vmax 9 --headroom 1 --guard 2 --switch-drop 0.2 --phases even --rust";
    assert_eq!(lmm(args).done(), include_str!("files/fixed.rs.txt"));
    assert_eq!(fixed::BUDGET.available(), Millivolts::new(8000));
    assert_eq!((fixed::PIXELS, fixed::SOURCES), ([(0, 1), (0, 2)], [0, 0]));
    assert_eq!(fixed::NAMES, [r#"width <b>&"x"\ */ é"#, "width_2"]);
    assert_eq!(fixed::PHASES.map(u16::from), [0, 512]);
    assert_eq!(fixed::WIDTHS[1].map(u16::from), [100, 1023]);
}

#[test]
fn rust_with_packed_phases_compiles() {
    let args = "plan tests/cli/files/awkward.csv --vmax 9 --rust";
    assert_eq!(lmm(args).done(), include_str!("files/packed.rs.txt"));
    assert_eq!(
        (packed::PIXELS, packed::SOURCES, packed::NAMES),
        (fixed::PIXELS, fixed::SOURCES, fixed::NAMES)
    );
    assert_eq!(packed::PHASES[0].map(u16::from), [0, 500]);
}
