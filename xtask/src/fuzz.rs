//! The fuzz targets of fuzz/, and the setting up of cargo-fuzz.

use anyhow::Result;
use clap::{Args, ValueEnum};
use xshell::{Shell, cmd};

#[derive(Debug, Args)]
pub struct Fuzz {
    /// The target to run. The default is each in turn.
    target: Option<Target>,
    /// How long each target runs.
    #[arg(long, value_name = "N", default_value_t = 300, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    /// Leave out AddressSanitizer, which is otherwise used if nightly Rust is installed.
    #[arg(long)]
    no_sanitizer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
#[value(rename_all = "snake_case")]
enum Target {
    /// The algorithms for one dimension, against the definition.
    OneD,
    /// The algorithms for two dimensions and more, against the definition.
    TwoDNd,
    /// The searcher with all its options, against `naive`.
    Searcher,
    /// The readers of pictures and arrays.
    Files,
    /// The parsers of encodings, tables and option values.
    Texts,
}

/// Records of stack frames and of where memory was allocated cost much, and we free nothing by hand.
const SANITIZER_OPTIONS: &str = "detect_stack_use_after_return=0:malloc_context_size=0";

impl Fuzz {
    pub fn run(&self, shell: &Shell) -> Result<()> {
        let works = |command: xshell::Cmd<'_>| command.quiet().ignore_stderr().read().is_ok();
        if !works(cmd!(shell, "cargo fuzz --version")) {
            cmd!(shell, "cargo install --locked cargo-fuzz").run()?;
        }
        let sanitize = !self.no_sanitizer && works(cmd!(shell, "rustup run nightly rustc -V"));
        let (toolchain, sanitizer) =
            if sanitize { (Some("+nightly"), "address") } else { (None, "none") };
        let seconds = self.seconds.to_string();
        for &target in self.target.as_ref().map_or(Target::value_variants(), std::slice::from_ref) {
            let name =
                target.to_possible_value().expect("no target is hidden").get_name().to_owned();
            let max_len = target.max_len().to_string();
            if let Some(tests) = target.seeding_tests() {
                let corpus = shell.create_dir(format!("fuzz/corpus/{name}"))?;
                cmd!(shell, "cargo test --quiet --locked --package gridmatch-io --test formats -- {tests...}")
                    .env("GRIDMATCH_FUZZ_SEEDS", corpus)
                    .run()?;
            }
            // A search compares cells all the time, and no comparison has a magic value to find.
            let untraced = (target == Target::Searcher).then_some("--no-trace-compares");
            cmd!(shell, "cargo {toolchain...} fuzz run --dev --sanitizer {sanitizer} {untraced...} {name} --")
                .args([format!("-max_total_time={seconds}"), format!("-max_len={max_len}")])
                .args([
                    "-len_control=0",
                    "-entropic=0",
                    "-print_funcs=0",
                    "-timeout=300",
                    "-print_final_stats=1",
                ])
                .env("ASAN_OPTIONS", SANITIZER_OPTIONS)
                .run()?;
        }
        Ok(())
    }
}

impl Target {
    fn max_len(self) -> usize {
        if self == Self::Files { 2048 } else { 256 }
    }

    /// The tests whose files are the first inputs. A search target makes a case of any bytes.
    fn seeding_tests(self) -> Option<&'static [&'static str]> {
        match self {
            Self::Files => Some(&[
                "arrays::",
                "jpegs::",
                "mrcs::",
                "parts::",
                "pictures::",
                "series::",
                "tiffs::",
            ]),
            Self::Texts => Some(&["texts::", "tables::"]),
            _ => None,
        }
    }
}
