//! Values in spreadsheets.

use crate::support::{Folder, Run, words};

const MODEL: &str = r#"import "estimates.csv"
domain rank: levels(low, very_high) { or = min, and = max }
attribute cost: min_cost [unit = "EUR"]
attribute prob: max_probability [default = 1]
attribute skill: rank [default = low]
and top { step lock "Pick the café's lock", step alarm }
"#;

fn with_sheet(sheet: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with(&[("m.atl", MODEL)]);
    folder.write("estimates.csv", sheet);
    folder
}

fn eval(sheet: impl AsRef<[u8]>) -> Run {
    with_sheet(sheet).atl(&words("eval m.atl --format json"))
}

fn values(run: &Run) -> String {
    assert_eq!(run.status, 0, "{}", run.out);
    let results = run.json()["results"].as_array().unwrap().clone();
    results
        .iter()
        .map(|result| result["value"].to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_sheet_gives_the_same_answers_however_it_was_saved() {
    let clean = "name,cost,prob,skill\nlock,1200.5,0.35,very_high\nalarm,50,0.5,\n";
    let tabbed = clean.replace(',', "\t");
    let utf16: Vec<u8> = format!("\u{feff}{tabbed}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let sheets: [&[u8]; 10] = [
        clean.as_bytes(),
        &utf16,
        b"\xef\xbb\xbfsep=;\r\nCost;;\r\n;;\r\nStep;COST [\x65ur];Prob;Skill\r\nlock;1.200,50;35 %;Very high\r\nalarm;50;0,5\r\n;;\r\n",
        b"Name;Cost (\x80);prob;skill\rPICK THE CAF\xc9\x92S LOCK;1\xa0200,5 \x80;35%;VERY_HIGH\ralarm;50;,5;",
        "owner,cost,name,prob,skill\nme,\"€1,200.50\",lock,35%,very_high\n,EUR 50,Alarm,50%\n".as_bytes(),
        b",,\n,id,cost,prob (%),skill,notes\n,Doors\n,lock,1.2005E+03,35,very-high,\"two\nlines, \"\"quoted\"\"\"\n,alarm,50,50\n",
        b"name , cost , prob , skill\n lock , \"1200.5\" , .35 , very_high\nname , cost , prob , skill\n alarm , 50 , 0.5\nalarm,50.0",
        "name;cost;prob;skill\nlock;1'200.50;0.35;very_high\nalarm;５０;0.500".as_bytes(),
        b"name;cost;prob;skill\nlock;1200,5;0,35;very_high\nalarm;50,000;0,5",
        b"name,cost,prob,skill\nlock,1000..1200.5..2000,20%..35%,very_high..very_high,\nalarm,50..60,0.5,,",
    ];
    for sheet in sheets {
        assert_eq!(
            values(&eval(sheet)),
            "1250.5 0.175 \"very_high\"",
            "{}",
            String::from_utf8_lossy(sheet)
        );
    }
}

#[test]
fn what_cannot_be_read_for_sure_is_an_error_at_its_cell() {
    for (sheet, place, cause) in [
        ("name;days\nalarm;1\nlock;1,200", (3, 6), "1200 or 1.2"),
        (
            "name\tdays\r\nalarm\t1\r\n\r\nlock\t1.200",
            (4, 6),
            "1.2 or 1200",
        ),
        (
            "name;cost;prob\nalarm;0.5;0,5\nlock;1,200",
            (3, 6),
            "1200 or 1.2",
        ),
        ("name,cost\nalarm,1\nlock,1,200", (3, 1), "more cells"),
        (
            "name,cost,notes\nalarm,1,\nlock,1,200,",
            (3, 1),
            "more cells",
        ),
        ("name,cost\n\"alarm\",$5", (2, 9), "`$`"),
        ("name,cost\nalarm,5k", (2, 7), "`k`"),
        ("name,cost\nalarm,-5", (2, 7), "from 0"),
        ("name,cost\nalarm,1...5", (2, 7), "range"),
        ("name,cost\nalarm,01/05/2026", (2, 7), "date"),
        ("name,prob\nalarm,35", (2, 7), "35%"),
        ("name,prob (%)\nalarm,0.5", (2, 7), "0.5% or 50%"),
        ("name,skill\nalarm,medium", (2, 7), "very_high"),
        ("name,cost (USD)\nalarm,1", (1, 6), "`EUR`"),
        ("name,cots\nalarm,1", (1, 6), "did you mean `cost`"),
        (
            "name,cost,notes\nalarm,1,\"open\nlock,2,\"x\"",
            (2, 9),
            "never closed",
        ),
        ("name,cost\nalarm,-", (2, 7), "`0` for zero"),
    ] {
        let folder = with_sheet(sheet);
        folder.write("m.atl", format!("{MODEL}attribute days: min_time"));
        let run = folder.atl(&words("eval m.atl --format json"));
        let found = &run.json()["diagnostics"][0];
        let label = &found["labels"][0];
        assert_eq!(run.status, 1, "{sheet}");
        assert_eq!(label["file"], "estimates.csv");
        assert_eq!(
            [&label["line"], &label["column"]],
            [place.0, place.1],
            "{sheet}"
        );
        assert!(found.to_string().contains(cause), "{found}");
    }
}

/// The least cost, and the warnings, each on a line.
fn cost_and_warnings(sheet: &str) -> (f64, String) {
    let run = with_sheet(sheet).atl(&words("eval m.atl cost --format json"));
    let json = run.json();
    let mut warnings = String::new();
    for warning in json["diagnostics"].as_array().unwrap() {
        warnings += &format!("{}\n", warning["message"].as_str().unwrap());
    }
    let cost = json["results"][0]["value"].as_f64();
    (
        cost.unwrap_or_else(|| panic!("{sheet}: {warnings}")),
        warnings,
    )
}

#[test]
fn a_guess_or_a_value_that_is_not_read_gets_one_warning() {
    for (sheet, cost, warning) in [
        (
            "name,cost\nlock,1.200 €\nalarm,2.345 €",
            3545.0,
            "as 1200, not 1.2",
        ),
        (
            "name,cost\nlock,\"€1,200\"\nalarm, €-  ",
            1200.0,
            "as 1200, not 1.2",
        ),
        (
            "name;cost\nlock;1,200 €\nalarm;1",
            1201.0,
            "as 1200, not 1.2",
        ),
        ("name,cost\nlock,1.200\nalarm,1", 1201.0, "as 1200, not 1.2"),
        (
            "name,cost\nlock,1.125\nalarm,1",
            2.125,
            "as 1.125, not 1125",
        ),
        (
            "name,cost,prob\nlock,1.200 €,0.5\nalarm,1",
            2.2,
            "as 1.2, not 1200",
        ),
        (
            "name,cost,source\nlock,1,200\nalarm,1,me",
            2.0,
            "`1,200` is read as two",
        ),
        (
            "name,cost,notes\nlock,€1,200.50\nalarm,1",
            2.0,
            "`€1,200.50`",
        ),
        ("name,cost,prob,notes\nlock,1,0,35\nalarm,1", 2.0, "`0,35`"),
        ("name,cost,prob\nlock,1,000\nalarm,1", 2.0, "`1,000`"),
        ("name,cost,Odds\nlock,1,20%\nalarm,1,n/a", 2.0, "`Odds`"),
        ("name,cost,Level\nlock,1,Very high\nalarm,1", 2.0, "`Level`"),
        ("name,cost,Wait\nlock,1,< 6 months\nalarm,1", 2.0, "`Wait`"),
        (
            "name,cost,Needed skill\nlock,1,guru\nalarm,1",
            2.0,
            "`Needed skill`",
        ),
        (
            "name,cost,\nlock,1,10..20\nalarm,1,",
            2.0,
            "without a heading",
        ),
        (
            "lock,30%\nname,cost\nlock,1\nalarm,1",
            2.0,
            "above the header",
        ),
        (
            "name,cost,prob\nlock,1\nname,cost,odds\nalarm,1,1",
            2.0,
            "`odds`",
        ),
    ] {
        let (found, warnings) = cost_and_warnings(sheet);
        assert_eq!(found, cost, "{sheet}");
        assert!(warnings.contains(warning), "{sheet}: {warnings}");
        assert_eq!(warnings.lines().count(), 1, "{sheet}: {warnings}");
    }
}

#[test]
fn a_valid_sheet_gets_no_warning() {
    for (sheet, cost) in [
        ("name,cost\nlock,1.200 €\nalarm,0.50 €", 1.7),
        ("name;cost\nlock;1.200,- €\nalarm;- €", 1200.0),
        ("NAME,COST (EUR)\nlock,eur 5\nalarm,1", 6.0),
        ("name,cost,source\nlock,5,2024\nalarm,1, 200", 6.0),
        ("name,cost,source\nlock,\"5\",200\nalarm,1,800-53 AC-2", 6.0),
        (
            "name,cost,Ticket no.,CVSS (ignored)\nlock,5,101,9.8\nalarm,1,102,4",
            6.0,
        ),
        (
            "name,cost,Technique,Checked,Done\nlock,5,T1566,2026-01-05,yes\nalarm,1,T1078,5.1.2026,no",
            6.0,
        ),
        (",name,cost\n0,lock,5\n1,alarm,1", 6.0),
        (
            "Estimates,2026\nname,cost,Cost basis\nlock,5,a quote\nalarm,1",
            6.0,
        ),
    ] {
        assert_eq!(cost_and_warnings(sheet), (cost, String::new()), "{sheet}");
    }
}

#[test]
fn a_unit_matches_in_any_letter_case_and_with_any_word_for_per() {
    for (heading, status) in [
        ("USD A YEAR", 0),
        ("$/year", 0),
        ("usd per Year", 0),
        ("USD A MONTH", 1),
    ] {
        let folder = with_sheet(format!("NAME,COST ({heading})\na,$5"));
        let model =
            "import \"estimates.csv\" attribute cost: min_cost [unit = \"USD a year\"] step a";
        folder.write("m.atl", model);
        assert_eq!(
            folder.atl(&words("check m.atl")).status,
            status,
            "{heading}"
        );
    }
}

#[test]
fn a_cell_overrides_the_model_with_a_warning_only_if_they_differ() {
    let folder = with_sheet("name,cost\nlock,5\nalarm,7");
    folder.write(
        "m.atl",
        MODEL.replace("step alarm", "step alarm [cost = 7]"),
    );
    assert_eq!(folder.atl(&words("check m.atl --format short")).err, "");
    folder.write(
        "m.atl",
        MODEL.replace("step alarm", "step alarm [cost = 9]"),
    );
    let run = folder.atl(&words("eval m.atl cost"));
    assert!(
        run.err.contains("warning[overridden]") && run.out.contains("cost = 12"),
        "{}",
        run.err
    );
}

#[test]
fn a_workbook_is_refused_and_a_model_is_imported_under_any_extension() {
    let run = eval(b"PK\x03\x04\x14\x00");
    assert!(
        run.out.contains("workbook") && run.out.contains("CSV UTF-8"),
        "{}",
        run.out
    );
    let folder = Folder::with(&[
        ("m.atl", "import \"lib.csv\" or top { a }"),
        ("lib.csv", "step a"),
    ]);
    folder.atl(&words("check m.atl")).ok();
}

#[test]
fn an_exported_sheet_keeps_every_value_and_runs_no_formula() {
    let declarations = "domain rank: levels(low, high) { or = min, and = max }
        attribute cost: min_cost [unit = \"EUR (net)\"]  attribute p: max_probability  attribute d: duration
        attribute label: rank  attribute ok: feasible  attribute stake = cost / p\n";
    let values = [
        "[cost = 1.125, p = 0.99999999999999999999, d = chance(0.123456789012345, erlang(2, 0.1)), label = low..high, ok = true]",
        "[cost = 1e-9..0.1234567890123456..inf, p = 1..1, d = 3, ok = false]",
        "[p = 80%..90%]",
    ];
    let nodes = |[a, b, d]: [&str; 3]| {
        format!(
            "template t() or {{ step b {b} }}  and top {{ step a \"=1+1\" {a}, x = t(), counter defence d {d} }}"
        )
    };
    let folder = Folder::with(&[
        ("m.atl", &format!("{declarations}{}", nodes(values))),
        (
            "bare.atl",
            &format!("import \"e.csv\" {declarations}{}", nodes([""; 3])),
        ),
    ]);
    folder.atl(&words("export m.atl --to csv -o e.csv")).ok();
    assert!(
        folder
            .read("e.csv")
            .contains("a,'=1+1,step,1.125,0.99999999999999999999,")
    );
    let json = |file: &str| folder.atl(&["export", file, "--to", "json"]);
    assert_eq!(json("bare.atl").err, "");
    assert_eq!(json("bare.atl").ok(), json("m.atl").ok());
    assert_eq!(
        folder.atl(&words("export bare.atl --to csv")).ok(),
        folder.read("e.csv")
    );
    assert_eq!(
        folder
            .atl(&words("export bare.atl --to csv -o e.csv"))
            .status,
        2
    );
}

#[test]
fn the_source_of_a_value_is_shown_with_it() {
    let folder = with_sheet("name,cost,Rationale\nlock,5,Pentest <2026>\nalarm,7");
    assert!(
        folder
            .pipe(&["repl", "m.atl"], ":show lock\n")
            .ok()
            .contains("Pentest <2026>")
    );
    assert!(
        folder
            .atl(&words("report m.atl"))
            .ok()
            .contains("Pentest &lt;2026&gt;")
    );
}
