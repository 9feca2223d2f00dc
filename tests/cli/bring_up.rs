//! `scan`, `status`, `dump`, `read`, `write`, `mtp` and `selftest` on the built-in simulator.

use serde_json::json;

use crate::run::{assert_has, lmm, lmm_fed, lmm_writing};

const PARTS: [&str; 8] = [
    "TPS92661",
    "TPS92662",
    "TPS92662A",
    "TPS92663",
    "TPS92663A",
    "TPS92664",
    "TPS92665",
    "TPS92667",
];

fn sent(trace: &str) -> Vec<&str> {
    trace
        .lines()
        .filter_map(|line| line.strip_prefix("> "))
        .collect()
}

#[test]
fn scan_prints_the_agreed_json() {
    assert_eq!(
        lmm("scan --sim --json").done(),
        "[{\"device\": 0, \"part\": \"TPS92664\"}]\n"
    );
    assert_eq!(lmm("scan --sim").done(), "device 0   TPS92664\n");
}

#[test]
fn every_part_is_inspected_by_reading_alone() {
    for part in PARTS {
        for job in ["scan", "status", "status 0", "dump 0"] {
            let (run, trace) = lmm_writing(&format!("{job} --sim --chip {part} --trace"), "");
            assert_has(&run.done(), &[part]);
            let decoded = lmm_fed(&format!("decode --chip {part}"), trace).done();
            assert!(
                decoded.contains("reply") && !decoded.contains("write"),
                "{part} {job}: {decoded}"
            );
        }
    }
}

#[test]
fn dump_names_registers_and_fields() {
    assert_has(
        &lmm("dump 0 --sim").done(),
        &["0x82  PWMTICK", "1C  PTBASE=0 PTCNT=28", "\nWIDTH  "],
    );
    let dump = lmm("dump 0 --sim --json --chip tps92661").json();
    let divider =
        json!({"address": 0xC0, "name": "PCKDIV", "value": 3, "fields": {"DPWR2": 3, "DDEC": 0}});
    assert!(
        dump["registers"].as_array().unwrap().contains(&divider),
        "{dump}"
    );
}

#[test]
fn a_read_is_one_frame() {
    let (run, trace) = lmm_writing("read 0 icid --sim --trace", "");
    assert_eq!(run.done(), "96\n");
    assert_eq!(trace, "> 4B 20 FF 29 96\n< 96 80 6E\n");
    assert_eq!(lmm("read 0 0x81 2 --sim").done(), "05 1C\n");
}

#[test]
fn silence_says_what_to_check_and_is_traced_with_its_breaks() {
    let (run, trace) = lmm_writing("read 1 ICID --sim --trace", "");
    run.refused(1, &["chip 1", "address", "baud rate", "clock", "--echo"]);
    let kinds = trace.lines().map(|line| line.split(' ').next().unwrap());
    let kinds: Vec<_> = kinds.filter(|&kind| kind != "wait").collect();
    assert_eq!(kinds, [">", "break", ">", "break", ">", "break"]);
    for job in ["dump 1", "status 1", "write 1 PWMTICK 1C", "mtp 1"] {
        lmm(&format!("{job} --sim")).refused(1, &["chip 1", "baud rate"]);
    }
}

#[test]
fn write_sends_its_frame_once_and_remarks_on_what_does_not_stick() {
    let (run, trace) = lmm_writing("write all MTPCFG 0x60 --sim --trace", "");
    assert_eq!(
        (run.done().as_str(), sent(&trace)),
        ("", vec!["87 BF 00 60 19 78"])
    );
    let run = lmm("write 0 0xFF 01 --sim");
    assert_has(&run.err, &["ICID (0xFF) reads 96 after 01 was written"]);
    run.done();
}

#[test]
fn wrong_usage_is_status_2() {
    for (args, word) in [
        ("scan", "--port"),
        ("scan --sim --port x", "--port"),
        ("scan --port x --baud 9", "6250"),
        ("selftest 16 --sim", "0 to 15"),
        ("dump 16 --sim", "0 to 15"),
        ("read 8 SYSCFG --sim --chip tps92661", "0 to 7"),
        ("read 0 WIDTH --sim", "try "),
        ("read 0 82 --sim", "0x00 to 0xFF"),
        ("read 0 0xFF 2 --sim", "past 0xFF"),
        ("read 0 DIETEMP --sim --chip tps92667", "no register"),
        ("write 0 PWMTICK 100 --sim", "hex"),
        ("write 0 ICID 00 --sim", "read-only"),
        ("write 0 MTP_PROG1 CA 23 35 24 --sim", "--burn"),
        (
            "write all 0xFA 00 CA 23 35 24 --sim --chip tps92662",
            "--burn",
        ),
        ("mtp 0 --burn --sim", "--pwm"),
        ("mtp 0 PWMTICK=1C --sim", "try MTP_PWMTICK"),
        ("mtp 0 0x07=1C --pwm 400 --sim", "twice"),
        ("mtp 0 --sim --chip tps92665", "no MTP"),
    ] {
        lmm(args).refused(2, &[word]);
    }
    lmm("scan --port tests/cli/files/no-port").refused(1, &["cannot open"]);
}

#[test]
fn mtp_writes_nothing_without_burn() {
    let (run, trace) = lmm_writing("mtp 0 MTP_PWMTICK=0C --sim --trace", "");
    assert_has(
        &run.done(),
        &[
            "MTP_PWMTICK (0x07)  00 (PTBASE=0 PTCNT=0) -> 0C (PTBASE=0 PTCNT=12)",
            "--burn",
        ],
    );
    assert!(
        sent(&trace).iter().all(|frame| frame.starts_with("4B")),
        "{trace}"
    );
    assert_has(&lmm("mtp 0 --sim").done(), &["CLKDIV2=0", "MTP_PWMTICK"]);
    assert_has(
        &lmm("mtp 0 --clock 8 --pwm 488 --sim").done(),
        &["-> 0C", "CLKDIV2=1"],
    );
    assert_eq!(lmm("mtp 0 MTP_PWMTICK=0C --verify --sim").status, 1);
    lmm("mtp 0 MTP_MTPCFG=80 --burn --sim").refused(1, &["CLKDIV2"]);
}

#[test]
fn mtp_burns_once_and_only_if_something_differs() {
    for (byte, burns) in [("0C", 1), ("00", 0)] {
        let (run, trace) = lmm_writing(&format!("mtp 0 0x07={byte} --burn --sim --trace"), "");
        run.done();
        assert_eq!(trace.matches("> AA 20 FB CA 23 35 24 31 E7").count(), burns);
    }
}

#[test]
fn every_command_has_examples_in_its_help() {
    for job in [
        "", "plan", "play", "selftest", "scan", "status", "dump", "read", "write", "mtp", "decode",
    ] {
        assert_has(
            &lmm(&format!("{job} --help")).done(),
            &["Examples:", &format!("lmm {job}")],
        );
    }
}

#[test]
fn a_write_or_a_burn_that_lights_leds_by_itself_gets_a_warning() {
    for (args, warns) in [
        ("write 0 OUTCTRL 90", true),
        ("write all MTPCFG 60 80", true),
        ("write 0 OUTCTRL 17", false),
        ("write 0 0x01 90 --chip tps92662", false),
        ("mtp 0 MTP_MTPCFG=20", true),
        ("mtp 0 MTP_MTPCFG=40", false),
    ] {
        let run = lmm(&format!("{args} --sim"));
        assert_eq!(run.err.contains("warning"), warns, "{args}: {run:?}");
        run.done();
    }
}

#[test]
fn a_broadcast_is_refused_if_there_are_to_be_none() {
    let (run, trace) = lmm_writing("write all SYSCFG A0 --sim --no-broadcasts --trace", "");
    run.refused(1, &["needs a broadcast", "--no-broadcasts"]);
    assert_eq!(sent(&trace), [""; 0]);
    lmm("write 0 SYSCFG A0 --sim --no-broadcasts").done();
}

#[test]
fn a_pixel_past_a_channels_rating_is_refused_and_one_past_tis_advice_gets_a_warning() {
    for job in ["plan", "play --sim --hold 0"] {
        let run = |part, vf| {
            let table = format!("device,channel,vf,width\n0,1,3.2,100\n1,4,{vf},100\n");
            lmm_fed(&format!("{job} - --vmax 55 --chip {part}"), table)
        };
        run("tps92661", "7.001").refused(1, &["device 1, channel 4", "7.001 V", " 7 V"]);
        run("tps92662a", "30").refused(1, &["device 1, channel 4", "30 V", "20 V"]);
        for (part, vf, warns) in [
            ("tps92661", "7", true),
            ("tps92661", "5", false),
            ("tps92662", "20", false),
            ("tps92664", "30", false),
        ] {
            let run = run(part, vf);
            let warning = "warning: device 1, channel 4";
            assert_eq!(run.err.contains(warning), warns, "{run:?}");
            run.done();
        }
    }
    lmm("plan --vmax 55 --devices 1 --vf 9.6 --chip tps92661")
        .refused(1, &["device 0, channel 1", "11 more pixels"]);
}

#[test]
fn selftest_reports_on_every_part_and_addresses_neither_the_mtp_nor_all_chips() {
    for part in PARTS {
        let (run, trace) = lmm_writing(&format!("selftest --sim --chip {part} --trace"), "");
        assert_has(&run.err, &["current source"]);
        assert_has(&run.done(), &[part, "Registers as found", "put back"]);
        let decoded = lmm_fed(&format!("decode --chip {part}"), trace).done();
        assert_has(&decoded, &["write chip 0"]);
        for word in ["(MTP)", "MTP_PROG", "all chips"] {
            assert!(!decoded.contains(word), "{decoded}");
        }
    }
    let report = lmm("selftest --sim --json").json();
    let chip = &report["chips"][0];
    assert_eq!(chip["answers"]["fs_pin_reads"], "as written");
    assert_eq!(chip["registers"]["PWMTICK"], 0x1C);
}
