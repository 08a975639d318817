//! Cuts a stream's bytes into lines.
//!
//! A line ends with LF, with CR LF, or with CR alone, as progress meters print it. A CR with
//! nothing before it ends no line, since they also print it first.

use crate::Feed;

/// A line of more than [`Feed::MOST_BYTES`]. The rest of it is passed over.
#[derive(Debug, PartialEq)]
pub struct TooLong;

#[derive(Default)]
pub struct Lines {
    unfinished: Vec<u8>,
    state: State,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    InLine,
    /// A CR has ended the last line, so an LF belongs to that one.
    AfterReturn,
    Skipping,
}

impl Lines {
    /// Takes more bytes, and passes on each line that they end.
    pub fn push(&mut self, bytes: &[u8], mut take: impl FnMut(Result<&[u8], TooLong>)) {
        for piece in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')) {
            let (text, end) = match piece {
                [text @ .., end @ (b'\n' | b'\r')] => (text, Some(*end)),
                text => (text, None),
            };
            if self.state != State::Skipping && !text.is_empty() {
                self.state = State::InLine;
                self.unfinished.extend(text);
            }
            if self.unfinished.len() > Feed::MOST_BYTES {
                self.unfinished.clear();
                self.state = State::Skipping;
                take(Err(TooLong));
            }
            let Some(end) = end else { continue };
            match self.state {
                State::InLine if end == b'\r' && self.unfinished.is_empty() => continue,
                State::InLine => take(Ok(&self.unfinished)),
                State::AfterReturn | State::Skipping => {}
            }
            self.unfinished.clear();
            self.state = if end == b'\r' { State::AfterReturn } else { State::InLine };
        }
    }

    /// Whether a line has begun and not ended.
    pub fn has_unfinished(&self) -> bool {
        !self.unfinished.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_of(text: &str, chunk: usize) -> Vec<String> {
        let (mut lines, mut found) = (Lines::default(), Vec::new());
        for bytes in text.as_bytes().chunks(chunk) {
            lines.push(bytes, |line| {
                found.push(
                    line.map_or("too long".into(), |line| String::from_utf8_lossy(line).into()),
                );
            });
        }
        found
    }

    #[test]
    fn lines_are_the_same_however_the_bytes_arrive() {
        let long = "x".repeat(3 * Feed::MOST_BYTES);
        let text = format!("a\n\nb\r\n\r\n\r1%\r2%\r\r\n{long}\r\nc\nrest");
        for chunk in [1, 2, 3, 4096, text.len()] {
            assert_eq!(lines_of(&text, chunk), ["a", "", "b", "", "1%", "2%", "too long", "c"]);
        }
    }
}
