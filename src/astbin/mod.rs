//! AstBinFile, the syntax-tree format of the CoCoNut compiler framework.

mod document;
mod explain;
mod pool;
mod tables;
mod wire;

pub use document::{Attribute, AttributeValue, Child, Document, EnumType, Node, NodeId, StringId};
pub use wire::{ByteOrder, Revision};
