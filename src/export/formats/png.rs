//! PNG. Each piece is filtered and deflated alone, and ends on a byte, so that pieces made on different cores join
//! into the one zlib stream that the format allows.

use std::fs::File;
use std::io::{self, SeekFrom};

use zlib_rs::DeflateFlush;
use zlib_rs::adler32::{adler32, adler32_combine};

use super::{Encoded, Pieces, Sink, deflate, read_at};
use crate::export::job::{Job, Sample};

const END: [u8; 12] = *b"\0\0\0\0IEND\xae\x42\x60\x82";
const FILTER_SUB: u8 = 1;
const FILTER_PAETH: u8 = 4;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];

pub fn encode(job: &Job, [width, height]: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    let (pixel_bytes, row_bytes) = (job.pixel_bytes(), width as usize * job.pixel_bytes());
    let mut filtered = vec![0; (row_bytes + 1) * height as usize];
    let mut above = None;
    for (row, filtered) in pixels.chunks_exact(row_bytes).zip(filtered.chunks_exact_mut(row_bytes + 1)) {
        crate::cpu::dispatch!(fearless_simd::Level::new(), _simd => filter(row, above, pixel_bytes, filtered));
        above = Some(row);
    }
    encoded.checksum = (adler32(1, &filtered), filtered.len() as u64);
    deflate(&filtered, DeflateFlush::SyncFlush, &mut encoded.bytes)
}

/// A piece's first row cannot see the row above it, so it is predicted from the left alone.
#[inline(always)]
fn filter(row: &[u8], above: Option<&[u8]>, pixel_bytes: usize, filtered: &mut [u8]) {
    filtered[0] = if above.is_some() { FILTER_PAETH } else { FILTER_SUB };
    let (first, rest) = filtered[1..].split_at_mut(pixel_bytes);
    for (index, byte) in first.iter_mut().enumerate() {
        *byte = row[index].wrapping_sub(above.map_or(0, |above| above[index]));
    }
    let rest = rest.iter_mut().zip(&row[pixel_bytes..]).zip(row);
    match above {
        None => rest.for_each(|((byte, &here), &left)| *byte = here.wrapping_sub(left)),
        Some(above) => {
            for (((byte, &here), &left), (&up, &corner)) in rest.zip(above[pixel_bytes..].iter().zip(above)) {
                *byte = here.wrapping_sub(paeth(left, up, corner));
            }
        }
    }
}

/// Whichever neighbour is nearest to `left + up − corner`.
#[inline(always)]
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (from_left, from_up) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let from_corner = (from_left + from_up).abs();
    let up_or_corner = if from_up.abs() <= from_corner { up } else { corner };
    if from_left.abs() <= from_up.abs().min(from_corner) { left } else { up_or_corner }
}

pub fn write(job: &Job, [width, height]: [u32; 2], sink: &mut dyn Sink, pieces: Pieces<'_>) -> io::Result<()> {
    let mut encoder = png::Encoder::new(sink, width, height);
    encoder.set_color(match job.channels() {
        4 => png::ColorType::Rgba,
        3 => png::ColorType::Rgb,
        _ => png::ColorType::Grayscale,
    });
    encoder.set_depth(if job.sample == Sample::U8 { png::BitDepth::Eight } else { png::BitDepth::Sixteen });
    let mut writer = encoder.write_header().map_err(to_io)?;
    let mut data = |bytes: &[u8]| writer.write_chunk(png::chunk::IDAT, bytes).map_err(to_io);
    data(&ZLIB_HEADER)?;
    let mut checksum = 1;
    pieces(&mut |piece| {
        checksum = adler32_combine(checksum, piece.checksum.0, piece.checksum.1);
        piece.bytes.chunks(1 << 20).try_for_each(&mut data)
    })?;
    data(&[&EMPTY_FINAL_BLOCK[..], &checksum.to_be_bytes()].concat())?;
    writer.finish().map_err(to_io)
}

/// Whether its chunks lead to the last one.
pub fn is_whole(file: &mut File) -> io::Result<bool> {
    let mut place = 8;
    loop {
        match read_at(file, SeekFrom::Start(place))? {
            END => return Ok(true),
            [_, _, _, _, 0, ..] => return Ok(false),
            [a, b, c, d, ..] => place += 12 + u64::from(u32::from_be_bytes([a, b, c, d])),
        }
    }
}

fn to_io(error: png::EncodingError) -> io::Error {
    if let png::EncodingError::IoError(error) = error { error } else { io::Error::other(error) }
}
