//! What a scene has to satisfy beyond its syntax. Rules are checked when they are lowered.

mod level;
mod spawner;
mod vars;

pub(super) use level::validate_scenery;
pub(crate) use level::{is_rule_name, validate_shapes};
pub(crate) use spawner::validate_spawner;

use super::{Curve, Scene, Signal};
use crate::Error;
use crate::error::Route;
use crate::lang::is_identifier;

const SIGNAL_LIMIT: usize = 100;
const KEY_LIMIT: usize = 2_000;

const NAME_FORM: &str = "a name is made of letters, digits and `_`, starts with a letter, and is no keyword of Rust";

fn require(holds: bool, route: Route, error: impl FnOnce() -> Error) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(error().at(route)) }
}

fn finite(numbers: &[f32], route: Route) -> Result<(), Error> {
    require(numbers.iter().all(|number| number.is_finite()), route, || {
        Error::new("this is not a finite number").help("an f32 lies between -3.4e38 and 3.4e38")
    })
}

fn not_negative(numbers: &[f32], route: Route) -> Result<(), Error> {
    finite(numbers, route.clone())?;
    require(numbers.iter().all(|number| *number >= 0.0), route, || Error::new("this may not be negative"))
}

/// Fails at the first name that an earlier one repeats.
fn distinct<'a>(names: impl Iterator<Item = &'a str>, what: &str, route: impl Fn(usize) -> Route) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    names.enumerate().try_for_each(|(index, name)| {
        require(seen.insert(name), route(index), || {
            Error::new(format!("there is already a {what} called `{name}`")).help("rename or remove one of them")
        })
    })
}

/// Checks all that the spawners of a scene share, but for its shapes.
pub(crate) fn validate_level(scene: &Scene) -> Result<(), Error> {
    require(!scene.timestep.duration().is_zero(), Route::to("timestep"), || {
        Error::new("the timestep has to be a finite time above zero").help("write `Hz(64)`, Bevy's default")
    })?;
    distinct(scene.spawners.iter().map(|spawner| spawner.name.as_str()), "spawner", |index| {
        Route::to("spawners").item(index).field("name")
    })?;
    require(scene.signals.len() <= SIGNAL_LIMIT, Route::to("signals"), || {
        Error::new(format!("there are more than {SIGNAL_LIMIT} signals"))
    })?;
    let route = |index| Route::to("signals").item(index);
    distinct(scene.signals.iter().map(|signal| signal.name.as_str()), "signal", |index| route(index).field("name"))?;
    scene.signals.iter().enumerate().try_for_each(|(index, signal)| validate_signal(scene, signal, &route(index)))?;
    level::validate_motions(scene)
}

fn validate_signal(scene: &Scene, signal: &Signal, route: &Route) -> Result<(), Error> {
    let name = signal.name.as_str();
    require(is_identifier(name), route.field("name"), || {
        Error::new(format!("`{name}` cannot be the name of a signal")).help(NAME_FORM)
    })?;
    let is_taken = ["t", "dt"].contains(&name) || scene.zones.iter().any(|zone| zone.name == name);
    require(!is_taken, route.field("name"), || {
        Error::new(format!("`{name}` means something else already")).help("rename the signal")
    })?;
    not_negative(&[signal.tolerance], route.field("tolerance"))?;
    let (Curve::Keyframes(keys) | Curve::Loop(keys)) = &signal.value else { return Ok(()) };
    let route = route.field("value").item(0);
    require((1..=KEY_LIMIT).contains(&keys.len()), route.clone(), || {
        Error::new(format!("a signal has from 1 to {KEY_LIMIT} keyframes"))
            .help("write `[(0.0, 1.0), (2.5, 4.0)]`, with seconds first")
    })?;
    for (index, (time, value)) in keys.iter().enumerate() {
        finite(&[*time, *value], route.item(index))?;
        require(index == 0 || keys[index - 1].0 <= *time, route.item(index), || {
            Error::new("this keyframe is earlier than the one before it").help("a keyframe is `(seconds, value)`")
        })?;
    }
    require(!matches!(signal.value, Curve::Loop(_)) || keys[keys.len() - 1].0 > 0.0, route, || {
        Error::new("a loop has to take some time").help("it starts again at the time of its last keyframe")
    })
}
