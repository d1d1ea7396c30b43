//! A curve, drawn over a histogram of its input.

use egui::emath::RectTransform;
use egui::{Align2, Color32, FontId, Id, Pos2, Rect, Sense, Shape, Ui, pos2, vec2};
use terrane::nodes::{Ramp, Remap};
use terrane::recipe::Value;
use terrane::{Recipe, Terrain};

use super::fields::rounded;
use super::keys::pairs;
use super::marks::Marked;
use super::theme::{ACCENT, LINE, WEAK, WELL, hint};
use crate::preview::document::numbers;
use crate::preview::editor::Editor;

const BARS: usize = 48;

pub fn show(ui: &mut Ui, editor: &mut Editor, node: &str) {
    let (recipe, path) = (editor.document.recipe(), format!("nodes.{node}.points"));
    let before = numbers(recipe, &path).as_chunks().0.to_vec();
    let input = recipe
        .node(node)
        .and_then(|node| editor.painted.thumbnails.get(node.inputs().next()?))
        .map_or(&[][..], Vec::as_slice);
    let (rect, background) = ui.allocate_exact_size(vec2(ui.available_width() - 8.0, 150.0), Sense::CLICK);
    // The axes stay as they are while a point is dragged.
    let held = ui.data(|data| data.get_temp(Id::unique(&path))).filter(|_| ui.input(|input| input.pointer.any_down()));
    let axes: Rect = held.unwrap_or_else(|| axes(&before, input));
    ui.data_mut(|data| data.insert_temp(Id::unique(&path), axes));
    let to_screen = RectTransform::from_to(axes, Rect::from_x_y_ranges(rect.x_range(), rect.bottom()..=rect.top()));
    paint(ui, rect, to_screen, input, &line(recipe, node, axes));

    let (mut after, spans) = (before.clone(), [axes.width(), axes.height()].map(f64::from));
    let value_at = |place: Pos2| {
        let value = to_screen.inverse() * rect.clamp(place);
        [0, 1].map(|axis| rounded(value[axis].into(), spans[axis]))
    };
    for (index, point) in before.iter().enumerate() {
        let place = to_screen * pos2(point[0] as f32, point[1] as f32);
        let handle = ui
            .interact(
                Rect::from_center_size(place, vec2(15.0, 15.0)),
                Id::unique((&path, index)),
                Sense::click_and_drag(),
            )
            .marked(&format!("point.{index}"));
        ui.painter().circle(place, if handle.hovered() { 5.5 } else { 4.0 }, Color32::WHITE, (1.0, WELL));
        if handle.secondary_clicked() && before.len() > 2 {
            after.remove(index);
        } else if let Some([x, y]) = handle.interact_pointer_pos().filter(|_| handle.dragged()).map(value_at) {
            let is_between = before[..index].last().is_none_or(|left| left[0] < x)
                && before.get(index + 1).is_none_or(|right| x < right[0]);
            after[index] = [if is_between { x } else { point[0] }, y];
        }
    }
    let background = background.marked("curve");
    after.extend(background.interact_pointer_pos().filter(|_| background.clicked()).map(value_at));
    after.sort_by(|a, b| a[0].total_cmp(&b[0]));
    hint(ui, "Drag a point, click to add one, right-click to remove it.");
    if let Some(mut typed) = pairs(ui, &format!("{node}.points"), &before, 2, spans[0] / 300.0) {
        if !typed.is_sorted_by_key(|point| point[0]) {
            typed.sort_by(|a, b| a[0].total_cmp(&b[0]));
            editor.announce(Ok(
                "A curve's points go from left to right, so that one has moved to its place among them".into(),
            ));
        }
        after = typed;
    }
    if let Some(pair) = after.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
        editor.announce(Err(format!("The curve has a point at {} already", pair[0][0])));
    } else if after != before {
        editor.document.set(&path, Value::from_iter(after));
    }
}

/// They hold the points and the input, with room to spare.
fn axes(points: &[[f64; 2]], input: &[f32]) -> Rect {
    let mut axes = Rect::from_points(&Vec::from_iter(points.iter().map(|&[x, y]| pos2(x as f32, y as f32))));
    input.iter().for_each(|&value| axes.extend_with_x(value));
    axes.expand2(axes.size().max(1e-3 * axes.center().to_vec2().abs()).max(vec2(1e-3, 0.1)) * vec2(0.06, 0.14))
}

/// The node itself, over a ramp.
fn line(recipe: &Recipe, node: &str, axes: Rect) -> Vec<Pos2> {
    const STEPS: u8 = 120;
    let ramp = Recipe::new().with_node("ramp", Ramp::new().end([STEPS.into(), 0.0]));
    let mut alone =
        ramp.with_node("x", Remap::new().input("ramp").from([0.0, 1.0]).to([axes.min.x, axes.max.x].map(f64::from)));
    recipe.node(node).into_iter().for_each(|curve| alone.insert_node("y", curve.clone()));
    let Ok(terrain) = alone.set("y.input", "x").and_then(|()| Terrain::new(&alone)) else { return vec![] };
    let point = |step: u8| {
        pos2(
            egui::lerp(axes.x_range(), f32::from(step) / f32::from(STEPS)),
            terrain.height(step.into(), 0.0).unwrap_or(0.0),
        )
    };
    (0..=STEPS).map(point).collect()
}

fn paint(ui: &Ui, rect: Rect, to_screen: RectTransform, input: &[f32], line: &[Pos2]) {
    let (painter, axes, mut counts) = (ui.painter_at(rect), *to_screen.from(), [0.0f32; BARS]);
    painter.rect_filled(rect, 3.0, WELL);
    input
        .iter()
        .for_each(|value| counts[(((value - axes.min.x) / axes.width() * BARS as f32) as usize).min(BARS - 1)] += 1.0);
    // By their roots, so that a wide sea does not flatten the rest.
    let (tallest, width) =
        (counts.iter().fold(1.0f32, |most, &count| most.max(count)).sqrt(), rect.width() / BARS as f32);
    for (count, index) in counts.into_iter().zip(0u8..) {
        let (left, top) =
            (rect.left() + f32::from(index) * width, rect.bottom() - count.sqrt() / tallest * 0.85 * rect.height());
        painter.rect_filled(
            Rect::from_x_y_ranges(left..=left + width - 1.0, top..=rect.bottom()),
            0.0,
            Color32::from_rgb(52, 62, 82),
        );
    }
    let zero = to_screen * Pos2::ZERO;
    painter.hline(rect.x_range(), zero.y, (1.0, LINE));
    painter.vline(zero.x, rect.y_range(), (1.0, LINE));
    painter.add(Shape::line(line.iter().map(|&point| to_screen * point).collect(), (2.0, ACCENT)));
    for (corner, value) in
        [(Align2::LEFT_BOTTOM, axes.min.x), (Align2::RIGHT_BOTTOM, axes.max.x), (Align2::LEFT_TOP, axes.max.y)]
    {
        painter.text(
            corner.pos_in_rect(&rect.shrink(3.0)),
            corner,
            rounded(value.into(), 10.0 * f64::from(value)),
            FontId::proportional(10.0),
            WEAK,
        );
    }
}
