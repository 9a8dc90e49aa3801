//! The formatter keeps every comment, is idempotent, and never changes the model.

use crate::support::dice::for_all;
use crate::support::{Folder, ask, model};

/// Every construct, with a space in each gap between tokens.
const TOKENS: &str = "domain scale : levels ( low , high , ) { or = min , and = max ( x , y ) sand = max , } \
    domain n : number { or = min and = ( x + y ) * 1 - 0 / 1 } \
    attribute cost : min_cost [ unit = \"EUR\" , default = 1 , ] attribute d : duration [ default = lognormal ( - 1 , 2 ) ] \
    OR top \"Top\" @t { sand { step a \"A\" @x @y [ cost = 2 ] , b , } atleast 1 { a b counter defense f [ ] } , counter or { f counter step c } } step b \
    profile p \"P\" { blocked a , @y with b . cost = 3 , c . cost = inf where cost <= 9 , cost != 0 } profile q { } \
    assert probability ( d ) >= 0 at 1 of top assert count ( ) > 0 as q \
    domain band : levels ( hard = 5 , easy = 0 , ) attribute net = cost * 2 - 1 attribute rated : band = min ( cost , 9 ) [ ] \
    impact harm : scale matrix scale , band { low [ hard = 1 , easy = 1 ] high [ hard = 1 , easy = 2 ] } \
    defence g { a , @x [ cost += 1 , d *= 2 ] , b [ cost = 4 ] } planned g goal top [ harm = low ] \
    template via ( m ) and { m } template road ( m , n , ) { or n += { via ( m ) , } , or top += { n } } \
    or top @u += { via ( a ) via ( b ) \"B\" } road ( b , far ) SEMANTICS routes";

fn check(text: &str) {
    let formatted = atl::format(text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(
        atl::format(&formatted).unwrap(),
        formatted,
        "not idempotent on\n{text}"
    );
    // All but commas, white space and the spelling of keywords stays, in order.
    let essence = |text: &str| {
        text.to_lowercase()
            .replace("defense", "defence")
            .replace(|c: char| c == ',' || c.is_whitespace(), "")
    };
    assert_eq!(essence(&formatted), essence(text));
    let (before, after) = (model(text), model(&formatted));
    for query in ["top(9, cost)", "cost as p", "count() without f"] {
        assert_eq!(ask(&after, query), ask(&before, query), "{formatted}");
    }
}

#[test]
fn a_comment_in_any_one_gap_stays_there() {
    // More than the longest declaration's tokens, so one text tries several gaps and each comment is still alone.
    const APART: usize = 48;
    let tokens: Vec<&str> = TOKENS.split_whitespace().chain([""]).collect();
    for first in 0..APART {
        for comment in ["/* c */", "// c\n", "\n/// c\n", "\n\n/* c\n d */\n\n"] {
            let mut text = String::new();
            for (gap, token) in tokens.iter().enumerate() {
                if gap % APART == first {
                    text += &format!(" {comment}");
                }
                text += &format!(" {token}");
            }
            check(&text);
        }
    }
}

/// The tokens, with a filler after each, in which `#` becomes the token's number.
fn commented(mut filler: impl FnMut() -> &'static str) -> String {
    let mut text = String::new();
    for (index, token) in TOKENS.split_whitespace().enumerate() {
        let filler = filler().replace('#', &index.to_string());
        text += &format!("{token} {filler}");
    }
    text
}

#[test]
fn comments_in_every_gap_at_once_all_stay() {
    for comment in ["/* # */", "// #\n", "\n// #\n"] {
        check(&commented(|| comment));
    }
    let fillers = [
        "",
        "",
        "",
        "\n",
        "\n\n",
        "/* # */",
        "// #\n",
        "\n// #\n",
        "\n/* # */ ",
        "/* # */\n",
        "/// #\n\n",
        "/*\n#*/ /* # */",
    ];
    for_all(150, |dice| check(&commented(|| dice.pick(&fillers))));
}

#[test]
fn the_layout_is_canonical() {
    insta::assert_snapshot!(
        atl::format(&TOKENS.replace("step b", "\n\n\n/// About b.\nstep b // Trailing.\n"))
            .unwrap()
    );
}

#[test]
fn fmt_rewrites_files_but_keeps_their_line_ends_and_spares_broken_ones() {
    let folder = Folder::with(&[
        ("a.atl", "\u{feff}or  top{a\r\nstep b}"),
        ("broken.atl", "or  top {"),
        ("m.xml", "<adtree/>"),
    ]);
    assert_eq!(folder.atl(&["fmt", "--check", "a.atl"]).status, 1);
    assert_eq!(folder.read("a.atl"), "\u{feff}or  top{a\r\nstep b}");
    assert_eq!(
        folder.atl(&["fmt", "broken.atl", "m.xml", "a.atl"]).status,
        1
    );
    assert_eq!(
        [
            folder.read("a.atl"),
            folder.read("broken.atl"),
            folder.read("m.xml")
        ],
        [
            "\u{feff}or top {\r\n  a\r\n  step b\r\n}\r\n",
            "or  top {",
            "<adtree/>"
        ]
    );
    folder.atl(&["fmt", "--check", "a.atl"]).ok();
    assert_eq!(folder.pipe(&["fmt", "-"], "STEP  a").ok(), "step a\n");
}

#[test]
#[cfg(unix)]
fn rewriting_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real.atl", "STEP a")]);
    std::fs::set_permissions(
        folder.path("real.atl"),
        std::fs::Permissions::from_mode(0o640),
    )
    .unwrap();
    symlink("real.atl", folder.path("link.atl")).unwrap();
    folder.atl(&["fmt", "link.atl"]).ok();
    assert!(folder.path("link.atl").is_symlink());
    let permissions = folder.path("real.atl").metadata().unwrap().permissions();
    assert_eq!(folder.read("real.atl"), "step a\n");
    assert_eq!(permissions.mode() & 0o777, 0o640);
}

#[test]
fn effects_and_matrix_rows_have_a_line_each_unless_there_is_one() {
    let text = "attribute net=gain-cost[unit=\"EUR\"] domain s:levels(a= -1,b=2) impact impact:s \
        matrix s,s{a[a=1],b[a=2]} defence d{x,@y[p+= -0.1],} defence e[c=1]{x[p*=0.5],y[c=2]} planned d,e";
    let wanted = "\
attribute net = gain - cost [unit = \"EUR\"]
domain s: levels(a = -1, b = 2)
impact impact: s
matrix s, s {
  a [a = 1]
  b [a = 2]
}
defence d { x, @y [p += -0.1] }
defence e [c = 1] {
  x [p *= 0.5]
  y [c = 2]
}
planned d, e
";
    assert_eq!(atl::format(text).unwrap(), wanted);
}
