//! Small controls. What is typed takes effect once, on Enter or on leaving it, and Escape takes it back.
//!
//! A control's `name` identifies it, both to egui and in `--log-frames`.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Color32, ComboBox, Context, Id, Key, Response, Sense, Slider, SliderClamping, TextEdit, Ui, vec2};
use terrane::recipe::Limits;

use super::marks::Marked;

const LABEL_WIDTH: f32 = 78.0;
const NUMBER_WIDTH: f32 = 50.0;
pub const ROW_HEIGHT: f32 = 18.0;
pub const SEED_WIDTH: f32 = 114.0;
pub const CHOICE_WIDTH: f32 = 122.0;
/// A slider whose ends differ by more than this factor is logarithmic.
const MAX_LINEAR_RATIO: f64 = 30.0;

/// Why the text in a number's field was refused. It waits in egui's memory until the end of the frame.
#[derive(Clone, Default)]
struct ParseError(String);

pub fn take_parse_error(context: &Context) -> Option<String> {
    context.data_mut(|data| data.remove_temp(Id::NULL)).map(|ParseError(problem)| problem)
}

pub fn button(ui: &mut Ui, label: &str) -> Response {
    ui.button(label).marked(label)
}

/// A button that is greyed out unless `is_enabled`.
pub fn button_if(ui: &mut Ui, is_enabled: bool, label: &str) -> Response {
    ui.add_enabled(is_enabled, Button::new(label)).marked(label)
}

/// Shows a label of fixed width with its help, and then `contents`. Returns the label's response, and their result.
pub fn row<T>(ui: &mut Ui, label: &str, help: &str, contents: impl FnOnce(&mut Ui) -> T) -> (Response, T) {
    let show_label = |ui: &mut Ui| {
        ui.set_min_width(LABEL_WIDTH);
        ui.add(egui::Label::new(label.replace('_', " ")).truncate().sense(Sense::CLICK)).on_hover_text(help)
    };
    let row = ui.horizontal_top(|ui| {
        let layout = egui::Layout::left_to_right(egui::Align::Center);
        let label = ui.allocate_ui_with_layout(vec2(LABEL_WIDTH, ROW_HEIGHT), layout, show_label);
        (label.inner, ui.vertical(contents).inner)
    });
    row.inner
}

/// The id of the field of this name. While it is being typed in, egui's memory holds its text under the same id.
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

/// A text field. It returns the new text once that is entered.
pub fn text(ui: &mut Ui, name: &str, current: &str, width: f32) -> Option<String> {
    let id = id_of(name);
    let typed_so_far = ui.data_mut(|data| data.remove_temp::<String>(id));
    let mut text = typed_so_far.unwrap_or_else(|| current.to_owned());
    let response = ui.add(TextEdit::singleline(&mut text).id(id).desired_width(width)).marked(name);
    if response.gained_focus() && text == current {
        focus(ui.ctx(), name, current);
    }
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(id, text));
        return None;
    }
    let is_entered = response.lost_focus() && !ui.input(|input| input.key_pressed(Key::Escape));
    (is_entered && text != current).then_some(text)
}

/// Reads a typed number. A comma is a decimal one, but is refused where it could also separate thousands.
fn parse(typed: &str) -> Result<f64, String> {
    let text = typed.trim().replace('−', "-");
    if let Some((whole, fraction)) = text.split_once(',')
        && fraction.len() == 3
        && whole.trim_start_matches('-').starts_with(|digit| ('1'..='9').contains(&digit))
    {
        return Err(format!("`{typed}` could be two numbers; write {whole}{fraction} or {whole}.{fraction}"));
    }
    match text.replacen(',', ".", 1).parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(format!("`{typed}` is not a number")),
    }
}

/// Rounds `number` to as many decimals as give `magnitude` three significant digits, so that a recipe stays tidy.
pub fn rounded(number: f64, magnitude: f64) -> f64 {
    let decimals = (2.0 - magnitude.abs().max(1e-9).log10().floor()).max(0.0) as usize;
    // Adding zero turns -0 into 0.
    format!("{number:.decimals$}").parse::<f64>().map_or(number, |number| number + 0.0)
}

/// A number that can be dragged, by `speed` per point, or clicked and typed into. It returns the new value.
pub fn number(ui: &mut Ui, name: &str, current: f64, speed: f64) -> Option<f64> {
    let is_being_typed = ui.data(|data| data.get_temp::<String>(id_of(name)).is_some());
    if is_being_typed {
        let typed = text(ui, name, &current.to_string(), NUMBER_WIDTH - 8.0)?;
        return match parse(&typed) {
            Ok(number) => Some(number),
            Err(problem) => {
                ui.data_mut(|data| data.insert_temp(Id::NULL, ParseError(problem)));
                None
            }
        };
    }
    let needs_an_exponent = current != 0.0 && !(1e-4..1e7).contains(&current.abs());
    let label = if needs_an_exponent { format!("{current:.2e}") } else { rounded(current, current / 10.0).to_string() };
    let button = Button::new(label).sense(Sense::click_and_drag()).min_size(vec2(NUMBER_WIDTH, ROW_HEIGHT));
    let response = ui.add(button).marked(name);
    let is_tabbed_to = response.gained_focus() && ui.input(|input| input.key_pressed(Key::Tab));
    if response.clicked() || is_tabbed_to {
        focus(ui.ctx(), name, &current.to_string());
    }
    let dragged = f64::from(response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal).drag_delta().x);
    (dragged != 0.0).then(|| rounded(current + dragged * speed, 100.0 * speed))
}

/// A slider from `min` to `max`, beside a field in which any number may be typed. It returns the new value.
pub fn slider(ui: &mut Ui, name: &str, current: f64, [min, max]: [f64; 2], is_whole: bool) -> Option<f64> {
    let is_logarithmic = min > 0.0 && max / min > MAX_LINEAR_RATIO;
    let speed = if is_whole {
        1.0
    } else if is_logarithmic {
        current.abs().max(min) / 100.0
    } else {
        (max - min) / 200.0
    };
    let controls = ui.horizontal(|ui| {
        ui.spacing_mut().slider_width = (ui.available_width() - NUMBER_WIDTH - 26.0).max(40.0);
        let mut value = current;
        let slider = Slider::new(&mut value, min..=max)
            .clamping(SliderClamping::Never)
            .show_value(false)
            .logarithmic(is_logarithmic);
        let has_slid = ui.add(if is_whole { slider.integer() } else { slider }).marked(&format!("{name}~")).changed();
        let slid = has_slid.then(|| rounded(value, if is_logarithmic { value } else { max - min }));
        number(ui, name, current, speed).or(slid)
    });
    controls.inner.filter(|&number| number != current)
}

/// Stops a dragged number at its limits. A typed one is left as it is, so that the recipe refuses it and says why.
pub fn clamp_if_dragged(ui: &Ui, number: f64, Limits { valid: [min, max], .. }: Limits) -> f64 {
    if ui.ctx().dragged_id().is_some() { number.clamp(min, max) } else { number }
}

/// A drop-down list. It returns the word that was clicked.
pub fn choice<'a>(ui: &mut Ui, name: &str, current: &str, words: &[&'a str], width: f32) -> Option<&'a str> {
    let list = ComboBox::from_id_salt(name).width(width).truncate().selected_text(current).show_ui(ui, |ui| {
        let mut clicked = None;
        for &word in words {
            if ui.selectable_label(word == current, word).marked(&format!("{name}:{word}")).clicked() {
                clicked = Some(word);
            }
        }
        clicked
    });
    list.response.marked(name);
    list.inner.flatten()
}

/// A few labelled options, side by side. It returns the one that was clicked.
pub fn options<T: Copy + PartialEq>(ui: &mut Ui, current: T, options: &[(T, &str)]) -> Option<T> {
    let mut clicked = None;
    for &(option, label) in options {
        if ui.selectable_label(option == current, label).marked(label).clicked() {
            clicked = Some(option);
        }
    }
    clicked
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
