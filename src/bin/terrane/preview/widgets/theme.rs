//! The window's look.

use egui::{Align2, Color32, Rect, RichText, Ui, vec2};

pub const ACCENT: Color32 = Color32::from_rgb(240, 178, 92);
pub const ALARM: Color32 = Color32::from_rgb(150, 40, 40);
pub const CARD: Color32 = Color32::from_rgb(38, 43, 54);
pub const WELL: Color32 = Color32::from_rgb(16, 18, 23);
pub const LINE: Color32 = Color32::from_rgb(92, 100, 118);
pub const WEAK: Color32 = Color32::from_gray(150);

pub fn apply_theme(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        let visuals = &mut style.visuals;
        // The window is cleared to the panels' colour, which costs far less than filling them.
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (Color32::TRANSPARENT, CARD, WELL);
        (visuals.selection.bg_fill, visuals.selection.stroke.color) = (Color32::from_rgb(150, 100, 38), Color32::WHITE);
        visuals.slider_trailing_fill = true;
        visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(196);
        let inactive = &mut visuals.widgets.inactive;
        (inactive.bg_fill, inactive.weak_bg_fill) = (Color32::from_rgb(58, 64, 78), Color32::from_rgb(52, 58, 72));
        inactive.fg_stroke.color = Color32::from_gray(222);
        // Animations and a blinking caret would each cost frames when nothing has changed.
        (style.animation_time, visuals.text_cursor.blink) = (0.0, false);
        style.interaction.selectable_labels = false;
        (style.spacing.item_spacing, style.spacing.slider_rail_height, style.spacing.combo_height) =
            (vec2(6.0, 5.0), 5.0, 460.0);
    });
}

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text).size(11.0).color(ACCENT).extra_letter_spacing(1.0));
}

pub fn hint(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).size(11.5).color(WEAK)).wrap());
}

/// A line of text on a plate, at one side of the canvas.
pub fn overlay(painter: &egui::Painter, canvas: Rect, align: Align2, text: String, plate: Option<Color32>) {
    let area = canvas.shrink(18.0);
    let galley = painter.layout(text, egui::FontId::proportional(13.5), Color32::WHITE, area.width().max(1.0));
    let rect = align.align_size_within_rect(galley.size(), area);
    painter.rect_filled(rect.expand2(vec2(9.0, 6.0)), 5.0, plate.unwrap_or(Color32::from_black_alpha(170)));
    painter.galley(rect.min, galley, Color32::WHITE);
}
