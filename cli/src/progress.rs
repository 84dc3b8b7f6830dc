//! A line on a terminal that says what takes so long. Short work shows nothing.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

struct Line {
    /// `None` while the terminal belongs to other output.
    stage: Option<&'static str>,
    bytes: u64,
    /// How many columns are on the screen.
    width: usize,
}

static LINE: Mutex<Line> = Mutex::new(Line { stage: None, bytes: 0, width: 0 });

fn line() -> MutexGuard<'static, Line> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Names the work that starts now.
pub fn stage(stage: &'static str) {
    static TICKER: LazyLock<()> = LazyLock::new(|| {
        if stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
            // Without the thread there is only no progress.
            _ = std::thread::Builder::new().spawn(tick);
        }
    });
    LazyLock::force(&TICKER);
    let mut line = line();
    (line.stage, line.bytes) = (Some(stage), 0);
}

/// Counts bytes that this stage has moved.
pub fn advance(bytes: usize) {
    line().bytes += bytes as u64;
}

/// Takes the line off the screen until the next stage.
pub fn clear() {
    let mut line = line();
    line.stage = None;
    if line.width > 0 {
        _ = write!(stderr(), "\r{:1$}\r", "", std::mem::take(&mut line.width));
    }
}

fn tick() {
    let start = Instant::now();
    std::thread::sleep(PATIENCE);
    loop {
        let mut line = line();
        if let Some(stage) = line.stage {
            let mut text = format!("{stage}... {:.1} s", start.elapsed().as_secs_f32());
            if line.bytes >> 20 > 0 {
                text += &format!(", {} MiB", line.bytes >> 20);
            }
            line.width = line.width.max(text.len());
            _ = write!(stderr(), "\r{text:0$}", line.width);
        }
        drop(line);
        std::thread::sleep(TICK);
    }
}
