//! Reading glyphs.

use lcdbridge::{Glyph, GlyphFile};

const ROWS: [u8; 4] = [0x00, 0x0A, 0x1F, 0x04];

#[test]
fn every_form_gives_the_same_glyph() {
    for text in [
        ".....\n.#.#.\n#####\n..#..",
        "\u{FEFF}heart:\r  .....  \r  // a comment\r  .#.#.\r  #####\r  ..#.. // more\r\r",
        "0, 10, 31, 4",
        "00000\n01010\n11111\n00100\n",
        "[0x00, 0X0a, 0b11111, B00100]",
        "{0, 10, 0x1F, B100,}",
        "#include <LiquidCrystal.h>\nLiquidCrystal lcd(12, 11, 5, 4, 3, 2);\n/* {9} */\n\
         const byte heart[8] PROGMEM = {\n B00000,\n B01010, // two\n B11111,\n B00100\n};\n\
         void setup() {\n lcd.begin(16, 2);\n}\nvoid loop() { }",
    ] {
        assert_eq!(text.parse::<Glyph>().as_ref().map(Glyph::rows), Ok(&ROWS[..]), "{text}");
    }
}

#[test]
fn glyphs_keep_their_names() {
    let names = |text| {
        Glyph::parse_all(text)
            .unwrap()
            .into_iter()
            .map(|each| each.name.unwrap_or("-".into()))
            .collect::<Vec<_>>()
    };
    assert_eq!(names("a:\n#####\nb-2:\n1 2\n\n#...."), ["a", "b-2", "-"]);
    assert_eq!(names("uint8_t up[] = {1};\nbyte man[2][8] = {{1}, {2}};"), ["up", "man0", "man1"]);
}

#[test]
fn a_mistake_has_its_line_and_column() {
    for (text, place, cause) in [
        (".....\r\n ..x..", (2, 4), "'x' is not a dot"),
        ("é:\n......", (2, 6), "6 dots"),
        ("...", (1, 4), "3 dots"),
        ("/* é */ {1,\n 2, 32}", (2, 5), "0 to 31"),
        ("x = {B102}", (1, 6), "'B102' is not a row"),
        ("x = {1, 2", (1, 5), "never closed"),
        ("1 2 3 4 5 6 7 8 9 1 2 3", (1, 23), "too many rows"),
        ("x = {1,2,3,4,5,6,7,8,9,1,2,3}", (1, 28), "too many rows"),
        ("a:\nb:\n1", (1, 1), "no rows"),
        ("a:\n1\na:\n2", (3, 1), "used twice"),
    ] {
        let error = Glyph::parse_all(text).unwrap_err();
        assert_eq!(error.place(), Some(place), "{error}");
        assert!(error.to_string().contains(cause), "{error}");
    }
    assert!(
        Glyph::parse_all("// nothing\n").unwrap_err().to_string().starts_with("there is no glyph")
    );
}

fn png(scale: usize, width: usize, colour: png::ColorType, [paper, ink]: [&[u8]; 2]) -> Vec<u8> {
    let pixel = |index: usize| {
        let (x, y) = (index % (width * scale) / scale, index / (width * scale) / scale);
        if ROWS[y] << x & 0x10 != 0 { ink } else { paper }
    };
    let mut file = Vec::new();
    let mut encoder =
        png::Encoder::new(&mut file, (width * scale) as u32, (ROWS.len() * scale) as u32);
    encoder.set_color(colour);
    let pixels: Vec<_> = (0..width * ROWS.len() * scale * scale).flat_map(pixel).copied().collect();
    encoder.write_header().unwrap().write_image_data(&pixels).unwrap();
    file
}

#[test]
fn images_may_be_scaled_coloured_or_transparent() {
    for file in [
        png(1, 5, png::ColorType::Grayscale, [&[255], &[0]]),
        png(7, 5, png::ColorType::Rgb, [&[170, 210, 60], &[20, 40, 20]]),
        png(2, 5, png::ColorType::Rgba, [&[0, 0, 0, 0], &[255; 4]]),
        png(1, 5, png::ColorType::GrayscaleAlpha, [&[0, 0], &[0, 255]]),
    ] {
        assert_eq!(Glyph::from_png(&file).unwrap().rows(), ROWS);
    }
    let too_wide = png(1, 6, png::ColorType::Grayscale, [&[255], &[0]]);
    assert!(
        Glyph::from_png(&too_wide)
            .unwrap_err()
            .to_string()
            .starts_with("the image is 6x4; make it 5 wide")
    );
    assert!(Glyph::from_png(&too_wide[..20]).is_err());
}

/// Pictures that are no mirror images of themselves.
const FLAG: [u8; 8] = [24, 20, 30, 5, 3, 9, 16, 1];
const KITE: [u8; 8] = [4, 14, 30, 12, 4, 2, 1, 2];

fn all_rows(text: &str) -> Vec<Vec<u8>> {
    let glyphs = Glyph::parse_all(text).unwrap_or_else(|error| panic!("{error} in {text}"));
    glyphs.iter().map(|each| each.glyph.rows().to_vec()).collect()
}

#[test]
fn each_language_and_tool_gives_the_same_glyph() {
    let dots = FLAG.map(|row| format!("{row:05b}"));
    let lcd4linux: String = (1..)
        .zip(&dots)
        .map(|(row, dots)| format!("Row{row} '{}'\n", dots.replace('0', ".").replace('1', "*")))
        .collect();
    for text in [
        "static constexpr std::array<uint8_t, 8> f{{24u, 20u, 30u, 5u, 3u, 9u, 16u, 1u}};",
        "const char f[] = \"\\x18\\x14\\x1e\\x05\\x03\\x09\\x10\\x01\";\nlcd.createChar(0, f);",
        "byte f[8] = {0x98, 0x94, 0x9E, 0x85, 0x83, 0x89, 0x90, 0x81};",
        "# it's a flag\nf = (24, 20, 30, 5, 3, 9, 16, 1)\nlcd = CharLCD(pins_data=[21, 22, 23, 24])\nlcd.create_char(0, f)",
        "lcd.custom_char(0, bytearray([0x18, 0x14, 0x1e, 5, 3, 9, 0x10, 1]))",
        "const F: [u8; 8] = [0b1_1000, 20, 30, 5, 3, 9, 16, 1_u8];",
        r#"{"name": "flag", "size": [5, 8], "rows": [24, 20, 30, 5, 3, 9, 16, 1]}"#,
        &format!(
            "display:\n  - platform: lcd_pcf8574\n    user_characters:\n      - position: 0\n        data:\n{}",
            dots.each_ref().map(|row| format!("          - 0b{row}\n")).concat()
        ),
        &format!("Widget Flag {{\n class 'Icon'\n Bitmap {{\n{lcd4linux}}}\n}}"),
        "$CustomChar(3,24,20,30,5,3,9,16,1)",
        "Deflcdchar 0 , 24 , 20 , 30 , 5 , 3 , 9 , 16 , 1   ' a flag",
        "#define f_width 5\n#define f_height 8\nstatic char f_bits[] = {0x03, 0x05, 0x0f, 0x14, 0x18, 0x12, 0x01, 0x10};",
        &format!("P1\n# a flag\n5 8\n{}", dots.join("\n")),
        "#define FLAG {24, 20, 30, 5, 3, 9, 16, 1}",
    ] {
        assert_eq!(all_rows(text), [FLAG], "{text}");
    }
    let raw = [&b"P4 5 8\n"[..], &FLAG.map(|row| row << 3)].concat();
    assert_eq!(GlyphFile::from_pbm(&raw).unwrap().unwrap().glyphs[0].glyph.rows(), FLAG);
}

#[test]
fn other_lists_are_passed_over_with_their_reason() {
    let sketch = "const int relayPins[8] = {2, 3, 4, 5, 6, 7, 8, 9};\nint tune[] = {262, 294, 330};\n\
        byte mac[] = {0xDE, 0xAD, 0xBE, 0xEF, 0xFE, 0xED};\nconst char *days[] = {\"Mon\", \"Tue\"};\n\
        byte flag[8] = {24, 20, 30, 5, 3, 9, 16, 1};\nint steps[] = {1, 5, 10};\n\
        void setup() { pinMode(relayPins[0], OUTPUT); lcd.createChar(0, flag); x += steps[1]; }";
    let file = GlyphFile::parse(sketch).unwrap();
    assert_eq!(all_rows(sketch), [FLAG]);
    let passed: Vec<_> = file.passed_over.iter().map(|list| &list.name[..]).collect();
    assert_eq!(passed, ["relayPins", "tune", "mac", "steps"]);
    assert_eq!(file.passed_over[1].reason, "it has values over 31");
}

#[test]
fn tables_are_split_into_their_glyphs() {
    let [flag, kite] = [FLAG, KITE].map(|rows| rows.map(|row| row.to_string()).join(", "));
    for text in [
        format!("const uint8_t t[16] = {{{flag}, {kite}}};"),
        format!("t = [[{flag}], [{kite}]]"),
        format!("byte a[] = {{{flag}}};\n#if 0\n#endif\nbyte b[] = {{{kite}}};"),
    ] {
        assert_eq!(all_rows(&text), [FLAG, KITE], "{text}");
    }
    assert_eq!(all_rows("char d[3][5] = {{1,1,0,0,0}, {0,1,0,0,1}, {0,1,1,1,0}};"), [[24, 9, 14]]);
}

#[test]
fn a_slip_in_a_glyph_is_not_passed_over() {
    let error = Glyph::parse_all(
        "byte a[] = {B00100, B0121, B11111};\nbyte b[] = {B00100};\nlcd.createChar(0, a);",
    )
    .unwrap_err();
    assert_eq!(error.place(), Some((1, 21)));
}

#[test]
fn a_program_with_no_glyph_is_said_to_have_none() {
    for text in [
        "#include \"icons.h\"\nvoid setup() { lcd.createChar(0, heart); }",
        "#include \"icons.h\"\nuint8_t last[4] = {255, 255, 255, 255};",
        "import lcd\nplace = (1, 2)\nlcd.move(place)",
    ] {
        assert!(
            Glyph::parse_all(text).unwrap_err().to_string().starts_with("there is no glyph"),
            "{text}"
        );
    }
}

#[test]
fn lists_keep_their_length_their_name_and_their_kind() {
    assert_eq!(
        all_rows("byte tall[11] = {1, 2, 4, 8, 16, 8, 4, 2, 1, 2, 4};"),
        [[1, 2, 4, 8, 16, 8, 4, 2, 1, 2, 4]]
    );
    let flag = "byte f[8] = {24, 20, 30, 5, 3, 9, 16, 1};";
    assert_eq!(all_rows(&format!("byte state[4] = {{0}};\n{flag}")), [FLAG]);
    assert_eq!(all_rows(&format!("#define LOWEST (10)\n{flag}\nint t = LOWEST;")), [FLAG]);
    assert_eq!(all_rows(&format!("int steps[] = {{1, 5, 10}};\n{flag}")), [FLAG]);
    assert_eq!(all_rows(&format!("{flag}\nvoid loop() {{ wait({{1, 5, 10}}); }}")), [FLAG]);
    assert_eq!(all_rows("byte f[] = {0b1'1000, 0b1'0100};\nint n = 0'x';"), [[24, 20]]);
    assert_eq!(
        all_rows("t = [bytes([1, 2, 4]), [8, 4, 2], &[3, 3, 3]]"),
        [[1, 2, 4], [8, 4, 2], [3, 3, 3]]
    );
    let named = Glyph::parse_all(r#"[{"by": "me", "name": "flag", "rows": [24, 20]}]"#).unwrap();
    assert_eq!(named[0].name.as_deref(), Some("flag"));
}

#[test]
fn short_blank_and_oddly_named_glyphs_keep_their_slots() {
    let flag = "byte f[8] = {24, 20, 30, 5, 3, 9, 16, 1};";
    for (first, code, rows) in [
        ("byte a[] = {4, 14, 31};", "void setup() { load(a); load(f); }", &[4, 14, 31][..]),
        ("byte blank[8] = {0};", "", &[]),
        ("byte pin[8] = {4, 14, 14, 14, 31, 4, 4, 0};", "", &[4, 14, 14, 14, 31, 4, 4]),
        (
            "int spare[8] = {0, 10, 31, 31, 14, 4, 0, 0};",
            "void setup() { lcd.createChar(0, f); }",
            &[0, 10, 31, 31, 14, 4],
        ),
    ] {
        assert_eq!(all_rows(&format!("{first}\n{flag}\n{code}")), [rows, &FLAG], "{first}");
    }
}

#[test]
fn a_negative_number_is_no_yaml_list() {
    for text in [
        "#define LOWEST   -10\nbyte f[8] = {24, 20, 30, 5, 3, 9, 16, 1};",
        "lowest = -10\nf = [24, 20, 30, 5, 3, 9, 16, 1]",
        "offset: -10\ndata: [24, 20, 30, 5, 3, 9, 16, 1]",
    ] {
        assert_eq!(all_rows(text), [FLAG], "{text}");
    }
}

#[test]
fn a_list_that_the_code_fills_in_is_no_glyph() {
    let zeros = "0, 0, 0, 0, 0, 0, 0, 0";
    let flag = "byte f[8] = {24, 20, 30, 5, 3, 9, 16, 1};";
    for text in [
        format!("f = {FLAG:?}\ncells = [{zeros}, 0, 0]\ncells[i] = 1"),
        format!("{flag}\nbyte hits[8] = {{{zeros}}};\nvoid loop() {{ hits[i]++; }}"),
        format!("{flag}\nbyte on[] = {{1, 1, 1, 1, 1, 1, 1, 1}};\nvoid loop() {{ on[i] ^= 1; }}"),
        format!("f = {FLAG:?}\nhistory = [0] * 16\nshow(history)"),
        format!("const F: [u8; 8] = {FLAG:?};\nlet mut line = [0u8; 16];\nread(&mut line);"),
    ] {
        assert_eq!(all_rows(&text), [FLAG], "{text}");
    }
    for code in ["if (b[i] == 0) send(b[i]);", "b[i] = 4; lcd.createChar(0, b);"] {
        let text = format!("byte b[8] = {{{zeros}}};\n{flag}\nvoid loop() {{ {code} }}");
        assert_eq!(all_rows(&text), [&[][..], &FLAG], "{text}");
    }
}

#[test]
fn lists_may_be_repeated_and_joined() {
    let half = [0, 0, 0, 0, 0, 31, 31, 31];
    for (list, rows) in [
        ("[31] * 8", &[31; 8][..]),
        ("8 * [0x1F]", &[31; 8]),
        ("[0x1F; 8]", &[31; 8]),
        ("(21, 10) * 4", &[21, 10, 21, 10, 21, 10, 21, 10]),
        ("[0] * 8", &[]),
        ("[0] * 5 + [31] * 3", &half),
        ("bytearray([0, 0, 0, 0, 0] +\n 3 * [31])", &half),
        ("bytes([0]) * 5 + bytes([31]) * 3", &half),
    ] {
        for text in [
            format!("f = {FLAG:?}\ng = {list}\nlcd.create_char(0, f)\nlcd.create_char(1, g)"),
            format!("lcd.create_char(0, {FLAG:?})\nlcd.create_char(1, {list})"),
        ] {
            assert_eq!(all_rows(&text), [&FLAG, rows], "{text}");
        }
    }
}

#[test]
fn no_piece_of_a_computed_list_is_a_glyph() {
    let script = |list| format!("f = {FLAG:?}\ng = {list}\ncreate_char(0, f)\ncreate_char(1, g)");
    for list in ["[0] * n + [31] * (8 - n)", "[3] + f[1:]", "n * [31]", "[31] * 4000000000"] {
        let file = GlyphFile::parse(&script(list)).unwrap();
        assert_eq!(all_rows(&script(list)), [FLAG], "{list}");
        let [only] = &file.passed_over[..] else { panic!("{list}: {file:?}") };
        assert_eq!((&only.name[..], &only.reason[..]), ("g", "the code computes it"));
    }
    for list in ["f[:-1] + [3]", "f[2:] + 2 * [3] + [1]", "f[2:] + bytes([3, 1])"] {
        assert_eq!(all_rows(&script(list)), [FLAG], "{list}");
        let inline = format!("f = {FLAG:?}\ncreate_char(0, f)\ncreate_char(1, {list})");
        assert_eq!(all_rows(&inline), [FLAG], "{inline}");
    }
}
