//! Splits the text port's bytes into characters and Matrix Orbital commands.

use lcdbridge_protocol::frame::KNOCK;

const ESCAPE: u8 = 0xFE;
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
    Backlight(bool),
    Brightness(u8),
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
    /// This much of [`GREETING_TAIL`] has followed a block cursor command.
    Greeting(u8),
    /// This many zero bytes are left of a knock and the frame behind it.
    Knocked(u8),
}

pub struct Parser {
    state: State,
    arguments: [u8; 9],
}

impl Parser {
    pub fn new() -> Self {
        Self { state: State::Text, arguments: [0; 9] }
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
        self.state = match self.state {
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

    fn finish(&self, command: u8, emit: &mut dyn FnMut(Command)) -> State {
        let [first, rest @ ..] = self.arguments;
        emit(match command {
            0x35 => Command::AskSerial,
            0x36 => Command::AskVersion,
            0x37 => Command::AskType,
            0x42 | 0x46 => Command::Backlight(command == 0x42),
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

/// Counts the arguments of ignored commands too: keypads, fans, outputs, colour and locks.
fn argument_count(command: u8, cells: u8) -> u8 {
    match command {
        0x39 | 0x42 | 0x50 | 0x59 | 0x91 | 0x93 | 0x98 | 0x99 | 0xC1 => 1,
        0x3A | 0x47 | 0xC0 | 0xC3 | 0xD1 => 2,
        0xCA | 0xCB | 0xD0 => 3,
        0x4E => 9,
        // A start-up screen, which this port may not store.
        0x40 => cells,
        _ => 0,
    }
}
