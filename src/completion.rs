//! What can be typed next, judged from the tokens before the cursor. The REPL and the language server share it.

mod context;

use std::collections::BTreeSet;

use self::context::{Bracket, Context};
use crate::check::STANDARD_FILES;
use crate::domain::{BUILT_IN, Carrier, Distribution, Operator};
use crate::model::{Kind, Model, NodeId, Side, Template};
use crate::query::{FUNCTIONS, Function};
use crate::render::summary::signature;
use crate::syntax::ast::NodeKind;
use crate::syntax::token::{ITEM_WORDS, KEYWORDS, Lexeme, Token};
use crate::syntax::{lex_file, literal};

/// The most nodes that are offered at once.
pub(crate) const MOST_NODES: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Category {
    Keyword,
    Node,
    Tag,
    Attribute,
    Domain,
    Profile,
    Function,
    Value,
}

#[derive(Debug, Clone)]
pub(crate) struct Suggestion {
    pub text: String,
    pub category: Category,
    pub detail: Option<String>,
}

/// What kind of text is being typed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Typing {
    Model,
    /// A declaration or a query, as in the REPL.
    Entry,
}

pub(crate) struct Completion {
    /// Where the word at the end of the text starts.
    pub start: usize,
    /// What that word could become.
    pub suggestions: Vec<Suggestion>,
}

/// Completes the word at the end of `text`, which may be empty.
pub(crate) fn complete(model: &Model, text: &str, typing: Typing) -> Completion {
    let mut tokens: Vec<Lexeme> = lex_file(text).collect();
    if typing == Typing::Entry && !starts_with_template(model, text) {
        read_call_as_query(&mut tokens);
    }
    let mut start = text.len();
    if let Some(&last) = tokens.last()
        && last.span.end as usize == text.len()
    {
        if last.token == Token::UnclosedString && follows_import(&tokens) {
            return libraries(model, text, last.span.start as usize + 1);
        }
        if is_free_text(last.token) {
            return Completion {
                start,
                suggestions: Vec::new(),
            };
        }
        let is_tag = last.token == Token::Tag || &text[last.span.range()] == "@";
        if last.token.is_word() || is_tag {
            start = last.span.start as usize;
            tokens.pop();
        }
    }
    tokens.retain(|lexeme| !lexeme.token.is_comment());
    if let Some(first) = start_of_path(model, text, &tokens) {
        start = tokens[first].span.start as usize;
        tokens.truncate(first);
    }
    let context = Context::new(text, &tokens);
    let mut menu = Menu::new(model, &text[start..]);
    menu.template = model
        .templates
        .iter()
        .find(|template| Some(&*template.name) == context.template);
    menu.fill(&context, typing);
    Completion {
        start,
        suggestions: menu.suggestions,
    }
}

/// Whether the first word of an entry is a template. If a query function has that name too, it is the function.
pub(crate) fn starts_with_template(model: &Model, text: &str) -> bool {
    let Some(first) = lex_file(text).find(|lexeme| !lexeme.token.is_comment()) else {
        return false;
    };
    let name = literal::name(&text[first.span.range()]);
    model.templates.iter().any(|template| template.name == name)
        && !FUNCTIONS.iter().any(|function| function.name == name)
}

/// In a file, `NAME(` would start an instance.
fn read_call_as_query(tokens: &mut [Lexeme]) {
    let mut tokens = tokens
        .iter_mut()
        .filter(|lexeme| !lexeme.token.is_comment());
    if let (Some(name), Some(next)) = (tokens.next(), tokens.next())
        && name.token == Token::InstanceName
        && next.token == Token::OpenParen
    {
        name.token = Token::Name;
    }
}

/// Where the path starts if `tokens` end in `admin.` or the like. After a step and a dot, an attribute comes instead.
fn start_of_path(model: &Model, text: &str, tokens: &[Lexeme]) -> Option<usize> {
    let mut first = tokens.len();
    while let [.., name, dot] = tokens[..first]
        && name.token == Token::Name
        && dot.token == Token::Dot
    {
        first -= 2;
    }
    let path = tokens.get(first)?.span.to(tokens[tokens.len() - 2].span);
    let node = model.node(&literal::name(&text[path.range()]));
    let is_leaf = node.is_some_and(|node| model.kind(node).is_leaf());
    (!is_leaf).then_some(first)
}

fn follows_import(tokens: &[Lexeme]) -> bool {
    matches!(tokens, [.., keyword, _] if keyword.token == Token::Import)
}

/// The files of the standard library, for the path that starts at `start`.
fn libraries(model: &Model, text: &str, start: usize) -> Completion {
    let mut menu = Menu::new(model, &text[start..]);
    menu.words(Category::Value, STANDARD_FILES.iter().map(|file| file.name));
    Completion {
        start,
        suggestions: menu.suggestions,
    }
}

/// Whether the cursor at the end of this token is inside something that cannot be guessed.
fn is_free_text(token: Token) -> bool {
    matches!(
        token,
        Token::LineComment | Token::UnclosedComment | Token::UnclosedString | Token::Number
    )
}

/// The suggestions so far, all of which start with what has been typed.
struct Menu<'a> {
    model: &'a Model,
    /// In lower case.
    typed: String,
    /// The one that the cursor is in.
    template: Option<&'a Template>,
    suggestions: Vec<Suggestion>,
}

impl<'a> Menu<'a> {
    fn new(model: &'a Model, typed: &str) -> Self {
        Menu {
            model,
            typed: typed.to_lowercase(),
            template: None,
            suggestions: Vec::new(),
        }
    }

    fn fill(&mut self, context: &Context, typing: Typing) {
        match (context.last, context.bracket) {
            (_, Some(bracket)) if bracket.owner == Some(Token::Domain) => {
                self.in_domain(context, bracket)
            }
            (Some(Token::Colon), _) if context.declaration == Some(Token::Domain) => {
                self.words(
                    Category::Domain,
                    ["number", "probability", "bool", "levels"],
                );
            }
            (Some(Token::Colon), _) if context.declaration == Some(Token::Impact) => {
                self.words(Category::Domain, ["number"]);
                self.scales();
            }
            (Some(Token::Colon), _) => self.domains(),
            _ if context.awaits_operand_of_formula() => {
                self.attributes();
                self.words(Category::Function, ["min", "max"]);
            }
            _ if context.awaits_template() => self.templates(|_| true),
            (Some(Token::PlusEquals), _) if context.in_gate_heading() => {}
            (Some(Token::Or), _) if context.may_add() => self.gates_to_add_to(),
            (Some(token), _)
                if token.is_assignment() || token.is_comparison() || token == Token::DotDot =>
            {
                self.parameters();
                self.values(context)
            }
            (Some(Token::Where | Token::Dot), _) => self.attributes(),
            (_, Some(bracket)) if bracket.token == Token::OpenBracket => {
                self.in_values(context, bracket)
            }
            (_, Some(bracket)) if bracket.token == Token::OpenParen => {
                self.in_arguments(context, bracket)
            }
            (Some(keyword), _) if takes_operand(keyword) => self.after_keyword(keyword),
            (_, Some(brace)) => self.in_braces(context, brace),
            (_, None) => self.at_top_level(context, typing),
        }
    }

    fn in_domain(&mut self, context: &Context, bracket: Bracket) {
        let names_levels =
            bracket.token == Token::OpenParen && context.word_before(bracket, 1) == "levels";
        if names_levels {
            return;
        }
        let starts_rule = bracket.token == Token::OpenBrace
            && matches!(context.last, Some(Token::OpenBrace | Token::Comma));
        if starts_rule {
            self.keywords(|token| token.is_operator() && token != Token::AtLeast);
        } else {
            self.words(Category::Function, Operator::NAMES);
            self.words(Category::Function, ["x", "y"]);
        }
    }

    fn in_values(&mut self, context: &Context, bracket: Bracket) {
        if !matches!(context.last, Some(Token::OpenBracket | Token::Comma)) {
            return;
        }
        match bracket.owner {
            Some(Token::Attribute) => self.words(Category::Keyword, ["unit", "default"]),
            Some(Token::Impact) => self.words(Category::Keyword, ["unit"]),
            Some(Token::Goal) => self.impacts(),
            Some(Token::Matrix) => self.levels_of(context.word_after_keyword(3)),
            _ => self.attributes_of_nodes(),
        }
    }

    fn in_arguments(&mut self, context: &Context, parenthesis: Bracket) {
        if parenthesis.owner == Some(Token::InstanceName) {
            self.nodes(|_| true);
            self.tags(|_| true);
            for domain in &self.model.domains {
                self.levels_of(&domain.name);
            }
            return;
        }
        if parenthesis.owner != Some(Token::Template) {
            self.parameters();
        }
        let is_in_query = matches!(parenthesis.owner, None | Some(Token::Assert));
        if !is_in_query {
            return;
        }
        let model = self.model;
        let function = context.word_before(parenthesis, 1);
        if function == "succeeds" {
            self.nodes(|node| model.kind(node) == Kind::Step);
            return;
        }
        if function == "chokepoints" && context.last == Some(Token::Comma) {
            self.tags(|node| model.side(node) == Side::Attacker);
            return;
        }
        self.attributes();
        if function == "harden" && context.last == Some(Token::OpenParen) {
            self.words(Category::Function, ["probability", "risk"]);
        }
        if function == "sensitivity" || function == "chokepoints" {
            self.words(Category::Function, ["probability", "risk", "defend"]);
        }
    }

    fn after_keyword(&mut self, keyword: Token) {
        let model = self.model;
        match keyword {
            Token::Of | Token::Goal => self.nodes(|node| model.side(node) == Side::Attacker),
            Token::Given | Token::Blocked => self.nodes_and_tags(Side::Attacker),
            Token::Without => self.nodes_and_tags(Side::Defender),
            Token::With => {
                self.nodes(|node| model.kind(node).is_leaf());
                self.tags(|node| model.kind(node) == Kind::Defence);
            }
            Token::Planned => {
                self.nodes(|node| model.kind(node) == Kind::Defence);
                self.tags(|node| model.kind(node) == Kind::Defence);
            }
            Token::Semantics => self.words(Category::Keyword, ["routes"]),
            Token::Matrix => self.scales(),
            Token::As => self.profiles(),
            Token::Assert => self.terms(),
            // A new name, a number or a path follows.
            _ => {}
        }
    }

    fn in_braces(&mut self, context: &Context, brace: Bracket) {
        match brace.owner {
            Some(Token::Profile) => self.keywords(Token::starts_clause),
            Some(Token::Matrix) => self.levels_of(context.word_after_keyword(1)),
            Some(Token::Defence) => self.nodes_and_tags(Side::Attacker),
            Some(Token::Template) => {
                self.keywords(|token| token == Token::Or);
                self.templates(|template| template.is_block);
            }
            _ => {
                self.nodes(|_| true);
                self.templates(|template| !template.is_block);
                self.keywords(Token::starts_node);
                if context.last != Some(Token::Counter) {
                    self.keywords(|token| token == Token::Counter);
                }
            }
        }
    }

    fn at_top_level(&mut self, context: &Context, typing: Typing) {
        if context.declaration == Some(Token::Template) {
            self.keywords(Token::starts_node);
            return;
        }
        if typing == Typing::Entry {
            if context.last.is_none() {
                self.terms();
            } else if context.declaration.is_none() {
                // This is a query, and its term is complete.
                self.keywords(Token::starts_clause);
                return;
            }
        }
        self.keywords(|token| token.starts_node() || token.is_top_level());
        self.templates(|template| template.is_block);
        if context.declaration == Some(Token::Assert) {
            self.keywords(Token::starts_clause);
        }
    }

    fn offer(&mut self, text: &str, category: Category, detail: impl FnOnce() -> Option<String>) {
        if text.to_lowercase().starts_with(&self.typed) {
            self.suggestions.push(Suggestion {
                text: text.to_owned(),
                category,
                detail: detail(),
            });
        }
    }

    fn words<'w>(&mut self, category: Category, words: impl IntoIterator<Item = &'w str>) {
        for word in words {
            self.offer(word, category, || None);
        }
    }

    fn keywords(&mut self, is_wanted: impl Fn(Token) -> bool) {
        for &(word, token) in KEYWORDS.iter().chain(ITEM_WORDS) {
            let is_canonical = token.spelling() == Some(word);
            if is_canonical && is_wanted(token) {
                self.offer(word, Category::Keyword, || None);
            }
        }
    }

    fn domains(&mut self) {
        let declared = self.model.domains.iter().map(|domain| &*domain.name);
        self.words(Category::Domain, BUILT_IN.iter().map(|domain| domain.name));
        self.words(Category::Domain, declared);
    }

    fn scales(&mut self) {
        for domain in &self.model.domains {
            if matches!(domain.carrier, Carrier::Levels(_)) {
                self.offer(&domain.name, Category::Domain, || None);
            }
        }
    }

    fn levels_of(&mut self, scale: &str) {
        let name = literal::name(scale);
        if let Some(domain) = self.model.domains.iter().find(|domain| domain.name == name) {
            self.values_in(&domain.carrier);
        }
    }

    fn impacts(&mut self) {
        for impact in &self.model.impacts {
            let scale = impact.scale.as_ref().map_or("number", |scale| &scale.name);
            self.offer(&impact.name, Category::Attribute, || Some(scale.to_owned()));
        }
    }

    /// After `or`, a new name is likelier, except in a block template or a model that has additions.
    fn gates_to_add_to(&mut self) {
        let model = self.model;
        let mut nodes = model.files.iter().flat_map(|file| &file.tree.nodes);
        if self.template.is_some() || nodes.any(|node| node.kind == NodeKind::Addition) {
            self.nodes(|node| model.kind(node) == Kind::Or);
        }
    }

    fn templates(&mut self, is_wanted: impl Fn(&Template) -> bool) {
        let model = self.model;
        let own = self.template.map(|own| &own.name);
        for template in &model.templates {
            // A template cannot use itself.
            if !is_wanted(template) || own == Some(&template.name) {
                continue;
            }

            self.offer(&template.name, Category::Function, || {
                Some(signature(model, template))
            });
        }
    }

    fn parameters(&mut self) {
        let Some(template) = self.template else {
            return;
        };
        let file = &self.model.files[template.file];
        for &parameter in &template.syntax.parameters {
            self.offer(file.text(parameter), Category::Value, || {
                Some("parameter".to_owned())
            });
        }
    }

    /// The nodes of the template at hand, by the names that they have within it. One instance stands for all.
    fn parts(&mut self) {
        let Some(template) = self.template else {
            return;
        };
        let model = self.model;
        let file = &model.files[template.file];
        for node in template
            .syntax
            .nodes()
            .filter(|&node| node != template.syntax.root)
        {
            if let Some(name) = file.tree.nodes[node].declared_name() {
                self.offer(file.text(name), Category::Node, || {
                    Some("in this template".to_owned())
                });
            }
        }
        let mut instances = model.instances().map(|(_, instance)| instance);
        let Some(sample) =
            instances.find(|instance| model.templates[instance.template].name == template.name)
        else {
            return;
        };
        let prefix = format!("{}.", sample.name);
        for node in model.ids() {
            if let Some(name) = model.name(node)
                && let Some(path) = name.strip_prefix(&prefix)
                && path.contains('.')
                && self.suggestions.len() < MOST_NODES
            {
                self.offer(path, Category::Node, || Some(label_or_kind(model, node)));
            }
        }
    }

    fn profiles(&mut self) {
        for profile in &self.model.profiles {
            self.offer(&profile.name, Category::Profile, || None);
        }
    }

    fn attributes(&mut self) {
        for attribute in &self.model.attributes {
            self.offer(&attribute.name, Category::Attribute, || {
                Some(attribute.domain.name.clone())
            });
        }
    }

    /// Those that a node or an effect can give a value.
    fn attributes_of_nodes(&mut self) {
        for (_, attribute) in self.model.declared_attributes() {
            if attribute.derivation.is_none() {
                self.offer(&attribute.name, Category::Attribute, || {
                    Some(attribute.domain.name.clone())
                });
            }
        }
    }

    fn terms(&mut self) {
        self.attributes();
        for &Function { name, meaning, .. } in FUNCTIONS {
            self.offer(name, Category::Function, || Some(meaning.to_owned()));
        }
    }

    fn values(&mut self, context: &Context) {
        let model = self.model;
        let name = literal::name(attribute_of_value(context));
        match context.bracket.and_then(|bracket| bracket.owner) {
            Some(Token::Matrix) => {}
            Some(Token::Goal) => {
                if let Some(impact) = model.impacts.iter().find(|impact| impact.name == name) {
                    self.values_in(impact.carrier());
                }
            }
            _ => {
                if let Some(id) = model.attribute(&name)
                    && !model.attributes[id].is_broken
                {
                    self.values_in(&model.attributes[id].domain.carrier);
                }
            }
        }
    }

    fn values_in(&mut self, carrier: &Carrier) {
        match carrier {
            Carrier::Levels(levels) => {
                self.words(Category::Value, levels.iter().map(String::as_str))
            }
            Carrier::Bool => self.words(Category::Value, ["true", "false"]),
            Carrier::Number | Carrier::Signed => self.words(Category::Value, ["inf"]),
            Carrier::Duration => self.distributions(),
            Carrier::Probability => {}
        }
    }

    fn distributions(&mut self) {
        for form in Distribution::FORMS {
            self.offer(form.name, Category::Function, || Some(form.to_string()));
        }
    }

    fn nodes(&mut self, is_wanted: impl Fn(NodeId) -> bool) {
        self.parameters();
        self.parts();
        let model = self.model;
        for node in model.ids() {
            if self.suggestions.len() >= MOST_NODES {
                return;
            }
            if is_wanted(node)
                && let Some(name) = model.name(node)
            {
                self.offer(&name, Category::Node, || Some(label_or_kind(model, node)));
            }
        }
    }

    fn nodes_and_tags(&mut self, side: Side) {
        let model = self.model;
        self.nodes(|node| model.side(node) == side);
        self.tags(|node| model.side(node) == side);
    }

    fn tags(&mut self, is_wanted: impl Fn(NodeId) -> bool) {
        let model = self.model;
        let mut tags = BTreeSet::new();
        for node in model.ids() {
            if is_wanted(node) {
                tags.extend(model.tags(node));
            }
        }
        for tag in tags {
            self.offer(&tag, Category::Tag, || None);
        }
    }
}

/// Whether `token` is a keyword that decides what comes next.
fn takes_operand(token: Token) -> bool {
    token.starts_clause() || token.starts_node() || token.is_top_level()
}

/// The name of the attribute whose value comes next, after `=` or a comparison.
fn attribute_of_value<'a>(context: &Context<'a>) -> &'a str {
    let key = context.key();
    // `attribute NAME: DOMAIN [default =`
    if let Some(bracket) = context.bracket
        && bracket.token == Token::OpenBracket
        && bracket.owner == Some(Token::Attribute)
        && context.last == Some(Token::Equals)
        && key == "default"
    {
        return context.word_before(bracket, 3);
    }
    key
}

fn label_or_kind(model: &Model, node: NodeId) -> String {
    let label = model.label(node);
    label.unwrap_or(model.kind(node).keyword()).into_owned()
}
