//! Reads the arguments of a function, each as the kind of thing that the function needs.

use std::borrow::Cow;
use std::sync::Arc;

use super::bind::bind_question;
use super::functions::metric;
use super::question::Question;
use crate::check::Binder;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, Domain, Operator};
use crate::model::{AttributeId, Kind, Model, NodeId};
use crate::syntax::ast::{Call, Value, ValueKind};
use crate::syntax::literal;

/// One entry in the table of functions.
pub(crate) struct Function {
    pub name: &'static str,
    pub example: &'static str,
    /// Completes the sentence "`example` gives ...".
    pub meaning: &'static str,
    pub(super) bind: fn(&Arguments) -> Bound,
}

pub(super) type Bound = Result<Arc<dyn Question>, Diagnostic>;

pub(super) struct Arguments<'a> {
    pub binder: Binder<'a>,
    pub call: &'a Call,
    pub function: Option<&'static Function>,
}

impl Arguments<'_> {
    pub fn model(&self) -> &Model {
        self.binder.model
    }

    pub fn values(&self) -> &[Value] {
        self.call.arguments.as_deref().unwrap_or_default()
    }

    pub fn text(&self, argument: Value) -> &str {
        self.binder.file.text(argument.span)
    }

    /// The name of the function.
    pub fn name(&self) -> Cow<'_, str> {
        self.binder.file.name(self.call.name)
    }

    /// The arguments of an argument that is a call itself.
    pub fn nested(&self, argument: Value) -> Option<Arguments<'_>> {
        let ValueKind::Call(index) = argument.kind else {
            return None;
        };
        Some(Arguments {
            binder: self.binder,
            call: &self.binder.file.tree.calls[index],
            function: None,
        })
    }

    /// An argument that is a query itself: a call, or an attribute.
    pub fn term(&self, argument: Value) -> Bound {
        match self.nested(argument) {
            Some(nested) => bind_question(nested.binder, nested.call),
            None => Ok(metric(self.model(), self.attribute(argument)?)),
        }
    }

    /// The attacker's nodes that have a tag.
    pub fn tagged(&self, argument: Value) -> Result<Vec<NodeId>, Diagnostic> {
        if argument.kind != ValueKind::Tag {
            return Err(self
                .wrong(argument, "a tag", what_it_is(argument))
                .with_help("give the nodes a tag such as `@host`, and name it here with its `@`"));
        }
        self.binder.attackers_nodes(argument.span)
    }

    /// The arguments, if there are just `N`.
    pub fn exactly<const N: usize>(&self) -> Result<[Value; N], Diagnostic> {
        self.values().try_into().map_err(|_| self.wrong_number())
    }

    pub fn wrong_number(&self) -> Diagnostic {
        self.misuse("the number of arguments is wrong")
    }

    /// An error about the call as a whole, with an example of the right way.
    pub fn misuse(&self, label: &str) -> Diagnostic {
        let file = self.binder.file;
        let message = format!("{} is used incorrectly", quoted(file.name(self.call.name)));
        let problem = Diagnostic::error(Code::BadQuery, message).at(file.at(self.call.span), label);
        match self.function {
            Some(Function {
                example, meaning, ..
            }) => problem.with_help(format!("`{example}` gives {meaning}")),
            None => problem,
        }
    }

    fn wrong(&self, argument: Value, wanted: &str, label: impl Into<String>) -> Diagnostic {
        let file = self.binder.file;
        let message = format!("{} needs {wanted} here", quoted(file.text(self.call.name)));
        Diagnostic::error(Code::BadQuery, message).at(file.at(argument.span), label)
    }

    /// A number of attacks.
    pub fn count(&self, argument: Value) -> Result<usize, Diagnostic> {
        match literal::number(self.text(argument)) {
            Some(count) if argument.kind == ValueKind::Number && count.fract() == 0.0 => {
                Ok(count as usize)
            }
            _ => Err(self.wrong(argument, "a number of attacks", "not a whole number")),
        }
    }

    pub fn attribute(&self, argument: Value) -> Result<AttributeId, Diagnostic> {
        if argument.kind != ValueKind::Name {
            return Err(self.wrong(argument, "an attribute", what_it_is(argument)));
        }
        self.binder.attribute(argument.span)
    }

    fn domain(&self, attribute: AttributeId) -> &Domain {
        &self.model().attributes[attribute].domain
    }

    /// An attribute by which one attack is better than another.
    pub fn ranking(&self, argument: Value) -> Result<AttributeId, Diagnostic> {
        const WANTED: &str = "an attribute that ranks attacks";
        let attribute = self.attribute(argument)?;
        let domain = self.domain(attribute);
        if domain.carrier == Carrier::Duration {
            let label = "a duration is random, so an attack has no single value for it";
            let help = format!(
                "`{} at 30` gives the attack most likely to be done in time",
                self.text(argument)
            );
            return Err(self.wrong(argument, WANTED, label).with_help(help));
        }
        if domain.properties.preference.is_none() {
            let label = format!(
                "in {}, `or` does not pick one of its operands",
                quoted(&domain.name)
            );
            let help = "only a domain whose `or` is `min` or `max` has a best attack";
            return Err(self.wrong(argument, WANTED, label).with_help(help));
        }
        Ok(attribute)
    }

    /// Attributes of which each attack has one value to show.
    pub fn factors(&self, arguments: &[Value]) -> Result<Vec<AttributeId>, Diagnostic> {
        let mut factors = Vec::new();
        for &argument in arguments {
            let attribute = self.attribute(argument)?;
            if self.domain(attribute).carrier == Carrier::Duration {
                let label = "a duration is random, so an attack has no single value for it";
                return Err(self.wrong(argument, "an attribute with fixed values", label));
            }
            factors.push(attribute);
        }
        Ok(factors)
    }

    /// An attribute that gives each step a probability, perhaps within a time.
    pub fn chance(&self, argument: Value) -> Result<AttributeId, Diagnostic> {
        let attribute = self.attribute(argument)?;
        let domain = self.domain(attribute);
        let is_multiplied = domain.carrier == Carrier::Number && domain.and == Operator::Product;
        if is_multiplied || matches!(domain.carrier, Carrier::Probability | Carrier::Duration) {
            return Ok(attribute);
        }
        let label = format!("this has the domain {}", quoted(&domain.name));
        let help = "use an attribute of the domain `max_probability` or `duration`";
        Err(self.wrong(argument, "probabilities", label).with_help(help))
    }

    /// An attribute whose values add up.
    pub fn price(&self, argument: Value) -> Result<AttributeId, Diagnostic> {
        let attribute = self.attribute(argument)?;
        let domain = self.domain(attribute);
        if self.model().attributes[attribute].derivation.is_some() {
            let label = "this is a derived attribute, so steps and defences have no value for it";
            return Err(self.wrong(argument, "prices that add up", label));
        }
        if domain.carrier == Carrier::Number {
            return Ok(attribute);
        }
        let label = format!("this has the domain {}", quoted(&domain.name));
        let help = "use an attribute whose values are numbers, such as one of `min_cost`";
        Err(self
            .wrong(argument, "prices that add up", label)
            .with_help(help))
    }

    pub fn step(&self, argument: Value) -> Result<NodeId, Diagnostic> {
        if argument.kind != ValueKind::Name {
            return Err(self.wrong(argument, "a step", what_it_is(argument)));
        }
        let node = self.binder.node(argument.span)?;
        let (label, help) = match self.model().kind(node) {
            Kind::Step => return Ok(node),
            Kind::Defence => ("this is a defence", "remove a defence with `without`"),
            _ => (
                "this is a gate",
                "use `given` to assume that the attacker has achieved a gate",
            ),
        };
        Err(self.wrong(argument, "a step", label).with_help(help))
    }
}

fn what_it_is(argument: Value) -> &'static str {
    match argument.kind {
        ValueKind::Call(_) => "this is a query",
        ValueKind::Name => "this is a name",
        ValueKind::Tag => "this is a tag",
        _ => "this is a number",
    }
}
