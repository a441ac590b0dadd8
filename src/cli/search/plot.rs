//! Draws a tally as bars, and a front as points.

use super::summary::readable;
use crate::cli::escape::printable;
use crate::cli::failure::{cannot, require};
use crate::cli::output::Output;
use enumerant::Result;
use enumerant::search::{Answer, Outcome};
use num_traits::ToPrimitive;
use plotters::prelude::*;
use std::ops::Range;

/// More values than this share their bars.
const MOST_BARS: usize = 120;
const INK: RGBColor = RGBColor(0, 114, 178);

/// `labels` are the expressions, as far as they are known.
pub fn draw(outcome: &Outcome, labels: &[&str], mut output: Output) -> Result<()> {
    let answer = outcome.outline().answer();
    require(
        matches!(answer, Answer::Tally | Answer::Front),
        "--plot draws only a --tally or a --pareto front",
    )?;
    let mut svg = String::new();
    chart(outcome, labels, &mut svg).map_err(|cause| cannot("draw a chart", cause))?;
    output.write(svg.as_bytes()).and_then(|()| output.finish())
}

/// The range of some values, with a little room at each end.
fn padded(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let (low, high) =
        (values.clone().reduce(f64::min).unwrap_or(0.0), values.reduce(f64::max).unwrap_or(0.0));
    let room = if high > low { (high - low) / 25.0 } else { 0.5 }.max(high.abs() * 1e-9);
    low - room..high + room
}

/// Each bar's ends and its height. A bar holds a whole number of the least gap between values, so
/// that evenly spaced values make no false teeth.
fn bars(points: &[(f64, f64)]) -> Vec<(f64, f64, f64)> {
    let Some((first, last)) = points.first().zip(points.last()) else { return Vec::new() };
    let gap = points
        .windows(2)
        .map(|pair| pair[1].0 - pair[0].0)
        .filter(|&gap| gap > 0.0)
        .reduce(f64::min)
        .unwrap_or(1.0);
    let (start, width) =
        (first.0 - gap / 2.0, gap * ((last.0 - first.0) / gap / MOST_BARS as f64).ceil().max(1.0));
    let place = |point: &(f64, f64)| ((point.0 - start) / width).floor();
    let bar = |run: &[(f64, f64)]| {
        (
            start + (place(&run[0]) + 0.08) * width,
            start + (place(&run[0]) + 0.92) * width,
            run.iter().map(|point| point.1).sum(),
        )
    };
    points.chunk_by(|a, b| place(a) == place(b)).map(bar).collect()
}

fn chart(
    outcome: &Outcome,
    labels: &[&str],
    svg: &mut String,
) -> Result<(), Box<dyn std::error::Error>> {
    let label = |index: usize, otherwise: &str| {
        printable(&labels.get(index).unwrap_or(&otherwise).chars().take(70).collect::<String>())
    };
    let is_drawable = |point: &(f64, f64)| point.0.abs() < 1e300 && point.1.abs() < 1e300;
    let (total, dropped) = (outcome.matches(), outcome.matches().bits().saturating_sub(900));
    let percent = |matches: &enumerant::BigUint| {
        Some(100.0 * (matches >> dropped).to_f64()? / (total >> dropped).to_f64()?)
    };
    let bars = bars(&Vec::from_iter(
        outcome
            .tally()
            .filter_map(|(value, matches)| Some((value.to_f64(), percent(matches)?)))
            .filter(is_drawable),
    ));
    let points = outcome
        .best()
        .filter_map(|best| Some((best.second_objective?.to_f64(), best.objective?.to_f64())));
    let points = Vec::from_iter(points.filter(is_drawable));
    let (title, x, y) = if outcome.outline().answer() == Answer::Tally {
        let (xs, top) = (
            padded(bars.iter().flat_map(|bar| [bar.0, bar.1])),
            bars.iter().fold(1e-9, |top, bar| bar.2.max(top)),
        );
        (
            format!("{} matches", readable(total)),
            (label(0, "value"), xs),
            ("% of the matches".to_owned(), 0.0..1.05 * top),
        )
    } else {
        let (xs, ys) = (
            padded(points.iter().map(|point| point.0)),
            padded(points.iter().map(|point| point.1)),
        );
        (
            format!("The front: {} points", outcome.best().len()),
            (label(1, "objective2"), xs),
            (label(0, "objective"), ys),
        )
    };
    let title = title + if outcome.is_complete() { "" } else { " (incomplete)" };
    let canvas = SVGBackend::with_string(svg, (880, 500)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut builder = ChartBuilder::on(&canvas);
    builder
        .caption(title, ("sans-serif", 22))
        .margin(20)
        .x_label_area_size(50)
        .y_label_area_size(90);
    let mut chart = builder.build_cartesian_2d(x.1, y.1)?;
    let tick = |&value: &f64| {
        if value == 0.0 || (1e-4..1e8).contains(&value.abs()) {
            (value as f32).to_string()
        } else {
            format!("{:e}", value as f32)
        }
    };
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(x.0)
        .y_desc(y.0)
        .label_style(("sans-serif", 16))
        .draw()?;
    chart
        .draw_series(bars.iter().map(|&(left, right, top)| {
            Rectangle::new([(left, 0.0), (right, top)], INK.filled())
        }))?;
    chart.draw_series(points.iter().map(|&point| Circle::new(point, 3, INK.filled())))?;
    Ok(canvas.present()?)
}
