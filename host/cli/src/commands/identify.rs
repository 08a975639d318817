//! `identify`: no instruction reports the ROM, so the user's eyes must.

use crate::{
    args::values::{ROMS, name_of},
    output::{Output, table},
    prose::say,
    target::Target,
};
use anyhow::{Result, bail};
use lcdbridge::Rom;
use lcdbridge_guide::{
    displays::{for_display, set_module},
    identify::{CODES, LOOKS},
};
use serde_json::json;
use std::io::{self, IsTerminal};

pub fn run(target: &mut Target, may_ask: bool) -> Result<Output> {
    let mut screen = target.bridge.screen();
    screen.codes((0, 0), &CODES);
    screen.put((1, 0), if screen.columns() < 10 { "ROM?" } else { "Which ROM?" });
    target.bridge.present(&screen)?;

    let (old, display) = (target.bridge.settings().rom, target.bridge.chosen_display());
    let rows = (1..).zip(LOOKS).map(|(number, (rom, look, about))| {
        [format!("  {number}"), look.into(), name_of(ROMS, rom).into(), about.into()]
    });
    let question = format!("Which of these does the top row of the LCD show?\n\n{}", table(rows));
    if !(may_ask && io::stdin().is_terminal() && io::stdout().is_terminal()) {
        let choice =
            |(rom, look, _): (Rom, &str, &str)| json!({ "rom": name_of(ROMS, rom), "shows": look });
        let example = name_of(ROMS, if old.is_st7032() { old } else { Rom::A02 });
        let text = format!(
            "{question}\nSet that one, for example with `lcdbridge config save --rom {example}`."
        );
        return Ok(Output::new(
            for_display(&text, display),
            json!({ "choices": LOOKS.map(choice) }),
        ));
    }
    target.draw_and_keep()?;
    say(format_args!("{question}\nType its number, or nothing to leave the setting alone:"));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    let rom = match answer.trim().parse::<usize>() {
        Ok(number @ 1..=4) => LOOKS[number - 1].0,
        _ if answer.trim().is_empty() => return Ok(Output::default()),
        _ => bail!("'{}' is not a choice; run this again and type 1, 2, 3 or 4", answer.trim()),
    };
    // An ST7032's number of glyphs does not show in these codes.
    let rom = if rom.is_st7032() && old.is_st7032() { old } else { rom };
    set_module(&mut target.bridge, None, Some(rom))?;
    target.bridge.write("21°C 45µs\nGröße \\~")?;
    let text =
        format!("The ROM is now {}. Keep that with `lcdbridge config save`.", name_of(ROMS, rom));
    Ok(Output::new(for_display(&text, display), json!({})))
}
