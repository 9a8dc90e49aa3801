//! Runs the examples in the README and the manual. `ATL_BLESS=1` writes the actual output into them.
//!
//! - `atl NAME` blocks are saved under that name; a plain `atl` block must be a model without errors.
//! - `console` blocks are commands after `$ `, each followed by its output.
//! - `repl FILE` blocks are entries after their prompts; one page's blocks are one session.

use std::path::PathBuf;

use crate::support::{Folder, files, model, project, read};

/// Each entry with its prompt, where further lines of an entry start with `...`.
fn entries(block: &str, is_prompt: impl Fn(&str) -> bool) -> Vec<String> {
    let mut entries: Vec<String> = Vec::new();
    for line in block.lines() {
        match entries.last_mut() {
            Some(entry) if line.starts_with("... ") => *entry += &format!("\n{line}"),
            _ if is_prompt(line) => entries.push(line.to_owned()),
            _ => {}
        }
    }
    entries
}

/// What the blocks of one page share.
struct Page {
    folder: Folder,
    /// The REPL's entries so far. Each run starts again from the first.
    script: String,
    /// How much of the REPL's output earlier entries account for.
    shown: usize,
}

impl Page {
    /// Runs a block, which starts with its info string, and returns it with the actual output.
    fn rerun_block(&mut self, block: &str) -> String {
        let Some((info, body)) = block.split_once('\n') else {
            return block.to_owned();
        };
        let (language, file) = info.split_once(' ').unwrap_or((info, ""));
        let transcript = match language {
            "console" => self.console(body),
            "repl" => self.repl(file, body),
            _ => {
                if !file.is_empty() {
                    self.folder.write(file, body);
                } else if language == "atl" {
                    model(body);
                }
                return block.to_owned();
            }
        };
        format!("{info}\n{}\n", transcript.trim_end())
    }

    fn console(&self, body: &str) -> String {
        let mut transcript = String::new();
        for line in entries(body, |line| line.starts_with("$ ")) {
            let output = self.folder.shell(&line[2..], "").out;
            transcript += &format!("{line}\n{output}");
        }
        transcript
    }

    fn repl(&mut self, file: &str, body: &str) -> String {
        let mut transcript = String::new();
        for entry in entries(body, |line| line.starts_with("atl") && line.contains("> ")) {
            let (_, typed) = entry.split_once("> ").unwrap();
            self.script += &typed.replace("\n... ", "\n");
            self.script.push('\n');
            let output = self
                .folder
                .shell(&format!("atl repl {file}"), &self.script)
                .out;
            transcript += &format!("{entry}\n{}", &output[self.shown..]);
            self.shown = output.len();
        }
        transcript
    }
}

fn rerun(text: &str) -> String {
    let mut page = Page {
        folder: Folder::with_examples(),
        script: String::new(),
        shown: 0,
    };
    let mut parts = Vec::new();
    for (index, part) in text.split("```").enumerate() {
        let is_block = index % 2 == 1;
        if is_block {
            parts.push(page.rerun_block(part));
        } else {
            parts.push(part.to_owned());
        }
    }
    parts.join("```")
}

fn pages() -> Vec<PathBuf> {
    let mut pages = files("docs", ".md");
    pages.push(project("README.md"));
    pages
}

fn is_blessing() -> bool {
    std::env::var_os("ATL_BLESS").is_some()
}

#[test]
#[cfg(unix)]
fn the_examples_in_the_docs_give_the_output_shown() {
    for path in pages() {
        // Its wrong examples have a test of their own.
        if path.ends_with("diagnostics.md") {
            continue;
        }
        let page = read(&path);
        let actual = rerun(&page);
        if is_blessing() {
            std::fs::write(&path, actual).unwrap();
            continue;
        }
        for (shown, actual) in page.lines().zip(actual.lines()) {
            assert_eq!(shown, actual, "in {}", path.display());
        }
        assert_eq!(page.len(), actual.len(), "in {}", path.display());
    }
}

#[test]
fn the_picture_in_the_readme_is_what_the_tool_draws() {
    let example = "examples/ransomware.atl";
    let arguments = ["export", example, "--to", "svg", "--highlight", "cost"];
    let drawn = Folder::with_examples().atl(&arguments).ok();
    if is_blessing() {
        std::fs::write(project("docs/ransomware.svg"), &drawn).unwrap();
    }
    assert!(drawn == read("docs/ransomware.svg"));
}

#[test]
fn the_network_in_the_manual_is_what_the_tool_draws() {
    let arguments = ["export", "-", "--to", "svg", "--highlight", "cost"];
    let drawn = Folder::new()
        .pipe(&arguments, read("tests/fixtures/plant.atl"))
        .ok();
    if is_blessing() {
        std::fs::write(project("docs/plant.svg"), &drawn).unwrap();
    }
    assert!(drawn == read("docs/plant.svg"));
}

#[test]
fn links_between_pages_lead_somewhere() {
    for path in pages() {
        for rest in read(&path).split("](").skip(1) {
            let target = rest.split([')', '#']).next().unwrap();
            if target.contains("://") {
                continue;
            }
            assert!(
                path.with_file_name(target).exists(),
                "{} links to {target}",
                path.display()
            );
        }
    }
}
