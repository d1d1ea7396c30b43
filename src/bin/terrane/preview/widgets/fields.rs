//! Small controls. What is typed takes effect once, on Enter or on leaving it, and Escape takes it back.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Color32, ComboBox, Context, Id, Key, Response, Sense, Slider, SliderClamping, TextEdit, Ui, vec2};
use terrane::recipe::Limits;

use super::marks::Marked;

const LABEL_WIDTH: f32 = 78.0;
const NUMBER_WIDTH: f32 = 50.0;

#[derive(Clone, Default)]
struct Complaint(String);

pub fn complain(context: &Context, problem: String) {
    context.data_mut(|data| data.insert_temp(Id::NULL, Complaint(problem)));
}

pub fn take_complaint(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(Id::NULL)).map(|Complaint(problem)| problem)
}

pub fn button(ui: &mut Ui, label: &str) -> Response {
    ui.button(label).marked(label)
}

/// A label of fixed width with its help, then whatever edits it.
pub fn row<T>(ui: &mut Ui, label: &str, help: &str, editor: impl FnOnce(&mut Ui) -> T) -> (Response, T) {
    let row = ui.horizontal_top(|ui| {
        let label = ui.allocate_ui_with_layout(
            vec2(LABEL_WIDTH, 18.0),
            egui::Layout::left_to_right(egui::Align::Center),
            |ui| {
                ui.set_min_width(LABEL_WIDTH);
                ui.add(egui::Label::new(label.replace('_', " ")).truncate().sense(Sense::CLICK)).on_hover_text(help)
            },
        );
        (label.inner, ui.vertical(editor).inner)
    });
    row.inner
}

pub fn id_of(name: &str) -> Id {
    Id::unique(("field", name))
}

/// Gives a field the keyboard, with all of its text selected.
pub fn focus(context: &Context, name: &str, text: &str) {
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(context, id_of(name));
    context.data_mut(|data| data.insert_temp(id_of(name), text.to_owned()));
    context.memory_mut(|memory| memory.request_focus(id_of(name)));
    context.request_repaint();
}

/// The new text, once it is entered.
pub fn text(ui: &mut Ui, name: &str, current: &str, width: f32) -> Option<String> {
    let (id, typed) = (id_of(name), ui.data_mut(|data| data.remove_temp::<String>(id_of(name))));
    let mut text = typed.unwrap_or_else(|| current.to_owned());
    let response = ui.add(TextEdit::singleline(&mut text).id(id).desired_width(width)).marked(name);
    if response.gained_focus() && text == current {
        focus(ui.ctx(), name, current);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    (response.lost_focus() && text != current && !ui.input(|input| input.key_pressed(Key::Escape))).then_some(text)
}

/// A comma is a decimal one, unless it could separate thousands.
fn parse(typed: &str) -> Result<f64, String> {
    let text = typed.trim().replace('−', "-");
    let (whole, fraction) = text.split_once(',').unwrap_or(("0", ""));
    if fraction.len() == 3 && whole.trim_start_matches('-').starts_with(|digit| ('1'..='9').contains(&digit)) {
        return Err(format!("`{typed}` could be two numbers; write {whole}{fraction} or {whole}.{fraction}"));
    }
    text.replacen(',', ".", 1)
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("`{typed}` is not a number"))
}

/// To three digits of `unit`, so that a recipe's file stays tidy.
pub fn rounded(number: f64, unit: f64) -> f64 {
    let digits = (2.0 - unit.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    format!("{number:.digits$}").parse::<f64>().map_or(number, |number| number + 0.0)
}

/// Dragged by `speed` a point, or clicked and typed into.
pub fn number(ui: &mut Ui, name: &str, current: f64, speed: f64) -> Option<f64> {
    if ui.data(|data| data.get_temp::<String>(id_of(name)).is_some()) {
        let typed = text(ui, name, &current.to_string(), NUMBER_WIDTH - 8.0)?;
        return parse(&typed).map_err(|problem| complain(ui.ctx(), problem)).ok();
    }
    let shown = if current != 0.0 && !(1e-4..1e7).contains(&current.abs()) {
        format!("{current:.2e}")
    } else {
        rounded(current, current / 10.0).to_string()
    };
    let response =
        ui.add(Button::new(shown).sense(Sense::click_and_drag()).min_size(vec2(NUMBER_WIDTH, 18.0))).marked(name);
    if response.clicked() || (response.gained_focus() && ui.input(|input| input.key_pressed(Key::Tab))) {
        focus(ui.ctx(), name, &current.to_string());
    }
    let dragged = f64::from(response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).drag_delta().x);
    (dragged != 0.0).then(|| rounded(current + dragged * speed, 100.0 * speed))
}

/// It spans the usual range, and any number may be typed beside it.
pub fn slider(ui: &mut Ui, name: &str, current: f64, [least, most]: [f64; 2], whole: bool) -> Option<f64> {
    let controls = ui.horizontal(|ui| {
        let (mut slid, is_logarithmic) = (current, least > 0.0 && most / least > 30.0);
        ui.spacing_mut().slider_width = (ui.available_width() - NUMBER_WIDTH - 26.0).max(40.0);
        let slider = Slider::new(&mut slid, least..=most)
            .clamping(SliderClamping::Never)
            .show_value(false)
            .logarithmic(is_logarithmic);
        let changed = ui.add(if whole { slider.integer() } else { slider }).marked(&format!("{name}~")).changed();
        let speed = if whole {
            1.0
        } else if is_logarithmic {
            current.abs().max(least) / 100.0
        } else {
            (most - least) / 200.0
        };
        (
            changed.then(|| rounded(slid, if is_logarithmic { slid } else { most - least })),
            number(ui, name, current, speed),
        )
    });
    controls.inner.1.or(controls.inner.0).filter(|&number| number != current)
}

/// A drag stops at the limits, and what is typed beyond them is left to be refused.
pub fn limited(ui: &Ui, number: f64, Limits { valid: [least, most], .. }: Limits) -> f64 {
    if ui.ctx().dragged_id().is_some() { number.clamp(least, most) } else { number }
}

pub fn choice<'a>(ui: &mut Ui, name: &str, current: &str, words: &[&'a str], width: f32) -> Option<&'a str> {
    let pick = |ui: &mut Ui| {
        words
            .iter()
            .copied()
            .filter(|&word| ui.selectable_label(word == current, word).marked(&format!("{name}:{word}")).clicked())
            .last()
    };
    let shown = ComboBox::from_id_salt(name).width(width).truncate().selected_text(current).show_ui(ui, pick);
    shown.response.marked(name);
    shown.inner.flatten()
}

/// One of a few, side by side.
pub fn options<T: Copy + PartialEq>(ui: &mut Ui, current: T, options: &[(T, &str)]) -> Option<T> {
    options
        .iter()
        .filter(|(option, label)| ui.selectable_label(*option == current, *label).marked(label).clicked())
        .last()
        .map(|&(option, _)| option)
}

/// A button with the face of a die, which the bundled fonts lack.
pub fn dice_button(ui: &mut Ui) -> Response {
    let button = ui.add(Button::new("").min_size(vec2(21.0, 21.0))).marked("dice");
    for pip in [vec2(0.0, 0.0), vec2(-5.0, -5.0), vec2(5.0, -5.0), vec2(-5.0, 5.0), vec2(5.0, 5.0)] {
        ui.painter().circle_filled(button.rect.center() + pip, 1.7, Color32::WHITE);
    }
    button
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_comma_is_a_decimal_one_or_else_refused() {
        for (typed, number) in [("0,3", 0.3), ("-0,125", -0.125), (" −12,5 ", -12.5), ("1e3", 1000.0)] {
            assert_eq!(super::parse(typed), Ok(number));
        }
        assert!(["1,000", "1,2,3", "1,000.5", "nan", "", "ten"].iter().all(|typed| super::parse(typed).is_err()));
    }
}
