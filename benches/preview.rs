//! The preview at 1280x720 on `world`, under Xvfb and xdotool: `cargo bench --bench preview`.

#[path = "../tests/common/mod.rs"]
mod common;
mod support;

use std::time::{Duration, Instant};

use common::screen::{FIRST_SLIDER, Frame, Preview};
use support::verdict;

fn main() {
    support::print_machine();
    println!("\n| measure | found | target |\n| --- | --- | --- |");
    let preview = Preview::open(env!("CARGO_BIN_EXE_terrane"), &std::env::temp_dir(), "world");
    panning(&preview);
    slider(&preview);
    idle(&preview);
}

/// Six sweeps across the canvas at about 750 pixels a second, always onto new ground.
fn panning(preview: &Preview) {
    let sweep =
        format!("mousemove 1200 200 mousedown 1 {} mouseup 1 ", "mousemove_relative -- -6 2 sleep 0.008 ".repeat(130));
    let (before, start) = (preview.frames().len(), Instant::now());
    preview.act(&sweep.repeat(6));
    let rate = (preview.frames().len() - before) as f64 / start.elapsed().as_secs_f64();
    println!("| panning the map | {rate:.0} frames a second | 30 {} |", verdict(rate >= 30.0));
}

/// From just before xdotool starts to the end of the first frame with new heights.
fn slider(preview: &Preview) {
    let [x, y] = FIRST_SLIDER;
    preview.act(&format!("key f mousemove {x} {y} sleep 0.5 mousedown 1"));
    let shaders = preview.settle().number("shaders");
    let delay = |step: i32| {
        let start = Instant::now();
        preview.act(&format!("mousemove {} {y}", x + 4 * step));
        preview.settle();
        let shown =
            preview.frames().into_iter().find(|frame: &Frame| frame.at > start && frame.number("generated") > 0.0);
        (shown.expect("the slider changes the heights").at - start).as_secs_f64() * 1e3
    };
    let slowest = (1..=10).map(delay).fold(0.0, f64::max);
    preview.act("mouseup 1");
    let compiled = preview.settle().number("shaders") - shaders;
    println!(
        "| a slider's effect, the slowest of 10 | {slowest:.0} ms, {compiled} shaders compiled | 100 ms and none {} |",
        verdict(slowest <= 100.0 && compiled == 0.0)
    );
}

fn idle(preview: &Preview) {
    const SECONDS: u64 = 5;
    // User and system time, in hundredths of a second.
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", preview.process.id())).expect("Linux");
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<f64>().expect("a number")).sum::<f64>()
    };
    let before = ticks();
    std::thread::sleep(Duration::from_secs(SECONDS));
    let percent = (ticks() - before) / SECONDS as f64;
    println!("| idle | {percent:.1}% of a core | under 2% {} |", verdict(percent < 2.0));
}
