//! Atomic writing: a file appears under its final name only when it is complete.
//!
//! Until then it is called `.NAME.RANDOM.part`, in the same folder. Shared disks may lack locks, flushes and hard links,
//! so each of those is used where it works, and nothing depends on it.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

const SUFFIX: &str = ".part";
const RANDOM_LETTERS: usize = 8;
/// A hidden name holds at most this many bytes of the final one, so that the longest names still fit.
const MAX_NAME_BYTES: usize = 200;
/// A flush starts in the background this often, so that the disk works during the export and not after it.
const BYTES_PER_FLUSH: usize = 16 << 20;

/// The hidden names of this process's pending files. Files are created and renamed under its lock.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a name in [`UNFINISHED`] for as long as it lives.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// Removes every unfinished file, for a process that is about to end without waiting for its threads. Any thread that
/// would then create or rename a file waits for ever, because the lock is never released.
#[doc(hidden)]
pub fn abandon_unfinished_files() {
    let paths = unfinished();
    for path in paths.iter() {
        std::fs::remove_file(path).ok();
    }
    std::mem::forget(paths);
}

/// A file that is written under a hidden name beside its destination. Dropping it removes what was written.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    /// The bytes written since the last flush began.
    unflushed: usize,
    /// The thread of the latest background flush.
    flushing: Option<JoinHandle<io::Result<()>>>,
    _listed: Listed,
}

impl PendingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        // A symbolic link is followed, so that its target is replaced and the link stays.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if destination.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mut listed = unfinished();
        let temporary = make_hidden(&destination, |path| File::create_new(path))?;
        listed.push(temporary.path().to_owned());
        drop(listed);
        let _listed = Listed(temporary.path().to_owned());
        // The lock keeps another run to the same file from removing this one as abandoned.
        temporary.as_file().try_lock().ok();
        if let Ok(old) = destination.metadata() {
            temporary.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { temporary, destination, unflushed: 0, flushing: None, _listed })
    }

    /// A pending file that holds these bytes.
    pub fn with_contents(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut pending = Self::create(path).map_err(io_error(path))?;
        pending.write_all(bytes).map_err(io_error(path))?;
        Ok(pending)
    }

    /// Flushes the file to disk, and gives it its final name. It fails with `AlreadyExists` where there is a file already.
    pub fn commit_new(self) -> io::Result<()> {
        let Self { temporary, destination, _listed, .. } = self.finished()?;
        match std::fs::hard_link(temporary.path(), &destination) {
            Ok(()) => Ok(()),
            Err(_) if destination.exists() => Err(ErrorKind::AlreadyExists.into()),
            // The disk has no hard links.
            Err(_) => temporary.persist(destination).map(drop).map_err(|failure| failure.error),
        }
    }

    /// Flushes the file, and checks that the disk holds all of it under its hidden name.
    fn finished(mut self) -> io::Result<Self> {
        let last_flush = flush(self.temporary.as_file());
        let background_flush = self.finish_flushing();
        last_flush.and(background_flush)?;
        let written = self.temporary.as_file().metadata()?.len();
        // Closing a handle is what sends the data to a server that takes no flush.
        drop(self.temporary.as_file().try_clone()?);
        match self.temporary.path().metadata() {
            Ok(stored) if stored.len() == written => Ok(self),
            Ok(stored) => Err(io::Error::other(format!("the disk kept {} of its {written} bytes", stored.len()))),
            // Another run could not see the lock, and removed the file as abandoned. Its handle can still be read.
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let mut again = Self::create(&self.destination)?;
                self.temporary.rewind()?;
                io::copy(&mut self.temporary, &mut again)?;
                again.finished()
            }
            Err(error) => Err(error),
        }
    }

    /// Waits for the background flush. The system reports a failed flush only once, so its result must not be dropped.
    fn finish_flushing(&mut self) -> io::Result<()> {
        match self.flushing.take() {
            Some(thread) => thread.join().expect("flushing does not panic"),
            None => Ok(()),
        }
    }
}

impl Write for PendingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.unflushed >= BYTES_PER_FLUSH && self.flushing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.finish_flushing()?;
            let file = self.temporary.as_file().try_clone()?;
            self.flushing = std::thread::Builder::new().spawn(move || flush(&file)).ok();
            self.unflushed = 0;
        }
        let count = self.temporary.as_file().write(bytes)?;
        self.unflushed = self.unflushed.saturating_add(count);
        Ok(count)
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

/// Sends a file's data to the disk. It is not an error if the disk does not support that.
fn flush(file: &File) -> io::Result<()> {
    // std has no kind for these codes: Windows's "incorrect function" and "not supported", ENOTTY, and Apple's ENOTSUP.
    const UNSUPPORTED: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        &[25, 45]
    } else {
        &[25]
    };
    file.sync_data().or_else(|error| {
        let is_unsupported = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| UNSUPPORTED.contains(&code));
        if is_unsupported { Ok(()) } else { Err(error) }
    })
}

/// Flushes each file to disk, and gives them all their final names. If that fails for one, the others are put back as
/// they were. Each comes with the name that an error gives it.
pub(crate) fn commit_all(files: Vec<(PendingFile, &Path)>) -> Result<()> {
    // These take the lock when they are dropped, so they are declared before it, and outlive it.
    let mut listings = Vec::new();
    let mut renames = Vec::new();
    for (file, name) in files {
        let PendingFile { temporary, destination, _listed: listing, .. } = file.finished().map_err(io_error(name))?;
        listings.push(listing);
        renames.push((temporary, destination, name));
    }
    let count = renames.len();

    // Holding the lock keeps the process from being ended with only some of the files renamed.
    let _lock = unfinished();
    let mut backups: Vec<Backup> = Vec::new();
    for (index, (temporary, destination, name)) in renames.into_iter().enumerate() {
        // The last file needs no backup, as nothing can fail after it.
        let backup = (index + 1 < count).then(|| Backup::of(&destination));
        if let Err(failure) = temporary.persist(&destination) {
            for backup in backups {
                backup.restore();
            }
            return Err(io_error(name)(failure.error));
        }
        backups.extend(backup);
    }
    Ok(())
}

/// What was at a destination before a new file replaced it.
struct Backup {
    destination: PathBuf,
    /// A hidden hard link to the old file. The error is `NotFound` if there was no such file.
    link: io::Result<TempPath>,
}

impl Backup {
    fn of(destination: &Path) -> Self {
        let link = make_hidden(destination, |path| std::fs::hard_link(destination, path));
        Self { destination: destination.to_owned(), link: link.map(NamedTempFile::into_temp_path) }
    }

    /// Undoes the replacement. On a disk without hard links the old file is gone, and the new one stays.
    fn restore(self) {
        match self.link {
            Ok(link) => drop(link.persist(self.destination)),
            Err(error) if error.kind() == ErrorKind::NotFound => drop(std::fs::remove_file(self.destination)),
            Err(_) => {}
        }
    }
}

/// Has `make` create a file or a link under a new hidden name beside `destination`.
fn make_hidden<T>(destination: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    let prefix = format!(".{}.", short_name(destination));
    let mut builder = tempfile::Builder::new();
    builder.prefix(&prefix).suffix(SUFFIX).rand_bytes(RANDOM_LETTERS).make_in(folder_of(destination), make)
}

/// Replaces the file at `path` with these bytes, or leaves it as it was.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    remove_abandoned(folder_of(path), |name| name == short_name(path));
    commit_all(vec![(PendingFile::with_contents(path, bytes)?, path)])
}

/// Replaces the file at `path` with these bytes, or leaves it as it was. The error does not name the path.
#[doc(hidden)]
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write(path, bytes).map_err(|error| match error {
        Error::Io { source, .. } => source,
        other => io::Error::other(other),
    })
}

/// Checks that a file could be written at `path`, and leaves nothing behind.
#[doc(hidden)]
pub fn check_writable(path: &Path) -> io::Result<()> {
    PendingFile::create(path).map(drop)
}

/// Removes what killed runs left in `folder` on their way to a file whose name `is_ours` accepts. It must accept only
/// files that this run is to write, or that are there already.
pub(crate) fn remove_abandoned(folder: &Path, is_ours: impl Fn(&str) -> bool) {
    let Ok(entries) = folder.read_dir() else { return };
    for entry in entries.flatten() {
        if destination_of(&entry.file_name().to_string_lossy()).is_some_and(&is_ours) && !is_locked(&entry.path()) {
            std::fs::remove_file(entry.path()).ok();
        }
    }
}

/// The [`short_name`] of a pending file's destination, if `hidden_name` is that of a pending file.
fn destination_of(hidden_name: &str) -> Option<&str> {
    let (destination, random) = hidden_name.strip_prefix('.')?.strip_suffix(SUFFIX)?.rsplit_once('.')?;
    (random.len() == RANDOM_LETTERS).then_some(destination)
}

/// Whether a running process is still writing this file.
fn is_locked(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| matches!(file.try_lock_shared(), Err(std::fs::TryLockError::WouldBlock)))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file's name as it appears within its hidden one.
pub(crate) fn short_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name[..name.floor_char_boundary(MAX_NAME_BYTES)].to_owned()
}

/// A function that turns an I/O error into one that names `path`.
pub(crate) fn io_error(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn when_one_file_cannot_take_its_name_the_others_are_put_back() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["old", "new", "blocked", "last"].map(|name| folder.path().join(name));
        std::fs::write(&paths[0], "old").unwrap();
        let files = paths.iter().map(|path| (PendingFile::with_contents(path, b"new").unwrap(), &**path)).collect();
        std::fs::create_dir(&paths[2]).unwrap();

        assert!(matches!(commit_all(files), Err(Error::Io { path, .. }) if path == paths[2]));
        assert_eq!(std::fs::read(&paths[0]).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 2);
    }
}
