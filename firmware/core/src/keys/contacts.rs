//! Turns the levels of buttons and of a rotary encoder into presses.

use lcdbridge_protocol::{Key, KeyInput};

/// Contacts settle within 5 to 10 ms.
const DEBOUNCE_MILLIS: u32 = 10;

/// The key on each pin, from bit 0.
const BUTTONS: &[Key] = &[Key::Select, Key::Down, Key::Up, Key::Left];
const BESIDE_ENCODER: &[Key] = &[Key::Select, Key::Left];
const PLATE: &[Key] = &[Key::Select, Key::Right, Key::Down, Key::Up, Key::Left];

/// Buttons, each of which counts once it has kept a new level for [`DEBOUNCE_MILLIS`].
#[derive(Default)]
struct Buttons {
    down: u8,
    /// How long each has differed from `down`, from the first sample that did.
    differed: [Option<u32>; 5],
}

impl Buttons {
    fn sample(&mut self, down: u8, millis: u32, keys: &[Key], press: &mut impl FnMut(Key)) {
        for (bit, (differed, &key)) in self.differed.iter_mut().zip(keys).enumerate() {
            *differed = ((down ^ self.down) >> bit & 1 == 1)
                .then(|| differed.map_or(0, |time| time + millis));
            if differed.take_if(|time| *time >= DEBOUNCE_MILLIS).is_some() {
                self.down ^= 1 << bit;
                if down >> bit & 1 == 1 {
                    press(key);
                }
            }
        }
    }
}

#[derive(Default)]
pub struct Contacts {
    buttons: Buttons,
    plate: Buttons,
    /// The encoder's place in its cycle of four, which is 0 with both contacts open.
    phase: u8,
    /// Its steps since the last detent. A bounce goes there and back, and so adds nothing.
    steps: i8,
}

impl Contacts {
    /// Takes a sample of the board's key pins, `millis` after the last.
    pub fn sample_pins(
        &mut self,
        input: KeyInput,
        down: u8,
        millis: u32,
        press: &mut impl FnMut(Key),
    ) {
        let detent = match input {
            KeyInput::Encoder => 4,
            KeyInput::HalfStepEncoder => 2,
            _ => return self.buttons.sample(down, millis, BUTTONS, press),
        };
        self.buttons.sample(down >> 2, millis, BESIDE_ENCODER, press);
        // Clockwise, A closes first.
        let phase: u8 = [0, 1, 3, 2][usize::from(down & 3)];
        self.steps += [0, 1, 0, -1][usize::from(phase.wrapping_sub(self.phase) & 3)];
        self.phase = phase;
        if phase.is_multiple_of(detent) {
            match core::mem::take(&mut self.steps) {
                2.. => press(Key::Down),
                ..=-2 => press(Key::Up),
                _ => {}
            }
        }
    }

    /// Takes a sample of the plate's keys.
    pub fn sample_plate(&mut self, down: u8, millis: u32, press: &mut impl FnMut(Key)) {
        self.plate.sample(down, millis, PLATE, press);
    }
}
