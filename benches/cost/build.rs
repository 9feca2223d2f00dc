//! Finds the memory map, and compiles the C baseline.

use std::{env, process::Command};

fn main() {
    let variable = |name| env::var(name).unwrap();
    let object = variable("OUT_DIR") + "/baseline.o";
    let core: &[&str] = match variable("TARGET").as_str() {
        "thumbv6m-none-eabi" => &["-mcpu=cortex-m0"],
        _ => &["-mcpu=cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    };
    let status = Command::new("arm-none-eabi-gcc")
        .args(["-O2", "-mthumb", "-ffreestanding", "-Wall", "-Werror"])
        .args(core)
        .args(["-c", "baseline.c", "-o", &object])
        .status()
        .expect("the C baseline needs arm-none-eabi-gcc");
    assert!(status.success(), "baseline.c does not compile");

    println!("cargo::rustc-link-arg-bin=measure={object}");
    println!(
        "cargo::rustc-link-search={}",
        variable("CARGO_MANIFEST_DIR")
    );
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=baseline.c");
    println!("cargo::rerun-if-changed=memory.x");
}
