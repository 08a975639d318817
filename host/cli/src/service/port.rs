//! The right to a bridge's ports on Linux, which a udev rule gives.

use super::programs::{self, as_root, for_shell, output};
use anyhow::{Context, Result, ensure};
use lcdbridge_protocol::usb::{PRODUCT_ID, VENDOR_ID};
use std::{env, ffi::OsString, process::Command};

/// This follows the packages' own `70-lcdbridge.rules`, and does not hide it.
pub const OWNER_RULE_PATH: &str = "/etc/udev/rules.d/71-lcdbridge-owner.rules";
const END: &str = "\nLABEL=\"lcdbridge_end\"";

/// The rule that the packages bring, for the USB id that this build has.
pub fn udev_rule() -> String {
    include_str!("70-lcdbridge.rules")
        .replace(r#"Vendor}=="1209""#, &format!(r#"Vendor}}=="{VENDOR_ID:04x}""#))
        .replace(r#"Product}=="0001""#, &format!(r#"Product}}=="{PRODUCT_ID:04x}""#))
}

/// The user who is to own the ports.
pub struct Owner {
    pub name: String,
    id: u32,
}

impl Owner {
    /// The named user, or else whoever typed the command.
    pub fn find(name: Option<&str>) -> Result<Self> {
        ensure!(
            cfg!(target_os = "linux"),
            "only Linux needs a rule; here the port is yours already"
        );
        let behind_sudo = env::var("SUDO_USER").ok().filter(|_| programs::is_root());
        let name = name.map(String::from).or(behind_sudo).map_or_else(programs::user_name, Ok)?;
        let id = output(Command::new("id").args(["-u", "--", &name]))
            .ok()
            .and_then(|id| id.parse().ok());
        Ok(Self { id: id.with_context(|| format!("this computer has no user {name:?}"))?, name })
    }

    /// The packages' rule, and a line that hands the ports to this user.
    ///
    /// Joining a group would take a new login, and the desktop's grant lasts only while one sits there.
    pub fn rule(&self) -> String {
        let line = format!(
            "# One user has the ports at all times. OWNER= would do, but newer udevs want a system user there.\n\
             RUN+=\"/bin/chown {} $devnode\"\n",
            self.id
        );
        udev_rule().replace(END, &(line + END))
    }

    /// Installs the rule, through sudo if need be, and applies it to the bridges that are attached.
    pub fn allow(&self, launcher: &[OsString]) -> Result<()> {
        programs::write_as_root(OWNER_RULE_PATH, &self.rule()).with_context(|| {
            format!("the rule needs root; have root run `{}`", self.command_for_root(launcher))
        })?;
        let apply = "udevadm control --reload && udevadm trigger --subsystem-match=tty \
                     --subsystem-match=usb && udevadm settle --timeout=30";
        output(as_root("sh").args(["-c", apply])).map(drop).with_context(|| {
            format!("{OWNER_RULE_PATH} was written, but udev did not take it; restart the computer")
        })
    }

    /// The one command that does the same. Root's PATH may lack the program, so it has the whole path.
    fn command_for_root(&self, launcher: &[OsString]) -> String {
        let words = launcher.iter().map(|word| for_shell(&word.to_string_lossy()));
        format!(
            "{} service allow-port {}",
            words.collect::<Vec<_>>().join(" "),
            for_shell(&self.name)
        )
    }
}

/// Whether this user would be refused a port with nobody logged in. One that is not there is not refused.
#[cfg(target_os = "linux")]
pub fn is_refused_at_boot(port: &str) -> bool {
    use rustix::process::{getegid, geteuid, getgroups};
    use std::os::unix::fs::MetadataExt;
    let Ok(node) = std::fs::metadata(port) else { return false };
    let mut groups = getgroups().unwrap_or_default().into_iter().chain([getegid()]);
    // A desktop's grant is in an access list, and so does not count here.
    let needed = if node.uid() == geteuid().as_raw() {
        0o600
    } else if groups.any(|group| group.as_raw() == node.gid()) {
        0o060
    } else {
        0o006
    };
    !programs::is_root() && node.mode() & needed != needed
}

/// Other systems give serial ports to every user.
#[cfg(not(target_os = "linux"))]
pub fn is_refused_at_boot(_: &str) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_owner_gets_only_a_bridges_serial_ports() {
        let rule = Owner { name: "ann".into(), id: 1234 }.rule();
        let place = |text| rule.find(text).unwrap();
        let grant = place("\nRUN+=\"/bin/chown 1234 $devnode\"\n");
        assert!(place("SUBSYSTEM!=\"tty\", GOTO") < grant && grant < place(END));
    }
}
