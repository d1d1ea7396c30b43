//! TIFF and GeoTIFF, a *chunk* at a time. A chunk is one of the file's strips or tiles.

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::decoding::{Depth, Opened, Reader, Result, damaged, file_length, zeroed_floats};
use super::orientation::Orientation;
use super::pixel_layout::PixelLayout;
use crate::nodes::ImageChannel;

/// The `SampleFormat` of unsigned integers.
const UNSIGNED_FORMAT: u16 = 1;
/// The `ExtraSamples` value for an alpha by which the colours have not been multiplied.
const STRAIGHT_ALPHA: u16 = 2;
/// The `PlanarConfiguration` in which each sample of a pixel has chunks of its own.
const SEPARATE_PLANES: u16 = 2;
/// No channel needs a sample after the fourth.
const MAX_PLANES: usize = 4;
/// A chunk may always have this many bytes, since a padded tile can be larger than a small picture.
const MIN_CHUNK_LIMIT: usize = 1 << 26;

/// The weights of Cb and Cr in each of red, green and blue, as JPEG defines them.
const CHROMA_WEIGHTS: [[f32; 2]; 3] = [[0.0, 1.402], [-0.344_136, -0.714_136], [1.772, 0.0]];
/// The value of Cb and of Cr in a grey.
const NEUTRAL_CHROMA: f32 = 128.0 / 255.0;

/// How a file stores its pixels.
struct Format {
    layout: PixelLayout,
    bits_per_sample: u8,
    is_ycbcr: bool,
    /// Whether each sample of a pixel has chunks of its own.
    is_planar: bool,
    /// The value with which GDAL marks missing data.
    no_data: Option<f64>,
    /// Whether a pixel's second sample is a mask, which is 0 where there is no data.
    is_masked: bool,
}

/// The decoded samples of one chunk.
struct Chunk {
    /// A planar file has one for each sample of a pixel. Any other has one in all.
    planes: Vec<DecodingResult>,
    columns: usize,
}

pub fn open(reader: Reader) -> Result<Opened> {
    let file_length = file_length(&reader)?;
    let mut decoder = Decoder::new(reader).map_err(explain)?;
    let stored_size: [u32; 2] = decoder.dimensions().map_err(explain)?.into();
    let format = Format::read(&mut decoder)?;
    let depth = if format.bits_per_sample <= 8 && is_unsigned(&mut decoder) { Depth::Byte } else { Depth::Other };
    let orientation = decoder.get_tag_unsigned(Tag::Orientation).map_or(Orientation::UPRIGHT, Orientation::from_tag);
    let decode = move |count: usize, channel: ImageChannel| {
        let picture_bytes = count * format.layout.samples * usize::from(format.bits_per_sample.div_ceil(8));
        let mut limits = Limits::default();
        limits.decoding_buffer_size = picture_bytes.max(MIN_CHUNK_LIMIT);
        limits.intermediate_buffer_size = file_length as usize;
        let mut values = zeroed_floats(count)?;
        read_chunks(decoder.with_limits(limits), &format, file_length, channel, &mut values)?;
        Ok(orientation.upright(values, stored_size))
    };
    Ok(Opened { size: orientation.upright_size(stored_size), depth, decode: Box::new(decode) })
}

fn is_unsigned(decoder: &mut Decoder<Reader>) -> bool {
    decoder.get_tag_u16_vec(Tag::SampleFormat).map_or(true, |formats| formats.first() == Some(&UNSIGNED_FORMAT))
}

/// The stored length of each chunk, in bytes. It checks that they all lie within the file.
fn chunk_lengths(decoder: &mut Decoder<Reader>, file_length: u64) -> Result<Vec<u64>> {
    let (offsets_tag, lengths_tag) = match decoder.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    let offsets = decoder.get_tag_u64_vec(offsets_tag).map_err(explain)?;
    let lengths = decoder.get_tag_u64_vec(lengths_tag).map_err(explain)?;
    if offsets.iter().zip(&lengths).any(|(offset, length)| offset.saturating_add(*length) > file_length) {
        return Err(damaged("its pixels would lie past its end"));
    }
    Ok(lengths)
}

/// Fills `values` with one channel of every pixel, row by row.
fn read_chunks(
    mut decoder: Decoder<Reader>,
    format: &Format,
    file_length: u64,
    channel: ImageChannel,
    values: &mut [f32],
) -> Result<()> {
    let lengths = chunk_lengths(&mut decoder, file_length)?;
    let (width, height) = decoder.dimensions().map_err(explain)?;
    let (chunk_width, chunk_height) = decoder.chunk_dimensions();
    let chunks_across = width.div_ceil(chunk_width.max(1));
    let chunks_per_plane = chunks_across * height.div_ceil(chunk_height.max(1));
    let plane_count = if format.is_planar { format.layout.samples.min(MAX_PLANES) } else { 1 };
    if lengths.len() < chunks_per_plane as usize * plane_count {
        return Err(damaged("it lists too few strips or tiles"));
    }
    for index in 0..chunks_per_plane {
        let (columns, rows) = decoder.chunk_data_dimensions(index);
        let left = (index % chunks_across * chunk_width) as usize;
        let top = (index / chunks_across * chunk_height) as usize;
        let destination = values[top * width as usize + left..].chunks_mut(width as usize).take(rows as usize);
        let destination_rows = destination.map(|row| &mut row[..columns as usize]);

        // GDAL leaves out a tile that has no data.
        if lengths[index as usize] == 0 {
            let blank = if format.no_data.is_some() { f32::NAN } else { 0.0 };
            for row in destination_rows {
                row.fill(blank);
            }
            continue;
        }
        let mut chunk = Chunk { planes: Vec::new(), columns: columns as usize };
        for plane in 0..plane_count as u32 {
            chunk.planes.push(decoder.read_chunk(plane * chunks_per_plane + index).map_err(explain)?);
        }
        for (y, row) in destination_rows.enumerate() {
            for (x, value) in row.iter_mut().enumerate() {
                *value = format.pixel(&chunk, [x, y], channel);
            }
        }
    }
    Ok(())
}

impl Format {
    fn read(decoder: &mut Decoder<Reader>) -> Result<Self> {
        let color = decoder.colortype().map_err(explain)?;
        let extra_samples = decoder.get_tag_u16_vec(Tag::ExtraSamples).unwrap_or_default();
        let (samples, bits) = match color {
            ColorType::Gray(bits) => (1, bits),
            ColorType::GrayA(bits) => (2, bits),
            ColorType::RGB(bits) | ColorType::YCbCr(bits) => (3, bits),
            ColorType::RGBA(bits) => (4, bits),
            ColorType::Multiband { bit_depth, num_samples } => (num_samples.into(), bit_depth),
            other => return Err(format!("its colours are {other:?}; save it as grey or RGB")),
        };
        let has_whole_bytes = matches!(bits, 8 | 16 | 32 | 64);
        let is_packed_gray = matches!(bits, 1 | 2 | 4) && samples == 1;
        if !has_whole_bytes && !is_packed_gray {
            return Err(format!("its samples have {bits} bits; save it with 8, 16 or 32"));
        }
        let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
        let has_alpha = extra_samples.first() == Some(&STRAIGHT_ALPHA);
        // A transparent pixel is black in a painting, but in a DEM it is missing.
        let is_masked = has_alpha && samples == 2 && is_dem(decoder);
        let planar_configuration = decoder.get_tag_unsigned::<u16>(Tag::PlanarConfiguration);
        Ok(Self {
            layout: PixelLayout::new(samples, has_alpha && !is_masked),
            bits_per_sample: bits,
            is_ycbcr: matches!(color, ColorType::YCbCr(_)),
            is_planar: matches!(planar_configuration, Ok(SEPARATE_PLANES)),
            no_data,
            is_masked,
        })
    }

    /// One channel of the pixel at this column and row of a chunk.
    fn pixel(&self, chunk: &Chunk, [x, y]: [usize; 2], channel: ImageChannel) -> f32 {
        let bits = usize::from(self.bits_per_sample);
        if bits < 8
            && let DecodingResult::U8(bytes) = &chunk.planes[0]
        {
            let row_bytes = (chunk.columns * bits).div_ceil(8);
            return packed_sample(&bytes[y * row_bytes..], x, bits);
        }
        let pixel = y * chunk.columns + x;
        let sample = |index: usize| {
            if self.is_planar {
                self.sample(&chunk.planes[index], pixel)
            } else {
                self.sample(&chunk.planes[0], pixel * self.layout.samples + index)
            }
        };
        if self.is_masked && channel != ImageChannel::Alpha && sample(1) == 0.0 {
            return f32::NAN;
        }
        if !self.is_ycbcr {
            return self.layout.pick(channel, sample);
        }
        self.layout.pick(channel, |color| {
            let [cb_weight, cr_weight] = CHROMA_WEIGHTS[color];
            let cb = sample(1) - NEUTRAL_CHROMA;
            let cr = sample(2) - NEUTRAL_CHROMA;
            (sample(0) + cb_weight * cb + cr_weight * cr).clamp(0.0, 1.0)
        })
    }

    /// Reads an unsigned sample as 0 to 1, a missing one as NaN, and any other as it is.
    fn sample(&self, samples: &DecodingResult, index: usize) -> f32 {
        let (value, white): (f64, f64) = match samples {
            DecodingResult::U8(all) => (all[index].into(), u8::MAX.into()),
            DecodingResult::U16(all) => (all[index].into(), u16::MAX.into()),
            DecodingResult::U32(all) => (all[index].into(), u32::MAX.into()),
            DecodingResult::U64(all) => (all[index] as f64, u64::MAX as f64),
            DecodingResult::I8(all) => (all[index].into(), 1.0),
            DecodingResult::I16(all) => (all[index].into(), 1.0),
            DecodingResult::I32(all) => (all[index].into(), 1.0),
            DecodingResult::I64(all) => (all[index] as f64, 1.0),
            DecodingResult::F16(all) => (all[index].into(), 1.0),
            DecodingResult::F32(all) => (all[index].into(), 1.0),
            DecodingResult::F64(all) => (all[index], 1.0),
        };
        // The tag is text, which may have more or fewer digits than the samples.
        if self.no_data.is_some_and(|missing| missing as f32 == value as f32) {
            f32::NAN
        } else {
            (value / white) as f32
        }
    }
}

/// Whether a file looks like an elevation model: it has floats or signed integers, or it is georeferenced.
fn is_dem(decoder: &mut Decoder<Reader>) -> bool {
    !is_unsigned(decoder) || decoder.get_tag(Tag::GeoKeyDirectoryTag).is_ok()
}

/// Sample `x` of a row whose samples have fewer than 8 bits, as 0 to 1. The first sample of a byte is in its top bits.
fn packed_sample(row: &[u8], x: usize, bits: usize) -> f32 {
    let first_bit = x * bits;
    let white: u8 = (1 << bits) - 1;
    let level = (row[first_bit / 8] >> (8 - bits - first_bit % 8)) & white;
    f32::from(level) / f32::from(white)
}

fn explain(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(kind) => {
            format!(
                "this kind of TIFF cannot be read ({kind}); save it as grey or RGB, with Deflate, LZW or no compression"
            )
        }
        other => damaged(other),
    }
}
