// The maps that are pictures, from a height and a normal. The twin is src/cpu/views.rs.
//
// Vectors run along the map's x, its y (down the picture) and up. Normals and `sun`, which points toward the sun, are
// unit vectors. Colours are sRGB in [0, 1]. A `level` is a height as `view_level` returns it.

// import core/angle
// import core/fixed
// import maps/palette

const CLIFF = vec3(0.47, 0.43, 0.39);
const RIVER = vec3(0.15, 0.39, 0.67);
const RIVER_MOUTH = vec3(0.44, 0.75, 0.77);
// The level of the palette's shallowest sea.
const SHALLOWS = -0.004;
// The level at which the palette starts to turn to snow.
const SNOW_LINE = 0.66;
// This dims the palette's sea, which would glare beside the layers' natural colours.
const LAYERED_SEA = vec3(0.9, 0.82, 0.8);
// The light on ground that the sun misses.
const SKY_LIGHT = vec3(0.40, 0.44, 0.54);
// Rock starts to show where a normal's upward part falls below this, which is at a slope of 37°.
const CLIFF_NORMAL_Z = 0.8;
// The most that the cliff's colour may weigh against the palette's.
const CLIFF_OPACITY = 0.8;
// The strength of relief shading on the sea floor, where that on land is 1.
const SEA_FLOOR_RELIEF = 0.22;

// Returns a height as a level: -1 at the bottom of `range`, 0 at sea level and 1 at the top, clamped beyond those.
// All three arguments are in the terrain's own units.
fn view_level(height: f32, sea_level: f32, range: vec2<f32>) -> f32 {
    let span = select(sea_level - range.x, range.y - sea_level, height > sea_level);
    return clamp((height - sea_level) / max(span, 1e-6), -1.0, 1.0);
}

// Returns the part of the change in colour from stop `below` to stop `above` that `level` has reached, out of 255.
fn palette_rise(level: f32, below: vec4<f32>, above: vec4<f32>) -> vec3<f32> {
    return (above.yzw - below.yzw) * saturate((level - below.x) * (1.0 / (above.x - below.x)));
}

// Returns the palette's colour at a level. The sum is written out because constant indices fold away, and a loop's
// indices would not.
fn view_palette(level: f32) -> vec3<f32> {
    let color = PALETTE[0].yzw
        + palette_rise(level, PALETTE[0], PALETTE[1]) + palette_rise(level, PALETTE[1], PALETTE[2])
        + palette_rise(level, PALETTE[2], PALETTE[3]) + palette_rise(level, PALETTE[3], PALETTE[4])
        + palette_rise(level, PALETTE[4], PALETTE[5]) + palette_rise(level, PALETTE[5], PALETTE[6])
        + palette_rise(level, PALETTE[6], PALETTE[7]) + palette_rise(level, PALETTE[7], PALETTE[8])
        + palette_rise(level, PALETTE[8], PALETTE[9]) + palette_rise(level, PALETTE[9], PALETTE[10])
        + palette_rise(level, PALETTE[10], PALETTE[11]) + palette_rise(level, PALETTE[11], PALETTE[12])
        + palette_rise(level, PALETTE[12], PALETTE[13]) + palette_rise(level, PALETTE[13], PALETTE[14]);
    return color / 255.0;
}

// Returns the unlit colour of a terrain that has no layers: the palette's, with bare rock on steep land.
fn view_ground(level: f32, normal: vec3<f32>) -> vec3<f32> {
    let steepness = saturate((CLIFF_NORMAL_Z - normal.z) * 4.0);
    let land = saturate(level * 30.0);
    let snow = saturate((level - SNOW_LINE) * 12.0);
    let rock = steepness * land * (1.0 - 0.6 * snow);
    return mix(view_palette(level), CLIFF, CLIFF_OPACITY * rock);
}

// Returns the unlit colour of a terrain that has layers. It is their colour, `layers`, on land, and fades into the
// palette's sea across the shallows.
fn view_layered_ground(level: f32, layers: vec3<f32>) -> vec3<f32> {
    let sea = view_palette(min(level, SHALLOWS)) * LAYERED_SEA;
    return mix(layers, sea, saturate(level / SHALLOWS));
}

// Returns the diffuse light on a surface: 1 if it faces the sun, and 0 if it is turned away.
fn view_hillshade(normal: vec3<f32>, sun: vec3<f32>) -> f32 {
    return max(dot(normal, sun), 0.0);
}

// Returns the colour `ground` with relief shading. Level ground keeps its colour unless the sun is very low, shadows
// turn blue, and the sea floor shows faintly.
fn view_lit(ground: vec3<f32>, level: f32, normal: vec3<f32>, sun: vec3<f32>) -> vec3<f32> {
    // This is relative to the sunlight on level ground.
    let sunlight = min(view_hillshade(normal, sun) / max(sun.z, 0.3), 1.5);
    let relief = mix(SEA_FLOOR_RELIEF, 1.0, saturate(level * 100.0));
    return saturate(ground * (1.0 + (1.0 - SKY_LIGHT) * (sunlight - 1.0) * relief));
}

// Returns `color` with water drawn over it. `wet` is the fraction of the pixel that is river or lake, in [0, 1].
fn view_with_river(color: vec3<f32>, level: f32, wet: f32) -> vec3<f32> {
    // A river pales into the shallows at its mouth.
    let water = mix(RIVER_MOUTH, RIVER, saturate(level * 50.0));
    // A stream narrower than a pixel is drawn a little bolder. One that later nodes have sunk under the sea is hidden.
    let opacity = select(0.0, wet * (2.0 - wet), level > 0.0);
    return mix(color, water, opacity);
}

// Returns the slope as a fraction of a right angle: 0 on level ground, and 1 on a vertical face.
fn view_slope(normal: vec3<f32>) -> f32 {
    return 4.0 * turns_of_ticks(angle_of(vec2(normal.z, length(normal.xy))));
}
