//! How time and memory grow: `cargo bench --bench scaling [-- SECTION…]`.
//!
//! The sections are diamond-square, embedding, erosion, import, memory, area and overlap. The last five need GNU time, and area needs
//! 25 GiB of free disk.

mod support;

use std::io::Write;
use std::path::Path;
use std::process::Command;

use support::*;
use terrane::{Backend, BackendKind, Generator, Region, Terrain};

const FORMATS: [&str; 6] = ["png", "r16", "f32", "npy", "tif", "exr"];

fn main() {
    print_machine();
    println!("\n| measure | found | limit |\n| --- | --- | --- |");
    let sections: [(&str, fn()); 7] = [
        ("diamond-square", diamond_square),
        ("embedding", embedding),
        ("erosion", erosion),
        ("import", import),
        ("memory", memory),
        ("area", area),
        ("overlap", overlap),
    ];
    sections.iter().filter(|(name, _)| wanted(name)).for_each(|(_, section)| section());
}

fn row(measure: &str, found: f64, unit: &str, detail: &str, limit: f64) {
    println!("| {measure} | {found:.2}{unit} {detail} | {limit}{unit} {} |", verdict(found <= limit));
}

fn ratio_row(measure: &str, [first, second]: [f64; 2], limit: f64) {
    row(measure, first / second, "×", &format!("({:.3} ms, {:.3} ms)", first * 1e3, second * 1e3), limit);
}

fn diamond_square() {
    let root = |size: u32| hills(&["hills.type=diamond_square", "hills.edges=average", &format!("hills.size={size}")]);
    let small = root(1024);
    let huge = root(1 << 30);
    for kind in [BackendKind::Gpu, BackendKind::Cpu] {
        let backend = Backend::open(kind).expect("a backend");
        let time = |terrain: &Terrain, side: u32, origin: f64| {
            let region = Region::new([side; 2]).with_origin([origin; 2]);
            let mut samples = vec![0.0; (side * side) as usize];
            best_seconds(|| backend.fill(terrain, &region, &mut samples).expect("a valid region"))
        };
        let [map, window, tenfold] = in_turns(
            3,
            [&mut || time(&small, 1024, 0.0), &mut || time(&huge, 1024, 7e8), &mut || time(&huge, 3238, 7e8)],
        );
        ratio_row(&format!("diamond-square, {kind}: 10× the samples"), [tenfold, window], 12.0);
        ratio_row(&format!("diamond-square, {kind}: a 1024² window of 2³⁰, to a 1024² map"), [window, map], 2.0);
    }
}

fn embedding() {
    const CHUNKS: u32 = 16;
    let kernels = Kernels::new(256 * 256);
    let generator = Generator::new(&kernels.device);
    let chunk = |index: u32| Region::new([256; 2]).with_origin([256.0 * f64::from(index), 0.0]);
    for preset in ["hills", "world"] {
        let terrain = Terrain::preset(preset).expect("a preset");
        let mut best = [f64::MAX; 2];
        for _ in 0..50 {
            let mut encoder = kernels.device.create_command_encoder(&Default::default());
            let mut commands = None;
            // wgpu does most of its encoding in `finish`, so that counts as recording.
            let recording = seconds(|| {
                (0..CHUNKS).for_each(|index| {
                    generator.record(&mut encoder, &terrain, &chunk(index), &kernels.heights).expect("a valid target")
                });
                commands = Some(encoder.finish());
            });
            let running = seconds(|| kernels.finish(commands.expect("recorded")));
            best = [best[0].min(recording / f64::from(CHUNKS)), best[1].min(running / f64::from(CHUNKS))];
        }
        ratio_row(&format!("recording a 256² chunk of {preset}, to running it"), best, 0.1);
    }
    let resident_after = |frames: u32| {
        // A new terrain every frame, as when a number is animated.
        (0..frames).for_each(|frame| kernels.run(&generator, &hills(&[&format!("seed={frame}")]), &chunk(frame)));
        resident_mib()
    };
    let before = resident_after(500);
    let after = resident_after(10_000);
    row("memory gained over 10,000 frames", after - before, " MiB", &format!("(from {before:.0} MiB)"), 1.0);
}

struct Usage {
    wall: f64,
    cpu: f64,
    mebibytes: f64,
}

/// Runs `terrane generate` under GNU time, and removes what it wrote.
fn generate(args: &str, output: &str, threads: Option<&str>) -> Usage {
    generate_from("hills", &format!("--step 1 {args}"), output, threads)
}

fn generate_from(recipe: &str, args: &str, output: &str, threads: Option<&str>) -> Usage {
    let log = scratch("usage.txt");
    let path = if output == "-" { Path::new("-").to_owned() } else { scratch(output) };
    let mut command = Command::new("time");
    command
        .args(["-f", "%U %S %M", "-o"])
        .arg(&log)
        .arg(env!("CARGO_BIN_EXE_terrane"))
        .args(["generate", recipe])
        .current_dir(scratch(""));
    command.args(args.split_whitespace()).arg("-o").arg(&path).envs(threads.map(|count| ("RAYON_NUM_THREADS", count)));
    let wall = process_seconds(command.stdout(std::process::Stdio::null()).stderr(std::process::Stdio::null()));
    std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path)).ok();
    let numbers: Vec<f64> = std::fs::read_to_string(log)
        .expect("a log")
        .split_whitespace()
        .map(|word| word.parse().expect("a number"))
        .collect();
    Usage { wall, cpu: numbers[0] + numbers[1], mebibytes: numbers[2] / 1024.0 }
}

fn erosion() {
    for (kind, side) in [(BackendKind::Cpu, 4096), (BackendKind::Gpu, 1024)] {
        let backend = Backend::open(kind).expect("a backend");
        // Every map is of a new terrain, so that none finds a cache filled.
        let map = |side: u32, step: f64| {
            let terrain = hills(ERODED);
            let region = Region::new([side; 2]).with_step(step);
            seconds(|| drop(backend.generate(&terrain, &region).expect("a valid region")))
        };
        let tenfold = (f64::from(side) * 10f64.sqrt()) as u32;
        let [large, small] = in_turns(2, [&mut || map(tenfold, 1.0), &mut || map(side, 1.0)]);
        ratio_row(&format!("erosion, {kind}: 10× the samples"), [large, small], 12.0);

        let steps = [2.0, 4.0, 8.0, 9.4, 16.0, 18.8, 32.0, 45.0, 64.0].map(|step| (map(side, step), step));
        let (slowest, step) = steps.into_iter().fold((0.0, 0.0), |most, other| if other > most { other } else { most });
        ratio_row(&format!("erosion, {kind}: the slowest step ({step}), to step 1"), [slowest, small], 40.0);

        // The white squares of a chessboard, then the black.
        let terrain = hills(ERODED);
        let mut samples = vec![0.0; 256 * 256];
        let chunk =
            |index: u32| Region::new([256; 2]).with_origin([index % 8, index / 8].map(|at| 256.0 * f64::from(at)));
        let mut make =
            |index: u32| seconds(|| backend.fill(&terrain, &chunk(index), &mut samples).expect("a valid region"));
        let is_early = |index: &u32| (index % 8 + index / 8).is_multiple_of(2);
        (0..64).filter(is_early).for_each(|index| _ = make(index));
        let each = (0..64).filter(|index| !is_early(index)).map(make).sum::<f64>() / 32.0;
        ratio_row(
            &format!("erosion, {kind}: a 256² chunk among its neighbours, to its share of a map"),
            [each, large * 65536.0 / f64::from(tenfold).powi(2)],
            3.0,
        );
    }
    let terrain = hills(ERODED);
    let query = |index: u32| {
        seconds(|| _ = terrain.height(f64::from(index) * 0.618 % 1000.0, f64::from(index) * 7.548 % 1000.0))
    };
    let cold = query(0);
    (1..2000).for_each(|index| _ = query(index));
    let each = (2000..4000).map(query).sum::<f64>() / 2000.0;
    row(
        "erosion: a point query among its neighbours",
        each * 1e3,
        " ms",
        &format!("(the first takes {:.0} ms)", cold * 1e3),
        1.0,
    );
    for backend in ["cpu", "gpu"] {
        let usage = generate(
            &format!("--set {} --size 32768 --format f32 --backend {backend}", ERODED.join(" --set ")),
            "-",
            None,
        );
        row(
            &format!("erosion, {backend}: peak memory, 32768² f32"),
            usage.mebibytes,
            " MiB",
            &format!("({:.0} s)", usage.wall),
            512.0,
        );
    }
}

fn import() {
    let run = |maps: &str, output: &str| {
        generate_from("highlands", &format!("--size 4096 --backend cpu --map {maps}"), output, None).wall
    };
    let mut apart = || run("height", "map.png") + run("normal", "map.png") + run("splat", "maps/");
    let times = in_turns(3, [&mut || run("height,normal,splat", "maps"), &mut apart]);
    ratio_row("heights, normals and weights of highlands at 4096², to three runs", times, 0.7);

    let peak = |what: &str, usage: Usage, limit: f64| {
        row(&format!("peak memory, {what}"), usage.mebibytes, " MiB", &format!("({:.1} s)", usage.wall), limit)
    };
    for error in ["", "--max-error 0"] {
        peak(
            &format!("a 4097² glb of highlands {error}"),
            generate_from("highlands", &format!("--size 4097 {error}"), "map.glb", None),
            1024.0,
        );
    }
    for (name, flags) in [
        ("8.png", "--bits 8"),
        ("16.png", ""),
        ("rgb16.png", "--map normal --bits 16"),
        ("float.tif", ""),
        ("float.exr", ""),
        ("float.npy", ""),
    ] {
        process_seconds(terrane(&format!("generate --size 8192 {flags} -o {name}")).current_dir(scratch("")));
        let image = format!("--set hills.type=image --set hills.file={name} --size 1024 --backend cpu");
        let usage = generate_from("hills", &image, "map.r16", None);
        row(
            &format!("peak memory for an 8192² {name}, to its floats"),
            usage.mebibytes / 256.0,
            "×",
            &format!("({:.1} s)", usage.wall),
            3.0,
        );
        std::fs::remove_file(scratch(name)).expect("the image");
    }
    let sketch =
        concat!("--set hills.type=image --set hills.file=", env!("CARGO_MANIFEST_DIR"), "/docs/images/sketch.png");
    let eroded =
        format!("{sketch} --set {} --set eroded.detail=0.125 --size 16384 --backend cpu", ERODED.join(" --set "));
    peak("a 64² sketch eroded to 16384²", generate_from("hills", &eroded, "map.r16", None), 512.0);
}

fn memory() {
    let peak = |what: &str, usage: &Usage| {
        row(&format!("peak memory, {what}"), usage.mebibytes, " MiB", &format!("({:.1} s)", usage.wall), 512.0)
    };
    for format in FORMATS {
        peak(&format!("32768² {format}"), &generate("--size 32768", &format!("map.{format}"), None));
    }
    peak("32768² colour png", &generate("--size 32768 --map color", "map.png", None));
    peak("32768² r16, gpu", &generate("--size 32768 --backend gpu", "map.r16", None));
}

fn area() {
    for (what, args, output, runs) in
        [("f32 to standard output", "--format f32", "-", 3), ("r16 tiles", "--format r16 --split 4096", "tiles", 1)]
    {
        // Ten small runs to each large one, so that both meet the same share of a busy machine.
        let run = |side: u32| generate(&format!("--size {side} {args}"), output, None);
        let mut mebibytes = 0f64;
        let mut tenfold = || {
            let usage = run(103_622);
            mebibytes = mebibytes.max(usage.mebibytes);
            usage.wall
        };
        let times = in_turns(runs, [&mut tenfold, &mut || (0..10).map(|_| run(32_768).wall).sum::<f64>() / 10.0]);
        row(&format!("peak memory, 103622² {what}"), mebibytes, " MiB", "", 512.0);
        ratio_row(&format!("10× the samples, {what}"), times, 12.0);
    }
}

/// Perfect overlap would share the CPU time of a one-worker run evenly between the cores.
fn overlap() {
    let cores = rayon::current_num_threads() as f64;
    for (backend, format) in FORMATS.map(|format| ("cpu", format)).into_iter().chain([("gpu", "png"), ("gpu", "f32")]) {
        let run = |threads: Option<&str>| {
            generate(&format!("--size 16384x8192 --backend {backend}"), &format!("map.{format}"), threads)
        };
        let times = in_turns(3, [&mut || run(None).wall, &mut || run(Some("1")).cpu / cores]);
        ratio_row(&format!("export to perfect overlap, {backend}, {format}"), times, 1.3);
    }
    // Raw formats wait for the disk, which no overlap can hide.
    let path = scratch("plain.f32");
    let block = vec![1u8; 4 << 20];
    let mut plain_write = || {
        let mut file = std::fs::File::create(&path).expect("a file");
        let time = seconds(|| {
            (0..128).try_for_each(|_| file.write_all(&block)).and_then(|()| file.sync_data()).expect("room to write")
        });
        std::fs::remove_file(&path).expect("the file");
        time
    };
    let mut export = || generate("--size 16384x8192 --backend cpu", "map.f32", None).wall;
    ratio_row(
        "export, cpu, f32, to only writing and flushing as many bytes",
        in_turns(5, [&mut export, &mut plain_write]),
        1.3,
    );
}
