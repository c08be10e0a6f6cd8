//! `hypercubes inspect`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use hypercubes::maps::{self, Content, Grid, Layer, Map, Object, Project, Properties};
use hypercubes::{Error, printable};
use serde_json::{Value, json};

use crate::{print, reports};

/// The most kinds of tile, or of entity, that the text lists for a layer.
const LISTED: usize = 24;

#[derive(Args)]
pub struct Arguments {
    /// An LDtk project or a Tiled map
    file: PathBuf,
    /// Write it as JSON; with -, to standard output and nothing else there
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

pub fn read(file: &Path) -> Result<Project, Error> {
    let path = file.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    maps::read(&path, &mut |path| hypercubes::scene::read(Path::new(path), maps::FILE_LIMIT))
}

pub fn grid(layer: &Layer) -> Option<&Grid> {
    if let Content::Values(grid) | Content::Tiles(grid) = &layer.content { Some(grid) } else { None }
}

pub fn objects(layer: &Layer) -> &[Object] {
    if let Content::Objects(objects) = &layer.content { objects } else { &[] }
}

/// How many cells each kind of a grid fills.
pub fn counts(grid: &Grid) -> Vec<usize> {
    let mut counts = vec![0; grid.kinds.len() + 1];
    grid.cells.iter().for_each(|cell| counts[*cell as usize] += 1);
    counts.split_off(1)
}

fn kind_of(layer: &Layer) -> &'static str {
    match layer.content {
        Content::Values(_) => "values",
        Content::Tiles(_) => "tiles",
        Content::Objects(_) => "entities",
        Content::Image => "image",
    }
}

fn level_json(map: &Map) -> Value {
    let properties = |all: &Properties| Value::from_iter(all.iter().cloned());
    let layer = |layer: &Layer| {
        let mut entry = json!({ "name": layer.name, "kind": kind_of(layer) });
        if let Some(grid) = grid(layer) {
            let kinds = grid.kinds.iter().zip(counts(grid)).map(|(kind, cells)| {
                let (shapes, properties) = (kind.outlines.len(), properties(&kind.properties));
                json!({ "value": kind.value, "name": kind.name, "cells": cells, "shapes": shapes, "properties": properties })
            });
            entry["cells"] = counts(grid).iter().sum::<usize>().into();
            entry["tiles"] = kinds.collect();
        }
        entry
    };
    let entities = map.layers.iter().flat_map(|layer| {
        objects(layer).iter().map(|Object { name, class, centre, properties: own, .. }| {
            json!({ "name": name, "class": class, "layer": layer.name, "centre": centre, "properties": properties(own) })
        })
    });
    let (layers, entities) = (Value::from_iter(map.layers.iter().map(layer)), Value::from_iter(entities));
    json!({ "name": map.name, "world": map.world, "size": map.size, "origin": map.bevy_origin, "layers": layers, "entities": entities })
}

/// What a layer has, in the words of a scene's `solid` and `zones`, each with its count.
fn contents(layer: &Layer) -> Vec<(String, usize)> {
    let mut found = BTreeMap::<(u8, String), usize>::new();
    let mut add = |rank, text, count| *found.entry((rank, text)).or_default() += count;
    for (kind, count) in grid(layer).into_iter().flat_map(|grid| grid.kinds.iter().zip(counts(grid))) {
        let name = kind.name.as_ref().map(|name| format!("tile: {name:?}"));
        match layer.content {
            Content::Values(_) => add(
                0,
                format!("values: [{}]{}", kind.value, name.map_or(String::new(), |name| format!(", {name}"))),
                count,
            ),
            _ => name.into_iter().for_each(|name| add(0, name, count)),
        }
        if !kind.outlines.is_empty() {
            add(1, "drawn: true".to_owned(), count);
        }
        for (name, value) in &kind.properties {
            // A flag is the likeliest to say what is solid, so it is listed before the list is cut.
            add(if value == "true" { 2 } else { 3 }, format!("property: {:?}", format!("{name}={value}")), count);
        }
    }
    for Object { name, class, .. } in objects(layer) {
        let names = [name, class].into_iter().skip(usize::from(name == class)).filter(|name| !name.is_empty());
        names.for_each(|name| add(u8::from(name != class), format!("entity: {name:?}"), 1));
    }
    found.into_iter().map(|((_, text), count)| (text, count)).collect()
}

fn level_lines(map: &Map) -> Vec<String> {
    let world = map.world.as_ref().map_or(String::new(), |world| format!(" of the world {world:?}"));
    let mut lines = vec![format!("level {:?}{world}, {} by {} pixels", map.name, map.size[0], map.size[1])];
    for layer in &map.layers {
        let size = match grid(layer) {
            Some(grid) => {
                format!("{} cells of {} by {} pixels", counts(grid).iter().sum::<usize>(), grid.cell[0], grid.cell[1])
            }
            None if layer.content == Content::Image => "an image".to_owned(),
            None if objects(layer).len() == 1 => "1 entity".to_owned(),
            None => format!("{} entities", objects(layer).len()),
        };
        lines.push(format!("  layer: {:?}, {size}", layer.name));
        let contents = contents(layer);
        lines.extend(
            contents
                .iter()
                .take(LISTED)
                .map(|(text, count)| format!("    {count:>7}  {}", &text[..text.floor_char_boundary(100)])),
        );
        lines.extend(
            (contents.len() > LISTED).then(|| format!("    and {} more, which --json lists", contents.len() - LISTED)),
        );
    }
    lines
}

pub fn run(Arguments { file, json }: &Arguments) -> Result<(), Error> {
    let project = read(file)?;
    if let Some(path) = json {
        if path.canonicalize().is_ok_and(|path| file.canonicalize().is_ok_and(|file| file == path)) {
            return Err(Error::new(format!("the list would be written over {}", file.display())));
        }
        let levels = Value::from_iter(project.maps.iter().map(level_json));
        reports::save(path, &|out| writeln!(out, "{}", json!({ "levels": levels })))?;
    }
    if json.as_ref().is_some_and(|path| path == "-") {
        return Ok(());
    }
    let lines = project.maps.iter().flat_map(level_lines).map(|line| printable(&line));
    print(if project.maps.is_empty() { "It has no levels.".to_owned() } else { lines.collect::<Vec<_>>().join("\n") })
}
