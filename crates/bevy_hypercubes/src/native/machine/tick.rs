//! Runs a whole tick again and again, until it is known what changes from one tick to the next.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use bevy::ecs::component::ComponentId;

use super::commands::Blur;
use super::loops::Carried;
use super::value::{Cell, Slot, State, Value};
use super::{Flow, Leaf, Machine, Stop, Variable};
use crate::native::marks::types::Type;
use crate::native::mentions::Mentions;
use crate::native::orders::Orders;
use crate::native::plan::{Period, Plan};
use crate::native::program::{BOOL, CauseKind, Draw, Node, Op, Program};
use crate::native::survey::{BODY, Thing};

/// The variable with what `elapsed_secs` is when a body spawns.
pub(crate) const ELAPSED: &str = "elapsed_secs";

/// What one tick of the model is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Clock {
    /// A fixed tick, with a free number of frames since the last.
    Ticks {
        most_extra_frames: usize,
        most_in_frame: usize,
    },
    Frames,
}

#[derive(Clone)]
pub(crate) struct Setting<'a> {
    pub clock: Clock,
    pub timestep: Duration,
    pub has_variable_dt: bool,
    /// Whether other bodies of the same spawner may be about.
    pub has_siblings: bool,
    /// Whether the game runs with no body and no player.
    pub is_unattended: bool,
    /// Whether the model stops where a message is left unread. Otherwise it goes on, with less known.
    pub stops_at_backlog: bool,
    pub mentions: &'a Mentions,
    /// What changes while the game is unattended, and so is no constant even if it stands still beside a body.
    pub restless: Vec<Variable>,
    /// The readers that the unattended game leaves messages for, with the type of those.
    pub waiting: BTreeSet<(usize, Type)>,
    /// The systems of which both orders are followed, and for each stage with such a pair, all its orders.
    pub pairs: BTreeSet<(usize, usize)>,
    pub orders: HashMap<usize, Orders>,
}

/// What running the systems has shown of them.
#[derive(Clone, Default)]
pub(crate) struct Learnt {
    /// The things that commands spawn. They follow those of the survey.
    pub(super) ghosts: Vec<Thing>,
    /// The components that commands insert or remove.
    pub(super) changeable: BTreeSet<(usize, ComponentId)>,
    /// What the commands of the fixed timestep blur, each with a system that does so.
    pub(super) blurred_on_ticks: BTreeMap<Blur, usize>,
    /// What commands blur only while the game is unattended.
    pub(super) blurred_unattended: BTreeSet<Blur>,
    /// The things whose `Entity` some code has had.
    pub(super) named: BTreeSet<usize>,
    pub(super) writes: BTreeMap<usize, BTreeSet<Leaf>>,
    /// Whether a query of a marked system has found the body.
    pub meets_body: bool,
    /// Whether a reader can leave a message unread.
    pub has_backlog: bool,
    /// The marked systems that have no model after all, and why.
    pub abandoned: BTreeMap<usize, &'static str>,
    /// The events with a marked observer that commands trigger.
    pub(super) triggered: BTreeSet<Type>,
    /// Where the game asks for another state.
    pub(super) leaves_at: BTreeSet<(&'static str, usize)>,
}

impl Learnt {
    /// Takes over what happens only with no body about, and returns whether anything does. `known` began as a copy.
    pub fn absorb(&mut self, known: &Learnt, tick: &Tick, idle: &Tick) -> bool {
        let sizes = |it: &Learnt| [it.ghosts.len(), it.changeable.len(), it.blurred_unattended.len()];
        let before = sizes(self);
        (self.ghosts, self.changeable) = (known.ghosts.clone(), known.changeable.clone());
        self.blurred_unattended.extend(idle.blurs.difference(&tick.blurs));
        self.blurred_unattended.extend(idle.reshaped.difference(&tick.reshaped));
        sizes(self) != before
    }

    /// The same for what the systems of the fixed timestep write.
    pub fn absorb_writes(&mut self, known: &Learnt, plan: &Plan) -> bool {
        let mut is_new = false;
        for (system, leaves) in known.writes.iter().filter(|(system, _)| plan.period_of(**system) == Period::Tick) {
            leaves.iter().for_each(|leaf| is_new |= self.writes.entry(*system).or_default().insert(leaf.clone()));
        }
        is_new
    }

    /// The systems that change a variable.
    pub fn writers(&self, variable: &Variable) -> impl Iterator<Item = usize> {
        let writes = self.writes.iter().filter(|(_, leaves)| leaves.iter().any(|leaf| variable.is_in(leaf)));
        writes.map(|(system, _)| *system)
    }
}

pub(crate) struct Tick {
    pub program: Program,
    pub variables: Vec<Variable>,
    /// The readers for which messages may be left when it ends, with the type of those.
    pub unread: BTreeSet<(usize, Type)>,
    blurs: BTreeSet<Blur>,
    /// The components of the level in which a list or an entity changes. No range can stand for that.
    reshaped: BTreeSet<Blur>,
    /// The system that the statements from each place on are from.
    pub authors: Vec<(usize, Option<usize>)>,
    pub assumptions: BTreeSet<String>,
    pub notes: BTreeSet<(usize, String)>,
}

/// Runs a new machine until it has not had to abandon a system.
fn with_machine<T>(
    plan: &Plan,
    setting: &Setting,
    learnt: &mut Learnt,
    work: impl Fn(Machine) -> Flow<T>,
) -> Option<T> {
    (0..=plan.systems.len()).find_map(|_| {
        let machine = Machine {
            plan,
            setting,
            learnt,
            has_learnt: false,
            program: Program::default(),
            state: State::new(),
            found: State::new(),
            overwritten: HashMap::new(),
            blurred: BTreeMap::new(),
            contested: HashMap::new(),
            stored: BTreeSet::new(),
            touched: None,
            many: BTreeSet::new(),
            driven_by: None,
            matches: HashMap::new(),
            assumptions: BTreeSet::new(),
            notes: BTreeSet::new(),
            authors: Vec::new(),
            targets: Vec::new(),
            givens: HashMap::new(),
            least_squares: HashMap::new(),
            serial: 0,
            frame: 0,
            system: 0,
            called: [Type::ANY; 2],
            site: ("", 0),
            is_vouched_for: false,
            steps: 0,
            depth: 0,
        };
        work(machine).ok()
    })
}

pub(crate) fn run(plan: &Plan, setting: &Setting, learnt: &mut Learnt) -> Option<Tick> {
    with_machine(plan, setting, learnt, |mut machine| {
        let mut carried = Carried::new(Node::Variable);
        machine.recall_blurs();
        let mut head = machine.first_state(&mut carried);
        loop {
            machine.program.statements.clear();
            (machine.givens, machine.overwritten, machine.matches, machine.authors) = Default::default();
            (machine.state, machine.has_learnt) = (head.clone(), false);
            machine.tick()?;
            if !(machine.widen(&mut head, &mut carried)? | machine.has_learnt) {
                break;
            }
        }
        machine.program.updates = machine.carried_values(&head, &carried).into_iter().collect();
        let unread = head.keys().filter_map(|cell| match cell {
            Cell::Inbox(reader, kind) | Cell::Backlog(reader, kind) => Some((*reader, *kind)),
            _ => None,
        });
        let (unread, blurs) = (unread.collect(), machine.blurred.keys().copied().collect());
        let (reshaped, variables) = (machine.reshaped(&head), machine.variables(head, &carried));
        let Machine { program, authors, assumptions, notes, .. } = machine;
        Ok(Tick { program, variables, unread, blurs, reshaped, authors, assumptions, notes })
    })
}

impl Machine<'_> {
    fn reshaped(&mut self, head: &State) -> BTreeSet<Blur> {
        let shape = |value: &Value| {
            let mut parts = Vec::new();
            value.walk(&mut |part| {
                if matches!(part, Value::List(_) | Value::Entity(_) | Value::Unknown(_)) {
                    parts.push(part.clone());
                }
            });
            parts
        };
        let changed = head.iter().filter_map(|(cell, value)| match cell {
            Cell::World(Slot::Component(thing, component)) if *thing != BODY => {
                (shape(value) != shape(&self.as_found(*cell))).then_some(Blur::Component(*component))
            }
            _ => None,
        });
        changed.collect()
    }

    fn tick(&mut self) -> Flow<()> {
        if self.setting.is_unattended {
            return self.periods();
        }
        let gone = Cell::World(Slot::Gone(BODY));
        let is_gone = self.held(gone);
        let is_gone = self.scalar(&is_gone, BOOL);
        let is_there = self.program.not(is_gone);
        self.when(is_there, |machine| {
            let no = Value::Scalar(machine.program.flag(false));
            machine.stop_if_leaving()?;
            machine.state.insert(gone, no);
            machine.periods()
        })
    }

    pub(super) fn stop_if_leaving(&mut self) -> Flow<()> {
        self.contest(None);
        let (is_leaving, no) = (self.flag_in(Cell::Leaving), Value::Scalar(self.program.flag(false)));
        self.contested.clear();
        self.site = self.learnt.leaves_at.first().copied().unwrap_or(("the game", 0));
        self.stop_when(is_leaving, "the game changes its state, and the model stops there", CauseKind::Transition)?;
        self.state.insert(Cell::Leaving, no);
        Ok(())
    }

    fn in_new_frame(&mut self, period: Period) -> Flow<()> {
        self.frame = self.next_serial();
        self.run_period(period)
    }

    fn periods(&mut self) -> Flow<()> {
        let Clock::Ticks { most_extra_frames, most_in_frame } = self.setting.clock else {
            return self.in_new_frame(Period::BeforeTicks).and_then(|()| self.run_period(Period::AfterTicks));
        };
        let [yes, no] = [true, false].map(|flag| self.program.flag(flag));
        let passes = |machine: &mut Self, usually: bool| {
            let id =
                machine.program.add(Node::Given("random(0.0, 1.0) > 0.5".to_owned(), Some(Draw::Frame(usually))), BOOL);
            machine.program.loose.push(id);
            id
        };
        let in_frame = self.flag_in(Cell::InFrame);
        let starts_frame = self.program.not(in_frame);
        self.when(starts_frame, |machine| {
            machine.in_new_frame(Period::BeforeTicks)?;
            let ended = machine.block(|machine, end| {
                for _ in 0..most_extra_frames {
                    let is_extra = passes(machine, false);
                    machine.guard(is_extra, end)?;
                    machine.run_period(Period::AfterTicks)?;
                    machine.in_new_frame(Period::BeforeTicks)?;
                }
                Ok(Value::Unset)
            });
            ended.map(drop)
        })?;
        self.frame = 0;
        self.run_period(Period::Tick)?;

        let (count, wide) = (self.held(Cell::TicksInFrame), Type::plain("i64"));
        let operands = [self.scalar(&count, wide), self.program.constant(1, wide)];
        let (count, most) =
            (self.program.apply(Op::Infix("+"), &operands, wide), self.program.constant(most_in_frame as i128, wide));
        let (is_full, is_chosen) = (self.program.test(">=", count, most), passes(self, true));
        let ends_frame = self.program.test("|", is_full, is_chosen);
        self.state.extend([(Cell::TicksInFrame, Value::Scalar(count)), (Cell::InFrame, Value::Scalar(yes))]);
        self.when(ends_frame, |machine| {
            let zero = Value::Scalar(machine.program.constant(0, wide));
            machine.state.extend([(Cell::TicksInFrame, zero), (Cell::InFrame, Value::Scalar(no))]);
            machine.in_new_frame(Period::AfterTicks)
        })
    }

    /// Ends the runs in which `condition` is true. The machine itself goes on, even if that is all of them.
    pub(super) fn stop_when(&mut self, condition: crate::native::program::Id, what: &str, kind: CauseKind) -> Flow<()> {
        self.when(condition, |machine| match machine.stop::<()>(what, kind) {
            Err(Stop::Diverged) => Ok(()),
            other => other,
        })
    }
}
