//! Rectangles, circles and bounding volumes, and the size of a window.
//!
//! Adding zero to a corner turns -0 into 0, as `f32::min` may return either of the two.

use bevy::math::bounding::{Aabb2d, Bounded2d, BoundingCircle, BoundingVolume, IntersectsVolume};
use bevy::window::WindowResolution;

use super::*;

#[verifiable]
fn rects(values: &[Rect]) -> [f32; 24] {
    let mut corners = [Vec2::ZERO; 12];
    for index in 0..values.len() {
        corners[2 * index] = values[index].min;
        corners[2 * index + 1] = values[index].max;
    }
    vec2s(&corners)
}

#[verifiable]
fn boxes(values: &[Aabb2d]) -> [f32; 24] {
    let mut corners = [Rect::EMPTY; 6];
    for index in 0..values.len() {
        corners[index] = Rect { min: values[index].min, max: values[index].max };
    }
    rects(&corners)
}

#[verifiable]
fn balls(values: &[BoundingCircle]) -> [f32; 24] {
    let mut parts = [Vec3::ZERO; 8];
    for index in 0..values.len() {
        parts[index] = values[index].center.extend(values[index].circle.radius);
    }
    vec3s(&parts)
}

#[verifiable]
fn rect_constructors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let one = Rect::new(input[0] + 0.0, input[1] + 0.0, input[2] + 0.0, input[3] + 0.0);
        case.output = rects(&[
            one,
            Rect::from_corners(a + 0.0, b + 0.0),
            Rect::from_center_size(a, b.abs()),
            Rect::from_center_half_size(a, b.abs()),
            Rect::EMPTY,
            Rect::default(),
        ]);
    }
}

#[verifiable]
fn rect_methods(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let c = Vec2::new(input[6], input[7]);
        let one = Rect::new(input[0] + 0.0, input[1] + 0.0, input[2] + 0.0, input[3] + 0.0);
        let two = Rect::new(input[4] + 0.0, input[5] + 0.0, input[6] + 0.0, input[7] + 0.0);
        case.output = rects(&[
            one.translate(c),
            one.inflate(s),
            one.union(two),
            one.union_point(c + 0.0),
            one.intersect(two),
            one.normalize(two),
        ]);
    }
}

#[verifiable]
fn shape_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let size = input[9].abs() + 0.25;
        let c = Vec2::new(input[6], input[7]);
        let one = Rect::new(input[0] + 0.0, input[1] + 0.0, input[2] + 0.0, input[3] + 0.0);
        let two = Rect::new(input[4] + 0.0, input[5] + 0.0, input[6] + 0.0, input[7] + 0.0);
        case.output = floats(&[
            one.width(),
            one.height(),
            one.area(),
            f32::from(one.intersect(two).is_empty()),
            f32::from(one.contains(c)),
            Circle::default().radius,
            Circle::new(size).diameter(),
            Circle::new(size).area(),
            Circle::new(size).perimeter(),
            Rectangle::new(s, t).area(),
            Rectangle::new(s, t).perimeter(),
        ]);
    }
}

#[verifiable]
fn shape_points(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let one = Rect::new(input[0] + 0.0, input[1] + 0.0, input[2] + 0.0, input[3] + 0.0);
        case.output = vec2s(&[
            one.size(),
            one.half_size(),
            one.center(),
            Circle::new(size).closest_point(a),
            Rectangle::from_size(b.abs()).closest_point(a),
            Rectangle::from_corners(a, b).half_size,
            Rectangle::from_length(s).size(),
            Rectangle::default().half_size,
        ]);
    }
}

#[test]
fn shapes_agree() {
    assert_agrees(rect_constructors);
    assert_agrees(rect_methods);
    assert_agrees(shape_measures);
    assert_agrees(shape_points);
}

#[verifiable]
fn box_sizes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let c = Vec2::new(input[6], input[7]);
        let bounds = Aabb2d::new(Vec2::new(input[0], input[1]), Vec2::new(input[2].abs(), input[8].abs()) + 0.25);
        let wall = Aabb2d::new(Vec2::new(input[3], input[4]), Vec2::new(input[5].abs(), input[11].abs()));
        let ball = BoundingCircle::new(Vec2::new(input[1], input[0]), input[8].abs() + 0.25);
        case.output = boxes(&[
            bounds.merge(&wall),
            bounds.grow(c.abs()),
            bounds.shrink((0.125_f32, 0.0625_f32)),
            bounds.scale_around_center(c.abs()),
            ball.aabb_2d(),
        ]);
    }
}

#[verifiable]
fn box_moves(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let h = Rot2::radians(input[5]);
        let iso = Isometry2d::new(Vec2::new(input[8], input[9]), Rot2::radians(input[10]));
        let bounds = Aabb2d::new(Vec2::new(input[0], input[1]), Vec2::new(input[2].abs(), input[8].abs()) + 0.25);
        let mut moved = bounds;
        moved.translate_by(c);
        moved.rotate_by(s);
        moved.transform_by(b, h);
        case.output = boxes(&[
            bounds.translated_by(c),
            bounds.rotated_by(s),
            bounds.transformed_by(c, h),
            moved,
            Circle::new(size).aabb_2d(a),
            Rectangle::from_size(a.abs()).aabb_2d(iso),
        ]);
    }
}

#[verifiable]
fn ball_sizes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let bounds = Aabb2d::new(Vec2::new(input[0], input[1]), Vec2::new(input[2].abs(), input[8].abs()) + 0.25);
        let ball = BoundingCircle::new(Vec2::new(input[1], input[0]), input[8].abs() + 0.25);
        let peg = BoundingCircle::new(Vec2::new(input[4], input[3]), input[5].abs());
        case.output = balls(&[
            ball.merge(&peg),
            ball.grow(size),
            ball.shrink(0.125_f32),
            ball.scale_around_center(size),
            bounds.bounding_circle(),
        ]);
    }
}

#[verifiable]
fn ball_moves(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let size = input[9].abs() + 0.25;
        let a = Vec2::new(input[0], input[1]);
        let b = Vec2::new(input[3], input[4]);
        let c = Vec2::new(input[6], input[7]);
        let h = Rot2::radians(input[5]);
        let iso = Isometry2d::new(Vec2::new(input[8], input[9]), Rot2::radians(input[10]));
        let ball = BoundingCircle::new(Vec2::new(input[1], input[0]), input[8].abs() + 0.25);
        let mut moved = ball;
        moved.translate_by(c);
        moved.rotate_by(s);
        moved.transform_by(b, h);
        case.output = balls(&[
            ball.translated_by(c),
            ball.rotated_by(s),
            ball.transformed_by(c, h),
            moved,
            Circle::new(size).bounding_circle(a),
            Rectangle::from_size(a.abs()).bounding_circle(iso),
        ]);
    }
}

#[verifiable]
fn volume_points(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let c = Vec2::new(input[6], input[7]);
        let bounds = Aabb2d::new(Vec2::new(input[0], input[1]), Vec2::new(input[2].abs(), input[8].abs()) + 0.25);
        let ball = BoundingCircle::new(Vec2::new(input[1], input[0]), input[8].abs() + 0.25);
        case.output = vec2s(&[
            bounds.center(),
            bounds.half_size(),
            bounds.closest_point(c),
            ball.center(),
            ball.closest_point(c),
            Vec2::new(ball.radius(), ball.half_size()),
            Vec2::new(bounds.visible_area(), ball.visible_area()),
        ]);
    }
}

#[verifiable]
fn overlaps(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let bounds = Aabb2d::new(Vec2::new(input[0], input[1]), Vec2::new(input[2].abs(), input[8].abs()) + 0.25);
        let wall = Aabb2d::new(Vec2::new(input[3], input[4]), Vec2::new(input[5].abs(), input[11].abs()));
        let ball = BoundingCircle::new(Vec2::new(input[1], input[0]), input[8].abs() + 0.25);
        let peg = BoundingCircle::new(Vec2::new(input[4], input[3]), input[5].abs());
        case.output = flags(&[
            bounds.contains(&wall),
            ball.contains(&peg),
            bounds.intersects(&wall),
            bounds.intersects(&peg),
            ball.intersects(&wall),
            ball.intersects(&peg),
        ]);
    }
}

#[test]
fn volumes_agree() {
    assert_agrees(box_sizes);
    assert_agrees(box_moves);
    assert_agrees(ball_sizes);
    assert_agrees(ball_moves);
    assert_agrees(volume_points);
    assert_agrees(overlaps);
}

#[verifiable]
fn window_sizes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let size = input[9].abs() + 0.25;
        let some = if input[0] > 0.0 { Some(input[1]) } else { None };
        let mut resolution = WindowResolution::new((s.abs() * 500.0) as u32, (t.abs() * 500.0) as u32);
        resolution.set_scale_factor(size);
        resolution.set_scale_factor_override(some);
        case.output = floats(&[
            resolution.width(),
            resolution.height(),
            resolution.scale_factor(),
            resolution.size().x,
            resolution.size().y,
            resolution.physical_width() as f32,
            resolution.physical_height() as f32,
            resolution.physical_size().x as f32,
            resolution.physical_size().y as f32,
            WindowResolution::default().width(),
            WindowResolution::default().height(),
        ]);
    }
}

#[test]
fn windows_agree() {
    assert_agrees(window_sizes);
}
