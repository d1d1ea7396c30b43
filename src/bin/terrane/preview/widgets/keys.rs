//! An editor for each kind of key.

use egui::Ui;
use terrane::Recipe;
use terrane::recipe::{Limits, Parameter, ParameterKind, Value};

use super::fields::{self, button, choice, limited, number, row, slider};
use super::marks::Marked;
use crate::preview::document::wiring::{self, Socket};
use crate::preview::document::{Document, numbers};

const A_NUMBER: &str = "a number";

/// Edits one key of `table`, which is `world` or `nodes.NAME`. A double click on its name resets it.
pub fn key_row(ui: &mut Ui, document: &mut Document, table: &str, key: &Parameter) {
    let path = format!("{table}.{}", key.name());
    let reset =
        key.default_text().map_or(String::new(), |default| format!("\nDouble-click for the default: {default}"));
    let (label, edited) = row(ui, key.name(), &format!("{}{reset}", key.help()), |ui| match key.kind() {
        ParameterKind::Input | ParameterKind::Inputs => {
            inputs(ui, document, table.trim_start_matches("nodes."), key.name());
            None
        }
        _ => edit(ui, key, &path, document.recipe()),
    });
    if label.double_clicked() && !reset.is_empty() {
        document.edit(&path, |recipe| recipe.reset(&path).unwrap_or(()));
    } else if let Some(value) = edited {
        document.set(&path, value);
    }
}

/// The new value, if the user changed it.
fn edit(ui: &mut Ui, key: &Parameter, path: &str, recipe: &Recipe) -> Option<Value> {
    let (value, name) = (recipe.get(path), path.trim_start_matches("nodes."));
    let (current, text) = (
        value.as_ref().and_then(Value::as_number).unwrap_or(0.0),
        value.as_ref().and_then(Value::as_text).unwrap_or(""),
    );
    let slid = |ui: &mut Ui, limits: Limits, whole: bool| {
        slider(ui, name, current, limits.usual, whole).map(|number| limited(ui, number, limits))
    };
    match key.kind() {
        ParameterKind::Number(limits) => slid(ui, limits, false).map(Value::from),
        // Another number of dimensions is another shader, which a slider should never wait for.
        ParameterKind::Whole(Limits { valid: [least, most], .. }) if most - least < 4.0 => {
            let pick = |ui: &mut Ui| {
                (least as u32..=most as u32)
                    .filter(|&count| ui.selectable_label(f64::from(count) == current, format!(" {count} ")).clicked())
                    .last()
            };
            ui.horizontal(pick).inner.map(Value::from)
        }
        ParameterKind::Whole(limits) => slid(ui, limits, true).map(Value::from),
        ParameterKind::PowerOfTwo(limits) => slid(ui, limits, true).map(|size| size.log2().round().exp2().into()),
        // As text, since a number would round seeds above 2⁵³.
        ParameterKind::Seed => {
            fields::text(ui, name, value?.to_string().trim_matches('"'), 114.0).map(|seed| seed.trim().into())
        }
        ParameterKind::Choice(words) => choice(ui, name, text, words, 122.0).map(Value::from),
        ParameterKind::File => fields::text(ui, name, text, f32::INFINITY).map(Value::from),
        ParameterKind::Numbers(count, _) if value.is_none() => button(ui, &format!("{} (set)", key.default_text()?))
            .clicked()
            .then(|| std::iter::repeat_n(0.0, count).collect()),
        ParameterKind::Numbers(_, limits) => {
            let edited = several(ui, name, &numbers(recipe, path), (limits.usual[1] - limits.usual[0]) / 500.0)?;
            Some(edited.into_iter().map(|number| limited(ui, number, limits)).collect())
        }
        ParameterKind::Places => {
            pairs(ui, name, numbers(recipe, path).as_chunks().0, 1, recipe.size()[0] / 500.0).map(Value::from_iter)
        }
        _ => None,
    }
}

/// Two to a line.
pub fn several(ui: &mut Ui, name: &str, before: &[f64], speed: f64) -> Option<Vec<f64>> {
    let mut after = before.to_vec();
    for first in (0..before.len()).step_by(2) {
        ui.horizontal(|ui| {
            for (index, value) in after.iter_mut().enumerate().skip(first).take(2) {
                *value = number(ui, &format!("{name}.{index}"), *value, speed).unwrap_or(*value);
            }
        });
    }
    (after != before).then_some(after)
}

/// A line for each, with buttons to remove it and to add another.
pub fn pairs(ui: &mut Ui, name: &str, before: &[[f64; 2]], fewest: usize, speed: f64) -> Option<Vec<[f64; 2]>> {
    let mut after = Vec::new();
    for (index, old) in before.iter().enumerate() {
        ui.horizontal(|ui| {
            let new =
                [0, 1].map(|axis| number(ui, &format!("{name}.{index}.{axis}"), old[axis], speed).unwrap_or(old[axis]));
            if !(before.len() > fewest && ui.small_button("−").on_hover_text("Remove").clicked()) {
                after.push(new);
            }
            if index + 1 == before.len()
                && ui.small_button("+").on_hover_text("Add").marked(&format!("{name}+")).clicked()
            {
                after.push(old.map(|part| fields::rounded(part + 50.0 * speed, 100.0 * speed)));
            }
        });
    }
    (after != before).then_some(after)
}

fn inputs(ui: &mut Ui, document: &mut Document, node: &str, key: &str) {
    let sockets = wiring::sockets(document.recipe(), node).into_iter().filter(|socket| socket.label == key);
    for (index, socket) in sockets.enumerate() {
        ui.horizontal(|ui| {
            let is_filled = socket.value(document.recipe()).is_some();
            input(ui, document, &format!("{node}.{key}.{index}"), &socket);
            if socket.is_in_a_list() && is_filled && ui.small_button("−").on_hover_text("Remove").clicked() {
                document.try_edit("wire", |recipe| wiring::connect(recipe, &socket, None));
            }
        });
    }
}

/// Only the nodes that may feed it are offered.
pub fn input(ui: &mut Ui, document: &mut Document, name: &str, socket: &Socket) {
    let (recipe, value) = (document.recipe(), socket.value(document.recipe()));
    let nodes = recipe.nodes().map(|(name, _)| name).filter(|node| wiring::check_wire(recipe, node, socket).is_ok());
    let words = Vec::from_iter([A_NUMBER].into_iter().chain(nodes));
    let current = value.as_ref().map_or("add…", |value| value.as_text().unwrap_or(A_NUMBER));
    let picked =
        choice(ui, name, current, &words, 96.0).map(|word| if word == A_NUMBER { 0.5.into() } else { word.into() });
    let typed = value.and_then(|value| number(ui, &format!("{name}.number"), value.as_number()?, 0.005));
    if let Some(value) = picked.or(typed.map(Value::from)) {
        document.try_edit(name, |recipe| wiring::connect(recipe, socket, Some(value)));
    }
}
