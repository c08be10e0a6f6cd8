//! The scene that is being edited, its history, and the file that it belongs to.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy_hypercubes::background::Job;
use hypercubes::Error;
use hypercubes::scene::{Scene, SceneFile};

const UNDO_LIMIT: usize = 500;
const RELOAD_INTERVAL: Duration = Duration::from_millis(300);

pub(crate) struct Document {
    pub scene: Scene,
    /// The scene as it was when the latest edit ended.
    settled: Scene,
    undo: Vec<Scene>,
    redo: Vec<Scene>,
    /// As it was last read or saved.
    pub file: SceneFile,
    pub path: Option<PathBuf>,
    /// Why the file cannot be read at the moment.
    pub broken: Option<Error>,
    /// The file as another program has changed it, while there were edits here.
    pub newer: Option<SceneFile>,
    /// A newer file that the user has chosen to ignore.
    ignored: Option<SceneFile>,
    last_look: Instant,
    /// The inner result is the file's. A job that fails says nothing of the file, and is only tried again.
    reading: Option<Job<Result<SceneFile, Error>>>,
}

impl Document {
    pub fn new(file: SceneFile, path: Option<PathBuf>) -> Document {
        let (scene, settled) = (file.scene().clone(), file.scene().clone());
        let (undo, redo, last_look) = (Vec::new(), Vec::new(), Instant::now());
        Document {
            scene,
            settled,
            undo,
            redo,
            file,
            path,
            broken: None,
            newer: None,
            ignored: None,
            last_look,
            reading: None,
        }
    }

    pub fn blank() -> Document {
        Document::new(SceneFile::new("untitled.ron", Scene::default()), None)
    }

    pub fn is_edited(&self) -> bool {
        self.scene != *self.file.scene()
    }

    /// Makes all that has changed since the last call one step of the history.
    pub fn end_edit(&mut self) {
        if self.scene != self.settled {
            self.undo.push(std::mem::replace(&mut self.settled, self.scene.clone()));
            self.undo.drain(..self.undo.len().saturating_sub(UNDO_LIMIT));
            self.redo.clear();
        }
    }

    /// Takes a scene that the game has changed. That is no edit of the user's.
    pub fn follow(&mut self, scene: &Scene) {
        if !self.is_edited() && self.path.is_none() {
            self.file = SceneFile::new(self.file.name(), scene.clone());
        }
        (self.scene, self.settled) = (scene.clone(), scene.clone());
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty() || self.scene != self.settled
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty() && self.scene == self.settled
    }

    /// Undoes a step, or redoes one.
    pub fn travel(&mut self, is_back: bool) {
        self.end_edit();
        let (from, to) = if is_back { (&mut self.undo, &mut self.redo) } else { (&mut self.redo, &mut self.undo) };
        if let Some(scene) = from.pop() {
            self.settled = scene.clone();
            to.push(std::mem::replace(&mut self.scene, scene));
        }
    }

    pub fn save(&mut self, path: &Path) -> Result<(), Error> {
        let mut file = self.file.with_scene(self.scene.clone());
        file.save(path)?;
        (self.file, self.path) = (file, Some(path.to_owned()));
        (self.broken, self.newer, self.ignored, self.reading) = (None, None, None, None);
        Ok(())
    }

    /// Whether a save would write over what another program has put in the file.
    pub fn would_overwrite(&self) -> bool {
        let is_known = |file: &SceneFile| file.text() == self.file.text() || Some(file) == self.ignored.as_ref();
        self.path.as_ref().is_some_and(|path| path.exists() && !SceneFile::open(path).is_ok_and(|file| is_known(&file)))
    }

    /// Takes the newer file. The edits here stay in the history.
    pub fn reload(&mut self) {
        if let Some(file) = self.newer.take() {
            self.end_edit();
            (self.scene, self.file) = (file.scene().clone(), file);
            self.end_edit();
        }
    }

    pub fn ignore_newer(&mut self) {
        self.ignored = self.newer.take();
    }

    /// Takes a level file that has been saved again, whatever has been edited here. That is no step of the history.
    fn refresh_level(&mut self, newer: &SceneFile) {
        let mut known = self.file.scene().clone();
        let Some(import) = newer.scene().level.as_ref().filter(|_| newer.scene().level != known.level) else { return };
        let scenes =
            [&mut known, &mut self.scene, &mut self.settled].into_iter().chain(&mut self.undo).chain(&mut self.redo);
        scenes.filter_map(|scene| scene.level.as_mut()).for_each(|own| own.refresh(import));
        if known != *self.file.scene() {
            self.file = self.file.with_scene(known);
        }
    }

    /// Reads the file again now and then, off this thread. Times of change are too coarse to go by.
    pub fn watch(&mut self) {
        match Job::finish(&mut self.reading).and_then(Result::ok) {
            Some(Err(error)) => self.broken = Some(error),
            Some(Ok(file)) => {
                self.refresh_level(&file);
                let is_same = file.text() == self.file.text()
                    && (file.scene() == self.file.scene() || file.rule_paths().is_empty());
                self.newer = (!is_same && Some(&file) != self.ignored.as_ref()).then_some(file);
                self.broken = None;
                if !self.is_edited() {
                    self.reload();
                }
            }
            None => {}
        }
        if let Some(path) =
            self.path.clone().filter(|_| self.reading.is_none() && self.last_look.elapsed() > RELOAD_INTERVAL)
        {
            (self.last_look, self.reading) = (Instant::now(), Some(Job::start(|_, _| Ok(SceneFile::open(path)))));
        }
    }
}
