//! The `gridmatch` program. It parses and prints; the libraries read and search.

#![forbid(unsafe_code)]

mod args;
mod console;
mod distance;
mod escape;
mod failure;
mod find;
mod given;
#[cfg(windows)]
mod globs;
mod heat;
mod inputs;
mod manual;
mod shell;
mod status;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::args::{Cli, Command};
use crate::console::Console;
use crate::escape::Plain;
use crate::failure::Failure;
use crate::status::Status;

fn main() -> ExitCode {
    let parsed = Cli::try_parse();
    let console = Console::new(parsed.as_ref().map(|cli| cli.color).unwrap_or_default());
    let outcome = match parsed {
        Ok(cli) => run(cli.command, &console),
        Err(usage) => explain(&usage),
    };
    let flushed = console.flush().map_err(Failure::Output);
    let status = match flushed.and(outcome) {
        Ok(status) => status,
        // The reader has all that it wanted.
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => Status::Success,
        Err(failure) => {
            console.error(&failure);
            Status::Error
        }
    };
    ExitCode::from(status as u8)
}

fn run(command: Command, console: &Console) -> Result<Status, Failure> {
    #[cfg(windows)]
    let command = globs::expanded(command);
    match &command {
        Command::Find(args) => return find::run(args, console),
        Command::Distance(args) => distance::run(args, console)?,
        Command::Algorithms { json } => console.print(|out| manual::algorithms(out, *json))?,
        Command::Completions { shell } => console.print(|out| manual::completions(out, *shell))?,
        Command::Man => console.print(|out| manual::man(out))?,
    }
    Ok(Status::Success)
}

/// Prints the help, the version, or what is wrong with the command line.
fn explain(usage: &clap::Error) -> Result<Status, Failure> {
    if !usage.use_stderr() {
        usage.print()?;
        return Ok(Status::Success);
    }
    // The message quotes what was typed.
    for line in usage.to_string().lines() {
        let _ = writeln!(io::stderr(), "{}", Plain(line));
    }
    Ok(Status::Error)
}
