//! Files are found and read however they were saved, and no damage to one causes a panic.

use super::*;

#[test]
fn the_text_encoding_makes_no_difference() {
    let xml = tmx("<imagelayer name=\"é\"/>");
    for text in [xml.clone(), tmj("\n\"layers\": [{\"type\": \"imagelayer\", \"name\": \"é\"}]")] {
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 7] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|c| c as u8).collect(),
            text.replace('\n', "\r\n").into(),
        ];
        for bytes in saved {
            assert_eq!(read(&[("level", bytes)]).unwrap().maps, [map(&xml)]);
        }
    }
    assert_eq!(map(&format!("<!DOCTYPE map SYSTEM \"map.dtd\">{xml}")), map(&xml));
}

#[test]
fn paths_start_at_the_file_that_has_them() {
    let cases = [
        ("a.tmx", "./b.tsx", "b.tsx"),
        ("x/y/a.tmx", "../z//b.tsx", "x/z/b.tsx"),
        ("../a.tmx", "../b.tsx", "../../b.tsx"),
        ("/x/a.tmx", "..\\b.tsx", "/b.tsx"),
        ("x/a.tmx", "/b.tsx", "/b.tsx"),
        ("x/a.tmx", "C:/b.tsx", "C:/b.tsx"),
    ];
    for (level, source, path) in cases {
        map_of(&[(level, &tmx(&format!(r#"<tileset firstgid="1" source="{source}"/>"#))), (path, TILES)]);
    }
    map(&tmx(r#"<tileset firstgid="1" source=":/automap-tiles.tsx"/>"#));
}

fn damaged(bytes: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let words = ["0", "-1", "4294967295", "999999999", "1e308", "0.5", "null", "[]", "{}", "\"\"", "é", "<", "&", "\\"];
    let mut bytes = bytes.to_vec();
    let at = random.usize(..bytes.len());
    match random.u8(..8) {
        0 => bytes.truncate(at),
        1 => bytes[at] = random.u8(..),
        2 => drop(bytes.drain(at..bytes.len().min(at + random.usize(..40)))),
        // A changed number mostly leaves the syntax whole, so it reaches further.
        _ => {
            let start = at + bytes[at..].iter().position(u8::is_ascii_digit).unwrap_or(0);
            let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
            bytes.splice(start..end, words[random.usize(..words.len())].bytes());
        }
    }
    bytes
}

#[test]
fn damage_causes_no_panic() {
    let chunks = tmx(&format!("{TILES}{}", chunked_layer(&[[-2, 1], [3, 0]])));
    let json = tmj(r#""tilesets": [{"firstgid": 1, "source": "a"}], "layers": [
        {"type": "tilelayer", "chunks": [{"x": 0, "y": -1, "width": 2, "height": 1, "data": [1, 2]}]},
        {"type": "objectgroup", "objects": [{"template": "b", "x": 1}, {"polygon": [{"x": 1, "y": 2}]}]}]"#);
    let template = r#"{"type": "template", "tileset": {"firstgid": 1, "source": "a"},
        "object": {"gid": 1, "width": 3, "height": 7, "rotation": 10}}"#;
    let sparse = ldtk_project("IntGrid", r#""intGrid": [{"coordId": 2, "v": 0}]"#);
    let tiles = ldtk_project("Tiles", r#""__tilesetDefUid": 3, "gridTiles": [{"px": [16, 0], "t": 7}]"#);
    let projects: [&[(&str, &str)]; 6] = [
        &[("level", CAVES)],
        &[("level", QUARRY), ("quarry.tsx", QUARRY_TILES)],
        &[("level", &chunks)],
        &[("level", &json), ("a", TILES), ("b", template)],
        &[("level", &sparse)],
        &[("level", &tiles)],
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let check = |result: Result<Project, Error>| match result {
        Ok(project) => assert!(!["NaN", "inf"].iter().any(|word| format!("{project:?}").contains(word))),
        Err(error) => assert!(error.hint().is_some() && error.to_string().len() < 1000, "{error}"),
    };
    for _ in 0..500 {
        for project in projects {
            let mut files: Vec<_> = project.iter().map(|(path, text)| (*path, text.as_bytes().to_vec())).collect();
            let (_, bytes) = &mut files[random.usize(..project.len())];
            *bytes = damaged(bytes, &mut random);
            check(read(&files));
        }
        for compression in ["gzip", "zlib", "zstd"] {
            let bytes = damaged(&packed(&[1, 1, 1, 2], compression), &mut random);
            check(read(&[("level", packed_map(&bytes, compression))]));
        }
    }
}
