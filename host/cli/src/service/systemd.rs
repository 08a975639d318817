//! Linux: a unit of the user's own systemd, which lingers so that it starts at boot.
//!
//! Root gets a system unit. So does a user who has no systemd of their own, as on DietPi; that unit
//! still runs as the user. Neither has a sandbox, since the sources must see what they see by hand.

use super::{
    Definition, MESSAGES, Manager, Plan, Seat, Start, State, home, plan,
    programs::{self, as_root, for_shell, output},
    remove_file, write_private,
};
use crate::prose::say;
use anyhow::{Context, Result, ensure};
use std::{env, path::Path, process::Command};

/// The unit that comes in the .deb and the archive.
const PACKAGED_UNIT: &str = "lcdbridge-monitor";
const VARIABLES_FILE: &str = "service.env";

#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    User,
    System,
}

/// The unit for one seat.
pub struct Unit {
    pub scope: Scope,
    pub seat: Seat,
}

fn is_booted() -> bool {
    Path::new("/run/systemd/system").is_dir()
}

pub fn needs_system_unit() -> bool {
    programs::is_root()
        || is_booted() && output(&mut Scope::User.ask(&["show-environment"])).is_err()
}

/// Whether the user's systemd starts at boot, and stays after the last logout.
fn lingers(user: &str) -> bool {
    Path::new("/var/lib/systemd/linger").join(user).exists()
}

/// Asks for lingering. `state` reports it if this fails.
fn linger(user: &str) {
    let words = ["--no-ask-password", "enable-linger", user];
    if !lingers(user) && output(Command::new("loginctl").args(words)).is_err() {
        say(
            "Starting with nobody logged in needs root's consent, so sudo may ask for your password.",
        );
        drop(output(as_root("loginctl").args(words)));
    }
}

impl Scope {
    /// A systemctl command that changes nothing.
    fn ask(self, words: &[&str]) -> Command {
        let mut command = Command::new("systemctl");
        if self == Self::User {
            command.arg("--user");
            // `su` and cron leave this out, although the user's systemd may be running.
            if let (None, Some(id)) = (env::var_os("XDG_RUNTIME_DIR"), programs::user_id()) {
                command.env("XDG_RUNTIME_DIR", format!("/run/user/{id}"));
            }
        }
        command.args(words);
        command
    }

    fn order(self, words: &[&str]) -> Result<()> {
        match self {
            Self::User => output(&mut self.ask(words)).map(drop),
            Self::System => output(as_root("systemctl").args(words)).map(drop),
        }
    }
}

impl Unit {
    fn name(&self) -> String {
        self.seat.name("lcdbridge-dashboard") + ".service"
    }

    fn path(&self) -> Result<String> {
        match self.scope {
            Scope::User => plan::text(home()?.join(".config/systemd/user").join(self.name())),
            Scope::System => Ok(format!("/etc/systemd/system/{}", self.name())),
        }
    }

    fn text(&self, plan: &Plan, user: &str, variables_file: &str) -> String {
        // systemd refuses some characters in a program's own path, but not in an argument.
        let program = match plan.program.contains(['"', '\'', '\\', '$']) {
            true => format!("/usr/bin/env {}", quoted(&plan.program)),
            false => quoted(&plan.program),
        };
        let arguments: Vec<_> = plan.arguments().iter().map(|word| quoted(word)).collect();
        let (user, target) = match self.scope {
            Scope::User => (String::new(), "default.target"),
            Scope::System => (format!("User={user}\n"), "multi-user.target"),
        };
        // The file's name is a pattern. The slash after the folder protects a space or backslash at its end.
        let variables_file = escaped(variables_file, r"\*?[").replace('%', "%%");
        let folder = plan.folder.trim_end_matches('/').replace('%', "%%");
        format!(
            "# {install} wrote this, and {remove} takes it away.\n\
             [Unit]\n\
             Description=A dashboard on an lcdbridge display\n\
             StartLimitIntervalSec=0\n\n\
             [Service]\n\
             {user}\
             ExecStart={program} {arguments}\n\
             WorkingDirectory=-{folder}/\n\
             EnvironmentFile=-{variables_file}\n\
             SyslogIdentifier=lcdbridge\n\
             KillMode=mixed\n\
             Restart=on-failure\n\
             RestartSec=5\n\n\
             [Install]\n\
             WantedBy={target}\n",
            arguments = arguments.join(" "),
            install = self.seat.command("install"),
            remove = self.seat.command("remove")
        )
    }
}

/// Text with a backslash before each of the `special` characters.
fn escaped(text: &str, special: &str) -> String {
    text.chars()
        .flat_map(|each| special.contains(each).then_some('\\').into_iter().chain([each]))
        .collect()
}

/// One word of a command line, by the rules in systemd.service(5).
fn quoted(word: &str) -> String {
    let is_plain = |each: char| each.is_ascii_alphanumeric() || "/._-=,".contains(each);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.into();
    }
    format!("\"{}\"", escaped(word, "\\\"").replace('%', "%%").replace('$', "$$"))
}

/// The variables, by the rules for `EnvironmentFile` in systemd.exec(5). Any user may read a unit's own.
fn variables(plan: &Plan) -> String {
    let line = |(name, value): (_, &String)| format!("{name}=\"{}\"\n", escaped(value, "\\\"$`"));
    plan.variables.iter().map(line).collect()
}

impl Manager for Unit {
    fn definition(&self, plan: &Plan) -> Result<Definition> {
        let user = if self.scope == Scope::System { programs::user_name()? } else { String::new() };
        let text = self.text(plan, &user, &plan::text(self.seat.file(VARIABLES_FILE)?)?);
        Ok(Definition { place: self.path()?, text })
    }

    fn require(&self, plan: &Plan) -> Result<()> {
        let words = [plan.program.clone()].into_iter().chain(plan.arguments());
        ensure!(
            is_booted(),
            "this computer does not run systemd; have its own init system, or an @reboot line in \
             your crontab, start this command:\n  {}",
            words.map(|word| for_shell(&word)).collect::<Vec<_>>().join(" ")
        );
        Ok(())
    }

    fn install(&self, plan: &Plan) -> Result<Vec<String>> {
        let (Definition { place, text }, variables_file) =
            (self.definition(plan)?, self.seat.file(VARIABLES_FILE)?);
        match self.scope {
            Scope::User => {
                write_private(Path::new(&place), &text)?;
                linger(&programs::user_name()?);
            }
            Scope::System => programs::write_as_root(&place, &text).context(
                "you have no systemd of your own here, and a system unit needs root; \
                 log in directly and not through `su`, or get the right to use sudo",
            )?,
        }
        write_private(&variables_file, &variables(plan))?;
        self.scope.order(&["daemon-reload"])?;
        self.scope.order(&["enable", &self.name()])?;
        self.scope.order(&["restart", &self.name()])?;
        Ok(vec![place, variables_file.display().to_string()])
    }

    fn remove(&self) -> Result<Vec<String>> {
        let (place, mut removed) = (self.path()?, Vec::new());
        if Path::new(&place).exists() {
            self.scope.order(&["disable", "--now", &self.name()])?;
            match self.scope {
                Scope::User => remove_file(Path::new(&place)).map(drop)?,
                Scope::System => output(as_root("rm").arg(&place)).map(drop)?,
            }
            self.scope.order(&["daemon-reload"])?;
            removed.push(place);
        } else {
            // It may be running although its unit was deleted by hand.
            drop(self.scope.order(&["stop", &self.name()]));
        }
        removed.extend(remove_file(&self.seat.file(VARIABLES_FILE)?)?);
        Ok(removed)
    }

    fn state(&self) -> Result<State> {
        let shown = output(&mut self.scope.ask(&[
            "show",
            "--property=SubState,UnitFileState",
            &self.name(),
        ]))?;
        let has = |property: &str| shown.lines().any(|line| line == property);
        let (user, mut problems) = (programs::user_name()?, Vec::new());
        let start = if !has("UnitFileState=enabled") {
            Start::Never
        } else if self.scope == Scope::System || lingers(&user) {
            Start::Boot
        } else {
            problems.push(format!(
                "It runs only while you are logged in. To change that, have root run `loginctl enable-linger {}`.",
                for_shell(&user)
            ));
            Start::Login
        };
        if self.seat == Seat::default()
            && output(&mut Scope::System.ask(&["is-active", PACKAGED_UNIT])).is_ok()
        {
            problems.push(format!(
                "The packaged unit draws a dashboard too. Unless it has another display, stop it \
                 with `sudo systemctl disable --now {PACKAGED_UNIT}`."
            ));
        }
        Ok(State { is_running: has("SubState=running"), start, problems })
    }

    fn messages(&self) -> Vec<String> {
        let mut journal = Command::new("journalctl");
        journal.args([
            "--quiet",
            "--no-pager",
            "--no-hostname",
            "--boot",
            &format!("--lines={MESSAGES}"),
        ]);
        journal.arg(match self.scope {
            Scope::User => format!("_SYSTEMD_USER_UNIT={}", self.name()),
            Scope::System => format!("_SYSTEMD_UNIT={}", self.name()),
        });
        output(&mut journal).unwrap_or_default().lines().map(String::from).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::plan::tests::awkward;

    #[test]
    fn a_unit_takes_every_character_as_text() {
        let unit = Unit { scope: Scope::User, seat: Seat::default() }.text(
            &awkward(),
            "ann",
            "/home/[a] 1%/service.env",
        );
        for line in [
            r#"ExecStart=/usr/bin/env "/home/a b/100%%/$$bin/lcdbridge" --device=desk monitor --wait "/home/a b/50%% \"$$HOME\" <&> \\ é.toml""#,
            "WorkingDirectory=-/home/a b/100%%/",
            r"EnvironmentFile=-/home/\[a] 1%%/service.env",
            "WantedBy=default.target",
        ] {
            assert!(unit.lines().any(|found| found == line), "{unit} lacks {line}");
        }
        assert_eq!(variables(&awkward()), "TOKEN=\"a\\\"b\\\\c\\$d\\`e%f<\ng\"\n");
    }

    #[test]
    fn a_system_unit_runs_as_its_installer() {
        let unit =
            Unit { scope: Scope::System, seat: Seat::default() }.text(&awkward(), "ann", "/e");
        assert!(unit.contains("\nUser=ann\n") && unit.ends_with("WantedBy=multi-user.target\n"));
    }
}
