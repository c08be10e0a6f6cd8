//! Turns a model into an extraction: the gaps of each check, what is assumed, and the spawner with its rule.

use std::collections::BTreeSet;

use hypercubes::Error;
use hypercubes::scene::{Behaviour, Frames, Property, Scene, Spawner, Var};

use super::extraction::{Extraction, Link, Standing};
use super::machine::{Clock, Variable};
use super::mentions::Mentions;
use super::model::{self, Model, Slicer, Terms};
use super::naming::{self, FRAME_RATE, FRAME_RATES, refuse};
use super::plan::{Period, Plan};
use super::program::slice::Slice;
use super::program::{CauseKind, Draw, Node, Op, print};
use super::restless::{self, Restless};
use super::surroundings;

pub(super) fn write(plan: &Plan, scene: &Scene, spawner: &Spawner, is_existing: bool) -> Result<Extraction, Error> {
    if !spawner.behaviours.is_empty() {
        return refuse(
            spawner,
            "has both a `Prototype` and behaviours",
            "its bodies are moved by the game's systems, so remove the behaviours",
        );
    }
    if is_existing && spawner.interval.is_some() {
        return refuse(
            spawner,
            "has an `interval`, but its body is an entity of the game",
            "remove it, or use `Prototype::new`",
        );
    }
    let (mentions, frames) = (Mentions::of(spawner), spawner.frames.unwrap_or_default());
    let [slowest, fastest] = spawner.vars.get(FRAME_RATE).unwrap_or(FRAME_RATES).ends().map(f64::from);
    let terms = Terms {
        mentions: &mentions,
        timestep: scene.timestep.duration(),
        frames: [(1.0 - f64::from(frames.jitter)) / fastest, (1.0 + f64::from(frames.jitter)) / slowest],
        has_own_dt: spawner.vars.get("dt").is_some(),
        has_siblings: if is_existing { Some(false) } else { spawner.interval.map(|_| true) },
    };
    let model =
        model::find(plan, &terms, |tick, learnt| naming::make_unique(&mut tick.variables, learnt, scene, &mentions))?;
    let model = model.ok_or_else(|| Error::new("the game's systems cannot be run on symbols"))?;
    let mut writer = Writer {
        plan,
        slicer: Slicer::new(&model.tick, &model.learnt),
        mentions: &mentions,
        assumptions: model.assumptions.clone(),
        model: &model,
        restless: Vec::new(),
    };
    let checks = writer.standings(scene, spawner);
    if !model.learnt.meets_body
        && checks.iter().all(|check| check.gaps.is_empty())
        && model.slices.iter().all(|slice| writer.slicer.systems(slice).is_empty())
    {
        let hint = match &plan.dormant[..] {
            [] => "mark the systems that move it `#[verifiable]`".to_owned(),
            [name, ..] => format!("`{name}` does not run in the game's present state; `verify_when` waits for another"),
        };
        return refuse(spawner, "has bodies that no verifiable system moves", &hint);
    }
    let kept = writer.kept(spawner, &checks);
    writer.finish(spawner.clone(), frames, &kept, checks).map(|extraction| Extraction {
        interval: spawner
            .interval
            .and_then(|interval| interval.ticks(scene.timestep))
            .filter(|_| model.setting.clock != Clock::Frames),
        ..extraction
    })
}

struct Writer<'a> {
    plan: &'a Plan<'a>,
    model: &'a Model<'a>,
    slicer: Slicer<'a>,
    mentions: &'a Mentions,
    assumptions: BTreeSet<String>,
    restless: Vec<Restless<'a>>,
}

impl Writer<'_> {
    fn standings(&mut self, scene: &Scene, spawner: &Spawner) -> Vec<Standing> {
        let Model { learnt, tick, slices, has_frames, .. } = self.model;
        let mut common = surroundings::survey(self.plan, learnt, *has_frames, &mut self.assumptions);
        common.extend(self.model.gaps.iter().cloned());
        let standings = slices.iter().map(|slice| {
            let mut gaps: BTreeSet<String> = slice.causes.iter().map(|cause| cause.text.clone()).collect();
            gaps.extend(common.iter().cloned());
            self.account_for_messages(slice);
            if gaps.is_empty() {
                gaps.extend(self.account_for_level(slice, scene, spawner));
            }
            let mut doubts: BTreeSet<String> = slice.doubts.iter().map(|cause| cause.text.clone()).collect();
            if !gaps.is_empty() {
                gaps.append(&mut doubts);
            }
            let is_loose = !doubts.is_empty() || tick.program.loose.iter().any(|node| slice.nodes[*node]);
            Standing { gaps: gaps.into_iter().collect(), doubts: doubts.into_iter().collect(), is_loose }
        });
        standings.collect()
    }

    /// Assumes that no message is waiting at the start which only a body or a player could have left.
    fn account_for_messages(&mut self, slice: &Slice) {
        let unread = self.slicer.variables(slice).find(|variable| variable.is_unread());
        let assumption = |Variable { name, .. }: &_| format!("no message is waiting as `{name}` when the check starts");
        self.assumptions.extend(unread.map(assumption));
    }

    /// Gives ranges to the parts of the level that move by themselves, or returns the gap if it finds none.
    fn account_for_level(&mut self, slice: &Slice, scene: &Scene, spawner: &Spawner) -> Option<String> {
        let is_free = |variable: &&Variable| variable.is_of_level() && !self.mentions.gives(&variable.name);
        let mut level: Vec<&Variable> = self.slicer.variables(slice).filter(is_free).collect();
        let Some(found) = restless::find(self.model, scene, spawner, &level) else {
            let (names, advice) = (listed(&level), "give the spawner ranges, or use `Prototype::marked`");
            return Some(format!("the level moves by itself, and no few ranges are found for {names}; {advice}"));
        };
        level.retain(|variable| found.iter().all(|moving| !moving.variable.is_same(variable)));
        self.assumptions.extend((!level.is_empty()).then(|| format!("a body finds {} as now", listed(&level))));
        for moving in found {
            self.assumptions.insert(format!("no player or body has moved `{}` out of its range", moving.variable.name));
            self.restless.retain(|known| !known.variable.is_same(moving.variable));
            self.restless.push(moving);
        }
        None
    }

    /// What the checks without gaps depend on, and all that can be added to that for nothing.
    fn kept(&mut self, spawner: &Spawner, checks: &[Standing]) -> Slice {
        let Slicer { index, .. } = &self.slicer;
        let (tick, mut kept) = (&self.model.tick, index.empty());
        let sound = self.mentions.checks.iter().zip(checks).filter(|(_, check)| check.gaps.is_empty());
        for (names, _) in sound {
            kept = self.slicer.extend(&kept, &self.slicer.roots(names, self.mentions));
        }

        let systems = self.slicer.systems(&kept);
        let seeks_nan = spawner.checks.iter().any(|check| matches!(check.property, Property::NeverNan { .. }));
        let is_shown = |variable: &&Variable| {
            self.mentions.position.has(&variable.name)
                || (variable.is_of_body() && (seeks_nan || variable.name == "despawned"))
        };
        for variable in tick.variables.iter().filter(is_shown) {
            let wider = self.slicer.extend(&kept, &variable.roots);
            let periods =
                |systems: &BTreeSet<usize>| systems.iter().any(|system| self.plan.period_of(*system) != Period::Tick);
            if wider.causes.is_empty()
                && wider.free_flags == kept.free_flags
                && (checks.is_empty() || periods(&self.slicer.systems(&wider)) == periods(&systems))
            {
                kept = wider;
            } else if seeks_nan && matches!(variable.start, Var::Number(_)) {
                self.assumptions.insert(format!("`{}`, which is not modelled, is never NaN", variable.name));
            }
        }
        for (at, cause) in index.stops().filter(|(at, _)| !kept.statements[*at]).collect::<Vec<_>>() {
            let author = self
                .slicer
                .author(at)
                .filter(|author| systems.contains(author))
                .map(|author| &self.plan.systems[author].name);
            match (cause.kind, author) {
                (CauseKind::Panic, Some(name)) => match index.extend(&kept, &[], &[at]) {
                    wider if wider.causes.is_empty() && self.slicer.systems(&wider).is_subset(&systems) => kept = wider,
                    _ => _ = self.assumptions.insert(format!("`{name}` does not panic at {}", place_of(&cause.text))),
                },
                (CauseKind::Transition, _) => {
                    _ = self.assumptions.insert(format!("no player changes the state at {}", place_of(&cause.text)))
                }
                _ => {}
            }
        }
        self.assumptions
            .extend(tick.notes.iter().filter(|(system, _)| systems.contains(system)).map(|(_, note)| note.clone()));
        self.assumptions.extend(tick.assumptions.iter().cloned());
        kept
    }

    fn finish(
        mut self,
        mut spawner: Spawner,
        frames: Frames,
        kept: &Slice,
        checks: Vec<Standing>,
    ) -> Result<Extraction, Error> {
        let (tick, mentions) = (&self.model.tick, self.mentions);
        let is_kept = |variable: &Variable| variable.node.is_some_and(|node| kept.nodes[node]);
        let wholes: BTreeSet<_> = tick
            .variables
            .iter()
            .filter(|variable| is_kept(variable) || mentions.has(&variable.name) || variable.name == "despawned")
            .map(Variable::whole)
            .collect();
        let used: Vec<&Variable> =
            tick.variables.iter().filter(|variable| wholes.contains(&variable.whole())).collect();
        naming::declare(&mut spawner, &tick.variables, &used, mentions)?;

        let nodes: Vec<_> = used.iter().filter_map(|variable| Some((variable.node?, variable.name.as_str()))).collect();
        let (rule, draws) = print::rule(&tick.program, &self.slicer.index, kept, &nodes);
        spawner.behaviours = vec![Behaviour::Rule(rule)];
        spawner.frames = (self.model.setting.clock == Clock::Frames).then_some(frames);
        let mut level_axes = Vec::new();
        for moving in &self.restless {
            let now = moving.declare(&mut spawner);
            level_axes.push((spawner.vars.ranges().count() - 1, now));
        }
        let added_axes =
            level_axes.len() + naming::add_clocks(&mut spawner, &Spawner::default(), draws.contains(&Draw::Elapsed));
        if draws.iter().any(|draw| matches!(draw, Draw::Frame(_))) {
            self.assumptions.insert(
                "systems run both on frames and on the fixed timestep, and the check is tested once in each tick"
                    .to_owned(),
            );
        }

        let has_random = |slice: &Slice| {
            let mut nodes = tick.program.nodes.iter().zip(&slice.nodes);
            kept.free_flags.iter().any(|flag| slice.nodes[*flag])
                || nodes.any(|((node, _), is_in)| *is_in && matches!(node, Node::Apply(Op::Random, _)))
        };
        let (is_random, index) = (has_random(kept), &self.slicer.index);
        let links = used.iter().filter(|variable| !variable.is_drift).filter_map(|variable| {
            let is_modelled = variable.roots.iter().all(|root| kept.nodes[*root]);
            Some(Link {
                name: variable.name.clone(),
                home: variable.home.clone()?,
                is_set: mentions.may_set(&variable.name)
                    || self.restless.iter().any(|moving| moving.variable.is_same(variable)),
                is_checked: mentions.checks.iter().any(|names| names.has(&variable.name)),
                is_exact: is_modelled
                    && !(is_random && has_random(&index.extend(&index.empty(), &variable.roots, &[]))),
            })
        });
        Ok(Extraction {
            links: links.collect(),
            spawner: Ok(spawner),
            checks,
            assumptions: self.assumptions,
            draws,
            is_random,
            added_axes,
            level_axes,
            interval: None,
        })
    }
}

/// The file and the line that a cause starts with.
fn place_of(cause: &str) -> &str {
    cause.split(": ").next().unwrap_or(cause)
}

fn listed(variables: &[&Variable]) -> String {
    let names: Vec<&str> = variables.iter().map(|variable| variable.name.as_str()).collect();
    let more = if names.len() > 6 { format!(" and {} more", names.len() - 6) } else { String::new() };
    format!("`{}`{more}", names[..names.len().min(6)].join("`, `"))
}
