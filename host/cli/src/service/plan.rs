//! What the service runs: `monitor`, in the folder and with the variables that it had by hand.

use super::Seat;
use anyhow::{Context, Result, ensure};
use lcdbridge::{Bridge, DisplayNumber};
use serde::{Deserialize, Serialize};
use std::{
    collections::{BTreeMap, BTreeSet},
    env,
    ffi::OsStr,
    path::{self, Path},
    process::{Command, Stdio},
};

/// Variables that change what programs do, although a dashboard does not name them.
const ALWAYS_KEPT: &[&str] = &[
    "PATH",
    "LANG",
    "LANGUAGE",
    "TZ",
    "PYTHONPATH",
    "VIRTUAL_ENV",
    "LD_LIBRARY_PATH",
    "SSL_CERT_FILE",
    "SSL_CERT_DIR",
    "XDG_CONFIG_HOME",
    "XDG_DATA_HOME",
    "XDG_CACHE_HOME",
    "HTTP_PROXY",
    "HTTPS_PROXY",
    "ALL_PROXY",
    "NO_PROXY",
    "http_proxy",
    "https_proxy",
    "all_proxy",
    "no_proxy",
];
/// Variables that the system gives to a service.
const GIVEN: &[&str] =
    &["HOME", "USER", "LOGNAME", "SHELL", "XDG_RUNTIME_DIR", "DBUS_SESSION_BUS_ADDRESS", "TMPDIR"];
/// Variables that mean nothing once this terminal has gone.
const FLEETING: &[&str] = &["_", "PWD", "OLDPWD", "SHLVL", "TERM", "SSH_AUTH_SOCK"];

/// Everything in a plan is text without control characters, so that every manager can write it down.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Plan {
    /// The program that is `lcdbridge`.
    pub program: String,
    /// What that program needs before the command, if it is an interpreter.
    pub prelude: Vec<String>,
    /// The dashboard's absolute path, or `None` for the built-in one.
    pub file: Option<String>,
    pub device: Option<String>,
    pub display: Option<DisplayNumber>,
    /// More options for `monitor`.
    pub options: Vec<String>,
    pub folder: String,
    pub variables: BTreeMap<String, String>,
}

impl Plan {
    pub fn seat(&self) -> Seat {
        Seat::of(self.display)
    }

    /// Opens its bridge, with its display chosen.
    pub fn open(&self) -> Result<Bridge, lcdbridge::Error> {
        let mut bridge = self.device.as_deref().map_or_else(Bridge::open, Bridge::open_device)?;
        bridge.choose_display(self.display)?;
        Ok(bridge)
    }

    /// The arguments before any command, which choose its bridge and its display.
    pub fn leading_arguments(&self) -> impl Iterator<Item = String> {
        let device = self.device.iter().map(|device| format!("--device={device}"));
        let display = self.display.map(|_| format!("--display={}", self.seat().number()));
        self.prelude.iter().cloned().chain(device).chain(display)
    }

    /// The arguments that show the dashboard.
    pub fn arguments(&self) -> Vec<String> {
        let monitor = ["monitor", "--wait"].map(String::from);
        let options = self.options.iter().filter(|option| *option != "--wait").cloned();
        self.leading_arguments().chain(monitor).chain(self.file.clone()).chain(options).collect()
    }

    /// The program, with no arguments yet, in the surroundings that the service has.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        // Windows gives the service all of the user's lasting variables, and programs need many of them.
        if cfg!(unix) {
            command.env_clear();
            command.envs(GIVEN.iter().filter_map(|name| Some((name, env::var_os(name)?))));
        }
        if Path::new(&self.folder).is_dir() {
            command.current_dir(&self.folder);
        }
        command.envs(&self.variables).stdin(Stdio::null());
        command
    }
}

/// A word as a plan holds it.
pub fn text(word: impl AsRef<OsStr>) -> Result<String> {
    let word = word.as_ref();
    let text = word.to_str().filter(|text| !text.contains(char::is_control));
    text.map(String::from).with_context(|| {
        format!("a service cannot use {word:?}, which has a control character or is not UTF-8; rename it")
    })
}

/// A path as a plan holds it. Links are left as they are, since they may be pointed elsewhere later.
pub fn absolute(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    text(path::absolute(path).with_context(|| format!("cannot find {}", path.display()))?)
}

/// The variables to keep: the usual ones, those that the dashboard mentions, and those asked for.
pub fn kept_variables(
    present: impl IntoIterator<Item = (String, String)>,
    dashboard: &str,
    asked: &[String],
) -> Result<BTreeMap<String, String>> {
    let is_in_name = |each: char| each.is_ascii_alphanumeric() || each == '_';
    let words: BTreeSet<_> = dashboard.split(|each| !is_in_name(each)).collect();
    let is_wanted = |name: &str| {
        let is_usual = ALWAYS_KEPT.contains(&name) || name.starts_with("LC_");
        let is_mentioned =
            words.contains(name) && !GIVEN.contains(&name) && !FLEETING.contains(&name);
        is_usual || is_mentioned || asked.iter().any(|asked| asked == name)
    };
    let is_name = |name: &str| {
        name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_in_name)
    };
    let kept: BTreeMap<_, _> =
        present.into_iter().filter(|(name, _)| is_name(name) && is_wanted(name)).collect();
    for name in asked {
        ensure!(
            kept.contains_key(name),
            "no variable {name:?} is set; export it, and give --env only its name"
        );
    }
    for (name, value) in &kept {
        let is_plain = !value.contains(|each: char| each.is_control() && !"\n\t".contains(each));
        ensure!(
            is_plain,
            "a service cannot keep {name}, which holds a control character; unset it"
        );
    }
    Ok(kept)
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// A plan with every character that some manager gives a meaning to.
    pub fn awkward() -> Plan {
        Plan {
            program: "/home/a b/100%/$bin/lcdbridge".into(),
            file: Some(r#"/home/a b/50% "$HOME" <&> \ é.toml"#.into()),
            device: Some("desk".into()),
            folder: "/home/a b/100%".into(),
            variables: [("TOKEN".into(), "a\"b\\c$d`e%f<\ng".into())].into(),
            ..Plan::default()
        }
    }

    fn kept(dashboard: &str, asked: &[&str]) -> Result<Vec<String>> {
        let present = ["PATH", "LC_TIME", "HOME", "PWD", "TOKEN", "TOKEN_2", "OTHER"];
        let asked: Vec<_> = asked.iter().map(|name| name.to_string()).collect();
        let present = present.map(|name| (name.into(), "x".into()));
        Ok(kept_variables(present, dashboard, &asked)?.into_keys().collect())
    }

    #[test]
    fn a_variable_that_nothing_names_is_not_written_down() {
        let dashboard = "token = { env = \"TOKEN\" }\ncommand = 'ls $HOME $PWD'";
        assert_eq!(kept(dashboard, &[]).unwrap(), ["LC_TIME", "PATH", "TOKEN"]);
        assert_eq!(kept("", &["OTHER"]).unwrap(), ["LC_TIME", "OTHER", "PATH"]);
    }

    #[test]
    fn asking_for_a_variable_that_is_not_set_is_an_error() {
        assert!(kept("", &["ABSENT"]).unwrap_err().to_string().contains("ABSENT"));
    }

    #[test]
    fn a_line_end_cannot_reach_a_definition() {
        assert!(text("a\nExecStartPre=b").is_err());
    }
}
