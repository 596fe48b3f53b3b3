//! Which algorithm is the fastest where, and the plot of it.

use anyhow::{Result, ensure};
use fastrand::Rng;
use gridmatch::{Algorithm, Grid, Model, Searcher};
use gridmatch_bench::scenes::{self, busy_crop, crop};

use crate::report::{Section, duration};
use crate::sweep::time;

pub const TITLE: &str = "Which algorithm wins where";

const SIDES: [usize; 3] = [8, 16, 32];
const PERCENTS: [usize; 4] = [0, 2, 10, 30];

/// An algorithm that is this many times slower than the best on a small text skips the large one.
const HOPELESS: f64 = 20.0;

pub fn run() -> Result<Section> {
    let method = "`cargo xtask bench sweep`. Every algorithm that accepts the search is forced on a \
        512×512 grey text, warm and on one thread, and their counts must agree. One that is 20 times \
        slower than the best on a 96×96 corner is left out. Each box names the fastest and its time.";
    let mut section = Section::new(TITLE, method, &["Text", "Pattern", "k", "Fastest", "Time"]);
    let rng = &mut Rng::with_seed(3);
    let screen = crop(&scenes::screen_1080p().view().map(|pixel| pixel[1]), &[0, 200], &[512, 512]);
    let texts = [("screen", screen), ("random bytes", scenes::noise(rng, &[512, 512], 256))];
    for model in [Model::Hamming, Model::Ks, Model::Rc] {
        for (name, text) in &texts {
            eprintln!("racing on {name}, {model}");
            let corner = crop(text, &[0, 0], &[96, 96]);
            for side in SIDES {
                let pattern = busy_crop(rng, text, &[side, side], 5);
                for percent in PERCENTS {
                    let race = |algorithms: Vec<Algorithm>,
                                text: &Grid<'_>|
                     -> Result<Vec<(f64, Algorithm)>> {
                        let options = Searcher::builder()
                            .model(model)
                            .max_errors(side * side * percent / 100);
                        let (mut times, mut agreed) = (Vec::new(), None);
                        for algorithm in algorithms {
                            if let Some((seconds, count)) = time(
                                options.clone().algorithm(algorithm),
                                &Grid::from(&pattern),
                                text,
                            )? {
                                ensure!(
                                    *agreed.get_or_insert(count) == count,
                                    "{algorithm} disagrees on {name}"
                                );
                                times.push((seconds, algorithm));
                            }
                        }
                        times.sort_by(|a, b| a.0.total_cmp(&b.0));
                        Ok(times)
                    };
                    let heat = race(
                        Algorithm::ALL
                            .iter()
                            .copied()
                            .filter(|&algorithm| algorithm != Algorithm::Auto)
                            .collect(),
                        &Grid::from(&corner),
                    )?;
                    let finalists = heat
                        .iter()
                        .filter(|(seconds, _)| *seconds < HOPELESS * heat[0].0)
                        .map(|&(_, algorithm)| algorithm);
                    let (seconds, winner) = race(finalists.collect(), &Grid::from(text))?[0];
                    section.rows.push(vec![
                        format!("{model}, {name}"),
                        format!("{side}×{side}"),
                        format!("{percent}%"),
                        winner.to_string(),
                        duration(seconds),
                    ]);
                }
            }
        }
    }
    Ok(section)
}

/// An SVG with a panel for each model and text: pattern sizes down, errors across.
pub fn plot(section: &Section) -> String {
    const COLORS: [&str; 8] =
        ["#a6cee3", "#b2df8a", "#fdbf6f", "#cab2d6", "#fb9a99", "#ffff99", "#8dd3c7", "#d9d9d9"];
    let (box_width, box_height, left, top) = (112, 38, 52, 46);
    let (panel_width, panel_height) =
        (left + PERCENTS.len() * box_width + 12, top + SIDES.len() * box_height + 12);
    let per_panel = SIDES.len() * PERCENTS.len();
    let (width, height) =
        (2 * panel_width, section.rows.len().div_ceil(2 * per_panel) * panel_height);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"11\" text-anchor=\"middle\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n"
    );
    let label =
        |x: usize, y: usize, text: &str| format!("<text x=\"{x}\" y=\"{y}\">{text}</text>\n");
    let mut winners = Vec::new();
    for (index, row) in section.rows.iter().enumerate() {
        let (panel, down, across) =
            (index / per_panel, index % per_panel / PERCENTS.len(), index % PERCENTS.len());
        let (x, y) = (
            panel % 2 * panel_width + left + across * box_width,
            panel / 2 * panel_height + top + down * box_height,
        );
        if !winners.contains(&&row[3]) {
            winners.push(&row[3]);
        }
        let color = COLORS
            [winners.iter().position(|winner| **winner == row[3]).unwrap_or(0) % COLORS.len()];
        svg += &format!(
            "<rect x=\"{x}\" y=\"{y}\" width=\"{box_width}\" height=\"{box_height}\" fill=\"{color}\" stroke=\"white\"/>\n"
        );
        svg += &(label(x + box_width / 2, y + 16, &row[3])
            + &label(x + box_width / 2, y + 30, &row[4]));
        if down == 0 {
            svg += &label(x + box_width / 2, y - 6, &format!("k = {}", row[2]));
        }
        if across == 0 {
            svg += &label(x - left / 2, y + 23, &row[1]);
        }
        if (down, across) == (0, 0) {
            svg += &label(
                x + 2 * box_width,
                y - 24,
                &format!("<tspan font-size=\"14\" font-weight=\"bold\">{}</tspan>", row[0]),
            );
        }
    }
    svg + "</svg>\n"
}
