//! Every keyword of the lexer is in every editor's grammar. `editors/test` runs the grammars themselves.

use crate::support::{between, project, read};

#[test]
fn no_grammar_misses_a_keyword() {
    // The published crate leaves the editors out.
    if !project("editors").exists() && project("Cargo.toml.orig").exists() {
        return;
    }
    let lexer = read("src/syntax/token.rs");
    let table = between(&lexer, "const KEYWORDS", "];").unwrap();
    let keywords: Vec<&str> = table.split('"').skip(1).step_by(2).collect();
    assert!(keywords.len() >= 25);
    for keyword in &keywords {
        assert!(
            atl::format(&format!("step {keyword}")).is_err(),
            "{keyword}"
        );
    }
    // The lines of each grammar on which keywords stand.
    let grammars = [
        ("vscode/syntaxes/atl.tmLanguage.json", "(?i"),
        ("vim/syntax/atl.vim", "syntax keyword"),
        ("tree-sitter-atl/grammar.js", "keyword("),
        ("tree-sitter-atl/queries/highlights.scm", "@"),
    ];
    for (file, marker) in grammars {
        let text = read(format!("editors/{file}"));
        let words: Vec<&str> = text
            .lines()
            .filter(|line| line.contains(marker))
            .flat_map(|line| line.split(|c: char| !c.is_ascii_alphabetic() && c != '\\'))
            .collect();
        let mut missing = keywords.clone();
        missing.retain(|keyword| !words.contains(keyword));
        if file.ends_with(".scm") {
            // tree-sitter gives both spellings of `defence` one name.
            missing.retain(|&keyword| keyword != "defense");
        }
        assert!(missing.is_empty(), "{file} lacks {missing:?}");
    }
}
