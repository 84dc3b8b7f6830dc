//! Runs the commands that the README, `docs/` and `--help` show.
//!
//! In a `console` block, a line after `$ ` is a command and the others are its output, where a
//! line of `...` stands for the rest. Each page has a directory of its own.

use crate::external::external;
use crate::run::Scratch;
use std::fs;
use std::path::{Path, PathBuf};

struct Session {
    scratch: Scratch,
    has_block: bool,
}

impl Session {
    fn new() -> Self {
        let scratch = Scratch::new();
        let block = external("ethereum/mainnet_deneb_block_slot_11378687.ssz");
        let block = block.map(|block| scratch.write("block.ssz", fs::read(block).unwrap()));
        Session { scratch, has_block: block.is_some() }
    }

    fn run(&self, command: &str) -> Option<(bool, String)> {
        (self.has_block || !command.contains("block.ssz")).then(|| self.scratch.shell(command))
    }

    fn follow(&self, page: &str) {
        let blocks = page.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
        for block in blocks.filter(|block| block.contains("polywire ")) {
            for example in block.split("\n$ ").skip(1) {
                let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
                // Building and installing are not this binary's business.
                if command.starts_with("cargo ") {
                    continue;
                }
                let Some((succeeded, found)) = self.run(command) else { continue };
                match expected.trim_end().strip_suffix("\n...") {
                    Some(start) => assert!(found.starts_with(start), "$ {command}\n{found}"),
                    None => assert_eq!(found.trim_end(), expected.trim_end(), "$ {command}"),
                }
                assert!(succeeded || expected.contains("error:"), "$ {command}");
            }
        }
    }
}

fn in_project(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(name)
}

#[test]
fn the_manual_and_the_help_run_as_shown() {
    let session = Session::new();
    session.follow(&fs::read_to_string(in_project("docs/guide/cli.md")).unwrap());
    for command in [
        "help",
        "help decode",
        "help encode",
        "help set",
        "help diff",
        "help check",
        "help explain",
        "help graph",
        "help schema",
        "help root",
        "help prove",
        "help verify",
        "help completions",
    ] {
        let help = session.scratch.ok(command);
        let (_, examples) = help.split_once("Examples:\n").expect(command);
        for example in examples.lines().take_while(|line| !line.is_empty()) {
            if let Some((succeeded, output)) = session.run(example) {
                assert!(succeeded, "$ {example}\n{output}");
            }
        }
    }
}

#[test]
fn the_other_pages_run_as_shown() {
    let folders = ["docs", "docs/guide", "docs/formats", "docs/internals"].map(in_project);
    let pages =
        folders.iter().flat_map(|it| fs::read_dir(it).unwrap()).map(|it| it.unwrap().path());
    for path in pages.chain([in_project("README.md")]) {
        if path.extension().is_some_and(|extension| extension == "md") && !path.ends_with("cli.md")
        {
            let page = fs::read_to_string(&path).unwrap();
            let unchecked =
                page.lines().find(|line| line.starts_with("polywire ") && line.contains(" --"));
            assert_eq!(
                unchecked,
                None,
                "{}: put it after `$ ` in a `console` block",
                path.display()
            );
            if page.contains("```console") {
                Session::new().follow(&page);
            }
        }
    }
}
