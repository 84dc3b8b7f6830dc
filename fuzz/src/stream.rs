//! Streams, as they come and with their checks made right.
//!
//! An input is a byte of settings, a byte that picks the size of the pieces that arrive, and then
//! the payloads, the header's first, each after its length as a `u16`. They are framed here by the
//! manual, as a fuzzer would hardly hit on a CRC. The same bytes are also read as they are.

use crate::checks::{FRUGAL, ends_well, in_proportion, is_plain};
use crate::types::{Loose, Point};
use polywire::stream::{Decoder, Frames, MAGIC, Reader, Writer};
use polywire::{Error, ErrorCode, Format, Result, astbin, icepack, lutra, onegui, ssz};

/// The property of the target `stream`.
pub fn check(input: &[u8]) {
    let [settings, piece, rest @ ..] = input else { return };
    let piece = usize::from(*piece) + 1;
    let (stream, starts) = framed(rest);
    for stream in [&stream[..], &[&MAGIC, rest].concat()] {
        match settings % 5 {
            0 => both_readers_agree(ssz::Options::new(), stream, piece),
            1 => both_readers_agree(lutra::Options::new(), stream, piece),
            2 => both_readers_agree(icepack::Options::new(), stream, piece),
            3 => both_readers_agree(onegui::Options::new(), stream, piece),
            _ => both_readers_agree(astbin::Options::new(), stream, piece),
        }
    }
    if count_frames(&stream).1.is_none() {
        faults_are_told_apart(
            &stream,
            &starts,
            (usize::from(*settings) << 8 | piece) % stream.len(),
        );
    }
}

/// The stream of these payloads, and where each frame starts. The header's starts at 0.
fn framed(mut payloads: &[u8]) -> (Vec<u8>, Vec<usize>) {
    let (mut stream, mut starts, mut crc) = (MAGIC.to_vec(), Vec::new(), crc32fast::Hasher::new());
    crc.update(&MAGIC);
    while let Some((&len, rest)) = payloads.split_first_chunk() {
        let len = rest.len().min(u16::from_le_bytes(len).min(u16::MAX - 1).into());
        let (start, n) = (stream.len(), len as u16);
        starts.push(if starts.is_empty() { 0 } else { start });
        stream.extend(n.to_le_bytes());
        stream.extend((!(n ^ n.rotate_left(3) ^ n.rotate_left(7))).to_le_bytes());
        stream.extend(&rest[..len]);
        crc.update(&stream[start..]);
        stream.extend(crc.clone().finalize().to_le_bytes());
        payloads = &rest[len..];
    }
    (stream, starts)
}

/// However the bytes arrive, the values and the first error are the same.
fn both_readers_agree(options: impl Format, stream: &[u8], piece: usize) {
    let options = options.limits(FRUGAL);
    let (mut pulled, mut pushed) = (Vec::new(), Vec::new());
    let read = Reader::new(options.clone(), stream).and_then(|mut reader| {
        while let Some(value) = ends_well(stream, || reader.next().transpose())? {
            pulled.push(shown(&value));
        }
        Ok(())
    });
    let mut decoder = Decoder::new(options);
    let fed = stream.chunks(piece).try_for_each(|bytes| {
        decoder.feed(bytes);
        while let Some(value) = in_proportion(stream, || decoder.next_value())? {
            pushed.push(shown(&value));
        }
        Ok(())
    });
    let text = |result: Result<()>| result.inspect_err(is_plain).map_err(|error| error.to_string());
    assert_eq!((pulled, text(read)), (pushed, text(fed.and_then(|()| decoder.finish()))));
}

fn shown(value: &Loose) -> String {
    format!("{value:?}")
}

fn count_frames(stream: &[u8]) -> (usize, Option<Error>) {
    let mut count = 0;
    let read = Frames::new(FRUGAL, stream).and_then(|mut frames| {
        while frames.next_frame()?.is_some() {
            count += 1;
        }
        Ok(())
    });
    (count, read.err())
}

/// A cut at `at` is torn and a changed byte there is damage. Neither costs an earlier frame.
fn faults_are_told_apart(stream: &[u8], starts: &[usize], at: usize) {
    let frame = starts.partition_point(|&start| start <= at) - 1;
    let outcome = |bytes: &[u8]| {
        let (count, error) = count_frames(bytes);
        (count, error.map(|error| (error.code(), error.offset())))
    };
    let expected = |code| (frame.saturating_sub(1), Some((code, Some(starts[frame]))));
    if at != starts[frame] {
        assert_eq!(outcome(&stream[..at]), expected(ErrorCode::TornStream));
    }
    if at >= MAGIC.len() {
        let mut damaged = stream.to_vec();
        damaged[at] ^= (at as u8).max(1);
        assert_eq!(outcome(&damaged), expected(ErrorCode::DamagedStream));
    }
}

/// An input with a short stream for each format.
pub fn seeds() -> Vec<Vec<u8>> {
    fn seed(settings: u8, options: impl Format) -> Result<Vec<u8>> {
        let mut writer = Writer::new(options.clone(), Vec::new())?;
        // The magic number and the length come before the header's payload, and a CRC after it.
        let header = writer.get_mut().clone();
        let header = &header[MAGIC.len() + 4..header.len() - 4];
        let points: Vec<Point> = Vec::new();
        writer.write(&points)?;
        let value = options.to_bytes(&points)?;
        let payloads = [header, &value, &value]
            .map(|payload| [&(payload.len() as u16).to_le_bytes(), payload].concat());
        Ok([vec![settings, 6], payloads.concat()].concat())
    }
    let seeds = [
        seed(0, ssz::Options::new()),
        seed(1, lutra::Options::new()),
        seed(2, icepack::Options::new()),
        seed(3, onegui::Options::new()),
        seed(4, astbin::Options::new()),
    ];
    seeds.map(|seed| seed.expect("every format holds points")).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_seeds_are_streams_and_the_property_holds_near_them() {
        for seed in seeds() {
            let (count, error) = count_frames(&framed(&seed[2..]).0);
            assert!(count == 2 && error.is_none(), "{error:?}");
            for at in 0..seed.len().min(160) {
                let mut input = seed.clone();
                input[at] ^= 1 << (at % 8);
                input[1] = at as u8;
                check(&input);
            }
        }
    }
}
