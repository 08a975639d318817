//! Compiles the command and the Python module in one run of cargo, so that they share every crate.

use super::{
    platform::{GLIBC, MACOS, Platform, System},
    put, tools,
};
use crate::{
    shell::{self, root},
    toolchain::Compiler,
};
use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection};
use std::{
    env::consts::OS,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

/// A target folder of its own, so that a long build keeps no other build waiting.
const TARGET_FOLDER: &str = "target/packages";
/// An `ar` archive with nothing in it.
const EMPTY_LIBRARY: &str = "!<arch>\n";

/// What was compiled for a platform.
pub struct Built {
    /// The command, and on Windows its windowless starter.
    pub programs: Vec<PathBuf>,
    /// The Python package's native module.
    pub module: PathBuf,
}

pub fn build(platform: &Platform) -> Result<Built> {
    eprintln!("Compiling for {}.", platform.triple);
    let mut cargo =
        if platform.is_linked_by_zig() { with_zig(platform)? } else { at_home(platform)? };
    cargo
        .args(["--quiet", "--release", "--locked", "--target-dir"])
        .arg(root().join(TARGET_FOLDER));
    cargo.args(["--package", "lcdbridge-cli", "--package", "lcdbridge-python"]);
    if platform.system == System::Windows {
        cargo.args(["--features", "lcdbridge-cli/windowless"]);
    }
    // The module uses Python's stable interface, so no interpreter need be asked about it.
    shell::run(cargo.env("PYO3_NO_PYTHON", "1"))?;

    let (programs, module) = match platform.system {
        System::Linux { .. } => (&["lcdbridge"][..], "lib_native.so"),
        System::MacOs => (&["lcdbridge"][..], "lib_native.dylib"),
        System::Windows => (&["lcdbridge.exe", "lcdbridgew.exe"][..], "_native.dll"),
    };
    let folder = root().join(TARGET_FOLDER).join(platform.triple).join("release");
    let built = Built {
        programs: programs.iter().map(|name| folder.join(name)).collect(),
        module: folder.join(module),
    };
    if let System::Linux { .. } = platform.system {
        built.programs.iter().chain([&built.module]).try_for_each(|file| check_glibc(file))?;
    }
    Ok(built)
}

/// Cargo with Zig as its linker and C compiler. Zig has every version of glibc, and MinGW.
fn with_zig(platform: &Platform) -> Result<Command> {
    let mut cargo = tools::command("cargo-zigbuild")?;
    cargo.arg("zigbuild");
    Compiler::for_target(platform.triple, "build")?.apply(&mut cargo, &[tools::programs()?])?;
    if platform.system == System::Windows {
        // Debian's compiler asks for two libraries that Zig lacks, and uses nothing from them.
        let stubs = format!("{TARGET_FOLDER}/stubs");
        for name in ["libssp.a", "libssp_nonshared.a"] {
            put(&root().join(&stubs).join(name), EMPTY_LIBRARY)?;
        }
        cargo.env(flags_variable(platform), format!("-L {stubs}"));
        // With this, PyO3 gives Python's import library a name that Zig looks for.
        cargo.env("ZIG_COMMAND", "python-zig").args(["--target", platform.triple]);
    } else {
        cargo.args(["--target", &format!("{}.{GLIBC}", platform.triple)]);
    }
    Ok(cargo)
}

/// Cargo with the system's own linker.
fn at_home(platform: &Platform) -> Result<Command> {
    let system = platform.system_name();
    ensure!(system == OS, "the packages for {} can only be made on {system}", platform.triple);
    let mut cargo = shell::cargo("build");
    Compiler::for_target(platform.triple, "build")?.apply(&mut cargo, &[])?;
    let flags = match platform.system {
        // Python's functions are found when the module is loaded.
        System::MacOs => "-C link-arg=-undefined -C link-arg=dynamic_lookup",
        // A new Windows lacks the C runtime's library.
        _ => "-C target-feature=+crt-static",
    };
    cargo.env(flags_variable(platform), flags).env("MACOSX_DEPLOYMENT_TARGET", MACOS);
    cargo.args(["--target", platform.triple]);
    Ok(cargo)
}

fn flags_variable(platform: &Platform) -> String {
    format!("CARGO_TARGET_{}_RUSTFLAGS", platform.triple.to_uppercase().replace('-', "_"))
}

/// Fails if a program or library names a newer glibc than the packages promise.
fn check_glibc(path: &Path) -> Result<()> {
    let numbers = |version: &str| {
        version.split('.').map_while(|part| part.parse().ok()).collect::<Vec<u32>>()
    };
    let bytes = fs::read(path)?;
    let file = object::File::parse(&bytes[..])?;
    let names = file.section_by_name(".dynstr").context("the program names no library")?.data()?;
    let newest = names
        .split(|&byte| byte == 0)
        .filter_map(|name| str::from_utf8(name).ok()?.strip_prefix("GLIBC_"))
        .max_by_key(|version| numbers(version))
        .context("the program names no version of glibc")?;
    ensure!(
        numbers(newest) <= numbers(GLIBC),
        "{} needs glibc {newest}, and the packages promise {GLIBC}",
        path.display()
    );
    Ok(())
}
