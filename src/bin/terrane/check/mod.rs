//! `terrane check` runs every kind of shader on each adapter and compares it with the CPU. It prints a Markdown table
//! that can go in a bug report.

mod cases;
mod exported;

use std::time::Instant;

use terrane::export::Map;
use terrane::{Backend, BackendKind, Channel, Generator, Region, Terrain, wgpu};

use self::cases::Case;
use crate::args::Check;
use crate::device_failure::{forget_failure, guarded};
use crate::failure::{Failure, Outcome};
use crate::renderer::gpu::Gpu;
use crate::renderer::{Camera, Lens, Look, Maker, Renderer, Shot};
use crate::terminal::print;

/// The largest difference from the CPU that passes, relative to the largest value.
///
/// A backend already checks each of its shaders more strictly. This bound is for a whole recipe, where steep masks
/// magnify rounding errors to as much as a tenth of it.
const TOLERANCE: f32 = 2e-3;
/// No backend checks exported WGSL, so it gets a strict tolerance here, on presets that are known to keep within it.
const EXPORTED_TOLERANCE: f32 = 5e-5;
const EXPORTED_PRESETS: [&str; 5] = ["hills", "mountains", "tile", "planet", "archipelago"];
/// The resolution at which each case's world is compared.
const SAMPLES_ACROSS: u32 = 150;

/// The result of one row. If it passes, it has its largest difference from the CPU, unless there is no twin to compare.
type Verdict = Outcome<Option<f32>>;

pub fn run(args: &Check) -> Outcome {
    let wanted = args.adapter.as_deref().unwrap_or("");
    // This gives the usual errors for a wrong name, and for a machine with no adapter.
    drop(Backend::on_adapter_named(wanted)?);
    let cpu = Backend::open(BackendKind::Cpu)?;
    let system = std::env::consts::OS;
    let processor = std::env::consts::ARCH;
    print(format_args!("terrane {} on {system} {processor}, against {cpu}\n", env!("CARGO_PKG_VERSION")))?;

    let mut faulty = Vec::new();
    for adapter in Backend::adapters() {
        let info = adapter.get_info();
        let is_wanted = info.name.to_lowercase().contains(&wanted.to_lowercase());
        if is_wanted && !check_adapter(&adapter, &cpu)? {
            faulty.push(format!("{} on {:?}", info.name, info.backend));
        }
    }
    if faulty.is_empty() {
        return Ok(());
    }
    Err(Failure::at_work(format!(
        "the check failed for {}. Use --backend cpu or another --adapter, update the driver, and report this table",
        faulty.join(" and ")
    )))
}

/// Prints the adapter's table, and returns whether every row passed.
fn check_adapter(adapter: &wgpu::Adapter, cpu: &Backend) -> Outcome<bool> {
    let info = adapter.get_info();
    let start = Instant::now();
    let driver = [&*info.driver, &*info.driver_info].join(" ");
    print(format_args!("\n{}: {:?} on {:?}, driver {}\n\n", info.name, info.device_type, info.backend, driver.trim()))?;
    print(format_args!("| {:<64} | difference | result |\n| {:-<64} | ---------: | ------ |\n", "case", ""))?;
    let mut table = Table { adapter, cpu, backend: None, rows: 0, failures: 0 };
    table.fill()?;
    let passed = table.rows - table.failures;
    let seconds = start.elapsed().as_secs();
    print(format_args!("\n{passed} of {} passed, in {seconds} s\n", table.rows))?;
    Ok(table.failures == 0)
}

/// Runs the checks on one adapter, and prints a row as each ends.
struct Table<'a> {
    adapter: &'a wgpu::Adapter,
    cpu: &'a Backend,
    /// The adapter's backend. It is opened anew after each failure, which may have lost the device.
    backend: Option<Backend>,
    rows: usize,
    failures: usize,
}

impl Table<'_> {
    fn fill(&mut self) -> Outcome {
        let groups = [cases::nodes, cases::noises, cases::kernels, cases::presets, cases::random_graphs];
        for group in groups {
            for Case { name, recipe } in group()? {
                let terrain = Terrain::new(&recipe)?;
                self.row(&name, |table| table.check_maps(&terrain))?;
            }
        }
        let mountains = Terrain::preset("mountains")?;
        self.row("points", |table| table.check_points(&mountains))?;
        self.row("buffers, textures and normals", |table| table.check_targets())?;
        for name in EXPORTED_PRESETS {
            self.row(&format!("exported WGSL of {name}"), |table| table.check_exported_wgsl(&Terrain::preset(name)?))?;
        }
        for &map in Map::ALL.iter().filter(|&&map| map != Map::Splat) {
            let name = format!("the window's {map} map");
            self.row(&name, |table| table.renderer(&mountains)?.check_shading(map).map(Some))?;
        }
        self.row("the window's 3D view", |table| table.check_3d_view(&mountains))
    }

    /// Runs one check and prints its row. A check that fails is only counted: the error returned is from printing.
    fn row(&mut self, name: &str, check: impl FnOnce(&mut Self) -> Verdict) -> Outcome {
        let verdict = guarded(|| check(self));
        self.rows += 1;
        if verdict.is_err() {
            self.failures += 1;
            self.backend = None;
            forget_failure();
        }
        let difference = match verdict {
            Ok(Some(difference)) => format!("{difference:.1e}"),
            _ => String::new(),
        };
        let result = match verdict {
            Ok(_) => "ok".to_owned(),
            Err(failure) => format!("FAILED: {}", failure.message.replace(['\n', '|'], " ")),
        };
        print(format_args!("| {name:<64} | {difference:>10} | {result:<6} |\n"))
    }

    fn backend(&mut self) -> Outcome<Backend> {
        if let Some(backend) = &self.backend {
            return Ok(backend.clone());
        }
        let backend = Backend::on_adapter(self.adapter)?;
        self.backend = Some(backend.clone());
        Ok(backend)
    }

    /// A renderer that draws on the adapter, with samples from the CPU.
    fn renderer(&self, terrain: &Terrain) -> Outcome<Renderer> {
        Ok(Renderer::new(Gpu::on(self.adapter)?, Maker::Cpu, terrain))
    }

    /// Compares every channel that a colour map of the whole world is made from.
    fn check_maps(&mut self, terrain: &Terrain) -> Verdict {
        let recipe = terrain.recipe();
        let mut channels = vec![Channel::Heights];
        if terrain.rivers().is_some() {
            channels.push(Channel::Rivers);
        }
        if !recipe.layers().is_empty() {
            channels.push(Channel::LayerColor);
        }
        let region = Region::whole_world(recipe, SAMPLES_ACROSS);
        let found = self.backend()?.generate_channels(terrain, &region, &channels)?;
        let expected = self.cpu.generate_channels(terrain, &region, &channels)?;
        compare(&found.concat(), &expected.concat(), TOLERANCE)
    }

    /// Compares scattered points, whose x runs from 1 to about 10¹⁰.
    fn check_points(&mut self, terrain: &Terrain) -> Verdict {
        let points: Vec<[f64; 2]> = (0..500).map(|index| [1.1f64.powi(index / 2), -7.3 * f64::from(index)]).collect();
        let mut found = vec![0.0; points.len()];
        let mut expected = vec![0.0; points.len()];
        self.backend()?.fill_points(terrain, &points, &mut found)?;
        self.cpu.fill_points(terrain, &points, &mut expected)?;
        compare(&found, &expected, TOLERANCE)
    }

    /// Runs the check that an embedder would make, which writes to every kind of target.
    fn check_targets(&self) -> Verdict {
        let layer = terrane::recipe::Layer::new("ground", [90, 120, 60], 1.0);
        let mut recipe = terrane::Recipe::preset("hills")?;
        recipe.layers_mut().push(layer);
        let gpu = Gpu::on(self.adapter)?;
        let terrain = Terrain::new(&recipe)?;
        let mut encoder = gpu.encoder();
        let check = Generator::new(&gpu.device).check(&mut encoder, &terrain, &[&[Channel::LayerColor]])?;
        gpu.run(encoder);
        let difference = check.try_get()?.ok_or_else(|| Failure::at_work("no values came back"))?;
        Ok(Some(difference))
    }

    fn check_exported_wgsl(&self, terrain: &Terrain) -> Verdict {
        let region = Region::new([64; 2]).with_step(16.0);
        let found = exported::heights(&Gpu::on(self.adapter)?, terrain, &region)?;
        compare(&found, &self.cpu.generate(terrain, &region)?, EXPORTED_TOLERANCE)
    }

    /// The 3D view has no twin. It passes if its top row is pale blue sky, and its bottom row is ground that varies.
    ///
    /// The adapter makes its tiles too, so the streamer's own check is part of it.
    fn check_3d_view(&self, terrain: &Terrain) -> Verdict {
        const SIDE: u32 = 96;
        let camera = Camera { elevation: 10.0, ..Camera::initial(terrain.recipe(), [SIDE; 2]) };
        let look = Look { map: Map::Color, sun: terrain.recipe().sun() };
        let shot = Shot { lens: Lens::Through(camera, [SIDE; 2]), look, time: 0.0 };
        let pixels = Renderer::new(Gpu::on(self.adapter)?, Maker::Gpu, terrain).render(&shot)?.pixels;
        let top_row = &pixels[..SIDE as usize];
        let bottom_row = &pixels[pixels.len() - SIDE as usize..];
        let has_sky = top_row.iter().all(|&[red, _, blue, _]| blue > 180 && blue > red);
        let [_, first_green, ..] = bottom_row[0];
        let has_ground = bottom_row.iter().any(|&[_, green, ..]| green.abs_diff(first_green) > 8);
        if has_sky && has_ground { Ok(None) } else { Err(Failure::at_work("it lacks its sky or its ground")) }
    }
}

/// Differences are relative to the largest expected value, or to 1 if that is larger.
fn compare(found: &[f32], expected: &[f32], tolerance: f32) -> Verdict {
    let largest_value = expected.iter().map(|value| value.abs()).fold(1.0, f32::max);
    let differences = found.iter().zip(expected).map(|(found, expected)| (found - expected).abs() / largest_value);
    // `total_cmp` puts a NaN above every number, so a NaN fails.
    match differences.max_by(f32::total_cmp) {
        Some(largest) if largest <= tolerance => Ok(Some(largest)),
        largest => Err(Failure::at_work(format!("it is up to {:.1e} from the CPU", largest.unwrap_or(f32::NAN)))),
    }
}
