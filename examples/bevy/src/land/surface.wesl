// Draws one chunk for each instance, under Bevy's lights, shadows and fog.

import bevy_pbr::render::{
    mesh_types::MESH_FLAGS_SHADOW_RECEIVER_BIT,
    mesh_view_bindings::view,
    pbr_functions::{apply_pbr_lighting, calculate_view, main_pass_post_lighting_processing},
    pbr_types::{STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT, pbr_input_new},
};
import bevy_render::color_operations::srgb_to_linear_rgb;
import terrane::stream::{terrane_surface, terrane_vertex};

const UP = vec3(0.0, 1.0, 0.0);
const LAND_ROUGHNESS = 1.0;
const WATER_ROUGHNESS = 0.3;
const LAND_REFLECTANCE = 0.0;
const WATER_REFLECTANCE = 0.35;

struct LandVertex {
    @builtin(position) position: vec4<f32>,
    @location(0) world_position: vec4<f32>,
    @location(1) texels: vec4<f32>,
    @location(2) blend: f32,
    // The ground's height, which is negative under the sea.
    @location(3) height: f32,
}

// Places a vertex. terrane gives its position from the camera, with the height last.
@vertex
fn vertex(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32) -> LandVertex {
    let land = terrane_vertex(chunk, index);
    let world_position = vec4(view.world_position + land.position.xzy, 1.0);
    return LandVertex(view.clip_from_world * world_position, world_position, land.texels, land.blend, land.height);
}

// Lights the land as Bevy would a `StandardMaterial`. Water is level and glossy.
@fragment
fn fragment(land: LandVertex) -> @location(0) vec4<f32> {
    let surface = terrane_surface(land.texels, land.blend);
    let water = max(surface.river, saturate(-land.height));

    var pbr = pbr_input_new();
    pbr.material.base_color = vec4(srgb_to_linear_rgb(surface.color), 1.0);
    pbr.material.perceptual_roughness = mix(LAND_ROUGHNESS, WATER_ROUGHNESS, water);
    pbr.material.reflectance = vec3(mix(LAND_REFLECTANCE, WATER_REFLECTANCE, water));
    pbr.material.flags |= STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT;
    pbr.flags = MESH_FLAGS_SHADOW_RECEIVER_BIT;
    pbr.frag_coord = land.position;
    pbr.world_position = land.world_position;
    pbr.world_normal = normalize(mix(surface.normal.xzy, UP, water));
    pbr.N = pbr.world_normal;
    pbr.V = calculate_view(land.world_position, false);
    return main_pass_post_lighting_processing(pbr, apply_pbr_lighting(pbr));
}
