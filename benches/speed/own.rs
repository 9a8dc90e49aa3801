//! Benchmarks on generated models.

use std::io;
use std::path::Path;
use std::time::Instant;

use crate::ATL;
use crate::generators::{self, Generated};
use crate::lsp_client::Client;
use crate::process::{Measured, best, once};

const MILLION: usize = 1_000_000;

pub fn save(folder: &Path, name: &str, text: &str) -> io::Result<String> {
    let path = folder.join(name);
    std::fs::write(&path, text)?;
    Ok(path.to_string_lossy().into_owned())
}

/// Prints the figures for `size`, and how much longer that takes than a tenth of it.
pub fn growth(
    name: &str,
    size: usize,
    measure: impl Fn(usize) -> io::Result<Measured>,
) -> io::Result<()> {
    let small = measure(size / 10)?;
    let large = measure(size)?;
    println!(
        "{name:<22}{size:>9} nodes {:>7.2} s {:>5} MB  {:>4.1} times a tenth",
        large.seconds,
        large.megabytes,
        large.seconds / small.seconds
    );
    Ok(())
}

/// The best of three runs of `atl`, which must exit with `status`.
fn best_with_status(arguments: &[&str], status: i32) -> io::Result<Measured> {
    let run = best(ATL, arguments)?;
    assert_eq!(run.status, Some(status), "{arguments:?}");
    Ok(run)
}

pub fn scale(folder: &Path) -> io::Result<()> {
    eval_growth(folder, "bushy", generators::bushy, MILLION)?;
    eval_growth(folder, "deep", generators::deep, MILLION)?;
    eval_growth(folder, "wide", generators::wide, MILLION)?;
    eval_growth(folder, "ladder", generators::ladder, MILLION / 10)?;
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ransomware.atl");
    let milliseconds = 1e3 * best(ATL, &["eval", example])?.seconds;
    println!("eval, examples/ransomware.atl: {milliseconds:.1} ms");
    Ok(())
}

fn eval_growth(
    folder: &Path,
    shape: &str,
    generate: fn(usize) -> Generated,
    size: usize,
) -> io::Result<()> {
    growth(&format!("eval, {shape}"), size, |size| {
        let Generated { text, least_time } = generate(size);
        let file = save(folder, "m.atl", &text)?;
        drop(text);
        let run = best(ATL, &["eval", &file, "time"])?;
        let is_right = run
            .output
            .replace(',', "")
            .starts_with(&format!("time = {least_time} "));
        assert!(is_right, "{shape} has the wrong answer");
        Ok(run)
    })
}

pub fn commands(folder: &Path) -> io::Result<()> {
    let sound_model = |size| save(folder, "m.atl", &generators::bushy(size).text);
    growth("check", MILLION, |size| {
        best_with_status(&["check", &sound_model(size)?], 0)
    })?;
    growth("fmt --check", MILLION, |size| {
        best_with_status(&["fmt", "--check", &sound_model(size)?], 0)
    })?;
    check_growth(folder, "syntax errors", |text| text.replace("7]", "7,5]"))?;
    check_growth(folder, "unknown names", |text| text.replace("7 }", "7x }"))?;
    check_growth(folder, "sand cycle", |text| {
        text + "sand again { n1, n2, n1 } goal again"
    })?;
    for format in ["galileo", "open-psa", "adtool"] {
        growth(&format!("import, {format}"), MILLION, |size| {
            let foreign = save(folder, "foreign", "")?;
            let model = sound_model(size)?;
            once(ATL, &["export", &model, "--to", format, "-o", &foreign])?;
            best_with_status(&["import", &foreign, "--memory", "8G"], 0)
        })?;
    }
    Ok(())
}

/// Times `atl check` on a model that `damage` has given errors.
fn check_growth(folder: &Path, errors: &str, damage: fn(String) -> String) -> io::Result<()> {
    growth(&format!("check, {errors}"), MILLION, |size| {
        let file = save(folder, "m.atl", &damage(generators::bushy(size).text))?;
        best_with_status(&["check", &file], 1)
    })
}

pub fn search(folder: &Path) -> io::Result<()> {
    for depth in [8, 10, 12] {
        let mut slowest = 0.0_f64;
        let mut largest = 0;
        for seed in 0..5 {
            let text = generators::campaign(depth, seed);
            let file = save(folder, "m.atl", &text)?;
            let run = best_with_status(&["eval", &file, "time"], 0)?;
            slowest = slowest.max(run.seconds);
            largest = largest.max(text.lines().count());
        }
        println!(
            "least time, dynamic DAGs of up to {largest} nodes: {slowest:.3} s for the slowest of 5"
        );
    }
    let file = save(folder, "m.atl", &generators::tangle(400))?;
    let run = once(ATL, &["eval", &file, "count()", "--timeout", "5s"])?;
    println!(
        "a hopeless count with --timeout 5s: exit status {} after {:.2} s",
        run.status.unwrap_or(-1),
        run.seconds
    );
    Ok(())
}

pub fn risk(folder: &Path) -> io::Result<()> {
    let register = "risk(feasibility)";
    let seconds = slowest_of_five(folder, generators::vehicle, register)?;
    println!("{register}, 50 goals over 1000 nodes: {seconds:.3} s for the slowest of 5");
    let harden = "harden(risk(prob), price)";
    let seconds = slowest_of_five(folder, generators::company, harden)?;
    println!("{harden}, 25 defences on 200 nodes: {seconds:.3} s for the slowest of 5");
    shared_effects(folder)?;
    shared_step(folder)
}

/// All instances of a template share one step.
fn shared_step(folder: &Path) -> io::Result<()> {
    for instances in [2000, 20_000] {
        let mut text = "attribute prob: max_probability [default = 0.01%]
            template host() sand { or { step exploit, password }, step install }
            step password
            or top {\n"
            .to_owned();
        for instance in 0..instances {
            text += &format!("host{instance} = host()\n");
        }
        let path = save(folder, "m.atl", &(text + "}"))?;
        let run = best_with_status(&["eval", &path, "probability(prob)"], 0)?;
        println!(
            "probability, {instances} instances that share a step: {:.3} s, {} MB",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

/// Each defence has an effect on every step.
fn shared_effects(folder: &Path) -> io::Result<()> {
    for (defences, steps) in [(200, 2000), (2000, 2000), (200, 20_000)] {
        let mut text = "attribute cost: min_cost [default = 1]\nor top {\n".to_owned();
        for step in 0..steps {
            text += &format!("step s{step} @all\n");
        }
        text += "}\n";
        for defence in 0..defences {
            text += &format!("defence d{defence} {{ @all [cost += 1] }}\n");
        }
        let run = best_with_status(&["eval", &save(folder, "m.atl", &text)?, "cost"], 0)?;
        assert!(
            run.output
                .replace(',', "")
                .starts_with(&format!("cost = {} ", defences + 1))
        );
        println!(
            "cost, {defences} defences with an effect on the same {steps} steps: {:.3} s, {} MB",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

fn slowest_of_five(folder: &Path, generate: fn(u64) -> String, query: &str) -> io::Result<f64> {
    let mut slowest = 0.0_f64;
    for seed in 0..5 {
        let file = save(folder, "m.atl", &generate(seed))?;
        slowest = slowest.max(best_with_status(&["eval", &file, query], 0)?.seconds);
    }
    Ok(slowest)
}

pub fn templates(folder: &Path) -> io::Result<()> {
    const INSTANCES: usize = 10_000;
    let account = |name: &str, prefix: &str, lure: &str| {
        format!(
            "or {name} {{ and {{ step {prefix}phish [cost = {lure}], step {prefix}relay [cost = 50], counter guard }} \
             sand {{ step {prefix}call [cost = 700], step {prefix}reset [cost = 20] }} buy_dump }}\n"
        )
    };
    let start = "attribute cost: min_cost\ndefence guard\nstep buy_dump [cost = 1e9]\nand top {\n";
    let mut templated = format!(
        "template account(guard, lure) {}{start}",
        account("", "", "lure")
    );
    let mut written_out = start.to_owned();
    for index in 0..INSTANCES {
        templated += &format!("u{index} = account(guard, {index})\n");
        written_out += &account(
            &format!("u{index}"),
            &format!("u{index}_"),
            &index.to_string(),
        );
    }
    for (form, text) in [("as instances", templated), ("written out", written_out)] {
        let file = save(folder, "m.atl", &(text + "}"))?;
        let run = best_with_status(&["eval", &file, "cost without guard"], 0)?;
        println!(
            "{INSTANCES} accounts {form}: {:.3} s, {} MB",
            run.seconds, run.megabytes
        );
    }
    Ok(())
}

pub fn sketches(folder: &Path) -> io::Result<()> {
    const GATES: usize = 20_000;
    let mut outline = "- Goal\n".to_owned();
    let mut mermaid = "graph TD\n".to_owned();
    let mut plantuml = "@startuml\nagent \"Goal\" as top\n".to_owned();
    let mut deciduous = "attacks:\n".to_owned();
    let mut causes = String::new();
    for gate in 0..GATES {
        outline += &format!("  - Way {gate} (AND)\n");
        mermaid += &format!("top --> g{gate}[\"Way {gate} (AND)\"]\n");
        for step in 0..4 {
            outline += &format!("    - Step {step} of way {gate}\n");
            mermaid += &format!("g{gate} --> s{gate}_{step}[Step {step} of way {gate}]\n");
        }
        plantuml += &format!(
            "agent \"Way {gate}\" as g{gate}\ntop --> g{gate}\nagent \"Step\" as s{gate}\ng{gate} --> s{gate}\n\n"
        );
        deciduous += &format!("- a{gate}: Way {gate}\n  from:\n  - reality\n\n");
        causes += &format!("  - a{gate}\n");
    }
    for (name, text) in [
        ("m.md", outline),
        ("m.mmd", mermaid),
        ("m.puml", plantuml + "@enduml\n"),
        (
            "m.yaml",
            format!("{deciduous}goals:\n- top: Goal\n  from:\n{causes}"),
        ),
    ] {
        let run = best_with_status(&["check", &save(folder, name, &text)?], 0)?;
        println!(
            "{name}, {} lines: {:.2} s, {} MB",
            text.lines().count(),
            run.seconds,
            run.megabytes
        );
    }
    Ok(())
}

pub fn editor() {
    let mut client = Client::start(ATL, None);
    client.open("untitled:model", &generators::bushy(10_000).text);
    let mut milliseconds = Vec::new();
    for version in 1..=100 {
        // Every other edit breaks the syntax, and the next mends it.
        let is_breaking = version % 2 == 1;
        let started = Instant::now();
        let found = if is_breaking {
            client.edit("untitled:model", version, 5000, 0..0, "[")
        } else {
            client.edit("untitled:model", version, 5000, 0..1, "")
        };
        assert_eq!(found[0].is_object(), is_breaking);
        milliseconds.push(1e3 * started.elapsed().as_secs_f64());
    }
    milliseconds.sort_by(f64::total_cmp);
    println!(
        "diagnostics after an edit, 10000 nodes: median {:.0} ms, slowest of 100 {:.0} ms",
        milliseconds[50], milliseconds[99]
    );
}
