//! Times polywire beside its peers.
