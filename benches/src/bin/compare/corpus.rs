//! A folder of jobs with their right answers: `cases.json`, and the files that it names.

use std::path::Path;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

/// A match as its end, then its distance.
pub type Row = Vec<usize>;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Case {
    pub name: String,
    /// The command line, from `find` on.
    pub args: Vec<String>,
    pub matches: Vec<Row>,
    #[serde(default)]
    pub any_order: bool,
    #[serde(default)]
    pub peers: Vec<String>,
    /// The least speed that will do, as a multiple of the fastest peer's.
    pub floor: Option<f64>,
}

impl Case {
    pub fn read_all(folder: &Path) -> Result<Vec<Self>> {
        let path = folder.join("cases.json");
        let json =
            std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        serde_json::from_slice(&json).with_context(|| format!("cannot parse {}", path.display()))
    }

    /// The patterns, then the text. Files come before any option but `-p`.
    pub fn files(&self) -> Vec<&str> {
        let words = self.args.iter().skip(1).map(String::as_str).filter(|&word| word != "-p");
        words.take_while(|word| !word.starts_with('-')).collect()
    }

    /// The word after `option`.
    pub fn value_of(&self, option: &str) -> Option<&str> {
        self.args.iter().skip_while(|word| *word != option).nth(1).map(String::as_str)
    }

    pub fn is_answered_by(&self, mut found: Vec<Row>) -> bool {
        let mut expected = self.matches.clone();
        if self.any_order {
            found.sort();
            expected.sort();
        }
        found == expected
    }
}
