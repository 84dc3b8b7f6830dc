//! The memory of each command is a small multiple of its input. `root` and `decode` of a large SSZ
//! state stay within twice its size.

use crate::run::Scratch;
use std::process::Stdio;
use std::time::Duration;

/// The bytes of a phase0 state before its lists, and where the offsets of those are.
const FIXED: usize = 2_687_377;
const HISTORICAL_ROOTS: usize = 524_464;
const ETH1_VOTES: usize = 524_540;
const VALIDATORS: usize = 524_552;
const BALANCES: usize = 524_556;
const ATTESTATIONS: [usize; 2] = [2_687_248, 2_687_252];

fn state(validators: usize) -> Vec<u8> {
    let (balances, end) = (FIXED + 121 * validators, FIXED + 129 * validators);
    let mut state: Vec<u8> = vec![0; end];
    let offsets =
        [(HISTORICAL_ROOTS, FIXED), (ETH1_VOTES, FIXED), (VALIDATORS, FIXED), (BALANCES, balances)];
    for (at, offset) in offsets.into_iter().chain(ATTESTATIONS.map(|at| (at, end))) {
        state[at..at + 4].copy_from_slice(&(offset as u32).to_le_bytes());
    }
    state
}

/// The most resident memory that the command was seen with, in bytes.
fn peak(scratch: &Scratch, arguments: &str) -> usize {
    let mut child = scratch.command(arguments).stdout(Stdio::null()).spawn().unwrap();
    let mut peak: usize = 0;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak = kilobytes.map_or(peak, |kilobytes| kilobytes.trim().parse::<usize>().unwrap() << 10);
        std::thread::sleep(Duration::from_millis(2));
    }
    let status = child.wait().unwrap().code();
    assert_eq!(status, Some(arguments.starts_with("diff").into()), "{arguments}");
    peak
}

/// The size of a state, and the peaks of `root`, `decode` and `diff` on it.
fn peaks_on_a_state(validators: usize) -> (usize, [usize; 3]) {
    let (scratch, state) = (Scratch::new(), state(validators));
    scratch.write("state.ssz", &state);
    scratch.ok("set state.ssz slot 7 -s phase0 -t BeaconState -o later.ssz");
    let commands = ["root state.ssz", "decode state.ssz", "diff state.ssz later.ssz"];
    (state.len(), commands.map(|it| peak(&scratch, &format!("{it} -s phase0 -t BeaconState"))))
}

/// The pages of a debug build are as large as this state, so only what the validators add counts.
#[test]
fn a_hundred_thousand_validators() {
    let ((small, small_peaks), (large, peaks)) = (peaks_on_a_state(0), peaks_on_a_state(100_000));
    for ((peak, small_peak), files) in peaks.into_iter().zip(small_peaks).zip([1, 1, 2]) {
        let times = peak.saturating_sub(small_peak) as f64 / (files * (large - small)) as f64;
        assert!((0.5..1.5).contains(&times), "{times:.2} times: {peaks:?} after {small_peaks:?}");
    }
}

#[test]
fn a_root_needs_no_room_for_more_threads() {
    let scratch = Scratch::new();
    scratch.write("state.ssz", state(0));
    let [alone, together] = [isize::MAX / 2, 2 << 20].map(|stack| {
        let mut root = scratch.command("root state.ssz -s phase0 -t BeaconState");
        root.env("RUST_MIN_STACK", stack.to_string()).output().unwrap()
    });
    assert!(alone.status.success() && alone.stdout == together.stdout, "{alone:?}");
}

#[test]
#[ignore = "takes minutes without --release"]
fn two_million_validators() {
    let (size, [root, decode, diff]) = peaks_on_a_state(2_000_000);
    assert!([root, decode, diff / 2].iter().all(|peak| (size..2 * size).contains(peak)));
}

/// The peak and the input's size for each command, on a list of records in one format.
fn peaks(format: &str, records: usize) -> [(&'static str, usize, usize); 3] {
    let scratch = Scratch::new();
    // SSZ's canonical JSON has text as hex, which is text to the other formats too.
    let record = |id: usize| {
        let name = hex::encode(id.to_string());
        format!(r#"{{"id":{id},"name":"0x{name}","scores":[1,2,3,{id}]}}"#)
    };
    let records: Vec<String> = (100_000..100_000 + records).map(record).collect();
    scratch.write("in.json", format!("[{}]", records.join(",")));
    scratch
        .write("list.lt", "type List: [Row]\ntype Row: {id: Uint32, name: Text, scores: [Uint32]}");
    let file = format!("file.{format}");
    ["encode", "check", "decode"].map(|command| {
        let (input, output) = if command == "encode" { ("in.json", &*file) } else { (&*file, "") };
        let line = format!("{command} {input} -s list.lt");
        let line = if output.is_empty() { line } else { format!("{line} -o {output}") };
        (command, peak(&scratch, &line), scratch.read(input).len())
    })
}

/// Compares two sizes, so that the program's own size does not count. The library's tests hold
/// `explain` to its bound.
fn grows_with_its_input(format: &str) {
    let sizes = peaks(format, 1_000).into_iter().zip(peaks(format, 15_000));
    for ((command, small_peak, small), (_, peak, large)) in sizes {
        let times = peak.saturating_sub(small_peak) as f64 / (large - small) as f64;
        println!("{command}, {format}: {times:.1} bytes for each further byte of input");
        let most = if matches!(command, "check" | "decode") { 5.0 } else { 10.0 };
        assert!(times < most, "{command} in {format} takes {times:.1} times its input");
    }
}

macro_rules! in_each_format {
    ($($format:ident)*) => {
        mod commands_take_a_few_times_their_input {$(
            #[test]
            fn $format() {
                super::grows_with_its_input(stringify!($format));
            }
        )*}
    };
}
in_each_format!(ssz lutra icepack onegui astbin);
