//! Single transactions, and what a host must remember between them.

use crate::{
    chip::{
        Chip,
        usb::{Answer, Token},
    },
    failure::Outcome,
    time::Ticks,
};

/// Bytes of token, handshake, CRC and gaps round each packet: USB 2.0, table 5-9.
const OVERHEAD: usize = 13;
/// Ticks for one byte at 12 Mbit/s.
const BYTE: Ticks = 32;

/// The host's side of the bus, as it is after a bus reset.
#[derive(Default)]
pub struct Bus {
    pub address: u8,
    /// Each endpoint's next data toggle, for OUT and for IN.
    pub toggles: [[bool; 2]; 16],
}

impl Bus {
    /// One transaction, and the time that it holds the bus. A repeated packet counts as none.
    pub fn transact(
        &mut self,
        chip: &mut Chip,
        endpoint: usize,
        token: Token<'_>,
    ) -> Outcome<(Answer, Ticks)> {
        let toggles = &mut self.toggles[endpoint];
        let way = usize::from(matches!(token, Token::In));
        let answer =
            chip.usb.transact(&mut chip.ram[..], self.address, endpoint, token, toggles[way])?;
        match (token, &answer) {
            (Token::Setup(_), _) => *toggles = [true; 2],
            (_, Answer::Data(_)) => toggles[way] ^= true,
            _ => {}
        }
        let length = match (token, &answer) {
            (Token::Setup(bytes) | Token::Out(bytes), _) => bytes.len(),
            (Token::In, Answer::Data(bytes)) => bytes.len(),
            (Token::In, _) => 0,
        };
        let answer = if answer == Answer::Repeat { Answer::NotYet } else { answer };
        Ok((answer, (length + OVERHEAD) as Ticks * BYTE))
    }
}
