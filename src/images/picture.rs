//! PNG and JPEG.

use std::io::{BufRead, Seek};

use image::{ImageDecoder, ImageFormat, metadata::Orientation};

use super::{Bands, Depth, Opened, Reader, Result, cause, damaged, room_for};
use crate::nodes::ImageChannel;

pub fn open(mut reader: Reader, format: ImageFormat) -> Result<Opened> {
    let is_cut_short = format == ImageFormat::Jpeg && !jpeg_ends(&mut reader).map_err(cause)?;
    let mut file = image::ImageReader::with_format(reader, format);
    // The size is checked once it is known. This limit is for what a decoder holds besides the pixels.
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(1 << 29);
    file.limits(limits);
    let mut decoder = file.into_decoder().map_err(damaged)?;
    let (width, height) = decoder.dimensions();
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    let is_turned = matches!(orientation.to_exif(), 5..);
    let color = decoder.color_type();
    let (bands, pixel_bytes) = (Bands::usual(color.channel_count().into(), true), usize::from(color.bytes_per_pixel()));
    let decode = move |count: usize, channel: ImageChannel| {
        if is_cut_short {
            return Err(damaged("it has no end marker"));
        }
        // The pixels are decoded into the floats' own memory, and turned into floats in an order that overwrites none.
        let mut values = room_for(count.max((count * pixel_bytes).div_ceil(4)))?;
        decoder.read_image(&mut bytemuck::cast_slice_mut(&mut values)[..count * pixel_bytes]).map_err(damaged)?;
        for index in (0..count).map(|index| if pixel_bytes < 4 { count - 1 - index } else { index }) {
            values[index] = if pixel_bytes == bands.count {
                bands.pick(channel, |band| {
                    f32::from(bytemuck::cast_slice::<_, u8>(&values)[index * bands.count + band]) / 255.0
                })
            } else {
                bands.pick(channel, |band| {
                    f32::from(bytemuck::cast_slice::<_, u16>(&values)[index * bands.count + band]) / 65535.0
                })
            };
        }
        values.truncate(count);
        values.shrink_to_fit();
        Ok(upright(values, [width, height], orientation.to_exif()))
    };
    let size = if is_turned { [height, width] } else { [width, height] };
    Ok(Opened {
        size: size.map(u64::from),
        depth: if pixel_bytes == bands.count { Depth::Byte } else { Depth::Word },
        decode: Box::new(decode),
    })
}

/// The decoder paints what a short file lacks in grey, and says nothing. Whether an end follows the last scan's start.
fn jpeg_ends(reader: &mut Reader) -> std::io::Result<bool> {
    let (mut ends, mut in_the_picture) = (false, false);
    while reader.skip_until(0xff)? > 0 {
        match reader.fill_buf()?.first() {
            Some(0xda) => (ends, in_the_picture) = (false, true),
            Some(0xd9) if in_the_picture => {
                ends = true;
                break;
            }
            // A thumbnail has an end of its own, inside an application's segment.
            Some(0xe0..=0xef | 0xfe | 0xdb | 0xc4) => {
                let mut head = [0; 3];
                if std::io::Read::read_exact(reader, &mut head).is_ok() {
                    reader.seek_relative(i64::from(u16::from_be_bytes([head[1], head[2]]).saturating_sub(2)))?;
                }
            }
            _ => {}
        }
    }
    reader.rewind().map(|()| ends)
}

/// As a camera's or a paint program's EXIF tag says that it is shown.
pub fn upright(values: Vec<f32>, size: [u32; 2], tag: u8) -> Vec<f32> {
    let [width, height] = size.map(|side| side as usize);
    if tag == 1 {
        return values;
    }
    let stored = |index: usize| {
        let [x, y] = if tag >= 5 { [index / height, index % height] } else { [index % width, index / width] };
        let x = if matches!(tag, 2 | 3 | 7 | 8) { width - 1 - x } else { x };
        values[x + width * if matches!(tag, 3 | 4 | 6 | 7) { height - 1 - y } else { y }]
    };
    (0..values.len()).map(stored).collect()
}
