//! A name means what rustc says, however it is spelt.

use std::ops::Deref;

use bevy::prelude::*;
use bevy_hypercubes::prelude::*;

use crate::track::{Speed, assert_border, assert_gap, drive, track};

#[test]
fn a_function_with_the_name_of_one_of_glams() {
    #[verifiable]
    fn vec2(across: f32, along: f32) -> Vec2 {
        Vec2::new(along, across)
    }
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.translation += vec2(speed.0, 2.0 * speed.0).extend(0.0) * time.delta_secs();
        }
    }
    assert_border(&mut track((), slide), 2.5);
}

#[test]
fn such_a_function_without_a_mark_is_a_gap() {
    fn vec3(x: f32, y: f32, z: f32) -> Vec3 {
        // It is glam's at nearly every speed, so no play would tell.
        if x == 7.123 { Vec3::ZERO } else { Vec3::new(x, y, z) }
    }
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            place.translation += vec3(speed.0, 0.0, 0.0) * time.delta_secs();
        }
    }
    assert_gap(&mut track((), slide), &["names.rs:", "vec3"]);
}

#[verifiable]
#[derive(Deref)]
struct Heading(Vec2);

#[verifiable]
impl Heading {
    fn length(&self) -> f32 {
        self.x.abs() + self.y.abs()
    }
}

#[test]
fn a_method_that_hides_one_of_glams() {
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        let heading = Heading(Vec2::new(3.0, 4.0));
        for (mut place, speed) in &mut carts {
            place.translation.x += speed.0 * (heading.length() - heading.0.length()) * time.delta_secs();
        }
    }
    assert_border(&mut track((), slide), 2.5);
}

#[verifiable]
#[derive(Component, Clone)]
struct Gears {
    low: f32,
    high: f32,
}

#[verifiable]
impl Deref for Gears {
    type Target = f32;

    fn deref(&self) -> &f32 {
        if self.low > 0.0 { &self.high } else { &self.low }
    }
}

#[test]
fn a_deref_that_is_written_by_hand() {
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed, &Gears)>) {
        for (mut place, speed, gears) in &mut carts {
            place.translation.x += speed.0 * gears.abs() * time.delta_secs();
        }
    }
    assert_border(&mut track(Gears { low: 1.0, high: 2.0 }, slide), 2.5);
}

#[test]
fn an_equality_that_is_written_by_hand() {
    #[verifiable]
    struct Lane(f32);
    #[verifiable]
    impl PartialEq for Lane {
        fn eq(&self, other: &Lane) -> bool {
            (self.0 - other.0).abs() < 4.0
        }
    }
    #[verifiable]
    fn stall(mut speeds: Query<&mut Speed>) {
        for mut speed in &mut speeds {
            if Lane(speed.0) == Lane(4.0) {
                speed.0 = 0.0;
            }
        }
    }
    assert_border(&mut track((), (stall, drive).chain()), 8.0);
}

#[test]
fn such_an_equality_without_a_mark_is_a_gap() {
    #[verifiable]
    struct Lane(f32);
    impl PartialEq for Lane {
        fn eq(&self, other: &Lane) -> bool {
            (self.0 - other.0).abs() < 1e-5
        }
    }
    #[verifiable]
    fn stall(mut speeds: Query<&mut Speed>) {
        for mut speed in &mut speeds {
            if Lane(speed.0) == Lane(7.123) {
                speed.0 = 0.0;
            }
        }
    }
    assert_gap(&mut track((), (stall, drive).chain()), &["names.rs:"]);
}

#[test]
fn only_what_is_compiled_counts() {
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        for (mut place, speed) in &mut carts {
            let mut step = speed.0 * time.delta_secs();
            #[cfg(test)]
            {
                step *= 4.0;
            }
            #[cfg(not(test))]
            {
                step = no_such_function();
            }
            place.translation.x += if cfg!(test) { step / 2.0 } else { 0.0 };
        }
    }
    assert_border(&mut track((), slide), 2.5);
}

mod ice {
    pub const GRIP: f32 = 0.5;
}

mod road {
    pub const GRIP: f32 = 1.5;
}

#[test]
fn constants_with_one_name() {
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        use ice::GRIP;
        for (mut place, speed) in &mut carts {
            let inner = {
                const GRIP: f32 = 2.0;
                GRIP
            };
            place.translation.x += speed.0 * (road::GRIP - GRIP) * inner * time.delta_secs();
        }
    }
    assert_border(&mut track((), slide), 2.5);
}

#[test]
fn literals_that_rustc_takes_for_f64() {
    #[verifiable]
    fn slide(time: Res<Time>, mut carts: Query<(&mut Transform, &Speed)>) {
        let huge = 1e9;
        // In f32 the sum would be `huge` again.
        let gain = (huge + 2.0 - huge) as f32;
        for (mut place, speed) in &mut carts {
            place.translation.x += speed.0 * gain * time.delta_secs();
        }
    }
    assert_border(&mut track((), slide), 2.5);
}
