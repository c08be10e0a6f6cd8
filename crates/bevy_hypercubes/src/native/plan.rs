//! The systems that run while a body lives: which have a model, and what is known of their order and their access.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::ecs::component::ComponentId;
use bevy::ecs::query::FilteredAccess;
use bevy::ecs::schedule::ScheduleLabel;
use bevy::prelude::*;

use super::conditions::RunCondition;
pub(crate) use super::conditions::Test;
use super::marks::functions::{self, Function};
use super::marks::types::{Identity, Type, split};
use super::query::QueryShape;
use super::schedules::{Recorded, Scheduled};
use super::surroundings::Harmless;
use super::survey::Survey;

/// Bevy's own crates, less their `bevy_`, and those that draw this plugin's editor.
const ENGINE: &str = "a11y animation anti_alias app asset audio camera clipboard color core_pipeline core_widgets dev_tools \
    diagnostic ecs feathers gilrs gizmos gizmos_render gltf image input input_focus internal light log material math mesh \
    pbr picking platform post_process reflect remote render scene shader solari sprite sprite_render state tasks text \
    time transform ui ui_render ui_widgets utils window winit world_serialization egui hypercubes hypercubes_editor";

/// Whether a path is Bevy's or std's. Many games and plugins are called `bevy_…` too.
pub(crate) fn is_engine(path: &str) -> bool {
    if let Some(pipe) = path.strip_prefix("Pipe(").and_then(|rest| rest.strip_suffix(')')) {
        return split(pipe, ", ").into_iter().all(is_engine);
    }
    let name = path.trim_start_matches(['<', '&']).split("::").next().unwrap_or_default();
    matches!(name, "core" | "alloc" | "std" | "glam")
        || name.strip_prefix("bevy_").is_some_and(|name| ENGINE.split_whitespace().any(|known| known == name))
}

fn short(path: &str) -> String {
    let (function, is_closure) = (path.trim_end_matches("::{{closure}}"), path.ends_with("}}"));
    format!("{}{}", ShortName(function), if is_closure { "::{closure}" } else { "" })
}

/// When in a frame a schedule runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Period {
    BeforeTicks,
    Tick,
    AfterTicks,
}

/// The modelled systems of a schedule, in an order that they may run in.
pub(crate) struct Stage {
    pub period: Period,
    /// Whether this is where the game changes its state.
    pub is_transition: bool,
    pub systems: Vec<usize>,
    /// Its sync points: the place of each, those after it, and whether it always runs.
    syncs: Vec<(usize, BTreeSet<usize>, bool)>,
}

pub(crate) struct Condition {
    /// The systems of a set share its conditions, which Bevy asks once.
    pub key: usize,
    pub test: Test,
    pub is_negated: bool,
}

pub(crate) struct Planned<'a> {
    pub name: String,
    pub schedule: String,
    /// Its model, or why it has none.
    pub function: Result<&'static Function, String>,
    pub conditions: Vec<Condition>,
    /// The messages that it reads.
    pub messages: Vec<Type>,
    pub is_engine: bool,
    pub is_harmless: bool,
    pub scheduled: &'a Scheduled,
    draws_gizmos: bool,
    stage: usize,
    /// Its place in its schedule, and for one with a model, the places of all that run after it.
    place: usize,
    later: BTreeSet<usize>,
}

/// One of the game's observers.
pub(crate) struct Watcher {
    /// Its place among them.
    pub place: usize,
    pub name: String,
    pub function: Result<&'static Function, ()>,
    pub event: Type,
    /// What it watches. With none, it watches all.
    pub components: Vec<ComponentId>,
    pub things: Vec<usize>,
}

pub(crate) struct Plan<'a> {
    pub survey: Survey<'a>,
    pub systems: Vec<Planned<'a>>,
    pub stages: Vec<Stage>,
    pub watchers: Vec<Watcher>,
    /// The marked systems that do not run in the game's present state.
    pub dormant: Vec<String>,
    /// The resources that run conditions have been asked about once and for all.
    pub asked: BTreeSet<ComponentId>,
    /// Whether the game changes a `ButtonInput` itself.
    consumes_input: bool,
}

impl Planned<'_> {
    /// A message with the place of this system before it, if it is marked.
    pub fn located(&self, text: &str) -> String {
        let source = self.function.as_ref().ok().and_then(|function| function.source);
        source.map_or(text.to_owned(), |source| format!("{}:{}: {text}", source.file, source.line))
    }

    fn accesses(&self, has: impl Fn(ComponentId) -> Option<bool>) -> impl Iterator<Item = &FilteredAccess> {
        self.scheduled.access.filtered_accesses().iter().filter(move |access| {
            access.filter_sets().iter().any(|filter| {
                filter.with().iter().all(|id| has(id) != Some(false))
                    && filter.without().iter().all(|id| has(id) != Some(true))
            })
        })
    }

    /// Whether a query of it may match an entity, given what is known of that entity's components.
    pub fn may_see(&self, has: impl Fn(ComponentId) -> Option<bool>) -> bool {
        self.accesses(has).next().is_some()
    }

    pub fn may_write(&self, component: ComponentId, has: impl Fn(ComponentId) -> Option<bool>) -> bool {
        let is_trusted = self.is_engine && self.scheduled.is_exclusive;
        !is_trusted && self.accesses(has).any(|access| access.access().has_write(component))
    }

    pub fn writes_resource(&self, resource: ComponentId) -> bool {
        let names =
            |access: &FilteredAccess| access.access().has_write(resource) && access.required().contains(resource);
        self.scheduled.access.filtered_accesses().iter().any(names)
    }

    pub fn reads_resource(&self, resource: ComponentId) -> bool {
        self.scheduled.access.filtered_accesses().iter().any(|access| access.required().contains(resource))
    }

    /// Bevy tells only that a system defers something. `Gizmos` does too, and is taken to be the reason where it is there.
    pub fn has_commands(&self) -> bool {
        self.scheduled.has_deferred && !self.is_engine && !self.draws_gizmos
    }
}

/// The parameters of a system, with those of its `ParamSet`s, `Option`s and `If`s in their place.
fn flattened(kind: Type) -> Vec<Type> {
    match kind.name {
        "ParamSet" => kind.argument(0).arguments.iter().copied().flat_map(flattened).collect(),
        "Option" | "If" => flattened(kind.argument(0)),
        _ => vec![kind],
    }
}

/// A marked function, unless a parameter that has no model can change the world.
fn model(system: &Scheduled, survey: &Survey) -> Result<&'static Function, String> {
    let unmarked = "is not marked; mark it `#[verifiable]`, or vouch for it with `assume_harmless`";
    let function = functions::find(Identity::of(Type::named(&system.name))).ok_or(unmarked)?;
    let parameters: Vec<Type> = function.parameters.iter().flat_map(|(_, kind)| flattened(*kind)).collect();
    let (mut writers, mut strange) = (0, None);
    for kind in parameters.iter().copied() {
        match kind.name {
            "Query" | "Single" | "Populated" => {
                let shape = QueryShape::of(kind, survey)
                    .ok_or(format!("its `{kind}` is not modelled; list the components in a tuple"))?;
                writers += usize::from(shape.fetch.writes());
            }
            "ResMut" if kind.argument(0).name == "Messages" => {
                return Err(format!("its `{kind}` is not modelled; take a `MessageWriter`"));
            }
            "MessageReader" if parameters.iter().filter(|other| **other == kind).count() > 1 => {
                return Err(format!("its second `{kind}` is not modelled"));
            }
            "ResMut" | "MessageWriter" | "NonSendMut" => writers += 1,
            "Res" | "Local" | "Commands" | "MessageReader" | "NonSend" => {}
            _ if kind.is_foreign() && is_engine(kind.name) => {}
            _ => strange = Some(kind),
        }
    }
    let accesses = system.access.filtered_accesses().iter().filter(|access| access.access().has_any_write());
    let is_deferring = system.has_deferred && parameters.iter().all(|kind| kind.name != "Commands");
    match strange.filter(|_| accesses.count() > writers || is_deferring || system.is_exclusive) {
        Some(kind) => Err(format!("its parameter `{kind}` is not modelled; take queries and resources one by one")),
        None => Ok(function),
    }
}

/// The places of the systems that surely run after one.
fn later(systems: &[Scheduled], place: usize) -> BTreeSet<usize> {
    let (mut found, mut open) = (BTreeSet::new(), vec![place]);
    while let Some(earlier) = open.pop() {
        open.extend(systems[earlier].followers.iter().filter(|follower| found.insert(**follower)));
    }
    found
}

impl<'a> Plan<'a> {
    pub fn new(survey: Survey<'a>) -> Plan<'a> {
        let (world, mut period) = (survey.world, Period::BeforeTicks);
        let recorded = world.resource::<Recorded>();
        let mut plan = Plan {
            watchers: watchers(&survey),
            survey,
            systems: Vec::new(),
            stages: Vec::new(),
            dormant: Vec::new(),
            asked: BTreeSet::new(),
            consumes_input: false,
        };
        for label in &recorded.per_frame {
            let systems = &recorded.systems[label];
            if *label != RunFixedMainLoop.intern() {
                plan.add(format!("{label:?}"), systems, period, |_| Some(true));
                continue;
            }
            let ticks = systems.iter().position(|system| system.name == "bevy_time::fixed::run_fixed_main_schedule");
            let after = ticks.map(|ticks| later(systems, ticks)).unwrap_or_default();
            let is_before = |place| ticks.is_some_and(|ticks| later(systems, place).contains(&ticks));
            plan.add(format!("{label:?}"), systems, period, |place| Some(is_before(place)));
            recorded.per_tick.iter().for_each(|label| {
                plan.add(format!("{label:?}"), &recorded.systems[label], Period::Tick, |_| Some(true))
            });
            period = Period::AfterTicks;
            plan.add(format!("{label:?}"), systems, period, |place| {
                if is_before(place) { Some(false) } else { after.contains(&place).then_some(true) }
            });
        }
        let inputs = [world.component_id::<ButtonInput<KeyCode>>(), world.component_id::<ButtonInput<MouseButton>>()];
        let writes_input =
            |system: &Planned| !system.is_engine && inputs.iter().flatten().any(|input| system.writes_resource(*input));
        plan.consumes_input =
            plan.systems.iter().any(writes_input) || plan.is_written_by_observer(|kind| kind.name == "ButtonInput");
        plan
    }

    /// A pure condition keeps its answer, unless that depends on a value which some system writes.
    fn steady_answer(&self, condition: &RunCondition) -> Option<bool> {
        let world = self.survey.world;
        let mut all = world.resource::<Recorded>().systems.values().flatten();
        let is_steady = condition.ignores_values()
            || all.all(|system| system.is_exclusive || system.access.is_compatible(&condition.access));
        let is_asked = |kind| self.survey.id_of(kind).is_some_and(|id| condition.access.combined_access().has_read(id));
        condition
            .answer(world)
            .filter(|_| is_steady && (condition.ignores_values() || !self.is_written_by_observer(is_asked)))
    }

    /// Adds a stage with the systems that belong to it. Of one that may or may not, the order is unknown.
    fn add(
        &mut self,
        schedule: String,
        systems: &'a [Scheduled],
        period: Period,
        belongs: impl Fn(usize) -> Option<bool>,
    ) {
        let (mut stage, survey) = (
            Stage { period, is_transition: schedule == "StateTransition", systems: Vec::new(), syncs: Vec::new() },
            &self.survey,
        );
        // Bevy asks a set's conditions before the first of its systems, which may have no model.
        let marked: Vec<&Scheduled> =
            systems.iter().filter(|system| !system.conditions.is_empty() && model(system, survey).is_ok()).collect();
        let is_shared = |condition: &Arc<RunCondition>| {
            marked.iter().flat_map(|system| &system.conditions).any(|own| Arc::ptr_eq(own, condition))
        };
        for (place, scheduled) in systems.iter().enumerate() {
            if scheduled.id == std::any::TypeId::of::<ApplyDeferred>() {
                stage.syncs.push((place, later(systems, place), scheduled.conditions.is_empty()));
                continue;
            }
            let (answers, name) =
                (scheduled.conditions.iter().map(|condition| self.steady_answer(condition)), short(&scheduled.name));
            let answers: Vec<Option<bool>> = answers.collect();
            let function = match belongs(place) {
                Some(false) => continue,
                Some(true) => model(scheduled, survey),
                None => Err("it may run before or after the fixed ticks; put it in a set of `RunFixedMainLoopSystems`"
                    .to_owned()),
            };
            let steady = scheduled
                .conditions
                .iter()
                .zip(&answers)
                .filter(|(_, answer)| answer.is_some() && !is_engine(&scheduled.name));
            self.asked.extend(
                steady
                    .flat_map(|(condition, _)| condition.access.filtered_accesses())
                    .flat_map(|access| access.required().iter()),
            );
            if answers.contains(&Some(false)) {
                self.dormant.extend(function.is_ok().then_some(name));
                continue;
            }
            let open = scheduled
                .conditions
                .iter()
                .zip(answers)
                .filter(|(condition, answer)| answer.is_none() && (function.is_ok() || is_shared(condition)));
            let conditions = open.map(|(condition, _)| {
                let (test, is_negated) = condition.test();
                Condition { key: Arc::as_ptr(condition) as usize, test, is_negated }
            });
            let parameters =
                function.iter().flat_map(|function| &function.parameters).flat_map(|(_, kind)| flattened(*kind));
            let reads = scheduled.access.filtered_accesses().iter().flat_map(|access| access.required().iter());
            let conditions: Vec<Condition> = conditions.collect();
            let takes_part = function.is_ok() || !conditions.is_empty();
            stage.systems.extend(takes_part.then_some(self.systems.len()));
            self.systems.push(Planned {
                name,
                schedule: schedule.clone(),
                conditions,
                messages: parameters.filter(|kind| kind.name == "MessageReader").map(|kind| kind.argument(0)).collect(),
                is_engine: is_engine(&scheduled.name),
                is_harmless: survey
                    .world
                    .get_resource::<Harmless>()
                    .is_some_and(|harmless| harmless.0.contains(&scheduled.id)),
                scheduled,
                draws_gizmos: { reads }.any(|id| survey.type_of(id).name == "bevy_gizmos::config::GizmoConfigStore"),
                stage: self.stages.len(),
                place,
                later: if takes_part { later(systems, place) } else { BTreeSet::new() },
                function,
            });
        }
        self.stages.push(stage);
    }

    /// Whether a marked observer takes a `ResMut` of a resource that `is_meant`.
    fn is_written_by_observer(&self, is_meant: impl Fn(Type) -> bool) -> bool {
        let functions = self.watchers.iter().filter_map(|watcher| watcher.function.ok());
        let mut parameters = functions.flat_map(|function| &function.parameters).flat_map(|(_, kind)| flattened(*kind));
        parameters.any(|kind| kind.name == "ResMut" && is_meant(kind.argument(0)))
    }

    /// Whether a system finds the keys as the rest of its frame does. Bevy updates them in `PreUpdate`.
    pub fn has_steady_input(&self, system: usize) -> bool {
        !self.consumes_input && !matches!(self.systems[system].schedule.as_str(), "First" | "PreUpdate")
    }

    pub fn period_of(&self, system: usize) -> Period {
        self.stages[self.systems[system].stage].period
    }

    pub fn stage_of(&self, system: usize) -> usize {
        self.systems[system].stage
    }

    /// Whether one system is sure to run before another of its stage.
    pub fn precedes(&self, a: usize, b: usize) -> bool {
        self.systems[a].later.contains(&self.systems[b].place)
    }

    pub fn are_unordered(&self, a: usize, b: usize) -> bool {
        a != b && self.stage_of(a) == self.stage_of(b) && !self.precedes(a, b) && !self.precedes(b, a)
    }

    /// Whether the commands of one system are applied before another of its stage runs, if that is always the same.
    pub fn sync_between(&self, earlier: usize, later: usize) -> Option<bool> {
        let (first, second) = (&self.systems[earlier], &self.systems[later]);
        let syncs = || self.stages[first.stage].syncs.iter();
        if syncs().any(|(place, after, always)| *always && first.later.contains(place) && after.contains(&second.place))
        {
            return Some(true);
        }
        syncs().all(|(place, after, _)| after.contains(&first.place) || second.later.contains(place)).then_some(false)
    }
}

fn watchers(survey: &Survey) -> Vec<Watcher> {
    let mut watchers = Vec::new();
    for observer in survey.things.iter().filter_map(|thing| survey.world.get::<Observer>(thing.entity()?)) {
        let (name, descriptor) = (observer.system_name().to_string(), observer.descriptor());
        let things: Vec<usize> = descriptor.entities().iter().filter_map(|entity| survey.place_of(*entity)).collect();
        if is_engine(&name) || (things.is_empty() && !descriptor.entities().is_empty()) {
            continue;
        }
        let is_plain = |kind: Type| match kind.name {
            "Query" | "Single" | "Populated" => QueryShape::of(kind, survey).is_some(),
            "MessageReader" => false,
            _ => !kind.is_foreign() || is_engine(kind.name),
        };
        let function = functions::find(Identity::of(Type::named(&name)));
        let function =
            function.filter(|function| function.parameters.iter().flat_map(|(_, kind)| flattened(*kind)).all(is_plain));
        for key in descriptor.event_keys() {
            let (event, components) =
                (survey.type_of(key.component_id()).argument(0), descriptor.components().to_vec());
            let (place, things) = (watchers.len(), things.clone());
            watchers.push(Watcher {
                place,
                name: short(&name),
                function: function.ok_or(()),
                event,
                components,
                things,
            });
        }
    }
    watchers
}
