//! Arrays and pictures of other crates are searched where they lie.

#![cfg(all(feature = "image", feature = "ndarray"))]

use gridmatch::{Grid, Searcher, View};
use image::{GrayAlphaImage, Rgb, RgbImage, Rgba, RgbaImage};
use ndarray::{Array2, ArrayRef2, arr0, array, s};

#[test]
fn an_ndarray_is_borrowed_in_any_order_unless_it_has_gaps() {
    let text = Array2::from_shape_fn((4, 5), |(row, column)| (10 * row + column) as i32);
    let pattern = array![[22u8, 12], [23, 13]];
    let turned = text.slice(s![..;-1, ..]).reversed_axes();
    let view = View::try_from(&turned).unwrap();
    assert_eq!(view.data().as_ptr(), text.as_ptr());
    let found = Searcher::new(View::try_from(&pattern).unwrap()).unwrap().find_all(view).unwrap();
    assert_eq!(found.iter().map(|found| found.start()).collect::<Vec<_>>(), [[2, 1]]);
    assert!(View::try_from(&text.slice(s![.., 1..3])).is_err());
}

#[test]
fn transparent_pixels_of_an_image_buffer_match_anything() {
    let screen = RgbImage::from_fn(5, 4, |x, y| Rgb([x as u8, y as u8, 0]));
    let sprite =
        RgbaImage::from_fn(2, 1, |x, _| if x == 0 { Rgba([3, 2, 0, 255]) } else { Rgba([9; 4]) });
    let found = Searcher::new(&sprite).unwrap().find_all(&screen).unwrap();
    assert_eq!(found.iter().map(|found| found.start()).collect::<Vec<_>>(), [[2, 3]]);
}

#[test]
fn an_ndarray_may_be_a_reference_or_sliced_to_nothing() {
    let whole = array![[1u8, 2, 3], [4, 5, 6]];
    let borrowed: &ArrayRef2<u8> = &whole;
    assert_eq!(View::try_from(borrowed).unwrap().to_vec(), [1, 2, 3, 4, 5, 6]);
    for empty in [whole.slice(s![1..1, ..]), whole.slice(s![..;-1, 2..2])] {
        assert_eq!(View::try_from(&empty).unwrap().shape(), empty.shape());
    }
    assert!(View::try_from(&arr0(1u8)).is_err());
}

#[test]
fn an_image_buffer_may_be_empty_or_longer_than_its_pixels() {
    let searcher =
        Searcher::new(&GrayAlphaImage::from_raw(1, 1, vec![7, 255, 9]).unwrap()).unwrap();
    assert_eq!(searcher.count(&RgbImage::from_raw(1, 2, vec![7; 12]).unwrap()), Ok(2));
    for (width, height) in [(0, 0), (0, 3), (3, 0)] {
        let empty = RgbaImage::new(width, height);
        assert_eq!(Grid::from(&empty).shape(), [height as usize, width as usize]);
        assert_eq!(searcher.count(&empty), Ok(0));
    }
}
