//! Imports run one way, as `docs/architecture.md` says.

use std::path::Path;

use crate::support::{between, files, project, read};

/// The modules in the table of layers, from the top down.
fn layers(page: &str) -> Vec<&str> {
    let table = between(page, "## Layers", "\n## ").unwrap();
    let rows = table.lines().filter(|line| line.starts_with("| `"));
    // The first row is the header.
    rows.skip(1)
        .filter_map(|row| between(row, "`", "`"))
        .collect()
}

/// The top-level module that a source file belongs to.
fn module_of(path: &Path) -> String {
    let below_src = path.strip_prefix(project("src")).unwrap();
    let first = below_src.iter().next().unwrap();
    first.to_string_lossy().replace(".rs", "")
}

#[test]
fn each_module_imports_only_from_those_above_it() {
    let page = read("docs/architecture.md");
    let layers = layers(&page);
    let height = |module: &str| {
        let position = layers.iter().position(|&layer| layer == module);
        position.unwrap_or_else(|| panic!("`{module}` is not in the table"))
    };
    for path in files("src", ".rs") {
        if path.ends_with("src/lib.rs") || path.ends_with("src/main.rs") {
            continue;
        }
        let own = module_of(&path);
        for rest in read(&path).split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                height(used) <= height(&own),
                "{} imports from `{used}`",
                path.display()
            );
        }
    }
}

#[test]
fn the_commands_reach_models_only_through_the_public_library() {
    const ALLOWED: [&str; 7] = [
        "api",
        "diagnostic",
        "disk",
        "host",
        "terminal",
        "repl",
        "lsp",
    ];
    for path in files("src/cli", ".rs") {
        for rest in read(&path).split("crate::").skip(1) {
            let used = rest.split(|c: char| !c.is_alphanumeric()).next().unwrap();
            assert!(
                ALLOWED.contains(&used),
                "{} imports from `{used}`",
                path.display()
            );
        }
    }
}
