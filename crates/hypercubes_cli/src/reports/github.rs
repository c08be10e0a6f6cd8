//! Workflow commands, which GitHub Actions shows beside the lines of a scene.

use std::io::{self, Write};

use hypercubes::{Safety, printable};

use super::summary::Summary;

fn escaped(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn annotate(
    out: &mut dyn Write,
    level: &str,
    (file, line, column): (Option<&str>, Option<usize>, Option<usize>),
    title: &str,
    message: &str,
) -> io::Result<()> {
    let file = file.filter(|file| !file.is_empty()).map(|file| file.trim_start_matches("./").to_owned());
    let number = |number: Option<usize>| number.filter(|_| file.is_some()).map(|number| number.to_string());
    let properties =
        [("file", file.clone()), ("line", number(line)), ("col", number(column)), ("title", Some(title.to_owned()))];
    let property = |(name, value): (&str, Option<String>)| {
        Some(format!("{name}={}", escaped(&printable(&value?)).replace(':', "%3A").replace(',', "%2C")))
    };
    let properties: Vec<String> = properties.into_iter().filter_map(property).collect();
    writeln!(out, "::{level} {}::{}", properties.join(","), escaped(message))
}

pub(super) fn write(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    for error in &summary.errors {
        annotate(
            out,
            "error",
            (error.file.as_deref(), error.line, error.column),
            "Cannot be verified",
            &error.to_string(),
        )?;
    }
    for check in &summary.checks {
        if !check.passes() {
            let state = if check.drop.is_some() { "below its baseline".to_owned() } else { check.outcome.to_string() };
            let title = format!("{} / {} is {state}", check.spawner, check.name);
            annotate(out, "error", (Some(&check.scene), check.line, None), &title, &check.details())?;
        }
        for hazard in check.hazards.iter().filter(|hazard| hazard.safety != Safety::Safe) {
            let (level, title) = if hazard.safety == Safety::Failing {
                ("warning", "This can fail")
            } else {
                ("notice", "Not proved safe")
            };
            annotate(
                out,
                level,
                (hazard.file.as_deref(), Some(hazard.line), Some(hazard.column)),
                title,
                &printable(&hazard.words),
            )?;
        }
    }
    Ok(())
}
