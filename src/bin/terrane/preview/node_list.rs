//! The recipe's nodes as cards: their keys, and adding, removing and rewiring them.

use egui::collapsing_header::CollapsingState;
use egui::{Align, Layout, RichText, Ui};
use terrane::Recipe;
use terrane::nodes::Erode;
use terrane::recipe::{Node, NodeType, ParameterKind, Value};

use super::document::Document;
use super::panel::heading;
use super::widgets::{CARD, choice, key_row, row};

pub fn show(ui: &mut Ui, document: &mut Document) {
    let mut added = None;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.vertical(|ui| heading(ui, "NODES"));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let pick = |ui: &mut Ui| {
                NodeType::all()
                    .iter()
                    .filter(|node_type| ui.button(node_type.name()).on_hover_text(node_type.help()).clicked())
                    .last()
            };
            if let Some(node_type) = ui.menu_button("+ Add", pick).inner.flatten() {
                let name = add(document, node_type);
                let mut state = card_state(ui, &name, true);
                state.set_open(true);
                state.store(ui.ctx());
                added = Some(name);
            }
        });
    });
    let names: Vec<String> = document.recipe().nodes().map(|(name, _)| name.to_owned()).collect();
    row(ui, "output", "The node whose values are the terrain.", |ui| {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        if let Some(output) = choice(ui, document.recipe().output().unwrap_or(""), &names) {
            document.set("output", output);
        }
    });
    for (index, name) in names.iter().enumerate() {
        let shown = egui::Frame::new()
            .fill(CARD)
            .corner_radius(5)
            .inner_margin(5)
            .show(ui, |ui| card(ui, document, name, index == 0));
        if added.as_ref() == Some(name) {
            shown.response.scroll_to_me(None);
        }
    }
}

fn card_state(ui: &Ui, name: &str, open: bool) -> CollapsingState {
    CollapsingState::load_with_default_open(ui.ctx(), egui::Id::unique(("node", name)), open)
}

fn card(ui: &mut Ui, document: &mut Document, name: &str, open: bool) {
    let Some(node_type) = document.recipe().node(name).map(Node::node_type) else { return };
    let (mut removed, mut toggled) = (false, false);
    let mut header = card_state(ui, name, open).show_header(ui, |ui| {
        toggled = ui.add(egui::Label::new(RichText::new(name).strong()).sense(egui::Sense::CLICK)).clicked();
        ui.weak(node_type.name()).on_hover_text(node_type.help());
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            removed = ui
                .add_enabled(document.recipe().nodes().count() > 1, egui::Button::new("×").small())
                .on_hover_text("Remove this node")
                .clicked();
            let is_solo = document.solo() == Some(name);
            if ui.selectable_label(is_solo, "solo").on_hover_text("View this node alone").clicked() {
                document.show_alone((!is_solo).then_some(name));
            }
        });
    });
    if toggled {
        header.toggle();
    }
    header.body_unindented(|ui| {
        ui.label(RichText::new(node_type.help()).size(11.5).weak());
        let table = format!("nodes.{name}");
        let dimensions = document.recipe().get(&format!("{table}.dimensions")).and_then(|value| value.as_number());
        for key in node_type.parameters() {
            let needed = match key.name() {
                "z" => 3.0,
                "w" => 4.0,
                _ => 0.0,
            };
            ui.add_enabled_ui(dimensions.is_none_or(|count| count >= needed), |ui| key_row(ui, document, &table, key));
        }
    });
    if removed {
        document.edit("remove", |recipe| drop(recipe.remove_node(name)));
    }
}

/// The last erode node. One is added if there is none.
fn erosion(document: &mut Document) -> String {
    let last = document.recipe().nodes().filter(|(_, node)| node.node_type().name() == "erode").last();
    last.map(|(name, _)| name.to_owned()).unwrap_or_else(|| add(document, Node::from(Erode::new()).node_type()))
}

/// An operator takes the output as its input, and becomes the output. A source, or a map of an erosion, is shown alone
/// until it is wired in.
fn add(document: &mut Document, node_type: &'static NodeType) -> String {
    let eroded = (node_type.name() == "erosion_map").then(|| erosion(document));
    let recipe = document.recipe();
    let names = (1..)
        .map(|number| if number == 1 { node_type.name().to_owned() } else { format!("{}_{number}", node_type.name()) });
    let name = names.into_iter().find(|name| recipe.node(name).is_none()).unwrap_or_default();
    let (output, seed) = (recipe.output().map_or(0.0.into(), Value::from), recipe.nodes().count() as u64);
    let mut is_source = true;
    document.edit("add", |recipe: &mut Recipe| {
        recipe.insert_node(&name, Node::new(node_type));
        for key in node_type.parameters() {
            let value = match key.kind() {
                ParameterKind::Seed => seed.into(),
                ParameterKind::Input if !is_source => 0.5.into(),
                ParameterKind::Input => eroded.as_deref().map_or(output.clone(), Value::from),
                ParameterKind::Inputs => {
                    [output.clone(), Value::from(u32::from(node_type.name() == "multiply"))].into()
                }
                _ => continue,
            };
            is_source &= key.kind() == ParameterKind::Seed || eroded.is_some();
            recipe.set(&format!("nodes.{name}.{}", key.name()), value).ok();
        }
        recipe.set("output", if is_source { output } else { name.as_str().into() }).ok();
    });
    document.show_alone(is_source.then_some(&name));
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adding_and_removing_any_node_leaves_a_working_recipe() {
        for node_type in NodeType::all() {
            let mut document = Document::of_preset(terrane::recipe::Preset::named("world").unwrap()).unwrap();
            let name = add(&mut document, node_type);
            assert_eq!((document.error(), document.terrain().recipe().output().unwrap()), (None, name.as_str()));
            for name in [name.as_str(), "land", "drift", "ridges"] {
                document.edit(name, |recipe| drop(recipe.remove_node(name)));
                assert_eq!(document.error(), None, "after removing {name}");
            }
        }
    }
}
