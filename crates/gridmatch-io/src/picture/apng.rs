//! Laying the frames of an animated PNG over one another, at 8 or 16 bits.

use png::{BlendOp, DisposeOp};

use crate::bytes::{Buffer, Stream, to_native};
use crate::cells::Form;
use crate::error::{Decoded, Fault};

/// Fills `frames` with what is shown at each step. One of them has the form `frame`.
pub(super) fn compose(
    png: &mut png::Reader<Box<dyn Stream>>,
    frame: &Form,
    frames: &mut [u8],
) -> Decoded<()> {
    let size = frame.sample_type.size();
    let pixel = size * frame.channels();
    let (mut canvas, mut patch) = (Buffer::zeroed(frame.size())?, Buffer::zeroed(frame.size())?);
    if png.info().frame_control.is_none() {
        // A still for programs that do not animate comes first, and is not a frame.
        png.next_frame(&mut patch)?;
    }
    for shown in frames.chunks_exact_mut(frame.size()) {
        let line_size = png.next_frame(&mut patch)?.line_size;
        to_native(&mut patch, size, true);
        let control = png.info().frame_control.ok_or_else(|| Fault::damaged("a frame is lost"))?;
        // The decoder spreads an interlaced frame over rows of the canvas's width.
        let stride = if png.info().interlaced { frame.shape[1] * pixel } else { line_size };
        shown.copy_from_slice(&canvas);
        for (y, row) in patch.chunks(stride).take(control.height as usize).enumerate() {
            let (top, left) = (control.y_offset as usize, control.x_offset as usize);
            let start = ((top + y) * frame.shape[1] + left) * pixel;
            let (under, row) = (&mut shown[start..][..line_size], &row[..line_size]);
            if frame.alpha && control.blend_op == BlendOp::Over {
                let pixels = under.chunks_exact_mut(pixel).zip(row.chunks_exact(pixel));
                pixels.for_each(|(under, over)| blend(under, over, size));
            } else {
                under.copy_from_slice(row);
            }
            match control.dispose_op {
                DisposeOp::None => canvas[start..][..line_size].copy_from_slice(under),
                DisposeOp::Background => canvas[start..][..line_size].fill(0),
                DisposeOp::Previous => {}
            }
        }
    }
    Ok(())
}

fn blend(under: &mut [u8], over: &[u8], size: usize) {
    let value = |sample: &[u8]| match *sample {
        [a, b] => f64::from(u16::from_ne_bytes([a, b])),
        _ => f64::from(sample[0]),
    };
    let store = |sample: &mut [u8], value: f64| match sample {
        [byte] => *byte = value.round() as u8,
        _ => sample.copy_from_slice(&(value.round() as u16).to_ne_bytes()),
    };
    let (alpha, opaque) = (over.len() - size, value(&[u8::MAX; 2][..size]));
    let top = value(&over[alpha..]);
    if top == 0.0 {
        return;
    }
    let bottom = value(&under[alpha..]) * (1.0 - top / opaque);
    for (under, over) in under[..alpha].chunks_exact_mut(size).zip(over.chunks_exact(size)) {
        store(under, (value(over) * top + value(under) * bottom) / (top + bottom));
    }
    store(&mut under[alpha..], top + bottom);
}
