//! Sends diagnostics to the editor, each to the file that it is about.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use gen_lsp_types as lsp;
use lsp_server::Notification;

use super::position::range;
use super::transport::send;
use super::uri::Uri;
use super::workspace::Workspace;
use crate::diagnostic::{Code, Diagnostic, Label, Severity};

#[derive(Default)]
pub(super) struct Publisher {
    /// The files that have diagnostics in the editor, which must be cleared when they have none any more.
    marked: BTreeSet<Uri>,
}

impl Publisher {
    /// Publishes the checker's diagnostics for all open models, and `more`.
    pub fn publish(&mut self, workspace: &Workspace, more: &[Diagnostic]) -> io::Result<()> {
        let mut by_file: BTreeMap<Uri, Vec<lsp::Diagnostic>> = BTreeMap::new();
        for document in workspace.documents.values() {
            by_file.entry(document.uri.clone()).or_default();
        }
        for uri in std::mem::take(&mut self.marked) {
            by_file.entry(uri).or_default();
        }
        let roots = workspace.roots();
        let checked = roots.iter().flat_map(|root| &root.diagnostics);
        for found in checked.chain(more) {
            let Some((uri, diagnostic)) = convert(workspace, found) else {
                continue;
            };
            // Two models may import the same faulty file.
            let known = by_file.entry(uri).or_default();
            if !known.contains(&diagnostic) {
                known.push(diagnostic);
            }
        }
        for (uri, diagnostics) in by_file {
            if !diagnostics.is_empty() {
                self.marked.insert(uri.clone());
            }
            let mut documents = workspace.documents.values();
            let open = documents.find(|document| document.uri == uri);
            let params = lsp::PublishDiagnosticsParams {
                uri: uri.to_protocol(),
                version: open.map(|document| document.version),
                diagnostics,
            };
            let method = "textDocument/publishDiagnostics".to_owned();
            send(Notification::new(method, params))?;
        }
        Ok(())
    }
}

/// The diagnostic's file and its form in the protocol, or None if the editor cannot show that file.
pub(super) fn convert(workspace: &Workspace, found: &Diagnostic) -> Option<(Uri, lsp::Diagnostic)> {
    let primary = found.primary()?;
    let uri = workspace.uri(&primary.place.source)?;
    let severity = match found.severity() {
        Severity::Error => lsp::DiagnosticSeverity::Error,
        Severity::Warning => lsp::DiagnosticSeverity::Warning,
        Severity::Note => lsp::DiagnosticSeverity::Information,
    };
    let mut diagnostic = lsp::Diagnostic {
        range: range(&primary.place.source, primary.place.span),
        severity: Some(severity),
        code: Some(lsp::Code::String(found.code().to_owned())),
        source: Some("atl".to_owned()),
        message: lsp::Message::String(message(found, primary)),
        ..lsp::Diagnostic::default()
    };
    let is_unnecessary = matches!(found.kind(), Code::Unreachable | Code::RedundantStep);
    if is_unnecessary && workspace.client.shows_tags {
        diagnostic.tags = Some(vec![lsp::DiagnosticTag::Unnecessary]);
    }
    let has_related = found.labels().len() > 1 || found.kind() == Code::SandCycle;
    if has_related && workspace.client.shows_related_places {
        diagnostic.related_information = Some(related(workspace, found.labels()));
    }
    Some((uri, diagnostic))
}

fn message(diagnostic: &Diagnostic, primary: &Label) -> String {
    let mut text = format!("{}\n{}", diagnostic.message(), primary.message());
    for note in diagnostic.notes() {
        text += &format!("\nnote: {note}");
    }
    if let Some(help) = diagnostic.help() {
        text += &format!("\nhelp: {help}");
    }
    text
}

fn related(workspace: &Workspace, labels: &[Label]) -> Vec<lsp::DiagnosticRelatedInformation> {
    let mut related = Vec::new();
    for label in labels {
        if let Some(location) = workspace.location(&label.place) {
            let message = label.message().to_owned();
            related.push(lsp::DiagnosticRelatedInformation { location, message });
        }
    }
    related
}
