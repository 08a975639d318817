//! The wire format, pinned byte by byte. A failure here breaks released hosts or firmware.

use lcdbridge_protocol::{frame::*, *};

fn bytes(message: &impl serde::Serialize) -> Vec<u8> {
    postcard::to_slice(message, &mut [0; LONGEST_MESSAGE]).unwrap().to_vec()
}

fn framed(direction: Direction, sequence: u16, message: &impl serde::Serialize) -> Vec<u8> {
    let mut frame = Frame::new();
    encode(direction, Header { session: 0x1234_5678, sequence }, message, &mut frame).unwrap();
    frame.to_vec()
}

fn arrivals(stream: &[u8], piece: usize) -> Vec<(Arrival, Vec<u8>)> {
    let mut decoder = Decoder::new(Direction::Request);
    let mut found = Vec::new();
    for mut rest in stream.chunks(piece) {
        while !rest.is_empty() {
            let (taken, arrival) = decoder.feed(rest);
            rest = &rest[taken..];
            match arrival {
                Some(frame @ Arrival::Frame(_)) => found.push((frame, decoder.message().to_vec())),
                other => found.extend(other.map(|arrival| (arrival, Vec::new()))),
            }
        }
    }
    found
}

/// Default settings: two lines, 5x8, four runs, 4-bit, A00, standard, detect, repair, levels, no name.
const SETTINGS: [u8; 31] = [
    1, 0, 4, 0, 0, 20, 0, 0x00, 1, 0, 20, 0, 0x40, 2, 0, 20, 0, 0x14, 3, 0, 20, 0, 0x54, 0, 0, 0,
    0, 1, 255, 217, 0,
];

// The frames were worked out with zlib's CRC-32 and a separate COBS routine.
#[test]
fn frames_match_the_examples_in_the_docs() {
    let hello = [6, 0x51, 0x78, 0x56, 0x34, 0x12, 1, 1, 5, 0xC5, 0xD8, 0x4F, 0x57, 0];
    assert_eq!(framed(Direction::Request, 0, &Request::Hello), hello);
    let mut buffer = [0; 16];
    let edits = [Edit::Text { position: (0, 0).into(), codes: b"Hi" }];
    let draw = Request::Draw { guarded: false, edits: Edits::encode(&edits, &mut buffer).unwrap() };
    let expected = [
        7, 0x51, 0x78, 0x56, 0x34, 0x12, 1, 2, 3, 3, 6, 1, 1, 8, 2, 0x48, 0x69, 0x7F, 0xBD, 0xB0,
        0xE4, 0,
    ];
    assert_eq!(framed(Direction::Request, 1, &draw), expected);
    let done = [7, 0x41, 0x78, 0x56, 0x34, 0x12, 1, 1, 5, 0xD9, 0x83, 0x36, 0x2A, 0];
    assert_eq!(framed(Direction::Reply, 1, &Reply::Done), done);
}

#[test]
fn every_request_has_its_bytes() {
    let raw = |access| Request::Raw(Controller::Second, access);
    let configure = [&[7], &SETTINGS[..]].concat();
    let cases: [(Request, &[u8]); 17] = [
        (Request::Hello, &[0]),
        (Request::Info, &[1]),
        (Request::Echo(&[9, 0]), &[2, 2, 9, 0]),
        (Request::Screen, &[4]),
        (Request::Read(Controller::First), &[5, 0]),
        (Request::Levels(Levels { backlight: Level(200), contrast: Level(3) }), &[6, 200, 3]),
        (Request::Configure(Settings::default()), &configure),
        (Request::Save(StartupScreen::Keep), &[8, 0]),
        (Request::Save(StartupScreen::Current), &[8, 1]),
        (Request::Save(StartupScreen::Blank), &[8, 2]),
        (Request::FactoryReset, &[9]),
        (raw(RawAccess::Instructions(&[1])), &[10, 1, 0, 1, 1]),
        (raw(RawAccess::Write(b"A")), &[10, 1, 1, 1, 0x41]),
        (raw(RawAccess::Status), &[10, 1, 2]),
        (raw(RawAccess::Read(80)), &[10, 1, 3, 80]),
        (Request::Examine, &[11]),
        (Request::Bootloader, &[12]),
    ];
    for (request, expected) in cases {
        assert_eq!(bytes(&request), expected, "{request:?}");
        assert_eq!(Request::decode(expected), Ok(request));
    }
    assert_eq!(Request::decode(&[23, 1, 2]), Err(Refusal::UnknownRequest { tag: 23 }));
    assert_eq!(Request::decode(&[12, 0]), Err(Refusal::Malformed));
    assert_eq!(Request::decode(&[]), Err(Refusal::Malformed));
}

#[test]
fn every_edit_has_its_bytes() {
    let controller = Controller::Second;
    let cases: [(Edit, &[u8]); 6] = [
        (Edit::Clear, &[0]),
        (Edit::Text { position: (3, 39).into(), codes: &[0] }, &[1, 3, 39, 1, 0]),
        (
            Edit::Glyph { controller, slot: Slot(7), reserved: true, rows: &[31] },
            &[2, 1, 7, 1, 1, 31],
        ),
        (
            Edit::Cursor(Cursor { position: (1, 2).into(), style: CursorStyle::Blink }),
            &[3, 1, 2, 2],
        ),
        (Edit::Shift { controller, cells: 39 }, &[4, 1, 39]),
        (Edit::Hide(true), &[5, 1]),
    ];
    for (edit, expected) in cases {
        assert_eq!(bytes(&edit), expected, "{edit:?}");
    }
}

#[test]
fn every_reply_has_its_bytes() {
    let mut info = Info::default();
    info.protocol = 1;
    info.firmware = "1.2".try_into().unwrap();
    info.board = "b".try_into().unwrap();
    info.serial = "S".try_into().unwrap();
    info.longest_message = 512;
    info.wiring = Wiring::Grounded;
    info.health = [Health::Ready, Health::Garbled].into();
    (info.repairs, info.bad_frames, info.reset) = (300, 5, ResetCause::Panic);
    let head = [2, 1, 3, b'1', b'.', b'2', 1, b'b', 1, b'S', 0x80, 4, 0];
    let tail = [0, 2, 2, 1, 4, 0xAC, 2, 5, 4];
    assert_eq!(bytes(&Reply::Info(info)), [&head[..], &SETTINGS, &tail].concat());

    let memory = [&[0; 64][..], &[b' '; 80]].concat();
    assert_eq!(bytes(&Reply::Bytes(&[7])), [3, 1, 7]);
    let screen = [&[4], &memory[..], &[0, 0], &memory, &[0, 0], &[0, 0, 0, 0]].concat();
    assert_eq!(bytes(&Reply::Screen(ScreenState::default())), screen);
    assert_eq!(bytes(&Reply::Memory(Memory::default())), [&[5], &memory[..]].concat());

    let mut exam = Examination::default();
    (exam.pulled_up, exam.stuck_low, exam.stuck_high, exam.shorted) = (1, 2, 3, 4);
    let first = &mut exam.controllers[0];
    (first.status, first.bad_bytes, first.first_bad_byte, first.home_us) = ([5, 6], 7, 8, 9);
    assert_eq!(bytes(&Reply::Examination(exam)), [6, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 0, 0, 0, 0]);
    assert_eq!(Reply::decode(&[0, 99]), Some(Reply::Done), "fields added later are skipped");
}

#[test]
fn every_refusal_has_its_bytes() {
    let cases: [(Refusal, &[u8]); 17] = [
        (Refusal::UnknownRequest { tag: 99 }, &[0, 99]),
        (Refusal::Malformed, &[1]),
        (Refusal::UnknownSession, &[2]),
        (Refusal::OutOfOrder { expected: 128 }, &[3, 0x80, 1]),
        (Refusal::ScreenChanged, &[4]),
        (Refusal::Position { position: (4, 0).into(), rows: 4, columns: 20 }, &[5, 4, 0, 4, 20]),
        (Refusal::Slot { slot: Slot(8), slots: 8 }, &[6, 8, 8]),
        (Refusal::GlyphHeight { most: 8 }, &[7, 8]),
        (Refusal::Shift { cells: 40, length: 40 }, &[8, 40, 40]),
        (Refusal::NoSecondController, &[9]),
        (Refusal::TooLong { most: 80 }, &[10, 80]),
        (Refusal::Geometry(GeometryError::Overlap((1, 0).into())), &[11, 3, 1, 0]),
        (Refusal::BusWidth, &[12]),
        (Refusal::Timing { figure: Figure::Gap, value: 1, least: 2, most: 3 }, &[13, 4, 1, 2, 3]),
        (Refusal::Module { controller: Controller::Second, health: Health::Missing }, &[14, 1, 2]),
        (Refusal::CannotRead, &[15]),
        (Refusal::Storage, &[16]),
    ];
    for (refusal, expected) in cases {
        assert_eq!(bytes(&Reply::Refused(refusal)), [&[1], expected].concat(), "{refusal:?}");
    }
}

#[test]
fn frames_are_found_however_the_stream_is_cut() {
    let long = [0x55; 500];
    let stream = [
        &b"ATZ\r\n\0"[..],
        &KNOCK,
        &framed(Direction::Request, 1, &Request::Hello),
        &framed(Direction::Reply, 2, &Reply::Done),
        &[1; 3000],
        &[0, 0],
        &framed(Direction::Request, 3, &Request::Echo(&long)),
    ]
    .concat();
    let frame = |sequence| Arrival::Frame(Header { session: 0x1234_5678, sequence });
    let junk = (Arrival::Junk, vec![]);
    let expected = [
        junk.clone(),
        (Arrival::Knock, vec![]),
        (frame(1), vec![0]),
        junk.clone(),
        junk,
        (frame(3), bytes(&Request::Echo(&long))),
    ];
    for piece in [1, 2, 7, 63, 64, 65, 10_000] {
        assert_eq!(arrivals(&stream, piece), expected, "pieces of {piece}");
    }
}

#[test]
fn no_flipped_bit_passes() {
    let good = framed(Direction::Request, 7, &Request::Echo(b"some\0bytes"));
    for bit in 0..good.len() * 8 {
        let mut bad = good.clone();
        bad[bit / 8] ^= 1 << (bit % 8);
        let passed = arrivals(&bad, 64).iter().any(|(found, _)| matches!(found, Arrival::Frame(_)));
        assert!(!passed, "bit {bit}");
    }
}

#[test]
fn one_frame_carries_a_whole_40x4_with_its_glyphs() {
    let text = (0..4).map(|row| Edit::Text { position: (row, 0).into(), codes: &[1; 40] });
    let glyphs = (0..16).map(|index| Edit::Glyph {
        controller: Controller::BOTH[usize::from(index / 8)],
        slot: Slot(index % 8),
        reserved: false,
        rows: &[1; 8],
    });
    let expiry =
        Expiry { first: (0, 0).into(), last: (3, 39).into(), millis: u32::MAX, codes: &[1; 64] };
    let shifts = Controller::BOTH.map(|controller| Edit::Shift { controller, cells: 1 });
    let rest = [
        Edit::Clear,
        Edit::Cursor(Cursor::default()),
        Edit::Hide(true),
        Edit::Expire(expiry),
        Edit::Written { cells: Cells::ALL, is_news: true },
    ];
    let edits: Vec<_> = text.chain(glyphs).chain(shifts).chain(rest).collect();
    let mut buffer = [0; LONGEST_MESSAGE];
    let draw = Request::Draw { guarded: true, edits: Edits::encode(&edits, &mut buffer).unwrap() };
    assert_eq!(arrivals(&framed(Direction::Request, 0, &draw), 64)[0].1, bytes(&draw));
}

#[test]
fn version_2_has_its_bytes() {
    let notice = Notice { millis: 300, color: None, glyphs: &[31], codes: b"a" };
    let light =
        Request::Light { backlight: Some(Level(9)), contrast: None, color: Some(Color(1, 2, 3)) };
    let cases: [(Request, &[u8]); 8] = [
        (Request::Status, &[13]),
        (Request::Options, &[14]),
        (Request::SetOptions(&[1, 1, 1]), &[15, 3, 1, 1, 1]),
        (light, &[16, 1, 9, 0, 1, 1, 2, 3]),
        (Request::Notice(Some(notice)), &[17, 1, 0xAC, 2, 0, 1, 31, 1, b'a']),
        (Request::Notice(None), &[17, 0]),
        (Request::Keys, &[18]),
        (Request::ExamineI2c, &[19]),
    ];
    for (request, expected) in cases {
        assert_eq!(bytes(&request), expected, "{request:?}");
        assert_eq!(Request::decode(expected), Ok(request));
    }
    let expiry = Expiry { first: (0, 1).into(), last: (2, 3).into(), millis: 5, codes: b"-" };
    assert_eq!(bytes(&Edit::Expire(expiry)), [6, 0, 1, 2, 3, 5, 1, b'-']);
    assert_eq!(bytes(&Reply::Refused(Refusal::Option { tag: 4 })), [1, 17, 4]);

    let mut log = KeyLog::default();
    Key::ALL.iter().for_each(|&key| log.push(key));
    assert_eq!(bytes(&Reply::Keys(log)), [8, 5, 5, 0, 1, 2, 3, 4]);
    let (mut status, mut backpack) = (Status::default(), Backpack::default());
    (backpack.via, backpack.address, backpack.polarity, backpack.khz) =
        (Via::Pcf8574, I2cAddress(0x27), Polarity::Low, 100);
    (status.hidden, status.has_keys, status.backpack) = (true, true, Some(backpack));
    status.panic = Some(PanicPlace { file: "a".try_into().unwrap(), line: 7 });
    assert_eq!(
        bytes(&Reply::Status(status)),
        [7, 0, 1, 0, 0, 0, 1, 1, 2, 0x27, 0, 1, 100, 1, 1, b'a', 7]
    );
    let mut exam = I2cExamination::default();
    (exam.pulled_up, exam.addresses, exam.mapping) =
        ([true, false], [I2cAddress(0x3F)].into(), Some(Mapping::Lcdxio));
    assert_eq!(bytes(&Reply::I2cExamination(exam)), [9, 1, 0, 0, 0, 1, 0x3F, 1, 2]);
}

#[test]
fn version_3_has_its_bytes() {
    let light = Light { level: Some(Level(9)), color: Some(Color(1, 2, 3)) };
    let ask = Request::AskLight { program: 300, light, millis: 5 };
    for (request, expected) in
        [(ask, &[20, 0xAC, 2, 1, 9, 1, 1, 2, 3, 5][..]), (Request::Saved, &[21])]
    {
        assert_eq!(bytes(&request), expected, "{request:?}");
        assert_eq!(Request::decode(expected), Ok(request));
    }
    // On a 40x4, rows 1 and 2 start at bytes 40 and 80 of the two controllers' DDRAM.
    let cells = Cells::at(&"40x4".parse().unwrap(), [(0, 1), (1, 0), (2, 7)].map(Position::from));
    let bits = [2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0x80, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    assert_eq!(bytes(&Edit::Written { cells, is_news: true }), [&[7], &bits[..], &[1]].concat());
    assert_eq!(
        bytes(&Reply::Saved(Settings::default(), &[7])),
        [&[10], &SETTINGS[..], &[1, 7]].concat()
    );
    assert_eq!(bytes(&Reply::Refused(Refusal::TooManyLights { most: 8 })), [1, 19, 8]);

    let (mut answer, mut sharing) =
        (Answer::from(Reply::Info(Info::default())), Sharing::default());
    let info = bytes(&answer.reply);
    assert_eq!(Answer::decode(&info).as_ref(), Some(&answer), "earlier firmware adds nothing");
    (sharing.first_session, sharing.redraws, sharing.needs_written) = (300, 4, true);
    (sharing.ticking, sharing.light.level) = (cells, Some(Level(9)));
    (sharing.has_second_display, sharing.wall) = (true, Wall::Stacked);
    answer.sharing = Some(sharing);
    let whole = [&info[..], &[0xAC, 2, 4, 1], &bits, &[1, 9, 0], &[1, 2], &[0]].concat();
    assert_eq!(bytes(&answer), whole);
    assert_eq!(Reply::decode(&whole).as_ref(), Some(&answer.reply), "earlier hosts skip it");
    assert_eq!(Answer::decode(&whole), Some(answer));
}

#[test]
fn a_second_display_has_its_bytes() {
    let (first, second) = (DisplayNumber::First, DisplayNumber::Second);
    assert_eq!(bytes(&Addressed(first, &Request::Screen)), [4]);
    assert_eq!(bytes(&Addressed(second, &Request::Screen)), [0x7F, 4]);
    assert_eq!(Addressed::split(&[0x7F, 4]), (second, &[4][..]));
    assert_eq!(Request::decode(&[0x7F, 4]), Err(Refusal::UnknownRequest { tag: 0x7F }));
    assert_eq!(bytes(&Reply::Refused(Refusal::NoSecondDisplay)), [1, 20]);
    assert_eq!(bytes(&Reply::Refused(Refusal::NoPinsForSecondDisplay)), [1, 21]);
    let mut options = Options::default();
    options.wall = Wall::SideBySide;
    assert_eq!(options.changes_from(&Options::default()), [10, 1, 1]);
}

/// Released hosts fail on a choice that they do not know, wherever it is before a reply's end.
#[test]
fn a_module_with_i2c_built_in_is_told_only_after_what_released_hosts_read() {
    let mut status = Status::default();
    let released = bytes(&Reply::Status(status.clone()));
    let built_in = status.built_in.insert(BuiltIn::default());
    (built_in.via, built_in.address, built_in.khz) = (Via::Aip31068, I2cAddress(0x3E), 100);
    (built_in.light, built_in.has_color) = (Some((LightChip::Sgm31323, I2cAddress(0x30))), true);
    let answer = Answer::from(Reply::Status(status));
    assert_eq!(bytes(&answer), [&released[..], &[5, 0x3E, 100, 1, 1, 0x30, 1]].concat());
    assert_eq!(Answer::decode(&bytes(&answer)), Some(answer));

    let (mut info, mut sharing) = (Info::default(), Sharing::default());
    let released = bytes(&Reply::Info(info.clone()));
    (info.settings.rom, sharing.rom) = (Rom::St7032SixGlyphs, Some(Rom::St7032SixGlyphs));
    assert_eq!(bytes(&Request::SetSettings(info.settings.clone()))[..1], [22]);
    let mut answer = Answer::from(Reply::Info(info));
    answer.sharing = Some(sharing);
    let mut whole = bytes(&answer);
    assert!(whole.starts_with(&released) && whole.ends_with(&[1, 4]));
    assert_eq!(Answer::decode(&whole), Some(answer));
    *whole.last_mut().unwrap() = 99;
    let later = Answer::decode(&whole).unwrap();
    assert_eq!((bytes(&later.reply), later.sharing), (released, Some(Sharing::default())));

    let mut options = Options::default();
    (options.via, options.booster, options.light_kind) =
        (Via::St7032, Booster::Off, LightKind::None);
    assert_eq!(options.changes_from(&Options::default()), [3, 1, 6, 11, 1, 1, 12, 1, 4]);
}

/// Hosts of version 2 know the refusals up to 17.
#[test]
fn a_refusal_that_released_hosts_can_meet_follows_one_that_they_know() {
    let cases: [(Refusal, &[u8]); 3] = [
        (Refusal::TooManyExpiries { most: 16 }, &[1, 10, 16, 18, 16]),
        (Refusal::MixedWays, &[1, 17, 3, 22]),
        (Refusal::AddressInUse(I2cAddress(0x27)), &[1, 17, 4, 23, 0x27]),
    ];
    for (refusal, expected) in cases {
        assert_eq!(bytes(&Answer::from(Reply::Refused(refusal))), expected, "{refusal:?}");
        assert_eq!(Reply::decode(expected), Some(Reply::Refused(refusal)));
    }
    let stand_in = Reply::Refused(Refusal::Option { tag: 3 });
    assert_eq!(Reply::decode(&[1, 17, 3, 99]), Some(stand_in), "a later release's is skipped");
}

/// These bytes are in boards' flash too.
#[test]
fn every_option_has_its_entry() {
    let mut options = Options::default();
    (options.text_port, options.light_timeout_s, options.via) =
        (TextPort::Unicode, 300, Via::RgbPlate);
    (options.address, options.mapping, options.polarity) =
        (Some(I2cAddress(0x21)), Some(Mapping::Dual), Some(Polarity::Low));
    (options.i2c_khz, options.keys, options.color) =
        (Some(400), KeyInput::HalfStepEncoder, Color(1, 2, 3));
    let entries: &[&[u8]] = &[
        &[1, 1, 1],
        &[2, 2, 0xAC, 2],
        &[3, 1, 4],
        &[4, 2, 1, 0x21],
        &[5, 2, 1, 3],
        &[6, 2, 1, 1],
        &[7, 3, 1, 0x90, 3],
        &[8, 1, 3],
        &[9, 3, 1, 2, 3],
    ];
    assert_eq!(options.changes_from(&Options::default())[..], entries.concat());
    assert_eq!(
        Options::from_entries(&[&[200, 2, 9, 9], &entries.concat()[..]].concat()),
        options,
        "a later release's entry is skipped"
    );
    for (entries, refusal) in [
        (&[200, 0][..], Refusal::Option { tag: 200 }),
        (&[4, 2, 1, 0x78], Refusal::Option { tag: 4 }),
        (&[7, 2, 1, 99], Refusal::Option { tag: 7 }),
        (&[1, 2, 1], Refusal::Malformed),
        (&[1], Refusal::Malformed),
    ] {
        let mut refused = Options::default();
        assert_eq!((refused.apply(entries), refused), (Err(refusal), Options::default()));
    }
}

#[test]
fn the_key_log_keeps_the_newest_and_notices_a_restart() {
    let mut log = KeyLog::default();
    (0..200).for_each(|press| log.push(Key::ALL[press % 5]));
    assert_eq!(log.after(198), [Key::Right, Key::Select]);
    assert_eq!([200, 0, 900].map(|seen| log.after(seen).len()), [0, 128, 128]);
}

#[test]
fn a_colour_is_a_name_or_six_hex_digits() {
    for (text, printed) in [("RED", "red"), ("#00ffff", "cyan"), ("0A0B0C", "#0A0B0C")] {
        assert_eq!(text.parse::<Color>().unwrap().to_string(), printed);
    }
    ["", "#FFF", "+12345", "pink"]
        .iter()
        .for_each(|text| assert!(text.parse::<Color>().is_err(), "{text}"));
}

/// 512 bytes of message, 11 round it, 3 of stuffing and the closing zero.
#[test]
fn the_longest_frame_is_as_documented() {
    assert_eq!(LONGEST_FRAME, 527);
    assert!(framed(Direction::Request, 1, &Request::Echo(&[1; 509])).len() > 523);
    let header = Header { session: 1, sequence: 1 };
    assert_eq!(
        encode(Direction::Request, header, &Request::Echo(&[1; 510]), &mut Frame::new()),
        Err(TooLong)
    );
}

#[test]
fn every_percentage_is_a_level_that_reads_back() {
    (0..=100).for_each(|percent| assert_eq!(Level::from_percent(percent).percent(), percent));
}
