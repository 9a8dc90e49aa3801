//! Random sketches against their meaning.

use atl::Model;

use crate::formats::sketches::attacks;
use crate::oracle::{Class, Sample};
use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, files, model};

#[test]
fn exported_mermaid_reads_back_to_the_same_attacks() {
    let read_back = |chart: String| {
        Model::parse("m.mmd", &chart).unwrap_or_else(|error| panic!("{chart}{error}"))
    };
    for_all(60, |dice| {
        let class = Class::any(dice);
        let has_defences = dice.one_in(2);
        let text = Sample::well_formed(dice, class, has_defences).text(0..0);
        let chart = Folder::new()
            .pipe(&["export", "-", "--to", "mermaid"], &text)
            .ok();
        assert_eq!(
            attacks(&read_back(chart), ""),
            attacks(&model(&text), ""),
            "{text}"
        );
    });
    for path in files("examples", ".atl") {
        let folder = Folder::new();
        let path = path.to_str().unwrap();
        if folder
            .atl(&["export", path, "--layout", "top-down", "-o", "m.mmd"])
            .status
            != 0
            || !folder.path("m.mmd").exists()
        {
            continue;
        }
        let counts = |file: &str| {
            let answers = folder
                .atl(&["eval", file, "count()", "--format", "json"])
                .json();
            let results = answers["results"].as_array().unwrap();
            results
                .iter()
                .map(|result| result["value"].clone())
                .collect::<Vec<_>>()
        };
        assert_eq!(counts("m.mmd"), counts(path), "{path}");
    }
}

const ATTACKS: usize = 5;
const MITIGATIONS: usize = 2;
const GOAL: usize = ATTACKS + MITIGATIONS;
const REALITY: usize = GOAL + 1;

/// A Deciduous file: the attacks, then the mitigations, then the goal.
struct Causes {
    of_item: Vec<Vec<usize>>,
    is_planned: [bool; MITIGATIONS],
}

fn is_mitigation(item: usize) -> bool {
    (ATTACKS..GOAL).contains(&item)
}

impl Causes {
    fn random(dice: &mut Dice) -> Causes {
        let mut of_item = Vec::new();
        for item in 0..=GOAL {
            let mut causes: Vec<usize> = (0..1 + dice.roll(2)).map(|_| dice.roll(GOAL)).collect();
            causes.retain(|&cause| cause != item);
            if item == 0 || causes.is_empty() || item < ATTACKS && dice.one_in(4) {
                causes.push(REALITY);
            }
            of_item.push(causes);
        }
        Causes {
            of_item,
            is_planned: [dice.one_in(2), dice.one_in(2)],
        }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for (item, causes) in self.of_item.iter().enumerate() {
            text += match item {
                0 => "attacks:\n",
                ATTACKS => "mitigations:\n",
                GOAL => "goals:\n",
                _ => "",
            };
            text += &format!("- n{item}: Item\n  from:\n");
            for &cause in causes {
                text += &if cause == REALITY {
                    "  - reality".to_owned()
                } else {
                    format!("  - n{cause}")
                };
                let is_planned = is_mitigation(item) && !self.is_in_place(item);
                text += if is_planned {
                    ":\n    implemented: false\n"
                } else {
                    "\n"
                };
            }
        }
        text
    }

    fn is_in_place(&self, mitigation: usize) -> bool {
        !self.is_planned[mitigation - ATTACKS]
    }

    fn is_open(&self, cause: usize, item: usize) -> bool {
        if cause == REALITY || is_mitigation(item) {
            return true;
        }
        if is_mitigation(cause) {
            return item != GOAL || !self.is_in_place(cause);
        }
        !(ATTACKS..GOAL).any(|mitigation| {
            self.is_in_place(mitigation) && self.of_item[mitigation].contains(&cause)
        })
    }

    fn succeeds(&self, done: usize) -> bool {
        let mut is_reached = [false; REALITY + 1];
        is_reached[REALITY] = true;
        for _ in 0..=GOAL {
            for item in (0..=GOAL).filter(|&item| item >= ATTACKS || done >> item & 1 == 1) {
                is_reached[item] = self.of_item[item]
                    .iter()
                    .any(|&cause| is_reached[cause] && self.is_open(cause, item));
            }
        }
        is_reached[GOAL]
    }

    fn minimal_attacks(&self) -> String {
        let mut all = Vec::new();
        for done in (0..1 << ATTACKS).filter(|&done| self.succeeds(done)) {
            let steps: Vec<usize> = (0..ATTACKS).filter(|step| done >> step & 1 == 1).collect();
            if steps.iter().all(|step| !self.succeeds(done ^ 1 << step)) {
                all.push(
                    steps
                        .iter()
                        .map(|step| format!("n{step}"))
                        .collect::<Vec<_>>()
                        .join(" "),
                );
            }
        }
        all.sort();
        all.join("; ")
    }
}

#[test]
fn deciduous_keeps_every_way_through_its_cycles() {
    for_all(600, |dice| {
        let causes = Causes::random(dice);
        let text = causes.text();
        // A goal that needs no step gets one for the start.
        if causes.succeeds(0) {
            return;
        }
        let found = match Model::parse("m.yaml", &text) {
            Ok(model) => attacks(&model, ""),
            Err(error) if error.to_string().contains("no-goal") => String::new(),
            Err(error) => panic!("{text}{error}"),
        };
        assert_eq!(found, causes.minimal_attacks(), "{text}");
    });
}
