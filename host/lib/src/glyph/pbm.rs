//! Glyphs as PBM images, in which 1 is a dot.

use super::{Glyph, MOST_ROWS};

/// The glyphs in an image, or `None` if the bytes are no PBM.
pub fn parse(bytes: &[u8]) -> Option<Result<Vec<Glyph>, String>> {
    let [b'P', form @ (b'1' | b'4'), b' ' | b'\t' | b'\n' | b'\r' | b'#', ..] = *bytes else {
        return None;
    };
    let mut rest = &bytes[2..];
    let (width, height) = (number(&mut rest)?, number(&mut rest)?);
    if width != 5 || height == 0 || height > MOST_ROWS && height % 8 != 0 {
        return Some(Err(format!(
            "the image is {width}x{height}; make it 5 wide and up to {MOST_ROWS} high"
        )));
    }
    let rows: Vec<u8> = match form {
        b'4' => rest.iter().skip(1).map(|byte| byte >> 3).collect(),
        _ => {
            let lines = rest
                .split(|&byte| byte == b'\n')
                .flat_map(|line| line.iter().take_while(|&&byte| byte != b'#'));
            let dots: Vec<_> = lines.filter(|byte| b"01".contains(byte)).collect();
            dots.chunks_exact(5)
                .map(|row| row.iter().fold(0, |row, &&dot| row << 1 | dot & 1))
                .collect()
        }
    };
    let rows = rows.get(..height).ok_or("the image is cut short; save it again".to_owned());
    Some(rows.map(|rows| {
        rows.chunks(if height > MOST_ROWS { 8 } else { height }).map(Glyph::from_dots).collect()
    }))
}

/// Takes the next number of the header.
fn number(rest: &mut &[u8]) -> Option<usize> {
    while let [b'#', ..] = rest.trim_ascii_start() {
        let comment = rest.trim_ascii_start();
        *rest = &comment[comment.iter().position(|&byte| byte == b'\n')?..];
    }
    let text = rest.trim_ascii_start();
    let (digits, after) =
        text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    *rest = after;
    str::from_utf8(digits).ok()?.parse().ok()
}
