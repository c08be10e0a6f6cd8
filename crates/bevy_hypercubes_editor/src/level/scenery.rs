//! All the shapes of the level that is shown, with those of its tiles and its level file.

use std::collections::HashSet;

use hypercubes::scene::{Collider, Import, Scene, Scenery, Spawner, Tiles, Var, Zone};

use super::canvas::{Canvas, rounded};
use super::shapes::Figure;
use crate::ghost::Ghost;
use crate::palette;

#[derive(Default)]
pub(super) struct SceneryView {
    /// What the scenery was made from, and the place of the level.
    source: (Vec<Tiles>, Option<Import>, usize),
    /// With that level chosen.
    import: Option<Import>,
    scenery: Scenery,
}

fn of_zone(zone: &Zone) -> (&str, Figure<'_>) {
    let colour = palette::ZONE.gamma_multiply(0.7);
    (
        &zone.name,
        Figure { shape: zone.shape, points: &zone.points, motion: zone.motion.as_ref(), colour, opacity: 0.07 },
    )
}

fn of_collider(collider: &Collider) -> (&str, Figure<'_>) {
    let colour = match (collider.breaks, collider.one_way) {
        (true, _) => palette::BRICK,
        (_, true) => palette::ONE_WAY,
        _ => palette::SOLID,
    };
    let Collider { name, shape, points, motion, .. } = collider;
    (name, Figure { shape: *shape, points, motion: motion.as_ref(), colour, opacity: 0.35 })
}

impl SceneryView {
    /// While the tiles have a mistake, which is shown elsewhere, they stay as they were.
    pub fn update(&mut self, scene: &Scene, level: usize) {
        if (&self.source.0, &self.source.1, self.source.2) != (&scene.tiles, &scene.level, level) {
            self.source = (scene.tiles.clone(), scene.level.clone(), level);
            let shown = scene.of_level(level);
            if let Ok(scenery) = shown.scenery() {
                (self.scenery, self.import) = (scenery, shown.level);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.scenery.colliders.is_empty()
    }

    /// Each with its name. The tiles that are solid have none here, as they need no label.
    pub fn figures<'a>(&'a self, scene: &'a Scene) -> impl Iterator<Item = (&'a str, Figure<'a>)> {
        let tiles = self.scenery.colliders.iter().map(|collider| ("", of_collider(collider).1));
        tiles
            .chain(scene.zones.iter().chain(&self.scenery.zones).map(of_zone))
            .chain(scene.colliders.iter().map(of_collider))
    }

    pub fn draw(&self, canvas: &Canvas, scene: &Scene, ghost: Option<&Ghost>) {
        let (view, mut labelled) = (canvas.reach(), HashSet::new());
        let near: Vec<_> = self.figures(scene).filter(|(_, figure)| figure.is_near(canvas, view)).collect();
        near.iter().for_each(|(_, figure)| figure.draw(canvas, ghost));
        near.iter().filter(|(name, _)| labelled.insert(*name)).for_each(|(name, figure)| figure.label(canvas, name));
    }

    /// For x and y, the variable of a spawner that has a start, what that is multiplied by, and what is added.
    fn placement(&self, spawner: &Spawner) -> Vec<(String, [f32; 2])> {
        let placement =
            self.import.as_ref().zip(spawner.start.as_ref()).and_then(|(import, start)| import.placement(start).ok());
        spawner.position_vars().into_iter().map(str::to_owned).zip(placement.into_iter().flatten()).collect()
    }

    /// A spawner whose position is that in the world.
    pub fn in_world(&self, spawner: &Spawner) -> Spawner {
        let mut placed = spawner.clone();
        for (name, [scale, shift]) in self.placement(spawner) {
            for vars in [&mut placed.vars, &mut placed.hole] {
                vars.get(&name).into_iter().for_each(|var| vars.set(&name, mapped(var, |end| end * scale + shift)));
            }
        }
        placed
    }

    pub fn edit_in_world(&self, spawner: &mut Spawner, edit: impl FnOnce(&mut Spawner)) {
        let (before, mut after) = (self.in_world(spawner), self.in_world(spawner));
        edit(&mut after);
        for (name, [scale, shift]) in self.placement(spawner) {
            let back = |var| mapped(var, |end| rounded((end - shift) / scale, 1e-3));
            for (new, old, own) in
                [(&mut after.vars, &before.vars, &spawner.vars), (&mut after.hole, &before.hole, &spawner.hole)]
            {
                let is_kept = new.get(&name) == old.get(&name) || scale == 0.0;
                let var = if is_kept { own.get(&name) } else { new.get(&name).map(back) };
                var.into_iter().for_each(|var| new.set(&name, var));
            }
        }
        *spawner = after;
    }
}

fn mapped(var: Var, map: impl Fn(f32) -> f32) -> Var {
    match var {
        Var::Number(number) => Var::Number(map(number)),
        Var::Range(low, high) => Var::Range(map(low), map(high)),
        other => other,
    }
}
