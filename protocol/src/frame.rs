//! Frames on a byte stream: `COBS(direction, session, sequence, message, CRC-32) 00`.

use cobs::{DecodeResult, DecoderState};
use crc::{CRC_32_ISO_HDLC, Crc, Digest};
use serde::Serialize;

/// The longest postcard message in a frame.
pub const LONGEST_MESSAGE: usize = 512;
const HEADER: usize = 7;
const CHECK: usize = 4;
const LONGEST_CONTENT: usize = HEADER + LONGEST_MESSAGE + CHECK;
/// The longest frame on the wire, with its closing zero.
pub const LONGEST_FRAME: usize = cobs::max_encoding_length(LONGEST_CONTENT) + 1;

/// What a host sends before each hello. The command port ignores it. The text port answers with
/// [`TEXT_PORT_ANSWER`] and drops the frame that follows, so a wrong guess leaves no junk.
pub const KNOCK: [u8; 3] = [0xFE, 0xF1, 0x00];
/// The text port's answer to a [`KNOCK`].
pub const TEXT_PORT_ANSWER: [u8; 3] = [0xFE, 0xF2, 0x00];

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);
/// The CRC of any bytes followed by their own CRC.
const RESIDUE: u32 = 0x2144_DF1C;

/// The CRC-32 that frames carry: the one in zlib and Ethernet.
pub fn checksum(bytes: &[u8]) -> u32 {
    CRC.checksum(bytes)
}

/// Which way a frame travels. Because it is marked, an echoed reply is never a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the host.
    Request = 0x51,
    /// From the bridge.
    Reply = 0x41,
}

/// What ties a reply to its request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// A random number that the host picks for each hello.
    pub session: u32,
    /// One more for each request, wrapping. A retry repeats it.
    pub sequence: u16,
}

/// A frame that is ready for the wire.
pub type Frame = heapless::Vec<u8, LONGEST_FRAME>;

/// A message longer than [`LONGEST_MESSAGE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a message is at most {LONGEST_MESSAGE} bytes")]
pub struct TooLong;

/// Replaces `frame` with the framed `message`.
pub fn encode(
    direction: Direction,
    header: Header,
    message: &impl Serialize,
    frame: &mut Frame,
) -> Result<(), TooLong> {
    // Most replies are one byte, and clearing the long buffer would take a SAMD21 a character's time.
    encode_in(&mut [0; HEADER + 1 + CHECK], direction, header, message, frame)
        .or_else(|TooLong| encode_in(&mut [0; LONGEST_CONTENT], direction, header, message, frame))
}

fn encode_in(
    content: &mut [u8],
    direction: Direction,
    header: Header,
    message: &impl Serialize,
    frame: &mut Frame,
) -> Result<(), TooLong> {
    content[0] = direction as u8;
    content[1..5].copy_from_slice(&header.session.to_le_bytes());
    content[5..HEADER].copy_from_slice(&header.sequence.to_le_bytes());
    let last = content.len() - CHECK;
    let room = &mut content[HEADER..last];
    let end = HEADER + postcard::to_slice(message, room).map_err(|_| TooLong)?.len();
    let check = checksum(&content[..end]);
    content[end..end + CHECK].copy_from_slice(&check.to_le_bytes());

    frame.clear();
    frame.resize(cobs::max_encoding_length(end + CHECK) + 1, 0).map_err(|_| TooLong)?;
    let length = cobs::try_encode(&content[..end + CHECK], frame).map_err(|_| TooLong)?;
    frame.truncate(length);
    frame.push(0).map_err(|_| TooLong)
}

/// What ended at a zero byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    /// A whole frame, whose message is in [`Decoder::message`] until the next feed.
    Frame(Header),
    /// A [`KNOCK`].
    Knock,
    /// A [`TEXT_PORT_ANSWER`].
    TextPort,
    /// Junk, a damaged frame, or a frame of the other direction.
    Junk,
}

/// Finds frames in a stream that may be split, merged or damaged anywhere.
///
/// It unstuffs and checks bytes as they come, so that no single call takes long.
pub struct Decoder {
    direction: Direction,
    stuffing: DecoderState,
    digest: Digest<'static, u32>,
    content: [u8; LONGEST_CONTENT],
    /// Bytes unstuffed so far, counting those that did not fit.
    length: usize,
    message_end: usize,
}

impl Decoder {
    /// A decoder for frames of one direction.
    pub fn new(direction: Direction) -> Self {
        Self {
            direction,
            stuffing: DecoderState::Idle,
            digest: CRC.digest(),
            content: [0; LONGEST_CONTENT],
            length: 0,
            message_end: HEADER,
        }
    }

    /// Takes bytes up to the end of the first frame. Returns how many, and what ended there.
    pub fn feed(&mut self, bytes: &[u8]) -> (usize, Option<Arrival>) {
        let start = self.length;
        for (index, &byte) in bytes.iter().enumerate() {
            let whole = match self.stuffing.feed(byte) {
                Ok(DecodeResult::DataContinue(decoded)) => {
                    if let Some(place) = self.content.get_mut(self.length) {
                        *place = decoded;
                    }
                    self.length = self.length.saturating_add(1);
                    continue;
                }
                Ok(DecodeResult::NoData | DecodeResult::DataStart) => continue,
                Ok(DecodeResult::DataComplete) => true,
                Err(_) => false,
            };
            self.check_from(start);
            return (index + 1, Some(self.finish(whole)));
        }
        self.check_from(start);
        (bytes.len(), None)
    }

    /// The message of the frame that has just arrived.
    pub fn message(&self) -> &[u8] {
        &self.content[HEADER..self.message_end]
    }

    fn check_from(&mut self, start: usize) {
        self.digest.update(self.content.get(start..self.length).unwrap_or_default());
    }

    fn finish(&mut self, whole: bool) -> Arrival {
        let length = core::mem::take(&mut self.length);
        let intact = core::mem::replace(&mut self.digest, CRC.digest()).finalize() == RESIDUE;
        match self.content.get(..length) {
            Some(&[direction, a, b, c, d, low, high, _, _, _, _, ..])
                if whole && intact && direction == self.direction as u8 =>
            {
                self.message_end = length - CHECK;
                let session = u32::from_le_bytes([a, b, c, d]);
                Arrival::Frame(Header { session, sequence: u16::from_le_bytes([low, high]) })
            }
            // Read as COBS, each of these is a frame cut short after one byte.
            Some(&[byte]) if !whole && byte == KNOCK[1] => Arrival::Knock,
            Some(&[byte]) if !whole && byte == TEXT_PORT_ANSWER[1] => Arrival::TextPort,
            _ => Arrival::Junk,
        }
    }
}
