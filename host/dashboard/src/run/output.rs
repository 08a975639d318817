//! Turns the bytes that commands and files give into text.

use super::{process, saved};
use crate::words::{MOST_QUOTED, printable, quoted};
use encoding_rs::Encoding;

/// The text of a file, in whichever encoding makes sense of it.
pub fn of_file(bytes: &[u8]) -> String {
    decode(bytes, || None)
}

/// The text that a command has printed.
pub fn of_command(bytes: &[u8]) -> String {
    decode(bytes, process::code_page)
}

fn decode(bytes: &[u8], code_page: fn() -> Option<u16>) -> String {
    let guess = |bytes: &[u8]| match saved::decode(bytes, None) {
        Ok((text, _)) => text,
        Err(_) => String::from_utf8_lossy(bytes).into(),
    };
    // In UTF-16 every other byte is tiny. A few zeros are noise, as from a serial line.
    let is_wide = || bytes.iter().filter(|&&byte| byte <= 5).count() > bytes.len() / 4;
    if Encoding::for_bom(bytes).is_some() || is_wide() && saved::unmarked_utf16(bytes).is_some() {
        return guess(bytes);
    }
    String::from_utf8(bytes.iter().copied().filter(|&byte| byte != 0).collect()).unwrap_or_else(
        |error| {
            let bytes = error.as_bytes();
            code_page().and_then(|page| in_code_page(bytes, page)).unwrap_or_else(|| guess(bytes))
        },
    )
}

fn in_code_page(bytes: &[u8], page: u16) -> Option<String> {
    match oem_cp::code_table::DECODING_TABLE_CP_MAP.get(&page) {
        Some(table) => Some(table.decode_string_lossy(bytes)),
        None => Some(codepage::to_encoding(page)?.decode_without_bom_handling(bytes).0.into()),
    }
}

/// What a command has said on standard error, as the end of a reason. It takes the last lines,
/// where most programs give the cause.
pub fn complaint(bytes: &[u8]) -> String {
    let text = printable(&of_command(bytes));
    let mut kept = String::new();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()).rev() {
        if !kept.is_empty() && kept.chars().count() + line.chars().count() >= MOST_QUOTED {
            break;
        }
        kept = format!("{line} {kept}");
    }
    if kept.is_empty() { kept } else { format!(": {}", quoted(&kept)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_command_prints_in_the_consoles_code_page() {
        // The bytes are what Python's codecs give.
        assert_eq!(decode(b"21\xF8C", || Some(850)), "21°C");
        assert_eq!(decode(b"\x8C\xA8\xE0", || Some(866)), "Мир");
        assert_eq!(decode(b"\x89\xB7\x93x", || Some(932)), "温度");
        assert_eq!(decode(b"21\xB0C", || Some(1252)), "21°C");
        assert_eq!(decode("21°C".as_bytes(), || Some(850)), "21°C");
        assert_eq!(decode(b"\xFF\xFE2\x001\x00\xB0\x00", || Some(850)), "21°");
    }

    #[test]
    fn a_stray_zero_does_not_make_utf_16() {
        assert_eq!(of_file(b"temp 21\xB0C ok\0\n"), "temp 21°C ok\n");
        assert_eq!(of_file(b"21\xB0C\0"), "21°C");
        assert_eq!(of_file(b"2\x001\x00\xB0\x00C\x00"), "21°C");
    }

    #[test]
    fn a_long_complaint_keeps_its_last_line() {
        let traceback = format!("{}\x1b[31mKeyError: 't'\x1b[0m\n\n", "  File x\n".repeat(100));
        assert!(complaint(traceback.as_bytes()).ends_with("File x KeyError: 't'"));
        assert_eq!(complaint(b" \n"), "");
    }
}
