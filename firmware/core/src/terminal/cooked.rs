//! Undoes what a host's terminal driver adds on a port that nobody has made raw.
//!
//! Linux opens a port cooked. It then sends each 0A as a packet of 0D 0A, even in a command's
//! arguments, and echoes whatever the bridge sends, in packets of their own.

use crate::time::Countdown;

/// How long an echo may take, and how long before other text rules one out.
const LONGEST_ECHO_MILLIS: u32 = 500;
const USUAL_ECHO_MILLIS: u32 = 20;

#[derive(Default)]
pub struct CookedFilter {
    /// The echo that may still come.
    expected: heapless::Vec<u8, 128>,
    until_given_up: Countdown,
    until_doubted: Countdown,
}

impl CookedFilter {
    /// Notes bytes that were sent to the host.
    pub fn expect_echo(&mut self, sent: &[u8]) {
        for &byte in sent {
            let echo: &[u8] = match byte {
                // End of file is not echoed.
                0x04 => &[],
                b'\n' | b'\r' => b"\r\n",
                b'\t' | b' '.. => &[byte],
                control => &[b'^', control + 0x40],
            };
            self.expected.extend_from_slice(echo).unwrap_or_default();
        }
        self.restart();
    }

    pub fn expects_echo(&self) -> bool {
        !self.expected.is_empty()
    }

    /// Starts the wait for an echo afresh, as while the host has not yet read the bytes.
    pub fn restart(&mut self) {
        (self.until_given_up, self.until_doubted) =
            (Countdown::new(LONGEST_ECHO_MILLIS), Countdown::new(USUAL_ECHO_MILLIS));
    }

    pub fn pass(&mut self, millis: u32) {
        self.until_doubted.pass(millis);
        if self.until_given_up.pass(millis) {
            self.expected.clear();
        }
    }

    /// What the program on the host wrote of a packet.
    pub fn filter<'a>(&mut self, packet: &'a [u8]) -> &'a [u8] {
        if self.expected.starts_with(packet) {
            self.expected.drain(..packet.len());
            return &[];
        }
        if !self.until_doubted.is_running() {
            self.expected.clear();
        }
        if packet == b"\r\n" { b"\n" } else { packet }
    }
}
