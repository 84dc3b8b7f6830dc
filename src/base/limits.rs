//! What a reader will spend on one input. Writers keep the same meter, so that whatever is
//! written can be read.

use crate::{Error, ErrorCode, Result};

/// Bounds on the depth, work and size that one value may take.
///
/// ```
/// let limits = polywire::Limits::new().depth(64).input(1 << 20);
/// # assert_ne!(limits, polywire::Limits::default());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) depth: usize,
    pub(crate) dynamic_depth: usize,
    work: u64,
    work_per_byte: u64,
    pub(crate) input: u64,
}

impl Limits {
    /// The defaults, which each method states.
    pub const fn new() -> Self {
        Limits {
            depth: if cfg!(feature = "grow-stack") { 1024 } else { 128 },
            dynamic_depth: 128,
            work: 64 << 20,
            work_per_byte: 256,
            input: 4 << 30,
        }
    }

    /// How often a value may nest a recursive type: 1,024, or 128 without the feature
    /// `grow-stack`. Your type's own `Drop`, `Clone` and `Debug` must survive this depth.
    #[must_use]
    pub const fn depth(mut self, turns: usize) -> Self {
        self.depth = turns;
        self
    }

    /// How deep sequences, maps and options may nest inside a dynamic position: 128.
    #[must_use]
    pub const fn dynamic_depth(mut self, levels: usize) -> Self {
        self.dynamic_depth = levels;
        self
    }

    /// The work allowed whatever the size of the input: 64 MiB. Each copy of a shared object,
    /// body or pooled string, and each item that takes no input, costs its bytes and at least 64.
    #[must_use]
    pub const fn work(mut self, bytes: u64) -> Self {
        self.work = bytes;
        self
    }

    /// The further work allowed for each byte of input: 256.
    #[must_use]
    pub const fn work_per_byte(mut self, bytes: u64) -> Self {
        self.work_per_byte = bytes;
        self
    }

    /// The most that `from_reader` takes and `to_writer` gives, and the largest value in a stream: 4 GiB.
    #[must_use]
    pub const fn input(mut self, bytes: u64) -> Self {
        self.input = bytes;
        self
    }

    #[inline]
    fn budget(&self, input: u64) -> u64 {
        self.work.saturating_add(self.work_per_byte.saturating_mul(input))
    }

    #[cold]
    pub(crate) fn too_deep(&self) -> Error {
        Error::limit(format_args!("the value nests deeper than {}", self.depth))
            .cured_by(ErrorCode::DepthLimit, "raise `Limits::depth`")
    }

    #[cold]
    pub(crate) fn too_deep_dynamic(&self) -> Error {
        Error::limit(format_args!("the dynamic value nests deeper than {}", self.dynamic_depth))
            .cured_by(ErrorCode::DynamicDepthLimit, "raise `Limits::dynamic_depth`")
    }

    #[cold]
    pub(crate) fn too_long(&self) -> Error {
        Error::limit(format_args!("the data is longer than {} bytes", self.input))
            .cured_by(ErrorCode::InputLimit, "raise `Limits::input`")
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new()
    }
}

/// Counts the work that the size of the input does not pay for.
#[derive(Clone, Copy)]
pub(crate) struct Meter {
    spent: u64,
    budget: u64,
}

impl Meter {
    /// The least that one copy or one zero-size item costs.
    const LEAST: u64 = 64;

    #[inline]
    pub fn reading(limits: &Limits, input: usize) -> Self {
        Meter { spent: 0, budget: limits.budget(input as u64) }
    }

    /// A writer learns its budget only at the end, when it calls [`Meter::settle`].
    #[inline]
    pub fn writing(limits: &Limits) -> Self {
        Meter { spent: 0, budget: limits.budget(u32::MAX.into()) }
    }

    /// Pays for one copy of `bytes` bytes.
    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.charge_each(1, bytes)
    }

    /// Pays for `count` copies of `bytes` bytes each.
    #[inline]
    pub fn charge_each(&mut self, count: u64, bytes: usize) -> Result<()> {
        let cost = count.saturating_mul((bytes as u64).max(Self::LEAST));
        self.spent = self.spent.saturating_add(cost);
        self.check(self.budget)
    }

    /// Fails where a reader of `output` bytes would.
    #[inline]
    pub fn settle(&self, limits: &Limits, output: usize) -> Result<()> {
        self.check(limits.budget(output as u64))
    }

    #[inline]
    fn check(&self, budget: u64) -> Result<()> {
        if self.spent > budget { Err(overspent(budget)) } else { Ok(()) }
    }
}

#[cold]
fn overspent(budget: u64) -> Error {
    Error::limit(format_args!("copies and zero-size items take more than {budget} bytes of work"))
        .cured_by(ErrorCode::WorkLimit, "raise `Limits::work`")
}
