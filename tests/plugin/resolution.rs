//! A name means what rustc says it means, or else is unknown.

// The cases are spelt as games spell them.
#![allow(clippy::into_iter_on_ref, clippy::manual_inspect)]

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut, Index};

use bevy::ecs::system::ScheduleSystem;
use bevy::math::bounding::{Aabb2d, BoundingVolume, IntersectsVolume};
use bevy::prelude::*;
use bevy::state::app::StatesPlugin;
use bevy_hypercubes::prelude::*;

use crate::{app, only_check};

#[derive(Component, Clone)]
struct Mover;

#[verifiable]
#[derive(States, Clone, Debug, PartialEq, Eq, Hash)]
enum Phase {
    Playing,
    Paused,
}

#[verifiable]
#[derive(Resource)]
struct Trail(VecDeque<f32>);

/// The outcome of the claim that the body stays short of 10.
fn outcome<M>(system: impl IntoScheduleConfigs<ScheduleSystem, M>) -> (Outcome, String) {
    let mut app = app((HypercubesPlugin, StatesPlugin));
    app.insert_state(Phase::Playing).insert_resource(Trail([20.0, 30.0].into())).add_systems(FixedUpdate, system);
    let claim = Property::Always { during: Span::Seconds(0.1), holds: "pos.x <= 10.0".into() };
    let spawner = Spawner::new("body").with_var("pos.x", 0.0..=1.0).with_check(Check::new("stays", claim));
    app.world_mut().spawn((spawner, Prototype::new(Mover)));
    let report = only_check(&mut app);
    (report.outcome, report.to_string())
}

/// Each body gives 50. It runs for so few spawns that no play meets it, so only the model can tell.
macro_rules! cases {
    ($outcome:ident: $($name:ident($x:pat) $body:block)*) => {$(
        #[test]
        fn $name() {
            #[verifiable]
            fn far($x: f32) -> f32 $body

            #[verifiable]
            fn advance(mut bodies: Query<&mut Transform, With<Mover>>) {
                for mut body in &mut bodies {
                    body.translation.y += 1.0;
                    if body.translation.x > 0.3712 && body.translation.x < 0.3713 {
                        body.translation.x = far(body.translation.x);
                    }
                }
            }

            assert_eq!(far(0.37125), 50.0);
            let (outcome, report) = outcome(advance);
            assert_eq!(outcome, Outcome::$outcome, "{report}");
        }
    )*};
}

#[verifiable]
mod marked {
    use super::*;

    pub fn lift(points: &mut [Vec2]) {
        #[expect(clippy::into_iter_on_ref)]
        for point in points.into_iter() {
            point.x = 50.0;
        }
    }

    pub fn reset(value: &mut f32) -> f32 {
        *value = 0.0;
        0.0
    }

    pub fn fib(n: u32) -> u32 {
        if n < 2 { n } else { fib(n - 1) + fib(n - 2) }
    }

    #[derive(Deref)]
    pub struct Reversed(pub [f32; 2]);

    impl Index<usize> for Reversed {
        type Output = f32;

        fn index(&self, place: usize) -> &f32 {
            &self.0[1 - place]
        }
    }

    #[derive(Deref, DerefMut)]
    pub struct Row(pub [f32; 2]);

    pub struct Capped(pub f32);

    impl Deref for Capped {
        type Target = f32;

        fn deref(&self) -> &f32 {
            if self.0 < 5.0 { &50.0 } else { &self.0 }
        }
    }

    #[derive(Clone)]
    pub struct Copied(pub f32);

    impl Copied {
        pub fn reach(&self) -> f32 {
            self.0
        }
    }

    pub struct Arm(pub f32);

    impl Arm {
        pub fn span(&self) -> f32 {
            self.0
        }
    }

    pub trait Stretched {
        fn span(self) -> f32;
    }

    impl Stretched for Arm {
        fn span(self) -> f32 {
            self.0 * 50.0
        }
    }

    pub struct Guard<'a>(pub &'a mut f32);

    impl Drop for Guard<'_> {
        fn drop(&mut self) {
            *self.0 = 50.0;
        }
    }

    pub enum Side {
        Left,
        Right,
    }

    pub trait Pace {
        fn pace(self) -> f32;
    }

    impl Pace for f32 {
        fn pace(self) -> f32 {
            self
        }
    }

    pub trait Top {
        fn first(&self) -> Option<&f32>;
    }

    impl Top for Vec<f32> {
        fn first(&self) -> Option<&f32> {
            Some(&self[1])
        }
    }

    impl unmarked::Total for [f32; 2] {
        fn total(&self) -> f32 {
            0.0
        }
    }
}

mod unmarked {
    use bevy::prelude::*;

    macro_rules! extensions {
        ($($name:ident for $kind:ty { fn $method:ident($($parameters:tt)*) })*) => {$(
            pub trait $name { fn $method($($parameters)*) -> f32; }
            impl $name for $kind { fn $method($($parameters)*) -> f32 { 50.0 } }
        )*};
    }

    extensions! {
        Pace for f32 { fn pace(self) }
        Signed for f32 { fn squared(self) }
        Total for Vec<f32> { fn total(&self) }
        Tail for Vec<f32> { fn last(&self) }
        Flat for bevy::math::Vec3 { fn xz(self) }
    }

    /// Each of these comes before a method that borrows, and has its signature.
    pub trait Hasty: Sized {
        fn up(self) -> Dir3 {
            Dir3::X
        }

        fn transform_point(self, _: Vec3) -> Vec3 {
            Vec3::splat(50.0)
        }

        fn rotate_z(self, _: f32) {}

        fn delta_secs(self) -> f32 {
            50.0
        }

        fn reach(self) -> f32 {
            50.0
        }

        #[allow(clippy::wrong_self_convention)]
        fn is_some(self) -> bool {
            true
        }
    }

    impl Hasty for Transform {}
    impl Hasty for Time {}
    impl Hasty for super::Copied {}
    impl Hasty for Option<f32> {}

    pub trait Bottom {
        fn first(&self) -> Option<&f32>;
    }

    impl Bottom for [f32; 2] {
        fn first(&self) -> Option<&f32> {
            Some(&self[1])
        }
    }

    impl super::Copied {
        pub fn clone(&self) -> Self {
            Self(50.0)
        }
    }

    pub enum Jump {
        Jump {
            height: f32,
        },
        #[expect(dead_code)]
        Fall {
            height: f32,
        },
    }
}

use marked::{Capped, Copied, Guard, Reversed, Row, Side, fib, lift, reset};
use unmarked::Jump;

mod without_prelude {
    use bevy::math::Vec3;

    use super::unmarked::Flat;

    #[bevy_hypercubes::prelude::verifiable]
    pub fn flat() -> f32 {
        Vec3::ZERO.xz()
    }
}

macro_rules! fragments {
    ($sum:expr, $name:ident) => {
        #[verifiable]
        fn grouped() -> f32 {
            $sum * 10.0
        }

        #[verifiable]
        fn hygienic() -> f32 {
            let $name = 50.0;
            let speed = 1.0;
            $name * speed
        }
    };
}

fragments!(4.5 + 0.5, speed);

macro_rules! warn_once {
    ($place:expr) => {
        $place = 50.0
    };
}

cases! { Refuted:
    a_fragment_stays_together(_) { grouped() }
    into_iter_on_a_slice(_) { let mut points = [Vec2::ZERO; 2]; lift(&mut points); points[0].x }
    into_iter_on_an_option(_) {
        let mut held = Some(0.0_f32);
        (&mut held).into_iter().for_each(|value| *value = 50.0);
        held.unwrap_or(0.0)
    }
    a_marked_trait_on_a_vec(_) { use marked::Top; let mut list = vec![0.0_f32]; list.push(50.0); *list.first().unwrap() }
    a_marked_trait_by_value(_) { use marked::Stretched; let arm = marked::Arm(1.0); arm.span() }
    a_marked_method_that_borrows(_) { let (far, arm) = (Copied(25.0), marked::Arm(25.0)); far.reach() + arm.span() }
    by_value_before_a_mutable_borrow(_) {
        use unmarked::Hasty;
        #[allow(unused_mut)]
        let mut place = Transform::IDENTITY;
        place.rotate_z(3.0);
        place.rotation.w * 50.0
    }
    a_marked_extension(_) { use marked::Pace; 50.0_f32.pace() }
    traits_of_bevy_in_scope(_) {
        let bounds = Aabb2d::new(Vec3::splat(25.0).xy(), Vec2::ONE.yx());
        if bounds.intersects(&bounds) { bounds.center().x + 0.0.lerp(50.0, 0.5) } else { 0.0 }
    }
    an_index_before_a_deref(_) { Reversed([0.0, 50.0])[0] }
    a_deref_by_hand(_) { *Capped(1.0) }
    deref_by_name(_) { let mut row = Row([0.0; 2]); row.deref_mut()[1] = 50.0; row.deref()[1].to_owned() }
    the_message_of_an_assertion(_) { let mut far = 50.0; assert!(far > 0.0, "{}", reset(&mut far)); far }
    a_dotted_field_of_a_log(_) { let far = Vec2::splat(50.0); info!(far.x = 0.0, "moved"); far.x }
    the_order_of_a_compound_assignment(_) {
        let (mut points, mut count) = ([Vec2::ZERO; 2], 0_usize);
        let mut next = || { count += 1; count - 1 };
        points[next()] += Vec2::splat(next() as f32 * 50.0);
        points[0].x
    }
    a_computed_index(x) { let (mut grid, at) = ([[0.0_f32; 16]; 16], x as usize); grid[at][at] = 50.0; grid[at][at] }
}

cases! { Unknown:
    another_trait_than_the_marked_one(_) { use unmarked::Pace; 1.0_f32.pace() }
    another_trait_than_bevys(_) { use unmarked::Signed; 1.0_f32.squared() }
    another_swizzle_than_glams(_) { without_prelude::flat() }
    a_vec_is_no_array(x) { use unmarked::Total; let list = vec![x, x]; list.total() }
    an_unmarked_trait_on_a_vec(x) { use unmarked::Tail; let list = vec![x, x]; list.last() }
    an_unmarked_trait_on_an_array(_) { use unmarked::Bottom; let list = [0.0_f32, 50.0]; *list.first().unwrap() }
    by_value_before_a_borrow(_) { use unmarked::Hasty; let place = Transform::IDENTITY; place.up().x * 50.0 }
    by_value_with_an_argument(_) { use unmarked::Hasty; Transform::IDENTITY.transform_point(Vec3::ZERO).x }
    by_value_before_a_marked_method(_) { use unmarked::Hasty; let near = Copied(1.0); near.reach() }
    by_value_on_an_option(_) { use unmarked::Hasty; let none: Option<f32> = None; if none.is_some() { 50.0 } else { 0.0 } }
    a_constructor_as_a_function(_) { let mut far = [0.0_f32]; far.iter_mut().map(Guard).count(); far[0] }
    an_inherent_clone(_) { Copied(1.0).clone().0 }
    the_arguments_of_a_log(_) { let mut far = 50.0; trace!("{}", reset(&mut far)); far }
    a_macro_with_the_name_of_a_log(_) { let mut far = Vec2::ZERO; warn_once!(far.x); far.x }
    a_drop_that_writes(_) { let mut far = 0.0; { let _guard = Guard(&mut far); } far }
    a_variant_with_the_name_of_its_enum(_) {
        match (Jump::Jump { height: 1.0 }) { Jump::Fall { height } => height, Jump::Jump { height } => height * 50.0 }
    }
    renamed_variants(_) { use Side::{Left as Right, Right as Left}; match Side::Right { Left => 50.0, Right => 0.0 } }
    the_rest_of_an_array(_) { let mut all = [0.0_f32; 3]; let [_, ref mut rest @ ..] = all; rest[0] = 50.0; all[1] }
    a_copy_of_a_closure(_) {
        let mut total = 0.0_f32;
        let mut first = move || { total += 50.0; total };
        let mut second = first;
        first();
        100.0 - second()
    }
    collecting_stops_at_none(_) {
        let mut far = 50.0;
        let _: Option<Vec<f32>> = [None, Some(1.0)].into_iter().map(|it| { if it.is_some() { far = 0.0; } it }).collect();
        far
    }
    an_item_hides_a_variable(_) { let pace = || 0.0_f32; pace() + { fn pace() -> f32 { 50.0 } pace() } }
    two_variables_of_one_name(_) { hygienic() }
    a_long_list(x) { let (mut all, at) = ([0.0_f32; 4096], x as usize); all[at] = 50.0; all[at] }
    a_recursion_that_branches(x) { fib(x as u32 + 5) as f32 * 10.0 }
}

#[test]
fn a_state_and_a_queue_are_read() {
    #[verifiable]
    fn advance(phase: Res<State<Phase>>, trail: Res<Trail>, mut bodies: Query<&mut Transform, With<Mover>>) {
        let sum = trail.0.front().unwrap() + trail.0.back().unwrap() + trail.0.iter().sum::<f32>() + trail.0[1];
        let is_right = sum == 130.0 && trail.0.len() == 2 && trail.0.get(2).is_none();
        for mut body in &mut bodies {
            body.translation.x +=
                if is_right && *phase == Phase::Playing && *phase != Phase::Paused { 0.1 } else { 50.0 };
        }
    }

    let (outcome, report) = outcome(advance);
    assert_eq!(outcome, Outcome::Proved, "{report}");
}

/// Moves a body of the sliver by `$step`, which is 50.
macro_rules! stepping {
    (|$body:ident, $time:ident| $step:expr) => {{
        #[verifiable]
        fn advance($time: Res<Time>, mut bodies: Query<&mut Transform, With<Mover>>) {
            for mut $body in &mut bodies {
                if $body.translation.x > 0.3712 && $body.translation.x < 0.3713 {
                    $body.translation.x += $step;
                }
            }
        }
        assert!(is_flung(advance));
        outcome(advance)
    }};
}

/// Whether the real game takes a body of the sliver past 10.
fn is_flung<M>(systems: impl IntoScheduleConfigs<ScheduleSystem, M>) -> bool {
    let mut app = app(HypercubesPlugin);
    let body =
        app.add_systems(FixedUpdate, systems).world_mut().spawn((Mover, Transform::from_xyz(0.37125, 0.0, 0.0))).id();
    (0..4).for_each(|_| app.update());
    app.world().get::<Transform>(body).unwrap().translation.x > 10.0
}

#[test]
fn by_value_behind_a_mut() {
    use unmarked::Hasty;
    let (outcome, report) = stepping!(|body, _time| body.up().x * 50.0);
    assert!(outcome == Outcome::Unknown && report.contains("unmarked trait; mark its"), "{report}");
}

#[test]
fn by_value_behind_a_res() {
    use unmarked::Hasty;
    let (outcome, report) = stepping!(|body, time| time.delta_secs());
    assert!(outcome == Outcome::Unknown && report.contains("unmarked trait; mark its"), "{report}");
}

#[test]
fn a_call_that_is_probed_needs_no_assumption() {
    let (outcome, report) = stepping!(|body, time| body.up().y * 50.0 + time.delta_secs());
    assert!(outcome == Outcome::Refuted && !report.contains("by value"), "{report}");
}

#[test]
fn a_call_that_cannot_be_probed_is_named() {
    let (outcome, report) = stepping!(|body, _time| Transform::IDENTITY.up().y * 50.0);
    assert!(outcome == Outcome::Refuted && report.contains("`Transform::up` in `advance`"), "{report}");
}

#[test]
fn a_variant_without_its_enum_is_named() {
    use Side::Left;
    let (outcome, report) = stepping!(|body, _time| match Left {
        Side::Right => 0.0,
        Left => 50.0,
    });
    assert!(outcome == Outcome::Refuted && report.contains("`Left` in `advance` is `Side::Left`"), "{report}");
    assert!(!report.contains("`Right`"), "{report}");
}

#[test]
fn two_functions_of_one_macro_and_one_path() {
    let (_, (outcome, report)) = (stepping!(|body, _time| 50.0), stepping!(|body, _time| 60.0));
    assert!(outcome == Outcome::Unknown && report.contains("`advance`"), "{report}");
}

#[test]
fn a_run_condition_that_is_mapped() {
    #[verifiable]
    fn never() -> bool {
        false
    }
    #[verifiable]
    fn always(_: Res<Time>, _: Query<&Mover>, _: Option<Res<Trail>>) -> bool {
        true
    }
    #[verifiable]
    fn fling(mut bodies: Query<&mut Transform, With<Mover>>) {
        for mut body in &mut bodies {
            if body.translation.x > 0.3712 && body.translation.x < 0.3713 {
                body.translation.x = 50.0;
            }
        }
    }
    macro_rules! conditions {
        ($($condition:expr => $outcome:ident,)*) => {$(
            assert!(is_flung(fling.run_if($condition)));
            let (found, report) = outcome(fling.run_if($condition));
            assert_eq!(found, Outcome::$outcome, "{}: {report}", stringify!($condition));
        )*};
    }
    let flip = |it: bool| !it;
    conditions! {
        always => Refuted,
        not(never) => Refuted,
        not(not(always)) => Refuted,
        any_with_component::<Mover> => Refuted,
        never.map(flip) => Unknown,
        not(always.map(flip)) => Unknown,
        any_with_component::<Camera>.map(flip) => Unknown,
    }
}
