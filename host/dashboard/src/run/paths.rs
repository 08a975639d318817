//! Paths, as a dashboard gives them and as messages show them.

use std::path::{Path, PathBuf};

/// Where a dashboard's path leads. `~` is the user's home, and a relative path starts in `folder`.
pub fn resolve(written: &str, folder: &Path) -> PathBuf {
    match (Path::new(written).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(written),
    }
}

/// A path that is safe to print on a terminal.
pub fn shown(path: &Path) -> String {
    let mut shown = String::new();
    for each in path.to_string_lossy().chars() {
        match each.is_control() {
            true => shown.extend(each.escape_default()),
            false => shown.push(each),
        }
    }
    shown
}
