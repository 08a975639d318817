//! lcd4linux: text, an icon and a bar. It has no big numbers.

use super::{Session, is_bar};
use crate::shell::Background;
use anyhow::Result;

pub const PROGRAM: &str = "/usr/sbin/lcd4linux";
const HEART: [u8; 8] = [0x00, 0x0A, 0x1F, 0x1F, 0x0E, 0x04, 0x00, 0x00];

pub fn check(session: &mut Session<'_>) -> Result<()> {
    let model = match session.size() {
        (16, 2) => "'LK162-12'",
        (40, 4) => "'LK404-55'",
        _ => "'LK204-25'",
    };
    // The readings become constants. 40% of the bar's 80 dots is 32.
    let changes = [
        ("'LK204-25'", model),
        ("uname('nodename')", "'Hello, glass'"),
        ("proc_stat::cpu('busy', 500)", "40"),
    ];
    let configuration = session.configuration("lcd4linux.conf", &changes)?;
    let _daemon =
        Background::start(session.daemon(PROGRAM)?.args(["-F", "-q", "-f"]).arg(configuration))?;

    let text = session.dots_of("Hello, glass");
    session.expect("text", |dots| dots[0].starts_with(&text))?;
    session.expect("icon", |dots| dots[0][15] == HEART)?;
    session.expect("bar", |dots| is_bar(&dots[1], 32))
}
