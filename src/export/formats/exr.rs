//! OpenEXR: float scan lines, each compressed alone, so that a piece may be any number of rows.

use std::fs::File;
use std::io::{self, Seek, SeekFrom};

use exr::block::chunk::{Chunk, CompressedBlock, CompressedScanLineBlock};
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::{Header, LayerAttributes};
use exr::prelude::{Compression, Vec2};

use super::{Encoded, Pieces, Sink, read_at};
use crate::export::Engine;
use crate::export::engines::godot;
use crate::export::job::{Job, Weights};

/// In the alphabetical order that the format asks for.
fn channel_names(job: &Job) -> &'static [&'static str] {
    match (job.channels(), job.engine) {
        // Godot spreads Y over three channels too.
        (1, Some(Engine::Godot)) if godot::overflows_as_rgb(job.file_size) || job.weights == Weights::Control => &["R"],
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
    let (headers, channels) = ([header(job, [width, 1])], job.channels());
    let index =
        BlockIndex { layer: 0, pixel_position: Vec2(0, 0), pixel_size: Vec2(width as usize, 1), level: Vec2(0, 0) };
    for row in pixels.as_chunks::<4>().0.chunks_exact(width as usize * channels) {
        // One channel after another, blue first. A grey map gives each the same values.
        let plane = |channel: usize| {
            row[channel % channels..].iter().step_by(channels).map(|&float| f32::from_le_bytes(float).to_ne_bytes())
        };
        let data = (0..channel_names(job).len()).rev().flat_map(plane).collect::<Vec<_>>().into_flattened();
        let chunk = UncompressedBlock { index, data }.compress_to_chunk(&headers).map_err(to_io)?;
        if let CompressedBlock::ScanLine(block) = chunk.compressed_block {
            encoded.bytes.extend(block.compressed_pixels_le);
            encoded.ends.push(encoded.bytes.len());
        }
    }
    Ok(())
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
