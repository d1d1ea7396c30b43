//! What the benchmarks share. Each figure is a ratio of things measured in turn in one run, which a harness that
//! times one function at a time does not give; on a busy machine, taking turns is what keeps a ratio fair.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use terrane::{Backend, BackendKind, Generator, Recipe, Region, Terrain, wgpu};

/// The changes that erode `hills` at default keys.
pub const ERODED: &[&str] = &["eroded.type=erode", "eroded.input=hills"];

/// Whether the command line names this section, or names none.
pub fn wanted(section: &str) -> bool {
    let names: Vec<String> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    names.is_empty() || names.iter().any(|name| name == section)
}

pub fn print_machine() {
    let [gpu, cpu] = [BackendKind::Gpu, BackendKind::Cpu].map(|kind| Backend::open(kind).expect("an adapter"));
    println!("{gpu}; {cpu}");
}

/// The `hills` preset with these changes.
pub fn hills(changes: &[&str]) -> Terrain {
    let mut recipe = Recipe::preset("hills").expect("a preset");
    changes.iter().for_each(|change| recipe.assign(change).expect("a valid change"));
    Terrain::new(&recipe).expect("a valid recipe")
}

pub fn seconds(run: impl FnOnce()) -> f64 {
    let start = Instant::now();
    run();
    start.elapsed().as_secs_f64()
}

/// The best of at least two runs, and of as many as fit in 300 ms.
pub fn best_seconds(mut run: impl FnMut()) -> f64 {
    let start = Instant::now();
    (0..)
        .take_while(|&count| count < 2 || start.elapsed() < Duration::from_millis(300))
        .map(|_| seconds(&mut run))
        .fold(f64::MAX, f64::min)
}

/// The least that each measurement gives, over several rounds in which they take turns.
pub fn in_turns<const N: usize>(rounds: usize, mut measurements: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    let mut best = [f64::MAX; N];
    for _ in 0..rounds {
        best.iter_mut().zip(&mut measurements).for_each(|(best, measure)| *best = best.min(measure()));
    }
    best
}

/// The memory that this process holds.
pub fn resident_mib() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("Linux");
    let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    field.and_then(|kibibytes| kibibytes.parse::<f64>().ok()).expect("a resident size") / 1024.0
}

pub fn print_race_heading() {
    println!("\n| work | terrane | against | theirs | ratio |\n| --- | ---: | --- | ---: | ---: |");
}

/// From the seconds that each took for a square of this side.
pub fn print_race(work: &str, against: &str, side: u32, [ours, theirs]: [f64; 2]) {
    let rate = |seconds: f64| f64::from(side).powi(2) / seconds / 1e6;
    println!("| {work} | {:.1} | {against} | {:.1} | {:.2}× |", rate(ours), rate(theirs), theirs / ours);
}

pub fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

pub fn terrane(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_terrane"));
    command.args(args.split_whitespace()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// From its start to its end.
pub fn process_seconds(command: &mut Command) -> f64 {
    seconds(|| assert!(command.status().expect("it starts").success(), "{command:?} failed"))
}

/// A device with default limits, and room for one region's heights.
pub struct Kernels {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub heights: wgpu::Buffer,
}

impl Kernels {
    pub fn new(samples: u64) -> Self {
        let adapter = Backend::adapters().into_iter().next().expect("an adapter");
        let (device, queue) = pollster::block_on(adapter.request_device(&Default::default())).expect("a device");
        let descriptor = wgpu::BufferDescriptor {
            label: None,
            size: 4 * samples,
            usage: wgpu::BufferUsages::STORAGE,
            mapped_at_creation: false,
        };
        Self { heights: device.create_buffer(&descriptor), device, queue }
    }

    /// Records, submits and waits, with nothing read back.
    pub fn run(&self, generator: &Generator, terrain: &Terrain, region: &Region) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        generator.record(&mut encoder, terrain, region, &self.heights).expect("a valid target");
        self.finish(encoder.finish());
    }

    pub fn finish(&self, commands: wgpu::CommandBuffer) {
        self.queue.submit([commands]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).expect("a live device");
    }
}
