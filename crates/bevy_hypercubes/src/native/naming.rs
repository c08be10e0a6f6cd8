//! Gives each variable a name that nothing else has, and writes the variables into the spawner.

use std::collections::{BTreeMap, HashSet};

use hypercubes::Error;
use hypercubes::scene::{Scene, Spawner, Var};

use super::machine::{ELAPSED, Learnt, Variable};
use super::mentions::{Mentions, stem};

pub(super) const FRAME_RATE: &str = "frame_rate";

/// The frame rates and the age of the app that are proved, unless the spawner gives others.
pub(super) const FRAME_RATES: Var = Var::Range(30.0, 240.0);
const AGES: Var = Var::Range(0.0, 3600.0);

/// What a rule is given, or calls.
const RESERVED: [&str; 8] = ["dt", "t", "random", "vec2", "vec3", "glam", FRAME_RATE, ELAPSED];

pub(super) fn refuse<T>(spawner: &Spawner, message: &str, hint: &str) -> Result<T, Error> {
    Err(Error::new(format!("the spawner `{}` {message}", spawner.name)).with_hint(hint.to_owned()))
}

/// Of fields that would share a name, one that systems change keeps it, or else the body's. The others get a number.
pub(super) fn make_unique(
    variables: &mut [Variable],
    learnt: &Learnt,
    scene: &Scene,
    mentions: &Mentions,
) -> Result<(), Error> {
    let mut groups: BTreeMap<_, (bool, Vec<usize>)> = BTreeMap::new();
    for (place, variable) in variables.iter().enumerate() {
        let (is_still, members) =
            groups.entry((stem(&variable.name).to_owned(), variable.whole())).or_insert((true, Vec::new()));
        *is_still &= learnt.writers(variable).next().is_none();
        members.push(place);
    }
    let mut groups: Vec<_> = groups
        .into_iter()
        .map(|((name, _), (is_still, members))| (name, (is_still, !variables[members[0]].is_of_body()), members))
        .collect();
    groups.sort();
    if let Some([(name, _, a), (_, _, b)]) =
        groups.array_windows().find(|[a, b]| (&a.0, a.1) == (&b.0, b.1) && mentions.has(&a.0))
    {
        let owners = [a, b].map(|members| &variables[members[0]].owner);
        let hint = format!("rename `{}` or `{}`, or one of the fields", owners[0], owners[1]);
        return Err(Error::new(format!("two fields would both be the variable `{name}`")).with_hint(hint));
    }
    let level = scene.zones.iter().map(|zone| &zone.name).chain(scene.signals.iter().map(|signal| &signal.name));
    let mut taken: HashSet<String> = RESERVED.map(str::to_owned).into_iter().chain(level.cloned()).collect();
    for (name, _, members) in groups {
        let is_plain = syn::parse_str::<syn::Ident>(&name).is_ok() && taken.insert(name.clone());
        let others = (2..).map(|number| format!("{}{name}_{number}", if name.is_empty() { "field" } else { "" }));
        let free =
            if is_plain { None } else { { others }.find(|other| !mentions.has(other) && taken.insert(other.clone())) };
        for member in members {
            free.iter().for_each(|free| variables[member].name.replace_range(..name.len(), free));
        }
    }
    Ok(())
}

/// Checks the spawner's own variables against the game's, and adds `used` with the values that they start with.
pub(super) fn declare(
    spawner: &mut Spawner,
    all: &[Variable],
    used: &[&Variable],
    mentions: &Mentions,
) -> Result<(), Error> {
    let is_field = |name: &str| all.iter().any(|variable| variable.name == name);
    if spawner.launch.is_some() && !is_field("vel.x") {
        return refuse(
            spawner,
            "has a `launch`, but no field called `vel`",
            "set the velocity in `on_spawn`, with `Vec2::from_angle`",
        );
    }
    let is_read = |name: &str| {
        RESERVED.contains(&name)
            || stem(name) == "pos"
            || mentions.at_spawn.has(name)
            || mentions.at_spawn.has(stem(name))
    };
    if let Some(idle) = spawner.vars.names().find(|name| !is_field(name) && !is_read(name)) {
        let known = all
            .iter()
            .filter(|variable| variable.is_of_body() && !variable.is_decor())
            .map(|variable| variable.name.as_str());
        let hint = format!(
            "the body has `{}`; a field has a variable only if its type is marked `#[verifiable]`",
            known.take(40).collect::<Vec<_>>().join("`, `")
        );
        return refuse(spawner, &format!("has a variable `{idle}` that is not used"), &hint);
    }
    let mut prelude = String::new();
    for Variable { name, start, .. } in used {
        let given = match (spawner.vars.get(name), *start) {
            (Some(Var::Number(number)), Var::Int(_)) if number.fract() == 0.0 => Var::Int(number as i64),
            (Some(Var::Bool(true)), Var::Bool(false)) if name.ends_with("_is_some") => {
                return refuse(spawner, &format!("cannot set `{name}`"), "make the field `Some` in the `Prototype`");
            }
            (Some(given), _) => given,
            // A scene's variables are finite.
            (None, Var::Number(number)) if !number.is_finite() => {
                prelude += &format!("{name} = {:?} / 0.0;\n", if number.is_nan() { 0.0 } else { number.signum() });
                Var::Number(0.0)
            }
            (None, start) => start,
        };
        spawner.vars.set(name, given);
    }
    if !prelude.is_empty() {
        spawner.on_spawn = Some(prelude + spawner.on_spawn.as_deref().unwrap_or_default());
    }
    Ok(())
}

/// Adds the age of the app if the rule reads it, and the frame rate if it has frames. Returns how many were missing.
pub(super) fn add_clocks(spawner: &mut Spawner, given: &Spawner, reads_age: bool) -> usize {
    let clocks = [(ELAPSED, AGES, reads_age), (FRAME_RATE, FRAME_RATES, spawner.frames.is_some())];
    let missing: Vec<_> =
        clocks.into_iter().filter(|(name, _, is_used)| *is_used && spawner.vars.get(name).is_none()).collect();
    missing.iter().for_each(|(name, range, _)| spawner.vars.set(name, given.vars.get(name).unwrap_or(*range)));
    missing.len()
}
