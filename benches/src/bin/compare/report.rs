//! Tables of results, and the page that is generated from the recorded ones.

use std::fs;
use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::{tail, winners};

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

/// The last recorded run of each section.
#[derive(Default, Deserialize, Serialize)]
pub struct Record {
    sections: Vec<Section>,
}

impl Record {
    /// Replaces or adds `sections`, and writes the page and its plot.
    pub fn update(sections: Vec<Section>) -> Result<()> {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let path = root.join("recorded.json");
        let mut record: Self = if path.exists() {
            serde_json::from_slice(&fs::read(&path)?)?
        } else {
            Self::default()
        };
        for section in sections {
            match record.sections.iter_mut().find(|old| old.title == section.title) {
                Some(old) => *old = section,
                // The tail belongs beside the jobs, which come first.
                None if section.title == tail::TITLE => {
                    record.sections.insert(record.sections.len().min(1), section);
                }
                None => record.sections.push(section),
            }
        }
        fs::write(path, serde_json::to_string_pretty(&record)? + "\n")?;

        let first_machine = record.sections.first().map_or("", |section| &section.machine);
        let mut page = format!(
            "# Performance\n\n`cargo xtask bench --record` writes this page from `benches/recorded.json`. \
             Times on a shared machine are noisy, so compare the ratios within a table.\n\nMachine: {first_machine}.\n"
        );
        for section in &record.sections {
            if section.title == winners::TITLE {
                fs::write(root.join("../docs/winners.svg"), winners::plot(section))?;
                page += &format!(
                    "\n## {}\n\n![The fastest algorithm for each search](winners.svg)\n\n{}\n",
                    section.title, section.method
                );
            } else {
                page += &format!("\n{}", section.to_markdown());
            }
            if section.machine != first_machine {
                page += &format!("\nMeasured on: {}.\n", section.machine);
            }
        }
        Ok(fs::write(root.join("../docs/performance.md"), page)?)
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
