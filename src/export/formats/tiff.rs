//! Tiled, deflated GeoTIFF, which records where a map lies on the globe or the plane. It is a BigTIFF when it could
//! pass 4 GiB.

use std::fs::File;
use std::io::{self, SeekFrom};

use tiff::TiffError;
use tiff::encoder::{DirectoryEncoder, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard};
use tiff::tags::Tag;
use zlib_rs::DeflateFlush;

use super::deflate::deflate;
use super::piece::{Encoded, ForEachPiece, Sink, read_at};
use crate::export::job::{Job, SampleType};
use crate::{Region, Wrap};

/// The side of a tile within the file.
pub const TILE: u32 = 256;

/// Encodes a piece that is at most one tile high, as a row of tiles. Those at the map's edge are padded with zeros.
pub fn encode(job: &Job, [width, _]: [u32; 2], pixels: &[u8], encoded: &mut Encoded) -> io::Result<()> {
    let row_bytes = width as usize * job.pixel_bytes();
    let tile_row_bytes = TILE as usize * job.pixel_bytes();
    let mut tile = vec![0; tile_row_bytes * TILE as usize];
    let mut padded_row = vec![0; tile_row_bytes];
    for left in (0..row_bytes).step_by(tile_row_bytes) {
        tile.fill(0);
        for (row, tile_row) in pixels.chunks_exact(row_bytes).zip(tile.chunks_exact_mut(tile_row_bytes)) {
            let row = &row[left..row_bytes.min(left + tile_row_bytes)];
            padded_row.fill(0);
            if job.sample_type == SampleType::U8 {
                padded_row[..row.len()].copy_from_slice(row);
            } else {
                split_into_byte_planes(row, &mut padded_row);
            }
            horizontal_differences(&padded_row, job.channels(), tile_row);
        }
        deflate(&tile, DeflateFlush::Finish, &mut encoded.bytes)?;
        encoded.chunk_ends.push(encoded.bytes.len());
    }
    Ok(())
}

/// Reorders floats as TIFF's floating-point predictor asks: the highest byte of each, then the next, and so on.
fn split_into_byte_planes(floats: &[u8], planes: &mut [u8]) {
    let plane_len = planes.len() / size_of::<f32>();
    for (plane, byte) in planes.chunks_exact_mut(plane_len).zip((0..4).rev()) {
        for (target, float) in plane.iter_mut().zip(floats.as_chunks().0) {
            *target = (u32::from_le_bytes(*float) >> (8 * byte)) as u8;
        }
    }
}

/// Sets each of `differences` to a byte's change from the one that lies `channels` before it.
fn horizontal_differences(bytes: &[u8], channels: usize, differences: &mut [u8]) {
    differences[..channels].copy_from_slice(&bytes[..channels]);
    for ((difference, here), before) in differences[channels..].iter_mut().zip(&bytes[channels..]).zip(bytes) {
        *difference = here.wrapping_sub(*before);
    }
}

pub fn write(job: &Job, region: &Region, sink: &mut dyn Sink, pieces: ForEachPiece<'_>) -> io::Result<()> {
    let written = if needs_big_tiff(region.size(), job.pixel_bytes()) {
        write_kind::<TiffKindBig>(job, region, sink, pieces)
    } else {
        write_kind::<TiffKindStandard>(job, region, sink, pieces)
    };
    written.map_err(to_io)
}

/// Whether the file holds all of its directory, which is written last and says where each tile is.
pub fn is_complete(file: &mut File, length: u64) -> io::Result<bool> {
    const BIG_TIFF_VERSION: u8 = 43;
    let header: [u8; 16] = read_at(file, SeekFrom::Start(0))?;
    // A big-endian file has been rewritten by another tool.
    if header.starts_with(b"MM") {
        return Ok(true);
    }
    let little_endian = |bytes: &[u8]| bytes.iter().rfold(0, |number, &byte| number << 8 | u64::from(byte));
    let is_big_tiff = header[2] == BIG_TIFF_VERSION;
    let directory = little_endian(if is_big_tiff { &header[8..] } else { &header[4..8] });
    let entries = little_endian(&read_at::<2>(file, SeekFrom::Start(directory))?);
    // A directory holds the number of its entries, the entries, and the offset of the next directory.
    let directory_bytes = if is_big_tiff { 8 + entries * 20 + 8 } else { 2 + entries * 12 + 4 };
    Ok(entries > 0 && directory + directory_bytes <= length)
}

fn to_io(error: TiffError) -> io::Error {
    if let TiffError::IoError(error) = error { error } else { io::Error::other(error) }
}

/// Whether the file would pass 32-bit offsets if nothing in it compressed.
fn needs_big_tiff(size: [u32; 2], pixel_bytes: usize) -> bool {
    let bytes = size.iter().map(|side| u64::from(side.next_multiple_of(TILE))).product::<u64>() * pixel_bytes as u64;
    let overhead = bytes / 256;
    bytes + overhead > u32::MAX.into()
}

fn write_kind<K: TiffKind>(
    job: &Job,
    region: &Region,
    sink: &mut dyn Sink,
    pieces: ForEachPiece<'_>,
) -> Result<(), TiffError> {
    let mut encoder = TiffEncoder::<_, K>::new_generic(sink)?;
    let mut directory = encoder.image_directory()?;
    let mut offsets = Vec::new();
    let mut lengths = Vec::new();
    let mut write_tile = |tile: &[u8]| -> Result<(), TiffError> {
        offsets.push(K::convert_offset(directory.write_data(tile)?)?);
        lengths.push(K::convert_offset(tile.len() as u64)?);
        Ok(())
    };
    pieces(&mut |piece| piece.chunks().try_for_each(&mut write_tile).map_err(to_io))?;
    directory.write_tag(Tag::TileOffsets, K::convert_slice(&offsets))?;
    directory.write_tag(Tag::TileByteCounts, K::convert_slice(&lengths))?;
    write_image_tags(job, region.size(), &mut directory)?;
    Georeference::of(job, region).write_tags(&mut directory)?;
    directory.finish()
}

fn write_image_tags<K: TiffKind>(
    job: &Job,
    [width, height]: [u32; 2],
    directory: &mut DirectoryEncoder<'_, &mut dyn Sink, K>,
) -> Result<(), TiffError> {
    // These are the codes of the TIFF specification and its supplements.
    const COMPRESSION_DEFLATE: u16 = 8;
    const PREDICTOR_HORIZONTAL: u16 = 2;
    const PREDICTOR_FLOAT: u16 = 3;
    const FORMAT_UNSIGNED: u16 = 1;
    const FORMAT_FLOAT: u16 = 3;
    const PHOTOMETRIC_GREY: u16 = 1;
    const PHOTOMETRIC_RGB: u16 = 2;
    const PLANAR_INTERLEAVED: u16 = 1;
    const EXTRA_SAMPLE_UNSPECIFIED: u16 = 0;
    let channels = job.channels();
    let is_integer = job.sample_type == SampleType::U8;
    directory.write_tag(Tag::ImageWidth, width)?;
    directory.write_tag(Tag::ImageLength, height)?;
    directory.write_tag(Tag::TileWidth, TILE)?;
    directory.write_tag(Tag::TileLength, TILE)?;
    directory.write_tag(Tag::Compression, COMPRESSION_DEFLATE)?;
    directory.write_tag(Tag::Predictor, if is_integer { PREDICTOR_HORIZONTAL } else { PREDICTOR_FLOAT })?;
    let photometric = if channels >= 3 { PHOTOMETRIC_RGB } else { PHOTOMETRIC_GREY };
    directory.write_tag(Tag::PhotometricInterpretation, photometric)?;
    directory.write_tag(Tag::PlanarConfiguration, PLANAR_INTERLEAVED)?;
    directory.write_tag(Tag::SamplesPerPixel, channels as u16)?;
    if channels == 4 {
        // The fourth channel is data, and not opacity.
        directory.write_tag(Tag::ExtraSamples, EXTRA_SAMPLE_UNSPECIFIED)?;
    }
    let bits = 8 * job.sample_type.bytes() as u16;
    let sample_format = if is_integer { FORMAT_UNSIGNED } else { FORMAT_FLOAT };
    directory.write_tag(Tag::BitsPerSample, &vec![bits; channels][..])?;
    directory.write_tag(Tag::SampleFormat, &vec![sample_format; channels][..])
}

/// An entry of GeoTIFF's key directory.
struct GeoKey {
    id: u16,
    value: u16,
}

const MODEL_IS_GEOGRAPHIC: GeoKey = GeoKey { id: 1024, value: 2 };
const PIXEL_IS_AREA: GeoKey = GeoKey { id: 1025, value: 1 };
const PIXEL_IS_POINT: GeoKey = GeoKey { id: 1025, value: 2 };
const DATUM_IS_WGS_84: GeoKey = GeoKey { id: 2048, value: 4326 };
const UNIT_IS_METRE: GeoKey = GeoKey { id: 3076, value: 9001 };

/// Where a file's pixels lie.
struct Georeference {
    /// The distance between columns, and between rows.
    spacing: [f64; 2],
    /// How far east and north the first pixel lies: its corner if pixels are areas, and otherwise its sample.
    tie_point: [f64; 2],
    /// The keys that say what those numbers mean.
    keys: &'static [GeoKey],
}

impl Georeference {
    fn of(job: &Job, region: &Region) -> Self {
        let space = &job.terrain.plan().space;
        let step = region.step();
        let [left, top] = region.origin();
        if space.wrap != Wrap::Sphere {
            // North is up the map. Subtracting from 0, unlike negating, never gives −0.
            return Self { spacing: [step; 2], tie_point: [left, 0.0 - top], keys: &[PIXEL_IS_POINT, UNIT_IS_METRE] };
        }
        let longitude_per_unit = 360.0 / space.size[0];
        let latitude_per_unit = 180.0 / space.size[1];
        // A whole globe is tied by its corner. A reader that worked that out from a sample might round it past the pole.
        let is_tied_by_corner = job.starts_half_a_step_in();
        let to_corner = if is_tied_by_corner { step / 2.0 } else { 0.0 };
        Self {
            spacing: [step * longitude_per_unit, step * latitude_per_unit],
            tie_point: [(left - to_corner) * longitude_per_unit - 180.0, 90.0 - (top - to_corner) * latitude_per_unit],
            keys: if is_tied_by_corner {
                &[MODEL_IS_GEOGRAPHIC, PIXEL_IS_AREA, DATUM_IS_WGS_84]
            } else {
                &[MODEL_IS_GEOGRAPHIC, PIXEL_IS_POINT, DATUM_IS_WGS_84]
            },
        }
    }

    fn write_tags<K: TiffKind>(&self, directory: &mut DirectoryEncoder<'_, &mut dyn Sink, K>) -> Result<(), TiffError> {
        let [east, north] = self.tie_point;
        directory.write_tag(Tag::ModelPixelScaleTag, &[self.spacing[0], self.spacing[1], 0.0][..])?;
        directory.write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, east, north, 0.0][..])?;
        // The key directory opens with its version, 1.1.0, and its length.
        let mut key_directory = vec![1, 1, 0, self.keys.len() as u16];
        for key in self.keys {
            // The 0 and the 1 say that the value follows in place, and that there is one.
            key_directory.extend([key.id, 0, 1, key.value]);
        }
        directory.write_tag(Tag::GeoKeyDirectoryTag, &key_directory[..])
    }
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
