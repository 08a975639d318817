//! Glyphs that are worked out: blocks, bars and big digits.

/// Dot rows from the top, with the leftmost dot in bit 4. Only the 5x10 font shows the last two.
pub type Dots = [u8; 10];

const FULL_ROW: u8 = 0x1F;

/// Each figure is three cells by five bands. These are its rows, with the left cell in bit 2.
const DIGITS: [[u8; 5]; 10] = [
    [7, 5, 5, 5, 7],
    [6, 2, 2, 2, 7],
    [7, 1, 7, 4, 7],
    [7, 1, 3, 1, 7],
    [5, 5, 7, 1, 1],
    [7, 4, 7, 1, 7],
    [7, 4, 7, 5, 7],
    [7, 1, 1, 1, 1],
    [7, 5, 7, 5, 7],
    [7, 5, 7, 1, 7],
];
const MINUS: [u8; 5] = [0, 0, 3, 0, 0];
const CELL_HEIGHT: usize = 8;
/// The dot row at which each band ends. They are chosen so that all digits together need only
/// three or four glyphs and the full block.
const TWO_ROW_BANDS: [usize; 5] = [2, 6, 8, 14, 16];
const FOUR_ROW_BANDS: [usize; 5] = [4, 14, 18, 28, 32];

fn from_rows(height: usize, row: impl Fn(usize) -> u8) -> Dots {
    core::array::from_fn(|index| if index < height { row(index) & FULL_ROW } else { 0 })
}

/// A cell of a horizontal bar, with this many of its five columns filled from the left.
pub fn bar(filled: usize, height: usize) -> Dots {
    from_rows(height, |_| !(FULL_ROW >> filled.min(5)))
}

/// A cell of a vertical bar, with this many of its rows filled from the bottom.
pub fn column(filled: usize, height: usize) -> Dots {
    from_rows(height, |row| if height - row <= filled { FULL_ROW } else { 0 })
}

/// One cell of a big digit, which is three cells wide and two or four `rows` tall.
///
/// With no digit it is a minus sign, which leaves the first column blank.
pub fn big_digit(digit: Option<u8>, rows: usize, row: usize, column: usize) -> Dots {
    let figure = digit.map_or(MINUS, |digit| DIGITS[usize::from(digit % 10)]);
    let bands = if rows < 4 { TWO_ROW_BANDS } else { FOUR_ROW_BANDS };
    from_rows(CELL_HEIGHT, |dot_row| {
        let band = bands.iter().filter(|&&end| end <= row * CELL_HEIGHT + dot_row).count();
        figure.get(band).map_or(0, |cells| (cells << (column % 3) >> 2 & 1) * FULL_ROW)
    })
}

/// The dots of a block element, which fills a cell of any height.
pub(crate) fn block(character: char, height: usize) -> Option<Dots> {
    let eighths_past = |start: char| character as usize - start as usize;
    let rows = |row: &dyn Fn(usize) -> u8| Some(from_rows(height, row));
    let fill = |filled: bool| if filled { FULL_ROW } else { 0 };
    match character {
        '▀' => rows(&|row| fill(row < height / 2)),
        '▔' => rows(&|row| fill(row == 0)),
        '▁'..='█' => rows(&|row| fill(height - row <= (eighths_past('▀') * height + 4) / 8)),
        '▉'..='▏' => rows(&|_| [0x1E, 0x1E, 0x1C, 0x1C, 0x18, 0x10, 0x10][eighths_past('▉')]),
        '▐' => rows(&|_| 0x07),
        '▕' => rows(&|_| 0x01),
        '░' => rows(&|row| [0x15, 0, 0x0A, 0][row % 4]),
        '▒' => rows(&|row| [0x15, 0x0A][row % 2]),
        '▓' => rows(&|row| [0x1F, 0x15, 0x1F, 0x0A][row % 4]),
        _ => None,
    }
}
