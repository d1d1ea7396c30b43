//! The toolbar at the top of the window, and the status bar at the bottom.
//!
//! The toolbar wraps, so that a narrow window loses nothing.

use egui::{Align, Layout, RichText, Ui};
use terrane::Wrap;
use terrane::export::Map;
use terrane::recipe::Preset;

use super::fields::{self, button, button_if, choice, options};
use super::marks::Marked;
use super::theme::ACCENT;
use crate::preview::chooser::{Leaving, Purpose};
use crate::preview::document::Source;
use crate::preview::editor::{Editor, Tab};
use crate::preview::memory;
use crate::preview::view::Mode;

/// The furthest that z may be moved as time, in world units.
const MAX_TIME: f64 = 1e11;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new("terrane").size(16.0).color(ACCENT));
        ui.menu_button("File", |ui| file_menu(ui, editor)).response.marked("File");
        ui.menu_button("Presets", |ui| presets_menu(ui, editor)).response.marked("Presets");
        let history = editor.document.history();
        if button_if(ui, history.undo > 0, "Undo").clicked() {
            editor.document.undo();
        }
        if button_if(ui, history.redo > 0, "Redo").clicked() {
            editor.document.redo();
        }
        if fields::dice_button(ui).on_hover_text("Another seed, and so another world (R)").clicked() {
            editor.roll_seed();
        }
        ui.separator();
        view_controls(ui, editor);
    });
    ui.add_space(2.0);
}

fn file_menu(ui: &mut Ui, editor: &mut Editor) {
    if button(ui, "Open…").clicked() {
        editor.choose(Purpose::Open);
    }
    ui.menu_button("Recent", |ui| recent_menu(ui, editor)).response.marked("Recent");
    if button(ui, "New from a heightmap…").clicked() {
        editor.choose(Purpose::Heightmap);
    }
    if button(ui, "Add an image…").clicked() {
        editor.choose(Purpose::Image(None));
    }
    if button(ui, "Save").clicked() {
        editor.save(None);
    }
    if button(ui, "Save as…").clicked() {
        editor.choose(Purpose::SaveAs(None));
    }
    if button(ui, "Export maps or a mesh…").clicked() {
        editor.show_tab(Tab::Export);
    }
    if button(ui, "Quit").clicked() {
        editor.ask_to_quit();
    }
}

fn recent_menu(ui: &mut Ui, editor: &mut Editor) {
    let files = memory::recent_files();
    if files.is_empty() {
        ui.weak("No files yet");
    }
    for path in files {
        let entry = button(ui, &path.file_name().unwrap_or_default().to_string_lossy());
        if entry.on_hover_text(path.display().to_string()).clicked() {
            editor.ask_to_leave(Leaving::Open(Source::File(path)));
        }
    }
}

fn presets_menu(ui: &mut Ui, editor: &mut Editor) {
    egui::ScrollArea::vertical().show(ui, |ui| {
        for &preset in Preset::all() {
            let entry = ui.button(preset.name()).on_hover_text(preset.summary());
            if entry.marked(&format!("preset:{}", preset.name())).clicked() {
                editor.ask_to_leave(Leaving::Open(Source::Preset(preset)));
            }
        }
    });
}

fn view_controls(ui: &mut Ui, editor: &mut Editor) {
    let can_play = editor.can_play();
    let wrap = editor.document.recipe().wrap();
    let view = &mut editor.view;
    let solid_label = if wrap == Wrap::Sphere { "Globe" } else { "3D" };
    let modes = [(Mode::Map, "Map"), (Mode::Solid, solid_label), (Mode::Seams, "Seams")];
    if let Some(mode) = options(ui, view.mode, &modes) {
        view.set_mode(mode);
    }
    let maps = Vec::from_iter(Map::ALL.iter().filter(|&&map| map != Map::Splat).map(|map| map.name()));
    let picked = ui.allocate_ui(egui::vec2(90.0, 18.0), |ui| choice(ui, "map", view.map.name(), &maps, 86.0)).inner;
    if let Some(map) = picked.and_then(|name| name.parse().ok()) {
        view.map = map;
    }
    if button(ui, "Fit").clicked() {
        view.fit();
    }
    if view.mode != Mode::Solid && wrap != Wrap::None {
        ui.checkbox(&mut view.marks_joins, "Joins");
    }
    if can_play {
        if button(ui, if view.playing { "Pause" } else { "Play z" }).clicked() {
            view.playing = !view.playing;
        }
        view.time = fields::number(ui, "time", view.time, 1.0).unwrap_or(view.time).clamp(-MAX_TIME, MAX_TIME);
    }
    ui.separator();
    toggle(ui, "Graph", &mut editor.shows_graph);
    toggle(ui, "Keys", &mut editor.shows_keys);
}

fn toggle(ui: &mut Ui, label: &str, is_on: &mut bool) {
    if ui.selectable_label(*is_on, label).marked(label).clicked() {
        *is_on = !*is_on;
    }
}

pub fn status(ui: &mut Ui, editor: &mut Editor, adapter_name: &str) {
    ui.horizontal(|ui| {
        if let Some(done) = editor.exporter.progress() {
            ui.add(egui::ProgressBar::new(done).desired_width(200.0).text(format!("Exporting {:.0}%", 100.0 * done)));
            if button(ui, "Cancel export").clicked() {
                editor.exporter.cancel();
            }
        } else if !editor.is_sharp() {
            ui.weak("Sharpening…");
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let text = format!("terrain: {}   window: {adapter_name}", editor.painted.backend);
            ui.add(egui::Label::new(RichText::new(text).size(11.0).weak()).truncate());
        });
    });
}
