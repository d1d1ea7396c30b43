//! Streaming regions through the workers: into files, or only to find their range.

use std::io;
use std::path::Path;

use super::formats::{self, Encoded, Sink};
use super::job::Job;
use super::pixels::Saturation;
use super::workers::{Results, in_order, worker_count};
use super::{Progress, pixels};
use crate::backend::KeepGoing;
use crate::pending_file::io_error;
use crate::{Backend, Error, Region, Result};

/// Writes the files of a stream, one after another.
pub(super) struct Files<'a> {
    job: &'a Job,
    progress: &'a Progress,
    results: &'a mut Results<Encoded>,
    saturated: Saturation,
}

/// Makes the pieces of every region in `files`, while `write` writes those files in the same order.
pub(super) fn stream(
    job: &Job,
    backend: &Backend,
    progress: &Progress,
    files: impl Iterator<Item = Region> + Clone + Send,
    write: impl FnOnce(&mut Files<'_>) -> Result<()>,
) -> Result<Saturation> {
    // The heights, the pixels, their filtered form, and two results.
    let piece_bytes = |file: Region| {
        formats::piece_size(job, file.size()[0]).map(u64::from).iter().product::<u64>()
            * (4 + 4 * job.pixel_bytes() as u64)
    };
    let workers = worker_count(backend, files.clone().next().map_or(0, piece_bytes));
    let make = |piece: Region, scratch: &mut Scratch, encoded: &mut Encoded, keep_going: KeepGoing<'_>| {
        encode_piece(job, backend, &piece, scratch, encoded, keep_going)
    };
    in_order(workers, files.flat_map(|file| pieces_of(job, file)), progress, make, |results| {
        let mut files = Files { job, progress, results, saturated: Saturation::default() };
        write(&mut files).map(|()| files.saturated)
    })
}

type Scratch = (pixels::Scratch, Vec<u8>);

fn encode_piece(
    job: &Job,
    backend: &Backend,
    piece: &Region,
    (scratch, pixels): &mut Scratch,
    encoded: &mut Encoded,
    keep_going: KeepGoing<'_>,
) -> Result<()> {
    encoded.samples = piece.sample_count();
    let compressed = job.format.is_compressed();
    encoded.saturated =
        pixels::make(job, backend, piece, scratch, if compressed { pixels } else { &mut encoded.bytes }, keep_going)?;
    if compressed {
        formats::compress(job, piece.size(), pixels, encoded).map_err(io_error(Path::new(job.format.name())))?;
    }
    Ok(())
}

fn pieces_of(job: &Job, file: Region) -> impl Iterator<Item = Region> + Clone + use<> {
    let (height, flipped) = (file.size()[1], job.bottom_row_first());
    file.tiles(formats::piece_size(job, file.size()[0])).map(move |([x, y], piece)| {
        if flipped { file.window([x as i32, (height - y - piece.size()[1]) as i32], piece.size()) } else { piece }
    })
}

impl Files<'_> {
    /// Writes the next file, which covers `region`. `name` is for errors.
    pub fn write_next(&mut self, region: &Region, sink: &mut dyn Sink, name: &Path) -> Result<()> {
        // Encoders pass only I/O errors through, so any other waits here.
        let mut failure = None;
        let written = formats::write(self.job, region, sink, &mut |write| {
            for _ in pieces_of(self.job, *region) {
                let piece = self.results.next().map_err(|error| io::Error::other(failure.insert(error).to_string()))?;
                write(piece)?;
                self.saturated.add(piece.saturated);
                self.progress.advance(piece.samples);
            }
            Ok(())
        });
        failure.map_or(written.map_err(io_error(name)), Err::<(), Error>)
    }
}

/// The least and greatest value of the whole map.
pub(super) fn scan_range(job: &Job, region: &Region, backend: &Backend, progress: &Progress) -> Result<[f64; 2]> {
    const PIECE: [u32; 2] = [4096, 256];
    let pieces = region.tiles(PIECE).map(|(_, piece)| piece);
    let make = |piece: Region, heights: &mut Vec<f32>, extremes: &mut [f32; 2], keep_going: KeepGoing<'_>| {
        heights.resize(piece.sample_count() as usize, 0.0);
        backend.fill_checked(&job.terrain, &piece, heights, false, keep_going)?;
        *extremes = pixels::extremes(heights);
        Ok(())
    };
    in_order(worker_count(backend, 4 * u64::from(PIECE[0] * PIECE[1])), pieces.clone(), progress, make, |results| {
        let [mut low, mut high] = [f64::MAX, f64::MIN];
        for piece in pieces {
            let [least, most] = results.next()?.map(f64::from);
            [low, high] = [low.min(least), high.max(most)];
            progress.advance(piece.sample_count());
        }
        // A level map lands in the middle of its range.
        let margin = if high - low < 1e-30 { low.abs().max(1.0) } else { 0.0 };
        Ok([low - margin, high + margin])
    })
}

/// The share of its plain length that the map is likely to take, from a few small windows of it.
pub(super) fn compression_ratio(job: &Job, backend: &Backend) -> Result<f64> {
    const WINDOWS: u32 = 3;
    if !job.format.is_compressed() {
        return Ok(1.0);
    }
    let ([width, height], mut scratch, mut encoded) = (job.region.size(), Scratch::default(), Encoded::default());
    let (mut plain, mut compressed) = (0, 0);
    for window in 1..=WINDOWS {
        let window = job.region.clipped([width, height].map(|side| side / (WINDOWS + 1) * window), [256, 32]);
        encode_piece(job, backend, &window, &mut scratch, &mut encoded, &|| Ok(()))?;
        plain += formats::plain_length(job, &window);
        compressed += encoded.bytes.len();
    }
    Ok(compressed as f64 / plain as f64)
}
