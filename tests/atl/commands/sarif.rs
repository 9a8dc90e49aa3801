//! What code-review services need of a SARIF log, beyond its schema.

use serde_json::Value;

use crate::support::Folder;

fn run_of(folder: &Folder, files: &[&str]) -> Value {
    folder
        .atl(&[&["check", "--format", "sarif"], files].concat())
        .json()["runs"][0]
        .take()
}

fn uris(run: &Value) -> Vec<&str> {
    let mut uris = Vec::new();
    for result in run["results"].as_array().unwrap() {
        let location = &result["locations"][0]["physicalLocation"];
        assert!(location["region"]["startLine"].as_u64().unwrap() >= 1);
        uris.push(location["artifactLocation"]["uri"].as_str().unwrap());
    }
    uris
}

#[test]
fn a_result_about_no_line_is_located_in_the_file_that_was_checked() {
    let undeclared: String = (0..120).map(|index| format!("n{index},\n")).collect();
    let folder = Folder::with(&[("many.atl", &format!("or top {{ {undeclared} }}"))]);
    let run = run_of(&folder, &["./gone.atl", "many.atl"]);
    // The last result says how many errors are not shown.
    assert_eq!(
        uris(&run),
        [vec!["gone.atl"], vec!["many.atl"; 101]].concat()
    );
}

#[test]
fn paths_have_no_dots() {
    let folder = Folder::with(&[
        ("models/m.atl", "import \"./../lib//parts.atl\" goal part"),
        ("lib/parts.atl", "or part { nothing }"),
    ]);
    let run = run_of(&folder, &["./models/m.atl"]);
    assert_eq!(uris(&run), ["lib/parts.atl"]);
    assert_eq!(
        run["results"][0]["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "lib/parts.atl"
    );
}

#[test]
#[cfg(unix)]
fn a_path_leads_to_the_same_file_through_a_link_or_out_of_the_working_folder() {
    let folder = Folder::with(&[
        ("a/b/m.atl", "import \"../parts.atl\" goal part"),
        ("a/parts.atl", "or part { x }"),
    ]);
    std::os::unix::fs::symlink("a/b", folder.path("link")).unwrap();
    assert_eq!(uris(&run_of(&folder, &["link/m.atl"])), ["a/parts.atl"]);
    let log = folder
        .shell("cd a/b && atl check m.atl --format sarif", "")
        .json();
    let absolute = folder.path("a/parts.atl").canonicalize().unwrap();
    assert_eq!(
        uris(&log["runs"][0]),
        [format!("file://{}", absolute.display())]
    );
}

#[test]
fn a_failed_assertion_shows_its_value_and_its_rule_is_described() {
    let model =
        "attribute delay: min_time [unit = \"h\"]\nstep drill [delay = 7]\nassert delay > 12";
    let run = run_of(&Folder::with(&[("m.atl", model)]), &["m.atl"]);
    assert_eq!(
        run["results"][0]["message"]["text"],
        "the assertion `delay > 12` fails: `delay` is 7 h"
    );
    let description = run["tool"]["driver"]["rules"][0]["fullDescription"]["text"]
        .as_str()
        .unwrap();
    assert!(description.starts_with("An `assert` line"), "{description}");
    assert!(!description.contains("```"), "{description}");
}
