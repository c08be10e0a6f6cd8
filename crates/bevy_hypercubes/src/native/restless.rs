//! The parts of a level that move by themselves. A body may spawn at any moment, so each becomes a range.

use hypercubes::Verifier;
use hypercubes::scene::{Behaviour, Scene, Spawner, Var};

use super::machine::{Clock, Variable};
use super::model::{Model, Slicer};
use super::naming;
use super::program::{Draw, Id, print};

/// The most ranges that are added. Each doubles the cells that it takes to halve them all.
const MOST_RANGES: usize = 4;

/// Up to here an f32 holds every integer.
const EXACT_INTEGERS: f32 = 16_777_216.0;

/// A variable of the level, and the least and the most that it ever is.
pub(super) struct Restless<'a> {
    pub variable: &'a Variable,
    ends: [f32; 2],
}

/// Those of some variables that change with no body and no player about. `None` if no few ranges hold them for ever.
pub(super) fn find<'a>(
    model: &Model,
    scene: &Scene,
    spawner: &Spawner,
    level: &[&'a Variable],
) -> Option<Vec<Restless<'a>>> {
    let (setting, Some((tick, learnt))) = (&model.setting, &model.unattended) else { return Some(Vec::new()) };
    let twin = |variable: &Variable| {
        tick.variables.iter().find(|other| other.is_same(variable)).filter(|other| other.changes(&tick.program))
    };
    let moving: Vec<(&Variable, &Variable)> =
        level.iter().filter_map(|variable| Some((*variable, twin(variable)?))).collect();
    if moving.is_empty() {
        return Some(Vec::new());
    }
    let slicer = Slicer::new(tick, learnt);
    let roots: Vec<Id> = moving.iter().flat_map(|(_, twin)| twin.roots.clone()).collect();
    let slice = slicer.index.extend(&slicer.index.empty(), &roots, &[]);
    if !slice.causes.is_empty() {
        return None;
    }
    let wholes: Vec<_> = slicer.variables(&slice).map(Variable::whole).collect();
    let used: Vec<&Variable> = tick.variables.iter().filter(|variable| wholes.contains(&variable.whole())).collect();
    let nodes: Vec<_> = used.iter().filter_map(|variable| Some((variable.node?, variable.name.as_str()))).collect();
    let (rule, draws) = print::rule(&tick.program, &slicer.index, &slice, &nodes);

    let mut alone = Spawner::new("level").with_behaviour(Behaviour::Rule(rule));
    for variable in used {
        let given = spawner.vars.get(&variable.name).filter(|_| matches!(variable.start, Var::Number(_)));
        alone.vars.set(&variable.name, given.unwrap_or(variable.start));
    }
    alone.frames = (setting.clock == Clock::Frames).then(|| spawner.frames.unwrap_or_default());
    naming::add_clocks(&mut alone, spawner, draws.contains(&Draw::Elapsed));
    let mut scene = Scene::new(scene.timestep);
    scene.spawners.push(alone);
    let bounds = Verifier::bounds(&scene, 0)?;
    let ranged = moving.into_iter().map(|(variable, twin)| {
        Some(Restless { variable, ends: bounds.iter().find(|(name, _)| *name == twin.name)?.1 })
    });
    let ranged: Vec<Restless> = ranged
        .filter(|found| found.as_ref().is_none_or(|found| found.ends[0] < found.ends[1]))
        .collect::<Option<_>>()?;
    (ranged.len() <= MOST_RANGES).then_some(ranged)
}

impl Restless<'_> {
    /// Gives the spawner its range, and returns the value that this has in the level as it is now.
    pub fn declare(&self, spawner: &mut Spawner) -> f32 {
        let (Variable { name, start, .. }, [low, high]) = (self.variable, self.ends);
        let axis = format!("{name}_at_spawn");
        let (value, top) = match start {
            Var::Bool(_) => (format!("{axis} > 0.5"), high),
            Var::Int(_) if low.abs().max(high.abs()) < EXACT_INTEGERS => {
                (format!("{axis}.floor() as i64"), (high + 1.0).next_down())
            }
            // The f32 of a range step over some of these integers.
            Var::Int(_) => {
                let (step, ends) = (low.abs().max(high.abs()) * f32::EPSILON, [low as i64, high as i64]);
                (format!("({axis} as i64 + random(-{step:?}, {step:?}) as i64).clamp({}, {})", ends[0], ends[1]), high)
            }
            _ => {
                spawner.vars.0.retain(|(known, _)| known != name);
                spawner.vars.set(name, low..=high);
                return start.ends()[0];
            }
        };
        spawner.vars.set(&axis, low..=top);
        spawner.on_spawn = Some(format!("{name} = {value};\n{}", spawner.on_spawn.as_deref().unwrap_or_default()));
        start.ends()[0]
    }
}
