//! `hypercubes new`.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use clap::Args;
use hypercubes::Error;

use crate::print;

#[derive(Args)]
pub struct Arguments {
    /// The file to write. It must not exist yet
    #[arg(default_value = "scene.ron")]
    scene: PathBuf,
}

pub fn run(Arguments { scene }: &Arguments) -> Result<(), Error> {
    let name = scene.display().to_string();
    match std::fs::File::create_new(scene).and_then(|mut file| file.write_all(include_bytes!("starter.ron"))) {
        Ok(()) => print(format_args!("Wrote {name:?}. Check it with: hypercubes verify {name:?}")),
        Err(error) if error.kind() == ErrorKind::AlreadyExists => {
            Err(Error::new(format!("{name} exists already")).with_hint("give another name".to_owned()))
        }
        Err(error) => Err(Error::new(format!("cannot write {name}: {error}"))),
    }
}
