//! What the program says about itself: algorithms, completions and the manual page.

use std::io::{self, Write};

use clap::CommandFactory;
use clap_mangen::Man;
use gridmatch::Algorithm;
use serde_json::json;

use crate::args::Cli;

pub fn algorithms(out: &mut dyn Write, json: bool) -> io::Result<()> {
    for algorithm in Algorithm::ALL {
        let (name, summary) = (algorithm.name(), algorithm.summary());
        let (accepts, bounds) = (algorithm.accepts(), algorithm.bounds());
        if json {
            writeln!(
                out,
                "{}",
                json!({ "name": name, "summary": summary, "accepts": accepts, "bounds": bounds })
            )?;
        } else {
            writeln!(out, "{name}\n  {summary}\n  accepts: {accepts}\n  bounds:  {bounds}")?;
        }
    }
    Ok(())
}

pub fn completions(out: &mut dyn Write, shell: clap_complete::Shell) -> io::Result<()> {
    // The generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "gridmatch", &mut script);
    out.write_all(&script)
}

/// One page, with a section for each command.
pub fn man(out: &mut dyn Write) -> io::Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let page = Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    for command in program.get_subcommands_mut() {
        let help = command.clone().after_help(None).term_width(72).render_long_help();
        verbatim(
            out,
            &format!("GRIDMATCH {}", command.get_name().to_uppercase()),
            &help.to_string(),
        )?;
    }
    let examples = program.get_after_help().map(ToString::to_string).unwrap_or_default();
    verbatim(out, "EXAMPLES", examples.trim_start_matches("Examples:\n"))
}

fn verbatim(out: &mut dyn Write, heading: &str, text: &str) -> io::Result<()> {
    writeln!(out, ".SH \"{heading}\"\n.nf")?;
    for line in text.lines() {
        writeln!(out, "\\&{}", line.trim_end().replace('\\', "\\e").replace('-', "\\-"))?;
    }
    writeln!(out, ".fi")
}
