//! Size and depth overflow no stack. The tests' own threads have small ones, so a modest depth shows it.

use crate::support::{Folder, ask, generators, model, refusal, shown};

const DEPTH: usize = 30_000;

#[test]
fn large_models_have_their_known_answers() {
    for generate in [
        generators::bushy,
        generators::deep,
        generators::wide,
        generators::ladder,
    ] {
        let generated = generate(DEPTH);
        let model = model(generated.text);
        assert_eq!(shown(&model, "time"), generated.least_time.to_string());
        assert_eq!(
            ask(&model, "top(2, time)").rows[0].values[0],
            ask(&model, "time").value
        );
        assert_eq!(ask(&model, "attacks(1)").rows.len(), 1);
    }
}

#[test]
fn an_order_with_too_many_pairs_is_left_out() {
    let pairs_at = |depth: usize| {
        let model = model(generators::deep(depth).text);
        let attack = ask(&model, "time").attack.unwrap();
        attack.order.map(|pairs| pairs.len())
    };
    assert_eq!(pairs_at(DEPTH), None);
    assert_eq!(pairs_at(400), Some(199));
}

fn nested(open: &str, middle: &str, close: &str) -> String {
    [open.repeat(DEPTH), middle.to_owned(), close.repeat(DEPTH)].concat()
}

#[test]
fn deep_nesting_is_read_in_every_format() {
    let psa = format!(
        "<opsa-mef><define-gate name='g'>{}</define-gate></opsa-mef>",
        nested("<and>", "<basic-event name='a'/>", "</and>")
    );
    let galileo: String = (0..DEPTH)
        .map(|level| format!("g{level} or g{};\n", level + 1))
        .collect();
    for text in [
        nested("or {", "step a", "}"),
        nested("AND(", "a", ")"),
        format!("<adtree>{}</adtree>", nested("<node>", "", "</node>")),
        psa,
        format!("toplevel g0; {galileo}"),
    ] {
        assert_eq!(shown(&model(text), "count()"), "1");
    }
    assert!(atl::format(&nested("or {", "step a", "}")).unwrap().len() < 200 * DEPTH);
}

#[test]
fn deep_mistakes_are_reported() {
    assert_eq!(refusal(nested("or {", "step a ] 5 [", "}"))[0], "syntax");
    assert_eq!(refusal(nested("or {", "step a", ""))[0], "syntax");
    let sand_cycle = format!("sand top {{ {}, a }}", nested("or {", "step a", "}"));
    assert_eq!(refusal(sand_cycle), ["sand-cycle"]);
    let gate_cycle: String = (0..DEPTH)
        .map(|level| format!("or g{level} {{ g{} }}\n", (level + 1) % DEPTH))
        .collect();
    assert_eq!(refusal(gate_cycle), ["gate-cycle"]);
    let sum = nested("(1 + ", "x", ")");
    let domain = format!("step a domain d: number {{ or = min, and = {sum} }}");
    assert_eq!(refusal(domain), ["limit"]);
}

#[test]
fn a_long_chain_of_profiles_resolves() {
    let profiles: String = (1..DEPTH)
        .map(|level| format!("profile p{level} {{ as p{} }}\n", level - 1))
        .collect();
    let text = format!("or top {{ step a, step b }} profile p0 {{ blocked a }} {profiles}");
    let query = format!("count() as p{}", DEPTH - 1);
    assert_eq!(shown(&model(text), &query), "1");
}

#[test]
fn every_command_takes_a_deep_model() {
    let folder = Folder::with(&[("m.atl", &generators::deep(DEPTH).text)]);
    folder.atl(&["check", "m.atl"]).ok();
    for format in ["adtool", "open-psa", "galileo", "dot", "mermaid", "json"] {
        assert!(folder.atl(&["export", "m.atl", "--to", format]).ok().len() > DEPTH);
    }
    assert!(
        folder
            .atl(&["export", "m.atl", "--to", "svg"])
            .ok()
            .contains("has more, not drawn")
    );
    assert!(
        folder
            .pipe(&["repl", "m.atl", "--timeout", "1s"], ":tree\n")
            .ok()
            .contains("cut off")
    );
}
