//! Streaming regions through the workers: into files, or only to find their range.
//!
//! A piece is the part of a file that one worker evaluates and encodes at a time.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::sync_channel;

use super::formats::{self, Encoded, Sink};
use super::job::Job;
use super::job_set::JobSet;
use super::pixels::{Planes, Saturation, min_max};
use super::progress::Progress;
use super::workers::{Results, in_order, worker_count};
use crate::pending_file::{PendingFile, io_error};
use crate::{Backend, Region, Result};

/// One piece, as a worker hands it to the writer.
#[derive(Default)]
struct FinishedPiece {
    /// The piece's part of each job's file.
    per_job: Vec<Encoded>,
    samples: u64,
    saturation: Saturation,
}

/// The memory that a worker reuses from one piece to the next.
#[derive(Default)]
struct Scratch {
    planes: Planes,
    /// The pixels of a compressed format, before compression.
    pixels: Vec<u8>,
}

/// Makes the pieces of every region, while `write` writes those regions in the same order.
pub(super) fn stream(
    set: &JobSet,
    backend: &Backend,
    progress: &Progress,
    regions: impl Iterator<Item = Region> + Clone + Send,
    write: impl FnOnce(&mut RegionWriter<'_>) -> Result<()>,
) -> Result<Saturation> {
    let memory = regions.clone().next().map_or(0, |first| bytes_per_worker(set, &first));
    let pieces = regions.flat_map(|region| pieces_of(set, region));
    let make = |piece: Region, scratch: &mut Scratch, finished: &mut FinishedPiece| {
        encode_piece(set, backend, &piece, scratch, finished)
    };
    in_order(worker_count(backend, memory), pieces, progress, make, |results| {
        let mut writer = RegionWriter { set, progress, results, saturation: Saturation::default() };
        write(&mut writer)?;
        Ok(writer.saturation)
    })
}

/// About how much memory a worker needs for the pieces of a file.
fn bytes_per_worker(set: &JobSet, file: &Region) -> u64 {
    // A worker holds the pixels, their filtered form, and two results.
    const COPIES_OF_PIXELS: usize = 4;
    let [width, height] = set.piece_size(file.size()[0]).map(u64::from);
    let bytes_per_sample = size_of::<f32>() * set.planes.len() + COPIES_OF_PIXELS * set.pixel_bytes();
    width * height * bytes_per_sample as u64
}

fn encode_piece(
    set: &JobSet,
    backend: &Backend,
    piece: &Region,
    scratch: &mut Scratch,
    finished: &mut FinishedPiece,
) -> Result<()> {
    finished.per_job.resize_with(set.jobs.len(), Encoded::default);
    finished.samples = piece.sample_count();
    finished.saturation = Saturation::default();
    let mut is_evaluated = false;
    for (job, encoded) in set.jobs.iter().zip(&mut finished.per_job) {
        let is_compressed = job.format.is_compressed();
        let pixels = if is_compressed { &mut scratch.pixels } else { &mut encoded.bytes };
        pixels.resize(piece.sample_count() as usize * job.pixel_bytes(), 0);
        if job.stores_heights_unchanged()
            && !job.is_one_of_several
            && let Ok(heights) = bytemuck::try_cast_slice_mut(pixels)
        {
            // The backend writes straight into the pixels, which saves a copy.
            backend.fill_checked(&job.terrain, piece, heights, false)?;
        } else {
            if !is_evaluated {
                scratch.planes.evaluate(set, backend, piece)?;
                is_evaluated = true;
            }
            finished.saturation.add(scratch.planes.fill_pixels(set, job, piece, pixels));
        }
        if is_compressed {
            formats::compress(job, piece.size(), &scratch.pixels, encoded)
                .map_err(io_error(Path::new(job.format.name())))?;
        }
    }
    Ok(())
}

/// The pieces of a file, in the order in which they are written.
fn pieces_of(set: &JobSet, file: Region) -> impl Iterator<Item = Region> + Clone + use<> {
    let [width, height] = file.size();
    // Several jobs share their pieces, which then go from the top down. A bottom-up file among them seeks instead.
    let is_bottom_up = set.first().bottom_row_first() && !set.first().is_one_of_several;
    file.tiles(set.piece_size(width)).map(move |([x, y], piece)| {
        if is_bottom_up {
            let mirrored_y = height - y - piece.size()[1];
            file.window([x as i32, mirrored_y as i32], piece.size())
        } else {
            piece
        }
    })
}

/// Writes the regions of a [`stream`], which must be asked for in the order in which it was given them.
pub(super) struct RegionWriter<'a> {
    set: &'a JobSet,
    progress: &'a Progress,
    results: &'a mut Results<FinishedPiece>,
    saturation: Saturation,
}

impl RegionWriter<'_> {
    /// Waits for the next piece, and returns its part of each job's file.
    fn next_piece(&mut self) -> Result<&mut [Encoded]> {
        let piece = self.results.next()?;
        self.saturation.add(piece.saturation);
        self.progress.advance(piece.samples);
        Ok(&mut piece.per_job)
    }

    /// Writes the next region of a set that has only one job. `name` is what errors call the sink.
    pub fn write_one(&mut self, region: &Region, sink: &mut dyn Sink, name: &Path) -> Result<()> {
        let set = self.set;
        // An encoder passes on only I/O errors, so a worker's error is kept here, and the encoder gets a stand-in.
        let mut worker_error = None;
        let written = formats::write(set.first(), region, sink, &mut |write_piece| {
            for _ in pieces_of(set, *region) {
                match self.next_piece() {
                    Ok(per_job) => write_piece(&per_job[0])?,
                    Err(error) => {
                        let stand_in = io::Error::other(error.to_string());
                        worker_error = Some(error);
                        return Err(stand_in);
                    }
                }
            }
            Ok(())
        });
        match worker_error {
            Some(error) => Err(error),
            None => written.map_err(io_error(name)),
        }
    }

    /// Writes the next region into a file for each job. The caller commits the files.
    pub fn write_pending_files(&mut self, region: &Region, paths: &[PathBuf]) -> Result<Vec<PendingFile>> {
        let create = |path: &PathBuf| PendingFile::create(path).map_err(io_error(path));
        let mut files: Vec<PendingFile> = paths.iter().map(create).collect::<Result<_>>()?;
        match &mut files[..] {
            [only] => self.write_one(region, only, &paths[0])?,
            several => self.write_concurrently(region, several, paths)?,
        }
        Ok(files)
    }

    /// Writes several files from the same pieces. An encoder pulls its pieces, so each needs a thread of its own.
    fn write_concurrently(&mut self, region: &Region, files: &mut [PendingFile], paths: &[PathBuf]) -> Result<()> {
        let set = self.set;
        let piece_count = pieces_of(set, *region).count();
        std::thread::scope(|scope| {
            let mut senders = Vec::new();
            let mut encoders = Vec::new();
            for (job, file) in set.jobs.iter().zip(files) {
                let (sender, pieces) = sync_channel::<Encoded>(1);
                senders.push(sender);
                encoders.push(scope.spawn(move || {
                    formats::write(job, region, file, &mut |write_piece| {
                        for _ in 0..piece_count {
                            write_piece(&pieces.recv().map_err(|_| io::ErrorKind::Interrupted)?)?;
                        }
                        Ok(())
                    })
                }));
            }
            // An encoder that fails hangs up, and then no other gets any more pieces.
            let mut failed_job = None;
            'pieces: for _ in 0..piece_count {
                for (job, encoded) in self.next_piece()?.iter_mut().enumerate() {
                    if senders[job].send(std::mem::take(encoded)).is_err() {
                        failed_job = Some(job);
                        break 'pieces;
                    }
                }
            }
            drop(senders);
            // The encoders before the one that failed were only interrupted, so their errors are passed over.
            for (job, encoder) in encoders.into_iter().enumerate().skip(failed_job.unwrap_or(0)) {
                encoder.join().expect("an encoder does not panic").map_err(io_error(&paths[job]))?;
            }
            Ok(())
        })
    }
}

/// The minimum and maximum value of the whole map.
pub(super) fn scan_range(job: &Job, backend: &Backend, progress: &Progress) -> Result<[f64; 2]> {
    const PIECE: [u32; 2] = [4096, 256];
    const PIECE_BYTES: u64 = PIECE[0] as u64 * PIECE[1] as u64 * size_of::<f32>() as u64;
    /// A narrower range would not pass `check_interval`.
    const MIN_WIDTH: f64 = 1e-30;
    let pieces = job.region.tiles(PIECE).map(|(_, piece)| piece);
    let make = |piece: Region, heights: &mut Vec<f32>, result: &mut [f32; 2]| {
        heights.resize(piece.sample_count() as usize, 0.0);
        backend.fill_checked(&job.terrain, &piece, heights, false)?;
        *result = min_max(heights);
        Ok(())
    };
    in_order(worker_count(backend, PIECE_BYTES), pieces.clone(), progress, make, |results| {
        let mut min = f64::MAX;
        let mut max = f64::MIN;
        for piece in pieces {
            let [piece_min, piece_max] = results.next()?.map(f64::from);
            min = min.min(piece_min);
            max = max.max(piece_max);
            progress.advance(piece.sample_count());
        }
        // A flat map gets a range with its one value in the middle.
        let margin = if max - min < MIN_WIDTH { min.abs().max(1.0) } else { 0.0 };
        Ok([min - margin, max + margin])
    })
}

/// The bytes that a sample is likely to take in all of the files, from a few small windows along the map's diagonal.
pub(super) fn estimate_bytes_per_sample(set: &JobSet, backend: &Backend) -> Result<f64> {
    const WINDOWS: u32 = 3;
    const WINDOW_SIZE: [u32; 2] = [256, 32];
    let region = set.first().region;
    let mut scratch = Scratch::default();
    let mut finished = FinishedPiece::default();
    let mut samples = 0;
    let mut bytes = 0;
    for number in 1..=WINDOWS {
        let first = region.size().map(|side| side / (WINDOWS + 1) * number);
        encode_piece(set, backend, &region.clipped(first, WINDOW_SIZE), &mut scratch, &mut finished)?;
        samples += finished.samples;
        bytes += finished.per_job.iter().map(|encoded| encoded.bytes.len()).sum::<usize>();
    }
    Ok(bytes as f64 / samples as f64)
}
