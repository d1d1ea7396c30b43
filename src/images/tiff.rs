//! TIFF and GeoTIFF, a strip or a tile at a time.

use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::picture::upright;
use super::{Bands, Depth, Opened, Reader, Result, cause, damaged, room_for};
use crate::nodes::ImageChannel;

struct Layout {
    bands: Bands,
    bits: u8,
    is_ycbcr: bool,
    /// Each band has chunks of its own.
    is_planar: bool,
    no_data: Option<f64>,
    /// Its second band is 0 where it has no data.
    is_masked: bool,
}

pub fn open(reader: Reader) -> Result<Opened> {
    let length = reader.get_ref().metadata().map_err(cause)?.len();
    let mut decoder = Decoder::new(reader).map_err(fault)?;
    let (width, height) = decoder.dimensions().map_err(fault)?;
    let layout = layout(&mut decoder)?;
    let depth = if layout.bits <= 8 && is_unsigned(&mut decoder) { Depth::Byte } else { Depth::Other };
    let orientation =
        decoder.get_tag_unsigned(Tag::Orientation).ok().filter(|tag| (1..=8).contains(tag)).unwrap_or(1u8);
    let decode = move |count: usize, channel: ImageChannel| {
        // A chunk is no larger than the whole picture, padding apart.
        let mut limits = Limits::default();
        limits.decoding_buffer_size = (count * layout.bands.count * usize::from(layout.bits.div_ceil(8))).max(1 << 26);
        limits.intermediate_buffer_size = length as usize;
        read(decoder.with_limits(limits), &layout, length, channel, room_for(count)?)
            .map(|values| upright(values, [width, height], orientation))
    };
    let size = if orientation >= 5 { [height, width] } else { [width, height] };
    Ok(Opened { size: size.map(u64::from), depth, decode: Box::new(decode) })
}

fn is_unsigned(decoder: &mut Decoder<Reader>) -> bool {
    decoder.get_tag_u16_vec(Tag::SampleFormat).map_or(true, |formats| formats.first() == Some(&1))
}

fn layout(decoder: &mut Decoder<Reader>) -> Result<Layout> {
    const STRAIGHT_ALPHA: u16 = 2;
    let (color, extra) =
        (decoder.colortype().map_err(fault)?, decoder.get_tag_u16_vec(Tag::ExtraSamples).unwrap_or_default());
    let (count, bits) = match color {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) => (2, bits),
        ColorType::RGB(bits) | ColorType::YCbCr(bits) => (3, bits),
        ColorType::RGBA(bits) => (4, bits),
        ColorType::Multiband { bit_depth, num_samples } => (num_samples.into(), bit_depth),
        other => return Err(format!("its colours are {other:?}; save it as grey or RGB")),
    };
    if !matches!((bits, count), (8 | 16 | 32 | 64, _) | (1 | 2 | 4, 1)) {
        return Err(format!("its samples have {bits} bits; save it with 8, 16 or 32"));
    }
    let no_data = decoder.get_tag_ascii_string(Tag::GdalNodata).ok().and_then(|text| text.trim().parse().ok());
    let has_alpha = extra.first() == Some(&STRAIGHT_ALPHA);
    let is_masked =
        has_alpha && count == 2 && (!is_unsigned(decoder) || decoder.get_tag(Tag::GeoKeyDirectoryTag).is_ok());
    Ok(Layout {
        is_masked,
        bands: Bands::usual(count, has_alpha && !is_masked),
        bits,
        is_ycbcr: matches!(color, ColorType::YCbCr(_)),
        is_planar: decoder.get_tag_unsigned(Tag::PlanarConfiguration).is_ok_and(|planar: u16| planar == 2),
        no_data,
    })
}

fn read(
    mut decoder: Decoder<Reader>,
    layout: &Layout,
    length: u64,
    channel: ImageChannel,
    mut values: Vec<f32>,
) -> Result<Vec<f32>> {
    let tags = match decoder.get_chunk_type() {
        ChunkType::Strip => [Tag::StripOffsets, Tag::StripByteCounts],
        ChunkType::Tile => [Tag::TileOffsets, Tag::TileByteCounts],
    };
    let (offsets, lengths) =
        (decoder.get_tag_u64_vec(tags[0]).map_err(fault)?, decoder.get_tag_u64_vec(tags[1]).map_err(fault)?);
    if offsets.iter().zip(&lengths).any(|(offset, bytes)| offset.saturating_add(*bytes) > length) {
        return Err(damaged("its pixels would lie past its end"));
    }
    let ((width, height), (chunk_width, chunk_height)) =
        (decoder.dimensions().map_err(fault)?, decoder.chunk_dimensions());
    let (across, planes) =
        (width.div_ceil(chunk_width.max(1)), if layout.is_planar { layout.bands.count.min(4) } else { 1 });
    let chunks = across * height.div_ceil(chunk_height.max(1));
    if lengths.len() < chunks as usize * planes {
        return Err(damaged("it lists too few strips or tiles"));
    }
    for chunk in 0..chunks {
        let (columns, rows) = decoder.chunk_data_dimensions(chunk);
        let first = (chunk / across * chunk_height) as usize * width as usize + (chunk % across * chunk_width) as usize;
        // GDAL leaves out a tile that has no data.
        let is_left_out = lengths[chunk as usize] == 0;
        let read = (0..planes as u32).filter(|_| !is_left_out).map(|plane| decoder.read_chunk(plane * chunks + chunk));
        let planes = read.collect::<std::result::Result<Vec<_>, _>>().map_err(fault)?;
        for (y, row) in values[first..].chunks_mut(width as usize).take(rows as usize).enumerate() {
            for (x, value) in row[..columns as usize].iter_mut().enumerate() {
                *value = if is_left_out {
                    layout.no_data.map_or(0.0, |_| f32::NAN)
                } else {
                    layout.pixel(&planes, [x, y], columns as usize, channel)
                };
            }
        }
    }
    Ok(values)
}

impl Layout {
    fn pixel(&self, planes: &[DecodingResult], [x, y]: [usize; 2], columns: usize, channel: ImageChannel) -> f32 {
        if let (bits @ ..8, DecodingResult::U8(bytes)) = (usize::from(self.bits), &planes[0]) {
            let (byte, most) = (bytes[y * (columns * bits).div_ceil(8) + x * bits / 8], (1 << bits) - 1);
            return f32::from(byte >> (8 - bits - x * bits % 8) & most) / f32::from(most);
        }
        let band = |band: usize| match y * columns + x {
            index if self.is_planar => self.sample(&planes[band], index),
            index => self.sample(&planes[0], index * self.bands.count + band),
        };
        if self.is_masked && channel != ImageChannel::Alpha && band(1) == 0.0 {
            return f32::NAN;
        }
        let from_ycbcr = |[blue, red]: [f32; 2]| {
            (band(0) + blue * (band(1) - 128.0 / 255.0) + red * (band(2) - 128.0 / 255.0)).clamp(0.0, 1.0)
        };
        self.bands.pick(channel, |number| {
            if self.is_ycbcr {
                from_ycbcr([[0.0, 1.402], [-0.344_136, -0.714_136], [1.772, 0.0]][number])
            } else {
                band(number)
            }
        })
    }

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

fn fault(error: TiffError) -> String {
    match error {
        TiffError::UnsupportedError(kind) => {
            format!(
                "this kind of TIFF cannot be read ({kind}); save it as grey or RGB, with Deflate, LZW or no compression"
            )
        }
        other => damaged(other),
    }
}
