//! What programs need in order to share a bridge. It came with version 3.

use crate::{Cells, Color, Level, Reply, Rom, Status, Wall};
use serde::{Deserialize, Serialize, Serializer};

/// What a program asks of the backlight. Whatever it leaves out stays the user's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Light {
    /// The level.
    pub level: Option<Level>,
    /// The colour, on a backlight that has one.
    pub color: Option<Color>,
}

impl Light {
    /// This light, with `lower` showing wherever this one asks for nothing.
    #[must_use]
    pub fn over(self, lower: Self) -> Self {
        Self { level: self.level.or(lower.level), color: self.color.or(lower.color) }
    }
}

/// What other programs, and restarts, have done to a bridge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sharing {
    /// The first session since the firmware started. Another number means a restart.
    pub first_session: u32,
    /// How often running programs have had cause to draw again: a new size, ROM or wall, or an
    /// examination.
    pub redraws: u32,
    /// Whether draws must name their cells with [`Edit::Written`](crate::Edit::Written), because
    /// an expiry runs or the text port is in use.
    pub needs_written: bool,
    /// The cells of programs that will soon draw on them again.
    pub ticking: Cells,
    /// What running programs ask of the backlight.
    pub light: Light,
    /// Whether the bridge has a second display.
    pub has_second_display: bool,
    /// How the two make one glass, if they do.
    pub wall: Wall,
    /// The ROM, for which [`Reply::Info`] may only have a [stand-in](Rom::stand_in) on the wire.
    #[serde(deserialize_with = "crate::built_in::none_if_unknown")]
    pub rom: Option<Rom>,
}

/// The whole message of a reply's frame.
///
/// [`Sharing`] follows each [`Reply::Info`], where hosts of earlier versions pass over it.
/// So does [`Status::built_in`] each [`Reply::Status`] that has one. A refusal that such a host
/// could meet but not decode follows the nearest one that it knows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer<'a> {
    /// The reply.
    pub reply: Reply<'a>,
    /// What follows it.
    pub sharing: Option<Sharing>,
}

impl<'a> Answer<'a> {
    /// Decodes the message of a frame.
    pub fn decode(message: &'a [u8]) -> Option<Self> {
        let (mut reply, rest) = postcard::take_from_bytes(message).ok()?;
        let mut sharing: Option<Sharing> = None;
        match &mut reply {
            Reply::Info(info) => {
                sharing = postcard::from_bytes(rest).ok();
                info.settings.rom = sharing.and_then(|each| each.rom).unwrap_or(info.settings.rom);
            }
            Reply::Status(status) => status.built_in = postcard::from_bytes(rest).ok(),
            Reply::Refused(refusal) => *refusal = postcard::from_bytes(rest).unwrap_or(*refusal),
            _ => {}
        }
        Some(Self { reply, sharing })
    }
}

impl<'a> From<Reply<'a>> for Answer<'a> {
    #[inline]
    fn from(reply: Reply<'a>) -> Self {
        Self { reply, sharing: None }
    }
}

impl Serialize for Answer<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (&self.reply, &self.sharing) {
            (reply, Some(sharing)) => (reply, sharing).serialize(serializer),
            (reply @ Reply::Status(Status { built_in: Some(built_in), .. }), _) => {
                (reply, built_in).serialize(serializer)
            }
            _ => self.reply.serialize(serializer),
        }
    }
}
