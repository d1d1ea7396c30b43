//! The importer of Godot's Terrain3D.

use super::{Import, short, short_level};
use crate::export::job::Job;
use crate::export::layout::Layout;

/// Of the largest square image that Godot loads.
pub const LONGEST_SIDE: u32 = 16_384;
pub const TILE_SIDE: u32 = 4096;
/// The default first.
const REGION_SIZES: [u32; 6] = [256, 512, 1024, 2048, 128, 64];
/// From the origin to each edge of the terrain.
const REGIONS: u32 = 16;
/// The importer keeps its position within this many samples of the origin.
const FARTHEST_POSITION: u32 = 8192;
const SPACINGS: [f64; 2] = [0.25, 100.0];

/// Terrain3D reads a colour map's alpha as a change of roughness, and this one changes nothing.
pub const NEUTRAL_ALPHA: f32 = 0.5;

/// Godot's EXR loader counts bytes in a signed 32-bit number.
pub fn overflows_as_exr([width, height]: [u32; 2], channels: usize) -> bool {
    u64::from(width) * u64::from(height) * (channels * size_of::<f32>()) as u64 > i32::MAX as u64
}

/// A control map's pixel: the bits of the two heaviest layers' numbers, and of the later one's share of them.
pub fn control(weights: impl Iterator<Item = f32>) -> f32 {
    let heaviest = |[first, second]: [(f32, u32); 2], next: (f32, u32)| {
        if next.0 > first.0 { [next, first] } else { [first, if next.0 > second.0 { next } else { second }] }
    };
    let [first, second] = weights.zip(0..).fold([(0.0, 0); 2], heaviest);
    let (base, overlay) = if second.0 == 0.0 || first.1 < second.1 { (first, second) } else { (second, first) };
    let blend = (255.0 * overlay.0 / (base.0 + overlay.0) + 0.5) as u32;
    f32::from_bits(base.1 << 27 | overlay.1 << 22 | blend << 14)
}

pub fn import(job: &Job, layout: Option<&Layout>) -> Import {
    let (size, step, mut notes) = (job.region.size(), job.region.step(), Vec::new());
    let last_tile = layout.map_or([0; 2], |layout| layout.count().map(|count| (count - 1) * layout.side));
    // The map is centred, on a region's corner, as far as `farthest` allows.
    let placed = |farthest: u32, region: u32| {
        let before = size.map(|side| (side / 2).min(farthest).min(REGIONS * region) / region * region);
        let fits = |axis: usize| {
            size[axis] - before[axis] <= REGIONS * region && last_tile[axis].saturating_sub(before[axis]) <= farthest
        };
        (fits(0) && fits(1)).then_some((region, before.map(|samples| -i64::from(samples))))
    };
    // Tiles that share a region replace each other.
    let tile_side = layout.filter(|layout| layout.total() > 1).map(|layout| layout.side);
    let divides_tiles = |region: &u32| tile_side.is_none_or(|side| side.is_multiple_of(*region));
    let first_fit = |suits: &dyn Fn(&u32) -> bool| {
        [FARTHEST_POSITION, u32::MAX]
            .map(|farthest| REGION_SIZES.into_iter().filter(suits).find_map(|region| placed(farthest, region)))
    };
    let [by_hand, by_script] =
        Some(first_fit(&divides_tiles)).filter(|fits| fits[1].is_some()).unwrap_or_else(|| first_fit(&|_| true));
    let (region, [x, z]) =
        by_hand.or(by_script).unwrap_or((REGION_SIZES[3], [-i64::from(REGIONS * REGION_SIZES[3]); 2]));
    if by_script.is_none() {
        notes.push(format!("one Terrain3D holds {} samples a side, so this map needs several", 2 * REGIONS * region));
    }
    notes.extend(tile_side.filter(|_| !divides_tiles(&region)).map(|side| {
        format!(
            "Terrain3D needs each tile to be whole regions of {region}, so these would overwrite each other; split by {}",
            side.next_multiple_of(region).min(LONGEST_SIDE)
        )
    }));
    let spacing = step.clamp(SPACINGS[0], SPACINGS[1]);
    let scale = spacing / step;
    if scale != 1.0 {
        notes.push(format!(
            "Terrain3D takes a vertex spacing of 0.25 to 100, so these settings scale the land by {}",
            short(scale)
        ));
    }

    let position = match layout.map(|layout| layout.side) {
        None => format!("Import Position: {x}, {z}"),
        Some(side) if by_hand.is_some() => format!("Import Position of tile x, y: {x} + x * {side}, {z} + y * {side}"),
        Some(side) => format!(
            "Its Import Position cannot reach every tile, so from a script, for tile x, y: \
             data.import_images([image, null, null], Vector3({x} + x * {side}, 0, {z} + y * {side}) * vertex_spacing, 0, {})",
            short(scale)
        ),
    };
    let levels = [job.range[0], job.range[1], job.sea_level].map(|value| job.in_metres(value) * scale);
    let [low, high, sea] = levels.map(|level| short_level(level, levels[1] - levels[0]));
    let settings = vec![
        "Godot: Terrain3D's importer".into(),
        format!("Region Size: {region}"),
        format!("Vertex Spacing: {}", short(spacing)),
        position,
        format!("Import Scale: {}", short(scale)),
        "Height Offset: 0".into(),
        format!("Heights are in metres; the range spans {low} to {high}"),
        format!("The sea lies at Y {sea}"),
    ];
    Import { settings, notes }
}
