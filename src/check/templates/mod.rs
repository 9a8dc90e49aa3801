//! Declares the templates, and checks what can be checked of an instance before it is expanded.

mod blame;
mod expansion;
mod naming;
mod placement;
mod size;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub(super) use self::blame::{blame_member, blame_name, blame_value, unknown_argument};
pub(super) use self::expansion::expand;
use self::size::Size;
use super::MOST_LABELS;
use super::imports::Files;
use super::names::{duplicate, unknown};
use super::reporter::Reporter;
use crate::diagnostic::wording::{counted, likeliest, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Span};
use crate::model::{Graph, Local, Model, Template, TemplateId};
use crate::syntax::ast::{self, NodeIndex, NodeKind};
use crate::syntax::{File, foreign_word};

/// What the instances of a model will be.
pub(super) struct Plan {
    uses: Uses,
    sizes: IndexVec<TemplateId, Size>,
    /// The templates that no instance outside a template leads to.
    pub unused: Vec<TemplateId>,
}

/// The instances that can be expanded, by the position of their file and their place there.
type Uses = FxHashMap<(usize, NodeIndex), Site>;

/// An instance as it is written.
#[derive(Clone, Copy)]
struct Site {
    file: usize,
    node: NodeIndex,
    /// The template that it is an instance of.
    template: TemplateId,
    /// The template that it stands in.
    owner: Option<TemplateId>,
    /// The name of the gate that it is named after, if it has no name of its own.
    gate: Option<Span>,
}

impl Site {
    fn syntax(self, model: &Model) -> (&File, &ast::Node) {
        let file = &model.files[self.file];
        (file, &file.tree.nodes[self.node])
    }

    /// Without the names of the instances around it.
    fn name(self, model: &Model) -> String {
        let (file, syntax) = self.syntax(model);
        let own = file.instance_name(syntax);
        match self.gate {
            Some(gate) => format!("{}.{own}", file.name(gate)),
            None => own,
        }
    }

    fn place(self, model: &Model) -> Place {
        let (file, syntax) = self.syntax(model);
        file.at(syntax.operator)
    }
}

pub(super) fn declare(model: &mut Model, disk: &dyn Files, report: &mut Reporter) -> Plan {
    let by_name = declare_names(model, report);
    let mut sites = find_sites(model, &by_name, report);
    let unused = unused_templates(model, &sites);
    break_cycles(model, &mut sites, report);
    let sizes = size::of_templates(model, &sites);
    if let Err(problem) = size::check(model, &sites, &sizes, disk) {
        report.sink.push(problem);
        report.mark_names_incomplete();
        sites.clear();
    }
    let mut uses = Uses::default();
    for site in sites {
        uses.insert((site.file, site.node), site);
    }
    placement::check(model, &uses, report);
    Plan {
        uses,
        sizes,
        unused,
    }
}

fn declare_names(model: &mut Model, report: &mut Reporter) -> FxHashMap<String, TemplateId> {
    let mut by_name: FxHashMap<String, TemplateId> = FxHashMap::default();
    for (position, file) in model.files.iter().enumerate() {
        for (span, syntax) in file.tree.templates() {
            let name = file.name(syntax.name).into_owned();
            if let Some(&first) = by_name.get(&name) {
                let first = &model.templates[first];
                let first = model.files[first.file].at(first.syntax.name);
                report.error(file, syntax.name, |place| {
                    duplicate("template", first, place)
                });
            } else {
                by_name.insert(name.clone(), model.templates.next_idx());
            }
            model.templates.push(Template {
                name,
                file: position,
                span,
                syntax: syntax.clone(),
                is_block: matches!(
                    file.tree.nodes[syntax.root].kind,
                    NodeKind::Block | NodeKind::Addition
                ),
                locals: locals(file, syntax, report),
            });
        }
    }
    by_name
}

/// A parameter hides a node of the same name.
fn locals(
    file: &File,
    template: &ast::Template,
    report: &mut Reporter,
) -> FxHashMap<String, Local> {
    let mut nodes = Vec::new();
    for node in template.nodes() {
        if let Some(name) = file.tree.nodes[node].declared_name() {
            nodes.push((name, Local::Node(node)));
        }
    }
    nodes.sort_by_key(|&(name, _)| name);
    let mut parameters = Vec::new();
    for (position, &name) in template.parameters.iter().enumerate() {
        parameters.push((name, Local::Parameter(position)));
    }

    let mut locals = FxHashMap::default();
    for (noun, declared) in [("node", nodes), ("parameter", parameters)] {
        let mut places: FxHashMap<String, Span> = FxHashMap::default();
        for (span, local) in declared {
            let name = file.name(span).into_owned();
            if let Some(&first) = places.get(&name) {
                report.error(file, span, |place| duplicate(noun, file.at(first), place));
                continue;
            }
            places.insert(name.clone(), span);
            locals.insert(name, local);
        }
    }
    locals
}

/// The instances whose template exists.
fn find_sites(
    model: &Model,
    by_name: &FxHashMap<String, TemplateId>,
    report: &mut Reporter,
) -> Vec<Site> {
    let mut owners = FxHashMap::default();
    for (id, template) in model.templates.iter_enumerated() {
        owners.extend(
            template
                .syntax
                .nodes()
                .map(|node| ((template.file, node), id)),
        );
    }
    let mut sites = Vec::new();
    for (position, file) in model.files.iter().enumerate() {
        let gates = naming::gates_around(file);
        for (node, syntax) in file.tree.nodes.iter_enumerated() {
            if syntax.kind != NodeKind::Instance {
                continue;
            }
            let Some(&template) = by_name.get(&*file.name(syntax.operator)) else {
                report.unknown(file, syntax.operator, |place| {
                    unknown_template(model, place)
                });
                // It may have been meant to declare gates by adding to them.
                if file.tree.top_nodes.binary_search(&node).is_ok() {
                    for argument in file.tree.arguments_of(syntax) {
                        report.mark_broken(file.name(argument.span).into_owned());
                    }
                }
                continue;
            };
            check_argument_count(model, &model.templates[template], file, syntax, report);
            sites.push(Site {
                file: position,
                node,
                template,
                owner: owners.get(&(position, node)).copied(),
                gate: gates.get(&node).copied(),
            });
        }
    }
    sites
}

fn unknown_template(model: &Model, place: Place) -> Diagnostic {
    let name = place.source.slice(place.span);
    let declaration = quoted(format!("template {name}(PARAMETERS) NODE"));
    let known = model.templates.iter().map(|template| &template.name);
    let diagnostic = unknown("template", place.clone(), known);
    // `xor(a, b)` and `adn(a, b)` are meant as gates.
    if let Some(help) = foreign_word(name) {
        return diagnostic.without_fixes().with_help(help);
    }
    if diagnostic.fixes().is_empty()
        && let Some(keyword) = likeliest(name, ["or", "and", "sand"]).first()
    {
        return diagnostic.with_help(format!("for a gate, write `{keyword} {{ MEMBERS }}`"));
    }
    if diagnostic.help().is_some() {
        return diagnostic;
    }
    diagnostic.with_help(format!(
        "declare it as {declaration}, or import the file that declares it"
    ))
}

fn check_argument_count(
    model: &Model,
    template: &Template,
    file: &File,
    instance: &ast::Node,
    report: &mut Reporter,
) {
    let given = file.tree.arguments_of(instance).len();
    let parameters = &template.syntax.parameters;
    if given == parameters.len() {
        return;
    }
    report.is_complete = false;
    report.error(file, instance.operator, |place| {
        let own_file = &model.files[template.file];
        let names: Vec<&str> = parameters.iter().map(|&name| own_file.text(name)).collect();
        let message = format!(
            "{} takes {}, but is given {given}",
            quoted(&template.name),
            counted(parameters.len(), "argument")
        );
        Diagnostic::error(Code::BadArguments, message)
            .at(place, "the number of arguments is wrong")
            .also(own_file.at(template.syntax.name), "declared here")
            .with_help(format!(
                "write {}",
                quoted(format!("{}({})", template.name, names.join(", ")))
            ))
    });
}

/// From each template to those that it has instances of.
fn uses(model: &Model, sites: &[Site]) -> Graph<TemplateId> {
    Graph::from_edges(model.templates.len(), |edge| {
        for site in sites {
            if let Some(owner) = site.owner {
                edge(owner, site.template);
            }
        }
    })
}

fn unused_templates(model: &Model, sites: &[Site]) -> Vec<TemplateId> {
    let outermost = sites.iter().filter(|site| site.owner.is_none());
    let mut is_used: IndexVec<TemplateId, bool> = index_vec![false; model.templates.len()];
    for template in uses(model, sites).post_order(outermost.map(|site| site.template)) {
        is_used[template] = true;
    }
    is_used
        .indices()
        .filter(|&template| !is_used[template])
        .collect()
}

/// Reports the templates that use themselves, and drops the instances through which they do.
fn break_cycles(model: &Model, sites: &mut Vec<Site>, report: &mut Reporter) {
    let graph = uses(model, sites);
    let mut component_of: IndexVec<TemplateId, Option<usize>> =
        index_vec![None; model.templates.len()];
    for (number, component) in graph.cyclic_components().iter().enumerate() {
        for &template in component {
            component_of[template] = Some(number);
        }
        report.sink.error(|| {
            let cycle = graph.shortest_cycle(component, component[0], |_, _| true);
            describe_cycle(model, sites, &cycle)
        });
    }
    sites.retain(|site| {
        let component = site.owner.and_then(|owner| component_of[owner]);
        component.is_none() || component != component_of[site.template]
    });
}

fn describe_cycle(model: &Model, sites: &[Site], cycle: &[TemplateId]) -> Diagnostic {
    let name = |template: TemplateId| quoted(&model.templates[template].name);
    let first = cycle.first().map(|&first| name(first)).unwrap_or_default();
    let mut diagnostic =
        Diagnostic::error(Code::GateCycle, format!("the template {first} uses itself"));
    for (index, &owner) in cycle.iter().enumerate().take(MOST_LABELS) {
        let next = cycle[(index + 1) % cycle.len()];
        if let Some(site) = sites
            .iter()
            .find(|site| site.owner == Some(owner) && site.template == next)
        {
            let label = format!("{} has an instance of {}", name(owner), name(next));
            diagnostic = diagnostic.at(site.place(model), label);
        }
    }
    diagnostic.with_help("the expansion would never end; remove one of these instances")
}
