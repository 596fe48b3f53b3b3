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

impl Answer {
    /// Whether both have the same matches in the same order, and the same map.
    pub fn agrees_with(&self, other: &Self) -> bool {
        let same_match = |(a, b): (&Found, &Found)| {
            (&a.start, a.row(), a.degrees, a.scale) == (&b.start, b.row(), b.degrees, b.scale)
                && is_same_score(a.score, b.score)
        };
        (self.matches.len(), self.map.len()) == (other.matches.len(), other.map.len())
            && self.matches.iter().zip(&other.matches).all(same_match)
            && self.map.iter().zip(&other.map).all(|(&a, &b)| is_same_score(a, b))
    }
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

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json};

    use super::*;

    #[test]
    fn answers_agree_only_in_all_but_their_time_and_the_rounding_of_scores() {
        let answer = |end: usize, score: f64, degrees: f64| -> Answer {
            let found = json!({"start": [0], "end": [end], "score": score, "degrees": degrees});
            from_value(json!({"seconds": score, "matches": [found]})).unwrap()
        };
        let first = answer(4, 0.9, 0.0);
        assert!(first.agrees_with(&answer(4, 0.900_000_5, 0.0)));
        for other in
            [answer(5, 0.9, 0.0), answer(4, 0.91, 0.0), answer(4, 0.9, 3.0), Answer::default()]
        {
            assert!(!first.agrees_with(&other), "{other:?}");
        }
    }
}
