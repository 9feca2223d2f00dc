//! The program on a real serial device.

use std::time::Duration;

use serde_json::json;
use serialport::{SerialPort, TTYPort};
use ti_lmm::Part;
use ti_lmm::units::Micros;

use crate::bench::Bench;
use crate::run::{assert_has, column, command, lmm};

fn with_and_without_echo(test: impl Fn(bool) + Sync) {
    std::thread::scope(|scope| {
        scope.spawn(|| test(true));
        test(false);
    });
}

#[test]
fn scan_finds_the_chips_that_are_there() {
    with_and_without_echo(|echo| {
        // Each address costs a wait, and the TPS92661 has the fewest.
        let devices = [0, 1, 2, 3, 5, 6, 7];
        let bench = Bench::new(echo, devices.map(|device| (Part::Tps92661, device)));
        let expected = devices.map(|device| json!({"device": device, "part": "TPS92661"}));
        assert_eq!(
            bench.lmm("scan --json --chip tps92661").json(),
            json!(expected)
        );
    });
}

#[test]
fn write_works_whether_or_not_the_chip_acknowledges() {
    with_and_without_echo(|echo| {
        let bench = Bench::new(echo, [(Part::Tps92664, 3)]);
        for (acken, byte) in [(0x00, 0x11), (0x20, 0x22)] {
            bench.chips[0].poke(0x80, acken | if echo { 0 } else { 0x80 });
            let run = bench.lmm(&format!("write 3 PWMTICK {byte:X}"));
            assert_eq!((run.status, run.err.as_str()), (0, ""));
            assert_eq!(bench.chips[0].peek(0x82), byte);
        }
        assert_eq!(bench.lmm("read 3 CMWTAP 2").done(), "05 22\n");
    });
}

#[test]
fn the_tps92661_is_written_and_read() {
    with_and_without_echo(|echo| {
        let bench = Bench::new(echo, [(Part::Tps92661, 5)]);
        bench.lmm("write 5 DEFLEDL 12 03 --chip tps92661").done();
        assert_eq!(
            [0xC2, 0xC3].map(|register| bench.chips[0].peek(register)),
            [0x12, 0x03]
        );
        assert_eq!(bench.lmm("read 5 0xC2 2 --chip tps92661").done(), "12 03\n");
    });
}

#[test]
fn status_and_dump_report_faults_and_change_nothing() {
    with_and_without_echo(|echo| {
        let bench = Bench::new(echo, [(Part::Tps92664, 2)]);
        let chip = &bench.chips[0];
        for (register, byte) in [
            (0x85, 0x05),
            (0x86, 0x04),
            (0x89, 0x80),
            (0x8C, 7),
            (0x8F, 100),
        ] {
            chip.poke(register, byte);
        }
        let image = || Vec::from_iter((0..=255).map(|register| chip.peek(register)));
        let before = image();

        let status = &bench.lmm("status 2 --json").json()[0];
        let keys = [
            "started",
            "flags",
            "open",
            "shorted",
            "crc_errors",
            "die_celsius",
        ];
        assert_eq!(
            json!(keys.map(|key| &status[key])),
            json!([true, ["TW"], [3], [16], 7, 40.98])
        );
        // The chip's own word outranks --chip.
        let dump = bench.lmm("dump 2 --json --chip tps92662").json();
        assert_eq!(dump["part"], "TPS92664");
        for register in dump["registers"].as_array().unwrap() {
            assert_eq!(
                register["value"],
                before[register["address"].as_u64().unwrap() as usize]
            );
        }
        assert_eq!(image(), before);
    });
}

#[test]
fn a_wrong_echo_setting_is_named() {
    let echoing = Bench::new(true, [(Part::Tps92664, 0)]);
    echoing
        .serve("read 0 ICID --timeout 250")
        .refused(1, &["add --echo"]);
}

#[test]
fn a_missing_echo_is_named() {
    let plain = Bench::new(false, [(Part::Tps92664, 0)]);
    plain
        .serve("read 1 ICID --echo")
        .refused(1, &["without --echo"]);
}

#[test]
fn a_trace_leaves_out_the_echo() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let bench = Bench::new(true, [(Part::Tps92664, 0)]);
    bench
        .lmm(&format!("read 0 ICID --trace {}", file.path().display()))
        .done();
    let trace = std::fs::read_to_string(file.path()).unwrap();
    assert_has(&trace, &["> 4B 20 FF 29 96\n< 96 80 6E\n"]);
}

#[test]
fn a_burn_outlasts_a_power_cycle() {
    let bench = Bench::new(true, [(Part::Tps92664, 1)]);
    let chip = &bench.chips[0];
    chip.poke(0x80, 0x20);
    bench.lmm("mtp 1 MTP_PWMTICK=0C --burn").done();
    chip.power_cycle();
    assert_eq!(
        (chip.burns(), chip.mtp(0x07), chip.peek(0x82)),
        (1, Some(0x0C), 0x0C)
    );
    bench.lmm("mtp 1 MTP_PWMTICK=0C --verify").done();
}

#[test]
fn play_brings_up_a_lamp_of_mixed_parts() {
    with_and_without_echo(|echo| {
        let bench = Bench::new(echo, [(Part::Tps92665, 0), (Part::Tps92664, 1)]);
        bench
            .lmm("play examples/beam.csv --vmax 55 --hold 0")
            .done();
        bench.board.run_for(Micros::new(10_000));
        let plan = lmm("plan examples/beam.csv --vmax 55 --phases tuned --json").json();
        let pulses = bench.chips.iter().flat_map(|chip| chip.pulses());
        let widths: Vec<u64> = pulses.map(|pulse| pulse.width().get().into()).collect();
        assert_eq!(widths, column(&plan["patterns"][2], "width"));
        assert!((40_000..=55_000).contains(&bench.board.source(0).peak().get()));
    });
}

#[test]
fn play_names_a_chip_that_is_missing() {
    let bench = Bench::new(false, [(Part::Tps92664, 7)]);
    let run = bench.serve("play examples/beam.csv --vmax 55 --timeout 1");
    run.refused(1, &["no reply from chip 0", "--baud"]);
}

#[test]
fn selftest_leaves_a_chip_on_a_serial_port_as_it_was() {
    // The TPS92661 has the fewest questions, and each break costs a wait.
    let bench = Bench::new(true, [(Part::Tps92661, 3)]);
    let chip = &bench.chips[0];
    chip.poke(0xC0, 0x12);
    let report = bench.lmm("selftest 3 --json --chip tps92661").json();
    let answers = json!({
        "known_reset_values": "no: PCKDIV is 12, not 03",
        "count_reads_back": "at once",
    });
    assert_eq!(report["chips"][0]["answers"], answers);
    assert_eq!([0x20, 0xC0].map(|at| chip.peek(at)), [0x00, 0x12]);
}

#[test]
fn a_trace_outlives_a_job_that_is_killed() {
    let (_far, near) = TTYPort::pair().unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    let args = format!("scan --port {} --timeout 500 --trace", near.name().unwrap());
    let mut child = command(&args).arg(file.path()).spawn().unwrap();
    let trace = || std::fs::read_to_string(file.path()).unwrap();
    while !trace().contains("> ") && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    assert_eq!(child.wait().unwrap().code(), None, "it ended by itself");
    assert_has(&trace(), &["> 4B 20 FF 29 96\n"]);
}
