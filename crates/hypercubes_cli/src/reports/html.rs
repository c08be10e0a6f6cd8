//! One page with no scripts, that loads nothing.

use std::io::{self, Write};

use hypercubes::printable;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::drawing;
use super::summary::{Check, Summary};

fn badge(check: &Check) -> Markup {
    html! {
        span class={ "badge " (check.outcome) } { (check.outcome) }
        @if check.sampled.is_some() { " " span class="badge unknown" { "sampled" } }
        @if check.drop.is_some() { " " span class="badge refuted" { "dropped" } }
        @if !check.warnings.is_empty() { " " span class="badge warning" { "warning" } }
    }
}

fn bar(check: &Check) -> Markup {
    let shares = match &check.sampled {
        Some(sampled) => vec![("p", sampled.estimated_yes), ("f", 1.0 - sampled.estimated_yes)],
        None => vec![("y", check.yes), ("m", check.maybe), ("n", check.no)],
    };
    html! {
        div.bar role="img" aria-label=(printable(&check.words.sentence)) {
            @for (class, share) in shares {
                span class=(class) style={ "width:" (format!("{:.2}", share * 100.0)) "%" } {}
            }
        }
    }
}

/// Sets what is between backticks as code.
fn with_code(text: &str) -> Markup {
    html! {
        @for (place, part) in text.split('`').enumerate() {
            @if place % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

fn section(place: usize, check: &Check) -> Markup {
    html! {
        section id={ "check-" (place) } {
            h2 { (badge(check)) " " (check.title()) }
            p.demand { (with_code(&check.demand())) }
            (bar(check))
            p { (printable(&check.words.sentence)) }
            @if let Some(pictures) = &check.pictures {
                div.figures {
                    (drawing::regions(check, pictures))
                    @if let Some(sketch) = &pictures.failure { (drawing::failure(sketch)) }
                }
            }
            ul { @for remark in check.remarks() { li { (with_code(&remark)) } } }
        }
    }
}

fn page(summary: &Summary) -> Markup {
    let mut checks: Vec<&Check> = summary.checks.iter().collect();
    checks.sort_by_key(|check| (check.passes(), check.warnings.is_empty()));
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { "Hypercubes: " (summary.tally()) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { "Hypercubes: " (summary.tally()) }
                @if let Some([own, all]) = summary.shard { p { "This is part " (own) " of " (all) " of the checks." } }
                @for error in &summary.errors { p.error { (error) } }
                @for check in &summary.gone { p.error { (check.title()) " is gone: " (Check::GONE) } }
                @if checks.len() > 1 {
                    table {
                        @for (place, check) in checks.iter().enumerate() {
                            tr { td { (badge(check)) } td { a href={ "#check-" (place) } { (check.title()) } } td { (bar(check)) } }
                        }
                    }
                }
                @for (place, check) in checks.iter().enumerate() { (section(place, check)) }
                footer {
                    "A verdict holds for every f32 spawn in its region, whatever random gives. It assumes that bodies \
                     do not affect each other or the level, and all that its check lists."
                }
            }
        }
    }
}

pub(super) fn write(summary: &Summary, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(page(summary).into_string().as_bytes())
}
