//! The last lines of a stream as a terminal would show them, in constant memory.

use std::collections::VecDeque;

/// Characters kept of each line: more than any glass shows, even wrapped.
const LONGEST_LINE: usize = 2048;

pub struct Tail {
    parser: vte::Parser,
    lines: Lines,
}

/// Enough for the tallest wall, whatever size it is set to meanwhile.
const KEPT_LINES: usize = 9;

struct Lines {
    /// Never empty.
    lines: VecDeque<Vec<char>>,
    row: usize,
    column: usize,
}

impl Tail {
    pub fn new() -> Self {
        Self {
            parser: vte::Parser::new(),
            lines: Lines { lines: [Vec::new()].into(), row: 0, column: 0 },
        }
    }

    pub fn push(&mut self, text: &str) {
        // Lines that have scrolled away need no work, unless something moves back up to them.
        let cut = text.rmatch_indices('\n').nth(2 * KEPT_LINES).map(|(at, _)| at);
        let start = cut.filter(|&at| !text[at..].contains('\x1B')).unwrap_or(0);
        self.parser.advance(&mut self.lines, &text.as_bytes()[start..]);
    }

    /// The newest lines, an unfinished one included.
    pub fn lines(&self) -> Vec<String> {
        let mut lines: Vec<String> = self.lines.lines.iter().map(String::from_iter).collect();
        lines.pop_if(|last| last.is_empty());
        lines
    }
}

impl Lines {
    fn clear(&mut self) {
        (self.lines, self.row, self.column) = ([Vec::new()].into(), 0, 0);
    }

    fn down(&mut self) {
        if self.row + 1 == self.lines.len() {
            self.lines.push_back(Vec::new());
        }
        if self.lines.len() > KEPT_LINES {
            self.lines.pop_front();
        } else {
            self.row += 1;
        }
    }
}

impl vte::Perform for Lines {
    fn print(&mut self, character: char) {
        if self.column < LONGEST_LINE {
            let line = &mut self.lines[self.row];
            line.resize(line.len().max(self.column + 1), ' ');
            line[self.column] = character;
            self.column += 1;
        }
    }

    fn execute(&mut self, control: u8) {
        match control {
            0x08 => self.column = self.column.saturating_sub(1),
            b'\t' => self.print('\t'),
            b'\n' | 0x0B => {
                self.down();
                self.column = 0;
            }
            0x0C => self.clear(),
            b'\r' => self.column = 0,
            _ => {}
        }
    }

    fn csi_dispatch(&mut self, parameters: &vte::Params, _: &[u8], _: bool, action: char) {
        let number = |index| {
            parameters.iter().nth(index).map_or(0, |parameter: &[u16]| usize::from(parameter[0]))
        };
        let (line, count) = (&mut self.lines[self.row], number(0).max(1));
        match (action, number(0)) {
            ('J', 2 | 3) | ('H' | 'f', 0 | 1) if number(1) <= 1 => self.clear(),
            ('H' | 'f', _) => {
                (self.row, self.column) = (0, number(1).max(1) - 1);
                (1..count.min(KEPT_LINES)).for_each(|_| self.down());
            }
            ('J', 0) => {
                line.truncate(self.column);
                self.lines.truncate(self.row + 1);
            }
            ('K', 0) => line.truncate(self.column),
            ('K', 1) => line.iter_mut().take(self.column + 1).for_each(|cell| *cell = ' '),
            ('K', _) => line.clear(),
            ('A', _) => self.row = self.row.saturating_sub(count),
            ('F', _) => (self.row, self.column) = (self.row.saturating_sub(count), 0),
            ('B', _) => self.row = (self.row + count).min(self.lines.len() - 1),
            ('C', _) => self.column = (self.column + count).min(LONGEST_LINE),
            ('D', _) => self.column = self.column.saturating_sub(count),
            ('G', _) => self.column = count - 1,
            _ => {}
        }
    }

    fn esc_dispatch(&mut self, intermediates: &[u8], _: bool, byte: u8) {
        if intermediates.is_empty() && byte == b'c' {
            self.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(pieces: &[&str]) -> Vec<String> {
        let mut tail = Tail::new();
        pieces.iter().for_each(|text| tail.push(text));
        tail.lines()
    }

    #[test]
    fn controls_act_as_in_a_terminal() {
        assert_eq!(after(&["zero\none\r", "\ntw", "o"]), ["zero", "one", "two"]);
        assert_eq!(after(&["a\nwait 100%\rdone"]), ["a", "done 100%"]);
        assert_eq!(after(&["wait 100%\r\x1B[", "Kdone"]), ["done"]);
        assert_eq!(after(&["spin |\x08/\x08-"]), ["spin -"]);
        assert_eq!(after(&["a 1\nb 1\n\x1B[2Aa 2\nb 2\n"]), ["a 2", "b 2"]);
        for clear in ["\x0C", "\x1B[H\x1B[2J", "\x1B[2J\x1B[1;1H", "\x1Bc", "\x1B[H\x1B[J"] {
            assert_eq!(after(&["old\nolder", clear, "new\n"]), ["new"], "{clear:?}");
        }
    }

    #[test]
    fn memory_is_bounded() {
        assert_eq!(after(&["ééé"; 1000]), ["é".repeat(LONGEST_LINE)]);
        let numbers: String = (0..100).map(|number| format!("{number}\n")).collect();
        assert_eq!(after(&["start", &numbers]), ["92", "93", "94", "95", "96", "97", "98", "99"]);
    }
}
