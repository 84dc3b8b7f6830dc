//! Why some JSON does not fit its type, and where.

use crate::failure::Failure;

/// What does not fit, and the steps to it from the inside out.
pub struct Misfit {
    message: String,
    steps: Vec<String>,
}

impl From<String> for Misfit {
    fn from(message: String) -> Self {
        Misfit { message, steps: Vec::new() }
    }
}

impl Misfit {
    fn under(mut self, step: String) -> Self {
        self.steps.push(step);
        self
    }

    pub fn in_field(self, name: &str) -> Self {
        self.under(format!(".{name:.64}"))
    }

    pub fn in_item(self, index: usize) -> Self {
        self.under(format!("[{index}]"))
    }
}

impl From<Misfit> for Failure {
    fn from(Misfit { message, steps }: Misfit) -> Failure {
        const MAX_STEPS: usize = 32;
        let path: String = steps.iter().take(MAX_STEPS).rev().map(String::as_str).collect();
        match steps.len() {
            0 => Failure::data(message),
            1..=MAX_STEPS => Failure::data(message).within(super::path::trimmed(&path)),
            _ => Failure::data(message).within(format_args!("..{path}")),
        }
    }
}
