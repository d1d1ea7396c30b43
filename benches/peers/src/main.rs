//! Runs one other noise library on every core, for benches/speed.rs.
//!
//! `terrane-peers MODE LIBRARY WORK SIDE OCTAVES CELL [ARGUMENT]`
//!
//! - `grid`, `chunks`, `points`: print the best time in seconds. `grid` tries each block shape, and may leave the
//!   blocks one after another in memory, which spares it the copy into rows.
//! - `shape`: print the number of the block shape that `stream` is fastest with.
//! - `stream SHAPE`: write rows of f32 to standard output.
//! - `png PATH`: write a 16-bit PNG with the image crate.

mod libraries;

use std::hint::black_box;
use std::io::Write;
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use libraries::{Blocks, Noise};
use rayon::prelude::*;

/// Width and height; the widths are cut to the map's.
const SHAPES: [[usize; 2]; 10] = [
    [32, 32],
    [64, 64],
    [64, 128],
    [128, 64],
    [128, 128],
    [256, 32],
    [256, 256],
    [1024, 64],
    [usize::MAX, 16],
    [usize::MAX, 64],
];
const CHUNK: usize = 256;

fn main() {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [mode, library, work, side, octaves, cell, rest @ ..] = &args[..] else {
        panic!("see the top of main.rs for the arguments")
    };
    let side: usize = side.parse().expect("SIDE");
    let noise = Noise { octaves: octaves.parse().expect("OCTAVES"), cell: cell.parse().expect("CELL") };
    let blocks = || libraries::blocks(library, work, noise);
    let shapes = SHAPES.map(|shape| shape.map(|length| length.min(side)));
    match mode.as_str() {
        "grid" => {
            // Shape matters little to the libraries that go sample by sample, and they are slow to try.
            let shapes =
                if library.starts_with("quick") || library == "fastnoise2" { &shapes[..] } else { &shapes[1..2] };
            let blocks = blocks();
            let mut map = vec![0.0; side * side];
            let mut time =
                |shape: [usize; 2], patience: u64| best_time(patience, || fill_blocks(&blocks, side, shape, &mut map));
            let best = shapes.iter().map(|&shape| (time(shape, 0), shape)).min().expect("a shape").1;
            println!("{}", time(best, 300).as_secs_f64());
        }
        "chunks" => {
            let blocks = blocks();
            let mut chunk = vec![0.0; CHUNK * CHUNK];
            let mut each_chunk = || {
                (0..(side / CHUNK).pow(2))
                    .for_each(|index| blocks([index * CHUNK, 0], [CHUNK; 2], black_box(&mut chunk)))
            };
            println!("{}", best_time(300, &mut each_chunk).as_secs_f64());
        }
        "points" => println!("{}", time_points(&libraries::points(library, work, noise), side).as_secs_f64()),
        "shape" => {
            let time =
                |&index: &usize| best_time(0, || stream(&blocks(), [side, 1024], shapes[index], std::io::sink()));
            println!("{}", (0..shapes.len()).min_by_key(time).expect("a shape"));
        }
        "stream" => {
            let stdout = std::os::fd::AsFd::as_fd(&std::io::stdout()).try_clone_to_owned().expect("standard output");
            stream(&blocks(), [side; 2], shapes[rest[0].parse::<usize>().expect("SHAPE")], std::fs::File::from(stdout));
        }
        "png" => {
            let mut map = vec![0.0; side * side];
            fill_blocks(&blocks(), side, [side, 16], &mut map);
            let levels: Vec<u16> = map.par_iter().map(|value| ((value + 1.0) * 32767.5) as u16).collect();
            let picture = image::ImageBuffer::<image::Luma<u16>, _>::from_raw(side as u32, side as u32, levels)
                .expect("a full map");
            picture.save(&rest[0]).expect("a PNG");
        }
        _ => panic!("unknown mode {mode}"),
    }
}

/// The best of at least two runs, and of as many as fit in `patience` milliseconds.
fn best_time(patience: u64, mut run: impl FnMut()) -> Duration {
    let start = Instant::now();
    let once = |_| {
        let start = Instant::now();
        run();
        start.elapsed()
    };
    (0..)
        .take_while(|&count| count < 2 || start.elapsed() < Duration::from_millis(patience))
        .map(once)
        .min()
        .expect("a run")
}

fn fill_blocks(blocks: &Blocks, side: usize, shape: [usize; 2], map: &mut [f32]) {
    let across = side / shape[0];
    let first = |index: usize| [index % across * shape[0], index / across * shape[1]];
    map.par_chunks_mut(shape[0] * shape[1]).enumerate().for_each(|(index, block)| blocks(first(index), shape, block));
    black_box(map);
}

fn time_points(points: &libraries::Points, side: usize) -> Duration {
    const BATCH: usize = 4096;
    let coordinates = [0.618_034, 0.754_878, 0.569_840].map(|stride: f64| {
        (0..side * side).map(|index| ((index as f64 * stride).fract() * 4096.0) as f32).collect::<Vec<_>>()
    });
    let mut values = vec![0.0; side * side];
    best_time(300, || {
        let batch = |(index, values): (usize, &mut [f32])| {
            points(coordinates.each_ref().map(|all| &all[index * BATCH..][..BATCH]), values)
        };
        values.par_chunks_mut(BATCH).enumerate().for_each(batch);
    })
}

/// Each thread makes bands of rows, and writes them in turn.
fn stream(blocks: &Blocks, [width, height]: [usize; 2], shape: [usize; 2], output: impl Write + Send) {
    let turn = Mutex::new((0, output));
    let changed = Condvar::new();
    rayon::broadcast(|thread| {
        let mut band = vec![0.0f32; width * shape[1]];
        let mut block = vec![0.0; shape[0] * shape[1]];
        for index in (thread.index()..height / shape[1]).step_by(thread.num_threads()) {
            if shape[0] == width {
                blocks([0, index * shape[1]], shape, &mut band);
            } else {
                for left in (0..width).step_by(shape[0]) {
                    blocks([left, index * shape[1]], shape, &mut block);
                    band.chunks_mut(width)
                        .zip(block.chunks(shape[0]))
                        .for_each(|(row, part)| row[left..][..shape[0]].copy_from_slice(part));
                }
            }
            let mut turn =
                changed.wait_while(turn.lock().expect("no panic"), |turn| turn.0 != index).expect("no panic");
            turn.1.write_all(bytemuck::cast_slice(black_box(&band))).expect("room to write");
            turn.0 += 1;
            changed.notify_all();
        }
    });
}
