//! macOS: a launchd agent, which starts when the user logs in.

use super::{
    Definition, Manager, Plan, Seat, Start, State, home, last_messages, plan,
    programs::{self, output},
    remove_file,
    supervisor::wait_until,
    write_private,
};
use anyhow::{Context, Result, ensure};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

pub struct Agent(pub Seat);

/// launchd's name for this user's desktop session.
fn domain() -> String {
    format!("gui/{}", programs::user_id().unwrap_or_default())
}

impl Agent {
    fn label(&self) -> String {
        self.0.name("lcdbridge.dashboard")
    }

    fn plist_path(&self) -> Result<PathBuf> {
        Ok(home()?.join(format!("Library/LaunchAgents/{}.plist", self.label())))
    }

    fn log_path(&self) -> Result<PathBuf> {
        Ok(home()?.join(format!("Library/Logs/{}.log", self.0.name("lcdbridge"))))
    }

    fn launchctl(&self, verb: &str) -> Result<String> {
        output(Command::new("launchctl").arg(verb).arg(format!("{}/{}", domain(), self.label())))
    }

    fn stop(&self) -> Result<()> {
        if self.launchctl("print").is_ok() {
            // This can return, even with a failure, while the agent is still stopping.
            drop(self.launchctl("bootout"));
            let has_stopped = wait_until(|| self.launchctl("print").is_err());
            ensure!(has_stopped, "launchd does not stop {}", self.label());
        }
        Ok(())
    }
}

fn plist(label: &str, plan: &Plan, log: &str) -> String {
    let string = |text: &str| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        format!("<string>{text}</string>")
    };
    let words = [plan.program.clone()].into_iter().chain(plan.arguments());
    let words: String = words.map(|word| format!("    {}\n", string(&word))).collect();
    let variable =
        |(name, value): (_, &String)| format!("    <key>{name}</key>{}\n", string(value));
    let variables: String = plan.variables.iter().map(variable).collect();
    let (folder, log) = (string(&plan.folder), string(log));
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key><string>{label}</string>
  <key>ProgramArguments</key>
  <array>
{words}  </array>
  <key>WorkingDirectory</key>{folder}
  <key>EnvironmentVariables</key>
  <dict>
{variables}  </dict>
  <key>StandardErrorPath</key>{log}
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
</dict>
</plist>
"#
    )
}

impl Manager for Agent {
    fn definition(&self, plan: &Plan) -> Result<Definition> {
        let text = plist(&self.label(), plan, &plan::text(self.log_path()?)?);
        Ok(Definition { place: plan::text(self.plist_path()?)?, text })
    }

    fn require(&self, _: &Plan) -> Result<()> {
        ensure!(!programs::is_root(), "the dashboard runs in your own session; leave out sudo");
        let session = output(Command::new("launchctl").arg("print").arg(domain()));
        session.map(drop).context("you have no desktop session; log in at the Mac's screen first")
    }

    fn install(&self, plan: &Plan) -> Result<Vec<String>> {
        let Definition { place, text } = self.definition(plan)?;
        self.stop()?;
        fs::create_dir_all(home()?.join("Library/Logs"))?;
        remove_file(&self.log_path()?)?;
        write_private(Path::new(&place), &text)?;
        self.launchctl("enable")?;
        output(Command::new("launchctl").arg("bootstrap").arg(domain()).arg(&place))?;
        Ok(vec![place])
    }

    fn remove(&self) -> Result<Vec<String>> {
        self.stop()?;
        Ok(remove_file(&self.plist_path()?)?
            .into_iter()
            .chain(remove_file(&self.log_path()?)?)
            .collect())
    }

    fn state(&self) -> Result<State> {
        let shown = self.launchctl("print").unwrap_or_default();
        Ok(State {
            is_running: shown.lines().any(|line| line.trim() == "state = running"),
            start: if self.plist_path()?.exists() { Start::Login } else { Start::Never },
            problems: Vec::new(),
        })
    }

    fn messages(&self) -> Vec<String> {
        last_messages(self.log_path())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::service::plan::tests::awkward;

    #[test]
    fn an_agent_takes_every_character_as_text() {
        let text = plist("label", &awkward(), "/log");
        assert!(text.contains(r#"<string>/home/a b/50% "$HOME" &lt;&amp;&gt; \ é.toml</string>"#));
        assert!(text.contains("<key>TOKEN</key><string>a\"b\\c$d`e%f&lt;\ng</string>"));
    }
}
