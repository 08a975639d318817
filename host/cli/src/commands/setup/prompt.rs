//! Questions at the terminal. Ctrl-C in one ends it with an error.

use crate::signals::must_stop;
use anyhow::{Result, anyhow};
use dialoguer::{Confirm, Input, Select, console::Term};

fn answer<T>(outcome: dialoguer::Result<T>) -> Result<T> {
    // A list that is left half-way keeps the cursor hidden.
    Term::stderr().show_cursor().unwrap_or_default();
    outcome
        .ok()
        .filter(|_| !must_stop())
        .ok_or_else(|| anyhow!("setup was stopped, and nothing was saved"))
}

pub fn confirm(question: &str) -> Result<bool> {
    answer(Confirm::new().with_prompt(question).default(true).interact())
}

/// The index of the chosen item.
pub fn choose(question: &str, items: &[impl std::fmt::Display]) -> Result<usize> {
    // It adds a colon.
    answer(
        Select::new()
            .with_prompt(question.trim_end_matches('?'))
            .items(items)
            .default(0)
            .interact(),
    )
}

/// Asks until `read` takes the answer, and shows its reason each time that it does not.
pub fn ask<T>(question: &str, read: impl Fn(&str) -> Result<T, String>) -> Result<T> {
    let input = Input::<String>::new()
        .with_prompt(question)
        .validate_with(|text: &String| read(text.trim()).map(drop));
    read(answer(input.interact_text())?.trim()).map_err(|reason| anyhow!(reason))
}
