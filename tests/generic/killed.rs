//! A writer in another process is killed in the middle of a frame.

use crate::{Event, event, read, whole};
use polywire::stream::Writer;
use polywire::{ErrorCode, Format};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

/// Set for the test's own copy of itself, which writes to this file.
const LOG: &str = "POLYWIRE_TEST_LOG";
const STALLED: &str = "half a frame is written";

in_every_format!(the_file_is_recovered_and_appended_to);

/// A file that can be told to take half of the next write, and then to wait for its death.
struct Stalling(File, bool);

impl Write for Stalling {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.1 {
            return self.0.write(bytes);
        }
        self.0.write_all(&bytes[..bytes.len() / 2])?;
        println!("{STALLED}");
        // This returns only if the parent has gone.
        io::stdin().read_exact(&mut [0]).map(|()| 0)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn the_file_is_recovered_and_appended_to<F: Format>(format: F) {
    let events = [event(1, 10), event(2, 20), event(3, 30)];
    if let Some(path) = std::env::var_os(LOG) {
        let mut writer = Writer::new(format, Stalling(File::create(path).unwrap(), false)).unwrap();
        events[..2].iter().for_each(|event| writer.write(event).unwrap());
        writer.get_mut().1 = true;
        return writer.write(&event(9, 900)).unwrap();
    }

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let test = format!("killed::the_file_is_recovered_and_appended_to::{}", F::NAME);
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([&test, "--exact", "--nocapture"]).env(LOG, &path);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let has_stalled = lines.any(|line| line.unwrap().contains(STALLED));
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success() && has_stalled);

    let (saved, torn) = read::<Event>(&format, &fs::read(&path).unwrap());
    let torn = torn.unwrap();
    assert_eq!(
        (&saved[..], torn.code(), torn.frame()),
        (&events[..2], ErrorCode::TornStream, Some(2))
    );

    let file = File::options().read(true).append(true).open(&path).unwrap();
    let refusal = Writer::<F, _, Event>::append(format.clone(), &file).unwrap_err();
    assert_eq!(refusal.to_string(), torn.to_string());
    file.set_len(torn.offset().unwrap() as u64).unwrap();
    let mut writer = Writer::append(format.clone(), &file).unwrap();
    writer.write(&events[2]).unwrap();
    writer.finish().unwrap();
    assert_eq!(whole::<Event>(&format, &fs::read(&path).unwrap()), events);
}
