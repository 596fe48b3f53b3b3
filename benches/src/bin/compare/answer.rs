//! What a search returned, whoever made it.

use serde::Deserialize;

/// A match as its end, then its distance.
pub type Row = Vec<usize>;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub seconds: f64,
    pub matches: Vec<Found>,
    /// Samples of a score map, with none where it has no score.
    pub map: Vec<Option<f64>>,
}

/// A match. The peers give only its box.
#[derive(Debug, Deserialize, PartialEq)]
pub struct Found {
    pub start: Vec<usize>,
    pub end: Vec<usize>,
    #[serde(default)]
    pub distance: usize,
    pub score: Option<f64>,
    pub degrees: Option<f64>,
    pub scale: Option<f64>,
}

impl Found {
    pub fn row(&self) -> Row {
        [&self.end[..], &[self.distance]].concat()
    }
}

/// Whether two scores agree as far as scores are promised to be right.
pub fn is_same_score(a: Option<f64>, b: Option<f64>) -> bool {
    a.zip(b).map_or(a == b, |(a, b)| (a - b).abs() <= 1e-6)
}
