//! The search for a node to add.

use egui::{Id, Key, Modifiers, RichText};
use terrane::recipe::NodeType;

use super::marks::Marked;
use super::theme::{WEAK, hint};
use crate::preview::editor::Editor;

/// Names that start with it, then names that hold it, then descriptions that do.
fn matching(typed: &str) -> Vec<&'static NodeType> {
    let typed = typed.trim().to_lowercase();
    let rank = |node_type: &NodeType| {
        let name = node_type.name().replace('_', " ");
        [
            name.starts_with(&typed),
            name.contains(&typed.replace('_', " ")),
            node_type.help().to_lowercase().contains(&typed),
        ]
        .iter()
        .position(|&holds| holds)
    };
    let mut found = Vec::from_iter(NodeType::all().iter().filter(|node_type| rank(node_type).is_some()));
    found.sort_by_key(|node_type| rank(node_type));
    found
}

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let Some(mut typed) = editor.search.take() else { return };
    let (id, pressed) =
        (Id::unique("search"), |key: Key| context.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
    let (is_entered, moved) =
        (pressed(Key::Enter), isize::from(pressed(Key::ArrowDown)) - isize::from(pressed(Key::ArrowUp)));
    let mut chosen = context.data_mut(|data| data.remove_temp::<usize>(id)).unwrap_or(0).saturating_add_signed(moved);
    let shown = super::dialogs::modal(context, "adding", |ui| {
        let field = ui.add(
            egui::TextEdit::singleline(&mut typed).hint_text("Search for a node to add").desired_width(f32::INFINITY),
        );
        field.request_focus();
        hint(
            ui,
            &editor.selected().map_or("An operator goes after the output.".into(), |name| {
                format!("An operator goes after `{name}`.")
            }),
        );
        let found = matching(&typed);
        chosen = if field.changed() { 0 } else { chosen.min(found.len().saturating_sub(1)) };
        let list = egui::ScrollArea::vertical().auto_shrink(false).max_height(270.0).min_scrolled_height(270.0).show(
            ui,
            |ui| {
                let is_clicked = |&(index, node_type): &(usize, &&NodeType)| {
                    let line = ui.horizontal(|ui| {
                        let button = ui
                            .add_sized([112.0, 18.0], egui::Button::new(node_type.name()).selected(index == chosen))
                            .marked(&format!("add:{}", node_type.name()));
                        ui.add(egui::Label::new(RichText::new(node_type.help()).size(11.5).color(WEAK)).truncate());
                        button.clicked()
                    });
                    (index == chosen && moved != 0).then(|| line.response.scroll_to_me(None));
                    line.inner
                };
                found.iter().enumerate().filter(is_clicked).last().map(|(index, _)| index)
            },
        );
        found.get(list.inner.or(is_entered.then_some(chosen))?).copied()
    });
    match shown.inner {
        Some(node_type) => editor.add_node(node_type),
        None if shown.should_close() => {}
        None => {
            context.data_mut(|data| data.insert_temp(id, chosen));
            editor.search = Some(typed);
            return;
        }
    }
    context.request_repaint();
}
