//! The arrow keys and Enter, as the keys of a simulated bridge.

use crate::output::note;
use lcdbridge::{
    Key, KeyInput, Via,
    sim::{Rig, Spec},
};
use std::{
    io::{self, Read},
    sync::mpsc::{self, Receiver},
    thread,
};

/// Reads standard input until it is dropped.
pub struct Keyboard {
    presses: Receiver<Key>,
    _mode: KeyByKey,
}

impl Keyboard {
    /// Starts reading, if the module has keys and this program may have the terminal.
    pub fn for_module(spec: &Spec) -> Option<Self> {
        let options = spec.options();
        if options.keys == KeyInput::Off && options.via != Via::RgbPlate {
            return None;
        }
        let (mode, (sender, presses), main) =
            (KeyByKey::start()?, mpsc::channel(), thread::current());
        note("the arrow keys and Enter work the simulated keys");
        thread::spawn(move || {
            let mut before = 0;
            for byte in io::stdin().lock().bytes().map_while(Result::ok) {
                let key = match (std::mem::replace(&mut before, byte), byte) {
                    (b'[' | b'O', b'A') => Key::Up,
                    (b'[' | b'O', b'B') => Key::Down,
                    (b'[' | b'O', b'C') => Key::Right,
                    (b'[' | b'O', b'D') => Key::Left,
                    (_, b'\n' | b' ') => Key::Select,
                    _ => continue,
                };
                if sender.send(key).is_err() {
                    return;
                }
                main.unpark();
            }
        });
        Some(Self { presses, _mode: mode })
    }

    /// Presses the keys that have been typed.
    pub fn press_on(&self, rig: &mut dyn Rig) {
        self.presses.try_iter().for_each(|key| _ = rig.press(key));
    }
}

/// Has a terminal pass each key on at once and unechoed, until it is dropped.
struct KeyByKey(#[cfg(unix)] Option<rustix::termios::Termios>);

impl KeyByKey {
    #[cfg(unix)]
    fn start() -> Option<Self> {
        use rustix::termios::{self, LocalModes, OptionalActions};
        let Ok(before) = termios::tcgetattr(io::stdin()) else { return Some(Self(None)) };
        // A job in the background would be stopped for touching the terminal.
        termios::tcgetpgrp(io::stdin())
            .ok()
            .filter(|&group| group == rustix::process::getpgrp())?;
        let mut modes = before.clone();
        modes.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
        termios::tcsetattr(io::stdin(), OptionalActions::Now, &modes)
            .ok()
            .map(|()| Self(Some(before)))
    }

    #[cfg(not(unix))]
    fn start() -> Option<Self> {
        Some(Self())
    }
}

#[cfg(unix)]
impl Drop for KeyByKey {
    fn drop(&mut self) {
        if let Some(before) = &self.0 {
            rustix::termios::tcsetattr(io::stdin(), rustix::termios::OptionalActions::Now, before)
                .unwrap_or_default();
        }
    }
}
