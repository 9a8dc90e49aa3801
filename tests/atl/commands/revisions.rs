//! `atl diff --since` and `atl check --importers`, in real repositories. Without git these tests are skipped.

use crate::support::{ATL, Folder, Run, words};

const PRELUDE: &str = r#"set -e
unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
export GIT_CONFIG_GLOBAL="$PWD/config" GIT_CONFIG_NOSYSTEM=1
git config --global user.name test
git config --global user.email test@example.org
git config --global init.defaultBranch main
git config --global protocol.file.allow always
model() { printf 'attribute cost: min_cost\nor top {\n  step pry [cost = %s]\n  step bribe [cost = 900]\n}\n' "$1"; }
commit() { git add --all; git commit --quiet --message change; }
repository() { git init --quiet "$1"; cd "$1"; }
repository work
"#;

/// Runs a script in a new repository, and checks its exit status and that it prints each of `expected`.
#[track_caller]
fn check(script: &str, status: i32, expected: &[&str]) {
    let folder = Folder::new();
    if folder.shell("git --version", "").status != 0 {
        return;
    }
    let run = folder.shell(&format!("{PRELUDE}{script}"), "");
    assert_eq!(run.status, status, "{script}\n{}", run.out);
    for text in expected {
        assert!(
            run.out.contains(text),
            "{script}\nlacks {text}:\n{}",
            run.out
        );
    }
}

#[test]
fn a_revision_has_its_own_imports_and_sheets() {
    let script = r#"mkdir models
        echo 'import "../lib.atl" import "e.csv" and top { a, step b }' > models/m.atl
        echo 'attribute cost: min_cost step a [cost = 1]' > lib.atl; printf 'name,cost\nb,10' > models/e.csv; commit
        echo 'attribute cost: min_cost step a [cost = 2]' > lib.atl; printf 'name,cost\nb,20' > models/e.csv
        atl diff --since HEAD models/m.atl"#;
    check(script, 0, &["11 → 22"]);
}

#[test]
fn a_revision_is_never_taken_as_an_option_or_a_command() {
    for revision in [
        "nowhere",
        "nowhere...",
        "...",
        "--output=written",
        "HEAD; touch written",
        "HEAD:m.atl",
        "^HEAD",
        "",
    ] {
        let script = format!(
            "model 1 > m.atl; commit; trap 'test ! -e written || exit 9' EXIT; atl diff '--since={revision}' m.atl"
        );
        check(&script, 2, &["knows no revision"]);
    }
}

#[test]
fn a_missing_git_or_repository_is_named() {
    let folder = Folder::with(&[("m.atl", "step a")]);
    let mut command = folder.command(ATL, &words("diff --since HEAD m.atl"));
    command.env("PATH", folder.path("nowhere"));
    let run = Run::of(command, b"");
    assert!(
        run.status == 2 && run.err.contains("needs git"),
        "{}",
        run.err
    );
    for command in ["diff --since HEAD", "check --importers"] {
        let script = format!("model 1 > m.atl; rm -rf .git; atl {command} m.atl");
        check(&script, 2, &["needs a repository"]);
    }
}

#[test]
fn a_hook_in_a_linked_worktree_reads_the_right_file() {
    for command in [
        "atl diff --since HEAD models/m.atl",
        "cd models; atl diff --since HEAD m.atl",
    ] {
        let script = format!(
            "mkdir models; model 5 > m.atl; model 100 > models/m.atl; commit
            printf '#!/bin/sh\\n{command} --deny weaker' > .git/hooks/pre-commit; chmod +x .git/hooks/pre-commit
            git worktree add --quiet ../linked; cd ../linked; model 50 > models/m.atl; commit"
        );
        check(&script, 1, &["100 → 50"]);
    }
}

#[test]
fn a_repository_that_only_the_environment_names_is_found() {
    let script =
        "mkdir models; model 100 > models/m.atl; commit; mv .git ../store; model 50 > models/m.atl
        GIT_DIR=../store GIT_WORK_TREE=. atl diff --since HEAD models/m.atl";
    check(script, 0, &["100 → 50"]);
}

#[test]
fn three_dots_leave_out_what_others_changed_since_the_branch_began() {
    let setup = "model 100 > m.atl; commit; git branch mine; model 200 > m.atl; commit
        git checkout --quiet mine; model 110 > m.atl; commit; atl diff m.atl --deny weaker --since";
    check(&format!("{setup} main"), 1, &["200 → 110"]);
    check(&format!("{setup} main..."), 0, &["100 → 110"]);
    check(&format!("{setup} main...HEAD"), 0, &["100 → 110"]);
    let unrelated =
        "model 1 > m.atl; commit; git checkout --quiet --orphan other; model 2 > m.atl; commit
        atl diff --since main... m.atl";
    check(unrelated, 2, &["no commit in common", "--unshallow"]);
}

#[test]
fn a_new_file_is_compared_with_an_empty_model() {
    let setup = "model 100 > m.atl; commit; mkdir more; model 5 > more/n.atl; atl diff --since HEAD more/n.atl";
    check(setup, 0, &["is new since `HEAD`", "2 attacks opened"]);
    check(&format!("{setup} --deny weaker"), 1, &["2 attacks opened"]);
    check(
        &format!("{setup} --format json"),
        0,
        &["is new since", "\"added\""],
    );
}

#[test]
fn a_renamed_file_is_compared_with_its_old_self_and_its_old_imports() {
    for record in ["true", "git add --all", "commit"] {
        let script = format!(
            r#"mkdir moved; echo name,cost > e.csv; (echo 'import "e.csv"'; model 100) > 'm 1.atl'; commit; git tag old
            rm 'm 1.atl'; (echo 'import "../e.csv"'; model 50) > moved/n.atl; {record}
            before=$(git status --short); atl diff --since old moved/n.atl; test "$before" = "$(git status --short)""#
        );
        check(&script, 0, &["compared with `old:m 1.atl`", "100 → 50"]);
    }
}

#[test]
fn a_link_leads_where_it_led_in_the_revision() {
    let setup = "mkdir a b; model 100 > a/m.atl; model 50 > b/m.atl; ln -s a/m.atl file.atl; ln -s a folder; commit";
    for (change, file) in [
        ("ln -sf b/m.atl file.atl", "file.atl"),
        ("rm folder; ln -s b folder", "folder/m.atl"),
        ("model 50 > a/m.atl; ln -s a/m.atl new.atl", "new.atl"),
        (
            "ln -s \"$PWD/a/m.atl\" absolute.atl; commit; model 50 > a/m.atl",
            "absolute.atl",
        ),
        (
            "model 50 > a/m.atl; cd ..; ln -s work/a/m.atl outside.atl",
            "outside.atl",
        ),
    ] {
        check(
            &format!("{setup}; {change}; atl diff --since HEAD {file}"),
            0,
            &["100 → 50"],
        );
    }
    let circle =
        "ln -s m.atl m.atl; commit; rm m.atl; model 1 > m.atl; atl diff --since HEAD m.atl";
    check(circle, 2, &["too many symbolic links"]);
}

#[test]
fn a_submodule_is_read_at_the_commit_that_the_revision_has_for_it() {
    let setup = r#"(repository ../library; model 100 > m.atl; commit; git tag first)
        git submodule --quiet add ../library lib; echo 'import "lib/m.atl" goal top' > m.atl; commit
        (cd lib; model 70 > m.atl; commit; model 50 > m.atl)"#;
    for (command, expected) in [
        ("atl diff --since HEAD m.atl", "100 → 50"),
        ("atl diff --since HEAD lib/m.atl", "100 → 50"),
        ("atl diff --since first lib/m.atl", "100 → 50"),
        (
            "mv lib/m.atl lib/n.atl; atl diff --since HEAD lib/n.atl",
            "100 → 50",
        ),
        ("cd lib; atl diff --since HEAD m.atl", "70 → 50"),
    ] {
        check(&format!("{setup}; {command}"), 0, &[expected]);
    }
    let unfetched = format!("{setup}; rm lib/.git; atl diff --since HEAD lib/m.atl");
    check(
        &unfetched,
        2,
        &["the submodule `lib` does not have its commit"],
    );
}

const IMPORTING: &str = r#"mkdir models
    echo 'import "../middle.atl" or top { pry } assert cost >= 100' > models/m.atl
    echo 'import "lib.atl" import "e.csv" attribute cost: min_cost' > middle.atl
    echo 'step pry [cost = 100]' > lib.atl; echo name,cost > e.csv; echo 'or broken { missing }' > other.atl; commit"#;

#[test]
fn a_change_to_an_import_alone_checks_the_models_that_import_it() {
    for (change, files, expected) in [
        (
            "echo 'step pry [cost = 1]' > lib.atl",
            "lib.atl",
            "0 of 1 assertion held",
        ),
        (
            "echo 'step pry [cost = 1]' > lib.atl; git add lib.atl",
            "",
            "0 of 1 assertion held",
        ),
        ("echo pry,1 >> e.csv", "e.csv", "0 of 1 assertion held"),
        ("git rm --quiet lib.atl", "", "cannot import `lib.atl`"),
    ] {
        let script = format!("{IMPORTING}; {change}; atl check --importers {files}");
        check(&script, 1, &[expected, "checked 1 file:"]);
    }
}

#[test]
fn a_library_is_checked_alone_only_for_its_own_assertions() {
    let script = format!(
        "{IMPORTING}; echo a,b > notes.csv; atl check --importers lib.atl middle.atl notes.csv"
    );
    check(&script, 0, &["checked 1 file: no errors"]);
    let asserting = r#"echo 'import "lib.atl" goal top' > m.atl; (model 1; echo 'assert cost > 5') > lib.atl; commit
        atl check --importers lib.atl"#;
    check(asserting, 1, &["checked 2 files", "0 of 1 assertion held"]);
    let circle = r#"echo 'import "b.atl" or a { missing }' > a.atl; echo 'import "a.atl"' > b.atl; commit
        atl check --importers a.atl b.atl"#;
    check(circle, 1, &["unknown-name"]);
}
