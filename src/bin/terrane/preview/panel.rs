//! The bars round the canvas: the recipe on the left, the view above, the status below.

use egui::{Align, Layout, Panel, RichText, Slider, Ui};
use terrane::export::Map;
use terrane::recipe::Preset;
use terrane::{Recipe, Wrap};

use super::editor::{Editor, Leaving};
use super::node_list;
use super::view::Mode;
use super::widgets::{self, ACCENT, key_row, row};

pub fn show(ui: &mut Ui, editor: &mut Editor, adapter_name: &str) {
    Panel::bottom("status").show(ui, |ui| status(ui, editor, adapter_name));
    Panel::left("recipe").resizable(false).exact_size(324.0).show(ui, |ui| {
        header(ui, editor);
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            world(ui, editor);
            node_list::show(ui, &mut editor.document);
        });
    });
    Panel::top("view").show(ui, |ui| view_bar(ui, editor));
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text).size(11.0).color(ACCENT).extra_letter_spacing(1.0));
}

fn header(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        ui.label(RichText::new("terrane").size(19.0).color(ACCENT));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            editor.exporter.is_open ^= ui.button("Export…").clicked();
            if ui.button("Save").on_hover_text("Writes the recipe, and keeps its comments").clicked() {
                editor.save(None);
            }
            let [can_undo, can_redo] = editor.document.history();
            if ui.add_enabled(can_redo, egui::Button::new("Redo")).clicked() {
                editor.document.redo();
            }
            if ui.add_enabled(can_undo, egui::Button::new("Undo")).clicked() {
                editor.document.undo();
            }
        });
    });
    ui.separator();
}

fn world(ui: &mut Ui, editor: &mut Editor) {
    row(ui, "preset", "Start again from a built-in recipe.", |ui| {
        let pick = |ui: &mut Ui| {
            Preset::all()
                .iter()
                .filter(|preset| ui.selectable_label(false, preset.name()).on_hover_text(preset.summary()).clicked())
                .last()
        };
        let combo = egui::ComboBox::from_id_salt("preset")
            .width(122.0)
            .truncate()
            .selected_text(editor.document.source().name());
        if let Some(&preset) = combo.show_ui(ui, pick).inner.flatten() {
            editor.ask_to_leave(Leaving::Open(preset));
        }
    });
    row(ui, "seed", "Every seed is another world.", |ui| {
        ui.horizontal(|ui| {
            if let Some(seed) = widgets::seed(ui, &editor.document.recipe().seed().into()) {
                editor.document.set("seed", seed);
            }
            if widgets::dice_button(ui).on_hover_text("A random seed (R)").clicked() {
                editor.roll_seed();
            }
        });
    });
    heading(ui, "WORLD");
    Recipe::world_parameters().iter().for_each(|key| key_row(ui, &mut editor.document, "world", key));
    let [azimuth, elevation] = &mut editor.view.sun;
    row(ui, "sun from", "Degrees clockwise from the top of the map.", |ui| {
        _ = ui.add(Slider::new(azimuth, 0.0..=360.0).integer().suffix("°"))
    });
    row(ui, "sun height", "Degrees above the horizon.", |ui| {
        _ = ui.add(Slider::new(elevation, 0.0..=90.0).integer().suffix("°"))
    });
}

fn view_bar(ui: &mut Ui, editor: &mut Editor) {
    let (can_play, view) = (editor.can_play(), &mut editor.view);
    let solid = if editor.document.recipe().wrap() == Wrap::Sphere { "Globe" } else { "3D" };
    ui.add_space(5.0);
    ui.horizontal(|ui| {
        for (mode, label) in [(Mode::Map, "Map"), (Mode::Solid, solid), (Mode::Seams, "Seams")] {
            if ui.selectable_label(view.mode == mode, label).clicked() {
                view.set_mode(mode);
            }
        }
        ui.separator();
        for (map, label) in [
            (Map::Color, "Colour"),
            (Map::Height, "Height"),
            (Map::Hillshade, "Hillshade"),
            (Map::Normal, "Normal"),
            (Map::Slope, "Slope"),
        ] {
            ui.selectable_value(&mut view.map, map, label);
        }
        ui.separator();
        ui.add_enabled(view.mode != Mode::Solid, egui::Checkbox::new(&mut view.marks_joins, "Joins"));
        if ui.button("Fit").clicked() {
            view.fit();
        }
        ui.separator();
        let play = ui.add_enabled(can_play, egui::Button::new(if view.playing { "Pause" } else { "Play z" }));
        view.playing ^= play.on_disabled_hover_text("Give a noise 3 dimensions, and its z can play as time.").clicked();
        if can_play {
            ui.add(egui::DragValue::new(&mut view.time).range(-1e11..=1e11).max_decimals(1).prefix("z + "));
        }
    });
    ui.add_space(3.0);
}

fn status(ui: &mut Ui, editor: &mut Editor, adapter_name: &str) {
    ui.horizontal(|ui| {
        editor.shows_keys ^= ui.selectable_label(editor.shows_keys, "Keys (H)").clicked();
        editor.exporter.show_progress(ui);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.weak(format!("{adapter_name}   {:.1} ms a frame", editor.frame_time.as_secs_f64() * 1e3));
        });
    });
}
