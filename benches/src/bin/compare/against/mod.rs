//! This build against another: `cargo xtask bench --against REV`.

pub mod jobs;
mod race;
pub mod tail;

/// For `docs/performance.md`.
pub const METHOD: &str = "\
## Against another commit

`cargo xtask bench --against REV` builds that commit under `target/against`, and keeps the build. It \
then times both builds on the jobs and on the tail. It needs no peers, and records nothing.

| Option | Effect |
|---|---|
| `jobs` or `tail`, `--only NAME` | Runs a part |
| `--corpus DIR` | Takes the jobs from `cases.json` there, and the tail's pictures from `screen-1080p.png`, `photo.png` and `scan.png`. A part whose files are missing is passed over. |
| `--against-program FILE` | In place of a commit, a `warm` program that is built already: a copy of `target/release/warm` |

Both builds search once to warm up, and then take turns on one thread and the same core, for 3 to 15 \
rounds. A ratio is this build's time over the other's, as the median of the rounds, so above 1 is slower. \
A search that seems over 10% slower is run again in new processes, and is flagged if it is so over all its \
rounds. Every answer must be the same from both, with scores held to a millionth; if not, the command \
fails. A search that needs an option which the other build lacks is shown as one that it cannot run.
";
