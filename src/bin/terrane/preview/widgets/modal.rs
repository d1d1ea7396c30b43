//! The frame and the row of buttons that modal dialogs share.

use egui::{Key, Ui};

use super::marks::Marked;

pub fn show<T>(context: &egui::Context, name: &str, contents: impl FnOnce(&mut Ui) -> T) -> egui::ModalResponse<T> {
    let frame = egui::Frame::popup(&context.global_style()).inner_margin(16);
    egui::Modal::new(egui::Id::unique(name)).frame(frame).show(context, |ui| {
        ui.set_width((context.content_rect().width() - 60.0).clamp(100.0, 480.0));
        contents(ui)
    })
}

/// Shows a labelled button for each answer, and returns the one that was chosen.
///
/// Enter chooses the first, so that one must never lose work.
pub fn buttons<T: Copy>(ui: &mut Ui, answers: &[(T, &str)]) -> Option<T> {
    let is_entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    let mut chosen = None;
    ui.add_space(10.0);
    ui.horizontal(|ui| {
        for (index, &(answer, label)) in answers.iter().enumerate() {
            let is_default = index == 0;
            let button = ui.add(egui::Button::new(label).selected(is_default)).marked(&format!("answer:{label}"));
            if button.clicked() || (is_default && is_entered) {
                chosen = Some(answer);
            }
        }
    });
    chosen
}
