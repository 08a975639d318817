//! Sentences for a person at a terminal, broken between words.

use crate::output;
use dialoguer::console::Term;
use lcdbridge::Error;
use std::fmt::Display;
use textwrap::core::Word;

/// Lines longer than this are hard to read, however wide the window is.
const WIDEST: usize = 100;
/// What the command puts before an error.
const ERROR_PREFIX: &str = "error: ";

const BULLET: &str = "- ";

/// A line's words. A command in backquotes counts as one, so that it can be copied.
fn words(line: &str) -> Box<dyn Iterator<Item = Word<'_>> + '_> {
    let (has_pairs, mut is_quoted) = (line.matches('`').count().is_multiple_of(2), false);
    let ends_word = move |each| {
        is_quoted ^= has_pairs && each == '`';
        each == ' ' && !is_quoted
    };
    Box::new(line.split_inclusive(ends_word).map(Word::from))
}

/// A list with a line for each item, made harmless for a terminal.
pub fn bullets(items: &[String]) -> String {
    items.iter().map(|item| format!("{BULLET}{}\n", item.replace(char::is_control, " "))).collect()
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

/// A pipe or a file gets the text as it is.
fn fit(text: &str, terminal: &Term) -> String {
    match terminal.size_checked() {
        Some((_, columns)) => wrap(text, usize::from(columns).min(WIDEST)),
        None => text.into(),
    }
}

/// A result, made to fit standard output.
pub fn for_stdout(text: &str) -> String {
    fit(text, &Term::stdout())
}

/// Says a message on standard error.
pub fn say(message: impl Display) {
    output::say(fit(&message.to_string(), &Term::stderr()));
}

/// An error whose message fits standard error when the command prints it.
pub fn fitted(error: anyhow::Error) -> anyhow::Error {
    // The command adds advice of its own to this one, and knows it by its type.
    if matches!(error.downcast_ref(), Some(Error::NoBridge)) {
        return error;
    }
    let whole = fit(&format!("{ERROR_PREFIX}{error:#}"), &Term::stderr());
    anyhow::anyhow!("{}", whole.strip_prefix(ERROR_PREFIX).unwrap_or(&whole))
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
