//! Tables of results.

use std::fs;

use serde::{Deserialize, Serialize};

/// The outcome of a task. One search that fails does not cost the figures of the others.
#[derive(Debug, Default)]
pub struct Report {
    pub sections: Vec<Section>,
    /// What is printed after them, and never recorded.
    pub details: String,
    pub failures: Vec<anyhow::Error>,
}

impl From<Vec<Section>> for Report {
    fn from(sections: Vec<Section>) -> Self {
        Self { sections, ..Self::default() }
    }
}

#[derive(Debug, Deserialize, Serialize)]
pub struct Section {
    pub title: String,
    /// The command, and how to read the figures.
    pub method: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
    #[serde(default = "machine")]
    pub machine: String,
}

impl Section {
    pub fn new(title: &str, method: &str, columns: &[&str]) -> Self {
        let columns = columns.iter().map(|&column| column.into()).collect();
        Self {
            title: title.into(),
            method: method.into(),
            columns,
            rows: Vec::new(),
            machine: machine(),
        }
    }

    /// Adds a row with a name, no figures, and a `note` in its last column.
    pub fn push_untimed(&mut self, name: &str, note: impl ToString) {
        let mut row = vec!["–".to_owned(); self.columns.len() - 1];
        row[0] = name.into();
        row.push(note.to_string());
        self.rows.push(row);
    }

    /// A table whose columns line up in a terminal too.
    pub fn to_markdown(&self) -> String {
        let lines = || std::iter::once(&self.columns).chain(&self.rows);
        let width = |column: usize| {
            lines().map(|line| line[column].chars().count()).max().unwrap_or(0).max(3)
        };
        let widths: Vec<_> = (0..self.columns.len()).map(width).collect();
        let line = |cells: &Vec<String>| {
            cells
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("| {cell:width$} "))
                .collect::<String>()
                + "|\n"
        };
        let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
        let table: String =
            [&self.columns, &rule].into_iter().chain(&self.rows).map(line).collect();
        format!("## {}\n\n{table}\n{}\n", self.title, self.method)
    }
}

fn machine() -> String {
    let info = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        info.lines().find(|line| line.starts_with(name))?.split_once(": ").map(|(_, value)| value)
    };
    let family =
        field("cpu family").map(|family| format!(" (family {family})")).unwrap_or_default();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let level = gridmatch::SimdLevel::available().last().map_or("", |level| level.name());
    format!(
        "{}{family}, {cores} cores, {level}, {}",
        field("model name").unwrap_or(std::env::consts::ARCH),
        std::env::consts::OS
    )
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A number with two or three significant digits.
fn rounded(value: f64) -> String {
    let decimals = [10.0, 1.0, 0.1].iter().filter(|&&limit| value < limit).count();
    format!("{value:.decimals$}")
}

pub fn duration(seconds: f64) -> String {
    if seconds < 1.0 {
        format!("{} ms", rounded(seconds * 1e3))
    } else {
        format!("{} s", rounded(seconds))
    }
}

pub fn ratio(ratio: f64) -> String {
    format!("{}×", rounded(ratio))
}

/// A floor, which says so if `speed` is under it.
pub fn against_floor(speed: Option<f64>, floor: f64) -> String {
    format!("{floor}×{}", if speed.is_some_and(|speed| speed < floor) { ", not met" } else { "" })
}

pub fn size(bytes: u64) -> String {
    format!("{} MB", rounded(bytes as f64 / 1e6))
}
