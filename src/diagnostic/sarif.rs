//! Diagnostics as a SARIF 2.1.0 log, which code-review tools show on the lines of a pull request.

use std::collections::BTreeSet;
use std::path::MAIN_SEPARATOR;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Code, Diagnostic, Label};

/// What is escaped in the path of a URI.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// Turns the name of a file, as it was written, into the path by which a repository knows it.
type Normalise<'a> = &'a dyn Fn(&str) -> String;

/// `checked` has each file that was checked, with what was found in it or in its imports.
pub(crate) fn sarif<'a>(
    checked: impl Iterator<Item = (&'a str, &'a [Diagnostic])>,
    normalise: Normalise,
) -> Value {
    let mut codes = BTreeSet::new();
    let mut results = Vec::new();
    for (file, diagnostics) in checked {
        for diagnostic in diagnostics {
            codes.insert(diagnostic.kind());
            results.push(result(diagnostic, file, normalise));
        }
    }
    let rules: Vec<Value> = codes.into_iter().map(rule).collect();
    json!({
        "version": "2.1.0",
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "runs": [{
            "tool": { "driver": { "name": "atl", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

fn rule(code: Code) -> Value {
    let explanation = code.explanation();
    let first_paragraph: Vec<&str> = explanation
        .lines()
        .take_while(|line| !line.is_empty())
        .collect();
    json!({
        "id": code.name(),
        "shortDescription": { "text": code.summary() },
        "fullDescription": { "text": first_paragraph.join(" ") },
        "help": { "text": explanation, "markdown": explanation },
    })
}

fn result(diagnostic: &Diagnostic, checked_file: &str, normalise: Normalise) -> Value {
    // GitHub refuses a whole log for one result without a location.
    let place = match diagnostic.primary() {
        Some(label) => location(label, normalise),
        None => json!({
            "artifactLocation": { "uri": uri(&normalise(checked_file), MAIN_SEPARATOR) },
            "region": { "startLine": 1 },
        }),
    };
    let mut related = Vec::new();
    for (id, label) in diagnostic.labels().iter().enumerate() {
        related.push(json!({
            "id": id,
            "physicalLocation": location(label, normalise),
            "message": { "text": label.message },
        }));
    }
    json!({
        "ruleId": diagnostic.code(),
        "level": diagnostic.severity().to_string(),
        "message": { "text": message(diagnostic) },
        "locations": [{ "physicalLocation": place }],
        "relatedLocations": related,
    })
}

/// A reviewer may see nothing but this, so it includes the primary label, which holds an assertion's actual value.
fn message(diagnostic: &Diagnostic) -> String {
    let mut text = diagnostic.message().to_owned();
    if let Some(label) = diagnostic.primary() {
        text += &format!(": {}", label.message);
    }
    for note in diagnostic.notes() {
        text += &format!("\n{note}");
    }
    if let Some(help) = diagnostic.help() {
        text += &format!("\n{help}");
    }
    text
}

fn location(label: &Label, normalise: Normalise) -> Value {
    json!({
        "artifactLocation": { "uri": uri(&normalise(label.file()), MAIN_SEPARATOR) },
        "region": {
            "startLine": label.line(),
            "startColumn": label.column(),
            "endLine": label.end_line(),
            "endColumn": label.end_column(),
        },
    })
}

/// `separator` is the system's, and so says whether a path may have a drive or a server.
fn uri(path: &str, separator: char) -> String {
    let encoded = |path: &str| utf8_percent_encode(path, ESCAPED).to_string();
    let path = path.replace(separator, "/");
    if separator == '\\' {
        let path = path.replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
        if let Some((drive, rest)) = path.split_once(":/").filter(|(drive, _)| drive.len() == 1) {
            return format!("file:///{drive}:/{}", encoded(rest));
        }
        if path.starts_with("//") {
            return format!("file:{}", encoded(&path));
        }
    }
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    format!("{scheme}{}", encoded(&path))
}

#[cfg(test)]
mod tests {
    use super::uri;

    #[test]
    fn a_path_of_windows_becomes_an_address() {
        for (path, expected) in [
            (r"models\a b.atl", "models/a%20b.atl"),
            (r"C:\m\a.atl", "file:///C:/m/a.atl"),
            (r"\\?\C:\m\a.atl", "file:///C:/m/a.atl"),
            (r"\\server\share\a.atl", "file://server/share/a.atl"),
            (r"\\?\UNC\server\share\a.atl", "file://server/share/a.atl"),
        ] {
            assert_eq!(uri(path, '\\'), expected);
        }
        assert_eq!(uri("C:/a.atl", '/'), "C%3A/a.atl");
    }
}
