//! What a network is written with: `semantics routes`, additions, block templates and instances without names.

use std::collections::{BTreeMap, BTreeSet};

use atl::{Model, Node};

use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, model, refusal, shown, words};

fn node(model: &Model, name: &str) -> Node {
    let found = model
        .nodes()
        .find(|node| node.name.as_deref() == Some(name));
    found.unwrap_or_else(|| panic!("no node {name} among {:?}", names(model)))
}

fn names(model: &Model) -> BTreeSet<String> {
    model.nodes().filter_map(|node| node.name).collect()
}

fn children(model: &Model, gate: &str) -> Vec<String> {
    let nodes: Vec<Node> = model.nodes().collect();
    let name = |&child: &usize| nodes[child].name.clone().unwrap_or_default();
    node(model, gate).children.iter().map(name).collect()
}

fn warnings(model: &Model) -> Vec<&'static str> {
    model.warnings().iter().map(atl::Diagnostic::code).collect()
}

const RING: &str = "goal lab
    or office { step tailgate, sand { lab, step badge } }
    or lab { step window, sand { office, step door } }";

#[test]
fn the_line_allows_cycles_from_any_file() {
    assert_eq!(refusal(RING), ["gate-cycle"]);
    for line in [
        "semantics routes",
        "SEMANTICS /* */ Routes semantics routes",
    ] {
        assert!(warnings(&model(format!("{RING} {line}"))).is_empty());
    }
    let main = format!("import \"rules.atl\" {RING}");
    let folder = Folder::with(&[("m.atl", &main), ("rules.atl", "semantics routes")]);
    let ring = Model::load(folder.path("m.atl")).unwrap();
    let nodes: Vec<Node> = ring.nodes().collect();
    let way_back = &nodes[node(&ring, "office").children[1]];
    assert_eq!(nodes[way_back.children[0]], node(&ring, "lab"));
}

#[test]
fn the_new_words_are_still_names() {
    let text = "attribute semantics: min_cost [default = 2]
        template semantics() step s
        or top {
          semantics routes
          semantics()
        }
        semantics = semantics()
        step routes
        assert semantics == 2 of semantics";
    assert_eq!(
        children(&model(text), "top"),
        ["semantics", "routes", "top.semantics"]
    );
    assert!(model(text).check().is_empty());
}

#[test]
fn the_line_is_offered_only_where_it_helps() {
    for (text, is_offered) in [
        (RING, true),
        ("sand top { step a, step b, a }", true),
        (
            "or top { step a, counter or guard { defence d, counter top } }",
            true,
        ),
        (
            "or top { step a, counter or guard { defence d, guard } }",
            false,
        ),
        ("or top { step a, or echo { echo } }", false),
        ("template t() or { step a, t() } top = t()", false),
    ] {
        let text = format!("{}\n{text}", if text == RING { "" } else { "goal top" });
        let error = Model::parse("m", &text).unwrap_err();
        let help = error.diagnostics()[0].help().unwrap();
        assert_eq!(help.contains("semantics routes"), is_offered, "{error}");
        assert_eq!(
            Model::parse("m", format!("semantics routes {text}")).is_ok(),
            is_offered,
            "{text}"
        );
    }
}

/// Gates with any members at all, against the rules as the manual states them.
#[test]
fn a_graph_is_refused_exactly_if_it_breaks_a_rule() {
    const GATES: usize = 4;
    const STEP: usize = GATES;
    const DEFENCE: usize = GATES + 1;
    for_all(1500, |dice| {
        let mut text = format!("semantics routes goal g{STEP} step g{STEP} defence g{DEFENCE}\n");
        let mut below = vec![BTreeSet::new(); GATES + 2];
        let mut counters = Vec::new();
        for (gate, below) in below.iter_mut().enumerate().take(GATES) {
            below.extend((0..=dice.roll(2)).map(|_| dice.roll(GATES + 2)));
            let mut members: String = below.iter().map(|child| format!(" g{child}")).collect();
            if dice.one_in(4) {
                let counter = dice.roll(GATES + 2);
                counters.push((gate, counter));
                members += &format!(" counter g{counter}");
            }
            text += &format!("or g{gate} {{{members} }}\n");
        }
        below[STEP].insert(STEP);
        below[DEFENCE].insert(DEFENCE);
        for _ in 0..GATES {
            below = below
                .iter()
                .map(|own| {
                    own.iter()
                        .flat_map(|&next| &below[next])
                        .chain(own)
                        .copied()
                        .collect()
                })
                .collect();
        }
        let is_attackers = |gate: usize| below[gate].contains(&STEP);
        let has_one_side = |gate: usize| is_attackers(gate) != below[gate].contains(&DEFENCE);
        let is_valid = (0..GATES)
            .all(|gate| has_one_side(gate) && (is_attackers(gate) || !below[gate].contains(&gate)))
            && counters
                .iter()
                .all(|&(gate, counter)| is_attackers(gate) != is_attackers(counter));
        assert_eq!(Model::parse("m", &text).is_ok(), is_valid, "{text}");
    });
}

#[test]
fn each_unreachable_part_gets_one_warning() {
    let ring = RING.replace("goal lab", "semantics routes goal top step top");
    for (more, wanted) in [
        ("", "`office`"),
        ("or site { lab }", "`site`"),
        ("or site { lab, yard } or yard { site }", "`site`"),
    ] {
        let model = model(format!("{ring} {more}"));
        assert_eq!(warnings(&model), ["unreachable"]);
        assert!(model.warnings()[0].message().starts_with(wanted), "{more}");
    }
}

#[test]
fn an_addition_brings_members_tags_and_a_missing_label() {
    let mail = model(
        "attribute cost: min_cost
         /// Added first.
         or mail \"Read the mail\" @saas += { step phish [cost = 40] }
         or mail @data { step guess [cost = 90] }
         or mail @data @crown += { step bribe [cost = 70], counter defence vault }",
    );
    assert_eq!(children(&mail, "mail"), ["guess", "phish", "bribe"]);
    let gate = node(&mail, "mail");
    assert_eq!(gate.tags, ["@data", "@saas", "@crown"]);
    assert_eq!(gate.label.as_deref(), Some("Read the mail"));
    assert_eq!(
        (gate.description.as_deref(), gate.line),
        (Some("Added first."), 4)
    );
    assert_eq!(
        [shown(&mail, "cost"), shown(&mail, "cost without vault")],
        ["none", "40"]
    );
    assert!(warnings(&mail).is_empty());

    let twice = model("or g \"One\" += {} or g \"One\" += {} or g \"Two\" += { step a }");
    assert_eq!(node(&twice, "g").label.as_deref(), Some("One"));
    assert_eq!(warnings(&twice), ["unused"]);
}

#[test]
fn an_addition_reaches_into_an_instance() {
    let text = "template host() or { or shell { step exploit }, step steal }
        template open(h) { or h.shell += { step telnet } }
        web = host()
        or web.shell += { step guess }
        or web += { step burn }
        open(web)";
    assert_eq!(
        children(&model(text), "web.shell"),
        ["web.exploit", "guess", "open_web.telnet"]
    );
    assert_eq!(shown(&model(text), "count()"), "5");
}

const MAIN: &str = "import \"team.atl\" import \"costs.csv\"
    attribute cost: min_cost [default = 10]
    template rdp(from, price) sand { from, step log_on [cost = price] }
    goal files
    or desk += { step phish }";

#[test]
fn files_and_sheets_share_the_gates_that_additions_declare() {
    let folder = Folder::with(&[
        ("m.atl", MAIN),
        (
            "team.atl",
            "or files += { rdp(desk, 5) } or desk += { step usb [cost = 3] }",
        ),
        (
            "costs.csv",
            "name,cost\nphish,2\nfiles.rdp_desk_5.log_on,5\n",
        ),
    ]);
    let site = Model::load(folder.path("m.atl")).unwrap();
    assert!(warnings(&site).is_empty());
    assert_eq!(shown(&site, "cost"), "7");
    assert_eq!(
        shown(
            &site,
            "cost blocked phish with files.rdp_desk_5.log_on.cost = 1"
        ),
        "4"
    );
    assert_eq!(shown(&site, "count() blocked files.rdp_desk_5"), "0");

    // A gate that the opened file adds to can be its goal without a line.
    folder.write("m.atl", "import \"team.atl\" or files += { step b }");
    folder.write("team.atl", "or files { step a } or printer += { step c }");
    let site = Model::load(folder.path("m.atl")).unwrap();
    assert_eq!(
        (shown(&site, "count()"), warnings(&site)),
        ("2".to_owned(), vec![])
    );

    folder.write("team.atl", "or files { step a } or filez += { step c }");
    let misspelt = Model::load(folder.path("m.atl")).unwrap();
    assert_eq!(misspelt.warnings()[0].help(), Some("did you mean `files`?"));
}

#[test]
fn an_instance_is_named_after_its_gate_its_template_and_its_arguments() {
    let text = "attribute days: duration [default = 1]
        template wait(time) step pause [days = time]
        template via(from) and { from, wait(1), or inner { wait(2) } }
        template watch(what) defence d { what [days += 1] }
        template road(from, to) { or to += { sand { from, wait(3) } } }
        template both(a, b) { road(a, b) back = road(b, a) }
        semantics routes goal top
        or top { and { sand { wait(0.5), wait(exp(2)) } }, via(étage), x = via(x.inner.wait_2), via(x . inner), b }
        step étage @t
        watch(@t)
        or a += { étage }
        both(a, b)";
    let names = names(&model(text));
    for name in words(
        "top.wait_0_5 top.wait_exp_2 top.via_étage top.via_étage.wait_1 top.via_étage.inner.wait_2 top.via_x_inner \
         watch_t both_a_b.road_a_b.to.wait_3 both_a_b.back.to.wait_3",
    ) {
        assert!(names.contains(name), "{name} is not among {names:?}");
    }
    assert!(!names.contains("both_a_b"));
}

#[test]
fn no_two_things_get_one_name() {
    let templates = "template t(a) and { a } template two(a, b) and { a, b } template add(g) { or g += { step s } }
        step a step b step a_b step b_a goal a";
    for clash in [
        "or g { t(a), t(a) }",
        "or g { t(a) } or g += { t(a) }",
        "or g { and { t(a) }, sand { t(a) } }",
        "or g { two(a_b, a), two(a, b_a) }",
        "t(a) step t_a",
        "t(a) t_a = t(b)",
        "add(g) add(g)",
        "add(g) step add_g",
        "x = add(g) x = add(h)",
        "template u() or { t(a), step t_a } x = u()",
        "template u() or { t(a), t(a) }",
        "template u() or { t(a) } x = u() or x += { t(a) }",
    ] {
        assert_eq!(
            refusal(format!("{templates} {clash}")),
            ["duplicate-name"],
            "{clash}"
        );
    }
    assert_eq!(
        refusal(format!("{templates} add(g) or add_g += {{ a }}")),
        ["unknown-name"]
    );
}

/// Each gate's ways in, where a way is the names of its children.
fn ways(model: &Model) -> BTreeMap<String, BTreeSet<Vec<String>>> {
    let nodes: Vec<Node> = model.nodes().collect();
    let labels = |way: &Node| {
        let children = way.children.iter().map(|&child| &nodes[child]);
        children
            .map(|child| child.label.clone().or(child.name.clone()).unwrap())
            .collect()
    };
    let hosts = nodes.iter().filter(|node| node.kind == "or");
    let ways_into = |host: &Node| {
        host.children
            .iter()
            .map(|&way| labels(&nodes[way]))
            .collect()
    };
    hosts
        .map(|host| (host.name.clone().unwrap(), ways_into(host)))
        .collect()
}

/// A network in the short forms, in any order, and the same with each gate written out.
fn network(dice: &mut Dice) -> [String; 2] {
    const HOSTS: usize = 4;
    let mut lines = vec![
        "semantics routes goal h0".to_owned(),
        "template hop(from) sand { from, step go \"go\" }".to_owned(),
        "template way(from, to) { or to += { hop(from) } }".to_owned(),
        "template nested(to, from) { way(from, to) }".to_owned(),
    ];
    let mut plain = lines[0].clone();
    for to in 0..HOSTS {
        let sign = dice.pick(&["", "+="]);
        lines.push(format!("or h{to} {sign} {{ and {{ step in{to} }} }}"));
        plain += &format!(" or h{to} {{ and {{ step in{to} }}");
        for from in 0..HOSTS {
            lines.push(match dice.roll(6) {
                0 => format!("or h{to} += {{ hop(h{from}) }}"),
                1 => format!("way(h{from}, h{to})"),
                2 => format!("w{from}{to} = nested(h{to}, h{from})"),
                _ => continue,
            });
            plain += &format!(" sand {{ h{from}, step go{from}{to} \"go\" }}");
        }
        plain += " }";
    }
    let mut short = String::new();
    while !lines.is_empty() {
        short += &lines.swap_remove(dice.roll(lines.len()));
        short += dice.pick(&[" ", "\n", " // c\n"]);
    }
    [short, plain]
}

#[test]
fn the_short_forms_mean_what_is_written_out() {
    for_all(150, |dice| {
        let [short, plain] = network(dice);
        let formatted = atl::format(&short).unwrap();
        assert_eq!(atl::format(&formatted).unwrap(), formatted);
        assert_eq!(ways(&model(&short)), ways(&model(plain)), "{short}");
        assert_eq!(names(&model(&short)), names(&model(formatted)));
    });
}

#[test]
fn a_damaged_network_gets_located_reports() {
    let pieces = [
        "",
        "",
        "{",
        "}",
        "(",
        ")",
        "+=",
        "=",
        ",",
        ".",
        "or",
        "and",
        "counter",
        "step",
        "template",
        "3",
        "@t",
        "\"x\"",
        "h0",
        "way(h0, h1)",
    ];
    for_all(1500, |dice| {
        let [short, _] = network(dice);
        let spaced = short
            .replace("// c", "")
            .replace('(', " ( ")
            .replace(')', " ) ")
            .replace(',', " , ");
        let mut tokens: Vec<&str> = spaced.split(' ').collect();
        for _ in 0..=dice.roll(3) {
            let at = dice.roll(tokens.len());
            tokens.splice(at..at + dice.roll(2), [dice.pick(&pieces)]);
        }
        let text = tokens.join(" ");
        if let Err(error) = Model::parse("m.atl", &text) {
            assert!(
                error
                    .diagnostics()
                    .iter()
                    .all(|found| !found.labels().is_empty()),
                "{text}"
            );
        }
        if let Ok(formatted) = atl::format(&text) {
            assert_eq!(atl::format(&formatted).unwrap(), formatted);
        }
    });
}

#[test]
fn a_long_ring_is_checked_without_recursion() {
    const HOSTS: usize = 20_000;
    let mut text = "semantics routes goal h0 or h0 += { step start }
        template way(from, to) { or to += { sand { from, step go } } or hub @t += { to } }\n"
        .to_owned();
    for host in 0..HOSTS {
        text += &format!("way(h{host}, h{})\n", (host + 1) % HOSTS);
    }
    let ring = model(text);
    assert_eq!(node(&ring, "hub").children.len(), HOSTS);
    assert_eq!(warnings(&ring), ["unreachable"]);
}

#[test]
fn blocks_that_double_are_refused_before_they_grow() {
    let mut text = "template t0(g) { or g += { step s } } t60(top)\n".to_owned();
    for level in 0..60 {
        text += &format!(
            "template t{}(g) {{ t{level}(g) again = t{level}(g) }}\n",
            level + 1
        );
    }
    assert_eq!(refusal(text), ["limit"]);
}

#[test]
fn the_formatter_lists_bare_instances_like_names() {
    let text = "SEMANTICS routes template link(a,b){or a+={hop (b)}far(a)far(b)}or x.y\"L\"@t+={hop(a)hop(b),c}\
        or z+={hop(a)@t hop(b)}link(a,b)template none(){}";
    let wanted = "\
semantics routes
template link(a, b) {
  or a += { hop(b) }
  far(a)
  far(b)
}
or x.y \"L\" @t += { hop(a), hop(b), c }
or z += {
  hop(a) @t
  hop(b)
}
link(a, b)
template none() {}
";
    assert_eq!(atl::format(text).unwrap(), wanted);
}

#[test]
fn an_outline_with_parentheses_is_still_an_outline() {
    let outline = model("Steal (car)\n  Pick (lock)\n  Smash (window)\n");
    assert_eq!(shown(&outline, "count()"), "2");
}
