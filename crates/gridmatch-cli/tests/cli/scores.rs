//! `-s`, `-m ncc` and `-m ccc`, and what points a user to them.

use image::{Rgb, RgbImage, imageops};
use serde_json::json;

use crate::fixtures::{crop, scene};
use crate::*;

/// Scores are promised to this.
const PRECISION: f64 = 1e-6;

fn icon() -> RgbImage {
    crop(&scene(60, 40), [20, 10, 8, 6])
}

fn dimmed(mut picture: RgbImage) -> RgbImage {
    picture.iter_mut().for_each(|value| *value = *value / 2 + 5);
    picture
}

/// Has `icon.png`, and `twins.png`, where a dimmed copy ends at (11, 13) and a true one at (26, 48).
fn twins() -> Desk {
    let (desk, mut page) = (Desk::new(), RgbImage::from_pixel(60, 40, Rgb([255; 3])));
    imageops::replace(&mut page, &dimmed(icon()), 5, 5);
    imageops::replace(&mut page, &icon(), 40, 20);
    desk.picture("icon.png", icon()).picture("twins.png", page);
    desk
}

/// Has `ramp.npy`, and `t.npy`, whose windows score 1, 0, −1, −1, −√3/2, 0 and nothing under `ncc`.
fn ramps() -> Desk {
    let desk = Desk::new();
    desk.array("ramp.npy", &[3], &[1u8, 2, 3]);
    desk.array("t.npy", &[9], &[2.0, 4.0, 6.0, 4.0, 2.0, 0.0, 0.0, 0.0, f64::NAN]);
    desk
}

#[track_caller]
fn assert_scores(found: &[f64], expected: &[f64]) {
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() < PRECISION || a.is_nan() && b.is_nan();
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(agree), "{found:?}");
}

fn scores(run: &Run) -> Vec<f64> {
    run.json().iter().map(|found| found["score"].as_f64().unwrap()).collect()
}

#[test]
fn a_score_finds_a_dimmed_copy_and_still_counts_its_errors() {
    let desk = Desk::with_scene();
    desk.picture("dim.png", dimmed(scene(60, 40)));
    assert!(desk.find("icon.png dim.png").is_empty());
    assert_eq!(
        desk.run("find icon.png dim.png -s 0.9").stdout,
        "dim.png: x=20 y=10 size=8x6 center=24,13 errors=48 score=1\n"
    );
    assert_eq!(
        desk.run("find icon.png dim.png -s 0.9 --json").json(),
        [json!({
            "file": "dim.png", "pattern": "icon.png", "start": [10, 20], "end": [16, 28],
            "distance": 48, "score": 1.0,
        })]
    );
    assert_eq!(desk.find("icon.png dim.png -s 0.9 -t 255"), [[16, 28, 0]]);
}

#[test]
fn ccc_or_a_limit_on_errors_leaves_out_a_dimmed_twin() {
    let desk = twins();
    assert_eq!(desk.find("icon.png twins.png -m ncc"), [[11, 13, 48], [26, 48, 0]]);
    assert_eq!(desk.find("icon.png twins.png -m ccc"), [[26, 48, 0]]);
    assert_eq!(desk.find("icon.png twins.png -m ncc -k 47"), [[26, 48, 0]]);
}

#[test]
fn of_equal_scores_the_one_with_fewer_errors_is_the_better() {
    let desk = twins();
    assert_eq!(desk.find("icon.png twins.png -m ncc --best 2"), [[26, 48, 0], [11, 13, 48]]);
    desk.picture("off.png", dimmed(icon()));
    let run = desk.run("find -p icon.png -p off.png twins.png -s 0.9 --no-overlap --json");
    let names = Vec::from_iter(run.json().iter().map(|found| found["pattern"].clone()));
    assert_eq!(names, ["off.png", "icon.png"]);
}

#[test]
fn the_least_score_is_inclusive_and_best_has_none() {
    let (desk, slope) = (ramps(), -3f64.sqrt() / 2.0);
    let search =
        |options: &str| scores(&desk.run(&format!("find ramp.npy t.npy --json {options}")));
    assert_scores(&search("-s 1"), &[1.0]);
    assert_scores(&search("-s 0"), &[1.0, 0.0, 0.0]);
    assert_scores(&search("-s -0.9"), &[1.0, 0.0, slope, 0.0]);
    assert_scores(&search("-m ncc --best 9"), &[1.0, 0.0, 0.0, slope, -1.0, -1.0]);
    assert_scores(&search("-s 0.5 --best 9"), &[1.0]);
}

#[test]
fn a_map_holds_every_score_as_a_float_and_nan_where_there_is_none() {
    let (desk, none) = (ramps(), f64::NAN);
    assert_eq!(desk.find("ramp.npy t.npy -s 0.9 --map m.npy"), [[3, 3]]);
    let map = gridmatch_io::Reader::new().open(desk.path("m.npy")).unwrap().read().unwrap();
    assert_eq!((map.shape(), map.grid().sample_type()), (&[9][..], gridmatch::SampleType::F32));
    let values = Vec::from_iter((0..9).map(|at| map.grid().get(&[at], 0).unwrap().to_f64()));
    assert_scores(&values, &[none, none, 1.0, 0.0, -1.0, -1.0, -3f64.sqrt() / 2.0, 0.0, none]);
}

#[test]
fn a_heat_map_is_brighter_where_the_score_is_greater() {
    let desk = ramps();
    desk.find("ramp.npy t.npy -s 0.9 --map m.png");
    let colors = desk.read("m.png").1;
    let brightness: Vec<i64> = colors.chunks(3).map(|color| color.iter().sum()).collect();
    assert!(brightness[2] > brightness[3] && brightness[3] > brightness[4]);
    assert_eq!([&colors[..3], &colors[24..]], [[96; 3]; 2]);
}

#[test]
fn distance_gives_the_score_of_two_whole_files() {
    let desk = ramps();
    desk.array("double.npy", &[3], &[2u8, 4, 6]).array("gap.npy", &[3], &[1.0, f64::NAN, 3.0]);
    let distance = |line: &str| desk.run(&format!("distance ramp.npy {line}"));
    assert_eq!(distance("double.npy -m ncc").stdout, "errors=3 score=1\n");
    assert_eq!(distance("double.npy -m ncc --json").json(), [json!({"distance": 3, "score": 1.0})]);
    assert_scores(&scores(&distance("double.npy -m ccc --json")), &[8.0 / 22.0]);
    assert_eq!(distance("gap.npy -m ncc").stdout, "errors=1 score=none\n");
    assert_eq!(distance("gap.npy -m ncc --json").json(), [json!({"distance": 1, "score": null})]);
    desk.assert_refused("distance ramp.npy t.npy -m ncc", &["ramp.npy", "t.npy"]);
}

#[test]
fn max_overlap_keeps_matches_that_share_no_more_than_it() {
    let desk = Desk::new();
    desk.array("p.npy", &[4], &[0u8, 9, 0, 9]).array("t.npy", &[8], &[0u8, 9, 0, 9, 0, 9, 0, 9]);
    for model in ["hamming", "rc", "ncc", "ccc"] {
        let search = |share| desk.find(&format!("p.npy t.npy -m {model} --max-overlap {share}"));
        assert_eq!(search("50%"), [[4, 0], [6, 0], [8, 0]], "{model}");
        assert_eq!(search("49%"), [[4, 0], [8, 0]], "{model}");
    }
    for share in ["0.25", "25", "101%", "-1%"] {
        let line = format!("find p.npy t.npy --max-overlap {share}");
        desk.assert_refused(&line, &["--max-overlap", "%"]);
    }
}

#[test]
fn wildcards_have_no_part_in_a_score() {
    let desk = ramps();
    desk.array("p.npy", &[3], &[1u8, 99, 3]);
    assert!(desk.find("p.npy t.npy -s 0.9 --region :3").is_empty());
    assert_scores(&scores(&desk.run("find p.npy t.npy -s 0.9 --wildcard 99 --json")), &[1.0]);
}

#[test]
fn align_lists_the_cells_that_differ() {
    let desk = Desk::new();
    desk.array("p.npy", &[4], &[0u8, 90, 30, 60]).array("t.npy", &[6], &[0u8, 0, 90, 33, 60, 0]);
    let found = desk.run("find p.npy t.npy -s 0.9 --align --json").json();
    let edit = json!({
        "op": "substitute", "pattern": {"start": [2], "end": [3]},
        "text": {"start": [3], "end": [4]}, "cost": 1,
    });
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["alignment"], json!({"start": [1], "end": [5], "edits": [edit]}));
}

#[test]
fn annotate_draws_a_scored_match_as_it_does_a_counted_one() {
    let desk = twins();
    desk.find("icon.png twins.png --annotate exact.png");
    desk.find("icon.png twins.png -m ccc --annotate scored.png");
    assert_eq!(desk.read("scored.png"), desk.read("exact.png"));
    assert_ne!(desk.read("scored.png"), desk.read("twins.png"));
}

#[test]
fn a_pattern_without_a_score_is_refused_by_name() {
    let desk = twins();
    desk.picture("white.png", RgbImage::from_pixel(4, 4, Rgb([255; 3])));
    desk.assert_refused("find white.png twins.png -s 0.9", &["white.png", "flat", "hamming"]);
    desk.assert_refused("find -p icon.png -p white.png twins.png -m ccc", &["white.png", "flat"]);
    desk.array("gap.npy", &[3], &[1.0, f64::NAN, 3.0]);
    desk.assert_refused("find gap.npy gap.npy -s 0.9", &["gap.npy", "NaN"]);
    desk.write("p.txt", "ab\ncd").write("p.csv", "red,green\nblue,red");
    desk.assert_refused("find p.txt p.txt -s 0.9", &["p.txt", "characters"]);
    desk.assert_refused("find p.csv p.csv -m ccc", &["p.csv", "words"]);
    desk.assert_refused("distance p.txt p.txt -m ncc", &["p.txt", "characters"]);
}

#[test]
fn a_least_score_must_suit_the_model_and_lie_in_range() {
    let desk = twins();
    for model in ["hamming", "ks", "r", "c", "rc"] {
        let line = format!("find icon.png twins.png -s 0.9 -m {model}");
        desk.assert_refused(&line, &["--min-score", "-k"]);
    }
    for score in ["90", "90%", "-1.1", "nan"] {
        let line = format!("find icon.png twins.png -s {score}");
        desk.assert_refused(&line, &["--min-score", "-1 to 1"]);
    }
}

#[test]
fn a_note_says_once_that_blank_space_matches() {
    let desk = Desk::new();
    let white = |side| RgbImage::from_pixel(side, side, Rgb([255; 3]));
    let mut label = white(10);
    imageops::replace(&mut label, &RgbImage::new(5, 1), 2, 4);
    let mut page = white(30);
    imageops::replace(&mut page, &label, 9, 9);
    desk.picture("label.png", label).picture("page.png", page).picture("noise.png", scene(30, 30));

    let run = desk.run("find label.png page.png page.png -k 5% -c");
    assert_eq!((run.status, run.stderr.lines().count()), (0, 1));
    let words = ["label.png", "blank space", "--min-score"];
    assert!(words.iter().all(|word| run.stderr.contains(word)), "{}", run.stderr);

    desk.write("p.txt", "..#").write("t.txt", ".....");
    for (line, status) in [
        ("label.png page.png -k 4", 0),
        ("label.png page.png -s 0.9 -k 5%", 0),
        ("label.png page.png --best 1", 0),
        ("label.png page.png -k 5% -q", 0),
        ("label.png noise.png -k 5%", 1),
        ("p.txt t.txt -k 1", 0),
    ] {
        let run = desk.run(&format!("find {line}"));
        assert_eq!((run.status, run.stderr.as_str()), (status, ""), "{line}");
    }
}

#[test]
fn a_script_gets_no_hint() {
    let desk = Desk::with_scene();
    let run = desk.picture("dim.png", dimmed(scene(60, 40))).run("find icon.png dim.png");
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (1, "", ""));
}
