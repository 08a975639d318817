//! The notice that covers the wanted screen, and its pages.
//!
//! Invariant: `page` is less than `pages`, which were counted for the display's geometry.

use crate::time::Countdown;
use lcdbridge_protocol::{Color, Geometry, Memory, Notice, Refusal, ScreenState};

pub struct ShownNotice {
    color: Option<Color>,
    glyphs: heapless::Vec<u8, { Memory::GLYPHS.end }>,
    codes: heapless::Vec<u8, { Notice::LONGEST }>,
    page: usize,
    pages: usize,
    until_turn: Countdown,
    /// It is stopped while the notice is held.
    until_end: Countdown,
}

/// What the passing of time did to a notice.
#[derive(PartialEq, Eq)]
pub enum Progress {
    None,
    NextPage,
    Ended,
}

fn lines(codes: &[u8]) -> impl Iterator<Item = &[u8]> {
    codes.split(|&code| code == b'\n')
}

impl ShownNotice {
    pub fn new(notice: Notice<'_>, geometry: &Geometry) -> Result<Self, Refusal> {
        let too_long = |most: usize| Refusal::TooLong { most: most as u16 };
        let pages = lines(notice.codes).count().div_ceil(geometry.rows().into());
        let turn = if pages > 1 { Notice::PAGE_MILLIS } else { 0 };
        Ok(Self {
            color: notice.color,
            glyphs: notice.glyphs.try_into().map_err(|_| too_long(Memory::GLYPHS.end))?,
            codes: notice.codes.try_into().map_err(|_| too_long(Notice::LONGEST))?,
            page: 0,
            pages,
            until_turn: Countdown::new(turn),
            until_end: Countdown::new(if notice.millis == 0 {
                0
            } else {
                notice.millis.max(turn * pages as u32)
            }),
        })
    }

    /// The backlight's colour meanwhile.
    pub fn color(&self) -> Option<Color> {
        self.color
    }

    pub fn pass(&mut self, millis: u32) -> Progress {
        if self.until_end.pass(millis) {
            return Progress::Ended;
        }
        if !self.until_turn.pass(millis) {
            return Progress::None;
        }
        (self.page, self.until_turn) =
            ((self.page + 1) % self.pages, Countdown::new(Notice::PAGE_MILLIS));
        Progress::NextPage
    }

    /// The page that shows now.
    pub fn screen(&self, geometry: &Geometry) -> ScreenState {
        let mut screen = ScreenState::default();
        for bank in &mut screen.banks {
            bank.memory
                .bytes_mut()
                .iter_mut()
                .zip(&self.glyphs)
                .for_each(|(row, dots)| *row = dots & 0x1F);
        }
        let rows = geometry.rows();
        for (row, line) in (0..rows).zip(lines(&self.codes).skip(self.page * usize::from(rows))) {
            for (column, &code) in (0..geometry.columns()).zip(line) {
                screen.set_code(geometry, (row, column).into(), code);
            }
        }
        screen
    }
}
