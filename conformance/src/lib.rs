//! Golden vectors and test assertions for the formats of polywire.
