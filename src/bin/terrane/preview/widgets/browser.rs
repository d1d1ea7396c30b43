//! The window's own file dialog. It is used where the system has none, and to ask again when a path would not do.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Id, RichText, Ui};

use super::fields::{self, ROW_HEIGHT};
use super::marks::Marked;
use super::modal;
use super::theme::ACCENT;
use crate::preview::chooser::{FileRequest, Purpose};
use crate::preview::editor::Editor;

const LIST_HEIGHT: f32 = 220.0;
/// The name of the field in which a path is typed.
const PATH_FIELD: &str = "path";

/// A file or a folder in the list.
struct Entry {
    name: String,
    is_file: bool,
}

/// A folder's entries. egui's memory holds them while the dialog stays open, so that the folder is read only once.
#[derive(Clone)]
struct Listing {
    folder: PathBuf,
    entries: Arc<[Entry]>,
    /// The number of the egui pass that last showed it.
    last_shown: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Accept,
    Replace,
    Cancel,
}

/// Shows the dialog's contents, and says whether it is finished. `problem` says why the last path would not do.
pub fn show(ui: &mut Ui, editor: &mut Editor, request: &mut FileRequest, problem: &mut Option<String>) -> bool {
    ui.heading(request.purpose.title());
    ui.add(egui::Label::new(request.folder.display().to_string()).truncate());
    let cached = cached_entries(ui, &request.folder);
    let is_new_listing = cached.is_none();
    let entries = cached.unwrap_or_else(|| read_folder(&request.folder, request.purpose.extensions()));
    cache_entries(ui, &request.folder, entries.clone());
    let opened_entry = show_entries(ui, &entries, request);

    if is_new_listing {
        fields::focus(ui.ctx(), PATH_FIELD, &request.name);
    }
    let field = egui::TextEdit::singleline(&mut request.name)
        .id(fields::id_of(PATH_FIELD))
        .hint_text("A name, or a whole path")
        .return_key(None)
        .desired_width(f32::INFINITY);
    let field = ui.add(field);
    field.request_focus();
    if field.changed() {
        *problem = None;
    }

    let typed_path = typed_path(request);
    let would_replace = matches!(request.purpose, Purpose::SaveAs(_)) && typed_path.is_file();
    if let Some(problem) = problem {
        ui.label(RichText::new(problem.as_str()).color(ACCENT));
    }
    if would_replace {
        ui.label(RichText::new("That file exists.").color(ACCENT));
    }
    let answer = modal::buttons(ui, &answers(&request.purpose, would_replace));

    // When a folder is wanted, the button chooses it. Otherwise, choosing a folder goes into it.
    let enters_folders = opened_entry.is_some() || !matches!(request.purpose, Purpose::ExportFolder);
    let path = match (opened_entry, answer) {
        // Only the Replace button replaces a file, and a double click does not.
        (Some(path), _) if path.is_dir() || !would_replace => path,
        (_, Some(Answer::Accept | Answer::Replace)) => typed_path,
        (_, Some(Answer::Cancel)) => return true,
        (_, None) => return false,
    };
    if path.is_dir() && enters_folders {
        // The typed name is kept, unless it was this folder's.
        if path.ends_with(request.name.trim()) {
            request.name.clear();
        }
        request.folder = path.canonicalize().unwrap_or(path);
        ui.ctx().request_repaint();
        return false;
    }
    editor.use_chosen_path(request.clone(), &path, answer == Some(Answer::Replace));
    true
}

fn answers(purpose: &Purpose, would_replace: bool) -> [(Answer, &'static str); 2] {
    let cancel = (Answer::Cancel, "Cancel");
    match purpose {
        Purpose::SaveAs(_) if would_replace => [cancel, (Answer::Replace, "Replace")],
        Purpose::SaveAs(_) => [(Answer::Accept, "Save"), cancel],
        Purpose::ExportFolder => [(Answer::Accept, "Use this folder"), cancel],
        Purpose::Open | Purpose::Heightmap | Purpose::Image(_) => [(Answer::Accept, "Open"), cancel],
    }
}

/// The path that the field names. A leading `~/` stands for the home folder.
fn typed_path(request: &FileRequest) -> PathBuf {
    if let Some(rest) = request.name.strip_prefix("~/")
        && let Some(home) = dirs::home_dir()
    {
        return home.join(rest);
    }
    request.folder.join(request.name.trim())
}

/// Shows the list, where a click on a file selects it. Returns a folder that was clicked, or a file that was
/// double-clicked.
fn show_entries(ui: &mut Ui, entries: &[Entry], request: &mut FileRequest) -> Option<PathBuf> {
    let mut opened = None;
    let list = egui::ScrollArea::vertical().auto_shrink(false).max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
    list.show_rows(ui, ROW_HEIGHT, entries.len(), |ui, rows| {
        for Entry { name, is_file } in &entries[rows] {
            let label = if *is_file { name.clone() } else { format!("{name}/") };
            let response = ui.selectable_label(*name == request.name, label).marked(&format!("file:{name}"));
            if response.clicked() && *is_file {
                request.name.clone_from(name);
            }
            if response.double_clicked() || (response.clicked() && !is_file) {
                opened = Some(request.folder.join(name));
            }
        }
    });
    opened
}

/// The entries of this folder, if the previous pass showed them too.
fn cached_entries(ui: &Ui, folder: &Path) -> Option<Arc<[Entry]>> {
    let listing: Listing = ui.data(|data| data.get_temp(Id::unique("listing")))?;
    let is_current = listing.folder == folder && listing.last_shown + 1 >= ui.ctx().cumulative_pass_nr();
    is_current.then_some(listing.entries)
}

fn cache_entries(ui: &Ui, folder: &Path, entries: Arc<[Entry]>) {
    let listing = Listing { folder: folder.to_owned(), entries, last_shown: ui.ctx().cumulative_pass_nr() };
    ui.data_mut(|data| data.insert_temp(Id::unique("listing"), listing));
}

/// The folders, and then the files that have one of these extensions. Hidden ones are left out.
fn read_folder(folder: &Path, extensions: &[&str]) -> Arc<[Entry]> {
    let is_wanted =
        |extension: &std::ffi::OsStr| extensions.iter().any(|wanted| extension.eq_ignore_ascii_case(wanted));
    let mut entries = Vec::new();
    if let Ok(children) = folder.read_dir() {
        for path in children.flatten().map(|child| child.path()) {
            let Some(name) = path.file_name().and_then(|name| name.to_str()) else { continue };
            let is_folder = path.is_dir();
            if !name.starts_with('.') && (is_folder || path.extension().is_some_and(is_wanted)) {
                entries.push(Entry { name: name.to_owned(), is_file: !is_folder });
            }
        }
    }
    if folder.parent().is_some() {
        entries.push(Entry { name: "..".into(), is_file: false });
    }
    entries.sort_by_key(|entry| (entry.is_file, entry.name.to_lowercase()));
    entries.into()
}
