//! What the worker's script calls, and the serial port that it lends.
//!
//! The library blocks, and Web Serial does not. JavaScript Promise Integration joins them: a call
//! of `command` is suspended while it waits for bytes. `ask` may run meanwhile, but the script must
//! not start a second `command`.

#![expect(deprecated, reason = "wasm-bindgen marks its support of promises as experimental so")]

use crate::{Board, Page};
use lcdbridge::Transport;
use std::{cell::RefCell, io, time::Duration};
use wasm_bindgen::prelude::wasm_bindgen;

thread_local! {
    static PAGE: RefCell<Page> = RefCell::default();
    static BOARD: RefCell<Board> = RefCell::default();
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
    #[wasm_bindgen(js_namespace = Math)]
    fn random() -> f64;

    #[wasm_bindgen(js_namespace = serialLine)]
    fn send(bytes: &[u8]);
    /// Returns after a time, or as soon as there is news if `wakes`.
    #[wasm_bindgen(js_namespace = serialLine, suspending)]
    fn wait(millis: f64, wakes: bool);
    /// The bytes that have arrived, or `None` once the port is lost.
    #[wasm_bindgen(js_namespace = serialLine)]
    fn take() -> Option<Vec<u8>>;
}

/// Answers a request that needs no board.
#[wasm_bindgen]
pub fn ask(request: &str) -> String {
    PAGE.with_borrow_mut(|page| page.ask(request))
}

/// Carries out a command on the board.
#[wasm_bindgen(jspi)]
pub fn command(command: String) -> String {
    let picture = |screen| PAGE.with_borrow_mut(|page| page.picture(screen));
    BOARD.with_borrow_mut(|board| board.command(&command, || SerialLine, picture))
}

/// The port that the user has chosen.
struct SerialLine;

impl Transport for SerialLine {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        send(bytes);
        Ok(())
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        wait(limit.as_secs_f64() * 1000.0, true);
        take().ok_or_else(|| io::ErrorKind::NotConnected.into())
    }

    fn new_session(&mut self) -> u32 {
        (random() * f64::from(u32::MAX)) as u32
    }

    fn now(&self) -> Duration {
        Duration::from_secs_f64(now() / 1000.0)
    }

    fn sleep(&mut self, time: Duration) {
        wait(time.as_secs_f64() * 1000.0, false);
    }
}
