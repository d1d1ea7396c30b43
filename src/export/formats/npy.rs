//! The header of a NumPy array, format 1.0.

/// Padded so that the data starts on a multiple of 64 bytes.
pub fn header([width, height]: [u32; 2], channels: usize) -> Vec<u8> {
    const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
    let depth = if channels > 1 { format!(", {channels}") } else { String::new() };
    let fields = format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}{depth}), }}");
    let before = MAGIC.len() + size_of::<u16>();
    let length = (before + fields.len() + 1).next_multiple_of(64) - before;
    [MAGIC, &(length as u16).to_le_bytes(), format!("{fields:<0$}\n", length - 1).as_bytes()].concat()
}
