//! Seeded noise, and small changes of a file.

use fastrand::Rng;

/// Enough bytes to make up a [`Shape`](crate::shape::Shape) or a value from.
pub fn noise(rng: &mut Rng) -> Vec<u8> {
    (0..512).map(|_| rng.u8(..)).collect()
}

/// A random change, which is none of the kinds that do nothing.
pub fn change(rng: &mut Rng) -> Change {
    (rng.u8(3..10), rng.u16(..), rng.u8(..))
}

/// The kind of change, its position from the end, and a byte for it to use. See [`changed`].
pub type Change = (u8, u16, u8);

/// `bytes` after the changes. Positions count from the end, since the graph formats keep their
/// values there.
pub fn changed(bytes: &[u8], changes: &[Change]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for &(how, place, byte) in changes {
        let Some(last) = bytes.len().checked_sub(1) else { break };
        let at = last - usize::from(place) % bytes.len();
        match how % 10 {
            0..=2 => {}
            3 => bytes[at] = byte,
            4 => bytes[at] ^= 1 << (byte % 8),
            5 => bytes[at] = bytes[at].wrapping_add(byte % 17).wrapping_sub(8),
            6 => bytes[at..].iter_mut().take(4).for_each(|old| *old = byte),
            7 => bytes.insert(at + 1, byte),
            8 => _ = bytes.remove(at),
            _ => bytes.truncate(at),
        }
    }
    bytes
}
