//! A line on a terminal that says what takes so long. Short work shows nothing.

use indicatif::{HumanBytes, ProgressBar, ProgressState, ProgressStyle};
use std::fmt::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// `None` while the terminal belongs to other output.
static LINE: Mutex<Option<ProgressBar>> = Mutex::new(None);

fn line() -> MutexGuard<'static, Option<ProgressBar>> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Names the work that starts now.
pub fn stage(stage: &'static str) {
    let show = move |state: &ProgressState, line: &mut dyn Write| {
        if state.elapsed() >= DELAY {
            _ = write!(line, "{stage}... {:.1} s", state.elapsed().as_secs_f32());
            if state.pos() >> 20 > 0 {
                _ = write!(line, ", {}", HumanBytes(state.pos()));
            }
        }
    };
    let mut line = line();
    let is_new = line.is_none();
    let bar = line.get_or_insert_with(ProgressBar::no_length);
    if !bar.is_hidden() {
        let style = ProgressStyle::with_template("{work}").expect("the template is valid");
        bar.set_style(style.with_key("work", show));
        bar.set_position(0);
        if is_new {
            bar.enable_steady_tick(TICK);
        }
    }
}

/// Counts bytes that this stage has moved.
pub fn advance(bytes: usize) {
    line().iter().for_each(|bar| bar.inc(bytes as u64));
}

/// Takes the line off the screen until the next stage.
pub fn clear() {
    line().take().iter().for_each(ProgressBar::finish_and_clear);
}
