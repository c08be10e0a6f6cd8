//! Writes a scene for a level file: a guess at what is solid, and a jump from where the player starts.

mod mapping;

use std::path::Path;

use hypercubes::maps::{Map, Object, Outline, Project};
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Error, printable};

use crate::inspect::{grid, objects};
use mapping::{Mapping, sounds_like};

/// What a start may be called, the likeliest first.
const STARTS: [&str; 4] = ["player", "hero", "start", "spawn"];
const GOALS: &[&str] = &["exit", "goal", "finish", "flag", "door", "chest", "checkpoint"];

/// The size of a tile in a file that has no grid.
const USUAL_TILE: f64 = 16.0;

/// The most ledges that are tried as a place to start.
const LEDGES: usize = 500;

fn all_objects(map: &Map) -> impl Iterator<Item = &Object> {
    map.layers.iter().flat_map(objects)
}

/// The name or the class of a start, and its first object.
fn start(maps: &[Map]) -> Option<(&str, &Object)> {
    let named = || maps.iter().flat_map(all_objects).flat_map(|it| [(it.name.as_str(), it), (it.class.as_str(), it)]);
    STARTS.iter().find_map(|word| named().find(|(name, _)| sounds_like(name, &[word])))
}

/// The middle of the widest ledge that has room above it.
fn ledge(scene: &Scene, tile: f32) -> Result<Option<[f32; 2]>, Error> {
    let mut bounds: Vec<[f32; 4]> = scene.scenery()?.colliders.iter().map(|it| it.shape.bounds(&it.points)).collect();
    bounds.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])).then(a[3].total_cmp(&b[3])));
    let places = bounds.iter().take(LEDGES).map(|[left, right, _, top]| [left.midpoint(*right), top + tile / 2.0]);
    let is_free = |[x, y]: &[f32; 2]| {
        bounds
            .iter()
            .all(|[left, right, bottom, top]| x + tile < *left || x - tile > *right || y + tile < *bottom || y > top)
    };
    // The top of a level's outer wall is free too, so one with something above it is likelier to be inside.
    let has_roof =
        |[x, y]: &[f32; 2]| bounds.iter().any(|[left, right, bottom, _]| left <= x && x <= right && bottom > y);
    Ok(places.clone().filter(is_free).find(has_roof).or(places.clone().find(is_free)))
}

fn level_text(mapping: &Mapping, path: &str, levels: &str) -> String {
    let lines = |lines: Vec<String>| lines.iter().map(|line| format!("            {line}\n")).collect::<String>();
    let zones = mapping
        .zones
        .iter()
        .flat_map(|(name, picks)| picks.iter().map(move |pick| format!("(name: {name:?}, {pick}),")));
    let left_out = match &mapping.left_out[..] {
        [] => String::new(),
        names => format!("        // Nothing is taken from {}.\n", printable(&names.join(", "))),
    };
    format!(
        "    level: (
        file: {path:?},
{levels}
        // This is a guess, as the file does not say what is solid. `hypercubes inspect` lists what it has.
        // An entry may also have `one_way: true`, `breaks: true`, a `restitution`, or `shape: Slope(left: 0, right: 1)`.
{left_out}        solid: [
{}        ],

        // A condition can ask about each, as in `name.contains(pos)`.
        zones: [
{}        ],
    ),
",
        lines(mapping.solid.clone()),
        lines(zones.collect())
    )
}

/// `path` leads to `file` from the folder that the scene's paths start from.
pub fn scene(project: &Project, file: &Path, path: &str) -> Result<String, Error> {
    let (maps, mapping) = (&project.maps, Mapping::guess(&project.maps));
    let first = maps.first().ok_or_else(|| Error::new(format!("{} has no levels", file.display())))?;
    let tile = maps.iter().flat_map(|map| &map.layers).find_map(grid).map_or(USUAL_TILE, |grid| grid.cell[1]);
    let plain =
        format!("(version: 1, timestep: Hz(64), {} spawners: [])", level_text(&mapping, &file.to_string_lossy(), ""));
    let mut plain = SceneFile::parse("the new scene", plain.as_bytes())?;
    plain.read_level(|path| hypercubes::scene::read(Path::new(path), hypercubes::maps::FILE_LIMIT))?;
    let names = plain.scene().level.as_ref().map(|import| import.level_names()).unwrap_or_default();

    let (mut chosen, mut size) = (vec![&names[0]], [0.75 * tile; 2]);
    let (place, [x, y]) = match start(maps) {
        Some((name, object)) => {
            let count = |map| all_objects(map).filter(|it| it.name == name || it.class == name).count();
            chosen = names.iter().zip(maps).filter(|(_, map)| count(map) > 0).map(|(name, _)| name).collect();
            if let Outline::Rectangle { size: own, .. } = object.outline {
                size = own;
            }
            let name = if maps.iter().any(|map| count(map) > 1) { format!("{name}#1") } else { name.to_owned() };
            (
                format!("// The position is measured from the middle of this entity.\n        start: At({name:?}),"),
                [0.0; 2],
            )
        }
        None => {
            let middle = [first.size[0] / 2.0 - first.bevy_origin[0], first.bevy_origin[1] - first.size[1] / 2.0];
            let text = "// No entity looks like a start. To measure the position from one, add `start: At(\"Name\")`.";
            (text.to_owned(), ledge(plain.scene(), tile as f32)?.unwrap_or(middle.map(|part| part as f32)))
        }
    };
    let levels = match chosen.len() == names.len() {
        true => {
            "        // Each level is checked. To check only some, list them as in `levels: [\"Name\"]`.\n".to_owned()
        }
        false => format!(
            "        // Without this list, each of the {} levels is checked.\n        levels: {chosen:?},\n",
            names.len()
        ),
    };
    let bottom = maps.iter().map(|map| map.bevy_origin[1] - map.size[1]).fold(f64::MAX, f64::min);
    let dangers = mapping.hazards.iter().map(|name| format!(" && !{name}.contains(pos)")).collect::<String>();
    let goal = GOALS.iter().find_map(|word| mapping.zones.keys().find(|name| sounds_like(name, &[word])));
    let goal = goal.map_or(format!("pos.x > {:?}", f64::from(x) + 4.0 * tile), |name| format!("{name}.contains(pos)"));
    let [slow, fast, low, high, gravity] = [4.0, 8.0, 14.0, 18.0, 50.0].map(|tiles| tiles * tile);
    Ok(format!(
        "// A jump in a level of {}. Lengths are in its pixels, with y up, where Bevy puts them.
// Put in your game's own numbers, and run `hypercubes verify` on this file.
(
    version: 1,
    timestep: Hz(64),

{}
    spawners: [(
        name: \"jump\",
        {place}
        // A number is fixed. A pair is a range, and every value in it is checked.
        vars: {{\"pos.x\": {x:?}, \"pos.y\": {y:?}, \"vel.x\": ({slow:?}, {fast:?}), \"vel.y\": ({low:?}, {high:?})}},
        behaviours: [Gravity({gravity:?}), Move, BounceBox(size: ({:?}, {:?}))],
        checks: [
            (name: \"lands safely\", property: Always(during: Seconds(2.0), holds: \"pos.y > {bottom:?}{dangers}\")),
            // (name: \"gets there\", property: Reach(within: Seconds(2.0), goal: \"{goal}\")),
        ],
    )],
)
",
        printable(&file.file_name().unwrap_or_default().to_string_lossy()),
        level_text(&mapping, path, &levels),
        size[0],
        size[1],
    ))
}
