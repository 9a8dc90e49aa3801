//! Reads ADTool's XML.

use rustc_hash::{FxHashMap, FxHashSet};

use super::domains::{Class, Spelling};
use super::tree::{self, Given, Occurrence, note};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Sink};
use crate::formats::Repeats;
use crate::formats::draft::Draft;
use crate::formats::naming::{Namer, name_from};
use crate::formats::xml::{Document, Element, HINT};
use crate::model::Kind;

pub(in crate::formats) fn read(document: &Document, repeats: Repeats, sink: &mut Sink) -> Option<Draft> {
    let root = document.root();
    let mut reader = Reader {
        sink,
        attributes: FxHashMap::default(),
        namer: Namer::default(),
        preamble: Vec::new(),
        chances: Vec::new(),
        mentioned: FxHashSet::default(),
    };
    let mut tops = Vec::new();
    for child in root.children() {
        match () {
            () if child.is("node") => tops.push(child),
            () if child.is("domain") => reader.domain(child),
            () => reader.leave_out(child),
        }
    }
    let [top] = tops[..] else {
        let place = tops.get(1).map_or(root.place(), |second| second.place());
        let label = if tops.is_empty() { "there is no `node` in this" } else { "a second tree" };
        reader.sink.push(Diagnostic::error(Code::NoGoal, "an ADTool file holds exactly one tree").at(place, label));
        return None;
    };
    let (mut occurrences, mut waiting) = (Vec::new(), vec![(top, None)]);
    while let Some((element, parent)) = waiting.pop() {
        let first_child = waiting.len();
        waiting
            .extend(element.children().filter(|child| child.is("node")).map(|child| (child, Some(occurrences.len()))));
        waiting[first_child..].reverse();
        let has_children = waiting[first_child..].iter().any(|&(child, _)| !switches_role(child).unwrap_or(false));
        let is_counter = switches_role(element).map_err(|problem| reader.sink.push(problem)).unwrap_or(false);
        let mut occurrence = reader.node(element, parent.map(|parent| (parent, is_counter)));
        occurrence.refinement = has_children.then(|| reader.refinement(element, root.is("adtree"))).flatten();
        occurrences.push(occurrence);
    }
    let Reader { sink, preamble, chances, .. } = reader;
    let facts = root
        .attributes()
        .filter(|(name, _)| !name.to_lowercase().ends_with("schemalocation"))
        .map(|(name, value)| (format!("{name}: {value}"), root.place()));
    let comments = facts.chain(document.comments.iter().cloned()).collect();
    Some(Draft { preamble, comments, ..tree::draft(occurrences, repeats, &chances, sink) })
}

fn switches_role(node: Element) -> Result<bool, Diagnostic> {
    match &*node.attribute("switchRole").unwrap_or_default().to_lowercase() {
        "yes" | "true" | "1" => Ok(true),
        "no" | "false" | "0" | "" => Ok(false),
        other => Err(Diagnostic::error(Code::BadValue, format!("{} is not a value of `switchRole`", quoted(other)))
            .at(node.place(), "expected `yes` or `no`")),
    }
}

struct Reader<'a> {
    sink: &'a mut Sink,
    /// By the domain's id, or the TREsPASS parameter's name. None for one that cannot be read.
    attributes: FxHashMap<String, Option<(String, Spelling)>>,
    namer: Namer,
    preamble: Vec<(String, Place)>,
    /// The attributes under which a defence with no value has the chance 0.
    chances: Vec<(String, &'static str)>,
    /// What has been said, and need not be said again.
    mentioned: FxHashSet<String>,
}

impl Reader<'_> {
    fn leave_out(&mut self, element: Element) {
        if !element.is(HINT) && self.mentioned.insert(element.name().to_owned()) {
            self.sink.warning(|| {
                Diagnostic::warning(Code::Conversion, format!("{} elements are left out", quoted(element.name())))
                    .at(element.place(), "the first of them")
            });
        }
    }

    fn keep_as_comment(&mut self, what: &str, text: String, element: Element, occurrence: &mut Occurrence) {
        occurrence.comments.push(text);
        if self.mentioned.insert(what.to_owned()) {
            self.sink.warning(|| {
                Diagnostic::warning(Code::Conversion, format!("{what} is kept as a comment only"))
                    .at(element.place(), "the first place")
            });
        }
    }

    fn domain(&mut self, element: Element) {
        let written = element.child("class").map(Element::text).unwrap_or_default();
        let range = element.child("range").map(|range| (range, Spelling::Bounded.read(&range.text())));
        if let Some((range, None)) = range {
            self.sink
                .push(Diagnostic::error(Code::BadValue, "a range is a whole number").at(range.place(), "this is not"));
        }
        let range = range.and_then(|(_, range)| range?.parse().ok()).filter(|range: &f64| range.is_finite());
        let class = Class::named(written.rsplit('.').next().unwrap_or_default(), range);
        self.declare(element.attribute("id").unwrap_or_default(), class, &written, element);
    }

    fn declare(&mut self, key: &str, class: Option<Class>, written: &str, element: Element) {
        if self.attributes.contains_key(key) {
            return self.sink.push(
                Diagnostic::error(Code::DuplicateName, format!("the domain {} is declared twice", quoted(key)))
                    .at(element.place(), "again here"),
            );
        }
        let attribute = class.map(|class| {
            let name = self.namer.unique(name_from(element.hint("attribute").unwrap_or(class.attribute)));
            self.preamble.push((class.declarations(&name, element.hint("unit")), element.place()));
            self.chances.extend((class.attribute == "prob").then(|| (name.clone(), "0")));
            (name, class.spelling)
        });
        if attribute.is_none() {
            self.sink.warning(|| {
                Diagnostic::warning(Code::Conversion, format!("the domain {} is not known", quoted(written)))
                    .at(element.place(), "its values are kept as comments only")
            });
        }
        self.attributes.insert(key.to_owned(), attribute);
    }

    fn node(&mut self, element: Element, parent: Option<(usize, bool)>) -> Occurrence {
        let mut occurrence = Occurrence {
            name: element.hint("name").map(str::to_owned),
            end: element.close(),
            ..Occurrence::new(parent, element.place())
        };
        let unknown =
            element.attributes().filter(|(name, _)| !["refinement", "switchrole"].contains(&&*name.to_lowercase()));
        for (name, value) in unknown {
            self.keep_as_comment(
                &format!("the attribute {}", quoted(name)),
                format!("{name}: {value}"),
                element,
                &mut occurrence,
            );
        }
        if !element.text().is_empty() {
            self.keep_as_comment("text outside a `label`", element.text(), element, &mut occurrence);
        }
        for child in element.children() {
            match &*child.name().to_lowercase() {
                "label" if occurrence.label.is_some() => {
                    self.keep_as_comment("a second `label`", child.text(), child, &mut occurrence)
                }
                "label" => {
                    occurrence.label = Some(child.text()).filter(|label| !label.is_empty());
                    child.children().for_each(|markup| self.leave_out(markup));
                }
                "comment" => occurrence.comments.extend(Some(child.text()).filter(|comment| !comment.is_empty())),
                "parameter" => self.parameter(child, &mut occurrence),
                // A ranking is ADTool's output.
                "node" | "ranking" => {}
                _ => self.leave_out(child),
            }
        }
        occurrence
    }

    fn parameter(&mut self, element: Element, occurrence: &mut Occurrence) {
        let text = element.text();
        if text.is_empty()
            || element
                .attribute("category")
                .is_some_and(|category| ["default", "derived"].contains(&&*category.to_lowercase()))
        {
            return;
        }
        let (id, name) = (element.attribute("domainId"), element.attribute("name"));
        let key = id.or(name).unwrap_or_default();
        if !self.attributes.contains_key(key) {
            let class = match id {
                Some(id) => Class::named(id.trim_end_matches(|c: char| c.is_ascii_digit()), None),
                None => Class::of_parameter(key, &text),
            };
            if id.is_some() && class.is_some() {
                self.sink.warning(|| {
                    Diagnostic::warning(Code::Conversion, format!("no `domain` element has the id {}", quoted(key)))
                        .at(element.place(), "its class is taken from the id")
                });
            }
            self.declare(key, class, key, element);
        }
        let Some((attribute, spelling)) = self.attributes.get(key).cloned().flatten() else {
            return occurrence.comments.push(format!("{key} = {text}"));
        };
        match spelling.read(&text) {
            Some(value) => occurrence.values.push(Given { attribute, value, place: element.place() }),
            None => self.sink.error(|| {
                Diagnostic::error(Code::BadValue, format!("{} is not a value of {}", quoted(&text), quoted(key)))
                    .at(element.place(), format!("expected {}", spelling.describe()))
            }),
        }
    }

    fn refinement(&mut self, element: Element, is_adtree: bool) -> Option<Kind> {
        let written = element.attribute("refinement").unwrap_or_default();
        let kind = match &*written.to_lowercase() {
            "" | "disjunctive" | "disjuctive" | "or" => Kind::Or,
            "conjunctive" | "conjuctive" | "and" => Kind::And,
            "sequential" | "sand" => Kind::Sand,
            _ => {
                let message = format!("there is no refinement called {}", quoted(written));
                self.sink.error(|| {
                    Diagnostic::error(Code::Unsupported, message)
                        .at(element.place(), "expected `disjunctive`, `conjunctive` or `sequential`")
                });
                return None;
            }
        };
        if kind == Kind::Sand && is_adtree && self.mentioned.insert("=sequential".to_owned()) {
            self.sink.push(note(
                "`sequential` is read as `sand` on the attacker's side",
                element.place(),
                "in an `adtree`, ADTool reads this as AND",
            ));
        }
        Some(kind)
    }
}
