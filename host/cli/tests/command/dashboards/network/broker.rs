//! The real Mosquitto, and its own clients.

use super::certificates::Certificates;
use crate::served::{eventually, signal};
use std::{
    fs::{self, File},
    io::Write,
    net::TcpListener,
    path::Path,
    process::{Child, Command, Stdio},
};

pub const PASSWORD: &str = "correct-horse";

pub struct Broker {
    /// The port that takes anyone, and the one that wants a password and perhaps TLS.
    pub port: u16,
    pub guarded_port: u16,
    folder: tempfile::TempDir,
    child: Option<Child>,
}

/// Records all that is published from its start.
pub struct Listener(Child, tempfile::NamedTempFile);

impl Broker {
    pub fn new() -> Self {
        Self::with_settings("")
    }

    pub fn with_tls(certificates: &Certificates) -> Self {
        let [certificate, key] = certificates.pair("good").map(|path| path.display().to_string());
        Self::with_settings(&format!("certfile {certificate}\nkeyfile {key}\n"))
    }

    /// Another program may take a free port before Mosquitto does.
    fn with_settings(guarded: &str) -> Self {
        let started = (0..5).find_map(|_| {
            let sockets = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
            let [port, guarded_port] = sockets.map(|socket| socket.local_addr().unwrap().port());
            let folder = tempfile::tempdir().unwrap();
            let settings = format!(
                "user root\nper_listener_settings true\n\
                 listener {port} 127.0.0.1\nallow_anonymous true\n\
                 listener {guarded_port} 127.0.0.1\npassword_file passwords\n{guarded}"
            );
            fs::write(folder.path().join("settings"), settings).unwrap();
            let mut add = Command::new("mosquitto_passwd");
            let added =
                add.args(["-b", "-c", "passwords", "desk", PASSWORD]).current_dir(&folder).status();
            assert!(added.expect("install mosquitto").success());
            let mut broker = Self { port, guarded_port, folder, child: None };
            broker.try_start().then_some(broker)
        });
        started.expect("Mosquitto does not start")
    }

    fn try_start(&mut self) -> bool {
        let log = self.folder.path().join("log");
        let program = Some("/usr/sbin/mosquitto").filter(|path| Path::new(path).exists());
        let mut command = Command::new(program.unwrap_or("mosquitto"));
        command
            .args(["-c", "settings"])
            .current_dir(&self.folder)
            .stderr(File::create(&log).unwrap());
        let child = self.child.insert(command.spawn().unwrap());
        let runs = || fs::read_to_string(&log).unwrap().contains(" running");
        eventually(|| runs() || child.try_wait().unwrap().is_some()) && runs()
    }

    /// Starts it again, with nothing retained.
    pub fn start(&mut self) {
        assert!(eventually(|| self.try_start()));
    }

    pub fn kill(&mut self) {
        self.child.take().iter_mut().for_each(|it| _ = it.kill().and_then(|()| it.wait()).unwrap());
    }

    pub fn signal(&self, name: &str) {
        signal(self.child.as_ref().unwrap(), name);
    }

    /// The table for a dashboard.
    pub fn table(&self) -> String {
        format!("[mqtt]\nbroker = 'mqtt://127.0.0.1:{}'\n", self.port)
    }

    pub fn client(&self, program: &str, topic: &str) -> Command {
        let mut command = Command::new(program);
        command.args(["-h", "127.0.0.1", "-p", &self.port.to_string(), "-t", topic]);
        command
    }

    fn send(&self, topic: &str, options: &[&str], input: &str) {
        let mut command = self.client("mosquitto_pub", topic);
        let child = command.args(["-q", "1"]).args(options).stdin(Stdio::piped()).spawn();
        let mut child = child.expect("install mosquitto-clients");
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        assert!(child.wait().unwrap().success());
    }

    pub fn publish(&self, topic: &str, payload: &str) {
        self.send(topic, &[if payload.is_empty() { "-n" } else { "-s" }], payload);
    }

    pub fn retain(&self, topic: &str, payload: &str) {
        self.send(topic, &["-r", "-s"], payload);
    }

    pub fn listen(&self) -> Listener {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut command = self.client("mosquitto_sub", "#");
        let listener =
            Listener(command.arg("-v").stdout(file.reopen().unwrap()).spawn().unwrap(), file);
        assert!(eventually(|| {
            self.publish("ready", "yes");
            !listener.all("ready").is_empty()
        }));
        listener
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.kill();
    }
}

impl Listener {
    /// Each payload of a topic so far.
    pub fn all(&self, topic: &str) -> Vec<String> {
        let text = fs::read_to_string(&self.1).unwrap();
        let payload = |line: &str| {
            Some(line.strip_prefix(topic)?.strip_prefix(' ')?.strip_suffix('\n')?.into())
        };
        text.split_inclusive('\n').filter_map(payload).collect()
    }

    /// Waits until a topic's last payload has these words, and returns it.
    #[track_caller]
    pub fn expect(&self, topic: &str, words: &str) -> String {
        let mut last = None;
        eventually(|| {
            last = self.all(topic).pop().filter(|last| last.contains(words));
            last.is_some()
        });
        last.unwrap_or_else(|| panic!("no {words} last on {topic}: {:?}", self.all(topic)))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}
