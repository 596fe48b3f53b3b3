//! The jobs that anyone can run from a clone. Their answers come from a plain algorithm.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use fastrand::Rng;
use gridmatch::Array;
use gridmatch_bench::Rgb;
use gridmatch_bench::damage::{jitter, lose_row, slip_rows, speckle};
use gridmatch_bench::scenes::{self, busy_crop, busy_place, crop, plane};

use crate::corpus::Case;
use crate::program::Run;

/// Name, text, options, peers and floor. The pattern is the file named after the job.
const JOBS: [(&str, &str, &str, &str, Option<f64>); 17] = [
    ("icon-exact", "screen-4k.png", "", "memmem", Some(3.0)),
    ("icon-damaged", "screen-4k.png", "-k 5%", "opencv corrmatch", Some(8.0)),
    ("icon-masked", "screen-4k.png", "-t 8 -k 2%", "opencv", Some(50.0)),
    ("large-pattern", "screen-4k.png", "-k 5%", "opencv corrmatch", Some(5.0)),
    ("hundred-patterns", "screen-1080p.png", "-k 1%", "opencv", Some(40.0)),
    ("scanned-word", "scan.png", "-k 10%", "opencv", Some(10.0)),
    ("binary-noise", "noise.png", "-k 35%", "opencv corrmatch", Some(3.0)),
    ("lossy-photo", "photo.png", "-t 16 -k 10%", "opencv corrmatch", Some(3.0)),
    ("best-match", "photo.png", "-t 16 --best 1", "opencv corrmatch", Some(1.5)),
    ("volume-block", "volume.npy", "-k 5%", "scikit-image", Some(200.0)),
    ("ks-slipped-rows", "screen-1080p.png", "-m ks -k 5%", "opencv", Some(1.0)),
    ("rc-few-errors", "screen-1080p.png", "-m rc -k 12", "opencv", Some(4.0)),
    ("rc-lost-row", "screen-1080p.png", "-m rc -k 48", "opencv", Some(0.15)),
    ("dna", "genome.txt", "-m ks -k 6", "sassy", Some(1.0)),
    ("dark-damaged", "dark-4k.png", "-k 5%", "opencv corrmatch", Some(8.0)),
    ("wallpaper-exact", "wallpaper-4k.png", "", "memmem", Some(3.0)),
    ("wallpaper-damaged", "wallpaper-4k.png", "-k 5%", "opencv corrmatch", Some(8.0)),
];

/// Writes the jobs into `folder`, unless they are there already.
pub fn write(folder: &Path, program: &Path) -> Result<()> {
    let mut cases: Vec<_> = JOBS.iter().map(case).collect();
    let is_current =
        |old: Vec<Case>| old.iter().map(|case| &case.args).eq(cases.iter().map(|case| &case.args));
    if Case::read_all(folder).is_ok_and(is_current) {
        return Ok(());
    }
    fs::create_dir_all(folder)?;
    write_files(&Folder(folder), &mut Rng::with_seed(1))?;
    for case in &mut cases {
        let reference = match case.value_of("-m") {
            Some("rc") => "rc-dp",
            Some(_) => "naive",
            None if case.value_of("-k").or(case.value_of("--best")).is_some() => "sliding-count",
            None => "baeza-yates-regnier",
        };
        eprintln!("working out the answer to {} with {reference}", case.name);
        case.matches =
            Run::of(program, folder, &case.args, &["--algorithm", reference])?.matches()?;
        ensure!(!case.matches.is_empty(), "{} does not find what was cut from its text", case.name);
    }
    Ok(fs::write(folder.join("cases.json"), serde_json::to_vec(&cases)?)?)
}

fn case(&(name, text, options, peers, floor): &(&str, &str, &str, &str, Option<f64>)) -> Case {
    let patterns = match name {
        "hundred-patterns" => (0..100).map(|index| format!("-p glyphs-{index}.png ")).collect(),
        _ => format!("{name}.{}", text.rsplit('.').next().unwrap_or_default()),
    };
    let words = |line: &str| line.split_whitespace().map(String::from).collect();
    Case {
        name: name.into(),
        args: words(&format!("find {patterns} {text} {options}")),
        matches: Vec::new(),
        any_order: false,
        peers: words(peers),
        floor,
    }
}

fn write_files(folder: &Folder<'_>, rng: &mut Rng) -> Result<()> {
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
    let icon = jitter(rng, &icon, 6);
    let is_in_disc =
        |y: usize, x: usize| (2 * y).abs_diff(47).pow(2) + (2 * x).abs_diff(47).pow(2) < 46 * 46;
    let masked = plane([48, 48], |y, x| {
        [&icon.as_slice()[y * 48 + x][..], &[255 * u8::from(is_in_disc(y, x))]].concat()
    });
    folder.png("icon-masked", masked.shape(), &masked.as_slice().concat(), png::ColorType::Rgba)?;
    let large = busy_crop(rng, &screen, &[256, 256], 25);
    folder.color("large-pattern", &speckle(rng, large, 2000, red))?;

    let page = scenes::scan(rng, &screen);
    folder.gray("scan", &page)?;
    folder.gray("scanned-word", &busy_crop(rng, &page, &[40, 56], 11))?;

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
    folder.gray("noise", &noise)?;
    folder.gray(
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
    Ok(fs::write(folder.0.join("dna.txt"), read)?)
}

struct Folder<'a>(&'a Path);

impl Folder<'_> {
    fn color(&self, name: &str, picture: &Array<Rgb>) -> Result<()> {
        self.png(name, picture.shape(), picture.as_slice().as_flattened(), png::ColorType::Rgb)
    }

    fn gray(&self, name: &str, picture: &Array<u8>) -> Result<()> {
        self.png(name, picture.shape(), picture.as_slice(), png::ColorType::Grayscale)
    }

    fn png(
        &self,
        name: &str,
        shape: &[usize],
        samples: &[u8],
        color: png::ColorType,
    ) -> Result<()> {
        let file = std::io::BufWriter::new(fs::File::create(self.0.join(format!("{name}.png")))?);
        let mut encoder = png::Encoder::new(file, shape[1].try_into()?, shape[0].try_into()?);
        encoder.set_color(color);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(samples)?;
        Ok(writer.finish()?)
    }
}
