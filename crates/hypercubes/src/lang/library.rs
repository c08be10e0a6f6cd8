//! The built-in library, less the functions that a spawner cannot reach.
//!
//! Parsing all of it takes longer than many a whole check does.

use std::collections::HashSet;

/// The text of the built-in library of the rule language. It may change in any release.
pub const TEXT: &str = include_str!("library.rule");

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

/// A text in pieces, each with its name if it is a function. A function starts a line, and ends one.
fn pieces(text: &str) -> Vec<(Option<&str>, &str)> {
    let (mut pieces, mut start, mut end, mut depth) = (Vec::new(), 0, 0, 0);
    for line in text.split_inclusive('\n') {
        end += line.len();
        let name = text[start..].trim_start_matches(' ').strip_prefix("fn ").and_then(|rest| words(rest).next());
        if name.is_some() {
            depth = depth + line.matches('{').count() - line.matches('}').count();
        }
        if depth == 0 {
            pieces.extend((!line.trim_start().starts_with("//")).then_some((name, &text[start..end])));
            start = end;
        }
    }
    pieces
}

/// The library with only the functions that `texts` name, and those that these name. With `None`, all of it.
pub(super) fn text<'a>(texts: Option<impl Iterator<Item = &'a str>>) -> String {
    texts.map_or_else(|| TEXT.to_owned(), |texts| reachable(TEXT, texts))
}

/// A built-in text with only the functions that `texts` name, and those that these name.
pub(crate) fn reachable<'a>(text: &str, texts: impl Iterator<Item = &'a str>) -> String {
    let (pieces, mut named) = (pieces(text), texts.flat_map(words).collect::<HashSet<&str>>());
    let mut is_kept = vec![false; pieces.len()];
    while let Some(next) =
        (0..pieces.len()).find(|next| !is_kept[*next] && pieces[*next].0.is_none_or(|name| named.contains(name)))
    {
        is_kept[next] = true;
        named.extend(words(pieces[next].1));
    }
    pieces.into_iter().zip(is_kept).filter(|(_, is_kept)| *is_kept).map(|((_, text), _)| text).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_function_brings_those_that_it_calls_and_no_others() {
        let text = super::text(Some(["v.normalize_or_zero()"].into_iter()));
        assert!(text.contains("fn try_normalize") && text.contains("fn sqrt") && !text.contains("fn atan2"));
        assert!(syn::parse_file(&text).is_ok());
    }
}
