use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use gridmatch_core::Meaning;

use crate::*;

/// A type that this machine must convert.
pub const FOREIGN_ORDER: &str = if cfg!(target_endian = "big") { "'<u2'" } else { "'>u2'" };

pub fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let fields = format!("{{'descr': {descr}, 'fortran_order': {order}, 'shape': ({shape}), }}");
    [b"\x93NUMPY\x01\0\xf6\0", format!("{fields:245}\n").as_bytes(), data].concat()
}

pub fn nifti(shape: &[i16], datatype: i16, scaling: [f32; 2], data: &[u8]) -> Vec<u8> {
    let mut header = [0; 352];
    let mut put = |at: usize, bytes: &[u8]| header[at..][..bytes.len()].copy_from_slice(bytes);
    put(0, &348i32.to_be_bytes());
    for (i, side) in [shape.len() as i16].iter().chain(shape).enumerate() {
        put(40 + 2 * i, &side.to_be_bytes());
    }
    put(70, &datatype.to_be_bytes());
    put(108, [352.0, scaling[0], scaling[1]].map(f32::to_be_bytes).as_flattened());
    put(344, b"n+1");
    [&header, data].concat()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_number_type_in_either_byte_order() {
    macro_rules! check {
        ($($type:ident $code:literal),*) => {$(
            let samples = [$type::MIN, 1 as $type, $type::MAX];
            for (order, bytes) in [('<', samples.map($type::to_le_bytes)), ('>', samples.map($type::to_be_bytes))] {
                let file = npy(&format!("'{order}{}'", $code), false, "3,", bytes.as_flattened());
                assert_eq!(numbers(&read("a", file)), samples.map(Number::from), "{order}{}", $code);
            }
        )*};
    }
    check!(u8 "u1", u16 "u2", u32 "u4", u64 "u8", i8 "i1", i16 "i2", i32 "i4", i64 "i8");
    check!(f32 "f4", f64 "f8");
    let halves = npy("'>f2'", false, "2,", &[0x3e, 0, 0xc0, 0]);
    assert_eq!(values(&read("a", halves)), [1.5, -2.0]);
}

#[test]
fn booleans_scalars_and_empty_arrays() {
    let booleans = read("a", npy("'|b1'", false, "2,", &[1, 0]));
    assert_eq!((booleans.grid().meaning(), values(&booleans)), (Meaning::Booleans, vec![1.0, 0.0]));
    assert_eq!(values(&read("a", npy("'|b1'", false, "3,", &[255, 0, 2]))), [1.0, 0.0, 1.0]);
    assert_eq!(read("a", npy("'|u1'", false, "", &[7])).shape(), [1]);
    assert_eq!(read("a", npy("'>i4'", true, "0, 3", &[])).shape(), [0, 3]);
}

#[test]
fn fortran_order_is_a_layout() {
    let array = read("a", npy("'|u1'", true, "2, 3", &[1, 4, 2, 5, 3, 6]));
    assert_eq!(array.grid().layout().strides(), [1, 2]);
    assert_eq!(values(&array), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn samples_that_are_not_aligned_are_copied() {
    let fields = "{'descr':'<u2','fortran_order':False,'shape':(1,)}\n";
    let file = [b"\x93NUMPY\x01\0", &[fields.len() as u8, 0][..], fields.as_bytes(), &[1, 2]];
    assert_eq!(fields.len() % 2, 1);
    assert_eq!(values(&read("a", file.concat())), [513.0]);
}

#[test]
fn the_last_axis_can_be_channels_in_either_order() {
    let file = npy("'|u1'", false, "1, 2, 3", &[1, 2, 3, 4, 5, 6]);
    let array = try_read(&Reader::new().channels(true).bgr(true), "a", &file).unwrap();
    assert_eq!((array.shape(), values(&array)), (&[1, 2][..], floats(&[3, 2, 1, 6, 5, 4])));
    let flat = npy("'|u1'", false, "3,", &[1, 2, 3]);
    let error = try_read(&Reader::new().channels(true), "a", &flat).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Mismatch);
}

#[test]
fn other_values_are_refused_by_name() {
    let refused = |descr, what| {
        assert_refused("a.npy", npy(descr, false, "1,", &[0; 16]), ErrorKind::Unsupported, what);
    };
    refused("'<c8'", "complex");
    refused("'<U1'", "strings");
    refused("'|O'", "objects");
    refused("'<M8[s]'", "times");
    refused("[('x', '<i4')]", "records");
    refused(&"[".repeat(150), "records");
    let endless = npy("'<f8'", false, "99999999999, 99999999999", &[]);
    assert_refused("a.npy", endless, ErrorKind::Damaged, "more cells");
}

fn npy_with(fields: &str) -> Vec<u8> {
    [b"\x93NUMPY\x02\0", &(fields.len() as u32).to_le_bytes()[..], fields.as_bytes(), &[0; 6]]
        .concat()
}

#[test]
fn headers_of_other_writers() {
    for fields in [
        "{'descr': '|u1', 'fortran_order': False, 'shape': (2L, 3L), }\n",
        r#"{"shape":[2,3],"fortran_order":False,"descr":"<u1"}"#,
        r"{'by': ('it\'s é', -1.5, None), 'descr': '|b1', 'fortran_order': True, 'shape': (+2, 0b11)}",
    ] {
        assert_eq!(read("a", npy_with(fields)).shape(), [2, 3], "{fields}");
        for (len, _) in fields.trim_end().char_indices() {
            assert_refused("a", npy_with(&fields[..len]), ErrorKind::Damaged, "dictionary");
        }
    }
}

#[test]
fn a_wrong_field_is_named() {
    let refused = |file, what| assert_refused("a", file, ErrorKind::Damaged, what);
    for descr in ["''", "'<é'", "'|u2'", "7"] {
        refused(npy(descr, false, "1,", &[0; 2]), "'descr'");
    }
    for shape in ["-1,", "1.5,", "'1',", "(1,),"] {
        refused(npy("'|u1'", false, shape, &[0]), "'shape'");
    }
    refused(npy_with("{'descr': '|u1', 'shape': (6,)}"), "'fortran_order'");
}

#[test]
fn bands_of_a_converted_array_add_up_to_the_whole() {
    let data = noise(37 * 5 * 3 * 2);
    let files = [
        npy(FOREIGN_ORDER, false, "37, 5, 3", &data),
        npy(FOREIGN_ORDER, true, "37, 5, 3", &data),
        nifti(&[37, 5, 3], 4, [0.5, 3.0], &data),
    ];
    for file in files {
        assert_eq!(values_in_bands(&file, 250).unwrap(), values(&read("a", &file)));
    }
}

#[test]
fn a_large_native_array_is_mapped_and_so_passes_the_size_limit() {
    let data = noise(100 * 300);
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&npy("'|u1'", false, "100, 300", &data)).unwrap();
    let array = Reader::new().band_size(100).max_decoded(1000).open(&file).unwrap().read().unwrap();
    assert_eq!(values(&array), floats(&data));
}

#[test]
fn nifti_is_column_major_and_scaled() {
    let data = [1i16, -4, 2, 5, 3, 6].map(i16::to_be_bytes);
    let volume = |scaling| nifti(&[2, 3, 1], 4, scaling, data.as_flattened());
    for unscaled in [[0.0, 9.0], [1.0, 0.0], [f32::NAN, f32::NAN]] {
        assert_eq!(values(&read("v", volume(unscaled))), floats(&[1, 2, 3, -4, 5, 6]));
    }
    let scaled = read("v", gzip(&volume([0.5, 10.0])));
    assert_eq!(scaled.shape(), [2, 3, 1]);
    assert_eq!(values(&scaled), [10.5, 11.0, 11.5, 8.0, 12.5, 13.0]);
    assert!(Text::from(scaled).has_trailing_axes());
}

#[test]
fn an_empty_volume_with_absurd_sides_is_refused() {
    let volume = nifti(&[0, 32767, 32767, 32767, 32767, 2, 2], 2, [0.0; 2], &[]);
    let refusal = Reader::new().open_bytes("v", &volume).unwrap().read().unwrap_err();
    assert!(refusal.to_string().contains("more cells than any file holds"), "{refusal}");
}

#[test]
fn nifti_in_colour() {
    let volume = read("v", nifti(&[2, 2], 128, [0.0; 2], &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]));
    assert_eq!(values(&volume), floats(&[1, 2, 3, 7, 8, 9, 4, 5, 6, 10, 11, 12]));
}

#[test]
fn nifti_version_2() {
    let mut file = vec![0; 544];
    file[..7].copy_from_slice(b"\x1c\x02\0\0n+2");
    (file[12], file[16], file[24], file[32]) = (2, 2, 1, 2);
    file[168..176].copy_from_slice(&544i64.to_le_bytes());
    file[176..192].copy_from_slice([2.0, 1.0].map(f64::to_le_bytes).as_flattened());
    file.extend([3, 4]);
    assert_eq!(values(&read("v", file)), [7.0, 9.0]);
}

#[test]
fn gzip_is_not_expanded_beyond_need() {
    let megabyte = gzip(&[0; 1 << 20]);
    let endless = |start: &[u8]| [gzip(start), megabyte.repeat(80)].concat();
    assert_refused("z.gz", endless(&[]), ErrorKind::UnknownFormat, "gzip");
    let huge = nifti(&[30000; 3], 2, [0.0; 2], &[]);
    assert_refused("z.gz", endless(&huge), ErrorKind::TooLarge, "30000×30000×30000");
    let tiny = nifti(&[2; 3], 2, [0.0; 2], &[]);
    assert_refused("z.gz", endless(&tiny), ErrorKind::Damaged, "expands far beyond");
}

#[test]
fn gzip_members_may_be_padded_with_zeros() {
    let volume = nifti(&[2], 2, [0.0; 2], &[1, 2]);
    let (first, second) = volume.split_at(volume.len() - 1);
    for padding in [0, 1, 512].map(|len| vec![0; len]) {
        let file = [gzip(first), padding.clone(), gzip(second), padding].concat();
        assert_eq!(values(&read("v.nii.gz", &file)), [1.0, 2.0]);
        let file = [&file, &b"and something else"[..]].concat();
        assert_refused("v.nii.gz", file, ErrorKind::Damaged, "gzip");
    }
}

#[test]
fn a_wrong_gzip_checksum_is_noticed() {
    let mut file = gzip(&nifti(&[2], 2, [0.0; 2], &[1, 2]));
    let checksum = file.len() - 8;
    file[checksum] ^= 1;
    assert_refused("v.nii.gz", file, ErrorKind::Damaged, "checksum");
}

#[test]
fn a_shape_as_python_2_wrote_it() {
    assert_eq!(read("a", npy("'|u1'", false, "1L, 2L", &[1, 2])).shape(), [1, 2]);
}

#[test]
fn a_nifti_axis_too_long_for_its_field_is_in_another() {
    let mut file = nifti(&[-1, 1, 1], 2, [0.0; 2], &noise(40_000));
    file[144..148].copy_from_slice(&40_000i32.to_be_bytes());
    assert_eq!(read("surface", file).shape(), [40_000, 1, 1]);
}

#[test]
fn dicom_and_nrrd_are_refused_with_a_way_to_convert_them() {
    for preamble in [&[0; 4], b"II*\0"] {
        let dicom = [&preamble[..], &[0; 124], b"DICM\x02\0\0\0UL"].concat();
        assert_refused("slice", dicom, ErrorKind::UnknownFormat, "dcm2niix");
    }
    assert_refused("v.dat", "NRRD0004\ntype: uchar\n", ErrorKind::UnknownFormat, "nrrd.read");
}
