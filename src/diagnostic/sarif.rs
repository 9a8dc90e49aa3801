//! Diagnostics as a SARIF 2.1.0 log, which code-review tools show on the lines of a pull request.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{Code, Diagnostic, Label};

pub(crate) fn sarif(diagnostics: &[Diagnostic]) -> Value {
    let codes: BTreeSet<Code> = diagnostics.iter().map(Diagnostic::kind).collect();
    let rules = codes.iter().map(|code| {
        json!({ "id": code.name(), "shortDescription": { "text": code.summary() }, "help": { "text": code.explanation() } })
    });
    json!({
        "version": "2.1.0",
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "runs": [{
            "tool": { "driver": { "name": "atl", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Value>() } },
            "columnKind": "unicodeCodePoints",
            "results": diagnostics.iter().map(result).collect::<Value>(),
        }],
    })
}

fn result(diagnostic: &Diagnostic) -> Value {
    let notes = diagnostic.notes().iter().map(String::as_str);
    let text: Vec<&str> = [diagnostic.message()].into_iter().chain(notes).chain(diagnostic.help()).collect();
    let related = diagnostic.labels().iter().enumerate().map(
        |(id, label)| json!({ "id": id, "physicalLocation": location(label), "message": { "text": label.message } }),
    );
    json!({
        "ruleId": diagnostic.code(),
        "level": diagnostic.severity().to_string(),
        "message": { "text": text.join("\n") },
        "locations": diagnostic.primary().iter().map(|label| json!({ "physicalLocation": location(label) })).collect::<Value>(),
        "relatedLocations": related.collect::<Value>(),
    })
}

fn location(label: &Label) -> Value {
    let (end_line, end_column) = label.end();
    json!({
        "artifactLocation": { "uri": uri(label.file()) },
        "region": { "startLine": label.line(), "startColumn": label.column(), "endLine": end_line, "endColumn": end_column },
    })
}

fn uri(path: &str) -> String {
    let escaped = |byte: u8| match byte {
        b'\\' if cfg!(windows) => "/".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.bytes().map(escaped).collect::<String>()
}
