//! Reads ADTool's `domain` elements as attributes, and the `parameter` elements of nodes as their values.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::class::{Class, Spelling};
use super::custom::{self, Usage, is_custom, without_package};
use super::role::is_counter;
use super::tree::{Declared, Given, Occurrence};
use super::{note, warning};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place, Sink};
use crate::formats::draft::{Attribute, Domain, DraftAttributeId};
use crate::formats::naming::{Namer, name_from};
use crate::formats::xml::{Element, HINT};
use crate::model::Side;

#[derive(Default)]
pub(super) struct Attributes {
    pub declared: IndexVec<DraftAttributeId, Declared>,
    /// By the domain's id, or the TREsPASS parameter's name. None for one that cannot be read.
    by_key: FxHashMap<String, Option<DraftAttributeId>>,
    namer: Namer,
}

/// Whether a parameter holds a value that someone gave, and not one that ADTool worked out.
pub(super) fn is_given(parameter: Element) -> bool {
    let category = parameter
        .attribute("category")
        .unwrap_or_default()
        .to_lowercase();
    !parameter.text().is_empty() && category != "default" && category != "derived"
}

fn class_name(domain: Element) -> String {
    domain.child_text("class").unwrap_or_default()
}

/// The bound of a domain, if it has a finite one.
fn range(domain: Element, sink: &mut Sink) -> Option<f64> {
    let range = domain.child("range")?;
    let Some(bound) = Spelling::Bounded.read_number(&range.text()) else {
        let problem = Diagnostic::error(Code::BadValue, "a range must be a whole number");
        sink.push(problem.at(range.place(), "not a whole number"));
        return None;
    };
    bound.is_finite().then_some(bound)
}

/// The values that are given anywhere below `root`, by the id of their domain.
fn given_values(root: Element<'_>) -> FxHashMap<&str, Vec<String>> {
    let mut values: FxHashMap<&str, Vec<String>> = FxHashMap::default();
    for element in root.subtree() {
        if element.is("parameter") && is_given(element) {
            let id = element.attribute("domainId").unwrap_or_default();
            values.entry(id).or_default().push(element.text());
        }
    }
    values
}

impl Attributes {
    /// The attributes that the children of `root` declare.
    pub fn read(root: Element, sink: &mut Sink) -> Attributes {
        let mut attributes = Attributes::default();
        // Predefined domains come first, so that they keep their usual names.
        let mut custom = Vec::new();
        for domain in root.children().filter(|child| child.is("domain")) {
            if is_custom(&class_name(domain)) {
                custom.push(domain);
            } else {
                attributes.declare_predefined(domain, sink);
            }
        }
        if !custom.is_empty() {
            attributes.declare_custom(root, &custom, sink);
        }
        for hint in root.children().filter(|child| child.is(HINT)) {
            if let Some(name) = hint.attribute("attribute")
                && let Some(class) = hint.attribute("domain").and_then(Class::of_hint)
            {
                attributes.add(name, hint.attribute("unit"), class, hint.place(), sink);
            }
        }
        attributes
    }

    fn declare_predefined(&mut self, domain: Element, sink: &mut Sink) {
        let id = domain.attribute("id").unwrap_or_default();
        let title = class_name(domain);
        let class = Class::named(without_package(&title), range(domain, sink));
        self.declare(id, class, &title, domain, sink);
    }

    fn declare_custom(&mut self, root: Element, domains: &[Element], sink: &mut Sink) {
        let mut values = given_values(root);
        let is_countered =
            |element: Element| element.is("node") && element.children().any(is_counter);
        let has_counters = root.subtree().any(is_countered);
        for &domain in domains {
            let id = domain.attribute("id").unwrap_or_default();
            let usage = Usage {
                values: values.remove(id).unwrap_or_default(),
                has_counters,
            };
            let title = domain.child_text("name").unwrap_or_else(|| id.to_owned());
            self.declare(id, custom::class(domain, &usage), &title, domain, sink);
        }
    }

    /// Declares the attribute of a parameter that has no `domain` element.
    fn declare_by_use(&mut self, key: &str, parameter: Element, sink: &mut Sink) {
        let Some(id) = parameter.attribute("domainId") else {
            let class = Class::of_parameter(key, &parameter.text());
            self.declare(key, class, key, parameter, sink);
            return;
        };
        let class = Class::named(id.trim_end_matches(|c: char| c.is_ascii_digit()), None);
        if class.is_some() {
            let message = format!("no `domain` element has the id {}", quoted(id));
            sink.push(warning(
                message,
                parameter.place(),
                "its class is taken from the id",
            ));
        }
        self.declare(key, class, key, parameter, sink);
    }

    /// `title` is the name of the domain in messages.
    fn declare(
        &mut self,
        key: &str,
        class: Option<Class>,
        title: &str,
        element: Element,
        sink: &mut Sink,
    ) {
        if self.by_key.contains_key(key) {
            let message = format!("the domain {} is declared twice", quoted(key));
            let problem = Diagnostic::error(Code::DuplicateName, message);
            sink.push(problem.at(element.place(), "again here"));
            return;
        }
        let Some(class) = class else {
            let message = format!("the domain {} has no equivalent in ATL", quoted(title));
            sink.push(warning(
                message,
                element.place(),
                "its values are kept as comments only",
            ));
            self.by_key.insert(key.to_owned(), None);
            return;
        };
        let name = element
            .hint("attribute")
            .unwrap_or(&class.attribute)
            .to_owned();
        let attribute = self.add(&name, element.hint("unit"), class, element.place(), sink);
        self.by_key.insert(key.to_owned(), Some(attribute));
    }

    fn add(
        &mut self,
        name: &str,
        unit: Option<&str>,
        class: Class,
        place: Place,
        sink: &mut Sink,
    ) -> DraftAttributeId {
        let attribute = Attribute {
            name: self.namer.unique(name_from(name)),
            domain: class.domain.clone(),
            unit: unit.map(str::to_owned),
            default: class.step_default,
            place,
        };
        explain_differences(&attribute, &class, sink);
        self.declared.push(Declared { attribute, class })
    }

    /// Gives a node the value in a `parameter` element.
    pub fn read_parameter(&mut self, parameter: Element, node: &mut Occurrence, sink: &mut Sink) {
        let text = parameter.text();
        let key = parameter
            .attribute("domainId")
            .or(parameter.attribute("name"))
            .unwrap_or_default();
        if !self.by_key.contains_key(key) {
            self.declare_by_use(key, parameter, sink);
        }
        let attribute = self.by_key.get(key).copied().flatten();
        self.give(attribute, (key, &text), parameter, node, sink);
    }

    /// Gives a node the value in an `<?atl ...?>` instruction, if that holds one.
    pub fn read_hint(&self, hint: Element, node: &mut Occurrence, sink: &mut Sink) {
        let (Some(key), Some(text)) = (hint.attribute("attribute"), hint.attribute("value")) else {
            return;
        };
        let attribute = self
            .declared
            .position(|declared| declared.attribute.name == key);
        self.give(attribute, (key, text), hint, node, sink);
    }

    /// Gives a node the value that `element` writes as `key = text`. Without an attribute, it becomes a comment.
    fn give(
        &self,
        attribute: Option<DraftAttributeId>,
        (key, text): (&str, &str),
        element: Element,
        node: &mut Occurrence,
        sink: &mut Sink,
    ) {
        let Some(attribute) = attribute else {
            node.comments.push(format!("{key} = {text}"));
            return;
        };
        let class = &self.declared[attribute].class;
        let place = element.place();
        match class.read(text, node.position.side) {
            Some(value) => node.values.push(Given {
                attribute,
                value,
                place,
            }),
            None => sink.error(|| {
                let message = format!("{} is not a value of {}", quoted(text), quoted(key));
                let label = format!("expected {}", class.spelling.describe());
                Diagnostic::error(Code::BadValue, message).at(place, label)
            }),
        }
    }
}

/// Says where an attribute's metric is not the number that ADTool shows.
fn explain_differences(attribute: &Attribute, class: &Class, sink: &mut Sink) {
    let Attribute { name, place, .. } = attribute;
    if class.negated == Some(Side::Attacker) {
        let name = quoted(name);
        let message =
            format!("{name} is the attacker's view, so it is true where ADTool shows false");
        sink.push(note(message, place.clone(), "this is the defender's view"));
    }
    let is_custom_probability = class.domain == Domain::BuiltIn("max_probability")
        && class.attribute != "prob"
        && class.defence_default.is_some();
    if is_custom_probability {
        let message = format!("ADTool's number for this is `probability({name})`");
        sink.push(note(message, place.clone(), "its `or` adds up chances"));
    }
}
