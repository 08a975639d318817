//! The image on the emulator: the core's own tests, and what only the image can show.

/// Makes each generic function a test.
macro_rules! on_both {
    ($($name:ident),+ $(,)?) => {
        mod image {
            $(#[test] fn $name() { super::$name::<lcdbridge_emulator::Emulator>() })+
        }
    };
}

/// These run in the core's own suite.
macro_rules! on_simulator {
    ($($name:ident),+ $(,)?) => {
        const _: &[fn()] = &[$($name),+];
    };
}

#[path = "../../../core/tests/device/backpacks.rs"]
mod backpacks;
#[path = "../../../core/tests/device/built_in.rs"]
mod built_in;
#[path = "../../../core/tests/device/desk.rs"]
mod desk;
#[path = "../../../core/tests/device/displays.rs"]
mod displays;
#[path = "../../../core/tests/device/drawing.rs"]
mod drawing;
#[path = "../../../core/tests/device/keys.rs"]
mod keys;
#[path = "../../../core/tests/device/link.rs"]
mod link;
#[path = "../../../core/tests/device/repair.rs"]
mod repair;
#[path = "../../../core/tests/device/settings.rs"]
mod settings;
#[path = "../../../core/tests/device/sharing.rs"]
mod sharing;
#[path = "../../../core/tests/device/text_graphics.rs"]
mod text_graphics;
#[path = "../../../core/tests/device/text_port.rs"]
mod text_port;
#[path = "../../../core/tests/device/timed.rs"]
mod timed;
#[path = "../../../core/tests/device/together.rs"]
mod together;

mod control;
mod flashing;
mod power;
mod resets;
mod usb;

use desk::{TestRig, ms};
use lcdbridge::{Bridge, sim::Cable};
use lcdbridge_emulator::{Board, Emulator, Setup};
use xtask::soak::{self, Way};

impl TestRig for Emulator {
    fn start(spec: &str) -> Cable<Self> {
        xtask::image::boot(Setup::new(Board::Feather, spec.parse().unwrap())).unwrap()
    }
    fn reset(&mut self) {
        self.press_reset();
        self.enumerate(ms(1000)).unwrap();
    }
    fn flash_writes(&mut self) -> usize {
        self.flash_operations()
    }
}

fn setup(board: Board, spec: &str) -> Setup {
    Setup::new(board, spec.parse().unwrap())
}

/// A bridge that has finished starting its module.
fn open(setup: Setup) -> (Cable<Emulator>, Bridge) {
    let cable = xtask::image::boot(setup).unwrap();
    let mut bridge = Bridge::over(cable.clone()).unwrap();
    bridge.info().unwrap();
    (cable, bridge)
}

#[test]
fn a_quick_soak_on_the_image() {
    let runs = [(0, Way::Wired), (2, Way::Wired), (4, Way::Wired), (5, Way::Grounded)];
    assert!(
        runs.map(|(seed, way)| soak::emulated(seed, way).unwrap())
            .iter()
            .any(|time| !time.is_zero())
    );
}

/// On these boards K2 is also E2, and K3 and K4 are data lines.
#[test]
fn a_small_board_gives_keys_the_pins_that_its_module_leaves() {
    use lcdbridge::{Key::*, sim::Rig};
    for board in [Board::Xiao, Board::QtPy] {
        for (spec, free) in [("16x2,via=pcf8574", 4), ("16x2", 2), ("40x4", 1)] {
            let (cable, mut bridge) = open(setup(board, &format!("{spec},keys=buttons")));
            cable.rig().run_for(ms(20));
            bridge.keys().unwrap();
            let keys = &[Select, Down, Up, Left][..free];
            keys.iter().for_each(|&key| assert!(cable.rig().press(key)));
            bridge.write("a\nb").unwrap();
            assert_eq!(bridge.keys().unwrap(), keys, "{board}, {spec}");
            assert_eq!(cable.rig().module().violations(), []);
        }
    }
}
