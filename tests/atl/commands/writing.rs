//! A command that writes a file changes its content, and nothing else about it.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use crate::support::{ATL, Folder};

fn untidy() -> Folder {
    Folder::with(&[("m.atl", "STEP     pry\n\n\n\n")])
}

#[test]
fn every_name_of_a_file_sees_its_new_content() {
    for (old, new) in [
        ("STEP     pry\n\n\n\n", "step pry\n"),
        ("or g{step a}", "or g {\n  step a\n}\n"),
    ] {
        let folder = Folder::with(&[("m.atl", old)]);
        fs::hard_link(folder.path("m.atl"), folder.path("twin.atl")).unwrap();
        folder.atl(&["fmt", "m.atl"]).ok();
        assert_eq!(folder.read("twin.atl"), new);
        folder
            .pipe(&["repl", "m.atl"], "attribute noise: min_cost\n:save\n")
            .ok();
        assert_eq!(
            folder.read("twin.atl"),
            format!("{new}attribute noise: min_cost\n")
        );
        assert_eq!(
            fs::read_dir(folder.path("")).unwrap().count(),
            2,
            "a draft is left"
        );
    }
}

#[test]
fn an_output_that_is_another_name_of_the_input_is_refused() {
    let folder = Folder::with(&[("m.atl", "step pry\n")]);
    fs::hard_link(folder.path("m.atl"), folder.path("m.dot")).unwrap();
    assert_eq!(
        folder
            .atl(&["export", "m.atl", "--to", "dot", "-o", "m.dot"])
            .status,
        2
    );
    assert_eq!(folder.read("m.atl"), "step pry\n");
}

#[test]
fn the_owner_and_the_permissions_stay() {
    let folder = untidy();
    let path = folder.path("m.atl");
    // Only root can give a file away. For anyone else, this tests the permissions alone.
    _ = chown(&path, Some(4321), Some(8765));
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let before = path.metadata().unwrap();
    folder.atl(&["fmt", "m.atl"]).ok();
    let after = path.metadata().unwrap();
    assert_eq!(after.uid(), before.uid());
    assert_eq!(after.gid(), before.gid());
    assert_eq!(after.mode(), before.mode());
    assert_eq!(folder.read("m.atl"), "step pry\n");
}

#[test]
#[cfg(target_os = "linux")]
fn extended_attributes_stay() {
    let folder = untidy();
    let path = folder.path("m.atl");
    // Not every file system has them.
    let is_set =
        rustix::fs::setxattr(&path, "user.team", b"red", rustix::fs::XattrFlags::empty()).is_ok();
    folder.atl(&["fmt", "m.atl"]).ok();
    assert_eq!(
        rustix::fs::getxattr(&path, "user.team", &mut [0_u8; 8][..]).is_ok(),
        is_set
    );
    assert_eq!(folder.read("m.atl"), "step pry\n");
}

#[test]
fn a_symbolic_link_stays_one_even_if_it_leads_nowhere_yet() {
    let folder = untidy();
    symlink("m.atl", folder.path("link.atl")).unwrap();
    symlink("later.dot", folder.path("link.dot")).unwrap();
    folder.atl(&["fmt", "link.atl"]).ok();
    folder
        .atl(&["export", "m.atl", "--to", "dot", "-o", "link.dot"])
        .ok();
    assert!(folder.path("link.atl").is_symlink() && folder.path("link.dot").is_symlink());
    assert_eq!(folder.read("m.atl"), "step pry\n");
    assert!(folder.read("later.dot").contains("pry"));
}

#[test]
fn no_command_overwrites_a_file_that_it_read() {
    let included = r#"<opsa-mef><define-basic-event name="a"><float value="0.1"/></define-basic-event></opsa-mef>"#;
    let including = r#"<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude"><define-fault-tree name="t">
        <define-gate name="top"><or><basic-event name="a"/><basic-event name="b"/></or></define-gate>
        <xi:include href="part.xml" xpointer="xpointer(/opsa-mef/*)"/></define-fault-tree></opsa-mef>"#;
    let files = [
        ("m.atl", "import \"lib.atl\" or top { a }"),
        (
            "lib.atl",
            "import \"e.csv\" attribute cost: min_cost step a",
        ),
        ("e.csv", "name,cost\na,1"),
        ("m.xml", including),
        ("part.xml", included),
    ];
    let folder = Folder::with(&files);
    for (model, output) in [
        ("m.atl", "lib.atl"),
        ("m.atl", "./e.csv"),
        ("m.xml", "part.xml"),
    ] {
        for line in [
            format!("atl import {model} -o {output}"),
            format!("atl export {model} --to json -o {output}"),
            format!("atl report {model} -o {output}"),
            format!("atl export - --to json -o {model} < {model}"),
            format!("echo ':save {output}' | atl repl {model}"),
            format!("printf 'step z\\n:save {output}' | atl repl {model}"),
        ] {
            let run = folder.shell(&line, "");
            assert!(
                run.status == 2 && run.out.contains("it is an input"),
                "{line}: {}",
                run.out
            );
        }
    }
    for (name, text) in files {
        assert_eq!(folder.read(name), text);
    }
}

#[test]
fn a_signal_stops_the_command_and_leaves_no_draft() {
    let names: Vec<String> = (0..1000).map(|index| format!("{index}.atl")).collect();
    for (signal, number) in [("INT", 2), ("TERM", 15), ("HUP", 1)] {
        let folder = Folder::new();
        for name in &names {
            folder.write(name, "STEP pry");
        }
        // The command waits at the end for standard input, so the signal cannot come too late.
        let mut command = folder.command(ATL, &["fmt"]);
        let mut child = command
            .args(&names)
            .arg("-")
            .stdin(Stdio::piped())
            .spawn()
            .unwrap();
        while folder.read("0.atl") == "STEP pry" {
            std::thread::yield_now();
        }
        folder
            .shell(&format!("kill -{signal} {}", child.id()), "")
            .ok();
        let ending = child.wait().unwrap().signal();
        // Whoever started the tests may have set the signal to be ignored, and atl inherits that.
        let shell = folder
            .command("sh", &["-c", &format!("kill -{number} $$")])
            .status();
        assert_eq!(ending, shell.unwrap().signal());
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), names.len());
    }
}

#[test]
fn a_limit_on_the_size_of_files_leaves_the_old_file_and_no_draft() {
    let folder = untidy();
    let run = folder.shell(
        "ulimit -c 0; ulimit -f 0; atl fmt m.atl || echo stopped",
        "",
    );
    assert!(run.out.contains("stopped"));
    assert!(folder.read("m.atl").starts_with("STEP"));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
}
