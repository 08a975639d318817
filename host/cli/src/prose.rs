//! Sentences for a person at a terminal, broken between words.

use crate::output;
use dialoguer::console::Term;
use lcdbridge::Error;
use std::fmt::Display;

/// Lines longer than this are hard to read, however wide the window is.
const WIDEST: usize = 100;
/// What the command puts before an error.
const ERROR_PREFIX: &str = "error: ";

/// Breaks each line that is too long, and keeps its indent. A word, such as a path, stays whole.
pub fn wrap(text: &str, width: usize) -> String {
    let wrap_line = |line: &str| {
        let indent = &line[..line.len() - line.trim_start().len()];
        let options = textwrap::Options::new(width)
            .subsequent_indent(indent)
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
    // The command adds advice of its own to these, and knows them by their type.
    if matches!(error.downcast_ref(), Some(Error::NoBridge | Error::PermissionDenied(_))) {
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
}
