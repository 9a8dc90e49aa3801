//! The language server. Checking runs on the main thread, once for each burst of edits. Whatever needs the engine
//! runs on other threads, under a small budget, and is cancelled by the next edit.

mod actions;
mod client;
mod diagnostics;
mod hover;
mod markup;
mod namespace;
mod navigation;
mod outline;
mod position;
mod reading;
mod requests;
mod scan;
mod server;
mod symbols;
mod transport;
mod uri;
mod workspace;

use std::io;
use std::sync::mpsc;

use self::server::{Event, Server};
use crate::terminal::Status;

/// Serves one client on standard input and output.
pub(crate) fn run() -> io::Result<Status> {
    let (sender, events) = mpsc::channel();
    let incoming = sender.clone();
    std::thread::Builder::new().spawn(move || forward_input(&incoming))?;
    let mut server = Server::new(sender);
    loop {
        let event = match events.try_recv() {
            Ok(event) => event,
            Err(_) => {
                // The burst of edits is over.
                server.catch_up()?;
                events.recv().unwrap_or(Event::Closed)
            }
        };
        if let Some(status) = server.handle(event)? {
            return Ok(status);
        }
    }
}

fn forward_input(events: &mpsc::Sender<Event>) {
    let mut input = io::stdin().lock();
    while let Some(message) = transport::read(&mut input) {
        _ = events.send(Event::Received(message));
    }
    _ = events.send(Event::Closed);
}
