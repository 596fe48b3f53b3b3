//! Each layer alone, beside what its user could have instead: `cargo xtask bench alone`.
//!
//! It prints a page of Markdown, and writes it to the path that it is given, if any.

mod hybrid;
mod row;
mod slices;
mod textbook;
mod timing;

use fastrand::Rng;

use crate::hybrid::Point;
use crate::row::Row;

const HYBRID_FLOOR: f64 = 0.67;

const METHOD: &str = "# The speed of each layer alone

`cargo xtask bench alone --record` writes this page.

The two sides take at least 5 turns on one thread, and each figure is the least time of a run. Their
answers must agree in every run. Speed is the other's time over ours. Texts are seeded noise of
4 MB unless a row says otherwise, and the pattern is cut from the text. Times include the pattern's
preparation, except for the KS filters, whose choice is made for a text of any size. All is built
with Cargo's default release profile, for no particular processor.
";

fn hybrid_row(point: &Point, outcome: &hybrid::Outcome, note: &str) -> Row {
    let Point { symbols, side, k, text_side } = point;
    Row {
        ours: format!(
            "`ks-hybrid`{note}, {side}×{side} in {text_side}×{text_side}, σ = {symbols}, k = {k}"
        ),
        beside: "The best of its three filters",
        floor: Some(HYBRID_FLOOR),
        times: [outcome.hybrid, outcome.best()],
    }
}

fn machine() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let name = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
    let (arch, os) = (std::env::consts::ARCH, std::env::consts::OS);
    format!("{}, {arch}, {os}", name.map_or("unknown processor", |(_, name)| name))
}

fn main() -> std::io::Result<()> {
    let rng = &mut Rng::with_seed(1);
    let mut rows = slices::rows(rng);
    let large = Point { symbols: 26, side: 16, k: 64, text_side: 1000 };
    rows.push(hybrid_row(&large, &large.measure(rng), ""));
    let grid: Vec<_> = hybrid::grid().map(|point| (point.measure(rng), point)).collect();
    let grid_rows =
        grid.iter().map(|(outcome, point)| hybrid_row(point, outcome, " at its worst below"));
    rows.extend(grid_rows.min_by(|a, b| a.speed().total_cmp(&b.speed())));

    let mut page = format!("{METHOD}\nMachine: {}.\n\n", machine());
    page += "| Ours | Beside | Our ms | Its ms | Speed | Floor |\n|---|---|--:|--:|--:|--:|\n";
    page.extend(rows.iter().map(Row::line));
    page += "\n## The hybrid's choices\n\nAn m×m pattern in 400×400. Each filter chooses its own s.\n\n";
    page += "| σ | m | k | Choice | s | Partition ms | Automata ms | Counting ms | Speed |\n";
    page += "|--:|--:|--:|---|--:|--:|--:|--:|--:|\n";
    for (outcome, Point { symbols, side, k, .. }) in &grid {
        let ((search, sampled), speed) = (outcome.choice, outcome.best() / outcome.hybrid);
        let times: String = outcome.forced.iter().map(|time| format!(" {time:.2} |")).collect();
        page +=
            &format!("| {symbols} | {side} | {k} | {search:?} | {sampled} |{times} {speed:.2} |\n");
    }
    print!("{page}");
    std::env::args_os().nth(1).map_or(Ok(()), |path| std::fs::write(path, page))
}
