//! Which of a bridge's displays the calls are for, and what the library knows of each.
//!
//! Calls are for the displays *in use*: the one that the program has chosen; or if it has chosen
//! none, the first, and the second too while the two are a wall. What is drawn goes to all of them.
//! Settings and reports are those of the *lead*, which is the first of them.

use super::{Bridge, mirror::Mirror, own::OwnChanges};
use crate::{
    error::Error,
    screen::{ExpiryMessage, Screen},
};
use lcdbridge_protocol::{
    DisplayNumber::{self, First, Second},
    Settings, Sharing, Wall,
};
use std::{
    borrow::Cow,
    ops::{Index, IndexMut},
};

pub const SECOND_DISPLAY: &str = "a second display";

/// What the library knows of one display.
#[derive(Default)]
pub struct Display {
    pub settings: Settings,
    pub mirror: Mirror,
    /// Whether it has been heard of at all.
    pub is_known: bool,
    /// Whether the last screen that was drawn will expire.
    pub has_expiry: bool,
    pub expiry_message: ExpiryMessage,
    /// What the bridge last said of other programs. Firmware before protocol 3 says nothing.
    pub sharing: Option<Sharing>,
    /// Whether draws in this session must name the cells that they write.
    pub names_cells: bool,
    pub own: OwnChanges,
}

#[derive(Default)]
pub struct Displays([Display; 2]);

impl Displays {
    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Display> {
        self.0.iter_mut()
    }
}

impl Index<DisplayNumber> for Displays {
    type Output = Display;

    fn index(&self, number: DisplayNumber) -> &Display {
        &self.0[number as usize]
    }
}

impl IndexMut<DisplayNumber> for Displays {
    fn index_mut(&mut self, number: DisplayNumber) -> &mut Display {
        &mut self.0[number as usize]
    }
}

impl Bridge {
    /// Has all calls from now on go to one display, even if it is part of a wall.
    ///
    /// With `None`, as after opening, they go to the first display. If the two are a wall, text,
    /// glyphs, notices, lights and saves then go to both, while settings and reports are the first's.
    ///
    /// The second display can be chosen before it is in use, in order to set it up.
    ///
    /// ```
    /// use lcdbridge::{Bridge, DisplayNumber, sim::Cable};
    ///
    /// let spec = "16x2,via=pcf8574+20x4,via=pcf8574,address=0x26".parse()?;
    /// let mut bridge = Bridge::over(Cable::simulate(&spec))?;
    /// bridge.choose_display(Some(DisplayNumber::Second))?;
    /// bridge.write("Hi")?;
    /// assert_eq!(bridge.read()?.text[0], format!("{:20}", "Hi"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn choose_display(&mut self, display: Option<DisplayNumber>) -> Result<(), Error> {
        if display == self.chosen {
            return Ok(());
        }
        self.in_session(|bridge| {
            if display == Some(Second) && !bridge.shares_exactly() {
                return Err(Error::OldFirmware(SECOND_DISPLAY));
            }
            bridge.chosen = display;
            bridge.renew_session()
        })
    }

    /// The display that has been [chosen](Self::choose_display), if one has.
    pub fn chosen_display(&self) -> Option<DisplayNumber> {
        self.chosen
    }

    /// The displays that the bridge drives, as last heard: the first, and perhaps the second.
    pub fn displays(&self) -> &'static [DisplayNumber] {
        if self.has_second { &DisplayNumber::BOTH } else { &[First] }
    }

    /// How the two displays make one glass, as last heard. It is off unless their sizes fit.
    pub fn wall(&self) -> Wall {
        self.wall
    }

    /// A blank screen of this bridge's size, which on a wall is that of both displays together.
    pub fn screen(&self) -> Screen {
        let screen = Screen::of_one(self.settings());
        match self.in_use() {
            [_, second] => screen.joined(&self.displays[*second].settings, self.wall),
            _ => screen,
        }
    }

    pub(super) fn in_use(&self) -> &'static [DisplayNumber] {
        match (self.chosen, self.wall) {
            (Some(Second), _) => &[Second],
            (Some(First), _) | (None, Wall::Off) => &[First],
            (None, _) => &DisplayNumber::BOTH,
        }
    }

    pub(super) fn lead(&self) -> DisplayNumber {
        self.chosen.unwrap_or(First)
    }

    /// Makes a call for each display in use, and reports the first failure. A faulty module does
    /// not keep the call from the other.
    pub(super) fn on_each(
        &mut self,
        mut call: impl FnMut(&mut Self, DisplayNumber) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.in_session(|bridge| {
            let mut fault = Ok(());
            for &display in bridge.in_use() {
                match call(bridge, display) {
                    outcome if super::is_kept(&outcome) => fault = fault.and(outcome),
                    failure => return failure,
                }
            }
            fault
        })
    }

    pub(super) fn check_screen(&self, screen: &Screen) -> Result<(), Error> {
        if screen.expiry.is_some() {
            self.require_update_for("screens that expire")?;
        }
        screen.is_made_for(&self.screen()).then_some(()).ok_or(Error::WrongScreen)
    }

    /// Each display's part of a screen, if the screen was made for the displays in use.
    pub(super) fn parts_of<'a>(
        &self,
        screen: &'a Screen,
    ) -> Result<Vec<(DisplayNumber, Cow<'a, Screen>)>, Error> {
        self.check_screen(screen)?;
        let parts = self.in_use().iter().zip(screen.parts());
        Ok(parts.filter_map(|(&display, part)| Some((display, part?))).collect())
    }
}
