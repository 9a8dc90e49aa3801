//! Definitions, references and renaming, across imports.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use gen_lsp_types::{Location, Range, TextEdit};
use serde_json::Value;

use super::namespace::{Meaning, Namespace, Templates};
use super::position::range;
use super::symbols::{declaration, occurrence_at, occurrences, occurrences_in_sheet};
use super::uri::Uri;
use super::workspace::{Analysis, View, Workspace};
use crate::check::{Files, standard_file};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Place, Source, Span};
use crate::model::Model;
use crate::syntax::ast::ItemKind;
use crate::syntax::{File, literal};

/// Whether a name's declaration counts among its references.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declaration {
    Included,
    Excluded,
}

/// A name under the cursor that is declared somewhere.
struct Symbol<'a> {
    namespace: Namespace,
    name: Cow<'a, str>,
    under_cursor: Span,
    declared_at: Place,
}

impl<'a> Symbol<'a> {
    fn at(view: &'a View, offset: u32) -> Option<Self> {
        let found = occurrence_at(&view.analysis.model, view.file(), offset)?;
        let name = view.file().name(found.span);
        let declared_at = declaration(&view.analysis.model, &found.namespace, &name)?;
        Some(Symbol {
            namespace: found.namespace,
            name,
            under_cursor: found.span,
            declared_at,
        })
    }

    fn is_standard(&self) -> bool {
        standard_file(self.declared_at.source.name()).is_some()
    }

    /// The models that see its declaration, or for the standard library those that hold the document.
    fn scope(&self, workspace: &Workspace, view: &View) -> Vec<Arc<Analysis>> {
        let source = if self.is_standard() {
            &view.file().source
        } else {
            &self.declared_at.source
        };
        let path = Path::new(source.name());
        workspace.models_with(&workspace.identify(path))
    }

    fn ranges_by_file(
        &self,
        workspace: &Workspace,
        scope: &[Arc<Analysis>],
        declaration: Declaration,
    ) -> BTreeMap<Uri, Vec<Range>> {
        let mut by_file = BTreeMap::new();
        let mut add = |source: &Source, mut spans: Vec<Span>| {
            if !spans.is_empty()
                && let Some(uri) = workspace.uri(source)
            {
                spans.sort_unstable();
                by_file.insert(uri, spans.iter().map(|&span| range(source, span)).collect());
            }
        };
        for Analysis { model, .. } in scope.iter().map(Arc::as_ref) {
            for file in &model.files {
                add(&file.source, self.spans_in(model, file, declaration));
            }
            for sheet in &model.sheets {
                let spans = occurrences_in_sheet(model, sheet, &self.namespace, &self.name);
                add(&sheet.source, spans);
            }
        }
        by_file
    }

    fn spans_in(&self, model: &Model, file: &File, declaration: Declaration) -> Vec<Span> {
        let mut found = occurrences(model, file);
        found.retain(|found| {
            found.namespace == self.namespace && file.name(found.span) == self.name
        });
        if declaration == Declaration::Excluded {
            found.retain(|found| !found.is_declaration);
        }
        found.iter().map(|found| found.span).collect()
    }
}

pub(super) fn definition(workspace: &Workspace, view: &View, offset: u32) -> Option<Location> {
    let place = match imported_file(workspace, view, offset) {
        Some(source) => source.at(Span::default()),
        None => {
            instance_at(view, offset).or_else(|| Some(Symbol::at(view, offset)?.declared_at))?
        }
    };
    workspace.location(&place)
}

/// The instance that has got the name at `offset`.
fn instance_at(view: &View, offset: u32) -> Option<Place> {
    let model = &view.analysis.model;
    let found = occurrence_at(model, view.file(), offset)
        .filter(|found| found.namespace == Namespace::Instance)?;
    let Meaning::Instance(site) = Templates::of(model).meaning(view.file(), found.path)? else {
        return None;
    };
    let (file, instance) = model.written(site);
    Some(file.at(instance.operator))
}

/// The file that the `import` at `offset` names.
fn imported_file<'a>(
    workspace: &Workspace,
    view: &'a View,
    offset: u32,
) -> Option<&'a Arc<Source>> {
    let file = view.file();
    for item in &file.tree.items {
        if let ItemKind::Import(path) = item.kind
            && item.span.contains(Span::point(offset))
        {
            let folder = Path::new(file.source.name()).with_file_name("");
            let identity = workspace.identify(&folder.join(&*file.string(path)));
            let mut sources = view.analysis.model.imported_sources();
            return sources.find(|source| workspace.identify(Path::new(source.name())) == identity);
        }
    }
    None
}

pub(super) fn references(
    workspace: &Workspace,
    view: &View,
    offset: u32,
    declaration: Declaration,
) -> Vec<Location> {
    let Some(symbol) = Symbol::at(view, offset) else {
        return Vec::new();
    };
    let scope = symbol.scope(workspace, view);
    let mut locations = Vec::new();
    for (uri, ranges) in symbol.ranges_by_file(workspace, &scope, declaration) {
        for range in ranges {
            locations.push(Location {
                uri: uri.to_protocol(),
                range,
            });
        }
    }
    locations
}

pub(super) fn renamable(view: &View, offset: u32) -> Option<Range> {
    let symbol = Symbol::at(view, offset).filter(|symbol| !symbol.is_standard())?;
    Some(range(&view.file().source, symbol.under_cursor))
}

pub(super) fn rename(
    workspace: &Workspace,
    view: &View,
    offset: u32,
    new: &str,
) -> Result<Value, String> {
    let symbol = Symbol::at(view, offset).ok_or("only a declared name can be renamed")?;
    if symbol.is_standard() {
        let name = quoted(&symbol.name);
        return Err(format!(
            "{name} is declared in the standard library, which cannot be changed"
        ));
    }
    let scope = symbol.scope(workspace, view);
    check_new_name(&symbol, new, &scope)?;
    let mut changes = BTreeMap::new();
    for (uri, ranges) in symbol.ranges_by_file(workspace, &scope, Declaration::Included) {
        let edit = |range| TextEdit {
            range,
            new_text: new.to_owned(),
        };
        changes.insert(uri, ranges.into_iter().map(edit).collect());
    }
    Ok(workspace.edit(changes))
}

fn check_new_name(symbol: &Symbol, new: &str, scope: &[Arc<Analysis>]) -> Result<(), String> {
    let shown = quoted(new);
    if !literal::is_name(new) {
        return Err(format!(
            "{shown} is not a valid name: use only letters, digits and `_`, and avoid reserved words"
        ));
    }
    let name = literal::name(new);
    if name == symbol.name {
        return Ok(());
    }
    for analysis in scope {
        if let Some(taken) = declaration(&analysis.model, &symbol.namespace, &name) {
            let file = taken.source.name();
            return Err(format!("{shown} is already declared in {file}"));
        }
        if let Some(template) = capturing_template(&analysis.model, symbol, &name) {
            return Err(format!(
                "{shown} means something else in the template {}",
                quoted(template)
            ));
        }
    }
    Ok(())
}

/// A template in which both the symbol and another thing called `name` stand, so that one would hide the other.
fn capturing_template(model: &Model, symbol: &Symbol, name: &str) -> Option<String> {
    let may_clash = |namespace: &Namespace| {
        matches!(
            namespace,
            Namespace::Node | Namespace::Part(_) | Namespace::Parameter(_) | Namespace::Level(_)
        )
    };
    if !may_clash(&symbol.namespace) {
        return None;
    }
    for file in &model.files {
        let mut all = occurrences(model, file);
        all.retain(|found| may_clash(&found.namespace) && found.path == found.span);
        for (span, template) in file.tree.templates() {
            let inside = || all.iter().filter(|found| span.contains(found.span));
            let has_symbol = inside().any(|found| {
                found.namespace == symbol.namespace && file.name(found.span) == symbol.name
            });
            if has_symbol && inside().any(|found| file.name(found.span) == name) {
                return Some(file.name(template.name).into_owned());
            }
        }
    }
    None
}
