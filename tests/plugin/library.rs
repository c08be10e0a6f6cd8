//! Holds each function of the library to its namesake in std, glam or Bevy, bit for bit.

// The systems call methods for the sake of calling them, and index in the plainest way so that a fault is the method's.
#![allow(clippy::needless_range_loop, clippy::or_then_unwrap, clippy::unnecessary_lazy_evaluations)]

mod bounds;
mod directions;
mod grid2;
mod grid3;
mod numbers;
mod rotations;
mod time;
mod transforms;
mod vec2;
mod vec3;

use bevy::prelude::*;
use bevy_hypercubes::verifiable;

use crate::agreement::{Case, assert_agrees, assert_covers};

/// Rust promises neither the sign nor the payload of a NaN.
#[verifiable]
fn comparable(value: f32) -> f32 {
    if value.is_nan() { 12345.678 } else { value }
}

#[verifiable]
fn floats(values: &[f32]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[index] = comparable(values[index]);
    }
    output
}

#[verifiable]
fn flags(values: &[bool]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[index] = if values[index] { 1.0 } else { 0.0 };
    }
    output
}

#[verifiable]
fn counts(values: &[i64]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[index] = values[index] as f32;
    }
    output
}

#[verifiable]
fn vec2s(values: &[Vec2]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[2 * index] = comparable(values[index].x);
        output[2 * index + 1] = comparable(values[index].y);
    }
    output
}

#[verifiable]
fn vec3s(values: &[Vec3]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[3 * index] = comparable(values[index].x);
        output[3 * index + 1] = comparable(values[index].y);
        output[3 * index + 2] = comparable(values[index].z);
    }
    output
}

#[verifiable]
fn quats(values: &[Quat]) -> [f32; 24] {
    let mut output = [0.0; 24];
    for index in 0..values.len() {
        output[4 * index] = comparable(values[index].x);
        output[4 * index + 1] = comparable(values[index].y);
        output[4 * index + 2] = comparable(values[index].z);
        output[4 * index + 3] = comparable(values[index].w);
    }
    output
}

#[verifiable]
fn unit2(input: [f32; 12], at: usize) -> Vec2 {
    Vec2::new(input[at], input[at + 1]).normalize_or(Vec2::X)
}

#[verifiable]
fn unit3(input: [f32; 12], at: usize) -> Vec3 {
    Vec3::new(input[at], input[at + 1], input[at + 2]).normalize_or(Vec3::X)
}

#[verifiable]
fn quat_at(input: [f32; 12], at: usize) -> Quat {
    let raw = Quat::from_xyzw(input[at], input[at + 1], input[at + 2], input[at + 3]);
    if raw.length() > 0.01 { raw.normalize() } else { Quat::IDENTITY }
}
