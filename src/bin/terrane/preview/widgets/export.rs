//! The export's settings.

use egui::{RichText, Ui};
use terrane::Recipe;
use terrane::export::{Format, Map};

use super::fields::{self, choice, number, options, row, slider};
use super::keys::several;
use super::marks::Marked;
use super::theme::{heading, hint};
use crate::preview::chooser::Purpose;
use crate::preview::document::command_line::at_time;
use crate::preview::editor::{Editor, Tab};
use crate::preview::export::{Exporter, Product};

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let recipe = at_time(editor.document.recipe(), editor.view.time);
    contents(ui, &mut editor.exporter, &recipe);
    area(ui, editor, &recipe);
    size(ui, &mut editor.exporter, &recipe);
    let exporter = &mut editor.exporter;
    let folder = |ui: &mut Ui| {
        exporter.folder = fields::text(ui, "folder", &exporter.folder, (ui.available_width() - 44.0).max(40.0))
            .unwrap_or(exporter.folder.clone());
        ui.button("…").marked("browse").clicked()
    };
    if row(ui, "folder", "Where it goes.", |ui| ui.horizontal(folder).inner).1 {
        editor.choose(Purpose::ExportFolder);
    }
    let exporter = &mut editor.exporter;
    if let Some(name) = row(ui, "name", "What its name starts with.", |ui| {
        fields::text(ui, "export.name", &exporter.name, f32::INFINITY)
    })
    .1
    {
        exporter.name = name;
    }
    let output = exporter.output(&recipe);
    ui.add_space(4.0);
    ui.horizontal_wrapped(|ui| {
        let label = if output.exists() { "Replace" } else { "Write" };
        if ui
            .add_enabled(exporter.progress().is_none(), egui::Button::new(label).selected(true))
            .marked("Write")
            .clicked()
        {
            exporter.start(&editor.document, recipe.clone());
        }
        ui.label(output.file_name().unwrap_or_default().to_string_lossy());
    });
    if let Some(result) = &exporter.result {
        copyable(
            ui,
            if matches!(exporter.product, Product::Import(_)) { "IMPORT SETTINGS" } else { "WRITTEN" },
            result,
        );
    }
    match exporter.command(&editor.document, &recipe) {
        Some(command) => copyable(ui, "FROM A TERMINAL", &command),
        None => hint(ui, "Save the recipe to see the command that does the same."),
    }
}

fn contents(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    exporter.product =
        ui.horizontal_wrapped(|ui| options(ui, exporter.product, &Product::ALL)).inner.unwrap_or(exporter.product);
    let format = |ui: &mut Ui, current: Format| {
        let names = Vec::from_iter(
            Format::ALL.iter().filter(|format| format.is_mesh() == current.is_mesh()).map(|format| format.name()),
        );
        row(ui, "format", "Of the files.", |ui| choice(ui, "format", current.name(), &names, 80.0))
            .1
            .and_then(|name| name.parse().ok())
            .unwrap_or(current)
    };
    match exporter.product {
        Product::Maps => {
            let tick = |ui: &mut Ui, map: Map| {
                let mut is_chosen = exporter.maps.contains(&map);
                let tick = ui.add_enabled(
                    map != Map::Splat || !recipe.layers().is_empty(),
                    egui::Checkbox::new(&mut is_chosen, map.name()),
                );
                (
                    tick.on_disabled_hover_text("It holds the layers' weights, and there are no layers.")
                        .marked(&format!("map.{map}")),
                    is_chosen,
                )
                    .1
            };
            let ticks = |ui: &mut Ui| Map::ALL.iter().copied().filter(|&map| tick(ui, map)).collect();
            exporter.maps =
                row(ui, "maps", "Several are made from one evaluation.", |ui| ui.horizontal_wrapped(ticks).inner).1;
            exporter.map_format = format(ui, exporter.map_format);
        }
        Product::Mesh => {
            exporter.mesh_format = format(ui, exporter.mesh_format);
            let error = row(ui, "error", "How far the mesh may lie from any sample, in steps.", |ui| {
                slider(ui, "error", exporter.max_error, [0.0, 2.0], false)
            })
            .1;
            exporter.max_error = error.unwrap_or(exporter.max_error).max(0.0);
        }
        Product::Import(_) if recipe.layers().is_empty() => {
            hint(ui, "Heights, normals and albedo. Add layers to get their masks too.")
        }
        Product::Import(_) => hint(ui, "Heights, normals, albedo, and a mask for each layer."),
    }
}

fn area(ui: &mut Ui, editor: &mut Editor, recipe: &Recipe) {
    let is_a_box = editor.exporter.area.is_some();
    let choices =
        |ui: &mut Ui| ui.horizontal(|ui| options(ui, is_a_box, &[(false, "whole world"), (true, "a box")])).inner;
    if let Some(is_a_box) = row(ui, "area", "Drag the box and its corners on the map.", choices).1 {
        let side = fields::rounded(recipe.size()[0].min(recipe.size()[1]) / editor.view.zoom / 2.0, 10.0);
        let [x, y] = editor.view.centre(recipe).map(|middle| fields::rounded(middle - side / 2.0, side));
        editor.exporter.area = is_a_box.then_some([x, y, side, side]);
        editor.show_tab(Tab::Export);
    }
    if is_a_box {
        let covered = editor.exporter.covered(recipe);
        let typed = row(ui, "", "", |ui| several(ui, "box", &covered, covered[2] / 200.0)).1;
        if let Some(&[x, y, width, height]) = typed.as_deref() {
            let side =
                Some(if width == covered[2] { height } else { width }).filter(|_| editor.exporter.needs_a_square());
            editor.exporter.area = Some([x, y, side.unwrap_or(width).max(1e-3), side.unwrap_or(height).max(1e-3)]);
        }
    }
}

fn size(ui: &mut Ui, exporter: &mut Exporter, recipe: &Recipe) {
    let ([width, height], step) = exporter.grid(recipe);
    let controls = |ui: &mut Ui| {
        let chosen = match exporter.product {
            Product::Import(engine) => {
                let mut sides =
                    Vec::from_iter((5..=14).map(|power| engine.nearest_size([1 << power; 2])[0].to_string()));
                sides.dedup();
                choice(ui, "size", &width.to_string(), &Vec::from_iter(sides.iter().map(String::as_str)), 70.0)
                    .and_then(|side| side.parse().ok())
            }
            _ => number(ui, "size", width.into(), 8.0),
        };
        ui.label(format!("× {height}, step {}", fields::rounded(step, step)));
        chosen
    };
    if let Some(width) = row(ui, "size", "Samples across; the height follows.", |ui| ui.horizontal(controls).inner).1 {
        exporter.width = (width as u32).clamp(1, 1 << 24);
    }
    if exporter.can_clip(recipe) {
        row(ui, "range", "Otherwise it is -1 to 1, and anything beyond is cut flat.", |ui| {
            ui.checkbox(&mut exporter.auto_range, "lowest to highest point")
        });
    }
}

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
