//! Files that appear under their final name only when whole.
//!
//! Shared disks may lack locks, flushes and hard links, so each is used where it works, and nothing rests on it.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

const SUFFIX: &str = ".part";
const RANDOM_LETTERS: usize = 8;
/// The disk is set to work this often, so that it runs beside the generating and not after it.
const BYTES_A_FLUSH: usize = 16 << 20;

/// The hidden names of this process's pending files. Files are created and named under its lock.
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
/// would then create or name a file waits for ever.
#[doc(hidden)]
pub fn abandon_unfinished_files() {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::mem::forget(paths);
}

/// A file that is written under a hidden name beside its destination. Dropping it removes what was written.
pub(crate) struct PendingFile {
    temporary: NamedTempFile,
    destination: PathBuf,
    unflushed: usize,
    flushing: Option<JoinHandle<io::Result<()>>>,
    _listed: Listed,
}

impl PendingFile {
    pub fn create(path: &Path) -> io::Result<Self> {
        // A link keeps pointing at the file that it names.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if destination.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        let mut listed = unfinished();
        let temporary = make_hidden(&destination, |path| File::create_new(path))?;
        listed.push(temporary.path().to_owned());
        drop(listed);
        let _listed = Listed(temporary.path().to_owned());
        // It keeps another run to the same file from removing this one.
        temporary.as_file().try_lock().ok();
        if let Ok(old) = destination.metadata() {
            temporary.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { temporary, destination, unflushed: 0, flushing: None, _listed })
    }

    /// One that holds these bytes.
    pub fn with_contents(path: &Path, bytes: &[u8]) -> Result<Self> {
        let written = Self::create(path).and_then(|mut pending| pending.write_all(bytes).map(|()| pending));
        written.map_err(io_error(path))
    }

    /// Flushes the file to disk, and gives it its final name. It fails with `AlreadyExists` where there is a file already.
    pub fn commit_new(self) -> io::Result<()> {
        let Self { temporary, destination, _listed, .. } = self.finished()?;
        match std::fs::hard_link(temporary.path(), &destination) {
            Err(_) if destination.exists() => Err(ErrorKind::AlreadyExists.into()),
            Err(_) => temporary.persist(destination).map(drop).map_err(|failure| failure.error),
            linked => linked,
        }
    }

    /// The file, whole on the disk under a hidden name.
    fn finished(mut self) -> io::Result<Self> {
        flush(self.temporary.as_file()).and(self.finish_flushing())?;
        let written = self.temporary.as_file().metadata()?.len();
        // Closing a handle is what sends the data to a server that takes no flush.
        drop(self.temporary.as_file().try_clone()?);
        match self.temporary.path().metadata() {
            Ok(stored) if stored.len() == written => Ok(self),
            Ok(stored) => Err(io::Error::other(format!("the disk kept {} of its {written} bytes", stored.len()))),
            // Another run to the same file could not see the lock, and took this for abandoned.
            Err(error) if error.kind() == ErrorKind::NotFound => {
                let mut again = Self::create(&self.destination)?;
                self.temporary.rewind()?;
                io::copy(&mut self.temporary, &mut again)?;
                again.finished()
            }
            Err(error) => Err(error),
        }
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
            (self.flushing, self.unflushed) = (std::thread::Builder::new().spawn(move || flush(&file)).ok(), 0);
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

/// A disk that cannot flush is no failure.
fn flush(file: &File) -> io::Result<()> {
    // Those that std has no kind for: Windows's "incorrect function" and "not supported", ENOTTY, and Apple's ENOTSUP.
    const UNSUPPORTED: &[i32] = if cfg!(windows) {
        &[1, 50]
    } else if cfg!(target_vendor = "apple") {
        &[25, 45]
    } else {
        &[25]
    };
    file.sync_data().or_else(|error| {
        let lacking = matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
            || error.raw_os_error().is_some_and(|code| UNSUPPORTED.contains(&code));
        if lacking { Ok(()) } else { Err(error) }
    })
}

/// Flushes each file to disk, and gives them all their final names. If that fails for one, the others are put back as
/// they were. Each comes with the name that an error gives it.
pub(crate) fn commit_all(files: Vec<(PendingFile, &Path)>) -> Result<()> {
    let finish = |(file, name): (PendingFile, _)| Ok((file.finished().map_err(io_error(name))?, name));
    let files: Vec<_> = files.into_iter().map(finish).collect::<Result<_>>()?;
    let count = files.len();
    let (files, _listed): (Vec<_>, Vec<_>) =
        files.into_iter().map(|(file, name)| ((file.temporary, file.destination, name), file._listed)).unzip();

    let (_not_abandoned_meanwhile, mut replaced) = (unfinished(), Vec::new());
    for (temporary, destination, name) in files {
        // Nothing can fail after the last.
        let old = (replaced.len() + 1 < count).then(|| Replaced::keep(&destination));
        if let Err(failure) = temporary.persist(&destination) {
            replaced.into_iter().for_each(Replaced::put_back);
            return Err(io_error(name)(failure.error));
        }
        replaced.extend(old);
    }
    Ok(())
}

/// What a name stood for before a file took it.
struct Replaced {
    destination: PathBuf,
    /// A second, hidden name of the old file; or why there is none.
    link: io::Result<TempPath>,
}

impl Replaced {
    fn keep(destination: &Path) -> Self {
        let link = make_hidden(destination, |path| std::fs::hard_link(destination, path));
        Self { destination: destination.to_owned(), link: link.map(NamedTempFile::into_temp_path) }
    }

    /// On a disk without hard links the old file is gone, and the new one stays.
    fn put_back(self) {
        match self.link {
            Ok(link) => drop(link.persist(self.destination)),
            Err(error) if error.kind() == ErrorKind::NotFound => drop(std::fs::remove_file(self.destination)),
            Err(_) => {}
        }
    }
}

/// Makes something under a new hidden name beside `destination`.
fn make_hidden<T>(destination: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    let (mut builder, prefix) = (tempfile::Builder::new(), prefix_of(destination));
    builder.prefix(&prefix).suffix(SUFFIX).rand_bytes(RANDOM_LETTERS).make_in(folder_of(destination), make)
}

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    remove_abandoned(folder_of(path), |name| name == short_name(path));
    commit_all(vec![(PendingFile::with_contents(path, bytes)?, path)])
}

/// Removes what killed runs left in `folder` on their way to a file whose name `is_ours` accepts. It must accept only
/// files that this run is to write, or that are there already.
pub(crate) fn remove_abandoned(folder: &Path, is_ours: impl Fn(&str) -> bool) {
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let parts = name.strip_prefix('.').and_then(|name| name.strip_suffix(SUFFIX)?.rsplit_once('.'));
        let ours = parts.is_some_and(|(destination, random)| random.len() == RANDOM_LETTERS && is_ours(destination));
        let is_held = |file: File| matches!(file.try_lock_shared(), Err(std::fs::TryLockError::WouldBlock));
        if ours && !File::open(entry.path()).is_ok_and(is_held) {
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
