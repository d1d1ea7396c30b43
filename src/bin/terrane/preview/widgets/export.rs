//! The inspector's Export tab: the form that fills in an export request.

use egui::{RichText, Ui};
use terrane::Recipe;
use terrane::export::{Engine, Format, Map};

use super::fields::{self, choice, number, options, row, slider};
use super::keys::number_list;
use super::marks::Marked;
use super::theme::{heading, hint};
use crate::preview::chooser::Purpose;
use crate::preview::document::command_line::at_time;
use crate::preview::editor::{Editor, Tab};
use crate::preview::export::{Exporter, Grid, Product, is_available};
use crate::values::MAX_COUNT;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let recipe = at_time(editor.document.recipe(), editor.view.time);
    product_rows(ui, &mut editor.exporter, &recipe);
    area_rows(ui, editor, &recipe);
    size_row(ui, &mut editor.exporter, &recipe);
    range_row(ui, &mut editor.exporter, &recipe);
    destination_rows(ui, editor);
    write_button(ui, editor, &recipe);

    let exporter = &editor.exporter;
    if let Some(result) = &exporter.result {
        let title = if matches!(exporter.product, Product::Import(_)) { "IMPORT SETTINGS" } else { "WRITTEN" };
        copyable(ui, title, result);
    }
    match exporter.command(&editor.document, &recipe) {
        Some(command) => copyable(ui, "FROM A TERMINAL", &command),
        None => hint(ui, "Save the recipe to see the command that does the same."),
    }
}

/// The choice of product, and the settings that only that product has.
fn product_rows(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    if let Some(product) = ui.horizontal_wrapped(|ui| options(ui, exporter.product, &Product::ALL)).inner {
        exporter.product = product;
    }
    match exporter.product {
        Product::Maps => {
            let (_, maps) = row(ui, "maps", "Several are made from one evaluation.", |ui| {
                ui.horizontal_wrapped(|ui| map_checkboxes(ui, &exporter.maps, recipe)).inner
            });
            exporter.maps = maps;
            format_row(ui, &mut exporter.map_format);
        }
        Product::Mesh => {
            format_row(ui, &mut exporter.mesh_format);
            let (_, error) = row(ui, "error", "How far the mesh may lie from any sample, in steps.", |ui| {
                slider(ui, "error", exporter.max_error, [0.0, 2.0], false)
            });
            exporter.max_error = error.unwrap_or(exporter.max_error).max(0.0);
        }
        Product::Import(_) if recipe.layers().is_empty() => {
            hint(ui, "Heights, normals and albedo. Add layers to get their masks too.")
        }
        Product::Import(_) => hint(ui, "Heights, normals, albedo, and a mask for each layer."),
    }
}

/// Shows a checkbox for each map, and returns the maps that are now checked.
fn map_checkboxes(ui: &mut Ui, chosen: &[Map], recipe: &Recipe) -> Vec<Map> {
    let mut checked = Vec::new();
    for &map in Map::ALL {
        let mut is_checked = chosen.contains(&map);
        ui.add_enabled(is_available(map, recipe), egui::Checkbox::new(&mut is_checked, map.name()))
            .on_disabled_hover_text("It holds the layers' weights, and there are no layers.")
            .marked(&format!("map.{map}"));
        if is_checked {
            checked.push(map);
        }
    }
    checked
}

/// Offers the formats of the same kind as `format`: those for meshes, or those for maps.
fn format_row(ui: &mut Ui, format: &mut Format) {
    let same_kind = Format::ALL.iter().filter(|other| other.is_mesh() == format.is_mesh());
    let names: Vec<&str> = same_kind.map(|other| other.name()).collect();
    let (_, chosen) = row(ui, "format", "Of the files.", |ui| choice(ui, "format", format.name(), &names, 80.0));
    if let Some(Ok(chosen)) = chosen.map(str::parse) {
        *format = chosen;
    }
}

fn area_rows(ui: &mut Ui, editor: &mut Editor, recipe: &Recipe) {
    let is_a_box = editor.exporter.area.is_some();
    let (_, chosen) = row(ui, "area", "Drag the box and its corners on the map.", |ui| {
        ui.horizontal(|ui| options(ui, is_a_box, &[(false, "whole world"), (true, "a box")])).inner
    });
    if let Some(wants_a_box) = chosen {
        // A new box is a square in the middle of the view, and shrinks with the zoom.
        let [world_width, world_height] = recipe.size();
        let side = fields::rounded(world_width.min(world_height) / editor.view.zoom / 2.0, 10.0);
        let [x, y] = editor.view.centre(recipe).map(|middle| fields::rounded(middle - side / 2.0, side));
        editor.exporter.area = wants_a_box.then_some([x, y, side, side]);
        editor.show_tab(Tab::Export);
    }
    if is_a_box {
        box_row(ui, &mut editor.exporter, recipe);
    }
}

/// The box's x, y, width and height, as numbers to drag or type.
fn box_row(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    /// The shortest side of a box, in world units.
    const MIN_SIDE: f64 = 1e-3;
    let covered @ [_, _, old_width, _] = exporter.covered(recipe);
    let drag_speed = old_width / 200.0;
    let (_, edited) = row(ui, "", "", |ui| number_list(ui, "box", &covered, drag_speed));
    let Some(&[x, y, mut width, mut height]) = edited.as_deref() else { return };
    if exporter.needs_a_square() {
        // The side that was not edited follows the one that was.
        if width == old_width {
            width = height;
        } else {
            height = width;
        }
    }
    exporter.area = Some([x, y, width.max(MIN_SIDE), height.max(MIN_SIDE)]);
}

fn size_row(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    let Grid { width, height, step } = exporter.grid(recipe);
    let controls = |ui: &mut Ui| {
        let chosen = match exporter.product {
            Product::Import(engine) => engine_width_choice(ui, engine, width),
            Product::Maps | Product::Mesh => number(ui, "size", width.into(), 8.0),
        };
        ui.label(format!("× {height}, step {}", fields::rounded(step, step)));
        chosen
    };
    let (_, chosen) = row(ui, "size", "Samples across; the height follows.", |ui| ui.horizontal(controls).inner);
    if let Some(width) = chosen {
        exporter.width = (width as u32).clamp(1, MAX_COUNT);
    }
}

/// Offers the widths that the engine takes which are nearest to the powers of two from 32 to 16384.
fn engine_width_choice(ui: &mut Ui, engine: Engine, current: u32) -> Option<f64> {
    let mut widths: Vec<String> = (5..=14).map(|power| engine.nearest_size([1 << power; 2])[0].to_string()).collect();
    widths.dedup();
    let labels: Vec<&str> = widths.iter().map(String::as_str).collect();
    choice(ui, "size", &current.to_string(), &labels, 70.0)?.parse().ok()
}

fn range_row(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    if exporter.can_clip(recipe) {
        row(ui, "range", "Otherwise it is -1 to 1, and anything beyond is cut flat.", |ui| {
            ui.checkbox(&mut exporter.auto_range, "lowest to highest point")
        });
    }
}

fn destination_rows(ui: &mut Ui, editor: &mut Editor) {
    const BROWSE_BUTTON_WIDTH: f32 = 44.0;
    const MIN_FIELD_WIDTH: f32 = 40.0;
    let folder_controls = |ui: &mut Ui| {
        let width = (ui.available_width() - BROWSE_BUTTON_WIDTH).max(MIN_FIELD_WIDTH);
        if let Some(folder) = fields::text(ui, "folder", &editor.exporter.folder, width) {
            editor.exporter.folder = folder;
        }
        ui.button("…").marked("browse").clicked()
    };
    let (_, wants_to_browse) = row(ui, "folder", "Where it goes.", |ui| ui.horizontal(folder_controls).inner);
    if wants_to_browse {
        editor.choose(Purpose::ExportFolder);
    }
    let (_, name) = row(ui, "name", "What its name starts with.", |ui| {
        fields::text(ui, "export.name", &editor.exporter.name, f32::INFINITY)
    });
    if let Some(name) = name {
        editor.exporter.name = name;
    }
}

fn write_button(ui: &mut Ui, editor: &mut Editor, recipe: &Recipe) {
    let output = editor.exporter.output(recipe);
    let label = if output.exists() { "Replace" } else { "Write" };
    let is_idle = editor.exporter.progress().is_none();
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        if ui.add_enabled(is_idle, egui::Button::new(label).selected(true)).marked("Write").clicked() {
            editor.exporter.start(&editor.document, recipe.clone());
        }
        ui.label(output.file_name().unwrap_or_default().to_string_lossy());
    });
}

/// Text under a heading, with a button that copies it.
fn copyable(ui: &mut Ui, title: &str, text: &str) {
    ui.add_space(6.0);
    ui.horizontal(|ui| {
        heading(ui, title);
        if ui.small_button("Copy").marked(title).clicked() {
            ui.ctx().copy_text(text.to_owned());
        }
    });
    ui.add(egui::Label::new(RichText::new(text).monospace().size(11.0)).wrap().selectable(true));
}
