//! The module as it looks on a desk: circuit board, bezel, backlight and dots.

use super::{Colour, DotGrid, Palette, mix};
use crate::Glass;
use std::io;

/// Pixels from one dot to the next, the last of which is the gap.
const PITCH: usize = 6;
const BEZEL: usize = 20;
const BOARD: usize = 26;
const EDGE: usize = BEZEL + BOARD;

/// Writes a picture of the module. A blinking cursor is caught while its block is on.
pub fn write_png(glass: &Glass, backlight: f32, out: impl io::Write) -> io::Result<()> {
    let grid = DotGrid::new(glass, true, 4);
    let palette = Palette::of_glass(glass, backlight);
    let (width, height) = (grid.width * PITCH + 2 * EDGE, grid.height * PITCH + 2 * EDGE);
    let mut pixels = Vec::with_capacity(width * height * 3);
    for y in 0..height {
        for x in 0..width {
            let (across, down) = (x.min(width - 1 - x), y.min(height - 1 - y));
            let colour = match across.min(down) {
                ..BOARD => board(x, y, across, down),
                depth @ ..EDGE => bezel(depth - BOARD),
                depth => window(&grid, &palette, x - EDGE, y - EDGE, depth - EDGE),
            };
            pixels.extend(colour.map(|channel| channel as u8));
        }
    }
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    Ok(writer.finish()?)
}

/// Solder mask, with a mounting hole in each corner and the header along the top.
fn board(x: usize, y: usize, across: usize, down: usize) -> Colour {
    const MASK: Colour = [16.0, 96.0, 58.0];
    const GOLD: Colour = [206.0, 176.0, 96.0];
    const HOLE: Colour = [24.0, 24.0, 24.0];
    let from_centre = |x: usize, y: usize| (x.abs_diff(13) as f32).hypot(y.abs_diff(13) as f32);
    let (distance, radius) = match x.checked_sub(EDGE).filter(|along| along / 18 < 16 && y < BOARD)
    {
        Some(along) if across >= BOARD => (from_centre(along % 18 + 4, y), 6.5),
        _ => (from_centre(across, down), 10.0),
    };
    let inside = |radius: f32| (radius - distance + 0.5).clamp(0.0, 1.0);
    mix(mix(MASK, GOLD, inside(radius)), HOLE, inside(radius * 0.6))
}

fn bezel(depth: usize) -> Colour {
    [match depth {
        0..2 => 70.0,
        2..16 => 34.0,
        _ => 16.0,
    }; 3]
}

fn window(grid: &DotGrid, palette: &Palette, x: usize, y: usize, depth: usize) -> Colour {
    let dot_at = |x: usize, y: usize| {
        grid.get(x / PITCH, y / PITCH).filter(|_| x % PITCH < PITCH - 1 && y % PITCH < PITCH - 1)
    };
    // Dark dots cast a shadow on the diffuser behind them, and the bezel shades the rim.
    let shadow =
        if dot_at(x.saturating_sub(2), y.saturating_sub(2)) == Some(true) { 0.16 } else { 0.0 };
    let rim = 0.3 * (1.0 - depth as f32 / 16.0).max(0.0).powi(2);
    mix(palette.of(dot_at(x, y)), palette.dark_dot, shadow + rim)
}
