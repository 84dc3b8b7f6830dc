//! SSZ's type notation: `Name = Container {field: List[Uint64, 16]}`, with `#` comments.

mod numbers;
mod print;
mod resolve;
mod syntax;

pub use print::print_schema;

use crate::{Result, Schema};

/// Parses the type `root`, which may use the names that `definitions` gives. An empty `root` is the
/// last type that it defines. A definition may also be a constant, for use in lengths and limits.
///
/// ```
/// use polywire::{Value, ssz};
///
/// let definitions = "SIDES = 4  Point = Container {x: Uint8, y: Uint8}";
/// let schema = ssz::parse_schema(definitions, "List[Point, 2 * SIDES]")?;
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
