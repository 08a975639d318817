//! What stands for the network in a program that was built without it.

use super::source::{Stopped, Task};
use crate::source::remote::Broker;
use std::{convert::Infallible, path::Path, time::Duration};

const ABSENT: &str = "this program was built without the feature `network`";

#[derive(Default)]
pub struct Network {}

impl Network {
    pub fn forget_connections(&self) {}
}

pub fn run(task: &mut Task) -> Result<Infallible, Stopped> {
    loop {
        task.fail(ABSENT);
        task.sleep(Duration::MAX)?;
    }
}

pub fn try_broker(_: &Broker, _: &Path) -> Result<(), String> {
    Err(ABSENT.into())
}
