//! A label without its markup.

use pulldown_cmark::{Event, Options, Parser};

/// The tags that only style their text. Any other, such as `<script>`, is a part of what the label says.
const STYLES: [&str; 14] = [
    "a", "b", "big", "center", "code", "div", "em", "font", "i", "p", "small", "span", "strong",
    "u",
];

/// What a reader sees of Markdown or HTML, on one line. Text that is struck out stays between `~~`.
pub(super) fn plain_text(markup: &str) -> String {
    if !markup.contains(['*', '_', '`', '<', '&', '\\', '~']) && !markup.contains("](") {
        return one_line(markup);
    }
    // After other text, nothing can start a list, a heading or a quotation.
    const LEAD: &str = "! ";
    let paragraph = format!("{LEAD}{}", one_line(markup));
    let mut text = String::new();
    for event in Parser::new_ext(&paragraph, Options::empty()) {
        match event {
            Event::Text(part) | Event::Code(part) => text += &part,
            Event::InlineHtml(tag) => text += without_style(&tag),
            _ => {}
        }
    }
    one_line(text.strip_prefix('!').unwrap_or(&text))
}

fn without_style(tag: &str) -> &str {
    let name = tag
        .trim_start_matches(['<', '/'])
        .split([' ', '/', '>'])
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    if name == "br" || name == "hr" || tag.starts_with("<!--") {
        " "
    } else if matches!(name.as_str(), "s" | "del" | "strike") {
        "~~"
    } else if STYLES.contains(&name.as_str()) {
        ""
    } else {
        tag
    }
}

pub(super) fn one_line(text: &str) -> String {
    let is_space = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    text.split(is_space)
        .filter(|word| !word.is_empty())
        .collect::<Vec<&str>>()
        .join(" ")
}

/// The letters and digits that `text` starts with, and the rest.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    let end = text.find(|c: char| !c.is_alphanumeric());
    text.split_at(end.unwrap_or(text.len()))
}

pub(super) fn is_dash(c: char) -> bool {
    matches!(c, '-' | '‐' | '‑' | '‒' | '–' | '—' | '−')
}

/// A label as it is compared: with one kind of dash and of quote.
pub(super) fn comparable(label: &str) -> String {
    let plain = |c: char| match c {
        '‘' | '’' => '\'',
        '“' | '”' | '„' | '«' | '»' => '"',
        _ if is_dash(c) => '-',
        _ => c,
    };
    crate::syntax::literal::name(label)
        .chars()
        .map(plain)
        .collect()
}
