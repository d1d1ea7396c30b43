// The entry point and bindings that all stencil stages share. See src/stages/stencil/mod.rs.
//
// The file that imports this one declares `fn apply_stencil(around: Neighbourhood) -> vec4<f32>`, which gives up to four
// fields for one sample. It reads its input with `input_at`, and may read `stencil.parameters`, `.scale` and `.halo`.

// import core/batch

struct StencilPass {
    // The stencil's own numbers.
    parameters: vec4<f32>,
    // The index in `output` at which each field starts, or UNWANTED.
    field_starts: vec4<u32>,
    // The columns and rows of samples.
    size: vec2<u32>,
    // The spacing that the stencil asked for, in cells along x and y. It is near 1, but less at coarse steps.
    scale: vec2<f32>,
    // The index in `tables` of the taps of the columns, and of the rows. A tap is two words: a cell, and a fraction.
    tap_tables: vec2<u32>,
    // The distance from one row of `lattice` to the next.
    stride: u32,
    // How many lattice points may be read on each side, beyond the four corners of the sample's cell.
    halo: u32,
    // The index in `lattice` of the window's first point.
    lattice_first: u32,
}

// Where one sample lies on the lattice.
struct Neighbourhood {
    // The index in `lattice` of the top-left corner of the sample's cell.
    corner: u32,
    // How far the sample lies from that corner along x and y, in cells.
    fraction: vec2<f32>,
}

const UNWANTED = 0xffffffffu;

@group(0) @binding(0) var<uniform> batch: array<StencilPass, MAX_BATCH_TILES>;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> lattice: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;

// The entry point first sets this to its workgroup's element of `batch`.
var<private> stencil: StencilPass;

// Returns the input at the lattice point `dx` right of the cell's top-left corner and `dy` below it.
// Each may be from -halo to halo + 1.
fn input_at(around: Neighbourhood, dx: i32, dy: i32) -> f32 {
    return lattice[around.corner + u32(dy) * stencil.stride + u32(dx)];
}

// Writes one sample of the field that starts at index `start`, unless the field is UNWANTED.
fn store_field(start: u32, sample: vec2<u32>, value: f32) {
    if start != UNWANTED {
        output[start + sample.y * stencil.size.x + sample.x] = value;
    }
}

// Applies the stencil to one sample for each invocation.
@compute @workgroup_size(16, 4)
fn run_stencil(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    stencil = batch[group.z];
    if any(id.xy >= stencil.size) {
        return;
    }
    let taps = stencil.tap_tables + 2u * id.xy;
    let corner = stencil.lattice_first + tables[taps.y] * stencil.stride + tables[taps.x];
    let fraction = bitcast<vec2<f32>>(vec2(tables[taps.x + 1u], tables[taps.y + 1u]));
    let fields = apply_stencil(Neighbourhood(corner, fraction));
    store_field(stencil.field_starts.x, id.xy, fields.x);
    store_field(stencil.field_starts.y, id.xy, fields.y);
    store_field(stencil.field_starts.z, id.xy, fields.z);
    store_field(stencil.field_starts.w, id.xy, fields.w);
}
