//! The panel at the side: the selected node, the world, the layers, or the export.

use egui::Ui;
use terrane::Recipe;
use terrane::recipe::ParameterKind;

use super::fields::{self, button, options, row, slider};
use super::keys::key_row;
use super::marks::Marked;
use super::theme::{heading, hint};
use super::{curve, export, layers};
use crate::preview::chooser::Purpose;
use crate::preview::document::numbers;
use crate::preview::document::wiring::{self, Joint};
use crate::preview::editor::{Editor, Tab};
use crate::preview::view::Mode;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(5.0);
    let tabs = [(Tab::Node, "Node"), (Tab::World, "World"), (Tab::Layers, "Layers"), (Tab::Export, "Export")];
    let chosen = ui.horizontal(|ui| options(ui, editor.tab, &tabs)).inner;
    ui.separator();
    egui::ScrollArea::vertical().id_salt(editor.tab as u8).auto_shrink(false).show(ui, |ui| {
        match (editor.tab, editor.selected()) {
            (Tab::Node, Some(name)) => node(ui, editor, &name),
            (Tab::Node, None) => hint(ui, "Click a node in the graph to change it, or press A to add one."),
            (Tab::World, _) => world(ui, editor),
            (Tab::Layers, _) => layers::show(ui, editor),
            (Tab::Export, _) => export::show(ui, editor),
        }
    });
    // Only now has a field that was being typed in taken its text.
    if let Some(tab) = chosen {
        editor.show_tab(tab);
        ui.ctx().request_repaint();
    }
}

fn world(ui: &mut Ui, editor: &mut Editor) {
    row(ui, "seed", "Every seed is another world.", |ui| {
        ui.horizontal(|ui| {
            if let Some(seed) = fields::text(ui, "seed", &editor.document.recipe().seed().to_string(), 114.0) {
                editor.document.set("seed", seed.trim());
            }
        })
    });
    let keys = Recipe::world_parameters().iter().filter(|key| key.name() != "sun");
    keys.for_each(|key| key_row(ui, &mut editor.document, "world", key));
    heading(ui, "SUN");
    let mut sun = editor.document.recipe().sun();
    for (part, label, help, most) in [
        (0, "from", "Degrees clockwise from the top of the map.", 360.0),
        (1, "height", "Degrees above the horizon.", 90.0),
    ] {
        if let Some(degrees) =
            row(ui, label, help, |ui| slider(ui, &format!("sun.{part}"), sun[part], [0.0, most], true)).1
        {
            sun[part] = if part == 0 { degrees.rem_euclid(360.0) } else { degrees.clamp(0.0, most) };
            editor.document.set("world.sun", sun);
        }
    }
}

fn node(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let Some(node_type) = editor.document.recipe().node(name).map(|node| node.node_type()) else { return };
    let renamed = ui.horizontal(|ui| {
        if std::mem::take(&mut editor.wants_rename) {
            fields::focus(ui.ctx(), "name", name);
        }
        (fields::text(ui, "name", name, 140.0), ui.weak(node_type.name())).0
    });
    hint(ui, node_type.help());
    ui.horizontal_wrapped(|ui| actions(ui, editor, name));
    joints(ui, editor, name);
    ui.add_space(4.0);
    let table = format!("nodes.{name}");
    let dimensions = editor.document.recipe().get(&format!("{table}.dimensions")).and_then(|value| value.as_number());
    for key in node_type.parameters().iter().filter(|key| key.kind() != ParameterKind::Points) {
        let needed = match key.name() {
            "z" => 3.0,
            "w" => 4.0,
            _ => 0.0,
        };
        if dimensions.is_none_or(|count| count >= needed) {
            key_row(ui, &mut editor.document, &table, key);
        }
        if key.kind() == ParameterKind::File && row(ui, "", "", |ui| button(ui, "Choose…")).1.clicked() {
            editor.choose(Purpose::Image(Some(name.to_owned())));
        }
    }
    height(ui, editor, name);
    match node_type.name() {
        "curve" => curve::show(ui, editor, name),
        "stroke" | "island" | "ramp" | "image"
            if editor.view.mode == Mode::Solid && button(ui, "Place it on the map").clicked() =>
        {
            editor.view.set_mode(Mode::Map)
        }
        "stroke" => hint(
            ui,
            "On the map: drag its points and its radius, double-click to add a point, right-click to remove one.",
        ),
        _ => {}
    }
    if let Some(new) = renamed.inner.as_deref().map(str::trim) {
        let was_alone = editor.document.solo() == Some(name);
        if editor
            .document
            .try_edit("rename", |recipe| recipe.rename_node(name, new).map_err(|error| error.to_string()))
            .is_some()
        {
            editor.select(Some(new));
            was_alone.then(|| editor.document.show_alone(Some(new)));
        }
    }
}

/// Of a node that raises or lowers the land.
fn height(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let path = format!("nodes.{name}_height.to");
    let [low, high] = numbers(editor.document.recipe(), &path)[..] else { return };
    let help = "How far it raises the land; below 0, it lowers it.";
    if let Some(high) = row(ui, "height", help, |ui| slider(ui, &format!("{name}.height"), high, [-1.0, 1.0], false)).1
    {
        editor.document.set(&path, [low, high]);
    }
}

/// What can be done to the selected node, here and in its card's menu.
pub fn actions(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let is_output = editor.document.recipe().output().is_ok_and(|output| output == name);
    if ui
        .add(egui::Button::new("View alone").selected(editor.document.solo() == Some(name)))
        .marked("View alone")
        .clicked()
    {
        editor.toggle_solo();
    }
    if ui.add_enabled(!is_output, egui::Button::new("Make output")).marked("Make output").clicked() {
        editor.document.set("output", name);
        editor.document.show_alone(None);
    }
    if button(ui, "Duplicate").clicked() {
        editor.duplicate_selected();
    }
    if button(ui, "Delete").clicked() {
        editor.remove_selected();
    }
}

fn joints(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let recipe = editor.document.recipe();
    let is_loose = !wiring::land(recipe).contains(name) && !wiring::masks(recipe).contains(name);
    let Some(land) = wiring::joining_place(recipe, name).filter(|_| is_loose) else { return };
    heading(ui, "NOT IN USE YET");
    hint(ui, &format!("Wire it up in the graph, or join it to the land at `{land}`:"));
    let joints = [
        (Joint::Raise, "Raise", "Adds it to the land."),
        (Joint::Lower, "Lower", "Takes it from the land."),
        (Joint::Multiply, "Multiply", "Keeps the land where it is 1, and sinks the land to 0 where it is 0."),
        (Joint::Highest, "Keep the higher", "Shows it wherever it is above the land."),
        (Joint::Lowest, "Keep the lower", "Shows it wherever it is below the land."),
        (Joint::Island, "Make an island", "Keeps the land where it is high, and puts sea where it is 0."),
        (
            Joint::Replace,
            "Replace all the land",
            "It becomes the land everywhere, and the present land goes out of use.",
        ),
    ];
    ui.horizontal_wrapped(|ui| {
        for (joint, label, help) in joints {
            if button(ui, label).on_hover_text(help).clicked() {
                let joined = editor.document.edit("join", |recipe| wiring::join(recipe, name, joint));
                // A mountain is yet to be given its height.
                if !matches!(joint, Joint::Raise | Joint::Lower) {
                    editor.select(joined.as_deref());
                }
                editor.document.show_alone(None);
            }
        }
    });
}
