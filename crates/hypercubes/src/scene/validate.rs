//! What a scene has to satisfy beyond its syntax. Rules are checked when they are lowered.

use super::{Behaviour, Check, Curve, Frames, Property, Scene, Shape, Signal, Span, Spawner, Var};
use crate::Error;
use crate::error::{Route, Step};
use crate::lang::is_identifier;
use crate::spelling::did_you_mean;

/// The longest check. Up to here an f32 counts ticks exactly.
const TICK_LIMIT: u32 = 10_000_000;
const VARIABLE_LIMIT: usize = 1_000;
const RANGE_LIMIT: usize = 64;
const SHAPE_LIMIT: usize = 5_000;
const SIGNAL_LIMIT: usize = 100;
const KEY_LIMIT: usize = 2_000;
const FRAME_RATES: [f32; 2] = [1.0, 10_000.0];
const JITTER_LIMIT: f32 = 0.9;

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

/// Checks all that the spawners of a scene share.
pub(crate) fn validate_level(scene: &Scene) -> Result<(), Error> {
    require(!scene.timestep.duration().is_zero(), Route::to("timestep"), || {
        Error::new("the timestep has to be a finite time above zero").help("write `Hz(64)`, Bevy's default")
    })?;
    distinct(scene.spawners.iter().map(|spawner| spawner.name.as_str()), "spawner", |index| {
        Route::to("spawners").item(index).field("name")
    })?;
    for (field, count, limit) in [
        ("colliders", scene.colliders.len(), SHAPE_LIMIT),
        ("zones", scene.zones.len(), SHAPE_LIMIT),
        ("signals", scene.signals.len(), SIGNAL_LIMIT),
    ] {
        require(count <= limit, Route::to(field), || Error::new(format!("there are more than {limit} {field}")))?;
    }
    let route = |index| Route::to("signals").item(index);
    distinct(scene.signals.iter().map(|signal| signal.name.as_str()), "signal", |index| route(index).field("name"))?;
    scene.signals.iter().enumerate().try_for_each(|(index, signal)| validate_signal(scene, signal, &route(index)))?;
    for (index, collider) in scene.colliders.iter().enumerate() {
        let route = Route::to("colliders").item(index);
        validate_shape(collider.shape, route.field("shape"))?;
        not_negative(&[collider.restitution], route.field("restitution"))?;
        not_negative(&[collider.friction], route.field("friction"))?;
    }
    let route = |index| Route::to("zones").item(index);
    distinct(scene.zones.iter().map(|zone| zone.name.as_str()), "zone", |index| route(index).field("name"))?;
    scene.zones.iter().enumerate().try_for_each(|(index, zone)| {
        let is_free = is_identifier(&zone.name) && !["Vec2", "Vec3", "f32", "bool"].contains(&zone.name.as_str());
        require(is_free, route(index).field("name"), || {
            Error::new(format!("`{}` cannot be the name of a zone", zone.name)).help(NAME_FORM)
        })?;
        require(!matches!(zone.shape, Shape::Segment { .. }), route(index).field("shape"), || {
            Error::new("a segment has no inside, so it cannot be a zone").help("use a thin `Box`")
        })?;
        validate_shape(zone.shape, route(index).field("shape"))
    })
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

fn validate_shape(shape: Shape, route: Route) -> Result<(), Error> {
    match shape {
        Shape::Floor { y } => finite(&[y], route),
        Shape::Wall { at, facing } => {
            finite(&[at.0, facing.0].concat(), route.clone())?;
            require(facing.0 != [0.0; 3], route.field("facing"), || {
                Error::new("this has no direction").help("`(1, 0)` faces right")
            })
        }
        Shape::Box { centre, size, angle } => {
            finite(&[&centre.0[..], &[angle]].concat(), route.clone())?;
            not_negative(&size.0, route.field("size"))
        }
        Shape::Circle { centre, radius } => {
            finite(&centre.0, route.field("centre"))?;
            not_negative(&[radius], route.field("radius"))
        }
        Shape::Segment { from, to } => {
            finite(&[from.0, to.0].concat(), route.clone())?;
            require(from.0[..2] != to.0[..2], route, || Error::new("the two ends of this segment are the same"))
        }
    }
}

/// Checks a spawner, but not its checks.
pub(crate) fn validate_spawner(scene: &Scene, spawner: &Spawner, route: &Route) -> Result<(), Error> {
    validate_vars(spawner, &route.field("vars"))?;
    validate_hole(spawner, &route.field("hole"))?;
    spawner.frames.map_or(Ok(()), |frames| validate_frames(spawner, frames, route))?;
    scene
        .signals_of(spawner)
        .into_iter()
        .try_for_each(|(_, signal)| validate_use(spawner, signal, route.field("vars")))?;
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
        validate_behaviour(spawner, behaviour, route.field("behaviours").item(index))?;
    }
    let can_move =
        |behaviour: &Behaviour| matches!(behaviour, Behaviour::Rule(_) | Behaviour::RuleFile(_) | Behaviour::Move);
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
        .try_for_each(|(index, check)| validate_check(scene, spawner, check, &checks.item(index)))
}

fn validate_vars(spawner: &Spawner, route: &Route) -> Result<(), Error> {
    let vars = &spawner.vars;
    for (what, count, limit) in
        [("variables", vars.0.len(), VARIABLE_LIMIT), ("ranges", vars.ranges().count(), RANGE_LIMIT)]
    {
        require(count <= limit, route.clone(), || Error::new(format!("there are more than {limit} {what}")))?;
    }
    distinct(vars.names(), "variable", |index| route.item(index).then(Step::Key))?;
    for (index, (name, var)) in vars.0.iter().enumerate() {
        let key = route.item(index).then(Step::Key);
        in_order(var.ends(), route.item(index))?;
        let (base, component) = name.split_once('.').map_or((name.as_str(), None), |(base, part)| (base, Some(part)));
        require(is_identifier(base) && matches!(component, None | Some("x" | "y" | "z")), key.clone(), || {
            Error::new(format!("`{name}` cannot be the name of a variable"))
                .with_hint(format!("{NAME_FORM}; a part of a vector adds `.x`, `.y` or `.z`"))
        })?;
        let is_number = matches!(var, Var::Number(_) | Var::Range(..));
        require(base != "t", key.clone(), || {
            Error::new("`t` is the time, and cannot be a variable").help("rename it")
        })?;
        require(base != "dt" || (is_number && component.is_none()), key.clone(), || {
            Error::new("`dt` has to be one number")
        })?;
        if component.is_some() {
            require(is_number, route.item(index), || Error::new("a part of a vector has to be a number"))?;
            require(vars.get(base).is_none(), key.clone(), || {
                Error::new(format!("`{base}` is both a number and a vector"))
            })?;
            for part in ["x", "y"].map(|part| format!("{base}.{part}")) {
                require(vars.get(&part).is_some(), key.clone(), || {
                    Error::new(format!("the vector `{base}` lacks `{part}`"))
                        .with_hint(format!("add `\"{part}\": 0.0`"))
                })?;
            }
        }
    }
    Ok(())
}

fn in_order([low, high]: [f32; 2], route: Route) -> Result<(), Error> {
    finite(&[low, high], route.clone())?;
    require(low <= high, route, || {
        Error::new("this range is reversed").with_hint(format!("write `({high:?}, {low:?})`"))
    })
}

fn validate_hole(spawner: &Spawner, route: &Route) -> Result<(), Error> {
    distinct(spawner.hole.names(), "side of the hole", |index| route.item(index).then(Step::Key))?;
    for (index, (name, var)) in spawner.hole.0.iter().enumerate() {
        names_a_number(spawner, name, route.item(index).then(Step::Key))?;
        require(matches!(var, Var::Range(..)), route.item(index), || {
            Error::new("a side of a hole has to be a range").help("write `(low, high)`")
        })?;
        in_order(var.ends(), route.item(index))?;
    }
    let is_covered = |(name, hole): &(String, Var)| {
        let ([from, to], [low, high]) = (hole.ends(), spawner.vars.get(name).unwrap_or(*hole).ends());
        if low < high { from <= low && high <= to } else { from < low && high < to }
    };
    require(spawner.hole.0.is_empty() || !spawner.hole.0.iter().all(is_covered), route.clone(), || {
        Error::new("this hole leaves no room for spawns").help("make it smaller than the ranges")
    })
}

fn validate_frames(spawner: &Spawner, frames: Frames, route: &Route) -> Result<(), Error> {
    require((0.0..=JITTER_LIMIT).contains(&frames.jitter), route.field("frames").field("jitter"), || {
        Error::new(format!("`jitter` is a share of a frame, from 0 to {JITTER_LIMIT}")).help("1% is `0.01`")
    })?;
    let place = |wanted| spawner.vars.names().position(|name| name == wanted);
    if let Some(index) = place("dt") {
        let error = Error::new("with `frames`, `dt` is the length of each frame, and cannot be a variable");
        return Err(error.help("remove it: `frame_rate` sets it").at(route.field("vars").item(index).then(Step::Key)));
    }
    let hint = "write `\"frame_rate\": (30.0, 240.0)`, the frames in a second";
    let Some(index) = place(Frames::RATE) else {
        return Err(Error::new("`frames` needs a variable `frame_rate`").help(hint).at(route.field("frames")));
    };
    let (rate, [least, most]) = (spawner.vars.0[index].1, FRAME_RATES);
    let is_number = matches!(rate, Var::Number(_) | Var::Range(..));
    require(is_number && least <= rate.ends()[0] && rate.ends()[1] <= most, route.field("vars").item(index), || {
        Error::new(format!("`frame_rate` has to be a number or a range, from {least} to {most} Hz")).help(hint)
    })
}

fn validate_use(spawner: &Spawner, Signal { name, phase, .. }: &Signal, route: Route) -> Result<(), Error> {
    require(spawner.vars.names().all(|known| known.split('.').next() != Some(name)), route.clone(), || {
        Error::new(format!("`{name}` is both a variable and a signal")).help("rename one of them")
    })?;
    let Some(phase) = phase else { return Ok(()) };
    require(matches!(spawner.vars.get(phase), Some(Var::Number(_) | Var::Range(..))), route, || {
        Error::new(format!("the signal `{name}` takes its phase from the variable `{phase}`, which this spawner lacks"))
            .with_hint(format!("add `\"{phase}\": (0.0, 2.0)`, the seconds that the signal may have run"))
    })
}

fn names_a_number(spawner: &Spawner, name: &str, route: Route) -> Result<(), Error> {
    require(matches!(spawner.vars.get(name), Some(Var::Number(_) | Var::Range(..))), route, || {
        Error::new(format!("there is no variable `{name}` that is a number"))
            .with_hint(did_you_mean(name, spawner.vars.names()))
    })
}

fn has_pos(spawner: &Spawner, route: Route) -> Result<(), Error> {
    let has = |name| spawner.vars.get(name).is_some();
    require(has("pos.x"), route.clone(), || {
        Error::new("this acts on the vector `pos`, which the spawner lacks")
            .help("add the variables `\"pos.x\"` and `\"pos.y\"`")
    })?;
    require(!has("vel") && (!has("vel.x") || has("vel.z") == has("pos.z")), route, || {
        Error::new("this needs `vel` to be a vector with the same parts as `pos`")
    })
}

fn validate_behaviour(spawner: &Spawner, behaviour: &Behaviour, route: Route) -> Result<(), Error> {
    let (any, positive) = match *behaviour {
        Behaviour::Rule(_) => return Ok(()),
        Behaviour::RuleFile(ref rule) => {
            return require(rule.text.is_some(), route, || Error::new(format!("{} has not been read", rule.path)));
        }
        Behaviour::Move => (vec![], vec![]),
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

fn validate_span(span: Span, ticks: Option<u32>, route: Route) -> Result<(), Error> {
    require(!matches!(span, Span::Seconds(seconds) if seconds < 0.0 || seconds.is_nan()), route.clone(), || {
        Error::new("a time has to be zero or more")
    })?;
    require(ticks.is_none_or(|ticks| ticks <= TICK_LIMIT), route, || {
        Error::new(format!("this is longer than the limit of {TICK_LIMIT} ticks"))
            .help("a check may also last `Forever`")
    })
}

fn validate_check(scene: &Scene, spawner: &Spawner, check: &Check, route: &Route) -> Result<(), Error> {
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
            require(scene.zones.iter().any(|known| known.name == *zone), route.field("zone"), || {
                let similar = did_you_mean(zone, scene.zones.iter().map(|known| known.name.as_str()));
                Error::new(format!("there is no zone `{zone}`"))
                    .with_hint(similar.unwrap_or("add it to `zones`".to_owned()))
            })?;
            require(spawner.position_vars().len() >= 2, route, || {
                Error::new("this needs to know where the body is")
                    .help("name its variables, as in `position: [\"x\", \"y\"]`")
            })
        }
        _ => Ok(()),
    }
}
