//! The dialogs that guard unsaved work, and the list of keys.

use egui::Ui;

use super::{browser, modal, shortcuts};
use crate::preview::chooser::Leaving;
use crate::preview::editor::{Dialog, Editor};

/// What a dialog's button does.
#[derive(Clone, Copy)]
enum Answer {
    /// It goes ahead with what the dialog offers.
    Yes,
    /// It turns the offer down, which has a consequence of its own.
    No,
    /// It only closes the dialog.
    Cancel,
}

pub fn show(context: &egui::Context, editor: &mut Editor) {
    egui::Window::new("Keys")
        .anchor(egui::Align2::LEFT_TOP, [12.0, 40.0])
        .collapsible(false)
        .resizable(false)
        .open(&mut editor.shows_keys)
        .show(context, shortcuts::list);

    // The dialog is taken out while it is shown, so that its answer can open another.
    let Some(mut dialog) = editor.dialog.take() else { return };
    let shown = modal::show(context, "dialog", |ui| show_contents(ui, editor, &mut dialog));
    let is_answered = shown.inner;
    if matches!(dialog, Dialog::ChangedOnDisk) && shown.should_close() {
        editor.document.reject_reread();
    } else if !is_answered && !shown.should_close() {
        editor.dialog = Some(dialog);
        return;
    }
    context.request_repaint();
}

/// Shows a dialog's text and buttons, and acts on its answer. Says whether there was one.
fn show_contents(ui: &mut Ui, editor: &mut Editor, dialog: &mut Dialog) -> bool {
    use Answer::{Cancel, No, Yes};
    let answer = match dialog {
        Dialog::Unsaved(_) => ask(
            ui,
            "Save your changes?",
            "They are not in any file yet.",
            &[(Yes, "Save"), (No, "Don't save"), (Cancel, "Cancel")],
        ),
        Dialog::ChangedOnDisk => ask(
            ui,
            "The file has changed",
            "You have unsaved changes here too. Undo brings them back after a reload.",
            &[(No, "Keep mine"), (Yes, "Reload")],
        ),
        Dialog::Recover(_) => ask(
            ui,
            "Recover unsaved changes?",
            "A window on this recipe ended before they were saved. Undo takes them back.",
            &[(Yes, "Recover"), (No, "Discard them"), (Cancel, "Not now")],
        ),
        Dialog::QuitDuringExport => {
            ask(ui, "An export is running", "Quitting cancels it.", &[(Cancel, "Keep working"), (Yes, "Quit")])
        }
        Dialog::Waiting => ask(ui, "Choosing a file", "The system's dialog is open.", &[]),
        Dialog::Browse { request, problem } => return browser::show(ui, editor, request, problem),
    };
    let Some(answer) = answer else { return false };
    match (&*dialog, answer) {
        (Dialog::Unsaved(leaving), Yes) => editor.save(Some(leaving.clone())),
        (Dialog::Unsaved(leaving), No) => editor.leave(leaving.clone()),
        (Dialog::ChangedOnDisk, Yes) => editor.document.accept_reread(),
        (Dialog::ChangedOnDisk, No) => editor.document.reject_reread(),
        (Dialog::Recover(orphan), Yes) => editor.recover(orphan),
        (Dialog::Recover(orphan), No) => orphan.remove(),
        (Dialog::QuitDuringExport, Yes) => editor.ask_to_leave(Leaving::Quit),
        _ => {}
    }
    true
}

fn ask(ui: &mut Ui, title: &str, detail: &str, answers: &[(Answer, &str)]) -> Option<Answer> {
    ui.heading(title);
    ui.label(detail);
    modal::buttons(ui, answers)
}
