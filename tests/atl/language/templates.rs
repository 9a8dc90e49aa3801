//! Templates and their instances.

use atl::{Diagnostic, Model};

use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, ask, model, refusal, shown, words};

const ACCOUNTS: &str = r#"attribute cost: min_cost
/// Ways into one account.
template account(guard, lure) or "Take over the account" @account {
  and {
    step phish "Phish the owner" [cost = lure]
    counter guard
  }
  buy_dump
}
and top {
  admin = account(key, 600) "Take over the administrator"
  clerk = account(sms, 100) @helpdesk
}
step buy_dump [cost = 1000]
defence key
defence sms
"#;

fn errors(text: &str) -> Vec<Diagnostic> {
    Model::parse("m.atl", text)
        .unwrap_err()
        .diagnostics()
        .to_vec()
}

fn lines(diagnostic: &Diagnostic) -> Vec<usize> {
    let mut lines: Vec<usize> = diagnostic
        .labels()
        .iter()
        .map(|label| label.line())
        .collect();
    lines.sort_unstable();
    lines.dedup();
    lines
}

#[test]
fn an_instance_has_nodes_of_its_own_and_shares_the_rest() {
    let accounts = model(ACCOUNTS);
    assert_eq!(shown(&accounts, "cost"), "1000");
    let attack = ask(&accounts, "cost without key, sms").attack.unwrap();
    assert_eq!(attack.steps, ["admin.phish", "clerk.phish"]);
    assert_eq!(
        shown(
            &accounts,
            "cost without key, sms with admin . phish.cost = 5"
        ),
        "105"
    );
    assert_eq!(shown(&accounts, "cost without key given @helpdesk"), "600");
    assert_eq!(shown(&accounts, "count() of clerk blocked @account"), "0");
    assert_eq!(
        shown(&accounts, "succeeds(clerk.phish) of clerk without sms"),
        "true"
    );
}

#[test]
fn labels_descriptions_and_tags_come_from_both_sides() {
    let folder = Folder::with(&[("m.atl", ACCOUNTS)]);
    let exported = folder.atl(&words("export m.atl --to json")).json();
    let nodes = exported["nodes"].as_array().unwrap();
    let node = |name: &str| nodes.iter().find(|node| node["name"] == name).unwrap();
    assert_eq!(node("admin")["label"], "Take over the administrator");
    assert_eq!(node("clerk")["label"], "Take over the account");
    assert_eq!(
        node("clerk")["tags"],
        serde_json::json!(["account", "helpdesk"])
    );
    assert_eq!(node("clerk")["description"], "Ways into one account.");
    let table = folder
        .atl(&["eval", "m.atl", "cost without key, sms", "--format", "csv"])
        .ok();
    assert!(
        table.contains("Phish the owner (admin); Phish the owner (clerk)"),
        "{table}"
    );
}

#[test]
fn a_parameter_is_a_node_a_tag_a_level_or_a_number_and_hides_other_names() {
    let office = model(
        "domain rank: levels(low, high) { or = min, and = max }
         attribute skill: rank [default = low]
         attribute cost: min_cost [default = 1]
         attribute days: duration [default = 0]
         template wait(time) step s [days = time]
         template door(level, rate, price) and { step pick @lock [skill = level, cost = price], w = wait(exp(rate)) }
         template control(target, more) defence d { target [cost += more] }
         template beside(other, pick) and { other.pick, pick, step pick [cost = 1000], step top }
         and top { front = door(high, 2, 10), b = beside(front, spare) }
         step spare [cost = 100]
         bolt = control(@lock, 5)
         alarm = control(b.top, 7)
         goal top",
    );
    assert_eq!(shown(&office, "skill"), "high");
    assert_eq!(shown(&office, "cost"), "1124");
    assert_eq!(shown(&office, "cost without bolt, alarm"), "1112");
    assert_eq!(shown(&office, "days at 1"), "0.864664716763");
}

#[test]
fn a_library_passes_the_check_without_a_goal_but_answers_nothing() {
    let library = "attribute cost: min_cost\ntemplate door(lock) and { step force [cost = 1], counter lock }\n";
    let folder = Folder::with(&[
        ("lib.atl", library),
        ("shared.atl", &format!("{library}step a\nstep b\ndefence d")),
        (
            "wrong.atl",
            &library.replace("counter lock", "counter lokc"),
        ),
        ("asserts.atl", &format!("{library}assert cost > 1")),
        (
            "rivals.atl",
            &format!("{library}or a {{ step x }}\nor b {{ step y }}"),
        ),
        ("imports.atl", &format!("{library}import \"none.dft\"")),
        ("none.dft", "\"a\" prob=0.5;"),
    ]);
    let run = folder.atl(&words("check lib.atl shared.atl --deny warnings"));
    assert_eq!(
        (run.status, run.err.as_str()),
        (0, "checked 2 files: no errors\n")
    );
    for (command, expected) in [
        ("check wrong.atl", "unknown-name"),
        ("check asserts.atl", "no-goal"),
        ("check rivals.atl", "no-goal"),
        ("check imports.atl", "error"),
        ("eval lib.atl", "this file has templates, but no goal"),
        ("report shared.atl", "this file has templates, but no goal"),
    ] {
        let run = folder.atl(&words(command));
        assert_eq!(run.status, 1, "{command}");
        assert!(run.err.contains(expected), "{command}: {}", run.err);
    }
}

#[test]
fn a_template_can_be_imported_and_be_just_another_instance() {
    let folder = Folder::with(&[
        (
            "lib.atl",
            "template inner(c) or { step a [cost = c] }\ntemplate outer(c) x = inner(c) @outer\ntemplate spare(g) and { step b, counter g }",
        ),
        (
            "m.atl",
            "import \"lib.atl\"\nattribute cost: min_cost\ntop = outer(3)",
        ),
    ]);
    let run = folder.atl(&words("eval m.atl cost"));
    assert_eq!(run.err, "");
    assert!(run.ok().contains("1.  top.a  3"));
}

#[test]
fn a_mistake_in_a_template_is_reported_once_however_many_instances_it_has() {
    let mistakes = [
        ("and { step a, nowhere }", "unknown-name"),
        ("step a [cots = 1]", "unknown-name"),
        ("step a [cost = true]", "bad-value"),
        ("and { step a, step a }", "duplicate-name"),
        ("and { step a, or { } }", "empty-gate"),
        ("atleast 3 { step a, step b }", "bad-threshold"),
        ("and { step a, defence d }", "wrong-side"),
        ("and { or g { step a, g } }", "gate-cycle"),
        ("sand { step a, step b, a }", "sand-cycle"),
        (
            "and { step a, counter defence d { nowhere [cost += 1] } }",
            "unknown-name",
        ),
        ("and { step a, x = nowhere() }", "unknown-name"),
        ("and { step a, x = t() }", "gate-cycle"),
    ];
    for (node, code) in mistakes {
        for instances in [0, 1, 200] {
            let mut text =
                format!("attribute cost: min_cost\ntemplate t() {node}\nor top {{ step other\n");
            for index in 0..instances {
                text += &format!("i{index} = t()\n");
            }
            let found = errors(&(text + "}"));
            assert_eq!(found.len(), 1, "{node}, {instances} times: {found:?}");
            assert_eq!(
                (found[0].code(), lines(&found[0])),
                (code, vec![2]),
                "{node}"
            );
        }
    }
}

#[test]
fn a_mistake_that_depends_on_an_argument_points_at_the_template_and_the_instance() {
    let mistakes = [
        ("step a [cost = x]", "1", "true", "bad-value"),
        ("step a [days = exp(x)]", "1", "-1", "bad-value"),
        ("and { step a, x }", "s", "nowhere", "unknown-name"),
        ("and { step a, x }", "s", "5", "bad-arguments"),
        ("and { step a, counter x }", "d", "s", "wrong-side"),
        ("sand { x, step a, s }", "other", "s", "sand-cycle"),
        ("and { step a, x }", "s", "bad", "gate-cycle"),
        ("atleast 2 { s, x }", "other", "s", "bad-threshold"),
        (
            "and { step a, counter defence e { a [cost *= x] } }",
            "2",
            "0.5",
            "bad-value",
        ),
    ];
    for (node, good, bad, code) in mistakes {
        let text = format!(
            "template t(x) {node}\ngood = t({good})\nbad = t({bad})\nor top {{ good, bad, step s, step other, counter defence d }}
             attribute cost: min_cost  attribute days: duration  goal top"
        );
        let found = errors(&text);
        assert_eq!(found.len(), 1, "{node}: {found:?}");
        assert_eq!(
            (found[0].code(), lines(&found[0])),
            (code, vec![1, 3]),
            "{node}"
        );
    }
    assert_eq!(
        refusal("template t(x) and { x.a }  top = t()"),
        ["bad-arguments"]
    );
    assert_eq!(
        refusal("template t() or { step a }  or top { x = t(), x = t() }"),
        ["duplicate-name"]
    );
}

#[test]
fn expansion_is_refused_before_it_starts_and_deep_nesting_works() {
    let nested = |members: &str, depth: usize| {
        let mut text = "template t0() step leaf\n".to_owned();
        for level in 1..=depth {
            let inner = format!("t{}()", level - 1);
            text += &format!("template t{level}() {}\n", members.replace('?', &inner));
        }
        text
    };
    let doubling = nested("and { a = ?, b = ? }", 60);
    assert_eq!(refusal(format!("{doubling}top = t60()")), ["limit"]);
    assert_eq!(
        shown(&model(format!("{doubling}top = t5()")), "steps"),
        "32"
    );
    let aliases = nested("a = ?", 20_000);
    assert_eq!(shown(&model(aliases + "top = t20000()"), "steps"), "1");
}

#[test]
fn template_is_still_a_name_and_so_are_the_other_unreserved_words() {
    let named = model(
        "template template(planned) or { planned }  impact = template(template)  step template",
    );
    assert_eq!(shown(&named, "count() of impact"), "1");
}

#[test]
fn the_formatter_gives_each_instance_a_line() {
    let formatted = atl::format(
        "TEMPLATE t ( a,b, )or{a b . c}and top{x=t(y . z,1 .. 2)\"X\"@t,counter y=t(@k,exp(1))}",
    )
    .unwrap();
    let wanted = "template t(a, b) or { a, b.c }\nand top {\n  x = t(y.z, 1..2) \"X\" @t\n  counter y = t(@k, exp(1))\n}\n";
    assert_eq!(formatted, wanted);
}

#[test]
fn other_tools_get_the_instances_written_out() {
    let text = ACCOUNTS
        .replace("counter guard", "guard")
        .replace("defence key", "step key [cost = 1]")
        .replace("defence sms", "step sms [cost = 2]");
    let folder = Folder::with(&[("m.atl", &text)]);
    for format in ["adtool", "galileo", "open-psa"] {
        folder
            .atl(&["export", "m.atl", "--to", format, "-o", "out"])
            .ok();
        let answer = folder.atl(&words("eval out count() --format json")).json();
        assert_eq!(answer["results"][0]["value"], "2", "{format}");
    }
}

/// A random template's node. Its parameters are the node `n` and the cost `c`.
enum Part {
    Step {
        cost: Option<usize>,
    },
    Parameter,
    Shared(usize),
    Gate(&'static str, Vec<Part>),
    /// Of an earlier template. What is none is passed on.
    Instance {
        template: usize,
        node: Option<usize>,
        cost: Option<usize>,
    },
}

impl Part {
    fn gate(dice: &mut Dice, templates: usize, depth: usize) -> Part {
        let members = (0..2 + dice.roll(2))
            .map(|_| Part::random(dice, templates, depth + 1))
            .collect();
        Part::Gate(dice.pick(&["or", "and", "sand"]), members)
    }

    fn random(dice: &mut Dice, templates: usize, depth: usize) -> Part {
        let cost = dice.one_in(2).then(|| dice.roll(9));
        match dice.roll(7) {
            1 => Part::Parameter,
            2 => Part::Shared(dice.roll(3)),
            3 if depth < 2 => Part::gate(dice, templates, depth),
            4 | 5 if templates > 0 => Part::Instance {
                template: dice.roll(templates),
                node: dice.one_in(2).then(|| dice.roll(3)),
                cost,
            },
            _ => Part::Step { cost },
        }
    }

    /// As a template has it, or with `written_out` templates, without any. Names follow from the position.
    fn text(&self, name: &str, node: &str, cost: &str, written_out: Option<&[Part]>) -> String {
        let or_passed = |own: &Option<usize>| own.map_or(cost.to_owned(), |own| own.to_string());
        match self {
            Part::Step { cost } => format!("step {name} [cost = {0}, time = {0}]", or_passed(cost)),
            Part::Parameter => node.to_owned(),
            Part::Shared(index) => format!("s{index}"),
            Part::Gate(keyword, members) => {
                let member = |(index, member): (usize, &Part)| {
                    member.text(&format!("{name}_{index}"), node, cost, written_out)
                };
                let members: Vec<String> = members.iter().enumerate().map(member).collect();
                format!("{keyword} {name} {{ {} }}", members.join(", "))
            }
            Part::Instance {
                template,
                node: own,
                cost,
            } => {
                let node = own.map_or(node.to_owned(), |index| format!("s{index}"));
                match written_out {
                    Some(templates) => {
                        templates[*template].text(name, &node, &or_passed(cost), written_out)
                    }
                    None => format!("{name} = t{template}({node}, {})", or_passed(cost)),
                }
            }
        }
    }
}

#[test]
fn a_model_with_templates_gives_the_answers_of_the_model_written_out() {
    for_all(150, |dice| {
        let templates: Vec<Part> = (0..3).map(|earlier| Part::gate(dice, earlier, 0)).collect();
        let top = Part::gate(dice, templates.len(), 0);
        let common = "attribute cost: min_cost [default = 4]  attribute time: min_time [default = 2]  step s0  step s1  step s2  goal top\n";
        let written_out = format!("{common}{}", top.text("top", "s0", "1", Some(&templates)));
        let mut text = format!("{common}{}\n", top.text("top", "s0", "1", None));
        for (index, template) in templates.iter().enumerate() {
            text += &format!(
                "template t{index}(n, c) {}\n",
                template.text("x", "n", "c", None)
            );
        }
        match (Model::parse("m", &text), Model::parse("m", written_out)) {
            (Ok(templated), Ok(plain)) => {
                for query in ["cost", "time", "count()", "defend(cost)"] {
                    assert_eq!(
                        shown(&templated, query),
                        shown(&plain, query),
                        "{query}: {text}"
                    );
                }
            }
            (Ok(_), Err(error)) => panic!("{error}: {text}"),
            // An unused template may have a cycle of its own.
            (Err(error), _) => assert!(error.to_string().contains("sand-cycle"), "{error}: {text}"),
        }
    });
}
