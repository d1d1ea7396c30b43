//! The window's own file dialog, for a system that has none and for an answer that would not do.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Id, RichText, Ui};

use super::dialogs::answers;
use super::marks::Marked;
use super::theme::ACCENT;
use crate::preview::chooser::{Purpose, Question};
use crate::preview::editor::Editor;

/// Whether each is a file, and its name; the folders first.
type Listing = Arc<Vec<(bool, String)>>;

fn list(folder: &Path, extensions: &[&str]) -> Listing {
    let is_wanted = |path: &PathBuf| {
        path.is_dir()
            || extensions
                .iter()
                .any(|wanted| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted)))
    };
    let paths = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_wanted);
    let entries = paths.filter_map(|path| Some((!path.is_dir(), path.file_name()?.to_str()?.to_owned())));
    let mut listing = Vec::from_iter(
        entries.filter(|(_, name)| !name.starts_with('.')).chain(folder.parent().map(|_| (false, "..".into()))),
    );
    listing.sort_by_key(|(is_file, name)| (*is_file, name.to_lowercase()));
    Arc::new(listing)
}

/// Whether it is done with.
pub fn show(ui: &mut Ui, editor: &mut Editor, question: &mut Question, problem: &mut Option<String>) -> bool {
    ui.heading(question.purpose.title());
    ui.add(egui::Label::new(question.folder.display().to_string()).truncate());
    let (id, frame) = (Id::unique("listing"), ui.ctx().cumulative_pass_nr());
    let kept = ui
        .data(|data| data.get_temp::<(PathBuf, u64, Listing)>(id))
        .filter(|(folder, shown, _)| *folder == question.folder && shown + 1 >= frame);
    let is_new = kept.is_none();
    let listing = kept.map_or_else(|| list(&question.folder, question.purpose.extensions()), |(.., listing)| listing);
    ui.data_mut(|data| data.insert_temp(id, (question.folder.clone(), frame, listing.clone())));
    let mut picked = None;
    egui::ScrollArea::vertical().auto_shrink(false).max_height(220.0).min_scrolled_height(220.0).show_rows(
        ui,
        18.0,
        listing.len(),
        |ui, rows| {
            for (is_file, name) in &listing[rows] {
                let entry = ui
                    .selectable_label(*name == question.name, if *is_file { name.clone() } else { format!("{name}/") })
                    .marked(&format!("file:{name}"));
                if entry.clicked() && *is_file {
                    question.name.clone_from(name);
                }
                picked = picked
                    .take()
                    .or((entry.double_clicked() || (entry.clicked() && !is_file)).then(|| question.folder.join(name)));
            }
        },
    );
    if is_new {
        super::fields::focus(ui.ctx(), "path", &question.name);
    }
    let typed = egui::TextEdit::singleline(&mut question.name)
        .id(super::fields::id_of("path"))
        .hint_text("A name, or a whole path")
        .return_key(None);
    let field = ui.add(typed.desired_width(f32::INFINITY));
    field.request_focus();
    problem.take_if(|_| field.changed());

    let home = question.name.strip_prefix("~/").zip(dirs::home_dir()).map(|(rest, home)| home.join(rest));
    let path = home.unwrap_or_else(|| question.folder.join(question.name.trim()));
    let replaces = matches!(question.purpose, Purpose::SaveAs(_)) && path.is_file();
    problem
        .iter()
        .map(String::as_str)
        .chain(replaces.then_some("That file exists."))
        .for_each(|said| _ = ui.label(RichText::new(said).color(ACCENT)));
    let labels = match question.purpose {
        _ if replaces => ["Cancel", "Replace"],
        Purpose::SaveAs(_) => ["Save", "Cancel"],
        Purpose::ExportFolder => ["Use this folder", "Cancel"],
        _ => ["Open", "Cancel"],
    };
    let answer = answers(ui, &labels);
    let enters = picked.is_some() || !matches!(question.purpose, Purpose::ExportFolder);
    match picked
        .filter(|picked| picked.is_dir() || !replaces)
        .or(answer.filter(|&answer| answer != "Cancel").map(|_| path))
    {
        Some(path) if path.is_dir() && enters => {
            question.name = if path.ends_with(question.name.trim()) { String::new() } else { question.name.clone() };
            question.folder = path.canonicalize().unwrap_or(path);
            ui.ctx().request_repaint();
            false
        }
        Some(path) => {
            editor.take_answer(question.clone(), &path, answer == Some("Replace"));
            true
        }
        None => answer.is_some(),
    }
}
