// Diamond-square over one window: its top level, a diamond and a square dispatch for each level below, then a resample.
// The host has chosen each level's rectangle and hashed its columns and rows; see src/plan/diamond_square.rs.
// Lanes lie along a row, and each takes ROWS rows, so that what two rows share is read once.

// import core/hash

const ROWS: u32 = 4u;

struct Level {
    // Points across and down; for the resample, samples.
    size: vec2<u32>,
    // Where this level starts in `points`; or in `made`, when it is the samples.
    first: u32,
    amplitude: f32,
    // The level above: the first point that is read, and its width.
    above_first: u32,
    above_width: u32,
    // Where the columns and the rows start in `tables`.
    columns: u32,
    rows: u32,
    corners: vec4<f32>,
    // The points that are stored: the first, and how many.
    kept_first: vec2<u32>,
    kept_size: vec2<u32>,
    corners_given: u32,
    // Where the squares' centres lie in `points`, between the diamond and the square dispatch.
    centres: u32,
    // Whether what is stored goes to `made`.
    are_samples: u32,
}

@group(0) @binding(0) var<uniform> level: Level;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> points: array<f32>;
@group(0) @binding(3) var<storage, read_write> made: array<f32>;

// A table entry of three words.
fn entry(table: u32, index: u32) -> vec3<u32> {
    let at = table + 3u * index;
    return vec3(tables[at], tables[at + 1u], tables[at + 2u]);
}

// A column's three hashes. Any beyond the level borrows the last.
fn column_hashes(x: u32) -> vec3<u32> {
    return entry(level.columns, min(x, level.size.x - 1u));
}

// Uniform in +-amplitude, from the point's place alone.
fn offset(column: vec3<u32>, y: u32) -> f32 {
    let row = level.rows + 2u * min(y, level.size.y - 1u);
    let view = tables[row + 1u];
    let hash = select(select(column.x, column.y, view == 1u), column.z, view == 2u);
    return level.amplitude * hash_value(hash_corner(hash ^ tables[row]));
}

fn above(x: u32, y: u32) -> f32 {
    return points[level.above_first + y * level.above_width + x];
}

// Across and down.
fn squares() -> vec2<u32> {
    return level.size / 2u;
}

// A square's two upper corners.
fn corners_at(x: u32, y: u32) -> vec2<f32> {
    let last = squares();
    return vec2(above(min(x, last.x), min(y, last.y)), above(min(x + 1u, last.x), min(y, last.y)));
}

// 0 where there is no such square.
fn centre_at(x: u32, y: u32) -> f32 {
    let at = min(vec2(x, y), squares() - 1u);
    return select(0.0, points[level.centres + at.y * squares().x + at.x], all(at == vec2(x, y)));
}

@compute @workgroup_size(64)
fn root(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let column = column_hashes(id.x);
    for (var row = 0u; row < ROWS; row++) {
        let y = group.y * ROWS + row;
        let given = level.corners[(id.x & 1u) + 2u * (y & 1u)];
        put(vec2(id.x, y), select(offset(column, y), given, level.corners_given != 0u));
    }
}

// In place of the root and the smallest levels: the host has put these points in `tables`, from `above_first` on.
@compute @workgroup_size(64)
fn copy(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    for (var row = 0u; row < ROWS; row++) {
        let at = min(vec2(id.x, group.y * ROWS + row), level.size - 1u);
        put(vec2(id.x, group.y * ROWS + row), bitcast<f32>(tables[level.above_first + at.y * level.size.x + at.x]));
    }
}

// Sets the centre of each square of the level above.
@compute @workgroup_size(64)
fn diamond(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let column = column_hashes(2u * id.x + 1u);
    var upper = corners_at(id.x, group.y * ROWS);
    for (var row = 0u; row < ROWS; row++) {
        let y = group.y * ROWS + row;
        let lower = corners_at(id.x, y + 1u);
        let centre = 0.25 * ((upper.x + upper.y) + (lower.x + lower.y)) + offset(column, 2u * y + 1u);
        if all(vec2(id.x, y) < squares()) {
            points[level.centres + y * squares().x + id.x] = centre;
        }
        upper = lower;
    }
}

fn put(point: vec2<u32>, value: f32) {
    let at = point - level.kept_first;
    let index = level.first + at.y * level.kept_size.x + at.x;
    if all(at < level.kept_size) {
        if level.are_samples != 0u {
            made[index] = value;
        } else {
            points[index] = value;
        }
    }
}

// The share of a midpoint's two corners and two centres. At either end of the level one centre is missing: this is
// then the rule of `average` edges, and for the other edges such a point is never read.
fn midpoint_share(along: u32, last: u32) -> f32 {
    return select(0.25, 1.0 / 3.0, (along == 0u) | (along == last));
}

// For each corner: itself, the centre beyond it, and the midpoints to its right and below it.
@compute @workgroup_size(64)
fn square(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let x = id.x;
    let first_y = group.y * ROWS;
    let even = column_hashes(2u * x);
    let odd = column_hashes(2u * x + 1u);
    var upper = corners_at(x, first_y);
    var centre_above = centre_at(x, first_y - 1u);
    for (var row = 0u; row < ROWS; row++) {
        let y = first_y + row;
        let lower = corners_at(x, y + 1u);
        let centre = centre_at(x, y);
        let right = midpoint_share(y, squares().y) * ((upper.x + upper.y) + (centre_above + centre)) + offset(odd, 2u * y);
        let below = midpoint_share(x, squares().x) * ((upper.x + lower.x) + (centre_at(x - 1u, y) + centre)) + offset(even, 2u * y + 1u);
        put(vec2(2u * x, 2u * y), upper.x);
        put(vec2(2u * x + 1u, 2u * y), right);
        put(vec2(2u * x, 2u * y + 1u), below);
        put(vec2(2u * x + 1u, 2u * y + 1u), centre);
        upper = lower;
        centre_above = centre;
    }
}

// A table entry here is two lattice points, and the sample's share of the way between them.
@compute @workgroup_size(64)
fn resample(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    let x = entry(level.columns, min(id.x, level.size.x - 1u));
    for (var row = 0u; row < ROWS; row++) {
        let at = vec2(id.x, group.y * ROWS + row);
        let y = entry(level.rows, min(at.y, level.size.y - 1u));
        let left = vec2(above(x[0], y[0]), above(x[0], y[1]));
        let right = vec2(above(x[1], y[0]), above(x[1], y[1]));
        let rows = left + (right - left) * bitcast<f32>(x[2]);
        put(at, rows[0] + (rows[1] - rows[0]) * bitcast<f32>(y[2]));
    }
}
