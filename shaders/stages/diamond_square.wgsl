// Diamond-square over one window.
//
// The lattice has levels, and each has half the spacing of its parent. `root` or `copy` makes the first level that the
// GPU needs. Each level below it takes a `diamond` and then a `square` dispatch. Last, `resample` interpolates the
// samples, unless they are the last level's own points.
//
// The host has chosen each level's rectangle, and has hashed its columns and rows. In src/stages/diamond_square,
// pyramid.rs does that, and passes.rs lists the dispatches. Invocations lie along a row, and each takes several rows,
// so that what two rows have in common is read once.

// import core/batch
// import core/hash

const ROWS_PER_INVOCATION: u32 = 4u;

// A column has three hashes, and each row says which one it takes. The first is for an ordinary row.
const BEYOND_POLE: u32 = 1u;
const ON_POLE: u32 = 2u;

// What one dispatch works on.
struct LevelPass {
    // The level's points across and down. For `resample`, these are the window's samples.
    size: vec2<u32>,
    // The index at which the stored points start. It is in `output` if `is_output` is set, and otherwise in `points`.
    destination: u32,
    // The largest displacement of a new point.
    amplitude: f32,
    // The index in `points` of the parent level's point that lies at this level's first, and the length of the parent's
    // rows. For `resample` the parent is the last level. For `copy`, the index is where the points start in `tables`.
    parent_start: u32,
    parent_width: u32,
    // The indices in `tables` at which the entries for the columns and for the rows start.
    column_table: u32,
    row_table: u32,
    // The values at the root square's top-left, top-right, bottom-left and bottom-right, if `has_corners` is set.
    corners: vec4<f32>,
    // The rectangle of the level's points that is stored.
    kept_first: vec2<u32>,
    kept_size: vec2<u32>,
    has_corners: u32,
    // The index in `points` at which `diamond` leaves the squares' centres for `square`.
    centres_start: u32,
    // Whether the stored points are the window's samples.
    is_output: u32,
}

@group(0) @binding(0) var<uniform> batch: array<LevelPass, MAX_BATCH_TILES>;
@group(0) @binding(1) var<storage, read> tables: array<u32>;
@group(0) @binding(2) var<storage, read_write> points: array<f32>;
@group(0) @binding(3) var<storage, read_write> output: array<f32>;

// An entry point first sets this to its workgroup's element of `batch`.
var<private> level: LevelPass;

// Returns entry `index` of a table that starts at word `table`, and has three words to an entry.
fn table_entry(table: u32, index: u32) -> vec3<u32> {
    let at = table + 3u * index;
    return vec3(tables[at], tables[at + 1u], tables[at + 2u]);
}

// Returns the three hashes of the level's column `x`. A column beyond the level gets those of the last one.
fn column_hashes(x: u32) -> vec3<u32> {
    return table_entry(level.column_table, min(x, level.size.x - 1u));
}

// Returns the random displacement of the point in row `y` of the column that has these hashes.
// It is uniform in [-amplitude, amplitude), and depends only on where the point lies in the world.
fn displacement(column: vec3<u32>, y: u32) -> f32 {
    let at = level.row_table + 2u * min(y, level.size.y - 1u);
    let row_hash = tables[at];
    let row_kind = tables[at + 1u];
    let column_hash = select(select(column.x, column.y, row_kind == BEYOND_POLE), column.z, row_kind == ON_POLE);
    return level.amplitude * hash_value(hash_corner(column_hash ^ row_hash));
}

// Returns a point of the parent level. Its point (x, y) is this level's point (2x, 2y).
fn parent_at(x: u32, y: u32) -> f32 {
    return points[level.parent_start + y * level.parent_width + x];
}

// Returns how many of the parent's squares the level covers, across and down.
fn square_count() -> vec2<u32> {
    return level.size / 2u;
}

// Returns the top-left and top-right corners of square (x, y). Corners beyond the level are clamped to its edge.
fn corners_at(x: u32, y: u32) -> vec2<f32> {
    let last = square_count();
    return vec2(parent_at(min(x, last.x), min(y, last.y)), parent_at(min(x + 1u, last.x), min(y, last.y)));
}

// Returns the centre that `diamond` made for square (x, y), or 0 if there is no such square.
// `x` or `y` may have wrapped below 0.
fn centre_at(x: u32, y: u32) -> f32 {
    let at = min(vec2(x, y), square_count() - 1u);
    return select(0.0, points[level.centres_start + at.y * square_count().x + at.x], all(at == vec2(x, y)));
}

// Stores one point of the level, if it lies in the rectangle that is kept.
fn store_point(point: vec2<u32>, value: f32) {
    // For a point before the rectangle this wraps round, so one comparison tests both sides.
    let at = point - level.kept_first;
    let index = level.destination + at.y * level.kept_size.x + at.x;
    if all(at < level.kept_size) {
        if level.is_output != 0u {
            output[index] = value;
        } else {
            points[index] = value;
        }
    }
}

// Returns the weight of each neighbour of a midpoint on the line of corners `along`, which is from 0 to `last`.
//
// The neighbours are two corners and two centres, but on the level's border one centre is missing. The mean of the
// other three is then the rule of `average` edges. With the other kinds of edges, no sample depends on such a point.
fn midpoint_weight(along: u32, last: u32) -> f32 {
    return select(0.25, 1.0 / 3.0, (along == 0u) | (along == last));
}

// Makes the root level, whose points are the recipe's corners if it has any, and are otherwise hashed.
// It is dispatched over the level's points.
@compute @workgroup_size(64)
fn root(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    level = batch[group.z];
    let column = column_hashes(id.x);
    for (var row = 0u; row < ROWS_PER_INVOCATION; row++) {
        let y = group.y * ROWS_PER_INVOCATION + row;
        let given = level.corners[(id.x & 1u) + 2u * (y & 1u)];
        store_point(vec2(id.x, y), select(displacement(column, y), given, level.has_corners != 0u));
    }
}

// Copies a level that the host has made out of `tables`. This stands in for `root` and the small levels below it.
// It is dispatched over the level's points.
@compute @workgroup_size(64)
fn copy(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    level = batch[group.z];
    for (var row = 0u; row < ROWS_PER_INVOCATION; row++) {
        let point = vec2(id.x, group.y * ROWS_PER_INVOCATION + row);
        let at = min(point, level.size - 1u);
        store_point(point, bitcast<f32>(tables[level.parent_start + at.y * level.size.x + at.x]));
    }
}

// Makes the centre of each of the parent's squares, which is the mean of its four corners plus a displacement.
// It is dispatched over those squares.
@compute @workgroup_size(64)
fn diamond(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    level = batch[group.z];
    let x = id.x;
    let first_y = group.y * ROWS_PER_INVOCATION;
    let column = column_hashes(2u * x + 1u);
    var upper = corners_at(x, first_y);
    for (var row = 0u; row < ROWS_PER_INVOCATION; row++) {
        let y = first_y + row;
        let lower = corners_at(x, y + 1u);
        let centre = 0.25 * ((upper.x + upper.y) + (lower.x + lower.y)) + displacement(column, 2u * y + 1u);
        if all(vec2(x, y) < square_count()) {
            points[level.centres_start + y * square_count().x + x] = centre;
        }
        upper = lower;
    }
}

// Makes the midpoints of the squares' sides, each the mean of its neighbours plus a displacement, and stores the level.
//
// It is dispatched over the parent's points, after `diamond`. For each it stores four: the point itself, the midpoints
// to its right and below it, and the centre between those two.
@compute @workgroup_size(64)
fn square(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    level = batch[group.z];
    let x = id.x;
    let first_y = group.y * ROWS_PER_INVOCATION;
    let even_column = column_hashes(2u * x);
    let odd_column = column_hashes(2u * x + 1u);
    var upper = corners_at(x, first_y);
    var centre_above = centre_at(x, first_y - 1u);
    for (var row = 0u; row < ROWS_PER_INVOCATION; row++) {
        let y = first_y + row;
        let lower = corners_at(x, y + 1u);
        let centre = centre_at(x, y);
        let right_sum = (upper.x + upper.y) + (centre_above + centre);
        let right = midpoint_weight(y, square_count().y) * right_sum + displacement(odd_column, 2u * y);
        let below_sum = (upper.x + lower.x) + (centre_at(x - 1u, y) + centre);
        let below = midpoint_weight(x, square_count().x) * below_sum + displacement(even_column, 2u * y + 1u);
        store_point(vec2(2u * x, 2u * y), upper.x);
        store_point(vec2(2u * x + 1u, 2u * y), right);
        store_point(vec2(2u * x, 2u * y + 1u), below);
        store_point(vec2(2u * x + 1u, 2u * y + 1u), centre);
        upper = lower;
        centre_above = centre;
    }
}

// Makes the samples by bilinear interpolation of the last level. It is dispatched over the samples.
// Here the tables hold a tap for each column and row of samples: two lattice points, and the second's f32 weight.
@compute @workgroup_size(64)
fn resample(@builtin(global_invocation_id) id: vec3<u32>, @builtin(workgroup_id) group: vec3<u32>) {
    level = batch[group.z];
    let column_tap = table_entry(level.column_table, min(id.x, level.size.x - 1u));
    let x = column_tap.xy;
    let x_weight = bitcast<f32>(column_tap.z);
    for (var row = 0u; row < ROWS_PER_INVOCATION; row++) {
        let at = vec2(id.x, group.y * ROWS_PER_INVOCATION + row);
        let row_tap = table_entry(level.row_table, min(at.y, level.size.y - 1u));
        let y = row_tap.xy;
        let y_weight = bitcast<f32>(row_tap.z);
        let left = vec2(parent_at(x[0], y[0]), parent_at(x[0], y[1]));
        let right = vec2(parent_at(x[1], y[0]), parent_at(x[1], y[1]));
        let rows = left + (right - left) * x_weight;
        store_point(at, rows[0] + (rows[1] - rows[0]) * y_weight);
    }
}
