//! Finds the simplest setting of the machine that covers what a spawner's checks depend on.
//!
//! It starts with siblings about, most often on the fixed timestep, and with no order of systems followed. The slices of the
//! checks then tell which of those has to change.

use std::collections::BTreeSet;
use std::time::Duration;

use super::machine::{self, Clock, Learnt, Setting, Tick, Variable};
use super::mentions::{Mentions, Names};
use super::orders;
use super::plan::{Period, Plan};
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

/// The setting that the machine is tried with, and what its runs have shown.
struct Trial<'a> {
    setting: Setting<'a>,
    learnt: Learnt,
    /// Whether it has frames only because no marked system runs on the fixed timestep.
    guesses_frames: bool,
    assumptions: BTreeSet<String>,
}

/// What the checks of one run depend on.
struct Dependence {
    kinds: BTreeSet<CauseKind>,
    periods: Vec<Period>,
    /// Whether each check meets another body, so that no order of systems could mend it.
    is_hopeless: bool,
}

impl Dependence {
    fn of<'s>(plan: &Plan, slicer: &Slicer, slices: impl Iterator<Item = &'s Slice> + Clone) -> Dependence {
        let meets_crowd = |slice: &Slice| slice.causes.iter().any(|cause| matches!(cause.kind, CauseKind::Crowd(_)));
        let systems = slices.clone().flat_map(|slice| slicer.systems(slice));
        Dependence {
            kinds: slices.clone().flat_map(|slice| &slice.causes).map(|cause| cause.kind).collect(),
            periods: systems.map(|system| plan.period_of(system)).collect(),
            is_hopeless: { slices }.all(meets_crowd),
        }
    }
}

impl Terms<'_> {
    /// The most frames that can pass in one fixed tick.
    fn most_frames(&self) -> usize {
        (self.timestep.as_secs_f64() / self.frames[0]).ceil().max(1.0) as usize
    }

    fn ticks(&self, most_extra_frames: usize) -> Clock {
        let most_in_frame = (self.frames[1] / self.timestep.as_secs_f64()).ceil().max(1.0) as usize;
        Clock::Ticks { most_extra_frames, most_in_frame }
    }
}

// A method that returns a flag tells whether it has changed the setting, so that the machine has to run again.
impl<'a> Trial<'a> {
    fn new(plan: &Plan, terms: &Terms<'a>) -> Trial<'a> {
        let guesses_frames = plan.stages.iter().all(|stage| stage.systems.is_empty() || stage.period != Period::Tick);
        let setting = Setting {
            clock: if guesses_frames { Clock::Frames } else { terms.ticks(1) },
            timestep: terms.timestep,
            has_variable_dt: terms.has_own_dt || guesses_frames,
            has_siblings: terms.has_siblings != Some(false),
            is_unattended: false,
            stops_at_backlog: false,
            mentions: terms.mentions,
            restless: Vec::new(),
            waiting: BTreeSet::new(),
            pairs: BTreeSet::new(),
            orders: Default::default(),
        };
        Trial { setting, learnt: Learnt::default(), guesses_frames, assumptions: BTreeSet::new() }
    }

    /// Goes back to the first clock too, as with frames the machine would not learn of the fixed timestep again.
    fn forget(&mut self, plan: &Plan, terms: &Terms) {
        let Trial { setting, learnt, guesses_frames, .. } = Trial::new(plan, terms);
        (self.setting.clock, self.setting.has_variable_dt) = (setting.clock, setting.has_variable_dt);
        (self.learnt, self.guesses_frames) = (learnt, guesses_frames);
    }

    /// Takes the body to be alone if it meets others, unless the spawner says that there are some.
    fn drop_siblings(&mut self, plan: &Plan, terms: &Terms, found: &Dependence) -> bool {
        let crowded = found.kinds.iter().filter_map(|kind| match kind {
            CauseKind::Crowd(system) if terms.has_siblings.is_none() => Some(&plan.systems[*system].name),
            _ => None,
        });
        let alone: Vec<String> =
            crowded.map(|name| format!("the body is the only entity of its spawner that `{name}` finds")).collect();
        if alone.is_empty() {
            return false;
        }
        self.assumptions.extend(alone);
        self.setting.has_siblings = false;
        self.forget(plan, terms);
        true
    }

    /// Stops at messages that are left unread, if they may be what makes a check depend on an unknown.
    fn stop_at_backlog(&mut self, plan: &Plan, terms: &Terms, found: &Dependence) -> bool {
        let is_wanted = self.learnt.has_backlog && found.kinds.contains(&CauseKind::Value);
        if is_wanted {
            self.setting.stops_at_backlog = true;
            self.forget(plan, terms);
        }
        is_wanted
    }

    /// Follows both orders of each pair of systems that a check depends on the order of.
    fn follow_orders(&mut self, plan: &Plan, found: &Dependence) -> bool {
        let mut pairs = self.setting.pairs.clone();
        pairs.extend(
            found.kinds.iter().filter_map(|kind| if let CauseKind::Order(a, b) = kind { Some((*a, *b)) } else { None }),
        );
        let orders = (pairs != self.setting.pairs && !found.is_hopeless).then(|| orders::enumerate(plan, &pairs));
        orders.flatten().map(|orders| (self.setting.pairs, self.setting.orders) = (pairs, orders)).is_some()
    }

    /// Takes the clock of the systems that the checks depend on.
    fn fit_clock(&mut self, terms: &Terms, Dependence { periods, .. }: &Dependence) -> bool {
        let clock = match self.setting.clock {
            Clock::Frames if std::mem::take(&mut self.guesses_frames) && periods.is_empty() => terms.ticks(1),
            Clock::Ticks { .. } if periods.iter().all(|period| *period == Period::Tick) => self.setting.clock,
            Clock::Ticks { .. } if periods.contains(&Period::Tick) => terms.ticks(terms.most_frames().min(MOST_FRAMES)),
            _ => Clock::Frames,
        };
        self.setting.has_variable_dt = terms.has_own_dt || clock == Clock::Frames;
        std::mem::replace(&mut self.setting.clock, clock) != clock
    }

    /// Carries what moves in the level when no body is about, even if it stands still beside one.
    fn carry_restless(&mut self, tick: &Tick, idle: &Tick) -> bool {
        let carried = tick.variables.iter().filter(|other| other.node.is_some()).chain(&self.setting.restless);
        let is_new = |variable: &&Variable| {
            let moves = variable.is_of_level() && variable.node.is_some() && variable.changes(&idle.program);
            moves && !carried.clone().any(|other| other.is_same(variable))
        };
        let new: Vec<Variable> = idle.variables.iter().filter(is_new).cloned().collect();
        self.setting.restless.extend_from_slice(&new);
        !new.is_empty()
    }

    /// Starts with the messages that may have been left unread when no body was about.
    fn carry_unread(&mut self, idle: &Tick) -> bool {
        let before = self.setting.waiting.len();
        self.setting.waiting.extend(&idle.unread);
        self.setting.waiting.len() > before
    }
}

/// `name` settles the names of the variables after each run.
pub(super) fn find<'a, E>(
    plan: &Plan,
    terms: &Terms<'a>,
    name: impl Fn(&mut Tick, &Learnt) -> Result<(), E>,
) -> Result<Option<Model<'a>>, E> {
    let mut trial = Trial::new(plan, terms);
    loop {
        let Some(mut tick) = machine::run(plan, &trial.setting, &mut trial.learnt) else { return Ok(None) };
        name(&mut tick, &trial.learnt)?;
        let slicer = Slicer::new(&tick, &trial.learnt);
        let slices: Vec<Slice> = terms.mentions.checks.iter().map(|names| slicer.of(names, terms.mentions)).collect();
        let place = slices.is_empty().then(|| slicer.of(&terms.mentions.position, terms.mentions));
        let found = Dependence::of(plan, &slicer, slices.iter().chain(&place));
        if trial.drop_siblings(plan, terms, &found)
            || trial.follow_orders(plan, &found)
            || trial.fit_clock(terms, &found)
            || trial.stop_at_backlog(plan, terms, &found)
        {
            continue;
        }
        let mut unattended = None;
        if terms.has_siblings != Some(false) {
            let alone =
                Setting { is_unattended: true, has_siblings: false, stops_at_backlog: false, ..trial.setting.clone() };
            // With frames as ticks, the fixed timestep is not run, and it may do other things with no body about.
            if alone.clock == Clock::Frames {
                let (on_ticks, mut known) = (Setting { clock: terms.ticks(1), ..alone.clone() }, trial.learnt.clone());
                let Some(idle) = machine::run(plan, &on_ticks, &mut known) else { return Ok(None) };
                if trial.learnt.absorb(&known, &tick, &idle) | trial.learnt.absorb_writes(&known, plan) {
                    continue;
                }
            }
            let mut known = trial.learnt.clone();
            let Some(mut idle) = machine::run(plan, &alone, &mut known) else { return Ok(None) };
            name(&mut idle, &known)?;
            if trial.carry_restless(&tick, &idle)
                | trial.carry_unread(&idle)
                | trial.learnt.absorb(&known, &tick, &idle)
            {
                continue;
            }
            unattended = Some((idle, known));
        }
        let Trial { setting, learnt, assumptions, .. } = trial;
        let has_frames = found.periods.iter().any(|period| *period != Period::Tick);
        let is_too_coarse = terms.most_frames() > MOST_FRAMES && has_frames && setting.clock != Clock::Frames;
        let too_coarse = format!(
            "over {MOST_FRAMES} frames can pass in one fixed tick; narrow `frame_rate`, or put the systems in one schedule"
        );
        let gaps = Vec::from_iter(is_too_coarse.then_some(too_coarse));
        return Ok(Some(Model { setting, learnt, tick, slices, assumptions, gaps, has_frames, unattended }));
    }
}
