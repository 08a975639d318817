//! Reading glyphs.

use lcdbridge::Glyph;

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
