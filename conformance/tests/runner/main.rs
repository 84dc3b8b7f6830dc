//! The runner, as its users call it. With `--adapter` this program is the other implementation.

mod adapter;
mod files;
mod generate;
mod labels;
mod protocol;
mod reports;

use libtest_mimic::{Arguments, Trial};
use serde_json::{Value as Json, json};
use std::fs;
use std::path::Path;
use std::process::Command;
use tempfile::TempDir;

/// Lists a module's tests.
macro_rules! tests {
    ($($test:ident),* $(,)?) => {
        pub const TESTS: &[(&str, fn())] = &[$((stringify!($test), $test)),*];
    };
}
pub(crate) use tests;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, faults @ ..] = &arguments[..]
        && flag == "--adapter"
    {
        return adapter::serve(faults);
    }
    let tests = [files::TESTS, generate::TESTS, labels::TESTS, protocol::TESTS, reports::TESTS];
    let trials = tests.concat().into_iter().map(|(name, test)| {
        Trial::test(name, move || {
            test();
            Ok(())
        })
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit()
}

/// What one call of the runner gave.
struct Run {
    status: i32,
    text: String,
}

fn run(arguments: &[&str]) -> Run {
    let output = Command::new(env!("CARGO_BIN_EXE_polywire-conformance")).args(arguments).output();
    let output = output.unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    Run { status: output.status.code().unwrap(), text }
}

impl Run {
    #[track_caller]
    fn gives(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, status, "{}", self.text);
        for word in words {
            assert!(self.text.contains(word), "`{word}` is not in:\n{}", self.text);
        }
    }

    #[track_caller]
    fn json(&self) -> Json {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("not JSON: {}", self.text))
    }

    /// The entry of the case `ssz/own/NAME` in a `--json` report.
    #[track_caller]
    fn case(&self, name: &str) -> Json {
        let report = self.json();
        let mut cases = report["cases"].as_array().unwrap().iter();
        cases.find(|case| case["name"] == format!("ssz/own/{name}")).unwrap().clone()
    }
}

/// Three SSZ cases, worked out from the specification. A root of one chunk is that chunk, and the
/// root of `pair` is the SHA-256 of two.
fn own_vectors() -> Json {
    use sha2::Digest;
    let chunk = |hex: &str| format!("{hex:0<64}");
    let root = sha2::Sha256::digest(hex::decode(chunk("07") + &chunk("0201")).unwrap());
    json!({
        "format": "ssz",
        "origin": "spec-derived",
        "types": "Pair = Container {tag: Uint8, count: Uint16}",
        "cases": [
            {"name": "pair", "type": "Pair", "value": {"tag": "7", "count": "258"}, "bytes": "070201", "root": hex::encode(root)},
            {"name": "number", "type": "Uint16", "value": "258", "bytes": "0201", "root": chunk("0201")},
            {"name": "short", "type": "Uint16", "bytes": "02", "invalid": "a byte is missing"},
        ],
    })
}

/// A folder for `--vectors`, with one file `ssz/own.json`. Hidden files may lie beside it.
struct Folder(TempDir);

impl Folder {
    fn with(vectors: &Json) -> Self {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("ssz/own.json", vectors.to_string());
        folder
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn run(&self, arguments: &[&str]) -> Run {
        run(&[&["--vectors", &self.path("")], arguments].concat())
    }
}
