#![doc = include_str!("../../docs/rustdoc-links.md")]
#![doc = include_str!("../../docs/guide/streams.md")]

mod decoder;
mod frame;
mod frames;
mod header;
mod reader;
mod splitter;
mod writer;

pub use decoder::Decoder;
pub use frames::{Frame, Frames};
pub use reader::Reader;
pub use writer::Writer;

/// The first bytes of every stream.
///
/// As in PNG, the first is no ASCII and the line ends are of both kinds, so that a stream which was
/// handled as text is no longer taken for one.
pub const MAGIC: [u8; 8] = *b"\x89PWS\r\n\x1a\n";
