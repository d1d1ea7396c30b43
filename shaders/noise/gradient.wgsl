// Unit gradients from the upper bits of a corner's hash, with no table and no trigonometry.

// import noise/lattice

const GRADIENTS_CIRCLE: u32 = 0u;
const GRADIENTS_AXES: u32 = 1u;

const SIGN_BIT: u32 = 0x80000000u;

// `size`, negated if the top bit of `bits` is set.
fn with_sign(size: f32, bits: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(size) ^ (bits & SIGN_BIT));
}

// One of 16 directions, 22.5 degrees apart and off the axes. From the top, the bits are: negate x, negate y,
// swap x and y, and lie nearer the diagonal.
fn direction(bits: u32) -> vec2<f32> {
    let octant = select(vec2(0.98078528, 0.19509032), vec2(0.83146961, 0.55557023), (bits & 0x10000000u) != 0u);
    let quadrant = select(octant, octant.yx, (bits & 0x20000000u) != 0u);
    // A compiler would turn a shift of these bits into a second product, which is slow.
    return vec2(with_sign(quadrant.x, bits), select(quadrant.y, -quadrant.y, (bits & 0x40000000u) != 0u));
}

// Every axis gets an equal share of the variance: 16 directions in 2D, 32 in 3D and 256 in 4D.
fn gradient(style: Style, corner: Corner) -> vec4<f32> {
    // A mirror image negates y; in an odd field it negates x instead.
    let bits = corner.hash ^ select(0u, select(SIGN_BIT >> 1u, SIGN_BIT, style.odd), corner.mirrored);
    if style.gradients == GRADIENTS_AXES {
        let axis = (((bits << 2u) >> 16u) * style.dimensions) >> 16u;
        let signs = vec4(with_sign(1.0, bits), with_sign(1.0, bits << 1u), vec2(with_sign(1.0, bits)));
        return select(vec4(0.0), signs, vec4(axis) == vec4(0u, 1u, 2u, 3u));
    } else if style.dimensions == 4u {
        return vec4(direction(bits), direction(bits << 4u)) * 0.70710678;
    } else if style.dimensions == 3u {
        return vec4(direction(bits) * 0.81649658, with_sign(0.57735027, bits << 4u), 0.0);
    }
    return vec4(direction(bits), 0.0, 0.0);
}
