//! GIF, animated or not. Each frame is read as it is shown, laid over those before it.

use gif::{ColorOutput, DecodeOptions, DecodingError, DisposalMethod, Frame};
use gridmatch_core::SampleType;

use crate::Reader;
use crate::bytes::{Buffer, Content};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// A frame may be larger than its canvas: twice as large, and this many bytes more.
const OVERHANG: usize = 64 << 20;

type Pixel = [u8; 4];

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let mut options = DecodeOptions::new();
    options.set_color_output(ColorOutput::RGBA);
    let mut decoder = options.read_info(content.stream()?)?;
    let width = usize::from(decoder.width());
    let form = Form::picture(SampleType::U8, decoder.height().into(), width, 4);
    let mut canvas = reader.allocate(&form)?;
    let (mut samples, mut frames, mut last) = (Buffer::default(), 0, None);
    while let Some(frame) = decoder.next_frame_info()?.cloned() {
        frames += 1;
        reader.admit(&form.clone().stacked(frames))?;
        let size = (usize::from(frame.width) * usize::from(frame.height)).saturating_mul(4);
        if size.saturating_sub(OVERHANG) / 2 > form.size() {
            return Err(Fault::damaged("a frame is far larger than its canvas"));
        }
        let patch = last.insert(Patch { frame, pixels: Buffer::zeroed(size)?, width });
        decoder.read_into_buffer(&mut patch.pixels)?;
        samples.append(&canvas)?;
        patch.paint(&mut samples[(frames - 1) * form.size()..], lay_over);
        match patch.frame.dispose {
            DisposalMethod::Any | DisposalMethod::Keep => patch.paint(&mut canvas, lay_over),
            DisposalMethod::Background => patch.paint(&mut canvas, |_, _| [0; 4]),
            DisposalMethod::Previous => {}
        }
    }
    let last = last.ok_or_else(|| Fault::damaged("it has no frames"))?;
    // A still picture keeps the stored colour of its transparent pixels.
    if frames == 1 {
        last.paint(&mut samples, |_, pixel| pixel);
    }
    Cells::new(samples, form.stacked(frames))
}

/// The pixels of one frame, which may cover only part of the canvas.
struct Patch {
    frame: Frame<'static>,
    pixels: Buffer,
    /// The canvas's width.
    width: usize,
}

impl Patch {
    /// Replaces each pixel of `canvas` under the patch with its `blend` with the patch's.
    fn paint(&self, canvas: &mut [u8], blend: impl Fn(Pixel, Pixel) -> Pixel) {
        let Frame { left, top, width, .. } = self.frame;
        let below = canvas.as_chunks_mut().0.chunks_mut(self.width.max(1)).skip(top.into());
        for (below, above) in below.zip(self.pixels.as_chunks().0.chunks(width.max(1).into())) {
            for (below, &above) in below.iter_mut().skip(left.into()).zip(above) {
                *below = blend(*below, above);
            }
        }
    }
}

fn lay_over(below: Pixel, above: Pixel) -> Pixel {
    if above[3] == 0 { below } else { above }
}

impl From<DecodingError> for Fault {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::Io(error) => error.into(),
            error => Self::damaged(error),
        }
    }
}
