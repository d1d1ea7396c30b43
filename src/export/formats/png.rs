//! PNG. Each piece is filtered and deflated alone, and ends on a byte, so that pieces made on different cores join
//! into the one zlib stream that the format allows.

use std::fs::File;
use std::io::{self, SeekFrom};

use zlib_rs::DeflateFlush;
use zlib_rs::adler32::{adler32, adler32_combine};

use super::deflate::deflate;
use super::piece::{Encoded, ForEachPiece, Sink, read_at};
use crate::export::job::{Job, SampleType};

const SIGNATURE_BYTES: u64 = 8;
/// The bytes of a chunk's length, type and CRC.
const CHUNK_OVERHEAD: u64 = 12;
const MAX_CHUNK_BYTES: usize = 1 << 20;
const END_CHUNK: [u8; 12] = *b"\0\0\0\0IEND\xae\x42\x60\x82";
const FILTER_SUB: u8 = 1;
const FILTER_PAETH: u8 = 4;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
/// The Adler-32 checksum of no bytes.
const EMPTY_ADLER32: u32 = 1;

pub fn encode(job: &Job, [width, height]: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    let pixel_bytes = job.pixel_bytes();
    let row_bytes = width as usize * pixel_bytes;
    // Each filtered row starts with a byte that names its filter.
    let mut filtered = vec![0; (row_bytes + 1) * height as usize];
    let mut above = None;
    for (row, filtered) in pixels.chunks_exact(row_bytes).zip(filtered.chunks_exact_mut(row_bytes + 1)) {
        crate::cpu::dispatch!(fearless_simd::Level::new(), _simd => filter(row, above, pixel_bytes, filtered));
        above = Some(row);
    }
    encoded.adler32 = adler32(EMPTY_ADLER32, &filtered);
    encoded.uncompressed_len = filtered.len() as u64;
    deflate(&filtered, DeflateFlush::SyncFlush, &mut encoded.bytes)
}

/// Filters a row with the Paeth predictor.
///
/// A piece's first row cannot see the row above it, so it is predicted from the left alone.
#[inline(always)]
fn filter(row: &[u8], above: Option<&[u8]>, pixel_bytes: usize, filtered: &mut [u8]) {
    filtered[0] = if above.is_some() { FILTER_PAETH } else { FILTER_SUB };
    let (first_pixel, rest) = filtered[1..].split_at_mut(pixel_bytes);
    for (index, byte) in first_pixel.iter_mut().enumerate() {
        *byte = row[index].wrapping_sub(above.map_or(0, |above| above[index]));
    }
    let rest = rest.iter_mut().zip(&row[pixel_bytes..]).zip(row);
    match above {
        None => {
            for ((byte, &here), &left) in rest {
                *byte = here.wrapping_sub(left);
            }
        }
        Some(above) => {
            for (((byte, &here), &left), (&up, &corner)) in rest.zip(above[pixel_bytes..].iter().zip(above)) {
                *byte = here.wrapping_sub(paeth(left, up, corner));
            }
        }
    }
}

/// The neighbour that is nearest to `left + up − corner`.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let from_left = i16::from(up) - i16::from(corner);
    let from_up = i16::from(left) - i16::from(corner);
    let from_corner = (from_left + from_up).abs();
    let up_or_corner = if from_up.abs() <= from_corner { up } else { corner };
    if from_left.abs() <= from_up.abs().min(from_corner) { left } else { up_or_corner }
}

pub fn write(job: &Job, [width, height]: [u32; 2], sink: &mut dyn Sink, pieces: ForEachPiece<'_>) -> io::Result<()> {
    let mut encoder = png::Encoder::new(sink, width, height);
    encoder.set_color(match job.channels() {
        4 => png::ColorType::Rgba,
        3 => png::ColorType::Rgb,
        _ => png::ColorType::Grayscale,
    });
    encoder.set_depth(if job.sample_type == SampleType::U8 { png::BitDepth::Eight } else { png::BitDepth::Sixteen });
    let mut writer = encoder.write_header().map_err(to_io)?;
    let mut write_data = |bytes: &[u8]| writer.write_chunk(png::chunk::IDAT, bytes).map_err(to_io);
    write_data(&ZLIB_HEADER)?;
    let mut checksum = EMPTY_ADLER32;
    pieces(&mut |piece| {
        checksum = adler32_combine(checksum, piece.adler32, piece.uncompressed_len);
        piece.bytes.chunks(MAX_CHUNK_BYTES).try_for_each(&mut write_data)
    })?;
    write_data(&[&EMPTY_FINAL_BLOCK[..], &checksum.to_be_bytes()].concat())?;
    writer.finish().map_err(to_io)
}

/// Whether following the file's chunks leads to the last one.
pub fn is_complete(file: &mut File) -> io::Result<bool> {
    let mut position = SIGNATURE_BYTES;
    loop {
        // A chunk starts with four bytes of length, and then four letters of type.
        match read_at(file, SeekFrom::Start(position))? {
            END_CHUNK => return Ok(true),
            [_, _, _, _, 0, ..] => return Ok(false),
            [a, b, c, d, ..] => position += CHUNK_OVERHEAD + u64::from(u32::from_be_bytes([a, b, c, d])),
        }
    }
}

fn to_io(error: png::EncodingError) -> io::Error {
    if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) }
}
