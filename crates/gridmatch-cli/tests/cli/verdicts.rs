//! `--verify`, `--polarity` and outlines.

use image::{Rgb, RgbImage, Rgba, RgbaImage, imageops};
use serde_json::json;

use crate::Desk;
use crate::fixtures::{crop, scene};

/// `twin.png` has a blot on the pattern, at column 31 and row 15.
fn desk() -> Desk {
    let desk = Desk::new();
    let mut whole = imageops::grayscale(&scene(60, 40));
    desk.picture("scene.png", whole.clone());
    desk.picture("label.png", imageops::grayscale(&crop(&scene(60, 40), [20, 5, 30, 24])));
    let mut twin = whole.clone();
    for (x, y) in (30..33).flat_map(|x| (14..17).map(move |y| (x, y))) {
        twin.put_pixel(x, y, [255].into());
    }
    imageops::invert(&mut whole);
    desk.picture("twin.png", twin).picture("dark.png", whole);
    desk
}

#[test]
fn a_twin_is_rejected_and_a_higher_limit_shows_its_flaw() {
    let desk = desk();
    assert!(desk.run("find label.png scene.png --verify").stdout.ends_with("score=1 flaw=0\n"));
    assert_eq!(desk.find("label.png twin.png -s 0.9").len(), 1);
    assert!(desk.find("label.png twin.png --verify").is_empty());
    assert_eq!(desk.run("find label.png twin.png --verify -q").status, 1);
    let found = &desk.run("find label.png twin.png --max-flaw 50 --region 2:,9: --json").json()[0];
    let at = [0, 1].map(|axis| found["flaw_at"][axis].as_u64().unwrap());
    assert!(found["flaw"].as_f64() > Some(1.0) && at[0].abs_diff(15) < 2 && at[1].abs_diff(31) < 2);
}

#[test]
fn a_negative_is_marked() {
    let desk = desk();
    let found =
        desk.run("find label.png scene.png dark.png --verify --polarity either --json").json();
    assert_eq!([&found[0]["inverted"], &found[1]["inverted"]], [&json!(false), &json!(true)]);
    assert!(
        desk.run("find label.png dark.png -s 0.9 --polarity either").stdout.contains(" inverted")
    );
}

#[test]
fn the_advice_on_plain_patterns_leads_somewhere() {
    let desk = Desk::new();
    let is_ink = |x: u32, y: u32| x == 3 || y == 2;
    let icon = RgbaImage::from_fn(7, 6, |x, y| Rgba([0, 0, 0, 255 * u8::from(is_ink(x, y))]));
    let page = RgbImage::from_fn(7, 6, |x, y| Rgb([255 * u8::from(!is_ink(x, y)); 3]));
    desk.picture("icon.png", icon)
        .picture("page.png", page)
        .picture("flat.png", RgbImage::new(2, 1));
    assert!(desk.run("find icon.png page.png -k 1").stderr.contains("--min-score"));
    let scored = desk.run("find icon.png page.png -s 0.9");
    assert!(scored.status == 0 && scored.stderr.contains("outline"), "{}", scored.stderr);
    let flat = desk.run("find flat.png page.png -k 1").stderr;
    assert!(flat.contains("blank") && !flat.contains("--min-score"), "{flat}");
}

#[test]
fn senseless_options_are_refused() {
    let desk = desk();
    desk.assert_refused("find label.png scene.png --verify -m hamming", &["--verify", "ncc"]);
    desk.assert_refused("find label.png scene.png --max-flaw -1", &["--max-flaw"]);
    desk.assert_refused(
        "find label.png scene.png -m ccc --polarity either",
        &["--polarity", "ncc"],
    );
}
