//! The window's look, and an editor for each kind of key.

use egui::{Align2, Color32, ComboBox, DragValue, Rect, Slider, SliderClamping, Ui, vec2};
use terrane::recipe::{Limits, Parameter, ParameterKind, Value};

use super::document::Document;

pub const ACCENT: Color32 = Color32::from_rgb(240, 178, 92);
pub const ALARM: Color32 = Color32::from_rgb(150, 40, 40);
pub const PANEL: Color32 = Color32::from_rgb(24, 27, 34);
pub const CARD: Color32 = Color32::from_rgb(34, 38, 47);
const LABEL_WIDTH: f32 = 84.0;

pub fn apply_theme(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) =
            (Color32::TRANSPARENT, CARD, Color32::from_rgb(16, 18, 23));
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (Color32::from_rgb(150, 100, 38), Color32::WHITE);
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        let inactive = &mut visuals.widgets.inactive;
        (inactive.bg_fill, inactive.weak_bg_fill) = (Color32::from_rgb(58, 64, 78), Color32::from_rgb(50, 55, 68));
        inactive.fg_stroke.color = Color32::from_gray(222);
        // Animations and a blinking caret would each cost frames when nothing has changed.
        (style.animation_time, visuals.text_cursor.blink) = (0.0, false);
        style.interaction.selectable_labels = false;
        (style.spacing.item_spacing, style.spacing.slider_width, style.spacing.slider_rail_height) =
            (vec2(6.0, 5.0), 122.0, 5.0);
        style.spacing.combo_height = 460.0;
    });
}

/// A line of text on a plate, at one side of the canvas.
pub fn overlay(painter: &egui::Painter, canvas: Rect, align: Align2, text: String, plate: Option<Color32>) {
    let area = canvas.shrink(18.0);
    let galley = painter.layout(text, egui::FontId::proportional(13.5), Color32::WHITE, area.width().max(1.0));
    let rect = align.align_size_within_rect(galley.size(), area);
    painter.rect_filled(rect.expand2(vec2(9.0, 6.0)), 5.0, plate.unwrap_or(Color32::from_black_alpha(170)));
    painter.galley(rect.min, galley, Color32::WHITE);
}

/// A button with the face of a die, which the bundled fonts lack.
pub fn dice_button(ui: &mut Ui) -> egui::Response {
    let button = ui.add(egui::Button::new("").min_size(vec2(21.0, 21.0)));
    for pip in [vec2(0.0, 0.0), vec2(-5.0, -5.0), vec2(5.0, -5.0), vec2(-5.0, 5.0), vec2(5.0, 5.0)] {
        ui.painter().circle_filled(button.rect.center() + pip, 1.7, Color32::WHITE);
    }
    button
}

/// A label of fixed width with its help, then whatever edits it.
pub fn row(ui: &mut Ui, label: &str, help: &str, editor: impl FnOnce(&mut Ui)) -> egui::Response {
    let row = ui.horizontal(|ui| {
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        let label = ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, 18.0), layout, |ui| {
            ui.set_min_width(LABEL_WIDTH);
            ui.add(egui::Label::new(label.replace('_', " ")).sense(egui::Sense::CLICK)).on_hover_text(help)
        });
        ui.vertical(editor);
        label.inner
    });
    row.inner
}

/// Edits one key of `table`, which is `world` or `nodes.NAME`. A double click on its name resets it.
pub fn key_row(ui: &mut Ui, document: &mut Document, table: &str, key: &Parameter) {
    let path = format!("{table}.{}", key.name());
    let reset =
        key.default_text().map_or(String::new(), |default| format!("\nDouble-click for the default: {default}"));
    let (before, mut edited) = (document.recipe().get(&path), None);
    let label = row(ui, key.name(), &format!("{}{reset}", key.help()), |ui| {
        let nodes: Vec<&str> = document
            .recipe()
            .nodes()
            .map(|(name, _)| name)
            .filter(|&name| Some(name) != table.strip_prefix("nodes."))
            .collect();
        edited = ui.push_id(&path, |ui| edit(ui, key, before.as_ref(), &nodes)).inner;
    });
    if label.double_clicked() && !reset.is_empty() {
        document.edit(&path, |recipe| recipe.reset(&path).unwrap_or(()));
    } else if let Some(value) = edited {
        document.set(&path, value);
    }
}

/// The new value, if the user changed it.
fn edit(ui: &mut Ui, key: &Parameter, value: Option<&Value>, nodes: &[&str]) -> Option<Value> {
    let Some(value) = value else {
        let first = if let ParameterKind::Numbers(count, _) = key.kind() {
            std::iter::repeat_n(0.0, count).collect()
        } else {
            0.0.into()
        };
        return ui
            .button(format!("{} (set)", key.default_text().unwrap_or("missing".into())))
            .clicked()
            .then_some(first);
    };
    let number = value.as_number().unwrap_or(0.0);
    match key.kind() {
        ParameterKind::Number(limits) => slider(ui, number, limits, false).map(Value::from),
        // Another number of dimensions is another shader, which a slider should never wait for.
        ParameterKind::Whole(Limits { valid: [least, most], .. }) if most - least < 4.0 => {
            let pick = |ui: &mut Ui| {
                (least as u32..=most as u32)
                    .filter(|&count| ui.selectable_label(f64::from(count) == number, format!(" {count} ")).clicked())
                    .last()
            };
            ui.horizontal(pick).inner.map(Value::from)
        }
        ParameterKind::Whole(limits) => slider(ui, number, limits, true).map(Value::from),
        ParameterKind::PowerOfTwo(limits) => {
            slider(ui, number, limits, true).map(|size| size.log2().round().exp2().into())
        }
        ParameterKind::Seed => seed(ui, value),
        ParameterKind::Choice(words) => choice(ui, value.as_text().unwrap_or(""), words).map(Value::from),
        ParameterKind::Numbers(_, limits) => {
            ui.horizontal_wrapped(|ui| numbers(ui, value, (limits.usual[1] - limits.usual[0]) / 500.0)).inner
        }
        ParameterKind::Input => ui.horizontal(|ui| input(ui, value, nodes)).inner,
        ParameterKind::Inputs => list(ui, value, 1, |_| 0.0.into(), |ui, item| input(ui, item, nodes)),
        ParameterKind::Points => {
            let further =
                |last: &Value| last.items().iter().map(|part| part.as_number().unwrap_or(0.0) + 0.1).collect();
            list(ui, value, 2, further, |ui, point| numbers(ui, point, 0.004))
        }
        _ => {
            ui.label(value.to_string());
            None
        }
    }
}

/// It spans the usual range, and takes any valid number that is typed.
fn slider(ui: &mut Ui, before: f64, Limits { usual: [least, most], valid, .. }: Limits, whole: bool) -> Option<f64> {
    let mut number = before;
    let slider = Slider::new(&mut number, least..=most)
        .clamping(SliderClamping::Never)
        .logarithmic(least > 0.0 && most / least > 100.0);
    let changed = ui.add(if whole { slider.integer() } else { slider }).changed();
    (changed && number != before).then(|| number.clamp(valid[0], valid[1]))
}

/// As text, since a number field would round seeds above 2⁵³.
pub fn seed(ui: &mut Ui, value: &Value) -> Option<Value> {
    let mut text = if let Value::Whole(seed) = value { seed.to_string() } else { String::new() };
    let changed = ui.add(egui::TextEdit::singleline(&mut text).desired_width(114.0)).changed();
    changed.then(|| if text.is_empty() { Some(0) } else { text.parse::<u64>().ok() }).flatten().map(Value::from)
}

pub fn choice<'a>(ui: &mut Ui, current: &str, words: &[&'a str]) -> Option<&'a str> {
    let pick =
        |ui: &mut Ui| words.iter().copied().filter(|&word| ui.selectable_label(word == current, word).clicked()).last();
    ComboBox::from_id_salt(ui.next_auto_id())
        .width(122.0)
        .truncate()
        .selected_text(current)
        .show_ui(ui, pick)
        .inner
        .flatten()
}

fn numbers(ui: &mut Ui, value: &Value, speed: f64) -> Option<Value> {
    let mut numbers: Vec<f64> = value.items().iter().filter_map(Value::as_number).collect();
    let changes = numbers
        .iter_mut()
        .map(|number| ui.add(DragValue::new(number).speed(speed)).changed())
        .filter(|&changed| changed)
        .count();
    (changes > 0).then(|| numbers.into_iter().collect())
}

fn input(ui: &mut Ui, value: &Value, nodes: &[&str]) -> Option<Value> {
    const NUMBER: &str = "a number";
    if let Some(mut number) = value.as_number() {
        let changed = ui.add(DragValue::new(&mut number).speed(0.004)).changed();
        let pick = |ui: &mut Ui| nodes.iter().copied().filter(|&node| ui.button(node).clicked()).last();
        return ui.menu_button("a node…", pick).inner.flatten().map(Value::from).or(changed.then_some(number.into()));
    }
    let picked = choice(ui, value.as_text().unwrap_or(""), &[nodes, &[NUMBER]].concat());
    picked.map(|picked| if nodes.contains(&picked) { picked.into() } else { 0.0.into() })
}

/// One line for each item, with buttons to remove it and to add another.
fn list(
    ui: &mut Ui,
    value: &Value,
    fewest: usize,
    another: impl Fn(&Value) -> Value,
    mut item: impl FnMut(&mut Ui, &Value) -> Option<Value>,
) -> Option<Value> {
    let (before, mut after) = (value.items(), Vec::new());
    for (index, old) in before.iter().enumerate() {
        ui.horizontal(|ui| {
            let new = ui.push_id(index, |ui| item(ui, old)).inner.unwrap_or_else(|| old.clone());
            if !(before.len() > fewest && ui.small_button("−").on_hover_text("Remove").clicked()) {
                after.push(new);
            }
            if index + 1 == before.len() && ui.small_button("+").on_hover_text("Add").clicked() {
                after.push(another(old));
            }
        });
    }
    (after != before).then_some(Value::List(after))
}
