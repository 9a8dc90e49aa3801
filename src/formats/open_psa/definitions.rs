//! Gathers the definitions of a model from all its files and containers, and resolves references to them.

use std::borrow::Cow;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::diagnostic::wording::{closest, quoted, twice};
use crate::diagnostic::{Code, Diagnostic, Sink};
use crate::formats::inexpressible;
use crate::formats::xml::{Document, Element};
use crate::syntax::literal;

const CONTAINERS: [&str; 4] = [
    "opsa-mef",
    "define-fault-tree",
    "define-component",
    "model-data",
];
const DEEPEST_CONTAINER: usize = 100;
/// How many defined names an unknown one is compared with.
const MOST_COMPARED: usize = 20_000;

index_vec::define_index_type! {
    /// An index into [`Definitions::all`].
    pub(super) struct DefinitionId = u32;
}

index_vec::define_index_type! {
    /// An index into [`Definitions::scopes`].
    struct ScopeId = u32;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Gate,
    BasicEvent,
    HouseEvent,
    Parameter,
    /// A basic event that a common-cause group defines.
    CommonCause,
}

impl Sort {
    fn defined_by(element: Element) -> Option<Sort> {
        let sorts = [
            ("define-gate", Sort::Gate),
            ("define-basic-event", Sort::BasicEvent),
            ("define-house-event", Sort::HouseEvent),
            ("define-parameter", Sort::Parameter),
        ];
        let (_, sort) = sorts.into_iter().find(|(name, _)| element.is(name))?;
        Some(sort)
    }
}

pub(super) struct Definition<'a> {
    pub sort: Sort,
    pub name: Cow<'a, str>,
    pub element: Element<'a>,
    scope: ScopeId,
}

impl<'a> Definition<'a> {
    /// Its formula or expression.
    pub fn body(&self) -> Option<Element<'a>> {
        self.element
            .children()
            .find(|child| !child.is_one_of(&["label", "attributes"]))
    }
}

/// An event and a parameter may have the same name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    Events,
    Parameters,
}

#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    namespace: Namespace,
    /// The name of what is public, and the full path of what is private.
    name: Cow<'a, str>,
}

/// What a container hands down to the elements in it.
#[derive(Clone, Copy)]
struct Context {
    scope: ScopeId,
    is_private: bool,
    depth: usize,
}

#[derive(Default)]
pub(super) struct Definitions<'a> {
    pub all: IndexVec<DefinitionId, Definition<'a>>,
    /// The path of each container, with a dot at its end.
    scopes: IndexVec<ScopeId, String>,
    by_key: FxHashMap<Key<'a>, DefinitionId>,
    pub container_labels: Vec<Element<'a>>,
    substitutions: Vec<(Element<'a>, ScopeId)>,
}

/// Whether two elements are copies of one, as they are when a file is included twice.
fn is_same_text(first: Element, second: Element) -> bool {
    let (first, second) = (first.place(), second.place());
    Arc::ptr_eq(&first.source, &second.source) && first.span == second.span
}

impl<'a> Definitions<'a> {
    pub fn gather(documents: &'a [Document], sink: &mut Sink) -> Definitions<'a> {
        let mut definitions = Definitions::default();
        let outermost = Context {
            scope: definitions.scopes.push(String::new()),
            is_private: false,
            depth: 0,
        };
        for document in documents {
            definitions.visit(document.root(), outermost, sink);
        }
        definitions
    }

    fn visit(&mut self, element: Element<'a>, mut context: Context, sink: &mut Sink) {
        if let Some(role) = element.attribute("role") {
            context.is_private = role.eq_ignore_ascii_case("private");
        }
        if let Some(sort) = Sort::defined_by(element) {
            self.define(sort, element, context, sink);
        } else if element.is_one_of(&CONTAINERS) {
            self.visit_container(element, context, sink);
        } else if element.is("label") {
            self.container_labels.push(element);
        } else if element.is("define-CCF-group") {
            self.visit_common_cause_group(element, context, sink);
        } else if element.is("define-substitution") {
            self.substitutions.push((element, context.scope));
        } else if element.is("define-alignment") {
            sink.error(|| inexpressible(&quoted(element.name()), element.place()));
        } else {
            sink.warning(|| {
                let message = format!("{} is not part of a fault tree", quoted(element.name()));
                Diagnostic::warning(Code::Conversion, message).at(element.place(), "left out")
            });
        }
    }

    fn visit_container(&mut self, container: Element<'a>, mut context: Context, sink: &mut Sink) {
        if context.depth >= DEEPEST_CONTAINER {
            let message = format!("components are nested more than {DEEPEST_CONTAINER} deep");
            let problem = Diagnostic::error(Code::Limit, message);
            sink.push(problem.at(container.place(), "this is one too many"));
            return;
        }
        context.depth += 1;
        if let Some(name) = container.attribute("name")
            && !container.is("opsa-mef")
        {
            let path = format!("{}{}.", self.scopes[context.scope], literal::name(name));
            context.scope = self.scopes.push(path);
        }
        for child in container.children() {
            self.visit(child, context, sink);
        }
    }

    fn visit_common_cause_group(&mut self, group: Element<'a>, context: Context, sink: &mut Sink) {
        let Some(members) = group.child("members") else {
            return;
        };
        for member in members.children() {
            self.define(Sort::CommonCause, member, context, sink);
        }
    }

    fn define(&mut self, sort: Sort, element: Element<'a>, context: Context, sink: &mut Sink) {
        let name = literal::name(element.attribute("name").unwrap_or_default());
        if name.is_empty() {
            sink.error(|| {
                Diagnostic::error(Code::Syntax, "a definition needs a `name`")
                    .at(element.place(), "this has none")
            });
            return;
        }
        let scope = context.scope;
        let key = Key {
            namespace: match sort {
                Sort::Parameter => Namespace::Parameters,
                _ => Namespace::Events,
            },
            name: if context.is_private {
                format!("{}{name}", self.scopes[scope]).into()
            } else {
                name.clone()
            },
        };
        match self.by_key.entry(key) {
            Entry::Vacant(entry) => {
                entry.insert(self.all.push(Definition {
                    sort,
                    name,
                    element,
                    scope,
                }));
            }
            Entry::Occupied(entry) => {
                let first = self.all[*entry.get()].element;
                if !is_same_text(first, element) {
                    let message = format!("{} is defined twice", quoted(&name));
                    sink.error(|| twice(message, first.place(), element.place()));
                }
            }
        }
    }

    /// The path of the fault tree or component that holds a definition.
    pub fn container(&self, definition: DefinitionId) -> Option<&str> {
        self.scopes[self.all[definition].scope].strip_suffix('.')
    }

    /// What `reference` names, seen from inside the definition `from`.
    pub fn resolve(&self, reference: Element<'a>, from: DefinitionId) -> Option<DefinitionId> {
        self.resolve_in(reference, self.all[from].scope)
    }

    /// Something private to the container, something public, or something by its path.
    fn resolve_in(&self, reference: Element<'a>, scope: ScopeId) -> Option<DefinitionId> {
        let name = literal::name(reference.attribute("name")?);
        let namespace = if reference.is("parameter") {
            Namespace::Parameters
        } else {
            Namespace::Events
        };
        let find = |name: Cow<'a, str>| self.by_key.get(&Key { namespace, name }).copied();
        let scope = &self.scopes[scope];
        if let Some(private) = find(format!("{scope}{name}").into()) {
            return Some(private);
        }
        if let Some(found) = find(name.clone()) {
            return Some(found);
        }
        let (path, last) = name.rsplit_once('.')?;
        let public = find(last.to_owned().into())?;
        let container = self.scopes[self.all[public].scope].trim_end_matches('.');
        let is_there = container == path || container == format!("{scope}{path}");
        is_there.then_some(public)
    }

    /// Each event that a substitution mentions, with that substitution.
    pub fn substituted(&self) -> FxHashMap<DefinitionId, Element<'a>> {
        let mut events = FxHashMap::default();
        for &(substitution, scope) in &self.substitutions {
            for part in substitution.subtree() {
                if part.is_one_of(&["basic-event", "event"])
                    && let Some(event) = self.resolve_in(part, scope)
                {
                    events.insert(event, substitution);
                }
            }
        }
        events
    }

    /// The error for a reference that names nothing.
    pub fn unknown(&self, reference: Element) -> Diagnostic {
        let name = reference.attribute("name").unwrap_or_default();
        let names = self.all.iter().map(|definition| &*definition.name);
        let help = match closest(name, names.take(MOST_COMPARED)) {
            Some(meant) => format!("did you mean {}?", quoted(meant)),
            None => "if the model is in several files, give them all to `atl import`".to_owned(),
        };
        let message = format!("there is no {} called {}", reference.name(), quoted(name));
        Diagnostic::error(Code::UnknownName, message)
            .at(reference.place(), "not defined")
            .with_help(help)
    }
}
