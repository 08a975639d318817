//! `url`.

use super::{
    Monitor, assert_fails,
    certificates::Certificates,
    check_in, page,
    server::{SILENCE, Server, redirect, reply},
    sources_in,
};
use crate::served::eventually;
use std::fs;

#[test]
fn each_failure_takes_the_value_away_and_the_next_reply_brings_one() {
    let certificates = Certificates::new();
    let ca = format!("ca = '{}'", certificates.pair("ca")[0].display());
    for (server, ca) in [(Server::plain(), ""), (Server::with_tls(&certificates, "good"), &ca)] {
        let source = format!("[source.job]\nurl = '{}/job'\n{ca}\njson = true\n", server.url);
        let file = format!("{source}every = '50ms'\ntimeout = '2s'\n{}", page(&["<{{ job.n }}>"]));
        server.set("/job", reply(200, r#"{"n": 0}"#));
        let monitor = Monitor::start(&file);
        let failures = [
            (reply(500, r#"{"n": 99}"#), "answers 500 Internal Server Error"),
            (reply(404, ""), "answers 404 Not Found"),
            (SILENCE.into(), "longer than its timeout of 2s"),
            (reply(200, &" ".repeat(65 * 1024)), "more than 64 KiB"),
            (
                "HTTP/1.1 200 OK\r\nContent-Length: 50\r\n\r\n{\"n\": 9}".into(),
                "closed the connection",
            ),
            ("SSH-2.0-OpenSSH\r\n".into(), "does not answer in HTTP"),
            (
                reply(200, "{}").replace("X\r", "X\r\nContent-Encoding: gzip\r"),
                "compresses its reply",
            ),
            (reply(200, "<html>"), "gives no JSON"),
            (redirect("/job"), "redirects more than 5 times"),
        ];
        for (number, (failure, cause)) in failures.into_iter().enumerate() {
            server.set("/job", reply(200, &format!(r#"{{"n": {number}}}"#)));
            monitor.expect_row(&format!("<{number}>"));
            server.set("/job", failure);
            monitor.expect_row("<-->");
            monitor.expect_note(cause);
        }
    }
}

#[test]
fn a_reply_may_come_in_chunks_or_end_with_its_connection() {
    let certificates = Certificates::new();
    let server = Server::with_tls(&certificates, "good");
    server.set(
        "/a",
        "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n21\r\n2\r\n.5\r\n0\r\n\r\n",
    );
    server.set("/b", "HTTP/1.0 200 OK\r\n\r\nKöln\n");
    server.set("/c", format!("HTTP/1.0 200 OK\r\n\r\n{}", "x".repeat(1 << 20)));
    let source =
        |name| format!("source.{name} = {{ url = '{}/{name}', ca = 'ca.pem' }}\n", server.url);
    let sources = sources_in(certificates.0.path(), &["a", "b", "c"].map(source).concat());
    assert_eq!((&sources["a"]["value"], &sources["b"]["value"]), (&21.5.into(), &"Köln".into()));
    assert_fails(&sources["c"], "more than 64 KiB");
}

#[test]
fn certificates_are_checked() {
    let certificates = Certificates::new();
    let cases = [
        ("good", "ca.pem", None),
        ("own", "own.pem", None),
        ("good", "", Some("trusted")),
        ("own", "", Some("trusted")),
        ("good", "own.pem", Some("no trusted authority")),
        ("own", "ca.pem", Some("no trusted authority")),
        ("expired", "ca.pem", Some("has expired")),
        ("own-expired", "own-expired.pem", Some("has expired")),
        ("misnamed", "ca.pem", Some("for another name")),
        ("own-misnamed", "own-misnamed.pem", Some("for another name")),
        ("good", "good.key", Some("holds no certificate")),
        ("good", "none.pem", Some("cannot read the ca")),
    ];
    for (shown, ca, failure) in cases {
        let server = Server::with_tls(&certificates, shown);
        server.set("/", reply(200, "7"));
        let ca = if ca.is_empty() { String::new() } else { format!("ca = '{ca}'") };
        let sources =
            sources_in(certificates.0.path(), &format!("[source.s]\nurl = '{}'\n{ca}", server.url));
        match failure {
            Some(words) => assert_fails(&sources["s"], words),
            None => assert_eq!(sources["s"]["value"], 7, "{sources}"),
        }
        assert_eq!(server.requests().len(), usize::from(failure.is_none()));
    }
}

#[test]
fn secrets_are_sent_but_never_shown() {
    let (server, folder) = (Server::plain(), tempfile::tempdir().unwrap());
    fs::write(folder.path().join("key"), "\u{feff}from-the-file\r\n").unwrap();
    let secrets =
        ["from-the-file", "from-the-variable", "from-the-text", "in-the-query", "in-the-login"];
    for (path, status) in [("/echo", 200), ("/broken", 200), ("/refused", 403)] {
        server.set(path, reply(status, &secrets.join(" ")));
    }
    let source = |name: &str| {
        let start = server.url.replace("//", "//me:in-the-login@");
        format!(
            "[source.{name}]\nurl = '{start}/{name}?api_key=in-the-query'\njson = {}\n\
             headers = {{ A = {{ file = 'key' }}, B = {{ env = 'TEST_SECRET' }}, X-Api-Key = 'from-the-text' }}\n",
            name == "broken"
        )
    };
    let file = ["echo", "broken", "refused"].map(source).concat() + &page(&["{{ echo.x }}"]);
    let run = check_in(folder.path(), &["--verbose"], &file);
    assert!(
        run.stdout.contains("*** *** *** *** ***") && run.stdout.contains("403"),
        "{}{}",
        run.stdout,
        run.stderr
    );
    assert!(
        secrets.iter().all(|secret| !run.stdout.contains(secret) && !run.stderr.contains(secret))
    );
    // The last is `me:in-the-login` in Base64, as `base64` gives it.
    let sent = [
        "a: from-the-file\r",
        "b: from-the-variable\r",
        "x-api-key: from-the-text\r",
        "=in-the-query ",
        "basic bwu6aw4tdghllwxvz2lu\r",
    ];
    assert!(
        sent.iter().all(|words| server.requests()[0].contains(words)),
        "{:?}",
        server.requests()
    );

    let lacking = format!("[source.s]\nurl = '{}'\nheaders.A.env = 'TEST_UNSET'", server.url);
    assert_fails(&sources_in(folder.path(), &lacking)["s"], "TEST_UNSET is not set");
}

#[test]
fn a_redirect_takes_no_secret_to_another_server_nor_out_of_tls() {
    let certificates = Certificates::new();
    let (first, other) = (Server::plain(), Server::plain());
    let guarded = Server::with_tls(&certificates, "good");
    first.set("/near", redirect("value"));
    first.set("/value", reply(200, "1"));
    first.set("/far", redirect(&format!("{}/on", other.url)));
    first.set("/leaky", redirect(&format!("{}/on?token=in-the-query", other.url)));
    other.set("/on", redirect("/value"));
    other.set("/value", reply(200, "2"));
    guarded.set("/down", redirect(&format!("{}/value", other.url)));
    let source = |(name, server, more): (&str, &Server, &str)| {
        let url = format!("{}/{name}?token=in-the-query", server.url.replace("//", "//me:word@"));
        format!("[source.{name}]\nurl = '{url}'\nheaders.X-Own = 'mine'\n{more}\n")
    };
    let all = [
        ("near", &first, ""),
        ("far", &first, ""),
        ("leaky", &first, ""),
        ("down", &guarded, "ca = 'ca.pem'"),
    ];
    let sources = sources_in(certificates.0.path(), &all.map(source).concat());
    assert_eq!([&sources["near"]["value"], &sources["far"]["value"]], [1, 2]);
    assert_fails(&sources["leaky"], "with a secret in the address");
    assert_fails(&sources["down"], "from HTTPS to plain HTTP");
    assert!(
        first
            .requests()
            .iter()
            .all(|it| it.contains("x-own: mine") && it.contains("authorization"))
    );
    assert_eq!(other.requests().len(), 2);
    assert!(
        other.requests().iter().all(|it| !it.contains("mine") && !it.contains("authorization"))
    );
}

#[test]
fn a_server_that_hangs_holds_up_nothing_and_one_that_fails_is_asked_less_often() {
    let (silent, failing, sound) = (Server::plain(), Server::plain(), Server::plain());
    silent.set("/", SILENCE);
    failing.set("/", reply(503, ""));
    let source = |(name, server): (&str, &Server)| {
        format!("source.{name} = {{ url = '{}', every = '100ms', timeout = '1h' }}\n", server.url)
    };
    let sources = [("a", &silent), ("b", &failing), ("c", &sound)].map(source).concat();
    let mut monitor = Monitor::start(&(sources + &page(&["{{ a }} {{ b }} {{ c }}"])));
    for value in ["1", "2"] {
        sound.set("/", reply(200, value));
        monitor.expect_row(&format!("-- -- {value}"));
    }
    assert!(eventually(|| failing.times().len() > 4));
    let times = failing.times();
    assert!((0..4).all(|index| (times[index + 1] - times[index]).as_millis() >= 100 << index));
    assert_eq!(monitor.count_notes("503"), 1);
    monitor.stop();
}
