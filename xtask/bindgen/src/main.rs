//! Does the one job of the `wasm-bindgen` command that the page needs, with a sixth of its crates.

use anyhow::{Result, bail};
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<()> {
    let [wasm, folder] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        bail!("give a wasm file, and a folder for the result");
    };
    Bindgen::new()
        .input_path(wasm)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)
}
