//! The stable names of rules and tags, read from the tables of `vectors/rules.md`.

const PAGE: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", env!("VECTORS_FOLDER"), "/rules.md"));

/// The tag of a case that the specification leaves open.
pub const OPEN: &str = "open";

/// Each name with its meaning, under a heading: a format's name, or `tags`.
pub fn under(heading: &str) -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = PAGE.lines().skip_while(move |line| line.strip_prefix("## ") != Some(heading));
    lines.skip(1).take_while(|line| !line.starts_with("## ")).filter_map(row)
}

/// The name of every rule and tag.
pub fn names() -> impl Iterator<Item = &'static str> {
    PAGE.lines().filter_map(row).map(|(name, _)| name)
}

fn row(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("| `")?.strip_suffix(" |")?.split_once("` | ")
}
