//! The pictures of `docs/papers.md`: panels of lines, side by side, as SVG.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::Outcome;
use crate::page::DOCS;

/// Okabe and Ito's blue, orange, green and purple, and a grey.
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(89, 98, 115),
];
pub(crate) const GREY: usize = 4;

type Point = (f64, f64);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    Bold,
    Thin,
    Dashed,
    Dots,
}

struct Line {
    label: String,
    colour: usize,
    stroke: Stroke,
    points: Vec<Point>,
}

pub(crate) struct Panel {
    /// The title, and the names of the two axes.
    words: [String; 3],
    /// On a logarithmic axis, smaller values are drawn at this one.
    floor: Option<f64>,
    lines: Vec<Line>,
    /// Two corners of each.
    walls: Vec<[Point; 2]>,
}

impl Panel {
    pub(crate) fn new(title: &str, x: &str, y: &str) -> Self {
        Self { words: [title, x, y].map(str::to_owned), floor: None, lines: Vec::new(), walls: Vec::new() }
    }

    pub(crate) fn logarithmic_from(self, floor: f64) -> Self {
        Self { floor: Some(floor), ..self }
    }

    pub(crate) fn with_walls(self, walls: Vec<[Point; 2]>) -> Self {
        Self { walls, ..self }
    }

    /// One without a `label` stays out of the legend.
    pub(crate) fn line(&mut self, label: &str, colour: usize, stroke: Stroke, points: impl IntoIterator<Item = Point>) {
        let points = points.into_iter().map(|(x, y)| (x, self.floor.map_or(y, |floor| y.max(floor).log10()))).collect();
        self.lines.push(Line { label: label.to_owned(), colour, stroke, points });
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Outcome {
        let all = || self.lines.iter().flat_map(|line| &line.points).chain(self.walls.iter().flatten());
        let [[left, _, right], [low, _, high]] =
            [crate::spread(all().map(|at| at.0)), crate::spread(all().map(|at| at.1))];
        let labelled = self.lines.iter().filter(|line| !line.label.is_empty()).count();
        // The legend gets room of its own above the lines.
        let (room, legend) = (0.03 * (high - low), if labelled > 0 { 0.08 + 0.075 * labelled as f64 } else { 0.0 });
        let mut chart = ChartBuilder::on(area)
            .caption(&self.words[0], ("sans-serif", 17))
            .margin(10)
            .x_label_area_size(38)
            .y_label_area_size(58)
            .build_cartesian_2d(left..right, low - room..high + room + legend * (high - low))?;
        let number = |value: &f64| format!("{}", (value * 1e4).round() / 1e4 + 0.0);
        let power = |value: &f64| {
            if (value - value.round()).abs() < 1e-6 { format!("1e{}", value.round() + 0.0) } else { String::new() }
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(233, 236, 241))
            .x_labels(6)
            .y_labels(7)
            .x_label_formatter(&number)
            .y_label_formatter(if self.floor.is_some() { &power } else { &number })
            .label_style(("sans-serif", 14))
            .x_desc(&self.words[1])
            .y_desc(&self.words[2])
            .draw()?;
        chart.draw_series(self.walls.iter().map(|&corners| Rectangle::new(corners, COLOURS[GREY].filled())))?;
        for Line { label, colour, stroke, points } in &self.lines {
            let (colour, points, stroke) = (COLOURS[*colour], points.iter().copied(), *stroke);
            let style = if stroke == Stroke::Bold { colour.stroke_width(2) } else { colour.mix(0.8).stroke_width(1) };
            let series = match stroke {
                Stroke::Dots => chart.draw_series(points.map(|at| Circle::new(at, 4, colour.filled())))?,
                Stroke::Dashed => chart.draw_series(DashedLineSeries::new(points, 7, 5, style))?,
                Stroke::Bold | Stroke::Thin => chart.draw_series(LineSeries::new(points, style))?,
            };
            match stroke {
                _ if label.is_empty() => series,
                Stroke::Dots => series.label(label).legend(move |(x, y)| Circle::new((x + 9, y), 4, colour.filled())),
                Stroke::Dashed => {
                    series.label(label).legend(move |(x, y)| DashedPathElement::new([(x, y), (x + 19, y)], 7, 5, style))
                }
                _ => series.label(label).legend(move |(x, y)| PathElement::new([(x, y), (x + 19, y)], style)),
            };
        }
        if labelled > 0 {
            let mut legend = chart.configure_series_labels();
            legend.position(SeriesLabelPosition::UpperRight).margin(4).label_font(("sans-serif", 14)).draw()?;
        }
        Ok(())
    }
}

pub(crate) fn picture(name: &str, panels: &[Panel]) -> Outcome {
    let folder = format!("{DOCS}/pictures/papers");
    std::fs::create_dir_all(&folder)?;
    let path = format!("{folder}/{name}.svg");
    let canvas = SVGBackend::new(&path, (if panels.len() < 3 { 900 } else { 1100 }, 380)).into_drawing_area();
    canvas.fill(&WHITE)?;
    panels.iter().zip(canvas.split_evenly((1, panels.len()))).try_for_each(|(panel, area)| panel.draw(&area))?;
    Ok(canvas.present()?)
}
