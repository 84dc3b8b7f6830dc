//! SSZ's type notation: `Name = Container {field: List[Uint64, 16]}`, with `#` comments.

mod print;
mod resolve;
mod syntax;

pub use print::print_schema;

use crate::{Result, Schema};

/// Parses the type `root`, which may use the names that `definitions` gives. An empty `root` is the
/// last definition.
///
/// ```
/// use polywire::{Value, ssz};
///
/// let schema = ssz::parse_schema("Point = Container {x: Uint8, y: Uint8}", "List[Point, 4]")?;
/// let points: Value = ssz::Options::new().schema(schema).from_bytes(&[1, 2, 3, 4])?;
/// assert_eq!(serde_json::to_string(&points).unwrap(), r#"[{"x":1,"y":2},{"x":3,"y":4}]"#);
/// # Ok::<(), polywire::Error>(())
/// ```
///
/// # Errors
///
/// If either text is not in the notation, or `root` uses a type that is unknown, illegal or
/// recursive. The error has the line and the column.
pub fn parse_schema(definitions: &str, root: &str) -> Result<Schema> {
    resolve::schema(&syntax::definitions(definitions)?, root)
}
