//! Turns the expression of a derived attribute into a formula over the attributes that steps have values for.

use std::sync::Arc;

use super::DerivedSyntax;
use super::direction::{BinaryOperator, Directions};
use crate::check::attributes::AttributesByName;
use crate::check::known_domains::KnownDomains;
use crate::check::names::{unknown, unknown_attribute};
use crate::check::reporter::Reporter;
use crate::check::values::read_number;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::domain::{Carrier, Formula, Operation, Operator, Preference, Purpose};
use crate::model::{Attribute, AttributeId, Derivation, Model};
use crate::syntax::File;
use crate::syntax::ast::{self, Arithmetic, Value, ValueKind};

pub(super) struct Compiler<'a> {
    model: &'a Model,
    file: &'a File,
    written: DerivedSyntax,
    by_name: &'a AttributesByName,
    domains: &'a KnownDomains,
    program: Vec<Operation>,
    parts: Vec<AttributeId>,
    /// The derived attributes that it uses, directly or not.
    derived: Vec<AttributeId>,
    directions: Directions<'a>,
    /// Whether an operand has an error, which would cause follow-on errors about the whole expression.
    is_faulty: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(
        model: &'a Model,
        written: DerivedSyntax,
        by_name: &'a AttributesByName,
        domains: &'a KnownDomains,
    ) -> Self {
        let file = &model.files[written.file];
        Compiler {
            model,
            file,
            written,
            by_name,
            domains,
            program: Vec::new(),
            parts: Vec::new(),
            derived: Vec::new(),
            directions: Directions::new(file, written.name),
            is_faulty: false,
        }
    }

    /// The derivation, and which of its numbers suit the attacker.
    pub fn compile(mut self, report: &mut Reporter) -> Option<(Derivation, Preference)> {
        let file = self.file;
        let expression = self.written.expression;
        for &operation in &file.tree.operations[expression.operations.range()] {
            if let Err(problem) = self.add(operation) {
                report.forward(file, problem);
                // An operand stands alone, so the other operands can still be judged.
                let ast::Operation::Literal(_) = operation else {
                    return None;
                };
                self.skip_operand();
            }
            if self.program.len() > Formula::LONGEST {
                report.forward(file, self.too_long());
                return None;
            }
        }
        if self.is_faulty {
            return None;
        }
        let Some(preference) = self.directions.of_whole() else {
            report.forward(file, self.uses_no_attribute());
            return None;
        };
        let derivation = Derivation {
            factors: [&self.derived[..], &self.parts[..]].concat(),
            parts: self.parts,
            formula: Arc::new(Formula(self.program)),
        };
        Some((derivation, preference))
    }

    fn add(&mut self, operation: ast::Operation) -> Result<(), Diagnostic> {
        match operation {
            ast::Operation::Literal(value) => self.add_operand(value),
            ast::Operation::Arithmetic(arithmetic, sign) => {
                self.program.push(match arithmetic {
                    Arithmetic::Add => Operation::Apply(Operator::Sum),
                    Arithmetic::Multiply => Operation::Apply(Operator::Product),
                    Arithmetic::Subtract => Operation::Subtract,
                    Arithmetic::Divide => Operation::Divide,
                });
                self.directions.join(BinaryOperator::Sign(arithmetic), sign)
            }
            ast::Operation::Call { name, arguments } => {
                let operator = match self.file.text(name) {
                    "min" => Operator::Min,
                    "max" => Operator::Max,
                    _ => return Err(unknown("function", self.file.at(name), ["min", "max"])),
                };
                for _ in 1..arguments {
                    self.program.push(Operation::Apply(operator.clone()));
                    self.directions.join(BinaryOperator::Extreme, name)?;
                }
                Ok(())
            }
        }
    }

    fn add_operand(&mut self, value: Value) -> Result<(), Diagnostic> {
        let constant = match value.kind {
            ValueKind::Number => read_number(self.file, value.span)?,
            ValueKind::Infinity => f64::INFINITY,
            ValueKind::Bool(truth) => truth.into(),
            _ => return self.add_attribute(value.span),
        };
        self.program.push(Operation::Constant(constant));
        self.directions.push_constant();
        Ok(())
    }

    fn skip_operand(&mut self) {
        self.is_faulty = true;
        self.directions.push_constant();
    }

    fn add_attribute(&mut self, name: Span) -> Result<(), Diagnostic> {
        let Some(&id) = self.by_name.get(&*self.file.name(name)) else {
            return Err(self.unknown_attribute(name));
        };
        let attribute = &self.model.attributes[id];
        if attribute.is_broken {
            self.skip_operand();
            return Ok(());
        }
        let preference = self.preference_over_numbers(attribute, name)?;
        let mut subtracts = false;
        if let Some(derivation) = &attribute.derivation {
            self.inline(id, derivation);
            subtracts = derivation.formula.subtracts();
        } else {
            self.add_part(id);
        }
        if let Some(points) = attribute.domain.banding() {
            self.program.push(Operation::LevelOf(points.clone()));
        }
        if let Some(points) = &attribute.domain.points {
            self.program.push(Operation::PointsOf(points.clone()));
        }
        self.directions.push_attribute(name, preference, subtracts);
        Ok(())
    }

    fn add_part(&mut self, part: AttributeId) {
        let position = self.parts.iter().position(|&known| known == part);
        self.program
            .push(Operation::Part(position.unwrap_or(self.parts.len())));
        if position.is_none() {
            self.parts.push(part);
        }
    }

    /// Copies the formula of another derived attribute, with its parts numbered as ours are.
    fn inline(&mut self, attribute: AttributeId, derivation: &Derivation) {
        if !self.derived.contains(&attribute) {
            self.derived.push(attribute);
            for &factor in &derivation.factors {
                let is_derived = self.model.attributes[factor].derivation.is_some();
                if is_derived && !self.derived.contains(&factor) {
                    self.derived.push(factor);
                }
            }
        }
        for operation in &derivation.formula.0 {
            match operation {
                Operation::Part(position) => self.add_part(derivation.parts[*position]),
                other => self.program.push(other.clone()),
            }
        }
    }

    /// Which of the numbers that `attribute` stands for suit the attacker.
    fn preference_over_numbers(
        &self,
        attribute: &Attribute,
        name: Span,
    ) -> Result<Preference, Diagnostic> {
        let domain = &attribute.domain;
        let reject = |label: &str, help: &str| {
            let message = format!("a derived attribute cannot use {}", quoted(&attribute.name));
            Err(Diagnostic::error(Code::DomainLaw, message)
                .at(self.file.at(name), label)
                .with_help(help))
        };
        if domain.purpose == Purpose::Price {
            return reject(
                "this is the defender's price, so attacks have no value for it",
                "to weigh a price against an attribute, use `harden`, as in `harden(cost, price)`",
            );
        }
        if domain.carrier == Carrier::Duration {
            return reject(
                "a duration is random, so an attack has no single value for it",
                "for fixed times, use an attribute of the domain `min_time`",
            );
        }
        if matches!(domain.carrier, Carrier::Levels(_)) && domain.points.is_none() {
            let help = format!(
                "give each level of {} its points, as in `levels(low = 0, high = 10)`",
                quoted(&domain.name)
            );
            return reject("its levels have no points", &help);
        }
        let Some(preference) = domain.properties.preference else {
            let label = format!(
                "in {}, `or` is neither `min` nor `max`",
                quoted(&domain.name)
            );
            return reject(
                &label,
                "use a domain whose `or` is `min` or `max`, so that atl knows which attack is better",
            );
        };
        // A derived attribute's preference is over its numbers already, and any other's is over its ranks.
        let points_fall = domain
            .points
            .as_ref()
            .is_some_and(|points| !points.are_rising());
        if points_fall && attribute.derivation.is_none() {
            return Ok(preference.opposite());
        }
        Ok(preference)
    }

    fn unknown_attribute(&self, name: Span) -> Diagnostic {
        let word = self.file.name(name);
        let diagnostic = unknown_attribute(self.model, self.file.at(name));
        let help = if self.domains.has(&word) {
            let declaration = format!("attribute {}: {word}", self.file.text(self.written.name));
            format!(
                "this is a domain, so write `:` before it: {}",
                quoted(declaration)
            )
        } else if self.model.impacts.iter().any(|impact| impact.name == word) {
            "this is an impact, which belongs to goals and not to attacks; \
             use `risk` to combine it with a likelihood"
                .to_owned()
        } else {
            return diagnostic;
        };
        diagnostic.without_fixes().with_help(help)
    }

    fn uses_no_attribute(&self) -> Diagnostic {
        let message = format!(
            "{} does not use any attribute",
            quoted(self.file.text(self.written.name))
        );
        Diagnostic::error(Code::DomainLaw, message)
            .at(
                self.file.at(self.written.expression.span),
                "this is the same for every attack",
            )
            .with_help(
                "to give every step one value, write `attribute NAME: DOMAIN [default = VALUE]`",
            )
    }

    fn too_long(&self) -> Diagnostic {
        let message = format!(
            "a derived attribute can have at most {} operands and operators",
            Formula::LONGEST
        );
        Diagnostic::error(Code::Limit, message)
            .at(self.file.at(self.written.name), "this is too long")
            .with_help(
                "this count includes the whole expression of a derived attribute each time it is used",
            )
    }
}
