//! Benchmarks on models with cycles. The race for `defend` needs `highs` on the PATH.

use std::io;
use std::path::Path;

use crate::networks::{estate, grid, row};
use crate::own::{growth, save};
use crate::process::{best, once};
use crate::{ATL, highs};

const SEEDS: u64 = 3;

pub fn measure(folder: &Path) -> io::Result<()> {
    let risk = [
        "risk(prob)",
        "harden(risk(prob), price)",
        "chokepoints(risk(prob), @host)",
    ];
    for query in risk {
        sweep(folder, "estate", estate, &[20], query)?;
    }
    let file = save(folder, "m.atl", &estate(20, 0))?;
    let report = once(ATL, &["report", &file, "-o", &save(folder, "m.html", "")?])?;
    println!(
        "estate, 20 hosts, the report: {:.2} s, exit status {:?}",
        report.seconds, report.status
    );

    sweep(folder, "row", row, &[30, 50, 75, 100, 150, 200], "cost")?;
    sweep(folder, "row", row, &[30, 100, 300, 1000], "defend(cost)")?;
    sweep(
        folder,
        "row",
        row,
        &[8, 16, 30, 40, 50],
        "probability(prob)",
    )?;
    sweep(folder, "row", row, &[30, 100, 300], "top(10, time)")?;
    sweep(folder, "row", row, &[16, 30, 50], "pareto(cost, time)")?;
    for query in ["probability(prob)", "count()"] {
        sweep(folder, "grid", |side, _| grid(side, 0.6), &[8, 10], query)?;
    }
    growth("least time, row", 1_000_000, |nodes| {
        best(
            ATL,
            &["eval", &save(folder, "m.atl", &row(nodes / 10, 0))?, "time"],
        )
    })?;
    large(folder)?;

    let mut ratios = Vec::new();
    for hosts in [30, 100, 300] {
        for seed in 0..SEEDS {
            let name = format!("row, {hosts} hosts, defend(cost)");
            ratios.extend(highs::race(
                folder,
                &name,
                &row(hosts, seed),
                "defend(cost)",
            )?);
        }
    }
    highs::summarise(&ratios);
    Ok(())
}

/// Prints the times for each size, until one has no exact answer within ten seconds.
fn sweep(
    folder: &Path,
    shape: &str,
    generate: fn(usize, u64) -> String,
    sizes: &[usize],
    query: &str,
) -> io::Result<()> {
    for &size in sizes {
        print!("{shape} {size:>4}, {query}:");
        for seed in 0..SEEDS {
            let file = save(folder, "m.atl", &generate(size, seed))?;
            let run = once(ATL, &["eval", &file, query, "--timeout", "10s"])?;
            if run.status != Some(0) {
                println!(" no exact answer");
                return Ok(());
            }
            print!(" {:.3} s", run.seconds);
        }
        println!();
    }
    Ok(())
}

fn large(folder: &Path) -> io::Result<()> {
    let text = row(10_000, 0).replace("goal all", "impact loss: number\ngoal all [loss = 1e6]");
    let file = save(folder, "m.atl", &text)?;
    println!(
        "row, 10,000 hosts, check: {:.2} s",
        best(ATL, &["check", &file])?.seconds
    );
    let run = once(
        ATL,
        &["eval", &file, "risk(prob)", "--algorithm", "simulation"],
    )?;
    let answer = run.output.lines().next().unwrap_or_default();
    println!("row, 10,000 hosts: {answer} in {:.2} s", run.seconds);
    Ok(())
}
