//! Decodes UTF-8, and takes any other high byte as Latin-1.

/// ß in Latin-1. In UTF-8 it would start only N'Ko, for which there are no glyphs.
const SHARP_S: u8 = 0xDF;

/// The bytes of a character that is not yet whole.
#[derive(Default)]
pub struct Decoder(heapless::Vec<u8, 4>);

impl Decoder {
    pub fn is_mid_character(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn feed(&mut self, byte: u8, emit: &mut impl FnMut(char)) {
        if !(0x80..0xC0).contains(&byte) {
            self.flush(emit);
        }
        self.0.extend([byte]);
        match str::from_utf8(&self.0) {
            Ok(text) => {
                text.chars().for_each(emit);
                self.0.clear();
            }
            Err(error) if error.error_len().is_none() && byte != SHARP_S => {}
            Err(_) => self.flush(emit),
        }
    }

    /// Gives up on a character: its bytes were Latin-1.
    pub fn flush(&mut self, emit: &mut impl FnMut(char)) {
        core::mem::take(&mut self.0).into_iter().map(char::from).for_each(emit);
    }
}
