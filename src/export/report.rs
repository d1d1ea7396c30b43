//! What an export did, and what to tell an engine's importer about it.

use super::engines::{HeightMap, Import, godot};
use super::job::Job;
use super::job_set::JobSet;
use super::layout::Layout;
use super::note::Note;
use super::options::{Engine, Format, Map};
use super::pixels::Saturation;

/// What an export did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The format that was written. With several maps, it is that of the first.
    pub format: Format,
    /// The number of samples written.
    pub samples: u64,
    /// The number of samples that lay outside the range of an integer format, and were clamped to it.
    pub saturated: u64,
    /// The range that was used. An automatic range can be read here.
    pub range: [f64; 2],
    /// The smallest range that would have held the saturated samples too.
    pub range_needed: [f64; 2],
    /// The number of triangles in a mesh.
    pub triangles: u64,
    /// The name of each file. For tiles, `{col}` and `{row}` stand for the numbers.
    pub files: Vec<String>,
    /// The number of files written, not counting a manifest or a sidecar.
    pub files_written: u64,
    /// The number of files that an earlier run had finished.
    pub files_kept: u64,
    /// What to type into the engine's importer. A folder that gets heights also keeps it, as `import_settings.txt`.
    pub import_settings: Option<String>,
    /// What a user would not expect of the files, a sentence each.
    pub notes: Vec<String>,
    /// The same notes with their advice as data, for a front end that words it in its own way.
    #[doc(hidden)]
    pub structured_notes: Vec<Note>,
}

impl Report {
    /// A report that counts the whole map as written, and lists no files yet.
    pub(super) fn new(set: &JobSet, layout: Option<&Layout>, saturation: Saturation, triangles: u64) -> Self {
        let job = set.first();
        let import = import_of(set, layout);
        // Only padding that an engine crops away can lie outside an automatic range.
        let saturation = if job.auto_range { Saturation::default() } else { saturation };
        let [min, max] = job.range;
        let [lowest, highest] = saturation.min_max.map_or(job.range, |ends| ends.map(f64::from));
        let mut report = Self {
            format: job.format,
            samples: job.region.sample_count(),
            saturated: saturation.count,
            range: job.range,
            range_needed: [min.min(lowest), max.max(highest)],
            triangles,
            files: Vec::new(),
            files_written: set.jobs.len() as u64,
            files_kept: 0,
            import_settings: import.settings_text(),
            notes: Vec::new(),
            structured_notes: Vec::new(),
        };
        for note in set.jobs.iter().flat_map(|job| job.notes(set.terrain.plan())) {
            if !report.structured_notes.contains(&note) {
                report.add_note(note);
            }
        }
        report.add_notes(import.notes);
        if job.engine == Some(Engine::Godot) && set.jobs.iter().any(is_too_large_an_exr_for_godot) {
            report.add_note("Godot cannot load an RGB EXR this large; use png, or tiles".to_owned().into());
        }
        report
    }

    fn add_note(&mut self, note: Note) {
        self.notes.push(note.in_library_words());
        self.structured_notes.push(note);
    }

    pub(super) fn add_notes(&mut self, facts: impl IntoIterator<Item = String>) {
        for fact in facts {
            self.add_note(fact.into());
        }
    }
}

fn is_too_large_an_exr_for_godot(job: &Job) -> bool {
    job.format == Format::Exr && job.channels() > 1 && godot::overflows_as_exr(job.file_size, job.channels())
}

/// The text of `import_settings.txt`. An export without heights has none, and so leaves an earlier one's file alone.
pub(super) fn import_settings_file(set: &JobSet, layout: Option<&Layout>) -> Option<String> {
    set.job_of(Map::Height)?;
    Some(import_of(set, layout).settings_text()? + "\n")
}

/// How the export's engine imports its heights and weights. It is empty if there is no engine.
fn import_of(set: &JobSet, layout: Option<&Layout>) -> Import {
    let Some(engine) = set.first().engine else { return Import::default() };
    let mut import = match set.job_of(Map::Height) {
        Some(job) => engine.import(&height_map(job, layout)),
        None => Import::default(),
    };
    if let Some(splat) = set.job_of(Map::Splat) {
        import.settings.extend(engine.material_settings(set.terrain.recipe(), splat.file_size[0]));
    }
    import
}

fn height_map(job: &Job, layout: Option<&Layout>) -> HeightMap {
    HeightMap {
        size: job.region.size(),
        file_size: job.file_size,
        step: job.region.step(),
        low: job.in_metres(job.range[0]),
        high: job.in_metres(job.range[1]),
        sea_level: job.in_metres(job.sea_level),
        tiles: layout.map(Layout::grid),
    }
}
