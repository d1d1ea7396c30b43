//! Refusing, before any work, an export that the disk cannot hold.

use std::path::Path;

use super::job_set::JobSet;
use super::progress::Progress;
use super::stream::estimate_bytes_per_sample;
use crate::{Backend, Error, Result, cancellation};

/// The least space that a file takes on a common file system.
const BLOCK_BYTES: f64 = 4096.0;
/// The most by which a file can exceed its pixels. Godot's EXR holds each height three times.
const MAX_EXPANSION: f64 = 3.0;

/// Checks that there is space for this many samples, in this many files for each job. `folder` need not exist yet.
pub(super) fn check(
    set: &JobSet,
    backend: &Backend,
    progress: &Progress,
    folder: &Path,
    samples: u64,
    files_per_job: u64,
) -> Result<()> {
    let Some(free) = free_bytes(folder) else { return Ok(()) };
    let format = set.first().format;
    let min_bytes = files_per_job as f64 * set.jobs.len() as f64 * BLOCK_BYTES;
    let total_bytes = |bytes_per_sample: f64| (samples as f64 * bytes_per_sample).max(min_bytes);
    let surely_fits = total_bytes(MAX_EXPANSION * set.pixel_bytes() as f64) <= free;
    // A mesh's size is not known until it is made.
    if surely_fits || format.is_mesh() {
        return Ok(());
    }
    let bytes_per_sample = cancellation::scope(&[progress.token()], || estimate_bytes_per_sample(set, backend))?;
    let needed = total_bytes(bytes_per_sample);
    if needed <= free {
        return Ok(());
    }
    let about = if format.is_compressed() { "about " } else { "" };
    let advice = if format.is_compressed() { "" } else { "a compressed format (png, tif), " };
    let problem = format!(
        "it needs {about}{} as {format}, and the disk has {} free; \
         use {advice}a smaller size, another disk, or tiles in shards",
        in_binary_units(needed),
        in_binary_units(free)
    );
    Err(Error::argument("size", problem))
}

/// The free space at the nearest ancestor of `folder` that exists, if its file system tells.
fn free_bytes(folder: &Path) -> Option<f64> {
    let existing = folder.ancestors().map(|folder| Path::new(".").join(folder)).find(|folder| folder.exists())?;
    let disk = fs4::statvfs(existing).ok()?;
    // Some network and virtual file systems report no size at all.
    (disk.total_space() > 0).then(|| disk.available_space() as f64)
}

fn in_binary_units(bytes: f64) -> String {
    const UNITS: [&str; 6] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
    let power = (bytes.max(1.0).log2() as usize / 10).min(UNITS.len() - 1);
    format!("{:.1} {}", bytes / 1024f64.powi(power as i32), UNITS[power])
}
