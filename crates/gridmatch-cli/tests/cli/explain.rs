use image::{Rgb, RgbImage, imageops};

use crate::fixtures::{crop, scene};
use crate::*;

/// Smooth enough to be found at another size.
fn blobs() -> RgbImage {
    imageops::resize(&scene(30, 20), 120, 80, imageops::CatmullRom)
}

fn recolored(change: impl Fn([u8; 3]) -> [u8; 3]) -> RgbImage {
    let mut picture = blobs();
    picture.pixels_mut().for_each(|pixel| pixel.0 = change(pixel.0));
    picture
}

fn desk() -> Desk {
    let desk = Desk::new();
    desk.picture("icon.png", crop(&blobs(), [40, 30, 24, 20])).picture("plain.png", blobs());
    desk
}

#[test]
fn the_options_that_it_names_find_the_pattern() {
    let desk = desk();
    let gray = |[red, green, blue]: [u8; 3]| {
        [((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000)
            as u8; 3]
    };
    desk.picture("dark.png", recolored(|color| color.map(|level| 255 - level)))
        .picture("dim.png", recolored(|color| color.map(|level| level / 2)))
        .picture("gray.png", recolored(gray))
        .picture("zoomed.png", imageops::resize(&blobs(), 180, 120, imageops::CatmullRom));
    for (line, option, place) in [
        ("dark.png -s 0.9", "--polarity either", "x=40 y=30"),
        ("dark.png -m ccc", "--model ncc --polarity either", "x=40 y=30"),
        ("dark.png", "--min-score 0.9 --polarity either", "x=40 y=30"),
        ("dim.png", "--min-score 0.9", "x=40 y=30"),
        ("gray.png", "--gray", "x=40 y=30"),
        ("zoomed.png -s 0.9", "--scale 1.", "x=60 y=45"),
    ] {
        let run = desk.run(&format!("find icon.png {line} --explain"));
        assert_eq!((run.status, run.stdout.as_str()), (1, ""), "{line}");
        let options = run.stderr.rsplit(", with ").next().unwrap();
        assert!(
            options.starts_with(option) && run.stderr.contains(place),
            "{line}: {}",
            run.stderr
        );
        assert!(
            desk.run(&format!("find icon.png {line} {options}")).stdout.contains(place),
            "{line}"
        );
    }
}

#[test]
fn it_tells_of_causes_that_no_option_mends() {
    let desk = desk();
    desk.picture("swapped.png", recolored(|[red, green, blue]| [blue, green, red]))
        .picture("corner.png", crop(&blobs(), [45, 0, 75, 44]))
        .picture("small.png", scene(5, 5))
        .picture("noise.png", scene(120, 80));
    for (line, words) in [
        ("swapped.png", "red and blue are swapped: it is found at x=40 y=30"),
        ("corner.png", "cropped to [0:14, 5:24]"),
        ("corner.png -s 0.9", "cropped to [0:14, 5:24]"),
        ("plain.png --region :,70:", "without --region"),
        ("small.png", "fits nowhere"),
        ("noise.png -s 0.9", "none of the usual causes"),
    ] {
        let run = desk.run(&format!("find icon.png {line} --explain"));
        assert!(run.status == 1 && run.stderr.contains(words), "{line}: {}", run.stderr);
    }
}

#[test]
fn a_blank_margin_at_the_border_is_no_cause() {
    let desk = Desk::new();
    desk.write("p.txt", "xy......\n".repeat(8)).write("t.txt", "............\n".repeat(12));
    let run = desk.run("find p.txt t.txt --explain");
    assert!(run.stderr.contains("none of the usual causes"), "{}", run.stderr);
}

#[test]
fn a_rejected_twin_has_its_flaw_and_a_picture() {
    let desk = desk();
    let mut twin = blobs();
    imageops::replace(&mut twin, &RgbImage::from_pixel(4, 4, Rgb([255; 3])), 50, 40);
    let run = desk
        .picture("twin.png", twin)
        .run("find icon.png twin.png --max-flaw 0.1 --explain --annotate out.png");
    assert!(
        run.stderr.contains("the closest place is x=40 y=30, with a score of 0."),
        "{}",
        run.stderr
    );
    assert!(
        run.stderr.contains("at x=5") && run.stderr.contains("over the limit of 0.1"),
        "{}",
        run.stderr
    );
    // Under the text and a caption come three panels, each enlarged 8 times.
    let (shape, drawn) = desk.read("out.png");
    assert_eq!(shape, [80 + 4 + 14 + 160, 3 * 192 + 8]);
    let glow = |y: usize, x: usize| drawn[((98 + 8 * y) * shape[1] + 392 + 8 * x) * 3];
    assert!(glow(11, 11) > 200 && glow(2, 2) < 100, "{} {}", glow(11, 11), glow(2, 2));
}

#[test]
fn only_patterns_with_no_match_in_any_part_are_explained() {
    let desk = Desk::new();
    desk.write("reads.fa", ">one\nCCCCCCCCCC\n>two\nCGATTTCACC\n");
    for output in ["", "-c", "--json"] {
        let line = format!("find -e GATTACA -e CGAT reads.fa {output}");
        let plain = desk.run(&line);
        let run = desk.run(&format!("{line} --explain"));
        assert_eq!((run.status, run.stdout), (plain.status, plain.stdout));
        assert_eq!(run.stderr.lines().count(), 2, "{}", run.stderr);
        assert!(
            run.stderr.contains("two") && run.stderr.contains("with 1 error\n"),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_box_is_labelled_with_its_patterns_name() {
    let desk = desk();
    desk.picture("coin.png", crop(&blobs(), [40, 30, 24, 20]));
    let [icon, coin] = ["icon", "coin"].map(|name| {
        desk.run(&format!("find {name}.png plain.png --annotate out.png"));
        desk.read("out.png").1
    });
    let rows =
        Vec::from_iter((0..icon.len()).filter(|&at| icon[at] != coin[at]).map(|at| at / 360));
    assert!(!rows.is_empty() && rows.iter().all(|row| (17..27).contains(row)));
}
