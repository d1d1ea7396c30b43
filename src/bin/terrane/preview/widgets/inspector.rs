//! The panel at the side, with tabs for the selected node, the world, the layers and the export.

use egui::Ui;
use terrane::Recipe;
use terrane::recipe::{Category, NodeKind, NodeType, ParameterKind};

use super::fields::{self, SEED_WIDTH, button, button_if, options, row, slider};
use super::keys::key_row;
use super::marks::Marked;
use super::theme::{heading, hint};
use super::{curve, export, layers};
use crate::preview::chooser::Purpose;
use crate::preview::document::wiring::{self, JoinMode};
use crate::preview::document::{Document, numbers_at, topology};
use crate::preview::editor::{Editor, Tab};
use crate::preview::view::Mode;

/// Each way to join a loose node to the land, with its button's label and help.
const JOIN_BUTTONS: [(JoinMode, &str, &str); 7] = [
    (JoinMode::Raise, "Raise", "Adds it to the land."),
    (JoinMode::Lower, "Lower", "Takes it from the land."),
    (JoinMode::Multiply, "Multiply", "Keeps the land where it is 1, and sinks the land to 0 where it is 0."),
    (JoinMode::Highest, "Keep the higher", "Shows it wherever it is above the land."),
    (JoinMode::Lowest, "Keep the lower", "Shows it wherever it is below the land."),
    (JoinMode::Island, "Make an island", "Keeps the land where it is high, and puts sea where it is 0."),
    (
        JoinMode::Replace,
        "Replace all the land",
        "It becomes the land everywhere, and the present land goes out of use.",
    ),
];

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    ui.add_space(5.0);
    let tabs = [(Tab::Node, "Node"), (Tab::World, "World"), (Tab::Layers, "Layers"), (Tab::Export, "Export")];
    let clicked_tab = ui.horizontal(|ui| options(ui, editor.tab, &tabs)).inner;
    ui.separator();
    egui::ScrollArea::vertical().id_salt(editor.tab as u8).auto_shrink(false).show(ui, |ui| match editor.tab {
        Tab::Node => match editor.selected() {
            Some(name) => node_tab(ui, editor, &name),
            None => hint(ui, "Click a node in the graph to change it, or press A to add one."),
        },
        Tab::World => world_tab(ui, &mut editor.document),
        Tab::Layers => layers::show(ui, editor),
        Tab::Export => export::show(ui, editor),
    });
    // The tab changes last, so that a field of the old tab can first take what was being typed in it.
    if let Some(tab) = clicked_tab {
        editor.show_tab(tab);
        ui.ctx().request_repaint();
    }
}

fn world_tab(ui: &mut Ui, document: &mut Document) {
    row(ui, "seed", "Every seed is another world.", |ui| {
        ui.horizontal(|ui| {
            if let Some(seed) = fields::text(ui, "seed", &document.recipe().seed().to_string(), SEED_WIDTH) {
                document.set("seed", seed.trim());
            }
        })
    });
    for key in Recipe::world_parameters().iter().filter(|key| key.name() != "sun") {
        key_row(ui, document, "world", key);
    }
    heading(ui, "SUN");
    sun_rows(ui, document);
}

fn sun_rows(ui: &mut Ui, document: &mut Document) {
    let [mut azimuth, elevation] = document.recipe().sun();
    let help = "Degrees clockwise from the top of the map.";
    let (_, edited) = row(ui, "from", help, |ui| slider(ui, "sun.0", azimuth, [0.0, 360.0], true));
    if let Some(degrees) = edited {
        azimuth = degrees.rem_euclid(360.0);
        document.set("world.sun", [azimuth, elevation]);
    }
    let help = "Degrees above the horizon.";
    let (_, edited) = row(ui, "height", help, |ui| slider(ui, "sun.1", elevation, [0.0, 90.0], true));
    if let Some(degrees) = edited {
        document.set("world.sun", [azimuth, degrees.clamp(0.0, 90.0)]);
    }
}

fn node_tab(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let Some(node_type) = editor.document.recipe().node(name).map(|node| node.node_type()) else { return };
    let mut new_name = None;
    ui.horizontal(|ui| {
        if std::mem::take(&mut editor.wants_rename) {
            fields::focus(ui.ctx(), "name", name);
        }
        new_name = fields::text(ui, "name", name, 140.0);
        ui.weak(node_type.name());
    });
    hint(ui, node_type.help());
    ui.horizontal_wrapped(|ui| node_actions(ui, editor, name));
    join_buttons(ui, editor, name);
    ui.add_space(4.0);
    key_rows(ui, editor, name, node_type);
    joined_height_row(ui, &mut editor.document, name);

    let has_hidden_handles = node_type.category() == Category::Shape && editor.view.mode == Mode::Solid;
    if has_hidden_handles && button(ui, "Place it on the map").clicked() {
        editor.view.set_mode(Mode::Map);
    }
    match node_type.kind() {
        NodeKind::Curve => curve::show(ui, editor, name),
        NodeKind::Stroke => hint(
            ui,
            "On the map: drag its points and its radius, double-click to add a point, right-click to remove one.",
        ),
        _ => {}
    }
    // The node is renamed last, since all of the above refer to it by its old name.
    if let Some(new_name) = new_name {
        rename(editor, name, new_name.trim());
    }
}

fn key_rows(ui: &mut Ui, editor: &mut Editor, name: &str, node_type: &NodeType) {
    let table = format!("nodes.{name}");
    let dimensions = editor.document.recipe().get(&format!("{table}.dimensions")).and_then(|value| value.as_number());
    // A curve's points have an editor of their own.
    for key in node_type.parameters().iter().filter(|key| key.kind() != ParameterKind::Points) {
        let min_dimensions = match key.name() {
            "z" => 3.0,
            "w" => 4.0,
            _ => 0.0,
        };
        if dimensions.is_none_or(|count| count >= min_dimensions) {
            key_row(ui, &mut editor.document, &table, key);
        }
        if key.kind() == ParameterKind::File {
            let (_, choose) = row(ui, "", "", |ui| button(ui, "Choose…"));
            if choose.clicked() {
                editor.choose(Purpose::Image(Some(name.to_owned())));
            }
        }
    }
}

fn rename(editor: &mut Editor, name: &str, new_name: &str) {
    let was_alone = editor.document.solo() == Some(name);
    let rename = |recipe: &mut Recipe| recipe.rename_node(name, new_name).map_err(|error| error.to_string());
    if editor.document.try_edit("rename", rename).is_some() {
        editor.select(Some(new_name));
        if was_alone {
            editor.document.show_alone(Some(new_name));
        }
    }
}

/// For a node that was joined by Raise or Lower, shows a slider for how far it moves the land.
fn joined_height_row(ui: &mut Ui, document: &mut Document, name: &str) {
    let path = format!("nodes.{}.to", wiring::height_node(name));
    let [low, high] = numbers_at(document.recipe(), &path)[..] else { return };
    let help = "How far it raises the land; below 0, it lowers it.";
    let (_, edited) = row(ui, "height", help, |ui| slider(ui, &format!("{name}.height"), high, [-1.0, 1.0], false));
    if let Some(high) = edited {
        document.set(&path, [low, high]);
    }
}

/// Shows the buttons that act on the selected node. Its card's menu has them too.
pub fn node_actions(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let is_output = topology::is_output(editor.document.recipe(), name);
    let is_alone = editor.document.solo() == Some(name);
    if ui.add(egui::Button::new("View alone").selected(is_alone)).marked("View alone").clicked() {
        editor.toggle_solo();
    }
    if button_if(ui, !is_output, "Make output").clicked() {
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

/// For a loose node, shows the buttons that join it to the land.
fn join_buttons(ui: &mut Ui, editor: &mut Editor, name: &str) {
    let recipe = editor.document.recipe();
    if !topology::is_loose(recipe, name) {
        return;
    }
    let Some(land) = wiring::join_target(recipe, name) else { return };
    heading(ui, "NOT IN USE YET");
    hint(ui, &format!("Wire it up in the graph, or join it to the land at `{land}`:"));
    ui.horizontal_wrapped(|ui| {
        for (mode, label, help) in JOIN_BUTTONS {
            if button(ui, label).on_hover_text(help).clicked() {
                let joined = editor.document.edit("join", |recipe| wiring::join(recipe, name, mode));
                // A node that raises or lowers the land stays selected, so that its height can be set next.
                if !matches!(mode, JoinMode::Raise | JoinMode::Lower) {
                    editor.select(joined.as_deref());
                }
                editor.document.show_alone(None);
            }
        }
    });
}
