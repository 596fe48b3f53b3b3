use image::{Rgb, RgbImage, imageops};

use crate::fixtures::{crop, scene};
use crate::*;

/// The rows and columns at which two pictures of one `width` differ.
fn changes(before: &[u8], after: &[i64], width: usize) -> Vec<[usize; 2]> {
    let pixels = before.chunks(3).zip(after.chunks(3)).enumerate();
    let changed = pixels.filter(|(_, (a, b))| a.iter().zip(*b).any(|(&a, &b)| i64::from(a) != b));
    changed.map(|(index, _)| [index / width, index % width]).collect()
}

#[test]
fn a_box_surrounds_the_match_on_any_background() {
    let desk = Desk::with_scene();
    for background in [[0, 0, 0], [255, 255, 255], [255, 0, 255]] {
        let mut text = RgbImage::from_pixel(60, 40, Rgb(background));
        imageops::replace(&mut text, &crop(&scene(60, 40), [20, 10, 8, 6]), 20, 10);
        desk.picture("t.png", text.clone());
        assert_eq!(desk.find("icon.png t.png --annotate out.png --region 5:,5:"), [[16, 28, 0]]);
        let (shape, drawn) = desk.read("out.png");
        let changed = changes(&text, &drawn, 60);
        assert_eq!(shape, [40, 60]);
        assert!(changed.len() >= 2 * (8 + 6));
        let near = |&[y, x]: &[usize; 2]| (7..19).contains(&y) && (17..31).contains(&x);
        let inside = |&[y, x]: &[usize; 2]| (10..16).contains(&y) && (20..28).contains(&x);
        assert!(changed.iter().all(|at| near(at) && !inside(at)));
    }
}

#[test]
fn a_match_of_the_whole_text_shows_and_no_match_draws_nothing() {
    let desk = Desk::with_scene();
    desk.run("find scene.png scene.png --annotate all.png -q");
    assert!(changes(&scene(60, 40), &desk.read("all.png").1, 60).contains(&[1, 30]));
    assert!(desk.find("icon.png scene.png --region 20:,: --annotate none.png").is_empty());
    assert_eq!(desk.read("none.png"), desk.read("scene.png"));
}

#[test]
fn a_volume_shows_the_slices_that_hold_matches() {
    let desk = Desk::new();
    let mut cells = [[[0i16; 20]; 20]; 5];
    (cells[1][9][9], cells[3][4][4], cells[2][0][0]) = (700, 700, 1400);
    desk.array("v.npy", &[5, 20, 20], cells.as_flattened().as_flattened()).array(
        "p.npy",
        &[1],
        &[700],
    );
    assert_eq!(desk.run("find p.npy v.npy -c --annotate out.png").stdout, "2\n");
    let (shape, drawn) = desk.read("out.png");
    let pixel = |y: usize, x: usize| &drawn[(y * 44 + x) * 3..][..3];
    assert_eq!(shape, [20, 44]);
    assert_eq!([pixel(9, 9), pixel(4, 24 + 4), pixel(8, 9)], [[128; 3], [128; 3], [255, 0, 255]]);
}

#[test]
fn a_map_has_the_distance_at_every_end_whatever_k() {
    let desk = Desk::new();
    desk.write("p", "ab").write("t", "abb\nxab");
    assert_eq!(desk.find("p t --map m.npy --max-count 1"), [[1, 2, 0]]);
    assert_eq!(desk.read("m.npy"), (vec![2, 3], vec![-1, 0, 1, -1, 2, 0]));
    desk.find("p t --map m.npy -m ks");
    assert_eq!(desk.read("m.npy").1, [1, 0, 1, 2, 1, 0]);
    desk.find("p t --map m.npy --region 1:,1:");
    assert_eq!(desk.read("m.npy").1, [-1, -1, -1, -1, -1, 0]);
}

#[test]
fn a_heat_map_is_brighter_where_the_distance_is_less() {
    let desk = Desk::new();
    desk.write("p", "ab").write("t", "abb\nxab").find("p t --map m.png");
    let (shape, colors) = desk.read("m.png");
    let brightness: Vec<i64> = colors.chunks(3).map(|color| color.iter().sum()).collect();
    assert_eq!((shape, brightness[1]), (vec![2, 3], brightness[5]));
    assert!(brightness[1] > brightness[2] && brightness[2] > brightness[4]);
    assert_eq!(colors[..3], [96; 3]);
}

#[test]
fn no_input_is_overwritten() {
    let desk = Desk::with_scene();
    fs::hard_link(desk.path("scene.png"), desk.path("link.png")).unwrap();
    fs::copy(desk.path("icon.png"), desk.path("mask.png")).unwrap();
    let inputs =
        || ["icon.png", "scene.png", "mask.png"].map(|name| fs::read(desk.path(name)).unwrap());
    let before = inputs();
    for option in ["--annotate", "--map"] {
        for target in ["icon.png", "./scene.png", "link.png", "mask.png"] {
            let line = format!("find icon.png scene.png --mask mask.png {option} {target}");
            desk.assert_refused(&line, &[option, target]);
        }
    }
    assert_eq!(inputs(), before);
    desk.assert_refused("find icon.png scene.png --map o.png --annotate ./o.png", &["o.png"]);
    desk.assert_refused("find icon.png scene.png link.png --map o.png", &["--map", "one file"]);
    desk.assert_refused("find icon.png . --annotate o.png", &["--annotate", "one file"]);
}

#[test]
fn a_picture_that_cannot_be_written_is_an_error() {
    let run = Desk::with_scene().run("find icon.png scene.png --annotate absent/out.png");
    assert!(run.status == 2 && run.stderr.contains("absent/out.png"), "{}", run.stderr);
}
