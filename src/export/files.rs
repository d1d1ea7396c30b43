//! Writing a set whole: into files, or into a stream.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::engines::IMPORT_SETTINGS;
use super::layout::Layout;
use super::set::Set;
use super::stream::{scan_range, stream};
use super::{Engine, Format, Map, Progress, Report, engines, leftovers, meshes, room};
use crate::pending_file::{PendingFile, commit_all, folder_of, io_error, remove_abandoned, short_name};
use crate::{Backend, Error, Region, Result};

/// A small file that describes the maps, and its text.
type Companion = (PathBuf, String);

/// Writes each region into its files, one for each job. Those get their names together with the companions, or not at all.
pub(super) fn write_files(
    set: &Set,
    layout: Option<&Layout>,
    backend: &Backend,
    progress: &Progress,
    mut files: impl Iterator<Item = (Region, Vec<PathBuf>)> + Clone + Send,
    companions: &[Companion],
) -> Result<Report> {
    let commit = |written: Vec<PendingFile>, paths: &[PathBuf]| {
        let mut all = Vec::from_iter(written.into_iter().zip(paths.iter().map(PathBuf::as_path)));
        for (path, text) in companions {
            all.push((PendingFile::with_contents(path, text.as_bytes())?, path));
        }
        commit_all(all)
    };
    if !set.first().format.is_mesh() {
        let regions = files.clone().map(|(region, _)| region);
        let saturated = stream(set, backend, progress, regions, |writer| {
            files.try_for_each(|(region, paths)| commit(writer.write_each(&region, &paths)?, &paths))
        })?;
        return Ok(Report::new(set, layout, saturated));
    }
    let mut triangles = 0;
    for (region, paths) in files {
        let mut pending = PendingFile::create(&paths[0]).map_err(io_error(&paths[0]))?;
        triangles += meshes::write(set.first(), backend, progress, &region, &mut pending, &paths[0])?;
        commit(vec![pending], &paths)?;
    }
    Ok(Report { triangles, ..Report::new(set, layout, Default::default()) })
}

/// Checks the size of a map that is not split.
pub(super) fn check_whole(set: &Set) -> Result<()> {
    let size = set.first().region.size();
    set.first().engine.map_or(Ok(()), |engine| engine.check_file("size", size))?;
    set.jobs.iter().try_for_each(|job| room::check_format(job, size))
}

/// `paths` lie in one folder, which is made if `makes_folder` says so.
pub(super) fn write_whole(
    mut set: Set,
    backend: &Backend,
    paths: Vec<PathBuf>,
    makes_folder: bool,
    progress: &Progress,
) -> Result<Report> {
    let (backend, region, folder) = (&set.settle(backend)?, set.first().region, folder_of(&paths[0]));
    remove_abandoned(folder, |name| paths.iter().any(|path| name == short_name(path)));
    room::check_disk(&set, backend, progress, folder, region.sample_count(), 1)?;
    if makes_folder {
        std::fs::create_dir_all(folder).map_err(io_error(folder))?;
    }
    // A place that cannot be written is found before a scan, and not after it.
    paths.iter().try_for_each(|path| PendingFile::create(path).map(drop).map_err(io_error(path)))?;
    settle_range(&mut set, backend, progress)?;

    let (mut companions, mut notes) = (Vec::new(), Vec::new());
    companions
        .extend(import_settings(&set, None).filter(|_| makes_folder).map(|text| (folder.join(IMPORT_SETTINGS), text)));
    for (job, path) in set.jobs.iter().zip(&paths) {
        if job.format == Format::R16 && (job.engine == Some(Engine::Unreal) || engines::unreal::has_sidecar(path)) {
            match engines::unreal::sidecar(path, region.size()) {
                Ok(sidecar) => companions.push(sidecar),
                Err(note) => notes.push(note),
            }
        }
    }
    remove_abandoned(folder, |name| companions.iter().any(|(path, _)| name == short_name(path)));
    let mut report = write_files(&set, None, backend, progress, [(region, paths.clone())].into_iter(), &companions)?;

    report.files.extend(paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned()));
    report.notes.append(&mut notes);
    if makes_folder {
        let written = Vec::from_iter(paths.into_iter().chain(companions.into_iter().map(|(path, _)| path)));
        report.notes.extend(leftovers::in_folder(&written));
    } else if set.first().map == Map::Splat {
        report.notes.extend(leftovers::beside_splat(&paths));
    }
    Ok(report)
}

/// The text of [`IMPORT_SETTINGS`]. A set without heights has none, and so leaves that of an earlier one alone.
pub(super) fn import_settings(set: &Set, layout: Option<&Layout>) -> Option<String> {
    let settings = Report::new(set, layout, Default::default()).import_settings?;
    set.jobs.iter().any(|job| job.map == Map::Height).then(|| settings + "\n")
}

pub(super) fn check_streamable(set: &Set) -> Result<()> {
    match set.first().format {
        format @ (Format::Tif | Format::Exr | Format::Glb) => Err(Error::argument(
            "format",
            format!("{format} needs a file that it can seek in; for a stream use png, r16, f32, npy or obj"),
        )),
        _ if set.jobs.len() > 1 => {
            Err(Error::argument("output", format!("it takes {} files, so it cannot go to a stream", set.jobs.len())))
        }
        _ => Ok(()),
    }
}

pub(super) fn write_stream(
    mut set: Set,
    backend: &Backend,
    sink: impl Write,
    name: &Path,
    progress: &Progress,
) -> Result<Report> {
    let (backend, region, sink) = (&set.settle(backend)?, set.first().region, &mut Unseekable(sink));
    settle_range(&mut set, backend, progress)?;
    if set.first().format.is_mesh() {
        let triangles = meshes::write(set.first(), backend, progress, &region, sink, name)?;
        return Ok(Report { triangles, ..Report::new(&set, None, Default::default()) });
    }
    let saturated =
        stream(&set, backend, progress, [region].into_iter(), |files| files.write_next(&region, sink, name))?;
    Ok(Report::new(&set, None, saturated))
}

fn settle_range(set: &mut Set, backend: &Backend, progress: &Progress) -> Result<()> {
    let job = set.first();
    progress.expect(job.region.sample_count() * (1 + u64::from(job.auto_range)));
    if job.auto_range {
        let range = scan_range(job, backend, progress)?;
        set.change(|job| job.range = range);
    }
    Ok(())
}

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
