//! The recorded results, and the page that is generated from them.

use std::fs;
use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::report::Section;
use crate::{against, tail, winners};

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
        page += &format!("\n{}", against::METHOD);
        Ok(fs::write(root.join("../docs/performance.md"), page)?)
    }
}
