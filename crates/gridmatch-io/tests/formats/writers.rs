use std::fs;

use gridmatch_core::View;
use gridmatch_io::{write_npy, write_png};

use crate::*;

#[test]
fn what_is_written_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    write_png(&path, [2, 1], |y, row| row[0] = [y as u8, 7, 9]).unwrap();
    assert_eq!(values(&read("p", fs::read(&path).unwrap())), floats(&[0, 7, 9, 1, 7, 9]));
    let grid = Grid::from(View::new(&[1i32, -2, 3, 4, 5, 6], &[2, 3]).unwrap());
    write_npy(&path, grid.permuted(&[1, 0]).unwrap()).unwrap();
    let array = read("a", fs::read(&path).unwrap());
    assert_eq!((array.shape(), values(&array)), (&[3, 2][..], floats(&[1, 4, -2, 5, 3, 6])));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.png");
    fs::write(&path, "old").unwrap();
    let error = write_png(&path, [0, 5], |_, _| {}).unwrap_err();
    assert!(error.name().ends_with("out.png"));
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
