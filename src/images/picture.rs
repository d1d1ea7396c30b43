//! PNG and JPEG.

use std::io::{BufRead, Read, Seek};

use image::{ImageDecoder, ImageFormat};

use super::decoding::{Depth, Opened, Reader, Result, damaged, message, zeroed_floats};
use super::orientation::Orientation;
use super::pixel_layout::PixelLayout;
use crate::nodes::ImageChannel;

/// The most that a decoder may allocate besides the pixels. Their own size is checked once the header has been read.
const MAX_DECODER_BYTES: u64 = 1 << 29;

pub fn open(mut reader: Reader, format: ImageFormat) -> Result<Opened> {
    let is_cut_short = format == ImageFormat::Jpeg && !jpeg_has_end(&mut reader).map_err(message)?;
    let mut file = image::ImageReader::with_format(reader, format);
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(MAX_DECODER_BYTES);
    file.limits(limits);
    let mut decoder = file.into_decoder().map_err(damaged)?;

    let stored_size: [u32; 2] = decoder.dimensions().into();
    let orientation = decoder.orientation().map_or(Orientation::UPRIGHT, |tag| Orientation::from_tag(tag.to_exif()));
    let color = decoder.color_type();
    let depth = if color.bytes_per_pixel() == color.channel_count() { Depth::Byte } else { Depth::Word };
    let decode = move |count: usize, channel: ImageChannel| {
        if is_cut_short {
            return Err(damaged("it has no end marker"));
        }
        let values = read(decoder, depth, count, channel)?;
        Ok(orientation.upright(values, stored_size))
    };
    Ok(Opened { size: orientation.upright_size(stored_size), depth, decode: Box::new(decode) })
}

/// Decodes `count` pixels into the memory of the floats, and converts them there, so that no second buffer is needed.
fn read(decoder: impl ImageDecoder, depth: Depth, count: usize, channel: ImageChannel) -> Result<Vec<f32>> {
    let color = decoder.color_type();
    let layout = PixelLayout::new(color.channel_count().into(), true);
    let pixel_bytes = usize::from(color.bytes_per_pixel());
    let total_bytes = count * pixel_bytes;
    let mut values = zeroed_floats(count.max(total_bytes.div_ceil(size_of::<f32>())))?;
    decoder.read_image(&mut bytemuck::cast_slice_mut(&mut values)[..total_bytes]).map_err(damaged)?;

    // Pixels that grow are converted from the last back, so that no float overwrites a pixel that is yet to be read.
    let pixels_grow = pixel_bytes < size_of::<f32>();
    for done in 0..count {
        let index = if pixels_grow { count - 1 - done } else { done };
        let first = index * layout.samples;
        values[index] = if depth == Depth::Byte {
            let bytes: &[u8] = bytemuck::cast_slice(&values);
            layout.pick(channel, |sample| f32::from(bytes[first + sample]) / 255.0)
        } else {
            let words: &[u16] = bytemuck::cast_slice(&values);
            layout.pick(channel, |sample| f32::from(words[first + sample]) / 65535.0)
        };
    }
    values.truncate(count);
    values.shrink_to_fit();
    Ok(values)
}

/// Whether an end marker follows the start of a JPEG's pixels. It rewinds the reader afterwards.
///
/// The decoder cannot tell us: it paints what a short file lacks in grey, and says nothing.
fn jpeg_has_end(reader: &mut Reader) -> std::io::Result<bool> {
    // A marker is the prefix, and then one of the other bytes.
    const MARKER_PREFIX: u8 = 0xff;
    const START_OF_SCAN: u8 = 0xda;
    const END_OF_IMAGE: u8 = 0xd9;
    const FIRST_APPLICATION: u8 = 0xe0;
    const LAST_APPLICATION: u8 = 0xef;
    const COMMENT: u8 = 0xfe;
    const QUANTIZATION_TABLE: u8 = 0xdb;
    const HUFFMAN_TABLE: u8 = 0xc4;

    let mut has_scan = false;
    let mut has_end = false;
    while !has_end && reader.skip_until(MARKER_PREFIX)? > 0 {
        match reader.fill_buf()?.first().copied() {
            Some(START_OF_SCAN) => has_scan = true,
            Some(END_OF_IMAGE) => has_end = has_scan,
            // These may hold any bytes. For example, an application's segment may hold a thumbnail with an end of its own.
            Some(FIRST_APPLICATION..=LAST_APPLICATION | COMMENT | QUANTIZATION_TABLE | HUFFMAN_TABLE) => {
                skip_jpeg_segment(reader)?;
            }
            _ => {}
        }
    }
    reader.rewind()?;
    Ok(has_end)
}

/// Skips the second byte of a marker, and its segment. That starts with a length of two bytes, which counts itself.
fn skip_jpeg_segment(reader: &mut Reader) -> std::io::Result<()> {
    let mut head = [0; 3];
    if reader.read_exact(&mut head).is_ok() {
        let [_marker, high, low] = head;
        let rest = u16::from_be_bytes([high, low]).saturating_sub(2);
        reader.seek_relative(rest.into())?;
    }
    Ok(())
}
