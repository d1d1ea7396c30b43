//! Drawing only the part of the window that has changed, which spares a battery, and a software adapter half its time.

use egui::Rect;
use egui::epaint::{ClippedPrimitive, Primitive};

/// All in which two frames may differ. A picture that a callback draws always may.
pub fn between(before: &[ClippedPrimitive], after: &[ClippedPrimitive]) -> Rect {
    let is_same = |(old, new): &(&ClippedPrimitive, &ClippedPrimitive)| match (&old.primitive, &new.primitive) {
        (Primitive::Mesh(old_mesh), Primitive::Mesh(new_mesh)) => {
            old.clip_rect == new.clip_rect && old_mesh == new_mesh
        }
        _ => false,
    };
    let extent = |drawn: &ClippedPrimitive| match &drawn.primitive {
        Primitive::Mesh(mesh) => mesh.calc_bounds().intersect(drawn.clip_rect),
        _ => drawn.clip_rect,
    };
    let changed = before.iter().zip(after).filter(|pair| !is_same(pair)).flat_map(<[_; 2]>::from);
    let unmatched = before.iter().skip(after.len()).chain(after.iter().skip(before.len()));
    changed.chain(unmatched).map(extent).filter(Rect::is_positive).fold(Rect::NOTHING, Rect::union)
}
