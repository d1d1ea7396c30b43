//! Files that appear under their final name only when whole.
//!
//! Shared disks may lack locks, flushes and hard links, so each is used where it works, and nothing rests on it.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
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
        // It keeps another run to the same file from removing this one.
        temporary.as_file().try_lock().ok();
        if let Ok(old) = destination.metadata() {
            temporary.as_file().set_permissions(old.permissions()).ok();
        }
        Ok(Self { temporary, destination, unflushed: 0, flushing: None })
    }

    /// Flushes the file to disk, and gives it its final name.
    pub fn commit(self) -> io::Result<()> {
        let Self { temporary, destination, .. } = self.finished()?;
        temporary.persist(destination).map(drop).map_err(|failure| failure.error)
    }

    /// As [`Self::commit`], but fails with `AlreadyExists` where there is a file already.
    pub fn commit_new(self) -> io::Result<()> {
        let Self { temporary, destination, .. } = self.finished()?;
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

pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    remove_abandoned(folder_of(path), |name| name == short_name(path));
    let written =
        PendingFile::create(path).and_then(|mut pending| pending.write_all(bytes).and_then(|()| pending.commit()));
    written.map_err(io_error(path))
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
