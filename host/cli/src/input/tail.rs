//! The last lines of a stream, in constant memory.

use std::collections::VecDeque;

/// Bytes kept of each line: a row of 80 characters, with room for colour codes.
const LONGEST_LINE: usize = 2048;

pub struct Tail {
    rows: usize,
    finished: VecDeque<String>,
    unfinished: String,
    after_return: bool,
}

impl Tail {
    pub fn new(rows: usize) -> Self {
        Self { rows, finished: VecDeque::new(), unfinished: String::new(), after_return: false }
    }

    pub fn push(&mut self, text: &str) {
        for piece in text.split_inclusive(['\n', '\r']) {
            if std::mem::replace(&mut self.after_return, piece.ends_with('\r')) && piece == "\n" {
                continue;
            }
            let body = piece.trim_end_matches(['\n', '\r']);
            self.unfinished +=
                &body[..body.floor_char_boundary(LONGEST_LINE - self.unfinished.len())];
            if body.len() < piece.len() {
                let is_full = self.finished.len() == self.rows;
                let mut spare = self.finished.pop_front_if(|_| is_full).unwrap_or_default();
                spare.clear();
                self.finished.push_back(std::mem::replace(&mut self.unfinished, spare));
            }
        }
    }

    /// The newest lines, an unfinished one included.
    pub fn text(&self) -> String {
        let unfinished = Some(&self.unfinished).filter(|line| !line.is_empty());
        let lines: Vec<&str> = self.finished.iter().chain(unfinished).map(String::as_str).collect();
        lines[lines.len().saturating_sub(self.rows)..].join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_may_be_split_between_reads() {
        let mut tail = Tail::new(3);
        ["zero\none\r", "\ntw", "o\rthr", "ee"].into_iter().for_each(|text| tail.push(text));
        assert_eq!(tail.text(), "one\ntwo\nthree");
    }

    #[test]
    fn an_endless_line_keeps_only_its_start() {
        let mut tail = Tail::new(2);
        (0..1000).for_each(|_| tail.push("ééé"));
        assert_eq!(tail.text(), "é".repeat(LONGEST_LINE / 2));
    }
}
