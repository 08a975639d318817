//! Files as people save them.

use crate::{Run, finish, lcdbridge, run};

fn write(input: &[u8], options: &[&str]) -> Run {
    finish(&mut lcdbridge(&[&["--sim=20x2", "write"], options].concat()), input)
}

fn saved_forms(text: &str, code_page: &'static encoding_rs::Encoding) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{text}");
    let mut forms = vec![code_page.encode(text).0.into()];
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        forms.extend([utf16(text, bytes), utf16(&marked, bytes)]);
    }
    let respelt = ["\r\n", "\r", "  \n"].map(|end| text.replace('\n', end));
    forms.extend(
        respelt.into_iter().chain([marked, text.trim_end().into()]).map(String::into_bytes),
    );
    forms
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    for (text, code_page) in [
        ("Größe 21.5°C\nCafé 5€\n", encoding_rs::WINDOWS_1252),
        ("21.5°C\n", encoding_rs::WINDOWS_1252),
        ("Zażółć gęślą\njaźń\n", encoding_rs::WINDOWS_1250),
        ("Привет, мир\nдом\n", encoding_rs::WINDOWS_1251),
        ("コンニチハ\nセカイ\n", encoding_rs::SHIFT_JIS),
    ] {
        let expected = write(text.as_bytes(), &["--align", "right"]).rows();
        let follow = |input: &[u8]| finish(&mut lcdbridge(&["--sim=20x2", "follow"]), input).rows();
        let followed = follow(text.as_bytes());
        for form in saved_forms(text, code_page) {
            // To `follow`, as to a terminal, a carriage return by itself starts no new line.
            if form.contains(&b'\n') {
                assert_eq!(follow(&form), followed, "{form:02X?}");
            }
            assert_eq!(write(&form, &["--align", "right"]).rows(), expected, "{form:02X?}");
        }
    }
}

#[test]
fn glyph_files_read_the_same_however_they_were_saved() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("icons.txt").display().to_string();
    for form in saved_forms(
        "// Größe\nlove:\n.....\n.#.#.\n#####\n#####\n.###.\n..#..\n",
        encoding_rs::WINDOWS_1252,
    ) {
        std::fs::write(&path, &form).unwrap();
        assert_eq!(write(b"I {love} it", &["--glyphs", &path]).rows()[0], "I ♥ it", "{form:02X?}");
    }
    write(b"{hate}", &["--glyphs", &path])
        .failed(1, "no glyph is named 'hate'; the names are love");
    std::fs::write(&path, "#####\n##o##").unwrap();
    run(&["--sim", "glyph", "0", &path]).failed(1, "icons.txt: line 2, column 3");
}

#[test]
fn a_guess_is_said_and_a_mystery_is_refused() {
    assert!(
        write(b"caf\xE9", &[])
            .stderr
            .contains("was read as windows-1252; if that is wrong, use --encoding")
    );
    write(b"\x81\x00\x00\x8D\xFF\x7F\x90", &[])
        .failed(1, "its encoding cannot be told; name it, as in --encoding");
    assert_eq!(write(b"\xF6", &["--encoding", "koi8-r"]).rows()[0], "Ж");
    write(b"\xF6", &["--encoding", "utf-8"]).failed(1, "not valid UTF-8");
}

#[test]
fn the_size_limit_is_1_mib() {
    assert_eq!(write(&b"y\n".repeat(1 << 19), &[]).rows(), ["y", "y"]);
    write(&vec![b'y'; (1 << 20) + 1], &[]).failed(1, "over the limit of 1 MiB");
}
