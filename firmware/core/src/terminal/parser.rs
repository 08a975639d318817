//! Splits the text port's bytes into characters and Matrix Orbital commands.

use lcdbridge_protocol::frame::KNOCK;

const ESCAPE: u8 = 0xFE;
/// Banks of eight glyphs.
pub const BANKS: u8 = 5;
/// Stands for the second part of command C8. No command has this number.
const ONE_WIRE: u8 = ESCAPE;
/// Sure Electronics modules are greeted with "Sure", whose S is also a command.
const GREETING_TAIL: &[u8] = b"ure";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// A character code or a control character.
    Character(u8),
    Clear,
    /// Column and row, from 1.
    MoveTo(u8, u8),
    Back,
    Forward,
    Glyph(u8, [u8; 8]),
    Wrap(bool),
    Scroll(bool),
    Underline(bool),
    Block(bool),
    Contrast(u8),
    /// On for some minutes, or for good with 0; `None` is off.
    Backlight(Option<u8>),
    Color(u8, u8, u8),
    Brightness(u8),
    /// Bank, slot and rows.
    SaveGlyph(u8, u8, [u8; 8]),
    LoadBank(u8),
    /// Column and row from 1, whether it grows leftward, and its length in dots.
    Bar(u8, u8, bool, u8),
    /// Column from 1, and its height in dots.
    VerticalBar(u8, u8),
    NarrowBars(bool),
    /// Row and column from 1, its rows, and the digit.
    Digit(u8, u8, u8, u8),
    /// Whether keys are sent unasked.
    SendKeys(bool),
    AskKey,
    ForgetKeys,
    AskType,
    AskVersion,
    AskSerial,
    /// The host library is looking for the command port.
    Knock,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Text,
    Escaped,
    Arguments {
        command: u8,
        needed: u8,
        got: u8,
    },
    /// An output command, whose number only some models take.
    OutputNumber,
    /// After C0 and a number that may be an empty bank's or a fan's. A fan's duty may be held.
    BankOrFan(Option<u8>),
    /// Inside a list that ends with this many more bytes.
    Skipping(u16),
    /// This much of [`GREETING_TAIL`] has followed a block cursor command.
    Greeting(u8),
    /// This many zero bytes are left of a knock and the frame behind it.
    Knocked(u8),
}

pub struct Parser {
    state: State,
    arguments: [u8; 10],
    /// One bit for each bank of glyphs that has been saved to.
    saved_banks: u8,
}

impl Parser {
    pub fn new() -> Self {
        Self { state: State::Text, arguments: [0; 10], saved_banks: 0 }
    }

    pub fn is_mid_command(&self) -> bool {
        self.state != State::Text
    }

    /// Gives up on a command that was cut off.
    pub fn abandon(&mut self, emit: &mut dyn FnMut(Command)) {
        if let State::Greeting(matched) = core::mem::replace(&mut self.state, State::Text) {
            GREETING_TAIL[..matched.into()].iter().for_each(|&byte| emit(Command::Character(byte)));
        }
    }

    /// Takes one byte. `cells` is the size of the screen.
    pub fn feed(&mut self, byte: u8, cells: u8, emit: &mut dyn FnMut(Command)) {
        // First go back to text, if this byte shows that it and any held one are no arguments.
        match self.state {
            // A bank's number is followed by a slot's, and a fan's is not.
            State::Arguments { command: 0xC1, got: 1, .. } if byte >= 8 => self.state = State::Text,
            // The programs that drive fans send a command next, and never text.
            State::BankOrFan(Some(held)) if byte != ESCAPE => {
                emit(Command::Character(held));
                self.state = State::Text;
            }
            _ => {}
        }
        self.state = match self.state {
            // A doubled escape is no command. Its second half may still start one.
            State::Escaped if byte == ESCAPE => State::Escaped,
            State::Escaped => match argument_count(byte, cells) {
                0 => self.finish(byte, emit),
                needed => State::Arguments { command: byte, needed, got: 0 },
            },
            State::Arguments { command, needed, got } => {
                if let Some(place) = self.arguments.get_mut(usize::from(got)) {
                    *place = byte;
                }
                match got + 1 {
                    got if got < needed => State::Arguments { command, needed, got },
                    _ => self.finish(command, emit),
                }
            }
            State::Skipping(left @ 2..) => State::Skipping(left - 1),
            State::Skipping(_) => State::Text,
            State::BankOrFan(None) if byte != ESCAPE => State::BankOrFan(Some(byte)),
            State::BankOrFan(_) => State::Escaped,
            State::OutputNumber if (1..=8).contains(&byte) => State::Text,
            State::Greeting(2) if byte == GREETING_TAIL[2] => {
                emit(Command::Block(false));
                State::Text
            }
            State::Greeting(matched) if byte == GREETING_TAIL[usize::from(matched)] => {
                State::Greeting(matched + 1)
            }
            State::Knocked(1) if byte == 0 => State::Text,
            State::Knocked(zeros) => State::Knocked(zeros - u8::from(byte == 0)),
            State::Text | State::OutputNumber | State::Greeting(_) => {
                self.abandon(emit);
                if byte == ESCAPE {
                    State::Escaped
                } else {
                    emit(Command::Character(byte));
                    State::Text
                }
            }
        };
    }

    fn finish(&mut self, command: u8, emit: &mut dyn FnMut(Command)) -> State {
        let [first, rest @ .., _] = self.arguments;
        let [_, slot, banked_rows @ ..] = self.arguments;
        emit(match command {
            0x35 => Command::AskSerial,
            0x36 => Command::AskVersion,
            0x37 => Command::AskType,
            0x42 | 0x46 => Command::Backlight((command == 0x42).then_some(first)),
            0x23 => Command::Digit(1, first, 4, rest[0]),
            0x26 => Command::AskKey,
            0x3D => Command::VerticalBar(first, rest[0]),
            0x41 | 0x4F => Command::SendKeys(command == 0x41),
            0x45 => Command::ForgetKeys,
            0x6F => Command::Digit(first, rest[0], 2, rest[1]),
            0x73 | 0x76 => Command::NarrowBars(command == 0x73),
            0x7C => Command::Bar(first, rest[0], rest[1] == 1, rest[2]),
            0xC0 if first >= BANKS => return State::Skipping(1),
            0xC0 if first > 0 && self.saved_banks >> first & 1 == 0 => {
                return State::BankOrFan(None);
            }
            0xC0 => Command::LoadBank(first),
            // Adafruit's backpack defines the glyph at once for a bank that it lacks.
            0xC1 if first >= BANKS => Command::Glyph(slot, banked_rows),
            0xC1 => {
                self.saved_banks |= 1 << first;
                Command::SaveGlyph(first, slot, banked_rows)
            }
            // A 1-Wire exchange: flags, bits to send, bits to receive, and then the bits.
            0xC8 if first == 1 => return State::Arguments { command: ONE_WIRE, needed: 3, got: 0 },
            ONE_WIRE if rest[0] > 0 => return State::Skipping(rest[0].div_ceil(8).into()),
            0xD0 => Command::Color(first, rest[0], rest[1]),
            0x43 | 0x44 => Command::Wrap(command == 0x43),
            0x47 => Command::MoveTo(first, rest[0]),
            0x48 => Command::MoveTo(1, 1),
            0x4A | 0x4B => Command::Underline(command == 0x4A),
            0x4C => Command::Back,
            0x4D => Command::Forward,
            0x4E => Command::Glyph(first, rest),
            0x50 | 0x91 => Command::Contrast(first),
            0x51 | 0x52 => Command::Scroll(command == 0x51),
            0x53 | 0x54 => Command::Block(command == 0x53),
            0x56 | 0x57 => return State::OutputNumber,
            0x58 => Command::Clear,
            // A VFD's four steps.
            0x59 => Command::Brightness(first.min(3) * 64 + 63),
            0x98 | 0x99 => Command::Brightness(first),
            _ if command == KNOCK[1] => Command::Knock,
            _ => return State::Text,
        });
        match command {
            0x53 => State::Greeting(0),
            _ if command == KNOCK[1] => State::Knocked(2),
            _ => State::Text,
        }
    }
}

/// The arguments that a command takes, ignored ones too: outputs, locks, ports and stored data.
fn argument_count(command: u8, cells: u8) -> u8 {
    match command {
        0x33 | 0x39 | 0x42 | 0x50 | 0x55 | 0x59 | 0x7E | 0x91 | 0x93 | 0x98 | 0x99 | 0xA0
        | 0xC0 | 0xC5 | 0xC6 | 0xC8 => 1,
        0x23 | 0x34 | 0x3A | 0x3D | 0x47 | 0xA4 | 0xC3 | 0xC4 | 0xD1 => 2,
        0x6F | 0x82 | 0xCA | 0xCB | 0xD0 => 3,
        0x7C | 0xFD => 4,
        0x4E | 0xC2 => 9,
        0xC1 => 10,
        // The codes of 25 keys, pressed and released.
        0xD5 => 50,
        // A start-up screen, which this port may not store.
        0x40 => cells,
        _ => 0,
    }
}
