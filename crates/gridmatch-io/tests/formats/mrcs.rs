use crate::*;

/// A little-endian file of `shape`, with four bytes of extended header.
pub fn mrc([sections, rows, columns]: [u32; 3], mode: u32, data: &[u8]) -> Vec<u8> {
    let mut words = [0; 257];
    words[..4].copy_from_slice(&[columns, rows, sections, mode]);
    (words[23], words[52]) = (4, u32::from_le_bytes(*b"MAP "));
    [words.map(u32::to_le_bytes).as_flattened(), data].concat()
}

#[test]
fn a_volume_is_known_by_content_and_may_be_gzipped() {
    let file = mrc([2, 1, 2], 0, &[1, 2, 3, 255]);
    for file in [arrays::gzip(&file), file] {
        let volume = read("v", file);
        assert_eq!((volume.shape(), values(&volume)), (&[2, 1, 2][..], vec![1.0, 2.0, 3.0, -1.0]));
    }
}

#[test]
fn an_old_file_without_a_signature_is_known_by_its_name() {
    let mut file = mrc([1, 1, 2], 6, &[1, 0, 0, 1]);
    file[208..212].fill(0);
    assert_eq!(values(&read("tilt.st", file)), [1.0, 256.0]);
}

#[test]
fn the_bytes_of_imod_are_unsigned_unless_it_says_otherwise() {
    let mut file = mrc([1, 1, 1], 0, &[255]);
    file[152..156].copy_from_slice(b"IMOD");
    assert_eq!(values(&read("v", &file)), [255.0]);
    file[156] = 1;
    assert_eq!(values(&read("v", &file)), [-1.0]);
}

#[test]
fn what_cannot_be_read_is_named() {
    assert_refused("v.mrc", mrc([1, 1, 1], 4, &[0; 8]), ErrorKind::Unsupported, "complex");
    assert_refused("v.mrc", mrc([9, 9, 9], 2, &[0; 8]), ErrorKind::Damaged, "short");
    assert_refused("v.mrc", mrc([0, 9, 9], 2, &[]), ErrorKind::Damaged, "header");
}
