//! Gets secrets, and keeps them out of replies.

use crate::{
    run::{output, paths, saved_file},
    source::remote::Secret,
    words::quoted,
};
use std::path::Path;

const LONGEST: usize = 16 * 1024;
/// A shorter one could be part of a reply by chance, and hiding it would change a figure.
const SHORTEST_HIDDEN: usize = 8;
/// A header or a parameter whose name ends in one of these is a secret, even if it is plain text.
const TELLING_WORDS: &[&str] = &[
    "auth",
    "authorization",
    "key",
    "token",
    "secret",
    "pass",
    "passwd",
    "pwd",
    "password",
    "cookie",
    "appid",
    "sig",
    "signature",
];

/// A secret's text. It is got at each use, so that a new one needs no restart.
///
/// `what` is what a reason calls it.
pub fn reveal(secret: &Secret, what: &str, folder: &Path) -> Result<String, String> {
    let text = match secret {
        Secret::Text(text) => text.clone(),
        Secret::File(written) => {
            let path = paths::resolve(written, folder);
            let bytes = read(&path, LONGEST).map_err(|error| {
                format!("cannot read the {what} from {}: {error}", paths::shown(&path))
            })?;
            match output::of_file(&bytes).trim() {
                "" => {
                    return Err(format!("{} is empty; put the {what} in it", paths::shown(&path)));
                }
                text => text.into(),
            }
        }
        Secret::Variable(name) => {
            let text = std::env::var(name).ok().filter(|text| !text.trim().is_empty());
            let lack = || format!("the variable {} is not set; set it to the {what}", quoted(name));
            text.ok_or_else(lack)?.trim().into()
        }
    };
    match text.len() <= LONGEST && !text.contains(char::is_control) {
        true => Ok(text),
        false => Err(format!("the {what} must be one line of text, of at most 16 KiB")),
    }
}

/// The bytes of a file that may have `most`.
pub fn read(path: &Path, most: usize) -> std::io::Result<Vec<u8>> {
    saved_file::read_plain(path, most)?.ok_or_else(|| std::io::ErrorKind::FileTooLarge.into())
}

/// The secrets of a request, which a server may repeat in its reply.
#[derive(Default)]
pub struct Hidden(Vec<String>);

impl Hidden {
    /// Adds a secret. Of `Bearer abc`, only the last word is one.
    pub fn add(&mut self, text: &str) {
        let word = text.rsplit(' ').next().filter(|word| word.len() >= SHORTEST_HIDDEN);
        self.0.extend(word.or((text.len() >= SHORTEST_HIDDEN).then_some(text)).map(Into::into));
    }

    /// Adds a header or a parameter, if its name says that it is a secret.
    pub fn add_by_name(&mut self, name: &str, text: &str) {
        let name = name.to_lowercase();
        if TELLING_WORDS.iter().any(|word| name.ends_with(word)) {
            self.add(text);
        }
    }

    /// A reply with `***` for each secret.
    pub fn strike_from(&self, reply: String) -> String {
        self.0.iter().fold(reply, |reply, secret| reply.replace(secret, "***"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_named_as_a_secret_is_struck_out() {
        let mut hidden = Hidden::default();
        for (name, text) in
            [("keys", "temperature"), ("author", "Shakespeare"), ("X-Api-Key", "0123456789")]
        {
            hidden.add_by_name(name, text);
        }
        let reply = "temperature Shakespeare 0123456789".into();
        assert_eq!(hidden.strike_from(reply), "temperature Shakespeare ***");
    }
}
