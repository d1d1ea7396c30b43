//! `terrane check`: every kind of shader on each adapter, against the CPU, as a table for a bug report.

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
use crate::renderer::{Camera, Lens, Look, Renderer, Shot};
use crate::terminal::print;

/// A backend judges each of its shaders finely by itself. This bound is for what comes of them all together, relative to
/// the largest value; steep masks magnify rounding to a tenth of it.
const TOLERANCE: f32 = 2e-3;
/// Exported WGSL has no check of its own. It is tried on presets that keep within this.
const EXPORTED_TOLERANCE: f32 = 5e-5;
const EXPORTED_PRESETS: [&str; 5] = ["hills", "mountains", "tile", "planet", "archipelago"];
const SAMPLES_ACROSS: u32 = 150;

/// The largest difference from the CPU, where there is a twin to compare with.
type Verdict = Outcome<Option<f32>>;

pub fn run(args: &Check) -> Outcome {
    let wanted = args.adapter.as_deref().unwrap_or("");
    // This gives the usual errors for a wrong name, and for a machine with no adapter.
    drop(Backend::on_adapter_named(wanted)?);
    let cpu = Backend::open(BackendKind::Cpu)?;
    let (system, processor) = (std::env::consts::OS, std::env::consts::ARCH);
    print(format_args!("terrane {} on {system} {processor}, against {cpu}\n", env!("CARGO_PKG_VERSION")))?;

    let mut faulty = Vec::new();
    for adapter in Backend::adapters() {
        let info = adapter.get_info();
        if info.name.to_lowercase().contains(&wanted.to_lowercase()) && !check_adapter(&adapter, &cpu)? {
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

/// Prints the adapter's table, and says whether all was well.
fn check_adapter(adapter: &wgpu::Adapter, cpu: &Backend) -> Outcome<bool> {
    let (info, start) = (adapter.get_info(), Instant::now());
    let driver = [&*info.driver, &*info.driver_info].join(" ");
    print(format_args!("\n{}: {:?} on {:?}, driver {}\n\n", info.name, info.device_type, info.backend, driver.trim()))?;
    print(format_args!("| {:<64} | difference | result |\n| {:-<64} | ---------: | ------ |\n", "case", ""))?;
    let mut table = Table { adapter, cpu, backend: None, rows: 0, failures: 0 };
    table.fill()?;
    let (passed, seconds) = (table.rows - table.failures, start.elapsed().as_secs());
    print(format_args!("\n{passed} of {} passed, in {seconds} s\n", table.rows))?;
    Ok(table.failures == 0)
}

struct Table<'a> {
    adapter: &'a wgpu::Adapter,
    cpu: &'a Backend,
    /// A failure may have taken its device, so it is opened anew after each.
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
                self.row(&name, |table| table.maps(&terrain))?;
            }
        }
        let mountains = Terrain::preset("mountains")?;
        self.row("points", |table| table.points(&mountains))?;
        self.row("buffers, textures and normals", |table| table.targets())?;
        for name in EXPORTED_PRESETS {
            self.row(&format!("exported WGSL of {name}"), |table| table.exported(&Terrain::preset(name)?))?;
        }
        for &map in Map::ALL.iter().filter(|&&map| map != Map::Splat) {
            let name = format!("the window's {map} map");
            self.row(&name, |table| table.renderer(&mountains)?.check_shading(map).map(Some))?;
        }
        self.row("the window's 3D view", |table| table.view(&mountains))
    }

    fn row(&mut self, name: &str, attempt: impl FnOnce(&mut Self) -> Verdict) -> Outcome {
        let (difference, result) = match guarded(|| attempt(self)) {
            Ok(difference) => (difference.map_or(String::new(), |difference| format!("{difference:.1e}")), "ok".into()),
            Err(failure) => {
                (self.backend, self.failures) = (None, self.failures + 1);
                forget_failure();
                (String::new(), format!("FAILED: {}", failure.message.replace(['\n', '|'], " ")))
            }
        };
        self.rows += 1;
        print(format_args!("| {name:<64} | {difference:>10} | {result:<6} |\n"))
    }

    fn backend(&mut self) -> Outcome<Backend> {
        let backend = self.backend.take().map_or_else(|| Backend::on_adapter(self.adapter), Ok)?;
        Ok(self.backend.insert(backend).clone())
    }

    fn renderer(&self, terrain: &Terrain) -> Outcome<Renderer> {
        Ok(Renderer::new(Gpu::on(self.adapter)?, self.cpu.clone(), terrain))
    }

    /// All that a colour map of the whole world is made from.
    fn maps(&mut self, terrain: &Terrain) -> Verdict {
        let (recipe, mut channels) = (terrain.recipe(), vec![Channel::Heights]);
        channels.extend(terrain.rivers().map(|_| Channel::Rivers));
        channels.extend(recipe.layers().first().map(|_| Channel::LayerColor));
        let region = Region::whole_world(recipe, SAMPLES_ACROSS);
        let found = self.backend()?.generate_channels(terrain, &region, &channels)?;
        compare(&found.concat(), &self.cpu.generate_channels(terrain, &region, &channels)?.concat(), TOLERANCE)
    }

    fn points(&mut self, terrain: &Terrain) -> Verdict {
        let points = Vec::from_iter((0..500).map(|number| [1.1f64.powi(number / 2), -7.3 * f64::from(number)]));
        let [mut found, mut expected] = [vec![0.0; points.len()], vec![0.0; points.len()]];
        self.backend()?.fill_points(terrain, &points, &mut found)?;
        self.cpu.fill_points(terrain, &points, &mut expected)?;
        compare(&found, &expected, TOLERANCE)
    }

    /// The check that an embedder would make, with every kind of target.
    fn targets(&self) -> Verdict {
        let layer = terrane::recipe::Layer::new("ground", [90, 120, 60], 1.0);
        let mut recipe = terrane::Recipe::preset("hills")?;
        recipe.layers_mut().push(layer);
        let (gpu, terrain) = (Gpu::on(self.adapter)?, Terrain::new(&recipe)?);
        let mut encoder = gpu.encoder();
        let check = Generator::new(&gpu.device).check(&mut encoder, &terrain, &[&[Channel::LayerColor]])?;
        gpu.run(encoder);
        check.try_get()?.map(Some).ok_or_else(|| Failure::at_work("no values came back"))
    }

    fn exported(&self, terrain: &Terrain) -> Verdict {
        let region = Region::new([64; 2]).with_step(16.0);
        let found = exported::heights(&Gpu::on(self.adapter)?, terrain, &region)?;
        compare(&found, &self.cpu.generate(terrain, &region)?, EXPORTED_TOLERANCE)
    }

    /// It has no twin, so it need only be drawn, with a pale blue sky above ground that varies.
    fn view(&self, terrain: &Terrain) -> Verdict {
        const SIDE: u32 = 96;
        let camera = Camera { elevation: 10.0, ..Camera::first(terrain.recipe(), [SIDE; 2]) };
        let look = Look { map: Map::Color, sun: terrain.recipe().sun() };
        let picture =
            self.renderer(terrain)?.render(&Shot { lens: Lens::Through(camera, [SIDE; 2]), look, time: 0.0 })?;
        let (top, bottom) = (&picture.pixels[..SIDE as usize], &picture.pixels[picture.pixels.len() - SIDE as usize..]);
        let has_sky = top.iter().all(|&[red, _, blue, _]| blue > 180 && blue > red);
        let has_ground = bottom.iter().any(|pixel| pixel[1].abs_diff(bottom[0][1]) > 8);
        if has_sky && has_ground { Ok(None) } else { Err(Failure::at_work("it lacks its sky or its ground")) }
    }
}

fn compare(found: &[f32], expected: &[f32], tolerance: f32) -> Verdict {
    let largest_value = expected.iter().map(|value| value.abs()).fold(1.0, f32::max);
    let differences = found.iter().zip(expected).map(|(found, expected)| (found - expected).abs() / largest_value);
    // In this order a NaN is the largest.
    match differences.max_by(f32::total_cmp) {
        Some(largest) if largest <= tolerance => Ok(Some(largest)),
        largest => Err(Failure::at_work(format!("it is up to {:.1e} from the CPU", largest.unwrap_or(f32::NAN)))),
    }
}
