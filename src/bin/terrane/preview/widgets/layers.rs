//! The list of layers, the topmost first.

use egui::Ui;
use terrane::Recipe;
use terrane::recipe::{Layer, MAX_LAYERS};

use super::fields::{self, CHOICE_WIDTH, ROW_HEIGHT, button, choice, row};
use super::keys::socket_field;
use super::marks::Marked;
use super::theme::{CARD, hint};
use crate::preview::document::{Document, looks, topology, wiring};
use crate::preview::editor::Editor;

/// A new layer is the colour of grass if it is the first, and else the colour of rock.
const GRASS: [u8; 3] = [125, 138, 84];
const ROCK: [u8; 3] = [150, 140, 128];

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let selected = editor.selected();
    let document = &mut editor.document;
    let help = "Ready-made layers and their masks, in place of these.";
    let (_, look) = row(ui, "look", help, |ui| choice(ui, "look", "choose…", &looks::NAMES, CHOICE_WIDTH));
    if let Some(look) = look {
        document.try_edit("look", |recipe| looks::apply(recipe, look).map_err(|error| error.to_string()));
        document.show_alone(None);
    }
    let count = document.recipe().layers().len();
    if ui.add_enabled_ui(count < MAX_LAYERS, |ui| button(ui, "Add a layer")).inner.clicked() {
        document.edit("add a layer", |recipe| add_layer(recipe, selected));
    }
    if count == 0 {
        hint(ui, "With no layers, the land is coloured by its height.");
    } else {
        hint(ui, "Each is painted over those below it, where its mask says.");
    }
    for index in (0..count).rev() {
        egui::Frame::new().fill(CARD).corner_radius(4).inner_margin(4).show(ui, |ui| show_layer(ui, document, index));
    }
}

/// Adds a layer on top. The selected node becomes its mask, unless that node is part of the land.
fn add_layer(recipe: &mut Recipe, selected: Option<String>) {
    let count = recipe.layers().len();
    let is_free = |name: &String| recipe.layers().iter().all(|layer| !layer.name.eq_ignore_ascii_case(name));
    let name = (count + 1..).map(|number| format!("layer {number}")).find(is_free).unwrap_or_default();
    let layer = match selected {
        _ if count == 0 => Layer::new(&name, GRASS, 1.0),
        Some(node) if !topology::land(recipe).contains(node.as_str()) => Layer::new(&name, ROCK, node),
        _ => Layer::new(&name, ROCK, wiring::DEFAULT_INPUT),
    };
    wiring::pin_output(recipe);
    recipe.layers_mut().push(layer);
}

fn show_layer(ui: &mut Ui, document: &mut Document, index: usize) {
    let Some(Layer { name, mut color, .. }) = document.recipe().layers().get(index).cloned() else { return };
    let count = document.recipe().layers().len();
    let above = (index + 1 < count).then_some(index + 1);
    let below = index.checked_sub(1);
    // The bottom layer has no socket, so each other layer's socket has the index of the layer below it.
    let socket = below.and_then(|below| topology::layer_sockets(document.recipe()).into_iter().nth(below));
    ui.set_width(ui.available_width());
    ui.horizontal(|ui| {
        if ui.color_edit_button_srgb(&mut color).marked(&format!("color.{name}")).changed() {
            document.edit("color", |recipe| recipe.layers_mut()[index].color = color);
        }
        let name_width = (ui.available_width() - 128.0).max(40.0);
        if let Some(new_name) = fields::text(ui, &format!("layer.{index}"), &name, name_width) {
            document.try_edit("rename a layer", |recipe| rename(recipe, &name, new_name.trim()));
        }
        for (label, neighbour) in [("up", above), ("down", below)] {
            let button = ui.add_enabled(neighbour.is_some(), egui::Button::new(label).small());
            if button.marked(&format!("{label}.{name}")).clicked()
                && let Some(neighbour) = neighbour
            {
                document.edit("move a layer", |recipe| swap(recipe.layers_mut(), index, neighbour));
            }
        }
        if ui.small_button("×").on_hover_text("Remove").marked(&format!("remove.{name}")).clicked() {
            document.edit("remove a layer", |recipe| {
                wiring::pin_output(recipe);
                recipe.layers_mut().remove(index);
            });
        }
    });
    ui.horizontal(|ui| match socket {
        Some(socket) => {
            ui.add_sized([40.0, ROW_HEIGHT], egui::Label::new("mask"));
            socket_field(ui, document, &format!("mask.{name}"), &socket);
        }
        None => hint(ui, "It covers everything."),
    });
}

fn rename(recipe: &mut Recipe, name: &str, new_name: &str) -> Result<(), String> {
    if recipe.layers().iter().any(|layer| layer.name != name && layer.name.eq_ignore_ascii_case(new_name)) {
        return Err(format!("There is a layer `{new_name}` already"));
    }
    recipe.set(&format!("layers.{name}.name"), new_name).map_err(|error| error.to_string())
}

/// Swaps two neighbouring layers. The bottom layer has no mask, so the lowest two leave their masks where they were.
fn swap(layers: &mut [Layer], one: usize, other: usize) {
    layers.swap(one, other);
    if one.min(other) == 0
        && let [bottom, above, ..] = layers
    {
        std::mem::swap(&mut bottom.mask, &mut above.mask);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bottom_layer_does_not_hide_the_one_that_it_passes() {
        let mut layers = [Layer::new("sand", [1; 3], 1.0), Layer::new("gravel", [2; 3], "slope")];
        swap(&mut layers, 0, 1);
        assert_eq!(layers, [Layer::new("gravel", [2; 3], 1.0), Layer::new("sand", [1; 3], "slope")]);
    }
}
