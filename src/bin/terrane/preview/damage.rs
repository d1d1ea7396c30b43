//! Finding the part of the window that has changed. Drawing only that spares a battery, and half of a software
//! adapter's time.

use egui::Rect;
use egui::epaint::{ClippedPrimitive, Primitive};

/// A rectangle, in points, that holds every difference between two frames.
pub fn between(before: &[ClippedPrimitive], after: &[ClippedPrimitive]) -> Rect {
    let mut damage = Rect::NOTHING;
    for index in 0..before.len().max(after.len()) {
        let versions = [before.get(index), after.get(index)];
        if matches!(versions, [Some(old), Some(new)] if is_same(old, new)) {
            continue;
        }
        for changed in versions.into_iter().flatten().map(extent).filter(Rect::is_positive) {
            damage = damage.union(changed);
        }
    }
    damage
}

/// What a callback draws cannot be compared, so it always counts as changed.
fn is_same(old: &ClippedPrimitive, new: &ClippedPrimitive) -> bool {
    match (&old.primitive, &new.primitive) {
        (Primitive::Mesh(old_mesh), Primitive::Mesh(new_mesh)) => {
            old.clip_rect == new.clip_rect && old_mesh == new_mesh
        }
        _ => false,
    }
}

fn extent(drawn: &ClippedPrimitive) -> Rect {
    match &drawn.primitive {
        Primitive::Mesh(mesh) => mesh.calc_bounds().intersect(drawn.clip_rect),
        _ => drawn.clip_rect,
    }
}
