//! The window's colours, spacing and styles of text.

use egui::{Align2, Color32, Rect, RichText, Ui, vec2};

/// The colour of headings, handles and whatever is selected.
pub const ACCENT: Color32 = Color32::from_rgb(240, 178, 92);
/// The colour behind an error, and of a wire that is not allowed.
pub const ALARM: Color32 = Color32::from_rgb(150, 40, 40);
pub const CARD: Color32 = Color32::from_rgb(38, 43, 54);
/// The background of sunken areas, such as text fields and plots.
pub const WELL: Color32 = Color32::from_rgb(16, 18, 23);
pub const LINE: Color32 = Color32::from_rgb(92, 100, 118);
/// The colour of secondary text.
pub const WEAK: Color32 = Color32::from_gray(150);

pub fn apply_theme(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        let visuals = &mut style.visuals;
        // The window is cleared to the panels' colour, which costs far less than filling them.
        visuals.panel_fill = Color32::TRANSPARENT;
        visuals.window_fill = CARD;
        visuals.extreme_bg_color = WELL;
        visuals.selection.bg_fill = Color32::from_rgb(150, 100, 38);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        visuals.widgets.inactive.bg_fill = Color32::from_rgb(58, 64, 78);
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(52, 58, 72);
        visuals.widgets.inactive.fg_stroke.color = Color32::from_gray(222);
        // A blinking caret and animations would each cost frames when nothing has changed.
        visuals.text_cursor.blink = false;
        style.animation_time = 0.0;
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(6.0, 5.0);
        style.spacing.slider_rail_height = 5.0;
        style.spacing.combo_height = 460.0;
    });
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text).size(11.0).color(ACCENT).extra_letter_spacing(1.0));
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).size(11.5).color(WEAK)).wrap());
}

/// Draws text at one side of the canvas, on a background that is translucent black unless one is given.
pub fn overlay(painter: &egui::Painter, canvas: Rect, align: Align2, text: String, background: Option<Color32>) {
    let area = canvas.shrink(18.0);
    let galley = painter.layout(text, egui::FontId::proportional(13.5), Color32::WHITE, area.width().max(1.0));
    let rect = align.align_size_within_rect(galley.size(), area);
    painter.rect_filled(rect.expand2(vec2(9.0, 6.0)), 5.0, background.unwrap_or(Color32::from_black_alpha(170)));
    painter.galley(rect.min, galley, Color32::WHITE);
}
