//! The Rust half of the page: all that it knows of displays, wiring and dashboards.
//!
//! ```text
//! script ── Request ──▶ Page ── Scene ── Picture ──▶ simulated bridge ──▶ Glass
//!        └─ Command ──▶ Board ◀─────────────┘ ═══ Web Serial ═══▶ real bridge
//! ```
//!
//! It runs in a worker, and speaks JSON, whose types `script/messages.ts` gives again for the
//! script. Only `browser` needs wasm, so the rest builds like any other crate. Most tests are in
//! `tests`, and drive the whole page in Chromium.

mod board;
#[cfg(target_family = "wasm")]
mod browser;
mod catalogue;
mod dashboard;
mod display;
mod figures;
mod glyphs;
mod page;
mod scene;
mod simulated;
mod wiring;
mod words;

pub use board::Board;
pub use page::Page;

use serde::Serialize;

/// An outcome as the script gets it: `{"Ok": …}` or `{"Err": …}`.
fn to_json(outcome: &Result<impl Serialize, impl Serialize>) -> String {
    serde_json::to_string(outcome).expect("every answer is plain data with text for keys")
}

/// The value that has a name in one of the guide's lists.
fn named<T: Copy>(names: lcdbridge_guide::names::Names<T>, name: &str) -> Result<T, String> {
    let found = names.iter().find(|(each, _)| *each == name);
    found.map(|&(_, value)| value).ok_or_else(|| format!("'{name}' is not among the choices"))
}
