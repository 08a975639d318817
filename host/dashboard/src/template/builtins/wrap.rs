//! Breaks a line into rows where Python's `textwrap` does.

pub struct Rules {
    /// At least 1.
    pub width: usize,
    pub breaks_words: bool,
    pub breaks_at_hyphens: bool,
}

fn is_space(chunk: &[char]) -> bool {
    chunk.iter().all(char::is_ascii_whitespace)
}

/// Whether a row may end before `line[index]`.
fn may_break(line: &[char], index: usize, rules: &Rules) -> bool {
    let at = |offset: isize| index.checked_add_signed(offset).and_then(|index| line.get(index));
    let is_letter = |offset| at(offset).is_some_and(|each| each.is_alphabetic() || *each == '_');
    let is_hyphen = |offset| at(offset) == Some(&'-');
    // A hyphen needs two letters on each side, which may have a hyphen between them.
    let is_after_hyphen = is_hyphen(-1)
        && is_letter(-2)
        && (is_letter(-3) || is_hyphen(-3) && is_letter(-4))
        && is_letter(0)
        && (is_letter(1) || is_hyphen(1) && is_letter(2));
    line[index - 1].is_ascii_whitespace() != line[index].is_ascii_whitespace()
        || rules.breaks_at_hyphens && is_after_hyphen
}

/// At least one row.
pub fn rows(line: &str, rules: &Rules) -> Vec<String> {
    let line: Vec<_> = line.chars().collect();
    // The words and the spaces, with the next at the end.
    let (mut chunks, mut end) = (Vec::new(), line.len());
    for start in (0..line.len()).rev().filter(|&start| start == 0 || may_break(&line, start, rules))
    {
        chunks.push(&line[start..end]);
        end = start;
    }
    let mut rows = Vec::new();
    while !chunks.is_empty() {
        chunks.pop_if(|chunk| !rows.is_empty() && is_space(chunk));
        let (mut row, mut room) = (Vec::new(), rules.width);
        while let Some(chunk) = chunks.pop_if(|chunk| chunk.len() <= room) {
            room -= chunk.len();
            row.push(chunk);
        }
        match chunks.last_mut().filter(|chunk| chunk.len() > rules.width) {
            Some(chunk) if rules.breaks_words => {
                let hyphen = chunk[..room].iter().rposition(|&each| each == '-');
                let hyphen = hyphen.filter(|&at| {
                    rules.breaks_at_hyphens && chunk[..at].iter().any(|&each| each != '-')
                });
                let start;
                (start, *chunk) = chunk.split_at(hyphen.map_or(room, |at| at + 1));
                row.push(start);
            }
            Some(_) if row.is_empty() => row.extend(chunks.pop()),
            _ => {}
        }
        row.pop_if(|chunk| is_space(chunk));
        rows.extend((!row.is_empty()).then(|| String::from_iter(row.concat())));
    }
    rows.extend(rows.is_empty().then(String::new));
    rows
}
