//! `-p` and `-e`, in the order in which they were typed. That order breaks ties between matches.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches, ValueHint};

#[derive(Clone)]
pub enum Given {
    Path(PathBuf),
    Text(String),
}

pub struct GivenPatterns(pub Vec<Given>);

#[derive(Args)]
struct Options {
    /// A pattern, or a folder of them; repeat it to search for several in one pass
    #[arg(short, long, value_name = "PATTERN", value_hint = ValueHint::AnyPath)]
    pattern: Vec<PathBuf>,

    /// A typed pattern, read as a text file would be; it can be repeated, and mixed with -p
    #[arg(short = 'e', long, value_name = "TEXT", allow_hyphen_values = true)]
    text: Vec<String>,
}

impl Args for GivenPatterns {
    fn augment_args(command: Command) -> Command {
        Options::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Options::augment_args_for_update(command)
    }
}

impl FromArgMatches for GivenPatterns {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let Options { pattern, text } = Options::from_arg_matches(matches)?;
        let places = |option| matches.indices_of(option).into_iter().flatten();
        let paths = places("pattern").zip(pattern.into_iter().map(Given::Path));
        let texts = places("text").zip(text.into_iter().map(Given::Text));
        let mut all = Vec::from_iter(paths.chain(texts));
        all.sort_by_key(|&(place, _)| place);
        Ok(Self(all.into_iter().map(|(_, given)| given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}
