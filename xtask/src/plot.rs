//! Line plots as SVG. Text is laid out by estimate, so no font is needed to write one.

use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

// Sizes are in pixels.

/// The size of one plot, without its legend.
const PANEL_WIDTH: u32 = 480;
const PANEL_HEIGHT: u32 = 310;
/// The legend has two columns. Each entry is a short sample of the line, and then its name.
const LEGEND_LEFT: i32 = 24;
const LEGEND_TOP: u32 = 8;
const LEGEND_COLUMN: i32 = 228;
const LEGEND_ROW: u32 = 17;
const SAMPLE_LENGTH: i32 = 20;
/// Where a name starts, from the start of its sample.
const NAME_OFFSET: (i32, i32) = (26, -5);
const FONT: (&str, u32) = ("sans-serif", 14);
const TITLE_FONT: (&str, u32) = ("sans-serif", 17);
const MAX_TICKS: usize = 8;
/// An axis reaches beyond its data by this share of their range.
const MARGIN: f64 = 0.04;
/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLORS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const GRAYS: [RGBColor; 2] = [RGBColor(40, 40, 40), RGBColor(160, 160, 160)];

/// An axis's label and scale. Its range is that of the data.
#[derive(Clone)]
pub struct Axis {
    label: String,
    /// The base of a logarithmic axis, or `None` for a linear one.
    base: Option<f64>,
}

impl Axis {
    /// A linear axis that includes zero.
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), base: None }
    }

    /// A logarithmic axis with ticks at powers of ten.
    pub fn log(label: &str) -> Self {
        Self { label: label.into(), base: Some(10.0) }
    }

    /// A logarithmic axis with ticks at powers of two.
    pub fn log2(label: &str) -> Self {
        Self { label: label.into(), base: Some(2.0) }
    }

    /// Where a value lies along the axis: itself, or its logarithm.
    fn place(&self, value: f64) -> f64 {
        self.base.map_or(value, |base| value.log(base))
    }

    /// The axis with a range that shows all the values.
    fn fit(&self, values: impl Iterator<Item = f64>) -> FittedAxis {
        let is_linear = self.base.is_none();
        let (mut low, mut high) = if is_linear { (0.0, 0.0) } else { (f64::MAX, f64::MIN) };
        for value in values {
            low = low.min(self.place(value));
            high = high.max(self.place(value));
        }
        let margin = if high > low { MARGIN * (high - low) } else { 1.0 };
        let starts_at_zero = is_linear && low == 0.0;
        if !starts_at_zero {
            low -= margin;
        }
        FittedAxis { axis: self.clone(), places: low..high + margin }
    }
}

/// An axis with its range, as a coordinate of plotters.
struct FittedAxis {
    axis: Axis,
    places: Range<f64>,
}

impl Ranged for FittedAxis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.places.clone()).map(&self.axis.place(*value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.max_num_points() == 0 {
            return Vec::new();
        }
        // A logarithmic axis has its ticks at whole powers, if it spans at least two.
        let powers = self.places.start.ceil() as i32..=self.places.end.floor() as i32;
        match (self.axis.base, powers.size_hint().0) {
            (Some(base), count @ 2..) => {
                powers.step_by(count.div_ceil(MAX_TICKS)).map(|power| base.powi(power)).collect()
            }
            _ => RangedCoordf64::from(self.range()).key_points(MAX_TICKS),
        }
    }

    fn range(&self) -> Range<f64> {
        let value = |place| self.axis.base.map_or(place, |base| base.powf(place));
        value(self.places.start)..value(self.places.end)
    }
}

/// The label of a tick. Going through `f32` rounds away the noise in its last digits.
fn tick(value: &f64) -> String {
    if *value == 0.0 || (1e-3..1e5).contains(&value.abs()) {
        format!("{}", *value as f32)
    } else {
        format!("{:e}", *value as f32)
    }
}

struct Series {
    name: String,
    points: Vec<(f64, f64)>,
    measured: bool,
    color: RGBColor,
}

/// One pair of axes, with its legend below.
pub struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
}

impl Plot {
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new() }
    }

    /// Adds measurements, in colour. Points that the axes cannot show are left out.
    pub fn line(&mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(name, points, true, &COLORS);
    }

    /// Adds a formula or a bound, dashed in grey.
    pub fn reference(&mut self, name: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.add(name, points, false, &GRAYS);
    }

    /// Adds a vertical reference as tall as the series so far.
    pub fn mark(&mut self, name: &str, x: f64) {
        let heights = || self.points().map(|(_, y)| y);
        let ends = [heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max)];
        self.reference(name, ends.map(|y| (x, y)));
    }

    fn add(
        &mut self,
        name: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        measured: bool,
        palette: &[RGBColor],
    ) {
        let shown = |&(x, y): &_| self.x.place(x).is_finite() && self.y.place(y).is_finite();
        let points = points.into_iter().filter(shown).collect();
        let earlier = self.series.iter().filter(|series| series.measured == measured).count();
        let color = palette[earlier % palette.len()];
        self.series.push(Series { name: name.into(), points, measured, color });
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> {
        self.series.iter().flat_map(|series| series.points.iter().copied())
    }

    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<()> {
        ensure!(self.points().next().is_some(), "the plot {:?} has no points", self.title);
        let (above, legend) = area.split_vertically(PANEL_HEIGHT);
        let x = self.x.fit(self.points().map(|p| p.0));
        let y = self.y.fit(self.points().map(|p| p.1));
        let mut chart = ChartBuilder::on(&above)
            .caption(&self.title, TITLE_FONT)
            .margin(8)
            .margin_right(20)
            .x_label_area_size(38)
            .y_label_area_size(60)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(RGBColor(230, 230, 230))
            .label_style(FONT)
            .x_desc(&self.x.label)
            .y_desc(&self.y.label)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .draw()?;
        for (index, Series { name, points, measured, color }) in (0..).zip(&self.series) {
            let x = LEGEND_LEFT + index % 2 * LEGEND_COLUMN;
            let y = LEGEND_TOP as i32 + index / 2 * LEGEND_ROW as i32;
            let points = points.iter().copied();
            let sample = [(x, y), (x + SAMPLE_LENGTH, y)];
            let style = color.stroke_width(2);
            if *measured {
                chart.draw_series(LineSeries::new(points, style.filled()).point_size(2))?;
                legend.draw(&PathElement::new(sample, style))?;
            } else {
                chart.draw_series(DashedLineSeries::new(points, 8, 6, style))?;
                legend.draw(&plotters::element::DashedPathElement::new(sample, 8, 4, style))?;
            }
            legend.draw(&Text::new(name.as_str(), (x + NAME_OFFSET.0, y + NAME_OFFSET.1), FONT))?;
        }
        Ok(())
    }
}

/// Writes the plots to one file, two to a row.
pub fn save(path: &Path, plots: &[Plot]) -> Result<()> {
    std::fs::write(path, render(plots)?).with_context(|| format!("writing {}", path.display()))
}

fn render(plots: &[Plot]) -> Result<String> {
    let legend =
        plots.iter().map(|plot| plot.series.len().div_ceil(2)).max().context("no plots")?;
    let rows = plots.len().div_ceil(2);
    let columns = plots.len().min(2);
    let height = PANEL_HEIGHT + LEGEND_ROW * legend as u32 + LEGEND_TOP;
    let mut svg = String::new();
    {
        let size = (PANEL_WIDTH * columns as u32, height * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        for (plot, area) in plots.iter().zip(page.split_evenly((rows, columns))) {
            plot.draw(&area)?;
        }
        page.present()?;
    }
    // Attributes at their default values are a third of the file.
    let defaults = [" opacity=\"1\"", " stroke=\"none\"", " stroke-width=\"1\""];
    Ok(defaults.iter().fold(svg, |svg, attribute| svg.replace(attribute, "")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_escaped_and_unplottable_points_are_left_out() {
        let mut plot = Plot::new("a < b", Axis::log("n"), Axis::linear("time"));
        plot.line("line", [(0.0, 1.0), (10.0, 2.0), (1e6, 3.0), (1e9, f64::NAN)]);
        let svg = render(&[plot]).unwrap();
        assert!(svg.contains("a &lt; b") && svg.contains("\n1e6\n"), "{svg}");
        assert_eq!(svg.matches("<circle").count(), 2);
    }

    #[test]
    fn an_empty_plot_is_an_error() {
        assert!(render(&[Plot::new("empty", Axis::log2("x"), Axis::log("y"))]).is_err());
    }
}
