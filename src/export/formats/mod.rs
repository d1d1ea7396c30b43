//! The file formats: how each encodes one piece, joins the pieces into a file, and tells whether a file is complete.

mod deflate;
mod exr;
pub(super) mod glb;
mod npy;
pub(super) mod obj;
mod piece;
mod png;
mod tiff;

use std::fs::File;
use std::io::{self, SeekFrom};

use self::piece::ForEachPiece;
pub(super) use self::piece::{Encoded, Sink, Vertex};
pub(super) use self::tiff::TILE as TIFF_TILE;
use super::job::Job;
use super::options::Format;
use crate::Region;

/// Turns a piece's pixels into its part of a compressed file.
pub(super) fn compress(job: &Job, size: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    encoded.bytes.clear();
    encoded.chunk_ends.clear();
    match job.format {
        Format::Png => png::encode(job, size, pixels, encoded),
        Format::Tif => tiff::encode(job, size, pixels, encoded),
        Format::Exr => exr::encode(job, size, pixels, encoded),
        other => unreachable!("{other} is not compressed"),
    }
}

/// Writes the file of one region from its pieces.
pub(super) fn write(job: &Job, region: &Region, sink: &mut dyn Sink, pieces: ForEachPiece<'_>) -> io::Result<()> {
    match job.format {
        Format::Png => png::write(job, region.size(), sink, pieces)?,
        Format::Tif => tiff::write(job, region, sink, pieces)?,
        Format::Exr => exr::write(job, region.size(), sink, pieces)?,
        Format::R16 if job.bottom_row_first() && job.is_one_of_several => {
            // The pieces come from the top down, as the other jobs need them, so this file is filled from its end.
            let mut position = raw_length(job, region);
            pieces(&mut |piece| {
                position -= piece.bytes.len() as u64;
                sink.seek(SeekFrom::Start(position))?;
                sink.write_all(&piece.bytes)
            })?;
        }
        Format::R16 | Format::F32 | Format::Npy => {
            sink.write_all(&raw_header(job, region.size()))?;
            pieces(&mut |piece| sink.write_all(&piece.bytes))?;
        }
        Format::Glb | Format::Obj => unreachable!("a mesh is not made of pixels"),
    }
    sink.flush()
}

/// Whether a file has its end. A copy may have been cut short, and so may a file that a crash caught unflushed.
///
/// A file that another tool has added to or rewritten is someone's work, and counts as complete.
pub(super) fn is_complete(job: &Job, region: &Region, file: &mut File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    match job.format {
        Format::Png => png::is_complete(file),
        Format::Tif => tiff::is_complete(file, length),
        Format::Exr => exr::is_complete(file, region.size()[1], length),
        Format::Glb => glb::is_complete(file, length),
        Format::Obj => obj::is_complete(file),
        Format::R16 | Format::F32 | Format::Npy => Ok(length >= raw_length(job, region)),
    }
}

/// The length of a file in an uncompressed format.
fn raw_length(job: &Job, region: &Region) -> u64 {
    raw_header(job, region.size()).len() as u64 + region.sample_count() * job.pixel_bytes() as u64
}

/// What comes before the pixels in an uncompressed format.
fn raw_header(job: &Job, size: [u32; 2]) -> Vec<u8> {
    if job.format == Format::Npy { npy::header(size, job.channels()) } else { Vec::new() }
}
