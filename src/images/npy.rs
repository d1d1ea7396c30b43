//! The header of NumPy's `.npy` files.

use std::io::Read;

use super::array::{Array, NumberKind, SampleType};
use super::decoding::{Opened, Reader, Result, damaged};

const MAX_HEADER_BYTES: u32 = 1 << 16;

pub fn open(mut reader: Reader) -> Result<Opened> {
    let header = read_header(&mut reader).map_err(damaged)?;
    let array = parse_header(&header.replace([' ', '\'', '"'], ""))
        .ok_or("it is not an array of numbers with the shape (rows, columns), or (rows, columns, 1 to 4)")?;
    Ok(array.open(reader))
}

/// Reads the header's text, which is a Python dictionary, and leaves the reader at the array.
fn read_header(reader: &mut Reader) -> std::io::Result<String> {
    // The file starts with six magic bytes and two of its version. The header's length follows.
    let mut start = [0; 12];
    reader.read_exact(&mut start)?;
    let [.., major_version, _minor_version, a, b, c, d] = start;
    let length = if major_version == 1 {
        // This version's length has only two bytes.
        reader.seek_relative(-2)?;
        u16::from_le_bytes([a, b]).into()
    } else {
        u32::from_le_bytes([a, b, c, d]).min(MAX_HEADER_BYTES)
    };
    let mut header = vec![0; length as usize];
    reader.read_exact(&mut header)?;
    Ok(String::from_utf8_lossy(&header).into_owned())
}

/// Parses a header with no spaces or quotes, such as `{descr:<f4,fortran_order:False,shape:(3,4),}`.
fn parse_header(header: &str) -> Option<Array> {
    let between = |start: &str, end: char| {
        let (_, rest) = header.split_once(start)?;
        rest.split([end, '}']).next()
    };
    let sample_type = parse_sample_type(between("descr:", ',')?)?;
    let is_column_major = between("fortran_order:", ',')? == "True";
    let sides = between("shape:(", ')')?.split_terminator(',');
    // Python 2 ends a long integer with `L`.
    let shape: Vec<u64> = sides.map(|side| side.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    let (size, samples_per_pixel) = match shape[..] {
        [height, width] | [height, width, 1] | [1, height, width @ (5..)] => ([width, height], 1),
        [height, width, samples @ 2..=4] if !is_column_major => ([width, height], samples as usize),
        _ => return None,
    };
    Some(Array { size, samples_per_pixel, sample_type, is_column_major })
}

/// Parses a type such as `<f4`, which has a byte order, a kind and a number of bytes.
fn parse_sample_type(text: &str) -> Option<SampleType> {
    let &[order, kind, digit @ (b'1' | b'2' | b'4' | b'8')] = text.as_bytes() else { return None };
    let bytes = usize::from(digit - b'0');
    let kind = match kind {
        b'u' => NumberKind::Unsigned,
        // A boolean is the integer 0 or 1.
        b'i' | b'b' => NumberKind::Signed,
        b'f' if bytes >= 2 => NumberKind::Float,
        _ => return None,
    };
    Some(SampleType { kind, bytes, is_big_endian: order == b'>' })
}
