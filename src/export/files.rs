//! Writing the jobs of an export into files or into a stream.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::engines::{IMPORT_SETTINGS, unreal};
use super::job_set::JobSet;
use super::options::{Engine, Format, Map};
use super::pixels::Saturation;
use super::progress::Progress;
use super::report::{self, Report};
use super::stream::{scan_range, stream};
use super::{disk_space, leftovers, meshes};
use crate::pending_file::{PendingFile, check_writable, commit_all, folder_of, io_error, remove_abandoned, short_name};
use crate::{Backend, Error, Region, Result};

/// A region, and the path that each job writes it to.
#[derive(Clone)]
pub(super) struct FileGroup {
    pub region: Region,
    pub paths: Vec<PathBuf>,
}

/// A small text file that describes the maps beside it.
pub(super) struct Sidecar {
    path: PathBuf,
    text: String,
}

/// What was counted while the files were written.
#[derive(Default)]
pub(super) struct Totals {
    pub saturation: Saturation,
    pub triangles: u64,
}

impl Totals {
    fn into_untiled_report(self, set: &JobSet) -> Report {
        Report::new(set, None, self.saturation, self.triangles)
    }
}

/// Writes each group of files in turn. A group's files and the sidecars get their names together, or not at all.
pub(super) fn write_groups(
    set: &JobSet,
    backend: &Backend,
    progress: &Progress,
    groups: impl Iterator<Item = FileGroup> + Clone + Send,
    sidecars: &[Sidecar],
) -> Result<Totals> {
    let mut totals = Totals::default();
    if set.first().format.is_mesh() {
        for FileGroup { region, paths } in groups {
            let path = &paths[0];
            let mut file = PendingFile::create(path).map_err(io_error(path))?;
            totals.triangles += meshes::write(set.first(), backend, progress, &region, &mut file, path)?;
            commit_group(vec![file], &paths, sidecars)?;
        }
    } else {
        let regions = groups.clone().map(|group| group.region);
        totals.saturation = stream(set, backend, progress, regions, |writer| {
            for FileGroup { region, paths } in groups {
                let files = writer.write_pending_files(&region, &paths)?;
                commit_group(files, &paths, sidecars)?;
            }
            Ok(())
        })?;
    }
    Ok(totals)
}

fn commit_group(files: Vec<PendingFile>, paths: &[PathBuf], sidecars: &[Sidecar]) -> Result<()> {
    let mut all: Vec<_> = files.into_iter().zip(paths.iter().map(PathBuf::as_path)).collect();
    for Sidecar { path, text } in sidecars {
        all.push((PendingFile::with_contents(path, text.as_bytes())?, path));
    }
    commit_all(all)
}

/// Checks that the engine and the formats can take the whole map in one file.
pub(super) fn check_untiled_size(set: &JobSet) -> Result<()> {
    let size = set.first().region.size();
    if let Some(engine) = set.first().engine {
        engine.check_file_size("size", size)?;
    }
    set.jobs.iter().try_for_each(|job| job.check_file_size(size))
}

/// Writes one map to `path`. The further files of a splat map get numbered names beside it.
pub(super) fn write_file(mut set: JobSet, backend: &Backend, path: &Path, progress: &Progress) -> Result<Report> {
    let mut paths = vec![path.to_owned()];
    paths.extend((1..set.jobs.len()).map(|number| leftovers::numbered(path, number)));
    let backend = &check_destination(&set, backend, &paths, progress)?;
    prepare_files(&mut set, backend, &paths, progress)?;

    let mut report = write_untiled(&set, backend, &paths, &mut Vec::new(), progress)?;
    if set.first().map == Map::Splat {
        report.add_notes(leftovers::beside_splat(&paths));
    }
    Ok(report)
}

/// Writes each job's file into `folder`, which is created if need be.
pub(super) fn write_folder(mut set: JobSet, backend: &Backend, folder: &Path, progress: &Progress) -> Result<Report> {
    let paths: Vec<_> = set.jobs.iter().map(|job| folder.join(format!("{}.{}", job.stem, job.extension()))).collect();
    let folder = folder_of(&paths[0]);
    let backend = &check_destination(&set, backend, &paths, progress)?;
    std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    prepare_files(&mut set, backend, &paths, progress)?;

    let mut sidecars = Vec::new();
    if let Some(text) = report::import_settings_file(&set, None) {
        sidecars.push(Sidecar { path: folder.join(IMPORT_SETTINGS), text });
    }
    let mut report = write_untiled(&set, backend, &paths, &mut sidecars, progress)?;
    let written: Vec<_> = paths.into_iter().chain(sidecars.into_iter().map(|sidecar| sidecar.path)).collect();
    report.add_notes(leftovers::in_folder(&written));
    Ok(report)
}

/// Settles the backend, removes what killed runs have left, and checks the disk's space. `paths` lie in one folder.
fn check_destination(set: &JobSet, backend: &Backend, paths: &[PathBuf], progress: &Progress) -> Result<Backend> {
    let backend = set.settle_backend(backend)?;
    let folder = folder_of(&paths[0]);
    remove_abandoned(folder, |name| paths.iter().any(|path| name == short_name(path)));
    disk_space::check(set, &backend, progress, folder, set.first().region.sample_count(), 1)?;
    Ok(backend)
}

/// Checks that the files can be created, and only then spends time on a scan for the range.
fn prepare_files(set: &mut JobSet, backend: &Backend, paths: &[PathBuf], progress: &Progress) -> Result<()> {
    for path in paths {
        check_writable(path).map_err(io_error(path))?;
    }
    settle_range(set, backend, progress)
}

/// Writes the whole map to `paths`, with `sidecars`. Those that Unreal needs for raw files are added to them.
fn write_untiled(
    set: &JobSet,
    backend: &Backend,
    paths: &[PathBuf],
    sidecars: &mut Vec<Sidecar>,
    progress: &Progress,
) -> Result<Report> {
    let region = set.first().region;
    let mut notes = Vec::new();
    for (job, path) in set.jobs.iter().zip(paths) {
        // A sidecar from an earlier export is brought up to date, whatever the engine is now.
        if job.format == Format::R16 && (job.engine == Some(Engine::Unreal) || unreal::has_sidecar(path)) {
            match unreal::sidecar(path, region.size()) {
                Ok((path, text)) => sidecars.push(Sidecar { path, text }),
                Err(note) => notes.push(note),
            }
        }
    }
    remove_abandoned(folder_of(&paths[0]), |name| sidecars.iter().any(|sidecar| name == short_name(&sidecar.path)));

    let group = FileGroup { region, paths: paths.to_vec() };
    let mut report = write_groups(set, backend, progress, [group].into_iter(), sidecars)?.into_untiled_report(set);
    report.files.extend(paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned()));
    report.add_notes(notes);
    Ok(report)
}

pub(super) fn check_streamable(set: &JobSet) -> Result<()> {
    let format = set.first().format;
    if matches!(format, Format::Tif | Format::Exr | Format::Glb) {
        let problem = format!("{format} needs a file that it can seek in; for a stream use png, r16, f32, npy or obj");
        return Err(Error::argument("format", problem));
    }
    if set.jobs.len() > 1 {
        let problem = format!("it takes {} files, so it cannot go to a stream", set.jobs.len());
        return Err(Error::argument("output", problem));
    }
    Ok(())
}

/// Writes a set that has passed [`check_streamable`]. `name` is what errors call the stream.
pub(super) fn write_stream(
    mut set: JobSet,
    backend: &Backend,
    sink: impl Write,
    name: &Path,
    progress: &Progress,
) -> Result<Report> {
    let backend = &set.settle_backend(backend)?;
    settle_range(&mut set, backend, progress)?;
    let region = set.first().region;
    let sink = &mut Unseekable(sink);
    let mut totals = Totals::default();
    if set.first().format.is_mesh() {
        totals.triangles = meshes::write(set.first(), backend, progress, &region, sink, name)?;
    } else {
        let regions = [region].into_iter();
        totals.saturation = stream(&set, backend, progress, regions, |writer| writer.write_one(&region, sink, name))?;
    }
    Ok(totals.into_untiled_report(&set))
}

/// Tells `progress` how much work there is, and scans the map if its range is automatic.
fn settle_range(set: &mut JobSet, backend: &Backend, progress: &Progress) -> Result<()> {
    let job = set.first();
    let passes = if job.auto_range { 2 } else { 1 };
    progress.add_to_total(job.region.sample_count() * passes);
    if job.auto_range {
        let range = scan_range(job, backend, progress)?;
        set.change_each(|job| job.range = range);
    }
    Ok(())
}

/// Passes a stream off as a file, for the formats that never seek.
struct Unseekable<W>(W);

impl<W: Write> Write for Unseekable<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W> Seek for Unseekable<W> {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::NotSeekable.into())
    }
}
