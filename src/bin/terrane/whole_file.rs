//! Writing a small file so that it gets its name only when whole.

use std::io::Write;
use std::path::Path;

/// With no bytes, it is only tried. A link keeps pointing at its file, and that keeps its permissions.
pub fn write_whole(path: &Path, bytes: Option<&[u8]>) -> std::io::Result<()> {
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new()
        .prefix(".terrane-")
        .make_in(folder, |path| std::fs::File::create_new(path))
        .map_err(|error| error.kind())?;
    let Some(bytes) = bytes else { return Ok(()) };
    file.write_all(bytes)?;
    // Some shared disks take neither.
    path.metadata().and_then(|old| file.as_file().set_permissions(old.permissions())).ok();
    file.as_file().sync_data().ok();
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
