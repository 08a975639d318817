//! PORT, and what its pins do to the wires.

use super::Access;
use crate::{
    Problem,
    board::{Pin, Wires},
    failure::Outcome,
};
use lcdbridge_sim::model::Pins;

const MULTIPLEXED: u8 = 1 << 0;
const INPUT_ENABLED: u8 = 1 << 1;
const PULLED: u8 = 1 << 2;
const GROUP_STRIDE: u32 = 0x80;
const USB_FUNCTION: u8 = 6;

#[derive(Clone, Default)]
struct Group {
    direction: u32,
    out: u32,
    sampled: u32,
    configs: [u8; 32],
    functions: [u8; 32],
}

pub struct Port {
    pub wires: Wires,
    groups: [Group; 2],
}

impl Port {
    pub fn new(wires: Wires) -> Self {
        Self { wires, groups: Default::default() }
    }

    /// The peripheral function that has the pin: 0 for A, 1 for B, and so on.
    pub fn function(&self, pin: Pin) -> Option<u8> {
        let group = &self.groups[pin.group];
        (group.configs[pin.number] & MULTIPLEXED != 0).then_some(group.functions[pin.number])
    }

    /// The level that PORT drives the pin to, if it does.
    pub fn output(&self, pin: Pin) -> Option<bool> {
        let group = &self.groups[pin.group];
        let is_output = group.direction >> pin.number & 1 == 1 && self.function(pin).is_none();
        is_output.then_some(group.out >> pin.number & 1 == 1)
    }

    pub fn is_pulled_up(&self, pin: Pin) -> bool {
        let group = &self.groups[pin.group];
        group.configs[pin.number] & PULLED != 0 && group.out >> pin.number & 1 == 1
    }

    /// Whether the pin's level reaches the I/O port's IN register.
    pub fn can_read(&self, pin: Pin) -> bool {
        let group = &self.groups[pin.group];
        group.configs[pin.number] & INPUT_ENABLED != 0 && group.sampled >> pin.number & 1 == 1
    }

    pub fn has_usb_pads(&self) -> bool {
        [24, 25]
            .into_iter()
            .all(|number| self.function(Pin { group: 0, number }) == Some(USB_FUNCTION))
    }

    /// Undriven, RS and R/W go to the module's pull-ups, and E to the docs' pull-down.
    pub fn module_pins(&self) -> Pins {
        let level = |pin: Option<Pin>, idle| pin.and_then(|pin| self.output(pin)).unwrap_or(idle);
        let mut pins = Pins {
            rs: level(self.wires.rs, true),
            rw: level(self.wires.rw, true),
            enable: self.wires.enable.map(|pin| level(pin, false)),
            ..Pins::default()
        };
        for (line, pin) in self.data_lines() {
            let group = &self.groups[pin.group];
            let high = u8::from(group.out >> pin.number & 1 == 1) << line;
            let is_pulled = group.configs[pin.number] & PULLED != 0;
            match self.output(pin) {
                Some(_) => (pins.driven, pins.data) = (pins.driven | 1 << line, pins.data | high),
                None if is_pulled => pins.pulled_up |= high,
                None => {}
            }
        }
        pins
    }

    /// The levels of E3 and E4. Against the docs' pull-down, only an output raises them.
    pub fn second_enable(&self) -> [bool; 2] {
        self.wires.second_enable.map(|pin| pin.and_then(|pin| self.output(pin)) == Some(true))
    }

    fn data_lines(&self) -> impl Iterator<Item = (u8, Pin)> {
        (0..).zip(self.wires.data).filter_map(|(line, pin)| Some((line, pin?)))
    }

    pub fn read(
        &self,
        (offset, width): Access,
        by_io_port: bool,
        sample: impl FnOnce() -> u8,
    ) -> Outcome<u32> {
        let index = (offset / GROUP_STRIDE) as usize;
        let group = &self.groups[index];
        match (offset % GROUP_STRIDE, width) {
            (0x00..=0x0C, 4) => Ok(group.direction),
            (0x10..=0x1C, 4) => Ok(group.out),
            (0x20, 4) => self.input(index, by_io_port, sample()),
            (at @ 0x30..0x40, 1) if !by_io_port => {
                let pair = &group.functions[2 * (at as usize - 0x30)..];
                Ok((pair[0] | pair[1] << 4).into())
            }
            (at @ 0x40..0x60, 1) if !by_io_port => Ok(group.configs[at as usize - 0x40].into()),
            _ => Err(Problem::Unmodelled),
        }
    }

    /// IN holds a whole group, so a read of it counts as a read of every data line there.
    fn input(&self, index: usize, by_io_port: bool, lines: u8) -> Outcome<u32> {
        let group = &self.groups[index];
        self.data_lines()
            .filter(|&(_, pin)| pin.group == index && self.function(pin).is_none())
            .try_fold(0, |levels, (line, pin)| {
                let is_stale = by_io_port && group.sampled >> pin.number & 1 == 0;
                match group.configs[pin.number] & INPUT_ENABLED == 0 || is_stale {
                    true => Err(Problem::InputDisabled(format!("{pin} (DB{line})"))),
                    false => Ok(levels | u32::from(lines >> line & 1) << pin.number),
                }
            })
    }

    pub fn write(&mut self, (offset, width): Access, by_io_port: bool, value: u32) -> Outcome {
        let group = &mut self.groups[(offset / GROUP_STRIDE) as usize];
        // Each of DIR and OUT is followed by its clear, set and toggle forms.
        let update =
            |old: u32| [value, old & !value, old | value, old ^ value][offset as usize / 4 % 4];
        match (offset % GROUP_STRIDE, width) {
            (0x00..=0x0C, 4) => group.direction = update(group.direction),
            (0x10..=0x1C, 4) => group.out = update(group.out),
            _ if by_io_port => return Err(Problem::Unmodelled),
            (0x24, 4) => group.sampled = value,
            (0x28, 4) => group.write_config(value),
            (at @ 0x30..0x40, 1) => {
                group.functions[2 * (at as usize - 0x30)..][..2]
                    .copy_from_slice(&[value as u8 & 0xF, value as u8 >> 4]);
            }
            (at @ 0x40..0x60, 1) => group.configs[at as usize - 0x40] = value as u8,
            _ => return Err(Problem::Unmodelled),
        }
        Ok(())
    }
}

impl Group {
    fn write_config(&mut self, value: u32) {
        let half = if value >> 31 == 1 { 16 } else { 0 };
        for number in (0..16).filter(|bit| value >> bit & 1 == 1).map(|bit| half + bit) {
            if value >> 30 & 1 == 1 {
                self.configs[number] = (value >> 16) as u8;
            }
            if value >> 28 & 1 == 1 {
                self.functions[number] = (value >> 24) as u8 & 0xF;
            }
        }
    }
}
