//! Lists every `vectors/FORMAT/*.json` for `include_str!`, so that a new file needs no edit.
//! `vectors` is a link to the repository's folder, which `cargo package` follows.

use std::fmt::Write as _;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn sorted(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = paths.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

/// FNV-1a, which unlike the standard library's hasher is the same in each release of Rust.
fn digest(so_far: u32, text: &[u8]) -> u32 {
    // A checkout may have either kind of line end.
    let bytes = text.iter().filter(|&&byte| byte != b'\r');
    bytes.fold(so_far, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // A checkout without symbolic links has a plain file in the link's place.
    let root = if package.join("vectors").is_dir() { "vectors" } else { "../vectors" };
    println!("cargo::rerun-if-changed={root}");

    println!("cargo::rustc-env=VECTORS_FOLDER={root}");

    let (mut list, mut hash) = (String::from("&[\n"), 0x811c_9dc5);
    for folder in sorted(&package.join(root))?.iter().filter(|path| path.is_dir()) {
        let format = folder.file_name().unwrap_or_default().to_string_lossy();
        let is_on = env::var_os(format!("CARGO_FEATURE_{}", format.to_uppercase())).is_some();
        for file in sorted(folder)? {
            if file.extension().is_none_or(|extension| extension != "json") {
                continue;
            }
            hash = digest(hash, &fs::read(&file)?);
            if is_on {
                let stem = file.file_stem().unwrap_or_default().to_string_lossy();
                let path = format!("/{root}/{format}/{stem}.json");
                let text = format!("include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))");
                writeln!(list, "({format:?}, {stem:?}, {text}),")?;
            }
        }
    }
    println!("cargo::rustc-env=VECTORS_DIGEST={hash:08x}");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("vectors.rs"), list + "]")?)
}
