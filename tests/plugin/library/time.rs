//! Durations and timers.

use std::time::Duration;

use bevy::time::Stopwatch;

use super::*;

#[verifiable]
fn span(secs: f32) -> Duration {
    Duration::from_nanos((secs.abs() * 1e9) as u64)
}

/// Each in three parts, as one f32 would hide the last nanoseconds.
#[verifiable]
fn spans(values: &[Duration]) -> [f32; 24] {
    let mut parts = [Vec3::ZERO; 8];
    for index in 0..values.len() {
        let value = values[index];
        parts[index] =
            Vec3::new(value.as_secs() as f32, value.subsec_micros() as f32, (value.subsec_nanos() % 1000) as f32);
    }
    vec3s(&parts)
}

/// A timer of either mode, after two ticks that may each be short of its end or several periods long.
#[verifiable]
fn ticked(input: [f32; 12]) -> Timer {
    let mode = if input[2] > 0.0 { TimerMode::Repeating } else { TimerMode::Once };
    let mut timer = Timer::new(span(input[3]), mode);
    timer.tick(span(input[4]));
    if input[5] > 2.0 {
        timer.pause();
    }
    timer.tick(span(input[6]));
    timer
}

#[verifiable]
fn duration_constructors(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let k = (input[0] * 80.0) as u8;
        let l = (input[1] * input[2] * 30.0) as u8;
        case.output = spans(&[
            Duration::new(k as u64, l as u32 * 9_999_999),
            Duration::from_secs(k as u64),
            Duration::from_millis(k as u64 * 7),
            Duration::from_micros(k as u64 * 7_777),
            Duration::ZERO,
            Duration::default(),
        ]);
    }
}

/// The nanoseconds by which a duration is longer than some seconds.
#[verifiable]
fn excess(span: Duration, secs: f32) -> i64 {
    span.as_secs() as i64 * 1_000_000_000 + span.subsec_nanos() as i64 - (secs * 1e9) as i64
}

#[verifiable]
fn durations_from_floats(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let size = input[9].abs() + 0.25;
        let secs = input[0].abs();
        case.output = counts(&[
            excess(Duration::from_secs_f32(secs), secs),
            excess(Duration::from_secs_f32(secs * 0.01), secs * 0.01),
            excess(Duration::from_secs_f32(secs * 1000.0), secs * 1000.0),
            excess(span(secs).mul_f32(size), secs * size),
            excess(span(secs).div_f32(size), secs / size),
            excess(Timer::from_seconds(size, TimerMode::Once).duration(), size),
        ]);
    }
}

#[test]
fn durations_from_floats_are_within_the_models_error() {
    assert_covers(durations_from_floats);
}

#[verifiable]
fn duration_arithmetic(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let l = (input[1] * input[2] * 30.0) as u8;
        let long = span(input[0]);
        let short = span(input[1] * 0.3);
        case.output = spans(&[
            long + short,
            long.max(short) - long.min(short),
            long * (l as u32),
            3_u32 * short,
            long / (l as u32 + 1),
            long.saturating_add(short),
            long.saturating_sub(short),
            long.abs_diff(short),
        ]);
    }
}

#[verifiable]
fn duration_measures(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let long = span(input[0]);
        let short = span(input[1] * 0.3);
        case.output = floats(&[
            long.as_secs_f32(),
            long.subsec_millis() as f32,
            long.div_duration_f32(short),
            long.checked_sub(short).map_or(9.0, |rest| rest.as_secs_f32()),
            long.clamp(short, short * 2).as_secs_f32(),
            f32::from(long.is_zero()),
            f32::from(long < short),
            f32::from(long >= short),
            f32::from(long == short),
            f32::from(long.cmp(&short).is_gt()),
        ]);
    }
}

#[test]
fn durations_agree() {
    assert_agrees(duration_constructors);
    assert_agrees(duration_arithmetic);
    assert_agrees(duration_measures);
}

#[verifiable]
fn timer_ticks(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let timer = ticked(input);
        case.output = floats(&[
            f32::from(timer.is_finished()),
            f32::from(timer.just_finished()),
            f32::from(timer.is_paused()),
            f32::from(timer.mode() == TimerMode::default()),
            timer.times_finished_this_tick() as f32,
            timer.elapsed_secs(),
            timer.fraction(),
            timer.fraction_remaining(),
            timer.remaining_secs(),
        ]);
    }
}

#[verifiable]
fn timer_spans(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let timer = ticked(input);
        case.output = spans(&[
            timer.elapsed(),
            timer.remaining(),
            timer.duration(),
            Timer::default().duration(),
            Timer::from_seconds(0.3, TimerMode::Once).duration(),
        ]);
    }
}

#[verifiable]
fn timer_settings(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let r = input[11];
        let long = span(input[0]);
        let short = span(input[1] * 0.3);
        let mut timer = ticked(input);
        if s > 0.0 {
            timer.unpause();
        }
        if t > 2.0 {
            timer.reset();
        } else if t > 0.0 {
            timer.set_mode(TimerMode::Repeating);
        } else if t > -2.0 {
            timer.set_duration(long);
        } else {
            timer.set_elapsed(long);
        }
        if r > 0.0 {
            timer.tick(short);
        }
        case.output = floats(&[
            f32::from(timer.is_finished()),
            f32::from(timer.just_finished()),
            f32::from(timer.is_paused()),
            f32::from(timer.mode() == TimerMode::default()),
            timer.times_finished_this_tick() as f32,
            timer.elapsed_secs(),
            timer.fraction(),
        ]);
    }
}

#[verifiable]
fn timer_finishes(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let mut timer = ticked(input);
        if s > 0.0 || timer.remaining().is_zero() {
            timer.finish();
        } else {
            timer.almost_finish();
        }
        case.output = floats(&[
            f32::from(timer.is_finished()),
            f32::from(timer.just_finished()),
            f32::from(timer.is_paused()),
            f32::from(timer.mode() == TimerMode::default()),
            timer.times_finished_this_tick() as f32,
            timer.elapsed_secs(),
            timer.fraction(),
        ]);
    }
}

#[verifiable]
fn stopwatches(mut cases: Query<&mut Case>) {
    for mut case in &mut cases {
        let input = case.input;
        let s = input[9];
        let t = input[10];
        let long = span(input[0]);
        let short = span(input[1] * 0.3);
        let mut watch = Stopwatch::new();
        let first = watch.tick(long).elapsed_secs();
        if s > 0.0 {
            watch.pause();
        }
        watch.tick(short);
        if t > 2.0 {
            watch.reset();
        } else if t > 0.0 {
            watch.set_elapsed(short);
        } else {
            watch.unpause();
        }
        watch.tick(long);
        case.output = floats(&[
            first,
            watch.elapsed_secs(),
            watch.elapsed().subsec_micros() as f32,
            f32::from(watch.is_paused()),
            Stopwatch::default().elapsed_secs(),
        ]);
    }
}

#[test]
fn timers_agree() {
    assert_agrees(timer_ticks);
    assert_agrees(timer_spans);
    assert_agrees(timer_settings);
    assert_agrees(timer_finishes);
    assert_agrees(stopwatches);
}
