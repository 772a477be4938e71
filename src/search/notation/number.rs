//! A number as `n`, or as `n/d` if it is no integer.

use std::fmt;

use num_rational::BigRational;

use crate::trusted::kernel::Number;

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        BigRational::new_raw(self.numerator(), self.denominator()).fmt(out)
    }
}
