//! No import cycle crosses a top-level folder of `src/`: each uses only the layers before it.

use std::fs;
use std::path::Path;

/// Each layer, with the names that the crate's root exports from it.
const LAYERS: [(&str, &[&str]); 7] = [
    ("base", &["Error", "ErrorCode", "ErrorKind", "Result", "Limits"]),
    ("erased", &[]),
    ("schema", &["Schema", "reflect"]),
    ("pointer", &["Shared", "Weak", "ByIdentity"]),
    ("wire", &["Explanation", "Span", "Row"]),
    ("value", &["Value", "Dynamic", "dynamic", "Index"]),
    ("codec", &["Format", "to_value", "from_value"]),
];

/// The code of a file, or of all in a folder, without comments and unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    lines.filter(|line| !line.trim_start().starts_with("//")).flat_map(|line| [line, " "]).collect()
}

/// The first name of each path that starts at the crate's root.
fn imports(code: &str) -> Vec<&str> {
    let paths = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(group) => group[..group.find('}').unwrap()].split(',').collect(),
        None => vec![rest],
    });
    paths
        .filter_map(|path| path.trim_start().split(|c: char| !c.is_alphanumeric()).next())
        .filter(|name| !name.is_empty())
        .collect()
}

#[test]
fn a_folder_imports_only_from_the_layers_before_it() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap();
    for folder in entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_dir()) {
        let own = folder.file_name().unwrap().to_str().unwrap();
        // A folder that is no layer is a format or `stream`, which may use them all.
        let last = LAYERS.iter().position(|layer| layer.0 == own).unwrap_or(LAYERS.len() - 1);
        let code = code(&folder);
        assert!(!imports(&code).is_empty(), "no imports were found in {own}");
        for name in imports(&code) {
            let is_below = LAYERS[..=last]
                .iter()
                .any(|(layer, names)| *layer == name || names.contains(&name));
            assert!(name == own || is_below, "{own} imports {name}");
        }
    }
}
