//! All the jobs of an export: the files that one evaluation of a terrain is turned into.

use super::formats::TIFF_TILE;
use super::job::{Job, SampleType, Weights};
use super::options::{Engine, Format, Map};
use super::settings::Export;
use crate::lower::Plane;
use crate::{Backend, Error, Result, Terrain};

pub(super) struct JobSet {
    /// There is at least one job. They share a region, a range and an engine, and differ in what their files hold.
    pub jobs: Vec<Job>,
    /// The terrain, with `planes` as its outputs.
    pub terrain: Terrain,
    /// The planes that the jobs need between them. The heights come first.
    pub planes: Vec<Plane>,
}

impl JobSet {
    /// `format` is the one that the caller chose or the destination implies. With none, the engine chooses.
    pub fn new(export: &Export, format: Option<Format>) -> Result<Self> {
        export.region.check()?;
        let mut jobs = Vec::new();
        for &map in &export.maps {
            let engine_sets_depth = export.engine.is_some() && matches!(map, Map::Height | Map::Splat);
            let bits = if engine_sets_depth { None } else { export.bits };
            let job = Job::new(export, map, format_of_map(export, map, format)?, bits)?;
            if map == Map::Splat {
                jobs.extend(splat_jobs(&job)?);
            } else {
                jobs.push(job);
            }
        }
        check_options(export, &jobs)?;
        let are_several = jobs.len() > 1;
        for job in &mut jobs {
            job.is_one_of_several = are_several;
        }
        Self::of_jobs(jobs)
    }

    /// The albedo that is embedded in a mesh's file.
    pub fn texture_of(mesh: &Job) -> Result<Self> {
        Self::of_jobs(vec![Job { map: Map::Albedo, format: Format::Png, sample_type: SampleType::U8, ..mesh.clone() }])
    }

    fn of_jobs(jobs: Vec<Job>) -> Result<Self> {
        let terrain = &jobs[0].terrain;
        let layer_count = terrain.recipe().layers().len();
        let has_map = |map: Map| jobs.iter().any(|job| job.map == map);
        let mut planes = vec![Plane::Output];
        if has_map(Map::Color) || has_map(Map::Albedo) {
            if !terrain.recipe().river_sources().is_empty() {
                planes.push(Plane::Rivers);
            }
            if layer_count > 0 {
                planes.extend((0..3).map(Plane::Albedo));
            }
        }
        if has_map(Map::Splat) {
            planes.extend((0..layer_count).map(Plane::Weight));
        }
        Ok(Self { terrain: terrain.with_planes(&planes)?, jobs, planes })
    }

    /// The first job, from which to read the settings that all jobs share.
    pub fn first(&self) -> &Job {
        &self.jobs[0]
    }

    pub fn job_of(&self, map: Map) -> Option<&Job> {
        self.jobs.iter().find(|job| job.map == map)
    }

    pub fn change_each(&mut self, change: impl Fn(&mut Job)) {
        for job in &mut self.jobs {
            change(job);
        }
    }

    /// The backend that will make the whole export. Any fallback to the CPU happens here, and not halfway through.
    pub fn settle_backend(&self, backend: &Backend) -> Result<Backend> {
        let job = self.first();
        // The scan for a range, and a mesh's texture, each take a shader of their own.
        if job.auto_range {
            backend.pinned_for(&job.terrain, &job.region)?;
        }
        if job.format == Format::Glb {
            backend.pinned_for(&Self::texture_of(job)?.terrain, &job.region)?;
        }
        backend.pinned_for(&self.terrain, &job.region)
    }

    /// Whether any pixel depends on the samples beside it.
    pub fn has_halo(&self) -> bool {
        self.jobs.iter().any(|job| !matches!(job.map, Map::Height | Map::Splat))
    }

    /// The uncompressed bytes of one pixel, summed over all jobs.
    pub fn pixel_bytes(&self) -> usize {
        self.jobs.iter().map(Job::pixel_bytes).sum()
    }

    /// The maximum size of a piece of a file that is `width` samples across.
    ///
    /// Pieces are compressed separately, so a file's bytes depend on this size. It must not depend on the machine.
    pub fn piece_size(&self, width: u32) -> [u32; 2] {
        const MIN_SAMPLES: u32 = 1 << 18;
        /// This limit holds for up to `PLANES_AT_FULL_SIZE` planes. More planes get smaller pieces.
        const MAX_SAMPLES: u32 = 1 << 22;
        const PLANES_AT_FULL_SIZE: u32 = 6;
        const ROW_MULTIPLE: u32 = 128;
        const TIFF_TILES_PER_PIECE: u32 = 16;
        if self.first().format == Format::Tif {
            return [width.min(TIFF_TILES_PER_PIECE * TIFF_TILE), TIFF_TILE];
        }
        let max_samples = MAX_SAMPLES / (self.planes.len() as u32).div_ceil(PLANES_AT_FULL_SIZE);
        let max_rows = 1 << (max_samples / width).max(1).ilog2();
        let rows = (MIN_SAMPLES / width + 1).next_multiple_of(ROW_MULTIPLE).min(max_rows);
        // Two rows are left for the halo, so that what is evaluated is still a whole number of blocks.
        [width, if self.has_halo() && rows >= 16 { rows - 2 } else { rows }]
    }
}

fn format_of_map(export: &Export, map: Map, requested: Option<Format>) -> Result<Format> {
    match (requested, export.engine) {
        (Some(format), None) => Ok(format),
        (Some(format), Some(engine)) => {
            // Among several maps, all but the heights fall back on the engine's usual format if they must.
            let may_fall_back = export.maps.len() > 1 && map != Map::Height;
            let accepted = engine.formats(map);
            Ok(if may_fall_back && !accepted.contains(&format) { accepted[0] } else { format })
        }
        (None, Some(engine)) => Ok(engine.formats(map)[0]),
        (None, None) => {
            let names = Format::WORDS.join(", ");
            Err(Error::argument("format", format!("the output has no extension to tell it by; name one of {names}")))
        }
    }
}

/// Splits a splat map into as many files as its layers need.
fn splat_jobs(splat: &Job) -> Result<Vec<Job>> {
    let layers = splat.terrain.recipe().layers();
    if layers.is_empty() {
        return Err(Error::argument("map", "splat holds the weights of layers, and the recipe has no [[layers]]"));
    }
    let job = |weights: Weights, stem: String| Job { weights, stem, ..splat.clone() };
    let of_one_layer = |index: usize| job(Weights::One(index), format!("weight_{}", layers[index].name));
    let of_four_layers = |file: usize| job(Weights::Four(4 * file), format!("splat_{file}"));
    Ok(match splat.engine {
        Some(Engine::Godot) => vec![job(Weights::Control, "control".into())],
        Some(Engine::Unreal) => (0..layers.len()).map(of_one_layer).collect(),
        _ => (0..layers.len().div_ceil(4)).map(of_four_layers).collect(),
    })
}

/// Refuses an export with no maps, and options that no job would use.
fn check_options(export: &Export, jobs: &[Job]) -> Result<()> {
    let Some(first) = jobs.first() else {
        return Err(Error::argument("map", "name at least one"));
    };
    if let Some(bits) = export.bits {
        if !matches!(bits, 8 | 16) {
            return Err(Error::argument("bits", format!("{bits} will not do; give 8 or 16")));
        }
        let has_that_depth = |job: &Job| job.format == Format::Png && 8 * job.sample_type.bytes() == usize::from(bits);
        if !jobs.iter().any(has_that_depth) {
            let problem = match (export.engine, first.format) {
                (Some(engine), Format::Png) => format!("{engine} does not take a {} map with {bits}", first.map),
                (_, format) => format!("it is for png, and this is {format}"),
            };
            return Err(Error::argument("bits", problem));
        }
    }
    if export.max_error.is_some() && !first.format.is_mesh() {
        let problem = format!("it is for a mesh, as glb or obj, and this is {}", first.format);
        return Err(Error::argument("max_error", problem));
    }
    Ok(())
}
