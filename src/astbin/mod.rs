//! AstBinFile, the syntax trees of CoCoNut.
