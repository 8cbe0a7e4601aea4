//! Latency against the size of a batch, as SVG.

use std::io::{self, Write};

use plotters::prelude::*;

use super::report::{BenchReport, Latencies};

type Statistic = fn(&Latencies) -> f64;

const CURVES: [(&str, Statistic, RGBColor); 4] = [
    ("median", |batch| batch.median_ms, RGBColor(0, 84, 159)),
    ("90th percentile", |batch| batch.p90_ms, RGBColor(86, 180, 233)),
    ("99th percentile", |batch| batch.p99_ms, RGBColor(230, 159, 0)),
    ("worst", |batch| batch.worst_ms, RGBColor(213, 94, 0)),
];

impl BenchReport {
    pub(crate) fn write_plot(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        // XML cannot carry control characters, even escaped.
        let title = title.replace(char::is_control, " ");
        let mut svg = String::new();
        self.draw(&mut svg, &title).map_err(|error| io::Error::other(error.to_string()))?;
        out.write_all(svg.as_bytes())
    }

    fn draw(&self, svg: &mut String, title: &str) -> Result<(), Box<dyn std::error::Error>> {
        let page = SVGBackend::with_string(svg, (720, 440)).into_drawing_area();
        page.fill(&WHITE)?;
        let largest = self.batches.last().map_or(1, |batch| batch.size).max(10) as f64;
        let times = || self.batches.iter().flat_map(|batch| [batch.median_ms, batch.worst_ms]);
        let lowest = times().fold(self.scratch_ms, f64::min).max(1e-6).log10().floor();
        let highest = times().fold(self.scratch_ms, f64::max).log10().ceil().max(lowest + 1.0);
        let (left, right) = (0.8, largest * 1.25);
        let mut chart = ChartBuilder::on(&page)
            .caption(
                format!("{title}: {} sets, {} edges", self.sets, self.edges),
                ("sans-serif", 20),
            )
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(64)
            .build_cartesian_2d(
                (left..right).log_scale(),
                (10_f64.powf(lowest)..10_f64.powf(highest)).log_scale(),
            )?;
        let plain = |value: &f64| ((value * 1e6).round() / 1e6).to_string();
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 15))
            .x_desc("edits in a batch")
            .y_desc("milliseconds")
            .x_label_formatter(&plain)
            .y_label_formatter(&plain)
            .draw()?;
        let curves = CURVES.map(|(name, statistic, colour)| {
            let points = self.batches.iter().map(|batch| (batch.size as f64, statistic(batch)));
            (name, points.collect(), colour, 3)
        });
        let scratch = vec![(left, self.scratch_ms), (right, self.scratch_ms)];
        for (name, points, colour, dot) in
            curves.into_iter().chain([("from scratch", scratch, BLACK, 0)])
        {
            let style = colour.filled().stroke_width(2);
            chart
                .draw_series(LineSeries::new(points, style).point_size(dot))?
                .label(name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerRight)
            .label_font(("sans-serif", 15))
            .background_style(WHITE.mix(0.8))
            .border_style(BLACK.mix(0.3))
            .draw()?;
        Ok(page.present()?)
    }
}
