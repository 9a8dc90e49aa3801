//! Reads and writes messages. lsp-server's own reader ends the session at the first malformed one.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

const LARGEST_MESSAGE: u64 = 256 << 20;
const LONGEST_HEADER: u64 = 1 << 16;

/// Why a message is not acted on.
pub(super) struct RequestError {
    pub code: ErrorCode,
    pub reason: String,
}

impl RequestError {
    pub fn new(code: ErrorCode, reason: impl ToString) -> RequestError {
        RequestError {
            code,
            reason: reason.to_string(),
        }
    }
}

impl From<String> for RequestError {
    fn from(reason: String) -> RequestError {
        RequestError::new(ErrorCode::RequestFailed, reason)
    }
}

/// A message that could not be understood.
pub(super) struct Malformed {
    /// Null if it has none.
    id: Value,
    error: RequestError,
}

impl Malformed {
    fn unreadable(reason: String) -> Malformed {
        Malformed {
            id: Value::Null,
            error: RequestError::new(ErrorCode::ParseError, reason),
        }
    }

    /// lsp-server's responses cannot have the null id that this may need.
    pub fn reject(self) -> io::Result<()> {
        let error = json!({ "code": self.error.code as i32, "message": self.error.reason });
        let body = json!({ "jsonrpc": "2.0", "id": self.id, "error": error }).to_string();
        let mut out = io::stdout().lock();
        write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
        out.flush()
    }
}

/// The next message, or none at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let length = read_headers(input).ok()?;
    let Some(length) = length.filter(|&length| length <= LARGEST_MESSAGE) else {
        let reason = format!("a message needs a Content-Length of at most {LARGEST_MESSAGE}");
        return Some(Err(Malformed::unreadable(reason)));
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(decode(&body))
}

/// Reads up to the blank line after the headers, and gives the length that they announce.
fn read_headers(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    let mut has_headers = false;
    loop {
        let mut line = Vec::new();
        input.take(LONGEST_HEADER).read_until(b'\n', &mut line)?;
        if line.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_lowercase();
        if !line.trim().is_empty() {
            has_headers = true;
        } else if has_headers {
            return Ok(length);
        }
        // The header may follow the body of a message whose length was wrong.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        }
    }
}

fn decode(body: &[u8]) -> Result<Message, Malformed> {
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| Malformed::unreadable(format!("the message is not JSON: {error}")))?;
    let id = value.get("id").cloned();
    let reason = match serde_json::from_value(value) {
        // lsp-server takes a request with an unfit id for a notification.
        Ok(Message::Notification(_)) if id.is_some() => {
            "an id must be a 32-bit integer or a string"
        }
        Ok(message) => return Ok(message),
        Err(_) => "the message is not a request, a response or a notification",
    };
    Err(Malformed {
        id: id.unwrap_or_default(),
        error: RequestError::new(ErrorCode::InvalidRequest, reason),
    })
}

/// Reads a message's parameters, or one of them.
pub(super) fn parse<P: DeserializeOwned>(params: Value) -> Result<P, RequestError> {
    serde_json::from_value(params)
        .map_err(|error| RequestError::new(ErrorCode::InvalidParams, error))
}

pub(super) fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}
