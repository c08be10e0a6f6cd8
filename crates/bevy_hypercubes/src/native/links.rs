//! Reads and writes the variables of a rule in the real game.

use bevy::prelude::*;
use hypercubes::Simulator;
use hypercubes::scene::Var;

use super::data::Data;
use super::extraction::{Extraction, Link};
use super::marks::kinds;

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
        let mut last: Option<(_, Option<Data>)> = None;
        for (place, Link { home, .. }) in &self.0 {
            let entity = home.entity.unwrap_or(body);
            let found = match (world.get_entity(entity), home.component, &home.path) {
                (found, None, _) => Some(Var::Bool(found.is_err())),
                (Err(_), ..) => None,
                (Ok(found), Some(component), None) => Some(Var::Bool(found.contains_id(component))),
                (_, Some(component), Some(path)) => {
                    last.take_if(|(key, _)| *key != (entity, component));
                    let (_, data) =
                        last.get_or_insert_with(|| ((entity, component), kinds::inspect(world, entity, component)));
                    data.as_mut().and_then(|data| data.exchange(path, None))
                }
            };
            values[*place] = match (found, values[*place]) {
                (Some(Var::Int(tag)), Var::Bool(_)) => Var::Bool(tag != 0),
                (found, old) => found.unwrap_or(old),
            };
        }
    }

    pub fn write(&self, world: &mut World, body: Entity, values: &[Var]) {
        for (place, Link { home, .. }) in &self.0 {
            let entity = home.entity.unwrap_or(body);
            if let Some((component, path)) = home.component.zip(home.path.as_ref())
                && let Some(mut data) = kinds::inspect(world, entity, component)
                && data.exchange(path, Some(values[*place])).is_some_and(|old| old != values[*place])
            {
                kinds::write(world, entity, component, &data);
            }
        }
    }
}
