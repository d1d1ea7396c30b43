//! The preview at 1280x720 on `highlands`, under Xvfb and xdotool: `cargo bench --bench preview`.

#[path = "../tests/common/mod.rs"]
mod common;
mod support;

use std::time::{Duration, Instant};

use common::screen::{Frame, Preview};
use support::verdict;

fn main() {
    support::print_machine();
    println!("\n| measure | found | target |\n| --- | --- | --- |");
    for (maker, flags) in
        [("cpu", ""), ("gpu", "--adapter llvmpipe")].into_iter().filter(|(maker, _)| support::wanted(maker))
    {
        let folder = tempfile::tempdir().expect("a folder");
        let preview = Preview::open(env!("CARGO_BIN_EXE_terrane"), folder.path(), flags);
        for (view, key) in [("3D", "t"), ("map", "m")] {
            preview.key(key);
            preview.settle();
            slider(&preview, &format!("{view}, {maker}"));
            panning(&preview, &format!("{view}, {maker}"));
        }
        idle(&preview);
    }
}

fn since(preview: &Preview, start: Instant) -> Vec<Frame> {
    preview.frames().into_iter().filter(|frame| frame.at > start).collect()
}

/// Four sweeps across the canvas at about 750 pixels a second, always onto new ground.
fn panning(preview: &Preview, what: &str) {
    let sweep =
        format!("mousemove 900 120 mousedown 3 {} mouseup 3 ", "mousemove_relative -- -6 2 sleep 0.008 ".repeat(130));
    let start = Instant::now();
    preview.act(&sweep.repeat(4));
    let (frames, seconds) = (since(preview, start), start.elapsed().as_secs_f64());
    let pictures = frames.windows(2).filter(|pair| pair[0].word("pictured") != pair[1].word("pictured")).count();
    let [rate, renewal] = [frames.len(), pictures].map(|count| count as f64 / seconds);
    println!(
        "| panning ({what}) | {rate:.0} frames a second, {renewal:.0} of them new pictures | 30 {} |",
        verdict(rate >= 30.0)
    );
    preview.key("f");
}

/// From just before xdotool starts to the end of the first frame with new heights. Every other move breaks into sharpening.
fn slider(preview: &Preview, what: &str) {
    let [x, y] = preview.place("eroded.strength~");
    preview.move_to([x, y]);
    preview.press("mousedown 1", 1);
    let (begun, mut sharpening) = (preview.settle(), 0f64);
    let delay = |step: i32| {
        let (wish, start) = (preview.wait("").number("wish"), Instant::now());
        preview.act(&format!("mousemove {} {y}", x + 4 * step));
        preview.wait_for("a picture", |frame| frame.number("pictured") > wish);
        if step % 2 == 0 {
            sharpening = sharpening.max((preview.wait("sharp=true").at - start).as_secs_f64());
        } else {
            std::thread::sleep(Duration::from_millis(100 * step as u64));
        }
        let shown = since(preview, start).into_iter().find(|frame| frame.number("pictured") > wish);
        (shown.expect("it was waited for").at - start).as_secs_f64() * 1e3
    };
    let slowest = (1..=10).map(delay).fold(0.0, f64::max);
    preview.act("mouseup 1");
    let longest_frame = since(preview, begun.at).iter().map(|frame| frame.number("ms")).fold(0.0, f64::max);
    println!(
        "| an `erode` slider's first picture, the slowest of 10 ({what}) | {slowest:.0} ms; sharp after {sharpening:.1} s | 200 ms {} |",
        verdict(slowest <= 200.0)
    );
    println!("| the longest frame of the controls meanwhile | {longest_frame:.0} ms | |");
    preview.key("ctrl+z");
    preview.settle();
}

fn idle(preview: &Preview) {
    const SECONDS: u64 = 5;
    preview.settle();
    // User and system time, in hundredths of a second.
    let ticks = || {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", preview.process.id())).expect("Linux");
        stat.split(' ').skip(13).take(2).map(|field| field.parse::<f64>().expect("a number")).sum::<f64>()
    };
    let before = ticks();
    std::thread::sleep(Duration::from_secs(SECONDS));
    let percent = (ticks() - before) / SECONDS as f64;
    println!("| idle | {percent:.1}% of a core | 0% {} |", verdict(percent == 0.0));
}
