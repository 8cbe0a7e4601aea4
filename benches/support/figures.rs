//! Statistics, and how they are printed.

/// Measurements of one thing, in order of size.
pub struct Samples(Vec<f64>);

impl FromIterator<f64> for Samples {
    fn from_iter<I: IntoIterator<Item = f64>>(samples: I) -> Self {
        let mut samples = Vec::from_iter(samples);
        samples.sort_by(f64::total_cmp);
        Self(samples)
    }
}

impl Samples {
    pub fn percentile(&self, share: usize) -> f64 {
        self.0[(self.0.len() * share).div_ceil(100) - 1]
    }

    pub fn median(&self) -> f64 {
        self.percentile(50)
    }
}

/// A Markdown table that is printed as its rows come, and ends when it is dropped.
pub struct Table<const COLUMNS: usize>;

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(heads: [&str; COLUMNS]) -> Self {
        println!("| {} |\n|---|{}", heads.join(" | "), "--:|".repeat(COLUMNS - 1));
        Self
    }

    pub fn row(&self, cells: [&str; COLUMNS]) {
        println!("| {} |", cells.join(" | "));
    }
}

impl<const COLUMNS: usize> Drop for Table<COLUMNS> {
    fn drop(&mut self) {
        println!();
    }
}

/// Two or three digits, which is all that a timing is good for.
fn rounded(value: f64) -> String {
    let decimals = [10.0, 1.0, 0.1].iter().filter(|bound| value < **bound).count();
    format!("{value:.decimals$}")
}

pub fn time(ms: f64) -> String {
    if ms < 1e3 { format!("{} ms", rounded(ms)) } else { format!("{} s", rounded(ms / 1e3)) }
}

pub fn ratio(numerator: f64, denominator: f64) -> String {
    format!("{}×", rounded(numerator / denominator))
}

pub fn megabytes(bytes: f64) -> String {
    format!("{} MB", rounded(bytes / 1e6))
}
