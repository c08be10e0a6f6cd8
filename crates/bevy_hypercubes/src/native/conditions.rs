//! Run conditions. Bevy's own that only look at a state or a resource are asked for their answer.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::ecs::change_detection::{CheckChangeTicks, Tick};
use bevy::ecs::query::FilteredAccessSet;
use bevy::ecs::schedule::{BoxedCondition, ConditionWithAccess};
use bevy::ecs::system::{RunSystemError, SystemStateFlags};
use bevy::ecs::world::DeferredWorld;
use bevy::ecs::world::unsafe_world_cell::UnsafeWorldCell;
use bevy::prelude::*;

use super::marks::functions::{self, Function};
use super::marks::types::{Identity, Type};

const COMMON: &str = "bevy_ecs::schedule::condition::common_conditions::";

/// What the machine makes of a condition that can change from tick to tick.
#[derive(Clone)]
pub(crate) enum Test {
    Marked(&'static Function),
    /// `any_with_component`.
    AnyWith(Type),
    /// A key or a button.
    Input,
    Unknown(String),
}

pub(crate) struct RunCondition {
    name: String,
    size: usize,
    pub access: FilteredAccessSet,
    /// The condition itself, if running it once more changes nothing.
    pure: Option<Shared>,
}

/// Whether a name is made of Bevy's conditions that keep no state, and the operators that combine them.
fn is_pure(name: &str) -> bool {
    let parts = name.split(['&', '|', '^']).map(|part| part.trim_start_matches([' ', '!', '(']));
    parts.filter(|part| !part.is_empty()).all(|part| {
        let function = part
            .strip_prefix("bevy_state::condition::")
            .or(part.strip_prefix(COMMON))
            .and_then(|rest| rest.split('<').next());
        matches!(
            function,
            Some("in_state" | "state_exists" | "resource_exists" | "resource_equals" | "resource_exists_and_equals")
        )
    })
}

fn reads_messages(parameter: Type) -> bool {
    parameter.name == "MessageReader" || parameter.arguments.iter().any(|inner| reads_messages(*inner))
}

/// How many adapters are around a function. `map` shows neither in a condition's name nor in its access, but it keeps a
/// copy of the name, as `not` does, and so shows in its size.
fn adapters(size: usize, state_size: usize) -> usize {
    let bare = size_of_val(&IntoSystem::into_system(|| true));
    // The tag of an `Option` may fit into the state, which saves a word.
    (size + size_of::<usize>()).saturating_sub(bare + state_size) / size_of::<DebugName>()
}

impl RunCondition {
    /// A schedule hides its conditions once it is built, so a pure one is replaced by a handle that is shared with it.
    pub(super) fn watch(scheduled: &mut ConditionWithAccess) -> RunCondition {
        let (name, size) = (scheduled.condition.name().to_string(), size_of_val(&*scheduled.condition));
        let pure = is_pure(&name).then(|| {
            let own = std::mem::replace(&mut scheduled.condition, Box::new(IntoSystem::into_system(|| false)));
            let shared = Shared(Arc::new(Mutex::new(own)));
            scheduled.condition = Box::new(shared.clone());
            shared
        });
        RunCondition { name, size, access: scheduled.access.clone(), pure }
    }

    /// What a pure one says now.
    pub(super) fn answer(&self, world: &World) -> Option<bool> {
        self.pure.as_ref()?.lock().run_readonly((), world).ok().or(Some(false))
    }

    /// Whether it only asks if a state or a resource is there, or which state the game is in.
    pub(super) fn ignores_values(&self) -> bool {
        !self.name.contains("equals<")
    }

    /// Its test, and whether that is negated.
    pub(super) fn test(&self) -> (Test, bool) {
        let plain = self.name.trim_start_matches('!');
        let (is_single, function) = (!plain.contains(['&', '|', '^']), Type::named(plain));
        let (marked, negations) = (functions::find(Identity::of(function)), self.name.len() - plain.len());
        let is_any_with = function.name.strip_prefix(COMMON) == Some("any_with_component");
        let state_size = match marked {
            Some(marked) => marked.facts.state_size,
            None => is_any_with.then_some(size_of::<QueryState<(), With<Transform>>>()),
        };
        let test = match marked {
            _ if is_single && state_size.is_some_and(|state_size| adapters(self.size, state_size) > negations) => {
                Test::Unknown(format!("{}.map(…)", ShortName(plain)))
            }
            Some(marked) if is_single && !marked.parameters.iter().any(|(_, kind)| reads_messages(*kind)) => {
                Test::Marked(marked)
            }
            _ if is_single && is_any_with => Test::AnyWith(function.argument(0)),
            _ if is_single && plain.starts_with("bevy_input::common_conditions::") => Test::Input,
            _ => Test::Unknown(ShortName(&self.name).to_string().replace("::{{closure}}", "")),
        };
        (test, negations % 2 == 1)
    }
}

#[derive(Clone)]
struct Shared(Arc<Mutex<BoxedCondition>>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, BoxedCondition> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

// SAFETY: all that it does is to run a read-only system.
unsafe impl ReadOnlySystem for Shared {}

impl System for Shared {
    type In = ();
    type Out = bool;

    fn name(&self) -> DebugName {
        self.lock().name()
    }

    fn flags(&self) -> SystemStateFlags {
        self.lock().flags()
    }

    unsafe fn run_unsafe(&mut self, (): (), world: UnsafeWorldCell) -> Result<bool, RunSystemError> {
        // SAFETY: it has the access of the system inside, which the caller has made sure of.
        unsafe { self.lock().run_unsafe((), world) }
    }

    fn apply_deferred(&mut self, world: &mut World) {
        self.lock().apply_deferred(world);
    }

    fn queue_deferred(&mut self, world: DeferredWorld) {
        self.lock().queue_deferred(world);
    }

    fn initialize(&mut self, world: &mut World) -> FilteredAccessSet {
        self.lock().initialize(world)
    }

    fn check_change_tick(&mut self, check: CheckChangeTicks) {
        self.lock().check_change_tick(check);
    }

    fn get_last_run(&self) -> Tick {
        self.lock().get_last_run()
    }

    fn set_last_run(&mut self, last_run: Tick) {
        self.lock().set_last_run(last_run);
    }
}
