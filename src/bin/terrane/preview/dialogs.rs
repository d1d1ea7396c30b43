//! The questions that guard unsaved work, and the floating windows.

use std::path::Path;

use egui::{Key, Ui};

use super::editor::{Dialog, Editor, Leaving};
use super::keys;

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let corner =
        egui::Window::new("Keys").anchor(egui::Align2::RIGHT_TOP, [-12.0, 46.0]).collapsible(false).resizable(false);
    corner.open(&mut editor.shows_keys).show(context, keys::list);
    editor.exporter.show(context, &editor.document, &editor.view);

    let Some(mut dialog) = editor.dialog.take() else { return };
    let modal = egui::Modal::new(egui::Id::unique("dialog"))
        .frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
    let shown = modal.show(context, |ui| {
        ui.set_width(380.0);
        ask(ui, editor, &mut dialog)
    });
    if matches!(dialog, Dialog::ChangedOnDisk) && shown.should_close() {
        editor.document.resolve_reread(false);
    } else if !shown.inner && !shown.should_close() {
        editor.dialog = Some(dialog);
        return;
    }
    context.request_repaint();
}

/// Whether the question was answered. Enter gives the first answer, which never loses work.
fn ask(ui: &mut Ui, editor: &mut Editor, dialog: &mut Dialog) -> bool {
    let answer = match dialog {
        Dialog::Unsaved(_) => question(
            ui,
            "Save your changes?",
            "They will be lost otherwise.",
            &["Save", "Don't save", "Cancel"],
            |_| {},
        ),
        Dialog::ChangedOnDisk => question(
            ui,
            "The file has changed",
            "You have unsaved changes here too. Undo brings them back after a reload.",
            &["Keep mine", "Reload"],
            |_| {},
        ),
        Dialog::Recover(_) => question(
            ui,
            "Recover unsaved changes?",
            "A window on this recipe ended before they were saved. Undo takes them back.",
            &["Recover", "Discard them", "Not now"],
            |_| {},
        ),
        Dialog::QuitDuringExport => {
            question(ui, "An export is running", "Quitting cancels it.", &["Keep working", "Quit"], |_| {})
        }
        Dialog::SaveAs { path, .. } => {
            let replaces = Path::new(path).exists() && editor.document.path() != Some(Path::new(path));
            let (detail, answers) = if replaces {
                ("That file exists.", ["Cancel", "Replace"])
            } else {
                ("As a TOML file:", ["Save", "Cancel"])
            };
            question(ui, "Save the recipe", detail, &answers, |ui| {
                ui.add(egui::TextEdit::singleline(path).desired_width(f32::INFINITY)).request_focus()
            })
        }
    };
    match (&*dialog, answer) {
        (&Dialog::Unsaved(leaving), Some("Save")) => editor.save(Some(leaving)),
        (&Dialog::Unsaved(leaving), Some("Don't save")) => editor.leave(leaving),
        (Dialog::ChangedOnDisk, Some(answer)) => editor.document.resolve_reread(answer == "Reload"),
        (Dialog::QuitDuringExport, Some("Quit")) => editor.ask_to_leave(Leaving::Quit),
        (Dialog::SaveAs { path, then }, Some("Save" | "Replace")) => editor.save_to(Path::new(path), *then),
        (Dialog::Recover(orphan), Some("Recover")) => editor.recover(orphan),
        (Dialog::Recover(orphan), Some("Discard them")) => orphan.remove(),
        _ => {}
    }
    answer.is_some()
}

fn question(
    ui: &mut Ui,
    title: &str,
    detail: &str,
    answers: &[&'static str],
    body: impl FnOnce(&mut Ui),
) -> Option<&'static str> {
    let entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    ui.heading(title);
    ui.label(detail);
    body(ui);
    ui.add_space(10.0);
    let buttons = |ui: &mut Ui| {
        answers
            .iter()
            .copied()
            .filter(|&answer| ui.add(egui::Button::new(answer).selected(answer == answers[0])).clicked())
            .last()
    };
    ui.horizontal(buttons).inner.or(entered.then_some(answers[0]))
}
