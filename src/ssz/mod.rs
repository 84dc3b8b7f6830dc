//! Ethereum's Simple Serialize.
