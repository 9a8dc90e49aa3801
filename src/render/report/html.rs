//! Writes a document as one HTML file that makes no request.

use super::document::{
    Block, Card, Document, FOOTNOTE, HeatMap, Highlight, Section, Table, Text, TextStyle, Tone,
};
use crate::formats::xml::escape;
use crate::render::picture;
use crate::render::table::Align;

const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
/// How many shades of heat the style sheet has.
const SHADES: f64 = 5.0;

pub(super) fn page(document: &Document) -> String {
    let mut body = String::new();
    // The first screen is for the first section, so the contents follow it.
    if let Some((first, rest)) = document.sections.split_first() {
        let link =
            |part: &Section| format!("<a href=\"#{}\">{}</a>", part.id, escape(&part.heading));
        body += &section(first, 2);
        body += &format!(
            "<nav aria-label=\"Contents\">{}</nav>\n",
            rest.iter().map(link).collect::<String>()
        );
        body.extend(rest.iter().map(|part| section(part, 2)));
    }
    let mut network = String::new();
    if document.has_network {
        network = picture::network::STYLE.to_owned() + include_str!("network.css");
    }
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{picture}{style}{tree}{network}</style>\n</head>\n<body>\n<header>\n<h1>{title}</h1>\n{lead}</header>\n\
         <main>\n{body}</main>\n<footer>{FOOTNOTE}</footer>\n<script>\n{script}</script>\n</body>\n</html>\n",
        title = escape(&document.title),
        lead = blocks(&document.lead, 1),
        picture = picture::STYLE,
        style = include_str!("report.css"),
        tree = include_str!("tree.css"),
        script = include_str!("report.js"),
    )
}

/// `level` is that of its heading.
fn section(own: &Section, level: usize) -> String {
    let tag = if own.is_goal { "article" } else { "section" };
    let mut out = format!(
        "<{tag} id=\"{}\">\n<h{level}>{}</h{level}>\n",
        own.id,
        escape(&own.heading)
    );
    out += &blocks(&own.blocks, level);
    for part in &own.parts {
        out += &section(part, level + 1);
    }
    out + &format!("</{tag}>\n")
}

fn blocks(blocks: &[Block], level: usize) -> String {
    blocks.iter().map(|one| block(one, level + 1)).collect()
}

fn block(block: &Block, level: usize) -> String {
    match block {
        Block::Paragraph(tone, words) => {
            let class = match tone {
                Tone::Plain => "",
                Tone::Verdict => " class=\"verdict\"",
                Tone::Aside => " class=\"aside\"",
                Tone::Problem => " class=\"problem\"",
            };
            format!("<p{class}>{}</p>\n", text(words))
        }
        Block::Subheading(heading) => format!("<h{level}>{}</h{level}>\n", escape(heading)),
        Block::Numbered(items) => list("ol", items),
        Block::Bullets(items) => list("ul", items),
        Block::Table(own) => table(own),
        Block::Cards(cards) => {
            let cards: String = cards.iter().map(|one| card(one, level)).collect();
            format!("<div class=\"cards\">\n{cards}</div>\n")
        }
        Block::HeatMap(own) => heat_map(own),
        Block::Plot(html) | Block::Written(html) => html.clone(),
    }
}

fn text(text: &Text) -> String {
    let mut out = String::new();
    for (look, words) in &text.0 {
        let words = escape(words);
        out += &match look {
            TextStyle::Plain => words,
            TextStyle::Strong => format!("<strong>{words}</strong>"),
            TextStyle::Label => format!("<em>{words}</em>"),
            TextStyle::Faint => format!("<span class=\"faint\">{words}</span>"),
            TextStyle::Code => format!("<code>{words}</code>"),
            TextStyle::Link(target) => format!(
                "<a href=\"{}\" rel=\"noreferrer\">{words}</a>",
                escape(target)
            ),
        };
    }
    out
}

fn list(tag: &str, items: &[Text]) -> String {
    let items: String = items
        .iter()
        .map(|item| format!("<li>{}</li>\n", text(item)))
        .collect();
    format!("<{tag}>\n{items}</{tag}>\n")
}

/// The attributes that make an element light something up.
pub(super) fn highlight(highlight: Option<&Highlight>) -> String {
    let Some(Highlight {
        route,
        steps,
        caption,
    }) = highlight
    else {
        return String::new();
    };
    let nodes: Vec<String> = route.nodes.iter().map(ToString::to_string).collect();
    let edges: Vec<String> = route
        .edges
        .iter()
        .map(|edge| format!("{}-{}", edge.gate, edge.member))
        .collect();
    let mut out = format!(
        r#" tabindex="0" data-nodes="{}" data-edges="{}" data-caption="{}""#,
        nodes.join(" "),
        edges.join(" "),
        escape(caption)
    );
    if !steps.is_empty() {
        let steps: Vec<String> = steps.iter().map(ToString::to_string).collect();
        out += &format!(r#" data-steps="{}""#, steps.join(" "));
    }
    out
}

fn card(card: &Card, level: usize) -> String {
    let mut out = format!(
        "<div class=\"card\"{}><h{level}>{}</h{level}>\n",
        highlight(card.highlight.as_ref()),
        text(&card.title)
    );
    if !card.figure.is_empty() {
        out += &format!("<p class=\"figure\">{}</p>\n", text(&card.figure));
    }
    out + &blocks(&card.blocks, level) + "</div>\n"
}

fn table(table: &Table) -> String {
    let cell = |tag: &str, html: &str, align: Align| match align {
        Align::Left => format!("<{tag}>{html}</{tag}>"),
        Align::Right => format!("<{tag} class=\"number\">{html}</{tag}>"),
    };
    let mut out = "<div class=\"scroll\"><table>".to_owned();
    if table.columns.iter().any(|(heading, _)| !heading.is_empty()) {
        out += "<thead><tr>";
        for (heading, align) in &table.columns {
            out += &cell("th", &escape(heading), *align);
        }
        out += "</tr></thead>";
    }
    out += "<tbody>\n";
    for row in &table.rows {
        out += &format!("<tr{}>", highlight(row.highlight.as_ref()));
        for (words, (_, align)) in row.cells.iter().zip(&table.columns) {
            out += &cell("td", &text(words), *align);
        }
        out += "</tr>\n";
    }
    out + "</tbody></table></div>\n"
}

fn heat_map(map: &HeatMap) -> String {
    let mut out = format!(
        "<div class=\"scroll\"><table class=\"heat\"><thead><tr><th>{}</th>",
        escape(&map.axes)
    );
    for column in &map.columns {
        out += &format!("<th scope=\"col\">{}</th>", escape(column));
    }
    out += "</tr></thead><tbody>\n";
    for (heading, fields) in &map.rows {
        out += &format!("<tr><th scope=\"row\">{}</th>", escape(heading));
        for field in fields {
            let shade = (field.heat * (SHADES - 1.0)).round();
            out += &format!("<td class=\"heat-{shade}\"><b>{}</b>", escape(&field.risk));
            for entry in &field.entries {
                out += &format!("<span>{}</span>", escape(entry));
            }
            out += "</td>";
        }
        out += "</tr>\n";
    }
    out + "</tbody></table></div>\n"
}
