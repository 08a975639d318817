//! Glyphs as PNG images.

use super::{Glyph, MOST_ROWS};
use std::io::Cursor;

/// The most pixels across one dot.
const LARGEST_SCALE: usize = 100;

pub fn parse(bytes: &[u8]) -> Result<Glyph, String> {
    let damaged =
        |error: png::DecodingError| format!("the PNG cannot be read ({error}); save it again");
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info().map_err(damaged)?;
    let (width, height) = (reader.info().width as usize, reader.info().height as usize);
    let scale = (width / 5).clamp(1, LARGEST_SCALE);
    if width != 5 * scale || height % scale != 0 || height / scale > MOST_ROWS {
        return Err(format!(
            "the image is {width}x{height}; make it 5 wide and up to {MOST_ROWS} high, \
             or that times a whole number up to {LARGEST_SCALE}"
        ));
    }
    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut pixels).map_err(damaged)?;
    let samples = frame.color_type.samples();
    // Whether the middle of a dot is dark, or `None` where it is transparent.
    let darkness = |x: usize, y: usize| {
        let start = (y * scale + scale / 2) * frame.line_size + (x * scale + scale / 2) * samples;
        let (colour, alpha) =
            pixels.get(start..start + samples)?.split_at(if samples < 3 { 1 } else { 3 });
        let sum: usize = colour.iter().map(|&sample| usize::from(sample)).sum();
        alpha.iter().all(|&alpha| alpha >= 128).then_some(sum < 128 * colour.len())
    };
    let dots: Vec<_> =
        (0..height / scale * 5).map(|index| darkness(index % 5, index / 5)).collect();
    // An icon in a light colour on nothing is drawn in that colour.
    let ink = Some(dots.contains(&Some(true)) || !dots.contains(&None));
    let row =
        |y: usize| dots[y * 5..][..5].iter().fold(0, |row, dot| row << 1 | u8::from(*dot == ink));
    Ok(Glyph::from_fn(height / scale, row))
}
