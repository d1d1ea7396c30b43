//! What an export did.

use super::engines::godot;
use super::job::Job;
use super::layout::Layout;
use super::pixels::Saturation;
use super::set::Set;
use super::{Engine, Format, Map};

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The format that was written; of several maps, the first one's.
    pub format: Format,
    /// Samples written.
    pub samples: u64,
    /// Those that lay outside the range of an integer format, and became its least or greatest.
    pub saturated: u64,
    /// The range that was used, which is news when it was automatic.
    pub range: [f64; 2],
    /// The least range that would have held the saturated samples too.
    pub range_needed: [f64; 2],
    /// The triangles of a mesh.
    pub triangles: u64,
    /// The name of each file. For tiles, `{col}` and `{row}` stand for the numbers.
    pub files: Vec<String>,
    /// Files written, not counting a manifest or a sidecar.
    pub files_written: u64,
    /// Files that an earlier run had finished.
    pub files_kept: u64,
    /// What to type into the engine's importer. A folder that gets heights also keeps it, as `import_settings.txt`.
    pub import_settings: Option<String>,
    /// What a user would not expect of the files, a sentence each.
    pub notes: Vec<String>,
}

impl Report {
    pub(super) fn new(set: &Set, layout: Option<&Layout>, saturation: Saturation) -> Self {
        let (job, of_map) = (set.first(), |map: Map| set.jobs.iter().find(|job| job.map == map));
        let mut import =
            job.engine.zip(of_map(Map::Height)).map(|(engine, job)| engine.import(job, layout)).unwrap_or_default();
        import.settings.extend(job.engine.iter().flat_map(|engine| engine.material_settings(set)));
        let mut notes = Vec::new();
        for note in set.jobs.iter().flat_map(|job| job.notes(set.terrain.plan())) {
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        notes.extend(import.notes);
        let overflows = |job: &Job| {
            job.format == Format::Exr && job.channels() > 1 && godot::overflows_as_exr(job.file_size, job.channels())
        };
        if job.engine == Some(Engine::Godot) && set.jobs.iter().any(overflows) {
            notes.push("Godot cannot load an RGB EXR this large; use png, or tiles".into());
        }
        // Only what an engine crops away can lie outside the map's own range.
        let saturation = if job.auto_range { Saturation::default() } else { saturation };
        let ([min, max], [least, most]) =
            (job.range, saturation.extremes.map_or(job.range, |ends| ends.map(f64::from)));
        Self {
            format: job.format,
            samples: job.region.sample_count(),
            saturated: saturation.count,
            range: job.range,
            range_needed: [min.min(least), max.max(most)],
            triangles: 0,
            files: vec![],
            files_written: set.jobs.len() as u64,
            files_kept: 0,
            import_settings: (!import.settings.is_empty()).then(|| import.settings.join("\n  ")),
            notes,
        }
    }
}
