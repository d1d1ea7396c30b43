//! A control for each kind of key that a recipe has. Keyboard keys are in `shortcuts`.

use egui::Ui;
use terrane::Recipe;
use terrane::recipe::{Limits, Parameter, ParameterKind, Value};

use super::fields::{self, CHOICE_WIDTH, SEED_WIDTH, button, choice, clamp_if_dragged, number, row, slider};
use super::marks::Marked;
use crate::preview::document::topology::{self, Socket};
use crate::preview::document::{Document, numbers_at, pairs_at, wiring};

/// The entry in a socket's list that gives it a number in place of a node.
const A_NUMBER: &str = "a number";
/// Dragging a number this many points moves it across its usual range.
const POINTS_PER_RANGE: f64 = 500.0;
/// A whole number with no more values than this gets a button for each.
const MAX_BUTTONS: f64 = 4.0;

/// Edits one key of `table`, which is `world` or `nodes.NAME`. A double click on its name resets it.
pub fn key_row(ui: &mut Ui, document: &mut Document, table: &str, key: &Parameter) {
    let path = format!("{table}.{}", key.name());
    let default = key.default_text();
    let help = match &default {
        Some(default) => format!("{}\nDouble-click for the default: {default}", key.help()),
        None => key.help().to_owned(),
    };
    let (label, edited) = row(ui, key.name(), &help, |ui| match key.kind() {
        ParameterKind::Input | ParameterKind::Inputs => {
            port_fields(ui, document, table.trim_start_matches("nodes."), key.name());
            None
        }
        _ => value_field(ui, key, &path, document.recipe()),
    });
    if label.double_clicked() && default.is_some() {
        document.edit(&path, |recipe| recipe.reset(&path).unwrap_or(()));
    } else if let Some(value) = edited {
        document.set(&path, value);
    }
}

/// Shows the control that suits a key, and returns the new value if the user changed it.
fn value_field(ui: &mut Ui, key: &Parameter, path: &str, recipe: &Recipe) -> Option<Value> {
    let name = path.trim_start_matches("nodes.");
    let value = recipe.get(path);
    let current = value.as_ref().and_then(Value::as_number).unwrap_or(0.0);
    let text = value.as_ref().and_then(Value::as_text).unwrap_or("");
    let limited_slider = |ui: &mut Ui, limits: Limits, is_whole: bool| {
        let number = slider(ui, name, current, limits.usual, is_whole)?;
        Some(clamp_if_dragged(ui, number, limits))
    };
    match key.kind() {
        ParameterKind::Number(limits) => limited_slider(ui, limits, false).map(Value::from),
        // Each number of dimensions needs another shader, and a slider should never wait for one to compile.
        ParameterKind::Whole(Limits { valid: [min, max], .. }) if max - min < MAX_BUTTONS => {
            count_buttons(ui, current, min as u32..=max as u32).map(Value::from)
        }
        ParameterKind::Whole(limits) => limited_slider(ui, limits, true).map(Value::from),
        ParameterKind::PowerOfTwo(limits) => {
            limited_slider(ui, limits, true).map(|size| size.log2().round().exp2().into())
        }
        // A seed is edited as text, since an f64 would round those above 2⁵³.
        ParameterKind::Seed => {
            let typed = fields::text(ui, name, value?.to_string().trim_matches('"'), SEED_WIDTH)?;
            Some(typed.trim().into())
        }
        ParameterKind::Choice(words) => choice(ui, name, text, words, CHOICE_WIDTH).map(Value::from),
        ParameterKind::File => fields::text(ui, name, text, f32::INFINITY).map(Value::from),
        // An optional list that is absent gets a button, which fills it with zeros.
        ParameterKind::Numbers(count, _) if value.is_none() => {
            let is_clicked = button(ui, &format!("{} (set)", key.default_text()?)).clicked();
            is_clicked.then(|| std::iter::repeat_n(0.0, count).collect())
        }
        ParameterKind::Numbers(_, limits) => {
            let speed = (limits.usual[1] - limits.usual[0]) / POINTS_PER_RANGE;
            let edited = number_list(ui, name, &numbers_at(recipe, path), speed)?;
            Some(edited.into_iter().map(|number| clamp_if_dragged(ui, number, limits)).collect())
        }
        ParameterKind::Places => {
            let speed = recipe.size()[0] / POINTS_PER_RANGE;
            pairs(ui, name, &pairs_at(recipe, path), 1, speed).map(Value::from_iter)
        }
        _ => None,
    }
}

/// Shows a button for each count, and returns the one that was clicked.
fn count_buttons(ui: &mut Ui, current: f64, counts: std::ops::RangeInclusive<u32>) -> Option<u32> {
    let mut clicked = None;
    ui.horizontal(|ui| {
        for count in counts {
            if ui.selectable_label(f64::from(count) == current, format!(" {count} ")).clicked() {
                clicked = Some(count);
            }
        }
    });
    clicked
}

/// Edits a list of numbers, two to a line, and returns the list if it changed.
pub fn number_list(ui: &mut Ui, name: &str, before: &[f64], speed: f64) -> Option<Vec<f64>> {
    let mut after = before.to_vec();
    for (line, values) in after.chunks_mut(2).enumerate() {
        ui.horizontal(|ui| {
            for (column, value) in values.iter_mut().enumerate() {
                let index = 2 * line + column;
                *value = number(ui, &format!("{name}.{index}"), *value, speed).unwrap_or(*value);
            }
        });
    }
    (after != before).then_some(after)
}

/// Edits a list of pairs, one to a line, with buttons to remove and to add them. Returns the list if it changed.
pub fn pairs(ui: &mut Ui, name: &str, before: &[[f64; 2]], min_count: usize, speed: f64) -> Option<Vec<[f64; 2]>> {
    let mut after = Vec::new();
    for (index, old) in before.iter().enumerate() {
        ui.horizontal(|ui| {
            let new =
                [0, 1].map(|axis| number(ui, &format!("{name}.{index}.{axis}"), old[axis], speed).unwrap_or(old[axis]));
            let is_removed = before.len() > min_count && ui.small_button("−").on_hover_text("Remove").clicked();
            if !is_removed {
                after.push(new);
            }
            let is_last = index + 1 == before.len();
            if is_last && ui.small_button("+").on_hover_text("Add").marked(&format!("{name}+")).clicked() {
                // The new pair lies a little way beyond the last.
                after.push(old.map(|coordinate| fields::rounded(coordinate + 50.0 * speed, 100.0 * speed)));
            }
        });
    }
    (after != before).then_some(after)
}

/// Shows a line for each socket of one port of a node.
fn port_fields(ui: &mut Ui, document: &mut Document, node: &str, key: &str) {
    let sockets = topology::sockets(document.recipe(), node).into_iter().filter(|socket| socket.label == key);
    for (index, socket) in sockets.enumerate() {
        ui.horizontal(|ui| {
            let is_removable = socket.is_in_a_list() && socket.value(document.recipe()).is_some();
            socket_field(ui, document, &format!("{node}.{key}.{index}"), &socket);
            if is_removable && ui.small_button("−").on_hover_text("Remove").clicked() {
                document.try_edit("wire", |recipe| wiring::connect(recipe, &socket, None));
            }
        });
    }
}

/// Shows a list of the nodes that may feed a socket, and a field for its number if it holds one.
pub fn socket_field(ui: &mut Ui, document: &mut Document, name: &str, socket: &Socket) {
    let recipe = document.recipe();
    let value = socket.value(recipe);
    let nodes = recipe.nodes().map(|(name, _)| name).filter(|node| wiring::check_wire(recipe, node, socket).is_ok());
    let words = Vec::from_iter([A_NUMBER].into_iter().chain(nodes));
    let current = value.as_ref().map_or("add…", |value| value.as_text().unwrap_or(A_NUMBER));
    let picked: Option<Value> = match choice(ui, name, current, &words, 96.0) {
        Some(A_NUMBER) => Some(wiring::DEFAULT_INPUT.into()),
        Some(node) => Some(node.into()),
        None => None,
    };
    let typed = value.and_then(|value| number(ui, &format!("{name}.number"), value.as_number()?, 0.005));
    if let Some(value) = picked.or(typed.map(Value::from)) {
        document.try_edit(name, |recipe| wiring::connect(recipe, socket, Some(value)));
    }
}
