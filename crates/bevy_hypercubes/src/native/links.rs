//! Reads and writes the variables of a rule in the real game.

use bevy::ecs::component::ComponentId;
use bevy::prelude::*;
use hypercubes::Simulator;
use hypercubes::scene::Var;

use super::data::{Data, Part};
use super::extraction::{Extraction, Link};
use super::machine::Home;
use super::marks::kinds::{self, LeafReader};

/// The links of an extraction, each with its place among a simulator's variables.
#[derive(Clone)]
pub(crate) struct Links(pub Vec<(usize, Link)>);

impl Links {
    pub fn new(extraction: &Extraction, simulator: &Simulator, wanted: impl Fn(&Link) -> bool) -> Links {
        let placed = |link: &Link| Some((simulator.variables().position(|name| name == link.name)?, link.clone()));
        Links(extraction.links.iter().filter(|link| wanted(link)).filter_map(placed).collect())
    }

    /// Overwrites the values that the game has. Those of an entity that is gone stay.
    pub fn read(&self, world: &World, body: Entity, values: &mut [Var]) {
        self.read_all(world, &[body], &mut [values]);
    }

    /// The same for many bodies, a component at a time.
    pub fn read_all(&self, world: &World, bodies: &[Entity], values: &mut [impl AsMut<[Var]>]) {
        for links in self.by_component() {
            let Home { entity, component, .. } = links[0].1.home;
            let rows = bodies.iter().zip(&mut *values).map(|(body, values)| (entity.unwrap_or(*body), values.as_mut()));
            match component {
                Some(component) => read_component(world, component, links, rows),
                None => rows.for_each(|(entity, values)| {
                    let is_gone = Var::Bool(world.get_entity(entity).is_err());
                    links.iter().for_each(|(place, _)| values[*place] = is_gone);
                }),
            }
        }
    }

    pub fn write(&self, world: &mut World, body: Entity, values: &[Var]) {
        for links in self.by_component() {
            let Home { entity, component, .. } = links[0].1.home;
            let (entity, Some(component)) = (entity.unwrap_or(body), component) else { continue };
            let reader = LeafReader::new(world, component);
            let held = |link: &Link| reader.read(entity, &fields(link.home.path.as_ref()?)?);
            if links.iter().all(|(place, link)| held(link) == Some(values[*place])) {
                continue;
            }
            let Some(mut data) = kinds::inspect(world, entity, component) else { continue };
            let mut is_changed = false;
            for (new, path) in links.iter().filter_map(|(place, link)| Some((values[*place], link.home.path.as_ref()?)))
            {
                is_changed |= data.exchange(path, Some(new)).is_some_and(|old| old != new);
            }
            if is_changed {
                kinds::write(world, entity, component, &data);
            }
        }
    }

    /// The variables of a component are listed together.
    fn by_component(&self) -> impl Iterator<Item = &[(usize, Link)]> {
        self.0.chunk_by(|(_, a), (_, b)| (a.home.entity, a.home.component) == (b.home.entity, b.home.component))
    }
}

/// The places of the fields along a path, if it has no other steps.
fn fields(path: &[Part]) -> Option<Vec<usize>> {
    path.iter().map(|part| if let Part::Nth(place) = part { Some(*place) } else { None }).collect()
}

fn read_component<'a>(
    world: &World,
    component: ComponentId,
    links: &[(usize, Link)],
    rows: impl Iterator<Item = (Entity, &'a mut [Var])>,
) {
    let reader = LeafReader::new(world, component);
    let direct: Vec<_> = links.iter().map(|(_, link)| link.home.path.as_deref().and_then(fields)).collect();
    for (entity, values) in rows {
        let mut whole: Option<Option<Data>> = None;
        for ((place, link), direct) in links.iter().zip(&direct) {
            let found = direct.as_ref().and_then(|path| reader.read(entity, path)).or_else(|| {
                let has_it = world.get_entity(entity).ok()?.contains_id(component);
                let Some(path) = &link.home.path else { return Some(Var::Bool(has_it)) };
                whole.get_or_insert_with(|| kinds::inspect(world, entity, component)).as_mut()?.exchange(path, None)
            });
            values[*place] = match (found, values[*place]) {
                (Some(Var::Int(tag)), Var::Bool(_)) => Var::Bool(tag != 0),
                (found, old) => found.unwrap_or(old),
            };
        }
    }
}
