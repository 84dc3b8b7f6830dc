//! JSON in and out. SSZ has its canonical form, and the other formats have one of ours. No value is
//! held whole: `fit` writes straight from the text, and `show` prints straight from the file.

mod canonical;
pub mod dotnet;
mod events;
pub mod fit;
mod misfit;
mod parse;
pub mod path;
mod print;
pub mod scalar;
pub mod show;
mod survey;

pub use canonical::Canonical;
pub use parse::{Json, Members, parse, parse_each, skip_blank};
pub use print::{print, write_compact, write_line};

/// An object with one of these as its only key stands for a value that JSON lacks.
const TAGS: [&str; 18] = [
    "$map", "$some", "$none", "$unit", "$bytes", "$char", "$f32", "$f64", "$u8", "$u16", "$u32",
    "$u64", "$u128", "$i8", "$i16", "$i32", "$i64", "$i128",
];

const TOO_DEEP: &str = "the value nests too deep; raise `--max-depth`";
