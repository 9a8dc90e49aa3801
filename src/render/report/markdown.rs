//! Writes a document as Markdown, for a repository's docs.

use super::document::{
    Block, Card, Document, FOOTNOTE, HeatMap, Section, Table, Text, TextStyle, Tone,
};
use crate::diagnostic::wording::printable;
use crate::render::markdown::{self, escape};

pub(super) fn page(document: &Document) -> String {
    let mut out = heading(1, &escape(&document.title)) + &blocks(&document.lead, 1);
    for part in &document.sections {
        out += &section(part, 2);
    }
    out + FOOTNOTE + "\n"
}

fn heading(level: usize, markdown: &str) -> String {
    format!("{} {markdown}\n\n", "#".repeat(level))
}

fn section(own: &Section, level: usize) -> String {
    let mut out = heading(level, &escape(&own.heading)) + &blocks(&own.blocks, level);
    for part in &own.parts {
        out += &section(part, level + 1);
    }
    out
}

fn blocks(blocks: &[Block], level: usize) -> String {
    blocks.iter().map(|one| block(one, level + 1)).collect()
}

fn block(block: &Block, level: usize) -> String {
    match block {
        Block::Paragraph(Tone::Problem, words) => format!("> {}\n\n", text(words)),
        Block::Paragraph(_, words) => text(words) + "\n\n",
        Block::Subheading(words) => heading(level, &escape(words)),
        Block::Numbered(items) => list(items, |number| format!("{number}.")),
        Block::Bullets(items) => list(items, |_| "-".to_owned()),
        Block::Table(own) => table(own),
        Block::Cards(cards) => cards.iter().map(|one| card(one, level)).collect(),
        Block::HeatMap(own) => heat_map(own),
        Block::Plot(_) => String::new(),
        Block::Written(markdown) => markdown.clone(),
    }
}

/// More backticks than any run of them in `text`, and at least `least`.
fn fence_for(text: &str, least: usize) -> String {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(least.max(longest + 1))
}

pub(super) fn fenced(language: &str, code: &str) -> String {
    let fence = fence_for(code, 3);
    format!("{fence}{language}\n{}\n{fence}\n\n", code.trim_end())
}

fn text(text: &Text) -> String {
    let mut out = String::new();
    for (look, words) in &text.0 {
        out += &match look {
            TextStyle::Strong => format!("**{}**", escape(words.trim())),
            TextStyle::Label => format!("*{}*", escape(words.trim())),
            // Within a table, a bar would end the cell even in code.
            TextStyle::Code if !words.contains(['`', '|']) => format!("`{}`", printable(words)),
            // Code hosts make their own anchors, so only outside links are kept.
            TextStyle::Link(target) if !target.starts_with('#') => {
                format!("[{}]({target})", escape(words))
            }
            TextStyle::Plain | TextStyle::Faint | TextStyle::Code | TextStyle::Link(_) => {
                escape(words)
            }
        };
    }
    out.trim().to_owned()
}

fn list(items: &[Text], marker: fn(usize) -> String) -> String {
    let mut out = String::new();
    for (number, item) in (1..).zip(items) {
        out += &format!("{} {}\n", marker(number), text(item));
    }
    out + "\n"
}

fn card(card: &Card, level: usize) -> String {
    let mut out = heading(level, &text(&card.title));
    if !card.figure.is_empty() {
        out += &(text(&card.figure) + "\n\n");
    }
    out + &blocks(&card.blocks, level)
}

fn grid(headings: &[String], rows: &[Vec<String>]) -> String {
    markdown::table(&Vec::from_iter(headings.iter().map(String::as_str)), rows) + "\n"
}

fn table(table: &Table) -> String {
    let headings: Vec<String> = table
        .columns
        .iter()
        .map(|(heading, _)| escape(heading))
        .collect();
    let rows: Vec<Vec<String>> = table
        .rows
        .iter()
        .map(|row| row.cells.iter().map(text).collect())
        .collect();
    grid(&headings, &rows)
}

fn heat_map(map: &HeatMap) -> String {
    let headings: Vec<String> = [&map.axes]
        .into_iter()
        .chain(&map.columns)
        .map(|heading| escape(heading))
        .collect();
    let mut rows = Vec::new();
    for (heading, fields) in &map.rows {
        let mut cells = vec![escape(heading)];
        for field in fields {
            cells.push(match &field.entries[..] {
                [] => escape(&field.risk),
                entries => format!(
                    "**{}**: {}",
                    escape(&field.risk),
                    escape(&entries.join("; "))
                ),
            });
        }
        rows.push(cells);
    }
    grid(&headings, &rows)
}
