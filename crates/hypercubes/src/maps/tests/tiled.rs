//! What is read from Tiled maps.

use super::*;

#[test]
fn the_quarry_has_slopes_both_ways() {
    let map = map_of(&[("levels/quarry.tmx", QUARRY), ("levels/quarry.tsx", QUARRY_TILES)]);
    let names: Vec<_> = map.layers.iter().map(|layer| layer.name.as_str()).collect();
    assert_eq!(names, ["Ground", "Scaffold/Planks", "Walls", "Things"]);
    assert_eq!((map.name.as_str(), map.size, map.bevy_origin), ("quarry", [480.0, 240.0], [8.0, 232.0]));
    let [stone, up, down, hazard] = &grid(&map, 0).kinds[..] else { panic!() };
    assert_eq!((listed(&stone.properties).as_str(), hazard.name.as_deref()), ("solid=true", Some("hazard")));
    assert_eq!(up.outlines, [polygon(&[[0, 16], [16, 0], [16, 16]])]);
    assert_eq!(down.outlines, [polygon(&[[16, 16], [0, 0], [0, 16]])]);
}

#[test]
fn groups_pass_on_offsets_names_and_properties_in_xml_and_json() {
    let xml = map(&tmx(r#"<group name="a" offsetx="10" offsety="1" visible="0">
        <properties><property name="solid" type="bool" value="true"/></properties>
        <group name="b" offsetx="100">
         <layer name="c" offsety="0.5" width="1" height="1"><data encoding="csv">0</data></layer>
         <objectgroup name="d" offsetx="-1"><object x="2" y="3"><point/></object></objectgroup>
        </group></group><imagelayer name="e"/>"#));
    let json = map(&tmj(r#""layers": [{"type": "group", "name": "a", "offsetx": 10, "offsety": 1, "visible": false,
        "properties": [{"name": "solid", "type": "bool", "value": true}],
        "layers": [{"type": "group", "name": "b", "offsetx": 100, "layers": [
         {"type": "tilelayer", "name": "c", "offsety": 0.5, "width": 1, "height": 1, "data": [0]},
         {"type": "objectgroup", "name": "d", "offsetx": -1, "objects": [{"x": 2, "y": 3, "point": true}]}]}]},
        {"type": "imagelayer", "name": "e"}]"#));
    assert_eq!(xml, json);
    assert_eq!((grid(&xml, 0).origin, objects(&xml, 1)[0].centre), ([110.0, 1.5], [111.0, 4.0]));
    let layers: Vec<_> = xml.layers.iter().map(|it| (it.name.as_str(), it.is_visible, it.properties.len())).collect();
    assert_eq!(layers, [("a/b/c", false, 1), ("a/b/d", false, 1), ("e", true, 0)]);
}

#[test]
fn every_encoding_gives_the_same_cells() {
    let csv = map(&tmx(&format!("{TILES}{}", csv_layer("\n2,0,\n4,2147483649\n"))));
    assert_eq!(values(grid(&csv, 0)), [1, -1, 3, 0]);
    let elements = tile_layer("", r#"<tile gid="2"/><tile/><tile gid="4"/><tile gid="2147483649"/>"#);
    assert_eq!(map(&tmx(&format!("{TILES}{elements}"))), csv);
    for compression in ["", "gzip", "zlib", "zstd"] {
        let bytes = packed(&[2, 0, 4, 0x8000_0001], compression);
        assert_eq!(map(&packed_map(&bytes, compression)), csv, "{compression}");
        let json = tmj(&format!(
            r#""tilesets": [{{"firstgid": 1, "source": "a.tsx"}}], "layers": [{{"type": "tilelayer", "name": "a",
            "width": 2, "height": 2, "encoding": "base64", "compression": "{compression}", "data": "{}"}}]"#,
            base64(&bytes).replace('/', "\\/")
        ));
        assert_eq!(map_of(&[("level", &json), ("a.tsx", TILES)]), csv, "{compression}");
    }
}

#[test]
fn a_tile_flips_diagonally_first() {
    let flipped = [
        (0b0000, [[0, 0], [8, 0], [0, 4]]),
        (0b0001, [[0, 0], [8, 0], [0, 4]]),
        (0b1000, [[16, 0], [8, 0], [16, 4]]),
        (0b0100, [[0, 16], [8, 16], [0, 12]]),
        (0b1100, [[16, 16], [8, 16], [16, 12]]),
        (0b0010, [[0, 0], [0, 8], [4, 0]]),
        (0b1010, [[16, 0], [16, 8], [12, 0]]),
        (0b0110, [[0, 16], [0, 8], [4, 16]]),
        (0b1111, [[16, 16], [16, 8], [12, 16]]),
    ];
    for (flags, points) in flipped {
        let flags: u32 = flags << 28;
        let map = map(&tmx(&format!("{TILES}{}", csv_layer(&format!("{},{flags},0,0", flags + 1)))));
        assert_eq!(values(grid(&map, 0)), [0, -1, -1, -1]);
        assert_eq!(grid(&map, 0).kinds[0].outlines, [polygon(&points)], "{flags:x}");
    }
}

/// The shape of a tile of 32 by 16 pixels in a cell.
fn shape_in_cell(attributes: &str, shape: &str, gid: u32) -> Outline {
    let map = map(&tmx(&format!(
        r#"<tileset firstgid="1" tilewidth="32" tileheight="32" {attributes}><tileoffset x="2" y="1"/>
        <tile id="0"><image width="32" height="16"/><objectgroup>{shape}</objectgroup></tile></tileset>{}"#,
        csv_layer(&format!("{gid},0,0,0"))
    )));
    grid(&map, 0).kinds[0].outlines[0].clone()
}

#[test]
fn a_large_tile_is_centred_on_its_cell_or_fitted_to_it() {
    let (shape, fitted) = (r#"<object width="8" height="4"/>"#, r#"tilerendersize="grid""#);
    assert_eq!(shape_in_cell("", shape, 1), rectangle([-2, 3], [8, 4], 0));
    assert_eq!(shape_in_cell("", shape, 0x2000_0001), rectangle([4, -3], [4, 8], 0));
    assert_eq!(shape_in_cell(fitted, shape, 1), rectangle([3, 3], [4, 4], 0));
    let turned = r#"<object x="4" width="8" height="4" rotation="90"/>"#;
    assert_eq!(shape_in_cell(fitted, turned, 0x8000_0001), rectangle([16, 5], [8, 2], -90));
}

#[test]
fn a_shape_that_is_stretched_askew_becomes_a_polygon() {
    for figure in ["", "<ellipse/>", "<capsule/>"] {
        let shape = format!(r#"<object width="8" height="4" rotation="30">{figure}</object>"#);
        let [x, y] = shape_in_cell("", &shape, 1).centre();
        let stretched = shape_in_cell(r#"tilerendersize="grid""#, &shape, 1);
        let centre = stretched.centre();
        assert!(matches!(stretched, Outline::Polygon(_)));
        assert!((centre[0] - (x + 8.0) / 2.0).abs() < 1e-9 && (centre[1] - y).abs() < 1e-9, "{centre:?}");
    }
}

#[test]
fn chunks_may_be_at_negative_places() {
    let layer = chunked_layer(&[[-17, -2], [-15, -1]]);
    let chunked = map(&tmx(&format!("{TILES}{layer}")));
    let cells = grid(&chunked, 0);
    assert_eq!((cells.origin, cells.columns, values(cells)), ([-272.0, -32.0], 3, vec![0, -1, -1, -1, -1, 0]));
    assert_eq!(chunked.bevy_origin, [-504.0, 248.0]);
    assert_eq!(map(&tmx(&format!("{TILES}{}", chunked_layer(&[[16, 16]])))).bevy_origin, [264.0, 504.0]);
    assert_eq!(map(&tmx(&format!("{TILES}<group>{layer}</group>"))).bevy_origin, [8.0, 24.0]);
    let empty = tmx(&csv_layer("\n")).replace("<map", r#"<map infinite="1""#);
    assert!(grid(&map(&empty), 0).cells.is_empty());
}

#[test]
fn shapes_turn_about_their_top_left() {
    let map = map(&tmx(r#"<objectgroup><object x="10" y="20" width="8" height="4" rotation="90"/>
        <object x="10" y="20" rotation="-90"><polygon points="0,0 8,0 0,4"/></object>
        <object width="8" height="4"><ellipse/></object><object width="8" height="4"><capsule/></object>
        <object x="1"><polyline points="0,0 2.5,1e1"/></object><object x="3" y="4"/></objectgroup>"#));
    let (centre, size, degrees) = ([4.0, 2.0], [8.0, 4.0], 0.0);
    let expected = [
        rectangle([8, 24], [8, 4], 90),
        polygon(&[[10, 20], [10, 12], [14, 20]]),
        Outline::Ellipse { centre, size, degrees },
        Outline::Capsule { centre, size, degrees },
        Outline::Polyline(vec![[1.0, 0.0], [3.5, 10.0]]),
        Outline::Point([3.0, 4.0]),
    ];
    assert_eq!(objects(&map, 0).iter().map(|object| object.outline.clone()).collect::<Vec<_>>(), expected);
    assert_eq!(objects(&map, 0)[1].centre, [12.0, 16.0]);
}

#[test]
fn a_tile_object_turns_about_its_anchor() {
    let text = tmx(&format!(
        r#"{TILES}<objectgroup><object gid="1" x="100" y="50"/>
        <object gid="2147483649" x="100" y="50" width="32" height="16" rotation="90"/></objectgroup>"#
    ));
    let anchored = map(&text);
    let [plain, turned] = objects(&anchored, 0) else { panic!() };
    assert_eq!((plain.class.as_str(), &plain.outline), ("slope", &rectangle([108, 42], [16, 16], 0)));
    assert_eq!(turned.outline, rectangle([108, 66], [32, 16], 90));
    assert_eq!(turned.shapes, [polygon(&[[116, 82], [116, 66], [112, 82]])]);
    let aligned = map(&text.replace("<tileset", r#"<tileset objectalignment="top""#));
    assert_eq!(objects(&aligned, 0)[0].centre, [100.0, 58.0]);
}

#[test]
fn a_template_has_its_own_tileset() {
    let level = tmx(&format!(
        r#"{TILES}<objectgroup><object template="../parts/box.tx" x="5" y="5"/>
        <object template="..\parts\box.tx" name="big" width="40" gid="1">
        <properties><property name="mass" value="9"/></properties></object></objectgroup>"#
    ));
    let template = r#"<template><tileset firstgid="1" source="./props.tsj"/>
        <object name="box" gid="2" width="10" height="10">
        <properties><property name="mass" value="2"/></properties></object></template>"#;
    // The tile's shape is made from the template that shows the tile.
    let props = r#"{"tilewidth": 10, "tileheight": 10, "tiles": [{"id": 1, "class": "crate",
        "objectgroup": {"objects": [{"template": "box.tx"}]},
        "properties": [{"name": "mass", "value": 1}, {"name": "wood", "value": true}]}]}"#;
    let map = map_of(&[("maps/a.tmx", &level), ("parts/box.tx", template), ("parts/props.tsj", props)]);
    let told = |it: &Object| format!("{} {} {:?} {}", it.name, it.class, it.centre, listed(&it.properties));
    let found: Vec<_> = objects(&map, 0).iter().map(told).collect();
    assert_eq!(found, ["box crate [10.0, 0.0] mass=2 wood=true", "big slope [20.0, -5.0] mass=9"]);
    assert_eq!(objects(&map, 0)[0].shapes, [rectangle([10, 0], [10, 10], 0)]);
}

#[test]
fn classes_and_lists_are_flattened() {
    let xml = map(&tmx(r#"<imagelayer><properties><property name="note">a &amp; b</property>
        <property name="body" type="class"><properties><property name="mass" value="2"/></properties></property>
        <property name="keys" type="list"><item type="int" value="7"/></property></properties></imagelayer>"#));
    let json = map(&tmj(r#""layers": [{"type": "imagelayer", "properties": [{"name": "note", "value": "a & b"},
        {"name": "body", "value": {"mass": 2}}, {"name": "keys", "value": [{"type": "int", "value": 7}]}]}]"#));
    assert_eq!(listed(&xml.layers[0].properties), "note=a & b body.mass=2 keys.0=7");
    assert_eq!(xml, json);
}

#[test]
fn old_json_has_objects_for_lists() {
    let map = map(&tmj(r#""tilesets": [{"firstgid": 1, "tilewidth": 16, "tileheight": 16,
        "tiles": {"2": {"type": "ice"}}, "tileproperties": {"2": {"solid": true}}}],
        "layers": [{"type": "tilelayer", "width": 1, "height": 1, "data": [3], "properties": {"depth": 2}}]"#));
    let kind = &grid(&map, 0).kinds[0];
    assert_eq!((kind.name.as_deref(), listed(&kind.properties).as_str()), (Some("ice"), "solid=true"));
    assert_eq!(listed(&map.layers[0].properties), "depth=2");
}
