//! Numbers as people write them: `1 200`, `€1,200.50`, `1.200,5` or `35 %`.

use unicode_normalization::UnicodeNormalization;

use crate::check::units::is_currency;

/// What stands before the decimals. The other of the two may then group the thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mark {
    Point,
    Comma,
}

/// A number whose decimal mark is not known yet.
#[derive(Debug, PartialEq)]
pub(super) struct Amount {
    is_negative: bool,
    /// Digits, points and commas, with a space for each other separator.
    digits: String,
    /// Such as `e-3`, or nothing.
    exponent: String,
    /// What stands before or after it: `%`, a currency or a unit.
    pub affix: String,
}

/// The zeros of the scripts whose digits spreadsheets show: Arabic, Persian, Devanagari, Bengali and Thai.
const ZEROS: [char; 5] = ['\u{660}', '\u{6f0}', '\u{966}', '\u{9e6}', '\u{e50}'];

fn plain(c: char) -> char {
    for zero in ZEROS {
        if let Some(digit) = u32::from(c)
            .checked_sub(zero.into())
            .and_then(|offset| char::from_digit(offset, 10))
        {
            return digit;
        }
    }
    match c {
        '\'' | '’' | '_' | '٬' => ' ',
        '٫' => '.',
        '٪' => '%',
        '−' => '-',
        // Of the compatibility forms, a raised digit must not become a plain one.
        '\u{ff01}'..='\u{ffe6}' => c.nfkc().next().unwrap_or(c),
        _ if c.is_whitespace() => ' ',
        _ => c,
    }
}

/// Accounts write `$-` for no money, and `12,-` for no cents.
fn with_zeros_for_dashes(text: String) -> String {
    let Some((before, after)) = text.split_once(['-', '–', '—']) else {
        return text;
    };
    // A spreadsheet pads the dash with `?` for each decimal.
    let after = after.trim_start_matches('?');
    let beside = format!("{before}{after}");
    let has_no_cents = before
        .strip_suffix(['.', ','])
        .is_some_and(|whole| whole.ends_with(|c: char| c.is_ascii_digit()))
        && !after.contains(|c: char| c.is_ascii_digit());
    if has_no_cents || is_currency(beside.trim()) {
        return format!("{before}00{after}");
    }
    text
}

impl Amount {
    pub fn parse(text: &str) -> Option<Amount> {
        let text = with_zeros_for_dashes(text.chars().map(plain).collect());
        let mut start = text.find(|c: char| c.is_ascii_digit())?;
        // `.5` starts at its point, but `Fr.5` does not.
        if let Some(before) = text[..start].strip_suffix(['.', ','])
            && !before.ends_with(char::is_alphabetic)
        {
            start -= 1;
        }
        let (prefix, rest) = text.split_at(start);
        let length = rest.find(|c: char| !c.is_ascii_digit() && !matches!(c, '.' | ',' | ' '));
        let (digits, rest) = rest.split_at(length.unwrap_or(rest.len()));
        let (exponent, suffix) = rest.split_at(exponent_length(rest));
        let is_negative = prefix.contains('-');
        let prefix = prefix.trim_matches([' ', '-', '+']);
        let suffix = suffix.trim();
        if !prefix.is_empty() && !suffix.is_empty() || suffix.contains(|c: char| c.is_ascii_digit())
        {
            return None;
        }
        Some(Amount {
            is_negative,
            digits: digits.trim_end().to_owned(),
            exponent: exponent.to_owned(),
            affix: format!("{prefix}{suffix}"),
        })
    }

    /// The number as ATL writes it, if its digits make one under this mark.
    pub fn reading(&self, mark: Mark) -> Option<String> {
        let (decimal, grouping) = match mark {
            Mark::Point => ('.', ','),
            Mark::Comma => (',', '.'),
        };
        let (whole, fraction) = self
            .digits
            .split_once(decimal)
            .unwrap_or((&self.digits, ""));
        let separator = if whole.contains(' ') { ' ' } else { grouping };
        let groups: Vec<&str> = whole.split(separator).collect();
        let is_digits = |text: &&str| text.bytes().all(|byte| byte.is_ascii_digit());
        let is_well_grouped =
            groups.len() == 1 || self.exponent.is_empty() && are_thousands(&groups);
        if !is_digits(&fraction) || !groups.iter().all(is_digits) || !is_well_grouped {
            return None;
        }
        let sign = if self.is_negative { "-" } else { "" };
        let whole = if whole.is_empty() {
            "0".to_owned()
        } else {
            groups.concat()
        };
        let point = if fraction.is_empty() { "" } else { "." };
        Some(format!("{sign}{whole}{point}{fraction}{}", self.exponent))
    }

    /// The decimal mark that it shows a sheet to have.
    pub fn evidence(&self) -> Option<Mark> {
        match (self.reading(Mark::Point), self.reading(Mark::Comma)) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// Its readings under a decimal point and a decimal comma, if it has two that differ, as `1,200` has.
    pub fn both_readings(&self) -> Option<[String; 2]> {
        let (point, comma) = (self.reading(Mark::Point)?, self.reading(Mark::Comma)?);
        (point != comma).then_some([point, comma])
    }

    /// For one with two readings, the mark under which it has decimals, and that under which it has thousands.
    pub fn marks(&self) -> (Mark, Mark) {
        if self.digits.contains(',') {
            (Mark::Comma, Mark::Point)
        } else {
            (Mark::Point, Mark::Comma)
        }
    }

    pub fn ends_in_zero(&self) -> bool {
        self.digits.ends_with('0')
    }
}

fn exponent_length(rest: &str) -> usize {
    let Some(after) = rest.strip_prefix(['e', 'E']) else {
        return 0;
    };
    let unsigned = after.strip_prefix(['+', '-']).unwrap_or(after);
    match unsigned.bytes().take_while(u8::is_ascii_digit).count() {
        0 => 0,
        digits => rest.len() - unsigned.len() + digits,
    }
}

/// As in `1,200,000`, or in India `12,00,000`.
fn are_thousands(groups: &[&str]) -> bool {
    let [first, middle @ .., last] = groups else {
        return false;
    };
    let all_have =
        |length: usize| first.len() <= length && middle.iter().all(|group| group.len() == length);
    !first.is_empty() && !first.starts_with('0') && last.len() == 3 && (all_have(3) || all_have(2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_has_a_reading_under_each_mark_that_fits_its_digits() {
        for (text, point, comma, affix) in [
            ("1200", Some("1200"), Some("1200"), ""),
            ("1,200", Some("1200"), Some("1.200"), ""),
            ("0,350", None, Some("0.350"), ""),
            ("€1,200.50", Some("1200.50"), None, "€"),
            ("1\u{202f}200,500 €", None, Some("1200.500"), "€"),
            ("Fr.1'200.5", Some("1200.5"), None, "Fr."),
            ("12,00,000", Some("1200000"), None, ""),
            ("1,20E+03", None, Some("1.20E+03"), ""),
            ("%35", Some("35"), Some("35"), "%"),
            ("-.5", Some("-0.5"), None, ""),
            ("٣٥", Some("35"), Some("35"), ""),
            ("1.5.2026", None, None, ""),
            ("$ -??", Some("00"), Some("00"), "$"),
            ("– €", Some("00"), Some("00"), "€"),
            ("1.200,- €", None, Some("1200.00"), "€"),
            ("12 34", None, None, ""),
        ] {
            let amount = Amount::parse(text).unwrap();
            assert_eq!(amount.reading(Mark::Point).as_deref(), point, "{text}");
            assert_eq!(amount.reading(Mark::Comma).as_deref(), comma, "{text}");
            assert_eq!(amount.affix, affix);
        }
        for text in ["", "-", "n/a", "100-200", "1/2", "(100)"] {
            assert_eq!(Amount::parse(text), None);
        }
    }
}
