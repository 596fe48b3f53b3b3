//! Keeps `docs/cli.md` true.

use image::{GrayImage, Luma, Rgb, RgbImage, imageops};

use crate::fixtures::{crop, hash, scene};
use crate::*;

fn reference() -> String {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/cli.md"));
    page.unwrap().replace("\r\n", "\n")
}

/// The files that the recipes speak of.
fn recipe_files() -> Desk {
    let desk = Desk::new();
    let (gear, mut screen) = (scene(16, 16), RgbImage::from_pixel(320, 180, Rgb([236; 3])));
    let squeezed = RgbImage::from_fn(16, 15, |x, y| gear[(x, y + u32::from(y >= 8))]);
    let mut page = crop(&screen, [0, 0, 40, 40]);
    imageops::replace(&mut page, &squeezed, 10, 10);
    imageops::replace(&mut screen, &gear, 200, 40);
    imageops::replace(&mut screen, &gear, 30, 120);
    imageops::replace(&mut screen, &RgbImage::from_pixel(3, 3, Rgb([9; 3])), 40, 130);
    desk.picture("gear.png", gear).picture("screen.png", screen);
    desk.picture("gear-squeezed.png", squeezed).picture("squeezed.png", page);

    let word = GrayImage::from_fn(48, 16, |x, y| Luma([255 * (hash(x / 4 * 9 + y / 4) & 1) as u8]));
    let mut scan = GrayImage::from_pixel(200, 100, Luma([255]));
    imageops::replace(&mut scan, &word, 20, 30);
    imageops::replace(&mut scan, &word, 120, 70);
    (0..)
        .zip(scan.iter_mut())
        .filter(|(at, _)| hash(*at).is_multiple_of(50))
        .for_each(|(_, v)| *v ^= 255);
    desk.picture("word.png", word).picture("scan.png", scan);

    desk.write("door.txt", "#+#\n?.?\n");
    desk.write("level.txt", "###+####\n#......#\n#.@....+\n########\n");

    let voxel = |i: u32, j: u32, k: u32| hash((k * 24 + j) * 20 + i) as u8;
    let mut block =
        Vec::from_iter((0..512).map(|at| voxel(4 + at / 64, 10 + at / 8 % 8, 7 + at % 8)));
    block[..3].iter_mut().for_each(|value| *value ^= 1);
    desk.nifti(
        "brain.nii",
        [20, 24, 18],
        &Vec::from_iter((0..20 * 24 * 18).map(|at| hash(at) as u8)),
    );
    desk.array("block.npy", &[8, 8, 8], &block);

    let photo = imageops::resize(&scene(24, 16), 120, 80, imageops::Triangle);
    desk.picture("crop.png", crop(&photo, [50, 30, 24, 24])).picture("photo.jpg", photo);
    desk
}

#[test]
fn the_recipes_print_what_they_show() {
    let (desk, reference) = (recipe_files(), reference());
    let sessions =
        reference.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let examples = sessions.flat_map(|session| session.split("$ gridmatch ").skip(1));
    let (shown, printed): (Vec<_>, Vec<_>) = examples
        .map(|example| {
            let (line, shown) = example.split_once('\n').unwrap();
            let run = desk.run(line);
            (shown, run.stdout + &run.stderr)
        })
        .unzip();
    assert!(shown.len() >= 5);
    assert_eq!(printed, shown);
}

#[test]
fn every_option_is_in_the_reference() {
    let (help, reference) = (Desk::new().run("find -h").stdout, reference());
    let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
    let options = Vec::from_iter(words.filter(|word| word.starts_with("--") && *word != "--help"));
    assert!(options.len() > 25);
    for option in options {
        assert!(reference.contains(&format!("`{option}")), "{option}");
    }
}
