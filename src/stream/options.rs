//! What a caller can choose about a streamer.

use crate::plan::MIN_STEP;
use crate::recipe::MAX_LAYERS;
use crate::spelling::number;
use crate::{BackendKind, Error, Result};

const MAX_CELLS: u32 = 128;
const MAX_BORDER: u32 = 8;
const MAX_DETAIL: f64 = 256.0;
const MAX_WORKERS: usize = 256;
/// A shader counts the finest cells from the camera in an `i32`. This leaves it a factor of two.
const MAX_CELLS_IN_REACH: f64 = (1 << 30) as f64;
/// The farthest that a streamer may draw, in world units.
const MAX_REACH: f64 = 1e11;
/// A tile that is in reach may run on for this many chunks beyond it.
const OVERHANG_CHUNKS: f64 = 4.0;

/// How a [`Streamer`](super::Streamer) divides the land, and what it may spend.
///
/// By default it has 7 levels from a step of 1, and draws about 20,000 world units round the camera.
#[derive(Clone, Debug)]
pub struct StreamOptions {
    pub(super) lod: Lod,
    pub(super) quads: Option<u32>,
    pub(super) border: u32,
    pub(super) layers: Option<usize>,
    pub(super) memory: Option<u64>,
    pub(super) budget: u64,
    pub(super) fade: u32,
    pub(super) backend: BackendKind,
    pub(super) has_cpu_fallback: bool,
    pub(super) workers: Workers,
    pub(super) on_worker_start: fn(),
}

/// The levels of detail.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Lod {
    pub step: f64,
    pub levels: u32,
    pub cells: u32,
    pub detail: f64,
}

/// Who does the jobs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Workers {
    /// Threads of the streamer's own. With none, `update` does the jobs.
    Threads(usize),
    External,
}

impl Default for StreamOptions {
    fn default() -> Self {
        /// More threads than this would make tiles faster than the default budget takes them.
        const MAX_DEFAULT_THREADS: usize = 4;
        // One core is left for the caller.
        let spare_cores = std::thread::available_parallelism().map_or(1, |cores| cores.get() - 1);
        let threads = if cfg!(target_family = "wasm") { 0 } else { spare_cores.clamp(1, MAX_DEFAULT_THREADS) };
        Self {
            lod: Lod { step: 1.0, levels: 7, cells: 64, detail: 5.0 },
            quads: None,
            border: 1,
            layers: None,
            memory: None,
            budget: 1 << 16,
            fade: 16,
            backend: BackendKind::Auto,
            has_cpu_fallback: false,
            workers: Workers::Threads(threads),
            on_worker_start: || (),
        }
    }
}

impl StreamOptions {
    /// Sets the distance between the finest level's samples, in world units. The default is 1.
    ///
    /// On a planet the finest step is the first that is no larger, as whole chunks must fit its faces.
    #[must_use]
    pub fn with_step(self, step: f64) -> Self {
        Self { lod: Lod { step, ..self.lod }, ..self }
    }

    /// Sets the number of levels. Each has twice the step of the one before, and reaches twice as far. The default is 7.
    ///
    /// A planet has as many as it needs to be seen whole.
    #[must_use]
    pub fn with_levels(self, levels: u32) -> Self {
        Self { lod: Lod { levels, ..self.lod }, ..self }
    }

    /// Sets how many of its own chunks each level reaches from the camera, from 1 to 256. The default is 5.
    ///
    /// Twice as many halve the size of a cell on the screen, and take four times the work and memory.
    #[must_use]
    pub fn with_detail(self, chunks: f64) -> Self {
        Self { lod: Lod { detail: chunks, ..self.lod }, ..self }
    }

    /// Sets the cells along a side of a chunk: an even number up to 128. The default is 64.
    #[must_use]
    pub fn with_cells(self, cells: u32) -> Self {
        Self { lod: Lod { cells, ..self.lod }, ..self }
    }

    /// Sets the quads along a side of a chunk's mesh: an even number that divides its cells. By default there is one for
    /// each cell. With fewer, normals and colours are finer than the triangles.
    #[must_use]
    pub fn with_quads(self, quads: u32) -> Self {
        Self { quads: Some(quads), ..self }
    }

    /// Sets the texels that are kept beyond a tile's vertices, for your own filters: from 1, the default, to 8.
    #[must_use]
    pub fn with_border(self, texels: u32) -> Self {
        Self { border: texels, ..self }
    }

    /// Keeps the weights of this many layers. By default it keeps as many as the first terrain has.
    #[must_use]
    pub fn with_layers(self, layers: usize) -> Self {
        Self { layers: Some(layers), ..self }
    }

    /// Sets the bytes that the textures may take. With too little for the detail, the land is drawn more coarsely,
    /// and in the end [less far](super::Streamer::reach).
    ///
    /// By default they hold twice what a camera needs, so that an edit can be made out of sight, up to 512 MiB.
    #[must_use]
    pub fn with_memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Sets the samples that one update may add to the textures. The default is 65,536, and one tile is always allowed.
    #[must_use]
    pub fn with_budget(self, samples: u64) -> Self {
        Self { budget: samples, ..self }
    }

    /// Sets the fewest updates over which one level blends into the next. The default is 16, and 0 makes it instant.
    #[must_use]
    pub fn with_fade(self, updates: u32) -> Self {
        Self { fade: updates, ..self }
    }

    /// Chooses what makes the chunks.
    ///
    /// With `Gpu` the workers only plan them, and the device makes them. With `Cpu` the workers make them whole. `Auto`,
    /// the default, takes the GPU unless it is a software one, and goes on with the CPU if it fails its check.
    #[must_use]
    pub fn with_backend(self, backend: BackendKind) -> Self {
        Self { backend, ..self }
    }

    /// Lets the CPU take over from `Gpu` as under `Auto`, so that it is no error if the device fails its check.
    #[must_use]
    pub fn with_cpu_fallback(self) -> Self {
        Self { has_cpu_fallback: true, ..self }
    }

    /// Sets the number of worker threads. By default there is one fewer than there are cores, from 1 to 4.
    ///
    /// With 0, which is the default in a browser, each update does one [`Job`](super::Job) itself, however long it takes.
    #[must_use]
    pub fn with_workers(self, threads: usize) -> Self {
        Self { workers: Workers::Threads(threads), ..self }
    }

    /// Starts no threads, and leaves every job to the caller of [`take_job`](super::Streamer::take_job).
    #[must_use]
    pub fn with_external_workers(self) -> Self {
        Self { workers: Workers::External, ..self }
    }

    /// Has each worker thread call this first, as to lower its priority.
    #[doc(hidden)]
    #[must_use]
    pub fn with_worker_start(self, on_worker_start: fn()) -> Self {
        Self { on_worker_start, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        self.lod.check()?;
        let cells = self.lod.cells;
        if let Some(quads) = self.quads
            && !(quads.is_multiple_of(2) && cells.is_multiple_of(quads))
        {
            return Err(Error::argument(
                "quads",
                format!("{quads} will not do; it must be even, and divide the {cells} cells"),
            ));
        }
        if !(1..=MAX_BORDER).contains(&self.border) {
            return Err(out_of_range("border", self.border.into(), &format!("from 1 to {MAX_BORDER}")));
        }
        if let Some(layers) = self.layers.filter(|&layers| layers > MAX_LAYERS) {
            return Err(out_of_range("layers", layers as f64, &format!("at most {MAX_LAYERS}")));
        }
        match self.workers {
            Workers::Threads(threads) if threads > MAX_WORKERS => {
                Err(out_of_range("workers", threads as f64, &format!("at most {MAX_WORKERS}")))
            }
            _ => Ok(()),
        }
    }
}

impl Lod {
    pub fn check(&self) -> Result<()> {
        if !(MIN_STEP..=MAX_REACH).contains(&self.step) {
            return Err(out_of_range("step", self.step, "from 1e-6 to 1e11"));
        }
        if !(2..=MAX_CELLS).contains(&self.cells) || !self.cells.is_multiple_of(2) {
            return Err(out_of_range("cells", self.cells.into(), &format!("an even number from 2 to {MAX_CELLS}")));
        }
        if !(1.0..=MAX_DETAIL).contains(&self.detail) {
            return Err(out_of_range("detail", self.detail, &format!("from 1 to {MAX_DETAIL}")));
        }
        let cells_in_finest_reach = (self.detail + OVERHANG_CHUNKS) * f64::from(self.cells);
        let max_levels = (MAX_CELLS_IN_REACH.min(MAX_REACH / self.step) / cells_in_finest_reach).log2().floor() + 1.0;
        if max_levels < 1.0 {
            return Err(Error::argument(
                "step",
                format!("{} is too large; chunks would reach beyond 1e11", number(self.step)),
            ));
        }
        if !(1.0..=max_levels).contains(&f64::from(self.levels)) {
            let range = format!("from 1 to {max_levels} at this step, detail and number of cells");
            return Err(out_of_range("levels", self.levels.into(), &range));
        }
        Ok(())
    }
}

fn out_of_range(name: &'static str, value: f64, range: &str) -> Error {
    Error::argument(name, format!("{} is out of range; it must be {range}", number(value)))
}
