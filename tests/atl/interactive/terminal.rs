//! The REPL and the progress line, through a real pseudo-terminal.

use rexpect::session::{PtySession, spawn_command};

use crate::support::{ATL, Folder, generators};

struct Terminal(PtySession);

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str], environment: &[(&str, &str)]) -> Terminal {
        let mut command = folder.command(ATL, arguments);
        command
            .env("TERM", "xterm")
            .envs(environment.iter().copied());
        Terminal(spawn_command(command, Some(60_000)).unwrap())
    }

    fn repl(folder: &Folder, file: &str) -> Terminal {
        let mut terminal = Terminal::start(folder, &["repl", file], &[]);
        terminal.see("atl> ");
        terminal
    }

    /// Waits for `text`, and returns what came before it.
    #[track_caller]
    fn see(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types `keys`, and waits for `reply`.
    #[track_caller]
    fn answer(&mut self, keys: &str, reply: &str) -> String {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self.see(reply)
    }

    /// Like [`Self::answer`], and then waits until the editor reads again.
    #[track_caller]
    fn enter(&mut self, keys: &str, reply: &str) {
        self.answer(keys, reply);
        self.see("\x1b[?2004h");
    }
}

#[test]
fn completion_knows_commands_paths_functions_and_names() {
    let folder = Folder::with_examples();
    let mut terminal = Terminal::repl(&folder, "examples/starter.atl");
    terminal.enter(":lo\texamples/ransom\t\r", "\n");
    terminal.enter(
        "cos\t blocked kerb\t\r",
        "cost blocked kerberoast = 3,000 EUR",
    );
    terminal.enter("defend\tcos\t)\r", "defend(cost) = 800 EUR");
    terminal.answer(":assume blocked @mar\t\r", "atl [blocked @market]> ");
    terminal.answer(":reset\r", "atl> ");
}

#[test]
fn an_entry_goes_on_over_lines_in_colour_and_unsaved_work_is_guarded() {
    let folder = Folder::with_examples();
    let mut terminal = Terminal::repl(&folder, "examples/starter.atl");
    terminal.answer("sand", "\x1b[1;35msand\x1b[0m");
    terminal.answer(" on_site {\r", "... ");
    terminal.answer("expo\t,\r", "... ");
    terminal.answer("sneak_in }\r", "atl*> ");
    terminal.enter(":save examples/wallet.atl\r", "that file exists");
    terminal.enter("time of on_site\r", "= 73 h");
    terminal.enter("\x04", "unsaved declarations");
    folder.write("examples/starter.atl", "step changed_elsewhere");
    terminal.enter(":save\r", "the file has changed");
    terminal.enter(":quit\r", "unsaved declarations");
    terminal.answer(":quit\r", "\n");
    terminal.0.exp_eof().unwrap();
    assert_eq!(
        folder.read("examples/starter.atl"),
        "step changed_elsewhere"
    );
    assert!(!folder.read("examples/wallet.atl").contains("on_site"));
}

#[test]
fn history_lasts_between_runs() {
    let folder = Folder::with_examples();
    Terminal::repl(&folder, "examples/wallet.atl").enter("count()\r", "count() = 3");
    Terminal::repl(&folder, "examples/ransomware.atl").enter("\x1b[A\r", "count() = 6");
}

#[test]
fn long_work_shows_progress_and_ctrl_c_stops_it_but_keeps_the_session() {
    let folder = Folder::with(&[("m.atl", &generators::tangle(400))]);
    let mut terminal = Terminal::repl(&folder, "m.atl");
    terminal.answer("count()\r", " s: building a decision diagram");
    terminal.enter("\x03", "interrupted");
    terminal.enter("half typed\x03", "\n");
    terminal.enter("succeeds(n1)\r", "= false");
}

#[test]
fn colour_follows_the_terminal_unless_no_color_is_set() {
    let folder = Folder::with(&[("m.atl", "or top { a }")]);
    let is_coloured = |arguments: &[&str], environment: &[(&str, &str)]| {
        Terminal::start(&folder, arguments, environment)
            .see("checked")
            .contains('\x1b')
    };
    assert!(is_coloured(&["check", "m.atl"], &[]));
    assert!(!is_coloured(&["check", "m.atl"], &[("NO_COLOR", "1")]));
    assert!(!is_coloured(&["check", "m.atl", "--color", "never"], &[]));
}

#[test]
fn lines_that_are_typed_ahead_are_all_carried_out() {
    let folder = Folder::with(&[("m.atl", &generators::tangle(400))]);
    let arguments = ["repl", "m.atl", "--timeout", "3"];
    let mut terminal = Terminal::start(&folder, &arguments, &[]);
    terminal.see("atl> ");
    terminal.answer("count()\r", " s: building a decision diagram");
    terminal.answer("succeeds(n1)\rsucceeds(n2)\rsucceeds(", "succeeds(n1) = ");
    terminal.see("succeeds(n2) = ");
    terminal.answer("n3)\r", "succeeds(n3) = ");
}

#[test]
fn ctrl_c_still_keeps_the_session_after_a_save() {
    let folder = Folder::with(&[("m.atl", &generators::tangle(400))]);
    let mut terminal = Terminal::repl(&folder, "m.atl");
    terminal.enter(":save copy.atl\r", "saved");
    terminal.answer("count()\r", " s: building a decision diagram");
    terminal.enter("\x03", "interrupted");
    terminal.enter(":save\r", "saved");
}
