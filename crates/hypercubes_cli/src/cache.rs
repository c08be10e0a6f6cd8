//! Keeps the report of each check under a digest of all that it depends on, this very program included.

use std::io::Write;
use std::path::{Path, PathBuf};

use hypercubes::scene::{Property, Scene};
use hypercubes::{CheckReport, Error, Outcome, Stop};
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::jobs::Job;
use crate::remark;
use crate::reports::Check;

pub struct Cache {
    folder: PathBuf,
    /// For each job. One whose level is broken has none.
    keys: Vec<Option<String>>,
}

/// Debug text shows each field, and each f32 so that no other reads the same.
fn digest(earlier: &str, value: impl std::fmt::Debug) -> String {
    format!("{:x}", Sha256::new().chain_update(earlier).chain_update(format!("{value:?}")).finalize())
}

/// All that the spawners of one level share. Of a level file that is only what this level comes to, so that a change
/// of another level, or of what is only drawn, does not count.
fn level_digest(earlier: &str, scene: &Scene) -> Option<String> {
    let (scenery, mut rest) = (scene.scenery().ok()?, scene.clone());
    (rest.level, rest.spawners) = (None, Vec::new());
    Some(digest(earlier, (rest, scenery, scene.level_name())))
}

fn key(level: &str, &Job { level: crate::jobs::Level { file, scene }, spawner, check }: &Job) -> Option<String> {
    let spawner = &scene.spawners[spawner];
    let start = scene.level.as_ref().zip(spawner.start.as_ref()).map(|(import, start)| import.placement(start));
    // Such a report names the lines of the rules.
    let lines =
        matches!(spawner.checks[check].property, Property::NeverNan { .. }).then(|| (file.text(), file.inputs()));
    Some(digest(level, (file.name(), spawner, check, start.transpose().ok()?, lines)))
}

impl Cache {
    /// `settings` has all the flags that change a report.
    pub fn open(folder: &Path, settings: &str, jobs: &[Job]) -> Result<Cache, Error> {
        let program = std::env::current_exe().and_then(std::fs::read);
        let program =
            program.map_err(|error| Error::new(format!("the cache cannot tell this program's version: {error}")))?;
        std::fs::create_dir_all(folder)
            .map_err(|error| Error::new(format!("cannot make the cache {}: {error}", folder.display())))?;
        let common = digest(settings, Sha256::digest(program));
        let keys = jobs.chunk_by(|a, b| std::ptr::eq(a.level, b.level)).flat_map(|jobs| {
            let level = level_digest(&common, &jobs[0].level.scene);
            jobs.iter().map(move |job| key(level.as_ref()?, job))
        });
        Ok(Cache { folder: folder.to_owned(), keys: keys.collect() })
    }

    /// The report of the job at a place, and its entry in the JSON. An entry that is damaged is as good as none.
    pub fn get(&self, place: usize, job: &Job) -> Option<(Check, Box<RawValue>)> {
        let key = self.keys[place].as_ref()?;
        let text = std::fs::read_to_string(self.folder.join(key)).ok()?;
        let (_, json) = text.split_once('\n').filter(|(seal, json)| *seal == digest(key, json))?;
        let mut entry: serde_json::Value = serde_json::from_str(json).ok()?;
        // Lines may have been added above it.
        *entry.get_mut("line")? = job.level.file.line_of_check(job.spawner, job.check)?.into();
        let entry = serde_json::value::to_raw_value(&entry).ok()?;
        Some((serde_json::from_str(entry.get()).ok()?, entry))
    }

    /// A check that was cut short is not kept, nor one that more time might decide.
    pub fn put(&self, place: usize, report: &CheckReport, with_regions: bool) {
        let is_final = match report.stop {
            None | Some(Stop::Cancelled) => false,
            Some(Stop::TimeLimit) => report.outcome != Outcome::Unknown,
            Some(_) => true,
        };
        let Some(key) = self.keys[place].as_ref().filter(|_| is_final) else { return };
        let write = || {
            let (json, mut draft) = (report.to_json(with_regions)?, tempfile::NamedTempFile::new_in(&self.folder)?);
            draft.write_all(format!("{}\n{json}", digest(key, json.get())).as_bytes())?;
            draft.persist(self.folder.join(key)).map(drop).map_err(|failure| failure.error)
        };
        if let Err(error) = write() {
            remark(&format!("cannot write to the cache {}: {error}", self.folder.display()));
        }
    }
}
