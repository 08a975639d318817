//! Templates, which mean what they mean in Jinja2 3.1.
//!
//! ```text
//! text ── minijinja's parser ── compile ── tree ── run ── pieces, and failures
//! ```
//!
//! minijinja only parses. Its own machine has no hook for an operator, so it could not carry a
//! missing value or a piece of layout through one, read `45%` as a number, or count what a single
//! step costs. The tree is run here, on [`Value`]s.
//!
//! Bounds: every step is charged to a budget of work, and so is the weight of what a filter, method
//! or operator takes and gives. Whatever can give much more than it takes checks the size first. So
//! the budget bounds both time and memory, and no clock is needed.

mod access;
mod builtins;
mod compile;
mod operators;
mod output;
mod parse;
mod run;
#[cfg(test)]
mod tests;
mod tree;
mod world;

pub use compile::{Compiler, Used};
pub use world::{Dialect, Failure, World};

use crate::{
    layout::Piece,
    value::{Fault, Value},
};
use run::Run;
use std::sync::Arc;
use tree::Statement;

/// The text of a template, and where it is in the file.
pub struct Code {
    pub text: String,
    /// The byte of the file at which it starts.
    pub start: usize,
    pub first_line: usize,
    /// The byte of the text at which each further line of the file starts.
    pub line_starts: Vec<usize>,
}

/// A part of a template that can fail.
#[derive(Debug)]
pub struct Site {
    /// No two sites of a file have the same.
    pub start: usize,
    pub line: usize,
    /// Its code, fit for a message.
    pub code: String,
}

#[derive(Debug)]
pub struct Template {
    body: Vec<Statement>,
    site: Arc<Site>,
    has_graph: bool,
}

impl Code {
    fn line_at(&self, place: usize) -> usize {
        self.first_line + self.line_starts.partition_point(|&start| start <= place)
    }
}

impl Template {
    pub fn has_graph(&self) -> bool {
        self.has_graph
    }

    /// Whether it is one expression, with no text round it.
    pub fn is_expression(&self) -> bool {
        matches!(self.body[..], [Statement::Show(..)])
    }

    /// Its pieces, with dashes for whatever is missing. The world is told of each failure.
    pub fn render(&self, world: &mut World<'_>) -> Vec<Piece> {
        world.with_budget(|world| Run::new(world).render(&self.body)).unwrap_or_else(|fault| {
            world.report(&self.site, &fault);
            vec![Piece::DASHES]
        })
    }

    /// What `read` makes of its value, or of its text if it is more than an expression.
    /// Of missing values, it is given only an absent one.
    pub fn evaluate<T>(
        &self,
        world: &mut World<'_>,
        read: impl FnOnce(&Value) -> Result<T, Fault>,
    ) -> Option<T> {
        let value = world.with_budget(|world| match &self.body[..] {
            [Statement::Show(expression, _)] => Run::new(world).value_or_missing(expression),
            body => Run::new(world).capture(body),
        });
        let read = value
            .and_then(|value| read(if value.is_absent() { &value } else { value.present()? }));
        read.inspect_err(|fault| world.report(&self.site, fault)).ok()
    }
}
