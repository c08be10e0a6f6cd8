//! A scan of a table does what a run through all of its rows would, and one that finds nothing can be left out.

#[path = "../../tests/random_rules/levels.rs"]
mod levels;

use std::sync::Arc;

use super::{Model, Scope};
use crate::executors::{Deadline, Machine, Meter};
use crate::ir::{Program, Scalar, Table};
use crate::scene::SceneFile;

fn with_no_index(program: &Program) -> Program {
    let everywhere = |table: &Arc<Table>| {
        let cells = (0..table.len() * table.width()).map(|cell| table.cell(0, cell)).collect();
        let reach = [f32::NEG_INFINITY, f32::INFINITY, f32::NEG_INFINITY, f32::INFINITY];
        Arc::new(Table::new(table.width(), cells, &vec![reach; table.len()]))
    };
    Program { tables: program.tables.iter().map(everywhere).collect(), ..program.clone() }
}

/// Proofs rest on this: a box of runs meets rows that some of those runs pass over.
#[test]
fn a_row_that_a_search_passes_over_would_have_done_nothing() {
    let (deadline, mut machine, mut scanned) = (Deadline::default(), Machine::default(), 0);
    let count = std::env::var("HYPERCUBES_PROGRAMS").map_or(60, |count| count.parse::<u64>().unwrap() / 10);
    for seed in 0..count {
        let (text, mut rng) =
            (levels::Writer(fastrand::Rng::with_seed(seed)).scene("Ticks(9)"), fastrand::Rng::with_seed(seed));
        let model =
            Model::new(SceneFile::parse("level.ron", text.as_bytes()).unwrap().scene(), 0, Some(0), Scope::Whole)
                .unwrap();
        let (whole, mut meter) = (with_no_index(&model.step), Meter::new(&deadline));
        let bare = model.step.without_scans(|table| !(table as u64 + seed).is_multiple_of(3));
        scanned += u64::from(model.step.has_loops());
        for _ in 0..40 {
            let mut state: Vec<Scalar> = model.space.ranges.iter().map(|[low, _]| Scalar::Float(*low)).collect();
            if machine.run(&model.start, &mut state, 0, &mut |low, _| low, &mut meter) != Ok(None) {
                break;
            }
            let moving = model
                .state
                .iter()
                .zip(&mut state)
                .filter(|(it, _)| it.name.starts_with("pos") || it.name.starts_with("vel"));
            for (variable, value) in moving {
                let usual = (rng.f32() - 0.5) * if variable.name.starts_with("pos") { 14.0 } else { 80.0 };
                let rare = [f32::NAN, f32::INFINITY, 1e30, 3e9, 1e-30, 0.0][rng.usize(..6)].copysign(usual);
                *value = Scalar::Float([usual, usual, usual, (usual * 4.0).round() / 4.0, rare][rng.usize(..9) / 2]);
            }
            for tick in 0..6 {
                let (before, mut other) = (state.clone(), state.clone());
                let ended = machine.run(&model.step, &mut state, tick, &mut |low, _| low, &mut meter);
                assert_eq!(ended, machine.run(&whole, &mut other, tick, &mut |low, _| low, &mut meter), "seed {seed}");
                assert_eq!(format!("{state:?}"), format!("{other:?}"), "seed {seed}, from {before:?}");
                let mut lean = before.clone();
                let end = machine.run(&bare, &mut lean, tick, &mut |low, _| low, &mut meter);
                assert!(end.is_err() || (end == ended && format!("{lean:?}") == format!("{state:?}")), "seed {seed}");
            }
        }
    }
    assert!(scanned * 2 > count, "only {scanned} levels have a table, which tests little");
}
