//! No control character in a user's text reaches any output, where it could steer a terminal or reorder what is shown.

use crate::support::Folder;

/// Escape, bell, backspace, delete, the one-character escape sequence, and a right-to-left override.
const CONTROLS: &str = "\x1b[31m\x07\x08\x7f\u{9b}\u{202e}";

/// Each `¤` stands for control characters.
const MODEL: &str = r#"// comment¤
import "values¤.csv"
attribute cost: min_cost [unit = "EUR¤", default = 1]
attribute prob: max_probability [default = 0.5]
impact loss: number [unit = "EUR¤"]
/// description¤
or top "goal¤" {
  /// description¤
  step a "label¤" [cost = 5]
  and "gate¤" { step b "other¤", step c, counter defence lock "lock¤" [cost = 2] }
}
step unused "unused¤"
goal top [loss = 100]
profile p "profile¤" { given b }
assert cost /* remark¤ */ > 0
"#;

const COMMANDS: &str = "\
check FILE
check FILE --format short
check FILE --format json
check FILE --format sarif
fmt --check FILE
eval FILE
eval FILE --format json
eval FILE --format csv
eval FILE 'attacks()' 'cost /* ¤ */' 'top(2, cost)'
eval FILE 'attacks() /* ¤ */' --format json
eval FILE 'top(2, cost) /* ¤ */' --format csv
eval FILE 'nothing¤'
import FILE
export FILE --to json
export FILE --to csv
export FILE --to dot --highlight cost
export FILE --to mermaid --highlight cost
export FILE --to svg --highlight cost
export FILE --to adtool
export FILE --to open-psa
export FILE --to galileo
export FILE --to json -o 'missing¤/out.json'
report FILE
report FILE --format markdown
diff plain.atl FILE
diff FILE plain.atl --format markdown
diff FILE plain.atl --format json
repl FILE < entries";

const ENTRIES: &str = ":tree\n:show a\n:show top\n:info\n:check\n:order\ncost\n:assume given a /* ¤ */\n:assume\n:undo\n\
    step z \"new¤\"\n:save saved¤.atl\n:load none¤.atl\n:what¤\n";

fn is_control(c: char) -> bool {
    c != '\n' && c != '\t' && (c.is_control() || c == '\u{202e}')
}

#[test]
fn no_command_passes_on_a_control_character() {
    let filled = |text: &str| text.replace('¤', CONTROLS);
    let folder = Folder::with(&[(
        "plain.atl",
        "attribute cost: min_cost or top { step a [cost = 1] }",
    )]);
    folder.write("entries", filled(ENTRIES));
    folder.write(
        filled("values¤.csv"),
        filled("name,cost,source\nb,3,\"why¤\r not\""),
    );
    let inputs = [
        ("model¤.atl", MODEL),
        ("broken¤.atl", "or top { step a \"label¤\" name¤ }"),
        ("sketch¤.md", "- Goal¤ (OR)\n  - First¤\n  - Second¤\n"),
    ];
    let mut leaks = Vec::new();
    for (name, text) in inputs {
        folder.write(filled(name), filled(text));
        for command in COMMANDS.lines() {
            let command = command.replace("FILE", &format!("'{name}'"));
            let run = folder.shell(&filled(&format!("atl {command}")), "");
            assert!(!run.out.contains("Usage:"), "{command}: {}", run.out);
            if let Some(line) = run.out.split('\n').find(|line| line.contains(is_control)) {
                leaks.push(format!("{command}: {line:?}"));
            }
        }
    }
    folder.atl(&["check", &filled("model¤.atl")]).ok();
    assert!(leaks.is_empty(), "{}", leaks.join("\n"));
}

#[test]
fn json_and_atl_keep_the_character_as_an_escape() {
    let label = format!("a{CONTROLS}");
    let folder = Folder::with(&[("m.atl", &format!("step a \"{label}\""))]);
    folder.atl(&["import", "m.atl", "-o", "n.atl"]).ok();
    let exported = folder.atl(&["export", "n.atl", "--to", "json"]).json();
    assert_eq!(exported["nodes"][0]["label"], label);
}
