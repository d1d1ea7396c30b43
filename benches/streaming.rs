//! What `alps` costs a running game, in the calling thread's CPU time: `cargo bench --bench streaming [-- SECTION…]`.
//!
//! The sections are ground, batches, cpu and gpu. The last two are flights whose chunks are made by that backend.

mod support;

use std::f64::consts::TAU;
use std::hint::black_box;
use std::time::{Duration, Instant};

use support::*;
use terrane::{BackendKind, BufferTarget, Channel, Generator, Ground, Region, StreamOptions, Streamer, Terrain};

const FRAME_RATE: u32 = 60;

fn main() {
    print_machine();
    println!("\n| measure | found | target |\n| --- | --- | --- |");
    let alps = || Terrain::preset("alps").expect("a preset");
    if wanted("ground") {
        let ground = Ground::new(&alps(), 1.0).expect("a valid step");
        agents(&ground);
        rays(&ground);
    }
    if wanted("batches") {
        batches(&alps());
    }
    for (name, backend) in [("cpu", BackendKind::Cpu), ("gpu", BackendKind::Gpu)] {
        if wanted(name) {
            flight(&alps(), name, backend);
        }
    }
}

/// The CPU time that this thread spends on some work, in milliseconds.
#[cfg(target_os = "linux")]
#[allow(unsafe_code, reason = "the standard library has no clock for a thread")]
fn thread_ms(work: impl FnOnce()) -> f64 {
    let now = || {
        let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: the pointer is to a live `timespec`.
        assert_eq!(unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &raw mut time) }, 0);
        1e3 * time.tv_sec as f64 + 1e-6 * time.tv_nsec as f64
    };
    let start = now();
    work();
    now() - start
}

#[cfg(not(target_os = "linux"))]
fn thread_ms(work: impl FnOnce()) -> f64 {
    1e3 * seconds(work)
}

/// The least of `values` that this fraction of them do not exceed.
fn quantile(values: &mut [f64], fraction: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * fraction).ceil() as usize]
}

/// The position with this number in a sequence that spreads evenly over a square.
fn scattered(number: u32, side: f64) -> [f64; 2] {
    [0.754_878, 0.569_840].map(|stride| (f64::from(number) * stride).fract() * side)
}

/// Each agent walks round a circle, so it keeps crossing tiles that it has been in.
fn agents(ground: &Ground) {
    const TARGET_MS: f64 = 0.5;
    const FRAMES: u32 = 600;
    const RADIUS: f64 = 12.0;
    let frame = |frame: u32| {
        let (sin, cos) = (f64::from(frame) / f64::from(FRAMES) * TAU).sin_cos();
        thread_ms(|| {
            for [x, y] in (0..1000).map(|agent| scattered(agent, 20_000.0)) {
                black_box(ground.at(x + RADIUS * cos, y + RADIUS * sin).expect("a valid point"));
            }
        })
    };
    let warming_ms: f64 = (0..FRAMES).map(frame).sum();
    let mut times = Vec::from_iter((0..FRAMES).map(frame));
    let [median, slowest] = [0.5, 1.0].map(|fraction| quantile(&mut times, fraction));
    println!(
        "| 1,000 agents over 20,000 units, a frame | {median:.3} ms, at most {slowest:.3} | {TARGET_MS} ms {} |",
        verdict(slowest <= TARGET_MS)
    );
    println!("| their first round | {:.1} s, and {} MiB | |", warming_ms / 1e3, ground.memory() >> 20);
}

/// Lines of sight from eye height, and rays that skim over the highest ground on their way and so run to their end.
fn rays(ground: &Ground) {
    const TARGET_MS: f64 = 0.02;
    const REACH: f64 = 1000.0;
    const COUNT: u32 = 500;
    let height_at = |[x, y]: [f64; 2]| ground.at(x, y).expect("a valid point").height;
    for (name, is_skimming) in [("from eye height", false), ("that skims the land and misses", true)] {
        let rays = Vec::from_iter((0..COUNT).map(|number| {
            let [x, y] = scattered(number, 200.0);
            let (sin, cos) = f64::from(number).sin_cos();
            let length = if is_skimming { REACH as u32 } else { 0 };
            let under = (0..=length).map(f64::from).map(|along| height_at([x + along * cos, y + along * sin]));
            ([x, y, under.fold(f64::MIN, f64::max) + 2.0], [cos, sin, 0.0])
        }));
        let mut cast_all = || {
            thread_ms(|| {
                for &(from, direction) in &rays {
                    black_box(ground.raycast(from, direction, REACH).expect("a valid ray"));
                }
            })
        };
        let each_ms = in_turns(5, [&mut cast_all])[0] / f64::from(COUNT);
        println!(
            "| a ray of 1,000 units {name} | {each_ms:.4} ms | {TARGET_MS} ms {} |",
            verdict(each_ms <= TARGET_MS)
        );
    }
}

fn batches(terrain: &Terrain) {
    const SIDE: u32 = 33;
    const BYTES_PER_CHUNK: u64 = 8192;
    let kernels = Kernels::new(64 * BYTES_PER_CHUNK);
    let generator = Generator::new(&kernels.device);
    let region =
        |index: u32| Region::new([SIDE; 2]).with_origin([index % 8, index / 8].map(|at| f64::from(at * (SIDE - 1))));
    let chunks =
        Vec::from_iter((0..64).map(|index| terrain.plan_chunk(&region(index), &[Channel::Heights]).expect("a plan")));
    let record = |count: usize| {
        let dispatches_before = generator.dispatches_recorded();
        let mut encoder = kernels.device.create_command_encoder(&Default::default());
        let milliseconds = thread_ms(|| {
            let mut batch = generator.batch(&mut encoder);
            for (index, chunk) in (0..).zip(&chunks[..count]) {
                let target = BufferTarget::new(&kernels.heights).with_offset(index * BYTES_PER_CHUNK);
                batch.record_planned(chunk, &[target.into()]).expect("a valid target");
            }
            batch.finish().expect("a live device");
        });
        kernels.finish(encoder.finish());
        (generator.dispatches_recorded() - dispatches_before, milliseconds)
    };
    let [one, all] = [1, 64].map(|count| record(count).0);
    println!("| the dispatches of 64 chunks, and of one | {all}, {one} | 2× {} |", verdict(all <= 2 * one));
    let [one_ms, all_ms] = in_turns(5, [&mut || record(1).1, &mut || record(64).1]);
    println!("| recording 64 planned chunks, and one | {all_ms:.2} ms, {one_ms:.3} ms | |");
}

/// It flies for a minute in real time, from a standing start, and then for nine more in a fifth of the time.
fn flight(terrain: &Terrain, name: &str, backend: BackendKind) {
    const TARGET_MS: f64 = 2.0;
    const SPEED: f64 = 100.0;
    const MINUTE: u32 = 60 * FRAME_RATE;
    let kernels = Kernels::new(1);
    let options = StreamOptions::default().with_levels(7).with_backend(backend);
    let mut streamer = Streamer::new(&kernels.device, &kernels.queue, terrain, options).expect("valid options");
    let mut fly_to = |frame: u32, frame_time: Duration| {
        let start = Instant::now();
        let distance = SPEED * f64::from(frame) / f64::from(FRAME_RATE);
        let mut encoder = kernels.device.create_command_encoder(&Default::default());
        let camera = [0.8 * distance, 0.6 * distance, 150.0];
        let milliseconds = thread_ms(|| streamer.update(&mut encoder, camera).expect("a sound adapter"));
        kernels.finish(encoder.finish());
        std::thread::sleep(frame_time.saturating_sub(start.elapsed()));
        (milliseconds, streamer.is_settled(), streamer.chunks().first().map(|nearest| nearest.region().step()))
    };
    let frame_time = Duration::from_secs(1) / FRAME_RATE;
    let start = Instant::now();
    let mut times = Vec::new();
    loop {
        let (milliseconds, is_settled, _) = fly_to(0, frame_time);
        times.push(milliseconds);
        if is_settled {
            break;
        }
    }
    let slowest = quantile(&mut times, 1.0);
    println!(
        "| {name}: from nothing to settled | {:.1} s; the slowest `update` {slowest:.2} ms | |",
        start.elapsed().as_secs_f64()
    );

    let frames = Vec::from_iter((0..MINUTE).map(|frame| fly_to(frame, frame_time)));
    let mut times = Vec::from_iter(frames.iter().map(|&(milliseconds, ..)| milliseconds));
    let [median, high, slowest] = [0.5, 0.99, 1.0].map(|fraction| quantile(&mut times, fraction));
    println!(
        "| {name}: `update` in a minute's flight | {median:.2} ms, 99% under {high:.2}, at most {slowest:.2} | {TARGET_MS} ms {} |",
        verdict(slowest <= TARGET_MS)
    );
    let fine_frames = frames.iter().filter(|&&(.., step)| step.is_some_and(|step| step <= 2.0)).count();
    println!("| {name}: frames with a step of at most 2 under the camera | {fine_frames} of {MINUTE} | |");

    let mut memory = vec![resident_mib()];
    for minute in 1..10 {
        for frame in (minute * MINUTE..(minute + 1) * MINUTE).step_by(5) {
            fly_to(frame, frame_time);
        }
        memory.push(resident_mib());
    }
    println!("| {name}: memory after each of ten minutes | {memory:.0?} MiB | flat |");
}
