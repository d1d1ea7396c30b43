//! A plain array of numbers, as NumPy's files and those with no header hold it.

use std::io::{Read, Seek};

use super::decoding::{Depth, Opened, Reader, Result, damaged, file_length, message, zeroed_floats};
use super::pixel_layout::PixelLayout;
use crate::nodes::ImageChannel;

#[derive(Clone, Copy, PartialEq)]
pub enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

/// How one sample is stored.
#[derive(Clone, Copy)]
pub struct SampleType {
    pub kind: NumberKind,
    /// This is 1, 2, 4 or 8.
    pub bytes: usize,
    pub is_big_endian: bool,
}

pub struct Array {
    /// The columns and rows.
    pub size: [u64; 2],
    pub samples_per_pixel: usize,
    pub sample_type: SampleType,
    /// Whether it is stored column by column, as in Fortran.
    pub is_column_major: bool,
}

impl Array {
    /// The reader must be at the array's first byte.
    pub fn open(self, reader: Reader) -> Opened {
        let size = self.size;
        let is_byte = self.sample_type.kind == NumberKind::Unsigned && self.sample_type.bytes == 1;
        let depth = if is_byte { Depth::Byte } else { Depth::Other };
        let decode = move |count: usize, channel: ImageChannel| self.read(reader, count, channel);
        Opened { size, depth, decode: Box::new(decode) }
    }

    fn read(&self, mut reader: Reader, count: usize, channel: ImageChannel) -> Result<Vec<f32>> {
        let sample_type = self.sample_type;
        let pixel_bytes = self.samples_per_pixel * sample_type.bytes;
        let needed = count * pixel_bytes;
        let remaining = file_length(&reader)? - reader.stream_position().map_err(message)?;
        if remaining < needed as u64 {
            return Err(damaged(format!("it has {remaining} bytes of the {needed} that it needs")));
        }

        // A line is a row or a column, whichever the file keeps together. The strides say where it goes in `values`.
        let [width, height] = self.size.map(|side| side as usize);
        let [line_count, line_length] = if self.is_column_major { [width, height] } else { [height, width] };
        let [line_stride, pixel_stride] = if self.is_column_major { [1, width] } else { [width, 1] };
        let layout = PixelLayout::new(self.samples_per_pixel, sample_type.kind == NumberKind::Unsigned);
        let mut values = zeroed_floats(count)?;
        let mut line = vec![0; line_length * pixel_bytes];
        for line_index in 0..line_count {
            reader.read_exact(&mut line).map_err(damaged)?;
            let destinations = values[line_index * line_stride..].iter_mut().step_by(pixel_stride);
            for (value, pixel) in destinations.zip(line.chunks_exact(pixel_bytes)) {
                let sample = |index: usize| sample_type.read(&pixel[index * sample_type.bytes..][..sample_type.bytes]);
                *value = layout.pick(channel, sample);
            }
        }
        Ok(values)
    }
}

impl SampleType {
    /// Reads an unsigned sample as 0 to 1, and any other as it is.
    fn read(self, bytes: &[u8]) -> f32 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
        let unused_bits = 64 - 8 * self.bytes;
        match (self.kind, self.bytes) {
            (NumberKind::Unsigned, _) => (bits as f64 / (u64::MAX >> unused_bits) as f64) as f32,
            // Shifting up and back down extends the sign.
            (NumberKind::Signed, _) => ((bits << unused_bits) as i64 >> unused_bits) as f32,
            (NumberKind::Float, 2) => exr::prelude::f16::from_bits(bits as u16).into(),
            (NumberKind::Float, 4) => f32::from_bits(bits as u32),
            (NumberKind::Float, _) => f64::from_bits(bits) as f32,
        }
    }
}
