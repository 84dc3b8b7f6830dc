//! The Lutra binary format.
