//! The bridge's behaviour, through the host library. Most tests run twice: on the simulator, and on
//! the image in the emulator.

/// Makes each generic function a test on both rigs.
macro_rules! on_both {
    ($($name:ident),+ $(,)?) => {
        mod simulator {
            $(#[test] fn $name() { super::$name::<lcdbridge_sim::Simulator>() })+
        }
        mod image {
            $(#[test] fn $name() { super::$name::<lcdbridge_emulator::Emulator>() })+
        }
    };
}

mod desk;
mod drawing;
mod link;
mod matrix;
mod repair;
mod settings;
mod text_port;
