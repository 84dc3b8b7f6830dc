//! Where data goes: to standard output, or to a file that appears whole or not at all.

use crate::args::OutputArgs;
use crate::failure::{Failure, Result};
use crate::{interrupt, progress};
use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

pub const STDOUT: OutputArgs = OutputArgs { path: None };

/// Writes through a buffer, and counts for the progress line.
pub type Sink<'a> = BufWriter<Counted<'a>>;

impl OutputArgs {
    /// `None` for standard output.
    pub fn file(&self) -> Option<&Path> {
        // Replacing what these lead to would defeat a shell's `>>`.
        let names = ["-", "/dev/stdout", "/dev/fd/1"].map(Path::new);
        self.path.as_deref().filter(|path| !names.contains(path))
    }

    pub fn is_terminal(&self) -> bool {
        match self.file() {
            None => io::stdout().is_terminal(),
            // Opening a named pipe just to ask would end its reader.
            Some(path) => {
                is_device(path)
                    && File::options().write(true).open(path).is_ok_and(|file| file.is_terminal())
            }
        }
    }

    pub fn print(&self, text: impl Display) -> Result<()> {
        self.write(|sink| write!(sink, "{text}"))
    }

    /// A reader that has seen enough and closes the pipe is no failure.
    pub fn write(&self, fill: impl FnOnce(&mut Sink<'_>) -> io::Result<()>) -> Result<()> {
        // On a terminal, or ahead of a pager, the line would be drawn over the data.
        let target = fs::metadata(self.file().unwrap_or(Path::new("/dev/stdout")));
        match target.as_ref().map_or(self.file().is_some(), fs::Metadata::is_file) {
            true => progress::stage("writing"),
            false => progress::clear(),
        }
        let written = match self.file() {
            None => stream(&mut io::stdout().lock(), fill),
            Some(path) => destination(path).and_then(|destination| match destination {
                Destination::Descriptor(1) => stream(&mut io::stdout().lock(), fill),
                Destination::Descriptor(2) => {
                    progress::clear();
                    stream(&mut io::stderr(), fill)
                }
                // Opening it anew forgets how the shell opened it. After `>` it is empty anyway.
                Destination::Descriptor(_) => {
                    stream(&mut File::options().append(true).open(path)?, fill)
                }
                _ if target.is_ok_and(|target| !target.is_file()) => {
                    stream(&mut File::create(path)?, fill)
                }
                Destination::File(path) => replace(&path, fill),
            }),
        };
        match written {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                let name = self.file().unwrap_or(Path::new("standard output")).display();
                Err(Failure::usage(format_args!("cannot write {name}: {error}")))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(unix)]
fn is_device(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    fs::metadata(path).is_ok_and(|target| target.file_type().is_char_device())
}

#[cfg(not(unix))]
fn is_device(path: &Path) -> bool {
    path.as_os_str().eq_ignore_ascii_case("con")
}

pub fn sink(target: &mut dyn Write) -> Sink<'_> {
    BufWriter::with_capacity(1 << 16, Counted(target))
}

fn stream(
    target: &mut dyn Write,
    fill: impl FnOnce(&mut Sink<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = sink(target);
    fill(&mut sink).and_then(|()| sink.flush())
}

enum Destination {
    /// A file that the caller has opened, as in `/dev/fd/3`. Replacing it would defeat a shell's `>>`.
    Descriptor(u32),
    /// A name that is no link. It need not exist.
    File(PathBuf),
}

/// Follows links one at a time: `canonicalize` fails at a dangling one, and looks through descriptors.
fn destination(path: &Path) -> io::Result<Destination> {
    const MAX_LINKS: usize = 40;
    let own_descriptors =
        ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].map(fs::canonicalize);
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
        if let Some(number) =
            number.filter(|_| own_descriptors.iter().flatten().any(|own| *own == folder))
        {
            return Ok(Destination::Descriptor(number));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("its links form a loop"))
}

/// Fills a new file beside `path`, and renames it. The mode of the old file is kept.
fn replace(path: &Path, fill: impl FnOnce(&mut Sink<'_>) -> io::Result<()>) -> io::Result<()> {
    let permissions = fs::metadata(path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    // The draft is removed when it is dropped.
    let mut draft = tempfile::Builder::new()
        .prefix(".polywire-")
        .suffix(".tmp")
        .make_in(path.parent().unwrap_or(path), interrupt::create_removable)?;
    if let Some(permissions) = permissions {
        draft.as_file().set_permissions(permissions)?;
    }
    stream(draft.as_file_mut(), fill)?;
    draft.as_file().sync_all()?;
    Ok(draft.into_temp_path().persist(path)?)
}

pub struct Counted<'a>(&'a mut dyn Write);

impl Write for Counted<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&count| progress::advance(count))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
