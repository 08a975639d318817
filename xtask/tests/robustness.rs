//! The fuzz targets of the firmware and the library, on seeded mutations of good input.

#[path = "../fuzz/src/lib.rs"]
mod targets;

use fastrand::Rng;

const CASES: u64 = 400;

/// Runs a target on its samples, spliced together and with some bytes changed.
fn mutate(target: fn(&[u8]), samples: &[&[u8]]) {
    for seed in 0..CASES {
        let mut random = Rng::with_seed(seed);
        let mut input: Vec<_> =
            (0..random.u8(1..4)).flat_map(|_| random.choice(samples).unwrap().to_vec()).collect();
        for _ in 0..random.u8(..5) {
            let at = random.usize(..input.len());
            match random.u8(..4) {
                0 => input.insert(at, random.u8(..)),
                1 => input.truncate(at + 1),
                2 => input[at] = random.u8(..),
                _ => input[at] ^= 1 << random.u8(..8),
            }
        }
        let outcome = std::panic::catch_unwind(|| target(&input));
        assert!(outcome.is_ok(), "seed {seed}: {input:02X?}");
    }
}

/// Two lines, 5x8, two runs of 16; then the rest of the settings.
const SETTINGS: &[u8] =
    &[1, 0, 2, 0, 0, 16, 0, 0, 1, 0, 16, 0, 0x40, 0, 0, 0, 0, 1, 255, 200, 1, b'a'];

#[test]
fn commands() {
    let configure = [&[23, 7], SETTINGS].concat();
    let draw = [15, 3, 0, 12, 1, 0, 1, 2, b'H', b'i', 4, 0, 5, 5, 1, 0];
    mutate(
        targets::commands,
        &[
            &draw,
            &configure,
            &[5, 10, 0, 0, 1, 1],
            &[2, 8, 1],
            &[2, 5, 0],
            &[1, 11],
            &[5, 15, 3, 1, 1, 1],
            &[10, 17, 1, 9, 0, 1, 31, 3, 0, b'\n', 1],
            &[11, 3, 0, 8, 6, 0, 0, 0, 7, 5, 1, b'-'],
            &[1, 19],
            &[0x83, 1, 0, 2],
        ],
    );
}

#[test]
fn settings_record() {
    let with_screen = [SETTINGS, &[1], &[1; 296]].concat();
    mutate(targets::settings_record, &[&[SETTINGS, &[0]].concat(), &with_screen]);
}

#[test]
fn glyph_file() {
    let art = "heart:\r\n.#.#. // é\r\n#####\r\n\r\n".as_bytes();
    mutate(
        targets::glyph_file,
        &[
            art,
            b"byte a[8] = {{B00100, 0x1F}, /* c */ {31}};",
            b"0b1, 01010\n",
            b"f = (1, 2, 0x1f)\nlcd.create_char(0, f) # 'x\n",
            b"data:\n  - 0b1\n  - 3\n",
            b"#define a_width 5\nchar a_bits[] = \"\\x01\\2\";",
            b"Row1 '.*...|*....'\n$CustomChar(1,2,3)\nDeflcdchar 0,1",
            b"P1 5 2 10101 01010",
            b"P4 5 1 \xF8",
            "Ж\x1b[1mｶﾞ{a}\t".as_bytes(),
        ],
    );
}

#[test]
fn text_port() {
    let glyph = b"\xFE\x4E\x07\x01\x02\x03\x04\x05\x06\x07\x08\x07\xFF";
    mutate(
        targets::text_port,
        &[
            b"\x02text\n\r\t\x08\x0C",
            glyph,
            b"\xFE\x47\x28\x04ab\xFE\x4C\xFE\x4D\xFE\x37",
            b"\xFESur\xFE\x56\xFE\x40",
            b"\xFE\x7C\x02\x01\x01\x20\xFE\x3D\x01\x0B\xFE\x23\x13\x08\xFE\x6F\x02\x01\x03",
            b"\xFE\xC1\x01\x0712345678\xFE\xC0\x01\xFE\x26",
            "żółć€ガ℃".as_bytes(),
        ],
    );
}
