//! The bridge's behaviour on the simulator, through the host library.
//!
//! `firmware/samd21/tests` includes the same modules, and runs the `on_both!` tests on the image.

/// Makes each generic function a test.
macro_rules! on_both {
    ($($name:ident),+ $(,)?) => {
        mod simulator {
            $(#[test] fn $name() { super::$name::<lcdbridge_sim::Simulator>() })+
        }
    };
}

/// Makes each function a test that the image's suite leaves out.
macro_rules! on_simulator {
    ($($name:ident),+ $(,)?) => {
        mod simulator_only {
            $(#[test] fn $name() { super::$name() })+
        }
    };
}

mod backpacks;
mod built_in;
mod desk;
mod displays;
mod drawing;
mod keys;
mod link;
mod matrix;
mod repair;
mod settings;
mod sharing;
mod text_graphics;
mod text_port;
mod timed;
mod together;
