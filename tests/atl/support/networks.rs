//! Seeded models with cycles, for tests and benchmarks.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

const START: &str = "semantics routes\nattribute cost: min_cost\nattribute time: min_time\n\
    attribute prob: max_probability\n";
/// The moves are of this many kinds, and each kind has a defence on offer.
const KINDS: usize = 12;

/// A square of hosts whose links work both ways, each with the probability `chance`. The attacker starts in one corner,
/// and wants the opposite one.
pub fn grid(side: usize, chance: f64) -> String {
    let mut text = format!("{START}goal h{}\n", side * side - 1);
    for host in 0..side * side {
        let (row, column) = (host / side, host % side);
        let mut neighbours = Vec::new();
        neighbours.extend((row > 0).then(|| host - side));
        neighbours.extend((column > 0).then(|| host - 1));
        neighbours.extend((column + 1 < side).then_some(host + 1));
        neighbours.extend((row + 1 < side).then_some(host + side));
        let mut ways = String::new();
        if host == 0 {
            ways += "step start [cost = 0, time = 0, prob = 1] ";
        }
        for other in neighbours {
            let link = format!("link{}_{}", host.min(other), host.max(other));
            write!(ways, "sand {{ h{other}, {link} }} ").unwrap();
            if host < other {
                writeln!(text, "step {link} [cost = 1, time = 1, prob = {chance}]").unwrap();
            }
        }
        writeln!(text, "or h{host} @host {{ {ways}}}").unwrap();
    }
    text
}

/// Hosts in a row, each with three ways in from hosts nearby. Half of those also need a password, which is found on one
/// of three hosts. The goal is to hold the last three hosts.
pub fn row(hosts: usize, seed: u64) -> String {
    let last = [3, 2, 1]
        .map(|back| format!("h{}", hosts - back))
        .join(", ");
    format!(
        "{}goal all\nand all {{ {last} }}\n",
        hosts_in_a_row(hosts, seed)
    )
}

/// The same hosts, each a goal with a loss, and twelve defences on offer.
pub fn estate(hosts: usize, seed: u64) -> String {
    let mut text = hosts_in_a_row(hosts, seed);
    text += "attribute price: defence_cost\nimpact loss: number\nplanned @offer\n";
    for host in 0..hosts {
        writeln!(text, "goal h{host} [loss = {}]", 10_000 * (host + 1)).unwrap();
    }
    for kind in 0..KINDS {
        let price = 1000 * (3 + kind * 7 % 11);
        writeln!(
            text,
            "defence d{kind} @offer [price = {price}] {{ @kind{kind} [prob *= 0.4] }}"
        )
        .unwrap();
    }
    text
}

struct Writer {
    text: String,
    steps: usize,
    random: Pcg64Mcg,
}

impl Writer {
    fn way(&mut self, needs: &[String]) {
        let [cost, time, percent] =
            [1..=100, 1..=100, 20..=90].map(|range| self.random.random_range(range));
        let (number, kind) = (self.steps, self.steps % KINDS);
        let step =
            format!("step s{number} @kind{kind} [cost = {cost}, time = {time}, prob = {percent}%]");
        self.steps += 1;
        self.text += &match needs {
            [] => format!("  {step}\n"),
            [only] => format!("  sand {{ {only}, {step} }}\n"),
            _ => format!("  sand {{ and {{ {} }}, {step} }}\n", needs.join(", ")),
        };
    }
}

fn hosts_in_a_row(hosts: usize, seed: u64) -> String {
    let mut writer = Writer {
        text: START.to_owned(),
        steps: 0,
        random: Pcg64Mcg::seed_from_u64(seed),
    };
    let reach = (hosts / 6).max(3);
    let passwords = (hosts / 5).max(2);
    let near = |writer: &mut Writer, host: usize| {
        let nearby = host.saturating_sub(reach)..(host + reach).min(hosts);
        writer.random.random_range(nearby)
    };
    for host in 0..hosts {
        writeln!(writer.text, "or h{host} @host {{").unwrap();
        // The first way in makes sure that every host can be reached.
        let mut needs = Vec::new();
        if host >= 3 {
            needs.push(format!(
                "h{}",
                writer.random.random_range(host.saturating_sub(reach)..host)
            ));
            needs.extend((host % 2 == 1).then(|| format!("p{}", host * passwords / hosts / 2)));
        }
        writer.way(&needs);
        for _ in 0..2 {
            let mut needs = vec![format!("h{}", near(&mut writer, host))];
            if writer.random.random_bool(0.5) {
                needs.push(format!("p{}", near(&mut writer, host) * passwords / hosts));
            }
            writer.way(&needs);
        }
        writer.text += "}\n";
    }
    for password in 0..passwords {
        writeln!(writer.text, "or p{password} {{").unwrap();
        writer.way(&[format!("h{password}")]);
        for _ in 0..2 {
            let host = near(&mut writer, password * hosts / passwords);
            writer.way(&[format!("h{host}")]);
        }
        writer.text += "}\n";
    }
    writer.text
}
