//! Pipes, terminals and output files.

use crate::run::Scratch;
use std::fs;
use std::io::Read;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::new();
    scratch.write("file", vec![0; 1 << 17]);
    for command in ["decode", "explain"] {
        let mut command = scratch.command(&format!("{command} file -t ByteList[1000000]"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}

#[test]
fn an_output_file_appears_whole_or_not_at_all() {
    let scratch = Scratch::new();
    scratch.write("file", vec![0; 1 << 17]);
    scratch.write("old", "old");
    let count = || fs::read_dir(scratch.path("")).unwrap().count();
    let before = count();
    scratch.says("decode file -t Uint8 -o old", 1, "error");
    let (succeeded, message) = scratch
        .shell("trap '' XFSZ; ulimit -f 8; polywire decode file -t 'ByteList[1000000]' -o old");
    assert!(!succeeded && message.contains("cannot write old"), "{message}");
    assert_eq!((scratch.read("old"), count()), (b"old".to_vec(), before));
}

#[test]
fn replacing_a_file_keeps_its_mode_and_its_links() {
    let scratch = Scratch::new();
    scratch.write("file", [7]);
    fs::set_permissions(scratch.path("file"), fs::Permissions::from_mode(0o600)).unwrap();
    symlink("file", scratch.path("link")).unwrap();
    scratch.ok("decode link -t Uint8 -o link");
    assert_eq!(scratch.read("file"), b"\"7\"\n");
    assert_eq!(fs::metadata(scratch.path("file")).unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn standard_output_by_name_is_appended_to() {
    let line =
        "echo 6 > log; echo 07 | polywire decode - --hex -t Uint8 -o /dev/stdout >> log; cat log";
    assert_eq!(Scratch::new().shell(line).1, "6\n\"7\"\n");
}

/// util-linux's `script` lends the terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_progress_but_no_raw_bytes() {
    let scratch = Scratch::new();
    if !scratch.shell("command -v script").0 {
        return eprintln!("skipped: there is no `script`");
    }
    let on_terminal =
        |line: &str| scratch.shell(&format!("TERM=xterm script -qec '{line}' /dev/null"));
    scratch.write("file", [7]);
    assert!(on_terminal("polywire explain file -t Uint8").1.contains("\x1b["));
    assert!(!on_terminal("NO_COLOR=1 polywire explain file -t Uint8").1.contains('\x1b'));

    let (succeeded, shown) = on_terminal("echo 7 | polywire encode - -t Uint8");
    assert!(!succeeded && shown.contains("`--hex`") && !shown.contains('\x07'), "{shown}");

    let slow = "(sleep 2; cat file) | polywire decode - -t Uint8";
    let shown = on_terminal(slow).1;
    assert!(shown.contains("reading... ") && shown.ends_with("\r\x1b[2K\"7\"\r\n"), "{shown:?}");
}

#[test]
fn any_descriptor_by_name_is_appended_to() {
    for (name, number) in [("/dev/stderr", 2), ("/dev/fd/2", 2), ("/dev/fd/3", 3), ("link", 3)] {
        let scratch = Scratch::new();
        symlink("/dev/fd/3", scratch.path("link")).unwrap();
        let decode = format!("polywire decode - --hex -t Uint8 -o {name} {number}>> log");
        let (_, log) = scratch.shell(&format!("echo 6 > log; echo 07 | {decode}; cat log"));
        assert_eq!(log, "6\n\"7\"\n", "{name}");
    }
}

#[test]
fn a_dangling_link_is_written_through() {
    let scratch = Scratch::new();
    scratch.write("file", [7]);
    fs::create_dir(scratch.path("folder")).unwrap();
    symlink("folder/second", scratch.path("first")).unwrap();
    symlink("target", scratch.path("folder/second")).unwrap();
    scratch.ok("decode file -t Uint8 -o first");
    assert_eq!(scratch.read("folder/target"), b"\"7\"\n");
    assert!(scratch.path("first").is_symlink());

    symlink("loop", scratch.path("loop")).unwrap();
    scratch.says("decode file -t Uint8 -o loop", 2, "cannot write loop");
    assert!(scratch.path("loop").is_symlink());
}

#[test]
fn a_signal_leaves_no_half_written_file() {
    use std::os::unix::process::ExitStatusExt;
    let scratch = Scratch::new();
    // Its explanation takes gigabytes, so the signal cannot come too late.
    scratch.write("file", vec![0; 1 << 24]);
    fs::create_dir(scratch.path("out")).unwrap();
    let files = || fs::read_dir(scratch.path("out")).unwrap().count();
    let command = "explain file -t ProgressiveList[Uint8] -o out/text";
    let mut child = scratch.command(command).spawn().unwrap();
    while files() == 0 {
        assert!(child.try_wait().unwrap().is_none(), "the command has ended before it wrote");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(scratch.shell(&format!("kill -TERM {}", child.id())).0);
    assert_eq!((child.wait().unwrap().signal(), files()), (Some(15), 0));
}
