//! Pictures of the glass, for the terminal and as PNG.

mod photo;
mod terminal;

pub use photo::write_png;
pub use terminal::View;

use crate::Glass;

type Colour = [f32; 3];

/// The colours of a yellow-green STN module, or of one with a colour backlight.
#[derive(Clone, Copy, Debug)]
pub struct Palette {
    backlit: Colour,
    clear_dot: Colour,
    dark_dot: Colour,
}

impl Palette {
    /// The colours under a backlight from 0 to 1. Unlit glass still reflects, so it stays readable.
    pub fn of_glass(glass: &Glass, backlight: f32) -> Self {
        let lit = glass.tint.map_or([168.0, 208.0, 48.0], |lights| {
            lights.map(|is_on| if is_on { 236.0 } else { 96.0 })
        });
        let backlit = mix([112.0, 128.0, 92.0], lit, backlight.clamp(0.0, 1.0).sqrt());
        let dark_dot = [18.0, 36.0, 22.0];
        Self { backlit, clear_dot: mix(backlit, dark_dot, 0.1), dark_dot }
    }

    /// The red, green and blue of a dot that is dark or clear, or with `None` of the glass between.
    pub fn rgb(&self, dot: Option<bool>) -> [u8; 3] {
        self.of(dot).map(|channel| channel as u8)
    }

    fn of(&self, dot: Option<bool>) -> Colour {
        dot.map_or(self.backlit, |dark| if dark { self.dark_dot } else { self.clear_dot })
    }
}

fn mix(from: Colour, to: Colour, share: f32) -> Colour {
    [0, 1, 2].map(|channel| from[channel] + (to[channel] - from[channel]) * share)
}

/// The glass as a grid of dots, with a gap of one between cells and `margin` all round.
struct DotGrid {
    width: usize,
    height: usize,
    dots: Vec<Option<bool>>,
}

impl DotGrid {
    fn new(glass: &Glass, blink_on: bool, margin: usize) -> Self {
        let pitch = glass.cells.first().map_or(8, |cell| cell.height) + 1;
        let width = glass.columns * 6 - 1 + 2 * margin;
        let height = glass.rows().len() * pitch - 1 + 2 * margin;
        let mut dots = vec![None; width * height];
        for (index, cell) in glass.cells.iter().enumerate() {
            let (left, top) =
                (margin + index % glass.columns * 6, margin + index / glass.columns * pitch);
            for (y, row) in cell.dots(blink_on).into_iter().enumerate() {
                (0..5).for_each(|x| {
                    dots[(top + y) * width + left + x] = Some(row >> (4 - x) & 1 == 1)
                });
            }
        }
        Self { width, height, dots }
    }

    /// Whether the dot is dark, or `None` where there is no dot.
    fn get(&self, x: usize, y: usize) -> Option<bool> {
        self.dots.get(y * self.width + x).copied().flatten().filter(|_| x < self.width)
    }
}
