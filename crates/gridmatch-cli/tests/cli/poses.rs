//! `--angle`, and ranges of `--scale`.

use image::{GrayImage, Luma, imageops};
use serde_json::json;

use crate::fixtures::scene;
use crate::*;

/// The part's height and width.
const SIDES: [f64; 2] = [16.0, 32.0];

/// A smooth part without symmetry, `scale` times its size, turned clockwise about each of `middles`.
fn tray(width: u32, height: u32, middles: &[[f64; 2]], scale: f64, degrees: f64) -> GrayImage {
    const SPOTS: [[f64; 3]; 4] =
        [[-3.0, -11.0, 110.0], [4.0, -4.0, -90.0], [3.0, 5.0, 100.0], [-2.0, 12.0, -100.0]];
    let (sin, cos) = degrees.to_radians().sin_cos();
    GrayImage::from_fn(width, height, |x, y| {
        let mut value = 120.0;
        for [row, column] in middles {
            let (y, x) = (f64::from(y) + 0.5 - row, f64::from(x) + 0.5 - column);
            let (down, across) = ((y * cos - x * sin) / scale, (x * cos + y * sin) / scale);
            for [y, x, depth] in SPOTS {
                value += depth * (-(down - y).hypot(across - x).powi(2) / 12.0).exp();
            }
        }
        Luma([value.round() as u8])
    })
}

/// Has `part.png`, and `tray.png`, 100 wide and 80 high, with the part's middle at (40, 50).
fn posed(scale: f64, degrees: f64) -> Desk {
    let desk = Desk::new();
    desk.picture("part.png", tray(32, 16, &[SIDES.map(|side| side / 2.0)], 1.0, 0.0));
    desk.picture("tray.png", tray(100, 80, &[[40.0, 50.0]], scale, degrees));
    desk
}

#[track_caller]
fn only_match(desk: &Desk, line: &str) -> Value {
    let run = desk.run(&format!("find --json {line}"));
    let [found] = &run.json()[..] else { panic!("{line}: {}{}", run.stdout, run.stderr) };
    found.clone()
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, margin: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= margin, "{value} is not {expected}");
}

#[test]
fn any_angle_gives_the_turn_and_the_corners() {
    for degrees in [33.0, 200.0] {
        let found =
            only_match(&posed(1.0, degrees), "part.png tray.png -s 0.9 --angle any --no-overlap");
        assert_near(&found["degrees"], degrees, 3.0);
        assert_eq!(found["scale"], 1.0);
        let (sin, cos) = degrees.to_radians().sin_cos();
        for (index, [y, x]) in [[-1., -1.], [-1., 1.], [1., 1.], [1., -1.]].iter().enumerate() {
            let (y, x) = (y * SIDES[0] / 2.0, x * SIDES[1] / 2.0);
            assert_near(&found["corners"][index][0], 40.0 + y * cos + x * sin, 1.5);
            assert_near(&found["corners"][index][1], 50.0 + x * cos - y * sin, 1.5);
        }
    }
}

#[test]
fn a_range_of_sizes_finds_another_zoom() {
    let desk = posed(1.5, 0.0);
    assert!(desk.find("part.png tray.png -s 0.9").is_empty());
    let found = only_match(&desk, "part.png tray.png -s 0.9 --scale 0.75:2 --best 1");
    assert_near(&found["scale"], 1.5, 0.05);
    assert_eq!(found["degrees"], 0.0);
    let found = only_match(&desk, "part.png tray.png -s 0.9 --scale 1:2:0.25 --best 1");
    assert_eq!((&found["start"], &found["end"]), (&json!([28, 26]), &json!([52, 74])));
}

#[test]
fn sizes_go_with_turns_and_a_range_may_cross_zero() {
    let line = "find part.png tray.png -m ccc --scale 1:2:0.5 --angle -30:30:10 --best 1";
    let run = posed(1.5, -20.0).run(line);
    assert!(run.stdout.ends_with(" scale=1.5 degrees=340\n"), "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_turn_serves_a_model_that_counts_errors() {
    let desk = posed(1.0, 40.0);
    let found = only_match(&desk, "part.png tray.png -t 24 --angle 0:90:20 --no-overlap");
    assert_eq!((&found["degrees"], &found["distance"]), (&json!(40.0), &json!(0)));
}

#[test]
fn a_quarter_turn_is_exact() {
    let desk = Desk::with_scene();
    desk.picture("turned.png", imageops::rotate90(&scene(60, 40)));
    assert_eq!(
        only_match(&desk, "icon.png turned.png --angle any"),
        json!({
            "file": "turned.png", "pattern": "icon.png", "start": [20, 24], "end": [28, 30],
            "distance": 0, "score": 1.0, "scale": 1.0, "degrees": 90.0, "mirrored": false,
            "corners": [[20.0, 30.0], [28.0, 30.0], [28.0, 24.0], [20.0, 24.0]],
        })
    );
}

#[test]
fn stats_count_the_poses_and_name_the_stages() {
    let desk = posed(1.0, 0.0);
    for (options, poses) in [
        ("", 1),
        ("--angle any", 120),
        ("--angle 10:100:45", 4),
        ("--scale 0.75:1.75:0.5", 4),
        ("--scale 1,2 --angle 0,45,90", 6),
    ] {
        let run = desk.run(&format!("find part.png tray.png -s 0.9 -c --json --stats {options}"));
        let stats: Value = serde_json::from_str(run.stderr.lines().last().unwrap()).unwrap();
        assert_eq!(stats["poses"], poses, "{options}");
        let stage = stats["stages"][0].as_object().unwrap();
        assert_eq!(Vec::from_iter(stage.keys()), ["name", "received", "passed", "hand_overs"]);
    }
}

#[test]
fn overlap_is_that_of_the_turned_rectangles() {
    let desk = posed(1.0, 0.0);
    // Side by side and clear of each other, though their bounding boxes cross.
    desk.picture("pair.png", tray(100, 80, &[[47.0, 43.0], [33.0, 57.0]], 1.0, 45.0));
    let found = desk.find("part.png pair.png -s 0.9 --angle 45 --no-overlap");
    assert_eq!(found.len(), 2);
    assert!((0..2).all(|axis| found[0][axis].abs_diff(found[1][axis]) < 20), "{found:?}");
}

#[test]
fn annotate_draws_the_turned_rectangle() {
    let desk = posed(1.0, 45.0);
    only_match(&desk, "part.png tray.png -s 0.9 --angle 45 --best 1 --annotate out.png");
    let drawn = desk.read("out.png").1;
    let bright = drawn.chunks(3).enumerate().filter(|(_, color)| *color == [255, 0, 255]);
    let outside = Vec::from_iter(bright.map(|(at, _)| {
        let (y, x) = ((at / 100) as f64 + 0.5 - 40.0, (at % 100) as f64 + 0.5 - 50.0);
        let [down, across] = [y - x, y + x].map(|along| along.abs() / 2f64.sqrt());
        (down - SIDES[0] / 2.0).max(across - SIDES[1] / 2.0)
    }));
    assert!(outside.len() >= 2 * (16 + 32));
    assert!(outside.iter().all(|distance| (-1.0..3.0).contains(distance)), "{outside:?}");
}

#[test]
fn align_speaks_of_the_pattern_as_it_was_turned() {
    let desk = Desk::with_scene();
    let mut turned = imageops::rotate90(&scene(60, 40));
    turned[(25, 22)].0[0] ^= 1;
    desk.picture("turned.png", turned);
    let found = only_match(&desk, "icon.png turned.png -s 0.9 --angle 90 --align");
    let edit = json!({
        "op": "substitute", "pattern": {"start": [2, 1], "end": [3, 2]},
        "text": {"start": [22, 25], "end": [23, 26]}, "cost": 1,
    });
    assert_eq!(found["alignment"], json!({"start": [20, 24], "end": [28, 30], "edits": [edit]}));

    let found =
        only_match(&posed(1.0, 30.0), "part.png tray.png -m ncc --angle 30 --best 1 --align");
    let edits = found["alignment"]["edits"].as_array().unwrap();
    assert!(!edits.is_empty() && found["distance"] == edits.len());
    assert_eq!(found["alignment"]["start"], found["start"]);
}

#[test]
fn a_pattern_that_fits_in_no_pose_gets_a_note() {
    let desk = Desk::with_scene();
    let run = desk.run("find icon.png icon.png -s 0.9 --angle 30:60");
    assert!(run.status == 1 && run.stderr.contains("does not fit"), "{}", run.stderr);
}

#[test]
fn characters_take_quarter_turns_and_whole_factors_only() {
    let desk = Desk::new();
    desk.write("p.txt", "ab").write("t.txt", "xa\nxb");
    assert_eq!(desk.find("p.txt t.txt --angle 0:270:90"), [[2, 2, 0]]);
    desk.assert_refused("find p.txt t.txt --angle 45", &["--angle", "p.txt", "quarter turns"]);
    desk.assert_refused("find p.txt t.txt --angle any", &["--angle", "p.txt", "quarter turns"]);
    desk.assert_refused("find p.txt t.txt --scale 1:2", &["--scale", "p.txt", "whole factors"]);
}

#[test]
fn senseless_poses_are_refused_with_the_reason() {
    let desk = posed(1.0, 0.0);
    for (options, words) in [
        ("--scale ''", ["--scale", "range"]),
        ("--scale :", ["--scale", "range"]),
        ("--scale 2:1", ["--scale", "reversed"]),
        ("--scale 0:2", ["--scale", "above 0"]),
        ("--scale -1:2", ["--scale", "above 0"]),
        ("--scale 1:2:0", ["--scale", "step"]),
        ("--scale 1:2:0.000001", ["--scale", "poses"]),
        ("--scale 1:2 --scale 3", ["--scale", "one range"]),
        ("--scale 1:100000", ["--max-memory", "limit"]),
        ("--angle ''", ["--angle", "range"]),
        ("--angle 30:-30", ["--angle", "reversed"]),
        ("--angle 0:90:-5", ["--angle", "step"]),
        ("--angle 0:361", ["--angle", "full turn"]),
        ("--angle 0:360:0.001", ["--angle", "poses"]),
        ("--angle 0:360:0.01 --scale 1,2,3", ["--angle", "poses"]),
        ("--angle any --orient all", ["--angle", "--orient"]),
    ] {
        desk.assert_refused(&format!("find part.png tray.png -s 0.9 {options}"), &words);
    }
    desk.array("line.npy", &[3], &[1u8, 2, 3]);
    desk.assert_refused("find line.npy line.npy --angle 90", &["--angle", "two axes"]);
}
