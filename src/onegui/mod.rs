//! OneGUI `DATA` chunks.
