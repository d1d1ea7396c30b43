//! `terrane bench`: speed on this hardware.

use std::time::{Duration, Instant};

use terrane::{Backend, BackendKind, Generator, Recipe, Region, Terrain, wgpu};

use crate::args::Bench;
use crate::failure::{Failure, Outcome};
use crate::terminal::print;

/// A label, a preset, and changes to it.
const WORK: [(&str, &str, &[&str]); 7] = [
    ("perlin, 8 octaves", "hills", &[]),
    ("perlin 3D slice, 8 octaves", "hills", &["hills.dimensions=3"]),
    ("simplex, 8 octaves", "hills", &["hills.type=simplex"]),
    ("cellular, 1 octave", "hills", &["hills.type=cellular", "hills.octaves=1"]),
    ("warped perlin, 8 octaves", "hills", &["bent.type=warp", "bent.input=hills"]),
    ("diamond-square", "hills", &["hills.type=diamond_square"]),
    ("the world preset", "world", &[]),
];
/// The most that fits one buffer under wgpu's default limits.
const LONGEST_SIDE: u32 = 8192;

pub fn run(args: &Bench) -> Outcome {
    if args.size > LONGEST_SIDE {
        return Err(Failure::usage(format!("--size {} is over the limit of {LONGEST_SIDE}", args.size)));
    }
    let region = Region::new([args.size; 2]);
    print(format_args!(
        "{0}x{0} samples at step 1, the best of several runs, in million samples a second\n",
        args.size
    ))?;
    let wanted =
        args.adapter.as_deref().map(Backend::on_adapter_named).transpose()?.map(|backend| backend.device_name());
    for adapter in Backend::adapters() {
        let name = adapter.get_info().name;
        if wanted.as_ref().is_none_or(|wanted| *wanted == name) {
            table(&Backend::on_adapter(&adapter)?, Some(&KernelTimer::new(&adapter, &region)?), &region)?;
        }
    }
    table(&Backend::open(BackendKind::Cpu)?, None, &region)
}

fn table(backend: &Backend, timer: Option<&KernelTimer>, region: &Region) -> Outcome {
    let kernel_heading =
        timer.map_or("", |timer| if timer.queries.is_some() { "kernel (timestamps)" } else { "kernel (wall clock)" });
    print(format_args!("\n{backend}\n  {:<28}{:>12}{kernel_heading:>22}\n", "work", "into memory"))?;
    let mut samples = vec![0.0; region.sample_count() as usize];
    for (label, preset, changes) in WORK {
        let mut recipe = Recipe::preset(preset)?;
        changes.iter().try_for_each(|change| recipe.assign(change))?;
        let terrain = Terrain::new(&recipe)?;
        let rate = |time: Duration| format!("{:.0}", region.sample_count() as f64 / time.as_secs_f64() / 1e6);
        let whole = best_of(|| {
            let start = Instant::now();
            backend.fill(&terrain, region, &mut samples)?;
            Ok(start.elapsed())
        })?;
        let kernel = timer.map(|timer| best_of(|| timer.time(&terrain, region))).transpose()?;
        print(format_args!("  {label:<28}{:>12}{:>22}\n", rate(whole), kernel.map_or(String::new(), rate)))?;
    }
    Ok(())
}

/// The first run compiles shaders and touches memory, so there are always more.
fn best_of(mut run: impl FnMut() -> Outcome<Duration>) -> Outcome<Duration> {
    let mut best = run()?;
    let start = Instant::now();
    for _ in (0..50).take_while(|&count| count < 2 || start.elapsed() < Duration::from_millis(300)) {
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
        let resolved = buffer(&self.device, 16, wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC);
        let readable = buffer(&self.device, 16, wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        self.stamp(&mut encoder, 0);
        self.generator.record(&mut encoder, terrain, region, &self.heights)?;
        self.stamp(&mut encoder, 1);
        if let Some(queries) = &self.queries {
            encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        }
        encoder.copy_buffer_to_buffer(&resolved, 0, &readable, 0, 16);
        encoder.map_buffer_on_submit(&readable, wgpu::MapMode::Read, .., drop);
        let start = Instant::now();
        self.queue.submit([encoder.finish()]);
        self.device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)?;
        let wall_clock = start.elapsed();
        let [before, after]: [u64; 2] = bytemuck::pod_read_unaligned(&readable.get_mapped_range(..).map_err(failed)?);
        let nanoseconds = after.saturating_sub(before) as f64 * f64::from(self.queue.get_timestamp_period());
        Ok(if nanoseconds > 0.0 { Duration::from_nanos(nanoseconds as u64) } else { wall_clock })
    }

    /// An empty pass that only takes the time.
    fn stamp(&self, encoder: &mut wgpu::CommandEncoder, index: u32) {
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
