//! What a label says about its node: which gate it is, and whether it is a defence.

use super::inline::{is_dash, one_line, split_word};
use super::keywords;
use crate::model::Kind;

const GOAL_WORDS: [&str; 9] = [
    "goal",
    "root",
    "root goal",
    "attack goal",
    "attacker goal",
    "attacker's goal",
    "main goal",
    "root node",
    "objective",
];
/// These may follow a mark in its brackets, as in `(AND gate)`.
const AFTER_MARK: [&str; 8] = ["gate", "node", "all", "both", "any", "either", "one", "of"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Attack,
    Defence,
    /// It describes its parent, as `Likelihood: high` does.
    Remark,
    /// It is struck out or marked N/A, and is left out with all that is below it.
    Withdrawn,
    /// It stands for what is not modelled.
    Ellipsis,
    /// It was used as a mark or a legend, and does not become a node.
    Consumed,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Caption {
    /// Without its marks, and without a word such as `Goal:`.
    pub text: String,
    pub mark: Option<Kind>,
    pub role: Role,
    pub is_called_goal: bool,
    /// Why its gate is not known, if it says two things or something that ATL has no gate for.
    pub ambiguity: Option<&'static str>,
}

const TWO_MARKS: &str = "this has two different marks";
const NO_SUCH_GATE: &str = "ATL has no negation and no exclusive gate";

fn gate_named(word: &str) -> Option<Kind> {
    match &*word.to_ascii_lowercase() {
        "and" => Some(Kind::And),
        "or" => Some(Kind::Or),
        "sand" | "seq" => Some(Kind::Sand),
        _ => None,
    }
}

fn gate_in_capitals(word: &str) -> Option<Kind> {
    gate_named(word).filter(|_| word.bytes().all(|byte| byte.is_ascii_uppercase()))
}

fn is_foreign_gate(word: &str) -> bool {
    matches!(word, "XOR" | "NOT" | "NAND" | "NOR")
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || is_dash(c) || matches!(c, ':' | '：' | ',' | '→')
}

/// `AND`, `and`, `AND gate`, `AND2`, `&` or `2 of 3`, with nothing else.
fn only_mark(text: &str) -> Option<Kind> {
    let text = text.trim_matches(|c: char| is_separator(c) || matches!(c, '=' | '<' | '>'));
    match text {
        "&" | "&&" | "∧" => return Some(Kind::And),
        "||" | "∨" => return Some(Kind::Or),
        _ if text.len() > 12 => return None,
        _ => {}
    }
    let lower = text.to_ascii_lowercase();
    if let Some((needed, all)) = lower.split_once('/').or_else(|| lower.split_once("of"))
        && let (Ok(needed), Ok(all)) = (needed.trim().parse::<u32>(), all.trim().parse::<u32>())
    {
        return (0 < needed && needed <= all).then_some(Kind::AtLeast(needed));
    }
    let word = lower.trim_end_matches(|c: char| c.is_ascii_digit());
    let word = word
        .strip_suffix("gate")
        .or(word.strip_suffix("node"))
        .unwrap_or(word);
    gate_named(word.trim_end_matches([' ', '_', '-']))
}

/// The first word, and what follows it. A hyphen joins words, as in `OR-tools`.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = split_word(text);
    let mut after = rest.chars();
    match (after.next(), after.next()) {
        (Some(joiner), Some(next))
            if (is_dash(joiner) || matches!(joiner, '_' | '.' | '\''))
                && next.is_alphanumeric() =>
        {
            (text, "")
        }
        _ => (word, rest),
    }
}

/// The closer of a bracket.
pub(super) fn closer(c: char) -> Option<char> {
    let position = ['(', '[', '{', '<', '（', '【']
        .iter()
        .position(|&open| open == c)?;
    Some([')', ']', '}', '>', '）', '】'][position])
}

impl Caption {
    /// `text` has no markup.
    pub fn of(text: &str) -> Caption {
        let mut caption = Caption::default();
        if is_ellipsis(text) {
            caption.role = Role::Ellipsis;
            return caption;
        }
        if let Some(mark) = only_mark(text) {
            return Caption::only(mark);
        }
        if keywords::is_remark(text) && !keywords::is_struck_out(text) {
            caption.role = Role::Remark;
        }
        if is_foreign_gate(text) {
            caption.ambiguity = Some(NO_SUCH_GATE);
        }
        let unbracketed = caption.without_bracketed_marks(text);
        let mut rest = unwrapped(unbracketed.trim());
        let mut is_struck_out = false;
        // In any order, as in `Goal: AND: x`.
        for _ in 0..3 {
            is_struck_out |= keywords::is_struck_out(rest);
            rest = caption.without_prefix(rest);
        }
        if caption.role != Role::Remark && (is_struck_out || keywords::is_not_applicable(text)) {
            caption.role = Role::Withdrawn;
        }
        rest = caption.without_last_mark(rest);
        caption.text = one_line(rest.trim_matches(is_separator_at_end));
        caption
    }

    pub fn only(mark: Kind) -> Caption {
        Caption {
            mark: Some(mark),
            ..Caption::default()
        }
    }

    /// This caption with `rest` in the place of its text, for a label that has an id before what it says.
    pub fn continued_by(&self, mut rest: Caption) -> Caption {
        if let Some(mark) = self.mark {
            rest.set_mark(mark);
        }
        if self.role != Role::Attack {
            rest.role = self.role;
        }
        rest.is_called_goal |= self.is_called_goal;
        rest.ambiguity = rest.ambiguity.or(self.ambiguity);
        rest
    }

    pub fn is_only_mark(&self) -> bool {
        self.mark.is_some()
            && self.text.is_empty()
            && self.role == Role::Attack
            && !self.is_called_goal
    }

    /// Whether its text suggests that all its parts are needed, though it has no mark.
    pub fn hints_at_and(&self) -> bool {
        let lower = self.text.to_lowercase();
        let phrases = [
            "all of",
            "all required",
            "both required",
            "requires all",
            "requires both",
            "all needed",
            "both needed",
            "all must",
            "[all]",
            "(all)",
            "(&)",
            "(in sequence)",
            "(in order)",
            "∧",
        ];
        phrases.iter().any(|phrase| lower.contains(phrase)) || has_word_for_and(&self.text)
    }

    fn set_mark(&mut self, mark: Kind) {
        if self.mark.replace(mark).is_some_and(|other| other != mark) {
            self.ambiguity = Some(TWO_MARKS);
        }
    }

    fn without_bracketed_marks(&mut self, text: &str) -> String {
        const LONGEST: usize = 80;
        let mut kept = String::new();
        let mut rest = text;
        while let Some((start, open)) = rest.char_indices().find(|&(_, c)| closer(c).is_some()) {
            let inside = &rest[start + open.len_utf8()..];
            let end = inside
                .char_indices()
                .take(LONGEST)
                .find(|&(_, c)| Some(c) == closer(open));
            let Some((remainder, after)) = end.and_then(|(end, close)| {
                Some((
                    self.take_mark(inside[..end].trim())?,
                    &inside[end + close.len_utf8()..],
                ))
            }) else {
                kept += &rest[..start + open.len_utf8()];
                rest = inside;
                continue;
            };
            kept += rest[..start].trim_end();
            if !remainder.is_empty() {
                kept += &format!(" ({remainder})");
            }
            // `G1 (AND): x` leaves `G1: x`.
            if !after.starts_with([':', ' ']) {
                kept.push(' ');
            }
            rest = after;
        }
        kept + rest
    }

    /// What else a pair of brackets holds, if it holds a mark.
    fn take_mark<'t>(&mut self, inside: &'t str) -> Option<&'t str> {
        let lower = inside.to_lowercase();
        if matches!(&*lower, "leaf" | "root" | "goal") {
            self.is_called_goal |= lower != "leaf";
            return Some("");
        }
        if matches!(&*lower, "and/or" | "or/and") {
            self.ambiguity = Some(TWO_MARKS);
            return Some("");
        }
        if is_foreign_gate(inside) {
            self.ambiguity = Some(NO_SUCH_GATE);
            return Some("");
        }
        // A fraction in brackets is more likely a score than a vote.
        if let Some(mark) = only_mark(inside).filter(|_| !inside.contains('/') && inside != "&") {
            self.set_mark(mark);
            return Some("");
        }
        let (word, rest) = first_word(inside);
        let remainder = rest.trim_start_matches(is_separator);
        let is_set_apart = rest.trim_start() != remainder
            || AFTER_MARK.contains(&&*first_word(remainder).0.to_lowercase());
        self.set_mark(gate_in_capitals(word).filter(|_| is_set_apart)?);
        Some(remainder)
    }

    fn without_prefix<'t>(&mut self, text: &'t str) -> &'t str {
        // An emoji may come first.
        let plain = text.trim_start_matches(|c: char| !c.is_alphanumeric() && closer(c).is_none());
        if let Some(label) = keywords::defence(plain).filter(|_| self.role != Role::Remark) {
            self.role = Role::Defence;
            return label;
        }
        if let Some((key, label)) = keywords::split_key(plain)
            && GOAL_WORDS.contains(&&*key)
        {
            self.is_called_goal = true;
            return label;
        }
        let (word, rest) = first_word(plain);
        let Some(mark) = gate_in_capitals(word) else {
            return text;
        };
        if rest
            .strip_prefix('/')
            .is_some_and(|other| gate_in_capitals(first_word(other).0).is_some())
        {
            self.ambiguity = Some(TWO_MARKS);
        }
        self.set_mark(mark);
        let rest = rest.trim_start_matches(is_separator);
        ["gate:", "Gate:", "GATE:", "node:", "Node:"]
            .iter()
            .find_map(|word| rest.strip_prefix(word))
            .unwrap_or(rest)
    }

    /// As in `Use the key - AND`, or with the mark on a second line of its box.
    fn without_last_mark<'t>(&mut self, text: &'t str) -> &'t str {
        let Some((before, last)) = text.trim_end_matches([':', '.']).rsplit_once(' ') else {
            return text;
        };
        let Some(mark) = gate_in_capitals(last) else {
            return text;
        };
        self.set_mark(mark);
        before.trim_end_matches(is_separator)
    }
}

fn is_separator_at_end(c: char) -> bool {
    c.is_whitespace() || matches!(c, ':' | '：')
}

/// `AND` in capitals, as a word of a label or of an id such as `KEY_AND2`.
pub(super) fn has_word_for_and(text: &str) -> bool {
    let has_lower_case = text.contains(char::is_lowercase);
    let mut words = text.split(|c: char| !c.is_alphabetic());
    (has_lower_case || !text.contains(' '))
        && words.any(|word| matches!(gate_in_capitals(word), Some(Kind::And | Kind::Sand)))
}

/// `[Goal: x]` without its brackets.
fn unwrapped(text: &str) -> &str {
    let inside = text
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'));
    inside
        .filter(|inside| !inside.contains(['[', ']']))
        .unwrap_or(text)
}

fn is_ellipsis(text: &str) -> bool {
    let inside = text.trim_matches([' ', '(', ')', '[', ']', '*']);
    let is_dots = inside
        .chars()
        .all(|c| matches!(c, '.' | '·' | '•' | '…' | '⋯' | '⋮' | '・' | ' '));
    is_dots && (inside.contains(['…', '⋯', '⋮']) || inside.chars().count() > 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_is_found_where_people_put_it_and_nowhere_else() {
        for (label, mark, text) in [
            ("[AND] x", Some(Kind::And), "x"),
            ("AND: x", Some(Kind::And), "x"),
            ("🔴 SEQ – x", Some(Kind::Sand), "x"),
            ("x (and)", Some(Kind::And), "x"),
            ("x (AND):", Some(Kind::And), "x"),
            ("x (AND gate) (T1566)", Some(Kind::And), "x (T1566)"),
            ("x [AND: both at once]", Some(Kind::And), "x (both at once)"),
            ("x - AND", Some(Kind::And), "x"),
            ("G1 (OR): x", Some(Kind::Or), "G1: x"),
            ("[Goal: [AND] x]", Some(Kind::And), "x"),
            ("（AND）鍵", Some(Kind::And), "鍵"),
            ("and", Some(Kind::And), ""),
            ("2 of 3", Some(Kind::AtLeast(2)), ""),
            ("And then x", None, "And then x"),
            ("x and y", None, "x and y"),
            ("x AND y", None, "x AND y"),
            ("ANDROID malware", None, "ANDROID malware"),
            ("OR-tools bug", None, "OR-tools bug"),
            ("x (or y)", None, "x (or y)"),
            ("x (3/5)", None, "x (3/5)"),
            ("x (OR via y)", None, "x (OR via y)"),
        ] {
            let caption = Caption::of(label);
            assert_eq!(
                (caption.mark, &*caption.text, caption.ambiguity),
                (mark, text, None),
                "{label}"
            );
        }
        for label in ["[AND/OR] x", "AND/OR x", "OR: x (AND)", "x [XOR]", "NOT"] {
            assert!(Caption::of(label).ambiguity.is_some(), "{label}");
        }
    }
}
