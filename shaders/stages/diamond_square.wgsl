// Diamond-square over one window: a root dispatch, a diamond and a square dispatch for each level, then a resample.
// The host has chosen each level's rectangle and hashed its columns and rows; see src/plan/diamond_square.rs.

struct Level {
    // Points across and down; for the resample, samples.
    size: vec2<u32>,
    // Where this level starts in `points`; for the resample, in `made`.
    first: u32,
    amplitude: f32,
    // The level above: the first point that is read, and its width.
    above_first: u32,
    above_width: u32,
    // Where the columns and the rows start in `tables`.
    columns: u32,
    rows: u32,
    corners: vec4<f32>,
    corners_given: u32,
}

@group(0) @binding(0) var<uniform> level: Level;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> points: array<f32>;
@group(0) @binding(3) var<storage, read_write> made: array<f32>;

// Uniform in +-amplitude, from the point's place alone.
fn offset(x: u32, y: u32) -> f32 {
    let row = level.rows + 2u * y;
    return level.amplitude * hash_value(hash_corner(tables[level.columns + 3u * x + tables[row + 1u]] ^ tables[row]));
}

fn index_of(x: u32, y: u32) -> u32 {
    return level.first + y * level.size.x + x;
}

fn above(x: u32, y: u32) -> f32 {
    return points[level.above_first + y * level.above_width + x];
}

@compute @workgroup_size(16, 4)
fn root(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < level.size) {
        let given = level.corners[(id.x & 1u) + 2u * (id.y & 1u)];
        points[index_of(id.x, id.y)] = select(offset(id.x, id.y), given, level.corners_given != 0u);
    }
}

// One invocation for each point of the level above: it copies that corner, and sets the centre beyond it.
@compute @workgroup_size(16, 4)
fn diamond(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = 2u * id.xy;
    if all(at < level.size) {
        let corner = above(id.x, id.y);
        points[index_of(at.x, at.y)] = corner;
        if all(at + 1u < level.size) {
            let sum = (corner + above(id.x + 1u, id.y)) + (above(id.x, id.y + 1u) + above(id.x + 1u, id.y + 1u));
            points[index_of(at.x + 1u, at.y + 1u)] = 0.25 * sum + offset(at.x + 1u, at.y + 1u);
        }
    }
}

// A midpoint from its two corners, and the centres on either side where they exist. With one missing this is the
// rule of `average` edges; for the other edges such a point is never read.
fn midpoint(x: u32, y: u32, along: u32, across: u32, has_before: bool, has_after: bool) {
    let at = index_of(x, y);
    let before = select(0.0, points[select(at, at - across, has_before)], has_before);
    let after = select(0.0, points[select(at, at + across, has_after)], has_after);
    let sum = (points[at - along] + points[at + along]) + (before + after);
    points[at] = select(1.0 / 3.0, 0.25, has_before & has_after) * sum + offset(x, y);
}

// One invocation for each corner: it sets the midpoints to its right and below it.
@compute @workgroup_size(16, 4)
fn square(@builtin(global_invocation_id) id: vec3<u32>) {
    let at = 2u * id.xy;
    let more = at + 1u < level.size;
    if more.x & (at.y < level.size.y) {
        midpoint(at.x + 1u, at.y, 1u, level.size.x, at.y > 0u, more.y);
    }
    if more.y & (at.x < level.size.x) {
        midpoint(at.x, at.y + 1u, level.size.x, 1u, at.x > 0u, more.x);
    }
}

// A table entry here is two lattice points, and the sample's share of the way between them.
@compute @workgroup_size(16, 4)
fn resample(@builtin(global_invocation_id) id: vec3<u32>) {
    if all(id.xy < level.size) {
        let column = level.columns + 3u * id.x;
        let row = level.rows + 3u * id.y;
        let x = vec2(tables[column], tables[column + 1u]);
        let y = vec2(tables[row], tables[row + 1u]);
        let left = vec2(above(x[0], y[0]), above(x[0], y[1]));
        let right = vec2(above(x[1], y[0]), above(x[1], y[1]));
        let rows = left + (right - left) * bitcast<f32>(tables[column + 2u]);
        made[index_of(id.x, id.y)] = rows[0] + (rows[1] - rows[0]) * bitcast<f32>(tables[row + 2u]);
    }
}
