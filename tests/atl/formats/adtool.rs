//! ADTool's files mean here what they mean there.

use crate::support::{Folder, model, shown};

fn leaf(label: &str, value: &str) -> String {
    format!("<node><label>{label}</label><parameter domainId='D'>{value}</parameter></node>")
}

fn counter(label: &str, value: &str) -> String {
    leaf(label, value).replace("<node>", "<node switchRole='yes'>")
}

fn file(root: &str, refinement: &str, members: &[String], domain: &str) -> String {
    let top = format!(
        "<node refinement='{refinement}'><label>top</label>{}</node>",
        members.concat()
    );
    format!("<{root}>{top}<domain id='D'>{domain}</domain></{root}>")
}

/// A custom domain called `score`, from fields written as `name=text;`.
fn custom(class: &str, fields: &str) -> String {
    let mut xml =
        format!("<class>lu.uni.adtool.domains.custom.{class}Domain</class><name>Score!</name>");
    for field in fields.split(';') {
        let (name, text) = field.split_once('=').unwrap();
        xml += &format!("<{name}>{text}</{name}>");
    }
    xml
}

fn warnings(text: &str) -> String {
    Folder::new().pipe(&["check", "-"], text).err
}

#[test]
fn a_truth_value_means_what_its_class_says_on_each_side() {
    for (class, step, defence, wanted) in [
        (
            "SatScenario",
            "true",
            "",
            "[feasible = true] [feasible = false]",
        ),
        (
            "SatScenario",
            "true",
            "true",
            "[feasible = true] [feasible = true]",
        ),
        ("SatProp", "true", "", "[feasible = true]"),
        (
            "SatProp",
            "false",
            "true",
            "[feasible = false] [feasible = false]",
        ),
        (
            "SatOpp",
            "true",
            "true",
            "[feasible = false] [feasible = true]",
        ),
        ("SatOpp", "", "", "[feasible = false]"),
    ] {
        let text = file(
            "adtree",
            "or",
            &[leaf("a", step), counter("d", defence)],
            &format!("<class>{class}</class>"),
        );
        let imported = Folder::new().pipe(&["import", "-"], text).ok();
        let values: Vec<&str> = imported
            .lines()
            .filter_map(|line| Some(&line[line.find("[feasible")?..]))
            .collect();
        assert_eq!(values.join(" "), wanted, "{class}");
    }
    let text = file("adtree", "or", &[leaf("a", "")], "<class>SatOpp</class>");
    assert_eq!(shown(&model(text), "feasible"), "true");
}

#[test]
fn a_custom_domain_gives_adtools_value() {
    for (class, fields, values, query, wanted) in [
        (
            "SandInt",
            "or=MIN(x, y);and=max(x, y);sand=y + x;defaultValue=4",
            ["3", ""],
            "score",
            "7",
        ),
        (
            "SandReal",
            "or=max(x, y);and=x * y;sand=x * y",
            ["0.5", "0.2"],
            "probability(score)",
            "0.1",
        ),
        (
            "SandReal",
            "or=max(x, y);and=x * y;sand=x * y",
            ["5", "2"],
            "score",
            "10",
        ),
        (
            "SandReal",
            "or=min(x, y);and=min(x + y, 9.0);sand=min(x + y, 9.0)",
            ["5", "6"],
            "score",
            "9",
        ),
        (
            "SandBool",
            "or=x or y;and=x and y;sand=x and y;defaultValue=false",
            ["true", ""],
            "score",
            "false",
        ),
        (
            "AdtReal",
            "op=(x + y) - x * y;ap=x * y",
            ["0.5", "0.5"],
            "probability(score)",
            "0.25",
        ),
    ] {
        let members = [leaf("a", values[0]), leaf("b", values[1])];
        let text = file("sandtree", "sequential", &members, &custom(class, fields));
        assert_eq!(shown(&model(text), query), wanted, "{fields}");
    }
    let either = "x + y - x * y";
    let chances =
        format!("op={either};ap=x*y;oo={either};ao=x*y;cp=x*(1-y);co=x*(1-y);opponentDefault=0.75");
    let text = file(
        "adtree",
        "or",
        &[leaf("a", "0.8"), counter("d", "")],
        &custom("AdtReal", &chances),
    );
    assert_eq!(shown(&model(text), "probability(score)"), "0.2");
}

#[test]
fn a_custom_domain_that_would_give_another_value_becomes_comments() {
    for (fields, second) in [
        ("or=(x + y) / 2;and=x + y;sand=x + y", leaf("b", "2")),
        ("or=x + y;and=x + y;sand=x + y", leaf("b", "2")),
        ("or=pow(x, y);and=x + y;sand=x + y", leaf("b", "2")),
        ("or=min(x, y);and=x + y;sand=x + y", leaf("b", "-2")),
        (
            "op=min(x,y);ap=x+y;oo=x+y;ao=min(x,y);cp=x;co=min(x,y)",
            counter("d", "2"),
        ),
    ] {
        let text = file(
            "adtree",
            "or",
            &[leaf("a", "1"), second],
            &custom("AdtReal", fields),
        );
        assert!(warnings(&text).contains("has no equivalent"), "{fields}");
        assert!(model(&text).query("score").is_err(), "{fields}");
    }
}

#[test]
fn what_adtool_reads_differently_gets_a_warning() {
    let cost = "<class>MinCost</class>";
    let members = [leaf("a", "1"), counter("d", ""), counter("e", "")];
    assert!(warnings(&file("adtree", "or", &members, cost)).contains("only one counter"));
    assert!(
        warnings(&file("sandtree", "or", &members[..2], cost))
            .contains("no counters in a `sandtree`")
    );
    let defenders = file("adtree", "or' switchRole='yes", &members[..1], cost);
    assert!(warnings(&defenders).contains("the root is the defender's"));
    assert_eq!(shown(&model(defenders), "cost"), "1");
    assert!(warnings("oo(a, b)").contains("the root is the defender's"));
}
