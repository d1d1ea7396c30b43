//! The list of layers, the topmost first.

use egui::Ui;
use terrane::recipe::Layer;

use super::fields::{self, button, choice, row};
use super::keys::input;
use super::marks::Marked;
use super::theme::{CARD, hint};
use crate::preview::document::{Document, looks, wiring};
use crate::preview::editor::Editor;

pub fn show(ui: &mut Ui, editor: &mut Editor) {
    let selected = editor.selected();
    let document = &mut editor.document;
    if let Some(look) = row(ui, "look", "Ready-made layers and their masks, in place of these.", |ui| {
        choice(ui, "look", "choose…", &looks::NAMES, 122.0)
    })
    .1
    {
        document.try_edit("look", |recipe| looks::apply(recipe, look).map_err(|error| error.to_string()));
        document.show_alone(None);
    }
    let count = document.recipe().layers().len();
    if ui.add_enabled_ui(count < 16, |ui| button(ui, "Add a layer")).inner.clicked() {
        document.edit("add a layer", |recipe| {
            let mut names = (count + 1..).map(|number| format!("layer {number}"));
            let name = names
                .find(|name| recipe.layers().iter().all(|layer| !layer.name.eq_ignore_ascii_case(name)))
                .unwrap_or_default();
            let mask = selected.filter(|node| count > 0 && !wiring::land(recipe).contains(node.as_str()));
            let color = if count == 0 { [125, 138, 84] } else { [150, 140, 128] };
            wiring::pin_output(recipe, &recipe.clone());
            recipe.layers_mut().push(
                mask.map_or(Layer::new(&name, color, if count == 0 { 1.0 } else { 0.5 }), |node| {
                    Layer::new(&name, color, node)
                }),
            );
        });
    }
    hint(
        ui,
        if count == 0 {
            "With no layers, the land is coloured by its height."
        } else {
            "Each is painted over those below it, where its mask says."
        },
    );
    for index in (0..count).rev() {
        egui::Frame::new().fill(CARD).corner_radius(4).inner_margin(4).show(ui, |ui| layer(ui, document, index));
    }
}

fn layer(ui: &mut Ui, document: &mut Document, index: usize) {
    let (Some(Layer { name, mut color, .. }), count) =
        (document.recipe().layers().get(index).cloned(), document.recipe().layers().len())
    else {
        return;
    };
    ui.set_width(ui.available_width());
    let socket = index.checked_sub(1).and_then(|above| wiring::layer_sockets(document.recipe()).into_iter().nth(above));
    ui.horizontal(|ui| {
        if ui.color_edit_button_srgb(&mut color).marked(&format!("color.{name}")).changed() {
            document.edit("color", |recipe| recipe.layers_mut()[index].color = color);
        }
        if let Some(new) = fields::text(ui, &format!("layer.{index}"), &name, (ui.available_width() - 128.0).max(40.0))
        {
            document.try_edit("rename a layer", |recipe| match new.trim() {
                new if recipe
                    .layers()
                    .iter()
                    .any(|layer| layer.name != name && layer.name.eq_ignore_ascii_case(new)) =>
                {
                    Err(format!("There is a layer `{new}` already"))
                }
                new => recipe.set(&format!("layers.{name}.name"), new).map_err(|error| error.to_string()),
            });
        }
        for (label, other) in [("up", Some(index + 1).filter(|&above| above < count)), ("down", index.checked_sub(1))] {
            if ui
                .add_enabled(other.is_some(), egui::Button::new(label).small())
                .marked(&format!("{label}.{name}"))
                .clicked()
            {
                document.edit("move a layer", |recipe| swap(recipe.layers_mut(), index, other.unwrap_or(index)));
            }
        }
        if ui.small_button("×").on_hover_text("Remove").marked(&format!("remove.{name}")).clicked() {
            document.edit("remove a layer", |recipe| {
                wiring::pin_output(recipe, &recipe.clone());
                recipe.layers_mut().remove(index);
            });
        }
    });
    ui.horizontal(|ui| match socket {
        Some(socket) => {
            ui.add_sized([40.0, 18.0], egui::Label::new("mask"));
            input(ui, document, &format!("mask.{name}"), &socket);
        }
        None => hint(ui, "It covers everything."),
    });
}

/// The bottom layer has no mask, so one that takes its place leaves its own behind.
fn swap(layers: &mut [Layer], one: usize, other: usize) {
    layers.swap(one, other);
    if let (0, [bottom, above, ..]) = (one.min(other), layers) {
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
