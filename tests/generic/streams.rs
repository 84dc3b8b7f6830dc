//! Streams that are whole.

use crate::{Event, event, read, whole, written};
use allocation_counter::measure;
use polywire::stream::{Decoder, Frames, Reader, Writer};
use polywire::{ErrorCode, ErrorKind, Format, Limits, Schema, Value, lutra, ssz};
use serde::{Deserialize, Deserializer};
use std::io::{self, Cursor, Read};

in_every_format! {
    values_come_back_however_the_bytes_arrive
    an_older_type_is_matched_by_name_and_a_value_needs_no_type
    an_unchanged_type_takes_the_hot_path
    a_value_that_does_not_fit_names_its_frame_and_field
    appending_gives_the_stream_of_one_writer
    the_input_limit_holds_for_each_value
}

/// Gives a few bytes at a time, and is interrupted in between.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        let len = buffer.len().min(self.1 % 97);
        if len == 0 {
            Err(io::ErrorKind::Interrupted.into())
        } else {
            self.0.read(&mut buffer[..len])
        }
    }
}

fn values_come_back_however_the_bytes_arrive(format: impl Format) {
    let events = [event(1, 0), event(2, 70_000), event(3, 5), event(4, 20_000)];
    let (stream, ends) = written(&format, &events);
    for (event, ends) in events.iter().zip(ends.windows(2)) {
        let len = format.to_bytes(event).unwrap().len();
        assert_eq!(ends[1] - ends[0], len + if len < 65_535 { 8 } else { 20 });
    }
    assert_eq!(whole::<Event>(&format, &stream), events);
    assert_eq!(whole::<Event>(&format, &stream[..ends[0]]), []);
    let trickled = Reader::new(format.clone(), Trickle(&stream, 0)).unwrap();
    assert_eq!(trickled.collect::<Result<Vec<Event>, _>>().unwrap(), events);

    for size in [3, 1000, stream.len()] {
        let (mut decoder, mut values) = (Decoder::new(format.clone()), Vec::<Event>::new());
        for piece in stream.chunks(size) {
            decoder.feed(piece);
            values.extend(std::iter::from_fn(|| decoder.next_value().unwrap()));
        }
        decoder.finish().unwrap();
        assert_eq!(values, events);
    }
}

fn an_older_type_is_matched_by_name_and_a_value_needs_no_type(format: impl Format) {
    #[derive(Deserialize, PartialEq, Debug)]
    struct Later {
        #[serde(default)]
        level: u8,
        #[serde(alias = "note")]
        text: Option<String>,
        id: u64,
    }
    let (stream, _) = written(&format, &[event(7, 2)]);
    assert_eq!(
        whole::<Later>(&format, &stream),
        [Later { level: 0, text: Some("xx".into()), id: 7 }]
    );
    let value = Value::Map(vec![("id".into(), Value::U32(7)), ("note".into(), "xx".into())]);
    assert_eq!(whole::<Value>(&format, &stream), [value]);
}

fn an_unchanged_type_takes_the_hot_path<F: Format>(format: F) {
    let (stream, _) = written(&format, &[event(7, 2), event(8, 2)]);
    let mut reader = Reader::<F, _, Event>::new(format.clone(), &stream[..]).unwrap();
    assert_eq!(*reader.schema(), Schema::of::<Event>().unwrap());
    reader.next().unwrap().unwrap();
    let bytes = format.to_bytes(&event(8, 2)).unwrap();
    let plain = measure(|| drop(format.from_bytes::<Event>(&bytes).unwrap()));
    assert_eq!(measure(|| drop(reader.next().unwrap().unwrap())).count_total, plain.count_total);

    #[derive(Deserialize)]
    #[serde(rename = "Event")]
    struct Watched {
        #[serde(rename = "id")]
        _id: u32,
        note: ReaderName,
    }
    let seen: Vec<Watched> = whole(&format, &stream);
    assert!(seen[1].note.0.contains("::hot::"), "{}", seen[1].note.0);
}

/// Reads a string, and keeps the type of the deserializer that gave it.
struct ReaderName(&'static str);

impl<'de> Deserialize<'de> for ReaderName {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        String::deserialize(input).map(|_| ReaderName(std::any::type_name::<D>()))
    }
}

fn a_value_that_does_not_fit_names_its_frame_and_field(format: impl Format) {
    #[derive(Deserialize)]
    struct Narrow {
        id: u8,
    }
    let (stream, ends) = written(&format, &[event(1, 0), event(300, 0), event(3, 0)]);
    let (values, error) = read::<Narrow>(&format, &stream);
    let error = error.unwrap();
    assert_eq!((values.len(), error.frame(), error.path()), (1, Some(1), "id"), "{error}");
    assert!((ends[1]..ends[2]).contains(&error.offset().unwrap()), "{error}");
    assert!(error.to_string().starts_with("frame 1: id: "), "{error}");

    let mut decoder = Decoder::new(format);
    decoder.feed(&stream);
    let ids = [(); 4].map(|()| decoder.next_value().ok().map(|it| it.map(|it: Narrow| it.id)));
    assert_eq!(ids, [Some(Some(1)), None, Some(Some(3)), Some(None)]);
}

fn appending_gives_the_stream_of_one_writer(format: impl Format) {
    let events = [event(1, 1), event(2, 2), event(3, 3)];
    let mut file = Cursor::new(Vec::new());
    for event in &events {
        let mut writer = Writer::append(format.clone(), file).unwrap();
        writer.write(event).unwrap();
        file = writer.finish().unwrap();
    }
    assert_eq!(*file.get_ref(), written(&format, &events).0);

    let error = Writer::<_, _, Value>::append(format.clone(), &mut file).unwrap_err();
    assert!(error.message().contains("another schema"), "{error}");
    assert_eq!(*file.get_ref(), written(&format, &events).0);
}

fn the_input_limit_holds_for_each_value(format: impl Format) {
    let most = format.to_bytes(&event(1, 9)).unwrap().len() as u64;
    let limited = format.clone().limits(Limits::new().input(most));
    let mut writer = Writer::new(limited.clone(), Vec::new()).unwrap();
    writer.write(&event(1, 9)).unwrap();
    assert_eq!(writer.write(&event(2, 99)).unwrap_err().code(), ErrorCode::InputLimit);
    writer.write(&event(3, 9)).unwrap();
    assert_eq!(whole::<Event>(&limited, &writer.finish().unwrap()), [event(1, 9), event(3, 9)]);

    let (stream, ends) = written(&format, &[event(1, 9), event(2, 99)]);
    let error = read::<Event>(&limited, &stream).1.unwrap();
    assert_eq!((error.code(), error.frame()), (ErrorCode::InputLimit, Some(1)));
    assert_eq!(error.offset(), Some(ends[1]));
}

#[test]
fn another_format_is_refused_by_name() {
    let (stream, _) = written(&ssz::Options::new(), &[event(1, 1)]);
    let error = read::<Event>(&lutra::Options::new(), &stream).1.unwrap();
    assert_eq!(error.to_string(), "the stream is in `ssz`, and not in `lutra`");
    let mut decoder = Decoder::<_, Event>::new(lutra::Options::new());
    decoder.feed(&stream);
    assert!(decoder.next_value().is_err() && decoder.next_value().is_err());
    let appended = Writer::<_, _, Event>::append(lutra::Options::new(), Cursor::new(stream));
    assert_eq!(appended.unwrap_err().kind(), ErrorKind::Mismatch);
}

#[test]
fn every_length_round_the_long_head_comes_back() {
    let mut writer = Writer::<_, _, Vec<u8>>::new(ssz::Options::new(), Vec::new()).unwrap();
    let lens = [0, 0, 65_534, 65_535, 65_536, 0];
    lens.iter().for_each(|&len| writer.write_encoded(&vec![0; len]).unwrap());
    let stream = writer.finish().unwrap();
    let mut frames = Frames::new(Limits::new(), &stream[..]).unwrap();
    assert_eq!(lens.map(|_| frames.next_frame().unwrap().unwrap().bytes().len()), lens);
    assert!(frames.next_frame().unwrap().is_none());
}

#[test]
fn a_whole_frame_is_given_without_waiting_for_more() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::TimedOut.into())
        }
    }
    let (stream, _) = written(&ssz::Options::new(), &[event(1, 1)]);
    let mut reader = Reader::<_, _, Event>::new(ssz::Options::new(), stream.chain(Silent)).unwrap();
    assert_eq!(reader.next().unwrap().unwrap(), event(1, 1));
    let error = reader.next().unwrap().unwrap_err();
    assert_eq!((error.kind(), error.frame()), (ErrorKind::Io, Some(1)));
    assert_eq!(io::Error::from(error).kind(), io::ErrorKind::TimedOut);
}

#[test]
fn memory_is_that_of_one_frame() {
    let format = ssz::Options::new();
    let (stream, _) = written(&format, &vec![event(1, 100_000); 20]);
    let count = || {
        assert_eq!(
            Reader::<_, _, Event>::new(format.clone(), &stream[..]).unwrap().flatten().count(),
            20
        )
    };
    count();
    // The frame, and the value that is made from it.
    assert!(measure(count).bytes_max < 220_000);
}

#[test]
fn a_frame_knows_its_place_and_the_stream_its_format() {
    let (stream, ends) = written(&lutra::Options::new(), &[event(1, 1), event(2, 2)]);
    let mut frames = Frames::new(Limits::new(), &stream[..]).unwrap();
    assert_eq!(frames.format(), "lutra");
    for (number, &start) in (0..2).zip(&ends) {
        let frame = frames.next_frame().unwrap().unwrap();
        assert_eq!((frame.number(), frame.offset()), (number, start as u64 + 4));
    }
}

#[test]
fn a_decoder_keeps_no_bytes_of_the_values_that_it_gave() {
    let (stream, _) = written(&ssz::Options::new(), &vec![event(1, 1000); 500]);
    let mut decoder = Decoder::<_, Event>::new(ssz::Options::new());
    let held = measure(|| {
        for piece in stream.chunks(700) {
            decoder.feed(piece);
            while decoder.next_value().unwrap().is_some() {}
        }
    });
    assert!(held.bytes_max < 50_000, "{held:?}");
}

#[test]
fn the_largest_header_that_is_written_is_read() {
    let format = |len: usize| {
        let saved =
            serde_json::json!({"version": 1, "nodes": [{"kind": "unit", "name": "x".repeat(len)}]});
        ssz::Options::new().schema(serde_json::from_value(saved).unwrap())
    };
    let start = |len| Writer::<_, _, Value>::new(format(len), Vec::new()).and_then(Writer::finish);
    // The header has 19 bytes beside the name.
    let stream = start((1 << 20) - 19).unwrap();
    assert_eq!(whole::<Value>(&ssz::Options::new(), &stream), []);
    assert_eq!(start((1 << 20) - 18).unwrap_err().kind(), ErrorKind::Limit);
}
