//! Asking for a file or a folder in the system's own dialog.

use std::path::PathBuf;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::document::{Source, heightmap};

/// What would drop unsaved changes.
#[derive(Clone)]
pub enum Leaving {
    Quit,
    Open(Source),
}

/// A dialog that is over sooner than this with no answer was never shown.
const QUICKEST_CANCEL: Duration = Duration::from_millis(350);

/// rfd answers alike for a cancelled dialog and for one that it could not show. Only its log tells them apart.
static HAS_FAILED: Listener = Listener(AtomicBool::new(false));

struct Listener(AtomicBool);

impl log::Log for Listener {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("rfd") && metadata.level() == log::Level::Error
    }

    fn log(&self, record: &log::Record<'_>) {
        let is_last_resort = self.enabled(record.metadata()) && record.args().to_string().contains("zenity");
        self.0.fetch_or(is_last_resort, Ordering::Relaxed);
    }

    fn flush(&self) {}
}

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
    log::set_logger(&HAS_FAILED).ok();
    log::set_max_level(log::LevelFilter::Error);
    HAS_FAILED.0.store(false, Ordering::Relaxed);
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
        None if HAS_FAILED.0.load(Ordering::Relaxed) || start.elapsed() < QUICKEST_CANCEL => Answer::Unasked,
        None => Answer::Cancelled,
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn a_missing_dialog_is_no_cancel_however_late_that_is_found() {
        // Only a process of its own can be kept from the desktop's dialogs.
        if std::env::var_os("DBUS_SESSION_BUS_ADDRESS").is_none_or(|bus| bus != "disabled:") {
            let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
            alone.arg("a_missing_dialog").env("DBUS_SESSION_BUS_ADDRESS", "disabled:").env("PATH", "/nowhere");
            return assert!(alone.output().unwrap().status.success());
        }
        for purpose in [Purpose::Open, Purpose::SaveAs(None), Purpose::ExportFolder] {
            let answer = begin(&Question { purpose, folder: ".".into(), name: String::new() });
            std::thread::sleep(QUICKEST_CANCEL);
            assert!(matches!(answer(), Answer::Unasked));
        }
    }
}
