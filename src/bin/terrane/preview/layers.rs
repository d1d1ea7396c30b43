//! Keeping heights on the GPU for what is in view, within a time budget for each frame.
//!
//! Where the whole view is too slow to make at once, a coarse layer stands in at once, and the sharp one is made in
//! bands when the view has come to rest.

use std::time::{Duration, Instant};

use terrane::{BufferTarget, Generator, Region, Terrain, wgpu};

use super::document::is_eroded;
use super::graphics::Graphics;
use super::shading::Look;

const BUDGET: Duration = Duration::from_millis(12);
/// How long the view must have stood still before it is sharpened.
pub const REST: Duration = Duration::from_millis(140);
/// Erosion has a rim and many passes, so fewer samples than this take hardly less time.
const FEWEST_ERODED_SAMPLES: f64 = 24_000.0;
/// When the view only moves, the coarse layer reaches this share of it past each side, and so lasts several frames.
const MARGIN: f64 = 0.15;

/// Which heights: the document's revision, and where.
#[derive(Clone, Copy, PartialEq)]
pub struct Wanted {
    pub revision: u64,
    pub region: Region,
}

/// Heights with a rim of one sample, then as many samples of the rivers if there are any; and their picture.
#[derive(Default)]
pub struct Layer {
    pub holds: Option<Wanted>,
    pub heights: Option<wgpu::Buffer>,
    pub picture: Option<wgpu::TextureView>,
    /// What the picture was made with.
    pub look: Option<Look>,
    pub has_rivers: bool,
    rows_done: u32,
}

pub struct Layers {
    pub generator: Generator,
    coarse: Layer,
    sharp: Layer,
    unfinished: Layer,
    samples_a_second: f64,
    /// What was last asked for, and since when.
    latest: Option<(Wanted, Instant)>,
    /// Samples made in the last update.
    pub generated: u64,
}

impl Wanted {
    fn same_terrain(&self, other: &Self) -> bool {
        self.revision == other.revision && self.region.slice() == other.region.slice()
    }

    /// Whether this layer's pixels reach over all of the other's.
    fn covers(&self, other: &Self) -> bool {
        let ends = |region: &Region, axis: usize| {
            [-0.5, f64::from(region.size()[axis]) - 0.5].map(|at| region.origin()[axis] + at * region.step())
        };
        let reaches = |axis: usize| {
            ends(&self.region, axis)[0] <= ends(&other.region, axis)[0]
                && ends(&self.region, axis)[1] >= ends(&other.region, axis)[1]
        };
        self.same_terrain(other) && reaches(0) && reaches(1)
    }
}

impl Layers {
    pub fn new(device: &wgpu::Device) -> Self {
        let [coarse, sharp, unfinished] = Default::default();
        Self {
            generator: Generator::new(device),
            coarse,
            sharp,
            unfinished,
            samples_a_second: 2e6,
            latest: None,
            generated: 0,
        }
    }

    /// Does one frame's share of the work, and says when to call again if there is more.
    /// With `may_pan`, the coarse layer may reach beyond the region.
    pub fn update(
        &mut self,
        graphics: &Graphics,
        terrain: &Terrain,
        wanted: Wanted,
        may_pan: bool,
    ) -> terrane::Result<Option<Duration>> {
        self.generated = 0;
        let previous = self.latest.map(|(previous, _)| previous);
        let since = self.latest.filter(|(previous, _)| *previous == wanted).map_or(Instant::now(), |(_, since)| since);
        self.latest = Some((wanted, since));
        if self.sharp.holds == Some(wanted) {
            return Ok(None);
        }
        let fewest = if is_eroded(terrain.recipe()) { FEWEST_ERODED_SAMPLES } else { 0.0 };
        let (affordable, needed) =
            ((self.samples_a_second * BUDGET.as_secs_f64()).max(fewest), wanted.region.sample_count() as f64);
        if needed > affordable {
            let margin =
                if may_pan && previous.is_some_and(|previous| previous.same_terrain(&wanted)) { MARGIN } else { 0.0 };
            let coarse =
                Wanted { region: coarsened(&wanted.region, (needed / affordable).sqrt().ceil(), margin), ..wanted };
            let serves = |held: Wanted| {
                held.covers(&wanted)
                    && held.region.step() <= 2.0 * coarse.region.step()
                    && (may_pan || previous == Some(wanted))
            };
            if !self.coarse.holds.is_some_and(serves) {
                self.make(graphics, terrain, coarse, u32::MAX)?;
                std::mem::swap(&mut self.coarse, &mut self.unfinished);
                return Ok(Some(REST));
            } else if since.elapsed() < REST {
                return Ok(Some(REST.saturating_sub(since.elapsed())));
            }
        }
        // Nothing is moving, so a frame may take longer.
        let rows = (3.0 * affordable / f64::from(wanted.region.size()[0])) as u32;
        if !self.make(graphics, terrain, wanted, rows.max(1))? {
            return Ok(Some(Duration::ZERO));
        }
        std::mem::swap(&mut self.sharp, &mut self.unfinished);
        Ok(None)
    }

    /// Adds up to `rows` rows to the unfinished layer, and says whether that finished it.
    fn make(&mut self, graphics: &Graphics, terrain: &Terrain, wanted: Wanted, rows: u32) -> terrane::Result<bool> {
        let (layer, [width, height]) = (&mut self.unfinished, wanted.region.size().map(|side| side + 2));
        if layer.holds.replace(wanted) != Some(wanted) {
            (layer.rows_done, layer.look) = (0, None);
        }
        let bytes = 4 * u64::from(width) * u64::from(height);
        let maps: Vec<&Terrain> = [terrain].into_iter().chain(terrain.rivers()).collect();
        layer.has_rivers = maps.len() > 1;
        layer.heights.take_if(|heights| heights.size() < bytes * maps.len() as u64);
        let heights = layer
            .heights
            .get_or_insert_with(|| graphics.buffer(bytes * maps.len() as u64, wgpu::BufferUsages::STORAGE));
        if layer.rows_done < height {
            let band =
                wanted.region.window([-1, layer.rows_done as i32 - 1], [width, rows.min(height - layer.rows_done)]);
            let offset = 4 * u64::from(width) * u64::from(layer.rows_done);
            let (compiled, mut encoder) = (self.generator.shaders_compiled(), graphics.encoder());
            graphics.run(graphics.encoder());
            let start = Instant::now();
            for (map, before) in maps.into_iter().zip(0..) {
                self.generator.record(
                    &mut encoder,
                    map,
                    &band,
                    BufferTarget::new(heights).with_offset(before * bytes + offset),
                )?;
            }
            graphics.run(encoder);
            // A frame that compiled a shader, or had only a few rows left, says little about speed.
            if self.generator.shaders_compiled() == compiled && (band.size()[1] == rows || layer.rows_done == 0) {
                self.samples_a_second = (band.sample_count() as f64 / start.elapsed().as_secs_f64()).max(1e4);
            }
            layer.rows_done += band.size()[1];
            self.generated += band.sample_count();
        }
        Ok(layer.rows_done == height)
    }

    pub fn is_sharp(&self) -> bool {
        self.latest.is_some_and(|(wanted, _)| self.sharp.holds == Some(wanted))
    }

    /// The layers to draw, from the bottom up. A sharp one that has been panned is still worth showing where it reaches.
    pub fn visible(&mut self) -> Vec<&mut Layer> {
        let (Some((wanted, _)), false) = (self.latest, self.is_sharp()) else { return vec![&mut self.sharp] };
        let coarse_step = self.coarse.holds.map_or(f64::MAX, |held| held.region.step());
        let helps = self.sharp.holds.is_some_and(|held| held.same_terrain(&wanted) && held.region.step() < coarse_step);
        [&mut self.coarse].into_iter().chain(helps.then_some(&mut self.sharp)).collect()
    }
}

/// The same area and a margin, with samples `factor` times as far apart, on a grid that stays put as the area moves.
fn coarsened(region: &Region, factor: f64, margin: f64) -> Region {
    let step = region.step() * factor;
    let extent = region.size().map(|side| f64::from(side) * region.step());
    let origin = [0, 1].map(|axis| ((region.origin()[axis] - margin * extent[axis]) / step).floor() * step);
    let size = extent.map(|length| (length * (1.0 + 2.0 * margin) / step).ceil() as u32 + 2);
    region.window([0, 0], size).with_step(step).with_origin(origin)
}
