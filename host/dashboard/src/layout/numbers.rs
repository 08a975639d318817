//! Numbers in a text that a cut would turn into other numbers.

use std::ops::Range;

/// The letters that make a number a thousand times as large, or more.
const MULTIPLIERS: &[u8] = b"kKMGT";

/// Where each number is, with the marks between its digits and any multiplier straight after them.
pub fn numbers_in(text: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut end) = (text.as_bytes(), 0);
    let is_digit = |index: usize| bytes.get(index).is_some_and(u8::is_ascii_digit);
    let is_mark = |index: usize| bytes.get(index).is_some_and(|byte| b".,:'".contains(byte));
    std::iter::from_fn(move || {
        let start = (end..bytes.len()).find(|&index| is_digit(index))?;
        end = start;
        while is_digit(end) || is_mark(end) && is_digit(end + 1) {
            end += 1;
        }
        end += usize::from(bytes.get(end).is_some_and(|byte| MULTIPLIERS.contains(byte)));
        Some(start..end)
    })
}

/// Whether the first `shown` characters of such a number read as another. Losing only decimals, or
/// whole parts of a time, does no harm.
pub fn is_misread(number: &str, shown: usize) -> bool {
    let Some((head, lost)) = number.split_at_checked(shown) else { return false };
    match number.split_once(['.', ',']) {
        _ if head.is_empty() || lost.is_empty() => false,
        _ if number.contains(':') => !head.ends_with(':') && !lost.starts_with(':'),
        // A comma before three digits may stand between thousands.
        Some((whole, decimals)) if decimals.bytes().all(|byte| byte.is_ascii_digit()) => {
            shown < whole.len() || decimals.len() == 3 && number.contains(',')
        }
        _ => true,
    }
}
