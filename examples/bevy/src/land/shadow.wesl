// Draws one chunk for each instance into a shadow map.

import bevy_pbr::{prepass::io::VertexOutput, render::mesh_view_bindings::view};
import terrane::stream::terrane_vertex;

// Places a vertex. The view is the light's, and `lod_view_world_position` is where the camera is.
@vertex
fn vertex(@builtin(instance_index) chunk: u32, @builtin(vertex_index) index: u32) -> VertexOutput {
    var out: VertexOutput;
    out.world_position = vec4(view.lod_view_world_position + terrane_vertex(chunk, index).position.xzy, 1.0);
    out.position = view.clip_from_world * out.world_position;
    // Where the device cannot clamp depths, Bevy leaves that to the shaders.
    @if(UNCLIPPED_DEPTH_ORTHO_EMULATION) {
        out.unclipped_depth = out.position.z;
        out.position.z = min(out.position.z, 1.0);
    }
    return out;
}
