//! Tells a file's format from its content, or from its extension if the content is ambiguous.

use std::path::Path;

use super::reading::InputFormat;
use super::{adtool, galileo, sketch};
use crate::diagnostic::Source;
use crate::syntax::is_well_formed;
use crate::syntax::token::{Token, lex};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Atl,
    /// ADTool or Open-PSA, as the root element says.
    Xml,
    AdtoolTerm,
    Galileo,
    Markdown,
    Outline,
    Mermaid,
    PlantUml,
    Deciduous,
    /// One that is not read, by what it looks like.
    Other(&'static str),
}

pub(super) const WHAT_IS_READ: &str = "atl reads ATL, outlines and lists in text or Markdown, Mermaid flowcharts, PlantUML, \
    Deciduous, ADTool, Open-PSA and Galileo; `--from FORMAT` overrides the guess";

fn extension(source: &Source) -> String {
    Path::new(source.name())
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

fn first_token(text: &str) -> Option<Token> {
    lex(text)
        .map(|lexeme| lexeme.token)
        .find(|token| !token.is_comment())
}

impl Format {
    /// Completes "read as ...".
    pub fn name(self) -> &'static str {
        match self {
            Format::Atl => "ATL",
            Format::Xml => "XML",
            Format::AdtoolTerm => "a term of ADTool",
            Format::Galileo => "Galileo",
            Format::Markdown => "Markdown",
            Format::Outline => "an outline",
            Format::Mermaid => "a Mermaid flowchart",
            Format::PlantUml => "PlantUML",
            Format::Deciduous => "Deciduous",
            Format::Other(name) => name,
        }
    }

    pub fn is_sketch(self) -> bool {
        matches!(
            self,
            Format::Markdown
                | Format::Outline
                | Format::Mermaid
                | Format::PlantUml
                | Format::Deciduous
        )
    }

    /// In a `.atl` file, `AND(a, b)` is a mistake and not one of ADTool's terms, and nothing is a sketch.
    pub fn of(source: &Source, stated: Option<InputFormat>) -> Format {
        match Format::to_import(source, stated) {
            Format::AdtoolTerm if stated.is_none() && extension(source) == "atl" => Format::Atl,
            format => format,
        }
    }

    /// Like [`Self::of`], for a file that the user wants to convert.
    pub fn to_import(source: &Source, stated: Option<InputFormat>) -> Format {
        if let Some(stated) = stated {
            return Format::stated(source, stated);
        }
        if let Some(format) = Format::of_a_tool(source) {
            return format;
        }
        if extension(source) == "atl" || is_well_formed(source) {
            return Format::Atl;
        }
        Format::resembled(source).unwrap_or(Format::Atl)
    }

    fn stated(source: &Source, stated: InputFormat) -> Format {
        match stated {
            InputFormat::Atl => Format::Atl,
            InputFormat::Markdown => Format::Markdown,
            InputFormat::Outline => Format::Outline,
            InputFormat::Mermaid | InputFormat::Plantuml
                if source.text().contains("```") && !sketch::is_flowchart(source.text()) =>
            {
                Format::Markdown
            }
            InputFormat::Mermaid => Format::Mermaid,
            InputFormat::Plantuml => Format::PlantUml,
            InputFormat::Deciduous => Format::Deciduous,
            InputFormat::Adtool if first_token(source.text()) != Some(Token::Less) => {
                Format::AdtoolTerm
            }
            InputFormat::Adtool | InputFormat::OpenPsa => Format::Xml,
            InputFormat::Galileo => Format::Galileo,
        }
    }

    /// ADTool, Open-PSA or Galileo. Markdown may start with HTML, and any prose may have their words.
    fn of_a_tool(source: &Source) -> Option<Format> {
        let text = source.text();
        let first = first_token(text)?;
        let is_prose =
            || matches!(&*extension(source), "md" | "markdown") || sketch::is_markdown(text);
        if first == Token::Less {
            let has_root = ["<adtree", "<sandtree", "opsa-mef"]
                .iter()
                .any(|root| text.contains(root));
            return (has_root || !is_prose()).then_some(Format::Xml);
        }
        if adtool::is_term(text) {
            return Some(Format::AdtoolTerm);
        }
        if first.is_keyword() || !galileo::has_top_level(text) {
            return None;
        }
        let is_statement = |line: &str| {
            let after_comment = line.rsplit("*/").next().unwrap_or(line).trim_start();
            after_comment
                .get(..8)
                .is_some_and(|word| word.eq_ignore_ascii_case("toplevel"))
        };
        text.split([';', '\n', '\r'])
            .any(is_statement)
            .then_some(Format::Galileo)
    }

    /// What a text that is not valid ATL looks like, unless that is ATL with mistakes.
    pub fn resembled(source: &Source) -> Option<Format> {
        let text = source.text();
        let start = text.trim_start();
        let extension = extension(source);
        if let Some(name) = unread(source, &extension) {
            return Some(Format::Other(name));
        }
        if sketch::is_flowchart(text) {
            return Some(Format::Mermaid);
        }
        if matches!(&*extension, "md" | "markdown" | "mdx") {
            return Some(Format::Markdown);
        }
        if sketch::is_deciduous(text) && !text.contains("```") {
            return Some(Format::Deciduous);
        }
        match &*extension {
            "mmd" | "mermaid" => {
                return Some(Format::Other("a Mermaid diagram that is not a flowchart"));
            }
            "yaml" | "yml" => return Some(Format::Other("YAML that is not Deciduous")),
            "csv" | "tsv" => return Some(Format::Other("a sheet, which only a model can import")),
            "puml" | "plantuml" | "pu" => return Some(Format::PlantUml),
            _ => {}
        }
        if start.starts_with("@start") || start.starts_with('\'') && text.contains("@startuml") {
            Some(Format::PlantUml)
        } else if resembles_atl(text) {
            None
        } else if is_yaml(text) {
            Some(Format::Other("YAML that is not Deciduous"))
        } else if sketch::is_markdown(text) && !sketch::is_plain_outline(source) {
            Some(Format::Markdown)
        } else {
            sketch::is_outline(source).then_some(Format::Outline)
        }
    }
}

/// The name of a format that is known by its start, and is not read.
fn unread(source: &Source, extension: &str) -> Option<&'static str> {
    let text = source.text();
    let start = text.trim_start();
    if text.starts_with("%PDF") || text.starts_with("PK\u{3}\u{4}") || text.starts_with("‰PNG") {
        return Some("a picture, a document or an archive");
    }
    let words: Vec<&str> = lex(text)
        .filter(|lexeme| !lexeme.token.is_comment() && lexeme.token != Token::HashComment)
        .take(4)
        .map(|lexeme| source.slice(lexeme.span))
        .collect();
    let is_graph = words
        .iter()
        .take(2)
        .any(|word| word.eq_ignore_ascii_case("digraph") || word.eq_ignore_ascii_case("graph"));
    if is_graph
        && words.contains(&"{")
        && !sketch::is_flowchart(text)
        && !matches!(words[0], "or" | "and" | "sand" | "step" | "defence")
    {
        return Some("Graphviz's DOT");
    }
    let after_bracket = start.strip_prefix(['{', '[']).map(str::trim_start);
    if after_bracket.is_some_and(|rest| rest.starts_with(['"', '{', '}']))
        || matches!(extension, "json" | "afb" | "mup")
    {
        return Some(
            if text.contains("attack-flow") || text.contains("attack_flow") || extension == "afb" {
                "an Attack Flow"
            } else if text.contains("\"ideas\"") {
                "a MindMup map"
            } else {
                "JSON"
            },
        );
    }
    None
}

/// Whether some line starts as a declaration of ATL does.
fn resembles_atl(text: &str) -> bool {
    let is_declaration = |line: &str| {
        let tokens: Vec<Token> = lex(line).take(8).map(|lexeme| lexeme.token).collect();
        let is_lower_case = line
            .trim_start()
            .starts_with(|c: char| c.is_ascii_lowercase());
        match tokens[..] {
            [first, ..] if first.is_operator() && tokens.contains(&Token::OpenBrace) => true,
            [Token::Step | Token::Defence, Token::Name] | [Token::Import, Token::String] => {
                is_lower_case
            }
            [
                Token::Step | Token::Defence,
                Token::Name,
                Token::String | Token::OpenBracket | Token::Tag,
                ..,
            ] => is_lower_case,
            [
                Token::Attribute | Token::Domain,
                Token::Name,
                Token::Colon | Token::Equals,
                ..,
            ] => is_lower_case,
            _ => tokens.last() == Some(&Token::OpenBrace),
        }
    };
    // A fence may show any language.
    let before_fences = text.split("```").next().unwrap_or(text);
    before_fences
        .split(['\n', '\r'])
        .take(2000)
        .any(is_declaration)
}

/// Whether most lines start with a key in lower case.
fn is_yaml(text: &str) -> bool {
    let lines: Vec<&str> = text
        .lines()
        .take(200)
        .map(|line| line.trim_start_matches([' ', '-']))
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .collect();
    let has_key = |line: &&&str| {
        line.split_once(':').is_some_and(|(key, _)| {
            key.starts_with(|c: char| c.is_ascii_lowercase()) && !key.contains([' ', '('])
        })
    };
    lines.len() > 2 && 3 * lines.iter().filter(has_key).count() >= 2 * lines.len()
}
