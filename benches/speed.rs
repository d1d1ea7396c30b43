//! terrane beside other noise libraries: `cargo bench --bench speed [-- SECTION…]`.
//!
//! The sections are grid, sweep, scattered, gpu, process, erosion and released. The peers need cmake and libclang-dev, and are built for
//! the native CPU; terrane is built with no flags.

mod support;

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use rayon::prelude::*;
use support::*;
use terrane::{Backend, BackendKind, Generator, Region, Terrain};

const SIDE: u32 = 4096;
const ROUNDS: usize = 5;
const WARPED: &[&str] = &["bent.type=warp", "bent.input=hills"];

static PEERS: LazyLock<PathBuf> = LazyLock::new(|| {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let target = scratch("../peers");
    let mut build = Command::new(env!("CARGO"));
    build
        .args(["build", "--release", "--quiet", "--target-dir"])
        .arg(&target)
        .current_dir(project.join("benches/peers"));
    process_seconds(build.env("RUSTFLAGS", "-C target-cpu=native").env("CXXFLAGS", "-march=native"));
    target.join("release/terrane-peers")
});
/// The commit of the latest release.
const RELEASE: &str = "c78acb0";
static RELEASED: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = scratch("../released");
    std::fs::create_dir_all(&folder).expect("a folder");
    let unpack = format!("git archive {RELEASE} | tar -x -C \"$0\"");
    process_seconds(Command::new("sh").args(["-c", &unpack]).arg(&folder).current_dir(env!("CARGO_MANIFEST_DIR")));
    let flags = "build --release --quiet --locked --no-default-features --features cli --target-dir target";
    process_seconds(Command::new(env!("CARGO")).args(flags.split(' ')).current_dir(&folder));
    folder.join("target/release/terrane")
});
static CPU: LazyLock<Backend> = LazyLock::new(|| Backend::open(BackendKind::Cpu).expect("the cpu backend"));

fn main() {
    print_machine();
    print_race_heading();
    let sections: [(&str, fn()); 7] = [
        ("grid", grid),
        ("sweep", sweep),
        ("scattered", scattered),
        ("gpu", gpu),
        ("process", process),
        ("erosion", erosion),
        ("released", released),
    ];
    sections.iter().filter(|(name, _)| wanted(name)).for_each(|(_, section)| section());
}

fn peer_command(args: &str) -> Command {
    let mut command = Command::new(&*PEERS);
    command.args(args.split_whitespace());
    command
}

/// The number that the peers' runner prints.
fn peer(args: &str) -> f64 {
    let output = peer_command(args).stderr(Stdio::inherit()).output().expect("the runner starts");
    String::from_utf8_lossy(&output.stdout).trim().parse().expect("a number")
}

fn in_memory(backend: &Backend, terrain: Terrain) -> impl FnMut() -> f64 {
    let mut samples = vec![0.0; (SIDE * SIDE) as usize];
    move || best_seconds(|| backend.fill(&terrain, &Region::new([SIDE; 2]), &mut samples).expect("a valid region"))
}

fn grid() {
    let mut ours = in_memory(&CPU, hills(&[]));
    for (library, rounds) in [("quick-noise", ROUNDS), ("fastnoise2", 2), ("fastnoise-lite", 1), ("noise-rs", 1)] {
        let times = in_turns(rounds, [&mut ours, &mut || peer(&format!("grid {library} perlin {SIDE} 8 512"))]);
        print_race("Perlin, cpu", library, SIDE, times);
    }
    let mut memory = vec![0f32; (SIDE * SIDE) as usize];
    let mut fill = || best_seconds(|| memory.par_chunks_mut(1 << 18).for_each(|part| black_box(part).fill(0.5)));
    print_race("Perlin, cpu", "filling the memory", SIDE, in_turns(ROUNDS, [&mut ours, &mut fill]));
}

fn sweep() {
    for (octaves, cell) in [(1, 512), (3, 512), (1, 32), (3, 32), (1, 4)] {
        let terrain = hills(&[&format!("hills.octaves={octaves}"), &format!("hills.scale={cell}")]);
        let times = in_turns(
            3,
            [&mut in_memory(&CPU, terrain), &mut || peer(&format!("grid quick-noise perlin {SIDE} {octaves} {cell}"))],
        );
        print_race(&format!("Perlin, cpu, octaves {octaves}, cell {cell}"), "quick-noise", SIDE, times);
    }
    let terrain = hills(&[]);
    let mut chunk = vec![0.0; 256 * 256];
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().expect("a thread");
    let mut each_chunk = || {
        for index in 0..(SIDE / 256).pow(2) {
            let region = Region::new([256; 2]).with_origin([f64::from(index * 256), 0.0]);
            CPU.fill(&terrain, &region, black_box(&mut chunk)).expect("a valid region");
        }
    };
    let mut ours = || one_thread.install(|| best_seconds(&mut each_chunk));
    let times = in_turns(3, [&mut ours, &mut || peer(&format!("chunks quick-noise perlin {SIDE} 8 512"))]);
    print_race("Perlin, cpu, 256² chunks on one core", "quick-noise", SIDE, times);
}

fn scattered() {
    let against_the_faster = |label: &str, mode: &str, work: &str, ours: &mut dyn FnMut() -> f64| {
        let theirs = |library: &str| peer(&format!("{mode} {library} {work} {SIDE} 8 512"));
        let [ours, quick, fast] = in_turns(3, [ours, &mut || theirs("quick-noise"), &mut || theirs("fastnoise2")]);
        print_race(label, if quick < fast { "quick-noise" } else { "fastnoise2" }, SIDE, [ours, quick.min(fast)]);
    };
    for noise in ["simplex", "cellular"] {
        let mut ours = in_memory(&CPU, hills(&[&format!("hills.type={noise}")]));
        against_the_faster(&format!("{noise} on a grid, cpu"), "grid", noise, &mut ours);
    }
    against_the_faster("warped Perlin on a grid, cpu", "grid", "warped", &mut in_memory(&CPU, hills(WARPED)));
    against_the_faster(
        "simplex at points, cpu",
        "points",
        "simplex",
        &mut at_points::<2>(hills(&["hills.type=simplex"])),
    );
    against_the_faster("warped Perlin at points, cpu", "points", "warped", &mut at_points::<2>(hills(WARPED)));
    against_the_faster(
        "3D Perlin at points, cpu",
        "points",
        "perlin3",
        &mut at_points::<3>(hills(&["hills.dimensions=3"])),
    );
}

fn at_points<const N: usize>(terrain: Terrain) -> impl FnMut() -> f64 {
    let strides = [0.618_034, 0.754_878, 0.569_840];
    let point = |index: u32| std::array::from_fn(|axis| (f64::from(index) * strides[axis]).fract() * 4096.0);
    let points: Vec<[f64; N]> = (0..SIDE * SIDE).map(point).collect();
    let mut values = vec![0.0; points.len()];
    move || best_seconds(|| CPU.fill_points(&terrain, &points, &mut values).expect("valid points"))
}

fn gpu() {
    let region = Region::new([SIDE; 2]);
    let terrain = hills(&[]);
    let kernels = Kernels::new(region.sample_count());
    let [strips, pointwise] = [Generator::new(&kernels.device), Generator::new(&kernels.device).pointwise_only()];
    let mut ours = || best_seconds(|| kernels.run(&strips, &terrain, &region));
    let times = in_turns(2, [&mut ours, &mut || best_seconds(|| kernels.run(&pointwise, &terrain, &region))]);
    print_race("Perlin kernel, gpu", "the pointwise kernel", SIDE, times);
    let times = in_turns(ROUNDS, [&mut ours, &mut || peer(&format!("grid fastnoise2 perlin {SIDE} 8 512"))]);
    print_race("Perlin kernel, gpu", "fastnoise2", SIDE, times);
}

fn process() {
    let piped = |mut command: Command| {
        seconds(|| {
            let mut child = command.stdout(Stdio::piped()).spawn().expect("it starts");
            process_seconds(Command::new("cat").stdin(child.stdout.take().expect("a pipe")).stdout(Stdio::null()));
            assert!(child.wait().expect("it ends").success());
        })
    };
    let discarded = |mut command: Command| process_seconds(command.stdout(Stdio::null()));
    let races: [(&str, &str, u32, u32, bool); 6] = [
        ("cpu", "quick-noise", 32768, 8, false),
        ("cpu", "quick-noise", 32768, 3, false),
        ("cpu", "quick-noise", 32768, 1, false),
        ("cpu", "quick-noise", 32768, 8, true),
        ("gpu", "fastnoise2", 16384, 8, false),
        ("gpu", "fastnoise2", 32768, 8, false),
    ];
    for (backend, library, side, octaves, through_a_pipe) in races {
        let work = format!("{library} perlin {side} {octaves} 512");
        let shape = peer(&format!("shape {work}"));
        let run = |command: Command| if through_a_pipe { piped(command) } else { discarded(command) };
        let flags = format!("--set hills.octaves={octaves} --backend {backend} --size {side} --step 1 --format f32");
        let mut ours = || run(terrane(&format!("generate hills {flags} -o -")));
        let times = in_turns(3, [&mut ours, &mut || run(peer_command(&format!("stream {work} {shape}")))]);
        let sink = if through_a_pipe { "a pipe" } else { "/dev/null" };
        print_race(&format!("process, {backend}, octaves {octaves}, {side}² to {sink}"), library, side, times);
    }
    let path = scratch("speed.png");
    let mut ours = || process_seconds(terrane("generate hills --size 8192 --step 1 -o").arg(&path));
    let times =
        in_turns(2, [&mut ours, &mut || process_seconds(peer_command("png noise-rs perlin 8192 8 512").arg(&path))]);
    print_race("process, auto, 8192² to a 16-bit PNG", "noise-rs and image", 8192, times);
    std::fs::remove_file(path).expect("the picture");

    println!();
    for backend in ["cpu", "auto", "gpu"] {
        let [start_up] = in_turns(
            ROUNDS,
            [&mut || discarded(terrane(&format!("generate hills --backend {backend} --size 1 --format f32 -o -")))],
        );
        println!("start-up, {backend}: {:.0} ms", start_up * 1e3);
    }
}

/// Our whole process, with the noise that it erodes, against the peers' plain noise in memory.
fn erosion() {
    let races = [("cpu", 8192, "fastnoise-lite"), ("cpu", 8192, "fastnoise2"), ("gpu", 4096, "fastnoise-lite")];
    for (backend, side, library) in races {
        let command = format!(
            "generate hills --set {} --backend {backend} --size {side} --step 1 --format f32 -o -",
            ERODED.join(" --set ")
        );
        let mut theirs = || peer(&format!("grid {library} perlin {SIDE} 8 512")) * f64::from(side / SIDE).powi(2);
        let times = in_turns(3, [&mut || process_seconds(&mut terrane(&command)), &mut theirs]);
        print_race(&format!("eroded Perlin, process, {backend}, {side}²"), library, side, times);
    }
}

/// Whole processes, against those of the latest release. This shows whether a change has slowed anything.
fn released() {
    const PRESETS: [&str; 8] = ["hills", "mountains", "island", "volcano", "world", "planet", "plasma", "highlands"];
    let raw = ["cpu", "gpu"].into_iter().flat_map(|backend| PRESETS.map(|preset| (preset, backend, "f32")));
    let races =
        raw.chain([("hills", "cpu", "exr"), ("hills --map color", "cpu", "png"), ("alps --map color", "cpu", "png")]);
    for (what, backend, format) in races {
        let paths =
            ["new", "old"].map(|name| if format == "f32" { "-".into() } else { scratch(&format!("{name}.{format}")) });
        // Plain noise on the CPU is so quick that a small map would measure only the start-up.
        let side = if backend == "cpu" && format == "f32" && what != "highlands" { 2 * SIDE } else { SIDE };
        let args = format!("generate {what} --backend {backend} --size {side}x{side} --format {format} -o");
        let run = |program: &Path, output: &Path| {
            process_seconds(
                Command::new(program).args(args.split(' ')).arg(output).stdout(Stdio::null()).stderr(Stdio::null()),
            )
        };
        let times = in_turns(
            3,
            [&mut || run(Path::new(env!("CARGO_BIN_EXE_terrane")), &paths[0]), &mut || run(&RELEASED, &paths[1])],
        );
        let sizes = paths.map(|path| {
            std::fs::metadata(&path).and_then(|file| std::fs::remove_file(path).map(|()| file.len() as f64))
        });
        let bulk =
            if let [Ok(new), Ok(old)] = sizes { format!(" at {:.2}× the bytes", new / old) } else { String::new() };
        print_race(&format!("process, {backend}, {what} to {format}{bulk}"), RELEASE, side, times);
    }
}
