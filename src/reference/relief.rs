//! Twin of `relief.wgsl`. It is written for any float, and the CPU backend runs it in `f32`.

use std::ops::{Add, Mul, Sub};

use crate::plan::relief::{FIELD_COUNT, ReliefTap, ReliefWindow};

pub trait Float: Copy + From<f32> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}
impl Float for f32 {}
impl Float for f64 {}

#[inline(always)]
fn spline<T: Float>([a, b, c, d]: [T; 4], t: f32) -> [T; 3] {
    let (rise, [s, t, half, sixth]) = (c - b, [1.0 - t, t, 0.5, 1.0 / 6.0].map(T::from));
    let (before, after) = (rise - (b - a), (d - c) - rise);
    [
        b + t * rise + (s * s * s * before + t * t * t * after) * sixth,
        rise + half * (t * t * after - s * s * before),
        s * before + t * after,
    ]
}

/// Sets each column of the lattice, as a spline down to one row of samples.
#[inline(always)]
pub fn down_columns<T: Float>(lattice: &[T], row: ReliefTap, columns: &mut [[T; 3]]) {
    let width = columns.len();
    let [a, b, c, d] = [0, 1, 2, 3].map(|below| &lattice[(row.first as usize + below) * width..][..width]);
    for (x, column) in columns.iter_mut().enumerate() {
        *column = spline([a[x], b[x], c[x], d[x]], row.share);
    }
}

#[inline(always)]
pub fn measure<T: Float>(window: &ReliefWindow, columns: &[[T; 3]], tap: ReliefTap) -> [T; FIELD_COUNT] {
    let (near, [wide, tall]) = (&columns[tap.first as usize..][..4], window.scale.map(T::from));
    let along = |part: usize| spline([near[0][part], near[1][part], near[2][part], near[3][part]], tap.share);
    let across = along(0);
    [across[1] * wide, along(1)[0] * tall, across[2] * wide + along(2)[0] * tall]
}

/// These fields over a window, in rows of `stride`.
#[inline(always)]
pub fn relief<T: Float>(window: &ReliefWindow, lattice: &[T], fields: &[usize], stride: usize) -> Vec<Vec<T>> {
    let mut made = vec![vec![T::from(0.0); stride * window.taps[1].len()]; fields.len()];
    let mut columns = vec![[T::from(0.0); 3]; window.size[0]];
    for (y, &row) in window.taps[1].iter().enumerate() {
        down_columns(lattice, row, &mut columns);
        for (x, &tap) in window.taps[0].iter().enumerate() {
            let all = measure(window, &columns, tap);
            made.iter_mut().zip(fields).for_each(|(values, &field)| values[y * stride + x] = all[field]);
        }
    }
    made
}
