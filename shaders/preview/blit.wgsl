// Draws a texture into a rectangle of the viewport. The host is src/bin/terrane/renderer/blit.rs.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) uv: vec2<f32>,
}

// Returns corner `index`, from 0 to 3, of the rectangle as a triangle strip. `corners` are its left, top, right and
// bottom, as fractions of the viewport.
@vertex
fn blit_vertex(@builtin(vertex_index) index: u32, @location(0) corners: vec4<f32>) -> Corner {
    let uv = vec2(f32(index & 1u), f32(index >> 1u));
    let in_viewport = mix(corners.xy, corners.zw, uv);
    let clip = in_viewport * vec2(2.0, -2.0) + vec2(-1.0, 1.0);
    return Corner(vec4(clip, 0.0, 1.0), uv);
}

// Returns the texture's colour at this pixel, made opaque.
@fragment
fn blit_fragment(corner: Corner) -> @location(0) vec4<f32> {
    return vec4(textureSampleLevel(picture, picture_sampler, corner.uv, 0.0).rgb, 1.0);
}
