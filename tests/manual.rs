//! The manual's links lead somewhere, both among its files and in rustdoc.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn pages() -> Vec<PathBuf> {
    let folders = ["docs", "docs/guide", "docs/formats", "docs/internals"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(in_project(folder)).unwrap());
    files
        .map(|file| file.unwrap().path())
        .filter(|path| {
            path.extension().is_some_and(|it| it == "md") && !path.ends_with("rustdoc-links.md")
        })
        .collect()
}

/// The text outside code.
fn prose(text: &str) -> String {
    text.split("```").step_by(2).flat_map(|part| part.split('`').step_by(2)).collect()
}

fn each_between<'a>(text: &'a str, start: &'a str, end: char) -> impl Iterator<Item = &'a str> {
    text.split(start).skip(1).filter_map(move |rest| rest.split(end).next())
}

/// The labels that a text defines, with their targets.
fn definitions(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.lines().filter_map(|line| line.strip_prefix('[')?.split_once("]: "))
}

#[track_caller]
fn assert_leads_somewhere(page: &Path, target: &str) {
    let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
    let text = read(&if file.is_empty() { page.to_owned() } else { page.with_file_name(file) });
    let anchor_of = |line: &str| {
        let heading = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        heading.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let mut headings = text.lines().filter(|line| line.starts_with('#'));
    assert!(anchor.is_empty() || headings.any(|it| anchor_of(it) == anchor), "{page:?}: {target}");
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages().into_iter().chain([in_project("README.md")]) {
        let text = prose(&read(&page));
        let inline = each_between(&text, "](", ')').filter(|target| !target.starts_with("http"));
        inline
            .chain(definitions(&text).map(|it| it.1))
            .for_each(|it| assert_leads_somewhere(&page, it));
    }
}

/// A link to a file would be dead in rustdoc, so pages link to each other by label.
#[test]
fn every_link_between_pages_is_defined_for_both_readers() {
    let (table, mut all) = (read(&in_project("docs/rustdoc-links.md")), BTreeSet::new());
    for page in pages() {
        let text = prose(&read(&page));
        let mut inline = each_between(&text, "](", ')');
        assert_eq!(
            inline.find(|it| !it.starts_with("http") && !it.starts_with('#')),
            None,
            "{page:?}"
        );
        let used: BTreeSet<&str> = each_between(&text, "][", ']').collect();
        assert_eq!(used, definitions(&text).map(|it| it.0).collect(), "{page:?}");
        all.extend(used.into_iter().map(str::to_owned));
    }
    assert_eq!(all, definitions(&table).map(|it| it.0.to_owned()).collect());
}

#[test]
fn every_page_is_in_rustdoc() {
    let source = read(&in_project("src/manual.rs")) + &read(&in_project("src/stream/mod.rs"));
    for page in pages() {
        let name =
            page.strip_prefix(in_project("docs")).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(source.contains(&format!("{name}\"")), "{name}");
    }
}
