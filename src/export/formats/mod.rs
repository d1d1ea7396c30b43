//! The file formats: how each cuts a map into pieces, encodes one piece, and joins the results.

mod exr;
pub(super) mod glb;
mod npy;
pub(super) mod obj;
mod png;
mod tiff;

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Status, Strategy};

use super::Format;
use super::job::Job;
use super::pixels::Saturation;
use crate::Region;

pub(super) use self::tiff::TILE as TIFF_TILE;

/// One encoded piece of a file.
#[derive(Default)]
pub(super) struct Encoded {
    pub bytes: Vec<u8>,
    /// Where each TIFF tile or EXR row ends in `bytes`.
    pub ends: Vec<usize>,
    /// The Adler-32 and length of what a PNG piece compressed.
    pub checksum: (u32, u64),
    pub samples: u64,
    pub saturated: Saturation,
}

impl Encoded {
    fn parts(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end])
    }
}

/// Calls its argument with each piece of one file, in order.
pub(super) type Pieces<'a> = &'a mut dyn FnMut(&mut dyn FnMut(&Encoded) -> io::Result<()>) -> io::Result<()>;

pub(super) trait Sink: Write + Seek {}
impl<T: Write + Seek> Sink for T {}

/// Turns a piece's pixels into its part of a compressed file.
pub(super) fn compress(job: &Job, size: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    encoded.bytes.clear();
    encoded.ends.clear();
    match job.format {
        Format::Png => png::encode(job, size, pixels, encoded),
        Format::Tif => tiff::encode(job, size, pixels, encoded),
        _ => exr::encode(job, size, pixels, encoded),
    }
}

pub(super) fn write(job: &Job, region: &Region, sink: &mut dyn Sink, pieces: Pieces<'_>) -> io::Result<()> {
    match job.format {
        Format::Png => png::write(job, region.size(), sink, pieces),
        Format::Tif => tiff::write(job, region, sink, pieces),
        Format::Exr => exr::write(job, region.size(), sink, pieces),
        Format::R16 if job.bottom_row_first() && job.is_one_of_several => {
            // Pieces come top first, for the other files' sake.
            let mut end = plain_length(job, region);
            pieces(&mut |piece| {
                end -= piece.bytes.len() as u64;
                sink.seek(SeekFrom::Start(end)).and_then(|_| sink.write_all(&piece.bytes))
            })
        }
        Format::Glb | Format::Obj => unreachable!("a mesh is not made of pixels"),
        Format::R16 | Format::F32 | Format::Npy => {
            sink.write_all(&header(job, region.size()))?;
            pieces(&mut |piece| sink.write_all(&piece.bytes))
        }
    }?;
    sink.flush()
}

/// A file's length before compression.
pub(super) fn plain_length(job: &Job, region: &Region) -> u64 {
    header(job, region.size()).len() as u64 + region.sample_count() * job.pixel_bytes() as u64
}

/// Whether a file has its end. A copy may have been cut short, and so may a file that a crash caught unflushed.
/// One that another tool has added to or rewritten is someone's work, and counts as whole.
pub(super) fn is_whole(job: &Job, region: &Region, file: &mut File) -> io::Result<bool> {
    let length = file.metadata()?.len();
    match job.format {
        Format::Png => png::is_whole(file),
        Format::Tif => tiff::is_whole(file, length),
        Format::Exr => exr::is_whole(file, region.size()[1], length),
        Format::Glb => Ok(u64::from(u32::from_le_bytes(read_at(file, SeekFrom::Start(8))?)).wrapping_sub(1) < length),
        Format::Obj => obj::is_whole(file),
        Format::R16 | Format::F32 | Format::Npy => Ok(length >= plain_length(job, region)),
    }
}

fn read_at<const N: usize>(file: &mut File, place: SeekFrom) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    file.seek(place).and_then(|_| file.read_exact(&mut bytes)).map(|()| bytes)
}

fn header(job: &Job, size: [u32; 2]) -> Vec<u8> {
    if job.format == Format::Npy { npy::header(size, job.channels()) } else { Vec::new() }
}

/// Filtered terrain has runs where it is flat, and hardly any other repeats; looking for what is not there only costs time.
fn deflate(filtered: &[u8], flush: DeflateFlush, output: &mut Vec<u8>) -> io::Result<()> {
    const RUN: usize = 8;
    let probes = filtered.as_chunks::<RUN>().0.iter().step_by(61);
    let has_runs = 16 * probes.clone().filter(|probe| **probe == [probe[0]; RUN]).count() > probes.len();
    deflate_with(if has_runs { Strategy::Rle } else { Strategy::HuffmanOnly }, filtered, flush, output)
}

/// Appends `input` to `output`: as a whole zlib stream when `flush` finishes, else as raw blocks that end on a byte.
fn deflate_with(strategy: Strategy, input: &[u8], flush: DeflateFlush, output: &mut Vec<u8>) -> io::Result<()> {
    // Where it looks for repeats, level 1 has only the fixed codes.
    let (level, window_bits) =
        (if strategy == Strategy::Default { 2 } else { 1 }, if flush == DeflateFlush::Finish { 15 } else { -15 });
    let config = DeflateConfig { level, strategy, window_bits, mem_level: 9, ..DeflateConfig::default() };
    let (mut deflater, start) = (Deflate::new_with_config(config), output.len());
    output.resize(start + input.len() + input.len() / 8 + 256, 0);
    let status =
        deflater.compress(input, &mut output[start..], flush).map_err(|error| io::Error::other(error.as_str()))?;
    let end = start + deflater.total_out() as usize;
    let whole = deflater.total_in() == input.len() as u64 && end < output.len() && status != Status::BufError;
    output.truncate(end);
    if whole { Ok(()) } else { Err(io::Error::other("the compressor outgrew its bound")) }
}
