// From longitude and latitude to a point on a sphere, in integers: f32 would blur a planet's finest octaves,
// and WGSL's sin and cos may be off by 2^-11.

// import core/fixed

// The upper word of a * b, up to 2 too low.
fn times_high(a: u32, b: u32) -> u32 {
    return (a >> 16u) * (b >> 16u) + (((a >> 16u) * (b & 0xffffu)) >> 16u) + (((a & 0xffffu) * (b >> 16u)) >> 16u);
}

// The sine and cosine of a share of a turn, out of 2^30 and within 3 of that. Exact at quarter turns.
fn sine_cosine(angle: Ticks) -> vec2<i32> {
    let turn = angle.y + (angle.x >> 31u);
    let quarter = (turn + 0x20000000u) >> 30u;
    let rest = i32(turn - (quarter << 30u));
    // At most pi / 4 radians, out of 2^32: six times the share of a turn, and (2 pi - 6) times more.
    let x = 6u * u32(abs(rest)) + times_high(u32(abs(rest)), 1216271633u);
    let s = times_high(x, x);
    // Taylor series; the constants are 2^32 / n!.
    let odd = 715827883u - times_high(s, 35791394u - times_high(s, 852176u - times_high(s, 11836u - times_high(s, 108u))));
    let even = 178956971u - times_high(s, 5965232u - times_high(s, 106522u - times_high(s, 1184u)));
    let sine = i32((x - times_high(x, times_high(s, odd))) >> 2u) * sign(rest);
    let cosine = 0x40000000 - i32(times_high(s, 0x80000000u - times_high(s, even)) >> 2u);
    let turned = select(vec2(sine, cosine), vec2(cosine, -sine), (quarter & 1u) != 0u);
    return select(turned, -turned, (quarter & 2u) != 0u);
}

// Both out of 2^30, as is the result.
fn times_unit(a: i32, b: i32) -> i32 {
    return i32(times_high(u32(abs(a)) << 1u, u32(abs(b)) << 1u)) * sign(a) * sign(b);
}

// The radius is 2^46 ticks.
fn ticks_of_unit(unit: i32) -> Ticks {
    return Ticks(u32(unit) << 16u, u32(unit >> 16u));
}

// x is longitude and y the angle from the north pole. The map's z becomes the fourth axis.
fn on_sphere(map: Position) -> Position {
    let around = sine_cosine(map.x);
    let down = sine_cosine(map.y);
    let x = ticks_of_unit(times_unit(down.x, around.y));
    let y = ticks_of_unit(times_unit(down.x, around.x));
    return Position(x, y, ticks_of_unit(down.y), map.z);
}
