//! `hypercubes new`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::Args;
use hypercubes::Error;
use hypercubes::scene::SceneFile;

use crate::paths::from_folder;
use crate::{guess, inspect, print};

#[derive(Args)]
pub struct Arguments {
    /// The file to write. It must not exist yet
    #[arg(default_value = "scene.ron")]
    scene: PathBuf,
    /// An LDtk project or a Tiled map to take the level from, with a guess at what is solid in it
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

pub fn run(Arguments { scene, from }: &Arguments) -> Result<(), Error> {
    let name = scene.display().to_string();
    let text = match from {
        Some(file) => guess::scene(&inspect::read(file)?, file, &from_folder(&SceneFile::assets_folder(scene), file))?,
        None => include_str!("starter.ron").to_owned(),
    };
    match std::fs::File::create_new(scene).and_then(|mut file| file.write_all(text.as_bytes())) {
        Ok(()) => print(format_args!("Wrote {name:?}. Check it with: hypercubes verify {name:?}")),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Err(Error::new(format!("{name} exists already")).with_hint("give another name".to_owned()))
        }
        Err(error) => Err(Error::new(format!("cannot write {name}: {error}"))),
    }
}
