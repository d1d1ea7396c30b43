// Fixed-point positions in u32 arithmetic. Each axis is a circle of 2^64 ticks; see src/plan/space.rs.

// Low word, high word.
alias Ticks = vec2<u32>;

struct Position {
    x: Ticks,
    y: Ticks,
    z: Ticks,
    w: Ticks,
}

const WORD_RANGE: f32 = 4294967296.0;

// word * short + carry, as low and high words. `short` and `carry` are below 2^16.
fn times_short(word: u32, short: u32, carry: u32) -> vec2<u32> {
    let low = (word & 0xffffu) * short + carry;
    return vec2(word * short + carry, ((word >> 16u) * short + (low >> 16u)) >> 16u);
}

fn add_ticks(a: Ticks, b: Ticks) -> Ticks {
    let low = a.x + b.x;
    return Ticks(low, a.y + b.y + u32(low < a.x));
}

fn negate_ticks(ticks: Ticks) -> Ticks {
    return add_ticks(~ticks, Ticks(1u, 0u));
}

// first + stride * index, modulo 2^96, lowest word first. `index` is below 2^16. The upper two words are ticks.
fn advance(first: vec3<u32>, stride: vec3<u32>, index: u32) -> vec3<u32> {
    let low = times_short(stride.x, index, 0u);
    let middle = times_short(stride.y, index, low.y);
    let guard = first.x + low.x;
    let ticks = add_ticks(first.yz, Ticks(middle.x, stride.z * index + middle.y));
    return vec3(guard, add_ticks(ticks, Ticks(u32(guard < low.x), 0u)));
}

// A share of a turn, of any size and sign, as ticks. Exact down to one tick.
fn ticks_of_turns(turns: f32) -> Ticks {
    let share = turns - round(turns);
    let words = abs(share) * WORD_RANGE;
    let high = floor(words);
    let size = Ticks(u32((words - high) * WORD_RANGE), u32(high));
    return select(size, negate_ticks(size), share < 0.0);
}

// Ticks as a share of a turn in [-0.5, 0.5], with full relative precision near 0.
fn turns_of_ticks(ticks: Ticks) -> f32 {
    let negative = ticks.y >= 0x80000000u;
    let size = select(ticks, negate_ticks(ticks), negative);
    return (f32(size.y) + f32(size.x) / WORD_RANGE) * (select(1.0, -1.0, negative) / WORD_RANGE);
}

// Where `ticks` falls on a lattice of (cells & 0xffff) << (cells >> 16) cells a turn: the fraction of a cell out of
// 2^32, and the cell modulo 2^32. Exact. An open axis is signed, and may have more than 2^32 cells.
fn phase(ticks: Ticks, cells: u32, open: bool) -> vec2<u32> {
    let mantissa = cells & 0xffffu;
    let low = times_short(ticks.x, mantissa, 0u);
    let high = times_short(ticks.y, mantissa, low.y);
    var product = vec3(low.x, high.x, high.y);
    if open {
        product.z -= mantissa & u32(i32(ticks.y) >> 31u);
        product = select(product, vec3(0u, product.xy), cells >= 32u << 16u);
    }
    let shift = vec2((cells >> 16u) & 31u);
    return (product.yz << shift) | ((product.xy >> vec2(1u)) >> (vec2(31u) - shift));
}
