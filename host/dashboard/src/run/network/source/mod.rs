//! The sources that are on other machines.

mod entity;
mod login;
mod text;
mod topic;
mod url;

pub use login::Login;
pub use text::SharedText;

use crate::{
    Origin,
    run::source::{Stopped, Task},
    source::remote::Remote,
};
use std::convert::Infallible;

/// Runs such a source until it is stopped.
pub fn run(task: &mut Task) -> Result<Infallible, Stopped> {
    let source = task.source().clone();
    match (&source.remote, source.origin()) {
        (Some(Remote::Url(request)), _) => url::run(task, request),
        (Some(Remote::Entity(server)), _) => entity::run(task, server),
        (Some(Remote::Topic(broker)), Origin::Topic(filter)) => topic::run(task, broker, filter),
        _ => text::run(task),
    }
}
