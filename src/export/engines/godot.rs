//! The importer of Godot's Terrain3D. A terrain there is a grid of square regions, centred on the origin.

use super::import::{HeightMap, Import, shown, shown_height};

/// The side of the largest square image that Godot loads.
pub const MAX_SIDE: u32 = 16_384;
pub const TILE_SIDE: u32 = 4096;
/// The sides that a region may have, in order of preference. The first is Terrain3D's default.
const REGION_SIZES: [u32; 6] = [256, 512, 1024, 2048, 128, 64];
const MAX_REGION_SIZE: u32 = 2048;
/// The regions from the origin to each edge of the terrain.
const REGIONS_TO_EDGE: u32 = 16;
/// The importer keeps its position within this many samples of the origin. A script has no such limit.
const MAX_IMPORT_POSITION: u32 = 8192;
const MIN_VERTEX_SPACING: f64 = 0.25;
const MAX_VERTEX_SPACING: f64 = 100.0;

/// Terrain3D reads a colour map's alpha as a change of roughness, and this one changes nothing.
pub const NEUTRAL_ALPHA: f32 = 0.5;

/// Whether a float image is too large for Godot's EXR loader, which counts bytes in a signed 32-bit number.
pub fn overflows_as_exr([width, height]: [u32; 2], channels: usize) -> bool {
    u64::from(width) * u64::from(height) * (channels * size_of::<f32>()) as u64 > i32::MAX as u64
}

#[derive(Clone, Copy, Default)]
struct WeightedLayer {
    index: u32,
    weight: f32,
}

/// A pixel of a control map. Its bits hold the indices of the two heaviest layers, and the blend between them.
pub fn control_pixel(weights: impl Iterator<Item = f32>) -> f32 {
    const BASE_SHIFT: u32 = 27;
    const OVERLAY_SHIFT: u32 = 22;
    const BLEND_SHIFT: u32 = 14;
    let mut heaviest = WeightedLayer::default();
    let mut second = WeightedLayer::default();
    for (weight, index) in weights.zip(0..) {
        if weight > heaviest.weight {
            second = heaviest;
            heaviest = WeightedLayer { index, weight };
        } else if weight > second.weight {
            second = WeightedLayer { index, weight };
        }
    }
    // The base is the earlier of the two layers, or the only one.
    let heaviest_is_base = second.weight == 0.0 || heaviest.index < second.index;
    let (base, overlay) = if heaviest_is_base { (heaviest, second) } else { (second, heaviest) };
    let blend = (255.0 * overlay.weight / (base.weight + overlay.weight) + 0.5) as u32;
    f32::from_bits(base.index << BASE_SHIFT | overlay.index << OVERLAY_SHIFT | blend << BLEND_SHIFT)
}

/// Where a map goes in a terrain.
#[derive(Clone, Copy)]
struct Placement {
    region_size: u32,
    /// The x and z of the map's first sample, in samples from the origin.
    position: [i64; 2],
    /// Whether a tile lies beyond the reach of the importer's position.
    needs_script: bool,
}

impl Placement {
    /// The start of the largest terrain, for a map that fits in none.
    const OVERSIZED: Self = Self {
        region_size: MAX_REGION_SIZE,
        position: [-((REGIONS_TO_EDGE * MAX_REGION_SIZE) as i64); 2],
        needs_script: true,
    };

    /// The best placement, if the map fits in one terrain. Regions that divide its tiles are preferred.
    fn best(map: &HeightMap) -> Option<Self> {
        let dividing: Vec<u32> = REGION_SIZES.into_iter().filter(|&size| regions_divide_tiles(map, size)).collect();
        Self::best_among(map, &dividing).or_else(|| Self::best_among(map, &REGION_SIZES))
    }

    /// The first of `region_sizes` that fits without a script, or else the first that fits with one.
    fn best_among(map: &HeightMap, region_sizes: &[u32]) -> Option<Self> {
        let first_fit = |needs_script| region_sizes.iter().find_map(|&size| Self::centred(map, size, needs_script));
        let with_script = first_fit(true)?;
        Some(first_fit(false).unwrap_or(with_script))
    }

    /// Centres the map as nearly as the limits allow, with its first sample on a region's corner.
    fn centred(map: &HeightMap, region_size: u32, needs_script: bool) -> Option<Self> {
        let max_position = if needs_script { u32::MAX } else { MAX_IMPORT_POSITION };
        let to_edge = REGIONS_TO_EDGE * region_size;
        let before_origin = map.size.map(|side| (side / 2).min(max_position).min(to_edge) / region_size * region_size);
        let last_tile_start = map.tiles.map_or([0; 2], |tiles| tiles.count.map(|count| (count - 1) * tiles.side));
        let fits = |axis: usize| {
            map.size[axis] - before_origin[axis] <= to_edge
                && last_tile_start[axis].saturating_sub(before_origin[axis]) <= max_position
        };
        let position = before_origin.map(|samples| -i64::from(samples));
        (fits(0) && fits(1)).then_some(Self { region_size, position, needs_script })
    }
}

/// Whether each tile is whole regions. Tiles that share a region would replace each other.
fn regions_divide_tiles(map: &HeightMap, region_size: u32) -> bool {
    map.tiles.is_none_or(|tiles| !tiles.has_several_tiles() || tiles.side.is_multiple_of(region_size))
}

pub fn import(map: &HeightMap) -> Import {
    let mut notes = Vec::new();
    let placement = Placement::best(map).unwrap_or_else(|| {
        let side = 2 * REGIONS_TO_EDGE * MAX_REGION_SIZE;
        notes.push(format!("one Terrain3D holds {side} samples a side, so this map needs several"));
        Placement::OVERSIZED
    });
    let region_size = placement.region_size;
    if let Some(tiles) = map.tiles
        && !regions_divide_tiles(map, region_size)
    {
        let better_side = tiles.side.next_multiple_of(region_size).min(MAX_SIDE);
        notes.push(format!(
            "Terrain3D needs each tile to be whole regions of {region_size}, so these would overwrite each other; \
             split by {better_side}"
        ));
    }
    let spacing = map.step.clamp(MIN_VERTEX_SPACING, MAX_VERTEX_SPACING);
    let scale = spacing / map.step;
    if scale != 1.0 {
        notes.push(format!(
            "Terrain3D takes a vertex spacing of 0.25 to 100, so these settings scale the land by {}",
            shown(scale)
        ));
    }

    let span = map.high * scale - map.low * scale;
    let [low, high, sea] = [map.low, map.high, map.sea_level].map(|height| shown_height(height * scale, span));
    let settings = vec![
        "Godot: Terrain3D's importer".into(),
        format!("Region Size: {region_size}"),
        format!("Vertex Spacing: {}", shown(spacing)),
        position_setting(map, placement, scale),
        format!("Import Scale: {}", shown(scale)),
        "Height Offset: 0".into(),
        format!("Heights are in metres; the range spans {low} to {high}"),
        format!("The sea lies at Y {sea}"),
    ];
    Import { settings, notes }
}

fn position_setting(map: &HeightMap, placement: Placement, scale: f64) -> String {
    let [x, z] = placement.position;
    match map.tiles.map(|tiles| tiles.side) {
        None => format!("Import Position: {x}, {z}"),
        Some(side) if placement.needs_script => format!(
            "Its Import Position cannot reach every tile, so from a script, for tile x, y: \
             data.import_images([image, null, null], Vector3({x} + x * {side}, 0, {z} + y * {side}) * vertex_spacing, 0, {})",
            shown(scale)
        ),
        Some(side) => format!("Import Position of tile x, y: {x} + x * {side}, {z} + y * {side}"),
    }
}
