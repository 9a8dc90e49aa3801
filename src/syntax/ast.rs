//! The syntax tree. It holds spans and indices, never strings or boxes, so a million nodes are cheap and no depth of
//! nesting can overflow the stack when it is dropped.

use std::ops;

use index_vec::{IndexVec, define_index_type};

use crate::diagnostic::Span;

define_index_type! {
    /// A node's place in the tree of its own file.
    pub struct NodeIndex = u32;
}

define_index_type! {
    /// The place of a call that is a value, as in `time = exp(2)`.
    pub struct CallIndex = u32;
}

define_index_type! {
    /// The place of a range that is a value, as in `cost = 1..5`.
    pub struct RangeIndex = u32;
}

/// A run of entries in one of the tree's arenas.
#[derive(Debug, Clone, Copy, Default)]
pub struct Run {
    pub start: u32,
    pub end: u32,
}

impl Run {
    pub fn range(self) -> ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The last `count` entries of `arena`.
    pub fn last<T>(arena: &[T], count: usize) -> Run {
        Run {
            start: arena.len().saturating_sub(count) as u32,
            end: arena.len() as u32,
        }
    }
}

#[derive(Debug, Default)]
pub struct Tree {
    /// Every node, nested ones before the gate that holds them. Those of templates are among them.
    pub nodes: IndexVec<NodeIndex, Node>,
    /// The nodes that stand at the top level.
    pub top_nodes: Vec<NodeIndex>,
    pub members: Vec<Member>,
    pub entries: Vec<Entry>,
    pub tags: Vec<Span>,
    pub calls: IndexVec<CallIndex, Call>,
    pub ranges: IndexVec<RangeIndex, Range>,
    /// Those of instances.
    pub arguments: Vec<Value>,
    pub operations: Vec<Operation>,
    /// In the order of the nodes, each with the defence that has it.
    pub effects: Vec<(NodeIndex, Effect)>,
    /// The top-level declarations other than nodes.
    pub items: Vec<Item>,
    /// In the order of the text.
    pub descriptions: Vec<DescriptionLine>,
}

/// A `///` line.
#[derive(Debug, Clone, Copy)]
pub struct DescriptionLine {
    /// The offset of the declaration that it describes.
    pub declaration: u32,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NodeKind {
    Step,
    Defence,
    Or,
    And,
    Sand,
    AtLeast,
    /// `NAME = TEMPLATE(ARGUMENTS)`, or just `TEMPLATE(ARGUMENTS)`.
    Instance,
    /// `or NAME += { MEMBERS }`. Its name is that of its gate, and may be a path.
    Addition,
    /// The braces that are the body of a block template.
    Block,
    /// Braces whose heading has a syntax error.
    Broken,
}

#[derive(Debug, Clone, Copy)]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
    /// The keyword, with the threshold of an `atleast`. For an instance, the name of its template.
    pub operator: Span,
    // An empty span at 0 stands for none, which keeps a node small.
    name: Span,
    label: Span,
    pub tags: Run,
    /// A leaf's entries, a gate's members, or an instance's arguments.
    pub body: Run,
}

impl Node {
    pub fn new(
        kind: NodeKind,
        operator: Span,
        name: Option<Span>,
        label: Option<Span>,
        tags: Run,
    ) -> Node {
        Node {
            kind,
            span: operator,
            operator,
            name: name.unwrap_or_default(),
            label: label.unwrap_or_default(),
            tags,
            body: Run::default(),
        }
    }

    pub fn name(&self) -> Option<Span> {
        (self.name.end > 0).then_some(self.name)
    }

    /// Its name, unless it only adds to the gate of that name.
    pub fn declared_name(&self) -> Option<Span> {
        self.name().filter(|_| self.kind != NodeKind::Addition)
    }

    pub fn label(&self) -> Option<Span> {
        (self.label.end > 0).then_some(self.label)
    }

    /// The part to underline in a message about the node.
    pub fn heading(&self) -> Span {
        self.name().unwrap_or(self.operator)
    }

    /// Where its keyword, name, label and tags end.
    pub fn heading_end(&self, tree: &Tree) -> u32 {
        match tree.tags[self.tags.range()].last() {
            Some(tag) => tag.end,
            None => self.operator.end.max(self.name.end).max(self.label.end),
        }
    }

    pub fn is_leaf(&self) -> bool {
        matches!(self.kind, NodeKind::Step | NodeKind::Defence)
    }

    pub fn is_gate(&self) -> bool {
        !self.is_leaf() && self.kind != NodeKind::Instance
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Member {
    pub target: Target,
    /// Where the member starts: at `counter`, if it is one.
    pub start: u32,
    pub is_counter: bool,
}

#[derive(Debug, Clone, Copy)]
pub enum Target {
    Declared(NodeIndex),
    Named(Span),
    Broken,
}

/// `name = value`
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub name: Span,
    pub value: Value,
}

/// `phish, @social [prob *= 0.5, cost += 200]`
#[derive(Debug)]
pub struct Effect {
    /// Names, and tags with their `@`.
    pub targets: Vec<Span>,
    pub changes: Vec<Change>,
    pub span: Span,
}

/// `prob *= 0.5`
#[derive(Debug, Clone, Copy)]
pub struct Change {
    pub attribute: Span,
    pub kind: ChangeKind,
    pub value: Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ChangeKind {
    /// `=`
    Set,
    /// `+=`
    Plus,
    /// `*=`
    Times,
}

#[derive(Debug, Clone, Copy)]
pub struct Value {
    pub kind: ValueKind,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    Number,
    Infinity,
    Bool(bool),
    String,
    /// Where it stands for a node, this may be a path.
    Name,
    /// Only as the argument of an instance or a query.
    Tag,
    Call(CallIndex),
    Range(RangeIndex),
}

/// `low..high`, or `low..likely..high`.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub low: Value,
    pub likely: Option<Value>,
    pub high: Value,
}

/// `name(a, b)`, or a bare `name`.
#[derive(Debug, Clone)]
pub struct Call {
    pub name: Span,
    pub arguments: Option<Vec<Value>>,
    pub span: Span,
}

/// The right side of a derived attribute.
#[derive(Debug, Clone, Copy)]
pub struct Expression {
    pub operations: Run,
    pub span: Span,
}

/// One step of an expression, in postfix order.
#[derive(Debug, Clone, Copy)]
pub enum Operation {
    Literal(Value),
    Call {
        name: Span,
        arguments: u32,
    },
    /// With the place of its sign.
    Arithmetic(Arithmetic, Span),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ItemKind {
    Attribute {
        name: Span,
        domain: Span,
        options: Run,
    },
    /// `attribute NAME: SCALE = EXPRESSION`
    Derived {
        name: Span,
        scale: Option<Span>,
        expression: Expression,
        options: Run,
    },
    Domain {
        name: Span,
        carrier: Carrier,
        /// None for a scale, which has no braces.
        rules: Option<Vec<Rule>>,
    },
    Impact {
        name: Span,
        /// A scale's name, or `number`.
        scale: Span,
        options: Run,
    },
    Matrix {
        impact_scale: Span,
        likelihood_scale: Span,
        rows: Vec<MatrixRow>,
    },
    /// Names, and tags with their `@`.
    Planned(Vec<Span>),
    Profile {
        name: Span,
        label: Option<Span>,
        clauses: Vec<Clause>,
    },
    Assert(Box<Assertion>),
    Goal {
        name: Span,
        /// Its entries, which give values to impacts.
        impacts: Run,
    },
    /// The word after `semantics`.
    Semantics(Span),
    Import(Span),
    Template(Template),
}

/// `template NAME(PARAMETERS) NODE`, or `template NAME(PARAMETERS) { ADDITIONS }`.
#[derive(Debug, Clone)]
pub struct Template {
    pub name: Span,
    pub parameters: Vec<Span>,
    /// Its nodes run from this one to its root.
    pub first: NodeIndex,
    pub root: NodeIndex,
}

impl Template {
    pub fn nodes(&self) -> impl Iterator<Item = NodeIndex> + use<> {
        (self.first.index()..=self.root.index()).map(NodeIndex::new)
    }
}

/// `number`, or `levels(low, high)`.
#[derive(Debug)]
pub struct Carrier {
    pub name: Span,
    pub levels: Option<Vec<Level>>,
    pub span: Span,
}

/// `expert`, or `expert = 6`.
#[derive(Debug, Clone, Copy)]
pub struct Level {
    pub name: Span,
    pub points: Option<Value>,
}

/// `severe [low = 3, high = 5]`
#[derive(Debug, Clone, Copy)]
pub struct MatrixRow {
    pub level: Span,
    pub entries: Run,
    pub span: Span,
}

/// `or = min`
#[derive(Debug, Clone, Copy)]
pub struct Rule {
    pub operator: NodeKind,
    pub operations: Run,
    pub span: Span,
}

#[derive(Debug)]
pub struct Assertion {
    pub query: Query,
    pub comparison: Comparison,
    pub value: Value,
}

#[derive(Debug)]
pub struct Query {
    pub term: Call,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ClauseKind {
    Of(Span),
    As(Span),
    At(Span),
    /// Names, and tags with their `@`.
    Fix(Fixing, Vec<Span>),
    With(Vec<Setting>),
    Where(Vec<Limit>),
}

/// One item of a `with` clause.
#[derive(Debug, Clone, Copy)]
pub enum Setting {
    /// A name, or a tag with its `@`, whose defences are fixed by [`Fixing::With`].
    InPlace(Span),
    Value(Override),
}

/// `node.attribute = value`
#[derive(Debug, Clone, Copy)]
pub struct Override {
    pub node: Span,
    pub entry: Entry,
}

/// `attribute <= value`
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub attribute: Span,
    pub comparison: Comparison,
    pub value: Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fixing {
    Given,
    Blocked,
    Without,
    /// `with`, which puts a planned defence in place.
    With,
}

impl Fixing {
    pub fn keyword(self) -> &'static str {
        match self {
            Fixing::Given => "given",
            Fixing::Blocked => "blocked",
            Fixing::Without => "without",
            Fixing::With => "with",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Same,
    Different,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn accepts(self, ordering: std::cmp::Ordering) -> bool {
        match self {
            Comparison::Less => ordering.is_lt(),
            Comparison::AtMost => ordering.is_le(),
            Comparison::Same => ordering.is_eq(),
            Comparison::Different => ordering.is_ne(),
            Comparison::AtLeast => ordering.is_ge(),
            Comparison::Greater => ordering.is_gt(),
        }
    }
}

/// Drops the parts that have a syntax error.
pub fn without_broken<T>(parts: Vec<Option<T>>) -> Vec<T> {
    parts.into_iter().flatten().collect()
}

impl Tree {
    pub fn add_node(&mut self, mut node: Node, body: Run, end: u32) -> NodeIndex {
        node.span.end = end;
        node.body = body;
        self.nodes.push(node)
    }

    pub fn add_defence(
        &mut self,
        node: Node,
        body: Run,
        effects: Vec<Effect>,
        end: u32,
    ) -> NodeIndex {
        let defence = self.add_node(node, body, end);
        for effect in effects {
            self.effects.push((defence, effect));
        }
        defence
    }

    pub fn add_gate(&mut self, node: Node, members: Vec<Member>, end: u32) -> NodeIndex {
        self.members.extend_from_slice(&members);
        self.add_node(node, Run::last(&self.members, members.len()), end)
    }

    pub fn add_addition(&mut self, mut node: Node, members: Vec<Member>, end: u32) -> NodeIndex {
        node.kind = NodeKind::Addition;
        self.add_gate(node, members, end)
    }

    pub fn add_instance(&mut self, mut node: Node, arguments: Vec<Value>, end: u32) -> NodeIndex {
        self.arguments.extend_from_slice(&arguments);
        node.span.start = node.heading().start;
        self.add_node(node, Run::last(&self.arguments, arguments.len()), end)
    }

    pub fn add_range(&mut self, range: Range) -> Value {
        Value {
            kind: ValueKind::Range(self.ranges.push(range)),
            span: range.low.span.to(range.high.span),
        }
    }

    /// The template whose `root` has just been added.
    pub fn template(&self, name: Span, parameters: Vec<Span>, root: NodeIndex) -> Template {
        let latest = self.nodes.iter().rev();
        let count = latest
            .take_while(|node| node.span.start > name.start)
            .count();
        Template {
            name,
            parameters,
            first: NodeIndex::new(self.nodes.len() - count),
            root,
        }
    }

    pub fn templates(&self) -> impl Iterator<Item = (Span, &Template)> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Template(template) => Some((item.span, template)),
            _ => None,
        })
    }

    /// The template that holds `span`.
    pub fn template_at(&self, span: Span) -> Option<&Template> {
        let position = self.items.partition_point(|item| item.span.end < span.end);
        let item = self
            .items
            .get(position)
            .filter(|item| item.span.contains(span))?;
        match &item.kind {
            ItemKind::Template(template) => Some(template),
            _ => None,
        }
    }

    pub fn assertions(&self) -> impl Iterator<Item = (Span, &Assertion)> {
        self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Assert(assertion) => Some((item.span, &**assertion)),
            _ => None,
        })
    }

    /// The `///` lines before the declaration that starts at `offset`.
    pub fn description_of(&self, offset: u32) -> &[DescriptionLine] {
        let lines = &self.descriptions;
        let start = lines.partition_point(|line| line.declaration < offset);
        let end = lines.partition_point(|line| line.declaration <= offset);
        &lines[start..end]
    }

    pub fn members_of(&self, node: &Node) -> &[Member] {
        if node.is_gate() {
            &self.members[node.body.range()]
        } else {
            &[]
        }
    }

    pub fn entries_of(&self, node: &Node) -> &[Entry] {
        if node.is_leaf() {
            &self.entries[node.body.range()]
        } else {
            &[]
        }
    }

    pub fn arguments_of(&self, node: &Node) -> &[Value] {
        if node.kind == NodeKind::Instance {
            &self.arguments[node.body.range()]
        } else {
            &[]
        }
    }

    pub fn effects_of(&self, defence: NodeIndex) -> impl Iterator<Item = &Effect> {
        let start = self.effects.partition_point(|(owner, _)| *owner < defence);
        let own = self.effects[start..]
            .iter()
            .take_while(move |(owner, _)| *owner == defence);
        own.map(|(_, effect)| effect)
    }

    /// The names in a value, such as those of levels and of parameters. Values nest three deep at most.
    pub fn names_in(&self, value: Value) -> Vec<Span> {
        let parts = match value.kind {
            ValueKind::Name => return vec![value.span],
            ValueKind::Call(call) => self.calls[call].arguments.clone().unwrap_or_default(),
            ValueKind::Range(range) => {
                let Range { low, likely, high } = self.ranges[range];
                [Some(low), likely, Some(high)]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            _ => return Vec::new(),
        };
        parts
            .into_iter()
            .flat_map(|part| self.names_in(part))
            .collect()
    }

    /// The names among the operands of an expression.
    pub fn named_operands(&self, operations: Run) -> impl Iterator<Item = Span> {
        let operations = self.operations[operations.range()].iter();
        operations.filter_map(|operation| match operation {
            Operation::Literal(value) if value.kind == ValueKind::Name => Some(value.span),
            _ => None,
        })
    }

    /// The part to underline in a message about a member.
    pub fn member_heading(&self, member: &Member) -> Span {
        match member.target {
            Target::Declared(node) => self.nodes[node].heading(),
            Target::Named(name) => name,
            Target::Broken => Span::point(member.start),
        }
    }
}
