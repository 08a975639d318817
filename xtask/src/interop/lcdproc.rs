//! LCDproc's server, with a client of ours: text, bars, icons, big numbers, accents and its menu.

use super::{Dots, FULL, Session, free_port, is_bar};
use crate::shell::Background;
use anyhow::{Context, Result, ensure};
use lcdbridge::{
    Bridge, Key,
    sim::{Cable, Rig},
};
use std::{
    fs,
    io::{Read, Write},
    net::{Ipv4Addr, TcpStream},
    path::Path,
};

pub const PROGRAM: &str = "/usr/sbin/LCDd";
/// The segments a to g that each digit lights, with a in bit 0.
const SEGMENTS: [(u8, u8); 2] = [(0, 0x3F), (8, 0x7F)];

/// Starts the server, and connects to it.
fn start(session: &mut Session<'_>) -> Result<(Background, TcpStream)> {
    let (columns, rows) = session.size();
    let port = free_port()?;
    let mut daemon = session.daemon(PROGRAM)?;
    let changes = [
        ("Size=20x4", &format!("Size={columns}x{rows}")[..]),
        ("Port=13666", &format!("Port={port}")),
        ("/usr/lib/x86_64-linux-gnu/lcdproc", &driver_folder()?),
        // The slowest speed that it offers, which is also the one that starts bootloaders.
        ("Speed=19200", "Speed=1200"),
    ];
    let configuration = session.configuration("LCDd.conf", &changes)?;
    let daemon = Background::start(daemon.args(["-f", "-s", "0", "-c"]).arg(configuration))?;
    let mut client =
        session.wait_for("server", |_| TcpStream::connect((Ipv4Addr::LOCALHOST, port)).ok())?;
    client.write_all(b"hello\n")?;
    Ok((daemon, client))
}

/// LCDproc's clients speak Latin-1, though many send UTF-8.
pub fn check_accents(session: &mut Session<'_>) -> Result<()> {
    const TEXT: &str = "21°C Müller café";
    let (_daemon, mut client) = start(session)?;
    let latin_1: Vec<_> = TEXT.chars().map(|each| each as u8).collect();
    let screen = "screen_add s\nscreen_set s -priority foreground -heartbeat off\nwidget_add s w string\nwidget_set s w 1 1 {";
    client.write_all(&[screen.as_bytes(), &latin_1, b"}\n"].concat())?;
    let reference = Cable::simulate(session.rig.module().spec());
    ensure!(Bridge::over(reference.clone())?.write(TEXT)?.approximated == 0);
    let expected = reference.rig().module().glass().dots();
    session.expect("accents", |dots| *dots == expected)
}

/// Opens the menu, goes down to an item of ours, and chooses it.
pub fn check_menu(session: &mut Session<'_>) -> Result<()> {
    let (_daemon, mut client) = start(session)?;
    client.write_all(b"client_set -name Ours\nmenu_add_item {} first action First\nmenu_add_item {} second action Second\nmenu_set_main {}\n")?;
    client.set_nonblocking(true)?;
    let mut heard = Vec::new();
    let mut hear = |session: &mut Session<'_>, words: &str, times: usize| {
        session.wait_for(words, |_| {
            // It ends when there is nothing more for now.
            let _ = client.read_to_end(&mut heard);
            (String::from_utf8_lossy(&heard).matches(words).count() >= times).then_some(())
        })
    };
    hear(session, "success", 4)?;
    for (key, shown) in [
        (Key::Right, ">First"),
        (Key::Down, ">Second"),
        (Key::Up, ">First"),
        (Key::Down, ">Second"),
    ] {
        session.rig.press(key);
        session.expect_text(shown)?;
    }
    session.rig.press(Key::Select);
    hear(session, "menuevent select second", 1)
}

pub fn check(session: &mut Session<'_>) -> Result<()> {
    let (columns, rows) = session.size();
    let (_daemon, mut client) = start(session)?;
    let mut screens = 0;
    let mut show = |widgets: &[(&str, String)]| {
        screens += 1;
        let mut commands = format!("screen_del s{}\nscreen_add s{screens}\n", screens - 1);
        commands += &format!("screen_set s{screens} -priority foreground -heartbeat off\n");
        for (id, (kind, value)) in widgets.iter().enumerate() {
            commands += &format!(
                "widget_add s{screens} w{id} {kind}\nwidget_set s{screens} w{id} {value}\n"
            );
        }
        // In one piece, because the server drops a line that is split between two reads.
        client.write_all(commands.as_bytes())
    };

    show(&[("string", "1 1 {Hello, glass}".into()), ("hbar", format!("1 {rows} 37"))])?;
    let text = session.dots_of("Hello, glass");
    session
        .expect("text and bar", |dots| dots[0].starts_with(&text) && is_bar(&dots[rows - 1], 37))?;

    show(&[("vbar", format!("{columns} {rows} 11"))])?;
    let top = [0, 0, 0, 0, 0, 0x1F, 0x1F, 0x1F];
    session.expect("vertical bar", |dots| {
        dots[rows - 1][columns - 1] == FULL && dots[rows - 2][columns - 1] == top
    })?;

    show(&[("icon", "1 1 BLOCK_FILLED".into()), ("icon", "2 1 ARROW_UP".into())])?;
    session.expect("icons", |dots| dots[0][0] == FULL && dots[0][1][..3] == [0x04, 0x0E, 0x15])?;

    for (digit, segments) in SEGMENTS {
        show(&[("num", format!("1 {digit}"))])?;
        session.expect(&format!("big {digit}"), |dots| lit_segments(dots) == Some(segments))?;
    }
    Ok(())
}

fn driver_folder() -> Result<String> {
    let architectures = fs::read_dir("/usr/lib")?.flatten().map(|entry| entry.path());
    let mut folders = architectures.chain(["/usr/lib".into()]).map(|folder| folder.join("lcdproc"));
    let found = folders.find(|folder| Path::exists(&folder.join("MtxOrb.so")));
    Ok(found
        .context("LCDproc's MtxOrb driver is missing; install the lcdproc package")?
        .display()
        .to_string())
}

/// Reads the figure in the first three columns as a seven-segment digit, if it is taller than a row.
fn lit_segments(dots: &Dots) -> Option<u8> {
    let line = |row: &Vec<Vec<u8>>, y: usize| {
        row[..3].iter().fold(0_u16, |line, cell| line << 5 | u16::from(cell[y]))
    };
    let lines: Vec<_> = dots.iter().flat_map(|row| (0..8).map(move |y| line(row, y))).collect();
    let figure = &lines
        [lines.iter().position(|&line| line != 0)?..=lines.iter().rposition(|&line| line != 0)?];
    let (left, middle, right) = (0x7C00, 0x01C0, 0x001F);
    let lit = |part: u16, from: usize, to: usize| {
        figure[figure.len() * from / 12..figure.len() * to / 12].iter().any(|line| line & part != 0)
    };
    let segments = [
        lit(middle, 0, 3),
        lit(right, 3, 4),
        lit(right, 8, 9),
        lit(middle, 9, 12),
        lit(left, 8, 9),
        lit(left, 3, 4),
        lit(middle, 4, 8),
    ];
    (figure.len() > 8)
        .then(|| segments.into_iter().rev().fold(0, |all, is_lit| all << 1 | u8::from(is_lit)))
}
