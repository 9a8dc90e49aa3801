//! Small plots, as inline SVG.

use super::document::{Block, Highlight};
use super::html;
use crate::domain::{Carrier, number};
use crate::engine::Curve;
use crate::formats::xml::escape;
use crate::model::Model;
use crate::query::{Column, Row, Value};
use crate::render::rounded::{self, spaced};

const WIDTH: f64 = 440.0;
const HEIGHT: f64 = 290.0;
/// The sides of the area in which points lie.
const LEFT: f64 = 92.0;
const RIGHT: f64 = WIDTH - 34.0;
const TOP: f64 = 22.0;
const BOTTOM: f64 = HEIGHT - 48.0;
/// A point that is closer to the last one gets no number.
const ROOM_FOR_A_NUMBER: f64 = 18.0;
/// An axis has about this many steps, or fewer.
const STEPS: f64 = 4.0;

/// The chance of success over time.
pub(super) fn curve(curve: &Curve, unit: Option<&str>) -> Block {
    let horizon = curve.points.last().map_or(1.0, |point| point.0);
    let time = Column {
        unit: unit.map(str::to_owned),
        ..Column::plain("time")
    };
    let plot = Plot {
        x: Axis::new(&time, &Carrier::Number, horizon),
        y: Axis::new(
            &Column::chance("chance of success"),
            &Carrier::Probability,
            1.0,
        ),
    };
    Block::Plot(plot.draw(&plot.line(curve.points.iter().copied())))
}

/// The rows of a front with two `columns`, as numbered points on a staircase. None unless two of them are finite.
pub(super) fn front(
    model: &Model,
    columns: &[Column],
    rows: &[Row],
    highlight: impl Fn(&Row) -> Option<Highlight>,
) -> Option<Block> {
    let [across, up] = columns else {
        return None;
    };
    let carrier = |column: &Column| {
        column.attribute.map_or(&Carrier::Number, |attribute| {
            &model.attributes[attribute].domain.carrier
        })
    };
    let mut points = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        if let [Some(x), Some(y)] = &row.values[..]
            && let (Some(x), Some(y)) = (coordinate(carrier(across), x), coordinate(carrier(up), y))
        {
            points.push(Point { row: index, x, y });
        }
    }
    if points.len() < 2 {
        return None;
    }
    let plot = Plot {
        x: Axis::new(
            across,
            carrier(across),
            points.iter().map(|point| point.x).fold(0.0, f64::max),
        ),
        y: Axis::new(
            up,
            carrier(up),
            points.iter().map(|point| point.y).fold(0.0, f64::max),
        ),
    };
    let mut stairs = Vec::new();
    for pair in points.windows(2) {
        stairs.extend([
            (pair[0].x, pair[0].y),
            (pair[1].x, pair[0].y),
            (pair[1].x, pair[1].y),
        ]);
    }
    let mut marks = plot.line(stairs);
    let mut last_numbered = f64::NEG_INFINITY;
    for point in &points {
        let (x, y) = (plot.pixel_x(point.x), plot.pixel_y(point.y));
        let highlight = html::highlight(highlight(&rows[point.row]).as_ref());
        marks += &format!(r#"<g class="dot"{highlight}><circle cx="{x}" cy="{y}" r="5"/>"#);
        if (x - last_numbered).abs() >= ROOM_FOR_A_NUMBER {
            last_numbered = x;
            marks += &format!(
                r#"<text x="{}" y="{}">{}</text>"#,
                x + 5.0,
                y - 7.0,
                point.row + 1
            );
        }
        marks += "</g>";
    }
    Some(Block::Plot(plot.draw(&marks)))
}

/// A point of a front, and its row.
struct Point {
    row: usize,
    x: f64,
    y: f64,
}

fn coordinate(carrier: &Carrier, value: &Value) -> Option<f64> {
    match value {
        Value::Number(number) => {
            Some(*number).filter(|number| number.is_finite() && *number >= 0.0)
        }
        Value::Bool(truth) => Some(f64::from(*truth)),
        Value::Level(name) | Value::Count(name) => carrier.level(name),
    }
}

struct Axis {
    title: String,
    /// The first and the last are the ends of the axis.
    ticks: Vec<Tick>,
}

struct Tick {
    value: f64,
    text: String,
}

impl Axis {
    /// An axis from 0 that holds `largest`, with round steps, or with a carrier's levels.
    fn new(column: &Column, carrier: &Carrier, largest: f64) -> Axis {
        let largest = if largest > 0.0 { largest } else { 1.0 };
        let mut step = round_step(largest);
        if carrier.size().is_some() {
            step = step.max(1.0);
        }
        let steps = (largest / step).ceil().min(2.0 * STEPS) as u32;
        let steps = carrier
            .size()
            .map_or(steps, |levels| steps.min(levels as u32 - 1).max(1));
        let mut ticks = Vec::new();
        for index in 0..=steps {
            let value = f64::from(index) * step;
            let text = rounded::bare(&Value::of(carrier, value), column);
            ticks.push(Tick { value, text });
        }
        let heading = spaced(&column.heading);
        let title = column
            .unit
            .as_ref()
            .map_or(heading.clone(), |unit| format!("{heading} ({unit})"));
        Axis { title, ticks }
    }

    /// How far along the axis a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        value / self.ticks.last().map_or(1.0, |last| last.value)
    }
}

/// The smallest of 1, 2, 5, 10, 20 and so on with which [`STEPS`] steps reach `largest`.
fn round_step(largest: f64) -> f64 {
    let magnitude = 10_f64.powf((largest / STEPS).log10().floor());
    for factor in [1.0, 2.0, 5.0, 10.0] {
        let step = factor * magnitude;
        if STEPS * step >= largest {
            return step;
        }
    }
    largest
}

struct Plot {
    x: Axis,
    y: Axis,
}

impl Plot {
    fn pixel_x(&self, value: f64) -> f64 {
        number::rounded_to(LEFT + self.x.share(value) * (RIGHT - LEFT), 4)
    }

    fn pixel_y(&self, value: f64) -> f64 {
        number::rounded_to(BOTTOM - self.y.share(value) * (BOTTOM - TOP), 4)
    }

    fn line(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let mut pixels = Vec::new();
        for (x, y) in points {
            pixels.push(format!("{},{}", self.pixel_x(x), self.pixel_y(y)));
        }
        format!(r#"<polyline class="curve" points="{}"/>"#, pixels.join(" "))
    }

    /// The axes around `marks`, which are SVG.
    fn draw(&self, marks: &str) -> String {
        let x_title = escape(&self.x.title);
        let y_title = escape(&self.y.title);
        let mut out = format!(
            "<svg class=\"plot\" role=\"group\" aria-label=\"{y_title} against {x_title}\" \
             viewBox=\"0 0 {WIDTH} {HEIGHT}\">"
        );
        for tick in &self.x.ticks {
            out += &self.x_tick(tick);
        }
        for tick in &self.y.ticks {
            out += &self.y_tick(tick);
        }
        let centre = LEFT.midpoint(RIGHT);
        let middle = TOP.midpoint(BOTTOM);
        out += &format!(
            r#"<text x="{centre}" y="{}">{x_title}</text>"#,
            HEIGHT - 6.0
        );
        out += &format!(r#"<text transform="translate(14 {middle}) rotate(-90)">{y_title}</text>"#);
        out + marks + "</svg>\n"
    }

    fn x_tick(&self, tick: &Tick) -> String {
        let x = self.pixel_x(tick.value);
        let y = self.pixel_y(0.0);
        let grid = format!(r#"<path class="grid" d="M{x} {TOP}V{y}"/>"#);
        let text = escape(&tick.text);
        format!(r#"{grid}<text x="{x}" y="{}">{text}</text>"#, y + 20.0)
    }

    fn y_tick(&self, tick: &Tick) -> String {
        let x = LEFT - 12.0;
        let y = self.pixel_y(tick.value);
        let grid = format!(r#"<path class="grid" d="M{LEFT} {y}H{RIGHT}"/>"#);
        let text = escape(&tick.text);
        format!(
            r#"{grid}<text class="tick" x="{x}" y="{}">{text}</text>"#,
            y + 4.0
        )
    }
}
