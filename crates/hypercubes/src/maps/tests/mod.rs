//! Small levels that are read from memory, and what the tests of both formats share.

mod errors;
mod files;
mod ldtk;
mod tiled;

use std::io::Write;

use base64::Engine;

use super::{Content, Grid, Map, Object, Outline, Project, Properties};
use crate::Error;

const CAVES: &str = include_str!("../../../../../assets/levels/caves.ldtk");
const QUARRY: &str = include_str!("../../../../../assets/levels/quarry.tmx");
const QUARRY_TILES: &str = include_str!("../../../../../assets/levels/quarry.tsx");

/// Four tiles, of which the first has a triangle whose sides all differ.
const TILES: &str = r#"<tileset firstgid="1" tilewidth="16" tileheight="16" tilecount="4">
<tile id="0" type="slope"><objectgroup><object><polygon points="0,0 8,0 0,4"/></object></objectgroup></tile>
</tileset>"#;

/// Reads the first of `files`, each of which is a path and its content.
fn read(files: &[(&str, impl AsRef<[u8]>)]) -> Result<Project, Error> {
    super::read(files[0].0, &mut |path| {
        let (_, bytes) = files.iter().find(|(name, _)| *name == path).ok_or(Error::new(format!("no file {path}")))?;
        Ok(bytes.as_ref().to_vec())
    })
}

fn map_of(files: &[(&str, &str)]) -> Map {
    read(files).unwrap_or_else(|error| panic!("{error}")).maps.remove(0)
}

fn map(text: &str) -> Map {
    map_of(&[("level", text)])
}

/// A Tiled map in XML of 2 by 2 cells.
fn tmx(body: &str) -> String {
    format!(
        "<map orientation=\"orthogonal\" width=\"2\" height=\"2\" tilewidth=\"16\" tileheight=\"16\">\n{body}\n</map>"
    )
}

fn tmj(members: &str) -> String {
    format!(r#"{{"type": "map", "width": 2, "height": 2, "tilewidth": 16, "tileheight": 16, {members}}}"#)
}

fn tile_layer(attributes: &str, data: &str) -> String {
    format!(r#"<layer name="a" width="2" height="2"><data {attributes}>{data}</data></layer>"#)
}

fn csv_layer(data: &str) -> String {
    tile_layer(r#"encoding="csv""#, data)
}

/// A layer with a chunk of one cell at each of the `places`.
fn chunked_layer(places: &[[i64; 2]]) -> String {
    let chunk = |[x, y]: &[i64; 2]| format!(r#"<chunk x="{x}" y="{y}" width="1" height="1">1</chunk>"#);
    csv_layer(&places.iter().map(chunk).collect::<String>())
}

fn base64(bytes: &[u8]) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

fn packed(gids: &[u32], compression: &str) -> Vec<u8> {
    let bytes: Vec<u8> = gids.iter().flat_map(|gid| gid.to_le_bytes()).collect();
    let (mut packed, level) = (Vec::new(), flate2::Compression::fast());
    match compression {
        "gzip" => flate2::write::GzEncoder::new(&mut packed, level).write_all(&bytes).unwrap(),
        "zlib" => flate2::write::ZlibEncoder::new(&mut packed, level).write_all(&bytes).unwrap(),
        "zstd" => ruzstd::encoding::compress(&bytes[..], &mut packed, ruzstd::encoding::CompressionLevel::Fastest),
        _ => return bytes,
    }
    packed
}

fn packed_map(bytes: &[u8], compression: &str) -> String {
    let layer = tile_layer(&format!(r#"encoding="base64" compression="{compression}""#), &base64(bytes));
    tmx(&format!("{TILES}{layer}"))
}

const DEFINITIONS: &str = r#""jsonVersion": "1.5.3", "defs": {
"layers": [{"uid": 1, "intGridValues": [{"identifier": "rock"}, {"identifier": "ice", "value": 5}]}],
"entities": [{"uid": 2, "width": 8, "height": 4, "pivotX": 1, "pivotY": 0, "tags": ["actor"]}],
"tilesets": [{"uid": 3, "tileGridSize": 16, "enumTags": [{"enumValueId": "Solid", "tileIds": [7]}],
  "customData": [{"tileId": 8, "data": "bouncy"}]}, {"uid": 4, "tileGridSize": 32}]}"#;

/// An LDtk level with one layer of 2 by 2 cells.
fn ldtk_level(kind: &str, members: &str) -> String {
    format!(
        r#"{{"identifier": "One", "pxWid": 32, "pxHei": 32, "layerInstances": [{{"__identifier": "Layer",
"__type": "{kind}", "__cWid": 2, "__cHei": 2, "__gridSize": 16, "layerDefUid": 1, {members}}}]}}"#
    )
}

fn ldtk_project(kind: &str, members: &str) -> String {
    format!(r#"{{{DEFINITIONS}, "levels": [{}]}}"#, ldtk_level(kind, members))
}

fn grid(map: &Map, layer: usize) -> &Grid {
    match &map.layers[layer].content {
        Content::Values(grid) | Content::Tiles(grid) => grid,
        other => panic!("{other:?} is no grid"),
    }
}

/// The value in each cell, with -1 for an empty one.
fn values(grid: &Grid) -> Vec<i64> {
    grid.cells.iter().map(|cell| cell.checked_sub(1).map_or(-1, |index| grid.kinds[index as usize].value)).collect()
}

fn objects(map: &Map, layer: usize) -> &[Object] {
    match &map.layers[layer].content {
        Content::Objects(objects) => objects,
        other => panic!("{other:?} has no objects"),
    }
}

fn listed(properties: &Properties) -> String {
    properties.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
}

fn rectangle(centre: [i32; 2], size: [i32; 2], degrees: i32) -> Outline {
    Outline::Rectangle { centre: centre.map(f64::from), size: size.map(f64::from), degrees: degrees.into() }
}

fn polygon(points: &[[i32; 2]]) -> Outline {
    Outline::Polygon(points.iter().map(|point| point.map(f64::from)).collect())
}
