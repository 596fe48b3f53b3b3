//! The layouts of JPEG that no encoder at hand writes, and damage inside a scan.

use image::ImageFormat;

use crate::pictures::{assert_near, encoded, gradient};
use crate::*;

const HEIGHT: usize = 40;
const WIDTH: usize = 24;

fn segment(marker: u8, body: &[u8]) -> Vec<u8> {
    [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes(), body].concat()
}

/// The level of a block, around 0. Only the first component varies, so the picture is grey.
fn level(component: usize, row: usize, column: usize) -> i32 {
    if component == 0 { row as i32 * 20 + column as i32 * 7 - 60 } else { 0 }
}

/// A baseline JPEG of flat blocks, from each component's sampling across and down, and the
/// components of each scan.
pub fn blocks(sampling: &[[usize; 2]], scans: &[&[usize]]) -> Vec<u8> {
    let mut frame = vec![8, 0, HEIGHT as u8, 0, WIDTH as u8, sampling.len() as u8];
    frame.extend(sampling.iter().zip(1..).flat_map(|([h, v], id)| [id, (h * 16 + v) as u8, 0]));
    let mut file = [
        b"\xff\xd8".to_vec(),
        segment(0xdb, &[&[0][..], &[8; 64]].concat()),
        segment(0xc0, &frame),
        // A difference's size is its own code in four bits, and one 0 ends the block.
        segment(0xc4, &[&[0, 0, 0, 0, 9][..], &[0; 12], &[0, 1, 2, 3, 4, 5, 6, 7, 8]].concat()),
        segment(0xc4, &[&[0x10, 1][..], &[0; 16]].concat()),
    ]
    .concat();
    for scan in scans {
        let components: Vec<_> = scan.iter().flat_map(|&c| [c as u8 + 1, 0]).collect();
        file.extend(segment(0xda, &[&[scan.len() as u8], &components[..], &[0, 63, 0]].concat()));
        file.extend(coded(sampling, scan, 1));
    }
    [file, vec![0xff, 0xd9]].concat()
}

/// The data of a scan, with `end_bits` zeros after each level.
fn coded(sampling: &[[usize; 2]], scan: &[usize], end_bits: i32) -> Vec<u8> {
    // The first component has the most samples. A scan of one component has a block in each unit.
    let factors = |component: usize| if scan.len() == 1 { [1, 1] } else { sampling[component] };
    let units = |side: usize, axis: usize| {
        (side * sampling[scan[0]][axis]).div_ceil(8 * sampling[0][axis] * factors(scan[0])[axis])
    };
    let (mut bits, mut last) = (Vec::new(), [0; 3]);
    for unit in coords::positions(&[units(HEIGHT, 1), units(WIDTH, 0)]) {
        for &component in scan {
            let [across, down] = factors(component);
            for at in coords::positions(&[down, across]) {
                let level = level(component, unit[0] * down + at[0], unit[1] * across + at[1]);
                let change = level - std::mem::replace(&mut last[component], level);
                let size = 32 - change.unsigned_abs().leading_zeros() as i32;
                for (value, len) in
                    [(size, 4), (change - i32::from(change < 0), size), (0, end_bits)]
                {
                    bits.extend((0..len).rev().map(|bit| (value >> bit & 1) as u8));
                }
            }
        }
    }
    bits.resize(bits.len().next_multiple_of(8), 1);
    let bytes = bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit));
    bytes.flat_map(|byte| if byte == 0xff { vec![byte, 0] } else { vec![byte] }).collect()
}

#[test]
fn every_sampling_in_one_scan_or_several() {
    let gray = |at: coords::Coords| [f64::from(128 + level(0, at[0] / 8, at[1] / 8)); 3];
    let wanted: Vec<_> = coords::positions(&[HEIGHT, WIDTH]).flat_map(gray).collect();
    for first in [[1, 1], [2, 1], [1, 2], [2, 2], [4, 1], [1, 4], [3, 1]] {
        for scans in [&[&[0, 1, 2][..]][..], &[&[0], &[1], &[2]], &[&[0], &[1, 2]]] {
            let found = values(&read("p", blocks(&[first, [1, 1], [1, 1]], scans)));
            assert!(found == wanted, "{first:?} in {scans:?}");
        }
    }
}

#[test]
fn a_scan_that_lost_bytes_is_refused() {
    for scans in [&[&[0, 1, 2][..]][..], &[&[1], &[2], &[0]]] {
        let mut file = blocks(&[[2, 2], [1, 1], [1, 1]], scans);
        file.drain(file.len() - 16..file.len() - 8);
        assert_refused("p", file, ErrorKind::Damaged, "damaged");
    }
}

#[test]
fn jfif_outranks_adobes_word_on_colours() {
    let mut file = encoded(gradient(), ImageFormat::Jpeg);
    file.splice(20..20, segment(0xee, b"Adobe\0\x64\0\0\0\0\0"));
    assert_near(&values(&read("p", file)), &gradient());
}

#[test]
fn a_progressive_file_is_read_unless_a_scan_is_short() {
    // The same blocks in two scans: their levels alone, and then one end of block for each.
    let mut file = blocks(&[[1, 1]], &[]);
    let frame = file.windows(2).position(|pair| pair == b"\xff\xc0").unwrap();
    file[frame + 1] = 0xc2;
    let end = file.split_off(file.len() - 2);
    file.extend(segment(0xda, &[1, 1, 0, 0, 0, 0]));
    file.extend(coded(&[[1, 1]], &[0], 0));
    file.extend(segment(0xda, &[1, 1, 0, 1, 63, 0]));
    let whole = read("p", [&file[..], &[0, 1], &end].concat());
    assert_eq!(values(&whole), values(&read("p", blocks(&[[1, 1]], &[&[0]]))));
    assert_refused("p", [&file[..], &[0], &end].concat(), ErrorKind::Damaged, "damaged");
}

#[test]
fn a_size_that_the_scans_cannot_fill_is_refused_before_decoding() {
    let mut file = blocks(&[[1, 1]], &[&[0]]);
    let frame = file.windows(2).position(|pair| pair == b"\xff\xc0").unwrap();
    file[frame + 1] = 0xc2;
    file[frame + 5..][..4].fill(0x70);
    assert_refused("p", file, ErrorKind::Damaged, "far too short");
}
