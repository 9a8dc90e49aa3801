//! What queries return at the time limit. The clock is fake, so they stop at the same point on every run.

use super::{Answer, Evaluator, Failed, Query, Value};
use crate::check::{NoFiles, check};
use crate::diagnostic::{Sink, Source};
use crate::engine::testing::{FakeHost, engine_on};

fn ask_until_timeout(text: &str, query: &str) -> Result<Answer, Failed> {
    let mut sink = Sink::default();
    let model = check(Source::new("m.atl", text), None, &NoFiles, &mut sink);
    assert!(!sink.has_errors());
    let query = Query::parse(&model, Source::new("query", query), &[]).unwrap();
    let engine = engine_on(FakeHost {
        tick: 1,
        ..FakeHost::default()
    });
    query.run(&query.scenario(engine, Evaluator::default().settings(), &model)?)
}

#[test]
fn the_best_attack_so_far_comes_with_a_bound() {
    // A covering problem that is hard for every method, and one independent step.
    let mut text = "attribute cost: min_cost\nand top {\nstep extra [cost = 5000]\n".to_owned();
    for gate in 0..1600 {
        let [a, b, c] = [0, 1 + gate * 31 % 199, 200 + gate * 57 % 197].map(|by| (gate + by) % 400);
        text += &format!("or {{ s{a}, s{b}, s{c} }}\n");
    }
    text += "}\n";
    for step in 0..400 {
        text += &format!("step s{step} [cost = {}]\n", 1 + step * 37 % 97);
    }
    let failed = ask_until_timeout(&text, "cost").err().unwrap();
    let best = failed.best_so_far.unwrap();
    let Some(Value::Number(bound)) = best.bound else {
        panic!("there is no bound")
    };
    assert!(5000.0 < bound && bound < best.row.number().unwrap());
}

#[test]
fn harden_gives_only_rows_of_the_true_front() {
    // Each defence is worth its price, so the front has a row for every whole number below 2^30.
    let mut text = "attribute prob: max_probability\nattribute price: defence_cost\n".to_owned();
    text += "impact loss: number\n";
    for bit in 0..30 {
        let (price, loss) = (1_u64 << bit, 2_u64 << bit);
        text += &format!("step s{bit} [prob = 1]  goal s{bit} [loss = {loss}]\n");
        text += &format!("defence d{bit} [price = {price}] {{ s{bit} [prob *= 0.5] }}\n");
    }
    let answer = ask_until_timeout(&text, "harden(risk(prob), price)");
    let mut rows: Vec<_> = answer.ok().unwrap().shape.take_rows().collect();
    assert_eq!(rows.pop().unwrap().err().unwrap().code(), "limit");
    assert!(rows.len() > 1);
    for (price, row) in (0..).zip(rows) {
        let expected = [price, i32::MAX - 1 - price].map(|n| Some(Value::Number(n.into())));
        assert_eq!(row.unwrap().values, expected);
    }
}
