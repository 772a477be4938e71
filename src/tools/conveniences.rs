//! Methods of trusted types that no check calls.

use crate::trusted::kernel::Number;
use crate::trusted::syntax::Comment;

impl Number {
    pub(crate) fn power_of_two(exponent: u32) -> Number {
        Number::ONE.shift(exponent.into())
    }
}

impl Comment {
    /// The lines, without their semicolons.
    pub(crate) fn lines(&self) -> impl Iterator<Item = String> {
        let clean = |line| String::from_utf8_lossy(line).trim_start().trim_start_matches(';').trim().to_owned();
        self.0.split_inclusive(|&byte| byte == b'\n').map(clean)
    }
}
