//! Where each node is written. A template's nodes are written once, and are nodes of the model once for each instance.
//!
//! In `admin = take_over(key)`, the template's root becomes `admin`, and its `phish` becomes `admin.phish`. Both keep
//! the template's syntax, which is read through a [`Frame`] that knows what `admin` was given.

use std::borrow::Cow;

use index_vec::define_index_type;
use rustc_hash::FxHashMap;

use super::{Model, NodeId};
use crate::diagnostic::{Place, Span};
use crate::syntax::File;
use crate::syntax::ast::{self, NodeIndex, Value, ValueKind};

define_index_type! {
    /// The files come first, each with its own position.
    pub(crate) struct ScopeId = u32;
}

define_index_type! {
    /// A template's index, in the order of declaration.
    pub(crate) struct TemplateId = u32;
}

#[derive(Debug)]
pub(crate) struct Template {
    pub name: String,
    /// The position of its file.
    pub file: usize,
    /// Of the whole declaration.
    pub span: Span,
    pub syntax: ast::Template,
    /// Whether it holds additions, so that its instances are not nodes.
    pub is_block: bool,
    pub locals: FxHashMap<String, Local>,
}

/// What a name means within a template.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Local {
    /// By its position.
    Parameter(usize),
    Node(NodeIndex),
}

/// A file outside its templates, or one instance.
#[derive(Debug)]
pub(crate) struct Scope {
    pub file: usize,
    /// The node of the syntax tree that `ids` starts with.
    pub first: NodeIndex,
    /// What each node of the syntax has become. An instance has become the root of its copy. Additions, blocks
    /// and the instances of blocks are not nodes.
    pub ids: Vec<Option<NodeId>>,
    pub instance: Option<Instance>,
}

#[derive(Debug)]
pub(crate) struct Instance {
    pub template: TemplateId,
    /// With those of the instances around it, as in `office.admin`.
    pub name: String,
    /// Where it is written. `None` for the trial instance that checks an unused template.
    pub site: Option<Origin>,
    /// One for each parameter, or `None` where it is not known.
    pub arguments: Vec<Option<Argument>>,
}

/// A node of a syntax tree, as one scope reads it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin {
    pub scope: ScopeId,
    pub node: NodeIndex,
}

/// A member in a syntax tree, as one scope reads it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MemberOrigin {
    pub scope: ScopeId,
    /// Its place among the members of the whole tree.
    pub index: u32,
}

/// What a parameter stands for. It is never just another parameter.
#[derive(Debug, Clone)]
pub(crate) struct Argument {
    /// Where `value` is written.
    pub scope: ScopeId,
    pub value: Value,
    /// The full name of the node, or the tag, that it is if it is used as one.
    pub name: String,
}

/// A file's text as one scope reads it.
#[derive(Clone, Copy)]
pub(crate) struct Frame<'a> {
    pub file: &'a File,
    within: Option<(&'a Model, &'a Instance)>,
}

impl<'a> From<&'a File> for Frame<'a> {
    fn from(file: &'a File) -> Frame<'a> {
        Frame { file, within: None }
    }
}

impl<'a> Frame<'a> {
    pub fn instance(self) -> Option<&'a Instance> {
        self.within.map(|(_, instance)| instance)
    }

    pub fn template(self) -> Option<&'a Template> {
        let (model, instance) = self.within?;
        Some(&model.templates[instance.template])
    }

    /// What the first name of a path means here, if that is anything of its own.
    fn local(self, path: Span) -> Option<Local> {
        let template = self.template()?;
        let path = self.file.name(path);
        let (head, _) = split_head(&path);
        template.locals.get(head).copied()
    }

    /// The argument that a path starts with, if it starts with a parameter that is known.
    pub fn argument(self, path: Span) -> Option<&'a Argument> {
        match self.local(path)? {
            Local::Parameter(position) => self.instance()?.arguments[position].as_ref(),
            Local::Node(_) => None,
        }
    }

    /// Where that argument is written.
    pub fn argument_place(self, path: Span) -> Option<Place> {
        let (model, _) = self.within?;
        let argument = self.argument(path)?;
        Some(model.frame_of(argument.scope).file.at(argument.value.span))
    }

    /// The full name of the node that a path means here, or the tag. `None` if it starts with an unknown parameter.
    pub fn full_name(self, path: Span) -> Option<Cow<'a, str>> {
        let written = self.file.name(path);
        let (Some(local), Some(instance)) = (self.local(path), self.instance()) else {
            return Some(written);
        };
        let (_, rest) = split_head(&written);
        let name = match local {
            Local::Parameter(_) => format!("{}{rest}", self.argument(path)?.name),
            Local::Node(node) if node == self.template()?.syntax.root => {
                format!("{}{rest}", instance.name)
            }
            Local::Node(_) => format!("{}.{written}", instance.name),
        };
        Some(Cow::Owned(name))
    }

    /// Whether every parameter in the value has an argument. Otherwise the value cannot be checked.
    pub fn knows(self, value: Value) -> bool {
        if self.within.is_none() {
            return true;
        }
        let is_unknown = |name: Span| {
            matches!(self.local(name), Some(Local::Parameter(_))) && self.argument(name).is_none()
        };
        !self.file.tree.names_in(value).into_iter().any(is_unknown)
    }

    /// The argument that a value stands for, with the frame that reads it, or else the value itself.
    pub fn substitute(self, value: Value) -> (Frame<'a>, Value) {
        if value.kind == ValueKind::Name
            && let Some((model, _)) = self.within
            && let Some(argument) = self.argument(value.span)
        {
            return (model.frame_of(argument.scope), argument.value);
        }
        (self, value)
    }
}

/// `a.b.c` as `a` and `.b.c`.
fn split_head(path: &str) -> (&str, &str) {
    path.split_at(path.find('.').unwrap_or(path.len()))
}

impl Model {
    pub fn frame_of(&self, scope: ScopeId) -> Frame<'_> {
        let scope = &self.scopes[scope];
        Frame {
            file: &self.files[scope.file],
            within: scope.instance.as_ref().map(|instance| (self, instance)),
        }
    }

    /// Each comes before those inside it.
    pub fn instances(&self) -> impl Iterator<Item = (ScopeId, &Instance)> {
        let scopes = self.scopes.iter_enumerated();
        scopes.filter_map(|(id, scope)| Some((id, scope.instance.as_ref()?)))
    }

    /// The frame that reads the node's members, values and effects.
    pub fn frame(&self, node: NodeId) -> Frame<'_> {
        self.frame_of(self.origins[node].scope)
    }

    pub fn written(&self, origin: Origin) -> (&File, &ast::Node) {
        let file = &self.files[self.scopes[origin.scope].file];
        (file, &file.tree.nodes[origin.node])
    }

    pub fn member_at(&self, origin: MemberOrigin) -> (Frame<'_>, &ast::Member) {
        let frame = self.frame_of(origin.scope);
        (frame, &frame.file.tree.members[origin.index as usize])
    }

    /// The node that a declaration has become.
    pub fn id_at(&self, origin: Origin) -> Option<NodeId> {
        let scope = &self.scopes[origin.scope];
        scope.ids[origin.node.index() - scope.first.index()]
    }

    /// The instance that has the node at `origin` as its root.
    pub(super) fn instance_rooted_at(&self, origin: Origin) -> Option<&Instance> {
        let instance = self.scopes[origin.scope].instance.as_ref()?;
        let template = &self.templates[instance.template];
        (template.syntax.root == origin.node && !template.is_block).then_some(instance)
    }

    /// The declarations that make up a node: its own, and then each instance of which it is the root.
    pub fn declarations(&self, node: NodeId) -> impl Iterator<Item = Origin> {
        std::iter::successors(Some(self.origins[node]), |&origin| {
            self.instance_rooted_at(origin)?.site
        })
    }

    /// The declaration that gives a node its name.
    pub fn naming_origin(&self, node: NodeId) -> Origin {
        self.declarations(node).last().unwrap_or(self.origins[node])
    }

    /// The root of the instance that a node is declared in, if there is one and it is a node.
    pub fn enclosing_instance(&self, node: NodeId) -> Option<NodeId> {
        let scope = self.naming_origin(node).scope;
        let instance = self.scopes[scope].instance.as_ref()?;
        let root = self.templates[instance.template].syntax.root;
        self.id_at(Origin { scope, node: root })
    }

    /// Where the instance is written that `origin` is a part of.
    pub fn enclosing_site(&self, origin: Origin) -> Option<Origin> {
        self.scopes[origin.scope].instance.as_ref()?.site
    }

    /// `origin` itself, or the instance outside all templates that it is a part of.
    pub fn outermost_site(&self, mut origin: Origin) -> Origin {
        while let Some(site) = self.enclosing_site(origin) {
            origin = site;
        }
        origin
    }

    /// A key that is shared by exactly the copies of one declaration.
    pub fn blueprint(&self, node: NodeId) -> (usize, NodeIndex) {
        let origin = self.origins[node];
        (self.scopes[origin.scope].file, origin.node)
    }
}
