//! What one function's Thumb code does to the stack, and where it goes from there.

use anyhow::{Context, Result, bail, ensure};
use std::{collections::BTreeSet, ops::Range};

const SP: u16 = 13;
const LR: u16 = 14;
const PC: u16 = 15;

/// A function as it lies in memory.
pub struct Code<'a> {
    pub start: u32,
    pub bytes: &'a [u8],
    /// The addresses in it that hold constants and jump tables.
    pub data: Vec<Range<u32>>,
}

/// What a function needs.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// All that it ever pushes or reserves, as if nothing were given back.
    pub frame: u32,
    /// The addresses that it calls or jumps to, outside itself or by calling its own start.
    pub targets: BTreeSet<u32>,
    /// Whether it calls or jumps through a pointer.
    pub calls_pointer: bool,
}

impl Code<'_> {
    fn read<const N: usize>(&self, address: u32) -> Option<[u8; N]> {
        self.bytes.get(address.checked_sub(self.start)? as usize..)?.first_chunk().copied()
    }

    /// The address and the two half-words of each instruction. Most have no second.
    fn instructions(&self) -> Vec<(u32, u16, u16)> {
        let half = |address| self.read(address).map(u16::from_le_bytes);
        let (mut all, mut address) = (Vec::new(), self.start);
        while let Some(first) = half(address) {
            if let Some(data) = self.data.iter().find(|data| data.contains(&address)) {
                address = data.end;
                continue;
            }
            let second = half(address + 2).filter(|_| first >= 0xE800);
            all.push((address, first, second.unwrap_or(0)));
            address += if second.is_some() { 4 } else { 2 };
        }
        all
    }

    /// The constant that an instruction loads into a register, if it is such a load.
    fn constant(&self, (address, opcode, _): (u32, u16, u16), register: u16) -> Option<i32> {
        let place = ((address + 4) & !3) + 4 * u32::from(opcode & 0xFF);
        self.read(place).map(i32::from_le_bytes).filter(|_| opcode >> 8 == 0x48 + register)
    }

    /// Fails at any change of the stack pointer that it cannot put a figure to.
    pub fn needs(&self) -> Result<Needs> {
        let (instructions, mut needs) = (self.instructions(), Needs::default());
        let end = self.start + self.bytes.len() as u32;
        for (index, &(address, opcode, second)) in instructions.iter().enumerate() {
            let relative = |offset: u32, bits: u32| {
                let offset = (offset << (32 - bits)).cast_signed() >> (32 - bits);
                (address + 4).wrapping_add_signed(offset)
            };
            let (wide, source) = (u32::from(opcode), opcode >> 3 & 0xF);
            let destination = opcode >> 4 & 8 | opcode & 7;
            let mut target = None;
            match opcode {
                // push, and sub sp, #n
                0xB400..=0xB5FF => needs.frame += 4 * (opcode & 0x1FF).count_ones(),
                0xB080..=0xB0FF => needs.frame += 4 * (wide & 0x7F),
                // add sp, rN, which makes a large frame with a constant from just before
                0x4400..=0x44FF if destination == SP => {
                    let before = index.checked_sub(1).map(|index| instructions[index]);
                    let change = before.and_then(|load| self.constant(load, source));
                    let change = change.with_context(|| {
                        format!("sp moves by an unknown amount at {address:#x}")
                    })?;
                    needs.frame += change.min(0).unsigned_abs();
                }
                // mov sp, rN, which gives a large frame back just before the registers are popped
                0x4600..=0x46FF if destination == SP => {
                    let pops = instructions.get(index + 1).is_some_and(|next| next.1 >> 9 == 0x5E);
                    ensure!(pops, "sp gets an unknown value at {address:#x}");
                }
                // msr to either stack pointer
                0xF380..=0xF38F if matches!(second, 0x8808 | 0x8809) => {
                    bail!("sp gets an unknown value at {address:#x}")
                }
                // bx, blx and mov pc. With lr they return.
                0x4700..=0x47FF => needs.calls_pointer |= source != LR || opcode & 0x80 != 0,
                0x4600..=0x46FF if destination == PC => needs.calls_pointer |= source != LR,
                // b with a condition, and without
                0xD000..=0xDDFF => target = Some(relative(wide << 1, 9)),
                0xE000..=0xE7FF => target = Some(relative(wide << 1, 12)),
                // bl, which also serves as a far jump within a function
                0xF000..=0xF7FF if second & 0xD000 == 0xD000 => {
                    let (sign, second) = (wide >> 10 & 1, u32::from(second));
                    let high = |bit: u32| !(second >> bit ^ sign) & 1;
                    let top = sign << 24 | high(13) << 23 | high(11) << 22;
                    let called = relative(top | (wide & 0x3FF) << 12 | (second & 0x7FF) << 1, 25);
                    needs.targets.extend((called == self.start).then_some(called));
                    target = Some(called);
                }
                _ => {}
            }
            needs.targets.extend(target.filter(|target| !(self.start..end).contains(target)));
        }
        Ok(needs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn needs(halves: &[u16], data: Option<Range<u32>>) -> Result<Needs> {
        let bytes: Vec<_> = halves.iter().flat_map(|half| half.to_le_bytes()).collect();
        Code { start: 0x1000, bytes: &bytes, data: Vec::from_iter(data) }.needs()
    }

    #[test]
    fn pushes_and_both_ways_of_reserving_count_and_constants_are_no_code() {
        // push {r4-r7, lr}; sub sp, #16; ldr r6, =-0x4B10; add sp, r6; the constant
        let code = [0xB5F0, 0xB084, 0x4E00, 0x44B5, 0xB4F0, 0xFFFF];
        assert_eq!(needs(&code, Some(0x1008..0x100C)).unwrap().frame, 20 + 16 + 0x4B10);
    }

    #[test]
    fn calls_and_jumps_out_are_followed() {
        // bl +0x100; bl to the start; b -0x20; bne to the line before; bx lr
        let code = [0xF000, 0xF880, 0xF7FF, 0xFFFC, 0xE7F0, 0xD1FD, 0x4770];
        let found = needs(&code, None).unwrap();
        assert_eq!((found.targets, found.calls_pointer), ([0x1104, 0x1000, 0xFEC].into(), false));
        assert!(needs(&[0x4798], None).unwrap().calls_pointer, "blx r3");
    }

    #[test]
    fn a_frame_of_unknown_size_is_refused() {
        assert!(needs(&[0x2000, 0x4485], None).is_err(), "movs r0, #0; add sp, r0");
        assert!(needs(&[0x46A5, 0x2000], None).is_err(), "mov sp, r4; movs r0, #0");
    }
}
