//! Races HiGHS on generated models, which it gets as integer programs. `highs` must be on the PATH.

use std::io;
use std::path::Path;

use serde_json::Value;

use crate::ATL;
use crate::process::{best, once};
use crate::shapes::{Costs, Shape, model};

const SHAPES: [Shape; 6] = [
    Shape::Cover,
    Shape::ShortPaths,
    Shape::LongPaths,
    Shape::Votes,
    Shape::Grid,
    Shape::Prerequisites,
];
const SIZES: [usize; 2] = [200, 600];

pub fn compare(folder: &Path) -> io::Result<()> {
    let mut ratios = Vec::new();
    for shape in SHAPES {
        for size in SIZES {
            for query in ["cost", "defend(cost)"] {
                let name = format!("{shape:?}, {size} nodes, {query}");
                ratios.extend(race(
                    folder,
                    &name,
                    &model(shape, size, Costs::Whole, 1),
                    query,
                )?);
            }
        }
    }
    summarise(&ratios);
    Ok(())
}

pub fn summarise(ratios: &[f64]) {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "{} queries, of HiGHS's time: geometric mean {mean:.3}, worst {worst:.2}",
        ratios.len()
    );
}

/// atl's share of HiGHS's time, unless one of them has no answer in 30 s.
pub fn race(folder: &Path, name: &str, text: &str, query: &str) -> io::Result<Option<f64>> {
    let [model, program] =
        ["m.atl", "m.lp"].map(|name| folder.join(name).to_string_lossy().into_owned());
    let json = folder.join("m.json").to_string_lossy().into_owned();
    std::fs::write(&model, text)?;
    once(ATL, &["export", &model, "-o", &json])?;
    let exported: Value = serde_json::from_slice(&std::fs::read(&json)?)?;
    std::fs::write(&program, integer_program(&exported, query != "cost"))?;

    let own = best(
        ATL,
        &[
            "eval",
            &model,
            query,
            "--format",
            "json",
            "--timeout",
            "30s",
        ],
    )?;
    let peer = once("highs", &["--time_limit", "30", &program])?;
    let optimum = peer
        .output
        .lines()
        .find_map(|line| line.trim().strip_prefix("Primal bound"));
    let is_proven = peer
        .output
        .lines()
        .any(|line| line.split_whitespace().eq(["Status", "Optimal"]));
    println!(
        "{name:<42}atl {:>7.3} s   HiGHS {:>7.3} s",
        own.seconds, peer.seconds
    );
    if own.status != Some(0) || !is_proven {
        println!(
            "  left out: {} has no proven answer",
            if is_proven { "atl" } else { "HiGHS" }
        );
        return Ok(None);
    }
    let answer: Value = serde_json::from_str(&own.output)?;
    let optimum = optimum
        .and_then(|text| text.trim().parse::<f64>().ok())
        .map(f64::round);
    assert_eq!(answer["results"][0]["value"].as_f64(), optimum, "{name}");
    Ok(Some(own.seconds / peer.seconds))
}

/// In CPLEX's LP format, with a binary variable for each node: the attack uses it, or in the dual, it is denied.
fn integer_program(model: &Value, is_dual: bool) -> String {
    let nodes = model["nodes"].as_array().map_or(&[][..], Vec::as_slice);
    let (mut objective, mut rows, mut variables) = (String::new(), String::new(), String::new());
    for (index, node) in nodes.iter().enumerate() {
        variables += &format!(" x{index}\n");
        let children = node["children"].as_array().map_or(&[][..], Vec::as_slice);
        let needed = match node["kind"].as_str() {
            Some("step") => {
                objective += &format!(" + {} x{index}\n", node["values"]["cost"]);
                continue;
            }
            Some("or") => 1,
            Some("atleast") => node["threshold"].as_u64().unwrap_or(1) as usize,
            _ => children.len(),
        };
        let needed = if is_dual {
            children.len() + 1 - needed
        } else {
            needed
        };
        if needed == children.len() {
            // A row for each child gives a tighter relaxation than their sum.
            rows.extend(
                children
                    .iter()
                    .map(|child| format!(" x{child} - x{index} >= 0\n")),
            );
        } else {
            rows.extend(children.iter().map(|child| format!(" + x{child}")));
            rows += &format!(" - {needed} x{index} >= 0\n");
        }
    }
    format!(
        "Minimize\n{objective}Subject To\n{rows} x{} = 1\nBinary\n{variables}End\n",
        model["goal"]
    )
}
