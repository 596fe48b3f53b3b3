//! Keeps `docs/cli.md` and `docs/models.md` true.

use image::{GrayImage, Luma, Rgb, RgbImage, imageops};

use crate::fixtures::{crop, hash, scene};
use crate::*;

fn page(name: &str) -> String {
    let page = fs::read_to_string(format!("{}/../../docs/{name}", env!("CARGO_MANIFEST_DIR")));
    page.unwrap().replace("\r\n", "\n")
}

/// The fenced blocks of `page` that are marked as `kind`.
fn blocks<'a>(page: &'a str, kind: &str) -> impl Iterator<Item = &'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(move |block| block.strip_prefix(kind)?.strip_prefix('\n'))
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

    desk.write("genome.fa", ">chr1\nCCCCGAT\nTACA\n>chr2\nCCGATTTCA\n");

    let photo = imageops::resize(&scene(24, 16), 120, 80, imageops::Triangle);
    desk.picture("crop.png", crop(&photo, [50, 30, 24, 24])).picture("photo.jpg", photo);

    for name in ["settings.png", "zoomed.png", "key.png", "tray.jpg"] {
        let sample = format!("{}/../../docs/samples/{name}", env!("CARGO_MANIFEST_DIR"));
        fs::copy(sample, desk.path(name)).unwrap();
    }
    desk
}

fn assert_prints_what_it_shows(desk: &Desk, page: &str) {
    let examples = blocks(page, "console").flat_map(|block| block.split("$ gridmatch ").skip(1));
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
fn the_recipes_print_what_they_show() {
    assert_prints_what_it_shows(&recipe_files(), &page("cli.md"));
}

#[test]
fn the_models_give_the_distances_shown_for_their_pictures() {
    const COLUMN: usize = 14;
    let (desk, page) = (Desk::new(), page("models.md"));
    // Two files stand side by side, each under its name.
    for (picture, column) in blocks(&page, "text").flat_map(|block| [(block, 0), (block, 1)]) {
        let words = picture.lines().filter_map(|line| line[column * COLUMN..].split(' ').next());
        let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
        desk.write(words[0], words[1..].join("\n"));
    }
    assert_prints_what_it_shows(&desk, &page);
}

#[test]
fn every_option_is_in_the_reference() {
    let (help, reference) = (Desk::new().run("find -h").stdout, page("cli.md"));
    let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
    let options = Vec::from_iter(words.filter(|word| word.starts_with("--") && *word != "--help"));
    assert!(options.len() > 25);
    for option in options {
        assert!(reference.contains(&format!("`{option}")), "{option}");
    }
}
