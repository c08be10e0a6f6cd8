//! Which checks a run is to verify.

use std::path::PathBuf;

use clap::Args;
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Error, Verifier};

use crate::folders;
use crate::input::{self, Setting};
use crate::paths::resolved;
use crate::reports::Check;

#[derive(Args)]
pub struct Selection {
    /// Scene files, and folders to search for them
    #[arg(required = true, value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// Override a variable with a value or a range, as in vx=25..60
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Setting>,
    /// Run only the checks called NAME, or SPAWNER/NAME; repeatable
    #[arg(long, value_name = "NAME")]
    check: Vec<String>,
    /// Run only the Kth of N parts of the checks, as in 2/4
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<[u32; 2]>,
}

fn shard(text: &str) -> Result<[u32; 2], &'static str> {
    let parts = text.split_once('/').and_then(|(own, all)| Some([own.parse().ok()?, all.parse().ok()?]));
    parts.filter(|[own, all]| (1..=*all).contains(own)).ok_or("write K/N, with K from 1 to N")
}

/// A scene as the command line has changed it, and the file that its errors point into.
pub struct Level {
    pub file: SceneFile,
    pub scene: Scene,
}

/// A check, by its places in a level.
pub struct Job<'a> {
    pub level: &'a Level,
    pub spawner: usize,
    pub check: usize,
    pub verifier: Verifier,
}

/// The places of each check of a scene, and the two names that select it.
fn checks(scene: &Scene) -> impl Iterator<Item = (usize, usize, [String; 2])> {
    scene.spawners.iter().enumerate().flat_map(|(spawner, data)| {
        let names = data.checks.iter().map(|check| [check.name.clone(), format!("{}/{}", data.name, check.name)]);
        names.enumerate().map(move |(check, names)| (spawner, check, names))
    })
}

impl Selection {
    /// The levels that can be read. `fail` is told of each that cannot.
    pub fn levels(&self, fail: &mut dyn FnMut(Error)) -> Result<Vec<Level>, Error> {
        let open = |path: Result<PathBuf, Error>| {
            let file = SceneFile::open(path?)?;
            let mut scene = file.scene().clone();
            input::apply(&self.set, &mut scene).map(|()| Level { file, scene })
        };
        let paths = folders::scenes(&self.scenes);
        let count = paths.len();
        let levels: Vec<Level> = paths.into_iter().filter_map(|path| open(path).map_err(&mut *fail).ok()).collect();
        // A name may be meant for a file that is broken.
        if levels.len() == count {
            input::check_names(&self.set, levels.iter().map(|level| &level.scene))?;
            let names: Vec<String> =
                levels.iter().flat_map(|level| checks(&level.scene)).flat_map(|(.., names)| names).collect();
            self.check.iter().try_for_each(|name| input::choose("check", Some(name), names.iter()).map(drop))?;
        }
        Ok(levels)
    }

    /// Whether a check of an earlier report is one that these paths and names would select, and is no longer there.
    pub fn has_lost(&self, levels: &[Level], old: &Check) -> bool {
        let names = [old.name.clone(), format!("{}/{}", old.spawner, old.name)];
        if !self.check.is_empty() && !names.iter().any(|name| self.check.contains(name)) {
            return false;
        }
        let scene = resolved(&old.scene);
        match levels.iter().find(|level| resolved(level.file.name()) == scene) {
            Some(level) => checks(&level.scene).all(|(.., [_, own])| own != names[1]),
            // A shell's `*.ron` does not name a file that has been removed.
            None => {
                !scene.exists() || self.scenes.iter().any(|path| scene.starts_with(resolved(&path.to_string_lossy())))
            }
        }
    }

    pub fn jobs<'a>(&self, levels: &'a [Level], fail: &mut dyn FnMut(Error)) -> Vec<Job<'a>> {
        let mut jobs = Vec::new();
        for level in levels {
            let verifiers = Verifier::all(&level.scene).map_err(|error| fail(level.file.locate(error)));
            for ((spawner, check, names), verifier) in checks(&level.scene).zip(verifiers.unwrap_or_default()) {
                if self.check.is_empty() || names.iter().any(|name| self.check.contains(name)) {
                    jobs.push(Job { level, spawner, check, verifier });
                }
            }
        }
        let [own, all] = self.shard.unwrap_or([1, 1]);
        jobs.into_iter().skip(own as usize - 1).step_by(all as usize).collect()
    }
}
