//! `write` and `marquee`.

use super::graphics::{Region, present};
use crate::{
    args::{Marquee, Text, Write},
    input,
    live::Live,
    output::{Output, note},
    target::Target,
};
use anyhow::{Result, bail};
use lcdbridge::{Area, Bridge, Glyph, Screen};
use std::{path::Path, time::Duration};

/// Text, with whatever its braces stand for.
pub struct Message {
    text: String,
    glyphs: Vec<(String, Glyph)>,
    takes_codes: bool,
}

impl Message {
    pub fn read(args: &Text) -> Result<Self> {
        let mut glyphs = Vec::new();
        for path in &args.glyphs {
            glyphs.extend(input::glyphs(path, args.decoding.encoding)?);
        }
        let text = match args.rows.is_empty() {
            true => {
                input::text(args.file.as_deref().unwrap_or(Path::new("-")), args.decoding.encoding)?
            }
            false => args.rows.join("\n"),
        };
        Ok(Self { text, glyphs, takes_codes: args.codes })
    }

    /// Teaches a screen the names, and refuses any in the text that look meant but are not known.
    fn prepare(&self, screen: Screen) -> Result<Screen> {
        let mut screen = if self.takes_codes { screen.with_codes() } else { screen };
        self.glyphs.iter().for_each(|(name, glyph)| screen.name_glyph(name, *glyph));
        let braced = self.text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        let is_word = |name: &&str| {
            !name.is_empty()
                && name.chars().all(|each| each.is_alphanumeric() || "_-".contains(each))
        };
        for name in
            braced.filter(is_word).filter(|name| screen.width_of(&format!("{{{name}}}")) > 1)
        {
            if self.takes_codes && name.starts_with(|first: char| first.is_ascii_digit()) {
                bail!("{{{name}}} is no character code; the range is 0 to 255, or 0x00 to 0xFF");
            }
            if !self.glyphs.is_empty() {
                return Err(input::unknown_glyph(name, &self.glyphs));
            }
        }
        Ok(screen)
    }
}

pub fn write(bridge: &mut Bridge, message: &Message, args: &Write) -> Result<Output> {
    let screen = if args.offscreen { bridge.screen().with_offscreen() } else { bridge.screen() };
    let (screen, region) = Region::on(screen, &args.field)?;
    let mut screen = message.prepare(screen)?;
    let (text, align) = (&message.text, args.align.unwrap_or_default());
    if args.wrap {
        screen.wrap(region.area(u8::MAX), text, align);
    } else if args.align.is_some() || args.field.width.is_some() || args.field.at.is_none() {
        screen.text(region.area(text.lines().count().clamp(1, 255) as u8), text, align);
    } else {
        screen.put(region.start, text);
    }
    present(bridge, &screen)
}

pub fn marquee(target: &mut Target, message: &Message, args: &Marquee) -> Result<Output> {
    let mut live = Live::new(target)?;
    let mut screen = message.prepare(live.screen())?;
    if message.text.trim_end().lines().count() > screen.rows().into() {
        note(format_args!("only the first {} rows fit", screen.rows()));
    }
    for step in 0.. {
        let steps = screen.marquee(Area::ALL, &message.text, step);
        live.show(&screen)?;
        let is_over = args.loops.is_some_and(|loops| step >= loops.saturating_mul(steps));
        if is_over || !live.wait(Duration::from_secs(1) / args.speed) {
            break;
        }
    }
    Ok(Output::default())
}
