//! Files as released versions save them. They have to open whole in every later release.

use hypercubes::Verifier;
use hypercubes::scene::SceneFile;

const EVERY_FIELD: &[u8] = include_bytes!("version_1/every_field.ron");
const SPIN: &[u8] = include_bytes!("version_1/spin.rule");

#[test]
fn a_file_of_version_1_with_every_field_opens() {
    // A rule is looked for beside its scene only if no `assets/` is above them, and the workspace has one.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("every_field.ron"), EVERY_FIELD).unwrap();
    std::fs::write(folder.path().join("spin.rule"), SPIN).unwrap();

    let file = SceneFile::open(folder.path().join("every_field.ron")).unwrap();
    assert_eq!(Verifier::all(file.scene()).unwrap().len(), 5);
    let written = SceneFile::new("again.ron", file.scene().clone());
    let mut again = SceneFile::parse("again.ron", written.text().as_bytes()).unwrap();
    again.read_rules(|_| Ok(SPIN.to_vec())).unwrap();
    assert_eq!(again.scene(), file.scene());
}
