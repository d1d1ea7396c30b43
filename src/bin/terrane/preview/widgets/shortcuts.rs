//! The keys: one table both handles and lists them.

use egui::{Key, KeyboardShortcut, Modifiers};
use terrane::export::Map;

use crate::preview::chooser::Purpose;
use crate::preview::editor::{Editor, Tab};
use crate::preview::view::Mode;

type Binding = (Modifiers, Key, &'static str, fn(&mut Editor));

const PLAIN: Modifiers = Modifiers::NONE;
const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFTED: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

/// A shortcut with Shift comes before the same one without, which would match it too. Those with no words are not listed.
const BINDINGS: &[Binding] = &[
    (PLAIN, Key::M, "Map view", |editor| editor.view.set_mode(Mode::Map)),
    (PLAIN, Key::T, "3D view or globe", |editor| editor.view.set_mode(Mode::Solid)),
    (PLAIN, Key::N, "Seam view, with neighbours", |editor| editor.view.set_mode(Mode::Seams)),
    (PLAIN, Key::J, "Mark the joins", |editor| editor.view.marks_joins ^= true),
    (PLAIN, Key::Num1, "", |editor| editor.view.map = Map::Color),
    (PLAIN, Key::Num2, "", |editor| editor.view.map = Map::Height),
    (PLAIN, Key::Num3, "", |editor| editor.view.map = Map::Hillshade),
    (PLAIN, Key::Num4, "", |editor| editor.view.map = Map::Normal),
    (PLAIN, Key::Num5, "", |editor| editor.view.map = Map::Slope),
    (PLAIN, Key::Num6, "", |editor| editor.view.map = Map::Albedo),
    (PLAIN, Key::F, "Fit the world", |editor| editor.view.fit()),
    (PLAIN, Key::R, "Roll a new seed", Editor::roll_seed),
    (PLAIN, Key::Space, "Play z as time", |editor| editor.view.playing ^= true),
    (PLAIN, Key::A, "Add a node after the selected one", |editor| editor.search = Some(String::new())),
    (PLAIN, Key::V, "View it alone", Editor::toggle_solo),
    (PLAIN, Key::F2, "Rename it", |editor| {
        (editor.wants_rename, editor.tab) = (editor.selected().is_some(), Tab::Node)
    }),
    (COMMAND, Key::D, "Duplicate it", Editor::duplicate_selected),
    (PLAIN, Key::Delete, "Delete it", Editor::remove_selected),
    (PLAIN, Key::Backspace, "", Editor::remove_selected),
    (PLAIN, Key::G, "Show or hide the graph", |editor| editor.shows_graph ^= true),
    (PLAIN, Key::P, "Save a screenshot", |editor| editor.wants_screenshot = true),
    (PLAIN, Key::H, "These keys", |editor| editor.shows_keys ^= true),
    (PLAIN, Key::Escape, "", |editor| {
        if !std::mem::take(&mut editor.shows_keys) {
            editor.tab = if editor.tab == Tab::Export { Tab::Node } else { editor.tab };
            editor.document.show_alone(None);
        }
    }),
    (SHIFTED, Key::Z, "Redo", |editor| editor.document.redo()),
    (COMMAND, Key::Y, "", |editor| editor.document.redo()),
    (COMMAND, Key::Z, "Undo", |editor| editor.document.undo()),
    (COMMAND, Key::O, "Open", |editor| editor.choose(Purpose::Open)),
    (SHIFTED, Key::S, "Save as", |editor| editor.choose(Purpose::SaveAs(None))),
    (COMMAND, Key::S, "Save", |editor| editor.save(None)),
    (COMMAND, Key::E, "Export", |editor| editor.show_tab(Tab::Export)),
    (COMMAND, Key::Q, "Quit", Editor::ask_to_quit),
];

const OTHERS: [(&str, &str); 5] = [
    ("Drag", "Pan the map, orbit the land, turn the globe"),
    ("Right drag", "Move over the land, orbit on the globe"),
    ("Wheel", "Zoom, or fly down"),
    ("Arrows", "Move"),
    ("1 to 6", "Colour, height, hillshade, normal, slope, albedo"),
];

/// Whether no field, menu or dialog has the keys. egui has let go of a field by the time that its Escape is seen here.
pub fn are_free(context: &egui::Context, editor: &Editor) -> bool {
    !context.text_edit_focused()
        && !egui::Popup::is_any_open(context)
        && editor.dialog.is_none()
        && editor.search.is_none()
}

/// For a frame, in which a field takes what was typed.
#[derive(Clone)]
struct Postponed(fn(&mut Editor));

pub fn handle(context: &egui::Context, editor: &mut Editor) {
    let id = egui::Id::unique("was typing");
    let was_typing = context.data_mut(|data| data.remove_temp(id)).unwrap_or(false);
    let is_typing = context.text_edit_focused();
    context.data_mut(|data| data.insert_temp(id, is_typing));
    if let Some(Postponed(action)) = context.data_mut(|data| data.remove_temp::<Option<Postponed>>(id)).flatten() {
        action(editor);
    }
    for &(modifiers, key, _, action) in BINDINGS {
        let is_free = are_free(context, editor) && !(was_typing && key == Key::Escape);
        let is_always_free = modifiers != PLAIN && !matches!(key, Key::Y | Key::Z) && editor.dialog.is_none();
        if (is_free || is_always_free) && context.input_mut(|input| input.consume_key(modifiers, key)) {
            // The letter is not to be typed into whatever it opens.
            context.input_mut(|input| {
                input.events.retain(|event| {
                    key != Key::A || !matches!(event, egui::Event::Text(text) if text.eq_ignore_ascii_case("a"))
                })
            });
            if is_typing {
                context.memory_mut(egui::Memory::stop_text_input);
                context.data_mut(|data| data.insert_temp(id, Some(Postponed(action))));
                context.request_repaint();
            } else {
                action(editor);
            }
        }
    }
}

pub fn list(ui: &mut egui::Ui) {
    let listed = BINDINGS.iter().filter(|(_, _, what, _)| !what.is_empty());
    let keys =
        Vec::from_iter(listed.map(|&(modifiers, key, what, _)| {
            (ui.ctx().format_shortcut(&KeyboardShortcut::new(modifiers, key)), what)
        }));
    egui::Grid::new("keys").spacing([18.0, 1.0]).min_row_height(16.0).show(ui, |ui| {
        for (key, what) in OTHERS.map(|(gesture, what)| (gesture.to_owned(), what)).into_iter().chain(keys) {
            ui.strong(key);
            ui.label(what);
            ui.end_row();
        }
    });
}
