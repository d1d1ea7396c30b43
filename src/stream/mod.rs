//! Streaming an endless terrain round a moving camera. `docs/streaming.md` is the guide.
//!
//! A [`Streamer`] keeps *tiles* in its textures, and each tile is drawn as 2 × 2 [`Chunk`]s. [`wgsl`] turns a chunk into
//! vertices with no cracks and no popping.

mod atlas;
mod bindings;
mod chunk;
mod cube;
mod key;
mod lod;
mod making;
mod options;
mod slots;
mod update;
mod versions;

pub use self::atlas::Textures;
use self::atlas::{Atlas, default_memory};
use self::bindings::Bindings;
pub use self::bindings::{layout_entries, wgsl};
use self::chunk::DrawList;
pub use self::chunk::{Chunk, ShownTile};
use self::lod::morph::Morph;
use self::lod::selection::{FULL_BLEND, reach_of_roots};
use self::lod::shape::Shape;
pub use self::lod::sight::Footprint;
use self::lod::sight::Relief;
use self::lod::viewpoint::Viewpoint;
use self::making::format::TileFormat;
pub use self::making::job::Job;
pub use self::making::pack::CubePatch;
#[cfg(test)]
pub(crate) use self::making::pack::{PACK_SHADER, Pack};
use self::making::source::Source;
use self::making::supply::Supply;
use self::options::Lod;
pub use self::options::StreamOptions;
use self::versions::Versions;
use crate::gpu::failure::catch_errors;
use crate::plan::check_coordinates;
use crate::{BackendKind, Region, Result, Terrain};

/// Keeps the land round a camera in textures on the caller's device, within a fixed memory and a budget for each frame.
///
/// Call [`update`](Self::update) once for each frame, and submit its encoder before the next. Then [`draw`](Self::draw)
/// the [`chunks`](Self::chunks) with a pipeline that has [`wgsl`] in its shader.
///
/// ```
/// use terrane::{StreamOptions, Streamer, Terrain, wgpu};
///
/// # let adapter = pollster::block_on(wgpu::Instance::default().request_adapter(&Default::default()))?;
/// # let (device, queue) = pollster::block_on(adapter.request_device(&Default::default()))?;
/// let mut streamer = Streamer::new(&device, &queue, &Terrain::preset("mountains")?, StreamOptions::default())?;
/// while !streamer.is_settled() {
///     let mut encoder = device.create_command_encoder(&Default::default());
///     streamer.update(&mut encoder, [5e11, -3e11, 200.0])?;
///     queue.submit([encoder.finish()]);
/// }
/// assert_eq!(streamer.chunks()[0].region().step(), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Streamer {
    queue: wgpu::Queue,
    supply: Supply,
    bindings: Bindings,
    versions: Versions,
    /// The terrain that was given last.
    terrain: Terrain,
    slice: [f64; 2],
    lod: Lod,
    max_blend_change: u16,
    relief: Relief,
    morph: Morph,
    draw_list: DrawList,
    /// The last update's. A map has none.
    viewpoint: Option<Viewpoint>,
    is_covered: bool,
    is_settled: bool,
}

impl Streamer {
    /// Makes the textures and starts the workers. It has no chunks until some updates have passed.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, terrain: &Terrain, options: StreamOptions) -> Result<Self> {
        options.check()?;
        let lod = options.lod;
        let layers = options.layers.unwrap_or(terrain.recipe().layers().len());
        let format =
            TileFormat { cells: lod.cells, border: options.border, weight_textures: layers.div_ceil(4) as u32 };
        let source = Source::new(terrain, [0.0; 2], format)?;
        let shape = Shape::new(&lod, source.space());
        let levels = (shape.root_step / shape.finest_step).log2() as u32 + 1;
        let memory = options.memory.unwrap_or_else(|| default_memory(format, &lod, levels));
        let atlas = catch_errors(device, || Atlas::new(device, format, memory))?;
        Ok(Self {
            queue: queue.clone(),
            bindings: catch_errors(device, || Bindings::new(device, &atlas, options.quads.unwrap_or(lod.cells)))?,
            supply: Supply::new(device, queue, atlas, &options),
            versions: Versions::new(source),
            terrain: terrain.clone(),
            slice: [0.0; 2],
            lod,
            max_blend_change: u32::from(FULL_BLEND).div_ceil(options.fade.max(1)) as u16,
            relief: Relief { exaggeration: 1.0, floor: f64::NEG_INFINITY },
            morph: Morph::default(),
            draw_list: DrawList::default(),
            viewpoint: None,
            is_covered: false,
            is_settled: false,
        })
    }

    /// Moves the camera to this x, y and height, records this frame's share of the work, and renews the draw list.
    ///
    /// It never waits. A camera that is not finite, or is well beyond ±10¹², is an error that changes nothing. Under a wrap the
    /// camera may run on, or jump by whole periods. On a `sphere` the land is a planet.
    pub fn update(&mut self, encoder: &mut wgpu::CommandEncoder, camera: [f64; 3]) -> Result<()> {
        check_coordinates("camera", &camera)?;
        self.follow_camera(encoder, camera, None)
    }

    /// As [`update`](Self::update), with a say in where the detail goes.
    ///
    /// `importance` gives a fraction from 0 to 1, which scales the detail in a square. At 0 the square counts as out of
    /// sight: it is neither made nor listed, and land beside it may pop when it comes into view.
    pub fn update_with(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        camera: [f64; 3],
        importance: impl Fn(&Footprint) -> f64,
    ) -> Result<()> {
        check_coordinates("camera", &camera)?;
        self.follow_camera(encoder, camera, Some(&importance))
    }

    /// As [`update`](Self::update), for a map that shows a region from above. A map and a camera that are both on
    /// show need a streamer each.
    ///
    /// Its chunks have the region's step if the memory allows, with samples at the multiples of that. Other chunks stand in for those that
    /// have not arrived, so each must be drawn over the ones before it. Positions are from the region's origin.
    pub fn update_map(&mut self, encoder: &mut wgpu::CommandEncoder, region: &Region) -> Result<()> {
        region.check()?;
        self.follow_map(encoder, *region)
    }

    /// The chunks to draw, as of the last update. For a camera they cover the land once, and the nearest come first.
    pub fn chunks(&self) -> &[Chunk] {
        &self.draw_list.chunks
    }

    /// Whether the latest terrain is drawn all over the view, if only coarsely. A loading screen can end then.
    pub fn is_covered(&self) -> bool {
        self.is_covered && self.versions.is_up_to_date()
    }

    /// Whether nothing is left to make or to blend for the last camera.
    pub fn is_settled(&self) -> bool {
        self.is_settled && self.versions.is_up_to_date()
    }

    /// Draws the chunks for which `is_visible` holds, with the pass's pipeline. It sets the index buffer, and bind group
    /// number `group`.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, group: u32, mut is_visible: impl FnMut(&Chunk) -> bool) {
        pass.set_bind_group(group, &self.bindings.group, &[]);
        pass.set_index_buffer(self.bindings.indices.slice(..), wgpu::IndexFormat::Uint16);
        let index_count = (self.bindings.indices.size() / size_of::<u16>() as u64) as u32;
        let mut first = 0;
        for end in self
            .chunks()
            .iter()
            .filter(|chunk| !is_visible(chunk))
            .map(Chunk::index)
            .chain([self.chunks().len() as u32])
        {
            if first < end {
                pass.draw_indexed(0..index_count, 0, first..end);
            }
            first = end + 1;
        }
    }

    /// The layout of the group that [`wgsl`] declares. It is the same for every streamer, and any shader stage may use it.
    pub fn bind_group_layout(&self) -> &wgpu::BindGroupLayout {
        &self.bindings.layout
    }

    /// That group, for a renderer that makes its own draw calls. It lasts as long as the streamer.
    pub fn bind_group(&self) -> &wgpu::BindGroup {
        &self.bindings.group
    }

    /// The textures, for shaders that read them in their own way.
    pub fn textures(&self) -> &Textures {
        &self.supply.atlas.textures
    }

    /// The bytes that the textures take.
    pub fn memory(&self) -> u64 {
        self.supply.slots.count() as u64 * self.supply.atlas.format.bytes_in_textures()
    }

    /// How far from the camera a flat world is drawn in every direction. Haze should hide it from there on.
    ///
    /// It is less if the memory is far too small for the detail. It means nothing on a planet, which is drawn whole.
    pub fn reach(&self) -> f64 {
        let shape = Shape::new(&self.lod, &self.terrain.plan().space);
        reach_of_roots(&shape, self.lod.detail, self.max_wanted())
    }

    /// The unit vectors along the map's x, its y and up, at the last camera. Only on a planet do they change.
    pub fn axes(&self) -> [[f64; 3]; 3] {
        self.viewpoint.map_or([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], |viewpoint| viewpoint.axes)
    }

    /// Turns to an edited terrain. The old one is drawn until the new one is as fine, and they then change places at once.
    ///
    /// If edits come faster than they can be made, some are skipped. A planet of another size is shown as soon as it is whole.
    /// [`Terrain::edited`] gives a terrain that keeps the caches of the unchanged nodes.
    pub fn set_terrain(&mut self, terrain: &Terrain) -> Result<()> {
        self.versions.queued = Some(Source::new(terrain, self.slice, self.supply.atlas.format)?);
        self.terrain = terrain.clone();
        Ok(())
    }

    /// Turns to another [slice](Region::with_slice) of the terrain, as to an edited one.
    pub fn set_slice(&mut self, z: f64, w: f64) -> Result<()> {
        check_coordinates("slice", &[z, w])?;
        self.slice = [z, w];
        self.set_terrain(&self.terrain.clone())
    }

    /// Has the pending edit shown as soon as it covers the view, however coarsely, as an editor wants.
    pub fn hurry(&mut self) {
        self.versions.is_hurried = !self.versions.is_up_to_date();
    }

    /// Changes what [`StreamOptions::with_detail`] set. The memory stays as it is.
    pub fn set_detail(&mut self, chunks: f64) -> Result<()> {
        self.set_lod(Lod { detail: chunks, ..self.lod })
    }

    /// Changes what [`StreamOptions::with_budget`] set, as to spend more behind a loading screen.
    pub fn set_budget(&mut self, samples: u64) {
        self.supply.set_budget(samples);
    }

    /// Changes the step, the levels and the detail at once.
    #[doc(hidden)]
    pub fn set_levels(&mut self, step: f64, levels: u32, detail: f64) -> Result<()> {
        self.set_lod(Lod { step, levels, detail, ..self.lod })
    }

    fn set_lod(&mut self, lod: Lod) -> Result<()> {
        lod.check()?;
        self.is_settled &= lod == self.lod;
        self.lod = lod;
        Ok(())
    }

    /// From the next update on, draws whatever is lower than this height at that height, as for a level sea.
    ///
    /// Bounding boxes allow for it. By default, or with `None`, the sea floor is drawn where it lies.
    pub fn set_floor(&mut self, height: Option<f64>) {
        self.relief.floor = height.filter(|height| height.is_finite()).unwrap_or(f64::NEG_INFINITY);
    }

    /// Draws heights at this positive multiple. The textures stay as they are.
    #[doc(hidden)]
    pub fn set_exaggeration(&mut self, factor: f64) {
        self.relief.exaggeration = factor;
    }

    /// The tiles of the last update's chunks, and all their ancestors. A tile comes after its parent.
    #[doc(hidden)]
    pub fn tiles(&self) -> &[ShownTile] {
        &self.draw_list.tiles
    }

    /// Whether tiles have been recorded that a later update has yet to take in.
    #[doc(hidden)]
    pub fn is_waiting_for_gpu(&self) -> bool {
        self.supply.has_tiles_in_flight()
    }

    /// What makes the chunks now; never `Auto`.
    pub fn backend(&self) -> BackendKind {
        self.supply.backend()
    }

    /// Why the CPU has taken over from the GPU, if it has.
    pub fn gpu_failure(&self) -> Option<&str> {
        self.supply.gpu_failure.as_deref()
    }

    /// Waits until the workers have done all their jobs, or for `timeout`. It is for loops that draw no frames.
    #[doc(hidden)]
    pub fn wait_for_workers(&self, timeout: std::time::Duration) {
        self.supply.wait_for_workers(timeout);
    }

    /// The most urgent job, if there is any, for [external workers](StreamOptions::with_external_workers).
    ///
    /// Take one only when a worker is free, since each update orders the rest afresh.
    pub fn take_job(&self) -> Option<Job> {
        self.supply.take_job()
    }
}

impl std::fmt::Debug for Streamer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Streamer")
            .field("chunks", &self.chunks().len())
            .field("is_settled", &self.is_settled())
            .finish_non_exhaustive()
    }
}
