use image::{DynamicImage, GrayImage, imageops};
use serde_json::json;

use crate::fixtures::{crop, scene};
use crate::*;

fn with_lines(pattern: &str, text: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p", pattern).write("t", text);
    desk
}

#[test]
fn errors_are_a_number_or_a_share_of_the_cells_that_count() {
    let desk = with_lines("abcd??", "abxdef");
    assert_eq!(desk.find("p t -k 3"), [[1, 6, 3]]);
    assert!(desk.find("p t -k 49%").is_empty());
    assert!(desk.find("p t -k 24% --wildcard ?").is_empty());
    assert_eq!(desk.find("p t -k 25% --wildcard ?"), [[1, 6, 1]]);
}

#[test]
fn each_model_counts_a_lost_row_or_column_its_own_way() {
    let desk = with_lines("abc\nghi", "abc\ndef\nghi");
    desk.write("column", "ac\ndf\ngi");
    let distance = |line: &str| desk.run(&format!("distance {line}")).stdout;
    assert_eq!(distance("p t -m r"), "3\n");
    assert_eq!(distance("p t -m c"), "3\n");
    assert_eq!(distance("column t -m ks --json"), "{\"distance\":3}\n");
    assert_eq!(distance("p column -m rc"), distance("column p -m rc"));
    assert_eq!(distance("t t"), "0\n");
    desk.assert_refused("distance p t", &["p", "t", "2×3", "3×3"]);
    assert_eq!(desk.find("column t -m ks -k 3"), [[3, 1, 3], [3, 2, 3], [3, 3, 3]]);
}

#[test]
fn distance_has_a_tolerance_and_no_wildcards() {
    let desk = with_lines("ab\nc", "ab\ncd");
    assert_eq!(desk.run("distance p t").stdout, "1\n");
    desk.array("a.npy", &[3], &[1.0, 2.0, 3.0]).array("b.npy", &[3], &[1u8, 3, 5]);
    assert_eq!(desk.run("distance a.npy b.npy -t 1.5").stdout, "1\n");
}

#[test]
fn wildcards_come_from_alpha_a_mask_or_a_colour() {
    let desk = Desk::with_scene();
    let mut keyed = DynamicImage::from(crop(&scene(60, 40), [20, 10, 8, 6])).into_rgba8();
    keyed.put_pixel(3, 2, [255, 0, 255, 254].into());
    desk.picture("clear.png", keyed.clone())
        .picture("keyed.png", DynamicImage::from(keyed).into_rgb8());
    desk.picture("mask.png", GrayImage::from_fn(8, 6, |x, y| [u8::from((x, y) != (3, 2))].into()));
    for (options, errors) in [
        ("clear.png", 0),
        ("clear.png --alpha ignore", 1),
        ("clear.png --alpha compare", 1),
        ("keyed.png", 1),
        ("keyed.png --mask mask.png", 0),
        ("keyed.png --wildcard '#ff00ff'", 0),
    ] {
        assert_eq!(
            desk.find(&format!("{options} scene.png -k 1")),
            [[16, 28, errors]],
            "{options}"
        );
    }
}

#[test]
fn arrays_meet_pictures_by_channels_or_as_grey() {
    let desk = Desk::with_scene();
    let pixels = Vec::from_iter(scene(60, 40).pixels().map(|pixel| pixel.0));
    let bgra = Vec::from_iter(pixels.iter().flat_map(|&[r, g, b]| [b, g, r, 7]));
    let luma =
        |&[r, g, b]: &[u8; 3]| (299 * r as u32 + 587 * g as u32 + 114 * b as u32 + 500) / 1000;
    desk.array("rgb.npy", &[40, 60, 3], pixels.as_flattened()).array(
        "bgra.npy",
        &[40, 60, 4],
        &bgra,
    );
    desk.array("luma.npy", &[40, 60], &Vec::from_iter(pixels.iter().map(luma)));
    for options in ["rgb.npy --channels", "bgra.npy --channels --bgr", "luma.npy --gray"] {
        assert_eq!(desk.find(&format!("icon.png {options}")), [[16, 28, 0]], "{options}");
    }
    assert!(desk.find("icon.png bgra.npy --channels").is_empty());
    desk.assert_refused("find icon.png rgb.npy", &["icon.png", "rgb.npy", "--channels"]);
}

#[test]
fn turns_mirrors_and_sizes_are_reported() {
    let desk = Desk::with_scene();
    desk.picture("turned.png", imageops::rotate90(&scene(60, 40)));
    desk.picture("mirrored.png", imageops::flip_horizontal(&scene(60, 40)));
    desk.picture("double.png", imageops::resize(&scene(60, 40), 120, 80, imageops::Nearest));
    let only = |options: &str, keys: [&str; 3]| {
        let found = desk.run(&format!("find --json icon.png {options}")).json();
        assert_eq!(found.len(), 1, "{options}");
        Value::from_iter(keys.map(|key| found[0][key].clone()))
    };
    let turn = ["end", "degrees", "mirrored"];
    assert_eq!(only("turned.png --orient rotations", turn), json!([[28, 30], 90.0, false]));
    assert_eq!(only("mirrored.png --orient all", turn), json!([[16, 40], 0.0, true]));
    assert!(desk.find("icon.png mirrored.png --orient rotations").is_empty());
    assert_eq!(
        only("double.png --scale 1,2", ["start", "end", "scale"]),
        json!([[20, 40], [32, 56], 2.0])
    );
}

#[test]
fn several_patterns_come_by_end_and_then_in_order() {
    let desk = with_lines("b", "abab");
    let found = desk.write("q", "ab").run("find -p q -p p t --json").json();
    let order = Value::from_iter(found.iter().map(|m| json!([m["pattern"], m["end"][1]])));
    assert_eq!(order, json!([["q", 2], ["p", 2], ["q", 4], ["p", 4]]));
}

#[test]
fn a_region_is_cut_to_the_text_and_keeps_its_coordinates() {
    let desk = Desk::with_scene();
    for region in ["10:16,20:28", "5:999,7:", ":,:"] {
        assert_eq!(desk.find(&format!("icon.png scene.png --region {region}")), [[16, 28, 0]]);
    }
    assert!(desk.find("icon.png scene.png --region 11:,:").is_empty());
    for region in ["40:50,0:9", "0:9,0:9,0:9", "5:5,0:9"] {
        desk.assert_refused(&format!("find icon.png scene.png --region {region}"), &["--region"]);
    }
}

#[test]
fn selections() {
    let desk = with_lines("aa", "ab aaa");
    assert_eq!(desk.find("p t"), [[1, 5, 0], [1, 6, 0]]);
    assert_eq!(desk.find("p t -k 1 --no-overlap"), [[1, 2, 1], [1, 5, 0]]);
    assert_eq!(desk.find("p t --best 3"), [[1, 5, 0], [1, 6, 0], [1, 2, 1]]);
    assert_eq!(desk.find("p t --best 3 -k 0").len(), 2);
    assert_eq!(desk.find("p t t --max-count 1"), [[1, 5, 0], [1, 5, 0]]);
    assert!(desk.find("p t --max-count 0").is_empty());
}

#[test]
fn a_forced_engine_runs_or_is_refused() {
    let desk = Desk::with_scene();
    let run = desk
        .run("find icon.png scene.png --json --stats --algorithm naive --simd scalar --threads 1");
    let stats: Value = serde_json::from_str(run.stderr.lines().last().unwrap()).unwrap();
    assert_eq!(run.matches(), [[16, 28, 0]]);
    assert_eq!(
        json!([stats["algorithm"], stats["simd"], stats["threads"]]),
        json!(["naive", "scalar", 1])
    );
    assert!(stats["search_seconds"].as_f64().unwrap() > 0.0);
    desk.assert_refused("find icon.png scene.png -k 3 --algorithm bird-baker", &["bird-baker"]);
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    desk.assert_refused(&format!("find icon.png scene.png --simd {foreign}"), &["--simd", foreign]);
}
