use image::RgbaImage;

use crate::fixtures::npy_header;
use crate::*;

#[test]
fn a_wrong_value_names_its_option_and_what_is_accepted() {
    let desk = Desk::with_scene();
    for (option, value, accepted) in [
        ("--max-errors", "-1", "%"),
        ("--max-errors", "many", "%"),
        ("--model", "edit", "hamming"),
        ("--tolerance", "-1", "not negative"),
        ("--tolerance", "nan", "not negative"),
        ("--alpha", "keep", "compare"),
        ("--orient", "left", "rotations"),
        ("--scale", "1,0", "above 0"),
        ("--region", "5", "START:END"),
        ("--best", "0", "from 1"),
        ("--threads", "0", "from 1"),
        ("--max-errors", "-5%", "%"),
        ("--tolerance", "-1e-3", "not negative"),
        ("--scale", "-1,2", "above 0"),
        ("--best", "-1", "from 1"),
        ("--threads", "-1", "from 1"),
        ("--max-count", "-1", "from 0"),
        ("--max-memory", "-1G", "128M"),
        ("--max-decoded", "-1", "128M"),
        ("--algorithm", "fast", "naive"),
        ("--simd", "mmx", "scalar"),
        ("--max-memory", "lots", "128M"),
        ("--annotate", "out.jpg", ".png"),
        ("--map", "out", ".npy"),
        ("--wildcard", "red", "#rrggbb"),
    ] {
        desk.assert_refused(
            &format!("find icon.png scene.png {option} {value}"),
            &[option, accepted],
        );
    }
    desk.assert_refused("find icon.png", &["FILE"]);
}

#[test]
fn a_bad_pattern_is_named() {
    let desk = Desk::with_scene();
    desk.write("empty.txt", "\n")
        .write("word.txt", "??")
        .picture("clear.png", RgbaImage::new(2, 2));
    desk.array("cube.npy", &[1, 1, 1], &[0u8]).array("line.npy", &[1], &[0u8]);
    desk.assert_refused("find absent.png scene.png", &["absent.png"]);
    desk.assert_refused("find -p word.txt -p empty.txt word.txt", &["empty.txt", "empty"]);
    desk.assert_refused("find word.txt word.txt --wildcard ?", &["word.txt", "wildcard"]);
    desk.assert_refused(
        "find -p icon.png -p clear.png scene.png",
        &["clear.png", "--alpha ignore"],
    );
    desk.assert_refused("find word.txt scene.png", &["word.txt", "scene.png"]);
    desk.assert_refused("find cube.npy line.npy", &["cube.npy", "line.npy", "axes"]);
    desk.assert_refused("find icon.png scene.png --mask clear.png", &["clear.png", "2×2", "6×8"]);
    desk.assert_refused("find word.txt word.txt --scale 1.5", &["word.txt", "--scale"]);
}

#[test]
fn a_pattern_that_does_not_fit_is_not_found_with_both_shapes() {
    let desk = Desk::with_scene();
    for (line, shapes) in [
        ("scene.png icon.png", ["40×60", "6×8"]),
        ("icon.png scene.png --region :3,:", ["6×8", "3×60"]),
    ] {
        let run = desk.run(&format!("find {line}"));
        assert!(run.status == 1 && shapes.iter().all(|s| run.stderr.contains(s)), "{}", run.stderr);
    }
    let empty = desk.write("p", "a").write("t", "").run("find p t");
    assert_eq!((empty.status, empty.stdout.as_str()), (1, ""));
}

#[test]
fn bad_files_are_reported_and_the_rest_are_searched() {
    let desk = Desk::with_scene();
    let mut scene = fs::read(desk.path("scene.png")).unwrap();
    desk.write("d/cut.png", &scene[..200]).write("d/whole.png", &scene);
    scene[100] ^= 1;
    let run = desk
        .write("changed.png", scene)
        .run("find icon.png absent.png changed.png d scene.png --json");
    assert_eq!((run.status, run.matches()), (2, vec![vec![16, 28, 0]; 2]));
    let lines: Vec<_> = run.stderr.lines().collect();
    assert_eq!(lines.len(), 3, "{lines:?}");
    assert!(
        lines
            .iter()
            .zip(["absent.png", "changed.png", "cut.png"])
            .all(|(line, name)| line.contains(name))
    );
}

#[test]
fn a_limit_says_how_to_raise_it() {
    let desk = Desk::with_scene();
    desk.assert_refused(
        "find icon.png scene.png --max-decoded 1K",
        &["scene.png", "--max-decoded"],
    );
    assert_eq!(desk.find("icon.png scene.png --max-decoded 8K"), [[16, 28, 0]]);
    desk.write("cube.npy", [npy_header("|u1", "150, 150, 150"), vec![1; 150 * 150 * 150]].concat());
    desk.assert_refused("find cube.npy cube.npy -m rc -k 500", &["cube.npy", "--max-memory"]);
}
