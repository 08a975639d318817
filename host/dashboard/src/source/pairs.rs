//! Lines of `key: value` or `key=value`.

/// The keys and values in a text. Other lines, and comments, are passed over.
///
/// A line is parted at its first `:` or `=`. A value loses the quotes round it, as in
/// `/etc/os-release`.
pub fn read(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| {
        let (key, value) = line.split_once([':', '='])?;
        let (key, value) = (key.trim(), value.trim());
        let unquoted = |quote: char| {
            value.strip_prefix(quote)?.strip_suffix(quote).filter(|inner| !inner.contains(quote))
        };
        let value = unquoted('"').or_else(|| unquoted('\'')).unwrap_or(value);
        (!key.is_empty() && !key.starts_with('#')).then_some((key, value))
    })
}
