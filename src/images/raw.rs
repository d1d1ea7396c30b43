//! Plain arrays of numbers: NumPy's, and r16 and f32 with no header.

use std::io::{Read, Seek};
use std::path::Path;

use super::{Bands, Depth, Opened, Reader, Request, Result, cause, damaged, room_for};
use crate::nodes::ImageChannel;
use crate::text::Text;

/// In NumPy's terms: `u`, `i`, `f` or `b`, with its bytes.
#[derive(Clone, Copy)]
pub struct Number {
    kind: u8,
    bytes: usize,
    is_big_endian: bool,
}

struct Array {
    size: [u64; 2],
    bands: usize,
    number: Number,
    columns_first: bool,
}

pub fn open_npy(mut reader: Reader) -> Result<Opened> {
    let mut start = [0; 12];
    reader.read_exact(&mut start).map_err(damaged)?;
    let (before, length) = match start {
        [.., 1, _, low, high, _, _] => (10, u16::from_le_bytes([low, high]).into()),
        [.., a, b, c, d] => (12, u32::from_le_bytes([a, b, c, d]).min(1 << 16)),
    };
    let mut header = vec![0; length as usize];
    reader.seek_relative(before - 12).and_then(|()| reader.read_exact(&mut header)).map_err(damaged)?;
    let array = array_of(&String::from_utf8_lossy(&header).replace([' ', '\'', '"'], ""));
    let array =
        array.ok_or("it is not an array of numbers with the shape (rows, columns), or (rows, columns, 1 to 4)")?;
    opened(reader, array)
}

/// From `{descr:<f4,fortran_order:False,shape:(3,4),}`.
fn array_of(header: &str) -> Option<Array> {
    let between = |start: &str, end: char| header.split_once(start)?.1.split([end, '}']).next();
    let &[order, kind, bytes @ (b'1' | b'2' | b'4' | b'8')] = between("descr:", ',')?.as_bytes() else { return None };
    let number = Number { kind, bytes: usize::from(bytes - b'0'), is_big_endian: order == b'>' };
    let shape: Option<Vec<u64>> =
        between("shape:(", ')')?.split_terminator(',').map(|side| side.trim_end_matches('L').parse().ok()).collect();
    let columns_first = between("fortran_order:", ',')? == "True";
    let (size, bands) = match shape?[..] {
        [height, width] | [height, width, 1] | [1, height, width @ (5..)] => ([width, height], 1),
        [height, width, bands @ 2..=4] if !columns_first => ([width, height], bands as usize),
        _ => return None,
    };
    matches!((kind, number.bytes), (b'u' | b'i' | b'b', _) | (b'f', 2..)).then_some(Array {
        size,
        bands,
        number,
        columns_first,
    })
}

/// What a file of this name holds, if it is of a kind that has no header.
pub fn headerless_number(path: &Path) -> Option<Number> {
    match &*path.extension()?.to_string_lossy().to_lowercase() {
        "r16" | "raw" => Some(Number { kind: b'u', bytes: 2, is_big_endian: false }),
        "f32" => Some(Number { kind: b'f', bytes: 4, is_big_endian: false }),
        _ => None,
    }
}

fn size_in_sidecar(path: &Path) -> Option<[u64; 2]> {
    let sidecar: serde_json::Value =
        serde_json::from_str(&Text::read(&path.with_extension("json"), 4096).ok()?.content).ok()?;
    Some([sidecar["width"].as_u64()?, sidecar["height"].as_u64()?])
}

pub fn is_size_guessed(path: &Path) -> bool {
    headerless_number(path).is_some() && size_in_sidecar(path).is_none()
}

/// Its size comes from Unreal's sidecar, or else it has the proportions of its area, or else it is square.
pub fn open_headerless(reader: Reader, request: &Request, number: Number) -> Result<Opened> {
    let (length, given) = (reader.get_ref().metadata().map_err(cause)?.len(), size_in_sidecar(&request.path));
    let fitting = |bands: usize| {
        let count = length / (bands * number.bytes) as u64;
        let shaped = |aspect: f64| {
            let near = (count as f64 * aspect).sqrt().round() as u64;
            let widths =
                (near.saturating_sub(2 * aspect.ceil() as u64).max(1)..=near + 2 * aspect.ceil() as u64).take(64);
            widths.map(move |width| [width, (width as f64 / aspect).round() as u64])
        };
        let mut sizes = given.into_iter().chain(
            [request.aspect, 1.0]
                .into_iter()
                .filter(|aspect| given.is_none() && (1e-5..1e5).contains(aspect))
                .flat_map(shaped),
        );
        let size = sizes.find(|[width, height]| {
            width.saturating_mul(*height).saturating_mul((bands * number.bytes) as u64) == length
        })?;
        Some(Array { size, bands, number, columns_first: false })
    };
    let array = [1, 3, 4].into_iter().filter(|&bands| bands == 1 || number.kind == b'f').find_map(fitting).ok_or_else(|| {
        if let Some([width, height]) = given {
            return damaged(format!("its {length} bytes are not the {width}x{height} samples that its .json says"));
        }
        format!(
            "its {length} bytes are not a square of {}-byte samples, nor in the proportions of its area. It may be cut short; if not, \
             put its size in a .json of the same name, as {{\"width\": 1009, \"height\": 505}}",
            number.bytes
        )
    })?;
    opened(reader, array)
}

fn opened(mut reader: Reader, Array { size, bands, number, columns_first }: Array) -> Result<Opened> {
    let decode = move |count: usize, channel: ImageChannel| {
        let (pixel_bytes, [width, height]) = (bands * number.bytes, size.map(|side| side as usize));
        let left = reader.get_ref().metadata().map_err(cause)?.len() - reader.stream_position().map_err(cause)?;
        if left < (count * pixel_bytes) as u64 {
            return Err(damaged(format!("it has {left} bytes of the {} that it needs", count * pixel_bytes)));
        }
        let (lines, length, [line_stride, stride]) =
            if columns_first { (width, height, [1, width]) } else { (height, width, [width, 1]) };
        let (bands, mut values, mut line) =
            (Bands::usual(bands, number.kind == b'u'), room_for(count)?, vec![0; length * pixel_bytes]);
        for first in (0..lines).map(|line| line * line_stride) {
            reader.read_exact(&mut line).map_err(damaged)?;
            for (value, pixel) in values[first..].iter_mut().step_by(stride).zip(line.chunks_exact(pixel_bytes)) {
                *value = bands.pick(channel, |band| number.read(&pixel[band * number.bytes..][..number.bytes]));
            }
        }
        Ok(values)
    };
    Ok(Opened {
        size,
        depth: if (number.kind, number.bytes) == (b'u', 1) { Depth::Byte } else { Depth::Other },
        decode: Box::new(decode),
    })
}

impl Number {
    fn read(self, bytes: &[u8]) -> f32 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let (bits, unused) = (
            if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) },
            64 - 8 * self.bytes,
        );
        match (self.kind, self.bytes) {
            (b'u', _) => (bits as f64 / (u64::MAX >> unused) as f64) as f32,
            (b'f', 2) => exr::prelude::f16::from_bits(bits as u16).into(),
            (b'f', 4) => f32::from_bits(bits as u32),
            (b'f', _) => f64::from_bits(bits) as f32,
            _ => ((bits << unused) as i64 >> unused) as f32,
        }
    }
}
