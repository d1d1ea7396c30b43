// The picture maps, from a height and a normal. Vectors run along the map's x, its y (down the picture) and up.
// Colours are sRGB in [0, 1]. Needs palette.wgsl and angle.wgsl. The twin is src/export/views.rs.

// import core/angle
// import core/fixed
// import maps/palette

const CLIFF = vec3(0.47, 0.43, 0.39);
const RIVER = vec3(0.15, 0.39, 0.67);
const RIVER_MOUTH = vec3(0.44, 0.75, 0.77);
const SHALLOWS = -0.004;
// Beside the layers' natural colours the palette's sea would glare.
const LAYERED_SEA = vec3(0.9, 0.82, 0.8);
const SKY_LIGHT = vec3(0.40, 0.44, 0.54);

// -1 at the bottom of the range, 0 at sea level and 1 at the top.
fn view_level(height: f32, sea_level: f32, range: vec2<f32>) -> f32 {
    let span = select(sea_level - range.x, range.y - sea_level, height > sea_level);
    return clamp((height - sea_level) / max(span, 1e-6), -1.0, 1.0);
}

// What the colour gains between two stops.
fn palette_rise(level: f32, below: vec4<f32>, above: vec4<f32>) -> vec3<f32> {
    return (above.yzw - below.yzw) * saturate((level - below.x) * (1.0 / (above.x - below.x)));
}

// Constant indices fold away, where a loop's would not.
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

// The palette, with bare rock on steep land below the snow.
fn view_ground(level: f32, normal: vec3<f32>) -> vec3<f32> {
    let bare = saturate((0.8 - normal.z) * 4.0) * saturate(level * 30.0) * (1.0 - 0.6 * saturate((level - 0.66) * 12.0));
    return mix(view_palette(level), CLIFF, 0.8 * bare);
}

// The layers' colour on land, which sinks into the palette's sea.
fn view_layered_ground(level: f32, layers: vec3<f32>) -> vec3<f32> {
    return mix(layers, view_palette(min(level, SHALLOWS)) * LAYERED_SEA, saturate(level / SHALLOWS));
}

fn view_hillshade(normal: vec3<f32>, sun: vec3<f32>) -> f32 {
    return max(dot(normal, sun), 0.0);
}

// Level ground keeps its colour under any sun; shadows turn blue, and the sea floor shows faintly.
fn view_lit(ground: vec3<f32>, level: f32, normal: vec3<f32>, sun: vec3<f32>) -> vec3<f32> {
    let sunlight = min(view_hillshade(normal, sun) / max(sun.z, 0.3), 1.5);
    let relief = mix(0.22, 1.0, saturate(level * 100.0));
    return saturate(ground * (1.0 + (1.0 - SKY_LIGHT) * (sunlight - 1.0) * relief));
}

// `wet` is the share of the pixel that is river or lake. A stream narrower than a pixel is drawn a little bolder.
// It pales into the shallows at its mouth, and later nodes may have sunk it under the sea.
fn view_with_river(color: vec3<f32>, level: f32, wet: f32) -> vec3<f32> {
    return mix(color, mix(RIVER_MOUTH, RIVER, saturate(level * 50.0)), select(0.0, wet * (2.0 - wet), level > 0.0));
}

// 0 on level ground, 1 on a vertical face.
fn view_slope(normal: vec3<f32>) -> f32 {
    return 4.0 * turns_of_ticks(angle_of(vec2(normal.z, length(normal.xy))));
}
