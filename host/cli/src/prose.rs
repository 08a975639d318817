//! Sentences for a person at a terminal, broken between words.

use crate::output;
use dialoguer::console::Term;
use lcdbridge::Error;
use lcdbridge_guide::plain::{BULLET, wrap};
use std::fmt::Display;

/// Lines longer than this are hard to read, however wide the window is.
const WIDEST: usize = 100;
/// What the command puts before an error.
const ERROR_PREFIX: &str = "error: ";

/// A list with a line for each item, made harmless for a terminal.
pub fn bullets(items: &[String]) -> String {
    items.iter().map(|item| format!("{BULLET}{}\n", item.replace(char::is_control, " "))).collect()
}

/// A size or a board's name, after "a" or "an".
pub fn with_article(name: impl Display) -> String {
    let name = name.to_string();
    let starts = ["8", "11x", "18x", "a", "e", "i", "o"];
    let article = if starts.iter().any(|start| name.starts_with(start)) { "an" } else { "a" };
    format!("{article} {name}")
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
    output::print_line(fit(&message.to_string(), &Term::stderr()));
}

/// An error whose message fits standard error when the command prints it.
pub fn fitted(error: anyhow::Error) -> anyhow::Error {
    // The command treats these in its own way, and knows them by their types.
    if matches!(error.downcast_ref(), Some(Error::NoBridge)) || error.is::<clap::Error>() {
        return error;
    }
    let whole = fit(&format!("{ERROR_PREFIX}{error:#}"), &Term::stderr());
    anyhow::anyhow!("{}", whole.strip_prefix(ERROR_PREFIX).unwrap_or(&whole))
}
