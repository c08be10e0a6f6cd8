//! Checks for a game's own tests and CI.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use hypercubes::scene::{Scene, SceneFile};
use hypercubes::{Cancel, CheckReport, Error, Options, Report};

use crate::settle::{Awaited, settle};
use crate::verdicts::Input;
use crate::{Level, level, trial};

/// Tells the plugin how to run a game with no window.
pub trait Headless {
    /// Makes [`verify_app`] and [`export_scene`] update the app until a run condition holds, such as `in_state(…)`.
    fn verify_when<M>(&mut self, condition: impl SystemCondition<M>) -> &mut Self;

    /// Has a live game sample its checks with gaps. The plays are made in the background, in an app that `build`
    /// gives: the same game, with [`HypercubesPlugin`](crate::HypercubesPlugin) and no window.
    fn sample_in(&mut self, build: impl Fn() -> App + Send + Sync + 'static) -> &mut Self;
}

impl Headless for App {
    fn verify_when<M>(&mut self, condition: impl SystemCondition<M>) -> &mut App {
        let mut condition = Box::new(IntoSystem::into_system(condition));
        condition.initialize(self.world_mut());
        self.world_mut().get_resource_or_init::<Awaited>().0.push(condition);
        self
    }

    fn sample_in(&mut self, build: impl Fn() -> App + Send + Sync + 'static) -> &mut App {
        self.insert_resource(Understudy(Arc::new(Mutex::new(Box::new(build)))))
    }
}

/// Builds the app that a live game's checks are sampled in. The lock lets only one run at a time.
#[derive(Resource, Clone)]
pub(crate) struct Understudy(Arc<Mutex<Box<dyn Fn() -> App + Send + Sync>>>);

impl Understudy {
    /// Runs a check, given by the places of its spawner and of itself, with the live game's spawners and zones.
    pub fn run(
        &self,
        scene: &Scene,
        [spawner, check]: [usize; 2],
        options: &Options,
        cancel: &Cancel,
    ) -> Result<CheckReport, Error> {
        let build = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if cancel.is_cancelled() {
            return Err(Error::new("the check was cancelled before any play"));
        }
        let mut app = build();
        settle(&mut app)?;
        Level::set(app.world_mut(), scene);
        level::survey_all(app.world_mut());
        let input = Input::of(app.world().resource::<Level>(), spawner);
        if input.extraction.is_none() {
            return Err(Error::new(format!(
                "the app of `sample_in` has no `Prototype` for `{}`",
                input.spawner().name
            )));
        }
        let compiled = input.compile()?;
        trial::staged(&mut app, |stage| trial::run(stage, &compiled, check, options))
    }
}

/// Lets the app load and settle, and runs every check of every spawner.
///
/// A proof of the game's own systems is held against plays in this app before it is reported, and a check with gaps is
/// sampled in it. The report prints, converts to JSON and gives exit codes as the command line does.
pub fn verify_app(app: &mut App, options: &Options) -> Report {
    let mut report = Report::default();
    let files = match settle(app) {
        Ok(files) => files,
        Err(error) => {
            report.errors.push(error);
            return report;
        }
    };
    trial::rehearse(app);
    let level = app.world().resource::<Level>();
    let file = files.iter().find(|file| file.scene() == &*level.whole);
    report.errors.extend((level.entities.imports.len() > 1).then(|| Error::new(level::SEVERAL_FILES)));
    // The game's own systems move bodies in the one level that the world has. The plugin can move them in any.
    let (here, anywhere): (Vec<_>, Vec<_>) = (0..level.spawners().len())
        .map(|index| Input::of(level, index))
        .partition(|input| input.extraction.is_some() || input.scene.level.is_none());
    let in_each = level
        .whole
        .levels()
        .into_iter()
        .map(Arc::new)
        .flat_map(|scene| anywhere.iter().map(move |input| Input { scene: scene.clone(), ..input.clone() }));
    let compiled: Vec<_> = here.into_iter().chain(in_each).map(Input::compile).collect();
    let needs_plays = level.extractions.iter().any(Option::is_some);
    let mut run_all = |run: &mut dyn FnMut(&_, usize) -> Result<CheckReport, Error>| {
        for compiled in &compiled {
            let results: Vec<_> = match compiled {
                Ok(compiled) => (0..compiled.verifiers.len()).map(|check| run(compiled, check)).collect(),
                Err(error) => vec![Err(error.clone())],
            };
            for result in results {
                match result {
                    Ok(mut check) => {
                        file.into_iter().for_each(|file| check.locate(file));
                        report.checks.push(check);
                    }
                    Err(error) => report.errors.push(file.map_or(error.clone(), |file| file.locate(error))),
                }
            }
        }
    };
    if needs_plays {
        trial::staged(app, |stage| run_all(&mut |compiled, check| trial::run(stage, compiled, check, options)));
    } else {
        run_all(&mut |compiled, check| compiled.verifiers[check].run(options));
    }
    if report.checks.is_empty() && report.errors.is_empty() {
        let hint = "spawn a `Spawner` with one, and if that takes a while, say what to wait for with `verify_when`";
        report.errors.push(Error::new("the app has no checks").with_hint(hint.to_owned()));
    }
    report
}

/// The app's level as a scene for the command line and the editor, with the game's systems as rules.
///
/// It is an error if a check has gaps, as the file would not show them.
pub fn export_scene(app: &mut App) -> Result<SceneFile, Error> {
    settle(app)?;
    trial::rehearse(app);
    let level = app.world().resource::<Level>();
    for extraction in level.extractions.iter().flatten() {
        extraction.spawner.as_ref().map_err(Error::clone)?;
        let mut gaps = extraction.checks.iter().flat_map(|check| check.gaps.iter().chain(&check.doubts));
        gaps.next().map_or(Ok(()), |gap| Err(Error::new(gap)))?;
    }
    Ok(SceneFile::new("exported.ron", (*level.whole).clone()))
}
