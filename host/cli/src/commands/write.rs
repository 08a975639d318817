//! `write`, `marquee` and `notify`.

use super::graphics::{Region, present, report};
use crate::{
    args::{Marquee, Notify, Text, Write},
    input,
    live::Live,
    output::{Output, note},
    target::Target,
};
use anyhow::{Result, bail};
use lcdbridge::{Area, Bridge, Glyph, Language, Notice, Screen, Wall};
use lcdbridge_guide::displays::is_whole_wall;
use std::{path::Path, time::Duration};

/// Text, with whatever its braces stand for.
pub struct Message {
    text: String,
    glyphs: Vec<(String, Glyph)>,
    takes_codes: bool,
    language: Language,
}

impl Message {
    pub fn read(args: &Text) -> Result<Self> {
        let mut glyphs = Vec::new();
        for path in &args.glyphs {
            glyphs.extend(input::glyphs(path, args.decoding.encoding, None)?);
        }
        let text = match args.rows.is_empty() {
            true => {
                input::text(args.file.as_deref().unwrap_or(Path::new("-")), args.decoding.encoding)?
            }
            false => args.rows.join("\n"),
        };
        let language = args.reading.language();
        let found = language.of(&text);
        match found.filter(|_| language == Language::Detect) {
            Some(Language::Japanese) => note(
                "Han characters are taken as Japanese, and shown as boxes; for pinyin, add --language zh",
            ),
            Some(_) => note(
                "Han characters are taken as Chinese, and shown in pinyin; if they are Japanese, add --language ja",
            ),
            None => {}
        }
        Ok(Self { language: found.unwrap_or_default(), text, glyphs, takes_codes: args.codes })
    }

    /// Teaches a screen the names, and refuses any in the text that look meant but are not known.
    fn prepare(&self, screen: Screen) -> Result<Screen> {
        let mut screen = if self.takes_codes { screen.with_codes() } else { screen }
            .with_language(self.language);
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
    if args.offscreen && is_whole_wall(bridge) && bridge.wall() == Wall::SideBySide {
        note(
            "displays side by side have no off-screen memory in common; choose one with --display",
        );
    }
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
    if let Some(time) = args.expire {
        let is_open = args.field.at.is_some() && args.field.width.is_none() && args.align.is_none();
        let widest = text.lines().map(|line| screen.width_of(line)).max().unwrap_or(0);
        let room = usize::from(region.columns());
        let width = if is_open && !args.wrap { widest.min(room) } else { room };
        let word = if width >= Screen::OUT_OF_DATE.len() { Screen::OUT_OF_DATE } else { "--" };
        screen = screen.expiring(time, word).waking(true);
    }
    present(bridge, &screen)
}

pub fn marquee(target: &mut Target, message: &Message, args: &Marquee) -> Result<Output> {
    let mut live = Live::new(target, &args.sharing)?;
    let rows = live.screen().rows();
    if message.text.trim_end().lines().count() > rows.into() {
        note(format_args!("only the first {rows} rows fit"));
    }
    let mut steps = 0;
    for step in 0.. {
        live.show(|screen| {
            let mut screen = message.prepare(screen)?.waking(step == 0);
            steps = screen.marquee(Area::ALL, &message.text, step);
            Ok(screen)
        })?;
        let is_over = args.loops.is_some_and(|loops| step >= loops.saturating_mul(steps));
        if is_over || !live.wait(Duration::from_secs(1) / args.speed) {
            break;
        }
    }
    Ok(Output::default())
}

/// The notice that the arguments describe, or `None` to dismiss one.
pub fn read_notice(args: &Notify) -> Result<Option<Notice>> {
    if args.dismiss {
        return Ok(None);
    }
    let text = if args.rows.is_empty() {
        input::text(Path::new("-"), args.decoding.encoding)?
    } else {
        args.rows.join("\n")
    };
    if text.trim().is_empty() {
        bail!("the notice has no text; give it some, or end one with --dismiss");
    }
    let mut notice = Notice::new(text);
    (notice.duration, notice.color, notice.align) =
        ((!args.hold).then_some(args.duration), args.color, args.align);
    Ok(Some(notice))
}

pub fn notify(bridge: &mut Bridge, notice: Option<&Notice>) -> Result<Output> {
    match notice {
        Some(notice) => Ok(report(bridge.notify(notice)?, &bridge.screen())),
        None => Ok(bridge.dismiss().map(|()| Output::default())?),
    }
}
