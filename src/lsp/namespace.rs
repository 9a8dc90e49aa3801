//! The kinds of name, and how templates affect the kind of a name.

use std::collections::HashMap;

use crate::diagnostic::Span;
use crate::domain::Carrier;
use crate::model::{Frame, Instance, Local, Model, NodeId, Origin, Template};
use crate::syntax::File;
use crate::syntax::ast::NodeKind;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Namespace {
    /// The nodes outside templates.
    Node,
    /// The nodes declared in the template with this name.
    Part(String),
    /// The parameters of the template with this name.
    Parameter(String),
    Template,
    /// The names that instances get from their template and arguments. None of them is declared.
    Instance,
    Attribute,
    Impact,
    Domain,
    /// The levels of the domain with this name.
    Level(String),
    Profile,
}

/// What one name in a path is.
pub(super) enum Meaning {
    Name(Namespace),
    /// It is made from the template and the arguments of the instance that is written there.
    Instance(Origin),
}

pub(super) struct Templates<'a> {
    model: &'a Model,
    by_name: HashMap<&'a str, &'a Template>,
    /// How one instance of each template reads it.
    samples: HashMap<&'a str, Frame<'a>>,
    /// The instances of block templates, by their full names.
    blocks: HashMap<&'a str, &'a Instance>,
    /// For a template's name and a parameter's position, the domain whose levels it stands for.
    levels: HashMap<(&'a str, usize), &'a str>,
}

impl<'a> Templates<'a> {
    pub fn of(model: &'a Model) -> Templates<'a> {
        let mut templates = Templates {
            model,
            by_name: HashMap::new(),
            samples: HashMap::new(),
            blocks: HashMap::new(),
            levels: HashMap::new(),
        };
        for template in &model.templates {
            templates.by_name.entry(&template.name).or_insert(template);
        }
        for scope in model.scopes.indices() {
            let frame = model.frame_of(scope);
            if let Some(template) = frame.template() {
                templates.samples.entry(&template.name).or_insert(frame);
            }
        }
        for (_, instance) in model.instances() {
            if model.templates[instance.template].is_block {
                templates.blocks.entry(&instance.name).or_insert(instance);
            }
        }
        // A parameter may only be passed on, so what one round learns can help the next.
        let mut known = usize::MAX;
        while known != templates.levels.len() {
            known = templates.levels.len();
            for template in &model.templates {
                templates.find_levels(template);
            }
        }
        templates
    }

    fn find_levels(&mut self, template: &'a Template) {
        let model = self.model;
        let file = &model.files[template.file];
        let levels_of = |attribute: Span| {
            let domain = &model.attributes[model.attribute(&file.name(attribute))?].domain;
            matches!(domain.carrier, Carrier::Levels(_)).then_some(domain.name.as_str())
        };
        let mut uses = Vec::new();
        for node in template.syntax.nodes() {
            let syntax = &file.tree.nodes[node];
            for entry in file.tree.entries_of(syntax) {
                uses.push((entry.value, levels_of(entry.name)));
            }
            for change in file
                .tree
                .effects_of(node)
                .flat_map(|effect| &effect.changes)
            {
                uses.push((change.value, levels_of(change.attribute)));
            }
            for (position, &argument) in file.tree.arguments_of(syntax).iter().enumerate() {
                uses.push((
                    argument,
                    self.levels_taken(&file.name(syntax.operator), position),
                ));
            }
        }
        for (value, domain) in uses {
            for name in file.tree.names_in(value) {
                if let Some(domain) = domain
                    && let Some(&Local::Parameter(position)) =
                        template.locals.get(&*file.name(name))
                {
                    self.levels.insert((&template.name, position), domain);
                }
            }
        }
    }

    /// The domain whose levels a template takes as its argument at `position`.
    pub fn levels_taken(&self, template: &str, position: usize) -> Option<&'a str> {
        let template = self.by_name.get(template)?;
        self.levels
            .get(&(template.name.as_str(), position))
            .copied()
    }

    fn around(&self, file: &File, span: Span) -> Option<&'a Template> {
        let name = file.name(file.tree.template_at(span)?.name);
        self.by_name.get(&*name).copied()
    }

    /// The namespace of a name that is a parameter.
    pub fn parameter(&self, file: &File, name: Span) -> Option<Namespace> {
        let template = self.around(file, name)?;
        match template.locals.get(&*file.name(name))? {
            Local::Parameter(_) => Some(Namespace::Parameter(template.name.clone())),
            Local::Node(_) => None,
        }
    }

    /// What the last name of a path is, if that is known.
    pub fn meaning(&self, file: &File, path: Span) -> Option<Meaning> {
        let written = file.name(path);
        if written.contains('.') {
            return self.meaning_of(&self.full_name(file, path)?);
        }
        let namespace = match self.around(file, path) {
            Some(template) => namespace_within(template, &written),
            None => Namespace::Node,
        };
        match self.meaning_of(&written) {
            Some(instance @ Meaning::Instance(_)) if namespace == Namespace::Node => Some(instance),
            _ => Some(Meaning::Name(namespace)),
        }
    }

    /// What the last part of a full name is.
    pub fn meaning_of(&self, name: &str) -> Option<Meaning> {
        let model = self.model;
        let Some(origin) = self.origin_of(name) else {
            // In `link_a_b.from.hop`, `from` is the gate as the template writes it.
            let (owner, last) = name.rsplit_once('.')?;
            let template = &model.templates[self.blocks.get(owner)?.template];
            return Some(Meaning::Name(namespace_within(template, last)));
        };
        let (_, syntax) = model.written(origin);
        if syntax.is_unnamed_instance() {
            return Some(Meaning::Instance(origin));
        }
        let namespace = match model.frame_of(origin.scope).template() {
            Some(template) if syntax.kind != NodeKind::Addition => {
                Namespace::Part(template.name.clone())
            }
            _ => Namespace::Node,
        };
        Some(Meaning::Name(namespace))
    }

    /// Where the node, or the instance of a block template, gets this name.
    fn origin_of(&self, name: &str) -> Option<Origin> {
        match self.model.node(name) {
            Some(node) => Some(self.model.naming_origin(node)),
            None => self.blocks.get(name)?.site,
        }
    }

    /// The node that a path means.
    pub fn node(&self, file: &File, path: Span) -> Option<NodeId> {
        self.model.node(&self.full_name(file, path)?)
    }

    /// Within a template, it is that in one of the instances.
    fn full_name(&self, file: &File, path: Span) -> Option<String> {
        let sample = self
            .around(file, path)
            .and_then(|template| self.samples.get(template.name.as_str()));
        let name = match sample {
            Some(frame) => frame.full_name(path)?,
            None => file.name(path),
        };
        Some(name.into_owned())
    }
}

fn namespace_within(template: &Template, name: &str) -> Namespace {
    match template.locals.get(name) {
        Some(Local::Parameter(_)) => Namespace::Parameter(template.name.clone()),
        Some(Local::Node(_)) => Namespace::Part(template.name.clone()),
        None => Namespace::Node,
    }
}
