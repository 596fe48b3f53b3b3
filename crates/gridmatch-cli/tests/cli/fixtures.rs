use gridmatch::{Grid, Sample, View};
use image::{DynamicImage, RgbImage, imageops};

use crate::Desk;

/// Well-mixed bits, the same on every run.
pub fn hash(seed: u32) -> u32 {
    let mixed = (seed ^ seed >> 15).wrapping_add(0x9e37_79b9).wrapping_mul(0x85eb_ca6b);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
    mixed ^ mixed >> 16
}

/// Noise in 64 colours, which every lossless format can hold.
pub fn scene(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        [0, 2, 4].map(|at| (hash(y << 16 | x) >> at & 3) as u8 * 80).into()
    })
}

pub fn crop(picture: &RgbImage, [x, y, width, height]: [u32; 4]) -> RgbImage {
    imageops::crop_imm(picture, x, y, width, height).to_image()
}

pub fn npy_header(descr: &str, shape: &str) -> Vec<u8> {
    let fields = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape})}}");
    [b"\x93NUMPY\x01\0\x76\0", format!("{fields:117}\n").as_bytes()].concat()
}

impl Desk {
    /// Has `scene.png`, 60 wide and 40 high, and `icon.png`, which ends in it at row 16, column 28.
    pub fn with_scene() -> Self {
        let desk = Self::new();
        desk.picture("scene.png", scene(60, 40))
            .picture("icon.png", crop(&scene(60, 40), [20, 10, 8, 6]));
        desk
    }

    /// Saves in the format that the name says.
    pub fn picture(&self, name: &str, picture: impl Into<DynamicImage>) -> &Self {
        let picture: DynamicImage = picture.into();
        if !name.ends_with(".png") {
            picture.save(self.path(name)).unwrap();
            return self;
        }
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, picture.width(), picture.height());
        use png::ColorType::*;
        let channels = picture.color().channel_count();
        encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][usize::from(channels) - 1]);
        encoder.write_header().unwrap().write_image_data(picture.as_bytes()).unwrap();
        self.write(name, file)
    }

    pub fn array<T: Sample>(&self, name: &str, shape: &[usize], cells: &[T]) -> &Self {
        gridmatch_io::write_npy(self.path(name), Grid::from(View::new(cells, shape).unwrap()))
            .unwrap();
        self
    }

    /// Saves bytes, with the first axis varying fastest, as NIfTI.
    pub fn nifti(&self, name: &str, shape: [u8; 3], cells: &[u8]) -> &Self {
        let mut header = [0; 352];
        header[..2].copy_from_slice(&348u16.to_le_bytes());
        header[40..48].copy_from_slice(&[3, 0, shape[0], 0, shape[1], 0, shape[2], 0]);
        header[70] = 2;
        header[344..347].copy_from_slice(b"n+1");
        self.write(name, [&header, cells].concat())
    }

    /// The shape and the samples of a file that the program wrote.
    pub fn read(&self, name: &str) -> (Vec<usize>, Vec<i64>) {
        let file = gridmatch_io::Reader::new().open(self.path(name)).unwrap().read().unwrap();
        let samples = file.grid().samples();
        let values = (0..samples.len()).map(|i| samples.get(i).unwrap().to_f64() as i64);
        (file.shape().to_vec(), values.collect())
    }
}
