//! Icepack, a .NET object-graph format.
