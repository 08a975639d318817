//! The I/O expanders, from NXP's PCF8574 sheet and Microchip's DS21919 and DS21952.

/// An MCP's registers for one port, in the order of their addresses.
const IODIR: usize = 0;
const IPOL: usize = 1;
const IOCON: usize = 5;
const GPPU: usize = 6;
const INTF: usize = 7;
const INTCAP: usize = 8;
const GPIO: usize = 9;
const OLAT: usize = 10;
const REGISTERS: usize = 11;

/// Bits of IOCON.
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Pcf8574,
    Mcp23008,
    Mcp23017,
}

/// What an expander does with its pins. Port A is in the low byte.
#[derive(Clone, Copy)]
pub struct Outputs {
    pub driven: u16,
    /// Of the others, those that it pulls up weakly.
    pub pulled_up: u16,
    pub levels: u16,
}

pub struct Expander {
    part: Part,
    /// A PCF8574 has only port A's latch.
    ports: [[u8; REGISTERS]; 2],
    pointer: u8,
    /// Whether the next byte that is written sets the pointer.
    awaits_pointer: bool,
}

impl Expander {
    pub fn after_power_on(part: Part) -> Self {
        let mut port = [0; REGISTERS];
        port[if part == Part::Pcf8574 { OLAT } else { IODIR }] = 0xFF;
        Self { part, ports: [port; 2], pointer: 0, awaits_pointer: false }
    }

    /// The fastest clock that it is rated for on 3.3 V.
    pub fn rated_khz(&self) -> u32 {
        if self.part == Part::Pcf8574 { 100 } else { 400 }
    }

    pub fn start_write(&mut self) {
        self.awaits_pointer = true;
    }

    /// Whether this byte would point at a register that the part lacks.
    pub fn is_bad_pointer(&self, byte: u8) -> bool {
        self.part != Part::Pcf8574 && self.awaits_pointer && self.register_at(byte).is_none()
    }

    pub fn write(&mut self, byte: u8) {
        if self.part == Part::Pcf8574 {
            self.ports[0][OLAT] = byte;
            return;
        }
        if std::mem::take(&mut self.awaits_pointer) {
            self.pointer = byte;
            return;
        }
        match self.register_at(self.pointer) {
            Some((_, IOCON)) => {
                let implemented = if self.part == Part::Mcp23008 { 0x3E } else { 0xFE };
                self.ports.iter_mut().for_each(|port| port[IOCON] = byte & implemented);
            }
            Some((port, GPIO)) => self.ports[port][OLAT] = byte,
            Some((_, INTF | INTCAP)) | None => {}
            Some((port, register)) => self.ports[port][register] = byte,
        }
        self.advance();
    }

    /// Gives a byte, with `pins` the levels at its pins.
    pub fn read(&mut self, pins: u16) -> u8 {
        let byte = match self.register_at(self.pointer) {
            _ if self.part == Part::Pcf8574 => pins as u8,
            Some((port, GPIO)) => {
                pins.to_le_bytes()[port] ^ self.ports[port][IPOL] & self.ports[port][IODIR]
            }
            Some((port, register)) => self.ports[port][register],
            None => 0,
        };
        self.advance();
        byte
    }

    pub fn outputs(&self) -> Outputs {
        let both = |register: usize| u16::from_le_bytes(self.ports.map(|port| port[register]));
        let levels = both(OLAT);
        match self.part {
            Part::Pcf8574 => Outputs { driven: !levels, pulled_up: levels, levels },
            _ => Outputs { driven: !both(IODIR), pulled_up: both(IODIR) & both(GPPU), levels },
        }
    }

    fn has_paired_registers(&self) -> bool {
        self.part == Part::Mcp23017 && self.ports[0][IOCON] & BANK == 0
    }

    /// The port and register that a pointer names.
    fn register_at(&self, pointer: u8) -> Option<(usize, usize)> {
        let pointer = usize::from(pointer);
        let (port, register) = if self.has_paired_registers() {
            (pointer % 2, pointer / 2)
        } else {
            (pointer / 16, pointer % 16)
        };
        (register < REGISTERS && port <= usize::from(self.part == Part::Mcp23017))
            .then_some((port, register))
    }

    fn advance(&mut self) {
        let is_sequential = self.ports[0][IOCON] & SEQOP == 0;
        self.pointer = match (is_sequential, self.has_paired_registers(), self.pointer) {
            (false, true, pointer) => pointer ^ 1,
            (false, false, pointer) => pointer,
            (true, true, 0x15) | (true, false, 0x1A) => 0,
            (true, false, 0x0A) => {
                if self.part == Part::Mcp23017 {
                    0x10
                } else {
                    0
                }
            }
            (true, _, pointer) => pointer.wrapping_add(1),
        };
    }
}
