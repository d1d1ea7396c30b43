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

use super::{Encoded, Pieces, Sink, deflate_with, read_at};
use crate::export::Engine;
use crate::export::engines::godot;
use crate::export::job::{Job, Weights};

/// In the alphabetical order that the format asks for.
fn channel_names(job: &Job) -> &'static [&'static str] {
    match (job.channels(), job.engine) {
        // Godot spreads Y over three channels too.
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
    let (channels, planes, width) = (job.channels(), channel_names(job).len(), width as usize);
    let (mut floats, mut parted, mut changes) =
        (Vec::<[u8; 4]>::new(), vec![0; 4 * width * planes], vec![0; 4 * width * planes]);
    for row in pixels.as_chunks::<4>().0.chunks_exact(width * channels) {
        // One channel after another, blue first. A grey map gives each the same values.
        floats.clear();
        (0..planes).rev().for_each(|plane| floats.extend(row[plane % channels..].iter().step_by(channels)));
        predict(floats.as_flattened(), &mut parted, &mut changes);
        // Rough ground has no repeats to look for.
        let level_pairs = floats.windows(2).step_by(7).filter(|pair| pair[0] == pair[1]).count();
        let has_repeats = planes > channels || 7 * 32 * level_pairs > floats.len();
        let (strategy, start) =
            (if has_repeats { Strategy::Default } else { Strategy::HuffmanOnly }, encoded.bytes.len());
        deflate_with(strategy, &changes, DeflateFlush::Finish, &mut encoded.bytes)?;
        // A reader tells a stored row by its length.
        if encoded.bytes.len() - start >= changes.len() {
            encoded.bytes.truncate(start);
            encoded.bytes.extend(floats.as_flattened());
        }
        encoded.ends.push(encoded.bytes.len());
    }
    Ok(())
}

/// What ZIP compression deflates: the even bytes and then the odd ones, each as its change from the last, plus 128.
fn predict(bytes: &[u8], parted: &mut [u8], changes: &mut [u8]) {
    let (even, odd) = parted.split_at_mut(bytes.len() / 2);
    for ((even, odd), pair) in even.iter_mut().zip(odd).zip(bytes.as_chunks().0) {
        [*even, *odd] = *pair;
    }
    changes[0] = parted[0];
    for ((change, byte), last) in changes[1..].iter_mut().zip(&parted[1..]).zip(&*parted) {
        *change = byte.wrapping_sub(*last) ^ 128;
    }
}

pub fn write(job: &Job, size: [u32; 2], sink: &mut dyn Sink, pieces: Pieces<'_>) -> io::Result<()> {
    let written = exr::block::write(io::BufWriter::new(sink), vec![header(job, size)].into(), true, |_, writer| {
        let mut rows = 0..;
        Ok(pieces(&mut |piece| {
            piece.parts().zip(&mut rows).try_for_each(|(bytes, row)| {
                let block = CompressedScanLineBlock { y_coordinate: row as i32, compressed_pixels_le: bytes.to_vec() };
                writer
                    .write_chunk(row, Chunk { layer_index: 0, compressed_block: CompressedBlock::ScanLine(block) })
                    .map_err(to_io)
            })
        })?)
    });
    written.map_err(to_io)
}

/// Whether the table after the header leads to a last row that lies within the file.
pub fn is_whole(file: &mut File, rows: u32, length: u64) -> io::Result<bool> {
    let mut header = io::BufReader::with_capacity(1, &*file);
    let headers = exr::meta::MetaData::read_from_buffered(&mut header, false).map_err(to_io)?.headers;
    if headers[0].compression != Compression::ZIP1 || headers[0].blocks != BlockDescription::ScanLines {
        return Ok(true);
    }
    let table = header.stream_position()?;
    let last = u64::from_le_bytes(read_at(file, SeekFrom::Start(table + 8 * u64::from(rows - 1)))?);
    let row_and_bytes = u64::from_le_bytes(read_at(file, SeekFrom::Start(last))?);
    Ok(row_and_bytes as u32 == rows - 1 && last + 8 + (row_and_bytes >> 32) <= length)
}

fn to_io(error: exr::error::Error) -> io::Error {
    if let exr::error::Error::Io(error) = error { error } else { io::Error::other(error) }
}
