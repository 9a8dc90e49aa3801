//! The kinds of name, and how templates affect the kind of a name.

use std::collections::HashMap;

use crate::diagnostic::Span;
use crate::domain::Carrier;
use crate::model::{Frame, Local, Model, NodeId, Template};
use crate::syntax::File;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Namespace {
    /// The nodes outside templates.
    Node,
    /// The nodes declared in the template with this name.
    Part(String),
    /// The parameters of the template with this name.
    Parameter(String),
    Template,
    Attribute,
    Impact,
    Domain,
    /// The levels of the domain with this name.
    Level(String),
    Profile,
}

pub(super) struct Templates<'a> {
    model: &'a Model,
    by_name: HashMap<&'a str, &'a Template>,
    /// How one instance of each template reads it.
    samples: HashMap<&'a str, Frame<'a>>,
    /// For a template's name and a parameter's position, the domain whose levels it stands for.
    levels: HashMap<(&'a str, usize), &'a str>,
}

impl<'a> Templates<'a> {
    pub fn of(model: &'a Model) -> Templates<'a> {
        let mut templates = Templates {
            model,
            by_name: HashMap::new(),
            samples: HashMap::new(),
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

    /// The namespace of each name in a path, as far as they are known.
    pub fn namespaces(&self, file: &File, path: Span) -> Vec<Namespace> {
        let segments = file.segments(path);
        let Some(&head) = segments.first() else {
            return Vec::new();
        };
        let around = self.around(file, path);
        let local =
            around.and_then(|template| Some((template, *template.locals.get(&*file.name(head))?)));
        let mut namespaces = vec![match local {
            Some((template, Local::Parameter(_))) => Namespace::Parameter(template.name.clone()),
            Some((template, Local::Node(_))) => Namespace::Part(template.name.clone()),
            None => Namespace::Node,
        }];
        for &segment in &segments[1..] {
            let Some(owner) = self.owner(file, head.to(segment)) else {
                break;
            };
            namespaces.push(Namespace::Part(owner.name.clone()));
        }
        namespaces
    }

    /// The template that declares the last name of a path.
    fn owner(&self, file: &File, path: Span) -> Option<&'a Template> {
        let origin = self.model.naming_origin(self.node(file, path)?);
        self.model.frame_of(origin.scope).template()
    }

    /// The node that a path means. Within a template, it is that of one of the instances.
    pub fn node(&self, file: &File, path: Span) -> Option<NodeId> {
        let sample = self
            .around(file, path)
            .and_then(|template| self.samples.get(template.name.as_str()));
        let name = match sample {
            Some(frame) => frame.full_name(path)?,
            None => file.name(path),
        };
        self.model.node(&name)
    }
}
