//! The words by which a label says that it is a defence, a remark or a placeholder, or that it does not apply.

use super::inline::{is_dash, split_word};

const DEFENCES: &str = "mitigation|control|defence|defense|countermeasure|counter-measure|prevention|detection|\
    protection|safeguard|remediation|recommendation|fix|mitigated by|prevented by|detected by|blocked by|countered by";
/// These may stand before one of the `DEFENCES`.
const QUALIFIERS: &str = "existing|current|planned|proposed|recommended|suggested|possible|security|preventive|\
    preventative|detective|corrective|compensating";
const REMARKS: &str = "likelihood|probability|impact|severity|difficulty|complexity|feasibility|detectability|cost|\
    effort|time|duration|skill|skill level|expertise|risk level|risk rating|risk score|residual risk|priority|status|\
    owner|cvss|cvss score|note|comment|remark|description|rationale|assumption|reference|evidence|\
    detection difficulty|time required|skill required";
const RATINGS: &str = "low|medium|med|moderate|high|critical|severe|negligible|minimal|easy|hard|difficult|trivial|\
    likely|unlikely|none|unknown|very|to";

fn is_one_of(words: &str, word: &str) -> bool {
    words
        .split('|')
        .any(|known| known == word || word.strip_suffix('s') == Some(known))
}

/// `Key: value` as its key in lower case, without a number, and its value.
pub(super) fn split_key(text: &str) -> Option<(String, &str)> {
    let (key, value) = text
        .split_once([':', '：'])
        .filter(|(key, _)| key.len() < 30)?;
    let key = key.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, ' ' | '#' | '.'));
    Some((key.to_lowercase().replace('’', "'"), value.trim_start()))
}

/// `word` is in lower case.
pub(super) fn is_defence_word(word: &str) -> bool {
    let unqualified = match word.split_once(' ') {
        Some((first, rest)) if is_one_of(QUALIFIERS, first) => rest,
        _ => word,
    };
    is_one_of(DEFENCES, unqualified)
}

/// The label of the defence in `Mitigation: x` or `[Mitigation] x`.
pub(super) fn defence(text: &str) -> Option<&str> {
    let bracketed = text
        .strip_prefix(['[', '('])
        .and_then(|rest| rest.split_once([']', ')']));
    let (key, label) = match bracketed {
        Some((key, label)) if !label.is_empty() => (key.to_lowercase(), label.trim_start()),
        _ => split_key(text)?,
    };
    is_defence_word(&key).then_some(label)
}

/// Whether a label such as `Mitigations` heads a list of defences. `Control` alone may be what the attacker wants.
pub(super) fn is_defence_heading(label: &str) -> bool {
    let lower = label.to_lowercase();
    is_defence_word(&lower) && !matches!(&*lower, "control" | "detection" | "protection" | "fix")
}

/// Whether a class or a stereotype is `mitigation`, `defenseNode`, `security-control` or the like.
pub(super) fn is_defence_class(class: &str) -> bool {
    let lower = class.to_lowercase().replace(['-', '_'], "");
    let endings = ["node", "style", "class", "box"];
    let stem = endings
        .iter()
        .find_map(|ending| lower.strip_suffix(ending))
        .unwrap_or(&lower);
    let unqualified = QUALIFIERS
        .split('|')
        .find_map(|word| stem.strip_prefix(word));
    is_one_of(DEFENCES, unqualified.unwrap_or(stem))
}

/// Whether it is `Likelihood: high`, or has a rating after any key that is about a risk or a defence.
pub(super) fn is_remark(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric());
    let Some((key, value)) = split_key(text) else {
        return false;
    };
    let value = value
        .split(['(', ',', ';', '|'])
        .next()
        .unwrap_or(value)
        .to_lowercase();
    let mut words = value
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .peekable();
    let is_rating = words.peek().is_some() && words.all(|word| is_one_of(RATINGS, word));
    let is_rated = |word: &str| word == "risk" || is_one_of(REMARKS, word) || is_defence_word(word);
    is_one_of(REMARKS, &key) || is_rating && key.split(' ').any(is_rated)
}

/// Whether it is `TODO`, `TBD: ask the vendor` or the like.
pub(super) fn is_placeholder(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric());
    let (word, rest) = split_word(text);
    let is_set_apart =
        !rest.trim_start().starts_with(char::is_alphanumeric) && !rest.starts_with('-');
    is_set_apart && matches!(&*word.to_uppercase(), "TODO" | "TBD" | "FIXME")
}

/// Whether all of a label is struck out, but for a comment such as `(fixed)` after it.
pub(super) fn is_struck_out(text: &str) -> bool {
    let Some((before, rest)) = text.split_once("~~") else {
        return false;
    };
    let is_whole =
        |(_, after): (&str, &str)| !after.trim_start().starts_with(char::is_alphanumeric);
    !before.contains(char::is_alphabetic) && rest.split_once("~~").is_some_and(is_whole)
}

/// Whether `N/A` is said of the whole item, as in `x (N/A)` or `N/A: x`, and not in `x (cost: N/A)`.
pub(super) fn is_not_applicable(text: &str) -> bool {
    let lower = text.to_lowercase();
    let Some((before, after)) = lower
        .split_once("n/a")
        .or_else(|| lower.split_once("not applicable"))
    else {
        return false;
    };
    let is_word =
        !after.starts_with(char::is_alphanumeric) && !before.ends_with(char::is_alphanumeric);
    let is_in_brackets = before.rfind(['(', '[']) > before.rfind([')', ']']);
    let before = before.trim_end();
    let is_set_apart = !after.trim_start().starts_with(char::is_alphanumeric)
        && (!before.contains(char::is_alphanumeric)
            || after.is_empty()
            || before.ends_with(|c: char| is_dash(c) || matches!(c, ':' | ',' | '→')));
    is_word && (before.ends_with(['(', '[']) || is_set_apart && !is_in_brackets)
}
