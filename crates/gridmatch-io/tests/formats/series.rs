//! TIFFs whose descriptions record the axes of an array.

use crate::tiffs::*;
use crate::*;

/// Six pages of 1×2, which hold 0 to 11.
fn stack(description: &str) -> Vec<u8> {
    let mut pages = Vec::from_iter((0..6).map(|n| page([1, 2], &[], &[&[2 * n, 2 * n + 1]])));
    pages[0] = pages[0].clone().with_text(DESCRIPTION, description);
    tiff_of(&pages, false)
}

fn ome(planes: &str) -> String {
    let sizes = r#"SizeX="2" SizeY="1" SizeZ="3" SizeC="1" SizeT="2""#;
    let pixels = format!(r#"<Pixels DimensionOrder="XYZCT" {sizes}>{planes}</Pixels>"#);
    format!("<OME><Image>{pixels}</Image></OME>")
}

pub fn samples() -> [Vec<u8>; 3] {
    let imagej = "ImageJ=1.54\nimages=6\nslices=3\nframes=2\n";
    [imagej, r#"{"shape": [2, 3, 1, 2]}"#, &ome("<TiffData/>")].map(stack)
}

fn as_array(file: &[u8]) -> Result<Document, Error> {
    try_read(&Reader::new().as_array(true), "t.tif", file)
}

#[test]
fn a_hyperstack_has_its_axes_as_an_array_and_a_doubt_as_pages() {
    for file in samples() {
        let (array, pages) = (as_array(&file).unwrap(), read("t", &file));
        assert_eq!((array.shape(), array.doubts()), (&[2, 3, 1, 2][..], &[][..]));
        assert_eq!(values(&array), floats(&Vec::from_iter(0..12u8)));
        assert_eq!(pages.shape(), [6, 1, 2]);
        assert!(pages.doubts()[0].contains("2×3×1×2"), "{:?}", pages.doubts());
    }
}

#[test]
fn ome_planes_go_where_they_are_said_to_and_missing_ones_are_told() {
    let array = as_array(&stack(&ome(r#"<TiffData IFD="2" FirstT="1"/>"#))).unwrap();
    assert_eq!(values(&array), floats(&[0, 0, 0, 0, 0, 0, 4, 5, 0, 0, 0, 0]));
    assert!(array.doubts()[0].contains("lacks 5 of its 6 planes"));
    let elsewhere = ome(r#"<TiffData><UUID FileName="other.tif">urn:1</UUID></TiffData>"#);
    assert!(as_array(&stack(&elsewhere)).unwrap_err().to_string().contains("other files"));
}

#[test]
fn a_description_cannot_pass_the_limit_or_promise_what_is_not_there() {
    let huge = ome("<TiffData/>").replace(r#"SizeT="2""#, r#"SizeT="4000000000""#);
    assert_eq!(as_array(&stack(&huge)).unwrap_err().kind(), ErrorKind::TooLarge);
    let error = as_array(&stack(r#"{"shape": [7, 1, 2]}"#)).unwrap_err();
    assert!(error.to_string().contains("6 of its 7"), "{error}");
}

#[test]
fn as_an_array_nothing_is_inverted_or_woven_into_pixels() {
    let bits = tiff_of(&[page([1, 2], &[(BITS, 1), (PHOTOMETRIC, 0)], &[&[0x80]])], false);
    assert_eq!(values(&as_array(&bits).unwrap()), [1.0, 0.0]);
    let tags = [(PHOTOMETRIC, 2), (SAMPLES, 3), (PLANAR, 2)];
    let planes =
        as_array(&tiff_of(&[page([1, 2], &tags, &[&[1, 2], &[3, 4], &[5, 6]])], false)).unwrap();
    assert_eq!((planes.shape(), values(&planes)), (&[3, 1, 2][..], floats(&[1, 2, 3, 4, 5, 6])));
}
