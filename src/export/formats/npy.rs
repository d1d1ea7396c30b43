//! The header of a NumPy array, format 1.0.

/// The format's magic string, and its version.
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The data starts on a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// The magic string, the length of the rest, and a Python dictionary that is padded with spaces and ends in a newline.
pub fn header([width, height]: [u32; 2], channels: usize) -> Vec<u8> {
    let depth = if channels > 1 { format!(", {channels}") } else { String::new() };
    let dictionary = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}{depth}), }}");
    let prefix_len = MAGIC.len() + size_of::<u16>();
    let text_len = (prefix_len + dictionary.len() + 1).next_multiple_of(ALIGNMENT) - prefix_len;
    let text = format!("{dictionary:<padded$}\n", padded = text_len - 1);
    [MAGIC, &(text_len as u16).to_le_bytes(), text.as_bytes()].concat()
}
