//! Reads a file or standard input, and takes off its hex and its compression.

use crate::args::{Snappy, WrappingArgs};
use crate::failure::{Failure, Result};
use crate::wrapping::Wrapping;
use crate::{progress, terminal, text};
use polywire::Limits;
use polywire::stream::{Frames, MAGIC};
use std::fs::{File, Metadata};
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

pub const SNAPPY_FRAMES: &[u8] = b"\xff\x06\0\0sNaPpY";
/// Snappy's densest element gives 64 bytes for 3.
const SNAPPY_RATIO: usize = 22;

/// A file as messages call it.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// All extensions of a file's name, in lower case: `a.ssz.hex` has two.
pub fn extensions(path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.split('.').skip(1).map(str::to_owned).collect()
}

pub fn is_named_hex(path: &Path) -> bool {
    extensions(path).last().is_some_and(|last| last == "hex")
}

pub fn is_named_snappy(path: &Path) -> bool {
    let last = extensions(path).into_iter().rfind(|extension| extension != "hex");
    matches!(last.as_deref(), Some("ssz_snappy" | "snappy"))
}

/// A file or standard input that is being read.
struct Opened {
    reader: Box<dyn Read>,
    /// `None` for a pipe, whose bytes may be yet to come.
    size: Option<u64>,
}

/// Like the other failures here, this one does not name the file.
fn open(path: &Path) -> Result<Opened> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    if is_stdin(path) {
        if STDIN_TAKEN.swap(true, Ordering::Relaxed) {
            return Err(Failure::usage("`-` can stand for only one file"));
        }
        if io::stdin().is_terminal() {
            progress::clear()
        } else {
            progress::stage("reading")
        }
        return Ok(Opened { reader: Box::new(io::stdin().lock()), size: None });
    }
    progress::stage("reading");
    let file = File::open(path).map_err(Failure::usage)?;
    let size = file.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len());
    Ok(Opened { reader: Box::new(file), size })
}

/// The bytes as they are.
pub fn raw(path: &Path, most: u64) -> Result<Vec<u8>> {
    let Opened { reader, size } = open(path)?;
    within(most, reader, size.unwrap_or(0), Failure::usage)
}

pub enum Content {
    File(Vec<u8>),
    /// It is read as it is used, and so may be of any length.
    Stream {
        reader: Box<dyn Read>,
        is_live: bool,
    },
}

/// As [`binary`], for a command that takes streams too.
///
/// A value of a given type may start with any bytes, so if one `is_typed`, it takes a whole header
/// to make a stream.
pub fn file_or_stream(
    path: &Path,
    wrapping: &WrappingArgs,
    is_typed: bool,
    most: u64,
) -> Result<Content> {
    let Opened { mut reader, size } = open(path)?;
    let mut start: Vec<u8> = Vec::new();
    reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).map_err(Failure::usage)?;
    let is_stream = start == MAGIC && !is_typed;
    let reader = Box::new(Cursor::new(start).chain(reader));
    if is_stream {
        return Ok(Content::Stream { reader, is_live: size.is_none() });
    }
    let bytes = within(most, reader, size.unwrap_or(0), Failure::usage)?;
    let (bytes, _) = unwrapped(bytes, path, wrapping, most)?;
    if bytes.starts_with(&MAGIC) && (!is_typed || has_stream_header(&bytes)) {
        return Ok(Content::Stream { reader: Box::new(Cursor::new(bytes)), is_live: false });
    }
    Ok(Content::File(bytes))
}

pub fn has_stream_header(bytes: &[u8]) -> bool {
    Frames::new(Limits::new(), bytes).is_ok()
}

/// Reads to the end, unless that is more than `most` bytes away.
fn within(
    most: u64,
    reader: impl Read,
    size: u64,
    failure: impl Fn(io::Error) -> Failure,
) -> Result<Vec<u8>> {
    check_size(size, most)?;
    let mut bytes: Vec<u8> = Vec::new();
    let room = size.try_into().unwrap_or(usize::MAX);
    bytes.try_reserve_exact(room).map_err(|error| failure(error.into()))?;
    reader.take(most.saturating_add(1)).read_to_end(&mut bytes).map_err(failure)?;
    check_size(bytes.len() as u64, most).map(|()| bytes)
}

fn check_size(size: u64, most: u64) -> Result<()> {
    if size > most {
        let message = format!("the data is longer than {most} bytes; raise `--max-input`");
        return Err(Failure::data(message));
    }
    Ok(())
}

pub fn text(path: &Path, most: u64) -> Result<String> {
    text::decode(raw(path, most)?).map_err(Failure::data)
}

/// The bytes of a format.
pub fn binary(path: &Path, wrapping: &WrappingArgs, most: u64) -> Result<Vec<u8>> {
    wrapped(path, wrapping, most).map(|(bytes, _)| bytes)
}

/// As [`binary`], with what was round the bytes.
pub fn wrapped(path: &Path, wrapping: &WrappingArgs, most: u64) -> Result<(Vec<u8>, Wrapping)> {
    unwrapped(raw(path, most)?, path, wrapping, most)
}

fn unwrapped(
    bytes: Vec<u8>,
    path: &Path,
    wrapping: &WrappingArgs,
    most: u64,
) -> Result<(Vec<u8>, Wrapping)> {
    let is_hex = wrapping.hex || is_named_hex(path);
    let with = |snappy| move |bytes| (bytes, Wrapping { is_hex, snappy });
    let bytes = match is_hex {
        true => text::decode(bytes).and_then(|text| text::hex(&text)).map_err(Failure::data)?,
        false => bytes,
    };
    // Such text is often valid SSZ too, of another value.
    if bytes.strip_prefix(b"0x").is_some_and(|digits| {
        let digits = digits.trim_ascii_end();
        digits.len() >= 16 && digits.iter().all(u8::is_ascii_hexdigit)
    }) {
        terminal::note(&format!("{} is read as raw bytes, though it looks like hex", name(path)));
    }
    let broken = |error: &dyn std::fmt::Display| {
        Failure::data(format_args!("the data does not decompress: {error}"))
    };
    if bytes.starts_with(SNAPPY_FRAMES) {
        progress::stage("decompressing");
        return within(most, snap::read::FrameDecoder::new(&bytes[..]), 0, |error| broken(&error))
            .map(with(Some(Snappy::Framed)));
    }
    if !wrapping.snappy && !is_named_snappy(path) {
        return Ok(with(None)(bytes));
    }
    progress::stage("decompressing");
    let size = snap::raw::decompress_len(&bytes).map_err(|error| broken(&error))?;
    if size / SNAPPY_RATIO > bytes.len() {
        return Err(broken(&format_args!("{} bytes of snappy cannot hold {size}", bytes.len())));
    }
    check_size(size as u64, most)?;
    snap::raw::Decoder::new()
        .decompress_vec(&bytes)
        .map(with(Some(Snappy::Raw)))
        .map_err(|error| broken(&error))
}

/// The first of the bytes as text, or nothing if they are none.
fn sample(bytes: &[u8]) -> String {
    const SAMPLE: usize = 4096;
    text::decode(bytes[..bytes.len().min(SAMPLE)].to_vec()).unwrap_or_default()
}

pub fn looks_like_json(bytes: &[u8]) -> bool {
    let start = sample(bytes);
    crate::json::skip_blank(&start).starts_with(['{', '[']) && !start.contains('\0')
}

/// What else the bytes look like, for when they are not what was asked for.
pub fn guess(bytes: &[u8]) -> Option<&'static str> {
    let start = sample(bytes);
    let start = start.trim();
    let is_hex = |c: char| c.is_ascii_hexdigit() || c.is_whitespace() || "xX\"".contains(c);
    let is_snappy = || {
        snap::raw::decompress_len(bytes).is_ok_and(|size| {
            (1..=bytes.len().saturating_mul(SNAPPY_RATIO)).contains(&size)
                && snap::raw::Decoder::new().decompress_vec(bytes).is_ok()
        })
    };
    if bytes.starts_with(&MAGIC) {
        Some("the file looks like a stream, which only `decode` and `check` read")
    } else if start.len() > 1 && start.chars().all(is_hex) {
        Some("the file looks like hex: try `--hex`")
    } else if looks_like_json(bytes) && start.contains('"') {
        Some("the file looks like JSON, which `polywire encode` turns into bytes")
    } else if is_snappy() {
        Some("the file looks like raw snappy: try `--snappy`")
    } else {
        None
    }
}
