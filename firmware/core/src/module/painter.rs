//! Decides, one step at a time, how to bring a controller into line with the wanted screen.
//!
//! The painter knows what its controller holds. Start-up and repair only make it forget; the
//! ordinary search for differences does the rest.

use super::{
    instruction::{self, CLEAR, DISPLAY_OFF, HOME, PROBE_ADDRESS, SHIFT_LEFT, SHIFT_RIGHT},
    profile::{Profile, Step},
    upkeep::Chore,
};
use core::ops::Range;
use heapless::Deque;
use lcdbridge_protocol::{Controller, CursorStyle, Memory, ReadWriteLine, ScreenState, Slot};

const BYTES: usize = Memory::TEXT.end;
/// Differs from every byte.
const UNKNOWN: u16 = 0x100;
/// Bytes of CGRAM for each character code.
const GLYPH_BYTES: usize = 8;

#[repr(C)]
pub struct Painter {
    controller: Controller,
    /// The index that its address counter points at.
    counter: Option<usize>,
    control: Option<u8>,
    shift: Option<u8>,
    /// Bytes before this index are known to be right.
    painted: usize,
    /// The bytes that are still to be read back.
    reading: Range<usize>,
    /// One bit for each character code whose CGRAM is left out of that.
    unread_codes: u8,
    /// Cells by which the lines of the wanted screen were turned, in place of a display shift.
    pub rotation: u8,
    /// Fixed steps that go before anything else.
    script: Deque<Step, 16>,
    /// The controller's RAM, laid out as [`Memory::bytes`].
    held: [u16; BYTES],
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
            unread_codes: 0,
            rotation: 0,
        }
    }

    /// Plans a whole initialisation.
    pub fn restart(&mut self, profile: &Profile) {
        *self = Self { rotation: self.rotation, ..Self::new(self.controller) };
        self.queue(profile.opening().iter().copied());
        self.queue(profile.resynchronise());
        self.queue_probe(profile);
        self.queue([DISPLAY_OFF, CLEAR].map(Step::Instruction));
        self.queue(profile.modes());
        self.held[Memory::TEXT].fill(b' '.into());
        (self.control, self.shift) = (Some(DISPLAY_OFF), Some(0));
    }

    /// Notes that the wanted screen goes from `old` to `new`.
    ///
    /// Comparing the glyphs by words here is quicker than the search for differences.
    #[inline]
    pub fn follow(&mut self, old: &ScreenState, new: &ScreenState) {
        let old = old.banks[self.controller as usize].memory.bytes();
        let new = new.banks[self.controller as usize].memory.bytes();
        let mut at = 0;
        while at < Memory::GLYPHS.end
            && u32::from_ne_bytes([old[at], old[at + 1], old[at + 2], old[at + 3]])
                == u32::from_ne_bytes([new[at], new[at + 1], new[at + 2], new[at + 3]])
        {
            at += 4;
        }
        self.painted = self.painted.min(at);
    }

    /// Notes that something else has moved the address counter.
    pub fn forget_counter(&mut self) {
        self.counter = None;
    }

    /// Plans a [`Step::SetUpBus`], unless one is planned. That may be done at any time.
    pub fn set_up_bus(&mut self) {
        if !self.script.iter().any(|step| matches!(step, Step::SetUpBus)) {
            self.queue([Step::SetUpBus]);
        }
        self.forget_counter();
    }

    /// Plans a piece of upkeep. The controller must be in line with `screen`.
    pub fn start_chore(
        &mut self,
        chore: Chore,
        screen: &ScreenState,
        profile: &Profile,
        checks_counter: bool,
    ) {
        if let (true, Some(index)) = (checks_counter, self.counter) {
            self.queue([Step::CompareAddress(instruction::counter_at(
                index,
                profile.geometry.lines(),
            ))]);
        }
        match chore {
            Chore::ReadBack(bytes) => {
                self.unread_codes = self.codes_not_worth_reading(screen, profile);
                self.reading = bytes;
                self.skip_unread();
                // A read is valid only after an address set or another read.
                self.counter = self.counter.filter(|_| self.reading.is_empty());
            }
            Chore::Rewrite(bytes) => {
                self.held[bytes].fill(UNKNOWN);
                self.painted = 0;
                self.forget_counter();
            }
            Chore::Modes { and_home } => {
                self.queue(profile.modes());
                (self.control, self.shift) = (None, self.shift.filter(|_| !and_home));
            }
            Chore::Home => self.shift = None,
            Chore::Resynchronise => {
                self.set_up_bus();
                self.queue(profile.resynchronise());
            }
            Chore::Probe => self.queue_probe(profile),
        }
    }

    /// The next step, if anything is left to do. The painter counts it as done from now on.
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

    /// A short cut to [`Self::next`] after a write, for when the very next byte differs too.
    #[inline(always)]
    pub fn next_in_run(&mut self, screen: &ScreenState) -> Option<Step> {
        const GLYPHS_END: usize = Memory::GLYPHS.end;
        const LINE_END: usize = Memory::LINES[0].end;
        let index = self.painted;
        // The counter does not simply go up by one at the end of a block.
        if index >= BYTES - 1
            || matches!(index + 1, GLYPHS_END | LINE_END)
            || !matches!(self.counter, Some(at) if at == index)
        {
            return None;
        }
        let byte = screen.banks[self.controller as usize].memory.bytes()[index];
        if self.held[index] == byte.into() {
            return None;
        }
        (self.held[index], self.painted, self.counter) = (byte.into(), index + 1, Some(index + 1));
        Some(Step::Write(byte))
    }

    #[inline]
    fn next_read(&mut self, profile: &Profile) -> Option<Step> {
        if self.reading.is_empty() {
            return None;
        }
        let index = self.reading.start;
        self.point_at(index, profile).or_else(|| {
            self.reading.start += 1;
            self.skip_unread();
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
        debug_assert!((0..index).all(|earlier| self.held[earlier] == wanted[earlier].into()));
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
        let length = profile.geometry.lines().length();
        let offset =
            place.offset / length * length + (place.offset + length - self.rotation) % length;
        (place.controller == self.controller).then(|| Memory::TEXT.start + usize::from(offset))
    }

    /// Reading takes a cursor away from its cell, so while one shows, unused glyphs are left out.
    fn codes_not_worth_reading(&self, screen: &ScreenState, profile: &Profile) -> u8 {
        if self.cursor_index(screen, profile).is_none() {
            return 0;
        }
        let font = profile.geometry.font();
        let memory = &screen.banks[self.controller as usize].memory;
        let is_unused =
            |&code: &u8| Slot::shown_by(code, font).is_some_and(|slot| !memory.shows(slot, font));
        (0..8).filter(is_unused).fold(0, |codes, code| codes | 1 << code)
    }

    fn skip_unread(&mut self) {
        while u32::from(self.unread_codes) >> (self.reading.start / GLYPH_BYTES) & 1 == 1 {
            self.reading.start = (self.reading.start + 1).next_multiple_of(GLYPH_BYTES);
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
        const SECOND_LINE: usize = Memory::LINES[1].start;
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
