//! The keys: one table both handles and lists them.

use egui::{Key, KeyboardShortcut, Modifiers};
use terrane::export::Map;

use super::editor::Editor;
use super::view::Mode;

type Binding = (Modifiers, Key, &'static str, fn(&mut Editor));

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A shortcut with Shift comes before the same one without, which would match it too.
const BINDINGS: [Binding; 22] = [
    (PLAIN, Key::M, "Map view", |editor| editor.view.set_mode(Mode::Map)),
    (PLAIN, Key::T, "3D view or globe", |editor| editor.view.set_mode(Mode::Solid)),
    (PLAIN, Key::N, "Seam view, with neighbours", |editor| editor.view.set_mode(Mode::Seams)),
    (PLAIN, Key::J, "Mark the joins", |editor| editor.view.marks_joins ^= true),
    (PLAIN, Key::Num1, "Colour", |editor| editor.view.map = Map::Color),
    (PLAIN, Key::Num2, "Height", |editor| editor.view.map = Map::Height),
    (PLAIN, Key::Num3, "Hillshade", |editor| editor.view.map = Map::Hillshade),
    (PLAIN, Key::Num4, "Normal", |editor| editor.view.map = Map::Normal),
    (PLAIN, Key::Num5, "Slope", |editor| editor.view.map = Map::Slope),
    (PLAIN, Key::F, "Fit the world", |editor| editor.view.fit()),
    (PLAIN, Key::R, "Roll a new seed", Editor::roll_seed),
    (PLAIN, Key::Space, "Play z as time", |editor| editor.view.playing ^= true),
    (PLAIN, Key::P, "Save a screenshot", |editor| editor.wants_screenshot = true),
    (PLAIN, Key::H, "These keys", |editor| editor.shows_keys ^= true),
    (PLAIN, Key::Escape, "Close Export and these keys", |editor| {
        (editor.exporter.is_open, editor.shows_keys) = (false, false)
    }),
    (SHIFTED, Key::Z, "Redo", |editor| editor.document.redo()),
    (COMMAND, Key::Y, "Redo", |editor| editor.document.redo()),
    (COMMAND, Key::Z, "Undo", |editor| editor.document.undo()),
    (SHIFTED, Key::S, "Save as", |editor| editor.save_as(None)),
    (COMMAND, Key::S, "Save", |editor| editor.save(None)),
    (COMMAND, Key::E, "Export", |editor| editor.exporter.is_open ^= true),
    (COMMAND, Key::Q, "Quit", Editor::ask_to_quit),
];

const MOUSE: [(&str, &str); 3] = [("Drag", "Pan, or orbit"), ("Right drag", "Pan the 3D view"), ("Wheel", "Zoom")];

pub fn handle(context: &egui::Context, editor: &mut Editor) {
    let typing = context.egui_wants_keyboard_input();
    for (modifiers, key, _, action) in BINDINGS {
        let is_free = !typing || (modifiers != PLAIN && !matches!(key, Key::Y | Key::Z));
        if is_free && editor.dialog.is_none() && context.input_mut(|input| input.consume_key(modifiers, key)) {
            action(editor);
        }
    }
}

pub fn list(ui: &mut egui::Ui) {
    let keys = BINDINGS
        .map(|(modifiers, key, what, _)| (ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)), what));
    egui::Grid::new("keys").spacing([18.0, 2.0]).show(ui, |ui| {
        for (key, what) in MOUSE.map(|(gesture, what)| (gesture.to_owned(), what)).into_iter().chain(keys) {
            ui.strong(key);
            ui.label(what);
            ui.end_row();
        }
    });
}
