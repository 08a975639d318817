//! What the command says to a likely mistake.

use crate::run;

#[test]
fn a_guessed_command_leads_to_the_real_one() {
    for (guess, real) in [
        ("dashboard", "lcdbridge monitor"),
        ("text", "lcdbridge write"),
        ("Show", "lcdbridge write"),
        ("status", "lcdbridge service status"),
        ("install", "lcdbridge service install"),
    ] {
        run(&[guess, "x"]).failed(2, real);
    }
    run(&["wirte"]).failed(2, "'write'");
}

#[test]
fn a_guess_under_service_is_not_taken_for_a_command() {
    run(&["service", "stop"]).failed(2, "lcdbridge service remove");
    run(&["service", "show"]).failed(2, "lcdbridge service status");
}

#[test]
fn a_size_after_sim_gets_a_note_and_stays_text() {
    let stray = run(&["write", "--sim", "16x2", "hi"]);
    assert!(stray.stderr.contains("--sim=16x2"), "{}", stray.stderr);
    assert_eq!(stray.rows()[..2], ["16x2", "hi"]);
    assert_eq!(run(&["write", "--sim", "hi", "16x2"]).succeeded().stderr, "");
}
