//! The statements of a flowchart, read into a chart.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::scanner::{ParseError, Scanner, decoded, is_space};
use crate::diagnostic::{Code, Diagnostic, Source, Span};
use crate::formats::sketch::diagram::{BoxId, Chart, Edge, Group};

/// The statements that only style or describe.
const DECORATIONS: [&str; 5] = ["style", "classDef", "linkStyle", "click", "direction"];
/// `a & b --> c & d` makes an edge for each pair, so a short text can make very many.
const MOST_EDGES: usize = 2_000_000;

struct Parser<'a> {
    scanner: Scanner<'a>,
    chart: Chart,
    open_groups: Vec<Group>,
    /// The boxes that a closed group has, which no other can have too.
    grouped: FxHashSet<BoxId>,
    edge_ids: FxHashSet<&'a str>,
    /// Each id with a class, which may come before its box.
    classes: Vec<(&'a str, &'a str)>,
}

pub(super) fn parse(source: &Arc<Source>, block: Span) -> Result<Chart, Diagnostic> {
    let mut parser = Parser {
        scanner: Scanner::new(source.slice(block), block.start as usize),
        chart: Chart::default(),
        open_groups: Vec::new(),
        grouped: FxHashSet::default(),
        edge_ids: FxHashSet::default(),
        classes: Vec::new(),
    };
    if let Err(fault) = parser.statements() {
        let start = parser.scanner.offset();
        let line = source.line_span(source.line_of(start as u32));
        let place = source.at(Span::new(start, (line.end as usize).max(start)));
        return Err(
            Diagnostic::error(Code::Syntax, "this Mermaid flowchart cannot be read")
                .at(place, fault)
                .with_help("an edge is written `goal[\"Label\"] --> part[\"Label\"]`"),
        );
    }
    if let Some(group) = parser.open_groups.last() {
        let place = source.at(parser.chart.boxes[group.frame].span);
        return Err(
            Diagnostic::error(Code::Syntax, "this subgraph is never closed")
                .at(place, "opened here")
                .with_help("add a line `end`"),
        );
    }
    for (id, class) in parser.classes {
        if let Some(boxed) = parser.chart.find(id) {
            parser.chart.boxes[boxed].classes.push(class.to_owned());
        }
    }
    Ok(parser.chart)
}

fn is_accessibility_text(text: &str) -> bool {
    let after = text
        .strip_prefix("accTitle")
        .or(text.strip_prefix("accDescr"));
    after.is_some_and(|after| after.trim_start().starts_with([':', '{']))
}

impl<'a> Parser<'a> {
    fn statements(&mut self) -> Result<(), ParseError> {
        if !self.scanner.header() {
            return Err("expected a header such as `flowchart TD` or `graph LR`");
        }
        loop {
            self.scanner.skip_blank();
            if self.scanner.rest.is_empty() {
                return Ok(());
            }
            if !self.scanner.eat(";") {
                self.statement()?;
            }
        }
    }

    fn statement(&mut self) -> Result<(), ParseError> {
        let scanner = &mut self.scanner;
        if DECORATIONS.iter().any(|word| scanner.command(word)) {
            self.rest_of_statement();
        } else if is_accessibility_text(scanner.rest) {
            let line = scanner.rest_of_line();
            if line.contains('{') && !line.contains([':', '}']) {
                scanner.skip_past("}");
            }
        } else if scanner.command("class") {
            if let Some((ids, class)) = self.rest_of_statement().trim().rsplit_once(is_space) {
                self.classes
                    .extend(ids.split(',').map(|id| (id.trim(), class)));
            }
        } else if scanner.keyword("subgraph") {
            self.open_group();
        } else if scanner.keyword("end") {
            self.close_group()?;
        } else {
            self.chain()?;
        }
        Ok(())
    }

    fn rest_of_statement(&mut self) -> &'a str {
        let rest = self.scanner.rest;
        let mut is_quoted = false;
        let mut is_end = |c: char| {
            is_quoted ^= c == '"';
            matches!(c, '\n' | '\r') || c == ';' && !is_quoted
        };
        let (statement, after) = rest.split_at(rest.find(&mut is_end).unwrap_or(rest.len()));
        self.scanner.rest = after;
        statement
    }

    /// `subgraph id [Title]`, or `subgraph Title`.
    fn open_group(&mut self) {
        self.scanner.skip_spaces();
        let start = self.scanner.offset();
        let heading = self.rest_of_statement().trim_end();
        let (id, title) = match heading
            .strip_suffix(']')
            .and_then(|heading| heading.split_once('['))
        {
            Some((id, title)) if !id.trim().is_empty() && !id.trim().contains([' ', '"']) => {
                (id.trim(), title)
            }
            _ => (heading.trim_matches('"'), heading),
        };
        let span = Span::new(start, start + heading.len());
        // Several frames may have one title, such as `AND`.
        let is_taken = self
            .chart
            .find(id)
            .is_some_and(|known| self.chart.boxes[known].shape == "subgraph");
        let own_id = if is_taken {
            format!("{id}_{start}")
        } else {
            id.to_owned()
        };
        let frame = self.chart.named(&own_id, span);
        let boxed = &mut self.chart.boxes[frame];
        boxed.label = Some(decoded(title.trim().trim_matches(['"', '“', '”'])));
        boxed.span = span;
        boxed.shape = "subgraph";
        self.open_groups.push(Group {
            frame,
            members: Vec::new(),
        });
    }

    fn close_group(&mut self) -> Result<(), ParseError> {
        let mut group = self
            .open_groups
            .pop()
            .ok_or("this `end` has no matching `subgraph`")?;
        let frame = group.frame;
        group
            .members
            .retain(|&member| member != frame && self.grouped.insert(member));
        if let Some(outer) = self.open_groups.last_mut() {
            outer.members.push(frame);
        }
        self.chart.groups.push(group);
        Ok(())
    }

    /// `a --> b & c --> d`
    fn chain(&mut self) -> Result<(), ParseError> {
        let mut start = self.scanner.offset();
        let mut sources = self.nodes()?;
        while !self.scanner.is_at_end_of_statement() || self.link_follows_on_next_line() {
            self.edge_id();
            let arrow = self
                .scanner
                .arrow()?
                .ok_or("expected a link such as `-->`, or the end of the line")?;
            if arrow.is_two_way {
                return Err("this link runs both ways, so either end could be the goal");
            }
            self.scanner.skip_blank();
            let targets_start = self.scanner.offset();
            let targets = self.nodes()?;
            if self.chart.edges.len() + sources.len().saturating_mul(targets.len()) > MOST_EDGES {
                return Err("with this, the chart has over two million edges");
            }
            for &from in sources.iter().filter(|_| !arrow.is_invisible) {
                self.chart.edges.extend(targets.iter().map(|&to| Edge {
                    from,
                    to,
                    label: arrow.label.clone(),
                    span: Span::new(start, self.scanner.offset()),
                    is_dotted: arrow.is_dotted,
                }));
            }
            (sources, start) = (targets, targets_start);
        }
        Ok(())
    }

    fn link_follows_on_next_line(&mut self) -> bool {
        let next = self.scanner.rest.trim_start();
        let follows = ["--", "==", "-."]
            .iter()
            .any(|start| next.starts_with(start));
        if follows {
            self.scanner.rest = next;
        }
        follows
    }

    /// The `e1@` of `a e1@--> b`.
    fn edge_id(&mut self) {
        let rest = self.scanner.rest;
        let length = rest
            .find(|c: char| !c.is_alphanumeric() && c != '_')
            .unwrap_or(0);
        if length > 0
            && let Some(after) = rest[length..].strip_prefix('@')
        {
            self.edge_ids.insert(&rest[..length]);
            self.scanner.rest = after;
        }
    }

    /// `a & b`
    fn nodes(&mut self) -> Result<Vec<BoxId>, ParseError> {
        let mut nodes = Vec::new();
        loop {
            nodes.extend(self.node()?);
            let after = self.scanner.rest.trim_start_matches(is_space);
            let Some(after) = after.strip_prefix('&') else {
                return Ok(nodes);
            };
            self.scanner.rest = after.trim_start();
        }
    }

    /// None if the id is that of an edge, which is given a style.
    fn node(&mut self) -> Result<Option<BoxId>, ParseError> {
        let start = self.scanner.offset();
        let id = self.scanner.id();
        if id.is_empty() {
            return Err("expected the id of a node");
        }
        let shape = self.scanner.shape()?;
        let span = Span::new(start, self.scanner.offset());
        if self.scanner.eat(":::") {
            self.classes.push((id, self.scanner.id()));
        }
        if self.edge_ids.contains(id) {
            return Ok(None);
        }
        let node = self.chart.named(id, span);
        let boxed = &mut self.chart.boxes[node];
        if let Some(shape) = shape.filter(|shape| shape.label.is_some()) {
            boxed.label = shape.label;
            boxed.shape = shape.opener;
        }
        if let Some(group) = self.open_groups.last_mut() {
            group.members.push(node);
        }
        Ok(Some(node))
    }
}
