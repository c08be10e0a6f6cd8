//! Bad input gets an error with its cause, its place and a hint.

use super::super::limits::*;
use super::*;

#[track_caller]
fn refused_in(files: &[(&str, &str)], cause: &str, marked: &str) -> Error {
    let error = read(files).expect_err(cause);
    assert!(error.message().contains(cause) && error.hint().is_some(), "{error}");
    let (text, range) = error.marked().expect(cause);
    assert!(text[range].starts_with(marked), "{error}");
    assert!(error.to_string().len() < 1000, "{cause} has a long message");
    error
}

#[track_caller]
fn refused(text: &str, cause: &str, marked: &str) -> Error {
    refused_in(&[("level", text)], cause, marked)
}

#[test]
fn other_files_are_told_what_they_are() {
    refused(QUARRY_TILES, "a Tiled tileset", "<tileset");
    refused(r#"{"tilewidth": 8}"#, "a Tiled tileset", "{");
    refused("<template/>", "a Tiled template", "<");
    refused(r#"{"maps": []}"#, "a Tiled world", "{");
    refused(&ldtk_level("Tiles", r#""seed": 1"#), "one level of an LDtk project", "{");
    for other in ["<svg/>", "{}", "[1]", "(version: 1)"] {
        refused(other, "neither", "");
    }
    refused("version https://git-lfs.github.com/spec/v1\n", "Git LFS", "version");
    for (bytes, cause) in [(&b" \n"[..], "is empty"), (b"\x89PNG\0\0", "not a text file")] {
        assert!(read(&[("level", bytes)]).unwrap_err().message().contains(cause));
    }
}

#[test]
fn only_orthogonal_maps_are_read() {
    for orientation in ["isometric", "hexagonal", "staggered", "oblique"] {
        refused(&tmx("").replace("orthogonal", orientation), orientation, "orientation=");
    }
}

#[test]
fn a_missing_file_is_marked_where_it_is_named() {
    let error = refused_in(&[("levels/quarry.tmx", QUARRY)], "no file levels/quarry.tsx", "source=");
    assert_eq!(error.place(), Some(("levels/quarry.tmx", 3, 24)));
    refused(&tmx(r#"<objectgroup><object template="a.tx"/></objectgroup>"#), "the template `a.tx`", "template=");
    refused(&format!(r#"{{{DEFINITIONS}, "levels": [{{"externalRelPath": "a"}}]}}"#), "the level `a`", "\"a\"");
}

#[test]
fn files_cannot_name_each_other_in_circles() {
    refused(&tmx(r#"<tileset firstgid="1" source="level"/>"#), "the path of a tileset", "source=");
    refused(&format!(r#"{{{DEFINITIONS}, "levels": [{{"externalRelPath": "level"}}]}}"#), "an LDtk level", "\"");
    let level = tmx(r#"<objectgroup><object template="a.tx"/></objectgroup>"#);
    refused_in(&[("level", &level), ("a.tx", &level)], "the path of a template", "template=");
    let template = r#"<template><object template="a.tx"/></template>"#;
    refused_in(&[("level", &level), ("a.tx", template)], "cannot have a template", "template=");
}

#[test]
fn broken_syntax_is_marked() {
    for text in [CAVES, QUARRY] {
        (1..text.len() - 2).step_by(37).for_each(|end| drop(refused(&text[..end], "cut short", "")));
        refused(&text.replacen('\n', "\n<<<<<<< ours\n", 2), "merge conflict", "<<<<<<<");
    }
    assert_eq!(refused("{\n\"é\": ?}", "not valid JSON", "?").place(), Some(("level", 2, 6)));
    assert_eq!(refused(&tmx("<é a=1/>"), "not valid XML", "1").place(), Some(("level", 2, 6)));
}

#[test]
fn an_error_in_a_long_line_is_short() {
    let filler = "0,".repeat(200_000);
    refused(&format!(r#"{{"a": [{filler} ?, {filler} 0]}}"#), "not valid JSON", "?");
    refused(&tmx(&csv_layer(&filler)), "has 200000 cells", "0,0");
    refused(&tmx(&format!(r#"<imagelayer offsetx="{filler}"/>"#)), "…", "offsetx");
    refused(&tmx(&format!(r#"<tileset firstgid="1" source="{filler}"/>"#)), "the path of a file", "source");
}

#[test]
fn data_has_to_fit_its_layer() {
    refused(&tmx(&csv_layer("0,0,0")), "has 3 cells, but its width and height call for 4", "0,0,0");
    refused(&tmx(&csv_layer("0,x,0,0")), "a whole number", "x");
    refused(&tmx(&csv_layer("")), "no data", "<data");
    refused(&tmx(&tile_layer("", "<tile/>")), "has 1 cells", "<data");
    refused(&tmx(&tile_layer(r#"encoding="hex""#, "00")), "`csv` or `base64`", "encoding");
    refused(&tmx(&tile_layer(r#"encoding="base64""#, "?")), "not valid base64", "?");
    refused(&packed_map(&[0; 16], "lzma"), "`gzip`, `zlib` or `zstd`", "compression");
    for compression in ["", "gzip", "zlib", "zstd"] {
        refused(&packed_map(&packed(&[0; 3], compression), compression), "has 3 cells", "");
        refused(&packed_map(&packed(&vec![0; 100_000], compression), compression), "more than the 4 cells", "");
    }
    for compression in ["gzip", "zlib", "zstd"] {
        let mut bytes = packed(&[1; 4], compression);
        *bytes.last_mut().unwrap() ^= 1;
        refused(&packed_map(&bytes, compression), &format!("not valid {compression}"), "");
    }
    refused(&ldtk_project("IntGrid", r#""intGridCsv": [1]"#), "has 1 cells", "[1]");
    refused(&ldtk_project("IntGrid", r#""intGrid": [{"coordId": 4, "v": 0}]"#), "from 0 to 3", "4");
}

#[test]
fn a_tile_needs_a_tileset() {
    refused(&tmx(&csv_layer("0,0,1,0")), "no tileset has the tile 1, which is in column 0 and row 1", "<layer");
    refused(&tmx(&format!(r#"{TILES}<objectgroup><object gid="5"/></objectgroup>"#)), "the tile 5", "gid=");
}

#[test]
fn fields_have_to_make_sense() {
    for number in ["NaN", "inf", "1e999", "2e9", "1,5", ""] {
        refused(&tmx(&format!(r#"<objectgroup><object x="{number}"/></objectgroup>"#)), "a number", "x=");
    }
    refused(&tmx(r#"<objectgroup><object><polygon points="0,0 7"/></object></objectgroup>"#), "a point", "7");
    refused(&tmx("").replace(r#"tilewidth="16""#, r#"tilewidth="0""#), "from 1 to", "tilewidth");
    refused(&tmx("").replace(r#"tilewidth="16""#, ""), "`tilewidth` is missing", "<map");
    refused(&tmx(r#"<imagelayer visible="no"/>"#), "true or false", "visible");
    refused(&tmx(&TILES.replace("<tileset", r#"<tileset objectalignment="up""#)), "a corner", "objectalignment");
    refused(&tmj(r#""layers": 3"#), "a list", "3");
    refused(&tmj(r#""layers": [3]"#), "an object", "3");
    refused(&tmj(r#""layers": [{"type": "fog"}]"#), "`tilelayer`", "\"fog");
    refused(&ldtk_project("Fog", r#""seed": 1"#), "`IntGrid`", "\"Fog");
    refused(&ldtk_project("Entities", r#""entityInstances": [{"defUid": 9}]"#), "no definition", "9");
    refused(&ldtk_project("Entities", r#""entityInstances": [{"defUid": 2, "px": [1]}]"#), "two numbers", "[1]");
    refused(&format!("{{{DEFINITIONS}}}"), "no levels", "{");
}

#[test]
fn nesting_is_bounded() {
    let nested = |opening: &str, closing: &str| opening.repeat(20_000) + &closing.repeat(20_000);
    refused(&tmx(&nested("<group>", "</group>")), "groups are nested", "<group");
    let lists = format!(r#""layers": [{{"properties": {{"a": {}}}}}]"#, nested("[", "]"));
    refused(&tmj(&lists), "properties are nested", "{");
    let classes = nested(r#"<properties><property name="a" type="class">"#, "</property></properties>");
    refused(&tmx(&format!("<group>{classes}</group>")), "properties are nested", "<group");
}

#[test]
fn sizes_are_bounded() {
    refused(&tmx(r#"<layer width="1000000000" height="1000000000"/>"#), "over the limit", "<layer");
    refused(&tmx(&chunked_layer(&[[-900_000, 0], [0, 900_000]])), "spans 900001 by 900001 cells", "<layer");
    refused(&format!(r#"<!DOCTYPE map [<!ENTITY a "b">]>{}"#, tmx("")), "entities", "!ENTITY");
    refused(&format!("<map {}/>", "a='>' ".repeat(ATTRIBUTE_LIMIT + 1)), "attributes", "map");
    refused(&"{".repeat(PART_LIMIT + 1), "parts", "{");
    let error = super::super::read("level", &mut |_| Ok(vec![0; FILE_LIMIT + 1])).unwrap_err();
    assert!(error.message().contains("larger than the limit"));
}

#[test]
fn the_number_of_files_is_bounded() {
    let entries: String = (0..=FILE_COUNT_LIMIT).map(|n| format!(r#"<tileset firstgid="1" source="{n}"/>"#)).collect();
    let (level, tiles) = (tmx(&entries), r#"{"tilewidth": 1, "tileheight": 1}"#);
    let result = super::super::read("level", &mut |path| Ok(if path == "level" { &level } else { tiles }.into()));
    assert!(result.unwrap_err().message().contains("more than 65536 files"));
}

#[test]
fn a_project_has_one_budget() {
    let mut read = |_: &str| Ok(b"{}".to_vec());
    let file = super::super::Files::new(&mut read).first("level").unwrap();
    let document = file.parse().unwrap();
    let (at, mut budget) = (document.root().unwrap(), Budget::default());
    let first_error = |step: &mut dyn FnMut() -> Option<Error>| std::iter::repeat_with(step).flatten().next().unwrap();
    assert!(first_error(&mut || budget.cells([LAYER_CELL_LIMIT, 1], &at).err()).message().contains("cells in all"));
    let object = objects(&map(&tmx("<objectgroup><object/></objectgroup>")), 0)[0].clone();
    assert!(first_error(&mut || budget.object(object.clone(), &at).err()).message().contains("objects"));
    assert!(budget.details(DETAIL_LIMIT, &[], &[], &at).unwrap_err().message().contains("properties and shapes"));
}
