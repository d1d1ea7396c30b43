//! The window's way to the library's atomic writing.

use std::io;
use std::path::Path;

use terrane::export::{check_writable, write_atomically};

/// Writes a small file atomically. With no bytes, it only checks that the file could be written.
pub fn write_whole(path: &Path, bytes: Option<&[u8]>) -> io::Result<()> {
    // A message shows only the kind of a failure to create the file, without the system's code.
    check_writable(path).map_err(|error| error.kind())?;
    bytes.map_or(Ok(()), |bytes| write_atomically(path, bytes))
}
