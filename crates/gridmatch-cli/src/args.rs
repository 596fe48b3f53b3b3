//! The command line. Doc comments here are the help text.
//!
//! Numeric options allow hyphen values, or clap would take `-1` or `-5%` for an unknown option.

use std::path::PathBuf;

use clap::{Args, ColorChoice, Parser, Subcommand, ValueHint};
use gridmatch::{
    Algorithm, Alpha, Angles, MaxErrors, Model, Orient, Overlap, Polarity, Scales, SearcherBuilder,
    SimdLevel,
};
use gridmatch_io::{DecimalMark, Reader};

use crate::given::GivenPatterns;
use crate::values::{self, Region, one_of};

const EXAMPLES: &str = "\
Examples:
  gridmatch find icon.png screen.png                  Find an icon exactly
  gridmatch find icon.png capture.jpg -s 0.9          Find what looks the same
  gridmatch find button.png capture.jpg --verify      Be sure that it is the same
  gridmatch find icon.png screen.png -k 5%            Let 5% of its pixels differ
  gridmatch find icon.png zoomed.png -m ncc --scale 0.5:2 --best 1
  gridmatch find part.png tray.png -s 0.9 --angle any --no-overlap
  gridmatch find -p ok.png -p cancel.png shots/       Two patterns, in a whole folder
  gridmatch find -e GATTACA genome.fa -m ks -k 1      Typed text, in each record
  gridmatch find block.npy brain.nii.gz -k 2% --json  A block in a volume, as JSON
  gridmatch find stamp.png fax.tif -m rc -k 60        Allow lost rows and columns

Exit status: 0 if something was found, 1 if not, 2 on an error.";

/// Finds a small picture, array, text or table in a large one, exactly, with errors or by score
#[derive(Parser)]
#[command(name = "gridmatch", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// When to use colour
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 900)]
    pub color: ColorChoice,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print every place where a pattern occurs
    #[command(after_help = EXAMPLES, args_override_self = true, override_usage = "\
        gridmatch find [OPTIONS] PATTERN FILE...\n       \
        gridmatch find [OPTIONS] -p PATTERN [-p PATTERN]... FILE...\n       \
        gridmatch find [OPTIONS] -e TEXT [-e TEXT]... FILE...")]
    Find(Box<Find>),
    /// Print the number of errors between two whole files, or their score
    #[command(args_override_self = true)]
    Distance(Distance),
    /// List the algorithms, what each accepts, and its bounds
    Algorithms {
        /// Print one JSON object for each algorithm
        #[arg(long)]
        json: bool,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete for
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Args)]
pub struct Distance {
    /// One file
    pub a: PathBuf,
    /// The other file
    pub b: PathBuf,
    /// Print {"distance":N}, and under ncc and ccc "score" too
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub cells: Cells,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Find {
    /// The pattern, unless -p or -e gives it, then the files and folders to search; - is standard input
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,

    #[command(flatten)]
    pub patterns: GivenPatterns,

    /// The most errors in a match: a number, or a percentage of the non-wildcard cells [default: 0]
    #[arg(short = 'k', long, value_name = "N|P%", allow_hyphen_values = true)]
    #[arg(value_parser = values::parsed::<MaxErrors>)]
    pub max_errors: Option<MaxErrors>,

    /// The least score of a match, from -1 to 1; without --model it means ncc
    ///
    /// Under ncc and ccc the default is 0.9, or none with --best. There -k is a further condition,
    /// and has no default.
    #[arg(short = 's', long, value_name = "S", allow_hyphen_values = true)]
    #[arg(value_parser = values::score)]
    pub min_score: Option<f64>,

    /// Keep a match only if blur, noise or compression explains every difference
    ///
    /// Another character, tick, icon, shade or colour rejects it. Alone it means ncc, a least score
    /// of 0.7 (0.55 at another size), and one match for each object.
    #[arg(long)]
    pub verify: bool,

    /// As --verify, with this limit on a match's worst local difference [default: 1]
    #[arg(long, value_name = "F", allow_hyphen_values = true, value_parser = values::flaw)]
    pub max_flaw: Option<f64>,

    #[command(flatten)]
    pub cells: Cells,
    #[command(flatten)]
    pub forms: Forms,
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub engine: Engine,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Comparing cells")]
pub struct Cells {
    /// What counts as an error, or which score [default: hamming]
    ///
    /// hamming: a cell that differs. ks: also a cell inserted or deleted within a row. r, c: also
    /// a whole row, or a whole column. rc: rows and columns, and slices in more dimensions.
    /// ncc: normalised correlation, which forgives noise, blur, brightness and contrast. ccc:
    /// concordance, which forgives noise and blur, but not a dimmed or greyed twin.
    #[arg(short, long, value_parser = one_of(Model::ALL, Model::name))]
    pub model: Option<Model>,

    /// Cells match if every channel differs by at most this
    #[arg(short, long, value_name = "T", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = values::tolerance)]
    pub tolerance: f64,

    /// Compare colours as grey
    #[arg(long)]
    pub gray: bool,

    /// Ignore letter case in text files and tables
    #[arg(short, long)]
    pub ignore_case: bool,

    /// Read every TIFF as an array: its stored numbers, with the axes that its description records
    #[arg(long)]
    pub as_array: bool,

    /// The last axis of an array file is its channels
    #[arg(long)]
    pub channels: bool,

    /// Those channels are in blue, green, red order
    #[arg(long, requires = "channels")]
    pub bgr: bool,

    /// How to read 1,234 or 1.234 in a table whose other numbers do not settle it
    #[arg(long, value_name = "MARK", value_parser = one_of(DecimalMark::ALL, DecimalMark::name))]
    pub decimal_mark: Option<DecimalMark>,

    /// What to call standard input; tables, FASTA and TGA are known by their names
    #[arg(long, value_name = "NAME", default_value = "-", hide_default_value = true)]
    pub stdin_name: String,
}

#[derive(Args)]
#[command(next_help_heading = "The pattern")]
pub struct Forms {
    /// Pattern cells where FILE is 0 match anything
    #[arg(long, value_name = "FILE")]
    pub mask: Option<PathBuf>,

    /// Pattern cells equal to V match anything: a character, a number or #rrggbb
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    pub wildcard: Vec<String>,

    /// Whether pattern pixels that are not opaque match anything, or alpha is compared or ignored
    #[arg(long, value_name = "USE", default_value = "mask")]
    #[arg(value_parser = one_of(Alpha::ALL, Alpha::name))]
    pub alpha: Alpha,

    /// Whether the pattern's negative matches too, as in a dark theme; either needs ncc
    #[arg(long, value_name = "WHICH", default_value = "same")]
    #[arg(value_parser = one_of(Polarity::ALL, Polarity::name))]
    pub polarity: Polarity,

    /// Also search for the pattern's quarter turns, or for those and their mirror images
    #[arg(long, value_name = "TURNS", value_parser = one_of(Orient::ALL, Orient::name))]
    pub orient: Option<Orient>,

    /// Search for the pattern at these sizes, as in 1,1.5,2, or at a range of them, as in 0.75:2
    #[arg(long, value_name = "S,...|A:B[:STEP]", allow_hyphen_values = true)]
    #[arg(value_parser = values::parsed::<Scales>)]
    pub scale: Vec<Scales>,

    /// Search for the pattern at these clockwise turns, in degrees: any, 0,45,90 or -30:30
    #[arg(long, value_name = "any|D,...|A:B[:STEP]", allow_hyphen_values = true)]
    #[arg(value_parser = values::parsed::<Angles>, conflicts_with = "orient")]
    pub angle: Option<Angles>,
}

#[derive(Args)]
#[command(next_help_heading = "Choosing matches")]
pub struct Selection {
    /// Search only this slice, in array order: rows, then columns
    #[arg(long, value_name = "A:B,C:D", value_parser = values::region, allow_hyphen_values = true)]
    pub region: Option<Region>,

    /// Of matches that overlap, keep the best
    #[arg(long)]
    pub no_overlap: bool,

    /// As --no-overlap, where matches overlap only if they share over this much of the smaller
    #[arg(long, value_name = "P%", allow_hyphen_values = true)]
    #[arg(value_parser = values::parsed::<Overlap>)]
    pub max_overlap: Option<Overlap>,

    /// The N best matches of each file, best first; without -k or -s, there is no limit
    #[arg(long, value_name = "N", value_parser = values::positive, allow_hyphen_values = true)]
    pub best: Option<usize>,

    /// Stop after N matches in each file
    #[arg(long, value_name = "N", value_parser = values::count, allow_hyphen_values = true)]
    pub max_count: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Print one JSON object for each match
    #[arg(long)]
    pub json: bool,

    /// Print only the number of matches in each file that has any
    #[arg(short, long)]
    pub count: bool,

    /// Print nothing, and stop at the first match
    #[arg(short, long)]
    pub quiet: bool,

    /// Add the box that each match really covers, and its edits
    #[arg(long)]
    pub align: bool,

    /// Say on standard error why each pattern without a match has none
    ///
    /// It gives the closest place, and tries another size, the other polarity, red and blue swapped,
    /// grey, and a place cut by the border. With --annotate it draws the difference.
    #[arg(long)]
    pub explain: bool,

    /// Draw the matches on the text, with their names and scores
    #[arg(long, value_name = "OUT.png", value_parser = values::ending_in(&["png"]))]
    pub annotate: Option<PathBuf>,

    /// Write the distance or the score at every end, as a heat map (.png) or an array (.npy)
    #[arg(long, value_name = "OUT", value_parser = values::ending_in(&["png", "npy"]))]
    pub map: Option<PathBuf>,

    /// Say what ran and how long it took, on standard error
    #[arg(long)]
    pub stats: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Engine")]
pub struct Engine {
    /// Run this algorithm or fail; `gridmatch algorithms` lists them
    #[arg(long, value_name = "NAME", hide_possible_values = true)]
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    pub algorithm: Option<Algorithm>,

    /// Use these vector instructions or fail
    #[arg(long, value_name = "LEVEL", value_parser = one_of(SimdLevel::ALL, SimdLevel::name))]
    pub simd: Option<SimdLevel>,

    /// Use this many threads
    #[arg(long, value_name = "N", value_parser = values::positive, allow_hyphen_values = true)]
    pub threads: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// The most working memory, as in 512M or 8G [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, allow_hyphen_values = true)]
    pub max_memory: Option<usize>,

    /// The most memory for the decoded cells of one file [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = values::size, allow_hyphen_values = true)]
    pub max_decoded: Option<usize>,
}

impl Cells {
    pub fn configure(&self, builder: SearcherBuilder, limits: &Limits) -> SearcherBuilder {
        let builder = self
            .model
            .into_iter()
            .fold(builder, SearcherBuilder::model)
            .tolerance(self.tolerance)
            .gray(self.gray);
        limits.max_memory.into_iter().fold(builder, SearcherBuilder::max_memory)
    }

    pub fn reader(&self, limits: &Limits) -> Reader {
        let reader = Reader::new()
            .as_array(self.as_array)
            .channels(self.channels)
            .bgr(self.bgr)
            .gray(self.gray)
            .ignore_case(self.ignore_case)
            .tolerance(self.tolerance);
        let reader = self.decimal_mark.into_iter().fold(reader, Reader::decimal_mark);
        let reader = limits.max_decoded.into_iter().fold(reader, Reader::max_decoded);
        limits.max_memory.into_iter().fold(reader, Reader::max_memory)
    }
}
