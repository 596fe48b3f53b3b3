//! What Windows does in its own way: wildcards, paths and files in use.

use std::os::windows::fs::OpenOptionsExt;

use crate::*;

fn files(desk: &Desk, line: &str) -> Vec<String> {
    let found = desk.run(&format!("find --json {line}")).json();
    found.iter().map(|found| found["file"].as_str().unwrap().into()).collect()
}

#[test]
fn wildcards_in_paths_are_expanded() {
    let desk = Desk::new();
    for name in ["p", "b.txt", "a.TXT", "a.md", "d[1]/c.txt"] {
        desk.write(name, "x");
    }
    assert_eq!(files(&desk, "p *.txt"), ["a.TXT", "b.txt"]);
    assert_eq!(files(&desk, r"p 'd[1]\?.txt' d[1]/*"), [r"d[1]\c.txt"; 2]);
    assert_eq!(files(&desk, "-p *.txt p"), ["p"; 2]);
    let long = desk.0.path().canonicalize().unwrap();
    assert_eq!(files(&desk, &format!(r"p '{0}\*.md' '{0}\p'", long.display())).len(), 2);
    desk.assert_refused("find p *.png", &["*.png"]);
}

#[test]
fn wildcards_in_other_values_are_left_alone() {
    let desk = Desk::new();
    desk.write("t", "a*b axb");
    assert_eq!(desk.find("-e * t"), [[1, 2, 0]]);
    assert_eq!(desk.find("-e a?b --wildcard ? t").len(), 2);
}

#[test]
fn a_file_that_is_in_use_is_kept_and_then_replaced() {
    let desk = Desk::with_scene();
    let line = "find icon.png scene.png --annotate out.png";
    let path = desk.write("out.png", "old").path("out.png");
    let viewer = fs::File::options().read(true).share_mode(1).open(&path).unwrap();
    let run = desk.run(line);
    assert!(run.status == 2 && run.stderr.contains("out.png: cannot write"), "{}", run.stderr);
    drop(viewer);
    assert_eq!((fs::read(&path).unwrap().len(), fs::read_dir(&desk.0).unwrap().count()), (3, 3));
    assert_eq!(desk.run(line).status, 0);
    assert_eq!(desk.read("out.png").0, [40, 60]);
}

#[test]
fn an_input_is_not_overwritten_under_another_case() {
    Desk::with_scene()
        .assert_refused(r"find icon.png scene.png --annotate '.\SCENE.PNG'", &["overwrite"]);
}
