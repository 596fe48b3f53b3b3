use gridmatch_io::Kind;
use image::ImageFormat;

use crate::*;

fn binary_samples() -> Vec<Vec<u8>> {
    use ImageFormat::*;
    let volume = arrays::nifti(&[4, 5], 4, [2.0, 0.0], &noise(40));
    let mut files = vec![
        pictures::png([5, 7], png::ColorType::Rgb, &pictures::sample()),
        arrays::npy(arrays::FOREIGN_ORDER, true, "4, 5", &noise(40)),
        arrays::gzip(&volume),
        volume,
        mrcs::mrc([1, 4, 5], 12, &noise(40)),
        parts::npz(&[("a", &noise(40))]),
        parts::ico(&[4]),
        jpegs::blocks(&[[2, 2], [1, 1], [1, 1]], &[&[0], &[1, 2]]),
    ];
    files
        .extend([Jpeg, Gif, Bmp, WebP, Qoi, Pnm].map(|f| pictures::encoded(pictures::sample(), f)));
    files.extend(series::samples());
    files.extend(tiffs::compressed_samples().into_iter().map(|(file, _)| file));
    files.extend(tiffs::fax_samples().into_iter().map(|(file, _)| file));
    files
}

#[test]
fn a_file_cut_anywhere_is_refused_or_has_lost_no_cell() {
    for file in binary_samples() {
        let whole = read("f", &file);
        for len in 0..file.len() {
            match try_read(&Reader::new(), "f", &file[..len]) {
                // Half of a signature is only a few characters.
                Ok(cut) if cut.kind() == Kind::Text => assert!(len < 80),
                Ok(cut) => assert_eq!(values(&cut), values(&whole), "{whole:?} cut to {len}"),
                Err(error) => assert_eq!(error.name().split('[').next(), Some("f")),
            }
        }
    }
}

#[test]
fn no_changed_byte_makes_a_decoder_panic() {
    let reader = Reader::new().max_decoded(1 << 20);
    let table = "a;\"b\"\"é\";1.234,5\r\n\n9007199254740993;1e5;−2".into();
    for mut file in binary_samples().into_iter().chain([table]) {
        for at in
            (0..file.len()).filter(|&at| at < 360 || at + 150 > file.len()).collect::<Vec<_>>()
        {
            for flip in [0x01, 0x12, 0x80, 0xff] {
                file[at] ^= flip;
                if let Err(error) = try_read(&reader, "f.csv", &file) {
                    assert!(!error.to_string().contains("gave up"), "{at} ^ {flip} in {file:?}");
                }
                file[at] ^= flip;
            }
        }
    }
}

#[test]
fn every_format_keeps_to_the_size_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("f");
    for file in
        binary_samples().into_iter().filter(|file| read("f", file).grid().layout().len() > 9)
    {
        std::fs::write(&path, &file).unwrap();
        let error = Reader::new().max_decoded(9).open(&path).and_then(|source| source.read());
        assert_eq!(error.unwrap_err().kind(), ErrorKind::TooLarge, "{file:?}");
    }
}

#[test]
fn no_changed_byte_makes_a_series_a_part_or_a_named_format_panic() {
    let reader = Reader::new().max_decoded(1 << 20).as_array(true);
    let named = [
        ("f.tga", pictures::encoded(pictures::sample(), ImageFormat::Tga)),
        ("f.fa", b">a b\r\nAC\n>\xc3\xa9\nT".into()),
        ("f", parts::ico(&[1, 2])),
    ];
    for (name, mut file) in series::samples().map(|file| ("f", file)).into_iter().chain(named) {
        for (at, flip) in (0..file.len()).flat_map(|at| [(at, 0x01), (at, 0x12), (at, 0xff)]) {
            file[at] ^= flip;
            if let Err(error) = try_read_parts(&reader, name, &file) {
                assert!(error.name().starts_with(name));
                assert!(!error.to_string().contains("gave up"), "{at} ^ {flip} in {file:?}");
            }
            file[at] ^= flip;
        }
    }
}
