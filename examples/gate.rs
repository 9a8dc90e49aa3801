//! A review gate that is built on the library: `cargo run --example gate -- OLD NEW`.
//!
//! It prints what the change does, and the shortest attack on each goal that got weaker.

use std::process::ExitCode;

use atl::{Diff, Model, Options, Style};

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let [old, new] = &Vec::from_iter(std::env::args().skip(1))[..] else {
        return Err("give the old and the new model".into());
    };
    let (old, new) = (Model::load(old)?, Model::load(new)?);
    let diff = Diff::new(Some(&old), &new, &[], &Options::default());
    print!("{}", diff.to_text(Style::default()));

    for goal in diff.weaker_goals() {
        if let Some(attack) = new.query(&format!("steps of {goal}"))?.attack {
            println!("The shortest attack on {goal}: {}", attack.steps.join(", "));
        }
    }
    Ok(if diff.rules_out_weaker() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
