//! What the simulator and the emulator have in common.

use crate::{Glass, model::Module};
use lcdbridge_protocol::{DisplayNumber, Key, usb::Port};
use std::time::Duration;

/// A bridge with its module, in virtual time, seen from the host's side of the USB cable.
pub trait Rig: Send {
    /// The time since power-on.
    fn now(&self) -> Duration;

    /// Lets time pass.
    fn run_for(&mut self, time: Duration);

    /// Lets time pass until a port has something to read, or for `limit`.
    fn run_until_output(&mut self, limit: Duration);

    /// Queues bytes for a port.
    fn send(&mut self, port: Port, bytes: &[u8]);

    /// How many queued bytes the bridge has not yet taken.
    fn backlog(&self, port: Port) -> usize;

    /// Takes what has arrived from a port.
    fn receive(&mut self, port: Port) -> Vec<u8>;

    /// A number that changes each time the bridge appears on USB, or `None` while it is away.
    fn connection(&self) -> Option<u32>;

    /// Why the rig has stopped for good, if it has.
    fn failure(&self) -> Option<String> {
        None
    }

    /// The module, or the first of two.
    fn module(&mut self) -> &mut Module;

    /// The second display's module, if the spec has one.
    fn second_module(&mut self) -> Option<&mut Module> {
        None
    }

    /// A display's module, if the spec has that display.
    fn module_of(&mut self, display: DisplayNumber) -> Option<&mut Module> {
        if display == DisplayNumber::First { Some(self.module()) } else { self.second_module() }
    }

    /// One display's glass, or with `None` [the whole](Self::glass), and the duty of its backlight.
    fn seen(&mut self, display: Option<DisplayNumber>) -> (Glass, f32) {
        // A second module on the pins shares the first's light.
        let light = self.backlight();
        match display.and_then(|display| self.module_of(display)) {
            Some(module) => (module.glass(), module.backpack_duty().unwrap_or(light)),
            None => (self.glass(), light),
        }
    }

    /// The rules that have been broken on either module, in words.
    fn all_violations(&mut self) -> Vec<String> {
        let mut all = Vec::new();
        for (display, lead) in DisplayNumber::BOTH.into_iter().zip(["", "on display 2, "]) {
            let broken = self.module_of(display).into_iter().flat_map(|module| module.violations());
            all.extend(broken.map(|violation| format!("{lead}{violation}")));
        }
        all
    }

    /// What the first module shows, or both as one glass if the spec makes them a wall.
    fn glass(&mut self) -> Glass {
        let (first, wall) = (self.module().glass(), self.module().spec().wall());
        match self.second_module() {
            Some(second) => first.joined(&second.glass(), wall),
            None => first,
        }
    }

    /// The backlight's duty, from 0 to 1.
    fn backlight(&self) -> f32;

    /// Presses a key and lets it go, or turns the encoder by a detent, with contacts that bounce.
    ///
    /// Returns false if the spec has no such key.
    fn press(&mut self, key: Key) -> bool {
        let Some((states, millis)) = self.module().spec().contacts_for(key) else { return false };
        let mut before = 0;
        for state in states {
            for (closed, micros) in
                [(state, 300), (before, 400), (state, 200), (before, 300), (state, 1000 * millis)]
            {
                self.module().set_contacts(closed);
                self.run_for(Duration::from_micros(micros));
            }
            before = state;
        }
        true
    }
}
