#![allow(unexpected_cfgs)]

use bevy::prelude::*;
use bevy_hypercubes::verifiable;

#[verifiable]
#[derive(Component)]
struct Speed(f32);

fn damp(speed: f32) -> f32 {
    speed * 0.9
}

#[verifiable]
fn slow(mut bodies: Query<&mut Speed>) {
    for mut speed in &mut bodies {
        speed.0 = damp(speed.0);
    }
}

fn main() {}
