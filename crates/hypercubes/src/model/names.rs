//! The named parts of a level as values that rules can ask: `exit.contains(pos)`, `lift.is_hit()`, `bricks.broken()`.

use std::collections::HashSet;

use super::motion::{Pose, When};
use super::scans::Tables;
use super::stock::{Stock, literal};
use crate::Error;
use crate::level::{BRICKS_OF_A_WORD, Level};
use crate::scene::{Scene, Spawner, Var};

/// So many names are defined although no rule mentions them, for the hint on a name that is misspelt.
const UNMENTIONED: usize = 200;

/// What a spawner's rules can ask of a level, and what its bodies keep for that.
pub(super) struct Names<'a> {
    level: &'a Level,
    mentioned: HashSet<&'a str>,
    /// The names of colliders whose bounces are noted, and of those whose breaking is counted, with their numbers.
    hits: Vec<(&'a str, f32)>,
    counts: Vec<(&'a str, f32)>,
    /// The integers that have a bit for each collider that breaks.
    words: usize,
}

impl<'a> Names<'a> {
    pub fn new(scene: &'a Scene, level: &'a Level, spawner: &'a Spawner) -> Names<'a> {
        let (mut mentioned, bounces) = (scene.words_of(spawner), spawner.bounces());
        // A name with letters beyond ASCII has several spellings.
        if mentioned.iter().any(|word| !word.is_ascii()) {
            mentioned.extend(
                scene.zones.iter().filter(|it| !it.name.is_ascii() && it.motion.is_none()).map(|it| &it.name[..]),
            );
        }
        let asked = |method| {
            let numbers = if bounces && mentioned.contains(method) { level.numbers() } else { Default::default() };
            Vec::from_iter(numbers.into_iter().filter(|(name, _)| mentioned.contains(name)))
        };
        let words = if bounces { level.bricks.div_ceil(BRICKS_OF_A_WORD) } else { 0 };
        let [hits, counts] = ["is_hit", "broken"].map(asked);
        Names { level, hits, counts, words, mentioned }
    }

    pub fn variables(&self) -> Vec<(String, Var)> {
        let hits = self.hits.iter().map(|(name, _)| (format!("level::hit_{name}"), Var::Bool(false)));
        let counts = self.counts.iter().map(|(name, _)| (format!("level::broken_{name}"), Var::Int(0)));
        hits.chain(counts).chain((0..self.words).map(|word| (format!("level::broken[{word}]"), Var::Int(0)))).collect()
    }

    /// What a tick does before its first bounce.
    pub fn reset(&self) -> String {
        self.hits.iter().map(|(name, _)| format!("level::hit_{name} = false;\n")).collect()
    }

    /// The functions that a bounce calls.
    pub fn helpers(&self) -> String {
        let when = |(_, number): &(&str, f32), text: String| format!("if name == {} {{ {text} }} ", literal(*number));
        let hits: String = self.hits.iter().map(|it| when(it, format!("level::hit_{} = true;", it.0))).collect();
        let count = |name| format!("level::broken_{name} = level::broken_{name}.wrapping_add(1);");
        let counts: String = self.counts.iter().map(|it| when(it, count(it.0))).collect();
        let [is_whole, breaks] = match self.words {
            0 => ["true".to_owned(), String::new()],
            _ => [
                "if bit > 0.0 { level::broken[word as usize] & (bit as i64) == 0 } else { true }".to_owned(),
                format!("if bit > 0.0 {{ level::broken[word as usize] |= bit as i64; {counts} }}"),
            ],
        };
        format!(
            "fn stock_hit(name: f32) {{ {hits} }}\nfn stock_is_whole(word: f32, bit: f32) -> bool {{ {is_whole} }}
            fn stock_break(name: f32, word: f32, bit: f32) {{ {breaks} }}\n"
        )
    }

    /// A value for each name, with the methods that the spawner mentions.
    pub fn values(&self, stock: Stock, tables: &mut Tables) -> Result<String, Error> {
        let (mentioned, others): (Vec<_>, Vec<_>) =
            self.level.names.iter().partition(|it| self.mentioned.contains(&it[..]));
        let mut text: String = others.iter().take(UNMENTIONED).map(|name| format!("struct {name};\n")).collect();
        for name in mentioned {
            text += &format!("struct {name}; impl {name} {{\n");
            let inside = inside(self.level, name, stock, tables)?;
            text += &format!("fn contains(self, pos: Vec{}) -> bool {{ {inside} }}\n", stock.dimensions);
            if self.hits.iter().any(|(own, _)| own == name) {
                text += &format!("fn is_hit(self) -> bool {{ level::hit_{name} }}\n");
            }
            if self.counts.iter().any(|(own, _)| own == name) {
                text += &format!("fn broken(self) -> i64 {{ level::broken_{name} }}\n");
            }
            text += "}\n";
        }
        Ok(text)
    }
}

/// The condition that `pos` is in any shape of a name.
pub(super) fn inside(level: &Level, name: &str, stock: Stock, tables: &mut Tables) -> Result<String, Error> {
    let mut conditions = Vec::new();
    for part in &level.area(name, stock.dimensions)?.parts {
        let mut own: Vec<String> = part.shapes.iter().map(|shape| format!("({})", stock.inside(*shape))).collect();
        if !part.pieces.is_empty() {
            let scan = tables.scan(&part.pieces, "pos.x, pos.y, pos.x, pos.y", |function, numbers| {
                format!("if {function}(pos.x, pos.y, {numbers}) {{ break 'inside true; }}")
            });
            own.push(format!("('inside: {{ {scan} false }})"));
        }
        match &part.motion {
            Some((motion, bounds)) if !own.is_empty() => {
                let pose = Pose::new(stock, motion, *bounds, When::Now);
                conditions.push(format!("({{ {}let pos = {}; {} }})", pose.text, pose.inwards("pos"), any(&own)));
            }
            _ => conditions.extend(own),
        }
    }
    Ok(any(&conditions))
}

/// Halves keep the text of many conditions from being nested deeply.
fn any(conditions: &[String]) -> String {
    match conditions {
        [] => "false".to_owned(),
        [only] => only.clone(),
        _ => format!("({} || {})", any(&conditions[..conditions.len() / 2]), any(&conditions[conditions.len() / 2..])),
    }
}
