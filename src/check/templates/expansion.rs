//! Numbers the nodes of the model: those of the files, with a copy of a template's in the place of each instance.

use super::Plan;
use crate::check::reporter::Reporter;
use crate::model::{Argument, Instance, Model, NodeId, Origin, Scope, ScopeId, TemplateId};
use crate::syntax::ast::{NodeIndex, NodeKind, Value, ValueKind};

/// How many nodes all trials together may take from the templates that they use in turn.
const TRIAL_ALLOWANCE: f64 = 100_000.0;

/// Fills in the model's scopes and origins. Each of `trials` gets an instance whose arguments are unknown.
pub(in crate::check) fn expand(
    model: &mut Model,
    plan: &Plan,
    trials: &[TemplateId],
    report: &mut Reporter,
) {
    for file in 0..model.files.len() {
        model.scopes.push(Scope {
            file,
            first: NodeIndex::new(0),
            ids: Vec::with_capacity(model.files[file].tree.nodes.len()),
            instance: None,
        });
    }
    let mut expander = Expander {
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
}

struct Expander<'a, 'b> {
    model: &'a mut Model,
    plan: &'a Plan,
    report: &'a mut Reporter<'b>,
    /// How many more nodes may be copied.
    allowance: f64,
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
            if !is_in_template && let Some(inner) = self.add(Origin { scope, node }) {
                self.expand_instance(inner);
            }
            // Nothing asks what a template's own node has become.
            self.note_latest_node(scope);
        }
    }

    /// Templates may be nested to any depth, so this keeps a stack of its own.
    fn expand_instance(&mut self, outermost: ScopeId) {
        let mut open = vec![outermost];
        while let Some(&scope) = open.last() {
            let Some(node) = self.next_node(scope) else {
                open.pop();
                if let Some(&outer) = open.last() {
                    self.note_latest_node(outer);
                }
                continue;
            };
            match self.add(Origin { scope, node }) {
                Some(inner) => open.push(inner),
                None => self.note_latest_node(scope),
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

    /// A template's root comes last, so after an instance the latest node is what that has become.
    fn note_latest_node(&mut self, scope: ScopeId) {
        let latest = NodeId::new(self.model.origins.len().saturating_sub(1));
        self.model.scopes[scope].ids.push(latest);
    }

    /// Adds a node, or opens the scope of an instance. One that cannot be expanded is a node without members.
    fn add(&mut self, origin: Origin) -> Option<ScopeId> {
        let (file, syntax) = self.model.written(origin);
        if syntax.kind == NodeKind::Instance {
            let name = file.name(syntax.heading()).into_owned();
            if let Some(template) = self.affordable_template(origin) {
                let instance = self.instance(template, origin, name);
                return Some(self.open(instance));
            }
            self.report.mark_broken(name);
        }
        self.model.origins.push(origin);
        None
    }

    fn affordable_template(&mut self, site: Origin) -> Option<TemplateId> {
        let file = self.model.scopes[site.scope].file;
        let template = *self.plan.uses.get(&(file, site.node))?;
        if self.plan.sizes[template].nodes > self.allowance {
            return None;
        }
        self.allowance -= self.model.templates[template].syntax.nodes().count() as f64;
        Some(template)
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
