//! The pixels that some terrain still holds, so that an unchanged file is not decoded again.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use crate::nodes::ImageChannel;
use crate::recipe::{Pixels, WeakPixels};

/// One version of a file, read in one way.
#[derive(PartialEq)]
pub struct Key {
    /// The canonical path.
    pub path: PathBuf,
    pub channel: ImageChannel,
    pub is_upside_down: bool,
    /// The columns and rows. One file with no header can be read at several sizes.
    pub size: [u64; 2],
    pub file_length: u64,
    pub modified: Option<SystemTime>,
}

fn entries() -> MutexGuard<'static, Vec<(Key, WeakPixels)>> {
    static ENTRIES: Mutex<Vec<(Key, WeakPixels)>> = Mutex::new(Vec::new());
    ENTRIES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn find(key: &Key) -> Option<Pixels> {
    entries().iter().filter(|(known, _)| known == key).find_map(|(_, pixels)| pixels.upgrade())
}

/// Remembers these pixels without keeping them alive, and forgets any that have been dropped.
pub fn insert(key: Key, pixels: &Pixels) {
    let mut entries = entries();
    entries.retain(|(_, known)| known.upgrade().is_some());
    entries.push((key, pixels.downgrade()));
}
