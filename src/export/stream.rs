//! Streaming regions through the workers: into files, or only to find their range.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;

use super::formats::{self, Encoded, Sink};
use super::job::Job;
use super::pixels::{Planes, Saturation};
use super::set::Set;
use super::workers::{Results, in_order, worker_count};
use super::{Progress, pixels};
use crate::pending_file::{PendingFile, io_error};
use crate::{Backend, Error, Region, Result};

/// Writes the files of a stream, one region after another.
pub(super) struct Files<'a> {
    set: &'a Set,
    progress: &'a Progress,
    /// Each has a piece for every job.
    results: &'a mut Results<Vec<Encoded>>,
    saturated: Saturation,
}

/// Makes the pieces of every region in `files`, while `write` writes those files in the same order.
pub(super) fn stream(
    set: &Set,
    backend: &Backend,
    progress: &Progress,
    files: impl Iterator<Item = Region> + Clone + Send,
    write: impl FnOnce(&mut Files<'_>) -> Result<()>,
) -> Result<Saturation> {
    // The planes, the pixels, their filtered form, and two results.
    let piece_bytes = |file: Region| {
        set.piece_size(file.size()[0]).map(u64::from).iter().product::<u64>()
            * 4
            * (set.planes.len() + set.pixel_bytes()) as u64
    };
    let workers = worker_count(backend, files.clone().next().map_or(0, piece_bytes));
    let make = |piece: Region, scratch: &mut Scratch, encoded: &mut Vec<Encoded>| {
        encode_piece(set, backend, &piece, scratch, encoded)
    };
    in_order(workers, files.flat_map(|file| pieces_of(set, file)), progress, make, |results| {
        let mut files = Files { set, progress, results, saturated: Saturation::default() };
        write(&mut files).map(|()| files.saturated)
    })
}

type Scratch = (Planes, Vec<u8>);

fn encode_piece(
    set: &Set,
    backend: &Backend,
    piece: &Region,
    (planes, pixels): &mut Scratch,
    encoded: &mut Vec<Encoded>,
) -> Result<()> {
    encoded.resize_with(set.jobs.len(), Encoded::default);
    encoded[0].samples = piece.sample_count();
    let mut is_evaluated = false;
    for (job, encoded) in set.jobs.iter().zip(encoded) {
        let compressed = job.format.is_compressed();
        let bytes = if compressed { &mut *pixels } else { &mut encoded.bytes };
        bytes.resize(piece.sample_count() as usize * job.pixel_bytes(), 0);
        match bytemuck::try_cast_slice_mut(bytes) {
            Ok(heights) if job.stores_heights_unchanged() && !job.is_one_of_several => {
                backend.fill_checked(&job.terrain, piece, heights, false)?;
            }
            _ => {
                if !std::mem::replace(&mut is_evaluated, true) {
                    planes.evaluate(set, backend, piece)?;
                }
                encoded.saturated = planes.pixels(set, job, piece, bytes);
            }
        }
        if compressed {
            formats::compress(job, piece.size(), pixels, encoded).map_err(io_error(Path::new(job.format.name())))?;
        }
    }
    Ok(())
}

fn pieces_of(set: &Set, file: Region) -> impl Iterator<Item = Region> + Clone + use<> {
    let (height, flipped) = (file.size()[1], set.first().bottom_row_first() && !set.first().is_one_of_several);
    file.tiles(set.piece_size(file.size()[0])).map(move |([x, y], piece)| {
        if flipped { file.window([x as i32, (height - y - piece.size()[1]) as i32], piece.size()) } else { piece }
    })
}

impl Files<'_> {
    fn next_piece(&mut self) -> Result<&mut Vec<Encoded>> {
        let pieces = self.results.next()?;
        pieces.iter().for_each(|piece| self.saturated.add(piece.saturated));
        self.progress.advance(pieces[0].samples);
        Ok(pieces)
    }

    /// Writes the next region of a set of one. `name` is for errors.
    pub fn write_next(&mut self, region: &Region, sink: &mut dyn Sink, name: &Path) -> Result<()> {
        // Encoders pass only I/O errors through, so any other waits here.
        let (set, mut failure) = (self.set, None);
        let written = formats::write(set.first(), region, sink, &mut |write| {
            pieces_of(set, *region).try_for_each(|_| {
                write(&self.next_piece().map_err(|error| io::Error::other(failure.insert(error).to_string()))?[0])
            })
        });
        failure.map_or(written.map_err(io_error(name)), Err::<(), Error>)
    }

    /// Writes the next region into a file for each job. They are yet to be given their names.
    pub fn write_each(&mut self, region: &Region, paths: &[PathBuf]) -> Result<Vec<PendingFile>> {
        let create = |path: &PathBuf| PendingFile::create(path).map_err(io_error(path));
        let mut files: Vec<PendingFile> = paths.iter().map(create).collect::<Result<_>>()?;
        match &mut files[..] {
            [only] => self.write_next(region, only, &paths[0]),
            several => self.write_abreast(region, several, paths),
        }?;
        Ok(files)
    }

    /// An encoder asks for its pieces, so each runs on a thread of its own.
    fn write_abreast(&mut self, region: &Region, files: &mut [PendingFile], paths: &[PathBuf]) -> Result<()> {
        let (set, count) = (self.set, pieces_of(self.set, *region).count());
        std::thread::scope(|scope| {
            let (mut senders, mut writers) = (Vec::new(), Vec::new());
            for (job, file) in set.jobs.iter().zip(files) {
                let (sender, pieces) = sync_channel::<Encoded>(1);
                senders.push(sender);
                writers.push(scope.spawn(move || {
                    formats::write(job, region, file, &mut |write| {
                        (0..count).try_for_each(|_| write(&pieces.recv().map_err(|_| io::ErrorKind::Interrupted)?))
                    })
                }));
            }
            // A writer that has failed stops the rest, and then says why.
            let mut failed = None;
            for _ in 0..count {
                let pieces = self.next_piece()?;
                failed =
                    senders.iter().zip(pieces).position(|(sender, piece)| sender.send(std::mem::take(piece)).is_err());
                if failed.is_some() {
                    break;
                }
            }
            drop(senders);
            let outcomes = writers.into_iter().map(|writer| writer.join().expect("an encoder does not panic"));
            outcomes
                .zip(paths)
                .skip(failed.unwrap_or(0))
                .try_for_each(|(outcome, path)| outcome.map_err(io_error(path)))
        })
    }
}

/// The least and greatest value of the whole map.
pub(super) fn scan_range(job: &Job, backend: &Backend, progress: &Progress) -> Result<[f64; 2]> {
    const PIECE: [u32; 2] = [4096, 256];
    let pieces = job.region.tiles(PIECE).map(|(_, piece)| piece);
    let make = |piece: Region, heights: &mut Vec<f32>, extremes: &mut [f32; 2]| {
        heights.resize(piece.sample_count() as usize, 0.0);
        backend.fill_checked(&job.terrain, &piece, heights, false)?;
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

/// The bytes that a sample is likely to take in all of the files, from a few small windows of the map.
pub(super) fn bytes_a_sample(set: &Set, backend: &Backend) -> Result<f64> {
    const WINDOWS: u32 = 3;
    let (region, mut scratch, mut encoded) = (set.first().region, Scratch::default(), Vec::new());
    let (mut samples, mut bytes) = (0, 0);
    for window in 1..=WINDOWS {
        let window = region.clipped(region.size().map(|side| side / (WINDOWS + 1) * window), [256, 32]);
        encode_piece(set, backend, &window, &mut scratch, &mut encoded)?;
        samples += window.sample_count();
        bytes += encoded.iter().map(|piece| piece.bytes.len()).sum::<usize>();
    }
    Ok(bytes as f64 / samples as f64)
}
