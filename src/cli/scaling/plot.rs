//! Line charts with a doubling x axis.

use crate::cli::failure::cannot;
use enumerant::Result;
use plotters::prelude::*;

/// Okabe and Ito's colours, which readers with colour blindness can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

pub(super) struct Line {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    pub colour: usize,
    pub dashed: bool,
}

pub(super) struct Chart<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
    pub log_y: bool,
    pub lines: Vec<Line>,
    /// Vertical marks: where, in which colour, and what they are.
    pub marks: Vec<(f64, usize, String)>,
}

impl Chart<'_> {
    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|cause| cannot("draw a chart", cause))?;
        Ok(svg)
    }

    fn draw(&self, svg: &mut String) -> Result<(), Box<dyn std::error::Error>> {
        let place =
            |&(x, y): &(f64, f64)| (x.log2(), if self.log_y { y.max(1.0).log10() } else { y });
        let all = self
            .lines
            .iter()
            .flat_map(|line| &line.points)
            .map(place)
            .filter(|(_, y)| y.is_finite());
        let bottom = if self.log_y {
            all.clone().fold(f64::MAX, |least, (_, y)| y.min(least)).min(18.0).floor()
        } else {
            0.0
        };
        let (right, top) = all.fold((1.0, 1.0), |(a, b), (x, y)| (x.max(a), y.max(b)));
        let top = if self.log_y { top.max(bottom + 1.0) + 0.1 } else { top * 1.08 };
        let canvas = SVGBackend::with_string(svg, (960, 500)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let (left, key) = canvas.titled(self.title, ("sans-serif", 22))?.split_horizontally(700);
        let mut chart = ChartBuilder::on(&left)
            .margin(16)
            .x_label_area_size(50)
            .y_label_area_size(70)
            .build_cartesian_2d(0.0..right, bottom..top)?;
        let power = |base: f64, at: f64| {
            if (at - at.round()).abs() < 1e-6 {
                format!("{:.0}", base.powf(at.round()))
            } else {
                String::new()
            }
        };
        chart
            .configure_mesh()
            .x_labels(right as usize + 2)
            .y_labels(if self.log_y { (top - bottom) as usize + 2 } else { 8 })
            .max_light_lines(0)
            .x_label_formatter(&|&x| power(2.0, x))
            .y_label_formatter(&|&y| if self.log_y { power(10.0, y) } else { format!("{y:.1}") })
            .x_desc(self.x)
            .y_desc(self.y)
            .label_style(("sans-serif", 16))
            .draw()?;
        let stroke = |colour: usize, width| COLOURS[colour % COLOURS.len()].stroke_width(width);
        let lines = self.lines.iter().map(|line| {
            (
                &line.label,
                line.points.iter().map(place).collect(),
                stroke(line.colour, 2),
                line.dashed,
            )
        });
        let marks = self.marks.iter().map(|(x, colour, label)| {
            (label, vec![(x.log2(), bottom), (x.log2(), top)], stroke(*colour, 1), true)
        });
        for ((label, points, style, dashed), y) in lines.chain(marks).zip((30..).step_by(24)) {
            let dash = if dashed { 6 } else { 2000 };
            chart.draw_series(DashedLineSeries::new(points.clone(), dash, 5, style))?;
            chart.draw_series(
                points
                    .iter()
                    .filter(|_| style.stroke_width > 1)
                    .map(|&point| Circle::new(point, 3, style.filled())),
            )?;
            key.draw(&plotters::element::DashedPathElement::new(
                [(0, y), (30, y)],
                dash,
                5,
                style,
            ))?;
            key.draw(&Text::new(label.clone(), (38, y - 7), ("sans-serif", 16)))?;
        }
        Ok(canvas.present()?)
    }
}
