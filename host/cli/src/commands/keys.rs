//! `keys`.

use crate::{args::Sharing, live::Live, output::Output, signals, target::Target};
use anyhow::{Result, ensure};
use lcdbridge::Bridge;
use serde_json::json;
use std::time::Duration;

const POLL_INTERVAL: Duration = Duration::from_millis(30);

pub fn run(target: &mut Target, count: Option<usize>, as_json: bool) -> Result<()> {
    let ask = |bridge: &mut Bridge| bridge.keys().and_then(|_| bridge.status());
    let has_keys = signals::unsuspended(|| target.bridge.together(ask))?.has_keys;
    ensure!(
        has_keys,
        "this bridge has no keys; say what is wired with `lcdbridge config save --keys buttons` or `--keys encoder`"
    );
    target.take_keyboard();
    let mut live = Live::new(target, &Sharing::default())?;
    let mut left = count.unwrap_or(usize::MAX);
    while left > 0 && live.wait(POLL_INTERVAL) {
        for key in live.attempt(Bridge::keys)?.into_iter().flatten().take(left) {
            Output::new(key.name(), json!({ "key": key.name() })).print(as_json)?;
            left -= 1;
        }
    }
    Ok(())
}
