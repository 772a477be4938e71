//! A mutation that keeps parentheses balanced, so that most inputs get past the lexer.

use std::ops::Range;

/// The places of the atoms and of the closed lists.
fn expressions(text: &[u8]) -> Vec<Range<usize>> {
    let (mut all, mut open, mut atom) = (Vec::new(), Vec::new(), None);
    for (at, &byte) in text.iter().enumerate() {
        if byte.is_ascii_graphic() && !b"()".contains(&byte) {
            atom.get_or_insert(at);
            continue;
        }
        all.extend(atom.take().map(|start| start..at));
        match byte {
            b'(' => open.push(at),
            b')' => all.extend(open.pop().map(|start| start..at + 1)),
            _ => {}
        }
    }
    all
}

/// Drops an expression, or puts a copy of another in its place or beside it. One time in three it mutates bytes.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let (mut random, all) = (fastrand::Rng::with_seed(seed.into()), expressions(&data[..size]));
    let (Some(old), Some(new), 1..) = (random.choice(&all), random.choice(&all), random.u8(..3)) else {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    };
    let (kept, added) = match random.u8(..5) {
        0 => (old.start, &[][..]),
        1 => (old.end, &data[new.clone()]),
        _ => (old.start, &data[new.clone()]),
    };
    let text = [&data[..kept], b" ", added, &data[old.end..size]].concat();
    let length = text.len().min(most);
    data[..length].copy_from_slice(&text[..length]);
    length
}
