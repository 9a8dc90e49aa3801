//! The Laplace transform of one random time, from nothing but its distribution function.
//!
//! The function is cut into panels on which it is as good as a polynomial. They are wide where it is smooth, and
//! close in on a jump, a kink or a narrow peak. Each is integrated by the rule of Clenshaw and Curtis.

use std::array;
use std::f64::consts::PI;
use std::sync::LazyLock;

use rustfft::num_complex::Complex;

use crate::engine::{Budget, Stop};

const DEGREE: usize = 16;
const NODES: usize = DEGREE + 1;
/// The area that may lie between the function and a panel's polynomial. The whole span has length 1.
const PANEL_ERROR: f64 = 4e-15;
/// A function that needs more is noisy with rounding.
const MAX_PANELS: usize = 1000;
/// The largest phase, in radians, that the quadrature rule can follow within one panel.
const WIDEST_PHASE: f64 = 4.0;
/// The panels end when the probability of not being done yet falls below this.
const NEGLIGIBLE: f64 = 1e-15;
/// Cell means miss the peaks of a density, so its variation is multiplied by this.
const VARIATION_MARGIN: f64 = 1.25;

/// Chebyshev's points from 0 to 1.
struct QuadratureRule {
    nodes: [f64; NODES],
    weights: [f64; NODES],
    /// The weights that give the highest coefficients of the interpolating polynomial.
    highest: [[f64; NODES]; 4],
}

static RULE: LazyLock<QuadratureRule> = LazyLock::new(|| {
    let cosine = |multiple: usize| (PI * multiple as f64 / DEGREE as f64).cos();
    let share = |index: usize| {
        if index.is_multiple_of(DEGREE) {
            0.5
        } else {
            1.0
        }
    };
    let coefficient =
        |order: usize, node: usize| 2.0 / DEGREE as f64 * share(node) * cosine(order * node);
    let mut weights = [0.0; NODES];
    for (node, weight) in weights.iter_mut().enumerate() {
        for order in (0..=DEGREE).step_by(2) {
            *weight += share(order) * coefficient(order, node) / (1.0 - (order * order) as f64);
        }
    }
    QuadratureRule {
        nodes: array::from_fn(|node| (1.0 - cosine(node)) / 2.0),
        weights,
        highest: array::from_fn(|back| array::from_fn(|node| coefficient(DEGREE - back, node))),
    }
});

/// The points `damping + i * k * spacing` at which transforms are taken.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub damping: f64,
    pub spacing: f64,
}

impl Line {
    pub fn point(self, index: usize) -> Complex<f64> {
        Complex::new(self.damping, index as f64 * self.spacing)
    }
}

#[derive(Clone, Copy)]
struct Panel {
    from: f64,
    width: f64,
}

/// The stretch between two nodes.
struct Cell {
    width: f64,
    /// Includes the damping factor.
    density: f64,
}

/// A piecewise polynomial fit of a distribution function on [0, 1]. Later times are ignored.
pub(super) struct Fitted<'a> {
    within: Box<dyn Fn(f64) -> f64 + 'a>,
    /// The work for one call of `within`.
    work: usize,
    line: Line,
    /// The probability by 1.
    total: f64,
    panels: Vec<Panel>,
    cells: Vec<Cell>,
    /// The damped probability in all cells, and at 0.
    damped_total: f64,
    /// The area between the function and what is integrated.
    pub misfit: f64,
}

impl<'a> Fitted<'a> {
    pub fn new(
        within: Box<dyn Fn(f64) -> f64 + 'a>,
        work: usize,
        line: Line,
        budget: &Budget,
    ) -> Result<Option<Fitted<'a>>, Stop> {
        let mut fitted = Fitted {
            total: within(1.0),
            damped_total: within(0.0),
            within,
            work,
            line,
            panels: Vec::new(),
            cells: Vec::new(),
            misfit: f64::EPSILON,
        };
        let mut waiting = vec![Panel {
            from: 0.0,
            width: 1.0,
        }];
        while let Some(panel) = waiting.pop() {
            budget.spend(NODES * (10 + work))?;
            let left = fitted.survival(panel);
            if left[0] <= NEGLIGIBLE {
                fitted.misfit += left[0].abs() * (1.0 - panel.from);
                break;
            }
            let misfit = panel.width * roughness(&left);
            if misfit.is_nan() || fitted.panels.len() > MAX_PANELS {
                return Ok(None);
            }
            if misfit <= PANEL_ERROR {
                fitted.misfit += misfit;
                fitted.keep(panel, &left);
                continue;
            }
            let width = panel.width / 2.0;
            for from in [panel.from + width, panel.from] {
                waiting.push(Panel { from, width });
            }
        }
        budget.reserve(size_of_val(&fitted.cells[..]))?;
        Ok(Some(fitted))
    }

    /// At each node, the probability of being done later.
    fn survival(&self, panel: Panel) -> [f64; NODES] {
        let at = |node: f64| self.total - (self.within)(panel.from + panel.width * node);
        RULE.nodes.map(at)
    }

    fn keep(&mut self, panel: Panel, left: &[f64; NODES]) {
        self.panels.push(panel);
        for (nodes, left) in RULE.nodes.windows(2).zip(left.windows(2)) {
            let time = panel.from + panel.width * nodes[0];
            let chance = (left[0] - left[1]).max(0.0) * (-self.line.damping * time).exp();
            let width = panel.width * (nodes[1] - nodes[0]);
            self.damped_total += chance;
            self.cells.push(Cell {
                width,
                density: chance / width,
            });
        }
    }

    /// A bound on the transform at the point `index` and at all beyond.
    ///
    /// The density up to some level gives at most its variation over the frequency, and the rest at most its
    /// probability.
    pub fn ceiling(&self, index: usize) -> f64 {
        let frequency = self.line.point(index).im;
        let mut ceiling = self.damped_total;
        for level in [frequency, frequency / 4.0, frequency / 16.0] {
            let mut above = self.damped_total;
            let mut variation = 0.0;
            let mut last = 0.0;
            for cell in &self.cells {
                let density = cell.density.min(level);
                above -= density * cell.width;
                variation += (density - last).abs();
                last = density;
            }
            let below = VARIATION_MARGIN * (variation + last) / frequency;
            ceiling = ceiling.min(above.max(0.0) + below);
        }
        ceiling
    }

    /// The transform at the first `count` points. At `s` it is off by at most `|s| * misfit`.
    pub fn transform(&self, count: usize, budget: &Budget) -> Result<Vec<Complex<f64>>, Stop> {
        let fastest = self.line.point(count).norm();
        let mut integrals = vec![Complex::default(); count];
        for panel in &self.panels {
            let pieces = (panel.width * fastest / WIDEST_PHASE).ceil();
            let width = panel.width / pieces;
            for piece in 0..pieces as usize {
                budget.spend(NODES * (10 + self.work + count / 4))?;
                let from = panel.from + piece as f64 * width;
                self.integrate(Panel { from, width }, &mut integrals);
            }
        }
        // Integration by parts, from the integral of the survival function.
        for (index, value) in integrals.iter_mut().enumerate() {
            *value = self.total - self.line.point(index) * *value;
        }
        Ok(integrals)
    }

    fn integrate(&self, panel: Panel, integrals: &mut [Complex<f64>]) {
        let left = self.survival(panel);
        let times = RULE.nodes.map(|node| panel.from + panel.width * node);
        let turns = times.map(|time| Complex::cis(-self.line.spacing * time));
        let mut terms: [Complex<f64>; NODES] = array::from_fn(|node| {
            let damped = left[node] * (-self.line.damping * times[node]).exp();
            (panel.width * RULE.weights[node] * damped).into()
        });
        for integral in integrals {
            let mut sum = Complex::default();
            for (term, turn) in terms.iter_mut().zip(&turns) {
                sum += *term;
                *term *= turn;
            }
            *integral += sum;
        }
    }
}

/// How far, on average, a function is from the polynomial through these values. The factor makes it cover a jump.
fn roughness(values: &[f64; NODES]) -> f64 {
    let mut sum = 0.0;
    for row in &RULE.highest {
        let coefficient: f64 = row.iter().zip(values).map(|(a, b)| a * b).sum();
        sum += coefficient.abs();
    }
    2.0 * sum
}
