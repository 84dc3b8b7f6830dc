//! Spreads hashing over threads, with the feature `rayon`.

use crate::base::prelude::*;

/// Whether hashing this many bytes takes far longer than waking a thread does.
pub(in crate::ssz) fn are_worthwhile(bytes: usize) -> bool {
    cfg!(feature = "rayon") && bytes >= 512 << 10
}

/// Does the jobs in any order, and gives the results in the order of `jobs`.
pub(in crate::ssz) fn map<J: Send, R: Send>(
    jobs: Vec<J>,
    work: &(dyn Fn(J) -> R + Sync),
) -> Vec<R> {
    #[cfg(feature = "rayon")]
    use rayon::iter::{IntoParallelIterator, ParallelIterator};
    #[cfg(feature = "rayon")]
    let jobs = jobs.into_par_iter();
    #[cfg(not(feature = "rayon"))]
    let jobs = jobs.into_iter();
    jobs.map(work).collect()
}
