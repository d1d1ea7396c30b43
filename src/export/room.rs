//! Refusing, before any work, what the format or the disk cannot hold.

use std::path::Path;

use super::job::Job;
use super::set::Set;
use super::{Format, Progress, stream};
use crate::{Backend, Error, Result, cancellation};

/// libpng, and so most readers, refuse a longer side.
const LONGEST_PNG_SIDE: u32 = 1_000_000;

/// Checks the size of one file.
pub(super) fn check_format(job: &Job, [width, height]: [u32; 2]) -> Result<()> {
    if matches!(job.format, Format::Png | Format::Glb) && width.max(height) > LONGEST_PNG_SIDE {
        let (what, instead) = if job.format == Format::Glb { ("glb's png", "obj") } else { ("png", "tif or r16") };
        let problem = format!(
            "{width}x{height} is too large for {what}, whose readers stop at {LONGEST_PNG_SIDE} a side; use {instead}, or split it into tiles"
        );
        return Err(Error::argument("size", problem));
    }
    Ok(())
}

/// Checks that `folder`, or the folder that it will be made in, has room for this many samples in this many files.
pub(super) fn check_disk(
    set: &Set,
    backend: &Backend,
    progress: &Progress,
    folder: &Path,
    samples: u64,
    files: u64,
) -> Result<()> {
    const BLOCK: f64 = 4096.0;
    let existing = folder.ancestors().map(|folder| Path::new(".").join(folder)).find(|folder| folder.exists());
    // Some network and virtual file systems report no size at all.
    let Some(disk) = existing.and_then(|folder| fs4::statvfs(folder).ok()).filter(|disk| disk.total_space() > 0) else {
        return Ok(());
    };
    let (free, job) = (disk.available_space() as f64, set.first());
    let bytes = |a_sample: f64| (samples as f64 * a_sample).max(files as f64 * set.jobs.len() as f64 * BLOCK);
    // Godot's EXR holds each height three times. A mesh's size is not known until it is made.
    if bytes(3.0 * set.pixel_bytes() as f64) <= free || job.format.is_mesh() {
        return Ok(());
    }
    let needed = bytes(cancellation::scope(&[progress.token()], || stream::bytes_a_sample(set, backend))?);
    if needed <= free {
        return Ok(());
    }
    let (about, advice) =
        if job.format.is_compressed() { ("about ", "") } else { ("", "a compressed format (png, tif), ") };
    let problem = format!(
        "it needs {about}{} as {}, and the disk has {} free; use {advice}a smaller size, another disk, or tiles in shards",
        in_units(needed),
        job.format,
        in_units(free)
    );
    Err(Error::argument("size", problem))
}

fn in_units(bytes: f64) -> String {
    let power = (bytes.max(1.0).log2() as usize / 10).min(5);
    format!("{:.1} {}", bytes / 1024f64.powi(power as i32), ["B", "KiB", "MiB", "GiB", "TiB", "PiB"][power])
}
