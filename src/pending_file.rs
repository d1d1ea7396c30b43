//! Files that appear under their final name only when whole.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use tempfile::NamedTempFile;

use crate::{Error, Result};

const SUFFIX: &str = ".part";
const RANDOM_LETTERS: usize = 8;
/// The disk is set to work this often, so that it runs beside the generating and not after it.
const BYTES_A_FLUSH: usize = 16 << 20;

/// A file that is written under a hidden name beside its destination. Dropping it removes what was written.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    unflushed: usize,
    flushing: Option<JoinHandle<io::Result<()>>>,
}

impl PendingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        // A link keeps pointing at the file that it names.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut builder = tempfile::Builder::new();
        let prefix = prefix_of(&destination);
        builder.prefix(&prefix).suffix(SUFFIX).rand_bytes(RANDOM_LETTERS);
        let temporary = builder.make_in(folder_of(&destination), |path| File::create_new(path))?;
        // The lock ends with the process, which is how a later run tells a dead file from a live one.
        temporary.as_file().try_lock().ok();
        if let Ok(old) = destination.metadata() {
            temporary.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { temporary, destination, unflushed: 0, flushing: None })
    }

    /// Flushes the file to disk, and gives it its final name.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush_all()?;
        self.temporary.persist(&self.destination).map(drop).map_err(|failure| failure.error)
    }

    /// As [`Self::commit`], but fails with `AlreadyExists` where there is a file already.
    pub fn commit_new(mut self) -> io::Result<()> {
        self.flush_all()?;
        self.temporary.persist_noclobber(&self.destination).map(drop).map_err(|failure| failure.error)
    }

    fn flush_all(&mut self) -> io::Result<()> {
        self.temporary.as_file().sync_data().and(self.finish_flushing())
    }

    /// The system reports a failed flush only once, so no flush's result may be dropped.
    fn finish_flushing(&mut self) -> io::Result<()> {
        self.flushing.take().map_or(Ok(()), |thread| thread.join().expect("flushing does not panic"))
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unflushed >= BYTES_A_FLUSH && self.flushing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.finish_flushing()?;
            let file = self.temporary.as_file().try_clone()?;
            (self.flushing, self.unflushed) = (std::thread::Builder::new().spawn(move || file.sync_data()).ok(), 0);
        }
        self.temporary.as_file().write(bytes).inspect(|&count| self.unflushed = self.unflushed.saturating_add(count))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.temporary.as_file().flush()
    }
}

impl Seek for PendingFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.temporary.as_file().seek(to)
    }
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written =
        PendingFile::create(path).and_then(|mut pending| pending.write_all(bytes).and_then(|()| pending.commit()));
    written.map_err(io_error(path))
}

/// Removes what killed runs left in `folder` on their way to a file whose name `is_ours` accepts.
pub(crate) fn remove_abandoned(folder: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let parts = name.strip_prefix('.').and_then(|name| name.strip_suffix(SUFFIX)?.rsplit_once('.'));
        let ours = parts.is_some_and(|(destination, random)| random.len() == RANDOM_LETTERS && is_ours(destination));
        if ours && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            std::fs::remove_file(entry.path()).ok();
        }
    }
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file's name as it appears in its temporary one: cut short, so that the longest names still fit.
pub(crate) fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name[..name.floor_char_boundary(200)].to_owned()
}

fn prefix_of(path: &Path) -> String {
    format!(".{}.", short_name(path))
}

pub(crate) fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}
