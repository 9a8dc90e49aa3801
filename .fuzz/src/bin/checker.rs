//! Models that mostly parse, so that the checker and the engine get the work.
#![no_main]

const PREAMBLE: &str = "attribute c: min_cost [default = 1] attribute t: min_time [default = 2] \
    attribute p: max_probability [default = 0.5] attribute d: duration [default = exp(1)] goal n0";
const NETWORK: &str = " semantics routes template hop(from) sand { from, step go } \
    template way(from, to) { or to += { hop(from) } }";
const HEADINGS: [&str; 6] = ["or", "and", "sand", "or", "sand", "atleast 2"];
const VALUES: [&str; 8] = [
    "",
    "c = 0",
    "c = inf, t = inf",
    "t = 0..1..inf, p = 0..1",
    "p = 1, d = 0",
    "d = inf",
    "d = 1",
    "c = 1e308, d = lognormal(0, 9)",
];
const QUERIES: [&str; 12] = [
    "c",
    "t given n3",
    "top(3, t)",
    "pareto(c, t, p) blocked n2",
    "attacks(5) where t < 4",
    "count() where c != 2",
    "birnbaum(p)",
    "defend(c)",
    "harden(t, c)",
    "importance(t) of n1",
    "probability(d) at 1",
    "d at 1",
];

/// A byte from 192 up declares the next node, and any other is a member of the last gate. In a network, members may
/// lead back, and an `or` gets them from additions.
fn text(bytes: &[u8], is_network: bool) -> String {
    let mut text = PREAMBLE.to_owned();
    if is_network {
        text += NETWORK;
    }
    let nodes: Vec<&[u8]> = bytes.chunk_by(|_, &next| next < 192).take(24).collect();
    for (id, node) in nodes.iter().enumerate() {
        let choice = usize::from(node[0]);
        let mut members = String::new();
        for &byte in &node[1..] {
            let counter = if byte >= 160 { "counter " } else { "" };
            let later = id + 1 + usize::from(byte % 8);
            let member = if is_network {
                later % nodes.len()
            } else {
                later.min(nodes.len() - 1)
            };
            if is_network && HEADINGS[choice % 6] == "or" && byte < 64 {
                text += &format!("\nway(n{member}, n{id})");
            } else {
                members += &format!("{counter}n{member} ");
            }
        }
        if node.len() > 1 {
            let sign = if is_network && choice % 6 == 0 {
                "+= "
            } else {
                ""
            };
            text += &format!("\n{} n{id} {sign}{{ {members}}}", HEADINGS[choice % 6]);
        } else if choice >= 240 {
            text += &format!("\ndefence n{id} [c = {}]", choice % 4);
        } else {
            text += &format!("\nstep n{id} [{}]", VALUES[choice % 8]);
        }
    }
    text
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&query, bytes)) = bytes.split_first()
        && let Some(model) = atl_fuzz::load(text(bytes, query >= 128).as_bytes())
    {
        atl_fuzz::render(&model.check());
        atl_fuzz::ask(&model, QUERIES[usize::from(query) % QUERIES.len()]);
    }
});
