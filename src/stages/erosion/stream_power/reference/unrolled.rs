//! A loop that is written out in full.

/// Runs a block once for each of some numbers. Read it as the plain `for` loop that the shader has.
///
/// The SIMD path calls the twins in a loop over sixteen lanes. The compiler vectorises that loop only if the twins have
/// no loops or branches of their own. That is also why they use `&` and `|` on conditions, and `if` only as a select.
macro_rules! unrolled {
    (for $name:ident in [$($value:literal),+] $body:block) => {$({
        let $name = $value;
        $body
    })+};
}
pub(crate) use unrolled;
