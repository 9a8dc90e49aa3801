//! Finds what a misspelt name was meant to be.
//!
//! A name that is merely similar must not be suggested, since the model would then be accepted with another meaning:
//! `max_cost` is not a typo for `min_cost`, nor `host_2` for `host_1`, nor `unlock` for `lock`.

const LONGEST_NAME: usize = 100;

/// The candidates that `name` is most likely a misspelling of. There are several if they are equally likely.
pub fn likeliest<T: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = T>) -> Vec<T> {
    let length = name.chars().count();
    if length > LONGEST_NAME {
        return Vec::new();
    }
    let name = name.to_lowercase();
    let mut fewest_edits = (length + 1) / 3;
    let mut found: Vec<T> = Vec::new();
    for candidate in candidates {
        if candidate.as_ref().chars().count().abs_diff(length) > fewest_edits {
            continue;
        }
        let other = candidate.as_ref().to_lowercase();
        let edits = strsim::osa_distance(&name, &other);
        if edits > fewest_edits || !is_misspelling(&name, &other) {
            continue;
        }
        if edits < fewest_edits {
            fewest_edits = edits;
            found.clear();
        }
        let is_known = found
            .iter()
            .any(|known| known.as_ref() == candidate.as_ref());
        if !is_known {
            found.push(candidate);
        }
    }
    found
}

/// The candidate that `name` is a misspelling of, if one is likelier than all others.
pub fn closest<T: AsRef<str>>(name: &str, candidates: impl IntoIterator<Item = T>) -> Option<T> {
    let mut found = likeliest(name, candidates);
    if found.len() == 1 { found.pop() } else { None }
}

/// Whether the two have the same digits, and each of their words differs by one keystroke at most.
fn is_misspelling(name: &str, other: &str) -> bool {
    let digits = name.matches(char::is_numeric);
    let other_digits = other.matches(char::is_numeric);
    if !digits.eq(other_digits) {
        return false;
    }
    let words = words_of(name);
    let other_words = words_of(other);
    if words.len() != other_words.len() {
        return words.concat() == other_words.concat();
    }
    let mut pairs = words.iter().zip(&other_words);
    pairs.all(|(word, other)| word == other || is_one_keystroke_apart(word, other))
}

fn is_one_keystroke_apart(word: &str, other: &str) -> bool {
    // A letter or two, as in `zone_a` and `zone_b`, is there to tell things apart.
    let is_short = word.chars().count() < 3 && other.chars().count() < 3;
    !is_short && strsim::osa_distance(word, other) == 1
}

fn words_of(name: &str) -> Vec<&str> {
    name.split(['@', '_', '.', '-'])
        .filter(|word| !word.is_empty())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::{closest, likeliest};

    #[test]
    fn a_typo_is_recognised() {
        for (name, meant) in [
            ("brbie", "bribe"),
            ("Bribe", "bribe"),
            ("pik_lok", "pick_lock"),
            ("picklock", "pick_lock"),
            ("hots2", "host2"),
        ] {
            assert_eq!(closest(name, ["other", meant, meant]), Some(meant));
        }
    }

    #[test]
    fn a_name_with_another_meaning_is_not_suggested() {
        for (name, other) in [
            ("max_cost", "min_cost"),
            ("unblocked", "blocked"),
            ("decrypt_disk", "encrypt_disk"),
            ("no_firewall", "firewall"),
            ("server12", "server13"),
            ("zone_a", "zone_b"),
            ("@CWE-79", "@CWE-89"),
        ] {
            assert_eq!(closest(name, [other]), None, "{name}");
        }
    }

    #[test]
    fn a_tie_is_not_broken() {
        assert_eq!(likeliest("snd", ["or", "and", "sand"]), ["and", "sand"]);
        assert_eq!(closest("snd", ["or", "and", "sand"]), None);
    }
}
