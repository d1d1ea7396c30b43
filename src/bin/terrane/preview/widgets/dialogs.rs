//! The questions that guard unsaved work, and the list of keys.

use egui::{Key, Ui};

use super::marks::Marked;
use super::{browser, shortcuts};
use crate::preview::chooser::Leaving;
use crate::preview::editor::{Dialog, Editor};

pub fn modal<T>(context: &egui::Context, name: &str, contents: impl FnOnce(&mut Ui) -> T) -> egui::ModalResponse<T> {
    let modal =
        egui::Modal::new(egui::Id::unique(name)).frame(egui::Frame::popup(&context.global_style()).inner_margin(16));
    modal.show(context, |ui| {
        ui.set_width((context.content_rect().width() - 60.0).clamp(100.0, 480.0));
        contents(ui)
    })
}

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let keys =
        egui::Window::new("Keys").anchor(egui::Align2::LEFT_TOP, [12.0, 40.0]).collapsible(false).resizable(false);
    keys.open(&mut editor.shows_keys).show(context, shortcuts::list);

    let Some(mut dialog) = editor.dialog.take() else { return };
    let shown = modal(context, "dialog", |ui| ask(ui, editor, &mut dialog));
    if matches!(dialog, Dialog::ChangedOnDisk) && shown.should_close() {
        editor.document.resolve_reread(false);
    } else if !shown.inner && !shown.should_close() {
        editor.dialog = Some(dialog);
        return;
    }
    context.request_repaint();
}

/// Whether the question was answered.
fn ask(ui: &mut Ui, editor: &mut Editor, dialog: &mut Dialog) -> bool {
    let (title, detail, answers): (_, _, &[_]) = match dialog {
        Dialog::Unsaved(_) => {
            ("Save your changes?", "They are not in any file yet.", &["Save", "Don't save", "Cancel"])
        }
        Dialog::ChangedOnDisk => (
            "The file has changed",
            "You have unsaved changes here too. Undo brings them back after a reload.",
            &["Keep mine", "Reload"],
        ),
        Dialog::Recover(_) => (
            "Recover unsaved changes?",
            "A window on this recipe ended before they were saved. Undo takes them back.",
            &["Recover", "Discard them", "Not now"],
        ),
        Dialog::QuitDuringExport => ("An export is running", "Quitting cancels it.", &["Keep working", "Quit"]),
        Dialog::Waiting => ("Choosing a file", "The system's dialog is open.", &[]),
        Dialog::Browse(question, problem) => return browser::show(ui, editor, question, problem),
    };
    ui.heading(title);
    ui.label(detail);
    let answer = self::answers(ui, answers);
    match (&*dialog, answer) {
        (Dialog::Unsaved(leaving), Some("Save")) => editor.save(Some(leaving.clone())),
        (Dialog::Unsaved(leaving), Some("Don't save")) => editor.leave(leaving.clone()),
        (Dialog::ChangedOnDisk, Some(answer)) => editor.document.resolve_reread(answer == "Reload"),
        (Dialog::QuitDuringExport, Some("Quit")) => editor.ask_to_leave(Leaving::Quit),
        (Dialog::Recover(orphan), Some("Recover")) => editor.recover(orphan),
        (Dialog::Recover(orphan), Some("Discard them")) => orphan.remove(),
        _ => {}
    }
    answer.is_some()
}

/// Enter gives the first, which must never lose work.
pub fn answers(ui: &mut Ui, answers: &[&'static str]) -> Option<&'static str> {
    let entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    ui.add_space(10.0);
    let buttons = |ui: &mut Ui| {
        answers
            .iter()
            .copied()
            .filter(|&answer| {
                ui.add(egui::Button::new(answer).selected(answer == answers[0]))
                    .marked(&format!("answer:{answer}"))
                    .clicked()
            })
            .last()
    };
    ui.horizontal(buttons).inner.or(answers.first().copied().filter(|_| entered))
}
