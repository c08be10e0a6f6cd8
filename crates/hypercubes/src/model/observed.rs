//! A check's tests alone, for states that come from outside and not from the spawner's rules.

use super::compile::{Compiler, Moment};
use super::{Sources, variables};
use crate::Error;
use crate::ir::Program;
use crate::lang::{Indexed, RuleError, Syntax, on_parser_thread};
use crate::level::Level;
use crate::scene::Scene;

/// A program that sets the signals and runs the tests. Its inputs are a whole model's variables, with `dt` and `t`.
#[derive(Clone, Debug)]
pub(crate) struct Observed {
    pub program: Program,
    pub sources: Sources,
    /// The place among the inputs of `dt`, unless the spawner has its own, and that of `t`.
    pub dt: Option<usize>,
    pub t: usize,
}

impl Observed {
    /// The spawner and its check have been validated.
    pub fn new(scene: &Scene, spawner: usize, check: usize) -> Result<Observed, Error> {
        let mut sources = Sources::new(scene, &*Level::of(scene)?, spawner, Some(check))?;
        (sources.behaviours, sources.has_movers) = (Vec::new(), false);
        let spawner = &scene.spawners[spawner];
        let mut vars = variables(spawner, &sources);
        let [dt, t] = ["dt", "t"].map(|name| {
            let known = vars.names().position(|known| known == name);
            known.unwrap_or_else(|| {
                vars.set(name, 0.0);
                vars.0.len() - 1
            })
        });
        let compile = |with_whole_library| -> Result<_, RuleError> {
            let syntax = Syntax::parse(sources.texts(), with_whole_library)?;
            let texts = Indexed::new(&syntax, &sources.tables.0)?;
            let compiler =
                Compiler { texts, sources: &sources, vars: &vars, dt: 0.0, frames: None, tests_hazards: false };
            compiler.program(Moment::Tick, &vec![None; vars.0.len()], sources.tests.as_ref())
        };
        let program = on_parser_thread(|| compile(false).or_else(|_| compile(true)))
            .map_err(|error| Error::new(format!("cannot start a thread: {error}")))?
            .map_err(|error| sources.rule_error(error))?;
        Ok(Observed { program, sources, dt: spawner.vars.get("dt").is_none().then_some(dt), t })
    }
}
