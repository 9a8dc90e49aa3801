//! Reads the requests about a document, and hands each to the module that answers it.

use gen_lsp_types::{Position, Range};
use lsp_server::{ErrorCode, Request, Response};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::navigation::Declaration;
use super::transport::{RequestError, parse, send};
use super::uri::Uri;
use super::workspace::{View, Workspace};
use super::{actions, hover, navigation, outline, position};
use crate::diagnostic::Span;
use crate::engine::Simulation;
use crate::query::Evaluator;

pub(super) enum Reply {
    Now(Value),
    /// Another thread will send it.
    Later,
}

type Outcome = Result<Reply, RequestError>;

fn reply(result: impl Serialize) -> Outcome {
    match serde_json::to_value(result) {
        Ok(result) => Ok(Reply::Now(result)),
        Err(error) => Err(RequestError::new(ErrorCode::InternalError, error)),
    }
}

#[derive(Deserialize)]
struct TextDocumentIdentifier {
    uri: Uri,
}

pub(super) struct DocumentRequest<'a> {
    pub request: &'a Request,
    pub workspace: &'a Workspace,
    pub evaluator: &'a Evaluator,
}

impl DocumentRequest<'_> {
    pub fn answer(&self) -> Outcome {
        let workspace = self.workspace;
        let method = &self.request.method;
        match method.strip_prefix("textDocument/").unwrap_or_default() {
            "hover" => self.at_cursor(|view, offset| {
                self.in_background(move |evaluator| hover::hover(evaluator, &view, offset))
            }),
            "inlayHint" => self.in_selection(|view, span| {
                self.in_background(move |evaluator| hover::hints(evaluator, &view, span))
            }),
            "definition" => self
                .at_cursor(|view, offset| reply(navigation::definition(workspace, &view, offset))),
            "references" => self.references(),
            "prepareRename" => {
                self.at_cursor(|view, offset| reply(navigation::renamable(&view, offset)))
            }
            "rename" => self.rename(),
            "completion" => {
                self.at_cursor(|view, offset| reply(actions::completions(&view, offset)))
            }
            "codeAction" => {
                self.in_selection(|view, span| reply(actions::quick_fixes(workspace, &view, span)))
            }
            "formatting" => self.in_document(|view| reply(actions::formatting(&view))),
            "documentSymbol" => self.symbols(),
            "foldingRange" => self.in_document(|view| reply(outline::folds(view.file()))),
            _ => {
                let reason = format!("atl does not handle `{method}`");
                Err(RequestError::new(ErrorCode::MethodNotFound, reason))
            }
        }
    }

    fn references(&self) -> Outcome {
        let declaration = match self.request.params["context"]["includeDeclaration"] {
            Value::Bool(false) => Declaration::Excluded,
            _ => Declaration::Included,
        };
        self.at_cursor(|view, offset| {
            reply(navigation::references(
                self.workspace,
                &view,
                offset,
                declaration,
            ))
        })
    }

    fn rename(&self) -> Outcome {
        let name: String = self.parameter("newName")?;
        self.at_cursor(|view, offset| {
            reply(navigation::rename(self.workspace, &view, offset, &name)?)
        })
    }

    fn symbols(&self) -> Outcome {
        if self.workspace.client.nests_symbols {
            return self.in_document(|view| reply(outline::symbols(&view)));
        }
        let uri = parse(self.request.params["textDocument"]["uri"].clone())?;
        self.in_document(|view| reply(outline::flat_symbols(&view, &uri)))
    }

    fn parameter<P: DeserializeOwned>(&self, name: &str) -> Result<P, RequestError> {
        parse(self.request.params[name].clone())
    }

    /// Answers with `work`, or with null if the document is not known.
    fn in_document(&self, work: impl FnOnce(View) -> Outcome) -> Outcome {
        let document: TextDocumentIdentifier = self.parameter("textDocument")?;
        match self.workspace.view(&document.uri) {
            Some(view) => work(view),
            None => Ok(Reply::Now(Value::Null)),
        }
    }

    fn at_cursor(&self, work: impl FnOnce(View, u32) -> Outcome) -> Outcome {
        let cursor: Position = self.parameter("position")?;
        self.in_document(|view| {
            let offset = position::offset(&view.file().source, cursor);
            work(view, offset)
        })
    }

    fn in_selection(&self, work: impl FnOnce(View, Span) -> Outcome) -> Outcome {
        let selection: Range = self.parameter("range")?;
        self.in_document(|view| {
            let span = position::span(&view.file().source, selection);
            work(view, span)
        })
    }

    fn in_background<R: Serialize>(
        &self,
        work: impl FnOnce(&Evaluator) -> R + Send + 'static,
    ) -> Outcome {
        let simulation = Simulation {
            samples: 10_000,
            ..Simulation::default()
        };
        let evaluator = Evaluator {
            simulation,
            ..self.evaluator.clone()
        };
        let id = self.request.id.clone();
        let thread = std::thread::Builder::new().spawn(move || {
            _ = send(Response::new_ok(id, work(&evaluator)));
        });
        match thread {
            Ok(_) => Ok(Reply::Later),
            Err(error) => Err(RequestError::new(ErrorCode::InternalError, error)),
        }
    }
}
