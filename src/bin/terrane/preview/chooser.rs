//! Asking for a file or a folder in the system's own dialog.

use std::path::PathBuf;
use std::pin::Pin;
use std::time::{Duration, Instant};

use super::document::heightmap;
use super::editor::Leaving;

/// A dialog that is over sooner than this with no answer was never shown.
const QUICKEST_CANCEL: Duration = Duration::from_millis(350);

#[derive(Clone)]
pub enum Purpose {
    Open,
    SaveAs(Option<Leaving>),
    /// As a new world.
    Heightmap,
    /// For this node, or a new one.
    Image(Option<String>),
    ExportFolder,
}

#[derive(Clone)]
pub struct Question {
    pub purpose: Purpose,
    pub folder: PathBuf,
    pub name: String,
}

pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
    /// This system has no such dialog.
    Unasked,
}

impl Purpose {
    pub fn title(&self) -> &'static str {
        match self {
            Self::Open => "Open a recipe",
            Self::SaveAs(_) => "Save the recipe",
            Self::Heightmap => "Start from a heightmap",
            Self::Image(_) => "Choose an image",
            Self::ExportFolder => "Export into a folder",
        }
    }

    pub fn extensions(&self) -> &'static [&'static str] {
        match self {
            Self::Open | Self::SaveAs(_) => &["toml"],
            Self::Heightmap | Self::Image(_) => heightmap::EXTENSIONS,
            Self::ExportFolder => &[],
        }
    }
}

/// macOS needs the dialog begun on the window's thread. What this gives waits for it, on any other.
pub fn begin(Question { purpose, folder, name }: &Question) -> impl FnOnce() -> Answer + Send + use<> {
    let dialog = rfd::AsyncFileDialog::new().set_title(purpose.title()).set_directory(folder);
    let filtered = || {
        dialog
            .clone()
            .add_filter(if purpose.extensions() == ["toml"] { "Recipes" } else { "Images" }, purpose.extensions())
    };
    let picked: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match purpose {
        Purpose::SaveAs(_) => Box::pin(filtered().set_file_name(name).save_file()),
        Purpose::ExportFolder => Box::pin(dialog.pick_folder()),
        _ => Box::pin(filtered().pick_file()),
    };
    let start = Instant::now();
    move || match pollster::block_on(picked) {
        Some(file) => Answer::Chosen(file.path().to_owned()),
        None if start.elapsed() < QUICKEST_CANCEL => Answer::Unasked,
        None => Answer::Cancelled,
    }
}
