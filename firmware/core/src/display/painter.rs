//! Decides, one step at a time, how to bring a controller into line with the wanted screen.
//!
//! The painter knows what its controller holds. Start-up and repair only make it forget; the
//! ordinary search for differences does the rest.

use super::{
    instruction::{self, CLEAR, DISPLAY_OFF, HOME, SHIFT_LEFT, SHIFT_RIGHT},
    profile::{Profile, Step},
    upkeep::Chore,
};
use core::ops::Range;
use heapless::Deque;
use lcdbridge_protocol::{
    Address, Controller, CursorStyle, Memory, ReadWriteLine, ScreenState, Slot,
};

const BYTES: usize = Memory::TEXT.end;
/// Differs from every byte.
const UNKNOWN: u16 = 0x100;
/// Reading back goes by groups of this many bytes, the size of a 5x8 glyph.
const GROUP: usize = 8;
/// Valid in both line modes, and its nibbles differ, so a slipped nibble shows.
pub const PROBE_ADDRESS: Address = Address(0x25);

pub struct Painter {
    controller: Controller,
    /// Fixed steps that go before anything else.
    script: Deque<Step, 16>,
    /// The controller's RAM, laid out as [`Memory::bytes`].
    held: [u16; BYTES],
    /// The index that its address counter points at.
    counter: Option<usize>,
    control: Option<u8>,
    shift: Option<u8>,
    /// Bytes before this index are known to be right.
    painted: usize,
    /// The bytes being read back, and one bit for each group that is still to come.
    reading: Range<usize>,
    unread_groups: u32,
}

impl Painter {
    pub fn new(controller: Controller) -> Self {
        Self {
            controller,
            script: Deque::new(),
            held: [UNKNOWN; BYTES],
            counter: None,
            control: None,
            shift: None,
            painted: 0,
            reading: 0..0,
            unread_groups: 0,
        }
    }

    /// Plans a whole initialisation.
    pub fn restart(&mut self, profile: &Profile) {
        *self = Self::new(self.controller);
        self.queue(profile.resynchronise());
        self.queue_probe(profile);
        self.queue([DISPLAY_OFF, CLEAR].map(Step::Instruction));
        self.queue(profile.modes());
        self.held[Memory::TEXT].fill(b' '.into());
        (self.control, self.shift) = (Some(DISPLAY_OFF), Some(0));
    }

    /// Notes that the wanted screen may have changed anywhere.
    pub fn look_again(&mut self) {
        self.painted = 0;
    }

    /// Notes that something else has moved the address counter.
    pub fn forget_counter(&mut self) {
        self.counter = None;
    }

    /// Plans a piece of upkeep. The controller must be in line with `screen`.
    pub fn take_on(
        &mut self,
        chore: Chore,
        screen: &ScreenState,
        profile: &Profile,
        can_read: bool,
    ) {
        if let (true, Some(index)) = (can_read, self.counter) {
            self.queue([Step::CompareAddress(instruction::counter_at(
                index,
                profile.geometry.lines(),
            ))]);
        }
        match chore {
            Chore::ReadBack(bytes) => {
                let groups = bytes.step_by(GROUP).filter(|&at| self.matters(at, screen, profile));
                self.unread_groups = groups.fold(0, |set, at| set | 1 << (at / GROUP));
                // A read is valid only after an address set or another read.
                self.counter = self.counter.filter(|_| self.unread_groups == 0);
            }
            Chore::Rewrite(bytes) => {
                self.held[bytes].fill(UNKNOWN);
                self.look_again();
                self.forget_counter();
            }
            Chore::Modes => {
                self.queue(profile.modes());
                (self.control, self.shift) = (None, None);
            }
            Chore::Resynchronise => {
                self.queue(profile.resynchronise());
                self.forget_counter();
            }
            Chore::Probe => self.queue_probe(profile),
        }
    }

    /// The next step, if anything is left to do. It is taken as done.
    #[inline]
    pub fn next(&mut self, screen: &ScreenState, profile: &Profile) -> Option<Step> {
        if let Some(step) = self.script.pop_front() {
            return Some(step);
        }
        let bank = &screen.banks[self.controller as usize];
        self.next_read(profile)
            .or_else(|| self.next_shift(bank.shift, profile))
            .or_else(|| self.next_write(&bank.memory, profile))
            .or_else(|| self.next_for_cursor(screen, profile))
    }

    #[inline]
    fn next_read(&mut self, profile: &Profile) -> Option<Step> {
        if self.reading.is_empty() {
            if self.unread_groups == 0 {
                return None;
            }
            let start = self.unread_groups.trailing_zeros() as usize * GROUP;
            self.unread_groups &= self.unread_groups - 1;
            self.reading = start..start + GROUP;
        }
        let index = self.reading.start;
        self.point_at(index, profile).or_else(|| {
            self.reading.start += 1;
            self.advance(index, profile);
            // Some clones do not store the three CGRAM bits that are never shown.
            let mask = if index < Memory::TEXT.start { 0x1F } else { 0xFF };
            Some(Step::Compare { byte: self.held[index] as u8, mask })
        })
    }

    #[inline]
    fn next_shift(&mut self, wanted: u8, profile: &Profile) -> Option<Step> {
        let Some(shift) = self.shift else {
            (self.shift, self.counter) = (Some(0), Some(Memory::TEXT.start));
            return Some(Step::Instruction(HOME));
        };
        if shift == wanted {
            return None;
        }
        let length = profile.geometry.lines().length();
        let leftward = (wanted + length - shift) % length <= length / 2;
        self.shift = Some((shift + if leftward { 1 } else { length - 1 }) % length);
        Some(Step::Instruction(if leftward { SHIFT_LEFT } else { SHIFT_RIGHT }))
    }

    /// Goes through memory in address order, so that runs of changes need one address set.
    #[inline]
    fn next_write(&mut self, memory: &Memory, profile: &Profile) -> Option<Step> {
        let wanted = memory.bytes();
        let mut index = self.painted;
        while index < BYTES && self.held[index] == wanted[index].into() {
            index += 1;
        }
        self.painted = index;
        let &byte = wanted.get(index)?;
        self.point_at(index, profile).or_else(|| {
            self.held[index] = byte.into();
            self.painted = index + 1;
            self.advance(index, profile);
            Some(Step::Write(byte))
        })
    }

    fn next_for_cursor(&mut self, screen: &ScreenState, profile: &Profile) -> Option<Step> {
        let cursor = self.cursor_index(screen, profile);
        if let Some(step) = cursor.and_then(|index| self.point_at(index, profile)) {
            return Some(step);
        }
        let control = match (screen.hidden, cursor) {
            (true, _) => DISPLAY_OFF,
            (false, Some(_)) => instruction::display_on(screen.cursor.style),
            (false, None) => instruction::display_on(CursorStyle::Hidden),
        };
        (self.control.replace(control) != Some(control)).then_some(Step::Instruction(control))
    }

    /// Where the cursor shows, if it does so on this controller.
    fn cursor_index(&self, screen: &ScreenState, profile: &Profile) -> Option<usize> {
        if screen.cursor.style == CursorStyle::Hidden {
            return None;
        }
        let place = profile.geometry.locate(screen.cursor.position)?;
        (place.controller == self.controller)
            .then(|| Memory::TEXT.start + usize::from(place.offset))
    }

    /// Whether the group at `index` is worth reading back. Reading takes a cursor away from its
    /// cell, so while one shows, glyphs that no cell uses are left out.
    fn matters(&self, index: usize, screen: &ScreenState, profile: &Profile) -> bool {
        let font = profile.geometry.font();
        let memory = &screen.banks[self.controller as usize].memory;
        match Slot::shown_by((index / GROUP) as u8, font) {
            Some(slot)
                if index < Memory::TEXT.start && self.cursor_index(screen, profile).is_some() =>
            {
                memory.shows(slot, font)
            }
            _ => true,
        }
    }

    #[inline]
    fn point_at(&mut self, index: usize, profile: &Profile) -> Option<Step> {
        let moved = self.counter.replace(index) != Some(index);
        moved.then(|| Step::Instruction(instruction::point_at(index, profile.geometry.lines())))
    }

    /// Follows the address counter past the byte at `index`.
    #[inline]
    fn advance(&mut self, index: usize, profile: &Profile) {
        const SECOND_LINE: usize = Memory::TEXT.start + 40;
        self.counter = match index + 1 {
            next if next == Memory::GLYPHS.end => None,
            // A WS0010 has longer lines, so it does not wrap here.
            SECOND_LINE | BYTES if profile.is_oled => None,
            BYTES => Some(Memory::TEXT.start),
            next => Some(next),
        };
    }

    fn queue_probe(&mut self, profile: &Profile) {
        if profile.read_write == ReadWriteLine::Detect {
            self.queue([
                Step::Instruction(instruction::set_text_address(PROBE_ADDRESS)),
                Step::Probe,
            ]);
            self.forget_counter();
        }
    }

    fn queue(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.script.extend(steps);
    }
}
