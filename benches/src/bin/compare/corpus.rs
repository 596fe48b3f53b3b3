//! A folder of jobs with their right answers: `cases.json`, and the files that it names.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::answer::{Answer, Found, Row, is_same_score};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Case {
    pub name: String,
    /// The command line, from `find` on.
    pub args: Vec<String>,
    pub matches: Vec<Row>,
    /// None, or one for each of `matches`.
    #[serde(default)]
    pub scores: Vec<f64>,
    /// In place of `matches`, where they depend on how a pose is resampled.
    #[serde(default)]
    pub places: Vec<Place>,
    /// If the job is to make the score map. `matches` then holds its peak, for the peers.
    pub map: Option<Map>,
    #[serde(default)]
    pub any_order: bool,
    #[serde(default)]
    pub peers: Vec<String>,
    /// The least speed that will do, as a multiple of the fastest peer's.
    pub floor: Option<f64>,
    /// The speed to aim for, likewise.
    pub goal: Option<f64>,
}

/// Where a pattern was planted.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Place {
    pub center: Vec<f64>,
    pub radius: f64,
    pub degrees: Option<f64>,
    pub scale: Option<f64>,
}

/// Every `step`th cell of a score map.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Map {
    pub step: usize,
    pub scores: Vec<Option<f64>>,
}

impl Place {
    fn is_center_of(&self, found: &Found) -> bool {
        let center = found.start.iter().zip(&found.end).map(|(a, b)| (a + b) as f64 / 2.0);
        center.zip(&self.center).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt() <= self.radius
    }

    /// Whether `found` is here, within 3° and 8% of the pose.
    fn holds(&self, found: &Found) -> bool {
        let turn = found.degrees.unwrap_or(0.0) - self.degrees.unwrap_or(0.0);
        let size = found.scale.unwrap_or(1.0) / self.scale.unwrap_or(1.0);
        self.is_center_of(found)
            && ((turn + 180.0).rem_euclid(360.0) - 180.0).abs() <= 3.0
            && (size - 1.0).abs() <= 0.08
    }
}

impl Case {
    pub fn read_all(folder: &Path) -> Result<Vec<Self>> {
        let path = folder.join("cases.json");
        let json =
            std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        serde_json::from_slice(&json).with_context(|| format!("cannot parse {}", path.display()))
    }

    pub fn write_all(folder: &Path, cases: &[Self]) -> Result<()> {
        Ok(std::fs::write(folder.join("cases.json"), serde_json::to_vec(cases)?)?)
    }

    /// The patterns, then the text. Files come before any option but `-p`.
    pub fn files(&self) -> Vec<&str> {
        let words = self.args.iter().skip(1).map(String::as_str).filter(|&word| word != "-p");
        words.take_while(|word| !word.starts_with('-')).collect()
    }

    pub fn has(&self, option: &str) -> bool {
        self.args.iter().any(|word| word == option)
    }

    /// The word after `option`, or what follows its `=`.
    pub fn value_of(&self, option: &str) -> Option<&str> {
        let mut words = self.args.iter().flat_map(|word| word.splitn(2, '='));
        words.find(|&word| word == option).and(words.next())
    }

    /// Whether its model is one of the scores.
    pub fn is_scored(&self) -> bool {
        self.has("-s") || matches!(self.value_of("-m"), Some("ncc" | "ccc"))
    }

    /// Says what is wrong with an answer of ours.
    pub fn check(&self, answer: &Answer) -> Result<()> {
        let found = &answer.matches;
        if let Some(Map { scores, .. }) = &self.map {
            let agree = scores.iter().zip(&answer.map).all(|(&a, &b)| is_same_score(a, b));
            ensure!(agree && scores.len() == answer.map.len(), "the map is wrong");
            return Ok(());
        }
        if !self.places.is_empty() {
            let is_found = |place: &Place| found.iter().any(|found| place.holds(found));
            ensure!(
                found.len() == self.places.len() && self.places.iter().all(is_found),
                "expected {:?}, and found {} matches, from {:?}",
                self.places,
                found.len(),
                found.first()
            );
            return Ok(());
        }
        let scores = self.scores.iter().copied().map(Some).chain(std::iter::repeat(None));
        let mut expected: Vec<_> = self.matches.iter().zip(scores).collect();
        let mut found: Vec<_> = found.iter().collect();
        if self.any_order {
            expected.sort_by_key(|&(row, _)| row);
            found.sort_by_key(|found| found.row());
        }
        ensure!(found.len() == expected.len(), "{} matches, not {}", found.len(), expected.len());
        for (found, (row, score)) in found.into_iter().zip(expected) {
            ensure!(found.row() == *row, "expected {row:?}, and found {found:?}");
            ensure!(
                score.is_none() || is_same_score(found.score, score),
                "expected the score {score:?}, and found {found:?}"
            );
        }
        Ok(())
    }

    /// Whether a peer found something, and only places that are right.
    pub fn is_located_by(&self, answer: &Answer) -> bool {
        let is_right = |found: &Found| {
            self.matches.iter().any(|row| row.starts_with(&found.end))
                || self.places.iter().any(|place| place.is_center_of(found))
        };
        !answer.matches.is_empty() && answer.matches.iter().all(is_right)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, from_value, json};

    use super::*;

    fn accepts(mut case: Value, answer: Value) -> bool {
        (case["name"], case["args"]) = (json!(""), json!([]));
        from_value::<Case>(case).unwrap().check(&from_value(answer).unwrap()).is_ok()
    }

    #[test]
    fn a_score_is_held_to_a_millionth() {
        let case = json!({"matches": [[4, 2]], "scores": [0.9]});
        let answer =
            |score| json!({"matches": [{"start": [0], "end": [4], "distance": 2, "score": score}]});
        assert!(accepts(case.clone(), answer(0.900_000_5)));
        assert!(!accepts(case.clone(), answer(0.900_002)));
        assert!(!accepts(case, json!({})));
    }

    #[test]
    fn a_place_needs_its_centre_and_its_turn() {
        let case = json!({"matches": [], "places": [{"center": [2], "radius": 1, "degrees": 1}]});
        let answer =
            |end, turn| json!({"matches": [{"start": [0], "end": [end], "degrees": turn}]});
        assert!(accepts(case.clone(), answer(5, 359)));
        assert!(!accepts(case.clone(), answer(7, 1)));
        assert!(!accepts(case, answer(4, 5)));
    }

    #[test]
    fn a_map_has_scores_only_where_the_pattern_fits() {
        let case = json!({"matches": [], "map": {"step": 1, "scores": [null, 0.5]}});
        assert!(accepts(case.clone(), json!({"map": [null, 0.5]})));
        assert!(!accepts(case.clone(), json!({"map": [0.0, 0.5]})));
        assert!(!accepts(case, json!({"map": [null]})));
    }
}
