//! The files of our own jobs. A pattern is named after its job.

use std::fs;

use anyhow::Result;
use fastrand::Rng;
use gridmatch_bench::damage::{jitter, lose_row, slip_rows, speckle, unposed};
use gridmatch_bench::scenes::{self, busy_crop, busy_place, crop};

use crate::corpus::Place;
use crate::pictures::Folder;

const TURNED_AT: [f64; 2] = [213.0, 240.0];
const DEGREES: f64 = 37.0;
const ENLARGED_AT: [f64; 2] = [53.0, 340.0];
const SCALE: f64 = 1.4;

/// Where the pattern of a job with poses was taken from.
pub fn planted(job: &str) -> Option<Place> {
    let (center, radius, degrees, scale) = match job {
        "any-angle" | "best-angle" => (TURNED_AT, 2.5, Some(DEGREES), None),
        "any-size" => (ENLARGED_AT, 3.0, None, Some(SCALE)),
        _ => return None,
    };
    Some(Place { center: center.to_vec(), radius, degrees, scale })
}

pub fn write(folder: &Folder<'_>, rng: &mut Rng) -> Result<()> {
    let red = |_| [255, 0, 0];
    let screen = scenes::screen_4k();
    let (dark, wallpaper) = (scenes::dark(&screen), scenes::wallpaper(rng, &screen));
    for (text, exact, damaged, picture) in [
        ("screen-4k", "icon-exact", "icon-damaged", &screen),
        ("dark-4k", "dark-exact", "dark-damaged", &dark),
        ("wallpaper-4k", "wallpaper-exact", "wallpaper-damaged", &wallpaper),
    ] {
        let icon = busy_crop(rng, picture, &[48, 48], 7);
        folder.color(text, picture)?;
        folder.color(exact, &icon)?;
        folder.color(damaged, &speckle(rng, icon, 70, red))?;
    }
    let icon = busy_crop(rng, &screen, &[48, 48], 7);
    folder.disc("icon-masked", &jitter(rng, &icon, 6))?;
    let large = busy_crop(rng, &screen, &[256, 256], 25);
    folder.color("large-pattern", &speckle(rng, large, 2000, red))?;

    let page = scenes::scan(rng, &screen);
    folder.bytes("scan", &page)?;
    folder.bytes("scanned-word", &busy_crop(rng, &page, &[40, 56], 11))?;

    let large_screen = screen;
    let screen = scenes::screen_1080p();
    folder.color("screen-1080p", &screen)?;
    for index in 0..100 {
        folder.color(&format!("glyphs-{index}"), &busy_crop(rng, &screen, &[32, 32], 5))?;
    }
    let place = busy_place(rng, &screen, &[33, 32], 5);
    let glyphs = crop(&screen, &place, &[32, 32]);
    folder.color("ks-slipped-rows", &slip_rows(rng, glyphs.clone(), 12))?;
    let slipped = slip_rows(rng, glyphs, 2);
    folder.color("rc-few-errors", &speckle(rng, slipped, 3, red))?;
    folder.color("rc-lost-row", &lose_row(&crop(&screen, &place, &[33, 32])))?;

    let noise = scenes::noise(rng, &[2048, 2048], 2).view().map(|bit| 255 * bit);
    folder.bytes("noise", &noise)?;
    folder.bytes(
        "binary-noise",
        &speckle(rng, crop(&noise, &[700, 900], &[32, 32]), 300, |level| !level),
    )?;

    let photo = scenes::photo(rng, [512, 768]);
    folder.color("photo", &jitter(rng, &photo, 18))?;
    let detail = busy_crop(rng, &photo, &[32, 32], 2);
    folder.color("lossy-photo", &detail)?;
    folder.color("best-match", &detail)?;

    let volume = scenes::volume(rng);
    gridmatch_io::write_npy(folder.0.join("volume.npy"), &volume)?;
    let block = busy_crop(rng, &volume, &[16; 3], 2);
    gridmatch_io::write_npy(folder.0.join("volume-block.npy"), &speckle(rng, block, 140, |_| 0))?;

    let genome = scenes::noise(rng, &[1_000_000], 4).view().map(|&base| b"ACGT"[usize::from(base)]);
    let mut read = speckle(rng, crop(&genome, &[500_000], &[64]), 3, |_| b'A').into_vec();
    read.remove(30);
    fs::write(folder.0.join("genome.txt"), genome.as_slice())?;
    fs::write(folder.0.join("dna.txt"), read)?;

    let icon = busy_crop(rng, &large_screen, &[48, 48], 7);
    let dimmed = jitter(rng, &icon, 6).view().map(|pixel| pixel.map(|level| level - level / 5));
    folder.color("score-screen", &dimmed)?;
    folder.disc("score-masked", &dimmed)?;
    folder.bytes("score-scan", &busy_crop(rng, &page, &[40, 56], 11))?;
    folder.color("score-photo", &detail)?;
    folder.color("score-best", &detail)?;
    let block = busy_crop(rng, &volume, &[16; 3], 2).view().map(|level| level / 2 + rng.u8(40..43));
    gridmatch_io::write_npy(folder.0.join("score-volume.npy"), &block)?;
    let gray = screen.view().map(|pixel| pixel[1]);
    folder.bytes("gray-1080p", &gray)?;
    folder.bytes("score-map", &busy_crop(rng, &gray, &[48, 48], 7))?;

    let turned = unposed(&photo, TURNED_AT, [96, 96], DEGREES, 1.0);
    folder.color("any-angle", &turned)?;
    folder.color("best-angle", &turned)?;
    folder.color("any-size", &unposed(&screen, ENLARGED_AT, [50, 100], 0.0, SCALE))
}
