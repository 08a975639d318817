//! Lays plain text out, as a table or in lines of a width.

use textwrap::core::Word;

/// What starts an item of a list.
pub const BULLET: &str = "- ";

/// Rows of cells, with each column as wide as its widest.
pub fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.into_iter().collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &[String; N]| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// A line's words. A command in backquotes counts as one, so that it can be copied.
fn words(line: &str) -> Box<dyn Iterator<Item = Word<'_>> + '_> {
    let (has_pairs, mut is_quoted) = (line.matches('`').count().is_multiple_of(2), false);
    let ends_word = move |each| {
        is_quoted ^= has_pairs && each == '`';
        each == ' ' && !is_quoted
    };
    Box::new(line.split_inclusive(ends_word).map(Word::from))
}

/// Breaks each line that is too long, and keeps its indent. A word, such as a path, stays whole.
pub fn wrap(text: &str, width: usize) -> String {
    let wrap_line = |line: &str| {
        let indent = &line[..line.len() - line.trim_start().len()];
        let indent = if line.starts_with(BULLET) { "  " } else { indent };
        let options = textwrap::Options::new(width)
            .subsequent_indent(indent)
            .word_separator(textwrap::WordSeparator::Custom(words))
            .break_words(false)
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        textwrap::fill(line, options)
    };
    text.split('\n').map(wrap_line).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_break_between_words_and_keep_their_indent() {
        let text = "A   B\n\n  one two logic-level /a/path/that/is/long\n";
        assert_eq!(
            super::wrap(text, 16),
            "A   B\n\n  one two\n  logic-level\n  /a/path/that/is/long\n"
        );
    }

    #[test]
    fn a_command_stays_whole_and_a_bullet_hangs() {
        assert_eq!(super::wrap("- Now run `a b c d` again", 14), "- Now run\n  `a b c d`\n  again");
    }
}
