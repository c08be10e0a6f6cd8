//! Compiles a batch of rules as one program, and runs it.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use crate::writer::Case;

/// The version of glam is the one in the workspace's lock file.
const MANIFEST: &str = "[package]\nname = 'rules'\nedition = '2024'\n[dependencies]\nglam = '*'\n[workspace]
[profile.dev]\ndebug = false\nincremental = false";

/// A case to a line, so that an error's line tells which one rustc refuses.
fn source(cases: &[&Case], inputs: &[[f32; 2]]) -> String {
    let module = |Case { seed, definitions, rule }: &&Case| {
        let run = format!("let (mut x, mut h) = (0.0_f32, 0_i64); (|| {{ {rule} }})(); (a, b, x, h)");
        // A glob lets the definitions hide its names, as they hide those of the library.
        let given = "mod given { pub use glam::*; pub use std::f32::consts::{PI, TAU}; } use given::*;";
        let signature = "pub fn run(mut a: f32, mut b: f32) -> (f32, f32, f32, i64)";
        format!("mod case_{seed} {{ {given} {definitions} {signature} {{ {run} }} }}\n")
    };
    let runs: String = cases.iter().map(|case| format!("case_{}::run, ", case.seed)).collect();
    format!(
        r#"#![allow(warnings, arithmetic_overflow, unconditional_panic)]
{}fn main() {{
    std::panic::set_hook(Box::new(|_| {{}}));
    for run in [{runs}] {{
        for [a, b] in {inputs:?} {{
            match std::panic::catch_unwind(|| run(a, b)) {{
                Ok((a, b, x, h)) => println!("{{a:?}} {{b:?}} {{x:?}} {{h}}"),
                Err(_) => println!("panic"),
            }}
        }}
    }}
}}"#,
        cases.iter().map(module).collect::<String>()
    )
}

fn cargo_run(folder: &Path) -> Output {
    let mut command = Command::new(env!("CARGO"));
    command.args(["run", "--quiet", "--offline", "--message-format=short", "--target-dir=target"]);
    command.current_dir(folder).output().unwrap()
}

/// Each case that rustc takes, with what it gives on each input.
pub fn outcomes<'a>(cases: &'a [Case], inputs: &[[f32; 2]]) -> Vec<(&'a Case, Vec<String>)> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("against_rustc");
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), MANIFEST).unwrap();
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/../../Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    let mut cases = Vec::from_iter(cases);
    loop {
        fs::write(folder.join("src/main.rs"), source(&cases, inputs)).unwrap();
        let Output { status, stdout, stderr } = cargo_run(&folder);
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        if status.success() {
            let lines: Vec<String> = stdout.lines().map(str::to_owned).collect();
            assert_eq!(lines.len(), cases.len() * inputs.len());
            return cases.into_iter().zip(lines.chunks(inputs.len()).map(<[String]>::to_vec)).collect();
        }
        let errors = stderr.lines().filter(|line| line.contains(": error")).inspect(|line| eprintln!("rustc: {line}"));
        let lines: Vec<usize> = errors.filter_map(|line| line.split(':').nth(1)?.parse().ok()).collect();
        let count = cases.len();
        cases = (2..).zip(cases).filter(|(line, _)| !lines.contains(line)).map(|(_, case)| case).collect();
        assert!(cases.len() < count, "{stderr}");
    }
}
