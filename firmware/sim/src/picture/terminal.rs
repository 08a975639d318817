//! The glass in a terminal: real dots where there is room and colour, else plain text.

use super::{Colour, DotGrid, Palette};
use crate::{Cell, Glass};
use std::io::{self, IsTerminal, Write};

const RESET: &str = "\x1b[0m\n";

/// Draws the glass on standard output, again and again if it changes.
pub struct View {
    name: Box<dyn Fn(&Cell) -> char + Send>,
    shown: String,
}

impl View {
    /// A view whose plain-text form shows each cell as the character that `name` gives it.
    pub fn new(name: impl Fn(&Cell) -> char + Send + 'static) -> Self {
        Self { name: Box::new(name), shown: String::new() }
    }

    /// Draws the glass if it has changed: over the last picture in a terminal, or else below it.
    pub fn draw(&mut self, glass: &Glass, backlight: f32, blink_on: bool) -> io::Result<()> {
        self.show(|view, room| view.render(glass, backlight, blink_on, room))
    }

    /// The same for two glasses with their backlights. The second is drawn by the view `below`.
    pub fn draw_above(
        &mut self,
        below: &Self,
        seen: [(&Glass, f32); 2],
        blink_on: bool,
    ) -> io::Result<()> {
        self.show(|view, room| {
            let half = room.map(|(width, height)| (width, height / 2));
            let parts = [view, below].into_iter().zip(seen);
            parts.map(|(view, (glass, light))| view.render(glass, light, blink_on, half)).collect()
        })
    }

    /// Leaves the last picture where it is, so that the next is drawn below it.
    pub fn keep(&mut self) {
        self.shown.clear();
    }

    fn show(
        &mut self,
        render: impl FnOnce(&Self, Option<(usize, usize)>) -> String,
    ) -> io::Result<()> {
        let mut out = io::stdout().lock();
        let is_terminal = out.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
            // The classic Windows console prints escape sequences until it is told otherwise.
            && anstyle_query::windows::enable_ansi_colors().unwrap_or(true);
        let has_colour =
            is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let picture = render(self, room().filter(|_| has_colour));
        if picture != self.shown {
            if is_terminal && !self.shown.is_empty() {
                write!(out, "\r\x1b[{}A\x1b[J", self.shown.lines().count())?;
            }
            out.write_all(picture.as_bytes())?;
            out.flush()?;
            self.shown = picture;
        }
        Ok(())
    }

    /// The best picture that fits `room`, in columns and lines. Without room it is plain text.
    pub fn render(
        &self,
        glass: &Glass,
        backlight: f32,
        blink_on: bool,
        room: Option<(usize, usize)>,
    ) -> String {
        let grid = DotGrid::new(glass, blink_on, 2);
        let palette = Palette::of_glass(glass, backlight);
        let fits = |across: usize, down: usize| {
            room.is_some_and(|(width, height)| {
                grid.width.div_ceil(across) <= width && grid.height.div_ceil(down) < height
            })
        };
        if fits(1, 2) {
            half_blocks(&grid, &palette)
        } else if fits(2, 4) {
            braille(&grid, &palette)
        } else {
            self.plain(glass)
        }
    }

    fn plain(&self, glass: &Glass) -> String {
        let rule = "─".repeat(glass.columns);
        let mut text = format!("┌{rule}┐\n");
        for row in glass.rows() {
            let is_blank = |cell: &Cell| cell.pattern().iter().all(|&dots| dots == 0);
            let line: String = row
                .iter()
                .map(|cell| if is_blank(cell) { ' ' } else { (self.name)(cell) })
                .collect();
            text += &format!("│{line}│\n");
        }
        text += &format!("└{rule}┘\n");
        if let Some(index) = glass.cells.iter().position(|cell| cell.underlined || cell.blinking) {
            text += &format!("cursor at {},{}\n", index / glass.columns, index % glass.columns);
        }
        text
    }
}

/// The columns and lines of the terminal on standard output.
fn room() -> Option<(usize, usize)> {
    #[cfg(any(unix, windows))]
    if let Some((width, height)) = terminal_size::terminal_size_of(io::stdout()) {
        return Some((width.0.into(), height.0.into()));
    }
    None
}

fn colours(ink: Colour, paper: Colour) -> String {
    let [ink, paper] = [ink, paper]
        .map(|[red, green, blue]| format!("{};{};{}", red as u8, green as u8, blue as u8));
    format!("\x1b[38;2;{ink};48;2;{paper}m")
}

/// One column and half a line for each dot.
fn half_blocks(grid: &DotGrid, palette: &Palette) -> String {
    let mut text = String::new();
    for y in (0..grid.height).step_by(2) {
        let mut last = None;
        for pair in (0..grid.width).map(|x| (grid.get(x, y), grid.get(x, y + 1))) {
            if last.replace(pair) != Some(pair) {
                text += &colours(palette.of(pair.0), palette.of(pair.1));
            }
            text.push('▀');
        }
        text += RESET;
    }
    text
}

/// Two dots by four in each character.
fn braille(grid: &DotGrid, palette: &Palette) -> String {
    const PLACES: [(usize, usize); 8] =
        [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
    let mut text = String::new();
    for y in (0..grid.height).step_by(4) {
        text += &colours(palette.dark_dot, palette.backlit);
        for x in (0..grid.width).step_by(2) {
            let dark = (0..8)
                .zip(PLACES)
                .filter(|(_, (right, down))| grid.get(x + right, y + down) == Some(true));
            text.extend(char::from_u32(dark.fold(0x2800, |code, (bit, _)| code | 1 << bit)));
        }
        text += RESET;
    }
    text
}
