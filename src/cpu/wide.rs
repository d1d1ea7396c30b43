//! The vector types of the kernels: floats, words and masks. Each is two native vectors, whose instructions interleave.
//!
//! Noise is a long chain of instructions that each wait for the one before. Two independent chains side by side keep a
//! CPU's execution units busy, and more would spill from its registers. Elsewhere, a "vector" is one of these pairs.
//!
//! Everything here is inlined, so that it takes its caller's instruction set. The exception is an unoptimised build,
//! where inlining would take minutes and gigabytes.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use fearless_simd::prelude::*;

/// The number of native vectors in each of ours. [`each_native`] and the reductions are written out for two.
pub const INTERLEAVE: usize = 2;

/// An `f32` in each lane.
#[derive(Clone, Copy)]
pub struct Floats<S: Simd>(pub [S::f32s; INTERLEAVE]);

/// A `u32` in each lane. Arithmetic wraps, so a word can also hold a signed number in two's complement.
#[derive(Clone, Copy)]
pub struct Words<S: Simd>(pub [S::u32s; INTERLEAVE]);

/// A `bool` in each lane.
#[derive(Clone, Copy)]
pub struct Mask<S: Simd>([S::mask32s; INTERLEAVE]);

/// Evaluates `$value` for each native vector, and gives an array of the results.
///
/// `each_native!(|a, b| a + b)` is `[a.0[0] + b.0[0], a.0[1] + b.0[1]]`. It only looks like a closure: a real one might
/// not be inlined.
macro_rules! each_native {
    (|$($name:ident),+| $value:expr) => {
        [each_native!(@0 $($name)+; $value), each_native!(@1 $($name)+; $value)]
    };
    (@$index:literal $($name:ident)+; $value:expr) => {{
        $(let $name = $name.0[$index];)+
        $value
    }};
}
pub(super) use each_native;

/// An argument of [`each_native`] that stands for the index of each native vector.
#[derive(Clone, Copy)]
pub struct NativeIndices(pub [usize; INTERLEAVE]);
pub const NATIVE_INDICES: NativeIndices = NativeIndices([0, 1]);

/// The second operand of an operation: a vector, or one number for all its lanes.
pub trait Operand<T> {
    /// Converts it to a vector. `other` supplies only the token of the instruction set.
    fn broadcast_like(self, other: &T) -> T;
}

/// A type that [`Mask::select`] can choose between, lane by lane.
pub trait Selectable<S: Simd> {
    fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self;
}

macro_rules! vector_traits {
    ($($lanes:ident)+) => {$(
        impl<S: Simd> Selectable<S> for $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self {
                Self(each_native!(|mask, yes, no| mask.select(yes, no)))
            }
        }

        impl<S: Simd> Operand<Self> for $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn broadcast_like(self, _: &Self) -> Self {
                self
            }
        }
    )+};
}
vector_traits!(Floats Words Mask);

/// Implements operators such as `+`, with any [`Operand`] on the right.
macro_rules! operators {
    ($lanes:ident: $($operator:ident $method:ident),+) => {$(
        impl<S: Simd, T: Operand<Self>> $operator<T> for $lanes<S> {
            type Output = Self;

            #[cfg_attr(not(unoptimised), inline(always))]
            fn $method(self, other: T) -> Self {
                let a = self;
                let b = other.broadcast_like(&self);
                Self(each_native!(|a, b| a.$method(b)))
            }
        }
    )+};
}
operators!(Floats: Add add, Sub sub, Mul mul, Div div);
operators!(Words: Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);
operators!(Mask: BitAnd bitand, BitOr bitor);

/// Defines methods of two operands. Each entry reads `our_name = native_name -> Result`.
macro_rules! binary_methods {
    ($($method:ident = $native:ident -> $result:ident),+) => {$(
        #[cfg_attr(not(unoptimised), inline(always))]
        pub fn $method(self, other: impl Operand<Self>) -> $result<S> {
            let a = self;
            let b = other.broadcast_like(&self);
            $result(each_native!(|a, b| a.$native(b)))
        }
    )+};
}

/// Defines methods of one vector, each from an expression in one native vector.
macro_rules! unary_methods {
    ($($(#[$doc:meta])* $method:ident($($parameter:ident: $type:ty)?) -> $result:ident = |$a:ident| $value:expr;)+) => {$(
        $(#[$doc])*
        #[cfg_attr(not(unoptimised), inline(always))]
        pub fn $method(self $(, $parameter: $type)?) -> $result<S> {
            let $a = self;
            $result(each_native!(|$a| $value))
        }
    )+};
}

/// Defines what [`Floats`] and [`Words`] have in common: loads, stores, access to lanes, and comparisons.
macro_rules! element_methods {
    ($($lanes:ident of $element:ident in $native:ident),+) => {$(
        impl<S: Simd> Operand<$lanes<S>> for $element {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn broadcast_like(self, other: &$lanes<S>) -> $lanes<S> {
                $lanes::splat(other.0[0].token(), self)
            }
        }

        impl<S: Simd> $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn splat(simd: S, value: $element) -> Self {
                Self([S::$native::splat(simd, value); INTERLEAVE])
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn lane(&self, lane: usize) -> $element {
                self.0[lane / S::$native::LEN][lane % S::$native::LEN]
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn set_lane(&mut self, lane: usize, value: $element) {
                self.0[lane / S::$native::LEN][lane % S::$native::LEN] = value;
            }

            /// Loads the start of `values`, which must hold at least a whole vector.
            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn load(simd: S, values: &[$element]) -> Self {
                let index = NATIVE_INDICES;
                Self(each_native!(|index| {
                    S::$native::from_slice(simd, &values[index * S::$native::LEN..][..S::$native::LEN])
                }))
            }

            /// Stores as many lanes as `values` has room for.
            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn store(&self, values: &mut [$element]) {
                if let Some(values) = values.get_mut(..Floats::<S>::LANES) {
                    for (index, vector) in self.0.iter().enumerate() {
                        vector.store_slice(&mut values[index * S::$native::LEN..][..S::$native::LEN]);
                    }
                } else {
                    for (lane, value) in values.iter_mut().enumerate() {
                        *value = self.lane(lane);
                    }
                }
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn reduce_min(self) -> $element {
                self.0[0].min(self.0[1]).reduce_min()
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn reduce_max(self) -> $element {
                self.0[0].max(self.0[1]).reduce_max()
            }

            binary_methods!(min = min -> $lanes, max = max -> $lanes, below = simd_lt -> Mask, above = simd_gt -> Mask);
        }
    )+};
}
element_methods!(Floats of f32 in f32s, Words of u32 in u32s);

impl<S: Simd> Floats<S> {
    pub const LANES: usize = INTERLEAVE * S::f32s::LEN;

    /// Returns `self * factor + term`, as one fused operation if the CPU has it.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let a = self;
        let b = factor.broadcast_like(&self);
        let c = term.broadcast_like(&self);
        Self(each_native!(|a, b, c| a.mul_add(b, c)))
    }

    binary_methods!(copysign = copysign -> Floats);
    unary_methods! {
        abs() -> Floats = |a| a.abs();
        sqrt() -> Floats = |a| a.sqrt();
        floor() -> Floats = |a| a.floor();
        round() -> Floats = |a| a.round_ties_even();
        bits() -> Words = |a| a.to_bits();
        /// Rounds toward zero, to signed integers.
        truncated() -> Words = |a| a.to_int::<S::i32s>().bitcast();
    }
}

impl<S: Simd> Words<S> {
    /// The token of the instruction set.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn simd(self) -> S {
        self.0[0].token()
    }

    binary_methods!(equals = simd_eq -> Mask);
    unary_methods! {
        bits_as_floats() -> Floats = |a| a.bitcast();
        signed_as_floats() -> Floats = |a| a.bitcast::<S::i32s>().to_float();
        unsigned_as_floats() -> Floats = |a| a.to_float();
        shr_signed(bits: u32) -> Words = |a| (a.bitcast::<S::i32s>() >> bits).bitcast();
    }
}

impl<S: Simd> Mask<S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn splat(simd: S, set: bool) -> Self {
        Self([S::mask32s::splat(simd, set); INTERLEAVE])
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn select<T: Selectable<S>>(self, yes: T, no: T) -> T {
        T::choose(self, yes, no)
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn any(self) -> bool {
        (self.0[0] | self.0[1]).any_true()
    }

    /// The mask as an integer, in which bit n is lane n.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn bits(self) -> u64 {
        self.0[0].to_bitmask() | self.0[1].to_bitmask() << S::f32s::LEN
    }
}

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn neg(self) -> Self {
        let a = self;
        Self(each_native!(|a| -a))
    }
}

impl<S: Simd> Shl<u32> for Words<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn shl(self, bits: u32) -> Self {
        let a = self;
        Self(each_native!(|a| a << bits))
    }
}

impl<S: Simd> Shr<u32> for Words<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn shr(self, bits: u32) -> Self {
        let a = self;
        Self(each_native!(|a| a >> bits))
    }
}
