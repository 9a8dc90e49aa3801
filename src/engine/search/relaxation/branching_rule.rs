//! The branching rule: large `or` gates first, and otherwise reliability branching (strong branching and pseudocosts).

use super::BranchAndBound;
use super::alternatives::Halves;
use super::linear_program::Column;
use super::simplex::Status;

const INTEGRALITY_TOLERANCE: f64 = 1e-5;
const STRONG_BRANCHING_PIVOTS: usize = 12;
/// Strong branching stops after this many columns in a row fail to beat the best.
const LOOKAHEAD: usize = 4;
/// This many of the longest late steps are tried. They get more pivots, because fixing one changes a lot.
const LATE_CANDIDATES: usize = 3;
const LATE_TRIAL_PIVOTS: usize = 20;

pub(super) enum Choice {
    Open(Column),
    Either(Halves),
    /// The other value was proven to leave no wanted attack.
    Forced {
        column: Column,
        is_taken: bool,
    },
}

struct Candidate {
    column: Column,
    /// The gains in the bound from fixing it to 0 and to 1.
    gains: [f64; 2],
}

impl Candidate {
    fn score(&self, least_gain: f64) -> f64 {
        self.gains[0].max(least_gain) * self.gains[1].max(least_gain)
    }
}

impl BranchAndBound<'_> {
    pub(super) fn fractional_columns(&self) -> impl Iterator<Item = Column> {
        self.free_columns().filter(|&column| {
            (INTEGRALITY_TOLERANCE..1.0 - INTEGRALITY_TOLERANCE)
                .contains(&self.simplex.values[column])
        })
    }

    /// `None` if no column is free.
    pub(super) fn choose(&mut self) -> Option<Choice> {
        if let Some(halves) = self.open_alternatives() {
            return Some(Choice::Either(halves));
        }
        self.choose_late_step().or_else(|| self.choose_fractional())
    }

    pub(super) fn open_alternatives(&self) -> Option<Halves> {
        self.alternatives
            .choose(&self.separator, &self.program.fixed)
    }

    /// Taking a long step leaves little time for all that comes before and after it, which rules much out.
    fn choose_late_step(&mut self) -> Option<Choice> {
        let deadline = self.deadline.as_mut()?;
        let mut late = Vec::new();
        for least in [0.9, 0.45, 0.1] {
            if late.is_empty() {
                late = deadline.late_steps(|column| self.simplex.values[column] > least);
                late.retain(|&column| self.program.fixed[column].is_none());
            }
        }
        let least_gain = 1e-3 * self.simplex.objective;
        let mut best: Option<Candidate> = None;
        for column in late.into_iter().take(LATE_CANDIDATES) {
            let mut candidate = Candidate {
                column,
                gains: [0.0; 2],
            };
            for is_taken in [true, false] {
                let Some(gain) = self.strong_branch_with_deadline(column, is_taken) else {
                    return Some(Choice::Forced {
                        column,
                        is_taken: !is_taken,
                    });
                };
                candidate.gains[usize::from(is_taken)] = gain;
            }
            if best
                .as_ref()
                .is_none_or(|best| candidate.score(least_gain) > best.score(least_gain))
            {
                best = Some(candidate);
            }
        }
        best.map(|best| Choice::Open(best.column))
    }

    /// Like [`Self::strong_branch`], but also fixes the columns that the deadline then excludes.
    fn strong_branch_with_deadline(&mut self, column: Column, is_taken: bool) -> Option<f64> {
        let deadline = self.deadline.as_mut()?;
        self.program.fixed[column] = Some(is_taken);
        let useless = deadline.narrow(&self.gates, &self.program.fixed);
        let gain =
            useless.and_then(|useless| self.strong_branch(&useless, false, LATE_TRIAL_PIVOTS));
        self.program.fixed[column] = None;
        gain
    }

    fn choose_fractional(&mut self) -> Option<Choice> {
        let least_gain = 1e-6 * self.simplex.objective + f64::MIN_POSITIVE.sqrt();
        let mut candidates = Vec::new();
        for column in self.fractional_columns() {
            let expected = |is_taken| {
                self.pseudocosts
                    .expected_gain(column, self.simplex.values[column], is_taken)
            };
            candidates.push(Candidate {
                column,
                gains: [false, true].map(expected),
            });
        }
        candidates.sort_by(|a, b| b.score(least_gain).total_cmp(&a.score(least_gain)));

        let mut best: Option<Candidate> = None;
        let mut no_better = 0;
        for mut candidate in candidates {
            let column = candidate.column;
            if !self.pseudocosts.is_reliable(column) {
                for is_taken in [true, false] {
                    let Some(gain) =
                        self.strong_branch(&[column], is_taken, STRONG_BRANCHING_PIVOTS)
                    else {
                        return Some(Choice::Forced {
                            column,
                            is_taken: !is_taken,
                        });
                    };
                    self.pseudocosts
                        .record(column, self.simplex.values[column], is_taken, gain);
                    candidate.gains[usize::from(is_taken)] = gain;
                }
            }
            if best
                .as_ref()
                .is_none_or(|best| candidate.score(least_gain) > best.score(least_gain))
            {
                best = Some(candidate);
                no_better = 0;
            } else {
                no_better += 1;
                if no_better == LOOKAHEAD {
                    break;
                }
            }
        }
        // An integral solution that does not close the node is a known or unwanted attack, so branch on its steps.
        let values = &self.simplex.values;
        let most_taken = || {
            self.free_columns()
                .max_by(|&a, &b| values[a].total_cmp(&values[b]))
        };
        best.map(|best| best.column)
            .or_else(most_taken)
            .map(Choice::Open)
    }

    /// The gain in the bound after a few pivots with these columns fixed. `None` if that branch can be pruned.
    fn strong_branch(&mut self, columns: &[Column], is_taken: bool, pivots: usize) -> Option<f64> {
        self.trial.copy_from(&self.simplex);
        for &column in columns {
            self.program.fixed[column] = Some(is_taken);
        }
        let status = self.trial.solve(&self.program, self.limit, pivots);
        let can_prune = status == Status::CutOff
            && self.trial.dual_bound(&self.program, self.limit).bound >= self.limit;
        for &column in columns {
            self.program.fixed[column] = None;
        }
        self.simplex.work = self.trial.work;
        let gain = self.trial.objective - self.simplex.objective;
        (!can_prune).then_some(gain)
    }
}
