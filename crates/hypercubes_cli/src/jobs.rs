//! Which checks a run is to verify.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Error, Simulator, Verifier};
use rayon::prelude::*;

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
    /// Run only on the level of a level file that is called NAME; repeatable
    #[arg(long, value_name = "NAME")]
    level: Vec<String>,
    /// Run only the Kth of N parts of the checks, as in 2/4
    #[arg(long, value_name = "K/N", value_parser = shard)]
    pub shard: Option<[u32; 2]>,
}

fn shard(text: &str) -> Result<[u32; 2], &'static str> {
    let parts = text.split_once('/').and_then(|(own, all)| Some([own.parse().ok()?, all.parse().ok()?]));
    parts.filter(|[own, all]| (1..=*all).contains(own)).ok_or("write K/N, with K from 1 to N")
}

/// A scene for one level, as the command line has changed it, and the file that its errors point into.
pub struct Level {
    pub file: Arc<SceneFile>,
    pub scene: Scene,
}

/// A check, by its places in a level.
pub struct Job<'a> {
    pub level: &'a Level,
    pub spawner: usize,
    pub check: usize,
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
            let file = Arc::new(SceneFile::open(path?)?);
            let mut scene = file.scene().clone();
            input::apply(&self.set, &mut scene)?;
            Ok(Vec::from_iter(scene.levels().into_iter().map(|scene| Level { file: file.clone(), scene })))
        };
        let paths = folders::scenes(&self.scenes);
        let count = paths.len();
        let files: Vec<_> = paths.into_iter().filter_map(|path| open(path).map_err(&mut *fail).ok()).collect();
        let is_whole = files.len() == count;
        let mut levels: Vec<Level> = files.into_iter().flatten().collect();
        // A name may be meant for a file that is broken.
        if is_whole {
            let names: Vec<String> = levels.iter().filter_map(|level| level.scene.level_name()).collect();
            self.level.iter().try_for_each(|name| input::choose("level", Some(name), names.iter()).map(drop))?;
        }
        levels.retain(|level| self.takes_level(&level.scene.level_name()));
        if is_whole {
            input::check_names(&self.set, levels.iter().map(|level| &level.scene))?;
            let names: Vec<String> =
                levels.iter().flat_map(|level| checks(&level.scene)).flat_map(|(.., names)| names).collect();
            self.check.iter().try_for_each(|name| input::choose("check", Some(name), names.iter()).map(drop))?;
        }
        Ok(levels)
    }

    fn takes_level(&self, name: &Option<String>) -> bool {
        self.level.is_empty() || name.as_ref().is_some_and(|name| self.level.contains(name))
    }

    fn takes_check(&self, names: &[String; 2]) -> bool {
        self.check.is_empty() || names.iter().any(|name| self.check.contains(name))
    }

    /// Whether a check of an earlier report is one that these paths and names would select, and is no longer there.
    pub fn has_lost(&self, levels: &[Level], old: &Check) -> bool {
        let names = [old.name.clone(), format!("{}/{}", old.spawner, old.name)];
        if !self.takes_check(&names) || !self.takes_level(&old.level) {
            return false;
        }
        let scene = resolved(&old.scene);
        let own = || levels.iter().filter(|level| resolved(level.file.name()) == scene);
        let has =
            |level: &Level| level.scene.level_name() == old.level && checks(&level.scene).any(|(.., own)| own == names);
        match own().next() {
            Some(_) => !own().any(has),
            // A shell's `*.ron` does not name a file that has been removed.
            None => {
                !scene.exists() || self.scenes.iter().any(|path| scene.starts_with(resolved(&path.to_string_lossy())))
            }
        }
    }

    pub fn jobs<'a>(&self, levels: &'a [Level]) -> Vec<Job<'a>> {
        let of_level = |level: &'a Level| {
            let taken = checks(&level.scene).filter(|(.., names)| self.takes_check(names));
            taken.map(move |(spawner, check, _)| Job { level, spawner, check })
        };
        let [own, all] = self.shard.unwrap_or([1, 1]);
        levels.iter().flat_map(of_level).skip(own as usize - 1).step_by(all as usize).collect()
    }

    /// The errors that no check would show: of a scene with none, and unless checks are named, of a spawner with none.
    pub fn idle_errors(&self, Level { file, scene }: &Level) -> Option<Error> {
        let mut idle = (0..scene.spawners.len()).filter(|spawner| scene.spawners[*spawner].checks.is_empty());
        let error = match checks(scene).next() {
            None => Verifier::all(scene).err(),
            Some(_) => {
                idle.find_map(|spawner| self.check.is_empty().then(|| Simulator::new(scene, spawner, None).err())?)
            }
        };
        error.map(|error| file.locate(error))
    }
}

/// Compiles some checks side by side.
pub fn compile(jobs: &[&Job], threads: Option<usize>) -> Result<Vec<Result<Verifier, Error>>, Error> {
    let threads = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let threads = threads.map_err(|error| Error::new(format!("cannot start threads: {error}")))?;
    Ok(threads.install(|| jobs.par_iter().map(|job| Verifier::new(&job.level.scene, job.spawner, job.check)).collect()))
}
