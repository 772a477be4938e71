//! The numbers that files give to variables. Two numbers are the same variable only if their magnitudes are equal.

use rustc_hash::FxHashMap;

use super::Lit;

/// Numbers below this are looked up in an array, the others in a hash table.
const SMALL: u64 = 1 << 20;

/// Numbers the variables of a formula and its proof densely, so that memory does not depend on how a file names them.
#[derive(Clone, Debug, Default)]
pub struct Variables {
    small: Vec<Option<Lit>>,
    large: FxHashMap<u64, Option<Lit>>,
    /// By variable: its number in the file.
    pub numbers: Vec<u64>,
}

impl Variables {
    /// The literal that a file writes as `number`, which is not 0.
    #[inline]
    pub fn literal(&mut self, number: i64) -> Lit {
        let magnitude = number.unsigned_abs();
        let known = usize::try_from(magnitude).ok().and_then(|index| *self.small.get(index)?);
        known.unwrap_or_else(|| self.variable(magnitude)).with_sign_of(Lit::new(0, number > 0))
    }

    /// The positive literal of the variable with this number, which may be new.
    #[inline(never)]
    fn variable(&mut self, magnitude: u64) -> Lit {
        let entry = if magnitude < SMALL {
            let index = magnitude as usize;
            if index >= self.small.len() {
                self.small.resize(index + 1, None);
            }
            &mut self.small[index]
        } else {
            self.large.entry(magnitude).or_default()
        };
        *entry.get_or_insert_with(|| {
            self.numbers.push(magnitude);
            Lit::new(self.numbers.len() - 1, true)
        })
    }

    /// A variable that no file can name. Its number is 0.
    pub fn unnamed(&mut self) -> Lit {
        self.numbers.push(0);
        Lit::new(self.numbers.len() - 1, true)
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }
}
