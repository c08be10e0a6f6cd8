//! Finds the simplest setting of the machine that covers what a spawner's checks depend on.
//!
//! It starts with siblings about, most often on the fixed timestep, and with no order of systems followed. The slices of the
//! checks then tell which of those has to change.

use std::collections::BTreeSet;
use std::time::Duration;

use super::machine::{self, Clock, Learnt, Setting, Tick, Variable};
use super::mentions::{Mentions, Names};
use super::orders;
use super::plan::{Period, Plan, Stage};
use super::program::slice::{Index, Slice};
use super::program::{CauseKind, Id, Node};

/// The most frames between two fixed ticks that are followed.
const MOST_FRAMES: usize = 16;

/// What the spawner says of its bodies and its frames.
pub(super) struct Terms<'a> {
    pub mentions: &'a Mentions,
    pub timestep: Duration,
    /// The shortest and the longest frame, in seconds.
    pub frames: [f64; 2],
    pub has_own_dt: bool,
    /// Whether several bodies are sure to be about, or `Some(false)` if they cannot be.
    pub has_siblings: Option<bool>,
}

pub(super) struct Model<'a> {
    pub setting: Setting<'a>,
    pub learnt: Learnt,
    pub tick: Tick,
    /// What each check depends on.
    pub slices: Vec<Slice>,
    pub assumptions: BTreeSet<String>,
    /// The gaps that all checks have.
    pub gaps: Vec<String>,
    /// Whether a check depends on a system that runs in each frame.
    pub has_frames: bool,
    /// For a body that can spawn at any moment, the tick with no body and no player.
    pub unattended: Option<(Tick, Learnt)>,
}

/// Slices a tick.
pub(super) struct Slicer<'a> {
    tick: &'a Tick,
    learnt: &'a Learnt,
    pub index: Index<'a>,
}

impl<'a> Slicer<'a> {
    pub fn new(tick: &'a Tick, learnt: &'a Learnt) -> Slicer<'a> {
        Slicer { tick, learnt, index: Index::new(&tick.program) }
    }

    pub fn author(&self, statement: usize) -> Option<usize> {
        let authors = &self.tick.authors;
        authors[..authors.partition_point(|(start, _)| *start <= statement)].last()?.1
    }

    pub fn variables(&self, slice: &Slice) -> impl Iterator<Item = &'a Variable> {
        self.tick.variables.iter().filter(|variable| variable.node.is_some_and(|node| slice.nodes[node]))
    }

    /// The systems that have a part in a slice.
    pub fn systems(&self, slice: &Slice) -> BTreeSet<usize> {
        let authors = (0..slice.statements.len()).filter(|at| slice.statements[*at]).filter_map(|at| self.author(at));
        authors.chain(self.variables(slice).flat_map(|variable| self.learnt.writers(variable))).collect()
    }

    /// A slice with some more nodes, and with each place where the model may stop following what is in it.
    pub fn extend(&self, base: &Slice, roots: &[Id]) -> Slice {
        let mut slice = self.index.extend_freely(base, roots, &[]);
        loop {
            let systems = self.systems(&slice);
            let stops = self.index.stops().filter(|(at, cause)| match cause.kind {
                _ if slice.statements[*at] => false,
                CauseKind::Unfollowed => self.author(*at).is_some_and(|author| systems.contains(&author)),
                CauseKind::Transition => self.is_of_the_game(*at),
                _ => false,
            });
            let stops: Vec<usize> = stops.map(|(at, _)| at).collect();
            if stops.is_empty() {
                return slice;
            }
            slice = self.index.extend_freely(&slice, &[], &stops);
        }
    }

    /// Whether a change of state follows from how the game goes, and not from a key or a menu alone.
    pub fn is_of_the_game(&self, stop: usize) -> bool {
        let slice = self.index.extend(&self.index.empty(), &[], &[stop]);
        let has_draw =
            self.tick.program.nodes.iter().zip(&slice.nodes).any(|((node, _), is_in)| {
                *is_in && matches!(node, Node::Given(_, Some(super::program::Draw::Button(..))))
            });
        !has_draw
            || self
                .variables(&slice)
                .any(|variable| variable.home.as_ref().is_some_and(|home| home.component.is_some()))
    }

    /// What a check that reads some names depends on. That includes what `on_spawn` reads of the level.
    pub fn roots(&self, names: &Names, mentions: &Mentions) -> Vec<Id> {
        let is_read = |variable: &&Variable| {
            names.has(&variable.name) || (variable.is_of_level() && mentions.at_spawn.has(&variable.name))
        };
        self.tick.variables.iter().filter(is_read).flat_map(|variable| variable.roots.clone()).collect()
    }

    fn of(&self, names: &Names, mentions: &Mentions) -> Slice {
        self.extend(&self.index.empty(), &self.roots(names, mentions))
    }
}

/// `name` settles the names of the variables after each run.
pub(super) fn find<'a, E>(
    plan: &Plan,
    terms: &Terms<'a>,
    name: impl Fn(&mut Tick, &Learnt) -> Result<(), E>,
) -> Result<Option<Model<'a>>, E> {
    let step = terms.timestep.as_secs_f64();
    let [most_frames, most_in_frame] =
        [step / terms.frames[0], terms.frames[1] / step].map(|most| most.ceil().max(1.0) as usize);
    let (is_too_coarse, most_frames) = (most_frames > MOST_FRAMES, most_frames.min(MOST_FRAMES));
    let (ticks, has_systems) =
        (Clock::Ticks { most_extra_frames: 1, most_in_frame }, |stage: &&Stage| !stage.systems.is_empty());
    // With no marked system on the fixed timestep, frames are the better guess.
    let mut guesses_frames = plan.stages.iter().filter(has_systems).all(|stage| stage.period != Period::Tick);
    let mut setting = Setting {
        clock: if guesses_frames { Clock::Frames } else { ticks },
        timestep: terms.timestep,
        has_variable_dt: terms.has_own_dt || guesses_frames,
        has_siblings: terms.has_siblings != Some(false),
        is_unattended: false,
        mentions: terms.mentions,
        restless: Vec::new(),
        pairs: BTreeSet::new(),
        orders: Default::default(),
    };
    let (mut learnt, mut assumptions) = (Learnt::default(), BTreeSet::new());
    loop {
        let Some(mut tick) = machine::run(plan, &setting, &mut learnt) else { return Ok(None) };
        name(&mut tick, &learnt)?;
        let slicer = Slicer::new(&tick, &learnt);
        let slices: Vec<Slice> = terms.mentions.checks.iter().map(|names| slicer.of(names, terms.mentions)).collect();
        let place = slices.is_empty().then(|| slicer.of(&terms.mentions.position, terms.mentions));
        let kinds: BTreeSet<CauseKind> =
            slices.iter().chain(&place).flat_map(|slice| &slice.causes).map(|cause| cause.kind).collect();
        let periods: Vec<Period> = slices
            .iter()
            .chain(&place)
            .flat_map(|slice| slicer.systems(slice))
            .map(|system| plan.period_of(system))
            .collect();

        let crowded = kinds.iter().filter_map(|kind| {
            if let CauseKind::Crowd(system) = kind { Some(&plan.systems[*system].name) } else { None }
        });
        let crowded: Vec<&String> = crowded.collect();
        if terms.has_siblings.is_none() && !crowded.is_empty() {
            assumptions.extend(
                crowded.iter().map(|name| format!("the body is the only entity of its spawner that `{name}` finds")),
            );
            (setting.has_siblings, learnt) = (false, Learnt::default());
            continue;
        }
        let mut pairs = setting.pairs.clone();
        pairs.extend(
            kinds.iter().filter_map(|kind| if let CauseKind::Order(a, b) = kind { Some((*a, *b)) } else { None }),
        );
        let is_hopeless = slices
            .iter()
            .chain(&place)
            .all(|slice| slice.causes.iter().any(|cause| matches!(cause.kind, CauseKind::Crowd(_))));
        if pairs != setting.pairs
            && !is_hopeless
            && let Some(orders) = orders::enumerate(plan, &pairs)
        {
            (setting.pairs, setting.orders) = (pairs, orders);
            continue;
        }
        let clock = match setting.clock {
            Clock::Frames if std::mem::take(&mut guesses_frames) && periods.is_empty() => ticks,
            Clock::Ticks { .. } if periods.iter().all(|period| *period == Period::Tick) => setting.clock,
            Clock::Ticks { .. } if periods.contains(&Period::Tick) => {
                Clock::Ticks { most_extra_frames: most_frames, most_in_frame }
            }
            _ => Clock::Frames,
        };
        if clock != setting.clock {
            (setting.clock, setting.has_variable_dt) = (clock, terms.has_own_dt || clock == Clock::Frames);
            continue;
        }
        let mut unattended = None;
        if terms.has_siblings != Some(false) {
            let (alone, mut known) =
                (Setting { is_unattended: true, has_siblings: false, ..setting.clone() }, learnt.clone());
            let Some(mut idle) = machine::run(plan, &alone, &mut known) else { return Ok(None) };
            name(&mut idle, &known)?;
            let is_carried = |variable: &Variable| {
                let mut carried = tick.variables.iter().filter(|other| other.node.is_some()).chain(&setting.restless);
                carried.any(|other| other.is_same(variable))
            };
            let moving = idle.variables.iter().filter(|variable| {
                variable.is_of_level() && variable.node.is_some() && variable.changes(&idle.program)
            });
            let new: Vec<Variable> = moving.filter(|variable| !is_carried(variable)).cloned().collect();
            if !new.is_empty() {
                setting.restless.extend(new);
                continue;
            }
            unattended = Some((idle, known));
        }
        let has_frames = periods.iter().any(|period| *period != Period::Tick);
        let too_coarse = format!(
            "over {MOST_FRAMES} frames can pass in one fixed tick; narrow `frame_rate`, or put the systems in one schedule"
        );
        let gaps = Vec::from_iter((is_too_coarse && has_frames && clock != Clock::Frames).then_some(too_coarse));
        return Ok(Some(Model { setting, learnt, tick, slices, assumptions, gaps, has_frames, unattended }));
    }
}
