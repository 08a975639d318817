//! Decodes a stream, in which each line may come from another program with another encoding.

use super::encoding::{admit_guess, decode, unmarked_utf16};
use encoding_rs::{Decoder, Encoding, UTF_8, WINDOWS_1252};

/// Bytes of lines that are not UTF-8 from which their code page is guessed.
const SAMPLE: usize = 4096;

pub struct StreamDecoder {
    /// The decoder for all of the stream, if its encoding was named or shows in its first bytes.
    whole: Option<Decoder>,
    /// Whether that was only a guess.
    is_guess: bool,
    is_start: bool,
    /// The start of a character that the last piece ended in.
    unfinished: Vec<u8>,
    sample: Vec<u8>,
    code_page: Option<&'static Encoding>,
}

impl StreamDecoder {
    pub fn new(named: Option<&'static Encoding>) -> Self {
        let whole = named.map(Encoding::new_decoder);
        Self {
            is_start: whole.is_none(),
            whole,
            is_guess: false,
            unfinished: Vec::new(),
            sample: Vec::new(),
            code_page: None,
        }
    }

    /// Replaces `text` with the next piece. An empty piece is the end.
    pub fn decode(&mut self, bytes: &[u8], text: &mut String) {
        text.clear();
        if std::mem::take(&mut self.is_start) {
            let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
            let found =
                marked.or_else(|| unmarked_utf16(bytes)).filter(|&encoding| encoding != UTF_8);
            (self.whole, self.is_guess) = (found.map(Encoding::new_decoder), marked.is_none());
        }
        // A line of UTF-16 has a zero beside its end.
        let is_plain_line = bytes.len() > 2 && bytes.ends_with(b"\n") && !bytes.contains(&0);
        self.whole.take_if(|_| self.is_guess && is_plain_line);
        if let Some(decoder) = &mut self.whole {
            // A byte that is not valid becomes a visible mark of three.
            text.reserve(3 * bytes.len() + 16);
            let _ = decoder.decode_to_string(bytes, text, bytes.is_empty());
            return;
        }
        let mut joined = std::mem::take(&mut self.unfinished);
        joined.extend(bytes);
        if let Ok(valid) = str::from_utf8(&joined) {
            return text.push_str(valid);
        }
        let lines = || joined.split_inclusive(|&byte| byte == b'\n');
        let is_cut_short =
            |error: &std::str::Utf8Error| error.error_len().is_none() && !bytes.is_empty();
        self.guess_code_page(
            lines().filter(|line| str::from_utf8(line).is_err_and(|error| !is_cut_short(&error))),
        );
        for line in lines() {
            match str::from_utf8(line) {
                Ok(valid) => text.push_str(valid),
                Err(error) if is_cut_short(&error) => {
                    let (valid, rest) = line.split_at(error.valid_up_to());
                    text.push_str(&String::from_utf8_lossy(valid));
                    self.unfinished = rest.into();
                }
                Err(_) => text.push_str(
                    &self.code_page.unwrap_or(WINDOWS_1252).decode_without_bom_handling(line).0,
                ),
            }
        }
    }

    fn guess_code_page<'a>(&mut self, lines: impl Iterator<Item = &'a [u8]>) {
        let before = self.sample.len();
        for line in lines {
            if self.sample.len() < SAMPLE {
                self.sample.extend(line);
            }
        }
        if self.sample.len() > before {
            // A NUL among them would be taken for a sign of UTF-16.
            self.sample.retain(|&byte| byte != 0);
            let guess = decode(&self.sample, None)
                .map(|(_, encoding)| encoding)
                .ok()
                .or(self.code_page)
                .unwrap_or(WINDOWS_1252);
            if self.code_page.replace(guess) != Some(guess) {
                admit_guess("a line of standard input", guess);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(pieces: &[&[u8]]) -> String {
        let (mut decoder, mut text) = (StreamDecoder::new(None), String::new());
        let mut decode = |piece| {
            decoder.decode(piece, &mut text);
            text.replace('\0', "")
        };
        pieces.iter().copied().chain([&[][..]]).map(&mut decode).collect()
    }

    #[test]
    fn one_odd_line_does_not_spoil_the_next() {
        assert_eq!(decoded(&[b"one\n", b"a\0", b"\ntwo\n"]), "one\na\ntwo\n");
        assert_eq!(decoded(&[b"a\0", b"two\n"]), "atwo\n");
        assert_eq!(decoded(&[b"caf\xE9 noir\n", "Größe\n".as_bytes()]), "café noir\nGröße\n");
        assert_eq!(decoded(&[b"Gr\xC3", b"\xB6\xC3\x9Fe\ncaf\xE9"]), "Größe\ncafé");
        assert_eq!(decoded(&[b"h\0i\0\n", b"\0\xE9\0"]), "hi\né");
    }
}
