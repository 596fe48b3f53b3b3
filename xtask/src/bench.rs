//! The benchmarks, and the setting up of their peers.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use xshell::{Shell, cmd};

use crate::venv::{self, target_dir};
use crate::{other_build, python};

#[derive(Debug, Args)]
pub struct Bench {
    /// What to run [default: jobs; against another build, jobs and tail].
    parts: Vec<Part>,
    /// In place of our own inputs: a folder with a cases.json for the jobs, or with
    /// screen-1080p.png, photo.png and scan.png for the tail.
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run only the jobs or criterion benchmarks whose names contain this, this family of the tail, or the cliff of this number.
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Time this commit in place of the peers. It is built under target/, once.
    #[arg(long, value_name = "REV", conflicts_with = "record")]
    against: Option<String>,
    /// Likewise, a `warm` program that is built already.
    #[arg(long, value_name = "FILE", conflicts_with_all = ["record", "against"])]
    against_program: Option<PathBuf>,
    /// The most times that a search is timed [default: 15, but 3 in the tail against OpenCV].
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// The seed of the tail, the cliffs and the workloads [default: 1].
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// The searches in each family of the tail [default: 30], or among the cliffs [default: 200].
    #[arg(long, value_name = "N")]
    count: Option<u32>,
    /// When a search of the tail or the cliffs is stopped [default: 10].
    #[arg(long, value_name = "SECONDS")]
    cap: Option<f64>,
    /// Keep the results, and write docs/performance.md again.
    #[arg(long)]
    record: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Part {
    /// Real searches, against the peers.
    Jobs,
    /// Random searches of eight families, against OpenCV.
    Tail,
    /// Whole jobs by score from Python, against OpenCV.
    Workloads,
    /// Random searches by score, to find those that cost many times a plain map. It records nothing.
    Cliffs,
    /// What each stage is worth: the jobs and the tail, with one switched off at a time.
    Choices,
    /// What a second thread gains, beside a loop that is known to scale.
    Threads,
    /// The planner against forced engines, and which algorithm wins where.
    Sweep,
    /// Huge and repetitive inputs. It writes 1 GB under target/ for a while.
    Stress,
    /// The criterion benchmarks of each layer and algorithm.
    Layers,
    /// Each layer alone, against textbook code and a peer. It records to docs/layer-speed.md.
    Alone,
    /// What a call from Python costs over the same call in Rust.
    Python,
    /// A Zarr volume on Dask workers of 512 MB. It writes 4 GB under target/ for a while.
    Dask,
    /// The copies that --verify finds and the near twins that it lets through, for docs/models.md.
    Twins,
}

impl Bench {
    pub fn run(&self, shell: &Shell) -> Result<()> {
        if self.against.is_some() || self.against_program.is_some() {
            return self.run_against(shell);
        }
        let parts = if self.parts.is_empty() { &[Part::Jobs][..] } else { &self.parts };
        if parts.iter().any(|part| !matches!(part, Part::Alone | Part::Twins)) {
            build(shell)?;
        }
        for part in parts {
            match part {
                Part::Jobs => {
                    let peers = [python_peers(shell), rust_peers(shell)].concat();
                    self.compare(shell, &[peers, vec!["jobs".into()]].concat())?;
                }
                Part::Tail => {
                    self.compare(shell, &[python_peers(shell), vec!["tail".into()]].concat())?
                }
                Part::Workloads => {
                    let values = self.values().into_iter().filter(|value| {
                        !value.starts_with("--count") && !value.starts_with("--cap")
                    });
                    self.script(
                        shell,
                        "workloads.py",
                        &Vec::from_iter(values.map(OsString::from)),
                    )?;
                }
                Part::Cliffs => {
                    let program = target_dir(shell).join("release/cliffs");
                    cmd!(shell, "{program}").args(self.values()).run()?;
                }
                Part::Choices => self.compare(shell, &["choices".into()])?,
                Part::Threads => self.compare(shell, &["threads".into()])?,
                Part::Sweep => self.compare(shell, &["sweep".into()])?,
                Part::Stress => self.compare(shell, &["stress".into()])?,
                Part::Python => {
                    self.script(
                        shell,
                        "call_cost.py",
                        &[python::call_cost_program(shell)?.into()],
                    )?;
                }
                Part::Dask => self.script(shell, "dask_volume.py", &[])?,
                Part::Twins => {
                    let folder = shell.create_dir(target_dir(shell).join("bench"))?;
                    python::bench(shell, "twins.py", &folder.join("twins.md"), &[])?;
                }
                Part::Alone => {
                    let (target, page) = (
                        target_dir(shell).join("alone"),
                        self.record.then_some("docs/layer-speed.md"),
                    );
                    cmd!(shell, "cargo run --release --locked --manifest-path benches/alone/Cargo.toml --target-dir {target} -- {page...}").run()?;
                }
                Part::Layers => {
                    let only = &self.only;
                    cmd!(shell, "cargo bench --locked --package gridmatch-bench -- {only...}")
                        .run()?;
                }
            }
        }
        Ok(())
    }

    fn run_against(&self, shell: &Shell) -> Result<()> {
        let tasks = self.tasks_against()?;
        let other = match (&self.against, &self.against_program) {
            (Some(revision), _) => other_build::warm_program(shell, revision)?,
            (None, program) => std::path::absolute(program.as_ref().context("no other build")?)?,
        };
        ensure!(other.is_file(), "{} is not a program", other.display());
        build(shell)?;
        let run =
            |task: &str| self.compare(shell, &["--against".into(), (&other).into(), task.into()]);
        // A failure in the jobs does not cost the figures of the tail.
        Vec::from_iter(tasks.into_iter().map(run)).into_iter().collect()
    }

    /// The parts that were named, or else those of the two that the corpus has files for.
    fn tasks_against(&self) -> Result<Vec<&'static str>> {
        let named = |part: &Part| match part {
            Part::Jobs => Ok("jobs"),
            Part::Tail => Ok("tail"),
            _ => bail!("only the jobs and the tail are timed against another build"),
        };
        if !self.parts.is_empty() {
            return self.parts.iter().map(named).collect();
        }
        ensure!(self.only.is_none(), "with --only, say which: jobs or tail");
        let has = |file| self.corpus.as_ref().is_none_or(|corpus| corpus.join(file).is_file());
        let tasks = [has("cases.json").then_some("jobs"), has("photo.png").then_some("tail")];
        ensure!(tasks != [None, None], "the corpus has neither cases.json nor photo.png");
        Ok(tasks.into_iter().flatten().collect())
    }

    /// Runs a benchmark in Python, and shows the sections that it writes.
    fn script(&self, shell: &Shell, name: &str, args: &[OsString]) -> Result<()> {
        let output = shell.create_dir(target_dir(shell).join("bench"))?.join("sections.json");
        python::bench(shell, name, &output, args)?;
        self.compare(shell, &["import".into(), output.into()])
    }

    /// The options that are passed on as they were given.
    fn values(&self) -> Vec<String> {
        let values = [
            self.only.as_ref().map(|name| format!("--only={name}")),
            self.rounds.map(|rounds| format!("--rounds={rounds}")),
            self.seed.map(|seed| format!("--seed={seed}")),
            self.count.map(|count| format!("--count={count}")),
            self.cap.map(|cap| format!("--cap={cap}")),
        ];
        values.into_iter().flatten().collect()
    }

    fn compare(&self, shell: &Shell, args: &[OsString]) -> Result<()> {
        let (release, work) = (target_dir(shell).join("release"), target_dir(shell).join("bench"));
        let mut command = cmd!(
            shell,
            "{release}/compare --program {release}/gridmatch --warm {release}/warm --work {work}"
        )
        .quiet();
        if let Some(corpus) = &self.corpus {
            command = command.arg("--corpus").arg(std::path::absolute(corpus)?);
        }
        command = command.args(self.values());
        Ok(command.args(self.record.then_some("--record")).args(args).run()?)
    }
}

fn build(shell: &Shell) -> Result<()> {
    let packages = ["--package", "gridmatch-cli", "--package", "gridmatch-bench"];
    Ok(cmd!(shell, "cargo build --release --locked {packages...}").run()?)
}

/// Sets up the Python peers that can be, and returns the arguments that name them. The others are absent.
fn python_peers(shell: &Shell) -> Vec<OsString> {
    let mut args = Vec::new();
    let python = venv::python(shell, "bench-venv")
        .inspect_err(|error| eprintln!("no Python peers: {error:#}"));
    if let Ok(python) = python {
        for package in ["opencv-python-headless", "scikit-image"] {
            if let Err(error) = venv::install(shell, &python, &[package]) {
                eprintln!("no {package}: {error:#}");
            }
        }
        args.extend(["--python".into(), python.into()]);
    }
    args
}

/// Likewise for the Rust peers.
fn rust_peers(shell: &Shell) -> Vec<OsString> {
    let mut args = Vec::new();
    let target = target_dir(shell).join("peers");
    let build = cmd!(
        shell,
        "cargo build --release --locked --manifest-path benches/peers/Cargo.toml --target-dir {target}"
    );
    // sassy needs it, and it does the others no harm.
    match build.env("RUSTFLAGS", "-C target-cpu=native").run() {
        Ok(()) => args.extend(["--rust-peers".into(), target.join("release/peers").into()]),
        Err(error) => eprintln!("no Rust peers: {error}"),
    }
    args
}
