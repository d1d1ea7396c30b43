//! `terrane bench`: speed on this hardware.

use std::time::{Duration, Instant};

use terrane::{Backend, BackendKind, Generator, Recipe, Region, Terrain, wgpu};

use crate::args::Bench;
use crate::failure::{Failure, Outcome};
use crate::terminal::print;

/// One row of the table: a preset, with some keys changed.
struct Workload {
    label: &'static str,
    preset: &'static str,
    changes: &'static [&'static str],
}

const WORKLOADS: [Workload; 7] = [
    Workload { label: "perlin, 8 octaves", preset: "hills", changes: &[] },
    Workload { label: "perlin 3D slice, 8 octaves", preset: "hills", changes: &["hills.dimensions=3"] },
    Workload { label: "simplex, 8 octaves", preset: "hills", changes: &["hills.type=simplex"] },
    Workload { label: "cellular, 1 octave", preset: "hills", changes: &["hills.type=cellular", "hills.octaves=1"] },
    Workload { label: "warped perlin, 8 octaves", preset: "hills", changes: &["bent.type=warp", "bent.input=hills"] },
    Workload { label: "diamond-square", preset: "hills", changes: &["hills.type=diamond_square"] },
    Workload { label: "the world preset", preset: "world", changes: &[] },
];
/// The side of the largest map that fits one buffer under wgpu's default limits.
const MAX_SIDE: u32 = 8192;

pub fn run(args: &Bench) -> Outcome {
    if args.size > MAX_SIDE {
        return Err(Failure::usage(format!("--size {} is over the limit of {MAX_SIDE}", args.size)));
    }
    let region = Region::new([args.size; 2]);
    print(format_args!(
        "{0}x{0} samples at step 1, the best of several runs, in million samples a second\n",
        args.size
    ))?;
    let wanted = match &args.adapter {
        Some(part_of_name) => Some(Backend::on_adapter_named(part_of_name)?.device_name()),
        None => None,
    };
    for adapter in Backend::adapters() {
        let name = adapter.get_info().name;
        if wanted.as_ref().is_none_or(|wanted| *wanted == name) {
            let backend = Backend::on_adapter(&adapter)?;
            let timer = KernelTimer::new(&adapter, &region)?;
            print_table(&backend, Some(&timer), &region)?;
        }
    }
    print_table(&Backend::open(BackendKind::Cpu)?, None, &region)
}

/// Measures every workload on one backend. A GPU's `timer` adds a column for its kernels alone.
fn print_table(backend: &Backend, timer: Option<&KernelTimer>, region: &Region) -> Outcome {
    let kernel_heading = match timer {
        Some(timer) if timer.queries.is_some() => "kernel (timestamps)",
        Some(_) => "kernel (wall clock)",
        None => "",
    };
    print(format_args!("\n{backend}\n  {:<28}{:>12}{kernel_heading:>22}\n", "work", "into memory"))?;
    let rate = |time: Duration| format!("{:.0}", region.sample_count() as f64 / time.as_secs_f64() / 1e6);
    let mut samples = vec![0.0; region.sample_count() as usize];
    for Workload { label, preset, changes } in WORKLOADS {
        let mut recipe = Recipe::preset(preset)?;
        for change in changes {
            recipe.assign(change)?;
        }
        let terrain = Terrain::new(&recipe)?;
        let into_memory = rate(best_time(|| {
            let start = Instant::now();
            backend.fill(&terrain, region, &mut samples)?;
            Ok(start.elapsed())
        })?);
        let kernel = match timer {
            Some(timer) => rate(best_time(|| timer.time(&terrain, region))?),
            None => String::new(),
        };
        print(format_args!("  {label:<28}{into_memory:>12}{kernel:>22}\n"))?;
    }
    Ok(())
}

/// The shortest time of several runs. The first compiles shaders and touches memory, so it is always repeated.
fn best_time(mut run: impl FnMut() -> Outcome<Duration>) -> Outcome<Duration> {
    const MIN_REPEATS: u32 = 2;
    const MAX_REPEATS: u32 = 50;
    const TIME_BUDGET: Duration = Duration::from_millis(300);
    let mut best = run()?;
    let start = Instant::now();
    for repeats in 0..MAX_REPEATS {
        if repeats >= MIN_REPEATS && start.elapsed() >= TIME_BUDGET {
            break;
        }
        best = best.min(run()?);
    }
    Ok(best)
}

/// Times the GPU's work alone, with nothing read back.
struct KernelTimer {
    device: wgpu::Device,
    queue: wgpu::Queue,
    generator: Generator,
    heights: wgpu::Buffer,
    /// The two timestamps, if the adapter has them. Otherwise the wall clock is used.
    queries: Option<wgpu::QuerySet>,
}

impl KernelTimer {
    fn new(adapter: &wgpu::Adapter, region: &Region) -> Outcome<Self> {
        let required_features = adapter.features() & wgpu::Features::TIMESTAMP_QUERY;
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor)).map_err(failed)?;
        crate::device_failure::watch(&device);
        let queries = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 2 };
        Ok(Self {
            generator: Generator::new(&device),
            heights: buffer(&device, 4 * region.sample_count(), wgpu::BufferUsages::STORAGE),
            queries: (!required_features.is_empty()).then(|| device.create_query_set(&queries)),
            device,
            queue,
        })
    }

    fn time(&self, terrain: &Terrain, region: &Region) -> Outcome<Duration> {
        const BYTES: u64 = size_of::<[u64; 2]>() as u64;
        let resolved = buffer(&self.device, BYTES, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
        let readable = buffer(&self.device, BYTES, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.write_timestamp(&mut encoder, 0);
        self.generator.record(&mut encoder, terrain, region, &self.heights)?;
        self.write_timestamp(&mut encoder, 1);
        if let Some(queries) = &self.queries {
            encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        }
        encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, BYTES);
        encoder.map_buffer_on_submit(&readable, wgpu::MapMode::Read, .., drop);
        let start = Instant::now();
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)?;
        let wall_clock = start.elapsed();
        let [before, after]: [u64; 2] = bytemuck::pod_read_unaligned(&readable.get_mapped_range(..).map_err(failed)?);
        let nanoseconds = after.saturating_sub(before) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok(if nanoseconds > 0.0 { Duration::from_nanos(nanoseconds as u64) } else { wall_clock })
    }

    /// Records an empty pass that only writes the timestamp with this index.
    fn write_timestamp(&self, encoder: &mut wgpu::CommandEncoder, index: u32) {
        let writes = |query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(index),
        };
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes: self.queries.as_ref().map(writes),
        });
    }
}

fn buffer(device: &wgpu::Device, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
}

fn failed(error: impl std::fmt::Display) -> Failure {
    Failure::at_work(format!("the GPU failed: {error}"))
}
