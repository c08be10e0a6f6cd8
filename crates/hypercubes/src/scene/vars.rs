//! A spawner's variables.

use std::fmt;
use std::str::FromStr;

use ron::value::RawValue;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const FORMS: &str =
    "a variable is a number, a range `(low, high)`, `true`, `false`, `Int(3)`, `Int(1, 5)` or a list of one of these";

/// What a variable starts as.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum Var {
    /// One f32.
    Number(f32),
    /// Any f32 from the first to the second. Each range is an axis of the analysis.
    Range(f32, f32),
    /// A flag.
    Bool(bool),
    /// An `i64`, written `Int(3)`.
    Int(i64),
    /// Any `i64` from the first to the second, written `Int(1, 5)`. It is an axis, on which a number stands for the
    /// whole number at or below it.
    IntRange(i32, i32),
}

/// The array and the index of a name such as `lives[2]`.
pub(crate) fn element(name: &str) -> Option<(&str, usize)> {
    let (array, written) = name.strip_suffix(']')?.split_once('[')?;
    written.parse().ok().filter(|index: &usize| index.to_string() == written).map(|index| (array, index))
}

impl Var {
    pub(crate) fn is_range(self) -> bool {
        matches!(self, Var::Range(..) | Var::IntRange(..))
    }

    /// The same kind of variable, with the values of a part of its axis.
    #[doc(hidden)]
    pub fn within(self, [low, high]: [f32; 2]) -> Var {
        match self {
            Var::IntRange(_, last) => Var::IntRange((low.floor() as i32).min(last), (high.floor() as i32).min(last)),
            _ => Var::Range(low, high),
        }
    }

    /// The lowest and the highest value, with 0 and 1 for a flag. The axis of whole numbers ends 1 past the last.
    pub fn ends(self) -> [f32; 2] {
        match self {
            Var::Number(value) => [value; 2],
            Var::Range(low, high) => [low, high],
            Var::Bool(flag) => [f32::from(flag); 2],
            Var::Int(value) => [value as f32; 2],
            Var::IntRange(low, high) => [low as f32, high as f32 + 1.0],
        }
    }
}

impl From<f32> for Var {
    fn from(value: f32) -> Var {
        Var::Number(value)
    }
}

impl From<bool> for Var {
    fn from(flag: bool) -> Var {
        Var::Bool(flag)
    }
}

impl From<std::ops::RangeInclusive<f32>> for Var {
    fn from(range: std::ops::RangeInclusive<f32>) -> Var {
        Var::Range(*range.start(), *range.end())
    }
}

/// Reads `1.5`, `0..60` or `true`, as a command line gives them.
impl FromStr for Var {
    type Err = String;

    fn from_str(text: &str) -> Result<Var, String> {
        let number = |part: &str| {
            let number = part.trim().parse().ok().filter(|number: &f32| number.is_finite());
            number.ok_or_else(|| format!("{part:?} is not a finite number"))
        };
        match (text.trim().parse(), text.split_once("..")) {
            (Ok(flag), _) => Ok(Var::Bool(flag)),
            _ if text.contains("...") => {
                Err("a range has two points between its ends, as in 0..5 or 0..0.5".to_owned())
            }
            (_, None) => number(text).map(Var::Number),
            (_, Some((low, high))) => match (number(low)?, number(high.strip_prefix('=').unwrap_or(high))?) {
                (low, high) if low <= high => Ok(Var::Range(low, high)),
                (low, high) => Err(format!("the range is reversed: write {high}..{low}")),
            },
        }
    }
}

#[derive(Serialize, Deserialize)]
enum WholeRange {
    Int(i32, i32),
}

impl Serialize for Var {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Var::Number(value) => value.serialize(serializer),
            Var::Range(low, high) => (low, high).serialize(serializer),
            Var::Bool(flag) => flag.serialize(serializer),
            Var::Int(value) => serializer.serialize_newtype_variant("Var", 3, "Int", &value),
            Var::IntRange(low, high) => WholeRange::Int(low, high).serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Var {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Var, D::Error> {
        #[derive(Deserialize)]
        enum Whole {
            Int(i64),
        }
        // A self-describing read goes through f64, and rounding twice can miss the f32 that rustc reads.
        let text = Box::<RawValue>::deserialize(deserializer)?;
        (text.into_rust().map(Var::Number))
            .or_else(|_| text.into_rust().map(|(low, high)| Var::Range(low, high)))
            .or_else(|_| text.into_rust().map(Var::Bool))
            .or_else(|_| text.into_rust().map(|Whole::Int(value)| Var::Int(value)))
            .or_else(|_| text.into_rust().map(|WholeRange::Int(low, high)| Var::IntRange(low, high)))
            .map_err(|_| D::Error::custom(FORMS))
    }
}

/// Variables by name, in the order that they were written. The elements of an array are `lives[0]`, `lives[1]` and so on.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "bevy", derive(bevy_reflect::Reflect))]
pub struct Vars(pub Vec<(String, Var)>);

impl Vars {
    /// The variable of this name.
    pub fn get(&self, name: &str) -> Option<Var> {
        self.0.iter().find(|(known, _)| known == name).map(|(_, var)| *var)
    }

    /// Changes a variable, or adds it.
    pub fn set(&mut self, name: &str, var: impl Into<Var>) {
        match self.0.iter_mut().find(|(known, _)| known == name) {
            Some(entry) => entry.1 = var.into(),
            None => self.0.push((name.to_owned(), var.into())),
        }
    }

    /// The names, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(name, _)| name.as_str())
    }

    /// The name and the two ends of each range, in order.
    pub fn ranges(&self) -> impl Iterator<Item = (&str, [f32; 2])> {
        self.0.iter().filter(|(_, var)| var.is_range()).map(|(name, var)| (name.as_str(), var.ends()))
    }

    /// The variables of each entry of a file: one, or all the elements of an array.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &[(String, Var)]> {
        self.0.chunk_by(|(first, _), (second, _)| {
            element(first).zip(element(second)).is_some_and(|(first, second)| first.0 == second.0)
        })
    }
}

impl Serialize for Vars {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for entry in self.entries() {
            match element(&entry[0].0) {
                Some((array, _)) => map.serialize_entry(array, &Vec::from_iter(entry.iter().map(|(_, var)| var)))?,
                None => map.serialize_entry(&entry[0].0, &entry[0].1)?,
            }
        }
        map.end()
    }
}

/// The value of an entry in a file.
enum Entry {
    One(Var),
    Array(Vec<Var>),
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Entry, D::Error> {
        let text = Box::<RawValue>::deserialize(deserializer)?;
        match text.into_rust().map(Entry::One).or_else(|_| text.into_rust().map(Entry::Array)) {
            Ok(Entry::Array(all)) if all.is_empty() => Err(D::Error::custom("an array needs at least one element")),
            entry => entry.map_err(|_| D::Error::custom(FORMS)),
        }
    }
}

impl<'de> Deserialize<'de> for Vars {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Vars, D::Error> {
        struct InOrder;
        impl<'de> Visitor<'de> for InOrder {
            type Value = Vars;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("variables, as in `{ \"x\": (0.0, 10.0) }`")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Vars, A::Error> {
                let mut vars = Vec::new();
                while let Some((name, entry)) = map.next_entry::<String, Entry>()? {
                    match entry {
                        _ if element(&name).is_some() => {
                            return Err(A::Error::custom(
                                "an array is written as a whole, as in `\"lives\": [3.0, 3.0]`",
                            ));
                        }
                        Entry::One(var) => vars.push((name, var)),
                        Entry::Array(all) => {
                            vars.extend((0..).zip(all).map(|(at, var)| (format!("{name}[{at}]"), var)))
                        }
                    }
                }
                Ok(Vars(vars))
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}
