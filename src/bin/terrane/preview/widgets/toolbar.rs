//! The bars above and below. They wrap, so that a narrow window loses nothing.

use egui::{Align, Layout, RichText, Ui};
use terrane::Wrap;
use terrane::export::Map;
use terrane::recipe::Preset;

use super::fields::{self, button, choice, options};
use super::marks::Marked;
use super::theme::ACCENT;
use crate::preview::chooser::Leaving;
use crate::preview::chooser::Purpose;
use crate::preview::document::Source;
use crate::preview::editor::{Editor, Tab};
use crate::preview::memory;
use crate::preview::view::Mode;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new("terrane").size(16.0).color(ACCENT));
        ui.menu_button("File", |ui| file_menu(ui, editor)).response.marked("File");
        ui.menu_button("Presets", |ui| presets(ui, editor)).response.marked("Presets");
        let [undoable, redoable] = editor.document.history();
        if ui.add_enabled(undoable > 0, egui::Button::new("Undo")).marked("Undo").clicked() {
            editor.document.undo();
        }
        if ui.add_enabled(redoable > 0, egui::Button::new("Redo")).marked("Redo").clicked() {
            editor.document.redo();
        }
        if fields::dice_button(ui).on_hover_text("Another seed, and so another world (R)").clicked() {
            editor.roll_seed();
        }
        ui.separator();
        view(ui, editor);
    });
    ui.add_space(2.0);
}

fn file_menu(ui: &mut Ui, editor: &mut Editor) {
    if button(ui, "Open…").clicked() {
        editor.choose(Purpose::Open);
    }
    let recent = ui.menu_button("Recent", |ui| {
        let files = memory::recent_files();
        if files.is_empty() {
            ui.weak("No files yet");
        }
        for path in files {
            if button(ui, &path.file_name().unwrap_or_default().to_string_lossy())
                .on_hover_text(path.display().to_string())
                .clicked()
            {
                editor.ask_to_leave(Leaving::Open(Source::File(path)));
            }
        }
    });
    recent.response.marked("Recent");
    type Item = (&'static str, fn(&mut Editor));
    let items: [Item; 6] = [
        ("New from a heightmap…", |editor| editor.choose(Purpose::Heightmap)),
        ("Add an image…", |editor| editor.choose(Purpose::Image(None))),
        ("Save", |editor| editor.save(None)),
        ("Save as…", |editor| editor.choose(Purpose::SaveAs(None))),
        ("Export maps or a mesh…", |editor| editor.show_tab(Tab::Export)),
        ("Quit", Editor::ask_to_quit),
    ];
    items.into_iter().filter(|(label, _)| button(ui, label).clicked()).for_each(|(_, action)| action(editor));
}

fn presets(ui: &mut Ui, editor: &mut Editor) {
    egui::ScrollArea::vertical().show(ui, |ui| {
        for &preset in Preset::all() {
            if ui
                .button(preset.name())
                .on_hover_text(preset.summary())
                .marked(&format!("preset:{}", preset.name()))
                .clicked()
            {
                editor.ask_to_leave(Leaving::Open(Source::Preset(preset)));
            }
        }
    });
}

fn view(ui: &mut Ui, editor: &mut Editor) {
    let (can_play, view, wrap) = (editor.can_play(), &mut editor.view, editor.document.recipe().wrap());
    let modes =
        [(Mode::Map, "Map"), (Mode::Solid, if wrap == Wrap::Sphere { "Globe" } else { "3D" }), (Mode::Seams, "Seams")];
    options(ui, view.mode, &modes).into_iter().for_each(|mode| view.set_mode(mode));
    let maps = Vec::from_iter(Map::ALL.iter().filter(|&&map| map != Map::Splat).map(|map| map.name()));
    let picked = ui.allocate_ui(egui::vec2(90.0, 18.0), |ui| choice(ui, "map", view.map.name(), &maps, 86.0)).inner;
    view.map = picked.and_then(|name| name.parse().ok()).unwrap_or(view.map);
    if button(ui, "Fit").clicked() {
        view.fit();
    }
    if view.mode != Mode::Solid && wrap != Wrap::None {
        ui.checkbox(&mut view.marks_joins, "Joins");
    }
    if can_play {
        view.playing ^= button(ui, if view.playing { "Pause" } else { "Play z" }).clicked();
        view.time = fields::number(ui, "time", view.time, 1.0).unwrap_or(view.time).clamp(-1e11, 1e11);
    }
    ui.separator();
    editor.shows_graph ^= ui.selectable_label(editor.shows_graph, "Graph").marked("Graph").clicked();
    editor.shows_keys ^= ui.selectable_label(editor.shows_keys, "Keys").marked("Keys").clicked();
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
