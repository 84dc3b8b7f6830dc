//! Another implementation as a child process: one line in, one line out, and a fresh process
//! after a crash, a time-out or an answer that makes no sense.

use crate::output::in_file;
use crate::text::json_line;
use serde_json::{Map, Value as Json, json};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// The version of the protocol.
const PROTOCOL: u64 = 1;
/// The longest answer, so that an adapter which never ends its line cannot fill the memory.
const LONGEST: u64 = 64 << 20;
/// The least time that an adapter gets to start, however short the time-out for an answer.
const START: Duration = Duration::from_secs(10);

pub struct Adapter {
    command: Command,
    timeout: Duration,
    process: Option<Process>,
    name: String,
    formats: Option<Vec<String>>,
    requests: u64,
    trace: Trace,
}

impl Adapter {
    /// Starts the program and agrees on the protocol.
    pub fn start(
        program: &str,
        arguments: &[String],
        timeout: Duration,
        trace: Option<&Path>,
    ) -> Result<Self, String> {
        let file = trace.map(|path| File::create(path).map_err(in_file(path))).transpose()?;
        let mut trace = Trace { file, error: None };
        let words: Vec<&str> = match Path::new(program).is_file() {
            true => vec![program],
            false => program.split_whitespace().collect(),
        };
        let (first, rest) = words.split_first().ok_or("`--command` is empty")?;
        let mut command = Command::new(first);
        command.args(rest).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let (process, mut hello) =
            greet(&mut command, timeout, &mut trace).map_err(|why| format!("{program}: {why}"))?;
        let formats = serde_json::from_value(hello.remove("formats").unwrap_or_default())
            .map_err(|_| format!("{program}: `formats` is not a list of names"))?;
        let name = hello.get("name").and_then(Json::as_str).unwrap_or(program).to_owned();
        Ok(Adapter { command, timeout, process: Some(process), name, formats, requests: 0, trace })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn supports(&self, format: &str) -> bool {
        self.formats.as_ref().is_none_or(|formats| formats.iter().any(|known| known == format))
    }

    /// Whether all of the trace could be written.
    pub fn check_trace(&self) -> Result<(), String> {
        self.trace.error.as_ref().map_or(Ok(()), |error| Err(format!("the trace: {error}")))
    }

    /// Numbers the request, sends it and waits for its answer.
    pub fn ask(&mut self, mut request: Json) -> Result<Map<String, Json>, String> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => greet(&mut self.command, self.timeout, &mut self.trace)?.0,
        };
        self.requests += 1;
        request["id"] = self.requests.into();
        let answer = process.exchange(&request, self.timeout, &mut self.trace)?;
        if answer.get("id") != request.get("id") {
            return Err(format!(
                "the answer does not repeat the request's `id`, {}",
                self.requests
            ));
        }
        self.process = Some(process);
        Ok(answer)
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        if let Some(process) = &mut self.process {
            process.finish();
        }
    }
}

/// A record of the conversation. Each line is written at once, so that it shows where a run hangs.
struct Trace {
    file: Option<File>,
    error: Option<io::Error>,
}

impl Trace {
    fn line(&mut self, sign: char, text: &str) {
        if let Some(file) = &mut self.file
            && let Err(error) = file.write_all(format!("{sign} {}\n", json_line(text)).as_bytes())
        {
            (self.file, self.error) = (None, Some(error));
        }
    }
}

fn greet(
    command: &mut Command,
    timeout: Duration,
    trace: &mut Trace,
) -> Result<(Process, Map<String, Json>), String> {
    let mut process = Process::spawn(command)?;
    let hello = json!({"op": "hello", "protocol": PROTOCOL});
    let hello = process.exchange(&hello, timeout.max(START), trace);
    let hello = hello.map_err(|why| format!("hello: {why}"))?;
    match hello.get("protocol").unwrap_or(&Json::Null) {
        version if *version == PROTOCOL => Ok((process, hello)),
        other => Err(format!("the adapter speaks protocol {other}, and this runner {PROTOCOL}")),
    }
}

/// Each pipe has a thread, since an adapter that hangs blocks writing as well as reading.
struct Process {
    child: Child,
    requests: Option<Sender<String>>,
    answers: Receiver<Vec<u8>>,
}

impl Process {
    fn spawn(command: &mut Command) -> Result<Self, String> {
        let mut child = command.spawn().map_err(|error| format!("cannot start: {error}"))?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut input, output) = pipes.expect("both are piped");
        let (requests, unsent) = mpsc::channel::<String>();
        let (received, answers) = mpsc::sync_channel(0);
        thread::spawn(move || unsent.iter().try_for_each(|line| input.write_all(line.as_bytes())));
        thread::spawn(move || {
            let mut output = BufReader::new(output);
            loop {
                let mut line = Vec::new();
                let read = output.by_ref().take(LONGEST).read_until(b'\n', &mut line);
                if !matches!(read, Ok(1..)) || received.send(line).is_err() {
                    break;
                }
            }
        });
        Ok(Process { child, requests: Some(requests), answers })
    }

    fn exchange(
        &mut self,
        request: &Json,
        timeout: Duration,
        trace: &mut Trace,
    ) -> Result<Map<String, Json>, String> {
        let request = request.to_string();
        trace.line('>', &request);
        if let Some(requests) = &self.requests {
            // A closed pipe shows below, as the lack of an answer.
            let _ = requests.send(request + "\n");
        }
        let line = self.next_line(timeout).inspect_err(|why| trace.line('!', why))?;
        trace.line('<', String::from_utf8_lossy(&line).trim_end());
        serde_json::from_slice(&line).map_err(|error| {
            let start = String::from_utf8_lossy(&line[..line.len().min(80)]);
            format!("the answer `{}` is not a JSON object: {error}", start.trim_end())
        })
    }

    fn next_line(&mut self, timeout: Duration) -> Result<Vec<u8>, String> {
        match self.answers.recv_timeout(timeout) {
            Ok(line) => Ok(line),
            Err(RecvTimeoutError::Timeout) => Err(format!("no answer within {timeout:?}")),
            Err(RecvTimeoutError::Disconnected) => Err(match self.finish() {
                Some(status) => format!("the adapter ended without an answer ({status})"),
                None => "the adapter closed its output".into(),
            }),
        }
    }

    /// Closes the adapter's input and gives it a second to end by itself.
    fn finish(&mut self) -> Option<ExitStatus> {
        self.requests = None;
        let start = Instant::now();
        while start.elapsed() < Duration::from_secs(1) {
            if let Some(status) = self.child.try_wait().ok()? {
                return Some(status);
            }
            thread::sleep(Duration::from_millis(2));
        }
        None
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the child is gone already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
