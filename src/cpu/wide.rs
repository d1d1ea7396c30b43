//! Lanes of floats, words and masks: two native vectors that move as one.
//!
//! Noise is a long chain of dependent instructions. Two chains side by side keep a CPU's pipes busy, and more would spill
//! from its registers. Everything here is inlined, so that it takes its caller's instruction set; but not in an
//! unoptimised build, where that would take minutes and gigabytes.

use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Shl, Shr, Sub};

use fearless_simd::prelude::*;

pub const WAYS: usize = 2;

#[derive(Clone, Copy)]
pub struct Floats<S: Simd>(pub [S::f32s; WAYS]);

/// Unsigned, and wrapping.
#[derive(Clone, Copy)]
pub struct Words<S: Simd>(pub [S::u32s; WAYS]);

#[derive(Clone, Copy)]
pub struct Mask<S: Simd>([S::mask32s; WAYS]);

/// An array of `$value`, with each name standing for one native vector of itself in turn.
macro_rules! each {
    (|$($name:ident),+| $value:expr) => {
        [each!(@0 $($name)+; $value), each!(@1 $($name)+; $value)]
    };
    (@$way:literal $($name:ident)+; $value:expr) => {{
        $(let $name = $name.0[$way];)+
        $value
    }};
}
pub(super) use each;

/// Lanes, or one number for them all.
pub trait Operand<T> {
    fn like(self, other: &T) -> T;
}

/// What a mask can choose between.
pub trait Choice<S: Simd> {
    fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self;
}

macro_rules! choice {
    ($($lanes:ident)+) => {$(
        impl<S: Simd> Choice<S> for $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn choose(mask: Mask<S>, yes: Self, no: Self) -> Self {
                Self(each!(|mask, yes, no| mask.select(yes, no)))
            }
        }

        impl<S: Simd> Operand<Self> for $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn like(self, _: &Self) -> Self {
                self
            }
        }
    )+};
}
choice!(Floats Words Mask);

macro_rules! operators {
    ($lanes:ident: $($operator:ident $method:ident),+) => {$(
        impl<S: Simd, T: Operand<Self>> $operator<T> for $lanes<S> {
            type Output = Self;

            #[cfg_attr(not(unoptimised), inline(always))]
            fn $method(self, other: T) -> Self {
                let (a, b) = (self, other.like(&self));
                Self(each!(|a, b| a.$method(b)))
            }
        }
    )+};
}
operators!(Floats: Add add, Sub sub, Mul mul, Div div);
operators!(Words: Add add, Sub sub, Mul mul, BitAnd bitand, BitOr bitor, BitXor bitxor);
operators!(Mask: BitAnd bitand, BitOr bitor);

/// Methods that apply a native one of two operands.
macro_rules! pairwise {
    ($($method:ident = $native:ident -> $result:ident),+) => {$(
        #[cfg_attr(not(unoptimised), inline(always))]
        pub fn $method(self, other: impl Operand<Self>) -> $result<S> {
            let (a, b) = (self, other.like(&self));
            $result(each!(|a, b| a.$native(b)))
        }
    )+};
}

/// Methods of one operand.
macro_rules! lanewise {
    ($($(#[$doc:meta])* $method:ident($($parameter:ident: $type:ty)?) -> $result:ident = |$a:ident| $value:expr;)+) => {$(
        $(#[$doc])*
        #[cfg_attr(not(unoptimised), inline(always))]
        pub fn $method(self $(, $parameter: $type)?) -> $result<S> {
            let $a = self;
            $result(each!(|$a| $value))
        }
    )+};
}

macro_rules! numbers {
    ($($lanes:ident of $number:ident in $native:ident),+) => {$(
        impl<S: Simd> Operand<$lanes<S>> for $number {
            #[cfg_attr(not(unoptimised), inline(always))]
            fn like(self, other: &$lanes<S>) -> $lanes<S> {
                $lanes::splat(other.0[0].token(), self)
            }
        }

        impl<S: Simd> $lanes<S> {
            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn splat(simd: S, number: $number) -> Self {
                Self([S::$native::splat(simd, number); WAYS])
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn lane(&self, lane: usize) -> $number {
                self.0[lane / S::$native::LEN][lane % S::$native::LEN]
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn set_lane(&mut self, lane: usize, number: $number) {
                self.0[lane / S::$native::LEN][lane % S::$native::LEN] = number;
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn load(simd: S, values: &[$number]) -> Self {
                let way = EACH_WAY;
                Self(each!(|way| S::$native::from_slice(simd, &values[way * S::$native::LEN..][..S::$native::LEN])))
            }

            /// Stores as many lanes as `values` has room for.
            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn store(&self, values: &mut [$number]) {
                if let Some(values) = values.get_mut(..Floats::<S>::LANES) {
                    for (way, vector) in self.0.iter().enumerate() {
                        vector.store_slice(&mut values[way * S::$native::LEN..][..S::$native::LEN]);
                    }
                } else {
                    values.iter_mut().enumerate().for_each(|(lane, value)| *value = self.lane(lane));
                }
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn least(self) -> $number {
                self.0[0].min(self.0[1]).reduce_min()
            }

            #[cfg_attr(not(unoptimised), inline(always))]
            pub fn greatest(self) -> $number {
                self.0[0].max(self.0[1]).reduce_max()
            }

            pairwise!(min = min -> $lanes, max = max -> $lanes, below = simd_lt -> Mask, above = simd_gt -> Mask);
        }
    )+};
}
numbers!(Floats of f32 in f32s, Words of u32 in u32s);

impl<S: Simd> Floats<S> {
    pub const LANES: usize = WAYS * S::f32s::LEN;

    /// `self * factor + term`, fused where the CPU can.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let (a, b, c) = (self, factor.like(&self), term.like(&self));
        Self(each!(|a, b, c| a.mul_add(b, c)))
    }

    pairwise!(copysign = copysign -> Floats);
    lanewise! {
        abs() -> Floats = |a| a.abs();
        sqrt() -> Floats = |a| a.sqrt();
        floor() -> Floats = |a| a.floor();
        round() -> Floats = |a| a.round_ties_even();
        bits() -> Words = |a| a.to_bits();
        /// Toward zero, in two's complement.
        truncated() -> Words = |a| a.to_int::<S::i32s>().bitcast();
    }
}

impl<S: Simd> Words<S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn simd(self) -> S {
        self.0[0].token()
    }

    pairwise!(equals = simd_eq -> Mask);
    lanewise! {
        bits_as_floats() -> Floats = |a| a.bitcast();
        signed_as_floats() -> Floats = |a| a.bitcast::<S::i32s>().to_float();
        unsigned_as_floats() -> Floats = |a| a.to_float();
        shr_signed(bits: u32) -> Words = |a| (a.bitcast::<S::i32s>() >> bits).bitcast();
    }
}

impl<S: Simd> Mask<S> {
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn splat(simd: S, set: bool) -> Self {
        Self([S::mask32s::splat(simd, set); WAYS])
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn select<T: Choice<S>>(self, yes: T, no: T) -> T {
        T::choose(self, yes, no)
    }

    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn any(self) -> bool {
        (self.0[0] | self.0[1]).any_true()
    }

    /// Lane n is bit n.
    #[cfg_attr(not(unoptimised), inline(always))]
    pub fn bits(self) -> u64 {
        self.0[0].to_bitmask() | self.0[1].to_bitmask() << S::f32s::LEN
    }
}

/// Lets [`each`] count.
#[derive(Clone, Copy)]
pub struct Ways(pub [usize; WAYS]);
pub const EACH_WAY: Ways = Ways([0, 1]);

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn neg(self) -> Self {
        let a = self;
        Self(each!(|a| -a))
    }
}

impl<S: Simd> Shl<u32> for Words<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn shl(self, bits: u32) -> Self {
        let a = self;
        Self(each!(|a| a << bits))
    }
}

impl<S: Simd> Shr<u32> for Words<S> {
    type Output = Self;

    #[cfg_attr(not(unoptimised), inline(always))]
    fn shr(self, bits: u32) -> Self {
        let a = self;
        Self(each!(|a| a >> bits))
    }
}
