use bevy::prelude::*;
use bevy_hypercubes::verifiable;

#[verifiable]
#[derive(Component)]
struct Speed(f32);

#[derive(Resource)]
struct Score(u32);

#[verifiable]
fn unmodelled(time: Res<Time>, mut score: ResMut<Score>, mut bodies: Query<(&mut Transform, &mut Speed)>) {
    for (mut transform, mut speed) in &mut bodies {
        speed.0 += time.elapsed_secs();
        speed.0 = (speed.0 as f64).sqrt() as f32;
        speed.0 = Some(speed.0).map_or(0.0, |speed| speed);
        transform.rotation = Quat::IDENTITY;
        score.0 += 1;
        println!("{}", speed.0);
    }
}

#[verifiable]
fn coupled(mut bodies: Query<&mut Speed>) {
    let mut total = 0.0;
    for mut speed in &mut bodies {
        total += speed.0;
        speed.0 = total;
    }
}

#[verifiable]
fn hides_motion(mut bodies: Query<&mut Speed>) {
    for mut speed in &mut bodies {
        #[unverified]
        {
            speed.0 = 0.0;
        }
    }
}

#[verifiable]
fn filtered(mut bodies: Query<&mut Speed, Changed<Speed>>) {
    for mut speed in &mut bodies {
        speed.0 = 0.0;
    }
}

#[verifiable]
enum Mode {
    Dash(f32),
}

fn main() {}
