//! Whether a purchase costs more than it saves.

use super::figure::{Figure, Measure};
use super::plans::Plan;
use crate::domain::number;
use crate::model::Model;

/// A purchase whose further price is above the fall of the expected loss.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Loss {
    pub at_likely_values: bool,
    /// At both ends of the ranges too.
    pub is_certain: bool,
    /// False if the units do not say that the price and the loss can be compared.
    pub has_same_unit: bool,
}

/// `prices` are the likely, the lowest and the highest further price.
pub(super) fn loss(
    model: &Model,
    plan: &Plan,
    prices: [f64; 3],
    before: &Figure,
    after: &Figure,
) -> Option<Loss> {
    let Measure::ExpectedLoss(_) = plan.aim else {
        return None;
    };
    let (before, after) = (before.answer()?, after.answer()?);
    let price_unit = model.attributes[plan.price].unit.as_deref();
    let loss_unit = before.shape.single()?.column.unit.as_deref();
    let factor = match price_unit.zip(loss_unit) {
        Some((price, loss)) => conversion(&Unit::parse(price), &Unit::parse(loss))?,
        None => None,
    };
    let mut is_loss = Vec::new();
    for price in prices {
        for (old, new) in before.outlooks().into_iter().zip(after.outlooks()) {
            let saving = old.shape.single()?.exact? - new.shape.single()?.exact?;
            is_loss.push(number::rounded(price * factor.unwrap_or(1.0)) > number::rounded(saving));
        }
    }
    is_loss.contains(&true).then_some(Loss {
        at_likely_values: is_loss[0],
        is_certain: !is_loss.contains(&false)
            && before.range_problem().or(after.range_problem()).is_none(),
        has_same_unit: factor.is_some(),
    })
}

/// Such as `EUR a year`, `EUR/month` or `eur`.
struct Unit {
    /// Its words, without the period.
    words: Vec<String>,
    periods_per_year: Option<f64>,
}

impl Unit {
    fn parse(text: &str) -> Unit {
        let mut unit = Unit {
            words: Vec::new(),
            periods_per_year: None,
        };
        for word in text.to_lowercase().split([' ', '/']) {
            match word {
                "" | "a" | "an" | "per" | "each" => {}
                "year" | "yearly" | "yr" | "y" | "annum" | "annually" | "p.a." => {
                    unit.periods_per_year = Some(1.0)
                }
                "quarter" | "quarterly" => unit.periods_per_year = Some(4.0),
                "month" | "monthly" => unit.periods_per_year = Some(12.0),
                "week" | "weekly" => unit.periods_per_year = Some(52.0),
                _ => unit.words.push(word.to_owned()),
            }
        }
        unit
    }
}

/// The factor from the price's unit to that of the loss. It is `Some(None)` if only the currency is known to be the
/// same, and `None` if that differs.
fn conversion(price: &Unit, loss: &Unit) -> Option<Option<f64>> {
    if price.words.first() != loss.words.first() {
        return None;
    }
    Some(match (price.periods_per_year, loss.periods_per_year) {
        _ if price.words != loss.words => None,
        (Some(price), Some(loss)) => Some(price / loss),
        // A price that is paid again and again is at least one payment.
        (_, None) => Some(1.0),
        (None, Some(_)) => None,
    })
}
