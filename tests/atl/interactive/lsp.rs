//! The language server, by its protocol.

use std::ops::Range;

use serde_json::{Value, json};

use crate::support::lsp_client::Client;
use crate::support::{ATL, Folder, generators};

const MAIN: &str = "import \"lib.atl\"\r\n/// The *goal*.\r\nor top \"🔑🔑\" { shared, both }\r\nand both {\r\n  step a \"Pick\" [cost = 1]\r\n  step b [cost = 2]\r\n}\r\nprofile p { blocked shared }\r\n";
const LIBRARY: &str = "attribute cost: min_cost [unit = \"EUR\"]\nstep shared [cost = 7]\n";

struct Editor {
    client: Client,
    folder: Folder,
}

impl Editor {
    fn new() -> Editor {
        Editor::with_capabilities(json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        } }))
    }

    fn with_capabilities(capabilities: Value) -> Editor {
        let folder = Folder::with(&[
            ("main.atl", MAIN),
            ("lib.atl", LIBRARY),
            ("sub/other.atl", "import \"../lib.atl\" or top { shared }"),
            ("unrelated.atl", "step shared"),
        ]);
        let root = format!(
            "file://{}",
            folder.path("").canonicalize().unwrap().display()
        );
        let mut editor = Editor {
            client: Client::with_capabilities(ATL, Some(&root), capabilities),
            folder,
        };
        assert_eq!(editor.client.open(&editor.uri("main.atl"), MAIN), json!([]));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!(
            "file://{}/{name}",
            self.folder.path("").canonicalize().unwrap().display()
        )
    }

    fn at(&mut self, method: &str, (line, character): (u32, u32), mut more: Value) -> Value {
        more["textDocument"] = json!({ "uri": self.uri("main.atl") });
        more["position"] = json!({ "line": line, "character": character });
        more["range"] = json!({ "start": more["position"], "end": { "line": 99, "character": 0 } });
        let mut response = self.client.request(&format!("textDocument/{method}"), more);
        if response["error"].is_null() {
            response["result"].take()
        } else {
            response["error"].take()
        }
    }

    fn edit(&mut self, version: i32, line: u32, columns: Range<u32>, text: &str) -> Value {
        self.client
            .edit(&self.uri("main.atl"), version, line, columns, text)
    }
}

fn each<T>(list: &Value, get: impl Fn(&Value) -> T) -> Vec<T> {
    let Some(items) = list.as_array() else {
        panic!("not a list: {list}");
    };
    items.iter().map(get).collect()
}

fn start(range: &Value) -> (u64, u64) {
    (
        range["start"]["line"].as_u64().unwrap(),
        range["start"]["character"].as_u64().unwrap(),
    )
}

#[test]
fn diagnostics_follow_edits_with_utf16_positions_and_come_with_fixes() {
    let mut editor = Editor::new();
    let found = editor.edit(1, 2, 16..22, "sharde");
    assert_eq!(
        each(&found, |found| (
            found["code"].clone(),
            start(&found["range"])
        )),
        [("unknown-name".into(), (2, 16))]
    );
    let actions = editor.at(
        "codeAction",
        (2, 17),
        json!({ "context": { "diagnostics": [] } }),
    );
    let uri = editor.uri("main.atl");
    assert_eq!(
        each(&actions, |action| {
            action["edit"]["changes"][&uri][0]["newText"].clone()
        }),
        ["shared", "step sharde"]
    );
    assert_eq!(
        each(&actions, |action| action["isPreferred"].clone()),
        [false, false]
    );
    assert_eq!(editor.edit(2, 2, 16..22, "shared"), json!([]));
}

#[test]
fn a_cycle_has_each_label_as_related_information() {
    let found = Editor::new().edit(1, 3, 0..10, "sand both { b");
    assert_eq!(
        each(&found[0]["relatedInformation"], |related| {
            related["message"].clone()
        }),
        [
            "this puts `a` before `b`",
            "`b` comes here",
            "this puts `b` before `a`"
        ]
    );
}

#[test]
fn failed_assertions_follow_from_the_background() {
    let mut editor = Editor::new();
    editor.edit(1, 8, 0..0, "assert cost > 5");
    assert_eq!(
        editor.client.diagnostics(&editor.uri("main.atl"), 1)[0]["code"],
        "assertion-failed"
    );
}

#[test]
fn hover_and_hints_show_metrics_only_while_they_are_right() {
    let mut editor = Editor::new();
    assert_eq!(
        editor.at("hover", (2, 4), json!({}))["contents"]["value"],
        "```atl\nor top \"🔑🔑\"\n```\n\nThe \\*goal\\*.\n\n- **cost**: 3 EUR, by a, b"
    );
    assert!(
        editor.at("hover", (4, 18), json!({}))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("attribute cost: min_cost")
    );
    let hints = editor.at("inlayHint", (0, 0), json!({}));
    assert_eq!(
        each(&hints, |hint| json!([
            hint["position"]["line"],
            hint["position"]["character"],
            hint["label"]
        ])),
        [json!([2, 30, "cost 3 EUR"]), json!([3, 10, "cost 3 EUR"])]
    );
    editor.edit(1, 5, 15..16, "");
    assert_eq!(editor.at("inlayHint", (0, 0), json!({})), json!([]));
    assert!(
        editor.at("hover", (4, 7), json!({}))["contents"]["value"]
            .as_str()
            .unwrap()
            .contains("1 EUR")
    );
    assert_eq!(
        start(&editor.at("definition", (2, 25), json!({}))["range"]),
        (3, 4)
    );
}

#[test]
fn navigation_and_renaming_cross_imports_and_reach_closed_files() {
    let mut editor = Editor::new();
    assert_eq!(
        editor.at("definition", (2, 18), json!({}))["uri"],
        editor.uri("lib.atl")
    );
    assert_eq!(
        editor.at("definition", (0, 9), json!({}))["uri"],
        editor.uri("lib.atl")
    );
    let references = editor.at(
        "references",
        (2, 18),
        json!({ "context": { "includeDeclaration": false } }),
    );
    assert_eq!(
        each(&references, |found| start(&found["range"])),
        [(2, 16), (7, 20), (0, 29)]
    );
    let changes = editor.at("rename", (2, 18), json!({ "newName": "common" }))["changes"].take();
    assert_eq!(
        ["lib.atl", "main.atl", "sub/other.atl", "unrelated.atl"]
            .map(|name| changes[editor.uri(name)].as_array().map_or(0, Vec::len)),
        [1, 2, 1, 0]
    );
    let renamed = editor.at("rename", (4, 18), json!({ "newName": "price" }));
    let edits = &renamed["changes"][editor.uri("lib.atl")];
    assert_eq!(edits.as_array().unwrap().len(), 2);
    for name in ["both", "step", "two words"] {
        assert_eq!(
            editor.at("rename", (2, 18), json!({ "newName": name }))["code"],
            -32803
        );
    }
}

#[test]
fn renaming_edits_a_closed_file_as_it_is_now_even_if_no_change_was_reported() {
    let mut editor = Editor::new();
    editor.folder.write(
        "lib.atl",
        LIBRARY.replace("step shared", "step bystander\n  step shared"),
    );
    let changes = editor.at("rename", (2, 18), json!({ "newName": "common" }))["changes"].take();
    assert_eq!(
        each(&changes[editor.uri("lib.atl")], |edit| start(
            &edit["range"]
        )),
        [(2, 7)]
    );
    assert_eq!(
        editor.at("rename", (2, 18), json!({ "newName": "bystander" }))["code"],
        -32803
    );
    std::fs::remove_file(editor.folder.path("lib.atl")).unwrap();
    assert_eq!(
        editor.at("rename", (2, 18), json!({ "newName": "common" }))["code"],
        -32803
    );
    editor.folder.write("lib.atl", LIBRARY);
    assert_eq!(
        start(&editor.at("definition", (2, 18), json!({}))["range"]),
        (1, 5)
    );
}

#[test]
fn an_editor_that_can_watch_files_is_asked_to_and_its_events_renew_diagnostics_and_hints() {
    let mut editor = Editor::with_capabilities(json!({ "workspace": {
        "didChangeWatchedFiles": { "dynamicRegistration": true },
        "inlayHint": { "refreshSupport": true },
    } }));
    let request = editor
        .client
        .wait_for(|message| message["method"] == "client/registerCapability");
    assert_eq!(
        request["params"]["registrations"][0]["method"],
        "workspace/didChangeWatchedFiles"
    );
    editor
        .client
        .send(&json!({ "jsonrpc": "2.0", "id": request["id"], "result": null }).to_string());
    editor
        .folder
        .write("lib.atl", LIBRARY.replace("shared", "renamed"));
    let changes = json!({ "changes": [{ "uri": editor.uri("lib.atl"), "type": 2 }] });
    editor
        .client
        .notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(
        editor.client.diagnostics(&editor.uri("main.atl"), 0)[0]["code"],
        "unknown-name"
    );
    editor
        .client
        .wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
    assert!(
        editor
            .client
            .backlog
            .iter()
            .all(|message| message["error"].is_null())
    );
}

#[test]
fn edits_carry_versions_for_an_editor_that_checks_them() {
    let mut editor = Editor::with_capabilities(
        json!({ "workspace": { "workspaceEdit": { "documentChanges": true } } }),
    );
    editor.edit(4, 8, 0..0, "\n");
    let edit = editor.at("rename", (2, 18), json!({ "newName": "common" }));
    let wanted = [
        ("lib.atl", None),
        ("main.atl", Some(4)),
        ("sub/other.atl", None),
    ]
    .map(|(name, version)| json!({ "uri": editor.uri(name), "version": version }));
    assert_eq!(
        each(&edit["documentChanges"], |change| change["textDocument"]
            .clone()),
        wanted
    );
    assert!(edit["changes"].is_null());
}

#[test]
fn a_plain_editor_gets_only_what_it_can_show() {
    let mut editor = Editor::with_capabilities(
        json!({ "textDocument": { "codeAction": {}, "publishDiagnostics": {} } }),
    );
    assert_eq!(editor.client.offer["renameProvider"], true);
    assert_eq!(editor.client.offer["codeActionProvider"], false);
    assert_eq!(
        editor.at("hover", (2, 4), json!({}))["contents"],
        json!({ "kind": "plaintext", "value": "or top \"🔑🔑\"\n\nThe *goal*.\n\n- cost: 3 EUR, by a, b" })
    );
    let symbols = editor.at("documentSymbol", (0, 0), json!({}));
    assert_eq!(
        each(&symbols, |symbol| symbol["name"].clone()),
        ["top", "shared", "both", "both", "a", "b", "p"]
    );
    assert_eq!(symbols[4]["containerName"], json!("both"));
    assert_eq!(start(&symbols[4]["location"]["range"]), (4, 2));
    assert!(
        each(&symbols, |symbol| symbol["kind"].as_u64().unwrap())
            .iter()
            .all(|&kind| kind <= 18)
    );
    assert!(
        editor
            .client
            .backlog
            .iter()
            .all(|message| message["id"].is_null()),
        "the server made a request"
    );
    assert!(editor.edit(1, 3, 0..10, "sand both { b")[0]["relatedInformation"].is_null());
}

#[test]
fn an_unsaved_import_is_seen_until_it_is_closed() {
    let mut editor = Editor::new();
    let (library, main) = (editor.uri("lib.atl"), editor.uri("main.atl"));
    editor
        .client
        .open(&library, &LIBRARY.replace("shared", "renamed"));
    editor.client.wait_for(|message| {
        message["params"]["uri"] == main
            && message["params"]["diagnostics"][0]["code"] == "unknown-name"
    });
    editor.client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": library } }),
    );
    assert_eq!(editor.client.diagnostics(&main, 0), json!([]));
}

#[test]
fn completion_knows_where_it_is() {
    let mut editor = Editor::new();
    let cases: [(&str, &[&str]); 8] = [
        ("or g { sh", &["shared"]),
        ("step s [", &["l", "cost"]),
        ("attribute t: min_t", &["min_time", "min_time_sequential"]),
        ("step s [l = ", &["low", "high"]),
        ("assert co", &["cost", "count"]),
        ("assert cost > 1 as ", &["p"]),
        ("step ", &[]),
        ("// sh", &[]),
    ];
    editor.edit(
        1,
        8,
        0..0,
        "\ndomain d: levels(low, high) { or = min, and = max }\nattribute l: d\n",
    );
    for (version, (text, wanted)) in (2..).zip(cases) {
        editor.edit(version, 8, 0..999, text);
        let list = editor.at("completion", (8, text.len() as u32), json!({}));
        let labels = each(&list["items"], |item| item["label"].clone());
        assert_eq!(labels, wanted, "{text}");
    }
}

#[test]
fn the_outline_is_the_tree_and_blocks_fold_and_format() {
    let mut editor = Editor::new();
    let symbols = editor.at("documentSymbol", (0, 0), json!({}));
    let names = |symbols: &Value| each(symbols, |symbol| symbol["name"].clone());
    assert_eq!(names(&symbols), ["top", "both", "p"]);
    assert_eq!(names(&symbols[1]["children"]), ["a", "b"]);
    assert_eq!(
        editor.at("foldingRange", (0, 0), json!({})),
        json!([{ "startLine": 3, "endLine": 5 }])
    );
    editor.edit(1, 3, 0..3, "AND  ");
    assert_eq!(
        editor.at("formatting", (0, 0), json!({}))[0]["newText"],
        MAIN
    );
}

#[test]
fn a_malformed_request_gets_an_error_and_the_server_keeps_running() {
    let mut editor = Editor::new();
    for (body, code) in [
        ("{not json", -32700),
        ("[1, 2]", -32600),
        (r#"{"id": 1.5, "method": "x"}"#, -32600),
        (r#"{"id": 90, "method": "nothing"}"#, -32601),
        (
            r#"{"id": 91, "method": "textDocument/hover", "params": 5}"#,
            -32602,
        ),
    ] {
        editor.client.send(body);
        assert_eq!(
            editor
                .client
                .wait_for(|message| message["error"].is_object())["error"]["code"],
            code,
            "{body}"
        );
    }
    editor
        .client
        .notify("textDocument/didChange", json!({ "textDocument": 1 }));
    assert_eq!(
        editor.at("hover", (4_000_000, 4_000_000), json!({})),
        Value::Null
    );
    assert_eq!(
        editor.client.request("shutdown", Value::Null).get("result"),
        Some(&Value::Null)
    );
    editor.client.notify("exit", Value::Null);
    assert!(editor.client.server.wait().unwrap().success());
}

#[test]
fn a_hard_model_does_not_block_other_requests() {
    let mut client = Client::start(ATL, None);
    client.open(
        "untitled:1",
        &(generators::tangle(400) + "assert count() > 0\n"),
    );
    let document = json!({ "textDocument": { "uri": "untitled:1" }, "position": { "line": 2001, "character": 5 } });
    client.send(
        &json!({ "id": "slow", "method": "textDocument/hover", "params": document }).to_string(),
    );
    client.send(
        &json!({ "id": "quick", "method": "textDocument/definition", "params": document })
            .to_string(),
    );
    assert_eq!(
        client.wait_for(|message| message["id"].is_string())["id"],
        "quick"
    );
    let limit = client.wait_for(|message| message["params"]["diagnostics"][0]["code"] == "limit");
    assert_eq!(limit["params"]["diagnostics"][0]["severity"], 3);
}

const RISK: &str = "\
import \"std:iso21434\"
domain size: levels(small, big)
attribute cost: min_cost [default = 1]
attribute effort = 2 * cost + potential
impact harm: size
matrix size, rating { small [] big [] }
goal top [harm = big, safety = major]
or top { step a @t [elapsed = week] }
defence d { a, @t [cost += 4] }
defence e { top [cost *= 2] }
planned e
assert effort > 0 with e
";

impl Editor {
    fn with_text(text: &str) -> Editor {
        let mut editor = Editor::new();
        let uri = editor.uri("main.atl");
        editor.client.notify(
            "textDocument/didClose",
            json!({ "textDocument": { "uri": uri } }),
        );
        editor.client.open(&uri, text);
        editor
    }
}

#[test]
fn renaming_reaches_formulas_effects_matrices_and_planned_defences() {
    let mut editor = Editor::with_text(RISK);
    let uri = editor.uri("main.atl");
    for (cursor, wanted) in [
        ((1, 8), &[(1, 7), (4, 13), (5, 7)][..]),
        ((1, 28), &[(1, 27), (5, 31), (6, 17)]),
        ((2, 11), &[(2, 10), (3, 23), (8, 19), (9, 17)]),
        ((4, 8), &[(4, 7), (6, 10)]),
        ((7, 14), &[(7, 14), (8, 12)]),
        ((9, 8), &[(9, 8), (10, 8), (11, 23)]),
    ] {
        let renamed = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert_eq!(
            each(&renamed["changes"][&uri], |edit| start(&edit["range"])),
            wanted
        );
    }
}

#[test]
fn the_standard_library_is_described_but_never_edited() {
    let mut editor = Editor::with_text(RISK);
    for (cursor, word) in [
        ((3, 32), "potential"),
        ((6, 23), "impact safety"),
        ((7, 31), "week = 1"),
    ] {
        let refusal = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert!(
            refusal["message"]
                .as_str()
                .unwrap()
                .contains("standard library")
        );
        assert_eq!(editor.at("definition", cursor, json!({})), Value::Null);
        let references = editor.at("references", cursor, json!({}));
        assert_eq!(
            each(&references, |found| found["uri"].clone()),
            [editor.uri("main.atl")]
        );
        assert!(
            editor
                .at("hover", cursor, json!({}))
                .to_string()
                .contains(word)
        );
    }
}

#[test]
fn hovers_give_effects_and_impacts() {
    let mut editor = Editor::with_text(&RISK.replace("matrix", "// matrix"));
    for (cursor, fact) in [
        ((7, 14), "5, or 1 (default) without effects"),
        ((9, 8), "not in place"),
        ((7, 4), "harm = big"),
    ] {
        let hover = editor.at("hover", cursor, json!({})).to_string();
        assert!(hover.contains(fact), "{hover}");
    }
}

#[test]
fn completion_knows_the_declarations_about_risk() {
    let sound = RISK.replace("matrix", "// matrix");
    for (typed, wanted) in [
        ("imp", &["import", "impact"][..]),
        ("import \"st", &["std:iso21434"]),
        ("impact x: si", &["size"]),
        ("goal a [h", &["harm"]),
        ("goal a [harm = ", &["small", "big"]),
        ("matrix si", &["size"]),
        ("matrix size, size { b", &["big"]),
        ("matrix size, size { big [s", &["small"]),
        ("planned d, ", &["d", "e"]),
        ("attribute x = 1 + c", &["cost"]),
        ("defence f { a, ", &["a", "top", "@t"]),
        ("defence f { a [co", &["cost"]),
        ("assert cost > 0 with e", &["e"]),
        ("assert harden(ri", &["risk"]),
    ] {
        let mut editor = Editor::with_text(&format!("{sound}{typed}"));
        let list = editor.at("completion", (12, typed.len() as u32), json!({}));
        assert_eq!(
            each(&list["items"], |item| item["label"].clone()),
            wanted,
            "{typed}"
        );
    }
}

const TEMPLATES: &str = "\
domain rank: levels(low, high) { or = min, and = max } attribute skill: rank [default = low]
template door(lock, level) and { step pick [skill = level], counter lock, outside }
template house() or { front = door(bolt, high), front.pick }
or top { home = house(), step pick, step outside }
defence bolt
profile p { blocked home.front.pick }
";

#[test]
fn names_are_followed_through_instances() {
    let mut editor = Editor::with_text(TEMPLATES);
    let uri = editor.uri("main.atl");
    for (cursor, wanted) in [
        ((5, 32), &[(1, 38), (2, 54), (5, 31)][..]),
        ((5, 26), &[(2, 22), (2, 48), (5, 25)]),
        ((1, 15), &[(1, 14), (1, 68)]),
        ((2, 31), &[(1, 9), (2, 30)]),
        ((2, 36), &[(2, 35), (4, 8)]),
        ((2, 42), &[(0, 25), (2, 41)]),
    ] {
        let renamed = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert_eq!(
            each(&renamed["changes"][&uri], |edit| start(&edit["range"])),
            wanted
        );
    }
    assert_eq!(
        start(&editor.at("definition", (5, 32), json!({}))["range"]),
        (1, 38)
    );
    let capture = editor.at("rename", (1, 39), json!({ "newName": "outside" }));
    assert!(
        capture["message"]
            .as_str()
            .unwrap()
            .contains("in the template `door`")
    );
    for (cursor, words) in [
        ((5, 32), "high"),
        ((1, 70), "**home.front**: bolt"),
        ((2, 31), "template door"),
    ] {
        let hover = editor.at("hover", cursor, json!({}));
        assert!(
            hover["contents"]["value"].as_str().unwrap().contains(words),
            "{hover}"
        );
    }
}

#[test]
fn a_library_of_templates_needs_no_goal() {
    let mut editor = Editor::new();
    let uri = editor.uri("doors.atl");
    let library = "template door(lock) and { step force, counter lock }";
    assert_eq!(editor.client.open(&uri, library), json!([]));
    let found = editor.client.edit(&uri, 1, 0, 46..50, "lokc");
    assert_eq!(
        each(&found, |found| found["code"].clone()),
        ["unknown-name"]
    );
}

#[test]
fn completion_knows_templates_parameters_and_paths() {
    for (typed, wanted) in [
        ("x = ", &["door", "house"][..]),
        ("x = door(bo", &["bolt"]),
        (
            "profile q { blocked home.f",
            &["home.front.pick", "home.front"],
        ),
        ("profile q { with home.front.pick.sk", &["skill"]),
        (
            "template t(guard) and { step go, counter g",
            &["guard", "go"],
        ),
        (
            "template t(least) step a [skill = low..l",
            &["least", "low"],
        ),
    ] {
        let mut editor = Editor::with_text(&format!("{TEMPLATES}{typed}"));
        let list = editor.at("completion", (6, typed.len() as u32), json!({}));
        assert_eq!(
            each(&list["items"], |item| item["label"].clone()),
            wanted,
            "{typed}"
        );
    }
}

#[test]
fn a_sheet_is_followed_on_disk_and_renamed_in() {
    let mut editor = Editor::new();
    editor
        .folder
        .write("e.csv", "name,Cost,source\nx.a,5,A guess\n");
    let (uri, sheet) = (editor.uri("main.atl"), editor.uri("e.csv"));
    let text = "import \"e.csv\" attribute cost: min_cost\ntemplate t() or { step a }\nx = t() profile p { blocked x.a }";
    editor.client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": uri } }),
    );
    editor.client.open(&uri, text);
    let hover = |editor: &mut Editor| editor.at("hover", (2, 30), json!({})).to_string();
    assert!(hover(&mut editor).contains("**cost**: 5\\n- **source**: A guess"));
    for (cursor, wanted) in [((0, 26), (0, 5)), ((1, 23), (1, 2)), ((2, 0), (1, 0))] {
        let renamed = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert_eq!(
            each(&renamed["changes"][&sheet], |edit| start(&edit["range"])),
            [wanted]
        );
    }
    editor.folder.write("e.csv", "name,cost\nx.a,much\n");
    editor.client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": sheet, "type": 2 }] }),
    );
    let published = editor
        .client
        .wait_for(|message| message["params"]["uri"] == sheet);
    assert_eq!(
        start(&published["params"]["diagnostics"][0]["range"]),
        (1, 4)
    );
}

const NETWORK: &str = "\
template rdp(from) sand { from, step log_on }
template trusts(host, peer) { or host += { rdp(peer) } }
or desk += { step phish }
or files += { rdp(desk) }
trusts(vault, files)
profile p { blocked files.rdp_desk.log_on, trusts_vault_files.host.rdp_peer }
";

#[test]
fn a_rename_reaches_into_the_names_that_instances_get() {
    let mut editor = Editor::with_text(NETWORK);
    let uri = editor.uri("main.atl");
    for (cursor, wanted) in [
        ((3, 19), &[(2, 3), (3, 18), (5, 30)][..]),
        ((3, 4), &[(3, 3), (4, 14), (5, 20), (5, 56)]),
        ((0, 10), &[(0, 9), (1, 43), (3, 14), (5, 26), (5, 67)]),
        ((4, 8), &[(4, 7), (5, 50)]),
        ((1, 34), &[(1, 16), (1, 33), (5, 62)]),
        ((1, 23), &[(1, 22), (1, 47), (5, 71)]),
        ((5, 36), &[(0, 37), (5, 35)]),
    ] {
        let renamed = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert_eq!(
            each(&renamed["changes"][&uri], |edit| start(&edit["range"])),
            wanted
        );
    }
    assert!(editor.at("rename", (5, 31), json!({ "newName": "other" }))["message"].is_string());
    for (cursor, wanted) in [((5, 31), (3, 14)), ((3, 19), (2, 3)), ((5, 44), (4, 0))] {
        assert_eq!(
            start(&editor.at("definition", cursor, json!({}))["range"]),
            wanted
        );
    }
    for (cursor, words) in [
        ((3, 15), "sand files.rdp_desk"),
        ((5, 31), "sand files.rdp_desk"),
        ((3, 0), "or files"),
    ] {
        let hover = editor.at("hover", cursor, json!({})).to_string();
        assert!(hover.contains(words), "{hover}");
    }
    let symbols = editor.at("documentSymbol", (0, 0), json!({}));
    let names = each(&symbols, |symbol| symbol["name"].clone());
    assert_eq!(
        names,
        ["rdp", "trusts", "desk", "files", "trusts_vault_files", "p"]
    );
    assert_eq!(symbols[1]["children"][0]["detail"], "or +=");
}

#[test]
fn a_rename_reaches_those_names_in_a_sheet() {
    let mut editor = Editor::new();
    editor
        .folder
        .write("e.csv", "name,cost\nfiles.rdp_desk.log_on,5\n");
    let (uri, sheet) = (editor.uri("main.atl"), editor.uri("e.csv"));
    editor.client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": uri } }),
    );
    editor.client.open(
        &uri,
        &format!("{NETWORK}import \"e.csv\" attribute cost: min_cost"),
    );
    for (cursor, wanted) in [
        ((3, 4), (1, 0)),
        ((3, 15), (1, 6)),
        ((3, 19), (1, 10)),
        ((0, 38), (1, 15)),
    ] {
        let renamed = editor.at("rename", cursor, json!({ "newName": "other" }));
        assert_eq!(
            each(&renamed["changes"][&sheet], |edit| start(&edit["range"])),
            [wanted]
        );
    }
}

#[test]
fn completion_knows_additions_and_block_templates() {
    for (typed, wanted) in [
        ("sem", &["semantics"][..]),
        ("semantics ", &["routes"]),
        ("or v", &["vault"]),
        ("or vault += ", &[]),
        ("or vault += { r", &["rdp"]),
        ("or vault += { rdp(d", &["desk"]),
        ("tr", &["trusts"]),
        ("template t(x) { ", &["or", "trusts"]),
        ("template t(x) { or x", &["x"]),
        (
            "profile q { blocked files.r",
            &["files.rdp_desk.log_on", "files.rdp_desk"],
        ),
    ] {
        let after = if typed.starts_with("template") {
            " }"
        } else {
            ""
        };
        let mut editor = Editor::with_text(&format!("{NETWORK}{typed}{after}"));
        let list = editor.at("completion", (6, typed.len() as u32), json!({}));
        assert_eq!(
            each(&list["items"], |item| item["label"].clone()),
            wanted,
            "{typed}"
        );
    }
}

#[test]
fn a_cycle_has_a_quick_fix() {
    for text in ["goal a or a { step s, a }", "sand a { step s, step t, s }"] {
        let mut editor = Editor::with_capabilities(json!({ "textDocument": {
            "codeAction": { "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } } },
        } }));
        let uri = editor.uri("main.atl");
        editor.client.notify(
            "textDocument/didClose",
            json!({ "textDocument": { "uri": uri } }),
        );
        editor.client.open(&uri, text);
        let actions = editor.at(
            "codeAction",
            (0, 0),
            json!({ "context": { "diagnostics": [] } }),
        );
        let edit = &actions[0]["edit"]["changes"][&uri][0];
        assert_eq!(
            (start(&edit["range"]), &edit["newText"]),
            ((0, 0), &json!("semantics routes\n"))
        );
    }
}
