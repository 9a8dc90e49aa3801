//! The REPL's core, through a pipe.

use crate::support::{Folder, Run};

const MODEL: &str = "\
// A note that must survive.
attribute cost:   min_cost

or top {
    /// Old words.
    step a [cost = 5] // So must this one.
    and both { step b [cost = 1], step c @x [cost = 2] }
}
";

fn session(script: &str) -> (Run, Folder) {
    let folder = Folder::with(&[("m.atl", MODEL)]);
    (folder.pipe(&["repl", "m.atl"], script), folder)
}

fn values(run: &Run) -> Vec<&str> {
    run.out
        .lines()
        .filter_map(|line| line.split_once(" = ")?.1.split(' ').next())
        .collect()
}

#[test]
fn piped_input_gets_answers_and_no_prompts() {
    assert_eq!(
        session("count()\n\n// nothing\n:quit\ncost\n").0.ok(),
        "count() = 2  (bottom-up)\n"
    );
}

#[test]
fn declarations_add_and_replace_and_saving_keeps_the_rest_as_it_was() {
    let (run, folder) = session(
        "/// New words.\nstep a [cost = 1]\ncost\nprofile p {\n  blocked a\n}\ncost as p\n:save\n",
    );
    assert_eq!(values(&run), ["1", "3"]);
    assert_eq!(
        folder.read("m.atl"),
        MODEL.replace("Old", "New").replace("cost = 5", "cost = 1")
            + "profile p {\n  blocked a\n}\n"
    );
}

#[test]
fn replacing_a_gate_keeps_the_nodes_that_were_declared_in_it() {
    let (run, folder) = session("or both { b, step c [cost = 9] }\ncost\ncost blocked b\n:save\n");
    assert_eq!((values(&run), run.status), (vec!["1", "5"], 0));
    assert!(
        folder
            .read("m.atl")
            .contains("    or both { b, step c [cost = 9] }\n}\nstep b [cost = 1]\n")
    );
}

#[test]
fn an_entry_that_fails_changes_nothing_and_fails_the_run() {
    for entry in [
        "step a [cost = -1]",
        "sand both { b, c, b }",
        "or {",
        "step b [cost = 9] step z [price = 1]",
        "assert cost > 99",
        ":assume blocked z",
        ":load absent",
        ":nonsense",
        ":show",
    ] {
        let closing = if entry == "or {" { "}\n" } else { "" };
        let (run, folder) = session(&format!("{entry}\n{closing}cost\n:save\n"));
        assert_eq!(values(&run), vec!["3"], "{entry}");
        assert_eq!(folder.read("m.atl"), MODEL, "{entry}");
        assert_ne!(run.status, 0, "{entry}");
    }
}

#[test]
fn an_unfinished_entry_at_the_end_is_an_error() {
    let (run, _) = session("or more {\n  a\n");
    assert!(run.status == 1 && run.err.contains("never closed"));
}

#[test]
fn assumptions_apply_until_they_are_reset() {
    let (run, _) = session(
        ":assume blocked @x\ncost\ncost given c\n:assume with a.cost = 7\ncost\n:reload\ncost\n:reset\ncost\n",
    );
    assert_eq!(values(&run), ["5", "1", "7", "7", "3"]);
}

#[test]
fn a_model_can_be_typed_in_from_nothing_and_saved() {
    let folder = Folder::new();
    let script = "attribute cost: min_cost\nstep a [cost = 1]\nstep b [cost = 2]\nor one { a, b }\nand two { a, b }\ncost\ncost of two\n:save my model.atl\n";
    assert_eq!(values(&folder.pipe(&["repl"], script)), ["1", "3"]);
    assert!(
        folder
            .atl(&["eval", "my model.atl"])
            .ok()
            .starts_with("cost = 1")
    );
}

#[test]
fn saving_never_destroys_a_file() {
    let (run, folder) = session("step a [cost = 1]\n:save absent/m.atl\n");
    assert_eq!((run.status, &*folder.read("m.atl")), (2, MODEL));
    folder.write("term.txt", "OR(a, b)");
    let run = folder.pipe(&["repl", "term.txt"], "step c\n:save\n");
    assert_eq!(run.status, 2);
    assert_eq!(folder.read("term.txt"), "OR(a, b)");
}

#[test]
fn commands_describe_the_model() {
    let folder = Folder::with_examples();
    let script = ":info\n:tree time\n:tree foothold\n:show dump_creds\n:show backups\n:order\n:check\n:help\n";
    insta::assert_snapshot!(
        folder
            .pipe(&["repl", "examples/ransomware.atl"], script)
            .ok()
    );
}

#[test]
fn comments_outlive_the_gate_that_they_were_in() {
    let model = "or top {\n  // About a.\n  step a, // Beside a.\n  step b\n  // Loose.\n}\n";
    let folder = Folder::with(&[("m.atl", model)]);
    folder
        .pipe(&["repl", "m.atl"], "and top { a, b }\n:save\n")
        .ok();
    assert_eq!(
        folder.read("m.atl"),
        "// Loose.\nand top { a, b }\n// About a.\nstep a // Beside a.\nstep b\n"
    );
}

/// The text of `model` once `entry` is declared and saved.
fn saved(model: &str, entry: &str) -> String {
    let folder = Folder::with(&[("m.atl", model)]);
    folder
        .pipe(&["repl", "m.atl"], format!("{entry}\n:save\n"))
        .ok();
    folder.read("m.atl")
}

#[test]
fn a_description_that_loses_its_subject_stays_as_a_comment() {
    let model = "step a\n/// The goal.\nor top {\n  //// Ruled off.\n  /// Why a.\n  a\n  /// Both.\n  and { a }\n  /// Last.\n}\n";
    let kept = "//// Ruled off.\n//// Why a.\n//// Both.\n//// Last.\nand top { a }\n";
    let once = saved(model, "and top { a }");
    assert_eq!(once, format!("step a\n/// The goal.\n{kept}"));
    let twice = saved(&once, "/// Reworded.\nor top { a }");
    assert_eq!(
        twice,
        format!(
            "step a\n{}",
            kept.replace("and top", "/// Reworded.\nor top")
        )
    );
}

#[test]
fn a_description_moves_with_its_node() {
    let model = "or top { /// About a.\n  step a, /// About b.\n  step b\n  /// About d.\n  // Aside.\n  counter defence d\n}\n";
    let moved = "/// About a.\nstep a\n/// About b.\nstep b\n/// About d.\n// Aside.\ndefence d\n";
    assert_eq!(
        saved(model, "and top { a, b, counter d }"),
        format!("and top {{ a, b, counter d }}\n{moved}")
    );
}

#[test]
fn a_node_that_is_declared_anew_in_a_gate_keeps_its_description_unless_it_brings_one() {
    let model = "or top {\n  /// About a.\n  step a\n  /// About b.\n  step b\n}\n";
    let text = saved(model, "and top { step a \"A\"\n  /// Better.\n  step b\n}");
    assert_eq!(
        text.trim_end(),
        "and top {\n  /// About a.\n  step a \"A\"\n  /// Better.\n  step b\n}"
    );
}

#[test]
fn a_replacement_says_what_was_lost() {
    assert!(
        session("step a\n")
            .0
            .out
            .contains("replaced `a`, which no longer has `cost`")
    );
    assert!(
        session(":assume blocked b\nassert cost == 3\n")
            .0
            .ok()
            .contains("does not apply to assertions")
    );
    assert!(session("help\n").0.err.contains("`:help`"));
}

#[test]
fn with_several_goals_a_query_and_a_tree_cover_each() {
    let (run, folder) = session(
        "goal top goal both\ncount()\n:tree\n:order\n:info\n:assume of both\ncount()\n:save\n",
    );
    assert_eq!(values(&run), ["2", "1", "1"]);
    assert_eq!(run.out.matches("marks the best attack").count(), 2);
    assert!(run.out.contains("goal top\nno `sand`") && run.out.contains("goal both\nno `sand`"));
    assert_eq!(run.out.matches("shape").count(), 2);
    assert!(folder.read("m.atl").ends_with("goal top\ngoal both\n"));
}

#[test]
fn a_bare_goal_takes_the_place_of_the_only_one() {
    let (run, folder) = session("goal top\ngoal both\n:save\n");
    assert!(run.out.contains("to have both, enter `goal top goal both`"));
    assert_eq!(folder.read("m.atl"), format!("{MODEL}goal both\n"));
}

#[test]
fn declarations_about_risk_replace_those_of_the_same_name() {
    let declarations = |n: u32| {
        format!(
            "domain size: levels(small, big)\ndomain ease: levels(hard = 9, easy = 0)\n\
             attribute rated: ease = cost * {n}\nimpact harm: size\nimpact loss: number [unit = \"{n}\"]\n\
             matrix size, ease {{\n  small [hard = 1, easy = 1]\n  big [hard = 1, easy = {n}]\n}}\n\
             goal top [harm = big, loss = {n}]\ngoal both [loss = {n}]\ndefence d {{ @x [cost += {n}] }}\nplanned d\n"
        )
    };
    let (run, folder) = session(&format!("{}{}:save\n", declarations(2), declarations(3)));
    run.ok();
    assert_eq!(folder.read("m.atl"), MODEL.to_owned() + &declarations(3));
}

#[test]
fn a_word_that_can_start_a_declaration_is_still_a_query() {
    let (run, _) = session("attribute impact: min_cost [default = 4]\nimpact\nimpact of both\n");
    assert_eq!(values(&run), ["4", "8"]);
}

#[test]
fn show_gives_effects_impacts_and_formulas() {
    let script = "impact loss: number\ngoal top [loss = 8]\nattribute twice = 2 * cost\n\
        defence now { @x [cost += 5] }\ndefence later { c [cost *= 2] }\nplanned later\n\
        :show c\n:show later\n:show top\n:show twice\n";
    let shown = session(script).0.ok();
    for fact in [
        "7, or 2 without effects",
        "now: cost += 5",
        "cost *= 2 on c",
        "yes, so not in place",
        "loss = 8",
        "twice = 2 * cost",
    ] {
        assert!(shown.contains(fact), "{fact} in {shown}");
    }
}

#[test]
fn an_assignment_changes_one_value_and_keeps_the_rest() {
    let script = "attribute time: min_time\nimpact loss: number\na.cost = 1..2\nc.time = 4\ntop.loss = 7\ntop.loss = 8\ncost\n:save\n";
    let (run, folder) = session(script);
    assert_eq!(values(&run), ["1,"]);
    let wanted = MODEL
        .replace("cost = 5", "cost = 1..2")
        .replace("cost = 2]", "cost = 2, time = 4]");
    assert_eq!(
        folder.read("m.atl"),
        wanted + "attribute time: min_time\nimpact loss: number\n\ngoal top [loss = 8]\n"
    );
}

#[test]
fn an_assignment_is_refused_where_it_would_change_more_or_nothing() {
    let text = "import \"e.csv\" attribute cost: min_cost
template t(c) and { step own [cost = c], step fixed [cost = 1] }
and top { x = t(10), y = t(20), step listed, step bare [] }";
    let folder = Folder::with(&[("m.atl", text), ("e.csv", "name,cost\nlisted,100")]);
    let run = folder.pipe(&["repl", "m.atl"], "x.own.cost = 30\nx.fixed.cost = 2\nlisted.cost = 3\ntop.cost = 1\nbare.cost = 0\ncost\n:save\n");
    assert_eq!(values(&run), ["152"]);
    for reason in ["`y.fixed.cost` too", "sheet overrides", "is a gate"] {
        assert!(run.err.contains(reason), "{}", run.err);
    }
    assert_eq!(
        folder.read("m.atl"),
        text.replace("t(10)", "t(30)").replace("[]", "[cost = 0]")
    );
}

#[test]
fn undo_takes_back_one_entry_at_a_time_even_past_a_save() {
    let script = "a.cost = 1\nstep a [cost = 2]\n:assume blocked a\nnonsense.cost = 1\n:save\ncost\n:undo\ncost\n:undo\ncost\n:undo\ncost\n:undo\n:save\n";
    let (run, folder) = session(script);
    assert_eq!(
        values(&run)
            .into_iter()
            .filter(|value| value.parse::<u8>().is_ok())
            .collect::<Vec<_>>(),
        ["3", "2", "1", "3"]
    );
    assert!(run.out.contains("undid `:assume blocked a`") && run.err.contains("nothing to undo"));
    assert_eq!(folder.read("m.atl"), MODEL);
}

#[test]
fn additions_and_instances_are_added_and_replace_only_their_repeats() {
    let declarations = "\
template opens(gate, price) {
  or gate += { step key [cost = price] }
}
or top += { step d [cost = 2] }
opens(top, 1)
";
    let script = format!(
        "{declarations}cost\nopens(top, 1)\nor top += {{ step d [cost = 2] }}\ncount()\n:save\n"
    );
    let (run, folder) = session(&script);
    assert_eq!((values(&run), run.err.as_str()), (vec!["1", "4"], ""));
    assert_eq!(folder.read("m.atl"), format!("{MODEL}{declarations}"));

    let (run, _) = session(&format!(
        "{declarations}or top {{ a }}\nd.cost = 0\ncount()\ncost\n:show top\n"
    ));
    assert_eq!(values(&run), ["3", "0"]);
    assert!(run.out.contains("added to at"), "{}", run.out);

    let (run, _) = session(&format!("{declarations}opens_top_1.key.cost = 7\n"));
    assert_eq!(run.ok(), "`opens_top_1` is now called `opens_top_7`\n");
}

#[test]
fn a_query_function_comes_before_a_template_of_its_name() {
    let (run, _) = session("template count() step s\ncount()\ncuont()\n");
    assert_eq!(values(&run), ["2"]);
    assert!(
        run.err.contains("did you mean `count`?") && !run.err.contains("no template"),
        "{}",
        run.err
    );
}

#[test]
fn the_tree_says_where_a_cycle_closes() {
    let script = "or lab { step window }\nor lab += { sand { lab, step door } }\nsemantics routes\nsemantics routes\n\
                  or lab += { sand { lab, step door }, and { door } }\n:tree\n:info\n:order\n:save m.atl\n";
    let folder = Folder::new();
    let run = folder.pipe(&["repl"], script);
    assert!(run.err.contains("gate-cycle"));
    insta::assert_snapshot!(format!("{}\n{}", run.out, folder.read("m.atl")));
}
