//! What is read from LDtk projects.

use super::*;

#[test]
fn the_caves_have_a_player_on_the_ground_in_each_level() {
    let maps = read(&[("caves.ldtk", CAVES)]).unwrap().maps;
    assert_eq!(maps.iter().map(|map| map.name.as_str()).collect::<Vec<_>>(), ["Entrance", "Depths"]);
    for (map, (offset, player)) in maps.iter().zip([([0.0, 0.0], [56, 265]), ([8.0, -4.0], [64, 149])]) {
        let ground = grid(map, 1);
        assert_eq!((ground.origin, map.bevy_origin), (offset, [0.0, 320.0]));
        assert_eq!(objects(map, 0)[0].outline, rectangle(player, [12, 14], 0));
        let names: Vec<_> = ground.kinds.iter().filter_map(|kind| kind.name.as_deref()).collect();
        assert_eq!(names, ["rock", "ledge", "spikes"]);
        let row = (f64::from(player[1] + 7) - offset[1]) as usize / 16;
        assert_eq!([row - 1, row].map(|row| values(ground)[row * 40 + 3]), [-1, 1]);
    }
}

#[test]
fn values_have_the_names_that_their_layer_defines() {
    let map = map(&ldtk_project("IntGrid", r#""intGridCsv": [0, 5, 9, 1], "visible": false"#));
    assert_eq!(values(grid(&map, 0)), [-1, 5, 9, 1]);
    let names: Vec<_> = grid(&map, 0).kinds.iter().map(|kind| kind.name.as_deref()).collect();
    assert_eq!(names, [Some("rock"), Some("ice"), None]);
    assert!(!map.layers[0].is_visible);
}

#[test]
fn an_old_grid_is_sparse_and_counts_from_zero() {
    let map = map(&ldtk_project("IntGrid", r#""intGrid": [{"coordId": 2, "v": 0}], "pxOffsetX": 3"#));
    assert_eq!((values(grid(&map, 0)), grid(&map, 0).origin), (vec![-1, -1, 1, -1], [3.0, 0.0]));
}

#[test]
fn a_grid_is_where_bevy_puts_it() {
    let project = ldtk_project("IntGrid", r#""intGridCsv": [1, 1, 1, 1], "__tilesetDefUid": null"#);
    assert_eq!(grid(&map(&project.replace(r#""pxHei": 32"#, r#""pxHei": 20"#)), 0).origin, [0.0, -12.0]);
    assert_eq!(grid(&map(&project.replace("null", "4")), 0).origin, [8.0, 8.0]);
}

#[test]
fn an_entity_is_placed_by_its_pivot_and_its_layer() {
    let map = map(&ldtk_project(
        "Entities",
        r#""__pxTotalOffsetX": 100, "__pxTotalOffsetY": -10, "pxOffsetX": 1, "entityInstances": [
        {"__identifier": "Old", "defUid": 2, "px": [20, 20]},
        {"__identifier": "Door", "defUid": 2, "px": [20, 20], "__pivot": [0, 1], "width": 6, "height": 10,
         "fieldInstances": [{"__identifier": "speed", "__value": 0.5}, {"__identifier": "key", "__value": null},
           {"__identifier": "path", "__value": [{"cx": 1}]}, {"__identifier": "say", "__value": "\"hi\""}]}]"#,
    ));
    let [old, door] = objects(&map, 0) else { panic!() };
    assert_eq!((&old.outline, &door.outline), (&rectangle([116, 12], [8, 4], 0), &rectangle([123, 5], [6, 10], 0)));
    assert_eq!(listed(&door.properties), r#"speed=0.5 path.0.cx=1 say="hi" actor=true"#);
}

#[test]
fn a_stack_of_tiles_has_the_tags_of_them_all() {
    let tiles = r#""__tilesetDefUid": 3, "autoLayerTiles": [{"px": [16, 0], "t": 7}, {"px": [0, 16], "t": 0},
        {"px": [16, 0], "t": 8}, {"px": [-16, 0], "t": 7}, {"px": [0, 32], "t": 7}]"#;
    let map = map(&ldtk_project("AutoLayer", tiles));
    assert_eq!(values(grid(&map, 0)), [-1, 8, 0, -1]);
    assert_eq!(listed(&grid(&map, 0).kinds[0].properties), "customData=bouncy Solid=true");
}

#[test]
fn worlds_may_have_their_levels_in_separate_files() {
    let level = ldtk_level("IntGrid", r#""intGridCsv": [0, 0, 0, 1]"#);
    let project = format!(
        r#"{{{DEFINITIONS}, "levels": [], "worlds": [{{"identifier": "Sky", "levels": [{level}]}},
        {{"identifier": "Sea", "levels": [{{"layerInstances": null, "externalRelPath": "game/One.ldtkl"}}]}}]}}"#
    );
    let maps = read(&[("a/game.ldtk", &project), ("a/game/One.ldtkl", &level)]).unwrap().maps;
    assert_eq!([maps[0].world.as_deref(), maps[1].world.as_deref()], [Some("Sky"), Some("Sea")]);
    assert_eq!(maps[0].layers, maps[1].layers);
}
