// Fixed-point positions in u32 arithmetic.
//
// A position along an axis is a fraction of one turn round that axis, counted in ticks. A turn has 2^64 ticks, so
// integer overflow is the wrap. Angles are kept in the same way.
// src/plan/space.rs says how many world units a turn spans.

// A 64-bit count of ticks. `x` is the low word, and `y` is the high word.
alias Ticks = vec2<u32>;

struct Position {
    x: Ticks,
    y: Ticks,
    z: Ticks,
    w: Ticks,
}

// 2^32, the number of values of a word.
const WORD_RANGE: f32 = 4294967296.0;
// The high words of half a turn and of a quarter turn. As signed numbers, ticks are negative from half a turn on.
const HALF_TURN_WORD: u32 = 0x80000000u;
const QUARTER_TURN_WORD: u32 = 0x40000000u;

// Returns `word * short + carry` exactly, as a low and a high word. `short` and `carry` must be below 2^16.
fn times_short(word: u32, short: u32, carry: u32) -> vec2<u32> {
    let lower_half = (word & 0xffffu) * short + carry;
    let low = word * short + carry;
    let high = ((word >> 16u) * short + (lower_half >> 16u)) >> 16u;
    return vec2(low, high);
}

// Returns `a + b`, modulo one turn.
fn add_ticks(a: Ticks, b: Ticks) -> Ticks {
    let low = a.x + b.x;
    return Ticks(low, a.y + b.y + u32(low < a.x));
}

// Returns `-ticks`, modulo one turn.
fn negate_ticks(ticks: Ticks) -> Ticks {
    return add_ticks(~ticks, Ticks(1u, 0u));
}

// Returns `first + stride * index`, modulo one turn. `index` must be below 2^16.
//
// `first`, `stride` and the result are 96-bit fractions of a turn. Their `yz` are ticks, and their `x` is a guard word
// that holds a fraction of a tick.
fn advance(first: vec3<u32>, stride: vec3<u32>, index: u32) -> vec3<u32> {
    let low = times_short(stride.x, index, 0u);
    let middle = times_short(stride.y, index, low.y);
    let guard = first.x + low.x;
    let ticks = add_ticks(first.yz, Ticks(middle.x, stride.z * index + middle.y));
    let carry = u32(guard < low.x);
    return vec3(guard, add_ticks(ticks, Ticks(carry, 0u)));
}

// Returns a number of turns as ticks, exact down to one tick. `turns` may have any size and sign.
fn ticks_of_turns(turns: f32) -> Ticks {
    let fraction = turns - round(turns);
    let in_high_words = abs(fraction) * WORD_RANGE;
    let high = floor(in_high_words);
    let size = Ticks(u32((in_high_words - high) * WORD_RANGE), u32(high));
    return select(size, negate_ticks(size), fraction < 0.0);
}

// Returns `ticks` as a fraction of a turn, in [-0.5, 0.5]. The result keeps its full relative precision near 0.
fn turns_of_ticks(ticks: Ticks) -> f32 {
    let negative = ticks.y >= HALF_TURN_WORD;
    let size = select(ticks, negate_ticks(ticks), negative);
    return (f32(size.y) + f32(size.x) / WORD_RANGE) * (select(1.0, -1.0, negative) / WORD_RANGE);
}

// Returns exactly where `ticks` falls on a lattice.
// `x` is the fraction of a cell, out of 2^32, and `y` is the cell modulo 2^32.
//
// `cells` is the packed number of cells in one turn: its low 16 bits are a mantissa, and its high 16 bits shift that
// left. On an axis that is `open`, which means that it does not wrap, ticks are signed and cells may exceed 2^32.
fn phase(ticks: Ticks, cells: u32, open: bool) -> vec2<u32> {
    let mantissa = cells & 0xffffu;
    let low = times_short(ticks.x, mantissa, 0u);
    let high = times_short(ticks.y, mantissa, low.y);
    // This is `ticks * mantissa`, lowest word first.
    var product = vec3(low.x, high.x, high.y);
    if open {
        // Negative ticks were multiplied as if they were 2^64 greater.
        product.z -= mantissa & u32(i32(ticks.y) >> 31u);
        // A shift of 32 or more first moves whole words.
        product = select(product, vec3(0u, product.xy), cells >= 32u << 16u);
    }
    // The result is the upper two words of `product << shift`.
    // The right shift takes two steps, since it may be by 32 in all.
    let shift = vec2((cells >> 16u) & 31u);
    return (product.yz << shift) | ((product.xy >> vec2(1u)) >> (vec2(31u) - shift));
}
