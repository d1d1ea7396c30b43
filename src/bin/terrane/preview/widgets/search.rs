//! The search for a node to add.

use egui::{Id, Key, Modifiers, RichText, Ui};
use terrane::recipe::NodeType;

use super::fields::ROW_HEIGHT;
use super::marks::Marked;
use super::modal;
use super::theme::{WEAK, hint};
use crate::preview::editor::Editor;

const LIST_HEIGHT: f32 = 270.0;

/// How a type of node matches what was typed, from the best way to the worst.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Match {
    StartOfName,
    InName,
    InHelp,
}

/// The types of node that match what was typed, the best first.
fn matching(typed: &str) -> Vec<&'static NodeType> {
    let typed = typed.trim().to_lowercase();
    let rank = |node_type: &NodeType| {
        let name = node_type.name().replace('_', " ");
        if name.starts_with(&typed) {
            Some(Match::StartOfName)
        } else if name.contains(&typed.replace('_', " ")) {
            Some(Match::InName)
        } else if node_type.help().to_lowercase().contains(&typed) {
            Some(Match::InHelp)
        } else {
            None
        }
    };
    let mut found = Vec::from_iter(NodeType::all().iter().filter(|node_type| rank(node_type).is_some()));
    found.sort_by_key(|node_type| rank(node_type));
    found
}

pub fn show(context: &egui::Context, editor: &mut Editor) {
    let Some(mut typed) = editor.search.take() else { return };
    let pressed = |key: Key| context.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    let is_entered = pressed(Key::Enter);
    let rows_down = isize::from(pressed(Key::ArrowDown)) - isize::from(pressed(Key::ArrowUp));
    // egui's memory holds the index of the highlighted row while the search is open.
    let id = Id::unique("search");
    let last_highlighted = context.data_mut(|data| data.remove_temp::<usize>(id)).unwrap_or(0);
    let mut highlighted = last_highlighted.saturating_add_signed(rows_down);

    let shown = modal::show(context, "adding", |ui| {
        let field = egui::TextEdit::singleline(&mut typed).hint_text("Search for a node to add");
        let field = ui.add(field.desired_width(f32::INFINITY));
        field.request_focus();
        match editor.selected() {
            Some(name) => hint(ui, &format!("An operator goes after `{name}`.")),
            None => hint(ui, "An operator goes after the output."),
        }
        let found = matching(&typed);
        highlighted = if field.changed() { 0 } else { highlighted.min(found.len().saturating_sub(1)) };
        let clicked = show_list(ui, &found, highlighted, rows_down != 0);
        let chosen = clicked.or(is_entered.then_some(highlighted))?;
        found.get(chosen).copied()
    });
    match shown.inner {
        Some(node_type) => editor.add_node(node_type),
        None if shown.should_close() => {}
        None => {
            context.data_mut(|data| data.insert_temp(id, highlighted));
            editor.search = Some(typed);
            return;
        }
    }
    context.request_repaint();
}

/// Shows a row for each type, and returns the index of the one that was clicked.
fn show_list(ui: &mut Ui, node_types: &[&NodeType], highlighted: usize, scrolls_to_it: bool) -> Option<usize> {
    let mut clicked = None;
    let list = egui::ScrollArea::vertical().auto_shrink(false).max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
    list.show(ui, |ui| {
        for (index, node_type) in node_types.iter().enumerate() {
            let row = ui.horizontal(|ui| {
                let button = egui::Button::new(node_type.name()).selected(index == highlighted);
                if ui.add_sized([112.0, ROW_HEIGHT], button).marked(&format!("add:{}", node_type.name())).clicked() {
                    clicked = Some(index);
                }
                ui.add(egui::Label::new(RichText::new(node_type.help()).size(11.5).color(WEAK)).truncate());
            });
            if index == highlighted && scrolls_to_it {
                row.response.scroll_to_me(None);
            }
        }
    });
    clicked
}
