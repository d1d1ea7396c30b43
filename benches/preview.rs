//! The preview at 1280x720 on `highlands`, under Xvfb and xdotool: `cargo bench --bench preview`.

#[path = "../tests/common/mod.rs"]
mod common;
mod support;

use std::time::{Duration, Instant};

use common::screen::Preview;
use support::verdict;

fn main() {
    support::print_machine();
    println!("\n| measure | found | target |\n| --- | --- | --- |");
    for (backend, flags) in [("cpu", ""), ("gpu", "--adapter llvmpipe")] {
        if !support::wanted(backend) {
            continue;
        }
        let folder = tempfile::tempdir().expect("a folder");
        let preview = Preview::open(env!("CARGO_BIN_EXE_terrane"), folder.path(), flags);
        for (view, key) in [("3D", "t"), ("map", "m")] {
            preview.key(key);
            preview.settle();
            slider(&preview, &format!("{view}, {backend}"));
            panning(&preview, &format!("{view}, {backend}"));
        }
        idle(&preview);
    }
}

/// Measures the frame rate in four sweeps across the canvas, at about 750 pixels per second and always onto new ground.
fn panning(preview: &Preview, what: &str) {
    let sweep =
        format!("mousemove 900 120 mousedown 3 {} mouseup 3 ", "mousemove_relative -- -6 2 sleep 0.008 ".repeat(130));
    let start = Instant::now();
    preview.send(&sweep.repeat(4));
    let frames = preview.frames_since(start);
    let seconds = start.elapsed().as_secs_f64();
    let pictures = frames.windows(2).filter(|pair| pair[0].word("pictured") != pair[1].word("pictured")).count();
    let frame_rate = frames.len() as f64 / seconds;
    let picture_rate = pictures as f64 / seconds;
    println!(
        "| panning ({what}) | {frame_rate:.0} frames a second, {picture_rate:.0} of them new pictures | 30 {} |",
        verdict(frame_rate >= 30.0)
    );
    preview.key("f");
}

/// Measures a slider's latency, from just before xdotool starts to the end of the first frame with new heights.
fn slider(preview: &Preview, what: &str) {
    let [x, y] = preview.position_of("eroded.strength~");
    preview.move_to([x, y]);
    preview.act("mousedown 1");
    let first_frame = preview.settle();
    let mut slowest_ms = 0f64;
    let mut sharpening_seconds = 0f64;
    for step in 1..=10 {
        let old_request = preview.latest().request();
        let start = Instant::now();
        preview.send(&format!("mousemove {} {y}", x + 4 * step));
        preview.wait_for("a new picture is shown", |frame| frame.number("pictured") > old_request);
        if step % 2 == 0 {
            sharpening_seconds = sharpening_seconds.max((preview.wait("sharp=true").at - start).as_secs_f64());
        } else {
            // The next move interrupts the sharpening, at a later moment each time.
            std::thread::sleep(Duration::from_millis(100 * step as u64));
        }
        let shown = preview.frames_since(start).into_iter().find(|frame| frame.number("pictured") > old_request);
        slowest_ms = slowest_ms.max((shown.expect("it was waited for").at - start).as_secs_f64() * 1e3);
    }
    preview.send("mouseup 1");
    let longest_frame = preview.frames_since(first_frame.at).iter().map(|frame| frame.number("ms")).fold(0.0, f64::max);
    println!(
        "| an `erode` slider's first picture, the slowest of 10 ({what}) | {slowest_ms:.0} ms; sharp after {sharpening_seconds:.1} s | 200 ms {} |",
        verdict(slowest_ms <= 200.0)
    );
    println!("| the longest frame of the controls meanwhile | {longest_frame:.0} ms | |");
    preview.key("ctrl+z");
    preview.settle();
}

/// Measures the processor time that the window takes while nothing changes.
fn idle(preview: &Preview) {
    const SECONDS: u64 = 5;
    preview.wait_until_idle();
    // The 14th and 15th fields are the user and system time, in hundredths of a second.
    let cpu_time = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", preview.process.id())).expect("Linux");
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<f64>().expect("a number")).sum::<f64>()
    };
    let before = cpu_time();
    std::thread::sleep(Duration::from_secs(SECONDS));
    let percent = (cpu_time() - before) / SECONDS as f64;
    println!("| idle | {percent:.1}% of a core | 0% {} |", verdict(percent == 0.0));
}
