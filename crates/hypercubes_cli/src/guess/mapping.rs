//! Guesses what is solid in a level file, from the names that its designer has given.

use std::collections::{BTreeMap, BTreeSet};

use hypercubes::maps::{Content, Layer, Map, Outline};
use hypercubes::printable;

use crate::inspect::{counts, grid, objects};

const SOLID: &[&str] = &["colli", "solid", "wall", "ground", "terrain", "block", "floor", "platform", "static"];
const SCENERY: &[&str] = &["background", "foreground", "backdrop", "shadow", "decor", "parallax"];
const ONE_WAY: &[&str] = &["oneway", "ledge", "semisolid", "bridge", "platform"];
const HAZARD: &[&str] = &["spike", "lava", "hazard", "death", "deadly", "kill", "damage", "acid"];
const OPEN: &[&str] = &["ladder", "water", "climb", "rope", "vine", "background", "grass"];

/// Enough for a body to come to rest soon after it lands.
const FRICTION: f32 = 0.5;

/// The most kinds of entity that become zones.
const ENTITY_ZONES: usize = 12;

/// Words that a rule cannot use for a zone.
const TAKEN: &str = "as async await box break const continue crate do dyn else enum extern false final fn for gen if impl in \
    let loop macro match mod move mut override priv pub ref return self static struct super trait true try type typeof \
    unsafe unsized use virtual where while yield abstract become bool f32 pos vel dt t random";

/// Entries of a scene's `solid` and `zones`, as text.
#[derive(Default)]
pub struct Mapping {
    pub solid: Vec<String>,
    /// By their names.
    pub zones: BTreeMap<String, Vec<String>>,
    pub hazards: BTreeSet<String>,
    /// The layers that it takes nothing from.
    pub left_out: Vec<String>,
}

pub fn sounds_like(name: &str, words: &[&str]) -> bool {
    let letters: String = name.chars().filter(char::is_ascii_alphanumeric).map(|c| c.to_ascii_lowercase()).collect();
    words.iter().any(|word| letters.contains(word))
}

fn is_solid(name: &str) -> bool {
    sounds_like(name, SOLID) && !sounds_like(name, SCENERY)
}

/// What rules can call something.
pub fn rule_name(name: &str) -> String {
    let plain: String =
        name.chars().map(|c| if c.is_ascii_alphanumeric() { c.to_ascii_lowercase() } else { '_' }).collect();
    let plain = plain.trim_matches('_');
    let is_free = plain.starts_with(|c: char| c.is_ascii_alphabetic()) && TAKEN.split(' ').all(|word| word != plain);
    if is_free { plain.to_owned() } else { format!("zone_{plain}") }
}

impl Mapping {
    pub fn guess(maps: &[Map]) -> Mapping {
        let mut layers = BTreeMap::<&str, Vec<&Layer>>::new();
        maps.iter().flat_map(|map| &map.layers).for_each(|layer| layers.entry(&layer.name).or_default().push(layer));
        let is_int_grid = |all: &[&Layer]| all.iter().any(|layer| matches!(layer.content, Content::Values(_)));
        let cells = |all: &[&Layer]| all.iter().filter_map(|layer| grid(layer)).flat_map(counts).sum::<usize>();
        let has_values = layers.values().any(|all| is_int_grid(all) && cells(all) > 0);
        let grids: Vec<&str> = (layers.iter().filter(|(_, all)| cells(all) > 0 && is_int_grid(all) == has_values))
            .map(|(name, _)| *name)
            .collect();
        let mut mapping = Mapping::default();
        let mut taken: Vec<&str> =
            grids.iter().copied().filter(|name| !has_values && mapping.add_marked(&layers[name])).collect();
        for (name, all) in layers.iter().filter(|(name, _)| is_solid(name)) {
            if all.iter().flat_map(|layer| objects(layer)).any(|object| !matches!(object.outline, Outline::Point(_))) {
                mapping.solid.push(format!("(layer: {name:?}, friction: {FRICTION}),"));
                taken.push(name);
            }
        }
        if has_values || taken.is_empty() {
            let mut whole: Vec<&str> = grids.iter().copied().filter(|name| is_solid(name)).collect();
            if whole.is_empty() {
                whole.extend(grids.iter().max_by_key(|name| (!sounds_like(name, SCENERY), cells(&layers[**name]))));
            }
            whole.iter().for_each(|name| mapping.add_whole(&layers[name]));
            taken.extend(whole);
        }
        layers.retain(|name, _| !taken.contains(name));
        mapping.add_entities(layers.values().flatten().copied());
        mapping.left_out =
            layers.iter().filter(|(_, all)| cells(all) > 0).map(|(name, _)| format!("{name:?}")).collect();
        mapping
    }

    fn add_zone(&mut self, name: &str, pick: String) {
        if sounds_like(name, HAZARD) {
            self.hazards.insert(rule_name(name));
        }
        self.zones.entry(rule_name(name)).or_default().push(pick);
    }

    /// Takes the tiles of a layer that have collision shapes or a telling property. Returns whether it has any.
    fn add_marked(&mut self, all: &[&Layer]) -> bool {
        let (layer, before) = (&all[0].name, self.solid.len());
        let kinds = || all.iter().filter_map(|layer| grid(layer)).flat_map(|grid| &grid.kinds);
        let properties =
            kinds().flat_map(|kind| &kind.properties).filter(|(name, value)| value == "true" && !name.contains('='));
        for name in properties.map(|(name, _)| name).filter(|name| is_solid(name)).collect::<BTreeSet<_>>() {
            self.solid.push(format!("(layer: {layer:?}, property: {name:?}, friction: {FRICTION}),"));
        }
        if kinds().any(|kind| !kind.outlines.is_empty()) {
            self.solid
                .push(format!("(layer: {layer:?}, drawn: true, friction: {FRICTION}), // The shapes on its tiles."));
        }
        for name in kinds()
            .filter_map(|kind| kind.name.as_ref())
            .filter(|name| sounds_like(name, HAZARD))
            .collect::<BTreeSet<_>>()
        {
            self.add_zone(name, format!("layer: {layer:?}, tile: {name:?}"));
        }
        self.solid.len() > before
    }

    fn add_whole(&mut self, all: &[&Layer]) {
        let layer = &all[0].name;
        if !all.iter().any(|layer| matches!(layer.content, Content::Values(_))) {
            return self.solid.push(format!("(layer: {layer:?}, friction: {FRICTION}),"));
        }
        let kinds = all.iter().filter_map(|layer| grid(layer)).flat_map(|grid| &grid.kinds);
        for (value, name) in
            kinds.map(|kind| (kind.value, kind.name.as_deref().unwrap_or(""))).collect::<BTreeMap<_, _>>()
        {
            let pick = format!("layer: {layer:?}, values: [{value}]");
            if sounds_like(name, HAZARD) || sounds_like(name, OPEN) {
                self.add_zone(name, pick);
            } else {
                let one_way = if sounds_like(name, ONE_WAY) { ", one_way: true" } else { "" };
                let comment = if name.is_empty() { String::new() } else { format!(" // {}", printable(name)) };
                self.solid.push(format!("({pick}{one_way}, friction: {FRICTION}),{comment}"));
            }
        }
    }

    fn add_entities<'a>(&mut self, layers: impl Iterator<Item = &'a Layer>) {
        let objects: Vec<_> = layers.flat_map(objects).collect();
        let names = objects.iter().map(|it| if it.class.is_empty() { &it.name } else { &it.class });
        // A line has no inside.
        let is_line = |name: &String| {
            objects.iter().any(|it| matches!(it.outline, Outline::Polyline(_)) && [&it.name, &it.class].contains(&name))
        };
        let names = names.filter(|name| !name.is_empty()).collect::<BTreeSet<_>>().into_iter();
        for name in names.filter(|name| !is_line(name)).take(ENTITY_ZONES) {
            self.add_zone(name, format!("entity: {name:?}"));
        }
    }
}
