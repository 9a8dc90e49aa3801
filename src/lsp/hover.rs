//! Hovers and inlay hints. A model with errors gets no metrics, since they could be wrong.

use gen_lsp_types::{Contents, Hover, InlayHint, Label};

use super::markup::Markup;
use super::namespace::{Namespace, Templates};
use super::position::{position, range};
use super::symbols::{Occurrence, declaration, occurrence_at};
use super::workspace::View;
use crate::diagnostic::wording::{clipped, printable};
use crate::diagnostic::{Place, Span};
use crate::domain::{BUILT_IN, Operator};
use crate::model::{Clauses, Local, Model, NodeId, Origin, ScopeId};
use crate::query::{Answer, Evaluator, Query};
use crate::render::summary;
use crate::syntax::{File, ast};

const LONGEST_EXCERPT: usize = 2000;
const MOST_INSTANCES: usize = 10;

/// The nodes of the document outside its templates, with their syntax. An addition stands for its gate.
fn nodes(view: &View) -> impl Iterator<Item = (NodeId, &ast::Node)> {
    let tree = &view.file().tree;
    let scope = ScopeId::new(view.index);
    let written = tree.nodes.iter_enumerated();
    let model = &view.analysis.model;
    let id_of = move |node, syntax: &ast::Node| match syntax.kind {
        ast::NodeKind::Addition => model.node(&view.file().name(syntax.name()?)),
        _ => model.id_at(Origin { scope, node }),
    };
    written
        .filter(|(_, syntax)| tree.template_at(syntax.span).is_none())
        .filter_map(move |(node, syntax)| Some((id_of(node, syntax)?, syntax)))
}

/// Describes the name at `offset`, or the node whose keyword is there.
pub(super) fn hover(evaluator: &Evaluator, view: &View, offset: u32) -> Option<Hover> {
    if let Some(found) = occurrence_at(&view.analysis.model, view.file(), offset) {
        let mut text = describe_name(evaluator, view, &found)?;
        // Nothing else shows the name that an instance has got.
        let is_here =
            |syntax: &ast::Node| syntax.is_unnamed_instance() && syntax.operator == found.span;
        if let Some((node, _)) = nodes(view).find(|(_, syntax)| is_here(syntax)) {
            text = format!("{}\n\n{text}", describe_node(evaluator, view, node));
        }
        return Some(hover_over(view, found.span, text));
    }
    let cursor = Span::point(offset);
    let (node, syntax) = nodes(view).find(|(_, syntax)| syntax.operator.contains(cursor))?;
    let text = describe_node(evaluator, view, node);
    Some(hover_over(view, syntax.operator, text))
}

fn hover_over(view: &View, span: Span, text: String) -> Hover {
    Hover {
        contents: Contents::MarkupContent(Markup::of(view.client).content(text)),
        range: Some(range(&view.file().source, span)),
    }
}

fn describe_name(evaluator: &Evaluator, view: &View, found: &Occurrence) -> Option<String> {
    let model = &view.analysis.model;
    let file = view.file();
    let namespace = &found.namespace;
    let name = &*file.name(found.span);
    // Within a template, its own nodes have other values in each instance, so the template is shown.
    let is_one_node = match namespace {
        Namespace::Node => true,
        Namespace::Part(_) | Namespace::Instance => file.tree.template_at(found.span).is_none(),
        _ => false,
    };
    if is_one_node {
        let node = Templates::of(model).node(file, found.path)?;
        return Some(describe_node(evaluator, view, node));
    }
    let markup = Markup::of(view.client);
    if let Namespace::Parameter(template) = namespace {
        return describe_parameter(markup, model, template, name);
    }
    match declaration(model, namespace, name) {
        Some(place) => describe_item(markup, model, &place),
        None if *namespace == Namespace::Domain => describe_built_in_domain(markup, name),
        None if *namespace == Namespace::Attribute && model.attribute(name).is_some() => Some(
            markup.code(&format!("attribute {name}: min_cost"))
                + "\nBuilt in. It is 1 for each step.",
        ),
        None => None,
    }
}

fn describe_node(evaluator: &Evaluator, view: &View, node: NodeId) -> String {
    let model = &view.analysis.model;
    let markup = Markup::of(view.client);
    let mut text = markup.code(&summary::heading(model, node));
    if let Some(description) = model.description(node) {
        text += &format!("\n{}\n", markup.text(&description));
    }
    if !model.kind(node).is_leaf() && !view.analysis.can_be_evaluated() {
        let remark = markup.emphasised("Metrics are shown once the model has no errors.");
        return format!("{text}\n{remark}\n");
    }
    let today = Clauses::default();
    let mut facts = summary::values(evaluator, model, node, &today);
    facts.extend(summary::stakes(model, node, &today));
    for (name, value) in facts {
        let value = markup.text(&printable(&value));
        text += &format!("\n- {}: {value}", markup.strong(&name));
    }
    text
}

/// What the instances give for a parameter.
fn describe_parameter(markup: Markup, model: &Model, template: &str, name: &str) -> Option<String> {
    let id = model.templates.position(|own| own.name == template)?;
    let &Local::Parameter(position) = model.templates[id].locals.get(name)? else {
        return None;
    };
    let mut text = markup.code(&format!(
        "template {}",
        summary::signature(model, &model.templates[id])
    ));
    let instances = model.instances().map(|(_, instance)| instance);
    for instance in instances
        .filter(|instance| instance.template == id)
        .take(MOST_INSTANCES)
    {
        if let Some(argument) = &instance.arguments[position] {
            let given = model
                .frame_of(argument.scope)
                .file
                .text(argument.value.span);
            text += &format!(
                "\n- {}: {}",
                markup.strong(&instance.name),
                markup.text(&printable(given))
            );
        }
    }
    Some(text)
}

/// The declaration that holds `name`, as it is written.
fn describe_item(markup: Markup, model: &Model, name: &Place) -> Option<String> {
    let (file, item) = model.item_at(name)?;
    let mut text = markup.code(&clipped(file.text(item.span), LONGEST_EXCERPT));
    if let Some(description) = file.description(item.span.start) {
        text += &format!("\n{}\n", markup.text(&description));
    }
    Some(text)
}

fn describe_built_in_domain(markup: Markup, name: &str) -> Option<String> {
    let domain = BUILT_IN.iter().find(|domain| domain.name == name)?;
    let or = operator_name(&domain.or);
    let and = operator_name(&domain.and);
    let sand = operator_name(&domain.sand);
    let code = markup.code(&format!(
        "domain {name} {{ or = {or}, and = {and}, sand = {sand} }}"
    ));
    Some(format!(
        "{code}\nBuilt in. A value is {}.",
        domain.carrier.describe()
    ))
}

fn operator_name(operator: &Operator) -> &'static str {
    let is_its_name = |name: &&str| Operator::named(name).as_ref() == Some(operator);
    Operator::NAMES.into_iter().find(is_its_name).unwrap_or("")
}

/// The metrics of each gate whose hint lies in `wanted`.
pub(super) fn hints(evaluator: &Evaluator, view: &View, wanted: Span) -> Vec<InlayHint> {
    if !view.analysis.can_be_evaluated() {
        return Vec::new();
    }
    let model = &view.analysis.model;
    let file = view.file();
    let queries: Vec<Query> = Query::metrics(model);
    let answer_at = evaluator.survey(model);
    let mut hints = Vec::new();
    for (node, syntax) in nodes(view) {
        if !model.kind(node).is_leaf()
            && let Some(offset) = hint_offset(file, syntax)
            && wanted.contains(Span::point(offset))
            && let Some(text) = hint_text(model, &queries, |query| answer_at(query, node))
        {
            hints.push(InlayHint {
                position: position(&file.source, offset),
                label: Label::String(printable(&text)),
                kind: None,
                text_edits: None,
                tooltip: None,
                padding_left: Some(true),
                padding_right: None,
                data: None,
            });
        }
    }
    hints.sort_by_key(|hint| hint.position);
    hints
}

/// After the gate's opening brace or, if it is all on one line, after its end.
fn hint_offset(file: &File, gate: &ast::Node) -> Option<u32> {
    if !gate.is_gate() || file.source.line_of(gate.span.start) == file.source.line_of(gate.span.end)
    {
        return Some(gate.span.end);
    }
    let body = Span::between(gate.heading_end(&file.tree), gate.span.end);
    Some(file.first_token(body)?.span.end)
}

/// None if no query has an answer.
fn hint_text(
    model: &Model,
    queries: &[Query],
    evaluate: impl Fn(&Query) -> Option<Answer>,
) -> Option<String> {
    let mut metrics = Vec::new();
    for query in queries {
        let Some(&attribute) = query.attributes().first() else {
            continue;
        };
        let Some(answer) = evaluate(query) else {
            continue;
        };
        if metrics.is_empty() && !answer.obstacles.is_empty() {
            return Some("no attack".to_owned());
        }
        let name = &model.attributes[attribute].name;
        metrics.push(format!("{name} {}", answer.headline()));
    }
    (!metrics.is_empty()).then(|| metrics.join(" · "))
}
