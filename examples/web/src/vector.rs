//! The little geometry that a camera needs.

use std::ops::{Add, Mul};

#[derive(Clone, Copy)]
pub struct Vector(pub [f64; 3]);

impl Vector {
    /// The unit vector along the map's x, its y and up, for radians clockwise from north and above the horizon.
    pub fn toward(azimuth: f64, elevation: f64) -> Self {
        Self([azimuth.sin() * elevation.cos(), -azimuth.cos() * elevation.cos(), elevation.sin()])
    }

    /// The vector that has these parts along three axes.
    pub fn along(self, axes: [Self; 3]) -> Self {
        axes[0] * self.0[0] + axes[1] * self.0[1] + axes[2] * self.0[2]
    }

    pub fn dot(self, other: Self) -> f64 {
        (0..3).map(|axis| self.0[axis] * other.0[axis]).sum()
    }

    pub fn to_f32(self) -> [f32; 3] {
        self.0.map(|part| part as f32)
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|part| part * factor))
    }
}
