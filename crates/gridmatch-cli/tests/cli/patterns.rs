//! Typed patterns, and folders of patterns.

use crate::fixtures::{crop, scene};
use crate::*;

fn patterns(run: &Run) -> Vec<String> {
    run.json().iter().map(|found| found["pattern"].as_str().unwrap().replace('\\', "/")).collect()
}

#[test]
fn typed_text_is_read_as_a_text_file() {
    let desk = Desk::new();
    desk.write("t.txt", "a-é\ncd\n");
    assert_eq!(desk.find("-e 'a-\nc' t.txt"), [[2, 2, 0]]);
    assert_eq!(desk.find("-e -E\u{301} -i t.txt"), [[1, 3, 0]]);
    assert_eq!(desk.find("-e 'a?é' --wildcard ? t.txt"), [[1, 3, 0]]);
    desk.assert_refused("find -e '' t.txt", &["-e", "empty"]);
}

#[test]
fn typed_patterns_and_files_keep_their_order() {
    let desk = Desk::new();
    desk.write("t.txt", "abc").write("p.txt", "bc");
    assert_eq!(
        patterns(&desk.run("find --json -e c -p p.txt -e abc t.txt")),
        ["c", "p.txt", "abc"]
    );
}

#[test]
fn a_folder_gives_its_patterns_in_the_order_of_their_names() {
    let desk = Desk::with_scene();
    desk.picture("icons/b.png", crop(&scene(60, 40), [20, 10, 8, 6]));
    desk.picture("icons/a/deep.png", crop(&scene(60, 40), [22, 10, 6, 6]));
    desk.write("icons/LICENSE", "free").write("icons/._b.png", [0, 5, 22, 7]);
    let run = desk.run("find --json -p icons scene.png");
    assert_eq!(patterns(&run), ["icons/a/deep.png", "icons/b.png"]);
    assert!(run.stderr.contains("2 files were passed over"), "{}", run.stderr);
    desk.assert_refused("find -p icons scene.png --annotate icons/b.png", &["would overwrite"]);
    desk.write("none/.keep", "").assert_refused("find -p none scene.png", &["none", "no file"]);
    desk.assert_refused("find icons scene.png", &["icons", "-p"]);
}
