//! A text field for rules, with highlighting and the error in its place.

use std::ops::Range;

use bevy_egui::egui::text::LayoutJob;
use bevy_egui::egui::{self, Color32, FontId, Stroke, TextFormat, Ui};

use crate::palette;
use crate::status::Status;

const KEYWORDS: [&str; 21] = [
    "as", "break", "const", "continue", "else", "enum", "false", "fn", "for", "if", "impl", "in", "let", "loop",
    "match", "mut", "return", "self", "struct", "true", "while",
];

/// The length and the colour of the token that `text` starts with.
fn token(text: &str) -> (usize, Color32) {
    let until = |ends: fn(char) -> bool| text.find(ends).unwrap_or(text.len());
    let first = text.chars().next().unwrap_or(' ');
    let word = &text[..until(|letter| !letter.is_alphanumeric() && letter != '_')];
    match word {
        _ if text.starts_with("//") => (until(|letter| letter == '\n'), Color32::from_gray(125)),
        "" => (first.len_utf8(), Color32::from_gray(175)),
        _ if first.is_ascii_digit() => (word.len(), Color32::from_rgb(240, 190, 120)),
        _ if KEYWORDS.contains(&word) => (word.len(), Color32::from_rgb(205, 150, 235)),
        _ if first.is_uppercase() => (word.len(), palette::ZONE),
        _ if text[word.len()..].starts_with('(') => (word.len(), Color32::from_rgb(120, 185, 245)),
        _ => (word.len(), Color32::from_gray(225)),
    }
}

fn highlighted(text: &str, wrong: &Range<usize>) -> LayoutJob {
    let (mut job, mut start) = (LayoutJob::default(), 0);
    while start < text.len() {
        let (length, colour) = token(&text[start..]);
        let mut format = TextFormat::simple(FontId::monospace(11.0), colour);
        if start < wrong.end && wrong.start < start + length {
            (format.underline, format.background) =
                (Stroke::new(1.5, palette::ERROR), palette::ERROR.gamma_multiply(0.2));
        }
        job.append(&text[start..start + length], 0.0, format);
        start += length;
    }
    job
}

/// A rule in a file is indented to suit the file. Returns that indentation, and the rule without it.
fn dedented(text: &str) -> (&str, String) {
    let lines = || {
        text.strip_prefix('\n').into_iter().flat_map(|rest| rest.trim_end_matches([' ', '\t']).split_terminator('\n'))
    };
    let indents = lines()
        .filter(|line| !line.trim().is_empty())
        .map(|line| &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]);
    match indents.min_by_key(|indent| indent.len()).filter(|indent| !indent.is_empty()) {
        Some(indent) => {
            (indent, lines().map(|line| line.strip_prefix(indent).unwrap_or(line)).collect::<Vec<_>>().join("\n"))
        }
        None => ("", text.to_owned()),
    }
}

pub(super) fn editor(ui: &mut Ui, text: &mut String, status: &Status) {
    let error = status.error.as_ref().filter(|error| error.marked().is_some_and(|(marked, _)| marked == text));
    let (indent, tidy) = dedented(text);
    let place = |offset: usize| {
        offset.saturating_sub(if indent.is_empty() {
            0
        } else {
            text[..offset].matches(&format!("\n{indent}")).count() * indent.len() + 1
        })
    };
    let wrong = error.and_then(|error| error.marked()).map_or(0..0, |(_, wrong)| place(wrong.start)..place(wrong.end));
    // While it is being typed in, the text is kept as typed, whatever its indentation.
    let id = ui.next_auto_id().with("rule");
    let typed = ui
        .data(|data| data.get_temp::<(String, String, String)>(id))
        .filter(|(_, _, whole)| whole == text && ui.memory(|memory| memory.has_focus(id)));
    let (indent, mut shown) = typed.map_or((indent.to_owned(), tidy), |(indent, typed, _)| (indent, typed));

    let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
        let mut job = highlighted(text.as_str(), &wrong);
        job.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(job))
    };
    let field = egui::TextEdit::multiline(&mut shown).id(id).code_editor().desired_rows(1).desired_width(f32::INFINITY);
    if ui.add(field.hint_text("vel.x *= 0.99;").layouter(&mut layouter)).changed() {
        let closing = &text[text.trim_end_matches([' ', '\t']).len()..];
        let lines: String = shown
            .split('\n')
            .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("\n{indent}{line}") })
            .collect();
        *text = if indent.is_empty() { shown.clone() } else { format!("{lines}\n{closing}") };
        ui.data_mut(|data| data.insert_temp(id, (indent, shown, text.clone())));
    }
    if let Some(error) = error {
        ui.colored_label(
            palette::ERROR,
            [Some(error.message()), error.hint()].into_iter().flatten().collect::<Vec<_>>().join(": "),
        );
    }
}
