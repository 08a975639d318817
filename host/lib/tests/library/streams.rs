//! Bridges behind plain readers and writers, and things that only seem to be bridges.

use lcdbridge::{
    Bridge, Error, Transport,
    sim::{Cable, Rig},
};
use std::{
    io::{self, Read, Write},
    sync::mpsc,
    thread,
    time::Duration,
};

#[test]
fn any_byte_stream_will_do_and_its_end_is_a_lost_link() {
    let ((mut requests, to_bridge), (from_bridge, mut replies)) =
        (io::pipe().unwrap(), io::pipe().unwrap());
    let cable = Cable::simulate(&"16x2".parse().unwrap());
    let mut far_end = cable.clone();
    thread::spawn(move || {
        let mut buffer = [0; 1024];
        while far_end.rig().module().glass().codes()[0][0] != b'P' {
            let length = requests.read(&mut buffer).unwrap();
            far_end.send(&buffer[..length]).unwrap();
            far_end.sleep(Duration::from_millis(100));
            replies.write_all(&far_end.receive(Duration::ZERO).unwrap()).unwrap();
        }
    });
    let mut bridge = Bridge::over_stream(from_bridge, to_bridge).unwrap();
    bridge.write("Piped").unwrap();
    assert_eq!(cable.rig().module().glass().codes()[0][..5], *b"Piped");
    assert!(matches!(bridge.clear(), Err(Error::LinkLost(_))));
}

/// Sends back what it gets, as a modem or a port that is not yet raw does.
struct Echo(Vec<u8>, Duration);

impl Transport for Echo {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.extend(bytes);
        Ok(())
    }
    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        self.1 += limit;
        assert!(self.1 < Duration::from_secs(2), "the error must come within two seconds");
        Ok(std::mem::take(&mut self.0))
    }
    fn now(&self) -> Duration {
        self.1
    }
}

#[test]
fn an_echo_is_not_taken_for_a_bridge() {
    assert!(matches!(Bridge::over(Echo(Vec::new(), Duration::ZERO)), Err(Error::NotABridge(_))));
}

/// A cable that counts the requests that it carries.
struct Counting(Cable, mpsc::Sender<()>);

impl Transport for Counting {
    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.1.send(()).unwrap();
        self.0.send(bytes)
    }

    fn receive(&mut self, limit: Duration) -> io::Result<Vec<u8>> {
        self.0.receive(limit)
    }

    fn now(&self) -> Duration {
        self.0.now()
    }
}

#[test]
fn a_shared_bridge_needs_one_request_for_a_screen_until_another_program_comes() {
    let cable = Cable::simulate(&"8x2".parse().unwrap());
    let (sender, requests) = mpsc::channel();
    let mut bridge = Bridge::over(Counting(cable.clone(), sender)).unwrap().shared();
    let mut requests_for = |text: &str| {
        let mut screen = bridge.screen().transparent();
        screen.put((0, 0), text);
        requests.try_iter().count();
        bridge.present(&screen).unwrap();
        requests.try_iter().count()
    };
    requests_for("one");
    assert_eq!(requests_for("two"), 1);
    Bridge::over(cable.clone()).unwrap().write("other\nprogram").unwrap();
    assert!(requests_for("two") > 1);
    assert_eq!(requests_for("two"), 1);
    assert_eq!(Bridge::over(cable).unwrap().read().unwrap().text, ["twoer   ", "program "]);
}
