//! Streams that are cut, damaged or forged.

use crate::{Event, event, read, written};
use allocation_counter::measure;
use polywire::stream::{Decoder, MAGIC, Writer};
use polywire::{ErrorCode, ErrorKind, Format, ssz};
use std::io::{self, Write};

in_every_format!(a_cut_is_torn_and_a_changed_byte_is_damage);

/// The number of whole values, and the code, the frame and the offset of the error.
type Outcome = (usize, Option<(ErrorCode, Option<u64>, usize)>);

fn outcome(format: &impl Format, stream: &[u8]) -> Outcome {
    let (values, error) = read::<Event>(format, stream);
    let mut decoder = Decoder::<_, Event>::new(format.clone());
    decoder.feed(stream);
    assert_eq!(
        decoder.finish().err().map(|it| it.to_string()),
        error.as_ref().map(ToString::to_string)
    );
    (values.len(), error.map(|error| (error.code(), error.frame(), error.offset().unwrap())))
}

/// What a fault of this code at byte `at` must give.
fn expected(code: ErrorCode, ends: &[usize], at: usize) -> Outcome {
    match ends.iter().rposition(|&end| end <= at) {
        Some(frame) => (frame, Some((code, Some(frame as u64), ends[frame]))),
        None => (0, Some((code, None, 0))),
    }
}

fn a_cut_is_torn_and_a_changed_byte_is_damage(format: impl Format) {
    let (stream, ends) = written(&format, &[event(1, 3), event(2, 0)]);
    for at in 0..stream.len() {
        let (values, torn) = expected(ErrorCode::TornStream, &ends, at);
        assert_eq!(outcome(&format, &stream[..at]), (values, torn.filter(|_| !ends.contains(&at))));

        let mut damaged = stream.clone();
        damaged[at] ^= 1 << (at % 8);
        let code = if at < MAGIC.len() { ErrorCode::Other } else { ErrorCode::DamagedStream };
        assert_eq!(outcome(&format, &damaged), expected(code, &ends, at));
    }
}

#[test]
fn no_value_of_a_byte_in_a_length_looks_torn() {
    let format = ssz::Options::new();
    for (len, head) in [(3, 4), (70_000, 16)] {
        let (mut stream, ends) = written(&format, &[event(1, len)]);
        // The length's check must tell, without the bytes that it points to.
        stream.truncate(ends[0] + head);
        for (at, mask) in
            (ends[0]..stream.len()).flat_map(|at| (1..=255).map(move |mask| (at, mask)))
        {
            stream[at] ^= mask;
            assert_eq!(outcome(&format, &stream), expected(ErrorCode::DamagedStream, &ends, at));
            stream[at] ^= mask;
        }
    }
}

#[test]
fn frames_that_are_missing_repeated_or_blank_are_damage() {
    let format = ssz::Options::new();
    let (stream, ends) = written(&format, &[event(1, 1), event(2, 1), event(3, 1)]);
    for rest in [&stream[ends[2]..], &stream[ends[0]..], &stream[..], &[0; 64], &[0xff; 64]] {
        let spliced = [&stream[..ends[1]], rest].concat();
        assert_eq!(outcome(&format, &spliced), expected(ErrorCode::DamagedStream, &ends, ends[1]));
    }
}

#[test]
fn the_two_faults_say_what_to_do() {
    let format = ssz::Options::new();
    let (mut stream, ends) = written(&format, &[event(1, 1), event(2, 1)]);
    let torn = read::<Event>(&format, &stream[..ends[2] - 1]).1.unwrap();
    let at = ends[1];
    assert_eq!(
        torn.to_string(),
        format!("frame 1: the stream is cut off here; to mend it, truncate it at byte {at}")
    );
    assert_eq!(io::Error::from(torn).kind(), io::ErrorKind::UnexpectedEof);
    stream[at + 5] ^= 1;
    assert_eq!(
        read::<Event>(&format, &stream).1.unwrap().to_string(),
        format!(
            "frame 1: the stream is damaged: a wrong CRC in the frame that starts at byte {at}"
        )
    );
}

#[test]
fn a_forged_length_takes_no_memory_before_its_bytes_arrive() {
    let format = ssz::Options::new();
    let (mut stream, ends) = written(&format, &[]);
    let len = (3_u64 << 30).to_le_bytes();
    stream.extend([&[0xff, 0xff, 0, 0], &len[..], &crc32fast::hash(&len).to_le_bytes()].concat());
    for arrived in [0, 100_000] {
        stream.resize(ends[0] + 16 + arrived, 0);
        let check = || {
            let error = read::<Event>(&format, &stream).1.unwrap();
            assert_eq!((error.code(), error.offset()), (ErrorCode::TornStream, Some(ends[0])));
        };
        check();
        assert!(measure(check).bytes_max as usize <= (32 << 10) + 3 * arrived);
    }
}

#[test]
fn nothing_is_written_after_a_frame_that_the_writer_took_in_part() {
    /// Fails once, when it has this many bytes.
    struct Hiccup(Vec<u8>, Option<usize>);
    impl Write for Hiccup {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            match self.1.take_if(|most| *most == self.0.len()) {
                Some(_) => Err(io::ErrorKind::StorageFull.into()),
                None => self.0.write(&bytes[..1]),
            }
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let format = ssz::Options::new();
    let (_, ends) = written(&format, &[event(1, 1)]);
    let mut writer = Writer::new(format.clone(), Hiccup(Vec::new(), Some(ends[1] + 5))).unwrap();
    writer.write(&event(1, 1)).unwrap();
    for _ in 0..2 {
        assert_eq!(writer.write(&event(2, 1)).unwrap_err().kind(), ErrorKind::Io);
    }
    assert_eq!(
        outcome(&format, &writer.get_mut().0),
        expected(ErrorCode::TornStream, &ends, ends[1])
    );
    assert!(writer.finish().is_err());
}
