//! The life cycle of a session, and the notifications that change its documents.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use gen_lsp_types as lsp;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::client::Client;
use super::diagnostics::Publisher;
use super::position;
use super::requests::{DocumentRequest, Reply};
use super::transport::{Malformed, RequestError, parse, send};
use super::uri::Uri;
use super::workspace::{Analysis, Workspace};
use crate::diagnostic::{Code, Diagnostic, Severity, Sink, Source};
use crate::engine::Limits;
use crate::query::Evaluator;
use crate::terminal::Status;

const LIMITS: Limits = Limits {
    time: Duration::from_secs(2),
    memory: 1 << 30,
};

pub(super) enum Event {
    Received(Result<Message, Malformed>),
    Closed,
    /// What the review of the models found, after this many changes.
    Reviewed {
        changes: u64,
        found: Vec<Diagnostic>,
    },
}

#[derive(PartialEq, Eq)]
enum Phase {
    Starting,
    Serving,
    ShuttingDown,
}

pub(super) struct Server {
    phase: Phase,
    workspace: Workspace,
    publisher: Publisher,
    /// Its monitor belongs to the work on the present text.
    evaluator: Evaluator,
    changes: u64,
    /// Whether something has changed since the last check.
    is_behind: bool,
    /// Whether a closed file has changed, which gives the editor no cause to ask for hints again.
    has_stale_hints: bool,
    events: mpsc::Sender<Event>,
}

impl Server {
    pub fn new(events: mpsc::Sender<Event>) -> Server {
        let evaluator = Evaluator {
            limits: LIMITS,
            ..Evaluator::default()
        };
        Server {
            phase: Phase::Starting,
            workspace: Workspace::default(),
            publisher: Publisher::default(),
            evaluator,
            changes: 0,
            is_behind: false,
            has_stale_hints: false,
            events,
        }
    }

    /// Returns the exit status when the session is over.
    pub fn handle(&mut self, event: Event) -> io::Result<Option<Status>> {
        match event {
            Event::Closed => return Ok(Some(self.exit_status())),
            Event::Received(Ok(Message::Notification(notification))) => {
                if notification.method == "exit" {
                    return Ok(Some(self.exit_status()));
                }
                self.handle_notification(notification)?;
            }
            Event::Received(Ok(Message::Request(request))) => self.handle_request(request)?,
            Event::Received(Ok(Message::Response(_))) => {}
            Event::Received(Err(malformed)) => malformed.reject()?,
            Event::Reviewed { changes, found } => {
                if changes == self.changes && !found.is_empty() {
                    self.publisher.publish(&self.workspace, &found)?;
                }
            }
        }
        Ok(None)
    }

    fn exit_status(&self) -> Status {
        match self.phase {
            Phase::ShuttingDown => Status::Fine,
            Phase::Starting | Phase::Serving => Status::Error,
        }
    }

    /// Checks what has changed, publishes that, and starts the review.
    pub fn catch_up(&mut self) -> io::Result<()> {
        if !self.is_behind {
            return Ok(());
        }
        self.is_behind = false;
        self.workspace.refresh();
        self.publisher.publish(&self.workspace, &[])?;
        if self.has_stale_hints && self.workspace.client.refreshes_hints {
            let id = format!("hints {}", self.changes);
            let method = "workspace/inlayHint/refresh".to_owned();
            send(Request::new(id.into(), method, ()))?;
        }
        self.has_stale_hints = false;
        self.start_review();
        Ok(())
    }

    fn start_review(&self) {
        // With diagrams of its own, a slow assertion does not keep a hover waiting.
        let evaluator = Evaluator {
            diagrams: Arc::default(),
            ..self.evaluator.clone()
        };
        let roots = self.workspace.roots();
        let changes = self.changes;
        let events = self.events.clone();
        _ = std::thread::Builder::new().spawn(move || {
            let found = review(&evaluator, &roots);
            _ = events.send(Event::Reviewed { changes, found });
        });
    }

    fn handle_notification(&mut self, notification: Notification) -> io::Result<()> {
        if self.phase != Phase::Serving {
            return Ok(());
        }
        if notification.method == "initialized" && self.workspace.client.watches_files {
            watch_files()?;
        }
        if let Err(error) = self.apply(notification) {
            let message = format!("a notification was ignored: {}", error.reason);
            let params = json!({ "type": 1, "message": message });
            send(Notification::new("window/logMessage".to_owned(), params))?;
        }
        Ok(())
    }

    fn apply(&mut self, Notification { method, params }: Notification) -> Result<(), RequestError> {
        match method.as_str() {
            "textDocument/didOpen" => self.open(parse(params)?)?,
            "textDocument/didChange" => self.change(parse(params)?)?,
            "textDocument/didClose" => self.close(parse(params)?)?,
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.reload_changed_files()
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, params: lsp::DidOpenTextDocumentParams) -> Result<(), RequestError> {
        let document = params.text_document;
        let uri = read_uri(document.uri)?;
        self.workspace
            .set_text(uri, document.version, document.text);
        self.note_change();
        Ok(())
    }

    fn change(&mut self, params: lsp::DidChangeTextDocumentParams) -> Result<(), RequestError> {
        let uri = read_uri(params.text_document.text_document_identifier.uri)?;
        let Some(document) = self.workspace.document(&uri) else {
            return Err(format!("{uri} is not open").into());
        };
        let text = edited(document.source.text(), params.content_changes);
        self.workspace
            .set_text(uri, params.text_document.version, text);
        self.note_change();
        Ok(())
    }

    fn close(&mut self, params: lsp::DidCloseTextDocumentParams) -> Result<(), RequestError> {
        self.workspace.close(&read_uri(params.text_document.uri)?);
        self.note_change();
        Ok(())
    }

    fn reload_changed_files(&mut self) {
        if self.workspace.reread() {
            self.has_stale_hints = true;
            self.note_change();
        }
    }

    /// Cancels the work on the old text.
    fn note_change(&mut self) {
        let old_monitor = std::mem::take(&mut self.evaluator.monitor);
        old_monitor.interrupt.store(true, Relaxed);
        self.changes += 1;
        self.is_behind = true;
    }

    fn handle_request(&mut self, request: Request) -> io::Result<()> {
        // An edit that was worked out from an old text would corrupt the file, and file events can be late or missing.
        self.reload_changed_files();
        self.catch_up()?;
        match self.answer(&request) {
            Ok(Reply::Now(result)) => send(Response::new_ok(request.id, result)),
            Ok(Reply::Later) => Ok(()),
            Err(RequestError { code, reason }) => {
                send(Response::new_err(request.id, code as i32, reason))
            }
        }
    }

    fn answer(&mut self, request: &Request) -> Result<Reply, RequestError> {
        match (&self.phase, request.method.as_str()) {
            (Phase::Starting, "initialize") => Ok(Reply::Now(self.initialize(&request.params))),
            (Phase::Starting, _) => Err(RequestError::new(
                ErrorCode::ServerNotInitialized,
                "send `initialize` first",
            )),
            (Phase::Serving, "initialize") | (Phase::ShuttingDown, _) => Err(RequestError::new(
                ErrorCode::InvalidRequest,
                "it is too late for this request",
            )),
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShuttingDown;
                Ok(Reply::Now(Value::Null))
            }
            (Phase::Serving, _) => {
                let request = DocumentRequest {
                    request,
                    workspace: &self.workspace,
                    evaluator: &self.evaluator,
                };
                request.answer()
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        if let Some(folders) = params["workspaceFolders"].as_array() {
            for folder in folders {
                self.add_folder(&folder["uri"]);
            }
        }
        self.add_folder(&params["rootUri"]);
        self.workspace.folders.dedup();
        self.workspace.client = Client::new(&params["capabilities"]);
        self.phase = Phase::Serving;
        json!({
            "capabilities": self.workspace.client.offer(),
            "serverInfo": { "name": "atl", "version": env!("CARGO_PKG_VERSION") },
        })
    }

    fn add_folder(&mut self, uri: &Value) {
        if let Ok(uri) = parse::<Uri>(uri.clone())
            && let Some(folder) = uri.file()
        {
            self.workspace.folders.push(folder.to_owned());
        }
    }
}

fn read_uri(uri: lsp::Uri) -> Result<Uri, RequestError> {
    parse(Value::String(uri.0))
}

/// Asks the editor to report changes to files, since those that it has not opened are read from the disk.
fn watch_files() -> io::Result<()> {
    let registration = json!({
        "id": "files",
        "method": "workspace/didChangeWatchedFiles",
        "registerOptions": { "watchers": [{ "globPattern": "**/*.atl" }, { "globPattern": "**/*.{csv,CSV,tsv,tab,txt}" }] },
    });
    let id = "watch".to_owned();
    let method = "client/registerCapability".to_owned();
    let params = json!({ "registrations": [registration] });
    send(Request::new(id.into(), method, params))
}

fn edited(text: &str, changes: Vec<lsp::TextDocumentContentChangeEvent>) -> String {
    use lsp::TextDocumentContentChangeEvent::{
        TextDocumentContentChangePartial as Partial,
        TextDocumentContentChangeWholeDocument as Whole,
    };
    let mut text = text.to_owned();
    for change in changes {
        match change {
            Whole(whole) => text = whole.text,
            Partial(part) => {
                // Each range refers to the text after the changes before it.
                let replaced = position::span(&Source::new("", text.clone()), part.range);
                text.replace_range(replaced.range(), &part.text);
            }
        }
    }
    text
}

/// What only the engine can find, such as failed assertions.
fn review(evaluator: &Evaluator, roots: &[Arc<Analysis>]) -> Vec<Diagnostic> {
    let mut sink = Sink::default();
    for root in roots {
        if root.can_be_evaluated() && !root.model.goals.is_empty() {
            evaluator.review(&root.model, &mut sink);
        }
    }
    sink.amend(Code::Limit, |limit| {
        limit
            .with_severity(Severity::Note)
            .with_help("`atl check` allows more time and memory than the editor does")
    });
    sink.finish()
}
