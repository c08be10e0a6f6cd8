//! The case study of the Parametric Hypercubes paper.

mod common;

use hypercubes::scene::Scene;
use hypercubes::{Options, Outcome};

/// The ranges that a row of Table 2 changes, its minimal width, and the paper's yes and no percentages.
type Row = (&'static [(&'static str, f32, f32)], f64, [f64; 2]);

const TABLE_2: [Row; 9] = [
    (&[("vx", -120.0, 0.0)], 45.0, [0.0, 100.0]),
    (&[("vx", 60.0, 120.0)], 45.0, [100.0, 0.0]),
    (&[("vx", 0.0, 60.0)], 5.0, [45.0, 21.0]),
    (&[("vx", 0.0, 15.0)], 24.0, [0.0, 100.0]),
    (&[("vx", 30.0, 60.0)], 5.0, [100.0, 0.0]),
    (&[("vx", 15.0, 30.0)], 3.0, [27.0, 25.0]),
    (&[("vx", 15.0, 18.0)], 5.0, [0.0, 100.0]),
    (&[("vx", 25.0, 30.0)], 3.0, [82.0, 0.0]),
    (&[("vx", 25.0, 30.0), ("px", 5.0, 10.0), ("py", 40.0, 50.0)], 5.0, [100.0, 0.0]),
];

fn ball(ranges: &[(&str, f32, f32)]) -> Scene {
    let mut scene = common::bundled("bouncing_ball");
    ranges.iter().for_each(|(name, low, high)| scene.spawners[0].vars.set(name, *low..=*high));
    scene
}

fn published(min_width: f64) -> Options {
    let mut options = Options::default();
    (options.published, options.time_limit) = (Some(min_width), None);
    options
}

#[test]
fn each_row_of_table_2_is_at_least_as_decided_as_in_the_paper() {
    for (ranges, _, [yes, no]) in TABLE_2 {
        let scene = ball(ranges);
        let mut options = common::budget(5000);
        options.precision = if yes.max(no) == 100.0 { 100.0 } else { 99.0 };
        let report = common::verify(&scene, &options).unwrap();
        assert!(report.yes * 100.0 >= yes && report.no * 100.0 >= no, "{ranges:?}: {report}");
        assert_eq!(report.outcome, if yes == 100.0 { Outcome::Proved } else { Outcome::Refuted });
        common::assert_agrees_with_plays(&scene, [0, 0], &report, 300);
    }
}

#[test]
fn the_published_algorithm_agrees_with_plays_on_each_row_of_table_2() {
    for (ranges, min_width, _) in TABLE_2 {
        let scene = ball(ranges);
        let report = common::verify(&scene, &published(min_width.max(5.0))).unwrap();
        common::assert_agrees_with_plays(&scene, [0, 0], &report, 300);
    }
}

/// The table has one halving more than Algorithm 1 gives for its minimal widths.
#[test]
fn the_published_algorithm_gives_the_first_rows_of_table_1() {
    for (min_width, percentage) in [(45.0, 0.0), (24.0, 17.0), (12.0, 27.0)] {
        let report = common::verify(&ball(&[]), &published(min_width / 2.0)).unwrap();
        assert_eq!(((report.yes + report.no) * 100.0).round(), percentage);
    }
}
