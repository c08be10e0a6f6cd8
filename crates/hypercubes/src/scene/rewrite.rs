//! Writes a scene over the text that it was read from, keeping comments and all that has not changed.
//!
//! Three texts are walked together: the user's, the old scene as this module would write it, and
//! the new scene likewise. Where the last two agree, the user's text stands.

use ron::ser::PrettyConfig;

use super::Scene;
use super::file::ron_options;
use super::outline::Node;

const INDENT: &str = "    ";

/// The longest line that a list of values is kept on.
const LINE_WIDTH: usize = 100;

/// A node, with the text that it is in.
#[derive(Clone, Copy)]
struct Part<'a> {
    text: &'a str,
    node: &'a Node,
}

impl<'a> Part<'a> {
    fn value(self) -> &'a str {
        &self.text[self.node.value.clone()]
    }

    fn key(self) -> Option<&'a str> {
        self.node.key(self.text)
    }

    fn children(self) -> Vec<Part<'a>> {
        self.node.children.iter().map(|node| Part { text: self.text, node }).collect()
    }

    fn indent(self) -> &'a str {
        let line = &self.text[self.text[..self.node.start()].rfind('\n').map_or(0, |end| end + 1)..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// Its key and value, freshly laid out.
    fn entry(self, indent: &str) -> String {
        self.key().map_or(String::new(), |key| format!("{key}: ")) + &self.layout(indent)
    }

    fn layout(self, indent: &str) -> String {
        let Some(head) = self.node.head(self.text) else { return self.value().to_owned() };
        let (closing, children) = (&self.value()[self.value().len() - 1..], self.children());
        let deeper = format!("{indent}{INDENT}");
        let entries: Vec<String> = children.iter().map(|child| child.entry(&deeper)).collect();
        let line = format!("{head}{}{closing}", entries.join(", "));
        // Points stay on one line, but the rows of a grid of tiles stand one under another.
        let is_point =
            |part: Part| part.children().iter().all(|inner| inner.key().is_none() && inner.node.bracket.is_none());
        let is_row = match self.key() {
            Some("rows") => true,
            Some("points") if children.first().copied().is_some_and(is_point) => false,
            _ => children.first().is_some_and(|first| first.node.bracket.is_some()),
        };
        let is_table = entries.len() > 1 && (closing == "}" || (closing == "]" && is_row));
        let is_one_string = matches!(children[..], [only] if only.node.bracket.is_none());
        if is_one_string || (!is_table && indent.len() + line.len() < LINE_WIDTH && !line.contains('\n')) {
            return line;
        }
        format!(
            "{head}\n{}{indent}{closing}",
            entries.iter().map(|entry| format!("{deeper}{entry},\n")).collect::<String>()
        )
    }
}

fn serialised(scene: &Scene) -> Option<(String, Node)> {
    let text = ron_options().to_string_pretty(scene, PrettyConfig::new().depth_limit(0).escape_strings(false)).ok()?;
    Node::parse(&text).ok().map(|node| (text, node))
}

/// A scene as the text of a new file.
pub(super) fn write(scene: &Scene) -> String {
    serialised(scene).map_or(String::new(), |(text, node)| Part { text: &text, node: &node }.layout("") + "\n")
}

/// `text`, which holds `old`, changed to hold `new`.
pub(super) fn rewrite(text: &str, old: &Scene, new: &Scene) -> Option<String> {
    let (root, (old_text, old), (new_text, new)) = (Node::parse(text).ok()?, serialised(old)?, serialised(new)?);
    let parts = [(text, &root), (&old_text, &old), (&new_text, &new)].map(|(text, node)| Part { text, node });
    Some(format!("{}{}{}", &text[..root.value.start], merged(parts), &text[root.value.end..]))
}

fn merged([written, old, new]: [Part; 3]) -> String {
    if old.value() == new.value() {
        return written.value().to_owned();
    }
    let is_same_kind = old.node.head(old.text) == new.node.head(new.text);
    let is_bare = std::ptr::eq(written.node, written.node.unwrapped(written.text));
    match written.node.bracket {
        Some(bracket) if is_same_kind && is_bare && new.node.bracket.is_some() && !written.node.children.is_empty() => {
            merged_children(bracket, [written, old, new])
        }
        _ => new.layout(written.indent()),
    }
}

fn merged_children(bracket: usize, [written, old, new]: [Part; 3]) -> String {
    let (text, end) = (written.text, written.node.value.end);
    let (entries, olds, news) = (written.children(), old.children(), new.children());
    // An entry owns the comments above it, and the rest of its last line.
    let mut bounds = vec![bracket + 1];
    for (index, entry) in entries.iter().enumerate() {
        let gap = &text[entry.node.value.end..entries.get(index + 1).map_or(end - 1, |next| next.node.start())];
        let comma = if gap.trim_start().starts_with(',') { gap.find(',').map_or(0, |comma| comma + 1) } else { 0 };
        bounds.push(entry.node.value.end + gap[comma..].find('\n').map_or(comma, |line| comma + line));
    }
    let mut pieces = Vec::new();
    for (source, previous, current) in pairing(&entries, &olds, &news) {
        pieces.push(match (source, current) {
            (Some(index), _) => {
                let entry = entries[index];
                let value = match (previous, current) {
                    (Some(previous), Some(current)) => merged([entry, previous, current]),
                    (None, Some(current)) => current.layout(entry.indent()),
                    _ => entry.value().to_owned(),
                };
                let before = &text[bounds[index]..entry.node.value.start];
                (format!("{before}{value}"), &text[entry.node.value.end..bounds[index + 1]])
            }
            (None, Some(current)) => {
                let last = entries[entries.len() - 1];
                let has_own_line = text[bounds[entries.len() - 1]..last.node.start()].contains('\n');
                let before = if has_own_line { format!("\n{}", last.indent()) } else { " ".to_owned() };
                (before + &current.entry(last.indent()), if has_own_line { "," } else { "" })
            }
            (None, None) => continue,
        });
    }
    let mut result = text[written.node.value.start..=bracket].to_owned();
    for (index, (entry, after)) in pieces.iter().enumerate() {
        let lacks_comma = index + 1 < pieces.len() && !after.trim_start().starts_with(',');
        result.extend([entry.as_str(), if lacks_comma { "," } else { "" }, after]);
    }
    result + &text[bounds[entries.len()]..end]
}

/// For each entry to write: its index among the written ones, and what it was and is to be.
type Pairing<'a> = Vec<(Option<usize>, Option<Part<'a>>, Option<Part<'a>>)>;

fn pairing<'a>(entries: &[Part<'a>], olds: &[Part<'a>], news: &[Part<'a>]) -> Pairing<'a> {
    let named = |parts: &[Part<'a>], like: Part| parts.iter().copied().find(|part| part.key() == like.key());
    if entries[0].key().is_some() {
        // A field that is written out with its default value is in neither scene's text, and stays.
        let kept =
            entries.iter().enumerate().map(|(index, entry)| (Some(index), named(olds, *entry), named(news, *entry)));
        let is_added = |new: &&Part| {
            named(entries, **new).is_none() && named(olds, **new).is_none_or(|old| old.value() != new.value())
        };
        let added = news.iter().filter(is_added).map(|new| (None, None, Some(*new)));
        return kept.filter(|(_, old, new)| old.is_none() || new.is_some()).chain(added).collect();
    }
    // Items that have only moved keep their text. The others pair up in order.
    let mut unused: Vec<usize> = (0..olds.len().min(entries.len())).collect();
    let mut sources: Vec<Option<usize>> = Vec::new();
    for new in news {
        let same = unused.iter().position(|index| olds[*index].value() == new.value());
        sources.push(same.map(|position| unused.remove(position)));
    }
    let mut unused = unused.into_iter();
    let sources = sources.into_iter().map(|source| source.or_else(|| unused.next()));
    sources.zip(news).map(|(source, new)| (source, source.map(|index| olds[index]), Some(*new))).collect()
}
