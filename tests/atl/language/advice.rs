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
fn only_a_misspelling_gets_a_suggestion() {
    assert!(help_on_model("attribute gain: max_cost\nstep a").starts_with("you can use"));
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
fn the_help_drops_a_unit_only_if_it_is_the_attributes_unit() {
    for (line, wanted) in [
        (
            "step s [effort = 2h]",
            "`effort` is measured in `min`: for `2 h` of clock time, write `120`",
        ),
        ("step s [effort = 90 seconds, noise = 1]", "write `1.5`"),
        (
            "step s [effort = 5min]",
            "measured in `min` already, so leave out `min`",
        ),
        ("step s [effort = 5m]", "convert `5 m` to that unit"),
        (
            "step s [price = 4k]",
            "`price` is measured in `USD`, and atl does not convert units",
        ),
        (
            "step s [price = £4]",
            "`price` is measured in `USD`, and atl does not convert units",
        ),
        ("step s [price = 4$]", "already, so leave out `$`"),
        ("step s [noise = 4dB]", "`noise` has no `unit`"),
        (
            "step s [wait = exp(2h)]",
            "convert `2h` to the attribute's `unit`",
        ),
        ("assert defend(price) < 2M", "`price` is measured in `USD`"),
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
        ("or g { \"Raid the depot\" }", "quotes: `raid`"),
        ("step s [price = {2,9}]", "give one value"),
        ("step s [price = [2, 9]]", "give one value"),
        ("step s #remote [price = 2]", "for a tag, write `@`"),
        ("step s 'C:\\new'", "write `\"C:\\\\new\"`"),
        ("and g { cut, !ram }", "ATL has no negation"),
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
        ("nand top { step a }", "ATL has no negation"),
        ("or top { xor { step a } }", "ATL has no exclusive or"),
        ("pand top { step a }", "if the attacker must do"),
        ("or top { snd { step a } }", "did you mean `and` or `sand`?"),
    ] {
        let help = help_on_model(text);
        assert!(help.starts_with(wanted), "{text}: {help}");
    }
}

#[test]
fn the_help_on_a_query_uses_the_names_in_it() {
    for (query, wanted) in [
        ("price with cut.effort = 3h", "write `180`"),
        ("price where effort < 1 day blocked ram", "write `1440`"),
        ("wait at 36h", "write `1.5`"),
        ("wait blocked ram at 12h", "write `0.5`"),
        ("price of \"Unheard of\"", "labels are only for display"),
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
        ("price of \"Raid the depot\"", "quotes: `raid`"),
        ("price as \"Nobody is hurt\"", "quotes: `calm`"),
        ("price blocked cut, \"ram\"", "quotes: `ram`"),
    ] {
        let help = help_on_query(query);
        assert!(help.ends_with(wanted), "{query}: {help}");
    }
    let named_top = model("attribute fee: min_cost or top { step a [fee = 1] }");
    assert!(helps(&named_top.query("top 2 fee").unwrap_err()).ends_with("`top(2, fee)`"));
}

#[test]
fn the_help_does_not_turn_a_stray_word_into_a_step() {
    assert_eq!(
        help_on_model("or top { step a, stpe b }"),
        "did you mean `step`?\nfix `stpe` first; it may be the keyword that declares this name"
    );
    assert!(
        help_on_model("and top { step a, conter defence d }")
            .starts_with("did you mean `counter`?")
    );
    assert!(help_on_model("and top { step a, not a }").starts_with("ATL has no negation"));
}

#[test]
fn a_suggested_declaration_has_the_right_side_and_guesses_no_domain() {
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
fn the_help_removes_a_prerequisite_if_that_keeps_the_attacks() {
    let with_members = |operator: &str, members: &str| {
        format!(
            "or badge {{ step steal, step forge }}\n{operator} top {{ badge, step wait, vault }}\nor vault {{ and door {{ {members} }}, step dig }}"
        )
    };
    assert_eq!(
        help_on_model(&with_members("sand", "badge, step pin")),
        "`badge` is a prerequisite: it comes before `vault`, and is also below it. \
         It is already done at that point, so leave `badge` out of `door`; \
         or add the line `semantics routes`, under which a step that is already done is not done again"
    );
    let count = |text: String| crate::support::shown(&model(text), "count()");
    assert_eq!(
        count(with_members("sand", "step pin")),
        count(with_members("and", "badge, step pin"))
    );
}

#[test]
fn the_help_keeps_a_prerequisite_if_removing_it_changes_the_attacks() {
    for (text, wanted) in [
        (
            "sand top { or { step key, step pick }, and room { key, step go } }",
            "Change `top` to an `and`",
        ),
        (
            "sand top { step key, or room { key, step go } }",
            "Change `top` to an `and`",
        ),
        (
            "or top { sand { step key, step map }, sand late { map, and room { key, step go } } }",
            "Change `late` to an `and`",
        ),
        (
            "or top { sand { step key, room }, and room { key, step go } }",
            "because `room` is also used elsewhere",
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
