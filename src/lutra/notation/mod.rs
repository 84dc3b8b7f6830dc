//! Lutra's type notation: `type Name: {field: [Int32]}`, with `#` comments.

mod names;
mod parse;
mod print;
mod source;

pub use parse::parse_schema;
pub use print::print_schema;
