//! Any bytes are a scene or an error with a message, and a scene is saved as itself.
//!
//! `mkdir -p fuzz/corpus/scene && cargo fuzz run --sanitizer none scene fuzz/corpus/scene scenes`

#![no_main]

use hypercubes::Verifier;
use hypercubes::scene::SceneFile;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = match SceneFile::parse("level.ron", bytes) {
        Ok(file) => file,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    if let Err(error) = Verifier::all(file.scene()) {
        return assert!(!file.locate(error).to_string().is_empty());
    }
    let mut scene = file.scene().clone();
    scene.spawners[0].vars.set("added", 1.0..=2.0);
    let saved = file.with_scene(scene.clone());
    assert_eq!(SceneFile::parse("again.ron", saved.text().as_bytes()).unwrap().scene(), &scene);
});
