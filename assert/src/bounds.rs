//! The work and the memory that a reader may spend on any input.

use polywire::Limits;

/// A low work limit, so that a forged count of zero-size items is refused soon.
pub const FRUGAL: Limits = Limits::new().work(1 << 14).work_per_byte(16);

/// For writing what was read, which may take more nodes or fewer bytes than the input did.
pub const GENEROUS: Limits = Limits::new().depth(1 << 12).dynamic_depth(1 << 13);

/// Runs `work`, which may hold 4 MiB, and 4 KiB for each byte of `input`.
///
/// # Panics
///
/// If it holds more at any time.
#[cfg(feature = "count-memory")]
#[track_caller]
pub fn in_proportion<T>(input: &[u8], work: impl FnOnce() -> T) -> T {
    let mut outcome = None;
    let held = allocation_counter::measure(|| outcome = Some(work())).bytes_max;
    let len = input.len() as u64;
    assert!(held <= (4 << 20) + (4 << 10) * len, "{held} bytes of memory for {len} of input");
    outcome.expect("`measure` runs its closure")
}

/// Runs `work`, whose memory nothing can measure in this build.
#[cfg(not(feature = "count-memory"))]
pub fn in_proportion<T>(_input: &[u8], work: impl FnOnce() -> T) -> T {
    work()
}
