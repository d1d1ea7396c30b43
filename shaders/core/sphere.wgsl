// Turning longitude and latitude into a point on a sphere.
//
// The arithmetic is in integers, because f32 would blur a planet's finest octaves, and WGSL's `sin` and `cos` may be
// off by 2^-11. A number "out of 2^30" is a fixed-point number in which 2^30 stands for 1.

// import core/fixed

// 2 pi - 6, out of 2^32.
const TAU_FRACTION: u32 = 1216271633u;

// Returns the upper word of `a * b`, which may be up to 2 too low. For numbers out of 2^32, that is their product.
fn times_high(a: u32, b: u32) -> u32 {
    return (a >> 16u) * (b >> 16u) + (((a >> 16u) * (b & 0xffffu)) >> 16u) + (((a & 0xffffu) * (b >> 16u)) >> 16u);
}

// Returns the sine and the cosine of an angle, out of 2^30. Each is off by less than 3, and is exact at quarter turns.
fn sine_cosine(angle: Ticks) -> vec2<i32> {
    // The angle is rounded to 32 bits, and split into the nearest quarter turn and a rest of at most 1/8 turn.
    let rounded = angle.y + (angle.x >> 31u);
    let quarter = (rounded + QUARTER_TURN_WORD / 2u) >> 30u;
    let rest = i32(rounded - (quarter << 30u));
    // `x` is the size of the rest in radians, out of 2^32, and `s` is its square.
    let x = 6u * u32(abs(rest)) + times_high(u32(abs(rest)), TAU_FRACTION);
    let s = times_high(x, x);
    // These are Taylor series, and their constants are 2^32 / n!.
    // The sine takes n = 3, 5, ... 11, and the cosine n = 2, 4, ... 10.
    let sine_tail = 715827883u
        - times_high(s, 35791394u - times_high(s, 852176u - times_high(s, 11836u - times_high(s, 108u))));
    let cosine_tail = 2147483648u
        - times_high(s, 178956971u - times_high(s, 5965232u - times_high(s, 106522u - times_high(s, 1184u))));
    let sine = i32((x - times_high(x, times_high(s, sine_tail))) >> 2u) * sign(rest);
    let cosine = 0x40000000 - i32(times_high(s, cosine_tail) >> 2u);
    // The quarter turns are then put back.
    let rotated = select(vec2(sine, cosine), vec2(cosine, -sine), (quarter & 1u) != 0u);
    return select(rotated, -rotated, (quarter & 2u) != 0u);
}

// Returns `a * b`. All three numbers are out of 2^30, and lie in [-1, 1].
fn times_unit(a: i32, b: i32) -> i32 {
    return i32(times_high(u32(abs(a)) << 1u, u32(abs(b)) << 1u)) * sign(a) * sign(b);
}

// Returns a coordinate on the unit sphere, which is out of 2^30, as signed ticks. The sphere's radius is 2^46 ticks.
fn ticks_of_unit(unit: i32) -> Ticks {
    return Ticks(u32(unit) << 16u, u32(unit >> 16u));
}

// Returns the point of the sphere for a position on the map. Its z axis runs through the north pole.
// `map.x` is the longitude, and `map.y` is the angle from the north pole. The map's z becomes the result's w.
fn on_sphere(map: Position) -> Position {
    let longitude = sine_cosine(map.x);
    let colatitude = sine_cosine(map.y);
    let x = ticks_of_unit(times_unit(colatitude.x, longitude.y));
    let y = ticks_of_unit(times_unit(colatitude.x, longitude.x));
    let z = ticks_of_unit(colatitude.y);
    return Position(x, y, z, map.z);
}
