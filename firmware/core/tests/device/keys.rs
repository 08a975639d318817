//! Buttons, an encoder and the plate's keys, all with contacts that bounce.

use crate::desk::{Desk, TestRig, ms};
use lcdbridge::{
    Bridge,
    Key::{self, Down, Left, Right, Select, Up},
    KeyInput,
};
use lcdbridge_protocol::usb::Port;
use lcdbridge_sim::{Rig, Simulator};

on_both!(each_press_reaches_each_program_once, the_text_port_sends_keys_or_is_polled);
on_simulator!(
    a_hundred_presses_between_two_polls_are_kept,
    a_glitch_is_no_press,
    a_half_step_encoder_has_two_detents_to_a_cycle
);

fn press<C: TestRig>(desk: &Desk<C>, keys: &[Key]) {
    keys.iter().for_each(|&key| assert!(desk.rig().press(key)));
}

fn each_press_reaches_each_program_once<C: TestRig>() {
    for (spec, keys) in [
        ("keys=buttons", &[Select, Down, Down, Up, Left][..]),
        ("keys=encoder", &[Down, Down, Up, Select, Left]),
        ("via=pcf8574,keys=encoder", &[Up, Up, Down, Select]),
        ("via=rgb-plate", &[Up, Down, Left, Right, Select]),
    ] {
        let mut desk = Desk::<C>::new(&format!("16x2,{spec}"));
        desk.wait(20);
        press(&desk, &keys[..1]);
        assert_eq!(desk.bridge.keys().unwrap(), [], "a new program gets no old presses");
        desk.bridge = desk.bridge.shared();
        let mut other = Bridge::over(desk.cable.clone()).unwrap().shared();
        other.keys().unwrap();
        press(&desk, keys);
        assert_eq!(desk.rig().receive(Port::Command), b"", "nothing is sent unasked");
        assert_eq!(desk.bridge.keys().unwrap(), keys, "{spec}");
        assert_eq!(other.next_key(ms(100)).unwrap(), Some(keys[0]));
        assert_eq!(other.keys().unwrap(), keys[1..]);
        assert_eq!(other.next_key(ms(50)).unwrap(), None);
        assert!(other.status().unwrap().has_keys);
        desk.assert_no_violation();
    }
}

fn the_text_port_sends_keys_or_is_polled<C: TestRig>() {
    let desk = Desk::<C>::new("16x2,via=rgb-plate");
    press(&desk, Key::ALL);
    assert_eq!(desk.rig().receive(Port::Text), b"ABCDE");
    desk.send(Port::Text, b"\xFE\x4F");
    press(&desk, &[Down, Select]);
    desk.send(Port::Text, b"\xFE\x26\xFE\x26\xFE\x26");
    assert_eq!(desk.rig().receive(Port::Text), [0x80 | b'B', b'E', 0]);
    press(&desk, &[Up]);
    desk.send(Port::Text, b"\xFE\x45\xFE\x26");
    assert_eq!(desk.rig().receive(Port::Text), [0]);
}

fn a_hundred_presses_between_two_polls_are_kept() {
    let mut desk = Desk::<Simulator>::new("16x2,keys=encoder");
    desk.wait(20);
    desk.bridge.keys().unwrap();
    let keys: Vec<_> = (0..100).map(|press| if press % 3 == 0 { Up } else { Down }).collect();
    press(&desk, &keys);
    assert_eq!(desk.bridge.keys().unwrap(), keys);
}

fn keys_from(input: KeyInput, contacts: &[(u8, u64)]) -> Vec<Key> {
    let mut desk = Desk::<Simulator>::new("16x2");
    let mut options = desk.bridge.options().unwrap();
    options.keys = input;
    desk.bridge.set_options(&options).unwrap();
    desk.wait(20);
    desk.bridge.keys().unwrap();
    for &(closed, millis) in contacts {
        desk.rig().module().set_contacts(closed);
        desk.wait(millis);
    }
    desk.bridge.keys().unwrap()
}

fn a_glitch_is_no_press() {
    assert_eq!(keys_from(KeyInput::Buttons, &[(1, 8), (0, 30)]), []);
    assert_eq!(keys_from(KeyInput::Buttons, &[(1, 500), (0, 8), (1, 500)]), [Select]);
    assert_eq!(keys_from(KeyInput::Encoder, &[(1, 3), (3, 3), (1, 3), (0, 3)]), []);
    assert_eq!(keys_from(KeyInput::Off, &[(1, 50), (0, 50)]), []);
}

fn a_half_step_encoder_has_two_detents_to_a_cycle() {
    let turns = [1, 3, 2, 0, 2, 3].map(|closed| (closed, 3));
    assert_eq!(keys_from(KeyInput::HalfStepEncoder, &turns), [Down, Down, Up]);
}
