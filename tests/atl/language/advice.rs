//! Whoever follows a help must end with the meaning that they wrote.

use crate::support::model;

const DEPOT: &str = r#"
attribute price: min_cost [unit = "USD", default = 1]
attribute effort: min_time [unit = "min", default = 1]
attribute noise: min_cost [default = 1]
attribute wait: duration [unit = "d", default = 1]
or raid "Raid the depot" { step cut @CWE-20.1 @CWE-21, step climb @CWE-20.2 @night, step ram }
profile calm "Nobody is hurt" { blocked ram }
"#;

fn helps(error: &atl::Error) -> String {
    let helps: Vec<&str> = error
        .diagnostics()
        .iter()
        .filter_map(atl::Diagnostic::help)
        .collect();
    helps.join("\n")
}

#[track_caller]
fn help_on_model(text: &str) -> String {
    helps(&atl::Model::parse("model", text).unwrap_err())
}

#[track_caller]
fn help_on_query(query: &str) -> String {
    helps(&model(DEPOT).query(query).unwrap_err())
}

#[test]
fn only_a_misspelling_draws_a_suggestion() {
    assert!(help_on_model("attribute gain: max_cost\nstep a").starts_with("the choice is"));
    assert_eq!(
        help_on_model("or top { step bake, step bike }\ngoal boke"),
        "did you mean `bake` or `bike`?"
    );
    assert_eq!(help_on_query("price blocked @CWE-22"), "");
    assert_eq!(
        help_on_query("price blocked @nihgt"),
        "did you mean `@night`?"
    );
}

#[test]
fn tags_and_names_are_told_apart() {
    assert_eq!(
        help_on_query("price blocked night"),
        "did you mean `@night`?"
    );
    assert_eq!(help_on_query("price blocked @ram"), "did you mean `ram`?");
    assert_eq!(
        help_on_query("price given @CWE-20"),
        "a tag must match in full, so name `@CWE-20.1` and `@CWE-20.2`"
    );
}

#[test]
fn a_value_with_a_unit_is_never_told_to_drop_another_unit_than_its_own() {
    for (line, wanted) in [
        (
            "step s [effort = 2h]",
            "`effort` is counted in `min`: for `2 h` by the clock, write `120`",
        ),
        ("step s [effort = 90 seconds, noise = 1]", "write `1.5`"),
        (
            "step s [effort = 5min]",
            "counted in `min` already, so leave out `min`",
        ),
        ("step s [effort = 5m]", "work out `5 m` in that unit"),
        (
            "step s [price = 4k]",
            "`price` is counted in `USD`, and atl converts no units",
        ),
        (
            "step s [price = £4]",
            "`price` is counted in `USD`, and atl converts no units",
        ),
        ("step s [price = 4$]", "already, so leave out `$`"),
        ("step s [noise = 4dB]", "`noise` has no `unit`"),
        (
            "step s [wait = exp(2h)]",
            "work out `2h` in the attribute's `unit`",
        ),
        ("assert defend(price) < 2M", "`price` is counted in `USD`"),
        ("assert probability(wait) < 5% at 2w", "write `14`"),
        (
            "attribute rest: min_time [default = 1d, unit = \"h\"]",
            "write `24`",
        ),
    ] {
        let help = help_on_model(&format!("{DEPOT}{line}"));
        assert!(help.contains(wanted), "{line}: {help}");
    }
}

#[test]
fn the_help_on_a_sign_keeps_its_meaning() {
    for (line, wanted) in [
        ("assert price => 3", "write `>=`"),
        ("assert price =< 3", "write `<=`"),
        ("assert price > = 3", "write `>=`"),
        ("assert price <> 3", "write `!=`"),
        ("assert price =! 3", "write `!=`"),
        ("assert price ≥ 3", "write `>=`"),
        ("step s [price = 0,125]", "write `0.125`"),
        ("step s [price = 2.000,750]", "write one number"),
        ("step s [price = 2,000.75]", "write `2_000.75`"),
        ("step s [price = 2'000'000]", "group digits"),
        ("step s [price = 10^3]", "a power of ten"),
        ("step s [noise = 5 percent]", "write `5%`"),
        ("assert price ~= 3", "write `!=`"),
        ("2of3 g { cut, climb, ram }", "write `atleast 2`"),
        ("or g { \"Raid the depot\" }", "write `raid`"),
        ("step s [price = {2,9}]", "give one value"),
        ("step s [price = [2, 9]]", "give one value"),
        ("step s #remote [price = 2]", "for a tag, write `@`"),
        ("step s 'C:\\new'", "write `\"C:\\\\new\"`"),
        ("and g { cut, !ram }", "there is no negation"),
        ("and g { cut | ram }", "an `or` gate"),
        ("atleast 3 g (cut, climb, ram)", "replace this `(`"),
    ] {
        let help = help_on_model(&format!("{DEPOT}{line}"));
        assert!(help.contains(wanted), "{line}: {help}");
        assert!(!help.contains('\n'), "{line}: {help}");
    }
}

#[test]
fn a_gate_of_another_language_is_not_taken_for_a_misspelling() {
    for (text, wanted) in [
        ("nand top { step a }", "there is no negation"),
        ("or top { xor { step a } }", "there is no exclusive gate"),
        ("pand top { step a }", "if the attacker must do"),
        ("or top { snd { step a } }", "did you mean `and` or `sand`?"),
    ] {
        let help = help_on_model(text);
        assert!(help.starts_with(wanted), "{text}: {help}");
    }
}

#[test]
fn the_help_on_a_query_is_in_its_own_words() {
    for (query, wanted) in [
        ("price with cut.effort = 3h", "write `180`"),
        ("price where effort < 1 day blocked ram", "write `1440`"),
        ("wait at 36h", "write `1.5`"),
        ("wait blocked ram at 12h", "write `0.5`"),
        ("price of \"Unheard of\"", "a label is only for showing"),
        ("top 3 noise", "`top(3, noise)`"),
        ("pareto price, noise blocked ram", "`pareto(price, noise)`"),
        ("top(noise, 3)", "`top(3, noise)`"),
        ("effort at 45", "<= 45`"),
        ("price given cut @night", "`cut, @night`"),
        ("price given cut blokced ram", "did you mean `blocked`?"),
        (
            "price where noise < 3 blokced ram",
            "did you mean `blocked`?",
        ),
        ("price of \"Raid the depot\"", "write `raid`"),
        ("price as \"Nobody is hurt\"", "write `calm`"),
        ("price blocked cut, \"ram\"", "write `ram`"),
    ] {
        let help = help_on_query(query);
        assert!(help.ends_with(wanted), "{query}: {help}");
    }
    let named_top = model("attribute fee: min_cost or top { step a [fee = 1] }");
    assert!(helps(&named_top.query("top 2 fee").unwrap_err()).ends_with("`top(2, fee)`"));
}

#[test]
fn a_stray_word_in_a_gate_is_not_told_to_become_a_step() {
    assert_eq!(
        help_on_model("or top { step a, stpe b }"),
        "did you mean `step`?\nmend `stpe` first, which may declare it"
    );
    assert!(
        help_on_model("and top { step a, conter defence d }")
            .starts_with("did you mean `counter`?")
    );
    assert!(help_on_model("and top { step a, not a }").starts_with("there is no negation"));
}

#[test]
fn a_declaration_is_suggested_on_the_right_side_and_in_no_domain_of_the_tool_s_choice() {
    for (members, wanted) in [
        ("counter or { defence d, new }", "write `defence new`"),
        ("counter or { defence d, counter new }", "write `step new`"),
        ("counter new", "write `defence new`"),
        ("counter or { new }", "write `step new` or `defence new`"),
    ] {
        let help = help_on_model(&format!("and top {{ step a, {members} }}"));
        assert!(help.ends_with(wanted), "{members}: {help}");
    }
    assert!(help_on_model("step a [odds = 0.5]").contains("`attribute odds: DOMAIN`"));
}

#[test]
fn a_prerequisite_is_told_to_be_left_out_where_that_keeps_the_attacks() {
    let with_members = |operator: &str, members: &str| {
        format!(
            "or badge {{ step steal, step forge }}\n{operator} top {{ badge, step wait, vault }}\nor vault {{ and door {{ {members} }}, step dig }}"
        )
    };
    assert_eq!(
        help_on_model(&with_members("sand", "badge, step pin")),
        "`badge` is a prerequisite: it comes before `vault`, and is also below it. \
         The `sand` has it done by then, so leave `badge` out of `door`"
    );
    let count = |text: String| crate::support::shown(&model(text), "count()");
    assert_eq!(
        count(with_members("sand", "step pin")),
        count(with_members("and", "badge, step pin"))
    );
}

#[test]
fn a_prerequisite_is_not_told_to_be_left_out_where_that_changes_the_attacks() {
    for (text, wanted) in [
        (
            "sand top { or { step key, step pick }, and room { key, step go } }",
            "Make `top` an `and`",
        ),
        (
            "sand top { step key, or room { key, step go } }",
            "Make `top` an `and`",
        ),
        (
            "or top { sand { step key, step map }, sand late { map, and room { key, step go } } }",
            "Make `late` an `and`",
        ),
        (
            "or top { sand { step key, room }, and room { key, step go } }",
            "since `room` is used elsewhere too",
        ),
    ] {
        let help = help_on_model(text);
        assert!(
            help.starts_with("`key` is a prerequisite"),
            "{text}: {help}"
        );
        assert!(help.contains(wanted), "{text}: {help}");
    }
}
