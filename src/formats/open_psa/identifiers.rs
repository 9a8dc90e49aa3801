//! Names that SCRAM accepts. It checks them by the fourth edition of XML 1.0, which knew fewer letters than ATL does.

use index_vec::IndexVec;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::formats::naming::Namer;
use crate::model::NodeId;

/// Changes those of `names` that SCRAM would refuse, and gives their nodes.
pub(super) fn restrict(names: &mut IndexVec<NodeId, String>, namer: &mut Namer) -> Vec<NodeId> {
    let mut refused = Vec::new();
    for (node, name) in names.iter_enumerated() {
        if name.chars().all(is_accepted) {
            namer.unique(name.clone());
        } else {
            refused.push(node);
        }
    }
    for &node in &refused {
        names[node] = namer.unique(transliterated(&names[node]));
    }
    refused
}

/// The main runs of that edition's letters, and ASCII's digits.
fn is_accepted(c: char) -> bool {
    let is_latin =
        matches!(c, 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ı' | 'Ĵ'..='ľ' | 'Ł'..='ň' | 'Ŋ'..='ž');
    let is_greek = matches!(c, 'Α'..='Ρ' | 'Σ'..='ώ');
    let is_cyrillic = matches!(c, 'Ё'..='Ќ' | 'Ў'..='я' | 'ё'..='ќ' | 'ў'..='ҁ' | 'Ґ'..='ӄ');
    let is_hebrew_or_arabic =
        matches!(c, '\u{5d0}'..='\u{5ea}' | '\u{621}'..='\u{63a}' | '\u{641}'..='\u{64a}');
    let is_east_asian = matches!(c, 'ぁ'..='ゔ' | 'ァ'..='ヺ' | '一'..='龥' | '가'..='힣');
    c.is_ascii_alphanumeric()
        || c == '_'
        || is_latin
        || is_greek
        || is_cyrillic
        || is_hebrew_or_arabic
        || is_east_asian
}

/// Each other letter without its accents, or else by its number.
fn transliterated(name: &str) -> String {
    let mut spelling = String::new();
    for c in name.chars() {
        if is_accepted(c) {
            spelling.push(c);
            continue;
        }
        // Open-PSA has paths of its own.
        if c == '.' {
            spelling.push('_');
            continue;
        }
        let plain: String = c.nfkd().filter(|&part| !is_combining_mark(part)).collect();
        if plain.starts_with(char::is_alphabetic) && plain.chars().all(is_accepted) {
            spelling += &plain;
        } else {
            spelling += &format!("u{:04x}", u32::from(c));
        }
    }
    spelling
}
