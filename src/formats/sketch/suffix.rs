//! The values and the catalogue ids in a label.

use super::inline::{is_dash, one_line};
use crate::syntax::literal;
use crate::syntax::token::{Token, lex};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Cost,
    Time,
    Probability,
}

/// The label without its values, and those. They stand in the brackets at its end.
pub(super) fn take_values(label: &str) -> (String, Vec<(Key, f64)>) {
    let mut values = Vec::new();
    let mut front = label;
    let mut kept_groups = Vec::new();
    while let Some((before, group)) = last_group(front) {
        let mut others = Vec::new();
        let found_before = values.len();
        for entry in entries(&group[1..group.len() - 1]) {
            match value(entry) {
                Some(value) => values.push(value),
                None => others.push(entry),
            }
        }
        if values.len() == found_before {
            kept_groups.push(group.to_owned());
        } else if !others.is_empty() {
            kept_groups.push(format!("({})", others.join(", ")));
        }
        front = before.trim_end();
    }
    if values.is_empty() {
        return (label.to_owned(), values);
    }
    kept_groups.push(front.to_owned());
    kept_groups.reverse();
    (one_line(&kept_groups.join(" ")), values)
}

/// What comes before the brackets at the end, and those with their content.
fn last_group(text: &str) -> Option<(&str, &str)> {
    let open = match text.chars().next_back()? {
        ')' => '(',
        ']' => '[',
        '}' => '{',
        _ => return None,
    };
    Some(text.split_at(text.rfind(open)?))
}

/// A comma before a digit may belong to a number, so it is not a separator.
fn entries(list: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    let mut start = 0;
    for (offset, c) in list.char_indices() {
        let is_in_number = c == ','
            && list[offset + 1..]
                .trim_start()
                .starts_with(|next: char| next.is_ascii_digit());
        if matches!(c, ',' | ';' | '|') && !is_in_number {
            entries.push(list[start..offset].trim());
            start = offset + 1;
        }
    }
    entries.push(list[start..].trim());
    entries
}

fn value(entry: &str) -> Option<(Key, f64)> {
    let (key, number) = entry.split_once(['=', ':'])?;
    let key = match &*key.trim().to_lowercase() {
        "cost" => Key::Cost,
        "time" => Key::Time,
        "prob" | "probability" => Key::Probability,
        _ => return None,
    };
    let number = number.trim().replace(" %", "%");
    let is_number = lex(&number).map(|lexeme| lexeme.token).eq([Token::Number]);
    Some((key, literal::number(&number).filter(|_| is_number)?))
}

/// The label, and its ATT&CK, CAPEC and CWE ids as tags. An id stays in the label where it is part of a sentence.
pub(super) fn take_tags(label: &str) -> (String, Vec<String>) {
    let mut tags = Vec::new();
    let mut kept = String::new();
    let mut rest = label;
    while let Some((start, length)) = next_id(rest) {
        let (id, after) = rest[start..].split_at(length);
        let tag = format!("@{}", id.replace(is_dash, "-"));
        if !tags.contains(&tag) {
            tags.push(tag);
        }
        kept += &rest[..start];
        let follows_word = kept.trim_end().ends_with(char::is_alphanumeric);
        let precedes_word = after.trim_start().starts_with(char::is_alphanumeric)
            && next_id(after.trim_start()).is_none_or(|(start, _)| start > 0);
        if follows_word && precedes_word {
            kept += id;
            rest = after;
        } else {
            rest = after.trim_start_matches([' ', ',', '/', ';']);
        }
    }
    if tags.is_empty() {
        return (label.to_owned(), tags);
    }
    let text = tidied(&(kept + rest));
    (
        if text.is_empty() {
            label.to_owned()
        } else {
            text
        },
        tags,
    )
}

/// Without the brackets and the punctuation that held ids.
fn tidied(text: &str) -> String {
    let mut text = one_line(text);
    for (left, replacement) in [
        (", )", ")"),
        (", ]", "]"),
        ("()", ""),
        ("[]", ""),
        ("( )", ""),
    ] {
        text = text.replace(left, replacement);
    }
    one_line(text.trim_matches(|c: char| is_dash(c) || matches!(c, ' ' | ':' | ',')))
}

/// Where the first id starts, and its length.
fn next_id(text: &str) -> Option<(usize, usize)> {
    for (start, _) in text.match_indices(['T', 'C']) {
        if !text[..start].ends_with(char::is_alphanumeric)
            && let Some(length) = id_length(&text[start..])
            && !text[start + length..].starts_with(char::is_alphanumeric)
        {
            return Some((start, length));
        }
    }
    None
}

fn id_length(text: &str) -> Option<usize> {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    if let Some(rest) = text.strip_prefix("CWE").or(text.strip_prefix("CAPEC")) {
        let number = rest.strip_prefix(is_dash)?;
        return (digits(number) > 0).then(|| text.len() - number.len() + digits(number));
    }
    let number = text.strip_prefix("TA").or(text.strip_prefix('T'))?;
    if digits(number) != 4 || !number.starts_with(['0', '1']) {
        return None;
    }
    let has_part = number[4..]
        .strip_prefix('.')
        .is_some_and(|part| digits(part) == 3);
    Some(text.len() - number.len() + if has_part { 8 } else { 4 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_numbers_of_known_keys_leave_the_label() {
        let (text, values) =
            take_values("Bribe (twice) [Cost = 1_500; skill: low] (probability: 35 %)");
        assert_eq!(text, "Bribe (twice) (skill: low)");
        assert_eq!(values, [(Key::Probability, 0.35), (Key::Cost, 1500.0)]);
        for label in [
            "x (cost: 1,500)",
            "x (cost: 10k)",
            "x (time = 2 h)",
            "(cost = 1) x",
            "x (cost: 1, 5)",
        ] {
            assert_eq!(take_values(label), (label.to_owned(), Vec::new()));
        }
    }

    #[test]
    fn ids_become_tags() {
        for (label, text, tags) in [
            ("Find the key (T1552.001)", "Find the key", "@T1552.001"),
            (
                "Fixation — CWE-384, CWE‑613",
                "Fixation",
                "@CWE-384 @CWE-613",
            ),
            (
                "CAPEC-66: Inject (T1190, cost = 5)",
                "Inject (cost = 5)",
                "@CAPEC-66 @T1190",
            ),
            (
                "Use CWE-89 in the login",
                "Use CWE-89 in the login",
                "@CWE-89",
            ),
            ("T1566", "T1566", "@T1566"),
            ("AT1566 T15660 T9000", "AT1566 T15660 T9000", ""),
        ] {
            let (found_text, found_tags) = take_tags(label);
            assert_eq!((&*found_text, &*found_tags.join(" ")), (text, tags));
        }
    }
}
