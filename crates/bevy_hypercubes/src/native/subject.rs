//! Real bodies with a spawner's values: in the live game, and in plays.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::input::ButtonState;
use bevy::input::keyboard::{Key, KeyboardInput, NativeKey};
use bevy::input::mouse::MouseButtonInput;
use bevy::prelude::*;
use hypercubes::scene::Var;
use hypercubes::{Counterexample, Draws, Error, Simulator};

use super::data::Button;
use super::extraction::{Extraction, Link};
use super::links::Links;
use super::machine::ELAPSED;
use super::program::Draw;
use super::shadow::Shadow;
use super::{Divergence, Monitor, Prototype};
use crate::Body;
use crate::play::{Subject, set_elapsed};

/// The chance that a made-up player changes a key in a tick.
const FIDGETING: f32 = 0.08;

/// Spawns a live body with the components of the prototype and the values of its state 0.
pub(crate) fn spawn(
    world: &mut World,
    prototype: &Prototype,
    extraction: Arc<Extraction>,
    simulator: Simulator,
    body: Body,
) -> Result<Entity, Error> {
    let (run, set) =
        (body.run().clone(), Links::new(&extraction, &simulator, |link| link.is_set && link.home.entity.is_none()));
    let entity =
        prototype.embody(world, body, |world, entity| set.write(world, entity, &run.values().collect::<Vec<_>>()))?;
    if world.contains_resource::<Monitor>() {
        let links = Links::new(&extraction, &simulator, |_| true);
        let shadow = Shadow::new(world, entity, extraction, simulator, links, run);
        world.resource_mut::<Monitor>().follow(shadow);
    }
    Ok(entity)
}

/// Takes down the values of a body as it is despawned. Checks are tested on those, and no later state has them.
#[derive(Component, Clone)]
#[component(storage = "SparseSet", on_despawn = take_last_values)]
struct LastValues(Arc<Links>, Arc<Mutex<EntityHashMap<Vec<Var>>>>, Vec<Var>);

fn take_last_values(world: DeferredWorld, context: HookContext) {
    if let Some(LastValues(links, all, first)) = world.get::<LastValues>(context.entity) {
        let mut values = first.clone();
        links.read(&world, context.entity, &mut values);
        all.lock().unwrap_or_else(PoisonError::into_inner).insert(context.entity, values);
    }
}

/// Who presses the keys in a play that is compared with the rule.
enum Hands {
    Random(fastrand::Rng),
    /// The draws of a counterexample, the next last.
    Replaying(Vec<f32>),
}

/// The bodies of a spawner with a [`Prototype`], for plays.
pub(crate) struct Native {
    spawner: Entity,
    prototype: Prototype,
    /// Takes its place once its entity has been despawned, and has come back.
    stand_in: Option<Prototype>,
    extraction: Arc<Extraction>,
    simulator: Simulator,
    links: PlayLinks,
    last_values: Arc<Mutex<EntityHashMap<Vec<Var>>>>,
    /// Only in plays that are compared.
    hands: Option<Hands>,
    shadow: Option<Shadow>,
    /// The spawn that is being played, and the first that has not kept to the rule.
    spawn: Vec<f32>,
    pub difference: Option<(Vec<f32>, Divergence)>,
}

impl Native {
    pub fn new(spawner: Entity, prototype: Prototype, extraction: Arc<Extraction>, simulator: Simulator) -> Native {
        let (links, last_values) = (PlayLinks::new(&extraction, &simulator, &EntityHashMap::default()), Arc::default());
        Native {
            spawner,
            prototype,
            stand_in: None,
            extraction,
            simulator,
            links,
            last_values,
            hands: None,
            shadow: None,
            spawn: Vec::new(),
            difference: None,
        }
    }

    /// Has plays compared with the rule: the first with the keys of a counterexample, and the others with random ones.
    pub fn compare(&mut self, counterexample: Option<&Counterexample>) {
        let replayed =
            counterexample.filter(|_| !self.extraction.is_random).map(|run| run.draws.iter().rev().copied().collect());
        self.hands = Some(replayed.map_or(Hands::Random(fastrand::Rng::with_seed(0)), Hands::Replaying));
    }

    /// Has plays run with no keys, and beside no rule.
    pub fn only_watch(&mut self) {
        (self.hands, self.shadow) = (None, None);
    }
}

/// The links of a play, with their entities as the stage has them now.
struct PlayLinks {
    all: Links,
    /// Those that a spawn sets.
    set: Links,
    /// Those that checks read.
    checked: Arc<Links>,
}

impl PlayLinks {
    fn new(extraction: &Extraction, simulator: &Simulator, renamed: &EntityHashMap<Entity>) -> PlayLinks {
        let links = |wanted: fn(&Link) -> bool| {
            let mut links = Links::new(extraction, simulator, wanted);
            let entities = links.0.iter_mut().filter_map(|(_, link)| link.home.entity.as_mut());
            entities.for_each(|entity| *entity = renamed.get(entity).copied().unwrap_or(*entity));
            links
        };
        PlayLinks {
            all: links(|_| true),
            set: links(|link| link.is_set),
            checked: Arc::new(links(|link| link.is_checked)),
        }
    }
}

/// Sends what a window would, or in an app without `InputPlugin`, does what that would.
fn press(world: &mut World, button: Button, is_down: bool) {
    fn set<T: Copy + Eq + std::hash::Hash + Send + Sync + 'static>(world: &mut World, button: T, is_down: bool) {
        world
            .get_resource_mut::<ButtonInput<T>>()
            .into_iter()
            .for_each(|mut input| if is_down { input.press(button) } else { input.release(button) });
    }
    let (state, window) = (if is_down { ButtonState::Pressed } else { ButtonState::Released }, Entity::PLACEHOLDER);
    match button {
        Button::Key(key_code) if world.contains_resource::<Messages<KeyboardInput>>() => {
            let logical_key = Key::Unidentified(NativeKey::Unidentified);
            world.write_message(KeyboardInput { key_code, logical_key, state, text: None, repeat: false, window });
        }
        Button::Mouse(button) if world.contains_resource::<Messages<MouseButtonInput>>() => {
            _ = world.write_message(MouseButtonInput { button, state, window })
        }
        Button::Key(key) => set(world, key, is_down),
        Button::Mouse(button) => set(world, button, is_down),
    }
}

impl Subject for Native {
    fn is_solitary(&self) -> bool {
        let sets_level = self.links.set.0.iter().any(|(_, link)| link.home.entity.is_some());
        self.prototype.is_existing() || sets_level || self.extraction.draws.contains(&Draw::Elapsed)
    }

    fn rename(&mut self, renamed: &EntityHashMap<Entity>) {
        self.links = PlayLinks::new(&self.extraction, &self.simulator, renamed);
        self.stand_in =
            self.prototype.entity().and_then(|entity| renamed.get(&entity)).copied().map(Prototype::from_entity);
        self.last_values = Arc::default();
    }

    fn spawn(&mut self, world: &mut World, spawn: &[f32]) -> Result<Entity, Error> {
        let run = self.simulator.spawn(spawn, Draws::seeded(0))?;
        let values: Vec<Var> = run.values().collect();
        if let Some(age) =
            self.simulator.variables().position(|name| name == ELAPSED).and_then(|place| run.number(place))
        {
            set_elapsed(world, Duration::try_from_secs_f32(age).unwrap_or_default());
        }
        let PlayLinks { all, set, checked } = &self.links;
        let body = self.stand_in.as_ref().unwrap_or(&self.prototype).embody(
            world,
            Body::new(self.spawner, run.clone(), 0),
            |world, body| set.write(world, body, &values),
        )?;
        world.entity_mut(body).insert(LastValues(checked.clone(), self.last_values.clone(), values));
        if let Some(hands) = &mut self.hands {
            if matches!(hands, Hands::Replaying(_)) && !self.spawn.is_empty() {
                *hands = Hands::Random(fastrand::Rng::with_seed(0));
            }
            self.spawn = spawn.to_vec();
            self.shadow =
                Some(Shadow::new(world, body, self.extraction.clone(), self.simulator.clone(), all.clone(), run));
        }
        Ok(body)
    }

    fn before_step(&mut self, world: &mut World) {
        let Some(hands) = &mut self.hands else { return };
        world.get_resource_mut::<ButtonInput<KeyCode>>().into_iter().for_each(|mut keys| keys.clear());
        world.get_resource_mut::<ButtonInput<MouseButton>>().into_iter().for_each(|mut buttons| buttons.clear());
        if let Hands::Replaying(draws) = hands
            && self.extraction.moves_by_frames()
        {
            draws.pop();
        }
        for draw in &self.extraction.draws {
            let is_down = match hands {
                Hands::Random(rng) => (rng.f32() < FIDGETING).then(|| rng.bool()),
                Hands::Replaying(draws) => draws.pop().map(|drawn| drawn > 0.5),
            };
            match (*draw, is_down) {
                (Draw::Button(button, "pressed"), Some(is_down)) => press(world, button, is_down),
                (Draw::Button(button, how), Some(true)) => [how != "just_pressed", how == "just_pressed"]
                    .into_iter()
                    .for_each(|is_down| press(world, button, is_down)),
                _ => {}
            }
        }
    }

    fn after_step(&mut self, world: &World) {
        match self.shadow.as_mut().map(|shadow| shadow.follow(world)) {
            Some(Ok(true)) | None => {}
            Some(ended) => {
                (self.shadow, self.difference) =
                    (None, self.difference.take().or(ended.err().map(|difference| (self.spawn.clone(), difference))))
            }
        }
    }

    fn read(&self, world: &World, bodies: &[Entity], values: &mut [Vec<Var>]) {
        let mut despawned = self.last_values.lock().unwrap_or_else(PoisonError::into_inner);
        if !despawned.is_empty() {
            for (last, values) in
                bodies.iter().zip(&mut *values).filter_map(|(body, it)| Some((despawned.remove(body)?, it)))
            {
                self.links.checked.0.iter().for_each(|(place, _)| values[*place] = last[*place]);
            }
        }
        self.links.checked.read_all(world, bodies, values);
    }
}
