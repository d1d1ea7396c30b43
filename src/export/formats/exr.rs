//! OpenEXR: float scan lines, each compressed alone, so that a piece may be any number of rows.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::{Header, LayerAttributes};
use exr::prelude::Compression;
use zlib_rs::{DeflateFlush, Strategy};

use super::deflate::deflate_with;
use super::piece::{Encoded, ForEachPiece, Sink, read_at};
use crate::export::engines::godot;
use crate::export::job::{Job, Weights};
use crate::export::options::Engine;

/// The bytes of one float.
type Float = [u8; 4];

/// The names of the file's channels, in the alphabetical order that the format asks for.
fn channel_names(job: &Job) -> &'static [&'static str] {
    match (job.channels(), job.engine) {
        // Godot gets a grey map as RGB, or as R alone if three channels would overflow its loader. It would spread Y
        // over three channels too. A control map is always R alone.
        (1, Some(Engine::Godot)) if godot::overflows_as_exr(job.file_size, 3) || job.weights == Weights::Control => {
            &["R"]
        }
        (4, _) => &["A", "B", "G", "R"],
        (3, _) | (_, Some(Engine::Godot)) => &["B", "G", "R"],
        _ => &["Y"],
    }
}

fn header(job: &Job, [width, height]: [u32; 2]) -> Header {
    let channels = channel_names(job).iter().map(|&name| ChannelDescription::named(name, SampleType::F32)).collect();
    Header::new("terrane".into(), (width as usize, height as usize), channels)
        .with_encoding(Compression::ZIP1, BlockDescription::ScanLines, LineOrder::Increasing)
        .with_attributes(LayerAttributes::default())
}

pub fn encode(job: &Job, [width, _]: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    let width = width as usize;
    let map_channels = job.channels();
    let file_channels = channel_names(job).len();
    let row_bytes = size_of::<Float>() * width * file_channels;
    let mut planar: Vec<Float> = Vec::new();
    let mut reordered = vec![0; row_bytes];
    let mut deltas = vec![0; row_bytes];
    for row in pixels.as_chunks::<4>().0.chunks_exact(width * map_channels) {
        // A row holds one channel after another, in the reverse of our order. A grey map gives each the same values.
        planar.clear();
        for channel in (0..file_channels).rev() {
            planar.extend(row[channel % map_channels..].iter().step_by(map_channels));
        }
        predict(planar.as_flattened(), &mut reordered, &mut deltas);
        // Rough ground has no repeats to search for, unless its channels are copies.
        let has_repeats = file_channels > map_channels || has_flat_ground(&planar);
        let strategy = if has_repeats { Strategy::Default } else { Strategy::HuffmanOnly };
        let start = encoded.bytes.len();
        deflate_with(strategy, &deltas, DeflateFlush::Finish, &mut encoded.bytes)?;
        // A row that does not shrink must be stored as it is, since a reader tells the two apart by their length.
        if encoded.bytes.len() - start >= row_bytes {
            encoded.bytes.truncate(start);
            encoded.bytes.extend(planar.as_flattened());
        }
        encoded.chunk_ends.push(encoded.bytes.len());
    }
    Ok(())
}

/// Whether more than about one value in 32 equals the next, judged from a few probes.
fn has_flat_ground(values: &[Float]) -> bool {
    const PROBE_STRIDE: usize = 7;
    const VALUES_PER_REPEAT: usize = 32;
    let repeats = values.windows(2).step_by(PROBE_STRIDE).filter(|pair| pair[0] == pair[1]).count();
    PROBE_STRIDE * VALUES_PER_REPEAT * repeats > values.len()
}

/// Sets `deltas` to what ZIP compression deflates: the even bytes and then the odd ones, each as its change from the
/// one before, plus 128. `reordered` is scratch space.
fn predict(bytes: &[u8], reordered: &mut [u8], deltas: &mut [u8]) {
    let (even, odd) = reordered.split_at_mut(bytes.len() / 2);
    for ((even, odd), pair) in even.iter_mut().zip(odd).zip(bytes.as_chunks().0) {
        [*even, *odd] = *pair;
    }
    deltas[0] = reordered[0];
    for ((delta, byte), before) in deltas[1..].iter_mut().zip(&reordered[1..]).zip(&*reordered) {
        *delta = byte.wrapping_sub(*before) ^ 128;
    }
}

pub fn write(job: &Job, size: [u32; 2], sink: &mut dyn Sink, pieces: ForEachPiece<'_>) -> io::Result<()> {
    let written = exr::block::write(io::BufWriter::new(sink), vec![header(job, size)].into(), true, |_, writer| {
        let mut row = 0;
        pieces(&mut |piece| {
            for bytes in piece.chunks() {
                let block = CompressedScanLineBlock { y_coordinate: row as i32, compressed_pixels_le: bytes.to_vec() };
                let chunk = Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(block) };
                writer.write_chunk(row, chunk).map_err(to_io)?;
                row += 1;
            }
            Ok(())
        })?;
        Ok(())
    });
    written.map_err(to_io)
}

/// Whether the table of offsets after the header leads to a last row that lies within the file.
pub fn is_complete(file: &mut File, rows: u32, length: u64) -> io::Result<bool> {
    const OFFSET_BYTES: u64 = 8;
    /// A row starts with its number and the length of its data, in four bytes each.
    const ROW_HEADER_BYTES: u64 = 8;
    let mut reader = io::BufReader::with_capacity(1, &*file);
    let headers = exr::meta::MetaData::read_from_buffered(&mut reader, false).map_err(to_io)?.headers;
    let was_rewritten = headers[0].compression != Compression::ZIP1 || headers[0].blocks != BlockDescription::ScanLines;
    if was_rewritten {
        return Ok(true);
    }
    let last_entry = reader.stream_position()? + OFFSET_BYTES * u64::from(rows - 1);
    let last_row = u64::from_le_bytes(read_at(file, SeekFrom::Start(last_entry))?);
    let row_header = u64::from_le_bytes(read_at(file, SeekFrom::Start(last_row))?);
    let row_number = row_header as u32;
    let data_bytes = row_header >> 32;
    Ok(row_number == rows - 1 && last_row + ROW_HEADER_BYTES + data_bytes <= length)
}

fn to_io(error: exr::error::Error) -> io::Error {
    if let exr::error::Error::Io(error) = error { error } else { io::Error::other(error) }
}
