//! The files that one evaluation of a terrain is turned into.

use super::job::{Job, Sample, Weights};
use super::{Engine, Export, Format, Map, formats};
use crate::lower::Plane;
use crate::{Backend, Error, Result, Terrain};

pub(super) struct Set {
    /// They differ only in what they hold.
    pub jobs: Vec<Job>,
    /// Its outputs are `planes`, the heights first.
    pub terrain: Terrain,
    pub planes: Vec<Plane>,
}

impl Set {
    /// `implied` is the format that the destination suggests.
    pub fn new(export: &Export, implied: impl FnOnce() -> Result<Option<Format>>) -> Result<Self> {
        export.region.check()?;
        let format = if export.format.is_some() { export.format } else { implied()? };
        let mut jobs = Vec::new();
        for &map in &export.maps {
            // Among several, an engine's other maps keep its format and depth where they cannot take the one asked for.
            let engine = export.engine.filter(|_| export.maps.len() > 1);
            let format = format.filter(|format| {
                map == Map::Height || engine.is_none_or(|engine| engine.formats(map).contains(format))
            });
            let Some(format) = format.or(export.engine.map(|engine| engine.formats(map)[0])) else {
                let problem =
                    format!("the output has no extension to tell it by; name one of {}", Format::WORDS.join(", "));
                return Err(Error::argument("format", problem));
            };
            let is_fixed = export.engine.is_some() && matches!(map, Map::Height | Map::Splat);
            jobs.extend(files_of(Job::new(export, map, format, export.bits.filter(|_| !is_fixed))?)?);
        }
        check_options(export, &jobs)?;
        let several = jobs.len() > 1;
        jobs.iter_mut().for_each(|job| job.is_one_of_several = several);
        Self::of(jobs)
    }

    /// The picture that a mesh is painted with.
    pub fn texture_of(mesh: &Job) -> Result<Self> {
        Self::of(vec![Job { map: Map::Albedo, format: Format::Png, sample: Sample::U8, ..mesh.clone() }])
    }

    fn of(jobs: Vec<Job>) -> Result<Self> {
        let (terrain, mut planes) = (&jobs[0].terrain, vec![Plane::Output]);
        let (layers, has) =
            (terrain.recipe().layers().len(), |maps: &[Map]| jobs.iter().any(|job| maps.contains(&job.map)));
        if has(&[Map::Color, Map::Albedo]) {
            planes.extend((!terrain.recipe().river_sources().is_empty()).then_some(Plane::Rivers));
            planes.extend((0..3).filter(|_| layers > 0).map(Plane::Albedo));
        }
        planes.extend((0..layers).filter(|_| has(&[Map::Splat])).map(Plane::Weight));
        Ok(Self { terrain: terrain.with_planes(&planes)?, jobs, planes })
    }

    /// For what all of them share.
    pub fn first(&self) -> &Job {
        &self.jobs[0]
    }

    pub fn change(&mut self, change: impl Fn(&mut Job)) {
        self.jobs.iter_mut().for_each(change);
    }

    /// What will make all of it.
    pub fn settle(&self, backend: &Backend) -> Result<Backend> {
        let job = self.first();
        // The scan for a range, and a mesh's texture, each take a shader of their own.
        if job.auto_range {
            backend.settled_for(&job.terrain, &job.region)?;
        }
        if job.format == Format::Glb {
            Self::texture_of(job)?.settle_alone(backend)?;
        }
        self.settle_alone(backend)
    }

    fn settle_alone(&self, backend: &Backend) -> Result<Backend> {
        backend.settled_for(&self.terrain, &self.first().region)
    }

    /// Whether any pixel depends on the samples beside it.
    pub fn has_halo(&self) -> bool {
        self.jobs.iter().any(|job| !matches!(job.map, Map::Height | Map::Splat))
    }

    pub fn pixel_bytes(&self) -> usize {
        self.jobs.iter().map(Job::pixel_bytes).sum()
    }

    /// The most samples across and down in one piece. It depends on the width alone, and so do a file's bytes.
    pub fn piece_size(&self, width: u32) -> [u32; 2] {
        const FEWEST_SAMPLES: u32 = 1 << 18;
        const GOOD_ROWS: u32 = 128;
        if self.first().format == Format::Tif {
            return [width.min(16 * formats::TIFF_TILE), formats::TIFF_TILE];
        }
        let most = (1 << 22) / (self.planes.len() as u32).div_ceil(6);
        let rows = (FEWEST_SAMPLES / width + 1).next_multiple_of(GOOD_ROWS).min(1 << (most / width).max(1).ilog2());
        // With its halo, a picture's piece is then a whole number of blocks.
        [width, if self.has_halo() && rows >= 16 { rows - 2 } else { rows }]
    }
}

/// A splat map takes as many files as its layers need.
fn files_of(job: Job) -> Result<Vec<Job>> {
    let layers = job.terrain.recipe().layers();
    let file = |weights: Weights, stem: String| Job { weights, stem, ..job.clone() };
    Ok(match (job.map, job.engine) {
        (Map::Splat, _) if layers.is_empty() => {
            return Err(Error::argument("map", "splat holds the weights of layers, and the recipe has no [[layers]]"));
        }
        (Map::Splat, Some(Engine::Godot)) => vec![file(Weights::Control, "control".into())],
        (Map::Splat, Some(Engine::Unreal)) => layers
            .iter()
            .enumerate()
            .map(|(index, layer)| file(Weights::One(index), format!("weight_{}", layer.name)))
            .collect(),
        (Map::Splat, _) => (0..layers.len().div_ceil(4))
            .map(|index| file(Weights::Four(4 * index), format!("splat_{index}")))
            .collect(),
        _ => vec![job.clone()],
    })
}

fn check_options(export: &Export, jobs: &[Job]) -> Result<()> {
    let takes_bits = |job: &Job| job.format == Format::Png && export.bits == Some(8 * job.sample.bytes() as u8);
    match (jobs.first(), export.bits) {
        (None, _) => Err(Error::argument("map", "name at least one")),
        (_, Some(bits)) if !matches!(bits, 8 | 16) => {
            Err(Error::argument("bits", format!("{bits} will not do; give 8 or 16")))
        }
        (Some(job), Some(bits)) if !jobs.iter().any(takes_bits) => Err(Error::argument(
            "bits",
            match export.engine.filter(|_| job.format == Format::Png) {
                Some(engine) => format!("{engine} does not take a {} map with {bits}", job.map),
                None => format!("it is for png, and this is {}", job.format),
            },
        )),
        (Some(job), _) if export.max_error.is_some() && !job.format.is_mesh() => {
            Err(Error::argument("max-error", format!("it is for a mesh, as glb or obj, and this is {}", job.format)))
        }
        _ => Ok(()),
    }
}
