//! Asking for a file or a folder in the system's own dialog.

use std::path::PathBuf;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::document::{Source, heightmap};

/// A dialog that ends sooner than this with no answer was never shown, since nobody can cancel so quickly.
const QUICKEST_CANCEL: Duration = Duration::from_millis(350);

/// An action that would drop unsaved changes.
#[derive(Clone)]
pub enum Leaving {
    Quit,
    Open(Source),
}

/// What a path is wanted for.
#[derive(Clone)]
pub enum Purpose {
    Open,
    /// The recipe is saved there, and then perhaps left.
    SaveAs(Option<Leaving>),
    /// The image becomes a new world.
    Heightmap,
    /// The image goes to the node of this name, or else to a new node.
    Image(Option<String>),
    ExportFolder,
}

/// What a file dialog asks for, with the folder and the file name that it shows.
#[derive(Clone)]
pub struct FileRequest {
    pub purpose: Purpose,
    pub folder: PathBuf,
    pub name: String,
}

pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
    /// This system has no file dialog.
    Unavailable,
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

/// Opens the system's dialog, and returns a function that waits for its answer.
///
/// Call this on the window's thread, as macOS requires, and call the function on any other.
pub fn open_system_dialog(request: &FileRequest) -> impl FnOnce() -> Answer + Send + use<> {
    let FileRequest { purpose, folder, name } = request;
    RFD_FAILURE.start_listening();
    let dialog = rfd::AsyncFileDialog::new().set_title(purpose.title()).set_directory(folder);
    let extensions = purpose.extensions();
    let picked: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match purpose {
        Purpose::Open => Box::pin(dialog.add_filter("Recipes", extensions).pick_file()),
        Purpose::SaveAs(_) => Box::pin(dialog.add_filter("Recipes", extensions).set_file_name(name).save_file()),
        Purpose::Heightmap | Purpose::Image(_) => Box::pin(dialog.add_filter("Images", extensions).pick_file()),
        Purpose::ExportFolder => Box::pin(dialog.pick_folder()),
    };
    let start = Instant::now();
    move || match pollster::block_on(picked) {
        Some(file) => Answer::Chosen(file.path().to_owned()),
        None if RFD_FAILURE.was_logged() || start.elapsed() < QUICKEST_CANCEL => Answer::Unavailable,
        None => Answer::Cancelled,
    }
}

/// A logger that notices when rfd could not show a dialog.
///
/// rfd returns `None` both for a dialog that was cancelled and for one that it could not show, and has no error type.
/// Only its log tells them apart, so this reads the text of that log.
struct RfdFailureListener {
    was_logged: AtomicBool,
}

static RFD_FAILURE: RfdFailureListener = RfdFailureListener { was_logged: AtomicBool::new(false) };

impl RfdFailureListener {
    /// On Linux, rfd tries the desktop portal and then this program. An error that names it means that both failed.
    const LAST_RESORT: &str = "zenity";

    fn start_listening(&'static self) {
        // This fails, harmlessly, on every call but the first.
        log::set_logger(self).ok();
        log::set_max_level(log::LevelFilter::Error);
        self.was_logged.store(false, Ordering::Relaxed);
    }

    fn was_logged(&self) -> bool {
        self.was_logged.load(Ordering::Relaxed)
    }
}

impl log::Log for RfdFailureListener {
    fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
        metadata.target().starts_with("rfd") && metadata.level() == log::Level::Error
    }

    fn log(&self, record: &log::Record<'_>) {
        if self.enabled(record.metadata()) && record.args().to_string().contains(Self::LAST_RESORT) {
            self.was_logged.store(true, Ordering::Relaxed);
        }
    }

    fn flush(&self) {}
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
            let answer = open_system_dialog(&FileRequest { purpose, folder: ".".into(), name: String::new() });
            // Once this much time has passed, only the log can show that the dialog was missing.
            std::thread::sleep(QUICKEST_CANCEL);
            assert!(matches!(answer(), Answer::Unavailable));
        }
    }
}
