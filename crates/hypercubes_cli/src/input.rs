//! Scenes as the command line changes them.

use hypercubes::Error;
use hypercubes::scene::{Scene, Var};

/// One `--set`.
#[derive(Clone, Debug)]
pub struct Setting {
    name: String,
    var: Var,
    /// The same as an integer, with the digits that an f32 has no room for.
    whole: Option<i64>,
}

/// Reads `12`, and `12.0` or `1e6` while an f64 holds them exactly.
fn whole(text: &str) -> Option<i64> {
    let is_exact = |number: &f64| number.fract() == 0.0 && number.abs() < 2_f64.powi(f64::MANTISSA_DIGITS as i32);
    text.parse().ok().or(text.parse().ok().filter(is_exact).map(|number| number as i64))
}

impl std::str::FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Setting, String> {
        let (name, value) = text.split_once('=').ok_or("write NAME=VALUE or NAME=LOW..HIGH")?;
        Ok(Setting { name: name.trim().to_owned(), var: value.parse()?, whole: whole(value.trim()) })
    }
}

/// Changes the variable in each spawner that has it.
pub fn apply(settings: &[Setting], scene: &mut Scene) -> Result<(), Error> {
    for Setting { name, var, whole } in settings {
        for spawner in &mut scene.spawners {
            let var = match (spawner.vars.get(name), *var) {
                (None, _) => continue,
                (Some(Var::Int(_) | Var::IntRange(..)), _) if let Some(whole) = whole => Var::Int(*whole),
                (Some(Var::Int(_) | Var::IntRange(..)), Var::Range(low, high))
                    if low.fract() == 0.0 && high.fract() == 0.0 =>
                {
                    Var::IntRange(low as i32, high as i32)
                }
                (Some(Var::Bool(_)), Var::Bool(_))
                | (Some(Var::Number(_) | Var::Range(..)), Var::Number(_) | Var::Range(..)) => *var,
                (Some(known), _) => {
                    let kind = match known {
                        Var::Bool(_) => "`true` or `false`",
                        Var::Int(_) | Var::IntRange(..) => "a whole number that fits in an `i64`, or a range of them",
                        _ => "a number or a range",
                    };
                    return Err(Error::new(format!("--set {name} takes {kind}")));
                }
            };
            spawner.vars.set(name, var);
        }
    }
    Ok(())
}

/// Refuses a `--set` that would change nothing, as it is most likely misspelt.
pub fn check_names<'a>(settings: &[Setting], scenes: impl Iterator<Item = &'a Scene>) -> Result<(), Error> {
    let mut known: Vec<&str> =
        scenes.flat_map(|scene| &scene.spawners).flat_map(|spawner| spawner.vars.names()).collect();
    known.sort_unstable();
    match settings.iter().find(|setting| !known.contains(&setting.name.as_str())) {
        Some(Setting { name, .. }) => Err(unknown("variable", name, &known)),
        None => Ok(()),
    }
}

/// The place of the spawner or check with this name, or of the first.
pub fn choose<'a>(kind: &str, name: Option<&str>, known: impl Iterator<Item = &'a String>) -> Result<usize, Error> {
    let known: Vec<&str> = known.map(String::as_str).collect();
    match name {
        Some(name) => known.iter().position(|known| *known == name).ok_or_else(|| unknown(kind, name, &known)),
        None if known.is_empty() => Err(Error::new(format!("there is no {kind}"))),
        None => Ok(0),
    }
}

/// The scene for the level with this name, or for the first.
pub fn level(scene: &Scene, name: Option<&str>) -> Result<Scene, Error> {
    let mut levels = scene.levels();
    let names: Vec<String> = levels.iter().filter_map(Scene::level_name).collect();
    Ok(levels.swap_remove(if name.is_some() { choose("level", name, names.iter())? } else { 0 }))
}

/// The error for a name on the command line that no scene has.
fn unknown(kind: &str, name: &str, known: &[&str]) -> Error {
    let mut seen = std::collections::HashSet::new();
    let known: Vec<&str> = known.iter().copied().filter(|name| seen.insert(*name)).collect();
    let hint = (!known.is_empty()).then(|| format!("there is `{}`", known[..known.len().min(20)].join("`, `")));
    Error::new(format!("there is no {kind} `{name}`")).with_hint(hint)
}
