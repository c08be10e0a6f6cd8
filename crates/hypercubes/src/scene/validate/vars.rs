//! What a spawner's variables have to satisfy.

use super::spawner::names_a_number;
use super::{NAME_FORM, distinct, finite, require};
use crate::Error;
use crate::error::{Route, Step};
use crate::lang::is_identifier;
use crate::scene::{Frames, Spawner, Var, element};

const VARIABLE_LIMIT: usize = 1_000;
const RANGE_LIMIT: usize = 64;
/// Up to here an f32 has room between two whole numbers.
const WHOLE_LIMIT: i32 = 1_000_000;
const FRAME_RATES: [f32; 2] = [1.0, 10_000.0];
const JITTER_LIMIT: f32 = 0.9;

pub(super) fn validate_vars(spawner: &Spawner, route: &Route) -> Result<(), Error> {
    let vars = &spawner.vars;
    for (what, count, limit) in
        [("variables", vars.0.len(), VARIABLE_LIMIT), ("ranges", vars.ranges().count(), RANGE_LIMIT)]
    {
        require(count <= limit, route.clone(), || Error::new(format!("there are more than {limit} {what}")))?;
    }
    let entries: Vec<_> = vars.entries().collect();
    let bases = entries.iter().map(|entry| element(&entry[0].0).map_or(entry[0].0.as_str(), |(array, _)| array));
    distinct(bases.clone(), "variable", |index| route.item(index).then(Step::Key))?;
    for (index, (name, entry)) in bases.zip(&entries).enumerate() {
        let (key, var, is_array) = (route.item(index).then(Step::Key), &entry[0].1, name != entry[0].0);
        if is_array {
            validate_array(name, entry, &route.item(index))?;
        } else {
            validate_var(*var, route.item(index))?;
        }
        let (base, component) = name.split_once('.').map_or((name, None), |(base, part)| (base, Some(part)));
        require(is_identifier(base) && matches!(component, None | Some("x" | "y" | "z")), key.clone(), || {
            Error::new(format!("`{name}` cannot be the name of a variable"))
                .with_hint(format!("{NAME_FORM}; a part of a vector adds `.x`, `.y` or `.z`"))
        })?;
        let is_number = matches!(var, Var::Number(_) | Var::Range(..)) && !is_array;
        require(base != "t", key.clone(), || {
            Error::new("`t` is the time, and cannot be a variable").help("rename it")
        })?;
        require(base != "dt" || (is_number && component.is_none()), key.clone(), || {
            Error::new("`dt` has to be one number")
        })?;
        if component.is_some() {
            require(is_number, route.item(index), || Error::new("a part of a vector has to be a number"))?;
            require(vars.get(base).or(vars.get(&format!("{base}[0]"))).is_none(), key.clone(), || {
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

fn validate_var(var: Var, route: Route) -> Result<(), Error> {
    let Var::IntRange(low, high) = var else { return in_order(var.ends(), route) };
    require(low <= high, route.clone(), || {
        Error::new("this range is reversed").with_hint(format!("write `Int({high}, {low})`"))
    })?;
    require(-WHOLE_LIMIT <= low && high <= WHOLE_LIMIT, route, || {
        Error::new(format!("a range of whole numbers has to lie within ±{WHOLE_LIMIT}"))
    })
}

fn validate_array(name: &str, elements: &[(String, Var)], route: &Route) -> Result<(), Error> {
    let sort = |var: &Var| (matches!(var, Var::Bool(_)), matches!(var, Var::Int(_) | Var::IntRange(..)));
    elements.iter().enumerate().try_for_each(|(index, (own, var))| {
        require(element(own) == Some((name, index)), route.clone(), || {
            Error::new(format!("the array `{name}` lacks `{name}[{index}]`"))
        })?;
        require(sort(var) == sort(&elements[0].1), route.item(index), || {
            Error::new("the elements of an array have to be all numbers, all flags or all whole numbers")
        })?;
        validate_var(*var, route.item(index))
    })
}

fn in_order([low, high]: [f32; 2], route: Route) -> Result<(), Error> {
    finite(&[low, high], route.clone())?;
    require(low <= high, route, || {
        Error::new("this range is reversed").with_hint(format!("write `({high:?}, {low:?})`"))
    })
}

pub(super) fn validate_hole(spawner: &Spawner, route: &Route) -> Result<(), Error> {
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

pub(super) fn validate_frames(spawner: &Spawner, frames: Frames, route: &Route) -> Result<(), Error> {
    require((0.0..=JITTER_LIMIT).contains(&frames.jitter), route.field("frames").field("jitter"), || {
        Error::new(format!("`jitter` is a share of a frame, from 0 to {JITTER_LIMIT}")).help("1% is `0.01`")
    })?;
    let place = |wanted| spawner.vars.entries().position(|entry| entry[0].0 == wanted);
    if let Some(index) = place("dt") {
        let error = Error::new("with `frames`, `dt` is the length of each frame, and cannot be a variable");
        return Err(error.help("remove it: `frame_rate` sets it").at(route.field("vars").item(index).then(Step::Key)));
    }
    let hint = "write `\"frame_rate\": (30.0, 240.0)`, the frames in a second";
    let Some(index) = place(Frames::RATE) else {
        return Err(Error::new("`frames` needs a variable `frame_rate`").help(hint).at(route.field("frames")));
    };
    let (rate, [least, most]) = (spawner.vars.get(Frames::RATE).unwrap_or(Var::Bool(false)), FRAME_RATES);
    let is_number = matches!(rate, Var::Number(_) | Var::Range(..));
    require(is_number && least <= rate.ends()[0] && rate.ends()[1] <= most, route.field("vars").item(index), || {
        Error::new(format!("`frame_rate` has to be a number or a range, from {least} to {most} Hz")).help(hint)
    })
}
