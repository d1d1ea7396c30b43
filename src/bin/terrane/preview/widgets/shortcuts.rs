//! Keyboard shortcuts. One table serves both to handle them and to list them.

use egui::{Event, Key, KeyboardShortcut, Modifiers};
use terrane::export::Map;

use crate::preview::chooser::Purpose;
use crate::preview::editor::{Editor, Tab};
use crate::preview::view::Mode;

struct Binding {
    modifiers: Modifiers,
    key: Key,
    /// What the list of keys says. A binding with no description is left out of it.
    description: &'static str,
    action: fn(&mut Editor),
}

const fn bind(modifiers: Modifiers, key: Key, description: &'static str, action: fn(&mut Editor)) -> Binding {
    Binding { modifiers, key, description, action }
}

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A shortcut with Shift comes before the same one without, which would match it too.
const BINDINGS: &[Binding] = &[
    bind(PLAIN, Key::M, "Map view", |editor| editor.view.set_mode(Mode::Map)),
    bind(PLAIN, Key::T, "3D view or globe", |editor| editor.view.set_mode(Mode::Solid)),
    bind(PLAIN, Key::N, "Seam view, with neighbours", |editor| editor.view.set_mode(Mode::Seams)),
    bind(PLAIN, Key::J, "Mark the joins", |editor| editor.view.marks_joins ^= true),
    bind(PLAIN, Key::Num1, "", |editor| editor.view.map = Map::Color),
    bind(PLAIN, Key::Num2, "", |editor| editor.view.map = Map::Height),
    bind(PLAIN, Key::Num3, "", |editor| editor.view.map = Map::Hillshade),
    bind(PLAIN, Key::Num4, "", |editor| editor.view.map = Map::Normal),
    bind(PLAIN, Key::Num5, "", |editor| editor.view.map = Map::Slope),
    bind(PLAIN, Key::Num6, "", |editor| editor.view.map = Map::Albedo),
    bind(PLAIN, Key::F, "Fit the world", |editor| editor.view.fit()),
    bind(PLAIN, Key::R, "Roll a new seed", Editor::roll_seed),
    bind(PLAIN, Key::Space, "Play z as time", |editor| editor.view.playing ^= true),
    bind(PLAIN, Key::A, "Add a node after the selected one", |editor| editor.search = Some(String::new())),
    bind(PLAIN, Key::V, "View it alone", Editor::toggle_solo),
    bind(PLAIN, Key::F2, "Rename it", start_renaming),
    bind(COMMAND, Key::D, "Duplicate it", Editor::duplicate_selected),
    bind(PLAIN, Key::Delete, "Delete it", Editor::remove_selected),
    bind(PLAIN, Key::Backspace, "", Editor::remove_selected),
    bind(PLAIN, Key::G, "Show or hide the graph", |editor| editor.shows_graph ^= true),
    bind(PLAIN, Key::P, "Save a screenshot", |editor| editor.wants_screenshot = true),
    bind(PLAIN, Key::H, "These keys", |editor| editor.shows_keys ^= true),
    bind(PLAIN, Key::Escape, "", escape),
    bind(COMMAND_SHIFT, Key::Z, "Redo", |editor| editor.document.redo()),
    bind(COMMAND, Key::Y, "", |editor| editor.document.redo()),
    bind(COMMAND, Key::Z, "Undo", |editor| editor.document.undo()),
    bind(COMMAND, Key::O, "Open", |editor| editor.choose(Purpose::Open)),
    bind(COMMAND_SHIFT, Key::S, "Save as", |editor| editor.choose(Purpose::SaveAs(None))),
    bind(COMMAND, Key::S, "Save", |editor| editor.save(None)),
    bind(COMMAND, Key::E, "Export", |editor| editor.show_tab(Tab::Export)),
    bind(COMMAND, Key::Q, "Quit", Editor::ask_to_quit),
];

/// What the list of keys shows before the bindings.
const GESTURES: [(&str, &str); 5] = [
    ("Drag", "Pan the map, orbit the land, turn the globe"),
    ("Right drag", "Move over the land, orbit on the globe"),
    ("Wheel", "Zoom, or fly down"),
    ("Arrows", "Move"),
    ("1 to 6", "Colour, height, hillshade, normal, slope, albedo"),
];

fn start_renaming(editor: &mut Editor) {
    editor.wants_rename = editor.selected().is_some();
    editor.tab = Tab::Node;
}

/// Closes the list of keys. If that is not open, it leaves the Export tab and shows the whole terrain again.
fn escape(editor: &mut Editor) {
    if editor.shows_keys {
        editor.shows_keys = false;
        return;
    }
    if editor.tab == Tab::Export {
        editor.tab = Tab::Node;
    }
    editor.document.show_alone(None);
}

/// Whether no field, menu or dialog has the keyboard.
pub fn is_keyboard_free(context: &egui::Context, editor: &Editor) -> bool {
    !context.text_edit_focused()
        && !egui::Popup::is_any_open(context)
        && editor.dialog.is_none()
        && editor.search.is_none()
}

/// What the shortcuts keep from one frame to the next.
#[derive(Default)]
pub struct Shortcuts {
    was_typing: bool,
    /// An action that waits for one frame, in which the field that had the keyboard takes what was typed.
    postponed: Option<fn(&mut Editor)>,
}

impl Shortcuts {
    pub fn handle(&mut self, context: &egui::Context, editor: &mut Editor) {
        let is_typing = context.text_edit_focused();
        let was_typing = std::mem::replace(&mut self.was_typing, is_typing);
        if let Some(action) = self.postponed.take() {
            action(editor);
        }
        for &Binding { modifiers, key, action, .. } in BINDINGS {
            // egui has already taken the focus from a field by the time that its Escape is seen here.
            let is_leaving_a_field = was_typing && key == Key::Escape;
            let is_free = is_keyboard_free(context, editor) && !is_leaving_a_field;
            // Commands work inside a field or a menu too, except undo and redo, which a field has for itself.
            let is_global = modifiers != PLAIN && !matches!(key, Key::Y | Key::Z) && editor.dialog.is_none();
            if !(is_free || is_global) || !context.input_mut(|input| input.consume_key(modifiers, key)) {
                continue;
            }
            if key == Key::A {
                // The letter must not be typed into the search that it opens.
                let is_the_letter =
                    |event: &Event| matches!(event, Event::Text(text) if text.eq_ignore_ascii_case("a"));
                context.input_mut(|input| input.events.retain(|event| !is_the_letter(event)));
            }
            if is_typing {
                context.memory_mut(egui::Memory::stop_text_input);
                self.postponed = Some(action);
                context.request_repaint();
            } else {
                action(editor);
            }
        }
    }
}

/// Shows the list of keys.
pub fn list(ui: &mut egui::Ui) {
    egui::Grid::new("keys").spacing([18.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
        let line = |ui: &mut egui::Ui, keys: &str, description: &str| {
            ui.strong(keys);
            ui.label(description);
            ui.end_row();
        };
        for (gesture, description) in GESTURES {
            line(ui, gesture, description);
        }
        for binding in BINDINGS.iter().filter(|binding| !binding.description.is_empty()) {
            let keys = ui.ctx().format_shortcut(&KeyboardShortcut::new(binding.modifiers, binding.key));
            line(ui, &keys, binding.description);
        }
    });
}
