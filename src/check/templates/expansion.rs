//! Numbers the nodes of the model: those of the files, with a copy of a template's in the place of each instance.

use rustc_hash::FxHashSet;

use super::{Plan, Site};
use crate::check::reporter::Reporter;
use crate::model::{Argument, Instance, Model, NodeId, Origin, Scope, ScopeId, TemplateId};
use crate::syntax::ast::{NodeIndex, NodeKind, Value, ValueKind};

/// How many nodes all trials together may take from the templates that they use in turn.
const TRIAL_ALLOWANCE: f64 = 100_000.0;

/// Fills in the model's scopes and origins. Each of `trials` gets an instance whose arguments are unknown.
/// Returns the additions that declare no gate.
pub(in crate::check) fn expand(
    model: &mut Model,
    plan: &Plan,
    trials: &[TemplateId],
    report: &mut Reporter,
) -> Vec<Origin> {
    for file in 0..model.files.len() {
        model.scopes.push(Scope {
            file,
            first: NodeIndex::new(0),
            ids: Vec::with_capacity(model.files[file].tree.nodes.len()),
            instance: None,
        });
    }
    let mut expander = Expander {
        declared: None,
        additions: Vec::new(),
        model,
        plan,
        report,
        allowance: f64::INFINITY,
    };
    for file in 0..expander.model.files.len() {
        expander.expand_file(file);
        if file == 0 {
            expander.model.own_nodes = expander.model.origins.len();
        }
    }
    expander.allowance = TRIAL_ALLOWANCE;
    for &template in trials {
        let declared = &expander.model.templates[template];
        let scope = expander.open(Instance {
            template,
            name: format!("{}()", declared.name),
            site: None,
            arguments: vec![None; declared.syntax.parameters.len()],
        });
        expander.expand_instance(scope);
    }
    expander.additions
}

struct Expander<'a, 'b> {
    model: &'a mut Model,
    plan: &'a Plan,
    report: &'a mut Reporter<'b>,
    /// How many more nodes may be copied.
    allowance: f64,
    /// The names without dots that have a node. They are collected when the first addition needs them.
    declared: Option<FxHashSet<String>>,
    additions: Vec<Origin>,
}

/// What a node of a syntax tree has become.
enum Added {
    Node(NodeId),
    /// One that has yet to be expanded.
    Instance(ScopeId),
    Nothing,
}

/// The names that are declared outside templates.
fn declared_names(model: &Model, plan: &Plan) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for file in &model.files {
        for name in file
            .tree
            .nodes
            .iter()
            .filter_map(|node| node.declared_name())
        {
            if file.tree.template_at(name).is_none() {
                names.insert(file.name(name).into_owned());
            }
        }
    }
    for site in plan.uses.values() {
        if site.owner.is_none() && site.gate.is_none() {
            names.insert(site.name(model));
        }
    }
    names
}

impl Expander<'_, '_> {
    fn expand_file(&mut self, file: usize) {
        let scope = ScopeId::new(file);
        let tree = &self.model.files[file].tree;
        let mut is_in_template = vec![false; tree.nodes.len()];
        for (_, template) in tree.templates() {
            is_in_template[template.first.index()..=template.root.index()].fill(true);
        }
        for (index, is_in_template) in is_in_template.into_iter().enumerate() {
            let node = NodeIndex::new(index);
            let added = if is_in_template {
                Added::Nothing
            } else {
                self.add(Origin { scope, node })
            };
            let id = match added {
                Added::Node(id) => Some(id),
                Added::Instance(inner) => {
                    self.expand_instance(inner);
                    self.root_of(inner)
                }
                Added::Nothing => None,
            };
            self.model.scopes[scope].ids.push(id);
        }
    }

    /// Templates may be nested to any depth, so this keeps a stack of its own.
    fn expand_instance(&mut self, outermost: ScopeId) {
        let mut open = vec![outermost];
        while let Some(&scope) = open.last() {
            let Some(node) = self.next_node(scope) else {
                open.pop();
                if let Some(&outer) = open.last() {
                    let root = self.root_of(scope);
                    self.model.scopes[outer].ids.push(root);
                }
                continue;
            };
            match self.add(Origin { scope, node }) {
                Added::Node(id) => self.model.scopes[scope].ids.push(Some(id)),
                Added::Instance(inner) => open.push(inner),
                Added::Nothing => self.model.scopes[scope].ids.push(None),
            }
        }
    }

    /// The first node of an instance's template that has no copy yet.
    fn next_node(&self, scope: ScopeId) -> Option<NodeIndex> {
        let scope = &self.model.scopes[scope];
        let template = &self.model.templates[scope.instance.as_ref()?.template];
        let next = scope.first + scope.ids.len();
        (next <= template.syntax.root).then_some(next)
    }

    /// What an expanded instance has become. A template's root comes last.
    fn root_of(&self, instance: ScopeId) -> Option<NodeId> {
        self.model.scopes[instance].ids.last().copied().flatten()
    }

    /// Adds a node, or opens the scope of an instance. One that cannot be expanded is a node without members.
    fn add(&mut self, origin: Origin) -> Added {
        match self.model.written(origin).1.kind {
            NodeKind::Block => return Added::Nothing,
            NodeKind::Addition => {
                self.add_addition(origin);
                return Added::Nothing;
            }
            NodeKind::Instance => {
                if let Some(site) = self.affordable_site(origin) {
                    let instance = self.instance(site.template, origin, site.name(self.model));
                    return Added::Instance(self.open(instance));
                }
                let (file, syntax) = self.model.written(origin);
                self.report.mark_broken(file.instance_name(syntax));
            }
            _ => {}
        }
        Added::Node(self.model.origins.push(origin))
    }

    /// The first addition to a gate that nothing declares becomes that gate. So does one whose gate is not known, so
    /// that its members are still checked.
    fn add_addition(&mut self, origin: Origin) {
        let model = &*self.model;
        let frame = model.frame_of(origin.scope);
        let path = model.written(origin).1.name();
        let declared = self
            .declared
            .get_or_insert_with(|| declared_names(model, self.plan));
        let declares = match path.and_then(|path| frame.full_name(path)) {
            // The argument of a parameter may be a value, which has no name, or a tag.
            Some(name) if name.is_empty() || name.contains(['.', '@']) => false,
            Some(name) => !declared.contains(&*name) && declared.insert(name.into_owned()),
            None => {
                self.report.is_complete = false;
                true
            }
        };
        if declares {
            self.model.origins.push(origin);
        } else {
            self.additions.push(origin);
        }
    }

    fn affordable_site(&mut self, origin: Origin) -> Option<Site> {
        let file = self.model.scopes[origin.scope].file;
        let site = *self.plan.uses.get(&(file, origin.node))?;
        if self.plan.sizes[site.template].nodes > self.allowance {
            return None;
        }
        self.allowance -= self.model.templates[site.template].syntax.nodes().count() as f64;
        Some(site)
    }

    fn instance(&self, template: TemplateId, site: Origin, own_name: String) -> Instance {
        let frame = self.model.frame_of(site.scope);
        let name = match (frame.instance(), frame.template()) {
            (Some(outer), Some(owner)) if owner.syntax.root == site.node => outer.name.clone(),
            (Some(outer), _) => format!("{}.{own_name}", outer.name),
            (None, _) => own_name,
        };
        let (file, syntax) = self.model.written(site);
        let written = file.tree.arguments_of(syntax);
        let mut arguments = vec![None; self.model.templates[template].syntax.parameters.len()];
        // If some are missing or too many, there is no telling which is which.
        if written.len() == arguments.len() {
            arguments = written
                .iter()
                .map(|&value| self.argument(site.scope, value))
                .collect();
        }
        Instance {
            template,
            name,
            site: Some(site),
            arguments,
        }
    }

    fn argument(&self, scope: ScopeId, value: Value) -> Option<Argument> {
        let frame = self.model.frame_of(scope);
        if !frame.knows(value) {
            return None;
        }
        let name = match value.kind {
            ValueKind::Name | ValueKind::Tag => frame.full_name(value.span)?.into_owned(),
            _ => String::new(),
        };
        if value.kind == ValueKind::Name
            && let Some(outer) = frame.argument(value.span)
            && outer.name == name
        {
            return Some(outer.clone());
        }
        Some(Argument { scope, value, name })
    }

    fn open(&mut self, instance: Instance) -> ScopeId {
        let template = &self.model.templates[instance.template];
        self.model.scopes.push(Scope {
            file: template.file,
            first: template.syntax.first,
            ids: Vec::with_capacity(template.syntax.nodes().count()),
            instance: Some(instance),
        })
    }
}
