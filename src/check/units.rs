//! The spellings that mean one unit.

/// Each sign, with the codes and words that it may stand for.
const CURRENCIES: [(&str, &[&str]); 14] = [
    ("€", &["EUR", "euro", "euros"]),
    ("$", &["USD", "CAD", "AUD", "NZD", "SGD", "dollars"]),
    ("US$", &["USD"]),
    ("R$", &["BRL"]),
    ("£", &["GBP", "pounds"]),
    ("¥", &["JPY", "CNY", "yen"]),
    ("₹", &["INR"]),
    ("₩", &["KRW"]),
    ("₽", &["RUB"]),
    ("₺", &["TRY"]),
    ("zł", &["PLN"]),
    ("Kč", &["CZK"]),
    ("kr", &["SEK", "NOK", "DKK"]),
    ("Fr", &["CHF"]),
];

pub(super) fn is_currency(word: &str) -> bool {
    CURRENCIES
        .iter()
        .any(|(sign, codes)| is_among(word, &[sign]) || is_among(word, codes))
}

fn is_among(word: &str, known: &[&str]) -> bool {
    let word = word.trim_end_matches('.').to_lowercase();
    known.iter().any(|known| known.to_lowercase() == word)
}

fn is_sign_of(sign: &str, code: &str) -> bool {
    CURRENCIES
        .iter()
        .any(|(own, codes)| is_among(sign, &[own]) && is_among(code, codes))
}

/// The words of a unit, with `per` for each way to say that.
fn words(unit: &str) -> Vec<String> {
    let mut words = Vec::new();
    for word in unit.replace('/', " per ").split_whitespace() {
        let is_per = !words.is_empty() && is_among(word, &["per", "a", "an"]);
        words.push(if is_per { "per" } else { word }.to_owned());
    }
    words
}

/// `EUR`, for `EUR a year`.
pub(super) fn without_period(unit: &str) -> String {
    let mut words = words(unit);
    let period = words.iter().position(|word| word == "per");
    words.truncate(period.unwrap_or(words.len()));
    words.join(" ")
}

/// Word for word, so that `€/year` is `EUR a year`.
pub(super) fn is_same_unit(first: &str, second: &str) -> bool {
    let is_same_word = |(a, b): (&String, &String)| {
        let (small_a, small_b) = (a.to_lowercase(), b.to_lowercase());
        // In a short one, `m` is not `M`.
        let is_same_spelling = a == b || small_a == small_b && (a.len() > 2 || is_currency(a));
        let is_same_time =
            seconds_in(&small_a).is_some() && seconds_in(&small_a) == seconds_in(&small_b);
        is_same_spelling || is_same_time || is_sign_of(a, b) || is_sign_of(b, a)
    };
    let (first, second) = (words(first), words(second));
    first.len() == second.len() && first.iter().zip(&second).all(is_same_word)
}

/// `m` is missing, since it may be a minute or a month.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    match unit {
        "s" | "sec" | "second" | "seconds" => Some(1.0),
        "min" | "mins" | "minute" | "minutes" => Some(60.0),
        "h" | "hr" | "hrs" | "hour" | "hours" => Some(3600.0),
        "d" | "day" | "days" => Some(86_400.0),
        "w" | "week" | "weeks" => Some(604_800.0),
        _ => None,
    }
}
