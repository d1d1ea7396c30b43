// Unit gradients from the upper bits of a corner's hash, with no table and no trigonometry.

// import noise/lattice

const GRADIENTS_CIRCLE: u32 = 0u;
const GRADIENTS_AXES: u32 = 1u;

// The top four bits of a hash choose a direction. The highest negates x, and is also the sign bit of an f32.
const SIGN_BIT: u32 = 0x80000000u;
const NEGATE_Y_BIT: u32 = 0x40000000u;
const SWAP_AXES_BIT: u32 = 0x20000000u;
const NEAR_DIAGONAL_BIT: u32 = 0x10000000u;

// The cosine and sine of 11.25 degrees, and of 33.75 degrees.
const NEAR_AXIS = vec2<f32>(0.98078528, 0.19509032);
const NEAR_DIAGONAL = vec2<f32>(0.83146961, 0.55557023);

// The square roots of 1/2, 1/3 and 2/3.
const SQRT_HALF: f32 = 0.70710678;
const SQRT_THIRD: f32 = 0.57735027;
const SQRT_TWO_THIRDS: f32 = 0.81649658;

// Returns `size`, negated if the top bit of `bits` is set.
fn with_sign(size: f32, bits: u32) -> f32 {
    return bitcast<f32>(bitcast<u32>(size) ^ (bits & SIGN_BIT));
}

// Returns one of 16 unit vectors, chosen by the top four bits.
// They are 22.5 degrees apart, and none lies along an axis.
fn direction(bits: u32) -> vec2<f32> {
    let in_octant = select(NEAR_AXIS, NEAR_DIAGONAL, (bits & NEAR_DIAGONAL_BIT) != 0u);
    let in_quadrant = select(in_octant, in_octant.yx, (bits & SWAP_AXES_BIT) != 0u);
    let x = with_sign(in_quadrant.x, bits);
    // `with_sign` would need a shift here. A compiler would turn that into a second product of the hash, which is slow.
    let y = select(in_quadrant.y, -in_quadrant.y, (bits & NEGATE_Y_BIT) != 0u);
    return vec2(x, y);
}

// Returns a corner's gradient, which is a unit vector along x, y, z and w.
//
// With GRADIENTS_AXES it points either way along one axis. With GRADIENTS_CIRCLE it is one of 16 directions in 1D and
// 2D, of 32 in 3D, and of 256 in 4D, which are scaled to give every axis the same variance.
fn gradient(style: Style, corner: Corner) -> vec4<f32> {
    // A mirror image negates y. An odd field is negated as a whole too, which leaves only x negated.
    let flip = select(NEGATE_Y_BIT, SIGN_BIT, style.odd);
    let bits = corner.hash ^ select(0u, flip, corner.mirrored);
    if style.gradients == GRADIENTS_AXES {
        // The 16 bits below the two signs are a fraction, which is scaled to the number of axes.
        let axis = (((bits << 2u) >> 16u) * style.dimensions) >> 16u;
        let signs = vec4(with_sign(1.0, bits), with_sign(1.0, bits << 1u), vec2(with_sign(1.0, bits)));
        return select(vec4(0.0), signs, vec4(axis) == vec4(0u, 1u, 2u, 3u));
    } else if style.dimensions == 4u {
        return vec4(direction(bits), direction(bits << 4u)) * SQRT_HALF;
    } else if style.dimensions == 3u {
        return vec4(direction(bits) * SQRT_TWO_THIRDS, with_sign(SQRT_THIRD, bits << 4u), 0.0);
    }
    return vec4(direction(bits), 0.0, 0.0);
}
