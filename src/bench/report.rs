//! What a benchmark found, as JSON and as Markdown tables.

use std::io::{self, Write};
use std::time::Duration;

use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct BenchReport {
    pub(super) sets: usize,
    pub(super) edges: usize,
    pub(super) classes: usize,
    pub(super) workers: usize,
    pub(super) load_ms: f64,
    /// Of the whole process, at the end of the load.
    pub(super) peak_bytes: Option<u64>,
    pub(super) scratch_ms: f64,
    /// The size of batch from which refining from scratch is faster, if one was that large.
    pub(super) break_even: Option<usize>,
    pub(super) batches: Vec<Latencies>,
    /// How often the two algorithms were compared.
    pub(super) checks: usize,
}

/// The times of the batches of one size.
#[derive(Serialize)]
pub(super) struct Latencies {
    pub(super) size: usize,
    samples: usize,
    pub(super) median_ms: f64,
    pub(super) p90_ms: f64,
    pub(super) p99_ms: f64,
    pub(super) worst_ms: f64,
    /// How many sets got a new class, on average.
    reclassified: f64,
}

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e6
}

impl Latencies {
    /// There must be a time. `moves` counts the sets reclassified in all of them.
    pub(super) fn of(size: usize, mut times: Vec<Duration>, moves: usize) -> Self {
        times.sort_unstable();
        let samples = times.len();
        let [median_ms, p90_ms, p99_ms, worst_ms] =
            [50, 90, 99, 100].map(|share| milliseconds(times[(samples * share).div_ceil(100) - 1]));
        let reclassified = moves as f64 / samples as f64;
        Self { size, samples, median_ms, p90_ms, p99_ms, worst_ms, reclassified }
    }

    /// Where the medians, joined by straight lines on logarithmic scales, first pass `scratch_ms`.
    pub(super) fn break_even(batches: &[Self], scratch_ms: f64) -> Option<usize> {
        let first = batches.iter().position(|batch| batch.median_ms > scratch_ms)?;
        let (above, Some(below)) = (&batches[first], batches[..first].last()) else {
            return Some(batches[first].size);
        };
        let share = (scratch_ms / below.median_ms).ln() / (above.median_ms / below.median_ms).ln();
        Some((below.size as f64 * (above.size as f64 / below.size as f64).powf(share)).round()
            as usize)
    }
}

impl BenchReport {
    pub(crate) fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", serde_json::to_string(self)?)
    }

    pub(crate) fn write_tables(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { sets, edges, classes, workers, load_ms, scratch_ms, checks, .. } = *self;
        let memory = self.peak_bytes.map_or("not known on this system".to_owned(), |bytes| {
            format!("{} MB, {} bytes an edge", bytes / 1_000_000, bytes / edges as u64)
        });
        let break_even = self
            .break_even
            .map_or("at no size tried".to_owned(), |size| format!("from batches of {size}"));
        for (figure, value) in [
            ("figure", "value".to_owned()),
            (&"-".repeat(16), "-".repeat(48)),
            ("graph", format!("{sets} sets, {edges} edges, {classes} classes")),
            ("workers", workers.to_string()),
            ("maintained load", format!("{load_ms:.1} ms")),
            ("peak memory", memory),
            ("from scratch", format!("{scratch_ms:.3} ms")),
            ("recomputing wins", break_even),
            ("checks passed", checks.to_string()),
        ] {
            writeln!(out, "| {figure:<16} | {value:<48} |")?;
        }
        writeln!(out)?;
        let mut row = |cells: [String; 7]| {
            writeln!(out, "| {} |", cells.map(|cell| format!("{cell:>10}")).join(" | "))
        };
        let heads =
            ["batch", "samples", "median ms", "90th ms", "99th ms", "worst ms", "sets moved"];
        row(heads.map(str::to_owned))?;
        row(heads.map(|_| "---------:".to_owned()))?;
        self.batches.iter().try_for_each(|batch| {
            let [median, p90, p99, worst] =
                [batch.median_ms, batch.p90_ms, batch.p99_ms, batch.worst_ms]
                    .map(|ms| format!("{ms:.3}"));
            let moved = format!("{:.1}", batch.reclassified);
            row([batch.size.to_string(), batch.samples.to_string(), median, p90, p99, worst, moved])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn steady(size: usize, ms: u64) -> Latencies {
        Latencies::of(size, vec![Duration::from_millis(ms)], 0)
    }

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let batch = Latencies::of(1, (1..=200).rev().map(Duration::from_millis).collect(), 0);
        let found = [batch.median_ms, batch.p90_ms, batch.p99_ms, batch.worst_ms];
        assert_eq!(found, [100.0, 180.0, 198.0, 200.0]);
    }

    #[test]
    fn the_break_even_size_lies_between_the_sizes_tried() {
        let batches = [steady(10, 2), steady(1000, 200)];
        let found = [1.0, 50.0, 300.0].map(|scratch| Latencies::break_even(&batches, scratch));
        assert_eq!(found, [Some(10), Some(250), None]);
    }
}
