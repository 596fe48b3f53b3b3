//! Mapped files that another program cuts short. Windows lets none do that.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use gridmatch_core::Error;
use gridmatch_io::{ErrorKind, Reader, Text};
use tempfile::NamedTempFile;

const LEN: u64 = 1 << 20;

fn saved(head: &[u8]) -> NamedTempFile {
    let mut file = NamedTempFile::new().unwrap();
    file.write_all(&[head, &[b'A'; LEN as usize]].concat()).unwrap();
    file
}

fn array(descr: &str, shape: &str) -> NamedTempFile {
    saved(&crate::arrays::npy(descr, false, shape, &[]))
}

fn reader() -> Reader {
    Reader::new().band_size(1 << 16)
}

const CUT_SHORT: ErrorKind = ErrorKind::Io(std::io::ErrorKind::UnexpectedEof);

#[test]
fn lost_cells_read_as_zeros_and_are_told() {
    let [file, other] = [(); 2].map(|()| array("'|u1'", "1024, 1024"));
    let [array, kept] = [&file, &other].map(|file| reader().open(file).unwrap().read().unwrap());
    let last = |grid: gridmatch_core::Grid<'_>| grid.get(&[1023, 1023], 0).unwrap().to_f64();
    assert_eq!((last(array.grid()), array.grid().check_intact()), (65.0, Ok(())));
    file.as_file().set_len(100).unwrap();
    assert_eq!(last(array.grid()), 0.0);
    // It is told even if the file has grown again since.
    file.as_file().set_len(2 * LEN).unwrap();
    assert_eq!(array.grid().flipped(0).unwrap().check_intact(), Err(Error::CutShort));
    assert!(gridmatch_io::write_npy(&other, &array).is_err());
    assert_eq!((last(kept.grid()), kept.grid().check_intact()), (65.0, Ok(())));
}

#[test]
fn the_loss_of_one_byte_is_told() {
    let file = array("'|u1'", "1024, 1024");
    let array = reader().open(&file).unwrap().read().unwrap();
    file.as_file().set_len(file.as_file().metadata().unwrap().len() - 1).unwrap();
    assert_eq!(array.grid().check_intact(), Err(Error::CutShort));
}

#[test]
fn a_band_that_is_lost_is_an_error() {
    let file = array("'<f2'", "512, 1024");
    let Text::Bands(mut bands) = reader().open(&file).unwrap().read_lazily().unwrap() else {
        panic!("halves are converted in bands");
    };
    bands.next_band().unwrap();
    file.as_file().set_len(100).unwrap();
    assert_eq!(bands.next_band().unwrap_err().kind(), CUT_SHORT);
}

#[test]
fn a_file_that_is_cut_before_it_is_decoded_is_an_error() {
    let (array, records) = (array("'|b1'", "1024, 1024"), saved(b">one\n"));
    let named = records.path().with_extension("fa");
    std::fs::hard_link(&records, &named).unwrap();
    let record = reader().open(&named).unwrap().parts().unwrap().next().unwrap();
    std::fs::remove_file(named).unwrap();
    for (source, file) in [(reader().open(&array).unwrap(), array), (record, records)] {
        file.as_file().set_len(5000).unwrap();
        assert_eq!(source.read().unwrap_err().kind(), CUT_SHORT);
    }
}

#[test]
#[allow(unsafe_code)]
fn a_fault_in_another_s_map_still_ends_the_process() {
    const NAME: &str = "mapped::a_fault_in_another_s_map_still_ends_the_process";
    if let Some(path) = std::env::var_os("GRIDMATCH_FAULT_IN") {
        let _guarded = reader().open(&path).unwrap().read().unwrap();
        let file = std::fs::File::options().read(true).write(true).open(path).unwrap();
        // SAFETY: it is not safe, and this process is meant to end of it.
        let map = unsafe { memmap2::Mmap::map(&file) }.unwrap();
        file.set_len(0).unwrap();
        std::hint::black_box(map[LEN as usize / 2]);
        return;
    }
    let (file, program) = (array("'|u1'", "1024, 1024"), std::env::args_os().next().unwrap());
    let script = "ulimit -c 0; exec $GRIDMATCH_RUNNER \"$0\" --exact \"$1\"";
    let mut child = Command::new("sh");
    child.args(["-c", script]).arg(program).arg(NAME).env("GRIDMATCH_FAULT_IN", file.path());
    assert_eq!(child.output().unwrap().status.signal(), Some(libc::SIGBUS));
}
