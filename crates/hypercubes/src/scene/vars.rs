//! A spawner's variables.

use std::fmt;
use std::str::FromStr;

use ron::value::RawValue;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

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
}

impl Var {
    /// The lowest and the highest value, with 0 and 1 for a flag.
    pub fn ends(self) -> [f32; 2] {
        match self {
            Var::Number(value) => [value; 2],
            Var::Range(low, high) => [low, high],
            Var::Bool(flag) => [f32::from(flag); 2],
            Var::Int(value) => [value as f32; 2],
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

impl Serialize for Var {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Var::Number(value) => value.serialize(serializer),
            Var::Range(low, high) => (low, high).serialize(serializer),
            Var::Bool(flag) => flag.serialize(serializer),
            Var::Int(value) => serializer.serialize_newtype_variant("Var", 3, "Int", &value),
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
            .map_err(|_| D::Error::custom("a variable is a number, a range `(low, high)`, `true` or `false`"))
    }
}

/// Variables by name, in the order that they were written.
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
        self.0.iter().filter(|(_, var)| matches!(var, Var::Range(..))).map(|(name, var)| (name.as_str(), var.ends()))
    }
}

impl Serialize for Vars {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, var)| (name, var)))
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
                std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Vars)
            }
        }
        deserializer.deserialize_map(InOrder)
    }
}
