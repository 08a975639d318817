//! The fuzz targets that the test suite runs too. Each panics on a finding.

use lcdbridge::{
    Align, Area, Bridge, Error, Glyph, GlyphFile, Screen, Settings, TextPort,
    sim::{Cable, Rig, Simulator},
};
use lcdbridge_protocol::{
    frame::{self, Direction, Frame, Header},
    usb::Port,
};
use lcdbridge_sim::SettingsFlash;
use std::{fmt::Write, time::Duration};

const SPECS: [&str; 5] = [
    "20x4",
    "40x4,bus=8,rom=a02",
    "16x1-split,rw=grounded",
    "40x1,font=5x10,rom=a02",
    "16x2,via=rgb-plate",
];

fn simulator(input: &[u8]) -> Cable {
    Cable::simulate(&SPECS[input.len() % SPECS.len()].parse().unwrap())
}

fn feed(cable: &Cable, port: Port, bytes: &[u8]) {
    let mut rig = cable.rig();
    rig.send(port, bytes);
    for _ in 0..10_000 {
        rig.run_for(Duration::from_millis(5));
        rig.receive(port);
        if rig.backlog(port) == 0 {
            return;
        }
    }
    panic!("the bridge has stopped taking input");
}

/// Whatever went before, a new program can set the bridge up and show text.
fn assert_usable(cable: &Cable) {
    let spec = cable.rig().module().spec().clone();
    let attempt = || {
        let mut bridge = Bridge::over(cable.clone())?;
        bridge.configure(Settings::default())?;
        bridge.set_options(&spec.options())?;
        bridge.configure(spec.settings())?;
        bridge.dismiss()?;
        bridge.write("usable")?;
        bridge.set_visible(true)
    };
    // The input may have left slow requests waiting, or asked for a restart.
    let is_passing =
        |error: &Error| error.is_disconnection() || matches!(error, Error::NotABridge(_));
    (0..30)
        .map(|_| attempt())
        .find(|outcome| !outcome.as_ref().is_err_and(is_passing))
        .unwrap()
        .unwrap();
    let glass = cable.rig().module().glass();
    assert_eq!(glass.codes()[0][..6], *b"usable");
    assert!(glass.dots()[0][0].iter().any(|&row| row != 0));
}

/// The frame decoder and the command handler. The input is pieces, each after its length. With the
/// top bit of that set the piece goes as it is, and otherwise as a well-framed message.
pub fn commands(input: &[u8]) {
    let cable = simulator(input);
    let mut sequence = 0;
    let mut framed = |message: &[u8]| {
        let mut frame = Frame::new();
        frame::encode(
            Direction::Request,
            Header { session: 1, sequence },
            &Verbatim(message),
            &mut frame,
        )
        .unwrap();
        sequence += 1;
        [&[0], &frame[..]].concat()
    };
    let (mut stream, mut rest) = (framed(&[0]), input);
    for _ in 0..8 {
        let Some((&head, tail)) = rest.split_first() else { break };
        let (piece, tail) = tail.split_at(tail.len().min(usize::from(head & 0x7F)));
        stream.extend(if head < 0x80 { framed(piece) } else { piece.to_vec() });
        rest = tail;
    }
    feed(&cable, Port::Command, &[&stream, rest].concat());
    assert_usable(&cable);
}

struct Verbatim<'a>(&'a [u8]);

impl serde::Serialize for Verbatim<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeTuple;
        let mut tuple = serializer.serialize_tuple(self.0.len())?;
        self.0.iter().try_for_each(|byte| tuple.serialize_element(byte))?;
        tuple.end()
    }
}

/// The settings record: the input inside a whole record, and then as it is in the next place.
pub fn settings_record(input: &[u8]) {
    let contents = &input[..input.len().min(497)];
    let mut flash =
        [b"LCDB\x01\0\0\0\0", &(contents.len() as u16).to_le_bytes()[..], contents].concat();
    flash.extend(frame::checksum(&flash).to_le_bytes());
    flash.resize(512, 0xFF);
    flash.extend(input);
    let cable = Cable::to(Simulator::with_flash(
        &SPECS[1].parse().unwrap(),
        SettingsFlash::holding(&flash),
    ));
    feed(&cable, Port::Text, b"a\n\xFF\xFE\x4C");
    assert_usable(&cable);
}

/// The glyph file parsers, and the layout of any text.
pub fn glyph_file(input: &[u8]) {
    let text = String::from_utf8_lossy(input);
    match Glyph::parse_all(&text) {
        Ok(found) => {
            assert!(found.iter().all(|each| Glyph::new(each.glyph.rows()) == Ok(each.glyph)))
        }
        Err(error) => {
            assert!(error.place().is_none_or(|(line, column)| line + column <= text.len() + 2))
        }
    }
    let pictures = GlyphFile::from_pbm(input).and_then(Result::ok).unwrap_or_default().glyphs;
    for glyph in pictures.iter().map(|each| each.glyph).chain(Glyph::from_png(input)) {
        assert_eq!(Glyph::new(glyph.rows()), Ok(glyph));
    }
    let mut screen = Screen::new(&Settings::default()).with_codes();
    screen.wrap(Area::ALL, &text, Align::Center);
    screen.big(Area::ALL, &text, Align::Right);
    write!(screen, "{text}").unwrap();
}

/// The text port, which must also keep the bus's rules and leave the flash alone.
pub fn text_port(input: &[u8]) {
    let cable = simulator(input);
    if input.len() % 2 == 1 {
        let mut bridge = Bridge::over(cable.clone()).unwrap();
        let mut options = bridge.options().unwrap();
        options.text_port = TextPort::Unicode;
        bridge.set_options(&options).unwrap();
    }
    feed(&cable, Port::Text, input);
    assert_eq!(cable.rig().module().violations(), []);
    assert_eq!(cable.rig().flash().operations(), 0);
    assert_usable(&cable);
}
