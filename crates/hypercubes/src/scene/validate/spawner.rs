//! What a spawner, its behaviours and its checks have to satisfy.

use std::collections::BTreeSet;

use super::vars::{validate_frames, validate_hole, validate_vars};
use super::{distinct, finite, level, not_negative, require};
use crate::Error;
use crate::error::Route;
use crate::scene::{Behaviour, Check, Motion, Property, Scene, Shape, Signal, Span, Spawner, Var};
use crate::spelling::did_you_mean;

/// The longest check. Up to here an f32 counts ticks exactly.
const TICK_LIMIT: u32 = 10_000_000;

/// Checks a spawner, in a level that has shapes of these names.
pub(crate) fn validate_spawner(
    scene: &Scene,
    zones: &BTreeSet<String>,
    spawner: &Spawner,
    route: &Route,
) -> Result<(), Error> {
    validate_vars(spawner, &route.field("vars"))?;
    validate_hole(spawner, &route.field("hole"))?;
    spawner.frames.map_or(Ok(()), |frames| validate_frames(spawner, frames, route))?;
    scene
        .signals_of(spawner)
        .into_iter()
        .try_for_each(|(_, signal)| validate_use(spawner, signal, route.field("vars")))?;
    for motion in scene.motions_of(spawner) {
        if let Motion::Path { phase: Some(phase), .. } = motion {
            has_phase(spawner, "a path", phase, route.field("vars"))?;
        }
    }
    if spawner.start.is_some() {
        require(scene.level.is_some(), route.field("start"), || {
            Error::new("a start is an entity of a level file, and this scene has none").help("add a `level`")
        })?;
        is_placed(spawner, route.field("start"))?;
    }
    require(spawner.position.len() <= 3, route.field("position"), || Error::new("a position has at most 3 variables"))?;
    for (index, name) in spawner.position.iter().enumerate() {
        names_a_number(spawner, name, route.field("position").item(index))?;
    }
    if let Some(launch) = &spawner.launch {
        for (field, name) in
            [("angle", Some(&launch.angle)), ("speed", Some(&launch.speed)), ("yaw", launch.yaw.as_ref())]
        {
            name.map_or(Ok(()), |name| names_a_number(spawner, name, route.field("launch").field(field)))?;
        }
        has_pos(spawner, route.field("launch"))?;
        require(
            launch.yaw.is_none() || spawner.vars.get("pos.z").is_some(),
            route.field("launch").field("yaw"),
            || Error::new("only a 3D body has a yaw").help("add the variable `\"pos.z\"`"),
        )?;
    }
    if let Some(interval) = spawner.interval {
        validate_span(interval, interval.ticks(scene.timestep), route.field("interval"))?;
        require(interval.ticks(scene.timestep).is_some_and(|ticks| ticks > 0), route.field("interval"), || {
            Error::new("the interval has to be finite, and at least one tick")
        })?;
    }
    for (index, behaviour) in spawner.behaviours.iter().enumerate() {
        let route = route.field("behaviours").item(index);
        validate_behaviour(spawner, behaviour, route.clone())?;
        validate_surroundings(scene, zones, spawner, index, route)?;
    }
    let can_move = |behaviour: &Behaviour| {
        matches!(behaviour, Behaviour::Rule(_) | Behaviour::RuleFile(_) | Behaviour::Move | Behaviour::SweptMove)
    };
    require(
        spawner.behaviours.is_empty() || spawner.behaviours.iter().any(can_move),
        route.field("behaviours"),
        || {
            Error::new("none of these behaviours moves the body")
                .help("add `Move` after the forces, and before `Bounce`")
        },
    )?;
    let checks = route.field("checks");
    distinct(spawner.checks.iter().map(|check| check.name.as_str()), "check", |index| {
        checks.item(index).field("name")
    })?;
    spawner
        .checks
        .iter()
        .enumerate()
        .try_for_each(|(index, check)| validate_check(scene, zones, spawner, check, &checks.item(index)))
}

fn validate_use(spawner: &Spawner, Signal { name, phase, .. }: &Signal, route: Route) -> Result<(), Error> {
    require(spawner.vars.names().all(|known| known.split(['.', '[']).next() != Some(name)), route.clone(), || {
        Error::new(format!("`{name}` is both a variable and a signal")).help("rename one of them")
    })?;
    phase.as_ref().map_or(Ok(()), |phase| has_phase(spawner, &format!("the signal `{name}`"), phase, route))
}

fn has_phase(spawner: &Spawner, what: &str, phase: &str, route: Route) -> Result<(), Error> {
    require(matches!(spawner.vars.get(phase), Some(Var::Number(_) | Var::Range(..))), route, || {
        Error::new(format!("{what} takes its phase from the variable `{phase}`, which this spawner lacks"))
            .with_hint(format!("add `\"{phase}\": (0.0, 2.0)`, the seconds that it may have run"))
    })
}

pub(super) fn names_a_number(spawner: &Spawner, name: &str, route: Route) -> Result<(), Error> {
    require(matches!(spawner.vars.get(name), Some(Var::Number(_) | Var::Range(..))), route, || {
        match spawner.vars.get(name) {
            Some(_) => Error::new(format!("`{name}` has to be an f32 here, and not a whole number or a flag")),
            None => Error::new(format!("there is no variable `{name}` that is a number"))
                .with_hint(did_you_mean(name, spawner.vars.names())),
        }
    })
}

fn has_pos(spawner: &Spawner, route: Route) -> Result<(), Error> {
    let has = |name| spawner.vars.get(name).is_some();
    require(has("pos.x"), route.clone(), || {
        Error::new("this acts on the vector `pos`, which the spawner lacks")
            .help("add the variables `\"pos.x\"` and `\"pos.y\"`")
    })?;
    require(!has("vel") && !has("vel[0]") && (!has("vel.x") || has("vel.z") == has("pos.z")), route, || {
        Error::new("this needs `vel` to be a vector with the same parts as `pos`")
    })
}

fn validate_behaviour(spawner: &Spawner, behaviour: &Behaviour, route: Route) -> Result<(), Error> {
    let (any, positive) = match *behaviour {
        Behaviour::Rule(_) => return Ok(()),
        Behaviour::RuleFile(ref rule) => {
            return require(rule.text.is_some(), route, || Error::new(format!("{} has not been read", rule.path)));
        }
        Behaviour::Move | Behaviour::SweptMove => (vec![], vec![]),
        Behaviour::BounceBox { size } => (vec![], size.0.to_vec()),
        Behaviour::Force { acceleration, .. } => (acceleration.0.to_vec(), vec![]),
        Behaviour::Wind { velocity, drag, .. } => (velocity.0.to_vec(), vec![drag]),
        Behaviour::Gravity(pull) => (vec![pull], vec![]),
        Behaviour::Drag(amount) | Behaviour::SpeedLimit(amount) | Behaviour::Friction(amount) => (vec![], vec![amount]),
        Behaviour::Bounce { radius } => (vec![], vec![radius]),
        Behaviour::Attractor { at, strength, softening } => ([&at.0[..], &[strength]].concat(), vec![softening]),
        Behaviour::Homing { target, speed, steering } => (target.0.to_vec(), vec![speed, steering]),
    };
    finite(&any, route.clone())?;
    not_negative(&positive, route.clone())?;
    has_pos(spawner, route)
}

/// Checks what a behaviour needs of the level and of the behaviours around it.
fn validate_surroundings(
    scene: &Scene,
    zones: &BTreeSet<String>,
    spawner: &Spawner,
    index: usize,
    route: Route,
) -> Result<(), Error> {
    let (behaviour, is_flat) = (&spawner.behaviours[index], spawner.vars.get("pos.z").is_none());
    behaviour.zone().map_or(Ok(()), |zone| names_a_zone(zones, zone, route.field("zone")))?;
    match behaviour {
        Behaviour::Force { signal: Some(name), .. } | Behaviour::Wind { signal: Some(name), .. } => {
            level::names_a_signal(scene, name, route.field("signal"))
        }
        Behaviour::BounceBox { .. } | Behaviour::SweptMove if !is_flat => {
            Err(Error::new("this works only for a 2D body").help("use `Move` and `Bounce`").at(route))
        }
        Behaviour::SweptMove => {
            require(spawner.behaviours.get(index + 1).is_some_and(Behaviour::bounces), route, || {
                Error::new("`SweptMove` has to come right before `Bounce` or `BounceBox`")
            })
        }
        Behaviour::Bounce { .. } if !is_flat => {
            let is_deep = |shape| matches!(shape, Shape::Box { size, .. } if size.0[2] > 0.0);
            let mut colliders = scene.colliders.iter();
            let found = colliders.position(|it| is_deep(it.shape) && (it.one_way || it.breaks || it.motion.is_some()));
            found.map_or(Ok(()), |index| {
                let error = Error::new("a box that moves, breaks or is one-way has to be as deep as the world");
                Err(error.help("leave its depth out").at(Route::to("colliders").item(index).field("shape")))
            })
        }
        _ => Ok(()),
    }
}

fn names_a_zone(zones: &BTreeSet<String>, zone: &str, route: Route) -> Result<(), Error> {
    require(zones.contains(zone), route, || {
        let similar = did_you_mean(zone, zones.iter().map(String::as_str));
        Error::new(format!("there is no zone `{zone}`")).with_hint(similar.unwrap_or("add it to `zones`".to_owned()))
    })
}

fn is_placed(spawner: &Spawner, route: Route) -> Result<(), Error> {
    require(spawner.position_vars().len() >= 2, route, || {
        Error::new("this needs to know where the body is").help("name its variables, as in `position: [\"x\", \"y\"]`")
    })
}

fn validate_span(span: Span, ticks: Option<u32>, route: Route) -> Result<(), Error> {
    require(!matches!(span, Span::Seconds(seconds) if seconds < 0.0 || seconds.is_nan()), route.clone(), || {
        Error::new("a time has to be zero or more")
    })?;
    require(ticks.is_none_or(|ticks| ticks <= TICK_LIMIT), route, || {
        Error::new(format!("this is longer than the limit of {TICK_LIMIT} ticks"))
            .help("a check may also last `Forever`")
    })
}

fn validate_check(
    scene: &Scene,
    zones: &BTreeSet<String>,
    spawner: &Spawner,
    check: &Check,
    route: &Route,
) -> Result<(), Error> {
    require((0.0..=100.0).contains(&check.require), route.field("require"), || {
        Error::new("`require` is a percentage, from 0 to 100")
    })?;
    let route = route.field("property");
    let span = check.property.span();
    validate_span(span, spawner.ticks(span, scene.timestep), route.clone())?;
    match &check.property {
        Property::At { time: Span::Forever, .. } => {
            Err(Error::new("`At` needs one moment").help("for all time, use `Always`").at(route.field("time")))
        }
        Property::Exits { zone, .. } => {
            names_a_zone(zones, zone, route.field("zone"))?;
            is_placed(spawner, route)
        }
        _ => Ok(()),
    }
}
