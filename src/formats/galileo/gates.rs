//! The words for Galileo's gates, and the kinds of node that they stand for.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::Kind;

const GATE_WORDS: [&str; 11] = [
    "and", "or", "sand", "seqand", "pand", "por", "seq", "fdep", "wsp", "csp", "hsp",
];

/// Whether an unquoted word is a kind of gate, which among children means that the next statement has begun.
pub(super) fn is_gate_word(word: &str) -> bool {
    let word = word.to_lowercase();
    let is_number = |text: &str| text.parse::<u32>().is_ok();
    match word.split_once("of") {
        Some((needed, total)) => is_number(needed) && is_number(total),
        None => GATE_WORDS.contains(&word.as_str()),
    }
}

/// Whether a word before `=` is a kind of gate, as in `pdep=0.5` and `pand<=`, and not the key of a leaf.
pub(super) fn is_gate_with_equals(word: &str) -> bool {
    let word = word.to_lowercase();
    matches!(word.as_str(), "pdep" | "rdep" | "pand<" | "por<")
}

/// `2of3`, or `vot2`.
struct Vote<'a> {
    needed: u32,
    /// The number of children, as it is written.
    total: Option<&'a str>,
}

impl Vote<'_> {
    fn parse(word: &str) -> Option<Vote<'_>> {
        match word.split_once("of") {
            Some((needed, total)) => Some(Vote {
                needed: needed.parse().ok()?,
                total: Some(total),
            }),
            None => Some(Vote {
                needed: word.strip_prefix("vot")?.parse().ok()?,
                total: None,
            }),
        }
    }
}

/// The kind of the gate called `name`, which `word` gives at `place`.
pub(super) fn kind(
    name: &str,
    word: &str,
    place: Place,
    children: usize,
) -> Result<Kind, Diagnostic> {
    let word = word.to_lowercase();
    if let Some(vote) = Vote::parse(&word) {
        if vote
            .total
            .is_some_and(|total| total.parse() != Ok(children))
        {
            let message = format!("the gate {} has {children} children", quoted(name));
            let problem = Diagnostic::error(Code::BadThreshold, message);
            return Err(problem.at(place, "this gives a different number"));
        }
        return Ok(Kind::AtLeast(vote.needed));
    }
    match word.as_str() {
        "and" => Ok(Kind::And),
        "or" => Ok(Kind::Or),
        "sand" | "seqand" => Ok(Kind::Sand),
        _ => Err(unsupported(name, &word, place)),
    }
}

fn unsupported(name: &str, word: &str, place: Place) -> Diagnostic {
    let message = format!(
        "the gate {} is a {}, which an attack tree cannot express",
        quoted(name),
        quoted(word)
    );
    let problem = Diagnostic::error(Code::Unsupported, message);
    if matches!(word, "pand" | "seq" | "por") {
        return problem
            .at(place, "this is about the order in which failures happen")
            .with_help("if the attacker must do the children one after another, write `sand`");
    }
    let label = "the gates that atl reads are `and`, `or`, `sand` and votes such as `2of3`";
    problem.at(place, label)
}
