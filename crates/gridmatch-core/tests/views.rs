//! Views pick the right cells, and refuse what does not describe their slice.

use gridmatch_core::{Error, Grid, GridBuf, Layout, Number, SampleType, Samples, View};

const CELLS: [u8; 12] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11];

fn cells(layout: Layout) -> Vec<u8> {
    View::with_layout(&CELLS, layout).unwrap().to_vec()
}

#[test]
fn strides_can_be_padded_negative_or_zero() {
    assert_eq!(cells(Layout::strided(&[2, 3], &[5, 1]).unwrap()), [0, 1, 2, 5, 6, 7]);
    assert_eq!(cells(Layout::strided(&[2, 2], &[-4, -1]).unwrap()), [5, 4, 1, 0]);
    assert_eq!(cells(Layout::strided(&[2, 2], &[0, 3]).unwrap()), [0, 3, 0, 3]);
    assert_eq!(cells(Layout::column_major(&[2, 3]).unwrap()), [0, 2, 4, 1, 3, 5]);
}

#[test]
fn changes_of_layout_compose() {
    let layout = Layout::row_major(&[2, 2, 3]).unwrap().flipped(2).unwrap();
    let layout = layout.permuted(&[2, 0, 1]).unwrap().crop(&[0..2, 1..2, 0..2]).unwrap();
    assert_eq!(cells(layout.index_axis(1, 0).unwrap()), [8, 11, 7, 10]);
}

#[test]
fn an_empty_view_has_no_cells() {
    let view = View::new(&CELLS, &[3, 4]).unwrap().crop(&[3..3, 0..4]).unwrap();
    assert_eq!((view.to_vec(), view.get(&[0, 0])), (vec![], None));
    assert!(Grid::from(view).to_buf().grid().samples().is_empty());
}

#[test]
fn bad_layouts_are_refused() {
    let view = View::new(&CELLS, &[3, 4]).unwrap();
    let refusals = [
        View::new(&CELLS, &[3, 3]).err(),
        View::new(&CELLS, &[4, 4]).err(),
        View::new(&CELLS, &[]).err(),
        View::new(&CELLS, &[1 << 31, 1 << 31, 1 << 31]).err(),
        View::new(&CELLS[..1], &[1; 33]).err(),
        View::with_layout(&CELLS, Layout::strided(&[3, 4], &[5, 1]).unwrap()).err(),
        Layout::strided(&[3, 4], &[isize::MIN, 1]).err(),
        Layout::strided(&[3, 4], &[1]).err(),
        view.crop(&[0..4, 0..4]).err(),
        view.index_axis(2, 0).err(),
        view.layout().permuted(&[0, 0]).err(),
        Grid::from(&view).with_alpha().err(),
        Grid::from(&view).with_bgr().err(),
        GridBuf::stack(&Grid::from(&[1u8][..]), &Grid::from(&[1u16][..])).err(),
    ];
    for (index, refusal) in refusals.iter().enumerate() {
        assert!(matches!(refusal, Some(Error::Layout(_))), "case {index}: {refusal:?}");
    }
}

#[test]
fn a_copy_puts_planar_and_reversed_channels_in_order() {
    let planes = Grid::from(View::new(&CELLS, &[3, 2, 2]).unwrap());
    let copy = planes.with_channel_axis(0).unwrap().with_bgr().unwrap().to_buf();
    let first: Vec<_> = (0..4).map(|sample| copy.grid().samples().get(sample).unwrap()).collect();
    assert_eq!(first, [8, 4, 0, 9].map(Number::Int));
}

#[test]
fn every_sample_type_is_dispatched_and_described() {
    let ones = [u64::MAX; 2];
    for &sample_type in SampleType::ALL {
        let samples = Samples::from_bytes(bytemuck::cast_slice(&ones), sample_type);
        assert_eq!((samples.sample_type(), samples.len()), (sample_type, 16 / sample_type.size()));
        let value = samples.get(0).unwrap().to_f64();
        assert_eq!(sample_type.is_float(), value.is_nan());
        assert_eq!(sample_type.is_signed(), value.is_nan() || value < 0.0);
    }
}

#[test]
fn an_owned_grid_is_described_as_a_borrowed_one_is() {
    let numbers = || GridBuf::new(CELLS.to_vec(), Layout::row_major(&[3, 4]).unwrap()).unwrap();
    let pixels = numbers().with_channel_axis(1).unwrap().with_alpha().unwrap().with_bgr().unwrap();
    let grid = pixels.grid();
    assert_eq!((grid.shape(), grid.color_channels()), (&[3][..], 3));
    assert_eq!([grid.get(&[1], 0), grid.get(&[1], 3)], [6, 7].map(|n| Some(Number::Int(n))));
    assert!(numbers().with_alpha().is_err());
    assert!(GridBuf::new(vec![0u8; 11], Layout::row_major(&[3, 4]).unwrap()).is_err());
}
