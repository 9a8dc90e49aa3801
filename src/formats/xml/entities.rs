//! Entities that a file itself defines are expanded, within a limit. External ones are an error and are never fetched.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::wording::quoted;

/// Entities may add this much text to a file, which stops one that expands exponentially.
const MOST_EXPANDED: usize = 16 << 20;
const DEEPEST: usize = 20;

enum Entity {
    Internal(Arc<str>),
    /// Its text is in another file.
    External,
}

#[derive(Default)]
pub(super) struct Entities {
    declared: FxHashMap<String, Entity>,
    /// How much text they have added so far.
    expanded: usize,
}

impl Entities {
    pub fn declare(&mut self, doctype: &str) {
        for declaration in without_comments(doctype).split("<!ENTITY").skip(1) {
            let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
            else {
                continue;
            };
            let entity = match inside_quotes(rest.trim_start()) {
                Some(text) => Entity::Internal(text.into()),
                None => Entity::External,
            };
            self.declared.entry(name.to_owned()).or_insert(entity);
        }
    }

    /// Appends `text` to `out`, with each reference replaced.
    pub fn expand(&mut self, mut text: &str, out: &mut String, depth: usize) -> Result<(), String> {
        while let Some((plain, reference)) = text.split_once('&') {
            *out += plain;
            let (name, rest) = reference.split_once(';').ok_or("write `&` as `&amp;`")?;
            self.resolve(name, out, depth)?;
            text = rest;
        }
        *out += text;
        Ok(())
    }

    /// Appends what `&name;` stands for to `out`.
    pub fn resolve(&mut self, name: &str, out: &mut String, depth: usize) -> Result<(), String> {
        let fault = |what: &str| Err(format!("the entity {} {what}", quoted(name)));
        let text = match self.declared.get(name) {
            Some(Entity::Internal(text)) => text.clone(),
            Some(Entity::External) => return fault("is external, and those are never read"),
            None => {
                let reference = format!("&{name};");
                let Ok(predefined) = quick_xml::escape::unescape(&reference) else {
                    return fault("is not declared");
                };
                *out += &predefined;
                return Ok(());
            }
        };
        self.expanded += text.len() + 1;
        if depth >= DEEPEST || self.expanded > MOST_EXPANDED {
            return Err("the entities expand to too much text".to_owned());
        }
        if text.contains('<') {
            return fault("contains elements; replace it with those elements");
        }
        self.expand(&text, out, depth + 1)
    }
}

fn without_comments(doctype: &str) -> String {
    let mut parts = doctype.split("<!--");
    let mut kept = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        if let Some((_comment, after)) = part.split_once("-->") {
            kept += after;
        }
    }
    kept
}

/// The quoted text that `text` starts with.
fn inside_quotes(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split(quote).next()
}
