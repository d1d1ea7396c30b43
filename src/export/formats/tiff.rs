//! Tiled, deflated TIFF; BigTIFF when it could pass 4 GiB; with its place on the globe or the plane.

use std::fs::File;
use std::io::{self, SeekFrom};

use tiff::TiffError;
use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::Tag;
use zlib_rs::DeflateFlush;

use super::{Encoded, Pieces, Sink, deflate, read_at};
use crate::export::job::{Job, Sample};
use crate::{Region, Wrap};

pub const TILE: u32 = 256;

pub fn encode(job: &Job, [width, _]: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    let (row_bytes, tile_row_bytes) = (width as usize * job.pixel_bytes(), TILE as usize * job.pixel_bytes());
    let (mut tile, mut planes) = (vec![0; tile_row_bytes * TILE as usize], vec![0; tile_row_bytes]);
    for left in (0..row_bytes).step_by(tile_row_bytes) {
        tile.fill(0);
        for (row, tile_row) in pixels.chunks_exact(row_bytes).zip(tile.chunks_exact_mut(tile_row_bytes)) {
            let row = &row[left..row_bytes.min(left + tile_row_bytes)];
            planes.fill(0);
            if job.sample == Sample::U8 {
                planes[..row.len()].copy_from_slice(row);
            } else {
                // The floating-point predictor: all the highest bytes of the row first, then the next, and so on.
                for (plane, byte) in planes.chunks_exact_mut(tile_row_bytes / 4).zip((0..4).rev()) {
                    plane
                        .iter_mut()
                        .zip(row.as_chunks().0)
                        .for_each(|(to, float)| *to = (u32::from_le_bytes(*float) >> (8 * byte)) as u8);
                }
            }
            let channels = job.channels();
            tile_row[..channels].copy_from_slice(&planes[..channels]);
            for ((to, here), before) in tile_row[channels..].iter_mut().zip(&planes[channels..]).zip(&planes) {
                *to = here.wrapping_sub(*before);
            }
        }
        deflate(&tile, DeflateFlush::Finish, &mut encoded.bytes)?;
        encoded.ends.push(encoded.bytes.len());
    }
    Ok(())
}

pub fn write(job: &Job, region: &Region, sink: &mut dyn Sink, pieces: Pieces<'_>) -> io::Result<()> {
    let written = if needs_big_tiff(region.size(), job.pixel_bytes()) {
        write_kind::<TiffKindBig>(job, region, sink, pieces)
    } else {
        write_kind::<TiffKindStandard>(job, region, sink, pieces)
    };
    written.map_err(to_io)
}

/// The directory comes last, and says where each tile is.
pub fn is_whole(file: &mut File, length: u64) -> io::Result<bool> {
    let start: [u8; 16] = read_at(file, SeekFrom::Start(0))?;
    if start.starts_with(b"MM") {
        return Ok(true);
    }
    let number = |bytes: &[u8]| bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
    let (directory, [count_bytes, entry_bytes, link_bytes]) =
        if start[2] == 43 { (number(&start[8..]), [8, 20, 8]) } else { (number(&start[4..8]), [2, 12, 4]) };
    let count = number(&read_at::<2>(file, SeekFrom::Start(directory))?);
    Ok(count > 0 && directory + count_bytes + count * entry_bytes + link_bytes <= length)
}

fn to_io(error: TiffError) -> io::Error {
    if let TiffError::IoError(error) = error { error } else { io::Error::other(error) }
}

/// Whether the file would pass 32-bit offsets if nothing in it compressed.
fn needs_big_tiff(size: [u32; 2], pixel_bytes: usize) -> bool {
    let bytes = size.iter().map(|side| u64::from(side.next_multiple_of(TILE))).product::<u64>() * pixel_bytes as u64;
    bytes + bytes / 256 > u32::MAX.into()
}

fn write_kind<K: TiffKind>(
    job: &Job,
    region: &Region,
    sink: &mut dyn Sink,
    pieces: Pieces<'_>,
) -> Result<(), TiffError> {
    let mut encoder = TiffEncoder::<_, K>::new_generic(sink)?;
    let mut directory = encoder.image_directory()?;
    let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
    let mut write_tile = |tile: &[u8]| -> Result<(), TiffError> {
        offsets.push(K::convert_offset(directory.write_data(tile)?)?);
        lengths.push(K::convert_offset(tile.len() as u64)?);
        Ok(())
    };
    pieces(&mut |piece| piece.parts().try_for_each(&mut write_tile).map_err(to_io))?;
    directory.write_tag(Tag::TileOffsets, K::convert_slice(&offsets))?;
    directory.write_tag(Tag::TileByteCounts, K::convert_slice(&lengths))?;
    describe(job, region, &mut directory)?;
    directory.finish()
}

fn describe<K: TiffKind>(
    job: &Job,
    region: &Region,
    directory: &mut DirectoryEncoder<'_, &mut dyn Sink, K>,
) -> Result<(), TiffError> {
    const DEFLATE: u16 = 8;
    let ([width, height], channels) = (region.size(), job.channels());
    for (tag, value) in
        [(Tag::ImageWidth, width), (Tag::ImageLength, height), (Tag::TileWidth, TILE), (Tag::TileLength, TILE)]
    {
        directory.write_tag(tag, value)?;
    }
    // Unsigned with horizontal differences, or IEEE floats with the floating-point predictor.
    let (sample_format, predictor): (u16, u16) = if job.sample == Sample::U8 { (1, 2) } else { (3, 3) };
    let (grey_or_rgb, interleaved) = (if channels >= 3 { 2 } else { 1 }, 1);
    for (tag, value) in [
        (Tag::Compression, DEFLATE),
        (Tag::Predictor, predictor),
        (Tag::PhotometricInterpretation, grey_or_rgb),
        (Tag::PlanarConfiguration, interleaved),
        (Tag::SamplesPerPixel, channels as u16),
    ] {
        directory.write_tag(tag, value)?;
    }
    if channels == 4 {
        // The fourth is data, and not opacity.
        directory.write_tag(Tag::ExtraSamples, 0u16)?;
    }
    directory.write_tag(Tag::BitsPerSample, &vec![8 * job.sample.bytes() as u16; channels][..])?;
    directory.write_tag(Tag::SampleFormat, &vec![sample_format; channels][..])?;

    let (spacing, [x, y], keys) = place(job, region);
    directory.write_tag(Tag::ModelPixelScaleTag, &[spacing[0], spacing[1], 0.0][..])?;
    directory.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, x, y, 0.0][..])?;
    let entries = keys.iter().flat_map(|&(key, value)| [key, 0, 1, value]);
    directory.write_tag(
        Tag::GeoKeyDirectoryTag,
        &Vec::from_iter([1, 1, 0, keys.len() as u16].into_iter().chain(entries))[..],
    )
}

/// The spacing, the first pixel's place, and the GeoTIFF keys that say what those mean.
fn place(job: &Job, region: &Region) -> ([f64; 2], [f64; 2], &'static [(u16, u16)]) {
    const GEOGRAPHIC: (u16, u16) = (1024, 2);
    const AREAS: (u16, u16) = (1025, 1);
    const POINTS: (u16, u16) = (1025, 2);
    const WGS_84: (u16, u16) = (2048, 4326);
    const METRES: (u16, u16) = (3076, 9001);
    let (space, step, [left, top]) = (&job.terrain.plan().space, region.step(), region.origin());
    if space.wrap != Wrap::Sphere {
        // North is up the map.
        return ([step; 2], [left, 0.0 - top], &[POINTS, METRES]);
    }
    let [across, down] = [360.0 / space.size[0], 180.0 / space.size[1]];
    // A reader that worked the corner out from a point might round it past the pole.
    let (corner, keys) = if job.starts_at_the_globe_s_corner() {
        (step / 2.0, &[GEOGRAPHIC, AREAS, WGS_84])
    } else {
        (0.0, &[GEOGRAPHIC, POINTS, WGS_84])
    };
    ([step * across, step * down], [(left - corner) * across - 180.0, 90.0 - (top - corner) * down], keys)
}

#[cfg(test)]
mod tests {
    use super::needs_big_tiff;

    #[test]
    fn big_tiff_starts_where_padded_tiles_could_pass_four_gibibytes() {
        assert!(!needs_big_tiff([32_000, 32_000], 4));
        assert!(needs_big_tiff([32_768, 32_768], 4));
        assert!(needs_big_tiff([1 << 24, 1], 4));
    }
}
