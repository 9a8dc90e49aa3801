//! The dynamic program for `atleast` (k-out-of-n) gates, which avoids listing the subsets of children.
//!
//! At least j of the first i children are true if j of the earlier ones are, or if child i and j - 1 earlier ones are.
//! So two of `a, b, c` is `(a and b) or ((a or b) and c)`. Values, BDD nodes and SAT variables all use this table.
//!
//! Barlow and Heidtmann, "Computing k-out-of-n System Reliability".

/// One entry of the table: `without or (fewer and child)`.
pub(super) struct Cell<'a, V> {
    /// The position of the newest child.
    pub child: usize,
    /// "At least j - 1 earlier children are true". `None` if j is 1, when this is always true.
    pub fewer: Option<&'a V>,
    /// "At least j earlier children are true". `None` if there are fewer than j, when this is always false.
    pub without: Option<&'a V>,
}

/// Which counts are computed for each child, and in what order.
#[derive(Clone, Copy)]
pub(super) enum Counts {
    /// Those from which the threshold can still be reached, highest first.
    Useful,
    /// All up to the threshold, lowest first.
    All,
}

/// Builds "at least `threshold` of the children are true" by calling `make` for each cell. Returns `None` if the result
/// is constant, because the threshold is 0 or there are too few children.
pub(super) fn at_least<V, E>(
    threshold: usize,
    children: usize,
    counts: Counts,
    mut make: impl FnMut(Cell<'_, V>) -> Result<V, E>,
) -> Result<Option<V>, E> {
    // `reached[j]` says that more than j of the children so far hold.
    let mut reached: Vec<V> = Vec::with_capacity(threshold.min(children));
    for child in 0..children {
        let width = threshold.min(child + 1);
        let mut entry = |reached: &[V], j: usize| {
            make(Cell {
                child,
                fewer: reached[..j].last(),
                without: reached.get(j),
            })
        };
        match counts {
            Counts::All => {
                let row = (0..width).map(|j| entry(&reached, j));
                reached = row.collect::<Result<_, E>>()?;
            }
            Counts::Useful => {
                let first_useful = threshold.saturating_sub(children - child);
                for j in (first_useful..width).rev() {
                    let value = entry(&reached, j)?;
                    match reached.get_mut(j) {
                        Some(known) => *known = value,
                        None => reached.push(value),
                    }
                }
            }
        }
    }
    if reached.len() < threshold {
        return Ok(None);
    }
    Ok(reached.pop())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(threshold: usize, children: usize, bits: u32, counts: Counts) -> bool {
        let outcome = at_least(threshold, children, counts, |cell: Cell<bool>| {
            let with = bits >> cell.child & 1 == 1 && cell.fewer != Some(&false);
            Ok::<bool, ()>(with || cell.without == Some(&true))
        });
        outcome.unwrap().unwrap_or(threshold == 0)
    }

    #[test]
    fn it_counts_the_true_children() {
        for children in 0..=6 {
            for threshold in 0..=children + 1 {
                for bits in 0..1_u32 << children {
                    let expected = bits.count_ones() as usize >= threshold;
                    assert_eq!(holds(threshold, children, bits, Counts::Useful), expected);
                    assert_eq!(holds(threshold, children, bits, Counts::All), expected);
                }
            }
        }
    }
}
