//! Checks for a game's own tests and CI.

use std::time::Duration;

use bevy::app::PluginsState;
use bevy::prelude::*;
use hypercubes::scene::SceneFile;
use hypercubes::{Error, Options, Report};

use crate::native::Extraction;
use crate::verdicts::Input;
use crate::{CheckSettings, Level, asset, level};

/// Runs the app until its level is in the world, and returns the files that it came from.
fn settle(app: &mut App) -> Result<Vec<SceneFile>, Error> {
    let missing = || Error::new("the app lacks `HypercubesPlugin`");
    // Checks in the background would only take the cores.
    let was_live =
        std::mem::take(&mut app.world_mut().get_resource_mut::<CheckSettings>().ok_or_else(missing)?.is_live);
    while app.plugins_state() == PluginsState::Adding {
        bevy::tasks::tick_global_task_pools_on_main_thread();
    }
    if app.plugins_state() == PluginsState::Ready {
        app.finish();
    }
    if app.plugins_state() == PluginsState::Finished {
        app.cleanup();
    }
    let files = loop {
        app.update();
        match asset::loaded(app.world_mut()).transpose() {
            Some(files) => break files,
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    app.world_mut().resource_mut::<CheckSettings>().is_live = was_live;
    level::survey_all(app.world_mut());
    files
}

/// Updates the app until its levels have loaded, and runs every check of every spawner.
///
/// The report prints, converts to JSON and gives exit codes as the command line does.
pub fn verify_app(app: &mut App, options: &Options) -> Report {
    let mut report = Report::default();
    let files = settle(app).unwrap_or_else(|error| {
        report.errors.push(error);
        Vec::new()
    });
    let Some(level) = app.world().get_resource::<Level>().filter(|_| report.errors.is_empty()) else { return report };
    let file = files.iter().find(|file| file.scene() == &*level.whole);
    let locate = |error: Error| file.map_or(error.clone(), |file| file.locate(error));
    for index in 0..level.spawners().len() {
        let compiled = Input::of(level, index).compile().map_err(|error| report.errors.push(locate(error)));
        for verifier in compiled.iter().flat_map(|compiled| &compiled.verifiers) {
            match verifier.run(options) {
                Ok(mut check) => {
                    file.into_iter().for_each(|file| check.locate(file));
                    report.checks.push(Extraction::annotate(level.extractions[index].as_deref(), check));
                }
                Err(error) => report.errors.push(locate(error)),
            }
        }
    }
    if report.checks.is_empty() && report.errors.is_empty() {
        report.errors.push(
            Error::new("the app has no checks")
                .with_hint("spawn a `Spawner` with one, in `Startup` or before".to_owned()),
        );
    }
    report
}

/// The app's level as a scene for the command line and the editor, with the game's systems as rules.
///
/// It is an error if a spawner has gaps, as the file would not show them.
pub fn export_scene(app: &mut App) -> Result<SceneFile, Error> {
    settle(app)?;
    let level = app.world().resource::<Level>();
    for extraction in level.extractions.iter().flatten() {
        extraction.spawner.as_ref().map_err(Error::clone)?;
        extraction.gaps.first().map_or(Ok(()), |gap| Err(Error::new(gap)))?;
    }
    Ok(SceneFile::new("exported.ron", (*level.whole).clone()))
}
